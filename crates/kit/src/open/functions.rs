//! Making, starting and calling procedures.

use rustc_hash::FxHashSet;
use tenter_roger::open::{Action, End, Operand, Role};
use tenter_vm::Signature;

use super::Result;
use super::exits::Destination;
use super::expand::{Application, Expander};
use super::unit::{Module, Owner, Start, State};
use super::values::operator;
use crate::rules::RuleId;
use crate::rules::matching::Place;
use crate::term::{Few, Shape, Symbol, Term, Terms};

const MAX_PARAMETERS: i64 = 20_000;

impl Expander<'_> {
    /// Writes the procedure's body, and gives its result.
    pub(super) fn start(&mut self) -> Result<Term> {
        let (pending, place) = (self.pending, self.pending.place);
        let parameters: Few =
            (0..pending.parameters).map(|_| self.new_value(Role::Temporary).1).collect();
        match pending.start {
            Start::File { term, runs_once } => {
                self.out.procedure.runs_once = runs_once;
                self.owner = Owner { node: self.state.terms.origin(term), depth: 0 };
                let Module { file, has_run, .. } = pending.unit.module(term);
                if file.is_imported {
                    self.perform(Action::Store(has_run.clone()), &[Operand::Boolean(true)], place);
                }
                self.apply(Application::new(self.guest.language.dynamics.entry, &[term], place))
            }
            Start::Function { block, ref held, owner, .. } => {
                self.owner = owner;
                for (&term, index) in held.iter().zip(0..) {
                    let value = self.compute(Action::Held(index), &[], place);
                    let register = self.operand(value, place)?.register();
                    self.held.extend(register.map(|register| (term, register)));
                }
                let parameters = self.state.terms.list(&parameters, Terms::NIL);
                self.expand(block, &[parameters], place)
            }
            Start::Nested { block, owner, frames } => {
                self.owner = owner;
                let own = self.start_nested(frames, &parameters, place)?;
                let parameters = self.state.terms.list(own, Terms::NIL);
                self.expand(block, &[parameters], place)
            }
            Start::Routine(rule) => self.inline(Application::new(rule, &parameters, place)),
            Start::Site(rule, node) => self.apply(Application::new(rule, &[node], place)),
            Start::Host(primitive) => {
                let list = self.operands(&parameters, place)?;
                Ok(self.compute(Action::HostOnList(primitive), &list, place))
            }
            Start::FaultHandler(rule) => {
                let kind = self.operate(operator("head"), &parameters, place)?;
                let message = self.operate(operator("tail"), &parameters, place)?;
                self.apply(Application::new(rule, &[kind, message], place))?;
                self.operate(operator("fail"), &[message], place)
            }
            Start::StaticErrors(rule, errors) => {
                self.apply(Application::new(rule, &[errors], place))?;
                let status = self.state.terms.count(1);
                self.operate(operator("exit"), &[status], place)
            }
        }
    }

    /// The run-time values that a block can reach.
    fn values_in(&mut self, block: Term) -> Few {
        let (mut values, mut pending, mut seen) = (Few::new(), vec![block], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if self.state.terms.is_ground(term) || !seen.insert(term) {
                continue;
            }
            match self.shape(term) {
                Shape::Value(_) | Shape::Mutable(_) => values.push(term),
                Shape::Block(index) => pending.extend(self.state.block(index).1.iter().flatten()),
                Shape::Cons(head, tail) => pending.extend([tail, head]),
                Shape::Apply(_, children) => pending.extend(self.state.terms.children(children)),
                _ => {}
            }
        }
        self.state.terms.charge(seen.len());
        values
    }

    fn signature(&self, parameters: Term, place: Place) -> Result<Signature> {
        let terms = &self.state.terms;
        let (style, count) = match self.shape(parameters) {
            Shape::Apply(name, children) => {
                (terms.name(name), terms.children(children).first().copied())
            }
            _ => ("Exactly", Some(parameters)),
        };
        match (style, count.map(|count| self.shape(count))) {
            (
                "Exactly" | "AtLeast" | "UpTo" | "Any",
                Some(Shape::Int(count @ 0..=MAX_PARAMETERS)),
            ) => Ok(Signature {
                parameters: count as u16,
                rest: matches!(style, "AtLeast" | "Any"),
                is_lenient: matches!(style, "UpTo" | "Any"),
                promotes_closure: true,
                ..Signature::default()
            }),
            _ => {
                let wanted =
                    "a number of parameters up to 20000, alone or in `AtLeast`, `UpTo` or `Any`";
                Err(self.misuse(wanted, parameters, place))
            }
        }
    }

    pub(super) fn function(
        &mut self,
        [node, name, parameters, block]: [Term; 4],
        place: Place,
    ) -> Result<Term> {
        self.block_index(block, place)?;
        let held = self.values_in(block);
        let State { terms, graph, captures, .. } = &*self.state;
        let owner = Owner { node: terms.origin(node), depth: self.owner.depth + 1 };
        let frame = owner.node.and_then(|node| graph.frame_of(node));
        let mut free =
            frame.and_then(|frame| captures.free.get(&frame)).cloned().unwrap_or_default();
        let span = terms.span(node);
        let too_many = |_| self.fault(place, "this function holds too many values");
        let signature = Signature {
            name: terms.name(self.string(name, place)?).to_owned(),
            captures: Some(held.len().try_into().map_err(too_many)?),
            hidden: span.is_none_or(|span| self.pending.unit.is_of_definition(span)),
            is_builtin: matches!(self.shape(node), Shape::Apply(name, _) if span.is_none() && terms.name(name) == "BuiltIn"),
            span,
            ..self.signature(parameters, place)?
        };
        free.iter().try_for_each(|&id| self.claim(id, place))?;
        let variables = free.iter().map(|&id| self.shared_variable(id)).collect();
        free.sort_unstable();
        let operands = self.operands(&held, place)?;
        let start = Start::Function { block, held, owner, free };
        let mut function = self.pending.unit.function_at(place.program, signature, start);
        function.free = variables;
        self.has_functions = true;
        Ok(self.compute(Action::Closure(Box::new(function)), &operands, place))
    }

    /// `all` is the callee, a list of arguments, and perhaps several more as one value.
    pub(super) fn call(&mut self, all: &[Term], is_tail: bool, place: Place) -> Result<Term> {
        let mut operands = self.list_of_operands(all[1], place)?;
        let action = self.callee(all[0], &mut operands, place)?;
        operands.extend(self.operands(&all[2..], place)?);
        let action = match (action, all.len()) {
            (action, 2) => action,
            (Action::Call, _) => Action::CallSpreading,
            _ => return Err(self.misuse("a function, to give several values to", all[0], place)),
        };
        if is_tail && !self.is_protected() {
            self.perform(action, &operands, place);
            return Ok(self.close(End::TailCall));
        }
        let result = self.compute(action, &operands, place);
        if is_tail { self.leave(Destination::Caller, result, place) } else { Ok(result) }
    }

    pub(super) fn call_routine(
        &mut self,
        rule: RuleId,
        arguments: &[Term],
        place: Place,
    ) -> Result<Term> {
        let operands = self.operands(arguments, place)?;
        let routine = self.guest.routine(self.runtime, rule, arguments.len())?;
        Ok(self.compute(Action::CallRoutine(routine), &operands, place))
    }

    pub(super) fn call_host(&mut self, name: Term, arguments: Term, place: Place) -> Result<Term> {
        let name = self.state.terms.shared_name(self.string(name, place)?);
        let operands = self.list_of_operands(arguments, place)?;
        if let Some(primitive) = self.guest.host_function(&name) {
            return Ok(self.compute(Action::Host(primitive), &operands, place));
        }
        let message = self.state.terms.text(&format!("the host has no function `{name}`"));
        self.operate(operator("fail"), &[message], place)
    }

    pub(super) fn run_import(&mut self, name: Term, place: Place) -> Result<Term> {
        let file = self.state.graph.attached(&self.state.terms, name, Symbol::IMPORTED);
        let file =
            file.ok_or_else(|| self.misuse("a name that the scope rules `import`", name, place))?;
        let unit = &self.pending.unit;
        let has_run = self.compute(Action::Load(unit.module(file).has_run.clone()), &[], place);
        self.choose(has_run, place, |this, has_run| {
            if !has_run {
                let top_level = unit.imported_top_level(file, this.runtime)?;
                this.perform(Action::CallRoutine(top_level), &[], place);
            }
            Ok(this.nothing)
        })
    }
}
