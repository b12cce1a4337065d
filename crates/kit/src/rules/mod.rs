//! What scope rules and Dynamix share: syntax, modules, matching and the common checks.
//!
//! A *rule* has a name and one or more *cases*. The library's rules and a language's rules are two
//! namespaces, so that adding a rule or a primitive to the kit never changes an existing language.

mod cases;
pub mod check;
pub mod functions;
pub mod matching;
mod modules;
pub mod namespaces;
pub mod parse;
pub mod tables;

use std::rc::Rc;

use tenter_source::Span;

use crate::Format;
use crate::dense::DenseMap;
use crate::term::{Shape, Symbol, Term, Terms};

use cases::Cases;
pub use modules::{Stage, link};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Author {
    Language,
    Library,
}

/// A rule or a primitive, as named by its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RuleId {
    pub name: Symbol,
    pub caller: Author,
}

/// A variable's index in its case. Each quoted block has variables of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub usize);

#[derive(Clone, Copy)]
pub enum Callee {
    Named(RuleId),
    Parameter(Slot),
}

impl Callee {
    pub fn rule(self, variable: impl Fn(Slot) -> Option<Term>, terms: &Terms) -> RuleId {
        match self {
            Callee::Named(rule) => rule,
            Callee::Parameter(slot) => match variable(slot).map(|term| terms.shape(term)) {
                Some(Shape::Rule(rule)) => rule,
                _ => unreachable!("a rule parameter is bound once, to a rule"),
            },
        }
    }
}

pub struct Call {
    pub callee: Callee,
    pub rules: Vec<Callee>,
    pub arguments: Vec<Expr>,
}

/// An expression or a pattern.
pub struct Expr {
    pub form: Form,
    pub span: Span,
}

pub enum Form {
    Wildcard,
    Variable(Slot),
    /// A number, a string, a link label or a continuation's name.
    Constant(Term),
    Apply(Symbol, Vec<Expr>),
    /// `[a, b]` or `[a, b | tail]`
    List(Vec<Expr>, Option<Box<Expr>>),
    /// `[front || last]`
    Last(Box<[Expr; 2]>),
    /// `x@pattern`, or `term@node`
    At(Box<[Expr; 2]>),
    /// `node : type`
    Typed(Box<[Expr; 2]>),
    Add(Box<[Expr; 2]>),
    Subtract(Box<[Expr; 2]>),
    Call(Call),
    Quote(Vec<Statement>),
    /// The rest are format 2's. This is `(a; b)`.
    Group(Vec<Statement>),
    Control(Control, Vec<Expr>),
    Block(Rc<Block>),
}

/// A form that does not simply evaluate its parts in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// With two parts, or three if it has an `else`.
    If,
    While,
    And,
    Or,
    Otherwise,
}

/// `{ patterns -> body }`
pub struct Block {
    pub author: Author,
    pub patterns: Vec<Expr>,
    pub body: Vec<Statement>,
    /// The variables in it that its case has named before.
    pub outer: Vec<Slot>,
    /// More than any of its slots.
    pub slots: usize,
}

pub struct Statement {
    pub action: Action,
    /// What follows `else`.
    pub otherwise: Option<Expr>,
    pub span: Span,
}

pub enum Action {
    /// `!x`
    Declare(Slot),
    /// `left = right`
    Equate(Expr, Expr),
    /// `x <- value`
    Assign(Slot, Expr),
    Evaluate(Expr),
}

pub struct Variable {
    pub name: Symbol,
    /// How many quoted blocks are around the body that it belongs to.
    pub level: usize,
    /// Whether it stands before a `<-`.
    pub assigned: bool,
    /// Whether it needs a register of its own, because it may be set in several places.
    pub reassigned: bool,
}

