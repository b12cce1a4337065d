//! Choosing what a new version knows. Too little wastes checks; too much makes it fit no other path.

use tenter_heap::{Class, Form, Kinds};

use super::course::Course;
use super::lineage::Lineage;
use super::pins::{self, Pins};
use crate::config::Pass;
use crate::interface::{Frame, Point, Program};
use crate::ir::{
    Cell, Known, LeafId, LoadEntry, Node, NodeId, Place, Ref, Slot, SlotEntry, State, Ty,
};
use crate::opt::{Optimiser, SlotState};

/// Further slots stay in the frame.
const MAX_LEAVES: u32 = 24;
const MAX_VIRTUALS: usize = 8;

/// How much a version keeps.
#[derive(Clone, Copy)]
pub(super) enum Detail<'a> {
    Full,
    /// Only kinds and shapes that this other version's state has too.
    SharedWith(&'a State),
    Nothing,
}

/// An arrival at a merge point, from which follows the version that the trace would wish for.
pub(super) struct Wish<'a> {
    point: Point,
    live: &'a [Slot],
    /// The actual frame that slots are counted from.
    pub own_frame: Frame,
    slot_count: usize,
    previous_turn: Option<&'a [u64]>,
}

/// The state for a new version.
pub(super) struct Draft<'a> {
    pub state: State,
    /// Virtual objects that must be allocated before the state is true.
    pub unwanted: Vec<Ref>,
    pins: Pins<'a>,
    lineage: Lineage,
    leaves: u32,
    /// The first node of each word, and whether a loop leaves that word unchanged.
    nodes: Vec<(Ref, NodeId, bool)>,
}

/// Where a word was found, which decides how much about it is worth keeping.
#[derive(Clone, Copy)]
struct Origin {
    /// `None` if there is no previous turn to tell.
    unchanged: Option<bool>,
    in_slot: bool,
    full: bool,
}

impl<'a> Wish<'a> {
    pub fn new(
        opt: &Optimiser,
        point: Point,
        program: &'a dyn Program,
        frame: Frame,
        previous_turn: Option<&'a [u64]>,
    ) -> Self {
        let live = program.live_slots(opt.pc());
        let slot_count = opt.base() + live.last().map_or(0, |slot| usize::from(slot.0)) + 1;
        Wish { point, live, own_frame: frame.below(opt.base()), slot_count, previous_turn }
    }

    fn actual(&self, slot: usize) -> u64 {
        // SAFETY: the slot is within the stack. A dead one is only compared, never followed.
        unsafe { (*self.own_frame.slot(slot)).bits() }
    }

    pub fn actual_slots(&self) -> Vec<u64> {
        (0..self.slot_count).map(|slot| self.actual(slot)).collect()
    }

