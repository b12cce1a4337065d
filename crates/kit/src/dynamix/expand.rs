//! Applies Dynamix rules to a program.
//!
//! A quoted block is expanded after the body that holds it, so it sees all of that body's
//! variables. A call in a rule's last statement takes no depth, so lists can be of any length.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;
use tenter_roger::ast::Program;
use tenter_source::{Diagnostic, Sources, Span};

use super::code::{Code, Label, Line, Operand, Operands, Operation, Register};
use super::primitives::{Meaning, Primitive, Query};
use super::{Layout, Result};
use crate::Options;
use crate::dense::DenseMap;
use crate::rules::functions::Function;
use crate::rules::matching::{Matcher, Place, limit_work, no_case, taken_apart, too_much_work};
use crate::rules::{
    Action, Author, Call, Callee, Case, Expr, Form, RuleId, Rules, Slot, Statement,
};
use crate::scopes::{DeclarationId, Graph};
use crate::term::{Few, Shape, Symbol, Term, Terms};

const MAX_CALL_DEPTH: usize = 100_000;
/// Enough for one rule whose expressions are nested to the limit.
const STACK_RESERVE: usize = 512 << 10;
const STACK_SEGMENT: usize = 8 << 20;
const WORK_PER_CALL: usize = 4;
/// What stack traces call the code outside any procedure.
const TOP_LEVEL: &str = "top level";

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub rules: &'a Rules,
    pub layout: &'a Layout,
    pub entry: RuleId,
    pub tree: Term,
    pub span: Span,
    pub options: &'a Options,
    pub sources: &'a Sources,
}

/// What a case's statements are expanded in.
#[derive(Clone, Copy)]
struct Environment<'a> {
    case: &'a Case,
    /// Where its variables start.
    base: usize,
    called_at: Place,
}

impl Environment<'_> {
    /// What goes wrong in the library is shown where the language called it.
    fn place(&self, definition: Span) -> Place {
        match self.case.author {
            Author::Language => Place { definition, ..self.called_at },
            Author::Library => self.called_at,
        }
    }
}

struct Application {
    rule: RuleId,
    parameters: Few,
    arguments: Few,
    place: Place,
}

struct Quote<'a> {
    label: Label,
    body: &'a [Statement],
    span: Span,
    environment: Environment<'a>,
}

pub(super) struct Expander<'a> {
    pub input: Input<'a>,
    pub terms: &'a mut Terms,
    pub graph: Graph,
    pub code: Code,
    /// What a statement with no value gives.
    pub nothing: Term,
    /// The same from a rule that has jumped away. What uses it cannot be reached.
    pub jumped: Term,
    /// The label of each declaration that has one, and where it was first asked for.
    pub entries: FxHashMap<DeclarationId, (Label, Place)>,
    pub registers: FxHashMap<DeclarationId, Register>,
    /// The declarations whose slots have been given out.
    pub resolved: FxHashSet<DeclarationId>,
    /// The first block given for each key.
    pub shared: FxHashMap<Symbol, Label>,
    pub constructors: Option<FxHashSet<Symbol>>,
    primitives: &'a DenseMap<Symbol, Primitive>,
    variables: Vec<Option<Term>>,
    /// How many of those a quoted block may still need.
    kept_variables: usize,
    /// Where a case's variables are put while it is being chosen.
    matched: Vec<Option<Term>>,
    quotes: Vec<Quote<'a>>,
    depth: usize,
}

pub fn expand(input: Input, graph: Graph, terms: &mut Terms) -> crate::Result<Program> {
    limit_work(terms);
    let mut primitives = DenseMap::default();
    for (symbol, name) in terms.symbols().take(input.layout.definition_symbols) {
        *primitives.entry(symbol) = Primitive::named(name);
    }
    let mut expander = Expander {
        input,
        nothing: terms.apply(Symbol::TUPLE, &[]),
        jumped: terms.apply(Symbol::TUPLE, &[]),
        terms,
        graph,
        code: Code::default(),
        entries: FxHashMap::default(),
        registers: FxHashMap::default(),
        resolved: FxHashSet::default(),
        shared: FxHashMap::default(),
        constructors: None,
        primitives: &primitives,
        variables: Vec::new(),
        kept_variables: 0,
        matched: Vec::new(),
        quotes: Vec::new(),
        depth: 0,
    };
    expander.run().map_err(|fault| *fault)?;
    Ok(super::roger::program(expander.code, input.layout, terms))
}

