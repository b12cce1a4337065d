//! Turns the state at an exit into frames that the interpreter can go on with.
//!
//! This cannot fail: traces run only where the stack has room for all their inlined frames, and
//! the objects built here fit the heap's slack.

use tenter_heap::{Heap, Value};

use crate::arena::{Arena, STATICS_OFFSET};
use crate::cache::{Cache, Exit};
use crate::direct::{initialise, write};
use crate::machine::{Frame, Position};
use crate::ops::Place;
use crate::state::Node;

/// # Safety
/// Native code has just left through `exit`, with `own_frame` as its frame.
pub(crate) unsafe fn restore(
    exit: &Exit,
    own_frame: Frame,
    cache: &Cache,
    arena: &Arena,
    heap: &mut Heap,
) -> Position {
    let state = &exit.departure.state;
    let value_of = |&node: &Node| match (node, node.leaf()) {
        (Node::Constant(_, constant), _) => Some(cache.pool.read(constant)),
        (Node::Virtual(form, _), _) => Some(heap.allocate_unfilled(form).bits()),
        (_, leaf) => {
            let (leaf, _, boxing) = leaf?;
            // SAFETY: the exit has saved every register in the control block.
            let bits = unsafe { *arena.at::<u64>(exit.locations[leaf.0 as usize]?.saved_offset()) };
            Some(boxing.map_or(bits, |op| {
                op.eval(bits).unwrap_or_else(|| heap.float(f64::from_bits(bits)).bits())
            }))
        }
    };
    let values: Vec<Option<u64>> = state.nodes.iter().map(value_of).collect();
    let needed = |index: u32| values[index as usize].expect("what is not in memory has a location");
    for (index, &node) in (0..).zip(&state.nodes) {
        let Node::Virtual(form, first) = node else { continue };
        for (field, value) in state.fields_of(form, first).iter().enumerate() {
            // SAFETY: the object has just been allocated with this form.
            unsafe { initialise(needed(index), form, field, needed(value.0)) };
        }
    }
    for entry in state.slots.iter().filter(|entry| !entry.saved) {
        // SAFETY: the stack has room for the inlined frames.
        unsafe { *own_frame.slot(entry.slot as usize) = Value::from_bits(needed(entry.node.0)) };
    }
    for entry in state.loads.iter().filter(|entry| entry.is_pending) {
        let place = Place {
            object: needed(entry.object.0),
            index: entry.index.into(),
            access: entry.access,
        };
        // SAFETY: the trace has made the checks for this store, and no collection has run since it left.
        unsafe { write(place, needed(entry.value.0), arena.at(STATICS_OFFSET), heap) };
    }
    Position { frame: own_frame.above(cache.chains.base(state.chain)), pc: state.pc }
}
