//! The primitives of scope rules.

use tenter_source::Diagnostic;

use super::solve::{Goal, Solver};
use super::{Name, ScopeId};
use crate::rules::check::Arity;
use crate::rules::functions::{Function, Misuse, truth};
use crate::term::{Shape, Symbol, Term};

#[derive(Clone, Copy)]
pub(super) enum Primitive {
    Frame,
    Block,
    Declare,
    Lookup,
    Attach,
    Error,
    Default,
    Import,
    Visible,
    /// Goes on with its goal's `otherwise` if its argument has this truth.
    When(bool),
    Function(Function),
    /// `a = b`
    Equate,
    /// `term@node`
    Lend,
}

impl Primitive {
    pub fn named(name: &str) -> Option<(Primitive, Arity)> {
        Some(match name {
            "frame" => (Primitive::Frame, 1..=usize::MAX),
            "block" => (Primitive::Block, 1..=1),
            "declare" => (Primitive::Declare, 4..=4),
            "lookup" => (Primitive::Lookup, 3..=3),
            "attach" => (Primitive::Attach, 3..=3),
            "error" => (Primitive::Error, 2..=usize::MAX),
            "default" => (Primitive::Default, 2..=2),
            _ => Function::named(name).map(|it| (Primitive::Function(it), it.arity()))?,
        })
    }

    pub fn named_in_format_2(name: &str) -> Option<(Primitive, Arity)> {
        match Function::of_operator(name) {
            Some(function) => Some((Primitive::Function(function), function.arity())),
            None if name == "import" => Some((Primitive::Import, 1..=1)),
            None if name == "visible" => Some((Primitive::Visible, 4..=4)),
            None => Primitive::named(name),
        }
    }
}

/// Why a goal is not done.
pub(super) enum Halt {
    Wait(Term),
    Missing(Name),
    /// The program is at fault, with these parts of a message.
    Fail(Vec<Term>),
    Mismatch(Term, Term),
    /// The definition is at fault.
    Misuse(String),
    /// A file that the program imports cannot be parsed.
    Abort(Box<Diagnostic>),
}

