//! Procedures that are nested in each other but are no values, as in Pascal. Each call keeps the variables
//! that inner procedures use in one record, and an inner one is passed the nearest such record: its
//! *static link*. So there are no closures or cells, and each call is direct.

use rustc_hash::FxHashMap;
use tenter_roger::open::{Action, Operand};
use tenter_vm::{Field, RecordType};

use super::Result;
use super::expand::Expander;
use crate::rules::matching::Place;
use crate::scopes::{Captures, DeclarationId, Graph, ScopeId, Sharing};
use crate::term::{Shape, Symbol, Term, Terms};

/// Where each shared variable is. It is empty unless the language has nested procedures.
#[derive(Default)]
pub struct Links {
    /// Its frame, and its field in that one's record. Field 0 is the static link.
    fields: FxHashMap<DeclarationId, (ScopeId, usize)>,
    sizes: FxHashMap<ScopeId, usize>,
}

/// The innermost record that the procedure which is being written can reach.
#[derive(Clone, Copy)]
pub(super) struct Link {
    frame: ScopeId,
    record: Term,
}

impl Links {
    /// Takes the shared variables over from `captures`. Those of a top level become globals.
    pub fn of(graph: &Graph, captures: &mut Captures, terms: &Terms) -> Links {
        let mut shared: Vec<DeclarationId> = captures.free.values().flatten().copied().collect();
        shared.sort_unstable();
        shared.dedup();
        shared.retain(|&id| captures.sharing.get(id) == Some(&Sharing::Captured));
        let mut links = Links::default();
        for id in shared {
            let (home, node) = (graph.home(id), terms.origin(graph.declaration(id).occurrences[0]));
            if graph.frame_around(home).is_none() {
                *captures.sharing.entry(id) = Some(Sharing::Exported);
            } else if node.and_then(|node| graph.frame_of(node)).is_none() {
                let size = links.sizes.entry(home).or_insert(1);
                links.fields.insert(id, (home, *size));
                *size += 1;
            }
        }
        links
    }

    /// The nearest frame around this one that has a record.
    fn outer(&self, frame: ScopeId, graph: &Graph) -> Option<ScopeId> {
        let mut around =
            std::iter::successors(graph.frame_around(frame), |&it| graph.frame_around(it));
        around.find(|frame| self.sizes.contains_key(frame))
    }
}

impl Expander<'_> {
    /// Gives the procedure, in a pair with its static link if it has one.
    pub(super) fn nested_procedure(&mut self, all: &[Term], place: Place) -> Result<Term> {
        let frame = self.state.terms.origin(all[0]).and_then(|it| self.state.graph.frame_of(it));
        let frame = frame.ok_or_else(|| {
            self.misuse("a node that the scope rules gave a `frame`", all[0], place)
        })?;
        let outer = self.state.made.links.outer(frame, &self.state.graph);
        let procedure = self.make_procedure(all, super::made::Kind::Nested(frame, outer), place)?;
        let Some(outer) = outer else { return Ok(procedure) };
        let link = self.record_of(outer, place)?;
        Ok(self.state.terms.apply(Symbol::TUPLE, &[procedure, link]))
    }

    /// The procedure and the static link, if that is what the term holds.
    pub(super) fn linked_procedure(&self, term: Term) -> Option<(Term, Term)> {
        let Shape::Apply(Symbol::TUPLE, parts) = self.shape(term) else { return None };
        let &[procedure, link] = self.state.terms.children(parts) else { return None };
        matches!(self.shape(procedure), Shape::Procedure(_)).then_some((procedure, link))
    }

    /// Takes the static link off the parameters, and makes the frame's own record.
    pub(super) fn start_nested<'p>(
        &mut self,
        (frame, outer): (ScopeId, Option<ScopeId>),
        parameters: &'p [Term],
        place: Place,
    ) -> Result<&'p [Term]> {
        self.link = outer.zip(parameters.last()).map(|(frame, &record)| Link { frame, record });
        let own = &parameters[..parameters.len() - usize::from(outer.is_some())];
        if let Some(&size) = self.state.made.links.sizes.get(&frame) {
            let (shape, mut fields) = (self.frame_type(frame)?, vec![Operand::Null; size]);
            fields[0] = self.operand(self.link.map_or(self.null, |it| it.record), place)?;
            let record = self.compute(Action::NewRecord(shape), &fields, place);
            self.link = Some(Link { frame, record });
        }
        Ok(own)
    }

    /// The record that holds the variable, with its type and the field, if it is in one.
    pub(super) fn linked_variable(
        &mut self,
        id: DeclarationId,
        place: Place,
    ) -> Result<Option<(Operand, tenter_heap::Shape, u16)>> {
        let Some(&(home, field)) = self.state.made.links.fields.get(&id) else { return Ok(None) };
        let record = self.record_of(home, place)?;
        Ok(Some((self.operand(record, place)?, self.frame_type(home)?, field as u16)))
    }

    fn record_of(&mut self, wanted: ScopeId, place: Place) -> Result<Term> {
        let mut link = self.link;
        while let Some(Link { frame, record }) = link {
            if frame == wanted {
                return Ok(record);
            }
            let Some(outer) = self.state.made.links.outer(frame, &self.state.graph) else { break };
            let (shape, record) = (self.frame_type(frame)?, self.operand(record, place)?);
            let record = self.compute(Action::GetField(shape, 0), &[record], place);
            link = Some(Link { frame: outer, record });
        }
        let message = "in a language with `nested-procedure`, only those can share variables";
        Err(self.fault(place, message))
    }

    fn frame_type(&mut self, frame: ScopeId) -> Result<tenter_heap::Shape> {
        if let Some(&known) = self.state.made.frame_types.get(&frame) {
            return Ok(known);
        }
        let fields = 0..self.state.made.links.sizes[&frame];
        let shape = self.runtime.add_record_type(RecordType {
            name: "frame".to_owned(),
            fields: fields.map(|index| Field { name: None, mutable: index > 0 }).collect(),
            delegates: false,
        })?;
        self.state.made.frame_types.insert(frame, shape);
        Ok(shape)
    }
}
