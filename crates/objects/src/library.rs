//! What the shared objects keep for each engine, and what they ask of its machine.

use tenter_heap::{Heap, HeapFull, Value};
use tenter_jit::{Assumption, Context, HelperId, Machine};

use crate::Identities;
use crate::shaped::hybrid::{Cache, no_elements};
use crate::shaped::{HiddenClass, MAX_INLINE_SLOTS};

pub struct Library {
    pub identities: Identities,
    /// By the number of slots in the object itself. Each is nil until it is needed.
    root_classes: [Value; MAX_INLINE_SLOTS + 1],
    no_elements: Value,
    pub(crate) cache: Cache,
}

impl Library {
    pub fn new(heap: &mut Heap) -> Library {
        Library {
            identities: Identities::new(heap),
            root_classes: [Value::NIL; MAX_INLINE_SLOTS + 1],
            no_elements: Value::NIL,
            cache: Cache::default(),
        }
    }

    /// Every collection must be shown these.
    pub fn visit_roots(&mut self, visitor: &mut dyn FnMut(&mut Value)) {
        self.root_classes.iter_mut().chain([&mut self.no_elements]).for_each(visitor);
        self.cache.clear();
    }

    #[inline]
    pub(crate) fn no_elements(&mut self, heap: &mut Heap) -> Result<Value, HeapFull> {
        if self.no_elements == Value::NIL {
            self.no_elements = no_elements(heap)?;
        }
        Ok(self.no_elements)
    }

    #[inline]
    pub(crate) fn root_class(&mut self, heap: &mut Heap, slots: usize) -> Result<Value, HeapFull> {
        if self.root_classes[slots] == Value::NIL {
            self.root_classes[slots] = HiddenClass::root(heap, slots)?.value();
        }
        Ok(self.root_classes[slots])
    }
}

/// A machine whose steps use [operations](crate::Operation).
pub trait Host: Machine {
    /// The helper that passes its arguments to [`Library::run_routine`].
    const ROUTINES: HelperId;

    fn library(&mut self) -> (&mut Library, &mut Heap);
    fn new_assumption(&mut self) -> Assumption;
}

/// A context of such a machine.
pub trait Hosted: Context<Machine: Host> {}

impl<C: Context<Machine: Host>> Hosted for C {}

/// Why an operation has no result. It has had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It does not apply to these operands.
    Unsuited,
    /// A routine has had a [`Setback`], and the machine must stop.
    Stopped,
}

pub type Outcome<W> = Result<W, Refusal>;

/// Why a change has not been made. It can be tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setback {
    HeapFull,
    /// The code that relies on this must be retired first.
    Contradicts(Assumption),
}

impl From<HeapFull> for Setback {
    fn from(_: HeapFull) -> Setback {
        Setback::HeapFull
    }
}

impl From<Assumption> for Setback {
    fn from(assumption: Assumption) -> Setback {
        Setback::Contradicts(assumption)
    }
}
