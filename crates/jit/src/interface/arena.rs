//! The memory that native code reaches through one register: the control block, the constant
//! pools, the statics and the anchors. It is reserved once and never moves.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use tenter_heap::{Mapping, Value, tag};

use super::machine::Frame;
use crate::ir::{Assumption, Pc, Slot};

/// The number of positions that a program may have.
pub const MAX_CODE: usize = 1 << 24;
pub const MAX_HELPER_ARGUMENTS: usize = 256;
/// One instruction can make a whole frame's values live at once.
pub(crate) const MAX_SPILLS: usize = 1 << 17;
pub(crate) const POOL_WORDS: usize = 1 << 19;
const MAX_STATICS: usize = 1 << 23;
const LOG_ENTRIES: usize = 1024;
/// Of all classes together, on any processor.
pub(crate) const MAX_REGISTERS: usize = 64;
/// Return points get hot while their callers warm up, and most are then never entered again.
pub(crate) const COLD_RETURN_POINT: i16 = -540;

/// Marks a result of native code that is a position as a fixnum, not an exit's number.
pub(crate) const ARRIVED: u64 = 1 << 63;
/// In place of an exit's number: a poll only to empty the write barrier's log.
pub(crate) const DRAIN_LOG: u32 = u32::MAX;
/// In place of a helper's result. No value has these bits.
pub(crate) const HELPER_FAILED: u64 = tag::HEADER;

pub(crate) const OBJECTS_OFFSET: usize = size_of::<Control>();
pub(crate) const NUMBERS_OFFSET: usize = OBJECTS_OFFSET + 8 * POOL_WORDS;
pub(crate) const STATICS_OFFSET: usize = NUMBERS_OFFSET + 8 * POOL_WORDS;
pub(crate) const ANCHORS_OFFSET: usize = STATICS_OFFSET + 8 * MAX_STATICS;

/// What native code and Rust tell each other. The first fields have the shortest encodings.
#[repr(C)]
pub(crate) struct Control {
    /// Native code polls when its allocation pointer reaches this. An interrupt zeroes it.
    pub poll_limit: AtomicUsize,
    /// Native code makes no call from a frame at or above this. An interrupt zeroes it.
    pub frame_limit: AtomicUsize,
    pub young_start: usize,
    pub float_bias: u64,
    pub heap_top: usize,
    pub frame: Frame,
    pub host_stack: usize,
    pub return_stack: usize,
    pub return_stack_base: usize,
    pub log_top: *mut *mut Value,
    pub log_end: *mut *mut Value,
    pub session: *mut (),
    pub call_helper: usize,
    pub serve_poll: usize,
    pub transfer: usize,
    pub interrupted: AtomicBool,
    /// How many assumptions have been given out.
    assumptions: AtomicU64,
    pub registers: [u64; MAX_REGISTERS],
    pub arguments: [u64; MAX_HELPER_ARGUMENTS],
    /// Old fields to which native code has written young values.
    pub log: [*mut Value; LOG_ENTRIES],
    pub spills: [u64; MAX_SPILLS],
}

/// What is kept for each position. Eight bytes, so that a position as a fixnum is its offset.
#[repr(C)]
pub(crate) struct Anchor {
    /// Where the root trace starts in the code space. Offset 0 holds code that leaves.
    pub native: u32,
    /// For a return point, how far the callee's frame is above the caller's.
    pub frame_offset: u16,
    pub heat: i16,
}

#[derive(Clone, Debug)]
pub(crate) struct Arena(Arc<Mapping>);

impl Arena {
    pub fn new() -> io::Result<Arena> {
        Ok(Arena(Arc::new(Mapping::reserve(ANCHORS_OFFSET + size_of::<Anchor>() * MAX_CODE)?)))
    }

    #[inline(always)]
    pub fn at<T>(&self, offset: usize) -> *mut T {
        (self.0.start() + offset) as *mut T
    }

    #[inline(always)]
    pub fn control(&self) -> *mut Control {
        self.at(0)
    }

