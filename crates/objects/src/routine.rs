//! The general cases of operations, which a trace calls and does not see into.

use tenter_heap::{Class, Heap, Value};
use tenter_jit::Effect;

use crate::library::{Host, Hosted, Library, Outcome, Refusal, Setback};
use crate::shaped::{Hybrid, Origin, Shaped};
use crate::shapes::Shared;
use crate::steps::count_in;
use crate::tables::{HOLE, Key, Table};

const CHECKED: &str = "the operation has tested its operands";

#[derive(Clone, Copy)]
pub(crate) enum Routine {
    /// Where in a table's entries a key's value is, or false.
    Find,
    Set,
    Remove,
    Resume,
    NewObject,
    /// Gives a hole if there is none.
    GetProperty,
    SetProperty,
    SetNamedProperty,
    RemoveProperty,
    NextSlot,
    /// Makes what a new hybrid shares with others.
    PrepareHybrids,
    /// Gives a hole if the read is the language's to do.
    Fetch,
    Border,
    /// Whether `Put` would store.
    Takes,
    Put,
    PutNamed,
    /// Nil, or a record of a position, a key and a value.
    NextEntry,
}

impl Routine {
    const ALL: [Routine; 17] = {
        use Routine::*;
        [
            Find,
            Set,
            Remove,
            Resume,
            NewObject,
            GetProperty,
            SetProperty,
            SetNamedProperty,
            RemoveProperty,
            NextSlot,
            PrepareHybrids,
            Fetch,
            Border,
            Takes,
            Put,
            PutNamed,
            NextEntry,
        ]
    };

    #[inline(always)]
    pub fn put(origin: Origin) -> Routine {
        if origin == Origin::Program { Routine::PutNamed } else { Routine::Put }
    }

    #[inline(always)]
    pub fn call<C: Hosted, const N: usize>(
        self,
        cx: &mut C,
        operands: [C::Word; N],
    ) -> Outcome<C::Word> {
        use Routine::*;
        let only_reads = matches!(self, Find | NewObject | GetProperty | NextSlot)
            || matches!(self, PrepareHybrids | Fetch | Border | Takes | NextEntry);
        let effect = if only_reads { Effect::Reads } else { Effect::Writes };
        let mut arguments = [cx.value(Value::index(self as usize)); 5];
        arguments[1..=N].copy_from_slice(&operands);
        cx.call(C::Machine::ROUTINES, effect, &arguments[..=N]).ok_or(Refusal::Stopped)
    }
}

impl Library {
    /// The body of the helper [`Host::ROUTINES`].
    #[inline]
    pub fn run_routine(&mut self, heap: &mut Heap, arguments: &[Value]) -> Result<Value, Setback> {
        let (routine, a, b) = (Routine::ALL[count_in(arguments[0])], arguments[1], arguments[2]);
        let (table, object) = (|| Table::of(a).expect(CHECKED), || Shaped::of(a).expect(CHECKED));
        let hybrid = || Hybrid::of(a).expect(CHECKED);
        let mut key = |heap: &mut Heap| {
            Key::new(b, table().sameness(), heap, &mut self.identities).expect(CHECKED)
        };
        Ok(match routine {
            Routine::Find => table().find_hashed(key(heap)).map_or(Value::FALSE, Value::index),
            Routine::Set => {
                let key = key(heap);
                table().set(heap, key, arguments[3]).map(|()| Value::VOID)?
            }
            Routine::Remove => {
                let key = key(heap);
                Value::boolean(table().remove(heap, key).is_some())
            }
            Routine::Resume => Value::index(table().resume(heap, b, count_in(arguments[3]))?),
            Routine::NewObject => Shaped::new(self, heap, count_in(a), b)?.value(),
            Routine::GetProperty => object().get(self, heap, b).unwrap_or(HOLE),
            Routine::SetProperty => {
                object().set(self, heap, (b, Origin::Data), arguments[3]).map(|()| Value::VOID)?
            }
            Routine::SetNamedProperty => object()
                .set(self, heap, (b, Origin::Program), arguments[3])
                .map(|()| Value::VOID)?,
            Routine::RemoveProperty => Value::boolean(object().remove(self, heap, b)?),
            Routine::NextSlot => Value::index(object().next_slot(count_in(b))),
            Routine::PrepareHybrids => Hybrid::new(self, heap, count_in(a))?.value(),
            Routine::Fetch => hybrid().fetch(self, heap, b, arguments[3]).unwrap_or(HOLE),
            Routine::Border => hybrid().border(self, heap, b).map_or(Value::FALSE, Value::index),
            Routine::Takes => {
                Value::boolean(hybrid().key_to_put(self, heap, b, arguments[3]).is_some())
            }
            Routine::Put | Routine::PutNamed => {
                let origin =
                    if let Routine::Put = routine { Origin::Data } else { Origin::Program };
                Value::boolean(hybrid().put(self, heap, (b, origin), arguments[3], arguments[4])?)
            }
            Routine::NextEntry => {
                let position = hybrid().next_position(count_in(b));
                let Some((at, (key, value))) =
                    position.and_then(|at| Some((at, hybrid().entry_at(at)?)))
                else {
                    return Ok(Value::NIL);
                };
                let shape = Shared::FoundEntry.shape(Class::Record);
                heap.record(shape, [Value::index(at), key, value])?.object().value()
            }
        })
    }
}