    /// The state that a version made here would have. Emits nothing.
    pub fn draft<'c>(&self, opt: &mut Optimiser, course: &'c Course, detail: Detail) -> Draft<'c> {
        let mut draft = Draft {
            state: State::new(opt.pc(), opt.chain().clone()),
            unwanted: Vec::new(),
            pins: course.pins(opt.objects()),
            lineage: course.lineage,
            leaves: 0,
            nodes: Vec::new(),
        };
        let (base, pinned) = (opt.base(), draft.pins.loads(opt.words(), opt.loads()));
        let is_called = self.point == Point::Entry && opt.chain().is_empty();
        for slot in 1..self.slot_count {
            let state = opt.slot_state(slot);
            let is_argument = is_called && self.live.binary_search(&Slot(slot as u16)).is_ok();
            if state == SlotState::UNKNOWN && !is_argument {
                continue;
            }
            let (word, known, saved) = match state {
                SlotState::Home(known) => (None, known, true),
                SlotState::Held { value, saved } => {
                    (Some(opt.words().resolve(value)), opt.words().known(value), saved)
                }
            };
            let known = limit(opt, detail, slot, known.widened());
            let unchanged = self.previous_turn.map(|previous| previous[slot] == self.actual(slot));
            let origin = Origin { unchanged, in_slot: true, full: matches!(detail, Detail::Full) };
            let in_register = draft.leaves < MAX_LEAVES
                && match self.point {
                    _ if is_argument
                        || word.is_some_and(|word| {
                            pins::holds(opt.words(), opt.loads(), pinned, word)
                        }) =>
                    {
                        true
                    }
                    Point::Loop => slot > base && word.is_some(),
                    _ => !saved || slot > base && word.is_some() && draft.lineage.in_loop,
                };
            let is_return_word = opt.chain().links().any(|link| link.base == slot);
            let (node, saved) = match word {
                Some(word)
                    if is_return_word
                        || draft.pins.in_slot(opt, slot, word)
                        || self.keeps_whole(opt, &draft, word, origin) =>
                {
                    (self.whole(opt, &mut draft, word, origin), saved && self.point == Point::Loop)
                }
                _ if in_register => {
                    (self.leaf(opt, &mut draft, word, known, origin), saved && !is_argument)
                }
                _ => {
                    draft.unwanted.extend(word.filter(|&word| opt.as_virtual(word).is_some()));
                    if known == Known::NOTHING {
                        continue;
                    }
                    (draft.state.add(Node::Home(known)), true)
                }
            };
            draft.state.slots.push(SlotEntry { slot: slot as u32, node, saved });
        }
        self.carry_loads(
            opt,
            &mut draft,
            matches!(detail, Detail::Full) && self.point != Point::Entry,
        );
        draft
    }

    /// Whether the word stays a constant or a virtual object.
    fn keeps_whole(&self, opt: &Optimiser, draft: &Draft, word: Ref, origin: Origin) -> bool {
        if !origin.full || opt.words().ty(word) != Ty::Value {
            return false;
        }
        let known = opt.words().known(word);
        if opt.words().bits(word).is_some() {
            // A number that is constant on one path seldom is on the next.
            return !known.kinds.within(Kinds::FIXNUM | Kinds::INT32 | Kinds::FLOAT | Kinds::CHAR)
                && match self.point {
                    Point::Entry => {
                        known.shape.is_some_and(|shape| shape.class() == Class::Closure)
                            || draft.lineage.guest.is_some() && known.kinds.meets(Kinds::POINTER)
                    }
                    Point::Loop if known.kinds.meets(Kinds::POINTER) => {
                        origin.unchanged != Some(false)
                    }
                    Point::Loop => origin.in_slot && origin.unchanged == Some(true),
                    _ => true,
                };
        }
        let Some((form, fields)) = opt.as_virtual(word) else { return false };
        let virtuals =
            draft.state.nodes.iter().filter(|node| matches!(node, Node::Virtual(..))).count();
        // The newest link of a list that a loop builds would only be allocated one turn later.
        let is_link = form == Form::Pair
            || fields.iter().any(|&field| opt.words().known(field).shape == known.shape);
        draft
            .nodes
            .iter()
            .any(|&(seen, id, _)| seen == word && matches!(draft.state.node(id), Node::Virtual(..)))
            || virtuals < MAX_VIRTUALS
                && draft.leaves + fields.len() as u32 <= MAX_LEAVES
                && match self.point {
                    _ if draft.lineage.guest.is_some() => true,
                    Point::Entry => !opt.chain().is_empty(),
                    Point::Loop => origin.unchanged == Some(true) || !is_link,
                    _ => true,
                }
    }

    fn whole(&self, opt: &mut Optimiser, draft: &mut Draft, word: Ref, origin: Origin) -> NodeId {
        let Some((form, fields)) =
            opt.as_virtual(word).map(|(form, fields)| (form, fields.to_vec()))
        else {
            let bits =
                opt.words().bits(word).expect("only constants and virtual objects are kept whole");
            return draft
                .state
                .add(Node::Constant(Ty::Value, opt.objects_mut().intern(Ty::Value, bits)));
        };
        if let Some(&(_, id, _)) = draft.nodes.iter().find(|&&(seen, ..)| seen == word) {
            return id;
        }
        let (id, first) = draft.state.add_virtual(form);
        draft.nodes.push((word, id, false));
        let origin = Origin { in_slot: false, ..origin };
        for (index, field) in fields.into_iter().enumerate() {
            let field = opt.words().resolve(field);
            let is_kept = draft.pins.in_field(opt.words(), form, index, field)
                || self.keeps_whole(opt, draft, field, origin);
            draft.state.fields[first + index] = if is_kept {
                self.whole(opt, draft, field, origin)
            } else {
                self.leaf(opt, draft, Some(field), opt.words().known(field).widened(), origin)
            };
        }
        id
    }

    fn leaf(
        &self,
        opt: &Optimiser,
        draft: &mut Draft,
        word: Option<Ref>,
        known: Known,
        origin: Origin,
    ) -> NodeId {
        let leaf = LeafId(draft.leaves);
        draft.leaves += 1;
        let unboxes = opt.passes().has(Pass::Unboxing)
            && word.is_some_and(|word| {
                opt.words().raw(word).is_some() || opt.words().bits(word).is_some()
            });
        let id = draft.state.add(match known.kinds {
            _ if word.is_some_and(|word| opt.words().ty(word) == Ty::Int) => Node::Raw(leaf),
            Kinds::INT32 if unboxes => Node::Int32(leaf),
            Kinds::FLOAT if unboxes => Node::Float(leaf),
            _ if unboxes && known.is_wide() => Node::Int64(leaf),
            _ => Node::Leaf(leaf, known),
        });
        if let Some(word) = word {
            draft.unwanted.extend(opt.as_virtual(word).map(|_| word));
            draft.nodes.push((word, id, origin.unchanged == Some(true)));
        }
        id
    }

    /// Keeps in registers what a loop reads from objects that are the same in every turn.
    /// Unless `all` are wanted, it keeps only pins.
    fn carry_loads(&self, opt: &mut Optimiser, draft: &mut Draft, all: bool) {
        let (is_peeled, pinned) =
            (self.previous_turn.is_some(), draft.pins.loads(opt.words(), opt.loads()));
        for position in 0..opt.loads().len() {
            let (load, is_pinned) = (opt.loads()[position], pinned.contains(position));
            let value = opt.words().resolve(load.value());
            let is_used =
                if is_peeled { load.is_read() } else { load.is_carried() && draft.lineage.in_loop };
            let is_wanted = is_pinned || all && is_used && draft.leaves < MAX_LEAVES;
            let holder = is_wanted && opt.words().ty(value) == Ty::Value;
            let Some((object, index)) = holder
                .then(|| holder_of(opt, draft, load.place(), is_peeled && !is_pinned))
                .flatten()
            else {
                // The store is made on the way in.
                draft.unwanted.extend(opt.as_virtual(value).map(|_| value));
                continue;
            };
            let origin = Origin { unchanged: Some(!load.is_written()), in_slot: false, full: true };
            let is_whole = match opt.words().bits(value) {
                Some(_) => is_pinned,
                None => load.is_pending() && self.keeps_whole(opt, draft, value, origin),
            };
            let value = match is_whole {
                true => self.whole(opt, draft, value, origin),
                false => {
                    self.leaf(opt, draft, Some(value), opt.words().known(value).widened(), origin)
                }
            };
            let (access, is_pending) = (load.place().access, load.is_pending());
            draft.state.loads.push(LoadEntry { object, index, access, value, is_pending });
        }
    }
}

