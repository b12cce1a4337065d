//! The work that open Roger's operators leave to Rust, and what it keeps for an engine.

pub(super) mod complaints;
pub(super) mod conversions;
pub(super) mod data;
pub(super) mod files;
pub(super) mod finalisers;
pub(super) mod hybrids;
pub(super) mod integers;
pub(super) mod loading;
pub(super) mod numbers;
pub(super) mod paths;
pub(super) mod patterns;
pub(super) mod reflection;
mod stream;
pub(super) mod system;
pub(super) mod text;
pub(super) mod vectors;

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;
use std::time::Instant;

use tenter_heap::{FinaliserQueue, HeapFull, Kinds, Value};
use tenter_objects::arrays::{Array, GROWABLE};
use tenter_objects::numbers::{Digits, Integer};
use tenter_objects::text::{Sort, Text};
use tenter_objects::{Interner, describe_shape};
use tenter_source::original_bytes;
use tenter_vm::{
    ErrorKind, Fault, FaultHandler, GlobalId, GuestError, LanguageState, Primitive,
    PrimitiveEffect, PrimitiveFn, ProcId, Runtime,
};

use self::loading::Folder;
use super::LANGUAGE;
use super::reader::Catalogue;

type Outcome = Result<Value, Fault>;

/// A description shows this many characters of a text.
const CHARACTERS_SHOWN: usize = 40;

struct State {
    /// One for Unicode, and one for bytes.
    interners: [Interner; 2],
    random: fastrand::Rng,
    started: Instant,
    command_line: Vec<String>,
    sort: Sort,
    folder: Rc<dyn Folder>,
    finalisers: FinaliserQueue,
    zone: OnceCell<tz::TimeZone>,
}

impl LanguageState for State {}

pub fn install(
    runtime: &mut Runtime,
    sort: Sort,
    command_line: Vec<String>,
    folder: Rc<dyn Folder>,
) {
    let interners = [(); 2].map(|()| Interner::new(&mut runtime.heap));
    let (random, started) = (fastrand::Rng::new(), Instant::now());
    runtime.add_state(Catalogue::new(folder.clone()));
    let (finalisers, files) =
        (FinaliserQueue::new(&mut runtime.heap), files::Files::new(&mut runtime.heap));
    let zone = OnceCell::new();
    runtime.add_state(State {
        interners,
        random,
        started,
        command_line,
        sort,
        folder,
        finalisers,
        zone,
    });
    runtime.add_state(files);
    runtime.add_state(system::Undelivered::default());
    runtime.use_language(&LANGUAGE);
}

/// The closure in this global gets a pair of two texts: a fault's kind and its message.
pub fn set_fault_handler(runtime: &mut Runtime, closure: GlobalId) {
    runtime.state_mut::<Catalogue>().0.fault_handler = Some(closure);
    runtime.set_fault_handler(&LANGUAGE, FaultHandler { closure, reify, sees_overflow: true });
}

/// What programs call each kind of fault.
const KINDS: [(ErrorKind, &str); 8] = [
    (ErrorKind::General, "other"),
    (ErrorKind::File, "file"),
    (ErrorKind::Syntax, "syntax"),
    (ErrorKind::Operand, "operand"),
    (ErrorKind::Index, "index"),
    (ErrorKind::ZeroDivisor, "zero-divisor"),
    (ErrorKind::Arguments, "arguments"),
    (ErrorKind::StackOverflow, "stack-overflow"),
];

/// The closure in this global gets what is called although it is no function, and then the arguments.
pub fn set_call_handler(runtime: &mut Runtime, closure: GlobalId) {
    runtime.set_call_handler(&LANGUAGE, closure);
}

fn reify(runtime: &mut Runtime, error: GuestError) -> Outcome {
    let (_, kind) = KINDS.into_iter().find(|it| it.0 == error.kind).unwrap_or(KINDS[0]);
    let values = error.values.iter().map(|&value| describe(runtime, value));
    let message = values.fold(error.message, |message, value| message + " " + &value);
    let sort = runtime.state::<State>().sort;
    let (kind, message) = (interned(runtime, sort, kind)?, new_text(runtime, sort, &message)?);
    Ok(runtime.heap.pair(kind, message)?)
}

