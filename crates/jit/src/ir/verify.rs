//! Checks a trace before it becomes machine code. The rules:
//!
//! 1. **Form.** The last instruction, and no other, ends the trace. An instruction has a result and
//!    an exit just where its operation calls for them. `assume` stands first in a section.
//! 2. **Definitions.** A word is defined once, before its uses and after the latest label.
//! 3. **Types.** Operands, results, arguments and leaves have the types that their places demand.
//! 4. **States.** Slots are in order, every reference is in range, what only the frame has is saved,
//!    and each leaf that restoring needs is marked as needed, and so is defined.
//! 5. **New objects** are filled before any exit, poll, helper or jump can see the heap.
//! 6. **Debt.** No path goes to an exit or version with more debt than its state declares, nor has
//!    more than [`Debt::MAX`]. A return has none, and a root starts with the most.
//!    Side traces and labels start from the declared debt, so these local checks bound every path.
//! 7. **Limits.** A native call of a version comes after a stack check, and a jump back into the
//!    same trace after a poll or stack check, so that it can be interrupted.
//!
//! It works out debts by itself, and shares no code with the optimiser that places the polls.

use std::fmt;

use tenter_heap::Form;

use super::names::Constant;
use super::ops::{Cell, Place, Test, Ty, Unary};
use super::print::{Detail, Printer};
use super::state::{Debt, Node, NodeId, State};
use super::trace::{
    CallOffset, ExitRole, Instr, Op, Operand, Reach, Ref, Snapshot, Start, Trace, Version,
    VersionId,
};

/// A broken rule.
#[derive(Debug)]
pub(crate) struct Violation {
    /// Of the instruction.
    pub index: usize,
    pub problem: String,
    listing: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Violation { index, problem, listing } = self;
        write!(f, "the trace is malformed at instruction {index}: {problem}\n{listing}")
    }
}

type Verdict = Result<(), String>;

macro_rules! require {
    ($condition:expr, $($problem:tt)*) => {
        if !$condition {
            return Err(format!($($problem)*));
        }
    };
}

pub(crate) fn verify(trace: &Trace) -> Result<(), Violation> {
    let mut verifier = Verifier {
        trace,
        scopes: vec![None; trace.words.len()],
        scope: 0,
        debt: Debt::NONE,
        is_stack_checked: false,
        starts_section: true,
        unfilled: Vec::new(),
        labels: Vec::new(),
    };
    let mut index = 0;
    let verdict = verifier.start().and_then(|()| {
        trace.code.iter().enumerate().try_for_each(|(at, instr)| {
            index = at;
            verifier.instruction(instr, at + 1 == trace.code.len())
        })
    });
    verdict.map_err(|problem| {
        let printer = Printer::new(trace, Detail::Full);
        let line = |(at, instr): (usize, &Instr)| format!("{at:3} {}\n", printer.instr(instr));
        // The printer follows a state's references, so it is kept from one that has a bad one.
        let mut listing = String::new();
        if problem != BAD_REFERENCE {
            listing = printer.heading();
            listing.extend(trace.code.iter().enumerate().take(index + 1).map(line));
        }
        Violation { index, problem, listing }
    })
}

const BAD_REFERENCE: &str = "a state refers to a node, field or leaf that it does not have";

struct Verifier<'t> {
    trace: &'t Trace,
    /// For each word: how many labels came before its definition.
    scopes: Vec<Option<u32>>,
    scope: u32,
    debt: Debt,
    is_stack_checked: bool,
    starts_section: bool,
    /// Each new object that has fields left to fill, with those.
    unfilled: Vec<(Ref, Vec<u64>)>,
    /// The labels so far, and whether an interrupt has been looked for since each.
    labels: Vec<(VersionId, bool)>,
}

