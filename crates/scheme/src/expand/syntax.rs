//! Source code as the expander sees it: data that know their place, and identifiers that know
//! which macro use made them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use tenter_source::{Diagnostic, Span};

use super::scope::Scope;
use crate::ast::{Datum, deeper};
use crate::compile::Result;

/// Two are equal if a binding of one binds the other.
#[derive(Clone)]
pub struct Identifier {
    pub name: Rc<str>,
    pub alias: Option<Rc<Alias>>,
}

/// One use of a macro renames each identifier of the template. Unless the expansion binds the new
/// name, it means what the original meant where the macro was defined.
pub struct Alias {
    pub original: Identifier,
    pub scope: Scope,
}

impl Identifier {
    pub fn plain(name: Rc<str>) -> Identifier {
        Identifier { name, alias: None }
    }

    pub fn renamed(&self, scope: &Scope) -> Identifier {
        let alias = Alias { original: self.clone(), scope: scope.clone() };
        Identifier { name: self.name.clone(), alias: Some(Rc::new(alias)) }
    }
}

impl PartialEq for Identifier {
    fn eq(&self, other: &Identifier) -> bool {
        self.alias.as_ref().map(Rc::as_ptr) == other.alias.as_ref().map(Rc::as_ptr)
            && self.name == other.name
    }
}

impl Eq for Identifier {}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.alias {
            Some(alias) => Rc::as_ptr(alias).hash(state),
            None => self.name.hash(state),
        }
    }
}

#[derive(Clone)]
pub struct Syntax {
    pub form: Form,
    pub span: Option<Span>,
}

#[derive(Clone)]
pub enum Form {
    Identifier(Identifier),
    List(Rc<List>),
    Vector(Rc<List>),
    Atom(Datum),
}

/// A tail is no list, and follows at least one item.
pub struct List {
    pub items: Vec<Syntax>,
    pub tail: Option<Syntax>,
}

impl Drop for List {
    fn drop(&mut self) {
        let parts = (std::mem::take(&mut self.items), self.tail.take());
        deeper(|| drop(parts));
    }
}

impl Syntax {
    /// Stands in where there is no source to blame.
    pub fn nowhere() -> Syntax {
        Syntax::list(Vec::new(), None, None)
    }

    pub fn list(mut items: Vec<Syntax>, mut tail: Option<Syntax>, span: Option<Span>) -> Syntax {
        if let Some(only) = tail.take_if(|_| items.is_empty()) {
            return only;
        }
        if let Some(rest) = tail.clone().as_ref().and_then(Syntax::as_list) {
            items.extend_from_slice(&rest.items);
            tail.clone_from(&rest.tail);
        }
        Syntax { form: Form::List(Rc::new(List { items, tail })), span }
    }

    pub fn vector(items: Vec<Syntax>, span: Option<Span>) -> Syntax {
        Syntax { form: Form::Vector(Rc::new(List { items, tail: None })), span }
    }

    pub fn as_identifier(&self) -> Option<&Identifier> {
        if let Form::Identifier(identifier) = &self.form { Some(identifier) } else { None }
    }

    /// The name of an identifier, for the places where scope plays no part.
    pub fn as_name(&self) -> Option<&str> {
        self.as_identifier().map(|identifier| &*identifier.name)
    }

    pub fn as_list(&self) -> Option<&List> {
        if let Form::List(list) = &self.form { Some(list) } else { None }
    }

    /// The items of a proper list.
    pub fn as_items(&self) -> Option<&[Syntax]> {
        self.as_list().filter(|list| list.tail.is_none()).map(|list| &list.items[..])
    }

    /// The name that a proper list starts with, and the other items.
    pub fn as_tagged(&self) -> Option<(&str, &[Syntax])> {
        let (head, rest) = self.as_items()?.split_first()?;
        Some((head.as_name()?, rest))
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: self.span, ..Diagnostic::new(message) }
    }

    pub fn identifier(&self) -> Result<&Identifier> {
        self.as_identifier().ok_or_else(|| self.error("expected a name"))
    }

    pub fn items(&self) -> Result<&[Syntax]> {
        self.as_items().ok_or_else(|| self.error("expected a list"))
    }

    pub fn expected(&self, shape: &str) -> Diagnostic {
        self.error(format!("expected `{shape}`"))
    }
}
