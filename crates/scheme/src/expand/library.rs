//! Libraries, imports and `cond-expand`.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_source::find_file;
use tenter_vm::Census;

use super::Expander;
use super::keep::LiveScopes;
use super::scope::{Backdrop, Binding, Scope};
use super::syntax::{Form, Identifier, Syntax};
use crate::ast::Expr;
use crate::compile::Result;
use crate::linklet::Linklet;
use crate::primitives::FEATURES;

const STANDARD: &str = include_str!("../../lib/libraries.scm");

type Exports = Vec<(Rc<str>, Binding)>;

/// The parts of a library's name, with spaces between them.
type LibraryName = String;

#[derive(Default)]
pub struct Libraries {
    search_path: Vec<PathBuf>,
    defined: FxHashMap<LibraryName, Exports>,
    loading: Vec<LibraryName>,
    standard_names: OnceCell<FxHashSet<&'static str>>,
}

/// Each standard library's name and exports. Splitting the text is quicker than reading it.
fn standard_libraries() -> impl Iterator<Item = (&'static str, impl Iterator<Item = &'static str>)>
{
    STANDARD.split("\n(library (").skip(1).filter_map(|form| {
        let (name, exports) = form.split_once(')')?;
        let code = exports.lines().filter_map(|line| line.split(';').next());
        Some((name, code.flat_map(|line| line.split([' ', ')'])).filter(|it| !it.is_empty())))
    })
}

impl Libraries {
    pub fn new(search_path: Vec<PathBuf>) -> Libraries {
        Libraries { search_path, ..Libraries::default() }
    }

    pub fn keep(&self, scopes: &mut LiveScopes, census: &mut Census) {
        let exports = self.defined.values().flatten();
        exports.for_each(|(_, binding)| scopes.add_binding(binding, census));
    }

    pub fn is_standard(&self, name: &str) -> bool {
        let all = || standard_libraries().flat_map(|(_, exports)| exports).collect();
        self.standard_names.get_or_init(all).contains(name)
    }

    fn exports(&self, library: &str) -> Option<Exports> {
        self.defined.get(library).cloned().or_else(|| {
            let (_, names) = standard_libraries().find(|(name, _)| *name == library)?;
            Some(names.map(Rc::<str>::from).map(|it| (it.clone(), Binding::BuiltIn(it))).collect())
        })
    }

    fn file_of(&self, library: &str) -> Option<PathBuf> {
        let relative = library.replace(' ', "/") + ".sld";
        self.search_path.iter().find_map(|folder| find_file(folder.join(&relative)))
    }
}

/// The parts of a `define-library`.
#[derive(Default)]
struct Declarations {
    exports: Vec<Syntax>,
    body: Vec<Syntax>,
}

