//! The context that only executes. A step compiled against it is a plain interpreter.

use tenter_heap::{Form, Heap, Value};

use super::arena::{ANCHORS_OFFSET, Anchor, Arena, STATICS_OFFSET};
use super::machine::{Context, Flow, Frame, Hint, Machine, Point, Position};
use crate::ir::{Binary, Cell, Checked, Effect, HelperId, Pc, Place, Slot, Test, Unary};

pub(crate) struct Direct<'m, M> {
    pub machine: &'m mut M,
    pub frame: Frame,
    /// The highest frame that a call may push.
    last_frame: Frame,
    arena: *mut u8,
    pub has_transferred: bool,
}

impl<'m, M: Machine> Direct<'m, M> {
    /// # Safety
    /// That of [`Jit::run`](crate::Jit::run), on which every block below relies.
    #[inline(always)]
    pub unsafe fn new(machine: &'m mut M, frame: Frame, last_frame: Frame, arena: &Arena) -> Self {
        Direct { machine, frame, last_frame, arena: arena.at(0), has_transferred: false }
    }

    #[inline(always)]
    pub fn statics(&self) -> *mut Value {
        self.arena.wrapping_add(STATICS_OFFSET).cast()
    }

    #[inline(always)]
    pub fn anchor(&mut self, pc: Pc) -> &mut Anchor {
        // SAFETY: a machine has at most `MAX_CODE` positions.
        unsafe { &mut *self.arena.add(ANCHORS_OFFSET).cast::<Anchor>().add(pc.index()) }
    }
}

/// Fills a field of an object that has just been allocated, which needs no barrier.
///
/// # Safety
/// `object` has this form, and `index` is in bounds.
#[inline(always)]
pub(crate) unsafe fn initialise(object: u64, form: Form, index: usize, value: u64) {
    let first = object.wrapping_add_signed(Cell::of_form(form).offset().into()) as *mut u64;
    // SAFETY: the caller's promise.
    unsafe { first.add(index).write(value) }
}

/// Stores with the write barrier.
///
/// # Safety
/// The place exists, and the word is of the type that it holds.
#[inline(always)]
pub(crate) unsafe fn write(place: Place<u64>, word: u64, statics: *mut Value, heap: &mut Heap) {
    let address = place.address(statics);
    // SAFETY: the caller's promise.
    unsafe {
        match place.access.cell {
            Cell::Byte => address.write(word as u8),
            Cell::CodePoint | Cell::Int32 => address.cast::<u32>().write(word as u32),
            Cell::Static | Cell::Word | Cell::Int64 | Cell::Float => {
                address.cast::<u64>().write(word)
            }
            Cell::Probe | Cell::Object => unreachable!("the cell can only be loaded"),
            Cell::Pair | Cell::Field => heap.write(address.cast(), Value::from_bits(word)),
        }
    }
}

