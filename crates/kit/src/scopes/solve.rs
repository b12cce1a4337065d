//! Runs scope rules over a program.
//!
//! Goals run depth first. A lookup runs only when nothing else can, so that it sees every
//! declaration that does not itself depend on a lookup. One that finds nothing waits for a
//! declaration, and fails when no other goal can run. Defaults come last of all, and only if
//! there is no error, which could be why something is still unknown.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use tenter_source::{Diagnostic, Sources, Span};

use super::primitives::{Halt, Primitive};
use super::waiting::Waiting;
use super::{DeclarationId, Graph, Name, ScopeId};
use crate::dense::DenseMap;
use crate::rules::check::Arity;
use crate::rules::functions::Function;
use crate::rules::matching::{Matcher, Mismatch, Place, limit_work, no_case, too_much_work};
use crate::rules::{Action, Author, Callee, Control, Expr, Form, RuleId, Rules, Slot, Statement};
use crate::term::{Few, Shape, Symbol, Term, Terms};
use crate::{Format, Result};

const MAX_ERRORS: usize = 20;

pub enum ImportError {
    /// With the reason.
    Missing(String),
    Faulty(Diagnostic),
}

/// The files of a program.
pub trait Files {
    fn sources(&self) -> &Sources;

    /// The term of the file that `name` means at `from`. It is the same for the same file.
    fn import(&mut self, name: Symbol, from: Span, terms: &mut Terms) -> Result<Term, ImportError>;
}

impl Files for &Sources {
    fn sources(&self) -> &Sources {
        self
    }

