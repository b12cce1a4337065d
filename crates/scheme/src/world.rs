//! What the front end keeps between compilations, and the primitives that compile at run time.

use std::path::PathBuf;
use std::rc::Rc;

use tenter_heap::Value;
use tenter_source::Diagnostic;
use tenter_vm::PrimitiveEffect::Exclusive;
use tenter_vm::{Fault, LanguageState, Primitive, Runtime};

use crate::ast::{Clause, Expr, Formals, Kind, Lambda, Variable};
use crate::compile::{Compiler, Result};
use crate::expand::{Backdrop, Expander, Libraries, MacroScopes, Prelude, Scope};
use crate::linklet::{Instance, Linklet};

/// The position in `environments` of the one that the REPL uses.
pub const INTERACTION: usize = 0;

pub struct World {
    pub compiler: Compiler,
    pub prelude: Prelude,
    pub libraries: Libraries,
    /// A program knows an environment, a linklet and an instance by its position here.
    pub environments: Vec<Scope>,
    pub linklets: Vec<Rc<Linklet>>,
    pub instances: Vec<Instance>,
    /// The prelude's variables that are referred to but not yet set, in an order to set them in.
    pub pending_prelude: Vec<(Variable, Expr)>,
    pub pending_libraries: Vec<Linklet>,
    /// New variables, each with the one whose name it has taken.
    pub shadows: Vec<(Variable, Variable)>,
    /// What the host has defined.
    pub host_variables: Vec<Variable>,
    pub macro_scopes: MacroScopes,
}

/// Empty while an [`Expander`] has the world.
struct Home(Option<Box<World>>);

impl LanguageState for Home {}

impl World {
    pub fn install(runtime: &mut Runtime, search_path: Vec<PathBuf>) -> Result<()> {
        let world = World {
            compiler: Compiler::new(runtime)?,
            prelude: Prelude::new(),
            libraries: Libraries::new(search_path),
            environments: vec![Scope::top(Backdrop::StandardLibraries)],
            linklets: Vec::new(),
            instances: Vec::new(),
            pending_prelude: Vec::new(),
            pending_libraries: Vec::new(),
            shadows: Vec::new(),
            host_variables: Vec::new(),
            macro_scopes: MacroScopes::default(),
        };
        runtime.add_state(Home(Some(Box::new(world))));
        Ok(())
    }

    pub fn of(runtime: &Runtime) -> &World {
        runtime.state::<Home>().0.as_ref().expect("no program runs during a compilation")
    }
}

pub fn with_expander<T>(runtime: &mut Runtime, work: impl FnOnce(&mut Expander) -> T) -> T {
    let mut world = runtime.state_mut::<Home>().0.0.take().expect("compilations do not nest");
    let result = work(&mut Expander::new(runtime, &mut world));
    runtime.state_mut::<Home>().0.0 = Some(world);
    result
}

/// As `with_expander`, for a primitive: the program can catch the error.
pub fn at_run_time(
    runtime: &mut Runtime,
    work: impl FnOnce(&mut Expander) -> Result<Value>,
) -> std::result::Result<Value, Fault> {
    crate::ports::hand_over_to_files(runtime)?;
    with_expander(runtime, work).map_err(|Diagnostic { message, span, .. }| {
        Fault::error(match span {
            Some(span) => format!("{}: {message}", runtime.sources.locate(span)),
            None => message,
        })
    })
}

/// The position that the prelude has been given for something in one of the world's tables.
pub fn position(value: Value) -> usize {
    value.as_fixnum().unwrap_or_default() as usize
}

fn thunk(name: Rc<str>, body: Expr, hidden: bool) -> Rc<Lambda> {
    Rc::new(Lambda { name, clauses: vec![Clause { formals: Formals::default(), body }], hidden })
}

impl Expander<'_> {
    /// A closure that runs whatever must run first, and then the body of the linked linklet.
    pub fn compile(&mut self, linklet: &Linklet) -> Result<Value> {
        let mut steps = self.compile_prelude()?;
        for (variable, original) in std::mem::take(&mut self.world.shadows) {
            if let (None, Some(value)) = (variable.link.get(), original.value(self.runtime)) {
                variable.link.set(Some(self.runtime.add_global(&variable.name, value)?));
            }
        }
        for unit in std::mem::take(&mut self.world.pending_libraries).iter().chain([linklet]) {
            let body = thunk(unit.name.clone(), unit.body.clone(), unit.body.span.is_none());
            steps.push(Expr::new(Kind::Call(Expr::new(Kind::Lambda(body)), Vec::new())));
        }
        self.world
            .compiler
            .compile(self.runtime, &thunk("start".into(), Expr::sequence(steps), true))
    }

    /// Sets the prelude's procedures, and gives the definitions that have to be run. Those stay
    /// pending until they have been.
    fn compile_prelude(&mut self) -> Result<Vec<Expr>> {
        let mut steps = Vec::new();
        self.world.pending_prelude.retain(|(variable, _)| variable.value(self.runtime).is_none());
        for (variable, value) in self.world.pending_prelude.clone() {
            let value = match value.kind() {
                Kind::Lambda(lambda) => self.world.compiler.compile(self.runtime, lambda)?,
                Kind::Constant(datum) => self.value_of(*datum),
                _ => {
                    steps.push(Expr::new(Kind::DefineGlobal(variable, value)));
                    continue;
                }
            };
            let global = variable.global(self.runtime)?;
            self.runtime.set_global(global, value);
        }
        Ok(steps)
    }
}

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::fixed("%compile", 2, Exclusive, |runtime, arguments| {
        at_run_time(runtime, |expander| {
            let scope = expander.world.environments[position(arguments[1])].clone();
            let form = expander.syntax_of(arguments[0])?;
            let body = Expr::sequence(expander.top_level(&[form], &scope)?);
            expander.compile(&Linklet::linked("eval".into(), body))
        })
    }),
    Primitive::fixed("%compile-slipt", 1, Exclusive, |runtime, arguments| {
        at_run_time(runtime, |expander| {
            let form = expander.syntax_of(arguments[0])?;
            let body = crate::slipt::translate(expander, &[form], &[])?;
            expander.compile(&Linklet::linked("eval".into(), body))
        })
    }),
    Primitive::fixed("%new-environment", 1, Exclusive, |runtime, arguments| {
        at_run_time(runtime, |expander| {
            let (sets, scope) = (expander.syntax_of(arguments[0])?, Scope::top(Backdrop::Empty));
            expander.import(sets.items()?, &scope)?;
            expander.world.environments.push(scope);
            Ok(Value::index(expander.world.environments.len() - 1))
        })
    }),
];
