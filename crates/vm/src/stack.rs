//! The guest's stack. Its address range is reserved up front and takes memory as it grows.
//!
//! It starts with a stub frame of one slot. The frame above that returns to `UNDERFLOW`, which
//! brings in the next frames from the heap, if a continuation has moved any there.

use std::io;

use tenter_heap::{Mapping, Value};
use tenter_jit::{Frame, NATIVE_MARGIN_SLOTS, Pc, Position, Tables};

use crate::code::Code;

/// Above the last frame there is room for any one frame, and for a handler's frame above that.
const HEADROOM_SLOTS: usize = 2 << 16;
/// What a handler of a stack overflow may use, beside the frame that has overflowed.
const RESERVE_SLOTS: usize = 1 << 16;
const _: () = assert!(RESERVE_SLOTS <= NATIVE_MARGIN_SLOTS);

#[derive(Debug)]
pub(crate) struct Stack {
    mapping: Mapping,
    slots: usize,
    is_in_reserve: bool,
}

impl Stack {
    pub fn new(max_bytes: usize) -> io::Result<Stack> {
        let slots = (max_bytes / 8).max(2 * NATIVE_MARGIN_SLOTS);
        let mapping = Mapping::reserve((slots + RESERVE_SLOTS + HEADROOM_SLOTS).saturating_mul(8))?;
        mapping.prefer_large_pages(mapping.start() + (1 << 21)..mapping.end());
        Ok(Stack { mapping, slots, is_in_reserve: false })
    }

    pub fn slots(&self) -> usize {
        self.slots
    }

    #[inline(always)]
    pub fn stub(&self) -> Frame {
        Frame(self.mapping.start() as *mut Value)
    }

    #[inline(always)]
    pub fn bottom(&self) -> Frame {
        self.stub().above(1)
    }

    pub fn last_frame(&self) -> Frame {
        self.stub().above(self.slots + if self.is_in_reserve { RESERVE_SLOTS } else { 0 })
    }

    /// Raises the limit, unless that has been done.
    pub fn enter_reserve(&mut self) -> bool {
        !std::mem::replace(&mut self.is_in_reserve, true)
    }

    /// Lowers it again, if it was raised and the current frame is within the usual one.
    pub fn leave_reserve(&mut self, current: Frame) -> bool {
        let leaves = self.is_in_reserve && self.depth(current) <= self.slots;
        self.is_in_reserve &= !leaves;
        leaves
    }

    #[inline(always)]
    pub fn depth(&self, frame: Frame) -> usize {
        (frame.0 as usize - self.mapping.start()) / 8
    }

    /// The `count` slots from the start of a frame.
    #[inline(always)]
    pub fn frame(&mut self, frame: Frame, count: usize) -> &mut [Value] {
        assert!(frame >= self.stub() && frame.above(count).0 as usize <= self.mapping.end());
        // SAFETY: the range is within the mapping, and no step runs while the runtime is borrowed.
        unsafe { std::slice::from_raw_parts_mut(frame.0, count) }
    }

    #[inline(always)]
    pub fn read(&self, frame: Frame, slot: usize) -> Value {
        assert!(frame >= self.stub() && (frame.slot(slot) as usize) < self.mapping.end());
        // SAFETY: the slot is within the mapping.
        unsafe { *frame.slot(slot) }
    }

    /// Where the frame returns to, unless that is off the bottom of the stack.
    #[inline(always)]
    pub fn caller(&self, frame: Frame, tables: &Tables) -> Option<Position> {
        (frame > self.bottom()).then(|| {
            let pc = Pc::from_value(self.read(frame, 0));
            Position { frame: frame.below(tables.frame_offset(pc)), pc }
        })
    }

    /// Visits the live slots of all frames below this one.
    pub fn visit_callers(
        &mut self,
        mut frame: Frame,
        code: &Code,
        tables: &Tables,
        visitor: &mut dyn FnMut(&mut Value),
    ) {
        while let Some(caller) = self.caller(frame, tables) {
            let slots = self.frame(caller.frame, tables.frame_offset(caller.pc));
            for reg in code.live_before(caller.pc) {
                // The register for the result is the callee's slot 0, which is out of range.
                slots.get_mut(usize::from(reg.0)).into_iter().for_each(&mut *visitor);
            }
            frame = caller.frame;
        }
    }
}
