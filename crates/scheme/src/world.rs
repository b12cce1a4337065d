//! What the front end keeps between compilations, and the primitives that compile at run time.

use std::path::PathBuf;
use std::rc::Rc;

use tenter_heap::{Object, Value};
use tenter_source::Diagnostic;
use tenter_vm::PrimitiveEffect::Exclusive;
use tenter_vm::{Census, Fault, LanguageState, Primitive, Runtime};

use crate::ast::{Clause, Expr, Formals, Kind, Lambda, Variable};
use crate::compile::{Compiler, Result};
use crate::expand::{
    BINDING_BYTES, Backdrop, Expander, Libraries, LiveScopes, MacroScopes, Prelude, Scope, Syntax,
};
use crate::linklet::{Instance, Linklet};
use crate::tickets::Ticketed;

pub struct World {
    pub compiler: Compiler,
    pub prelude: Prelude,
    pub libraries: Libraries,
    /// The environment that the REPL uses. It needs no ticket.
    pub interaction: Scope,
    pub environments: Ticketed<Scope>,
    pub linklets: Ticketed<Rc<Linklet>>,
    pub instances: Ticketed<Instance>,
    /// Those that have been read, and wait for earlier ones to be run. The next is the last.
    pub pending_forms: Vec<Syntax>,
    /// The prelude's variables that are referred to but not yet set, in an order to set them in.
    pub pending_prelude: Vec<(Variable, Expr)>,
    pub pending_libraries: Vec<Linklet>,
    /// New variables, each with the one whose name it has taken.
    pub shadows: Vec<(Variable, Variable)>,
    /// What the host has defined.
    pub host_variables: Vec<Variable>,
    pub macro_scopes: MacroScopes,
    /// Empty between censuses.
    live_scopes: LiveScopes,
}

/// Empty while an [`Expander`] has the world.
struct Home(Option<Box<World>>);

impl Home {
    fn world(&mut self) -> &mut World {
        self.0.as_mut().expect("no program runs during a compilation")
    }
}

impl LanguageState for Home {
    fn keep_code(&mut self, census: &mut Census) {
        // Every field is named, so that a new one cannot be overlooked.
        let World {
            compiler,
            prelude,
            libraries,
            interaction,
            environments,
            linklets,
            instances,
            pending_forms,
            pending_prelude,
            pending_libraries,
            shadows,
            host_variables,
            macro_scopes: _,
            live_scopes: scopes,
        } = self.world();
        *scopes = LiveScopes::default();
        environments.begin_census();
        linklets.begin_census();
        instances.begin_census();
        compiler.keep(census);
        prelude.keep(scopes, census);
        libraries.keep(scopes, census);
        scopes.add(interaction);
        scopes.add_forms(pending_forms, census);
        scopes.finish(census);
        for (variable, value) in pending_prelude {
            variable.keep(census);
            value.keep(census);
        }
        pending_libraries.iter().for_each(|library| library.keep(census));
        let shadows = shadows.iter().flat_map(|(new, original)| [new, original]);
        shadows.chain(&*host_variables).for_each(|variable| variable.keep(census));
    }

    fn keep_code_of(&mut self, ticket: Object, census: &mut Census) {
        let World { environments, linklets, instances, live_scopes, .. } = self.world();
        if let Some(scope) = environments.claim(ticket) {
            live_scopes.add(scope);
            live_scopes.finish(census);
        } else if let Some(linklet) = linklets.claim(ticket) {
            linklet.keep(census);
        } else if let Some(instance) = instances.claim(ticket) {
            instance.keep(census);
        }
    }

    fn sweep_code(&mut self, census: &Census) {
        let world = self.world();
        world.compiler.sweep(census);
        world.environments.sweep();
        world.linklets.sweep();
        world.instances.sweep();
        world.macro_scopes.sweep(&std::mem::take(&mut world.live_scopes));
    }
}

impl World {
    pub fn install(runtime: &mut Runtime, search_path: Vec<PathBuf>) -> Result<()> {
        let world = World {
            compiler: Compiler::new(runtime)?,
            prelude: Prelude::new(),
            libraries: Libraries::new(search_path),
            interaction: Scope::top(Backdrop::StandardLibraries),
            environments: Ticketed::new(runtime),
            linklets: Ticketed::new(runtime),
            instances: Ticketed::new(runtime),
            pending_forms: Vec::new(),
            pending_prelude: Vec::new(),
            pending_libraries: Vec::new(),
            shadows: Vec::new(),
            host_variables: Vec::new(),
            macro_scopes: MacroScopes::default(),
            live_scopes: LiveScopes::default(),
        };
        runtime.add_state(Home(Some(Box::new(world))));
        Ok(())
    }

    pub fn of(runtime: &Runtime) -> &World {
        runtime.state::<Home>().0.as_ref().expect("no program runs during a compilation")
    }
}

/// All that it compiles is freed once neither the program nor the world reaches it.
pub fn with_expander<T>(runtime: &mut Runtime, work: impl FnOnce(&mut Expander) -> T) -> T {
    runtime.use_language(&crate::data::LANGUAGE);
    let mut world = runtime.state_mut::<Home>().0.0.take().expect("compilations do not nest");
    let result = runtime.load_collectable(|runtime| work(&mut Expander::new(runtime, &mut world)));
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
            let World { environments, interaction, .. } = &*expander.world;
            let scope = environments.get(arguments[1]).unwrap_or(interaction).clone();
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
            let bytes = BINDING_BYTES * (1 + scope.binding_count());
            expander.world.environments.add(expander.runtime, scope, bytes)
        })
    }),
];
