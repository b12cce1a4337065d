//! A checked program. It is kept for as long as one of its procedures has yet to be expanded.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_roger::open::{Body, Function, Procedure, Variable};
use tenter_source::{FileId, Span};
use tenter_vm::{Census, PrimitiveId, ProcId, Runtime, Signature};

use super::expand::Expander;
use super::imports::{ProgramFile, Whose};
use super::made::Made;
use super::{BlockIndex, Guest, Result, Serial};
use crate::dense::DenseMap;
use crate::rules::matching::{Place, limit_work};
use crate::rules::{Block, RuleId};
use crate::scopes::{Captures, DeclarationId, Graph, ScopeId};
use crate::term::{Few, Origin, Symbol, Term, Terms};

/// What stack traces call the code outside any function.
const TOP_LEVEL: &str = "top level";

/// A block of a rule, with the values that its variables had.
#[derive(Clone)]
pub struct BoundBlock {
    pub block: Rc<Block>,
    /// Where those start in [`State::outer_values`].
    pub first: usize,
    pub called_at: Place,
}

/// Tells apart a program's functions, whichever rule has made them and however often.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Owner {
    pub node: Option<Origin>,
    /// How many functions are around it.
    pub depth: u32,
}

pub struct State {
    pub terms: Terms,
    pub graph: Graph,
    pub captures: Captures,
    /// Those that functions share.
    pub variables: FxHashMap<DeclarationId, Variable>,
    /// The function that has used a variable as its own.
    pub owners: DenseMap<DeclarationId, Owner>,
    pub blocks: Vec<BoundBlock>,
    pub outer_values: Vec<Option<Term>>,
    pub serial: Serial,
    pub made: Made,
}

impl State {
    pub fn block(&self, BlockIndex(index): BlockIndex) -> (&BoundBlock, &[Option<Term>]) {
        let bound = &self.blocks[index as usize];
        (bound, &self.outer_values[bound.first..][..bound.block.outer.len()])
    }
}

pub struct Module {
    pub file: ProgramFile,
    pub has_run: Variable,
    /// What its importers call.
    top_level: Cell<Option<ProcId>>,
}

pub struct Unit {
    pub guest: Rc<Guest>,
    files: Vec<Module>,
    pub state: RefCell<State>,
    constructors: OnceCell<FxHashSet<Symbol>>,
    last_census: Cell<u64>,
}

/// What a procedure does.
pub enum Start {
    File {
        term: Term,
        runs_once: bool,
    },
    Function {
        block: Term,
        held: Few,
        owner: Owner,
        free: Vec<DeclarationId>,
    },
    Nested {
        block: Term,
        owner: Owner,
        frames: (ScopeId, Option<ScopeId>),
    },
    Routine(RuleId),
    FaultHandler(RuleId),
    StaticErrors(RuleId, Term),
    Site(RuleId, Term),
    /// Passes a list of arguments on to the host.
    Host(PrimitiveId),
}

pub struct Pending {
    pub unit: Rc<Unit>,
    pub start: Start,
    pub parameters: usize,
    pub place: Place,
}

impl Unit {
    pub fn new(
        guest: &Rc<Guest>,
        terms: Terms,
        graph: Graph,
        mut captures: Captures,
        files: Vec<ProgramFile>,
    ) -> Rc<Unit> {
        let (variables, owners, blocks, outer_values, serial) = Default::default();
        let made = Made::new(&graph, &mut captures, &terms, guest.uses("nested-procedure"));
        let state =
            State { terms, graph, captures, variables, owners, blocks, outer_values, serial, made };
        let module = |file| {
            let has_run = Variable::new("whether a file has run".into(), true);
            Module { file, has_run, top_level: Cell::new(None) }
        };
        Rc::new(Unit {
            guest: guest.clone(),
            files: files.into_iter().map(module).collect(),
            state: RefCell::new(state),
            constructors: OnceCell::new(),
            last_census: Cell::new(0),
        })
    }

    pub fn without_program(guest: &Rc<Guest>, terms: Terms) -> Rc<Unit> {
        Unit::new(guest, terms, Graph::default(), Captures::default(), Vec::new())
    }

    pub fn is_without_program(&self) -> bool {
        self.files.is_empty()
    }

    /// Those that occur in any of its files.
    pub fn constructors(&self, terms: &Terms) -> &FxHashSet<Symbol> {
        let all = || self.files.iter().flat_map(|it| terms.constructors_in(it.file.term)).collect();
        self.constructors.get_or_init(all)
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> {
        self.files.iter().map(|module| module.file.start.file)
    }

    pub fn is_of_definition(&self, span: Span) -> bool {
        self.files
            .iter()
            .any(|it| it.file.start.file == span.file && it.file.whose == Whose::Definition)
    }

    pub fn node_around(&self, span: Span) -> Option<Term> {
        self.state.borrow().terms.smallest_constructor_around(span)
    }

    pub fn module(&self, term: Term) -> &Module {
        self.files.iter().find(|it| it.file.term == term).expect("each file has been noted")
    }

    pub fn imported_top_level(
        self: &Rc<Self>,
        term: Term,
        runtime: &mut Runtime,
    ) -> Result<ProcId> {
        let known = &self.module(term).top_level;
        let declare = || {
            let mut function = self.top_level(term, true);
            function.signature.captures = None;
            function.declare(runtime, self.guest.settings())
        };
        known.get().map_or_else(declare, Ok).inspect(|&procedure| known.set(Some(procedure)))
    }

    pub fn top_level(self: &Rc<Self>, term: Term, runs_once: bool) -> Function {
        let name = TOP_LEVEL.to_owned();
        let signature =
            Signature { name, captures: Some(0), is_lenient: true, ..Signature::default() };
        self.function_at(self.module(term).file.start, signature, Start::File { term, runs_once })
    }

    /// One that belongs to no program.
    pub fn function(self: &Rc<Self>, signature: Signature, start: Start) -> Function {
        self.function_at(self.guest.language.dynamics.rules.root, signature, start)
    }

    pub fn function_at(
        self: &Rc<Self>,
        program: Span,
        signature: Signature,
        start: Start,
    ) -> Function {
        let place = Place { program, definition: self.guest.language.dynamics.rules.root };
        let parameters = usize::from(signature.parameters) + usize::from(signature.rest);
        let body = Rc::new(Pending { unit: self.clone(), start, parameters, place });
        Function { signature, free: Vec::new(), body }
    }
}

impl Body for Pending {
    fn expand(&self, runtime: &mut Runtime) -> Result<Procedure> {
        let state = &mut *self.unit.state.borrow_mut();
        let (mark, blocks, values) =
            (state.terms.mark(), state.blocks.len(), state.outer_values.len());
        state.serial.0 += 1;
        limit_work(&mut state.terms);
        let (procedure, has_functions) = Expander::new(self, state, runtime).procedure()?;
        if !has_functions {
            state.terms.release(mark);
            state.blocks.truncate(blocks);
            state.outer_values.truncate(values);
        }
        Ok(procedure)
    }

    fn keep_code(&self, census: &mut Census) {
        let Unit { guest, files, state, last_census, .. } = &*self.unit;
        if last_census.replace(guest.censuses.get()) == guest.censuses.get() {
            return;
        }
        for Module { file, has_run, top_level } in files {
            top_level.get().into_iter().for_each(|it| census.keep_procedure(it));
            census.keep_span(Some(file.start));
            has_run.keep_code(census);
        }
        let state = state.borrow();
        state.variables.values().for_each(|variable| variable.keep_code(census));
        state.made.keep_code(census);
        census.count(state.terms.bytes());
    }
}
