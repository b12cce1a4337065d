//! Applies rules, to write one procedure.
//!
//! A run-time primitive writes its line where it is called, so effects happen in the order of the
//! rule's text. A block is expanded wherever it is asked for, with the variables of where it stands.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tenter_roger::open::{Operand, Procedure, Register};
use tenter_source::{Diagnostic, Span};
use tenter_vm::{Fault, Runtime};

use super::exits::Exits;
use super::unit::{BoundBlock, Owner, Pending, State};
use super::writer::Writer;
use super::{BlockIndex, Guest, Result};
use crate::rules::check::counted;
use crate::rules::functions::{self, Misuse};
use crate::rules::matching::{Matcher, Place, no_case, taken_apart, too_much_work};
use crate::rules::{Action, Author, Block, Call, Callee, Expr, Form, RuleId, Rules, Statement};
use crate::scopes::DeclarationId;
use crate::term::{Few, Shape, Symbol, Term, Terms};

const MAX_CALL_DEPTH: usize = 100_000;
/// Enough for one rule whose expressions are nested to the limit.
const STACK_RESERVE: usize = 512 << 10;
const STACK_SEGMENT: usize = 8 << 20;
const WORK_PER_CALL: usize = 4;

/// What the statements of a case or a block are expanded in. Its variables are the last ones.
#[derive(Clone, Copy)]
pub(super) struct Environment {
    pub base: usize,
    author: Author,
    called_at: Place,
}

impl Environment {
    /// What goes wrong in the library is shown where the language called it.
    pub fn place(&self, definition: Span) -> Place {
        match self.author {
            Author::Language => Place { definition, ..self.called_at },
            Author::Library => self.called_at,
        }
    }
}

pub(super) struct Application {
    pub rule: RuleId,
    pub parameters: Few,
    pub arguments: Few,
    pub place: Place,
}

impl Application {
    pub fn new(rule: RuleId, arguments: &[Term], place: Place) -> Application {
        Application { rule, parameters: Few::new(), arguments: arguments.into(), place }
    }
}

pub(super) struct Expander<'a> {
    pub pending: &'a Pending,
    pub guest: &'a Guest,
    pub rules: &'a Rules,
    pub state: &'a mut State,
    pub runtime: &'a mut Runtime,
    pub out: Writer,
    /// What a statement with no value gives.
    pub nothing: Term,
    pub null: Term,
    pub owner: Owner,
    /// The variables of the program that no other function uses.
    pub locals: FxHashMap<DeclarationId, Register>,
    /// The values of outer procedures that the closure holds.
    pub held: FxHashMap<Term, Register>,
    pub exits: Exits,
    pub link: Option<super::nested::Link>,
    /// Whether terms that are made here will be needed later.
    pub has_functions: bool,
    pub variables: Vec<Option<Term>>,
    /// Where variables are put while patterns are being matched.
    matched: Vec<Option<Term>>,
    depth: usize,
}

impl<'a> Expander<'a> {
    pub fn new(pending: &'a Pending, state: &'a mut State, runtime: &'a mut Runtime) -> Self {
        let guest = &*pending.unit.guest;
        let (owner, locals, held, exits, variables, matched) = Default::default();
        Expander {
            pending,
            guest,
            rules: &guest.language.dynamics.rules,
            nothing: state.terms.apply(Symbol::TUPLE, &[]),
            null: state.terms.add(Shape::Null),
            state,
            runtime,
            out: Writer::new(),
            owner,
            locals,
            held,
            exits,
            link: None,
            has_functions: false,
            variables,
            matched,
            depth: 0,
        }
    }

    /// Also tells whether it makes functions.
    pub fn procedure(mut self) -> Result<(Procedure, bool)> {
        let result = self.start()?;
        let result = self.as_operand(result, self.pending.place)?.unwrap_or(Operand::Null);
        self.require_labels_placed()?;
        Ok((self.out.finish(result), self.has_functions))
    }

    pub fn shape(&self, term: Term) -> Shape {
        self.state.terms.shape(term)
    }

    pub fn fault(&self, place: Place, message: &str) -> Fault {
        match self.pending.unit.is_without_program() {
            true => Diagnostic::at(place.definition, message).into(),
            false => place.fault(message, &self.runtime.sources).into(),
        }
    }

    pub fn misuse(&self, wanted: &'static str, found: Term, place: Place) -> Fault {
        self.refuse(Misuse { wanted, found }, place)
    }

    pub fn refuse(&self, misuse: Misuse, place: Place) -> Fault {
        self.fault(place, &misuse.message(&self.state.terms))
    }

    pub fn string(&self, term: Term, place: Place) -> Result<Symbol> {
        functions::string(term, &self.state.terms).map_err(|misuse| self.refuse(misuse, place))
    }