/// The node of the place's object, and its index, if the state can hold what is there.
fn holder_of(
    opt: &mut Optimiser,
    draft: &mut Draft,
    Place { object, index, access }: Place<Ref>,
    must_be_unchanged: bool,
) -> Option<(NodeId, u32)> {
    let object = opt.words().resolve(object);
    let index = opt
        .words()
        .bits(index)
        .filter(|&it| access.cell == Cell::Static || it < u16::MAX.into())?;
    if let Some(bits) = opt.words().bits(object) {
        let node = Node::Constant(Ty::Value, opt.objects_mut().intern(Ty::Value, bits));
        return Some((draft.state.add(node), index as u32));
    }
    let &(_, id, _) = (draft.nodes.iter())
        .find(|&&(word, _, unchanged)| word == object && (unchanged || !must_be_unchanged))?;
    // Other traces repeat the load on their way in, so the state must make it safe.
    let Node::Leaf(_, known) = &mut draft.state.nodes[id.0 as usize] else { return None };
    match known.shape.map(|shape| shape.class()) {
        None if access.cell == Cell::Pair && known.kinds == Kinds::PAIR => {}
        Some(Class::Record | Class::Closure) => {}
        Some(_) if u64::from(opt.words().known(object).min_length) > index => {
            known.min_length = known.min_length.max(index as u16 + 1);
        }
        _ => return None,
    }
    Some((id, index as u32))
}

fn limit(opt: &Optimiser, detail: Detail, slot: usize, known: Known) -> Known {
    let Detail::SharedWith(state) = detail else {
        return if matches!(detail, Detail::Full) { known } else { Known::NOTHING };
    };
    let theirs =
        state.entry(slot as u32).map_or(Known::NOTHING, |entry| match state.node(entry.node) {
            Node::Constant(_, constant) => {
                opt.objects().value(constant).map_or(Known::NOTHING, Known::of_value).widened()
            }
            node => node.known(),
        });
    match (theirs.kinds == known.kinds, theirs.shape == known.shape) {
        _ if (theirs.is_wide() || known.is_wide()) && theirs.fits_int64() && known.fits_int64() => {
            Known::INT64
        }
        (true, true) => Known { is_marked: known.is_marked && theirs.is_marked, ..known },
        (true, false) => Known::kinds(known.kinds),
        (false, _) => Known::NOTHING,
    }
}

/// Roughly how many checks and allocations a state saves.
pub(super) fn richness(state: &State) -> i32 {
    let worth = |node: &Node| match *node {
        Node::Constant(..) | Node::Float(_) => 2,
        Node::Int64(_) => 4,
        Node::Virtual(..) => 5,
        _ => {
            let Known { kinds, shape, is_marked, .. } = node.known();
            i32::from(kinds != Kinds::ANY) + i32::from(shape.is_some()) + i32::from(is_marked)
        }
    };
    state.nodes.iter().map(worth).sum::<i32>() + state.loads.len() as i32
}
