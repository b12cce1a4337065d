//! Running a machine, and reaching its state between runs.

use std::panic::resume_unwind;
use std::{io, mem};

use tenter_heap::{Extent, HeapFull, Value};
use tenter_jit::{Cause, Jit, Pc, Position, Slot};

use crate::state::{Core, State, Stop, to_pc};
use crate::{BigInt, IntegerRegister, MAX_REGISTERS, Machine, Options, Register, Stats};

/// Why a machine could not be set up or could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The layout asks for more than [`MAX_REGISTERS`] of one sort.
    #[error("a machine may have at most {MAX_REGISTERS} registers of each sort")]
    TooManyRegisters,
    /// The system refused the address space for the memory, the heap or the JIT's tables.
    #[error("cannot reserve address space ({0})")]
    AddressSpace(#[source] io::Error),
    /// The integers in use do not fit [the heap](Options::max_heap).
    #[error("out of memory: the integers in use do not fit the heap")]
    OutOfMemory,
    /// A result has more than [`BigInt::MAX_BITS`].
    #[error("the result is larger than the limit of {} bits", BigInt::MAX_BITS)]
    IntegerTooLarge,
}

/// A machine's registers, memory, host and compiled code. All of them last from one run to the next.
///
/// # Panics
/// A method panics if it is given a register that is not in the [`Layout`](crate::Layout), or a
/// position from [`MAX_POSITIONS`](crate::MAX_POSITIONS) up.
pub struct Runner<'m, M: Machine> {
    core: Core<'m, M>,
    jit: Jit,
    pc: Pc,
    /// Still set after a step has panicked, which may have left a trace half made.
    is_running: bool,
}

impl<'m, M: Machine> Runner<'m, M> {
    /// Sets up the machine's [`layout`](Machine::layout).
    pub fn new(machine: &'m M, host: M::Host, options: Options) -> Result<Self, Error> {
        let layout = machine.layout();
        if layout.registers.max(layout.integer_registers) > MAX_REGISTERS {
            return Err(Error::TooManyRegisters);
        }
        let state = State::new(layout, host, options).map_err(Error::AddressSpace)?;
        let (jit, _) = Jit::new(options.jit, 1).map_err(Error::AddressSpace)?;
        Ok(Runner { core: Core { machine, state }, jit, pc: Pc(0), is_running: false })
    }

    /// Runs from `position` until a step [stops](crate::Step::stop) or a host function fails.
    ///
    /// A panic in a step or in a function that it calls comes out of here, also from compiled code.
    /// The runner can be used again afterwards.
    pub fn run(&mut self, position: usize) -> Result<M::Exit, Error> {
        self.pc = to_pc(position);
        if mem::replace(&mut self.is_running, true) {
            self.jit.flush(&mut self.core);
        }
        (self.core.state.has_retried, self.core.state.stopped_at) = (false, None);
        let stop = self.run_to_stop();
        self.is_running = false;
        match stop {
            Stop::Exit(exit) => Ok(exit),
            Stop::Panic(payload) => resume_unwind(payload),
            Stop::HeapFull => Err(Error::OutOfMemory),
            Stop::IntegerTooLarge => Err(Error::IntegerTooLarge),
        }
    }

    fn run_to_stop(&mut self) -> Stop<M::Exit> {
        loop {
            let (at, last_frame) = (self.here(), self.core.state.last_frame());
            // SAFETY: the crate's documentation says why any step keeps the JIT's contracts. There is
            // one frame, whose integer registers hold only values, and the stack reaches past it.
            let halt = unsafe { self.jit.run(&mut self.core, at, last_frame) };
            self.pc = self.core.state.stopped_at.take().unwrap_or(halt.at.pc);
            let stop = match halt.cause {
                Cause::Machine => self.core.state.stop.take().expect("a step says why it stops"),
                Cause::HeapFull => return Stop::HeapFull,
                Cause::Interrupted => unreachable!("nobody has the means to interrupt"),
            };
            // The step has had no effects, so it can try again with all garbage gone.
            let may_retry = matches!(stop, Stop::HeapFull)
                && !mem::replace(&mut self.core.state.has_retried, true);
            if !may_retry || self.collect().is_err() {
                return stop;
            }
        }
    }

    fn here(&self) -> Position {
        Position { frame: self.core.state.frame(), pc: self.pc }
    }

    fn collect(&mut self) -> Result<(), HeapFull> {
        let at = self.here();
        // SAFETY: no run is in progress, and the frame holds every integer register.
        unsafe { self.jit.collect(&mut self.core, at, Extent::Everything) }
    }

    /// The position of the instruction that ended the latest run, unless that was by a step's panic.
    pub fn position(&self) -> usize {
        self.pc.index()
    }

    /// Reads a register.
    pub fn get(&self, register: Register) -> i64 {
        self.read(self.core.state.layout.word_slot(register)).bits() as i64
    }

    /// Writes a register.
    pub fn set(&mut self, register: Register, word: i64) {
        // SAFETY: a register's slot is raw, so it only carries the bits.
        let carrier = unsafe { Value::from_bits(word as u64) };
        self.write(self.core.state.layout.word_slot(register), carrier);
    }

    /// Reads an integer register.
    pub fn get_integer(&self, register: IntegerRegister) -> BigInt {
        BigInt::read(self.read(self.core.state.layout.integer_slot(register)))
    }

    /// Writes an integer register. Fails if the heap is full.
    pub fn set_integer(&mut self, register: IntegerRegister, number: &BigInt) -> Result<(), Error> {
        let slot = self.core.state.layout.integer_slot(register);
        let value = number.to_value(&mut self.core.state.heap).or_else(|HeapFull| {
            self.collect()?;
            number.to_value(&mut self.core.state.heap)
        });
        self.write(slot, value.map_err(|HeapFull| Error::OutOfMemory)?);
        Ok(())
    }

    fn read(&self, slot: Slot) -> Value {
        // SAFETY: the slot has been checked against the layout.
        unsafe { *self.core.state.frame().slot(slot.0.into()) }
    }

    fn write(&mut self, slot: Slot, value: Value) {
        // SAFETY: as for `read`.
        unsafe { *self.core.state.frame().slot(slot.0.into()) = value }
    }

    /// The memory.
    pub fn memory(&self) -> &[i64] {
        self.core.state.memory()
    }

    /// The memory, to write to.
    pub fn memory_mut(&mut self) -> &mut [i64] {
        self.core.state.host_and_memory().1
    }

    /// The host.
    pub fn host(&self) -> &M::Host {
        &self.core.state.host
    }

    /// The host, to change.
    pub fn host_mut(&mut self) -> &mut M::Host {
        &mut self.core.state.host
    }

    /// What the JIT has done in all runs so far.
    pub fn stats(&self) -> Stats {
        Stats { jit: self.jit.stats(), heap: self.core.state.heap.stats() }
    }
}