impl<'a> Expander<'a> {
    fn run(&mut self) -> Result<()> {
        let Input { entry: rule, tree, span, rules, .. } = self.input;
        let main = self.code.label(Some(self.terms.symbol("main")));
        self.code.block(main).procedure = Some(self.terms.symbol(TOP_LEVEL));
        self.code.start(main);
        let place = Place { program: span, definition: rules.root };
        let (parameters, arguments) = (Few::new(), Few::from_slice(&[tree]));
        let result = self.apply(&mut Application { rule, parameters, arguments, place })?;
        let result = self.value(result, place).unwrap_or(Operand::Null);
        let control = self.code.value(Operation::CurrentControl, Operands::new(), span);
        let end =
            self.code.value(Operation::GetContinuation, smallvec![control, Operand::Int(0)], span);
        self.code.end(Operation::CallContinuation, smallvec![end, result], span);

        while let Some(Quote { label, body, span, environment }) = self.quotes.pop() {
            self.code.start(label);
            self.body(body, &environment)?;
            if self.code.is_open() {
                return Err(self.fault(environment.place(span), super::check::OPEN_BLOCK));
            }
        }
        let is_empty = |label: Label| self.code.blocks[label.0 as usize].forward.is_none();
        match self.entries.values().filter(|it| is_empty(it.0)).min_by_key(|it| it.0.0) {
            Some(&(_, place)) => Err(self.fault(place, "no `define` gives this `entry` a block")),
            None => Ok(()),
        }
    }

    /// Keeps the latest quoted block from being expanded, if this is its label.
    pub fn withdraw_quote(&mut self, label: Label) -> bool {
        self.quotes.pop_if(|quote| quote.label == label).is_some()
    }

    #[cold]
    pub fn fault(&self, place: Place, message: &str) -> Box<Diagnostic> {
        place.fault(message, self.input.sources).into()
    }

    pub fn operand_term(&mut self, operand: Operand) -> Term {
        self.terms.add(Shape::Operand(operand))
    }

    #[inline]
    fn apply(&mut self, application: &mut Application) -> Result<Term> {
        let result = match self.input.rules.has(application.rule) {
            true => self.descend(application)?,
            false => self.primitive(application)?,
        };
        Ok(if result == self.nothing && !self.code.is_open() { self.jumped } else { result })
    }

    fn descend(&mut self, application: &mut Application) -> Result<Term> {
        if self.depth == MAX_CALL_DEPTH {
            let rule = self.input.sources.locate(application.place.definition);
            let message = format!(
                "this is nested too deeply, or the rule at {rule} never ends: \
                 rules call each other at most {MAX_CALL_DEPTH} deep"
            );
            return Err(Diagnostic::at(application.place.program, message).into());
        }
        self.depth += 1;
        let base = self.variables.len();
        let result =
            stacker::maybe_grow(STACK_RESERVE, STACK_SEGMENT, || self.run_cases(application));
        self.variables.truncate(base.max(self.kept_variables));
        self.depth -= 1;
        result
    }

    fn run_cases(&mut self, application: &mut Application) -> Result<Term> {
        while self.input.rules.has(application.rule) {
            self.terms.charge(WORK_PER_CALL);
            self.require_work_left(application.place)?;
            let environment = self.enter(application)?;
            let Case { body, continuation, .. } = environment.case;
            if let Some((label, result)) = continuation {
                return self.with_continuation(*label, result.as_ref(), &environment);
            }
            let Some((call, span)) = body.last().and_then(|last| self.tail_call(last)) else {
                return self.body(body, &environment);
            };
            if body.len() > 1 {
                self.body(&body[..body.len() - 1], &environment)?;
            }
            *application = self.application(call, span, &environment)?;
            self.variables.truncate(environment.base.max(self.kept_variables));
        }
        self.primitive(application)
    }

    fn quote(&mut self, label: Label, body: &'a [Statement], span: Span, outer: &Environment<'a>) {
        self.kept_variables = self.kept_variables.max(outer.base + outer.case.variables.len());
        self.quotes.push(Quote { label, body, span, environment: *outer });
    }

    fn require_work_left(&self, place: Place) -> Result<()> {
        if self.terms.exhausted() {
            Err(self.fault(place, &too_much_work(self.terms)))
        } else {
            Ok(())
        }
    }