impl Verifier<'_> {
    fn start(&mut self) -> Verdict {
        require!(!self.trace.code.is_empty(), "it has no instructions");
        match &self.trace.start {
            Start::Root => self.debt = Debt::MAX,
            Start::Side { state, inputs } => {
                check_state(state, inputs.len())?;
                for (leaf, ty) in state.leaves() {
                    inputs[leaf.index()].map_or(Ok(()), |input| self.define(input, ty))?;
                }
                let has_all = state.needed_leaves().all(|leaf| inputs[leaf.index()].is_some());
                require!(has_all, "a leaf that is needed has no input");
                (self.debt, self.is_stack_checked) = (state.debt, state.is_stack_checked);
            }
        }
        Ok(())
    }

    fn define(&mut self, word: Ref, ty: Ty) -> Verdict {
        let is_new = self.trace.words[word.index()].constant.is_none()
            && self.scopes[word.index()].replace(self.scope).is_none();
        require!(is_new, "a word is defined twice");
        self.has_type(word, ty)
    }

    fn has_type(&self, word: Ref, wanted: Ty) -> Verdict {
        let found = self.trace.ty(word);
        require!(found == wanted, "a word of type {found:?} stands for one of type {wanted:?}");
        Ok(())
    }

    fn instruction(&mut self, instr: &Instr, is_last: bool) -> Verdict {
        let Instr { op, result, exit, .. } = instr;
        require!(op.ends_trace() == is_last, "the last instruction, and only that, must end it");
        let mut is_defined = true;
        instr.for_each_use(|word| {
            is_defined &= self.trace.words[word.index()].constant.is_some()
                || self.scopes[word.index()] == Some(self.scope);
        });
        require!(is_defined, "a word is used that has not been defined since the latest label");

        let ty = self.types(op)?;
        require!(ty.is_some() == result.is_some(), "a result is missing or out of place");
        let role = exit.as_ref().map(|exit| exit.departure.role);
        require!(self.roles(op).contains(&role), "an exit is missing, or has the wrong role");
        if exit.is_some() || op.ends_trace() || matches!(op, Op::Label { .. }) {
            require!(self.unfilled.is_empty(), "a new object has a field that is not filled");
        }
        exit.as_ref().map_or(Ok(()), |exit| self.exit(exit, op))?;
        result.zip(ty).map_or(Ok(()), |(result, ty)| self.define(result, ty))?;
        self.effects(op, *result)?;
        require!(self.debt <= Debt::MAX, "too much is allocated or logged before a poll");
        Ok(())
    }

    fn roles(&self, op: &Op) -> &'static [Option<ExitRole>] {
        match op {
            Op::Guard(..) | Op::Checked(..) => &[Some(ExitRole::Guard)],
            Op::Exit => &[Some(ExitRole::Guard), Some(ExitRole::Continuation)],
            Op::Call(..) => &[Some(ExitRole::HelperFailed)],
            Op::Poll | Op::CheckStack => &[Some(ExitRole::Limit)],
            Op::Assume(_) if self.scope > 0 => &[Some(ExitRole::Retired)],
            _ if is_call(op) => &[Some(ExitRole::Continuation)],
            _ => &[None],
        }
    }

    /// Checks the operands, and gives the type of the result.
    fn types(&self, op: &Op) -> Result<Option<Ty>, String> {
        let slot_type =
            |slot| if self.trace.raw_slots.contains(slot) { Ty::Int } else { Ty::Value };
        let arithmetic = |op: super::Binary, a: Ref, b: Ref| {
            let (a, b) = (self.trace.ty(a), self.trace.ty(b));
            require!(op.accepts(a, b), "{op:?} does not take the types {a:?} and {b:?}");
            Ok(Some(a))
        };
        match *op {
            Op::LoadSlot(ref slot) => Ok(Some(slot_type(slot))),
            Op::StoreSlot(ref slot, value) => self.has_type(value, slot_type(slot)).map(|()| None),
            Op::Unary(op, a) => self.has_type(a, op.signature().0).map(|()| Some(op.signature().1)),
            Op::Binary(op, a, b) => arithmetic(op, a, b),
            Op::Checked(op, a, b) => arithmetic(op.wrapping(), a, b),
            Op::Flag(test, _) => self.test(test).map(|()| Some(Ty::Value)),
            Op::Guard(test, _) => self.test(test).map(|()| None),
            Op::Load(place) => self.place(place).map(|()| Some(place.access.cell.ty())),
            Op::Store { place, value, barrier } => {
                let is_in_heap = matches!(place.access.cell, Cell::Pair | Cell::Field);
                require!(is_in_heap || !barrier, "only a store of a value into the heap is logged");
                let is_read_only = matches!(place.access.cell, Cell::Probe | Cell::Object);
                require!(!is_read_only, "the cell can only be loaded");
                self.place(place).and(self.has_type(value, place.access.cell.ty())).map(|()| None)
            }
            Op::Allocate(_) => Ok(Some(Ty::Value)),
            Op::Call(_, _, ref arguments) => {
                let has_float = arguments.iter().any(|&it| self.trace.ty(it) == Ty::Float);
                require!(!has_float, "a helper takes only values and raw integers");
                Ok(Some(Ty::Value))
            }
            Op::Dispatch { target: a, .. } | Op::Return(a) => {
                self.has_type(a, Ty::Value).map(|()| None)
            }
            Op::Label { ref version, ref arguments, .. }
            | Op::Jump { ref version, ref arguments, .. } => {
                check_state(&version.state, arguments.len())?;
                for (leaf, ty) in version.state.leaves() {
                    arguments[leaf.index()].map_or(Ok(()), |word| self.has_type(word, ty))?;
                }
                Ok(None)
            }
            Op::Poll | Op::CheckStack | Op::Assume(_) | Op::Transfer(_) | Op::Exit => Ok(None),
        }
    }

    fn test(&self, test: Test<Ref>) -> Verdict {
        match test {
            Test::Is(a, _) | Test::IsInt64(a) | Test::HasShape(a, _) | Test::HasClass(a, _) => {
                self.has_type(a, Ty::Value)
            }
            Test::Int(_, a, b) => {
                let ty = if self.trace.ty(a) == Ty::Value { Ty::Value } else { Ty::Int };
                self.has_type(a, ty).and(self.has_type(b, ty))
            }
            Test::Float(_, a, b) => self.has_type(a, Ty::Float).and(self.has_type(b, Ty::Float)),
        }
    }

    fn place(&self, Place { object, index, access }: Place<Ref>) -> Verdict {
        let base = if access.cell == Cell::Word { Ty::Int } else { Ty::Value };
        self.has_type(object, base).and(self.has_type(index, Ty::Int))
    }

    fn exit(&self, Snapshot { departure, leaves }: &Snapshot, op: &Op) -> Verdict {
        let state = &*departure.state;
        check_state(state, leaves.len())?;
        let is_in_range = |(Operand::Node(id) | Operand::Raw(id)): Operand| {
            ((id.0 as usize) < state.nodes.len()).then_some(())
        };
        let learned = departure.learned.map(|(test, _)| test.try_map(is_in_range));
        require!(learned.is_none_or(|test| test.is_some()), "{BAD_REFERENCE}");
        for (leaf, ty) in state.leaves() {
            self.has_type(leaves[leaf.index()].value, ty)?;
        }
        let mut words: Vec<u32> = leaves.iter().map(|leaf| leaf.value.0).collect();
        words.sort_unstable();
        let is_distinct = words.windows(2).all(|pair| pair[0] != pair[1])
            && words.iter().all(|&word| self.trace.words[word as usize].constant.is_none());
        require!(is_distinct, "a leaf is a constant, or has the word of another");
        require!(
            self.is_stack_checked || !state.is_stack_checked,
            "the stack has not been checked"
        );
        if is_call(op) {
            // The callee computes the leaf, and returns with no debt.
            require!(leaves.len() == 1, "only the result may be a leaf after a call");
            return Ok(());
        }
        let has_all = state.needed_leaves().all(|leaf| leaves[leaf.index()].needed);
        require!(has_all, "a leaf that restoring needs is not marked as needed");
        self.owes_at_most(state.debt, "an exit")
    }

    fn owes_at_most(&self, allowed: Debt, target: impl fmt::Display) -> Verdict {
        require!(
            self.debt <= allowed,
            "a poll is missing: {target} allows a debt of {}, but is reached with {}",
            allowed.0,
            self.debt.0
        );
        Ok(())
    }

    fn effects(&mut self, op: &Op, result: Option<Ref>) -> Verdict {
        let starts_section = std::mem::take(&mut self.starts_section);
        match *op {
            Op::Unary(Unary::BoxFloat, _) => self.debt += Debt::BOXED_FLOAT,
            Op::Unary(Unary::BoxInt64, _) => self.debt += Debt::BOXED_INT64,
            Op::Call(..) => self.debt += Debt::HELPER,
            Op::Allocate(form) => self.allocate(form, result),
            Op::Store { place, barrier, .. } => {
                self.debt += if barrier { Debt::LOGGED_STORE } else { Debt::NONE };
                self.fill(place);
            }
            Op::Poll | Op::CheckStack => {
                self.labels.iter_mut().for_each(|(_, has_looked)| *has_looked = true);
                match op {
                    Op::Poll => self.debt = Debt::NONE,
                    _ => self.is_stack_checked = true,
                }
            }
            Op::Assume(_) => require!(starts_section, "`assume` must stand first in a section"),
            Op::Label { ref version, ref arguments, ref parameters, call } => {
                self.enter(version, call)?;
                self.label(version, arguments, parameters)?;
            }
            Op::Jump { ref version, ref arguments, call } => {
                self.enter(version, call)?;
                let has_all =
                    (0..arguments.len()).all(|at| arguments[at].is_some() || !version.may_take(at));
                require!(has_all, "{} takes an argument that is left out", version.id);
                match self.labels.iter().find(|label| label.0 == version.id) {
                    Some(&(_, has_looked)) => require!(has_looked, "a loop cannot be interrupted"),
                    None => require!(version.reach == Reach::Shared, "{} is private", version.id),
                }
            }
            Op::Return(_) => self.owes_at_most(Debt::NONE, "a return")?,
            _ => {}
        }
        Ok(())
    }

    fn allocate(&mut self, form: Form, object: Option<Ref>) {
        self.debt += Debt::of_form(form);
        let fields: Vec<u64> = (0..form.fields() as u64).rev().collect();
        self.unfilled.extend(object.filter(|_| !fields.is_empty()).map(|it| (it, fields)));
    }

    fn fill(&mut self, place: Place<Ref>) {
        let Some(at) = self.unfilled.iter().rposition(|it| it.0 == place.object) else { return };
        let (fields, index) = (&mut self.unfilled[at].1, self.trace.words[place.index.index()]);
        if let Some(filled) =
            fields.iter().rposition(|&it| index.constant == Some(Constant::Bits(it)))
        {
            fields.remove(filled);
        }
        if fields.is_empty() {
            self.unfilled.remove(at);
        }
    }

    fn enter(&self, version: &Version, call: CallOffset) -> Verdict {
        require!(call.is_none() || self.is_stack_checked, "a call comes without a stack check");
        require!(!version.state.is_stack_checked, "a version may not count on a stack check");
        self.owes_at_most(version.state.debt, version.id)
    }

    fn label(
        &mut self,
        version: &Version,
        arguments: &[Option<Ref>],
        parameters: &[Ref],
    ) -> Verdict {
        require!(parameters.len() == arguments.len(), "parameters and arguments differ in number");
        self.scope += 1;
        for (leaf, ty) in version.state.leaves() {
            let (parameter, argument) = (parameters[leaf.index()], arguments[leaf.index()]);
            // A word may keep its name across a label.
            self.scopes[parameter.index()].take_if(|_| argument == Some(parameter));
            argument.map_or(Ok(()), |_| self.define(parameter, ty))?;
        }
        self.labels.push((version.id, false));
        (self.debt, self.is_stack_checked) = (version.state.debt, false);
        self.starts_section = version.reach == Reach::Shared;
        Ok(())
    }
}

