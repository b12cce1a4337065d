//! Describes exits: from what the passes know to a [`State`], with a word for each of its leaves.

use super::allocations::Allocations;
use super::builder::Builder;
use super::frames::{Frames, SlotState};
use super::loads::{KnownLoad, LoadSet};
use super::words::Def;
use crate::ir::{
    Leaf, LeafId, LoadEntry, Node, NodeId, Objects, Operand, Ref, SlotEntry, State, Test, Ty, Unary,
};

#[derive(Default)]
pub(super) struct Snapshots {
    count: u32,
    /// For each word: the snapshot that last described it, counted from 1, and the node it got there.
    nodes: Vec<(u32, NodeId)>,
}

impl Snapshots {
    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn clear(&mut self) {
        self.count = 0;
        self.nodes.clear();
    }

    /// Starts a snapshot with the slots.
    pub fn begin<'a>(
        &'a mut self,
        builder: &'a mut Builder,
        frames: &Frames,
        allocations: &'a Allocations,
        objects: &'a mut dyn Objects,
    ) -> Capture<'a> {
        self.count += 1;
        self.nodes.resize(builder.count(), (0, NodeId(0)));
        let entries = frames.slots().iter().filter(|&&it| it != SlotState::UNKNOWN).count();
        let mut state = State::new(builder.pc(), frames.chain().clone());
        builder.polls().declare_for_exit(&mut state);
        state.slots.reserve_exact(entries);
        state.nodes.reserve_exact(entries + 1);
        let (leaves, unfinished) = (Vec::with_capacity(entries), Vec::new());
        let mut capture =
            Capture { snapshots: self, builder, allocations, objects, state, leaves, unfinished };
        capture.add_slots(frames);
        capture
    }
}

/// A snapshot in the making.
pub(super) struct Capture<'a> {
    snapshots: &'a mut Snapshots,
    builder: &'a mut Builder,
    allocations: &'a Allocations,
    objects: &'a mut dyn Objects,
    state: State,
    leaves: Vec<Leaf>,
    /// Virtual objects whose fields are still to be described, with where those go.
    unfinished: Vec<(Ref, usize)>,
}

impl Capture<'_> {
    fn add_slots(&mut self, frames: &Frames) {
        for (slot, &state) in (0..).zip(frames.slots()) {
            let (node, saved) = match state {
                SlotState::UNKNOWN => continue,
                SlotState::Home(known) => (self.state.add(Node::Home(known)), true),
                SlotState::Held { value, saved } => (self.describe(value, !saved), saved),
            };
            self.state.slots.push(SlotEntry { slot, node, saved });
        }
    }

    /// Adds the pending stores, and those pinned and carried loads whose objects the state has.
    pub fn add_loads(&mut self, loads: &[KnownLoad], pinned: LoadSet) {
        for load in loads.iter().filter(|load| load.is_pending()) {
            self.describe(load.place().object, true);
            self.describe(load.value(), true);
        }
        self.add_fields();
        for (position, load) in loads.iter().enumerate() {
            let (place, is_pending, is_pinned) =
                (load.place(), load.is_pending(), pinned.contains(position));
            if (load.is_carried() || is_pinned || is_pending)
                && let (Some(object), Some(index)) =
                    (self.node_for(place.object), self.builder.bits(place.index))
            {
                self.describe(place.object, is_pinned);
                let (index, value) = (index as u32, self.describe(load.value(), is_pinned));
                self.state.loads.push(LoadEntry {
                    object,
                    index,
                    access: place.access,
                    value,
                    is_pending,
                });
            }
        }
    }

    fn add_fields(&mut self) {
        while let Some((object, first)) = self.unfinished.pop() {
            let (_, fields) =
                self.allocations.as_virtual(self.builder, object).expect("it was described as one");
            for (index, &field) in fields.iter().enumerate() {
                self.state.fields[first + index] = self.describe(field, true);
            }
        }
    }

    /// The test in terms of the state, if that has its operands.
    pub fn translate(&mut self, test: Test<Ref>) -> Option<Test<Operand>> {
        test.try_map(|word| {
            let node = self.node_for(word)?;
            let is_raw = self.builder.ty(word) != Ty::Value
                && matches!(
                    self.state.node(node),
                    Node::Int32(_) | Node::Int64(_) | Node::Float(_)
                );
            Some(if is_raw { Operand::Raw(node) } else { Operand::Node(node) })
        })
    }

    pub fn finish(mut self) -> (State, Vec<Leaf>) {
        self.add_fields();
        (self.state, self.leaves)
    }

    fn earlier_node(&self, word: Ref) -> Option<NodeId> {
        let (snapshot, id) = self.snapshots.nodes[self.builder.resolve(word).index()];
        (snapshot == self.snapshots.count).then_some(id)
    }

    fn remember(&mut self, word: Ref, id: NodeId) {
        self.snapshots.nodes[word.index()] = (self.snapshots.count, id);
        self.builder.capture(word);
    }

    /// The node of a word that is a constant or that the state has already.
    fn node_for(&mut self, word: Ref) -> Option<NodeId> {
        (self.earlier_node(word).is_some() || self.builder.bits(word).is_some())
            .then(|| self.describe(word, false))
    }

    fn describe(&mut self, word: Ref, needed: bool) -> NodeId {
        let word = self.builder.resolve(word);
        if let Some(id) = self.earlier_node(word) {
            if let Some((leaf, ..)) = self.state.node(id).leaf() {
                self.leaves[leaf.index()].needed |= needed;
            }
            return id;
        }
        let (ty, leaf) = (self.builder.ty(word), LeafId(self.leaves.len() as u32));
        let id = match (self.builder.def(word), self.builder.raw(word)) {
            (Def::Constant(bits), _) => {
                self.state.add(Node::Constant(ty, self.objects.intern(ty, bits)))
            }
            (Def::Virtual(form, _), _) => {
                let (id, first) = self.state.add_virtual(form);
                self.unfinished.push((word, first));
                id
            }
            // Two values can have one raw number, and no two leaves may share a location.
            (_, Some(raw)) if self.earlier_node(raw).is_some() => self.describe(raw, needed),
            (_, Some(raw)) => {
                self.leaves.push(Leaf { value: raw, needed });
                let id = self.state.add(match self.builder.boxing(raw) {
                    Some(Unary::TagInt32) => Node::Int32(leaf),
                    Some(Unary::BoxInt64) => Node::Int64(leaf),
                    _ => Node::Float(leaf),
                });
                self.remember(raw, id);
                id
            }
            (_, None) => {
                self.leaves.push(Leaf { value: word, needed });
                let known = self.builder.known(word);
                self.state.add(if ty == Ty::Int {
                    Node::Raw(leaf)
                } else {
                    Node::Leaf(leaf, known)
                })
            }
        };
        self.remember(word, id);
        id
    }
}
