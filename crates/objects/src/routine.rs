//! The general cases of operations, which a trace calls and does not see into.

use tenter_heap::{Heap, Value};
use tenter_jit::Effect;

use crate::library::{Host, Hosted, Library, Outcome, Refusal, Setback};
use crate::shaped::{Origin, Shaped};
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
}

impl Routine {
    const ALL: [Routine; 10] = {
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
        ]
    };

    #[inline(always)]
    pub fn call<C: Hosted, const N: usize>(
        self,
        cx: &mut C,
        operands: [C::Word; N],
    ) -> Outcome<C::Word> {
        use Routine::*;
        let only_reads = matches!(self, Find | NewObject | GetProperty | NextSlot);
        let effect = if only_reads { Effect::Reads } else { Effect::Writes };
        let mut arguments = [cx.value(Value::index(self as usize)); 4];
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
        })
    }
}
