//! Whether a trace can go on in a version, and how many guards that would take.

use tenter_heap::{Kinds, Value};

use crate::interface::Frame;
use crate::ir::{Known, Node, NodeId, Place, Ref, State};
use crate::opt::{Optimiser, SlotState};

/// What a trace may establish with guards, if a version wants it and it happens to be true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guarding {
    Nothing,
    Loads,
    Everything,
}

/// What the trace has for one of the version's nodes.
#[derive(Clone, Copy)]
struct Offer {
    word: Option<Ref>,
    known: Known,
    actual: Value,
}

struct Assessment<'a, 'c> {
    opt: &'a Optimiser<'c>,
    state: &'a State,
    offers: Vec<Option<Offer>>,
    /// Words that the version takes as virtual objects.
    kept: Vec<Ref>,
    /// Words that it takes as real values.
    escaping: Vec<Ref>,
    guards: i32,
}

/// How many guards it takes to enter a version with this state, if that is possible at all.
pub(super) fn assess(
    opt: &Optimiser,
    state: &State,
    own_frame: Frame,
    guarding: Guarding,
) -> Option<i32> {
    let offers = vec![None; state.nodes.len()];
    let mut fit =
        Assessment { opt, state, offers, kept: Vec::new(), escaping: Vec::new(), guards: 0 };
    for entry in &state.slots {
        // SAFETY: a state lists only live slots.
        let actual = unsafe { *own_frame.slot(entry.slot as usize) };
        let offer = match opt.slot_state(entry.slot as usize) {
            SlotState::Home(known) => Offer { word: None, known, actual },
            SlotState::Held { value, .. } => fit.offer(value, actual),
        };
        fit.accept(entry.node, offer, guarding == Guarding::Everything)?;
    }
    let mut stay_pending = Vec::new();
    for entry in &state.loads {
        let object = match state.node(entry.object) {
            Node::Constant(_, constant) => opt.objects().value(constant)?,
            _ => fit.offers[entry.object.0 as usize]?.actual,
        };
        let place =
            Place { object: object.bits(), index: entry.index.into(), access: entry.access };
        // SAFETY: the object has been accepted, and what the state knows of it covers the index.
        // A raw word is only carried.
        let actual = unsafe { Value::from_bits(place.read(opt.statics())) };
        let word = fit.offers[entry.object.0 as usize].and_then(|offer| offer.word);
        let is_constant = matches!(state.node(entry.object), Node::Constant(..));
        let cached = opt.loads().iter().position(|load| {
            (load.place().access, opt.words().bits(load.place().index))
                == (entry.access, Some(place.index))
                && match is_constant {
                    true => opt.words().bits(load.place().object) == Some(place.object),
                    false => Some(opt.words().resolve(load.place().object)) == word,
                }
        });
        let unknown = Offer { word: None, known: Known::NOTHING, actual };
        let offer = cached.map_or(unknown, |at| fit.offer(opt.loads()[at].value(), actual));
        stay_pending.extend(cached.filter(|_| entry.is_pending));
        fit.accept(entry.value, offer, guarding != Guarding::Nothing)?;
    }
    for (position, load) in opt.loads().iter().enumerate() {
        if load.is_pending() && !stay_pending.contains(&position) {
            fit.escaping.push(opt.words().resolve(load.value()));
        }
    }
    fit.keeps_only_unshared().then_some(fit.guards)
}

impl Assessment<'_, '_> {
    fn offer(&self, word: Ref, actual: Value) -> Offer {
        let words = self.opt.words();
        let mut known = words.known(word);
        // A raw constant has no kind, and its bits must not be followed.
        let is_constant_object = words.bits(word).is_some() && known.kinds == Kinds::OBJECT;
        known.is_int64 |= is_constant_object && actual.as_int64().is_some();
        Offer { word: Some(words.resolve(word)), known, actual }
    }

    fn accept(&mut self, id: NodeId, offer: Offer, may_guard: bool) -> Option<()> {
        let earlier = self.offers[id.0 as usize].replace(offer);
        match self.state.node(id) {
            Node::Constant(_, constant) => (self.opt.words().bits(offer.word?)?
                == self.opt.objects().read(constant))
            .then_some(()),
            Node::Virtual(..) if earlier.is_some() => (earlier?.word == offer.word).then_some(()),
            Node::Virtual(form, first) => {
                let word = offer.word.filter(|word| !self.kept.contains(word))?;
                let (_, fields) = self.opt.as_virtual(word).filter(|found| found.0 == form)?;
                self.kept.push(word);
                for (index, (&node, &field)) in
                    self.state.fields_of(form, first).iter().zip(fields).enumerate()
                {
                    let actual = match offer.actual.as_pair() {
                        Some(pair) => [pair.first(), pair.second()][index],
                        None => offer.actual.as_object()?.get(index),
                    };
                    self.accept(node, self.offer(field, actual), may_guard)?;
                }
                Some(())
            }
            node => {
                self.escaping.extend(offer.word);
                if offer.known.implies(node.known()) {
                    return Some(());
                }
                self.guards += 1;
                // Whether a 64-bit integer happens to be a fixnum says nothing about the next one.
                (may_guard
                    && !offer.known.is_wide()
                    && Known::testable(offer.actual).implies(node.known()))
                .then_some(())
            }
        }
    }

    /// An object cannot stay virtual if one that is allocated on the way in points to it.
    fn keeps_only_unshared(&mut self) -> bool {
        if self.kept.is_empty() {
            return true;
        }
        for (slot, state) in self.opt.slots().iter().enumerate() {
            if let (&SlotState::Held { value, .. }, None) = (state, self.state.entry(slot as u32)) {
                self.escaping.push(value);
            }
        }
        let mut allocated = Vec::new();
        while let Some(word) = self.escaping.pop() {
            if let Some((_, fields)) =
                self.opt.as_virtual(word).filter(|_| !allocated.contains(&word))
            {
                allocated.push(word);
                self.escaping.extend(fields);
            }
        }
        !allocated.iter().any(|word| self.kept.contains(word))
    }
}