    fn tail_call(&self, last: &'a Statement) -> Option<(&'a Call, Span)> {
        let Action::Evaluate(expression) = &last.action else { return None };
        let is_return = |rule: RuleId| {
            let meaning = self.primitives.get(rule.name).map(|it| &it.meaning);
            matches!(meaning, Some(Meaning::Query(Query::Return))) && !self.input.rules.has(rule)
        };
        let result = match &expression.form {
            Form::Call(Call { callee: Callee::Named(rule), arguments, .. })
                if arguments.len() == 1 && is_return(*rule) =>
            {
                &arguments[0]
            }
            _ => expression,
        };
        match result {
            Expr { form: Form::Call(call), span } => Some((call, *span)),
            _ => None,
        }
    }

    /// Chooses a case, and binds its patterns' variables.
    fn enter(&mut self, application: &Application) -> Result<Environment<'a>> {
        let Application { rule, ref parameters, ref arguments, place } = *application;
        let (terms, graph, variables) = (&mut *self.terms, &self.graph, &mut self.matched);
        let mut matcher = Matcher { terms, graph, can_wait: false, variables };
        let Ok(case) = matcher.choose(self.input.rules, rule, parameters, arguments) else {
            return Err(self.fault(place, &no_case(rule, arguments, self.terms)));
        };
        let base = self.variables.len();
        self.variables.extend_from_slice(&self.matched);
        let program = taken_apart(case, arguments, self.terms);
        let called_at = Place { program: program.unwrap_or(place.program), ..place };
        Ok(Environment { case, base, called_at })
    }

    fn with_continuation(
        &mut self,
        slot: Slot,
        result: Option<&'a Expr>,
        environment: &Environment<'a>,
    ) -> Result<Term> {
        let label = self.bind_label(slot, environment);
        self.body(&environment.case.body, environment)?;
        self.code.emit(Line::jump(label, environment.called_at.program));
        self.code.start(label);
        result.map_or(Ok(self.nothing), |result| self.evaluate(result, environment))
    }

    fn bind_label(&mut self, slot: Slot, environment: &Environment) -> Label {
        let label = self.code.label(Some(environment.case.variables[slot.0].name));
        self.variables[environment.base + slot.0] = Some(self.operand_term(Operand::Label(label)));
        label
    }

    /// Returns the last statement's value.
    fn body(&mut self, body: &'a [Statement], environment: &Environment<'a>) -> Result<Term> {
        for statement in body {
            if let Some((slot, body, span)) = statement.named_quote() {
                let label = self.bind_label(slot, environment);
                self.quote(label, body, span, environment);
            } else if let Action::Declare(slot) = statement.action {
                self.own_register(slot, environment);
            }
        }
        let mut value = self.nothing;
        for statement in body {
            value = self.nothing;
            match &statement.action {
                Action::Evaluate(expression) => value = self.evaluate(expression, environment)?,
                Action::Assign(slot, source) => self.assign(*slot, source, environment)?,
                Action::Equate(pattern, source) if statement.named_quote().is_none() => {
                    self.bind(pattern, source, environment)?;
                }
                Action::Equate(..) | Action::Declare(_) => {}
            }
        }
        Ok(value)
    }

    fn own_register(&mut self, slot: Slot, environment: &Environment) -> Register {
        let index = environment.base + slot.0;
        let bound = self.variables[index].map(|term| self.terms.shape(term));
        if let Some(Shape::Operand(Operand::Register(register))) = bound {
            return register;
        }
        let register = self.code.register(true);
        self.variables[index] = Some(self.operand_term(Operand::Register(register)));
        register
    }

    fn assign(
        &mut self,
        slot: Slot,
        source: &'a Expr,
        environment: &Environment<'a>,
    ) -> Result<()> {
        let (term, place) = (self.evaluate(source, environment)?, environment.place(source.span));
        let (mut value, span) = (self.value(term, place)?, place.program);
        if environment.case.variables[slot.0].reassigned {
            let target = Some(self.own_register(slot, environment));
            self.code.emit(Line {
                target,
                operation: Operation::Copy,
                operands: smallvec![value],
                span,
            });
            return Ok(());
        }
        if !self.code.is_stable(value) {
            value = self.code.value(Operation::Copy, smallvec![value], span);
        }
        self.variables[environment.base + slot.0] = Some(self.operand_term(value));
        Ok(())
    }

    fn bind(
        &mut self,
        pattern: &Expr,
        source: &'a Expr,
        environment: &Environment<'a>,
    ) -> Result<()> {
        let term = self.evaluate(source, environment)?;
        if let Form::Variable(slot) = pattern.form {
            self.variables[environment.base + slot.0] = Some(term);
            return Ok(());
        }
        self.matched.clear();
        self.matched.resize(environment.case.variables.len(), None);
        let (terms, graph) = (&mut *self.terms, &self.graph);
        let mut matcher = Matcher { terms, graph, can_wait: false, variables: &mut self.matched };
        if matcher.matches(pattern, term).is_err() {
            let message = format!("this pattern does not match {}", self.terms.brief(term));
            return Err(self.fault(environment.place(pattern.span), &message));
        }
        for (variable, term) in self.variables[environment.base..].iter_mut().zip(&self.matched) {
            *variable = term.or(*variable);
        }
        Ok(())
    }

    /// Most expressions are the first two kinds, and need no call.
    #[inline(always)]
    fn evaluate(&mut self, expression: &'a Expr, environment: &Environment<'a>) -> Result<Term> {
        let known = match expression.form {
            Form::Constant(term) => Some(term),
            Form::Variable(slot) => self.variables[environment.base + slot.0],
            _ => None,
        };
        known.map_or_else(|| self.compute(expression, environment), Ok)
    }

    fn compute(&mut self, expression: &'a Expr, environment: &Environment<'a>) -> Result<Term> {
        match &expression.form {
            Form::Variable(_) => {
                Err(self.fault(environment.place(expression.span), "this is not bound yet"))
            }
            Form::Call(call) => {
                let mut application = self.application(call, expression.span, environment)?;
                self.apply(&mut application)
            }
            Form::Quote(body) => {
                let label = self.code.label(None);
                self.quote(label, body, expression.span, environment);
                Ok(self.operand_term(Operand::Label(label)))
            }
            _ => self.construct(expression, environment),
        }
    }

    fn construct(&mut self, expression: &'a Expr, environment: &Environment<'a>) -> Result<Term> {
        let mut parts = Few::new();
        for child in expression.children() {
            parts.push(self.evaluate(child, environment)?);
        }
        let place = environment.place(expression.span);
        let function = match &expression.form {
            &Form::Apply(name, _) => return Ok(self.terms.apply(name, &parts)),
            Form::List(_, tail) => {
                let tail = tail.as_ref().and_then(|_| parts.pop()).unwrap_or(Terms::NIL);
                if !matches!(self.terms.shape(tail), Shape::Nil | Shape::Cons(..)) {
                    return Err(self.misuse("a list after `|`", tail, place));
                }
                return Ok(self.terms.list(&parts, tail));
            }
            Form::At(_) => return Ok(self.terms.with_origin_of(parts[0], parts[1])),
            Form::Add(_) => Function::Add,
            Form::Subtract(_) => Function::Subtract,
            _ => unreachable!("the checker refuses a pattern here"),
        };
        function.apply(&parts, self.terms).map_err(|misuse| self.refuse(misuse, place))
    }

    #[inline(always)]
    fn application(
        &mut self,
        call: &'a Call,
        span: Span,
        environment: &Environment<'a>,
    ) -> Result<Application> {
        let mut arguments = Few::new();
        for argument in &call.arguments {
            arguments.push(self.evaluate(argument, environment)?);
        }
        let mut parameters = Few::new();
        for &callee in &call.rules {
            parameters.extend(match callee {
                Callee::Named(rule) => Some(self.terms.add(Shape::Rule(rule))),
                Callee::Parameter(slot) => self.variables[environment.base + slot.0],
            });
        }
        let (rule, place) = (self.rule(call.callee, environment), environment.place(span));
        Ok(Application { rule, parameters, arguments, place })
    }

    fn rule(&self, callee: Callee, environment: &Environment) -> RuleId {
        callee.rule(|slot| self.variables[environment.base + slot.0], self.terms)
    }

    fn primitive(&mut self, application: &Application) -> Result<Term> {
        let Application { rule, ref arguments, place, .. } = *application;
        let primitive = (self.primitives.get(rule.name))
            .filter(|primitive| primitive.arity().contains(&arguments.len()))
            .ok_or_else(|| self.fault(place, &no_case(rule, arguments, self.terms)))?;
        self.terms.charge(WORK_PER_CALL);
        let result = match primitive.meaning {
            Meaning::Plain(ref operation) => self.plain(operation, primitive, arguments, place),
            Meaning::Compound(compound) => self.compound(compound, arguments, place),
            Meaning::Query(query) => self.query(query, arguments, place),
        };
        self.require_work_left(place).and(result)
    }
}
