//! Running a procedure to its end, and dealing with whatever halts the machine on the way.

use std::collections::hash_map::Entry;
use std::io;

use rustc_hash::FxHashMap;
use tenter_heap::{Extent, Heap, HeapConfig, HeapFull, Mapping, Value};
use tenter_jit::profile::Profile;
use tenter_jit::{Cause, Jit, Machine, Pc, Position};
use tenter_source::{Diagnostic, Span, TraceLine};

use crate::builder::Line;
use crate::code::{Procedure, UNDEFINED, UNDERFLOW};
use crate::primitive::Helper;
use crate::reclaim::{Effort, Tenure};
use crate::runtime::Stop;
use crate::stack::Stack;
use crate::{
    ErrorKind, Fault, FaultHandler, GuestError, Instr, JitConfig, JitStats, Output, ProcId, Reg,
    Runtime,
};

/// A long stack trace keeps this many calls at each end.
const TRACE_ENDS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub heap: HeapConfig,
    pub jit: JitConfig,
    pub max_stack_bytes: usize,
    /// Print each procedure on standard error as it is defined.
    pub dump_core: bool,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            heap: HeapConfig::default(),
            jit: JitConfig::default(),
            max_stack_bytes: 512 << 20,
            dump_core: false,
        }
    }
}

impl Config {
    /// Whether the process may reserve what a VM with these limits will, and `spare_bytes` more.
    pub fn fits_address_space(&self, spare_bytes: usize) -> bool {
        const FIXED_PART: usize = 448 << 20;
        // Two heap spaces, two stacks, and two views of both halves of the code space.
        let parts = [
            self.heap.max_bytes,
            self.max_stack_bytes,
            self.jit.max_code_bytes,
            self.jit.max_code_bytes,
        ];
        Mapping::reserve(
            parts.into_iter().fold(FIXED_PART + spare_bytes, |sum, part| {
                sum.saturating_add(part.saturating_mul(2))
            }),
        )
        .is_ok()
    }
}

#[derive(Debug)]
pub enum RunError {
    Fault(Diagnostic),
    /// The program asked to end with this status.
    Exit(u8),
    /// Nobody reads standard output any more.
    OutputClosed,
}

impl From<Diagnostic> for RunError {
    fn from(diagnostic: Diagnostic) -> RunError {
        RunError::Fault(diagnostic)
    }
}

/// What can end a run from outside the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Heap,
    Stack,
    Interrupt,
}

pub struct Vm {
    pub runtime: Runtime,
    /// Set by each run that one has ended.
    pub limit_reached: Option<Limit>,
    pub(crate) jit: Jit,
    /// For each instruction that has called the fault handler, the point that the call returns to.
    pub(crate) handler_returns: FxHashMap<Pc, Pc>,
}

impl Vm {
    /// Fails if the address space for the heap and the stack cannot be reserved.
    pub fn new(config: Config, output: Output) -> io::Result<Vm> {
        // SAFETY: the runtime owns the heap and all its roots; front ends keep to this crate's rule.
        let heap = unsafe { Heap::new(config.heap) }?;
        let stack = Stack::new(config.max_stack_bytes)?;
        let (jit, tables) = Jit::new(config.jit, stack.slots())?;
        let runtime = Runtime::new(heap, stack, tables, jit.interrupt(), output, config.dump_core);
        Ok(Vm { runtime, limit_reached: None, jit, handler_returns: FxHashMap::default() })
    }

    pub fn jit_stats(&self) -> JitStats {
        self.jit.stats()
    }

    /// What a profiled run has gathered. The VM goes on unprofiled.
    pub fn take_profile(&mut self) -> Option<Profile> {
        self.jit.take_profile(&mut self.runtime)
    }

    /// Runs a procedure that has no parameters and is no closure. Output is flushed afterwards.
    pub fn run(&mut self, procedure: ProcId) -> Result<Value, RunError> {
        self.run_with(procedure, &[])
    }

