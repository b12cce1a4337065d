//! From the optimiser's view of the machine to a [`State`], and back.

use std::rc::Rc;

use super::loads::KnownLoad;
use super::{Def, Optimiser, SlotState};
use crate::facts::{Known, Range};
use crate::ir::{Leaf, Ref, Snapshot, Ty};
use crate::machine::{Point, Program};
use crate::ops::{Place, Test};
use crate::state::{
    Departure, ExitRole, LeafId, Lineage, LoadEntry, Node, NodeId, Operand, SlotEntry, State,
};

struct Capture {
    state: State,
    leaves: Vec<Leaf>,
    /// Virtual objects whose fields are still to be described, with where those go.
    unfinished: Vec<(Ref, usize)>,
}

impl Optimiser<'_> {
    pub(super) fn snapshot(&mut self, role: ExitRole) -> Snapshot {
        self.snapshot_learning(role, None)
    }

    pub(super) fn snapshot_learning(
        &mut self,
        role: ExitRole,
        learned: Option<(Test<Ref>, bool)>,
    ) -> Snapshot {
        self.snapshots += 1;
        let entries = self.slots.iter().filter(|&&state| state != SlotState::UNKNOWN).count();
        let mut capture = Capture {
            state: State::new(self.pc, self.chain),
            leaves: Vec::with_capacity(entries),
            unfinished: Vec::new(),
        };
        capture.state.slots.reserve_exact(entries);
        capture.state.nodes.reserve_exact(entries + 1);
        for slot in 0..self.slots.len() {
            let (node, saved) = match self.slots[slot] {
                SlotState::UNKNOWN => continue,
                SlotState::Home(known) => (capture.state.add(Node::Home(known)), true),
                SlotState::Held { value, saved } => {
                    (self.describe(&mut capture, value, !saved), saved)
                }
            };
            capture.state.slots.push(SlotEntry { slot: slot as u32, node, saved });
        }
        for position in 0..self.loads.len() {
            if let KnownLoad { place, value, is_pending: true, .. } = self.loads[position] {
                self.describe(&mut capture, place.object, true);
                self.describe(&mut capture, value, true);
            }
        }
        while let Some((object, first)) = capture.unfinished.pop() {
            let Def::Virtual(form, own) = self.info(object).def else { continue };
            for index in 0..form.fields() {
                capture.state.fields[first + index] =
                    self.describe(&mut capture, self.fields[own as usize + index], true);
            }
        }
        let pinned = self.pinned_loads();
        for position in 0..self.loads.len() {
            let KnownLoad { place, value, carried, is_pending, .. } = self.loads[position];
            let is_pinned = pinned.contains(position);
            if !carried && !is_pinned && !is_pending {
                continue;
            }
            if let (Some(object), Some(index)) =
                (self.node_for(&mut capture, place.object), self.bits(place.index))
            {
                if is_pinned {
                    self.describe(&mut capture, place.object, true);
                }
                let value = self.describe(&mut capture, value, is_pinned);
                capture.state.loads.push(LoadEntry {
                    object,
                    index: index as u32,
                    access: place.access,
                    value,
                    is_pending,
                });
            }
        }
        let learned = learned.and_then(|(test, outcome)| {
            let operand = |word: Ref| {
                let node = self.node_for(&mut capture, word)?;
                let is_raw = self.info(word).ty != Ty::Value
                    && matches!(capture.state.node(node), Node::Int32(_) | Node::Float(_));
                Some(if is_raw { Operand::Raw(node) } else { Operand::Node(node) })
            };
            Some((test.try_map(operand)?, outcome))
        });
        let departure = Departure { role, state: capture.state, lineage: self.lineage, learned };
        Snapshot { departure: Rc::new(departure), leaves: capture.leaves }
    }

    /// Whether some exit holds the word.
    pub(super) fn was_captured(&self, word: Ref) -> bool {
        self.info(word).node.0 != 0
    }

    /// The node of a word that is a constant or that the capture has already.
    fn node_for(&mut self, capture: &mut Capture, word: Ref) -> Option<NodeId> {
        (self.info(word).node.0 == self.snapshots || self.bits(word).is_some())
            .then(|| self.describe(capture, word, false))
    }

    fn describe(&mut self, capture: &mut Capture, word: Ref, needed: bool) -> NodeId {
        let word = self.resolve(word);
        let info = self.info(word);
        if let (stamp, id) = info.node
            && stamp == self.snapshots
        {
            if let Some((leaf, ..)) = capture.state.node(id).leaf() {
                capture.leaves[leaf.0 as usize].needed |= needed;
            }
            return id;
        }
        let (ty, leaf) = (info.ty, LeafId(capture.leaves.len() as u32));
        let id = match (info.def, self.raw(word)) {
            (Def::Constant(bits), _) => {
                capture.state.add(Node::Constant(ty, self.cache.pool.intern(ty, bits)))
            }
            (Def::Virtual(form, _), _) => {
                let (id, first) = capture.state.add_virtual(form);
                capture.unfinished.push((word, first));
                id
            }
            // Two values can have one raw number, and no two leaves may share a location.
            (_, Some(raw)) if self.info(raw).node.0 == self.snapshots => {
                self.describe(capture, raw, needed)
            }
            (_, Some(raw)) => {
                capture.leaves.push(Leaf { value: raw, needed });
                let id = capture.state.add(if self.info(raw).ty == Ty::Int {
                    Node::Int32(leaf)
                } else {
                    Node::Float(leaf)
                });
                self.info_mut(raw).node = (self.snapshots, id);
                id
            }
            (_, None) => {
                capture.leaves.push(Leaf { value: word, needed });
                let node =
                    if ty == Ty::Int { Node::Raw(leaf) } else { Node::Leaf(leaf, info.known) };
                capture.state.add(node)
            }
        };
        self.info_mut(word).node = (self.snapshots, id);
        id
    }

    /// Returns the trace's inputs, of which a root has none.
    pub fn start_root(&mut self, program: &dyn Program) -> Vec<Option<Ref>> {
        self.lineage.trunk = program.point(self.pc) == Point::Loop;
        Vec::new()
    }

    /// Returns the trace's inputs: a word for each of the exit's leaves that is `available`.
    pub fn start_side(&mut self, exit: &Departure, available: &[bool]) -> Vec<Option<Ref>> {
        let misses = exit.lineage.misses.saturating_add(1);
        self.lineage = match exit.role {
            ExitRole::Continuation => exit.lineage,
            _ => Lineage { misses, trunk: false, ..exit.lineage },
        };
        self.import(&exit.state, available, exit.learned)
    }

    /// Starts over from a state. Returns a new word for each leaf that is `available`.
    pub fn import(
        &mut self,
        state: &State,
        available: &[bool],
        learned: Option<(Test<Operand>, bool)>,
    ) -> Vec<Option<Ref>> {
        (self.pc, self.chain) = (state.pc, state.chain);
        self.slots.clear();
        self.loads.clear();
        self.computed.clear();
        let mut inputs = vec![None; available.len()];
        let mut word_for = |node: Node| match (node, node.leaf()) {
            (Node::Constant(ty, constant), _) => {
                Some(self.constant(ty, self.cache.pool.read(constant)))
            }
            (Node::Virtual(form, _), _) => Some(self.allocate(form)),
            (_, Some((LeafId(leaf), ty, boxing))) if available[leaf as usize] => {
                let (known, range) = match ty {
                    Ty::Value => (node.known(), Range::FULL),
                    Ty::Int if boxing.is_some() => (Known::NOTHING, Range::INT32),
                    Ty::Int | Ty::Float => (Known::NOTHING, Range::FULL),
                };
                let input = self.word(ty, Def::Opaque, known, range);
                inputs[leaf as usize] = Some(input);
                Some(boxing.map_or(input, |op| self.unary(op, input)))
            }
            _ => None,
        };
        let words: Vec<Option<Ref>> = state.nodes.iter().map(|&node| word_for(node)).collect();
        let word = |id: NodeId| words[id.0 as usize];

        for (&node, &object) in state.nodes.iter().zip(&words) {
            let (Node::Virtual(form, first), Some(object)) = (node, object) else { continue };
            for (index, &field) in state.fields_of(form, first).iter().enumerate() {
                self.set_field(object, index, word(field).expect("a field is always needed"));
            }
        }
        for &SlotEntry { slot, node, saved } in &state.slots {
            let home = SlotState::Home(state.node(node).known());
            self.put(
                slot as usize,
                word(node).map_or(home, |value| SlotState::Held { value, saved }),
            );
        }
        for entry in &state.loads {
            if let (Some(object), Some(value)) = (word(entry.object), word(entry.value)) {
                let place =
                    Place { object, index: self.int(entry.index.into()), access: entry.access };
                self.note_load(KnownLoad {
                    carried: true,
                    is_pending: entry.is_pending,
                    ..KnownLoad::new(place, value)
                });
            }
        }
        let operand = |operand: Operand| match operand {
            Operand::Node(id) => word(id),
            Operand::Raw(id) => self.info(word(id)?).raw,
        };
        if let Some((test, outcome)) = learned
            && let Some(test) = test.try_map(operand)
        {
            self.learn(test, outcome);
        }
        inputs
    }
}
