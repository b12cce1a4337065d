//! Turns the state at an exit into frames that the interpreter can go on with.
//!
//! This cannot fail: traces run only where the stack has room for all their inlined frames, and
//! the objects built here fit the heap's slack.

use tenter_heap::{Heap, Value};

use crate::codegen::Exit;
use crate::interface::arena::STATICS_OFFSET;
use crate::interface::{Arena, Frame, Pool, Position, initialise, write};
use crate::ir::{LeafId, Node, NodeId, Objects, Place};

/// # Safety
/// Native code has just left through `exit`, with `own_frame` as its frame.
#[inline]
pub(crate) unsafe fn restore(
    exit: &Exit,
    own_frame: Frame,
    pool: &Pool,
    arena: &Arena,
    heap: &mut Heap,
) -> Position {
    let state = &exit.departure.state;
    let mut values = Values { exit, pool, arena, heap, made: Vec::new(), unfilled: Vec::new() };
    for entry in state.slots.iter().filter(|entry| !entry.saved) {
        // SAFETY: the stack has room for the inlined frames, and only a raw slot gets a raw word.
        unsafe { *own_frame.slot(entry.slot as usize) = Value::from_bits(values.of(entry.node)) };
    }
    for entry in state.loads.iter().filter(|entry| entry.is_pending) {
        let (object, value) = (values.of(entry.object), values.of(entry.value));
        let place = Place { object, index: entry.index.into(), access: entry.access };
        // SAFETY: the trace has made the checks for this store, and no collection has run since it left.
        unsafe { write(place, value, arena.at(STATICS_OFFSET), values.heap) };
    }
    while let Some((node, object)) = values.unfilled.pop() {
        let Node::Virtual(form, first) = state.node(node) else { continue };
        for (index, &field) in state.fields_of(form, first).iter().enumerate() {
            // SAFETY: the object has just been allocated with this form.
            unsafe { initialise(object, form, index, values.of(field)) };
        }
    }
    Position { frame: own_frame.above(state.chain.base()), pc: state.pc }
}

/// The words behind the nodes of the exit that native code has just left through.
struct Values<'a> {
    exit: &'a Exit,
    pool: &'a Pool,
    arena: &'a Arena,
    heap: &'a mut Heap,
    /// By node: what has been allocated for it. Empty until something is.
    made: Vec<Option<u64>>,
    unfilled: Vec<(NodeId, u64)>,
}

impl Values<'_> {
    #[inline(always)]
    fn of(&mut self, id: NodeId) -> u64 {
        match self.exit.departure.state.node(id) {
            Node::Constant(_, constant) => self.pool.read(constant),
            Node::Leaf(leaf, _) | Node::Raw(leaf) => self.saved(leaf),
            Node::Int32(leaf) => Value::int32(self.saved(leaf) as i32).bits(),
            Node::Int64(leaf) => {
                let number = self.saved(leaf) as i64;
                Value::fixnum(number)
                    .map_or_else(|| self.make(id, |heap| heap.int64(number)), Value::bits)
            }
            Node::Float(leaf) => {
                let number = f64::from_bits(self.saved(leaf));
                Value::small_float(number)
                    .map_or_else(|| self.make(id, |heap| heap.float(number)), Value::bits)
            }
            // SAFETY: `restore` fills it, and a state has few such objects.
            Node::Virtual(form, _) => self.make(id, |heap| unsafe { heap.allocate_unfilled(form) }),
            Node::Home(_) => unreachable!("it is in the frame already"),
        }
    }

    #[inline(always)]
    fn saved(&self, LeafId(leaf): LeafId) -> u64 {
        let location = self.exit.locations[leaf as usize].expect("what is needed has a location");
        // SAFETY: the exit has saved every register in the control block.
        unsafe { *self.arena.at::<u64>(location.saved_offset()) }
    }

    #[inline(never)]
    fn make(&mut self, id: NodeId, allocate: impl FnOnce(&mut Heap) -> Value) -> u64 {
        self.made.resize(self.exit.departure.state.nodes.len(), None);
        *self.made[id.0 as usize].get_or_insert_with(|| {
            let bits = allocate(self.heap).bits();
            self.unfilled.push((id, bits));
            bits
        })
    }
}