    /// Runs a procedure that is no closure and has no rest parameter.
    pub fn run_with(&mut self, procedure: ProcId, arguments: &[Value]) -> Result<Value, RunError> {
        self.runtime.require_body(procedure).map_err(|fault| self.refuse(fault))?;
        let Procedure { signature, entry, .. } = &self.runtime.code.procedures[procedure.index()];
        assert!(signature.captures.is_none() && !signature.rest, "the procedure is a plain one");
        let (wanted, given) = (usize::from(signature.parameters), arguments.len());
        if wanted != given {
            let fault = Fault::arity(&format!("`{}`", signature.name), wanted, false, given);
            return Err(self.refuse(fault));
        }
        let at = Position { frame: self.runtime.stack.bottom(), pc: *entry };
        self.runtime.stack.frame(at.frame, 1 + given)[1..].copy_from_slice(arguments);
        self.run_from(Ok(at))
    }

    /// Reports a fault that keeps a run from starting.
    pub fn refuse(&mut self, fault: Fault) -> RunError {
        self.run_from(Err(fault)).expect_err("the run has not started")
    }

    /// Collects all garbage between two runs. Compiled code that holds on to dead code is dropped
    /// only if the heap is full otherwise.
    pub fn collect(&mut self) -> Result<(), HeapFull> {
        let at = self.empty_stack();
        self.collect_at(at)
    }

    fn collect_at(&mut self, at: Position) -> Result<(), HeapFull> {
        // SAFETY: the machine has halted at `at`, before the instruction there.
        unsafe {
            if !self.runtime.schedule.has_grown() || self.jit.is_profiling() {
                return self.jit.collect(&mut self.runtime, at, Extent::Everything);
            }
            self.reclaim(at, Effort::Routine)
                .or_else(|_| self.reclaim(at, Effort::Utmost))
                .map(drop)
        }
    }

    /// Frees dead code between two runs if that is due, as a run would. It is for a load that has
    /// not led to one.
    pub fn tidy_code(&mut self) {
        if self.runtime.schedule.has_news() {
            let at = self.empty_stack();
            // SAFETY: nothing is live in the one frame. If the heap is full, the next run says so.
            let _ = unsafe { self.reclaim_if_due(at) };
        }
    }

    fn empty_stack(&mut self) -> Position {
        let at = Position { frame: self.runtime.stack.bottom(), pc: UNDEFINED };
        self.runtime.stack.frame(at.frame, 1)[0] = UNDERFLOW.to_value();
        at
    }

    /// Calls a closure. Output is flushed afterwards.
    pub fn call(&mut self, closure: Value, arguments: &[Value]) -> Result<Value, RunError> {
        let start = self.runtime.start_closure(self.runtime.stack.bottom(), closure, arguments);
        self.run_from(start)
    }

    fn run_from(&mut self, start: Result<Position, Fault>) -> Result<Value, RunError> {
        let stack = &mut self.runtime.stack;
        stack.frame(stack.bottom(), 1)[0] = UNDERFLOW.to_value();
        let mut at = Position { frame: stack.stub(), pc: UNDERFLOW };
        let outcome = start.and_then(|start| {
            at = start;
            self.run_to_end(&mut at)
        });
        let flushed = self.runtime.output.flush();
        let outcome = match outcome {
            Ok(_) | Err(Fault::Exit(_)) => flushed.and(outcome),
            failed => failed,
        };
        match outcome {
            Err(Fault::HeapFull) => self.limit_reached = Some(Limit::Heap),
            Err(Fault::StackOverflow) => self.limit_reached = Some(Limit::Stack),
            Err(Fault::Interrupted) => self.limit_reached = Some(Limit::Interrupt),
            _ => {}
        }
        let outcome = outcome.map_err(|fault| self.report(fault, at));
        *self.runtime.stack_link_mut() = Value::NIL;
        self.runtime.has_retried = false;
        self.runtime.stack.leave_reserve(self.runtime.stack.bottom());
        outcome
    }

