//! Making and widening arrays. Each `NewArray` learns the widest kind that its arrays have needed, and
//! makes the next ones so. They stay adaptive even if that is any value, because code that has been
//! compiled for the first of them serves only their like.

use rustc_hash::FxHashMap;
use tenter_heap::{Heap, HeapFull, Kinds, Shape, Value};
use tenter_jit::Pc;
use tenter_objects::arrays::{Array, ElementKind, GROWABLE, Growable, MIN_ADAPTIVE_LENGTH};

use crate::primitive::number;
use crate::{Fault, Instr, Runtime};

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
    fn new_adaptive(
        &mut self,
        site: Pc,
        shape: Shape,
        length: usize,
        fill: Value,
    ) -> Result<Array, HeapFull> {
        if shape == GROWABLE {
            let growable = Growable::new(&mut self.heap)?;
            return growable.resize(&mut self.heap, length, fill).map(|()| growable.array());
        }
        let expected = self.learned_kinds.get(&site).copied();
        Array::filled(&mut self.heap, shape, length, fill, expected, site.to_value())
    }

    #[cold]
    fn learn_from(&mut self, array: Array) {
        if let Some(site) = array.origin().filter(|it| it.is(Kinds::FIXNUM)).map(Pc::from_value) {
            let learned = self.learned_kinds.entry(site).or_insert(array.kind());
            *learned = array.kind().max(*learned);
        }
    }
}

/// Takes the position of the instruction, the length and the fill.
pub(crate) fn new(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let (site, length, fill) = (Pc::from_value(arguments[0]), number(arguments[1]), arguments[2]);
    let Instr::NewArray { shape, may_adapt, .. } = runtime.code.instrs[site.index()] else {
        unreachable!("only `NewArray` calls this")
    };
    // Traces keep a guest's stack and registers in machine registers only if those are values.
    let is_direct = length < MIN_ADAPTIVE_LENGTH || !may_adapt || runtime.unwritten.is_active;
    if is_direct && shape != GROWABLE {
        return Ok(runtime.heap.filled(shape, length, fill)?.value());
    }
    Ok(runtime.new_adaptive(site, shape, length, fill)?.value())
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
