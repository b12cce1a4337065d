//! The numbers that a signature gives to link labels and continuations.

use tenter_roger::ast::MAX_NAMES;
use tenter_source::{Diagnostic, Span};

use crate::rules::{Form, Positions, Rules};
use crate::term::{Shape, Symbol, Terms};
use crate::{Format, Result};

/// The library's names need no declaration.
const LIBRARY_LINKS: [&str; 1] = ["P"];
const LIBRARY_CONTINUATIONS: [&str; 5] = ["ret", "ex", "break", "yield", "prompt"];
/// Roger gives the first two continuations a meaning, and has at least three.
const RETURN_SLOT: usize = 0;
const EXCEPTION_SLOT: usize = 1;
const LEAST_CONTINUATIONS: usize = 3;

pub struct Numbering(Positions);

impl Numbering {
    pub fn index(&self, name: Symbol) -> Option<u8> {
        self.0.iter().position(|names| names.contains(&name)).map(|index| index as u8)
    }

    pub fn names(&self, terms: &Terms) -> Vec<String> {
        let first = |names: &Vec<Symbol>| names.first().map_or("", |&it| terms.name(it)).to_owned();
        self.0.iter().map(first).collect()
    }

    /// Gives a name that has no number the first free one from `least` on.
    fn supply(&mut self, name: Symbol, least: usize) {
        if self.index(name).is_none() {
            match self.0.iter_mut().skip(least).find(|names| names.is_empty()) {
                Some(free) => free.push(name),
                None => self.0.push(vec![name]),
            }
        }
    }
}

pub struct Layout {
    pub initial_size: u32,
    pub links: Numbering,
    pub continuations: Numbering,
    /// Those whose declarations get slots.
    pub namespaces: Vec<Symbol>,
    /// How many names there are without any program's.
    pub definition_symbols: usize,
}

impl Layout {
    pub fn new(rules: &Rules, terms: &mut Terms) -> Result<Layout> {
        let signature = &rules.signature;
        let mut links = Numbering(signature.links.clone());
        for name in LIBRARY_LINKS {
            links.supply(terms.symbol(name), 0);
        }
        let mut continuations = Numbering(signature.continuations.clone());
        continuations.0.resize(signature.continuations.len().max(LEAST_CONTINUATIONS), Vec::new());
        let [ret, ex, others @ ..] = LIBRARY_CONTINUATIONS.map(|name| terms.symbol(name));
        if continuations.index(ret).is_none() {
            continuations.0[RETURN_SLOT].push(ret);
        }
        continuations.supply(ex, EXCEPTION_SLOT);
        // Format 2 has no continuations with names.
        let cases = if rules.format == Format::One { &rules.cases[..] } else { &[] };
        for expression in cases.iter().flat_map(|case| case.expressions()) {
            expression.walk(&mut |inner| {
                if let Form::Constant(term) = inner.form
                    && let Shape::Continuation(name) = terms.shape(term)
                    && others.contains(&name)
                {
                    continuations.supply(name, EXCEPTION_SLOT + 1);
                }
            });
        }
        for numbering in [&links, &continuations] {
            require_sound(numbering, rules.root, terms)?;
        }
        let namespaces = signature.namespaces.concat();
        let (initial_size, definition_symbols) = (signature.initial_size, terms.symbols().count());
        Ok(Layout { initial_size, links, continuations, namespaces, definition_symbols })
    }
}

fn require_sound(Numbering(positions): &Numbering, span: Span, terms: &Terms) -> Result<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    let message = match positions.iter().flatten().find(|&&name| !seen.insert(name)) {
        Some(&name) => format!("the signature lists `{}` twice", terms.name(name)),
        None if positions.len() > MAX_NAMES => {
            format!("a language has at most {MAX_NAMES} link labels, and as many continuations")
        }
        None => return Ok(()),
    };
    Err(Diagnostic::at(span, message))
}