    fn run_to_end(&mut self, at: &mut Position) -> Result<Value, Fault> {
        loop {
            self.runtime.failed_assumptions.drain(..).for_each(|it| self.jit.retire(it));
            self.drop_stale_code();
            // SAFETY: the machine is halted at `at`.
            if self.runtime.schedule.has_news() && unsafe { self.reclaim_if_due(*at) }.is_err() {
                self.make_room(*at)?;
            }
            let last_frame = self.runtime.stack.last_frame();
            // SAFETY: all code has been verified, and only the VM has written the frames.
            let halt = unsafe { self.jit.run(&mut self.runtime, *at, last_frame) };
            *at = halt.at;
            let stop = match halt.cause {
                Cause::Machine => self.runtime.stop.take().expect("a step says why it stops"),
                Cause::HeapFull => self.make_room(*at).map(|()| Stop::Retry)?,
                Cause::Interrupted => return Err(Fault::Interrupted),
            };
            let resumed = match stop {
                Stop::Finished(result) => return Ok(result),
                Stop::Exclusive => self.run_exclusively(*at),
                Stop::Retry => Ok(*at),
                Stop::Deferred(procedure) => self.runtime.require_body(procedure).map(|()| *at),
                Stop::GoOn(next) => Ok(next),
                Stop::Fault(fault) => Err(fault),
            };
            *at = resumed.or_else(|fault| self.recover(fault, *at))?;
        }
    }

    fn drop_stale_code(&mut self) {
        if std::mem::take(&mut self.runtime.is_native_code_stale) {
            self.jit.flush(&mut self.runtime);
        }
    }

    fn run_exclusively(&mut self, at: Position) -> Result<Position, Fault> {
        let runtime = &mut self.runtime;
        let read = |reg: u16| runtime.stack.read(at.frame, reg.into());
        let (to, helper, arguments) = match runtime.code.instrs[at.pc.index()] {
            Instr::SetGlobal { global, from } => {
                runtime.set_global(global, read(from.0));
                return Ok(Position { pc: at.pc.next(), ..at });
            }
            Instr::Primitive { to, primitive, first, count } => {
                (to, primitive.helper(), (first.0..first.0 + count).map(read).collect())
            }
            Instr::ApplyPrimitive { to, primitive, list } => {
                (to, Helper::Apply.id(), vec![Value::index(primitive.index()), read(list.0)])
            }
            other => unreachable!("{other:?} is never exclusive"),
        };
        runtime.halted_at = Some(at);
        let result = runtime.call(helper, &arguments);
        runtime.halted_at = None;
        match (result, runtime.stop.take()) {
            (Some(result), _) => runtime.stack.frame(at.frame.above(to.0.into()), 1)[0] = result,
            (None, Some(Stop::Fault(fault))) => return Err(fault),
            (None, Some(Stop::Retry)) => return Ok(at),
            (None, other) => unreachable!("a primitive stops only with a fault, not {other:?}"),
        }
        Ok(Position { pc: at.pc.next(), ..at })
    }

    /// Where to go on after a fault, if anywhere.
    fn recover(&mut self, fault: Fault, at: Position) -> Result<Position, Fault> {
        match fault {
            Fault::HeapFull if !self.runtime.has_retried => {
                self.runtime.has_retried = true;
                self.drop_stale_code();
                self.collect_at(at)?;
                Ok(at)
            }
            Fault::Error(error) => self.call_handler(*error, at),
            Fault::StackOverflow
                if self.handler_at(at.pc).is_some_and(|handler| handler.sees_overflow)
                    && self.runtime.stack.enter_reserve() =>
            {
                let (kind, message) = (ErrorKind::StackOverflow, "stack overflow".to_owned());
                self.call_handler(GuestError { kind, message, values: Vec::new() }, at)
            }
            other => Err(other),
        }
    }

    /// The last resort of a machine that has halted at `at` with a full heap: dead code may hold it.
    fn make_room(&mut self, at: Position) -> Result<(), HeapFull> {
        // SAFETY: the machine has halted at `at`, before the instruction there.
        let has_room =
            self.runtime.schedule.has_grown() && unsafe { self.reclaim(at, Effort::Utmost)? };
        has_room.then_some(()).ok_or(HeapFull)
    }

