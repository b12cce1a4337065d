//! Linklets, the unit of compilation, and their instances.
//!
//! A linklet's variables are the VM's globals. Instantiating chooses a global for each and then
//! generates code, so an import is the exporter's own global and costs nothing.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use tenter_heap::Value;
use tenter_source::Diagnostic;
use tenter_vm::PrimitiveEffect::{Exclusive, Reads};
use tenter_vm::{Census, GlobalId, Primitive, Runtime};

use crate::ast::{Expr, Kind, Variable};
use crate::compile::{Result, out_of_memory};
use crate::data::{self, SYMBOL, Symbol};
use crate::expand::{Backdrop, Binding, Expander, Identifier, Scope, Syntax, Usage};
use crate::world::{World, at_run_time};

/// What a linklet's body can use besides the standard libraries, and the prelude's name for it.
const CORE_NAMES: [(&str, &str); 6] = [
    ("add1", "%add1"),
    ("sub1", "%sub1"),
    ("void", "%void"),
    ("true", "%true"),
    ("false", "%false"),
    ("raises", "%raises"),
];

const PROGRAM_NAMES: [(&str, &str); 5] = [
    ("program", "%program"),
    ("linklet", "%linklet-form"),
    ("linklet-instance", "%instance-form"),
    ("instantiate", "%instantiate-form"),
    ("instance-variable-value", "%variable-value-form"),
];

pub struct Linklet {
    pub name: Rc<str>,
    /// For each instance, the names in it and the variables that stand for them.
    imports: Vec<Vec<(Rc<str>, Variable)>>,
    exports: Vec<Export>,
    private: Vec<Variable>,
    pub body: Expr,
}

struct Export {
    outside: Rc<str>,
    variable: Variable,
}

#[derive(Default)]
pub struct Instance {
    variables: std::collections::BTreeMap<Rc<str>, InstanceVariable>,
}

#[derive(Clone, Copy)]
struct InstanceVariable {
    global: GlobalId,
    /// True once the variable is constant.
    lock: GlobalId,
}

impl InstanceVariable {
    fn new(runtime: &mut Runtime, name: &str, is_constant: bool) -> Result<InstanceVariable> {
        let (global, lock) = (
            runtime.add_global(name, Value::UNSET)?,
            runtime.add_global("constant?", Value::UNSET)?,
        );
        runtime.set_global(lock, Value::boolean(is_constant));
        Ok(InstanceVariable { global, lock })
    }
}

impl Instance {
    pub fn keep(&self, census: &mut Census) {
        let globals = self.variables.values().flat_map(|it| [it.global, it.lock]);
        globals.for_each(|global| census.keep_global(global));
    }

    /// The global, if the variable exists and has a value.
    fn initialised(&self, name: &str, runtime: &Runtime) -> Option<GlobalId> {
        Some(self.variables.get(name)?.global).filter(|&it| runtime.global(it) != Value::UNSET)
    }
}

fn scope_with(names: &[(&str, &str)]) -> Scope {
    let scope = Scope::top(Backdrop::StandardLibraries);
    for &(name, built_in) in names {
        scope.bind(Identifier::plain(name.into()), Binding::BuiltIn(built_in.into()));
    }
    scope
}

/// The scope of a file that holds a `program`.
pub fn program_scope() -> Scope {
    scope_with(&[&CORE_NAMES[..], &PROGRAM_NAMES].concat())
}

/// The two names of an import or export, which are the same unless it renames.
fn both_names(entry: &Syntax) -> Result<[Identifier; 2]> {
    match entry.as_items() {
        Some([first, second]) => Ok([first.identifier()?.clone(), second.identifier()?.clone()]),
        _ => Ok([entry.identifier()?.clone(), entry.identifier()?.clone()]),
    }
}

impl Linklet {
    /// A library or a piece of a top level. The expander has linked it: it has put the exporters'
    /// variables in the body, and the scope stands for the target instance.
    pub fn linked(name: Rc<str>, body: Expr) -> Linklet {
        Linklet { name, imports: Vec::new(), exports: Vec::new(), private: Vec::new(), body }
    }