pub struct Case {
    pub name: Symbol,
    pub author: Author,
    /// Whether it is compiled once and called at run time, rather than expanded where it is used.
    pub is_routine: bool,
    /// The head's.
    pub span: Span,
    pub parameters: Vec<Slot>,
    pub patterns: Vec<Expr>,
    /// `; k` or `; k(result)`
    pub continuation: Option<(Slot, Option<Expr>)>,
    pub body: Vec<Statement>,
    pub variables: Vec<Variable>,
}

/// Names that share a position are written `a = b`.
pub type Positions = Vec<Vec<Symbol>>;

#[derive(Default)]
pub struct Signature {
    pub initial_size: u32,
    pub links: Positions,
    pub continuations: Positions,
    pub namespaces: Positions,
}

pub struct Module {
    pub name: (Symbol, Span),
    pub imports: Vec<(Symbol, Span)>,
    pub signature: Option<(Signature, Span)>,
    pub cases: Vec<Case>,
}

/// The linked modules of one stage.
pub struct Rules {
    pub format: Format,
    /// A module's cases come before those of the modules that it imports.
    pub cases: Vec<Case>,
    /// The cases of each name, for each [`Author`].
    by_name: DenseMap<Symbol, [Cases; 2]>,
    pub signature: Signature,
    /// Of the root module's name.
    pub root: Span,
}

impl Rules {
    /// Empty for a primitive or an unknown name.
    pub fn cases_of(&self, rule: RuleId) -> impl Iterator<Item = &Case> {
        let mut indices = self.named(rule).map(Cases::indices);
        std::iter::from_fn(move || Some(&self.cases[indices.as_mut()?.next()?]))
    }

    #[inline]
    pub fn has(&self, rule: RuleId) -> bool {
        self.named(rule).is_some()
    }

    #[inline]
    fn named(&self, rule: RuleId) -> Option<&Cases> {
        let by_author = self.by_name.get(rule.name)?;
        let both = [&by_author[rule.caller as usize], &by_author[Author::Library as usize]];
        both.into_iter().find(|cases| !cases.is_empty())
    }
}

impl Expr {
    /// The expressions directly inside this one, those in a block or a group aside.
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let (items, tail): (&[Expr], _) = match &self.form {
            Form::Apply(_, items) | Form::Call(Call { arguments: items, .. }) => (items, None),
            Form::Control(_, items) => (items, None),
            Form::List(items, tail) => (items, tail.as_deref()),
            Form::Last(pair) | Form::At(pair) | Form::Typed(pair) => (&pair[..], None),
            Form::Add(pair) | Form::Subtract(pair) => (&pair[..], None),
            _ => (&[], None),
        };
        items.iter().chain(tail)
    }

    /// Visits this expression and all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.children().for_each(|child| child.walk(visit));
        let (patterns, body): (&[Expr], _) = match &self.form {
            Form::Quote(body) | Form::Group(body) => (&[], body),
            Form::Block(block) => (&block.patterns, &block.body),
            _ => return,
        };
        let inner = patterns.iter().chain(body.iter().flat_map(Statement::expressions));
        inner.for_each(|inner| inner.walk(visit));
    }
}

impl Statement {
    /// The parts of `x = < ... >`.
    pub fn named_quote(&self) -> Option<(Slot, &[Statement], Span)> {
        let Action::Equate(left, right) = &self.action else { return None };
        match (&left.form, &right.form) {
            (Form::Variable(slot), Form::Quote(body)) => Some((*slot, body, right.span)),
            _ => None,
        }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (first, second) = match &self.action {
            Action::Declare(_) => (None, None),
            Action::Equate(left, right) => (Some(left), Some(right)),
            Action::Assign(_, value) | Action::Evaluate(value) => (Some(value), None),
        };
        first.into_iter().chain(second).chain(&self.otherwise)
    }
}

impl Case {
    /// All but the patterns of the head.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let result = self.continuation.as_ref().and_then(|(_, result)| result.as_ref());
        self.body.iter().flat_map(Statement::expressions).chain(result)
    }
}
