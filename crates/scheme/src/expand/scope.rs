//! What identifiers mean.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::{Rc, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tenter_vm::Primitive;

use super::rules::Macro;
use super::special::Special;
use super::syntax::{Alias, Identifier};
use crate::ast::{Local, Variable, deeper};

/// Where references to one of a body's definitions are noted.
#[derive(Clone)]
pub struct Mention {
    pub log: Rc<RefCell<Vec<usize>>>,
    pub position: usize,
}

#[derive(Clone)]
pub enum Binding {
    Local(Local, Option<Mention>),
    /// A variable of the top level that it is found in.
    Own(Variable),
    Imported(Variable),
    Macro(Rc<Macro>),
    Special(Special),
    Primitive(&'static Primitive),
    /// Whatever the prelude calls so. It is loaded only when it is needed.
    BuiltIn(Rc<str>),
}

/// What a top level has besides its own bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Backdrop {
    /// Just the forms that bring in libraries.
    Empty,
    StandardLibraries,
    Prelude,
}

#[derive(Clone)]
pub struct Scope(Rc<Rib>);

struct Rib {
    bindings: RefCell<FxHashMap<Identifier, Binding>>,
    parent: Option<Scope>,
    /// `None` for a top level itself.
    top: Option<Scope>,
    /// For a top level, the hash of each identifier that a scope inside it has bound.
    bound_inside: RefCell<FxHashSet<u64>>,
    backdrop: Backdrop,
}

impl Drop for Rib {
    fn drop(&mut self) {
        let parts = (self.bindings.take(), self.parent.take());
        deeper(|| drop(parts));
    }
}

/// A macro holds its scope, which holds the macro. Dropping this breaks all such cycles.
#[derive(Default)]
pub struct MacroScopes(Vec<Weak<Rib>>);

impl MacroScopes {
    pub fn add(&mut self, scope: &Scope) {
        self.0.push(Rc::downgrade(&scope.0));
    }
}

impl Drop for MacroScopes {
    fn drop(&mut self) {
        for rib in self.0.iter().filter_map(Weak::upgrade) {
            let ribs = std::iter::successors(Some(&*rib), |rib| Some(&*rib.parent.as_ref()?.0));
            ribs.for_each(|rib| drop(rib.bindings.take()));
        }
    }
}

impl Scope {
    pub fn top(backdrop: Backdrop) -> Scope {
        Scope::new(None, backdrop)
    }

    pub fn inner(&self) -> Scope {
        Scope::new(Some(self), self.0.backdrop)
    }

    fn new(parent: Option<&Scope>, backdrop: Backdrop) -> Scope {
        let top = parent.map(|parent| parent.0.top.as_ref().unwrap_or(parent).clone());
        let (bindings, bound_inside) = Default::default();
        Scope(Rc::new(Rib { bindings, parent: parent.cloned(), top, bound_inside, backdrop }))
    }

    pub fn is_top(&self) -> bool {
        self.0.parent.is_none()
    }

    pub fn backdrop(&self) -> Backdrop {
        self.0.backdrop
    }

    /// Gives what the identifier meant in this very scope before.
    pub fn bind(&self, identifier: Identifier, binding: Binding) -> Option<Binding> {
        if let Some(top) = &self.0.top {
            top.0.bound_inside.borrow_mut().insert(FxBuildHasher.hash_one(&identifier));
        }
        self.0.bindings.borrow_mut().insert(identifier, binding)
    }

    /// The binding in this very scope.
    pub fn get(&self, identifier: &Identifier) -> Option<Binding> {
        self.0.bindings.borrow().get(identifier).cloned()
    }

    pub fn own_variables(&self) -> Vec<Variable> {
        let own = |binding: &Binding| match binding {
            Binding::Own(variable) => Some(variable.clone()),
            _ => None,
        };
        self.0.bindings.borrow().values().filter_map(own).collect()
    }

    /// The binding, or else the top level at which the search ended.
    pub fn search(&self, identifier: &Identifier) -> Result<Binding, Scope> {
        let (mut scope, mut identifier) = (self.first_to_search(identifier), identifier);
        loop {
            if let Some(binding) = scope.get(identifier) {
                return Ok(binding);
            }
            (scope, identifier) = match (&scope.0.parent, identifier.alias.as_deref()) {
                (Some(parent), _) => (parent, identifier),
                (None, Some(Alias { scope, original })) => {
                    (scope.first_to_search(original), original)
                }
                (None, None) => return Err(scope.clone()),
            };
        }
    }

    /// Keywords and globals are found at once, however deep the code is nested.
    fn first_to_search(&self, identifier: &Identifier) -> &Scope {
        let hash = || FxBuildHasher.hash_one(identifier);
        let top = self.0.top.as_ref();
        top.filter(|top| !top.0.bound_inside.borrow().contains(&hash())).unwrap_or(self)
    }

    /// What decides whether the identifier matches a macro's literal.
    pub fn denotation(&self, identifier: &Identifier) -> Denotation {
        match self.search(identifier) {
            Ok(Binding::Local(local, _)) => Denotation::Local(local),
            Ok(Binding::Own(variable) | Binding::Imported(variable)) => {
                if variable.is_defined.get() {
                    Denotation::Variable(variable)
                } else {
                    Denotation::Named(variable.name.clone())
                }
            }
            Ok(Binding::Macro(rules)) => Denotation::Macro(Rc::as_ptr(&rules)),
            Ok(Binding::BuiltIn(name)) => Denotation::Named(name),
            Ok(Binding::Special(_) | Binding::Primitive(_)) | Err(_) => {
                Denotation::Named(identifier.name.clone())
            }
        }
    }

    /// Whether the identifier is the keyword of this name, such as `else`.
    pub fn is_keyword(&self, identifier: &Identifier, keyword: &str) -> bool {
        matches!(self.denotation(identifier), Denotation::Named(name) if *name == *keyword)
    }
}

#[derive(PartialEq)]
pub enum Denotation {
    Local(Local),
    Variable(Variable),
    Macro(*const Macro),
    /// Built in, or unbound.
    Named(Rc<str>),
}
