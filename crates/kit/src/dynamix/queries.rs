//! The primitives that work at compile time, on terms and on the scope graph.

use std::io::Write;

use tenter_source::Diagnostic;

use super::Result;
use super::code::{Label, Operand};
use super::expand::Expander;
use super::primitives::Query;
use crate::rules::matching::Place;
use crate::scopes::{DeclarationId, Name, Resolution, ScopeId};
use crate::term::{Few, Shape, Term, Terms};

const DEBUG_BYTES: usize = 10_000;

impl Expander<'_> {
    pub(super) fn query(&mut self, query: Query, all: &[Term], place: Place) -> Result<Term> {
        Ok(match query {
            Query::Return => all[0],
            Query::Nop => self.nothing,
            Query::Debug => {
                let rule = self.input.sources.locate(place.definition);
                let _ =
                    writeln!(std::io::stderr(), "{rule}: {}", self.terms.show(all[0], DEBUG_BYTES));
                self.nothing
            }
            Query::Error => {
                let span = self.terms.span(all[0]).unwrap_or(place.program);
                return Err(Diagnostic::at(span, self.terms.message(&all[1..])).into());
            }
            Query::Function(function) => {
                function.apply(all, self.terms).map_err(|misuse| self.refuse(misuse, place))?
            }
            Query::Option => match self.terms.name(self.string(all[0], place)?) {
                "print-result" => self.terms.truth(self.input.options.print_result),
                _ => return Err(self.misuse("\"print-result\"", all[0], place)),
            },
            Query::Occurs => {
                let name = self.string(all[0], place)?;
                let find = || self.terms.constructors_in(self.input.tree);
                let occurs = self.constructors.get_or_insert_with(find).contains(&name);
                self.terms.truth(occurs)
            }
            Query::Resolve | Query::ResolveScope => {
                let Resolution { declaration, links } = self.resolution(all, place)?.clone();
                let mut steps: Few =
                    links.into_iter().map(|label| self.terms.add(Shape::Link(label))).collect();
                if let Query::Resolve = query {
                    steps.push(self.slot_of(declaration, place)?);
                }
                self.terms.list(&steps, Terms::NIL)
            }
            Query::AssociateIndex => self.associate(all, place).map(|()| self.nothing)?,
            Query::FrameSize => {
                let size = self.graph.frame_size(self.frame_of(all[0], place)?);
                self.terms.count(size as usize)
            }
            Query::Members => {
                let (frame, namespace) =
                    (self.frame_of(all[0], place)?, self.string(all[1], place)?);
                let names = self.graph.members(frame, namespace, self.terms);
                self.terms.list(&names, Terms::NIL)
            }
            Query::Declared => self.graph.declaration(self.declaration(all, place)?).value,
            Query::Declaration => {
                self.graph.declaration(self.declaration(all, place)?).occurrences[0]
            }
            Query::Occurrences => {
                let declaration = self.graph.declaration(self.declaration(all, place)?);
                self.terms.list(&declaration.occurrences, Terms::NIL)
            }
            Query::Attached => {
                let value = self.graph.attached(self.terms, all[0], self.string(all[1], place)?);
                value.ok_or_else(|| self.misuse("a node with that attachment", all[0], place))?
            }
            Query::Register => {
                let own = self.registers.entry(self.declaration(all, place)?);
                let register = *own.or_insert_with(|| self.code.register(true));
                self.operand_term(Operand::Register(register))
            }
            Query::Entry => {
                let entry = self.entry(all, place)?;
                self.operand_term(Operand::Label(entry))
            }
            Query::Define => self.define(all, place).map(|()| self.nothing)?,
            Query::Shared => {
                let (key, own) = (self.string(all[0], place)?, self.block(all[1], place)?);
                let first = *self.shared.entry(key).or_insert(own);
                if first != own && self.withdraw_quote(own) {
                    self.code.block(own).forward = Some((first, place.program));
                }
                self.operand_term(Operand::Label(first))
            }
            Query::Procedure => {
                let (name, label) = (self.string(all[0], place)?, self.block(all[1], place)?);
                self.code.block(label).procedure = Some(name);
                all[1]
            }
        })
    }

    fn frame_of(&self, node: Term, place: Place) -> Result<ScopeId> {
        let frame = self.terms.origin(node).and_then(|owner| self.graph.frame_of(owner));
        frame.ok_or_else(|| self.misuse("a node that the scope rules gave a `frame`", node, place))
    }

    /// Of the name and the namespace that `all` starts with.
    fn resolution(&self, all: &[Term], place: Place) -> Result<&Resolution> {
        let name =
            Name { text: self.string(all[0], place)?, namespace: self.string(all[1], place)? };
        self.graph.resolution(all[0], name, self.terms).map_err(|it| self.fault(place, &it))
    }

    fn declaration(&self, all: &[Term], place: Place) -> Result<DeclarationId> {
        Ok(self.resolution(all, place)?.declaration)
    }

    fn slot_of(&mut self, id: DeclarationId, place: Place) -> Result<Term> {
        let declaration = self.graph.declaration(id);
        let Some(slot) = declaration.slot else {
            let namespace = self.terms.name(declaration.name.namespace);
            let message = format!("`{namespace}` has no slots; list it under `namespaces`");
            return Err(self.fault(place, &message));
        };
        self.resolved.insert(id);
        Ok(self.terms.count(slot as usize))
    }

    fn associate(&mut self, all: &[Term], place: Place) -> Result<()> {
        let (slot, id) = (self.slot(all[0], place)?, self.declaration(&all[1..], place)?);
        if self.resolved.contains(&id) && self.graph.declaration(id).slot != Some(slot) {
            return Err(self.fault(place, "this name has been resolved to another slot already"));
        }
        self.graph.set_slot(id, slot);
        Ok(())
    }

    fn entry(&mut self, all: &[Term], place: Place) -> Result<Label> {
        let id = self.declaration(all, place)?;
        let name = self.graph.declaration(id).name.text;
        Ok(self.entries.entry(id).or_insert_with(|| (self.code.label(Some(name)), place)).0)
    }

    fn define(&mut self, all: &[Term], place: Place) -> Result<()> {
        let (entry, target) = (self.entry(all, place)?, self.block(all[2], place)?);
        if self.code.block(entry).forward.is_some() {
            return Err(self.fault(place, "this name has been given a block already"));
        }
        let block = self.code.block(entry);
        block.procedure = block.name;
        block.forward = Some((target, place.program));
        Ok(())
    }

    fn block(&self, term: Term, place: Place) -> Result<Label> {
        match self.terms.shape(term) {
            Shape::Operand(Operand::Label(label)) => Ok(label),
            _ => Err(self.misuse("a block", term, place)),
        }
    }
}
