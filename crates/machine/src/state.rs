//! The storage of a running machine, and the machine as the JIT sees it.
//!
//! There is one frame: slot 0 is unused, then come the word registers, then the integer registers.

use std::any::Any;
use std::ops::Range;
use std::{io, slice};

use tenter_heap::{Extent, Heap, HeapFull, Mapping, Roots, Value};
use tenter_jit::{
    self as jit, Flow, Frame, HelperId, NATIVE_MARGIN_SLOTS, Pc, Point, Position, Procedure, Slot,
};

use crate::context::Cursor;
use crate::helpers::Functions;
use crate::{
    IntegerRegister, Layout, MAX_POSITIONS, MAX_REGISTERS, Machine, Options, Register, Step,
};

const FRAME_SLOTS: usize = 1 + 2 * MAX_REGISTERS;
/// Native code runs only in frames that are further than the margin below the last.
const LAST_FRAME: usize = NATIVE_MARGIN_SLOTS + 1;

/// Why a step has stopped the machine.
pub enum Stop<E> {
    Exit(E),
    Panic(Box<dyn Any + Send>),
    HeapFull,
    IntegerTooLarge,
}

pub struct State<M: Machine> {
    pub host: M::Host,
    pub heap: Heap,
    pub layout: Layout,
    pub functions: Functions<M>,
    pub stop: Option<Stop<M::Exit>>,
    /// Where a step has stopped, which may be after the position that the JIT asked for.
    pub stopped_at: Option<Pc>,
    /// Whether the current step has had a full collection already.
    pub has_retried: bool,
    /// With the JIT off, jumps are neither marked nor counted.
    pub is_profiled: bool,
    /// What jumps have shown about each position.
    points: Vec<Point>,
    live_slots: Vec<Slot>,
    stack: Mapping,
    /// The machine's words, then the mailbox.
    memory: Mapping,
}

impl<M: Machine> State<M> {
    /// The layout must be within the limits.
    pub fn new(layout: Layout, host: M::Host, options: Options) -> io::Result<State<M>> {
        let mut heap = options.heap;
        if layout.integer_registers == 0 {
            // Only a step's temporaries can be on the heap, so it needs little address space.
            heap.max_bytes = heap.max_bytes.min(64 << 20);
        }
        let memory_bytes = layout.memory_words.saturating_add(1).saturating_mul(size_of::<i64>());
        let registers = (layout.registers + layout.integer_registers) as u16;
        Ok(State {
            host,
            // SAFETY: values stay in this state and its steps. The user gets copies of the numbers.
            heap: unsafe { Heap::new(heap) }?,
            layout,
            functions: Functions::default(),
            stop: None,
            stopped_at: None,
            has_retried: false,
            is_profiled: options.jit.mode != jit::Mode::Off,
            points: Vec::new(),
            live_slots: (1..=registers).map(Slot).collect(),
            stack: Mapping::reserve(size_of::<Value>() * (LAST_FRAME + FRAME_SLOTS))?,
            memory: Mapping::reserve(memory_bytes)?,
        })
    }

    pub fn frame(&self) -> Frame {
        Frame(self.stack.start() as *mut Value)
    }

    pub fn last_frame(&self) -> Frame {
        self.frame().above(LAST_FRAME)
    }

    #[inline(always)]
    pub fn memory_start(&self) -> *mut i64 {
        self.memory.start() as *mut i64
    }

    /// Where a helper leaves a word for its caller, because its result proper must be a value.
    #[inline(always)]
    pub fn mailbox(&self) -> *mut i64 {
        self.memory_start().wrapping_add(self.layout.memory_words)
    }

    pub fn post(&mut self, word: i64) {
        // SAFETY: the mapping has a word more than the memory, and no slice covers it.
        unsafe { self.mailbox().write(word) }
    }

    pub fn memory(&self) -> &[i64] {
        // SAFETY: the mapping has this many words, and they are written only under `&mut self`.
        unsafe { slice::from_raw_parts(self.memory_start(), self.layout.memory_words) }
    }

    #[inline(always)]
    pub fn host_and_memory(&mut self) -> (&mut M::Host, &mut [i64]) {
        // SAFETY: as for `memory`. Native code waits while a helper has the state.
        let memory =
            unsafe { slice::from_raw_parts_mut(self.memory_start(), self.layout.memory_words) };
        (&mut self.host, memory)
    }

