//! The procedures and record types that rules make for one program. Each is made once for a node and a
//! name, however often it is asked for.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use tenter_roger::open::{Action, Operands, Settings};
use tenter_vm::{Census, Field, ProcId, RecordType, Runtime, Signature};

use super::expand::Expander;
use super::nested::Links;
use super::unit::{Owner, Start, Unit};
use super::{Guest, Result};
use crate::rules::check::counted;
use crate::rules::functions;
use crate::rules::matching::Place;
use crate::scopes::{Captures, Graph, ScopeId};
use crate::term::{Few, Origin, Shape, Symbol, Term, Terms};

const MAX_PARTS: i64 = 20_000;

type Key = (Option<Origin>, Symbol);

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Plain,
    Early,
    /// With its frame, and that of its static link.
    Nested(ScopeId, Option<ScopeId>),
}

#[derive(Default)]
pub struct Made {
    pub links: Links,
    pub frame_types: FxHashMap<ScopeId, tenter_heap::Shape>,
    procedures: FxHashMap<Key, ProcId>,
    record_types: FxHashMap<Key, tenter_heap::Shape>,
    /// Those that are still to be compiled before the program starts.
    early: VecDeque<ProcId>,
}

impl Made {
    pub fn new(graph: &Graph, captures: &mut Captures, terms: &Terms, nests: bool) -> Made {
        let links = if nests { Links::of(graph, captures, terms) } else { Links::default() };
        Made { links, ..Made::default() }
    }

    pub fn keep_code(&self, census: &mut Census) {
        self.procedures.values().for_each(|&procedure| census.keep_procedure(procedure));
        self.record_types
            .values()
            .chain(self.frame_types.values())
            .for_each(|&shape| census.keep_shape(shape));
    }
}

impl Guest {
    /// Whether the definition names this primitive.
    pub(super) fn uses(&self, primitive: &str) -> bool {
        self.language.terms.known_symbol(primitive).is_some()
    }
}

impl Unit {
    /// Compiles the early procedures that the top level leads to, and gives the top level.
    pub fn compile_early(&self, top_level: ProcId, runtime: &mut Runtime) -> Result<ProcId> {
        let mut next = self.guest.uses("early-procedure").then_some(top_level);
        while let Some(procedure) = next {
            runtime.require_body(procedure)?;
            next = self.state.borrow_mut().made.early.pop_front();
        }
        Ok(top_level)
    }
}

