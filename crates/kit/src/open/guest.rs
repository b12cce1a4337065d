//! A language in format 2, at work in one runtime.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Shape, Value};
use tenter_objects::text::Sort;
use tenter_roger::open::{self, Settings};
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{
    Census, Field, GlobalId, LanguageState, PrimitiveId, ProcId, RecordType, Runtime, Signature,
    Stage,
};

use super::imports::{Importer, Whose, parse};
use super::primitives::Primitive;
use super::sites::Services;
use super::unit::{Start, Unit};
use super::{Hook, Result};
use crate::dense::DenseMap;
use crate::language::Semantics;
use crate::rules::{Author, RuleId, namespaces};
use crate::scopes::{self, Graph};
use crate::term::{Symbol, Term, Terms};
use crate::{Language, Options};

/// What the engine is for, as rules see it in `option("purpose")`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// A host loads programs into it, and calls their functions.
    #[default]
    Embedded,
    /// It runs one program, and then the process ends.
    Program,
    /// The language reads the command line itself.
    Command,
}

#[derive(Clone, Debug, Default)]
pub struct GuestOptions {
    pub purpose: Purpose,
    pub rules: Options,
    pub command_line: Vec<String>,
    /// Where to look for what is not beside the file that imports it.
    pub import_folders: Vec<PathBuf>,
    /// Compile each function with the one around it, and not when it is first called.
    pub is_eager: bool,
    /// These print a stage on standard error.
    pub dumps_tree: bool,
    pub dumps_scopes: bool,
    pub dumps_roger: bool,
}

/// What all programs of the language share.
#[derive(Default)]
struct Shared {
    routines: FxHashMap<(Symbol, Author), ProcId>,
    globals: FxHashMap<Box<str>, GlobalId>,
    records: FxHashMap<Symbol, Shape>,
    host_functions: FxHashMap<Box<str>, PrimitiveId>,
}

pub struct Guest {
    pub(super) language: Language,
    pub(super) options: GuestOptions,
    pub(super) primitives: DenseMap<Symbol, Primitive>,
    /// How many censuses there have been.
    pub(super) censuses: Cell<u64>,
    /// `None` for all.
    variable_namespaces: Option<FxHashSet<Symbol>>,
    shared: RefCell<Shared>,
}

struct Roots {
    guest: Rc<Guest>,
    /// It has no program, and serves the routines.
    definition: Rc<Unit>,
    services: Rc<Services>,
}

impl LanguageState for Roots {
    fn keep_code(&mut self, census: &mut Census) {
        self.guest.censuses.update(|count| count + 1);
        let shared = self.guest.shared.borrow();
        shared.routines.values().for_each(|&routine| census.keep_procedure(routine));
        shared.globals.values().for_each(|&global| census.keep_global(global));
        shared.records.values().for_each(|&shape| census.keep_shape(shape));
    }

    fn sweep_code(&mut self, census: &Census) {
        self.services.sweep(census);
    }
}