    pub fn keep(&self, census: &mut Census) {
        let imported = self.imports.iter().flatten().map(|(_, variable)| variable);
        let exported = self.exports.iter().map(|export| &export.variable);
        imported.chain(exported).chain(&self.private).for_each(|variable| variable.keep(census));
        self.body.keep(census);
    }

    fn parse(expander: &mut Expander, form: &Syntax) -> Result<Linklet> {
        let Some([_, import_sets, export_list, body @ ..]) = form.as_items() else {
            return Err(form.expected("(linklet ((import ...) ...) (export ...) form ...)"));
        };
        let scope = scope_with(&CORE_NAMES);
        let declare = |entry: &Syntax, inside: Identifier, role: fn(Variable) -> Binding| {
            let variable = Variable::new(inside.name.clone());
            match scope.bind(inside, role(variable.clone())) {
                None | Some(Binding::BuiltIn(_)) => Ok(variable),
                _ => Err(entry.error(format!("`{}` is imported or exported twice", variable.name))),
            }
        };
        let import = |entry: &Syntax| {
            let [outside, inside] = both_names(entry)?;
            Ok((outside.name, declare(entry, inside, Binding::Imported)?))
        };
        let imports =
            import_sets.items()?.iter().map(|set| set.items()?.iter().map(import).collect());
        let imports: Vec<Vec<(Rc<str>, Variable)>> = imports.collect::<Result<_>>()?;
        let (mut exports, mut outside_names) = (Vec::new(), FxHashSet::default());
        for entry in export_list.items()? {
            let [inside, Identifier { name: outside, .. }] = both_names(entry)?;
            let variable = declare(entry, inside, Binding::Own)?;
            if !outside_names.insert(outside.clone()) {
                return Err(entry.error(format!("two exports are called `{outside}`")));
            }
            exports.push(Export { outside, variable });
        }

        let steps = expander.top_level(body, &scope)?;
        check_definitions(&steps, &imports)?;
        let mut private = scope.own_variables();
        let exported: FxHashSet<_> = exports.iter().map(|it| it.variable.identity()).collect();
        private.retain(|variable| !exported.contains(&variable.identity()));
        if let Some(free) = private.iter().find(|it| it.is_assigned.get() && !it.is_defined.get()) {
            return Err(form.error(format!("`{}` is assigned but not defined", free.name)));
        }
        // Another linklet may assign a shared variable, so the order of reading it matters.
        for Export { variable, .. } in &exports {
            variable.is_constant.set(!variable.is_assigned.replace(true));
        }
        imports.iter().flatten().for_each(|(_, variable)| variable.is_assigned.set(true));
        let body = Expr::sequence(steps).at(form.span);
        Ok(Linklet { name: "linklet".into(), imports, exports, private, body })
    }

