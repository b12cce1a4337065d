//! Ways to leave code early: escapes, labels, `return` and exceptions, and the `finally` that they pass.
//!
//! A cleanup is written once. Each way out of its body sets a number and jumps there, and after the
//! cleanup that number says where to go on.

use rustc_hash::FxHashMap;
use tenter_roger::open::{Action, BlockId, End, Operand, Register, Role};

use super::control::Join;
use super::expand::Expander;
use super::values::operator;
use super::{Hook, Result};
use crate::rules::matching::Place;
use crate::scopes::DeclarationId;
use crate::term::{Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Destination {
    Caller,
    Handler,
    /// By its depth.
    Escape(usize),
    Label(DeclarationId),
}

struct Label {
    block: BlockId,
    /// How many blocks had been written when it was placed.
    placed: Option<usize>,
    first_use: Place,
}

struct Cleanup {
    /// How many escapes are around it.
    depth: usize,
    /// What is on its way to the destination.
    value: Register,
    /// With the block that the body jumps to for each.
    destinations: Vec<(Destination, BlockId)>,
}

#[derive(Default)]
pub(super) struct Exits {
    escapes: Vec<(Symbol, Join)>,
    cleanups: Vec<Cleanup>,
    labels: FxHashMap<DeclarationId, Label>,
}

impl Expander<'_> {
    pub(super) fn escape(&mut self, name: Term, body: Term, place: Place) -> Result<Term> {
        let escape = (self.string(name, place)?, self.new_join());
        self.exits.escapes.push(escape);
        let value = self.expand(body, &[], place)?;
        let (_, join) = self.exits.escapes.pop().unwrap_or(escape);
        self.meet(join, value, place)
    }

    pub(super) fn escape_named(&self, name: Term, place: Place) -> Result<Destination> {
        let wanted = self.string(name, place)?;
        let depth = self.exits.escapes.iter().rposition(|&(name, _)| name == wanted);
        let missing = || {
            self.misuse("the name of an `escape` around this, in the same function", name, place)
        };
        depth.map(Destination::Escape).ok_or_else(missing)
    }

    fn label(&mut self, id: DeclarationId, first_use: Place) -> &mut Label {
        let new = || Label { block: self.out.procedure.add_block(), placed: None, first_use };
        self.exits.labels.entry(id).or_insert_with(new)
    }

    pub(super) fn place_label(&mut self, id: DeclarationId, place: Place) -> Result<Term> {
        let now = self.out.procedure.order.len();
        let label = self.label(id, place);
        let (block, earlier) = (label.block, label.placed.replace(now));
        if earlier.is_some() {
            return Err(self.fault(place, "this label has been placed already"));
        }
        self.out.enter_label(block);
        Ok(self.nothing)
    }

    pub(super) fn require_labels_placed(&self) -> Result<()> {
        let missing = self.exits.labels.values().filter(|label| label.placed.is_none());
        let first = missing.map(|label| label.first_use).min_by_key(|place| place.program.start);
        first.map_or(Ok(()), |place| {
            Err(self.fault(place, "this function does not `place` the label"))
        })
    }

    /// Whether a call here must come back, because something waits for it to throw.
    pub(super) fn is_protected(&self) -> bool {
        self.out.handler.is_some()
    }

    pub(super) fn leave(
        &mut self,
        destination: Destination,
        value: Term,
        place: Place,
    ) -> Result<Term> {
        let operand = self.as_operand(value, place)?.unwrap_or(Operand::Null);
        let is_passed = |cleanup: &&mut Cleanup| match destination {
            Destination::Escape(depth) => depth < cleanup.depth,
            Destination::Handler => false,
            Destination::Caller | Destination::Label(_) => true,
        };
        let end = match (self.exits.cleanups.last_mut().filter(is_passed), destination) {
            (Some(cleanup), _) => {
                self.out.copy(cleanup.value, operand, place.program);
                let known =
                    cleanup.destinations.iter().find(|it| it.0 == destination).map(|it| it.1);
                let block = known.unwrap_or_else(|| self.out.procedure.add_block());
                cleanup.destinations.extend(known.is_none().then_some((destination, block)));
                End::Jump(block)
            }
            (None, Destination::Caller) => End::Return(operand),
            (None, Destination::Handler) => return self.throw(value, place),
            (None, Destination::Label(id)) => End::Jump(self.label(id, place).block),
            (None, Destination::Escape(depth)) => {
                let mut join = self.exits.escapes[depth].1;
                self.bring(&mut join, value, place)?;
                self.exits.escapes[depth].1 = join;
                End::Jump(join.block)
            }
        };
        Ok(self.close(end))
    }

    pub(super) fn throw(&mut self, value: Term, place: Place) -> Result<Term> {
        self.operate(operator("offer"), &[value], place)?;
        let was_rare = std::mem::replace(&mut self.out.is_rare, true);
        self.out.restart();
        if let Some(rule) = self.guest.hook(Hook::Uncaught) {
            // What the hook itself throws does not go to it again.
            let (busy, yes) =
                (self.state.terms.text("kit/in on-uncaught"), self.state.terms.truth(true));
            let is_busy = self.global(&[busy], place)?;
            self.choose(is_busy, place, |this, is_busy| match is_busy {
                true => Ok(this.nothing),
                false => this
                    .global(&[busy, yes], place)
                    .and_then(|_| this.call_routine(rule, &[value], place)),
            })?;
        }
        let lead = self.state.terms.text("uncaught exception: ");
        let description = self.operate(operator("describe"), &[value], place)?;
        let message = self.operate(operator("join-texts"), &[lead, description], place)?;
        self.out.is_rare = was_rare;
        self.operate(operator("fail"), &[message], place)
    }

    /// Writes the body, which goes on at `after`. Then starts its handler, and gives what that catches.
    fn protect(
        &mut self,
        after: BlockId,
        place: Place,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Term> {
        let [handler] = self.out.blocks();
        let outer = self.out.handler.replace(handler);
        self.out.restart();
        body(self)?;
        self.out.handler = outer;
        self.out.end(End::Jump(after), handler);
        Ok(self.compute(Action::Caught, &[], place))
    }

    pub(super) fn attempt(&mut self, body: Term, handler: Term, place: Place) -> Result<Term> {
        let mut join = self.new_join();
        let caught = self.protect(join.block, place, |this| {
            let value = this.expand(body, &[], place)?;
            this.bring(&mut join, value, place)
        })?;
        let value = self.expand(handler, &[caught], place)?;
        self.meet(join, value, place)
    }

    /// The cleanup is given what is being thrown, or null.
    pub(super) fn finally(&mut self, body: Term, cleanup: Term, place: Place) -> Result<Term> {
        let ([entry], span) = (self.out.blocks(), place.program);
        let [(value, carried), (way, chosen), (thrown, error)] =
            [(); 3].map(|()| self.new_value(Role::Temporary));
        let (depth, start) = (self.exits.escapes.len(), self.out.procedure.order.len());
        let depart = |this: &mut Self, number: usize, error: Operand| {
            this.out.copy(way, Operand::Integer(number as i32), span);
            this.out.copy(thrown, error, span);
        };
        self.exits.cleanups.push(Cleanup { depth, value, destinations: Vec::new() });
        let caught = self.protect(entry, place, |this| {
            let result = this.expand(body, &[], place)?;
            let result = this.as_operand(result, place)?.unwrap_or(Operand::Null);
            this.out.copy(value, result, span);
            depart(this, 0, Operand::Null);
            Ok(())
        })?;
        let caught = self.operand(caught, place)?;
        self.out.copy(value, caught, span);
        depart(self, 1, caught);

        let (mut ways, mut target) = (vec![Destination::Handler], entry);
        for (destination, block) in
            self.exits.cleanups.pop().into_iter().flat_map(|it| it.destinations)
        {
            self.out.end(End::Jump(target), block);
            let label = if let Destination::Label(id) = destination {
                self.exits.labels.get(&id)
            } else {
                None
            };
            target = label
                .filter(|it| it.placed.is_some_and(|at| at >= start))
                .map_or(entry, |it| it.block);
            if target == entry {
                ways.push(destination);
                depart(self, ways.len(), Operand::Null);
            }
        }
        self.out.end(End::Jump(target), entry);
        self.expand(cleanup, &[error], place)?;
        for (number, destination) in (1..).zip(ways) {
            let number = self.state.terms.count(number);
            let is_chosen = self.operate(operator("identical"), &[chosen, number], place)?;
            self.choose(is_chosen, place, |this, truth| match truth {
                true => this.leave(destination, carried, place),
                false => Ok(this.nothing),
            })?;
        }
        Ok(carried)
    }
}