fn dump(text: &str) {
    // If standard error is closed, there is nobody left to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}

impl Guest {
    pub fn new(language: Language, options: GuestOptions, runtime: &mut Runtime) -> Rc<Guest> {
        let Language { dynamics, terms, .. } = &language;
        let guest = Rc::new(Guest {
            primitives: Primitive::all_known_to(terms),
            variable_namespaces: namespaces::of_variables(&dynamics.rules, terms),
            censuses: Cell::new(0),
            shared: RefCell::default(),
            language,
            options,
        });
        let services = Rc::new(Services::new(guest.clone()));
        open::install(runtime, guest.text(), guest.options.command_line.clone(), services.clone());
        let definition = Unit::without_program(&guest, guest.language.terms.clone());
        runtime.add_state(Roots { guest: guest.clone(), definition, services });
        guest
    }

    pub fn text(&self) -> Sort {
        if self.language.manifest.has_byte_texts { Sort::Bytes } else { Sort::Unicode }
    }

    pub fn add_host_function(&self, name: &str, primitive: PrimitiveId) {
        self.shared.borrow_mut().host_functions.insert(name.into(), primitive);
    }

    /// One that a rule has named.
    pub fn global_named(&self, name: &str) -> Option<GlobalId> {
        self.shared.borrow().globals.get(name).copied()
    }

    /// Forgets what the kit's own globals say is in progress, after a run that has failed.
    pub fn unwind(&self, runtime: &mut Runtime) {
        let shared = self.shared.borrow();
        let own = shared.globals.iter().filter(|(name, _)| name.starts_with("kit/"));
        own.for_each(|(_, &global)| runtime.set_global(global, Value::NIL));
    }

    /// Sets up the language's hooks. Gives what must be run before its first program, if anything.
    pub fn prepare(&self, runtime: &mut Runtime) -> Result<Option<ProcId>> {
        if let Some(rule) = self.hook(Hook::OnFault) {
            let signature = Signature { parameters: 1, ..self.hidden(rule) };
            let closure = self.closure(runtime, signature, Start::FaultHandler(rule))?;
            let global = self.global(runtime, "the fault handler")?;
            runtime.set_global(global, closure);
            open::set_fault_handler(runtime, global);
        }
        if let Some(rule) = self.hook(Hook::OnCall) {
            let signature =
                Signature { parameters: 1, rest: true, is_lenient: true, ..self.hidden(rule) };
            let closure = self.closure(runtime, signature, Start::Routine(rule))?;
            let global = self.global(runtime, "the call handler")?;
            runtime.set_global(global, closure);
            open::set_call_handler(runtime, global);
        }
        self.hook(Hook::Start).map(|rule| self.routine(runtime, rule, 0)).transpose()
    }

    fn closure(&self, runtime: &mut Runtime, signature: Signature, start: Start) -> Result<Value> {
        let procedure =
            self.declare(runtime, Signature { captures: Some(0), ..signature }, start)?;
        Ok(runtime.heap.with_values(procedure.closure_shape(), &[])?.value())
    }

    fn routine_of(&self, runtime: &mut Runtime, hook: Hook) -> Result<Option<ProcId>> {
        self.hook(hook).map(|rule| self.routine(runtime, rule, hook.name_and_arity().1)).transpose()
    }

    /// If the language loads programs itself: the procedure to give each one's text and name.
    pub fn program_runner(&self, runtime: &mut Runtime) -> Result<Option<ProcId>> {
        self.routine_of(runtime, Hook::OnProgram)
    }

    /// If the language keeps its globals itself: the procedure that takes a name.
    pub fn global_reader(&self, runtime: &mut Runtime) -> Result<Option<ProcId>> {
        self.routine_of(runtime, Hook::OnGet)
    }

    /// If the language wants host functions as values: the procedure to give a name and this function.
    pub fn host_function_value(
        &self,
        runtime: &mut Runtime,
        name: &str,
    ) -> Result<Option<(ProcId, Value)>> {
        let Some((taker, primitive)) =
            self.routine_of(runtime, Hook::OnRegister)?.zip(self.host_function(name))
        else {
            return Ok(None);
        };
        let name = name.to_owned();
        let signature = Signature {
            name,
            rest: true,
            is_lenient: true,
            hidden: true,
            is_builtin: true,
            ..Signature::default()
        };
        Ok(Some((taker, self.closure(runtime, signature, Start::Host(primitive))?)))
    }

    pub(super) fn read_own(
        &self,
        runtime: &mut Runtime,
        path: &Path,
    ) -> crate::Result<Rc<SourceFile>> {
        if !self.language.definition.has(path) {
            return Err(Diagnostic::new(format!(
                "the language's folder has no {}",
                path.display()
            )));
        }
        let file = self.language.definition.read(path, &mut runtime.sources)?;
        runtime.adopt_source(&file);
        Ok(file)
    }

    /// Gives a procedure without parameters that runs the program, and returns what `eval` gives.
    pub fn load(self: &Rc<Self>, runtime: &mut Runtime, file: Rc<SourceFile>) -> Result<ProcId> {
        let (mut main, unit) =
            match (self.check(runtime, file, Whose::Program), self.hook(Hook::OnStaticErrors)) {
                (Ok((unit, root)), _) => (unit.top_level(root, true), unit),
                (Err(errors), None) => return Err(errors.into()),
                (Err(errors), Some(rule)) => {
                    let mut terms = self.language.terms.clone();
                    let errors = error_list(&errors, runtime, &mut terms);
                    let unit = Unit::without_program(self, terms);
                    (unit.function(self.hidden(rule), Start::StaticErrors(rule, errors)), unit)
                }
            };
        main.signature.captures = None;
        unit.compile_early(main.declare(runtime, self.settings())?, runtime)
    }

    pub(super) fn check(
        self: &Rc<Self>,
        runtime: &mut Runtime,
        file: Rc<SourceFile>,
        whose: Whose,
    ) -> crate::Result<(Rc<Unit>, Term)> {
        let Language { parser, statics, manifest, terms, .. } = &self.language;
        let mut clock = Instant::now();
        let (mut terms, mut graph) = (terms.clone(), Graph::default());
        let mut root = parse(parser, &file, &mut terms)?;
        if self.options.dumps_tree {
            dump(&(terms.show(root, usize::MAX) + "\n"));
        }
        let span = terms.span(root).unwrap_or(file.span(0..0));
        if let Some(prelude) = &manifest.prelude {
            let prelude = parser.parse(prelude, &mut terms)?;
            root = terms.apply(Symbol::PRELUDE, &[prelude, root]);
            terms.locate(root, span);
        }
        runtime.stages.lap(Stage::Parsing, &mut clock);
        let mut importer = Importer::new(self, runtime, &file, root, whose);
        if let Some(Semantics { rules, entry }) = statics {
            graph = scopes::solve(rules, *entry, (root, span), &mut terms, &mut importer)?;
        }
        let files = importer.finish();
        if self.options.dumps_scopes {
            dump(&graph.dump(&terms, &runtime.sources));
        }
        let namespaces = self.variable_namespaces.as_ref();
        let captures = graph.take_captures(|it| namespaces.is_none_or(|all| all.contains(&it)));
        runtime.stages.lap(Stage::Checking, &mut clock);
        runtime.charge_for_code(terms.bytes());
        let unit = Unit::new(self, terms, graph, captures, files);
        runtime.state::<Roots>().services.remember(&unit);
        Ok((unit, root))
    }

    pub(super) fn settings(&self) -> Settings {
        let GuestOptions { is_eager, dumps_roger: dumps, .. } = self.options;
        let has_open_calls = self.hook(Hook::OnCall).is_some();
        Settings { text: self.text(), is_eager, dumps, has_open_calls }
    }

    pub(super) fn hook(&self, hook: Hook) -> Option<RuleId> {
        hook.rule(&self.language.dynamics.rules, &self.language.terms)
    }

    pub(super) fn hidden(&self, rule: RuleId) -> Signature {
        let name = self.language.terms.name(rule.name).to_owned();
        Signature { name, hidden: true, ..Signature::default() }
    }

    fn declare(&self, runtime: &mut Runtime, signature: Signature, start: Start) -> Result<ProcId> {
        let function = runtime.state::<Roots>().definition.function(signature, start);
        function.declare(runtime, self.settings())
    }

    /// The procedure that applies a rule to its parameters.
    pub(super) fn routine(
        &self,
        runtime: &mut Runtime,
        rule: RuleId,
        arity: usize,
    ) -> Result<ProcId> {
        let case = self.language.dynamics.rules.cases_of(rule).next();
        let key = (rule.name, case.map_or(rule.caller, |case| case.author));
        if let Some(&known) = self.shared.borrow().routines.get(&key) {
            return Ok(known);
        }
        let signature = Signature { parameters: arity as u16, ..self.hidden(rule) };
        let routine = self.declare(runtime, signature, Start::Routine(rule))?;
        self.shared.borrow_mut().routines.insert(key, routine);
        Ok(routine)
    }

    pub(super) fn global(&self, runtime: &mut Runtime, name: &str) -> Result<GlobalId> {
        if let Some(known) = self.global_named(name) {
            return Ok(known);
        }
        let global = runtime.add_global(name, Value::NIL)?;
        self.shared.borrow_mut().globals.insert(name.into(), global);
        Ok(global)
    }

    pub(super) fn record(
        &self,
        runtime: &mut Runtime,
        key: Symbol,
        fields: usize,
    ) -> Result<Shape> {
        if let Some(&known) = self.shared.borrow().records.get(&key) {
            return Ok(known);
        }
        let name = self.language.terms.name(key).trim_start_matches("kit/").to_owned();
        let fields = (0..fields).map(|_| Field { name: None, mutable: true }).collect();
        let shape = runtime.add_record_type(RecordType { name, fields, delegates: false })?;
        self.shared.borrow_mut().records.insert(key, shape);
        Ok(shape)
    }

    pub(super) fn host_function(&self, name: &str) -> Option<PrimitiveId> {
        self.shared.borrow().host_functions.get(name).copied()
    }
}

/// Each is `(file, line, column, message)`.
fn error_list(errors: &Diagnostic, runtime: &Runtime, terms: &mut Terms) -> Term {
    let entry = |error: &Diagnostic| {
        let place = error.span.map(|span| (runtime.sources.file(span.file), span.start));
        let (file, (line, column)) =
            place.map_or(("", (0, 0)), |(file, at)| (file.name(), file.line_and_column(at)));
        let parts =
            [terms.text(file), terms.count(line), terms.count(column), terms.text(&error.message)];
        terms.apply(Symbol::TUPLE, &parts)
    };
    let entries: Vec<Term> = [errors].into_iter().chain(&errors.others).map(entry).collect();
    terms.list(&entries, Terms::NIL)
}