    #[inline(always)]
    pub fn anchor(&self, pc: Pc) -> *mut Anchor {
        assert!(pc.index() < MAX_CODE);
        self.at::<Anchor>(ANCHORS_OFFSET).wrapping_add(pc.index())
    }

    /// Sets both limits, unless an interrupt wants them zero.
    #[cold]
    pub fn set_limits(&self, poll_limit: usize, frame_limit: usize) {
        // SAFETY: only atomic fields are borrowed.
        let (poll, frame) =
            unsafe { (&(*self.control()).poll_limit, &(*self.control()).frame_limit) };
        poll.store(poll_limit, Ordering::SeqCst);
        frame.store(frame_limit, Ordering::SeqCst);
        if self.interrupted().load(Ordering::SeqCst) {
            poll.store(0, Ordering::SeqCst);
            frame.store(0, Ordering::SeqCst);
        }
    }

    fn new_assumption(&self) -> Assumption {
        // SAFETY: only an atomic field is borrowed.
        Assumption(unsafe { &(*self.control()).assumptions }.fetch_add(1, Ordering::Relaxed))
    }

    pub fn take_interrupt(&self) -> bool {
        self.interrupted().load(Ordering::Relaxed)
            && self.interrupted().swap(false, Ordering::SeqCst)
    }

    #[inline(always)]
    pub fn interrupted(&self) -> &AtomicBool {
        // SAFETY: only an atomic field is borrowed.
        unsafe { &(*self.control()).interrupted }
    }
}

/// Stops a running program. It may be used from another thread or from a signal handler.
#[derive(Clone, Debug)]
pub struct Interrupt(pub(crate) Arena);

impl Interrupt {
    pub fn raise(&self) {
        self.0.interrupted().store(true, Ordering::SeqCst);
        self.0.set_limits(0, 0);
    }

    /// Whether the interrupt was raised; clears it.
    pub fn take(&self) -> bool {
        self.0.take_interrupt()
    }
}

/// Gives out assumptions, each different from all others of its JIT.
#[derive(Clone, Debug)]
pub(crate) struct Assumptions(pub Arena);

impl Assumptions {
    pub fn next(&self) -> Assumption {
        self.0.new_assumption()
    }
}

/// The tables that a machine shares with native code.
#[derive(Debug)]
pub struct Tables(pub(crate) Arena);

impl Tables {
    pub const STATICS: usize = MAX_STATICS;

    /// Values at fixed addresses, for globals and the like. They start as the fixnum 0. The
    /// machine visits those it uses as roots.
    pub fn statics(&self) -> &[Value] {
        // SAFETY: the arena has this many, and steps use them only while they borrow the machine.
        unsafe { std::slice::from_raw_parts(self.0.at(STATICS_OFFSET), MAX_STATICS) }
    }

    pub fn statics_mut(&mut self) -> &mut [Value] {
        // SAFETY: as for `statics`.
        unsafe { std::slice::from_raw_parts_mut(self.0.at(STATICS_OFFSET), MAX_STATICS) }
    }

    pub fn new_assumption(&self) -> Assumption {
        self.0.new_assumption()
    }

    /// Declares that calls return to `pc`, from a frame this far above the caller's.
    pub fn add_return_point(&mut self, pc: Pc, offset: Slot) {
        // SAFETY: the anchor exists, and no reference to it is held across a call of the machine.
        let anchor = unsafe { &mut *self.0.anchor(pc) };
        (anchor.frame_offset, anchor.heat) = (offset.0, COLD_RETURN_POINT);
    }

    /// Makes the position as good as new. It must lie outside the JIT's footprint.
    pub fn forget_position(&mut self, pc: Pc) {
        // SAFETY: as in `add_return_point`.
        let anchor = unsafe { &mut *self.0.anchor(pc) };
        assert_eq!(anchor.native, 0, "no trace starts at a position that is freed");
        (anchor.frame_offset, anchor.heat) = (0, 0);
    }

    #[inline(always)]
    pub fn frame_offset(&self, return_pc: Pc) -> usize {
        // SAFETY: the anchor exists.
        unsafe { (*self.0.anchor(return_pc)).frame_offset.into() }
    }
}