    /// Notes that a jump goes to `position`, which also checks it against the limit.
    #[inline(always)]
    pub fn mark(&mut self, position: usize, point: Point) -> Pc {
        match self.points.get(position) {
            Some(&known) if known == point || known == Point::Loop => Pc(position as u32),
            _ => self.mark_anew(position, point),
        }
    }

    #[cold]
    fn mark_anew(&mut self, position: usize, point: Point) -> Pc {
        let pc = to_pc(position);
        self.points.resize(self.points.len().max(position + 1), Point::Plain);
        self.points[position] = point;
        pc
    }
}

impl Layout {
    #[inline(always)]
    pub(crate) fn word_slot(self, Register(number): Register) -> Slot {
        if usize::from(number) >= self.registers {
            no_such("register", number);
        }
        Slot(1 + number)
    }

    #[inline(always)]
    pub(crate) fn integer_slot(self, IntegerRegister(number): IntegerRegister) -> Slot {
        if usize::from(number) >= self.integer_registers {
            no_such("integer register", number);
        }
        Slot(1 + self.registers as u16 + number)
    }
}

#[cold]
fn no_such(sort: &str, number: u16) -> ! {
    panic!("{sort} {number} is not in the machine's layout")
}

#[inline(always)]
pub fn to_pc(position: usize) -> Pc {
    assert!(position < MAX_POSITIONS, "a position must be less than MAX_POSITIONS");
    Pc(position as u32)
}

pub struct Core<'m, M: Machine> {
    pub machine: &'m M,
    pub state: State<M>,
}

impl<M: Machine> jit::Program for Core<'_, M> {
    fn point(&self, pc: Pc) -> Point {
        self.state.points.get(pc.index()).copied().unwrap_or(Point::Plain)
    }

    fn live_slots(&self, _: Pc) -> &[Slot] {
        &self.state.live_slots
    }

    fn raw_slots(&self) -> Range<usize> {
        1..1 + self.state.layout.registers
    }

    /// The whole program counts as one procedure, which nothing calls.
    fn procedure(&self, _: Pc) -> Procedure {
        Procedure { entry: Pc(0), size: u32::MAX, is_leaf: true }
    }

    fn describe(&self, pc: Pc) -> String {
        self.machine.describe(pc.index())
    }
}

/// Records one step, or interprets steps for as long as the JIT has no say. As a parameter, `machine`
/// is known not to change, so the loop keeps what it reads from there in the processor's registers.
#[inline]
fn run_steps<'m, M: Machine, I: jit::Context<Machine = Core<'m, M>>>(
    machine: &'m M,
    inner: &mut I,
    mut pc: Pc,
) -> Flow {
    // Asked anew, because checks of register numbers fold away if the answer is a constant.
    let layout = machine.layout();
    assert!(layout == inner.machine().state.layout, "a machine's layout must not change");
    loop {
        let cursor = Cursor::new(inner, layout);
        match machine.step(Step::new(&cursor, pc.index()), pc.index()).flow {
            Flow::Next(next) if !I::RECORDS => pc = next,
            Flow::Stop => {
                inner.machine().state.stopped_at = Some(pc);
                return Flow::Stop;
            }
            flow => return flow,
        }
    }
}

impl<M: Machine> jit::Machine for Core<'_, M> {
    #[inline(always)]
    fn step<I: jit::Context<Machine = Self>>(inner: &mut I, pc: Pc) -> Flow {
        let machine = inner.machine().machine;
        run_steps(machine, inner, pc)
    }

    #[inline(always)]
    fn heap(&mut self) -> &mut Heap {
        &mut self.state.heap
    }

    fn call(&mut self, helper: HelperId, arguments: &[Value]) -> Option<Value> {
        self.state.serve(self.machine, helper, arguments)
    }

    fn transfer(&mut self, _: Position) -> Option<Position> {
        unreachable!("no step rearranges the stack")
    }

    fn collect(
        &mut self,
        extent: Extent,
        frame: Frame,
        others: &mut dyn Roots,
    ) -> Result<(), HeapFull> {
        let Range { start, end } = jit::Program::raw_slots(self);
        let words = frame.slot(start)..frame.slot(end);
        let mut roots = |extent: Extent, visitor: &mut dyn FnMut(&mut Value)| {
            others.visit(extent, &mut |root| {
                if !words.contains(&(&raw mut *root)) {
                    visitor(root);
                }
            });
        };
        // SAFETY: every register is live and no integer outlives its step, so the JIT has all roots.
        unsafe { self.state.heap.collect(extent, &mut roots, 0) }
    }
}
