//! The variables of a program. One that only its own function uses is a register.

use tenter_roger::open::{Action, Operand, Register, Role, Variable};

use super::Result;
use super::expand::Expander;
use super::unit::Start;
use crate::rules::matching::Place;
use crate::scopes::{DeclarationId, Name, Resolution, Sharing};
use crate::term::Term;

enum Storage {
    Register(Register),
    Shared(Variable),
    /// A record, its type and the field.
    Linked(Operand, tenter_heap::Shape, u16),
}

impl Expander<'_> {
    /// Of the name and the namespace that `all` starts with.
    pub(super) fn declaration(&self, all: &[Term], place: Place) -> Result<DeclarationId> {
        let name =
            Name { text: self.string(all[0], place)?, namespace: self.string(all[1], place)? };
        let found = self.state.graph.resolution(all[0], name, &self.state.terms);
        found.map(|it| it.declaration).map_err(|message| self.fault(place, &message))
    }

    /// The same, if the scope rules have found one.
    pub(super) fn resolution(&self, all: &[Term], place: Place) -> Result<Option<&Resolution>> {
        let name =
            Name { text: self.string(all[0], place)?, namespace: self.string(all[1], place)? };
        Ok(self
            .state
            .terms
            .origin(all[0])
            .and_then(|origin| self.state.graph.resolution_at(origin, name)))
    }

    pub(super) fn shared_variable(&mut self, id: DeclarationId) -> Variable {
        let state = &mut *self.state;
        let new = || {
            let name = state.terms.shared_name(state.graph.declaration(id).name.text);
            Variable::new(name, state.captures.sharing.get(id) == Some(&Sharing::Exported))
        };
        state.variables.entry(id).or_insert_with(new).clone()
    }

    /// A variable that the function does not get from outside must be no other function's.
    pub(super) fn claim(&mut self, id: DeclarationId, place: Place) -> Result<()> {
        let is_free = matches!(&self.pending.start, Start::Function { free, .. } if free.binary_search(&id).is_ok());
        if is_free
            || self.state.captures.sharing.get(id) == Some(&Sharing::Exported)
            || *self.state.owners.entry(id).get_or_insert(self.owner) == self.owner
        {
            return Ok(());
        }
        let name = self.state.terms.name(self.state.graph.declaration(id).name.text);
        let advice = "the scope rules must give each function's node a `frame`";
        Err(self.fault(place, &format!("`{name}` belongs to another function; {advice}")))
    }

    fn storage(&mut self, all: &[Term], place: Place) -> Result<Storage> {
        let id = self.declaration(all, place)?;
        if let Some(&register) = self.locals.get(&id) {
            return Ok(Storage::Register(register));
        } else if let Some((record, shape, field)) = self.linked_variable(id, place)? {
            return Ok(Storage::Linked(record, shape, field));
        }
        self.claim(id, place)?;
        if self.state.captures.sharing.get(id).is_some() {
            return Ok(Storage::Shared(self.shared_variable(id)));
        }
        let register = self.out.procedure.add_register(Role::Mutable);
        self.locals.insert(id, register);
        Ok(Storage::Register(register))
    }

    /// Keeps a variable out of the registers, as if it were shared like this.
    pub(super) fn keep(&mut self, sharing: Sharing, all: &[Term], place: Place) -> Result<Term> {
        let id = self.declaration(all, place)?;
        let known = self.state.captures.sharing.get(id).copied();
        if known != Some(sharing) && known != Some(Sharing::Exported) {
            if self.state.owners.get(id).is_some() {
                return Err(self.fault(place, "this must come before the variable's first use"));
            }
            *self.state.captures.sharing.entry(id) = Some(sharing);
        }
        Ok(self.nothing)
    }

    pub(super) fn load(&mut self, all: &[Term], place: Place) -> Result<Term> {
        Ok(match self.storage(all, place)? {
            Storage::Register(from) => {
                self.compute(Action::Copy, &[Operand::Register(from)], place)
            }
            Storage::Linked(record, shape, field) => {
                self.compute(Action::GetField(shape, field), &[record], place)
            }
            Storage::Shared(variable) => self.compute(Action::Load(variable), &[], place),
        })
    }

    pub(super) fn store(
        &mut self,
        action: fn(Variable) -> Action,
        all: &[Term],
        place: Place,
    ) -> Result<Term> {
        let value = self.operand(all[2], place)?;
        match self.storage(all, place)? {
            Storage::Register(to) => self.out.copy(to, value, place.program),
            Storage::Linked(record, shape, field) => {
                _ = self.perform(Action::SetField(shape, field), &[record, value], place)
            }
            Storage::Shared(variable) => _ = self.perform(action(variable), &[value], place),
        }
        Ok(self.nothing)
    }

    /// Reads the global that `all` names first, or sets it if a value follows.
    pub(super) fn global(&mut self, all: &[Term], place: Place) -> Result<Term> {
        let name = self.string(all[0], place)?;
        let global = self.guest.global(self.runtime, self.state.terms.name(name))?;
        Ok(match &self.operands(&all[1..], place)?[..] {
            [] => self.compute(Action::GetGlobal(global), &[], place),
            value => self.perform(Action::SetGlobal(global), value, place),
        })
    }
}