impl Expander<'_> {
    fn library_name(&self, name: &Syntax) -> Result<LibraryName> {
        let part = |part: &Syntax| match &part.form {
            Form::Identifier(identifier) => Some(identifier.name.to_string()),
            Form::Atom(datum) => self.value_of(*datum).as_fixnum().map(|number| number.to_string()),
            _ => None,
        };
        let parts = name.as_items().and_then(|it| it.iter().map(part).collect::<Option<Vec<_>>>());
        let parts = parts.filter(|parts| !parts.is_empty());
        Ok(parts.ok_or_else(|| name.error("expected a library's name"))?.join(" "))
    }

    pub fn import(&mut self, sets: &[Syntax], scope: &Scope) -> Result<()> {
        for set in sets {
            for (name, binding) in self.import_set(set)? {
                scope.bind(Identifier::plain(name), binding);
            }
        }
        Ok(())
    }

    fn import_set(&mut self, set: &Syntax) -> Result<Exports> {
        let (modifier, inner, operands) = match set.as_tagged() {
            Some((
                modifier @ ("only" | "except" | "prefix" | "rename"),
                [inner, operands @ ..],
            )) if inner.as_list().is_some() => (modifier, inner, operands),
            _ => return self.library(set),
        };
        let mut exports = self.nested(set, |this| this.import_set(inner))?;
        let position = |name: &Syntax| {
            let wanted = &name.identifier()?.name;
            let found = exports.iter().position(|(exported, _)| exported == wanted);
            found.ok_or_else(|| name.error(format!("`{wanted}` is not among these imports")))
        };
        match (modifier, operands) {
            ("only", names) => {
                return names.iter().map(|name| Ok(exports[position(name)?].clone())).collect();
            }
            ("except", names) => {
                names.iter().try_for_each(|name| position(name).map(drop))?;
                exports.retain(|(it, _)| !names.iter().any(|name| name.as_name() == Some(it)));
            }
            ("prefix", [prefix]) => {
                let prefix = &prefix.identifier()?.name;
                exports.iter_mut().for_each(|(name, _)| *name = format!("{prefix}{name}").into());
            }
            ("prefix", _) => return Err(set.expected("(prefix imports name)")),
            (_, pairs) => {
                let rename = |pair: &Syntax| match pair.as_items() {
                    Some([old, new]) => Ok((position(old)?, new.identifier()?.name.clone())),
                    _ => Err(pair.expected("(old-name new-name)")),
                };
                for (index, name) in pairs.iter().map(rename).collect::<Result<Vec<_>>>()? {
                    exports[index].0 = name;
                }
            }
        }
        Ok(exports)
    }

    fn library(&mut self, place: &Syntax) -> Result<Exports> {
        let (name, libraries) = (self.library_name(place)?, &mut self.world.libraries);
        if let Some(exports) = libraries.exports(&name) {
            return Ok(exports);
        } else if libraries.loading.contains(&name) {
            return Err(place.error(format!("the library ({name}) imports itself")));
        }
        let Some(path) = libraries.file_of(&name) else {
            let file = name.replace(' ', "/");
            return Err(place.error(format!(
                "there is no library ({name}): {file}.sld is not on the search path"
            )));
        };
        libraries.loading.push(name.clone());
        let loaded = self.read_path(&path, place, false).and_then(|forms| {
            forms.iter().try_for_each(|form| self.nested(form, |this| this.define_library(form)))
        });
        self.world.libraries.loading.pop();
        loaded?;
        let exports = self.world.libraries.exports(&name);
        exports.ok_or_else(|| place.error(format!("{} does not define ({name})", path.display())))
    }

    /// The library's body runs before whatever is compiled next.
    pub(super) fn define_library(&mut self, form: &Syntax) -> Result<()> {
        let Some(("define-library", [name, declarations @ ..])) = form.as_tagged() else {
            return Err(form.expected("(define-library (name ...) declaration ...)"));
        };
        let (name, scope) = (self.library_name(name)?, Scope::top(Backdrop::Empty));
        let mut parts = Declarations::default();
        self.declarations(declarations, &scope, &mut parts)?;
        let body =
            Expr::sequence(self.top_level(&parts.body, &scope)?).keeping_frame().at(form.span);
        let export = |export: &Syntax| {
            let (inside, outside) = match export.as_tagged() {
                Some(("rename", [inside, outside])) => (inside, outside),
                _ => (export, export),
            };
            let identifier = inside.identifier()?;
            let binding = match scope.get(identifier) {
                Some(Binding::Own(it)) => it.is_defined.get().then_some(Binding::Imported(it)),
                other => other,
            };
            let missing = || inside.error(format!("the library has no `{}`", identifier.name));
            Ok((outside.identifier()?.name.clone(), binding.ok_or_else(missing)?))
        };
        let exports = parts.exports.iter().map(export).collect::<Result<Exports>>()?;
        self.world
            .pending_libraries
            .push(Linklet::linked(format!("library ({name})").into(), body));
        self.world.libraries.defined.insert(name, exports);
        Ok(())
    }

    fn declarations(
        &mut self,
        forms: &[Syntax],
        at: &Scope,
        parts: &mut Declarations,
    ) -> Result<()> {
        for form in forms {
            let mut more = Vec::new();
            match form.as_tagged() {
                Some(("export", names)) => parts.exports.extend_from_slice(names),
                Some(("import", sets)) => self.import(sets, at)?,
                Some(("begin", forms)) => parts.body.extend_from_slice(forms),
                Some(("include", files)) => parts.body.extend(self.include(files, false)?),
                Some(("include-ci", files)) => parts.body.extend(self.include(files, true)?),
                Some(("include-library-declarations", files)) => {
                    more = self.include(files, false)?
                }
                Some(("cond-expand", clauses)) => more = self.chosen_clause(clauses)?.to_vec(),
                _ => return Err(form.error("expected `export`, `import`, `begin` or `include`")),
            }
            self.nested(form, |this| this.declarations(&more, at, parts))?;
        }
        Ok(())
    }

    /// The forms that a `cond-expand` stands for.
    pub(super) fn chosen_clause<'a>(&mut self, clauses: &'a [Syntax]) -> Result<&'a [Syntax]> {
        for clause in clauses {
            let Some([requirement, forms @ ..]) = clause.as_items() else {
                return Err(clause.expected("(requirement form ...)"));
            };
            if requirement.as_name() == Some("else") || self.holds(requirement)? {
                return Ok(forms);
            }
        }
        Ok(&[])
    }

    fn holds(&mut self, requirement: &Syntax) -> Result<bool> {
        if let Some(name) = requirement.as_name() {
            return Ok(FEATURES.contains(&name));
        }
        let mut each = |parts: &[Syntax]| -> Result<Vec<bool>> {
            parts.iter().map(|part| self.nested(part, |this| this.holds(part))).collect()
        };
        match requirement.as_tagged() {
            Some(("and", parts)) => Ok(!each(parts)?.contains(&false)),
            Some(("or", parts)) => Ok(each(parts)?.contains(&true)),
            Some(("not", parts @ [_])) => Ok(!each(parts)?[0]),
            Some(("library", [name])) => {
                let (name, libraries) = (self.library_name(name)?, &self.world.libraries);
                Ok(libraries.exports(&name).is_some() || libraries.file_of(&name).is_some())
            }
            _ => Err(requirement.error("expected a feature, `and`, `or`, `not` or `library`")),
        }
    }
}