    fn nested(
        &mut self,
        place: Place,
        work: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        if self.depth == MAX_CALL_DEPTH {
            let rule = self.runtime.sources.locate(place.definition);
            let message = format!(
                "this is nested too deeply, or the rule at {rule} never ends: \
                 rules call each other at most {MAX_CALL_DEPTH} deep"
            );
            return Err(Diagnostic::at(place.program, message).into());
        }
        self.depth += 1;
        let base = self.variables.len();
        let result = stacker::maybe_grow(STACK_RESERVE, STACK_SEGMENT, || work(self));
        self.variables.truncate(base);
        self.depth -= 1;
        result
    }

    fn charge_call(&mut self, place: Place) -> Result<()> {
        self.state.terms.charge(WORK_PER_CALL);
        match self.state.terms.exhausted() {
            true => Err(self.fault(place, &too_much_work(&self.state.terms))),
            false => Ok(()),
        }
    }

    pub fn apply(&mut self, application: Application) -> Result<Term> {
        let Application { rule, ref arguments, place, .. } = application;
        match self.rules.cases_of(rule).next() {
            None => self.primitive(rule, arguments, place),
            Some(case) if case.is_routine && case.patterns.len() == arguments.len() => {
                self.call_routine(rule, arguments, place)
            }
            Some(_) => self.inline(application),
        }
    }

    /// Expands a rule's body here, also if it is a routine. A rule that it ends with takes no depth.
    pub fn inline(&mut self, mut application: Application) -> Result<Term> {
        self.nested(application.place, |this| {
            loop {
                this.charge_call(application.place)?;
                let (body, environment) = this.enter(&application)?;
                let Some((Statement { action: Action::Evaluate(last), .. }, front)) =
                    body.split_last()
                else {
                    return this.statements(body, environment);
                };
                this.statements(front, environment)?;
                let Form::Call(call) = &last.form else { return this.evaluate(last, environment) };
                application = this.application(call, last.span, environment)?;
                this.variables.truncate(environment.base);
                if this.rules.cases_of(application.rule).next().is_none_or(|it| it.is_routine) {
                    return this.apply(application);
                }
            }
        })
    }

    /// Chooses a case, and binds its patterns' variables.
    fn enter(&mut self, application: &Application) -> Result<(&'a [Statement], Environment)> {
        let Application { rule, ref parameters, ref arguments, place } = *application;
        let rules = self.rules;
        self.matched.clear();
        let Ok(case) = self.matcher().choose(rules, rule, parameters, arguments) else {
            return Err(self.fault(place, &no_case(rule, arguments, &self.state.terms)));
        };
        let base = self.variables.len();
        self.variables.extend_from_slice(&self.matched);
        let outside = if self.pending.unit.is_without_program()
            && (case.author == Author::Language || case.is_routine)
        {
            case.span
        } else {
            place.program
        };
        let program = taken_apart(case, arguments, &self.state.terms).unwrap_or(outside);
        Ok((
            &case.body,
            Environment { base, author: case.author, called_at: Place { program, ..place } },
        ))
    }