fn is_call(op: &Op) -> bool {
    matches!(
        op,
        Op::Label { call: Some(_), .. }
            | Op::Jump { call: Some(_), .. }
            | Op::Dispatch { call: Some(_), .. }
    )
}

fn check_state(state: &State, leaves: usize) -> Verdict {
    let slots = state.slots.iter().map(|entry| entry.node);
    let loads = state.loads.iter().flat_map(|entry| [entry.object, entry.value]);
    let others = || state.fields.iter().copied().chain(loads.clone());
    let has_fields = |node: &Node| match *node {
        Node::Virtual(form, first) => first as usize + form.fields() <= state.fields.len(),
        _ => true,
    };
    let mut numbers: Vec<usize> = state.leaves().map(|(leaf, _)| leaf.index()).collect();
    numbers.sort_unstable();
    require!(
        slots.chain(others()).all(|NodeId(id)| (id as usize) < state.nodes.len())
            && state.nodes.iter().all(has_fields)
            && numbers.into_iter().eq(0..leaves),
        "{BAD_REFERENCE}"
    );
    require!(state.slots.is_sorted_by(|a, b| a.slot < b.slot), "a state's slots are out of order");
    let is_home = |id: NodeId| matches!(state.node(id), Node::Home(_));
    require!(
        state.slots.iter().all(|it| it.saved || !is_home(it.node)) && !others().any(is_home),
        "a value that only the frame has is needed elsewhere"
    );
    let is_virtual = |id: NodeId| matches!(state.node(id), Node::Virtual(..));
    require!(
        !state.slots.iter().any(|it| it.saved && is_virtual(it.node))
            && !state.loads.iter().any(|it| is_virtual(it.object)),
        "an object that has not been allocated is in memory"
    );
    require!(state.debt <= Debt::MAX, "a state declares too much debt");
    Ok(())
}