    fn import(&mut self, _: Symbol, _: Span, _: &mut Terms) -> Result<Term, ImportError> {
        Err(ImportError::Missing("this program cannot import".to_owned()))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Task {
    Rule(RuleId),
    Primitive(Primitive),
}

/// What a case's expressions are evaluated in.
#[derive(Clone, Copy)]
struct Environment {
    /// Where its variables start.
    base: usize,
    program: Span,
}

pub(super) struct Goal {
    pub task: Task,
    /// The rules in brackets: the last one, or a cell with the first and the others.
    parameters: Term,
    pub arguments: Few,
    pub result: Term,
    pub place: Place,
    otherwise: Option<Later>,
}

/// What is evaluated if a goal fails, by its index. That keeps goals small, and they move a lot.
#[derive(Clone, Copy)]
struct Later(u32);

pub(super) struct Solver<'a> {
    rules: &'a Rules,
    pub terms: &'a mut Terms,
    files: &'a mut dyn Files,
    entry: RuleId,
    primitives: DenseMap<Symbol, (Primitive, Arity)>,
    /// For each file's term, what the entry rule gives.
    imported: FxHashMap<Term, Term>,
    pub graph: Graph,
    /// The result of each goal whose result is not wanted. It is never solved.
    discarded: Term,
    unit: Term,
    /// One term for each constructor without arguments.
    atoms: DenseMap<Symbol, Term>,
    variables: Vec<Term>,
    /// How many of those a goal may still need.
    kept_variables: usize,
    later: Vec<(&'a Expr, Environment)>,
    /// Where a case's variables are put while it is being chosen.
    matched: Vec<Option<Term>>,
    /// The last runs next.
    ready: Vec<Goal>,
    waiting: Waiting<Goal>,
    lookups: VecDeque<Goal>,
    missing: Vec<Option<Goal>>,
    missing_by_name: FxHashMap<Name, Vec<usize>>,
    /// Whether a missing name is having its last try, or its `else`.
    giving_up: bool,
    defaults: VecDeque<Goal>,
    pub answers: Vec<(ScopeId, Name, DeclarationId, Place)>,
    /// Whether a declaration was made after a lookup had been answered.
    declared_late: bool,
    /// The program's faults, each with the parts of its message.
    pub errors: Vec<(Span, Vec<Term>)>,
    /// For each result of `show` in a message, the term to write if that rule gives none.
    shown: FxHashMap<Term, Term>,
}

pub fn solve(
    rules: &Rules,
    entry: RuleId,
    (program, span): (Term, Span),
    terms: &mut Terms,
    files: &mut dyn Files,
) -> Result<Graph> {
    limit_work(terms);
    let mut solver = Solver {
        rules,
        primitives: DenseMap::default(),
        discarded: terms.add(Shape::Unknown),
        unit: terms.apply(Symbol::TUPLE, &[]),
        atoms: DenseMap::default(),
        kept_variables: 0,
        terms,
        files,
        entry,
        imported: FxHashMap::default(),
        graph: Graph::default(),
        variables: Vec::new(),
        later: Vec::new(),
        matched: Vec::new(),
        ready: Vec::new(),
        waiting: Waiting::default(),
        lookups: VecDeque::new(),
        missing: Vec::new(),
        missing_by_name: FxHashMap::default(),
        giving_up: false,
        defaults: VecDeque::new(),
        answers: Vec::new(),
        declared_late: false,
        errors: Vec::new(),
        shown: FxHashMap::default(),
    };
    solver.check_file(program, span);
    let outcome = solver.run();
    if let Some(errors) = solver.take_errors() {
        return Err(errors);
    }
    outcome.and_then(|()| solver.verify())?;
    Ok(solver.graph)
}

impl<'a> Solver<'a> {
    fn check_file(&mut self, file: Term, span: Span) -> Term {
        let place = Place { program: span, definition: self.rules.root };
        let result = self.spawn(Task::Rule(self.entry), smallvec![file], place);
        self.imported.insert(file, result);
        result
    }

    /// The file's term, and what the entry rule gives for it.
    pub fn import(&mut self, name: Symbol, place: Place) -> Result<(Term, Term), Halt> {
        let file =
            self.files.import(name, place.program, self.terms).map_err(|error| match error {
                ImportError::Missing(why) => Halt::Fail(vec![self.terms.text(&why)]),
                ImportError::Faulty(fault) => Halt::Abort(Box::new(fault)),
            })?;
        if let Some(&result) = self.imported.get(&file) {
            return Ok((file, result));
        }
        limit_work(self.terms);
        Ok((file, self.check_file(file, self.terms.span(file).unwrap_or(place.program))))
    }

    /// Leaves out those that contain another, as they may only follow from it.
    fn take_errors(&mut self) -> Option<Diagnostic> {
        let mut errors = std::mem::take(&mut self.errors);
        errors.sort_by_key(|(span, _)| span.end);
        let most = if self.rules.format == Format::One { 1 } else { MAX_ERRORS };
        let mut reported: Vec<(Span, String)> = Vec::new();
        for (span, parts) in errors {
            let is_inside =
                |(cause, _): &(Span, _)| cause.file == span.file && cause.start >= span.start;
            if reported.len() < most && !reported.iter().any(is_inside) {
                let spelt = |part: &Term| match (self.terms.shape(*part), self.shown.get(part)) {
                    (Shape::Unknown, Some(&original)) => original,
                    _ => *part,
                };
                reported
                    .push((span, self.terms.message(&parts.iter().map(spelt).collect::<Few>())));
            }
        }
        Diagnostic::of_all(
            reported.into_iter().map(|(span, message)| Diagnostic::at(span, message)),
        )
    }

    fn run(&mut self) -> Result<()> {
        let mut given_up = 0;
        loop {
            if let Some(goal) = self.ready.pop() {
                match goal.task {
                    Task::Primitive(Primitive::Lookup) => self.lookups.push_back(goal),
                    Task::Primitive(Primitive::Default) => self.defaults.push_back(goal),
                    _ => self.attempt(goal)?,
                }
            } else if let Some(goal) = self.lookups.pop_front() {
                self.giving_up = false;
                self.attempt(goal)?;
            } else if let Some(slot) = self.missing.get_mut(given_up) {
                given_up += 1;
                if let Some(goal) = slot.take() {
                    self.giving_up = true;
                    self.attempt(goal)?;
                }
            } else if let Some(goal) = self.defaults.pop_front().filter(|_| self.errors.is_empty())
            {
                self.attempt(goal)?;
            } else {
                return Ok(());
            }
        }
    }

    fn verify(&mut self) -> Result<()> {
        let stuck = self.waiting.all().min_by_key(|goal| goal.place.program.end);
        if let Some(Goal { place, .. }) = stuck {
            let rule = self.files.sources().locate(place.definition);
            let message = format!("too little is known to check this (the rule at {rule} waits)");
            return Err(Diagnostic::at(place.program, message));
        }
        for &(scope, name, answer, place) in self.answers.iter().filter(|_| self.declared_late) {
            if self.graph.find(scope, name, self.terms).is_some_and(|it| it.declaration != answer) {
                let message = "this lookup was answered before a nearer declaration was made";
                return Err(place.fault(message, self.files.sources()));
            }
        }
        Ok(())
    }

    fn attempt(&mut self, goal: Goal) -> Result<()> {
        let outcome = match goal.task {
            Task::Rule(rule) => self.apply(rule, &goal),
            Task::Primitive(primitive) => self.primitive(primitive, &goal),
        };
        self.terms.charge(4);
        if self.terms.exhausted() {
            return Err(goal.place.fault(&too_much_work(self.terms), self.files.sources()));
        }
        match outcome {
            Ok(()) => {}
            Err(Halt::Wait(unknown)) => self.waiting.add(unknown, goal),
            Err(Halt::Missing(_)) if self.giving_up => {
                let message = self.about_name(goal.arguments[2], "` is not declared");
                self.fail(&goal, message);
            }
            Err(Halt::Missing(name)) => {
                self.missing_by_name.entry(name).or_default().push(self.missing.len());
                self.missing.push(Some(goal));
            }
            Err(Halt::Fail(message)) => self.fail(&goal, message),
            Err(Halt::Abort(fault)) => return Err(*fault),
            Err(Halt::Mismatch(..) | Halt::Misuse(_))
                if goal.otherwise.is_some()
                    && !matches!(goal.task, Task::Primitive(Primitive::When(_))) =>
            {
                self.fail(&goal, Vec::new());
            }
            Err(Halt::Mismatch(expected, found)) => self.mismatch(expected, found, goal.place),
            Err(Halt::Misuse(message)) => {
                return Err(goal.place.fault(&message, self.files.sources()));
            }
        }
        Ok(())
    }

    fn fail(&mut self, goal: &Goal, message: Vec<Term>) {
        let Some((otherwise, environment)) = goal.otherwise.map(|it| self.later[it.0 as usize])
        else {
            return self.errors.push((goal.place.program, message));
        };
        let first = self.ready.len();
        let value = self.evaluate(otherwise, environment, None);
        if goal.result != self.discarded {
            self.equate(goal.result, value, goal.place, None);
        }
        self.ready[first..].reverse();
    }

    pub fn about_name(&mut self, name: Term, rest: &str) -> Vec<Term> {
        vec![self.terms.text("`"), name, self.terms.text(rest)]
    }

    /// Reports two terms that differ, through the language's rule `show` if it has one.
    pub fn mismatch(&mut self, expected: Term, found: Term, place: Place) {
        let show = RuleId { name: self.terms.symbol("show"), caller: Author::Language };
        let mut message = Vec::new();
        for (lead, term) in [("expected ", expected), (", found ", found)] {
            message.push(self.terms.text(lead));
            let mut part = term;
            if self.rules.cases_of(show).next().is_some() {
                part = self.spawn(Task::Rule(show), smallvec![term], place);
                self.shown.insert(part, term);
            }
            message.push(part);
        }
        self.errors.push((place.program, message));
    }

    pub fn unify(&mut self, expected: Term, found: Term) -> Result<(), Halt> {
        let mut solved = Few::new();
        if expected == self.discarded || expected == found {
            return Ok(());
        } else if !self.terms.unify(expected, found, &mut solved) {
            return Err(Halt::Mismatch(expected, found));
        }
        for &unknown in &solved {
            self.waiting.wake(unknown, &mut self.ready);
        }
        Ok(())
    }

    /// Tries again the lookups that found nothing of this name.
    pub fn note_declaration(&mut self, name: Name) {
        self.declared_late |= !self.answers.is_empty();
        // Where a first use declares a name, waking all its uses each time would be quadratic.
        if self.giving_up || self.missing_by_name.is_empty() {
            return;
        }
        for index in self.missing_by_name.remove(&name).into_iter().flatten() {
            self.lookups.extend(self.missing[index].take());
        }
    }

    fn apply(&mut self, rule: RuleId, goal: &Goal) -> Result<(), Halt> {
        let (mut parameters, mut rest) = (Few::new(), goal.parameters);
        while let Shape::Cons(parameter, tail) = self.terms.shape(rest) {
            parameters.push(parameter);
            rest = tail;
        }
        parameters.extend((rest != Terms::NIL).then_some(rest));
        let (terms, graph, variables) = (&mut *self.terms, &self.graph, &mut self.matched);
        let mut matcher = Matcher { terms, graph, can_wait: true, variables };
        let case = match matcher.choose(self.rules, rule, &parameters, &goal.arguments) {
            Ok(case) => case,
            Err(Mismatch::Undecided(unknowns)) => {
                unknowns[1..].iter().for_each(|&other| self.waiting.relay(other, unknowns[0]));
                return Err(Halt::Wait(unknowns[0]));
            }
            Err(Mismatch::Differs) => {
                return Err(Halt::Misuse(no_case(rule, &goal.arguments, self.terms)));
            }
        };
        self.variables.truncate(self.kept_variables);
        let environment = Environment { base: self.variables.len(), program: goal.place.program };
        let fill = |term: &Option<Term>| term.unwrap_or_else(|| self.terms.add(Shape::Unknown));
        self.variables.extend(self.matched.iter().map(fill));

        let first = self.ready.len();
        let value = self.statements(&case.body, environment, Some(goal.result));
        self.ready[first..].reverse();
        // The goals that this wakes go under the case's own, whose order they must not disturb.
        let own = self.ready.len() - first;
        let outcome = self.unify(goal.result, value);
        if self.ready.len() > first + own {
            self.ready[first..].rotate_left(own);
        }
        outcome
    }

    /// Gives the last one's value, which is `result` if that is given and a goal computes it.
    fn statements(
        &mut self,
        all: &'a [Statement],
        environment: Environment,
        result: Option<Term>,
    ) -> Term {
        let mut value = self.unit;
        for (index, statement) in all.iter().enumerate() {
            let otherwise = statement.otherwise.as_ref().map(|it| self.for_later(it, environment));
            value = match &statement.action {
                Action::Evaluate(expression) => {
                    let result = if index + 1 == all.len() { result } else { Some(self.discarded) };
                    self.evaluate_or(expression, environment, result, otherwise)
                }
                Action::Equate(left, right) => {
                    let left = self.evaluate(left, environment, None);
                    let right = self.evaluate_or(right, environment, None, otherwise);
                    let place = Place { program: environment.program, definition: statement.span };
                    self.equate(left, right, place, otherwise);
                    self.unit
                }
                Action::Declare(_) | Action::Assign(..) => unreachable!("the checker refuses it"),
            };
        }
        value
    }

    fn for_later(&mut self, expression: &'a Expr, environment: Environment) -> Later {
        self.kept_variables = self.variables.len();
        self.later.push((expression, environment));
        Later(self.later.len() as u32 - 1)
    }

    fn equate(&mut self, left: Term, right: Term, place: Place, otherwise: Option<Later>) {
        let (task, result) = (Task::Primitive(Primitive::Equate), self.discarded);
        let (parameters, arguments) = (Terms::NIL, smallvec![left, right]);
        self.ready.push(Goal { task, parameters, arguments, result, place, otherwise });
    }

    /// A goal for each truth of the condition, of which one gives the result.
    fn choice(
        &mut self,
        control: Control,
        parts: &'a [Expr],
        environment: Environment,
        result: Term,
    ) {
        let condition = self.evaluate(&parts[0], environment, None);
        let place = Place { program: environment.program, definition: parts[0].span };
        let branches = match control {
            Control::If => [parts.get(1), parts.get(2)],
            Control::And => [parts.get(1), parts.first()],
            _ => [parts.first(), parts.get(1)],
        };
        for (truth, branch) in [true, false].into_iter().zip(branches) {
            let Some(otherwise) = branch.map(|it| self.for_later(it, environment)) else {
                continue;
            };
            let (task, otherwise) = (Task::Primitive(Primitive::When(truth)), Some(otherwise));
            let (parameters, arguments) = (Terms::NIL, smallvec![condition]);
            self.ready.push(Goal { task, parameters, arguments, result, place, otherwise });
        }
    }

    /// Adds a goal, and returns its result.
    fn spawn(&mut self, task: Task, arguments: Few, place: Place) -> Term {
        self.spawn_for(None, task, Terms::NIL, arguments, place)
    }

    #[inline(always)]
    fn spawn_for(
        &mut self,
        result: Option<Term>,
        task: Task,
        parameters: Term,
        arguments: Few,
        place: Place,
    ) -> Term {
        let place = place.narrowed_to(&arguments, self.terms);
        let result = result.unwrap_or_else(|| self.terms.add(Shape::Unknown));
        self.ready.push(Goal { task, parameters, arguments, result, place, otherwise: None });
        result
    }

    fn evaluate_or(
        &mut self,
        expression: &'a Expr,
        environment: Environment,
        result: Option<Term>,
        otherwise: Option<Later>,
    ) -> Term {
        let value = self.evaluate(expression, environment, result);
        if let (Form::Call(_) | Form::Typed(_), Some(call)) =
            (&expression.form, self.ready.last_mut())
        {
            call.otherwise = otherwise;
        }
        value
    }

    /// Builds the expression's term. Each call in it becomes a goal, with an unknown as its result. If
    /// the whole is a call and `result` is given, it is that.
    #[inline(always)]
    fn evaluate(
        &mut self,
        expression: &'a Expr,
        environment: Environment,
        result: Option<Term>,
    ) -> Term {
        match expression.form {
            Form::Variable(slot) => self.variables[environment.base + slot.0],
            Form::Constant(term) => term,
            _ => self.compound(expression, environment, result),
        }
    }

    fn compound(
        &mut self,
        expression: &'a Expr,
        environment: Environment,
        result: Option<Term>,
    ) -> Term {
        if let Form::Control(control, parts) = &expression.form {
            let result = result.unwrap_or_else(|| self.terms.add(Shape::Unknown));
            self.choice(*control, parts, environment, result);
            return result;
        }
        let mut parts = Few::new();
        for child in expression.children() {
            parts.push(self.evaluate(child, environment, None));
        }
        let (mut parameters, variable) =
            (Terms::NIL, |this: &Self, slot: Slot| this.variables[environment.base + slot.0]);
        let task = match &expression.form {
            Form::Wildcard => return self.terms.add(Shape::Unknown),
            Form::Group(statements) => return self.statements(statements, environment, result),
            &Form::Apply(name, _) if parts.is_empty() => {
                return *self.atoms.entry(name).get_or_insert_with(|| self.terms.apply(name, &[]));
            }
            &Form::Apply(name, _) => return self.terms.apply(name, &parts),
            Form::List(_, tail) => {
                let tail = tail.as_ref().and_then(|_| parts.pop()).unwrap_or(Terms::NIL);
                return self.terms.list(&parts, tail);
            }
            Form::Call(call) => {
                for &callee in call.rules.iter().rev() {
                    let rule = match callee {
                        Callee::Named(rule) => self.terms.add(Shape::Rule(rule)),
                        Callee::Parameter(slot) => variable(self, slot),
                    };
                    parameters = match parameters {
                        Terms::NIL => rule,
                        others => self.terms.add(Shape::Cons(rule, others)),
                    };
                }
                let rule = call.callee.rule(|slot| Some(variable(self, slot)), self.terms);
                self.task(rule, parts.len())
            }
            Form::Typed(_) => {
                parts.insert(1, self.terms.add(Shape::Text(Symbol::TYPE)));
                Task::Primitive(Primitive::Attach)
            }
            Form::At(_) => Task::Primitive(Primitive::Lend),
            Form::Add(_) => Task::Primitive(Primitive::Function(Function::Add)),
            Form::Subtract(_) => Task::Primitive(Primitive::Function(Function::Subtract)),
            _ => unreachable!("the checker refuses it"),
        };
        let place = Place { program: environment.program, definition: expression.span };
        self.spawn_for(result, task, parameters, parts, place)
    }

    fn task(&mut self, rule: RuleId, arguments: usize) -> Task {
        if self.rules.has(rule) {
            return Task::Rule(rule);
        }
        let known = self.primitives.entry(rule.name);
        if known.is_none() {
            *known = Primitive::named_in_format_2(self.terms.name(rule.name));
        }
        match known {
            Some((primitive, arity)) if arity.contains(&arguments) => Task::Primitive(*primitive),
            _ => Task::Rule(rule),
        }
    }
}
