//! What has happened to a property so far, in all objects that got it from the same hidden class.

use tenter_heap::{Class, Heap, HeapFull, Record, Shape, Value};
use tenter_jit::Assumption;

use crate::shapes::Shared;

const SHAPE: Shape = Shared::Property.shape(Class::Record);
pub(super) const STAGE: usize = 0;

/// A property only goes forwards through these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// Each object still has the value that it was first given.
    Constant,
    /// Each object still has the property.
    Variable,
    /// The slot may hold a hole.
    Removable,
}

impl Stage {
    const ALL: [Stage; 3] = [Stage::Constant, Stage::Variable, Stage::Removable];

    pub(super) const fn value(self) -> Value {
        Value::index(self as usize)
    }

    /// The field for the assumption, if there is one, that the property does not pass this stage.
    const fn field(self) -> usize {
        STAGE + 1 + self as usize
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Property(Record<3>);

impl Property {
    pub(super) fn new(heap: &mut Heap) -> Result<Property, HeapFull> {
        heap.record(SHAPE, [Stage::Constant.value(), Value::NIL, Value::NIL]).map(Property)
    }

    pub(super) fn of(value: Value) -> Option<Property> {
        Record::of(value, SHAPE).map(Property)
    }

    pub(super) fn value(self) -> Value {
        self.0.object().value()
    }

    pub(super) fn stage(self) -> Stage {
        Stage::ALL[crate::steps::count_in(self.0.get(STAGE))]
    }

    /// That it does not pass `stage`, which it has not so far and which is not the last.
    pub(super) fn assumption(self, heap: &mut Heap, stage: Stage, new: Assumption) -> Assumption {
        Assumption::from_value(self.0.get(stage.field())).unwrap_or_else(|| {
            heap.set_field(self.0, stage.field(), new.to_value());
            new
        })
    }

    /// Whether it can go on to `wanted` with no assumption failing.
    pub(super) fn is_free_to_reach(self, wanted: Stage) -> bool {
        Stage::ALL[..wanted as usize].iter().all(|it| self.0.get(it.field()) == Value::NIL)
    }

    /// Stops early at an assumption that fails, and gives it.
    pub(super) fn reach(self, heap: &mut Heap, wanted: Stage) -> Result<(), Assumption> {
        while self.stage() < wanted {
            let passed = self.stage();
            let failed = Assumption::from_value(self.0.get(passed.field()));
            heap.set_field(self.0, passed.field(), Value::NIL);
            heap.set_field(self.0, STAGE, Stage::ALL[passed as usize + 1].value());
            failed.map_or(Ok(()), Err)?;
        }
        Ok(())
    }
}
