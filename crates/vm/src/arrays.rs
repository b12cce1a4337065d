//! Making and widening arrays. Each `NewArray` learns the widest kind that its arrays have needed, and
//! makes the next ones so. They stay adaptive even if that is any value, because code that has been
//! compiled for the first of them serves only their like.

use rustc_hash::FxHashMap;
use tenter_heap::{Class, Heap, HeapFull, Kinds, Shape, Value};
use tenter_jit::Pc;
use tenter_objects::arrays::{Array, ElementKind, Growable, MIN_ADAPTIVE_LENGTH};

use crate::primitive::number;
use crate::{Fault, Runtime};

/// By the instruction that made the arrays. An entry that outlives its code costs only speed.
pub(crate) type LearnedKinds = FxHashMap<Pc, ElementKind>;

impl Runtime {
    /// Runs a change that may widen the array.
    #[inline]
    pub fn change_array(
        &mut self,
        array: Array,
        change: impl FnOnce(&mut Heap) -> Result<(), HeapFull>,
    ) -> Result<(), HeapFull> {
        let before = array.kind();
        change(&mut self.heap)?;
        if before != ElementKind::Values && array.kind() != before {
            self.learn_from(array);
        }
        Ok(())
    }

    #[inline(never)]
    fn new_long_array(
        &mut self,
        site: Value,
        shape: Shape,
        length: usize,
        fill: Value,
    ) -> Result<Value, Fault> {
        // Traces keep a guest's stack and registers in machine registers only if those are values.
        if site == Value::FALSE || self.unwritten.is_active {
            return Ok(self.heap.filled(shape, length, fill)?.value());
        }
        let expected = self.learned_kinds.get(&Pc::from_value(site)).copied();
        Ok(Array::filled(&mut self.heap, shape, length, fill, expected, site)?.value())
    }

    #[cold]
    fn learn_from(&mut self, array: Array) {
        if let Some(site) = array.origin().filter(|it| it.is(Kinds::FIXNUM)).map(Pc::from_value) {
            let learned = self.learned_kinds.entry(site).or_insert(array.kind());
            *learned = array.kind().max(*learned);
        }
    }
}

/// Takes the shape's number, the length, the fill, and the instruction's position. That is false if
/// the array must be direct.
pub(crate) fn new(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let &[shape, length, fill, site] = arguments else { unreachable!("the step passes four") };
    let (shape, length) = (Shape::new(Class::Array, number(shape) as u32), number(length));
    if length >= MIN_ADAPTIVE_LENGTH {
        return runtime.new_long_array(site, shape, length, fill);
    }
    Ok(runtime.heap.filled(shape, length, fill)?.value())
}

/// Takes the length and the fill.
pub(crate) fn new_growable(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let growable = Growable::new(&mut runtime.heap)?;
    growable.resize(&mut runtime.heap, number(arguments[0]), arguments[1])?;
    Ok(growable.array().value())
}

/// Takes an array, an index in it and a value.
pub(crate) fn widen(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let array = Array::of_any_shape(arguments[0]).expect("the step has tested it");
    runtime.change_array(array, |heap| array.set(heap, number(arguments[1]), arguments[2]))?;
    Ok(Value::VOID)
}

pub(crate) fn push(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    growable(arguments[0]).push(&mut runtime.heap, arguments[1])?;
    Ok(Value::VOID)
}

pub(crate) fn pop(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    Ok(growable(arguments[0]).pop(&mut runtime.heap)?.expect("the step has tested the length"))
}

fn growable(value: Value) -> Growable {
    Growable::of(value).expect("the step has tested it")
}
