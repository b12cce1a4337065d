//! Showing a census the code that names can still lead to, through scopes and macros.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use tenter_vm::Census;

use super::rules::Macro;
use super::scope::{Binding, Scope};
use super::syntax::{Form, Identifier, Syntax};

/// About how much memory one binding takes, with its name.
pub const BINDING_BYTES: usize = 128;

/// The scopes and macros that one census has found.
#[derive(Default)]
pub struct LiveScopes {
    scopes: FxHashSet<Scope>,
    macros: FxHashSet<*const Macro>,
    unscanned: Vec<Scope>,
}

impl LiveScopes {
    pub fn has(&self, scope: &Scope) -> bool {
        self.scopes.contains(scope)
    }

    pub fn all(&self) -> impl Iterator<Item = &Scope> + Clone {
        self.scopes.iter()
    }

    /// Its bindings wait for `finish`.
    pub fn add(&mut self, scope: &Scope) {
        if self.scopes.insert(scope.clone()) {
            self.unscanned.push(scope.clone());
        }
    }

    pub fn add_identifier(&mut self, mut identifier: &Identifier) {
        while let Some(alias) = &identifier.alias {
            self.add(&alias.scope);
            identifier = &alias.original;
        }
    }

    pub fn add_binding(&mut self, binding: &Binding, census: &mut Census) {
        census.count(BINDING_BYTES);
        match binding {
            Binding::Own(variable) | Binding::Imported(variable) => variable.keep(census),
            Binding::Macro(rules) if self.macros.insert(Rc::as_ptr(rules)) => {
                rules.keep(self, census)
            }
            _ => {}
        }
    }

    pub fn add_forms(&mut self, forms: &[Syntax], census: &mut Census) {
        let mut pending: Vec<&Syntax> = forms.iter().collect();
        while let Some(Syntax { form, span }) = pending.pop() {
            census.count(size_of::<Syntax>());
            census.keep_span(*span);
            match form {
                Form::Identifier(identifier) => self.add_identifier(identifier),
                Form::Atom(datum) => datum.keep(census),
                Form::List(list) | Form::Vector(list) => {
                    pending.extend(list.items.iter().chain(&list.tail))
                }
            }
        }
    }

    pub fn finish(&mut self, census: &mut Census) {
        while let Some(scope) = self.unscanned.pop() {
            scope.parent().into_iter().for_each(|parent| self.add(parent));
            scope.for_each_usable_binding(|identifier, binding| {
                self.add_identifier(identifier);
                self.add_binding(binding, census);
            });
        }
    }
}
