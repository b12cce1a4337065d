//! The part of the library that is written in Scheme. At start-up it is only indexed; a definition
//! is read and expanded when it is first referred to.
//!
//! A definition starts in column 0. A name that starts with `%` is internal.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_source::Diagnostic;
use tenter_vm::{Census, Primitive};

use super::Expander;
use super::keep::LiveScopes;
use super::scope::{Backdrop, Binding, Scope};
use super::special::Special;
use super::syntax::Identifier;
use crate::ast::{Kind, Variable, builtins};
use crate::compile::Result;
use crate::reader::SourceReader;

const FILES: &[&str] = &[
    include_str!("../../lib/syntax.scm"),
    include_str!("../../lib/control.scm"),
    include_str!("../../lib/hints.scm"),
    include_str!("../../lib/linklets.scm"),
    include_str!("../../lib/slipt.scm"),
    include_str!("../../lib/lists.scm"),
    include_str!("../../lib/sequences.scm"),
    include_str!("../../lib/ports.scm"),
    include_str!("../../lib/srfi-1.scm"),
    include_str!("../../lib/srfi-69.scm"),
];

pub struct Prelude {
    /// For each name, the text of the form that defines it.
    index: FxHashMap<&'static str, &'static str>,
    /// Holds no bindings, so that each name is looked up through `loaded`.
    scope: Scope,
    loaded: FxHashMap<Rc<str>, Binding>,
    closures: FxHashMap<&'static str, Variable>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\n', '(', ')']).filter(|word| !word.is_empty())
}

/// The names in a `define-record-type` that it defines.
fn record_names(form: &str) -> Vec<&str> {
    let code = form.lines().filter_map(|line| line.split(';').next());
    let groups = code.flat_map(|line| line.split_inclusive(['(', ')']));
    let mut names: Vec<&str> = Vec::new();
    // Outside the inner lists every word counts; the first list names the constructor first, and
    // the others name their field first.
    let (mut depth, mut lists, mut position) = (0, 0, 0);
    for group in groups {
        for word in words(group) {
            if depth == 1 || (lists == 2) == (position == 0) {
                names.push(word);
            }
            position += 1;
        }
        if group.ends_with('(') {
            (depth, lists, position) = (depth + 1, lists + 1, 0);
        } else if group.ends_with(')') {
            depth -= 1;
        }
    }
    names.split_off(1)
}

fn defined_names(form: &str) -> Vec<&str> {
    if form.starts_with("(define-record-type") {
        record_names(form)
    } else {
        words(form).nth(1).into_iter().collect()
    }
}

impl Prelude {
    pub fn new() -> Prelude {
        let mut index = FxHashMap::default();
        for text in FILES {
            let mut starts = text.match_indices("\n(").map(|(at, _)| at + 1).peekable();
            while let Some(start) = starts.next() {
                let form = &text[start..starts.peek().copied().unwrap_or(text.len())];
                index.extend(defined_names(form).into_iter().map(|name| (name, form)));
            }
        }
        let (loaded, closures) = (FxHashMap::default(), FxHashMap::default());
        Prelude { index, scope: Scope::top(Backdrop::Prelude), loaded, closures }
    }

    pub fn scope(&self) -> Scope {
        self.scope.clone()
    }

    pub fn keep(&self, scopes: &mut LiveScopes, census: &mut Census) {
        scopes.add(&self.scope);
        self.loaded.values().for_each(|binding| scopes.add_binding(binding, census));
        self.closures.values().for_each(|variable| variable.keep(census));
    }

    pub fn is_syntax(&self, name: &str) -> bool {
        match self.index.get(name) {
            Some(form) => form.starts_with("(define-syntax"),
            None => Special::named(name).is_some(),
        }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.index.contains_key(name)
    }
}

impl Expander<'_> {
    /// The macro or special form of this name. It loads no procedure.
    pub(super) fn built_in_keyword(&mut self, name: &Rc<str>) -> Result<Option<Binding>> {
        self.world.prelude.is_syntax(name).then(|| self.built_in(name)).transpose()
    }

    pub fn built_in(&mut self, name: &Rc<str>) -> Result<Binding> {
        let prelude = &mut self.world.prelude;
        if let Some(binding) = prelude.loaded.get(name) {
            return Ok(binding.clone());
        } else if let Some(&text) = prelude.index.get(&**name) {
            // The limits on a program's size are not to fall on the prelude.
            let mut inner =
                Expander { in_prelude: true, ..Expander::new(self.runtime, self.world) };
            inner.prelude_name = Some(name.clone());
            crate::ast::deeper(|| inner.load(text))?;
        } else {
            let special = Special::named(name).map(Binding::Special);
            let binding = special.or_else(|| crate::find_primitive(name).map(Binding::Primitive));
            prelude.loaded.extend(binding.map(|binding| (name.clone(), binding)));
        }
        let binding = self.world.prelude.loaded.get(name).cloned();
        binding.ok_or_else(|| Diagnostic::new(format!("the prelude does not define `{name}`")))
    }

    fn load(&mut self, text: &'static str) -> Result<()> {
        let file = self.runtime.sources.add_text("prelude", text.to_owned());
        let datum = SourceReader::new(&file).read(self.runtime, None);
        let Some((value, _)) = datum.map_err(|error| error.diagnostic(&file))? else {
            return Ok(());
        };
        let (form, scope) = (self.syntax_of(value)?, self.world.prelude.scope());
        if let Some(("define-syntax", [name, transformer])) = form.as_tagged() {
            let binding = self.transformer(transformer, &scope)?;
            self.world.prelude.loaded.insert(name.identifier()?.name.clone(), binding);
            return Ok(());
        }
        // The variables exist first, because loading what they refer to may lead back to them.
        let own = Scope::top(Backdrop::Prelude);
        for name in defined_names(text).into_iter().map(Rc::<str>::from) {
            let binding = Binding::Own(Variable::new(name.clone()));
            own.bind(Identifier::plain(name.clone()), binding.clone());
            self.world.prelude.loaded.insert(name, binding);
        }
        for step in self.top_level(&[form], &own)? {
            if let Kind::DefineGlobal(variable, value) = step.kind() {
                self.world.pending_prelude.push((variable.clone(), value.clone()));
            }
        }
        Ok(())
    }

    /// The variable that holds the primitive's closure.
    pub(super) fn primitive_variable(&mut self, primitive: &'static Primitive) -> Variable {
        let world = &mut *self.world;
        let variable = world.prelude.closures.entry(primitive.name).or_insert_with(|| {
            let variable = Variable::new(primitive.name.into());
            world.pending_prelude.push((variable.clone(), builtins::closure(primitive)));
            variable
        });
        variable.clone()
    }

    /// The variable that holds what the binding names, unless that is syntax.
    pub fn variable_of(&mut self, binding: Binding) -> Result<Option<Variable>> {
        Ok(match binding {
            Binding::Own(variable) | Binding::Imported(variable) => Some(variable),
            Binding::Primitive(primitive) => Some(self.primitive_variable(primitive)),
            Binding::BuiltIn(name) => {
                return self.built_in(&name).and_then(|it| self.variable_of(it));
            }
            Binding::Local(..) | Binding::Macro(_) | Binding::Special(_) => None,
        })
    }
}