impl Expander<'_> {
    /// Of the node and the name that `all` starts with.
    fn key(&self, all: &[Term], place: Place) -> Result<Key> {
        Ok((self.state.terms.origin(all[0]), self.string(all[1], place)?))
    }

    pub(super) fn make_procedure(
        &mut self,
        all: &[Term],
        kind: Kind,
        place: Place,
    ) -> Result<Term> {
        let is_early = matches!(kind, Kind::Early);
        let key @ (node, name) = self.key(all, place)?;
        if let Some(&known) = self.state.made.procedures.get(&key) {
            return Ok(self.state.terms.add(Shape::Procedure(known)));
        }
        let Shape::Int(parameters @ 0..=MAX_PARTS) = self.shape(all[2]) else {
            return Err(self.misuse("a number of parameters up to 20000", all[2], place));
        };
        self.block_index(all[3], place)?;
        let signature = Signature {
            name: self.state.terms.name(name).to_owned(),
            parameters: parameters as u16 + u16::from(matches!(kind, Kind::Nested(_, Some(_)))),
            hidden: node.is_none(),
            ..Signature::default()
        };
        let (owner, held, free) = (Owner { node, depth: 1 }, Few::new(), Vec::new());
        let start = match kind {
            Kind::Nested(own, outer) => {
                Start::Nested { block: all[3], owner, frames: (own, outer) }
            }
            _ => Start::Function { block: all[3], held, owner, free },
        };
        let settings = self.guest.settings();
        let settings = Settings { is_eager: settings.is_eager || is_early, ..settings };
        let procedure = (self.pending.unit.function_at(place.program, signature, start))
            .declare(self.runtime, settings)?;
        self.has_functions = true;
        self.state.made.procedures.insert(key, procedure);
        self.state.made.early.extend(is_early.then_some(procedure));
        Ok(self.state.terms.add(Shape::Procedure(procedure)))
    }

    /// How to call it. Unless it is a procedure, it becomes the first operand.
    pub(super) fn callee(
        &mut self,
        callee: Term,
        operands: &mut Operands,
        place: Place,
    ) -> Result<Action> {
        let linked = self.linked_procedure(callee);
        let (callee, link) = (linked.map_or(callee, |it| it.0), linked.map(|it| it.1));
        let Shape::Procedure(procedure) = self.shape(callee) else {
            operands.insert(0, self.operand(callee, place)?);
            return Ok(Action::Call);
        };
        let Signature { name, parameters, .. } = self.runtime.signature(procedure);
        let parameters = usize::from(*parameters).saturating_sub(link.is_some().into());
        if parameters != operands.len() {
            let wanted = counted(parameters, "argument");
            let message = format!("`{name}` takes {wanted}, not {}", operands.len());
            return Err(self.fault(place, &message));
        }
        operands.extend(link.map(|link| self.operand(link, place)).transpose()?);
        Ok(Action::CallRoutine(procedure))
    }

    /// Whether each field can be set.
    fn fields(&mut self, fields: Term, place: Place) -> Result<Vec<bool>> {
        let terms = &mut self.state.terms;
        let all = match terms.shape(fields) {
            Shape::Int(count @ 0..=MAX_PARTS) => Ok(vec![true; count as usize]),
            _ => functions::list(fields, terms)
                .and_then(|all| all.into_iter().map(|it| functions::truth(it, terms)).collect()),
        };
        let wanted = "a number of fields up to 20000, or a list of True() and False()";
        all.map_err(|_| self.misuse(wanted, fields, place))
    }

    pub(super) fn make_record_type(&mut self, all: &[Term], place: Place) -> Result<Term> {
        let key @ (_, name) = self.key(all, place)?;
        if let Some(&known) = self.state.made.record_types.get(&key) {
            return Ok(self.state.terms.add(Shape::RecordType(known)));
        }
        let fields = self.fields(all[2], place)?;
        let shape = self.runtime.add_record_type(RecordType {
            name: self.state.terms.name(name).to_owned(),
            fields: fields.into_iter().map(|mutable| Field { name: None, mutable }).collect(),
            delegates: false,
        })?;
        self.state.made.record_types.insert(key, shape);
        Ok(self.state.terms.add(Shape::RecordType(shape)))
    }

    fn record_type(&self, term: Term, place: Place) -> Result<(tenter_heap::Shape, &[Field])> {
        let Shape::RecordType(shape) = self.shape(term) else {
            return Err(self.misuse("a `record-type`", term, place));
        };
        Ok((shape, self.runtime.record_type(shape).map_or(&[], |it| &it.fields)))
    }

    pub(super) fn new_record(&mut self, all: &[Term], place: Place) -> Result<Term> {
        let operands = self.list_of_operands(all[1], place)?;
        let (shape, fields) = self.record_type(all[0], place)?;
        if fields.len() != operands.len() {
            return Err(self.misuse("one value for each field", all[1], place));
        }
        Ok(self.compute(Action::NewRecord(shape), &operands, place))
    }

    pub(super) fn is_record(&mut self, all: &[Term], place: Place) -> Result<Term> {
        let (shape, value) = (self.record_type(all[0], place)?.0, self.operand(all[1], place)?);
        Ok(self.compute(Action::IsRecord(shape), &[value], place))
    }

    /// Reads the field that a type, a record and an index name, or sets it if a value follows.
    pub(super) fn record_field(&mut self, all: &[Term], place: Place) -> Result<Term> {
        let (shape, fields) = self.record_type(all[0], place)?;
        let index = match self.shape(all[2]) {
            Shape::Int(index) if (0..fields.len() as i64).contains(&index) => index as u16,
            _ => return Err(self.misuse("the compile-time index of a field", all[2], place)),
        };
        let (can_be_set, record) = (fields[usize::from(index)].mutable, all[1]);
        match all.get(3) {
            None => {
                let record = self.operand(record, place)?;
                Ok(self.compute(Action::GetField(shape, index), &[record], place))
            }
            Some(&value) if can_be_set => {
                let operands = self.operands(&[record, value], place)?;
                Ok(self.perform(Action::SetField(shape, index), &operands, place))
            }
            Some(_) => Err(self.misuse("a field that can be set", all[2], place)),
        }
    }
}