    fn matcher(&mut self) -> Matcher<'_> {
        let State { terms, graph, .. } = self.state;
        Matcher { terms, graph, can_wait: false, variables: &mut self.matched }
    }

    /// Gives the last one's value.
    fn statements(&mut self, all: &[Statement], environment: Environment) -> Result<Term> {
        let mut value = self.nothing;
        for statement in all {
            value = self.nothing;
            match &statement.action {
                Action::Evaluate(expression) => value = self.evaluate(expression, environment)?,
                Action::Equate(pattern, source) => {
                    let term = self.evaluate(source, environment)?;
                    self.bind(pattern, term, environment)?;
                }
                Action::Assign(slot, source) => {
                    let term = self.evaluate(source, environment)?;
                    self.assign(environment.base + slot.0, term, environment.place(source.span))?;
                }
                Action::Declare(_) => unreachable!("format 2 has no `!`"),
            }
        }
        Ok(value)
    }

    fn bind(&mut self, pattern: &Expr, term: Term, environment: Environment) -> Result<()> {
        if let Form::Variable(slot) = pattern.form {
            self.variables[environment.base + slot.0] = Some(term);
            return Ok(());
        }
        self.matched.clear();
        self.matched.extend_from_slice(&self.variables[environment.base..]);
        if self.matcher().matches(pattern, term).is_err() {
            let message = format!("this pattern does not match {}", self.state.terms.brief(term));
            return Err(self.fault(environment.place(pattern.span), &message));
        }
        self.variables[environment.base..].copy_from_slice(&self.matched);
        Ok(())
    }

    pub fn evaluate(&mut self, expression: &Expr, environment: Environment) -> Result<Term> {
        let place = environment.place(expression.span);
        match &expression.form {
            &Form::Constant(term) => Ok(term),
            Form::Variable(slot) => match self.variables[environment.base + slot.0] {
                Some(term) => self.read(term, place),
                None => Err(self.fault(place, "this is not bound yet")),
            },
            Form::Call(call) => {
                let application = self.application(call, expression.span, environment)?;
                self.apply(application)
            }
            Form::Group(statements) => {
                let before = SmallVec::<[_; 16]>::from_slice(&self.variables[environment.base..]);
                let value = self.statements(statements, environment)?;
                self.variables[environment.base..].copy_from_slice(&before);
                Ok(value)
            }
            Form::Control(control, parts) => self.control(*control, parts, environment, place),
            Form::Block(block) => Ok(self.bind_block(block, environment)),
            _ => self.construct(expression, environment, place),
        }
    }

    fn construct(
        &mut self,
        expression: &Expr,
        environment: Environment,
        place: Place,
    ) -> Result<Term> {
        let parts = expression.children().map(|child| self.evaluate(child, environment));
        let mut parts = parts.collect::<Result<Few>>()?;
        Ok(match &expression.form {
            &Form::Apply(name, _) => self.state.terms.apply(name, &parts),
            Form::List(_, tail) => {
                let tail = tail.as_ref().and_then(|_| parts.pop()).unwrap_or(Terms::NIL);
                if !matches!(self.shape(tail), Shape::Nil | Shape::Cons(..)) {
                    return Err(self.misuse("a list after `|`", tail, place));
                }
                self.state.terms.list(&parts, tail)
            }
            Form::At(_) if self.state.terms.is_ground(parts[0]) => {
                self.state.terms.with_origin_of(parts[0], parts[1])
            }
            Form::At(_) => return Err(self.misuse("a compile-time term", parts[0], place)),
            _ => unreachable!("the checker refuses a pattern here"),
        })
    }

    pub fn application(
        &mut self,
        call: &Call,
        span: Span,
        environment: Environment,
    ) -> Result<Application> {
        let mut arguments = Few::new();
        for argument in &call.arguments {
            arguments.push(self.evaluate(argument, environment)?);
        }
        let mut parameters = Few::new();
        for &callee in &call.rules {
            parameters.extend(match callee {
                Callee::Named(rule) => Some(self.state.terms.add(Shape::Rule(rule))),
                Callee::Parameter(slot) => self.variables[environment.base + slot.0],
            });
        }
        let (rule, place) = (self.rule(call.callee, environment), environment.place(span));
        Ok(Application { rule, parameters, arguments, place })
    }

    fn rule(&self, callee: Callee, environment: Environment) -> RuleId {
        callee.rule(|slot| self.variables[environment.base + slot.0], &self.state.terms)
    }

    fn bind_block(&mut self, block: &Rc<Block>, environment: Environment) -> Term {
        let State { blocks, outer_values, terms, .. } = self.state;
        let (index, first) = (BlockIndex(blocks.len() as u32), outer_values.len());
        outer_values
            .extend(block.outer.iter().map(|slot| self.variables[environment.base + slot.0]));
        blocks.push(BoundBlock { block: block.clone(), first, called_at: environment.called_at });
        terms.add(Shape::Block(index))
    }

    pub fn block_index(&self, term: Term, place: Place) -> Result<BlockIndex> {
        let Shape::Block(index) = self.shape(term) else {
            return Err(self.misuse("a block, as `{ ... }`", term, place));
        };
        Ok(index)
    }

    pub fn expand(&mut self, block: Term, arguments: &[Term], place: Place) -> Result<Term> {
        self.expand_at(None, block, arguments, place)
    }

    /// With a span, the block's code is located there.
    pub fn expand_at(
        &mut self,
        span: Option<Span>,
        block: Term,
        arguments: &[Term],
        place: Place,
    ) -> Result<Term> {
        let index = self.block_index(block, place)?;
        self.charge_call(place)?;
        self.nested(place, |this| {
            let (bound, values) = this.state.block(index);
            let (block, base) = (bound.block.clone(), this.variables.len());
            let called_at =
                Place { program: span.unwrap_or(bound.called_at.program), ..bound.called_at };
            let environment = Environment { base, author: block.author, called_at };
            this.variables.resize(base + block.slots, None);
            block
                .outer
                .iter()
                .zip(values)
                .for_each(|(slot, &it)| this.variables[base + slot.0] = it);
            if !block.patterns.is_empty() && block.patterns.len() != arguments.len() {
                let (wanted, given) = (counted(block.patterns.len(), "argument"), arguments.len());
                let place = environment.place(block.patterns[0].span);
                return Err(this.fault(place, &format!("this block takes {wanted}, not {given}")));
            }
            for (pattern, &term) in block.patterns.iter().zip(arguments) {
                this.bind(pattern, term, environment)?;
            }
            this.statements(&block.body, environment)
        })
    }
}