    fn handler_at(&self, pc: Pc) -> Option<FaultHandler> {
        let handler = self.runtime.languages.fault_handler(self.runtime.language_at(pc));
        handler.filter(|handler| ProcId::of_closure(self.runtime.global(handler.closure)).is_some())
    }

    fn call_handler(&mut self, error: GuestError, at: Position) -> Result<Position, Fault> {
        let Some(handler) = self.handler_at(at.pc) else {
            return Err(Fault::Error(Box::new(error)));
        };
        let runtime = &mut self.runtime;
        let language = runtime.language_at(at.pc);
        let procedure = runtime.code.procedure_at(at.pc);
        let frame = at.frame.above(procedure.registers);
        if frame > runtime.stack.last_frame() {
            return Err(Fault::StackOverflow);
        }
        if let Entry::Vacant(vacant) = self.handler_returns.entry(at.pc) {
            let Line { handler, span, .. } = runtime.code.lines[at.pc.index()];
            let line = Line::plain(Instr::Unreachable, span);
            let (signature, offset) =
                (procedure.signature.clone(), Reg(procedure.registers as u16));
            let add = |runtime: &mut Runtime| runtime.add_stub(signature, language, line, offset);
            let stub = *vacant.insert(runtime.with_tenure(Tenure::Collectable, add)?);
            handler.into_iter().for_each(|handler| runtime.code.protect_stub(stub, handler));
        }
        let condition = (handler.reify)(runtime, error)?;
        runtime.stack.frame(frame, 1)[0] = self.handler_returns[&at.pc].to_value();
        runtime.start_closure(frame, runtime.global(handler.closure), &[condition])
    }

    fn report(&self, fault: Fault, at: Position) -> RunError {
        let runtime = &self.runtime;
        let message = match fault {
            Fault::Exit(status) => return RunError::Exit(status),
            Fault::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return RunError::OutputClosed;
            }
            Fault::Output(error) => format!("cannot write the output: {error}"),
            Fault::Fatal(diagnostic) if diagnostic.span.is_some() => {
                return RunError::Fault(*diagnostic);
            }
            Fault::Fatal(diagnostic) => diagnostic.message,
            Fault::Error(error) => error.values.iter().fold(error.message, |text, &value| {
                text + " " + &runtime.describe_in(runtime.language_at(at.pc), value)
            }),
            Fault::HeapFull => format!(
                "out of memory: the heap is limited to {}",
                size_text(runtime.heap.max_bytes())
            ),
            Fault::StackOverflow => format!(
                "stack overflow: the stack is limited to {}",
                size_text(8 * runtime.stack.slots())
            ),
            Fault::Interrupted => "interrupted".to_owned(),
        };
        let trace = self.stack_trace(at);
        let span = trace
            .iter()
            .find_map(|line| if let TraceLine::Call { span, .. } = line { *span } else { None });
        RunError::Fault(Diagnostic { span, trace, ..Diagnostic::new(message) })
    }

    fn stack_trace(&self, at: Position) -> Vec<TraceLine> {
        let calls = || self.runtime.visible_calls(at);
        let line = |(procedure, span): (&str, Option<Span>)| TraceLine::Call {
            procedure: procedure.to_owned(),
            span,
        };
        match calls().count().saturating_sub(2 * TRACE_ENDS) {
            0 | 1 => calls().map(line).collect(),
            omitted => {
                let outermost = calls().skip(TRACE_ENDS + omitted).map(line);
                calls()
                    .take(TRACE_ENDS)
                    .map(line)
                    .chain([TraceLine::Omitted { calls: omitted }])
                    .chain(outermost)
                    .collect()
            }
        }
    }
}

fn size_text(bytes: usize) -> String {
    match bytes.trailing_zeros() {
        20.. => format!("{} MiB", bytes >> 20),
        10.. => format!("{} KiB", bytes >> 10),
        _ => format!("{bytes} bytes"),
    }
}