impl Solver<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, goal: &Goal) -> Result<(), Halt> {
        let arguments = &goal.arguments[..];
        let value = match primitive {
            Primitive::Equate => return self.unify(arguments[0], arguments[1]),
            Primitive::Frame => self.frame(arguments[0], &arguments[1..])?,
            Primitive::Block => {
                let block = self.graph.add_block(self.scope(arguments[0])?);
                self.terms.add(Shape::Scope(block))
            }
            Primitive::Declare => {
                let (scope, name) = self.scope_and_name(arguments)?;
                let Some(resolution) = self.graph.declare(scope, name, arguments[3]) else {
                    return Err(Halt::Fail(self.about_name(arguments[2], "` is declared twice")));
                };
                self.graph.record(arguments[2], resolution, self.terms);
                self.note_declaration(name);
                arguments[3]
            }
            Primitive::Lookup => return self.lookup(goal),
            Primitive::Visible => {
                let (scope, name) = self.scope_and_name(arguments)?;
                self.graph.find(scope, name, self.terms).map_or(arguments[3], |resolution| {
                    let id = resolution.declaration;
                    self.graph.note_use(scope, arguments[2], id, self.terms);
                    self.graph.record(arguments[2], resolution, self.terms);
                    self.graph.declaration(id).value
                })
            }
            Primitive::Import => {
                let (name, node) = (self.text(arguments[0])?, self.terms.origin(arguments[0]));
                let node =
                    node.ok_or_else(|| self.misuse("a piece of the program", arguments[0]))?;
                let (file, result) = self.import(name, goal.place)?;
                self.graph.attach(node, Symbol::IMPORTED, file);
                result
            }
            Primitive::When(wanted) => {
                self.known(arguments[0])?;
                let found = truth(arguments[0], self.terms);
                let found = found.map_err(|it| Halt::Misuse(it.message(self.terms)))?;
                return if found == wanted { Err(Halt::Fail(Vec::new())) } else { Ok(()) };
            }
            Primitive::Attach => {
                let node = self.known(arguments[0]).map(|_| self.terms.origin(arguments[0]))?;
                let node =
                    node.ok_or_else(|| self.misuse("a piece of the program", arguments[0]))?;
                let attached = self.graph.attach(node, self.text(arguments[1])?, arguments[2]);
                self.unify(attached, arguments[2])?;
                attached
            }
            Primitive::Error => {
                let span = self.terms.span(arguments[0]).unwrap_or(goal.place.program);
                self.errors.push((span, arguments[1..].to_vec()));
                return Ok(());
            }
            Primitive::Default => {
                if self.terms.shape(arguments[0]) == Shape::Unknown {
                    self.unify(arguments[0], arguments[1])?;
                }
                arguments[0]
            }
            Primitive::Function(function) => {
                match function {
                    Function::Length => self.known(self.terms.items(arguments[0]).1).map(drop)?,
                    _ => self.complete(arguments)?,
                }
                function
                    .apply(arguments, self.terms)
                    .map_err(|it| Halt::Misuse(it.message(self.terms)))?
            }
            Primitive::Lend => {
                self.known(arguments[0]).and(self.known(arguments[1]))?;
                self.terms.with_origin_of(arguments[0], arguments[1])
            }
        };
        self.unify(goal.result, value)
    }

    fn frame(&mut self, owner: Term, edges: &[Term]) -> Result<Term, Halt> {
        let mut links = Vec::new();
        for edge in edges.chunks(2) {
            let (Shape::Link(label), &[_, target]) = (self.known(edge[0])?, edge) else {
                return Err(self.misuse("a link label followed by a scope", edge[0]));
            };
            links.push((label, self.scope(target)?));
        }
        let frame = self.graph.add_frame(self.terms.origin(owner), &links);
        Ok(self.terms.add(Shape::Scope(frame)))
    }

    fn lookup(&mut self, goal: &Goal) -> Result<(), Halt> {
        let (scope, name) = self.scope_and_name(&goal.arguments)?;
        let resolution = self.graph.find(scope, name, self.terms).ok_or(Halt::Missing(name))?;
        let value = self.graph.declaration(resolution.declaration).value;
        self.answers.push((scope, name, resolution.declaration, goal.place));
        self.graph.note_use(scope, goal.arguments[2], resolution.declaration, self.terms);
        self.graph.record(goal.arguments[2], resolution, self.terms);
        // The name was found, so a clash here is not for the statement's `else`.
        if self.unify(goal.result, value).is_err() {
            self.mismatch(goal.result, value, goal.place);
        }
        Ok(())
    }

    fn misuse(&self, wanted: &'static str, found: Term) -> Halt {
        Halt::Misuse(Misuse { wanted, found }.message(self.terms))
    }

    fn known(&self, term: Term) -> Result<Shape, Halt> {
        match self.terms.shape(term) {
            Shape::Unknown => Err(Halt::Wait(self.terms.follow(term))),
            shape => Ok(shape),
        }
    }

    fn complete(&mut self, terms: &[Term]) -> Result<(), Halt> {
        let unknown = terms.iter().find_map(|&term| self.terms.find_unknown(term, |_| true));
        unknown.map_or(Ok(()), |unknown| Err(Halt::Wait(unknown)))
    }

    fn text(&self, term: Term) -> Result<Symbol, Halt> {
        let Shape::Text(text) = self.known(term)? else {
            return Err(self.misuse("a string", term));
        };
        Ok(text)
    }

    fn scope(&self, term: Term) -> Result<ScopeId, Halt> {
        let Shape::Scope(scope) = self.known(term)? else {
            return Err(self.misuse("a scope", term));
        };
        Ok(scope)
    }

    fn scope_and_name(&self, arguments: &[Term]) -> Result<(ScopeId, Name), Halt> {
        let name = Name { namespace: self.text(arguments[1])?, text: self.text(arguments[2])? };
        Ok((self.scope(arguments[0])?, name))
    }
}
