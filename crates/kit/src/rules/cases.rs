//! The cases of one rule, with what rules most of them out at a glance.

use super::{Case, Expr, Form};
use crate::dense::Key;
use crate::term::{Shape, Symbol, Terms};

/// The outermost part of a term, or what a pattern wants it to be. It is one number, to be compared quickly.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Head(usize);

impl Head {
    /// Of a pattern that takes several, or of an unknown.
    const ANY: Head = Head(0);
    const NIL: Head = Head(1);
    const CONS: Head = Head(2);
    const OTHER: Head = Head(3);

    fn constructor(name: Symbol) -> Head {
        Head(4 + 2 * name.index())
    }

    fn of(shape: Shape) -> Head {
        match shape {
            Shape::Apply(name, _) => Head::constructor(name),
            Shape::Text(text) => Head(Head::constructor(text).0 + 1),
            Shape::Nil => Head::NIL,
            Shape::Cons(..) => Head::CONS,
            Shape::Unknown => Head::ANY,
            _ => Head::OTHER,
        }
    }

    fn wanted_by(pattern: Option<&Expr>, terms: &Terms) -> Head {
        match pattern.map(|pattern| &pattern.form) {
            Some(&Form::Apply(name, _)) => Head::constructor(name),
            Some(&Form::Constant(term)) => Head::of(terms.shape(term)),
            Some(Form::List(items, None)) if items.is_empty() => Head::NIL,
            Some(Form::List(items, _)) if !items.is_empty() => Head::CONS,
            Some(Form::At(pair)) => Head::wanted_by(Some(&pair[1]), terms),
            _ => Head::ANY,
        }
    }
}

#[derive(Default)]
pub struct Cases {
    /// The argument that the most cases look at.
    pub position: usize,
    /// Each case's index, with what it wants there.
    all: Vec<(Head, u32)>,
}

impl Cases {
    pub fn add(&mut self, index: usize) {
        self.all.push((Head::ANY, index as u32));
    }

    /// To be done when all have been added.
    pub fn note_heads(&mut self, cases: &[Case], terms: &Terms) {
        let head = |index: u32, at| Head::wanted_by(cases[index as usize].patterns.get(at), terms);
        let arity = self.indices().next().map_or(0, |first| cases[first].patterns.len());
        let choosy = |&at: &usize| self.all.iter().filter(|it| head(it.1, at) != Head::ANY).count();
        self.position = (0..arity).rev().max_by_key(choosy).unwrap_or(0);
        self.all.iter_mut().for_each(|(wanted, index)| *wanted = head(*index, self.position));
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.all.iter().map(|&(_, index)| index as usize)
    }

    /// Those that may match, if the argument at the position has this shape.
    pub fn candidates(&self, shape: Shape) -> impl Iterator<Item = usize> {
        let found = Head::of(shape);
        let may_match =
            move |it: &&(Head, u32)| it.0 == found || it.0 == Head::ANY || found == Head::ANY;
        self.all.iter().filter(may_match).map(|&(_, index)| index as usize)
    }
}