const fn reading(name: &'static str, arguments: u8, run: PrimitiveFn) -> Primitive {
    Primitive::fixed(name, arguments, PrimitiveEffect::Reads, run)
}

const fn exclusive(name: &'static str, arguments: u8, run: PrimitiveFn) -> Primitive {
    Primitive::fixed(name, arguments, PrimitiveEffect::Exclusive, run)
}

/// Of a procedure that holds nothing.
fn closure_of(runtime: &mut Runtime, procedure: ProcId) -> Outcome {
    Ok(runtime.heap.with_values(procedure.closure_shape(), &[])?.value())
}

pub(super) fn sort_value(sort: Sort) -> Value {
    Value::boolean(sort == Sort::Bytes)
}

fn sort_of(value: Value) -> Sort {
    if value == Value::TRUE { Sort::Bytes } else { Sort::Unicode }
}

#[inline]
fn text_of(runtime: &mut Runtime, sort: Sort, content: &str) -> Result<Text, HeapFull> {
    let bytes =
        if sort == Sort::Bytes { original_bytes(content) } else { content.as_bytes().into() };
    Text::from_utf8(&mut runtime.heap, sort, &bytes)
}

fn new_text(runtime: &mut Runtime, sort: Sort, content: &str) -> Result<Value, HeapFull> {
    text_of(runtime, sort, content).map(Text::value)
}

fn intern(runtime: &mut Runtime, text: Text) -> Result<Value, HeapFull> {
    let (state, heap, _) = runtime.state_mut::<State>();
    state.interners[usize::from(text.sort() == Sort::Bytes)].intern_text(heap, text)
}

pub(super) fn interned(
    runtime: &mut Runtime,
    sort: Sort,
    content: &str,
) -> Result<Value, HeapFull> {
    let text = text_of(runtime, sort, content)?;
    intern(runtime, text)
}

#[cold]
fn expected(what: &str, found: Value) -> Fault {
    Fault::new(ErrorKind::Operand, format!("expected {what}, but got"), &[found])
}

#[inline(always)]
fn integer(value: Value) -> Result<i64, Fault> {
    Integer::of(value).and_then(Integer::to_i64).ok_or_else(|| expected("an integer", value))
}

/// An index from 0 up to and including `length`.
#[inline(always)]
fn position(value: Value, length: usize) -> Result<usize, Fault> {
    let index = integer(value)?;
    usize::try_from(index).ok().filter(|&it| it <= length).ok_or_else(|| outside(index, length))
}

#[inline(always)]
fn range(start: Value, end: Value, length: usize) -> Result<Range<usize>, Fault> {
    let (start, end) = (position(start, length)?, position(end, length)?);
    let backwards =
        || Fault::new(ErrorKind::Index, format!("the start {start} is after the end {end}"), &[]);
    (start <= end).then_some(start..end).ok_or_else(backwards)
}

#[cold]
fn outside(index: i64, length: usize) -> Fault {
    let message = format!("index {index} is out of range for length {length}");
    Fault::new(ErrorKind::Index, message, &[])
}

pub(super) fn describe(runtime: &Runtime, value: Value) -> String {
    if let Some(text) = Text::of_any_sort(value) {
        let shown: String = text.iter(0..text.len()).take(CHARACTERS_SHOWN).collect();
        return format!("{shown:?}{}", if text.len() > CHARACTERS_SHOWN { "..." } else { "" });
    } else if let Some(integer) = Integer::of(value) {
        return integer.to_string();
    } else if let Some(integer) = value.as_int32() {
        return integer.to_string();
    } else if let Some(float) = value.as_float() {
        return Digits::default().of_float(float).to_owned();
    }
    let Some(shape) = value.as_object().map(|object| object.shape()) else {
        return match value {
            Value::NIL => "null".to_owned(),
            _ if value.is(Kinds::PAIR) => "a pair".to_owned(),
            _ => format!("{value:?}"),
        };
    };
    match (ProcId::of_closure(value), runtime.record_type(shape)) {
        (Some(procedure), _) => format!("the function {}", runtime.signature(procedure).name),
        (_, Some(record)) => format!("<{}>", record.name),
        _ if shape == GROWABLE => "an array".to_owned(),
        _ if Array::of(value, vectors::VECTOR).is_some() => "a vector".to_owned(),
        _ => describe_shape(shape).unwrap_or("an internal value").to_owned(),
    }
}
