//! Capturing and resuming within a trace, for a stack that holds only the trace's own frames.
//! The outcome is that of [`crate::continuation`], which takes all other cases.

use tenter_heap::{Form, Kinds};
use tenter_jit::{Access, Cell, Cmp, Flow, Pc, Place, Region, Test, Unary};

use super::{Cx, data};
use crate::Reg;
use crate::code::{STACK_LINK, UNDERFLOW};
use crate::continuation::{BELOW, FRAMES, RESUME_AT, SEGMENT, SEGMENT_SLOTS};

/// How many sorts of continuation a trace tries at one instruction.
const MAX_RESUMPTIONS: u8 = 12;

/// A frame that waits for a call to return.
struct Caller {
    return_pc: Pc,
    size: usize,
}

impl Caller {
    fn at<C: Cx>(cx: &mut C, return_pc: Pc) -> Caller {
        Caller { return_pc, size: cx.machine().tables.frame_offset(return_pc) }
    }

    fn live<C: Cx>(&self, cx: &mut C) -> Vec<usize> {
        let registers = cx.machine().code.live_before(self.return_pc).iter();
        registers.map(|reg| usize::from(reg.0)).filter(|&reg| reg < self.size).collect()
    }
}

fn depth(callers: &[Caller]) -> usize {
    callers.iter().map(|caller| caller.size).sum()
}

/// The inlined callers, innermost first, if the stack has no others.
#[inline(always)]
fn all_callers<C: Cx>(cx: &mut C) -> Option<Vec<Caller>> {
    let mut callers = Vec::new();
    loop {
        let word = cx.get_below(depth(&callers));
        match cx.known(word).map(Pc::from_bits) {
            Some(return_pc) if return_pc != UNDERFLOW => callers.push(Caller::at(cx, return_pc)),
            _ => return is_position(cx, word, UNDERFLOW).then_some(callers),
        }
    }
}

#[inline(always)]
fn is_position<C: Cx>(cx: &mut C, word: C::Word, pc: Pc) -> bool {
    let position = cx.value(pc.to_value());
    cx.holds(Test::Int(Cmp::Equal, word, position))
}

#[inline(always)]
fn link_place<C: Cx>(cx: &mut C) -> Place<C::Word> {
    let index = cx.int(STACK_LINK as i64);
    cx.static_place(index, Region(0), true)
}

pub(super) fn capture<C: Cx>(cx: &mut C, pc: Pc, to: Reg) -> Option<Flow> {
    let callers = all_callers(cx).filter(|callers| depth(callers) <= SEGMENT_SLOTS)?;
    let link = link_place(cx);
    let mut continuation = cx.load(link);
    if let Some(innermost) = callers.first() {
        let mut fields = vec![cx.value(UNDERFLOW.to_value()); FRAMES + depth(&callers)];
        (fields[BELOW], fields[RESUME_AT]) =
            (continuation, cx.value(innermost.return_pc.to_value()));
        let mut start = fields.len();
        for caller in &callers {
            if let Some(return_word) = fields.get_mut(start) {
                *return_word = cx.value(caller.return_pc.to_value());
            }
            start -= caller.size;
            for reg in caller.live(cx) {
                fields[start + reg] = cx.get_below(fields.len() - start - reg);
            }
        }
        let form = Form::Object(SEGMENT, fields.len() as u16);
        continuation = cx.allocate(form);
        for (index, field) in fields.into_iter().enumerate() {
            cx.initialise(continuation, form, index, field);
        }
        let live = cx.machine().code.live_before(pc).to_vec();
        let values: Vec<C::Word> = live.iter().map(|&reg| cx.get(reg)).collect();
        cx.store(link, continuation);
        cx.drop_frames(depth(&callers));
        live.into_iter().zip(values).for_each(|(reg, value)| cx.set(reg, value));
    }
    cx.set(to, continuation);
    Some(Flow::Allocated(pc.next()))
}

#[inline(always)]
pub(super) fn reinstate<C: Cx>(cx: &mut C, pc: Pc, continuation: Reg) -> Option<Flow> {
    let link = cx.get(continuation);
    let is_valid = cx.is(link, Kinds::NIL) || data::has_shape(cx, link, SEGMENT);
    let dropped = if C::RECORDS {
        depth(&all_callers(cx)?)
    } else {
        let return_word = cx.get_below(0);
        is_position(cx, return_word, UNDERFLOW).then_some(0)?
    };
    let place = is_valid.then(|| link_place(cx))?;
    cx.store(place, link);
    if dropped > 0 {
        let live = cx.machine().code.live_before(pc.next()).to_vec();
        let values: Vec<C::Word> = live.iter().map(|&reg| cx.get(reg)).collect();
        cx.drop_frames(dropped);
        live.into_iter().zip(values).for_each(|(reg, value)| cx.set(reg, value));
    }
    Some(Flow::Next(pc.next()))
}

pub(super) fn resume<C: Cx>(cx: &mut C, continuation: Reg, from: Reg) -> Option<Flow> {
    let (segment, result) = (cx.get(continuation), cx.get(from));
    let actual =
        cx.actual(segment).with_shape(SEGMENT).filter(|_| cx.misses() < MAX_RESUMPTIONS)?;
    let dropped = all_callers(cx).filter(|_| actual.len() <= FRAMES + SEGMENT_SLOTS)?;
    data::has_shape(cx, segment, SEGMENT);
    let field = |cx: &mut C, index: usize| {
        let access = Access { cell: Cell::Field, region: Region(SEGMENT.bits()), mutable: false };
        let index = cx.int(index as i64);
        cx.load(Place { object: segment, index, access })
    };
    let (length, expected) = (cx.unary(Unary::Length, segment), cx.int(actual.len() as i64));
    cx.holds(Test::Int(Cmp::Equal, length, expected));
    let (mut callers, mut return_word) = (Vec::new(), RESUME_AT);
    while return_word != FRAMES {
        let (word, return_pc) = (field(cx, return_word), Pc::from_value(actual.get(return_word)));
        is_position(cx, word, return_pc);
        callers.push(Caller::at(cx, return_pc));
        return_word = actual.len() - depth(&callers);
    }

    let (link, below) = (link_place(cx), field(cx, BELOW));
    cx.store(link, below);
    cx.drop_frames(depth(&dropped));
    let mut start = FRAMES;
    loop {
        let caller = callers.pop().expect("a segment has a frame");
        for reg in caller.live(cx) {
            let value = field(cx, start + reg);
            cx.set(Reg(reg as u16), value);
        }
        if callers.is_empty() {
            cx.set(Reg(caller.size as u16), result);
            return Some(Flow::Anchor(caller.return_pc));
        }
        cx.enter(Reg(caller.size as u16), caller.return_pc);
        start += caller.size;
    }
}
