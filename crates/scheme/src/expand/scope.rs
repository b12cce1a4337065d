//! What identifiers mean.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tenter_vm::Primitive;

use super::keep::LiveScopes;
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

/// A macro holds its scope, which holds the macro. This breaks such cycles once they are dead.
#[derive(Default)]
pub struct MacroScopes(FxHashSet<Scope>);

impl MacroScopes {
    pub fn add(&mut self, scope: &Scope) {
        self.0.insert(scope.clone());
    }

    /// Empties the scopes that are not live, and has the top levels forget what those had bound.
    pub fn sweep(&mut self, live: &LiveScopes) {
        for scope in self.0.extract_if(|scope| !live.has(scope)) {
            let outwards = std::iter::successors(Some(&scope), |scope| scope.parent());
            outwards.take_while(|it| !live.has(it)).for_each(|it| drop(it.0.bindings.take()));
        }
        live.all().for_each(|scope| drop(scope.0.bound_inside.take()));
        for scope in live.all() {
            scope.0.bindings.borrow().keys().for_each(|identifier| scope.note_bound(identifier));
        }
    }
}

impl Drop for MacroScopes {
    fn drop(&mut self) {
        self.sweep(&LiveScopes::default());
    }
}

impl PartialEq for Scope {
    fn eq(&self, other: &Scope) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Scope {}

impl Hash for Scope {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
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
        self.note_bound(&identifier);
        self.0.bindings.borrow_mut().insert(identifier, binding)
    }

    fn note_bound(&self, identifier: &Identifier) {
        if let Some(top) = &self.0.top {
            top.0.bound_inside.borrow_mut().insert(FxBuildHasher.hash_one(identifier));
        }
    }

    pub fn parent(&self) -> Option<&Scope> {
        self.0.parent.as_ref()
    }

    pub fn binding_count(&self) -> usize {
        self.0.bindings.borrow().len()
    }

    /// Drops the others: those of a name that a macro has made, and that nothing holds any more.
    pub fn for_each_usable_binding(&self, mut visit: impl FnMut(&Identifier, &Binding)) {
        let mut bindings = self.0.bindings.borrow_mut();
        bindings.retain(|name, _| name.alias.as_ref().is_none_or(|it| Rc::strong_count(it) > 1));
        bindings.iter().for_each(|(identifier, binding)| visit(identifier, binding));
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
