//! The Rust functions that lowered code calls. An operator's primitive is its whole meaning; where
//! an instruction handles the common operands, the primitive is its fallback. That of a test gives
//! a boolean.

pub mod control;
pub mod faults;
mod graphs;
pub mod host;
pub mod io;
pub mod numbers;
pub mod picture;
pub mod text;

use std::time::Instant;

use rustc_hash::FxHashMap;
use tenter_heap::{Extent, Heap, Value};
use tenter_objects::Interner;
use tenter_objects::numbers::{Bitwise, Division, Integer};
use tenter_vm::{Fault, LanguageState, Primitive, PrimitiveEffect, PrimitiveFn};

use crate::ast::Operator;
use faults::expected;

pub type Outcome = Result<Value, Fault>;

/// What a continuation of the first control frame has in place of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Status,
    Value,
    Uncaught,
}

impl End {
    pub fn to_value(self) -> Value {
        Value::index(self as usize)
    }
}

pub struct State {
    timer: Instant,
    /// What `print` has numbered.
    shown: FxHashMap<Value, usize>,
    /// The first half of a character that `printc` is given in two.
    high_surrogate: Option<u16>,
    /// A line that has been read, but for which the heap had no room.
    unread_line: Option<String>,
    is_collecting: bool,
    /// Null until the first is needed.
    single_characters: Value,
    /// What `intern` gives for each content.
    interned: Interner,
}

impl State {
    pub fn new(heap: &mut Heap) -> State {
        State {
            timer: Instant::now(),
            shown: FxHashMap::default(),
            high_surrogate: None,
            unread_line: None,
            is_collecting: false,
            single_characters: Value::NIL,
            interned: Interner::new(heap),
        }
    }
}

impl LanguageState for State {
    fn visit_roots(&mut self, _: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        let moved = |(mut object, number)| {
            visitor(&mut object);
            (object, number)
        };
        self.shown = std::mem::take(&mut self.shown).into_iter().map(moved).collect();
        visitor(&mut self.single_characters);
    }
}

const fn reading(name: &'static str, arguments: u8, run: PrimitiveFn) -> Primitive {
    Primitive::fixed(name, arguments, PrimitiveEffect::Reads, run)
}

fn int(value: Value) -> Result<i32, Fault> {
    value.as_int32().ok_or_else(|| expected("an int", value))
}

/// Reads a count that lowered code has made.
fn index(value: Value) -> usize {
    value.as_fixnum().map_or(0, |number| number as usize)
}

/// `None` for the tests that instructions decide in full.
pub fn of_operator(operator: Operator) -> Option<Primitive> {
    use Operator::*;
    use numbers::{arithmetic, bits, compare, compare_ints, divide_ints, division, ints};
    let run: PrimitiveFn = match operator {
        NegateInt => |_, all| Ok(Value::int32(int(all[0])?.wrapping_neg())),
        AddInt => |_, all| ints(all, i32::wrapping_add),
        SubtractInt => |_, all| ints(all, i32::wrapping_sub),
        MultiplyInt => |_, all| ints(all, i32::wrapping_mul),
        DivideInt => |_, all| divide_ints(all, i32::wrapping_div),
        RemainderInt => |_, all| divide_ints(all, i32::wrapping_rem),
        AndInt => |_, all| ints(all, |a, b| a & b),
        OrInt => |_, all| ints(all, |a, b| a | b),
        XorInt => |_, all| ints(all, |a, b| a ^ b),
        ShiftLeftInt => |_, all| ints(all, |a, b| a.wrapping_shl(b as u32)),
        ShiftRightInt => |_, all| ints(all, |a, b| a.wrapping_shr(b as u32)),
        EqualInt => |_, all| compare_ints(all, i32::eq),
        LessInt => |_, all| compare_ints(all, i32::lt),
        GreaterInt => |_, all| compare_ints(all, i32::gt),
        LessOrEqualInt => |_, all| compare_ints(all, i32::le),
        GreaterOrEqualInt => |_, all| compare_ints(all, i32::ge),
        Same => numbers::same,
        IsNull | IsInt | IsFrame | IsContinuation | IsControl | IsCode | IsInteger | IsFloat
        | IsText => return None,
        AddNumber => |rt, all| arithmetic(rt, all, Integer::plus, |a, b| a + b),
        SubtractNumber => |rt, all| arithmetic(rt, all, Integer::minus, |a, b| a - b),
        MultiplyNumber => |rt, all| arithmetic(rt, all, Integer::times, |a, b| a * b),
        DivideNumber => numbers::divide,
        QuotientNumber => |rt, all| division(rt, all, Division::Quotient),
        RemainderNumber => |rt, all| division(rt, all, Division::Remainder),
        ModuloNumber => |rt, all| division(rt, all, Division::Modulo),
        AndNumber => |rt, all| bits(rt, all, Bitwise::And),
        OrNumber => |rt, all| bits(rt, all, Bitwise::Or),
        XorNumber => |rt, all| bits(rt, all, Bitwise::Xor),
        ShiftNumber => numbers::shift,
        SquareRoot => numbers::square_root,
        EqualNumber => |_, all| compare(all, |order| order.is_eq()),
        LessNumber => |_, all| compare(all, |order| order.is_lt()),
        LessOrEqualNumber => |_, all| compare(all, |order| order.is_le()),
        ToInt => numbers::to_int,
        ToInteger => numbers::to_integer,
        ToFloat => numbers::to_float,
        TextSize => text::size,
        TextAt => text::at,
        TextJoin => text::join,
        TextSlice => text::slice,
        TextCompare => text::compare,
        CharToText => text::of_char,
        ToText => text::of_number,
        ParseNumber => text::parse_number,
        Intern => text::intern,
        Compose => graphs::compose,
        CopyGraph => return Some(reading(operator.name(), 3, graphs::copy_frames)),
        ReadChar => io::read_char,
        ReadLine => io::read_line,
        Print => io::print,
        PrintChar => io::print_char,
        PrintText => io::print_text,
        Flush => |rt, _| rt.output.flush().map(|()| Value::NIL),
        Tick => io::tick,
        Tock => io::tock,
        Collect => io::collect,
    };
    Some(reading(operator.name(), operator.arity() as u8, run))
}