impl<M: Machine> Context for Direct<'_, M> {
    type Machine = M;
    type Word = u64;
    const RECORDS: bool = false;

    #[inline(always)]
    fn machine(&mut self) -> &mut M {
        self.machine
    }

    #[inline(always)]
    fn apart<R>(&mut self, part: impl FnOnce(&mut Self) -> R) -> R {
        #[inline(never)]
        fn run<C, R>(cx: &mut C, part: impl FnOnce(&mut C) -> R) -> R {
            part(cx)
        }
        // Only the copy has its address taken, so the original can stay in registers.
        // SAFETY: the original is not used while the copy lives, and neither needs dropping.
        let mut copy = unsafe { std::ptr::read(self) };
        let result = run(&mut copy, part);
        debug_assert_eq!((copy.frame, copy.has_transferred), (self.frame, self.has_transferred));
        result
    }

    #[inline(always)]
    fn value(&mut self, value: Value) -> u64 {
        value.bits()
    }

    #[inline(always)]
    fn int(&mut self, number: i64) -> u64 {
        number as u64
    }

    #[inline(always)]
    fn peek(&self, word: u64) -> u64 {
        word
    }

    #[inline(always)]
    fn known(&self, _: u64) -> Option<u64> {
        None
    }

    #[inline(always)]
    fn actual(&self, value: u64) -> Value {
        // SAFETY: the step says that the word is a value, and no collection runs within a step.
        unsafe { Value::from_bits(value) }
    }

    #[inline(always)]
    fn get(&mut self, slot: Slot) -> u64 {
        // SAFETY: the stack has room for every slot of the last frame.
        unsafe { (*self.frame.slot(slot.0.into())).bits() }
    }

    #[inline(always)]
    fn set(&mut self, slot: Slot, value: u64) {
        // SAFETY: as for `get`, and only a raw slot gets a raw word.
        unsafe { *self.frame.slot(slot.0.into()) = Value::from_bits(value) }
    }

    #[inline(always)]
    fn unary(&mut self, op: Unary, a: u64) -> u64 {
        op.eval(a).unwrap_or_else(|| match op {
            Unary::BoxInt64 => self.machine.heap().int64(a as i64).bits(),
            _ => self.machine.heap().float(f64::from_bits(a)).bits(),
        })
    }

    #[inline(always)]
    fn binary(&mut self, op: Binary, a: u64, b: u64) -> u64 {
        op.eval(a, b)
    }

    #[inline(always)]
    fn checked(&mut self, op: Checked, a: u64, b: u64) -> Option<u64> {
        op.eval(a, b)
    }

    #[inline(always)]
    fn holds(&mut self, test: Test<u64>) -> bool {
        test.eval()
    }

    #[inline(always)]
    fn speculate(&mut self, test: Test<u64>) -> bool {
        test.eval()
    }

    #[inline(always)]
    fn flag(&mut self, test: Test<u64>, expected: bool) -> u64 {
        Value::boolean(test.eval() == expected).bits()
    }

    #[inline(always)]
    fn misses(&self) -> u8 {
        0
    }

    #[inline(always)]
    fn total_misses(&self) -> u32 {
        0
    }

    #[inline(always)]
    fn knows_shape(&self, _: u64) -> bool {
        false
    }

    #[inline(always)]
    fn is_new(&self, _: u64) -> bool {
        false
    }

    #[inline(always)]
    fn hint(&mut self, _: Hint, _: u64) {}

    #[inline(always)]
    fn follows_guest(&self) -> bool {
        false
    }

    #[inline(always)]
    fn elide(&mut self, next: Pc) -> Flow {
        Flow::Next(next)
    }

    #[inline(always)]
    fn load(&mut self, place: Place<u64>) -> u64 {
        // SAFETY: the step has tested that the place exists.
        unsafe { place.read(self.statics()) }
    }

    #[inline(always)]
    fn store(&mut self, place: Place<u64>, word: u64) {
        // SAFETY: the step has tested that the place exists.
        unsafe { write(place, word, self.statics(), self.machine.heap()) }
    }

    #[inline(always)]
    fn allocate(&mut self, form: Form) -> u64 {
        // SAFETY: the step initialises every field, and its flow leads to a safe point.
        unsafe { self.machine.heap().allocate_unfilled(form) }.bits()
    }

    #[inline(always)]
    fn initialise(&mut self, object: u64, form: Form, index: usize, value: u64) {
        // SAFETY: the step has just allocated the object with this form.
        unsafe { initialise(object, form, index, value) }
    }

    #[inline(always)]
    fn call_on_slots(
        &mut self,
        helper: HelperId,
        _: Effect,
        first: Slot,
        count: u16,
    ) -> Option<u64> {
        // SAFETY: the slots are live, and helpers leave the stack alone.
        let arguments =
            unsafe { std::slice::from_raw_parts(self.frame.slot(first.0.into()), count.into()) };
        self.machine.call(helper, arguments).map(Value::bits)
    }

    #[inline(always)]
    fn call(&mut self, helper: HelperId, _: Effect, arguments: &[u64]) -> Option<u64> {
        // SAFETY: a value is a transparent word.
        let arguments =
            unsafe { std::slice::from_raw_parts(arguments.as_ptr().cast(), arguments.len()) };
        self.machine.call(helper, arguments).map(Value::bits)
    }

    #[inline(always)]
    fn has_room(&self, offset: Slot) -> bool {
        self.frame.above(offset.0.into()) <= self.last_frame
    }

    #[inline(always)]
    fn enter(&mut self, offset: Slot, return_pc: Pc) {
        self.frame = self.frame.above(offset.0.into());
        self.set(Slot(0), return_pc.to_value().bits());
    }

    fn get_below(&mut self, distance: usize) -> u64 {
        // SAFETY: the step has found a frame there.
        unsafe { (*self.frame.below(distance).0).bits() }
    }

    fn drop_frames(&mut self, distance: usize) {
        self.frame = self.frame.below(distance);
    }

    #[inline(always)]
    fn leave(&mut self, result: u64) -> Pc {
        let pc = Pc::from_bits(self.get(Slot(0)));
        self.set(Slot(0), result);
        self.frame = self.frame.below(self.anchor(pc).frame_offset.into());
        pc
    }

    #[inline(always)]
    fn dispatch(&mut self, target: u64, _: u16) -> Pc {
        Pc::from_bits(target)
    }

    #[inline(always)]
    fn transfer(&mut self, pc: Pc) -> Flow {
        let Some(to) = self.machine.transfer(Position { frame: self.frame, pc }) else {
            return Flow::Stop;
        };
        // A tail call leaves the frames below as they are.
        self.has_transferred |= to.frame != self.frame || self.machine.point(to.pc) != Point::Entry;
        self.frame = to.frame;
        Flow::Anchor(to.pc)
    }
}
