//! Starting from a state, and getting to one: the starts of traces, labels and jumps.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Optimiser;
use crate::config::Pass;
use crate::ir::{
    Departure, ExitRole, Known, Node, NodeId, Op, Operand, Place, Range, Reach, Ref, SlotEntry,
    Start, State, Test, Ty, Unary, Version,
};
use crate::opt::advisor::Advisor;
use crate::opt::frames::SlotState;
use crate::opt::hoisting::LoopStart;
use crate::opt::loads::is_same;
use crate::opt::words::Def;

impl Optimiser<'_> {
    /// A caller that does not know its callee leaves both checks to it.
    pub fn start_root(&mut self, is_entry: bool, advisor: &mut dyn Advisor) {
        if is_entry {
            self.check_stack(advisor);
        }
        self.poll(advisor);
    }

    /// `is_at_hand` says which of the exit's leaves the trace receives.
    pub fn start_side(&mut self, exit: &Departure, is_at_hand: &dyn Fn(usize) -> bool) {
        let inputs = self.import(&exit.state, is_at_hand, exit.learned);
        self.start = Start::Side { state: exit.state.clone(), inputs };
        self.frames.shed_saved();
    }

    /// Starts a version, and from there on knows only what its state says. All of that must be true
    /// in this execution, and the state's constants and virtual objects must be the trace's.
    pub fn start_version(&mut self, state: State, advisor: &mut dyn Advisor) -> Rc<Version> {
        let arguments = self.conform(&state, advisor);
        let (version, parameters) = self.label(state, Reach::Shared, arguments);
        self.assumptions.set_exit(&mut self.builder, &version, &parameters, advisor.note());
        version
    }

    /// Says that the version just started is a loop's, so that what does not change can be hoisted.
    pub fn note_loop(&mut self, version: Rc<Version>, advisor: &mut dyn Advisor) {
        if self.passes.has(Pass::Hoisting) {
            let exit = self.snapshot(ExitRole::Guard, None, advisor);
            self.loop_start = Some(LoopStart::new(version, exit));
        }
    }

    /// Ends the trace in the version, on the terms of `start_version`. A jump that may close a cycle
    /// gets a poll, so that the cycle can be interrupted. A native call has its stack check for that.
    pub fn jump(&mut self, version: &Rc<Version>, may_cycle: bool, advisor: &mut dyn Advisor) {
        let mut arguments = self.conform(&version.state, advisor);
        let owes = self.builder.polls().owes_more_than(version.state.debt);
        if owes && self.call.is_some() {
            // Conforming has allocated, but there can be no exit until the call has been made.
            // So it goes to a label of its own, which polls in the callee's frame.
            arguments = self.label(State::clone(&version.state), Reach::Private, arguments).1;
            self.poll(advisor);
        } else if self.call.is_none() && (owes || may_cycle) {
            self.poll(advisor);
        }
        let taken = |(at, word): (usize, Ref)| version.may_take(at).then_some(word);
        let arguments = arguments.into_iter().enumerate().map(taken).collect();
        let (version, (call, exit)) = (version.clone(), self.take_call());
        self.builder.emit(Op::Jump { version, arguments, call }, None, exit);
    }

    fn label(
        &mut self,
        mut state: State,
        reach: Reach,
        arguments: Vec<Ref>,
    ) -> (Rc<Version>, Vec<Ref>) {
        self.builder.polls().declare_for_version(&mut state);
        let (id, state) = (self.workspace.new_version(), Rc::new(state));
        let version = Rc::new(Version { id, reach, state, takes: OnceCell::new() });
        let (at, (call, exit)) = (self.builder.operations(), self.take_call());
        let arguments = arguments.into_iter().map(Some).collect();
        let op = Op::Label { version: version.clone(), arguments, parameters: Vec::new(), call };
        self.builder.emit(op, None, exit);
        if reach == Reach::Shared {
            self.assumptions.begin_section(&mut self.builder);
        }
        let inputs: Vec<Ref> =
            self.import(&version.state, &|_| true, None).into_iter().flatten().collect();
        if let Op::Label { parameters, .. } = &mut self.builder.instr_mut(at).op {
            parameters.clone_from(&inputs);
        }
        (version, inputs)
    }

    /// Starts over from a state. Returns a new word for each leaf that is at hand.
    fn import(
        &mut self,
        state: &State,
        is_at_hand: &dyn Fn(usize) -> bool,
        learned: Option<(Test<Operand>, bool)>,
    ) -> Vec<Option<Ref>> {
        self.builder.resume(state);
        self.frames.restart(state.chain.clone());
        self.loads.clear();
        self.cse.clear();
        self.quotients.clear();
        let mut inputs = vec![None; state.leaves().count()];
        let mut word_for = |node: Node| match (node, node.leaf()) {
            (Node::Constant(ty, constant), _) => {
                Some(self.constant(ty, self.objects.read(constant)))
            }
            (Node::Virtual(form, _), _) => Some(self.allocate(form)),
            (_, Some((leaf, ty, boxing))) if is_at_hand(leaf.index()) => {
                let (known, range) = match ty {
                    Ty::Value => (node.known(), Range::FULL),
                    Ty::Int if boxing == Some(Unary::TagInt32) => (Known::NOTHING, Range::INT32),
                    Ty::Int | Ty::Float => (Known::NOTHING, Range::FULL),
                };
                let input = self.builder.add(ty, Def::Opaque, known, range);
                inputs[leaf.index()] = Some(input);
                Some(boxing.map_or(input, |op| self.unary(op, input)))
            }
            _ => None,
        };
        let words: Vec<Option<Ref>> = state.nodes.iter().map(|&node| word_for(node)).collect();
        let word = |id: NodeId| words[id.0 as usize];

        for (&node, &object) in state.nodes.iter().zip(&words) {
            let (Node::Virtual(form, first), Some(object)) = (node, object) else { continue };
            for (index, &field) in state.fields_of(form, first).iter().enumerate() {
                *self.allocations.field(&self.builder, object, index).expect("the object is new") =
                    word(field).expect("a field is always needed");
            }
        }
        for &SlotEntry { slot, node, saved } in &state.slots {
            let home = SlotState::Home(state.node(node).known());
            self.frames.put(
                slot as usize,
                word(node).map_or(home, |value| SlotState::Held { value, saved }),
            );
        }
        for entry in &state.loads {
            if let (Some(object), Some(value)) = (word(entry.object), word(entry.value)) {
                let (index, access) = (self.builder.int(entry.index.into()), entry.access);
                self.loads.note_carried(Place { object, index, access }, value, entry.is_pending);
            }
        }
        let operand = |operand: Operand| match operand {
            Operand::Node(id) => word(id),
            Operand::Raw(id) => self.builder.raw(word(id)?),
        };
        if let Some((test, outcome)) = learned
            && let Some(test) = test.try_map(operand)
        {
            self.learn(test, outcome);
        }
        inputs
    }

    /// Emits the guards, allocations and stores that make `state` true, and returns its leaves.
    fn conform(&mut self, state: &State, advisor: &mut dyn Advisor) -> Vec<Ref> {
        let mut words = vec![None; state.nodes.len()];
        for entry in &state.slots {
            match (state.node(entry.node), self.slot_state(entry.slot as usize)) {
                (Node::Home(wanted), SlotState::Home(known)) if known.implies(wanted) => {}
                _ => {
                    let word = self.get(entry.slot as usize);
                    self.bind(state, entry.node, word, &mut words, advisor);
                }
            }
        }
        let mut stay_pending = Vec::new();
        for entry in &state.loads {
            let object = match state.node(entry.object) {
                Node::Constant(ty, constant) => self.constant(ty, self.objects.read(constant)),
                _ => words[entry.object.0 as usize].expect("an object comes before its loads"),
            };
            let place =
                Place { object, index: self.builder.int(entry.index.into()), access: entry.access };
            let value = self.content(place);
            stay_pending.extend(entry.is_pending.then_some(place));
            self.bind(state, entry.value, value, &mut words, advisor);
        }
        self.settle_stores(|words, store| {
            !stay_pending.iter().any(|&it| is_same(words, it, store))
        });
        for slot in 0..self.slots().len() {
            if state.entry(slot as u32).is_none_or(|entry| entry.saved) {
                self.save(slot);
            }
        }
        // Leaves are numbered in the order of their nodes.
        let leaves =
            state.nodes.iter().zip(words).filter_map(|(node, word)| Some((node.leaf()?, word?)));
        leaves
            .map(|((_, ty, boxing), word)| match ty {
                Ty::Value => self.make_real(word),
                Ty::Int if self.builder.ty(word) == Ty::Int => self.builder.resolve(word),
                Ty::Int if boxing == Some(Unary::BoxInt64) => self.unary(Unary::UnboxInt64, word),
                Ty::Int => self.unary(Unary::Untag, word),
                Ty::Float => self.unary(Unary::UnboxFloat, word),
            })
            .collect()
    }

    fn bind(
        &mut self,
        state: &State,
        id: NodeId,
        word: Ref,
        words: &mut [Option<Ref>],
        advisor: &mut dyn Advisor,
    ) {
        match (words[id.0 as usize].replace(word), state.node(id)) {
            (Some(_), _) => {}
            (_, Node::Constant(_, constant)) => {
                assert_eq!(
                    self.builder.bits(word),
                    Some(self.objects.read(constant)),
                    "the state fits"
                )
            }
            (_, Node::Virtual(form, first)) => {
                let fields = self.as_virtual(word).expect("the state fits").1.to_vec();
                for (&node, field) in state.fields_of(form, first).iter().zip(fields) {
                    self.bind(state, node, field, words, advisor);
                }
            }
            (_, node) => self.require(word, node.known(), advisor),
        }
    }
}