    /// Links the variables, and gives a closure that runs the body.
    fn instantiate(&self, it: &mut Expander, sources: &[Value], target: Value) -> Result<Value> {
        if sources.len() != self.imports.len() {
            let (wanted, given) = (self.imports.len(), sources.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("the linklet imports {wanted} instance{plural}, but got {given}");
            return Err(Diagnostic::new(message));
        }
        for (set, &source) in self.imports.iter().zip(sources) {
            for (name, variable) in set {
                let global = it.world.instances[source].initialised(name, it.runtime);
                let missing = || Diagnostic::new(format!("the import `{name}` has no value"));
                variable.link.set(Some(global.ok_or_else(missing)?));
            }
        }
        let target = &mut it.world.instances[target];
        for Export { outside, variable } in &self.exports {
            let old = target.variables.get(outside).copied();
            let shared =
                old.map_or_else(|| InstanceVariable::new(it.runtime, &variable.name, false), Ok)?;
            variable.link.set(Some(shared.global));
            variable.lock.set(Some(shared.lock));
            target.variables.insert(outside.clone(), shared);
        }
        // Not left to be linked later, when one that hides a built-in would start with its value.
        for variable in &self.private {
            variable.link.set(None);
            variable.global(it.runtime)?;
        }
        it.compile(self)
    }
}

fn check_definitions(steps: &[Expr], imports: &[Vec<(Rc<str>, Variable)>]) -> Result<()> {
    let imported: FxHashSet<&str> = imports.iter().flatten().map(|(_, it)| &*it.name).collect();
    let mut defined = FxHashSet::default();
    for step in steps {
        let Kind::DefineGlobal(variable, _) = step.kind() else { continue };
        let problem = if !defined.insert(variable.identity()) {
            "is defined twice"
        } else if imported.contains(&*variable.name) {
            "is both imported and defined"
        } else {
            continue;
        };
        let message = format!("`{}` {problem}", variable.name);
        return Err(Diagnostic { span: step.span, ..Diagnostic::new(message) });
    }
    Ok(())
}

fn register(expander: &mut Expander, form: &Syntax) -> Result<Value> {
    let before = expander.bytes_of_forms();
    let linklet = Rc::new(Linklet::parse(expander, form)?);
    let bytes = size_of::<Linklet>() + expander.bytes_of_forms() - before;
    expander.world.linklets.add(expander.runtime, linklet, bytes)
}

/// The special form that compiles a linklet which is written in a program.
pub fn literal(expander: &mut Expander, usage: Usage) -> Result<Expr> {
    let ticket = register(expander, usage.form)?;
    Ok(Expr::constant(expander.keep(ticket)))
}

fn variable_name(runtime: &Runtime, symbol: Value) -> Result<Rc<str>> {
    let name =
        symbol.with_shape(SYMBOL).map(|symbol| Symbol::name_in(&symbol, &runtime.heap).into());
    name.ok_or_else(|| Diagnostic::new("the name of an instance's variable must be a symbol"))
}

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::fixed("%compile-linklet", 1, Exclusive, |runtime, arguments| {
        at_run_time(runtime, |expander| match expander.syntax_of(arguments[0])? {
            form if matches!(form.as_tagged(), Some(("linklet", _))) => register(expander, &form),
            form => Err(form.expected("(linklet ((import ...) ...) (export ...) form ...)")),
        })
    }),
    Primitive::fixed("%link", 3, Exclusive, |runtime, arguments| {
        let sources = runtime.list_elements(arguments[1])?;
        at_run_time(runtime, |expander| {
            let linklet = expander.world.linklets[arguments[0]].clone();
            linklet.instantiate(expander, &sources, arguments[2])
        })
    }),
    Primitive::fixed("%new-instance", 0, Exclusive, |runtime, _| {
        at_run_time(runtime, |expander| {
            expander.world.instances.add(expander.runtime, Instance::default(), 0)
        })
    }),
    Primitive::fixed("%instance-add!", 4, Exclusive, |runtime, arguments| {
        at_run_time(runtime, |expander| {
            let name = variable_name(expander.runtime, arguments[1])?;
            let is_constant = arguments[3] != Value::FALSE;
            let variable = InstanceVariable::new(expander.runtime, &name, is_constant)?;
            expander.runtime.set_global(variable.global, arguments[2]);
            let instance = &mut expander.world.instances[arguments[0]];
            instance.variables.insert(name, variable);
            Ok(Value::VOID)
        })
    }),
    Primitive::fixed("%instance-ref", 3, Reads, |runtime, arguments| {
        let instance = &World::of(runtime).instances[arguments[0]];
        let name = arguments[1].with_shape(SYMBOL);
        let global = name
            .and_then(|name| instance.initialised(Symbol::name_in(&name, &runtime.heap), runtime));
        Ok(global.map_or(arguments[2], |global| runtime.global(global)))
    }),
    Primitive::fixed("%instance-names", 1, Exclusive, |runtime, arguments| {
        at_run_time(runtime, |expander| {
            let names = expander.world.instances[arguments[0]].variables.keys();
            let add = |rest: Value, name: &Rc<str>| {
                let symbol = data::intern(expander.runtime, name)?;
                expander.runtime.heap.pair(symbol, rest)
            };
            names.rev().try_fold(Value::NIL, add).map_err(out_of_memory)
        })
    }),
];
