//! One run of an engine, from its start to the exit status.

use std::io;
use std::time::Instant;

use tenter::internal::{self, Setup, StartError};
use tenter::{Engine, Language};
use tenter_heap::HeapStats;
use tenter_source::{Diagnostic, Sources};
use tenter_vm::{Interrupt, JitStats, RunError, Stages};

use crate::options::EngineOptions;
use crate::streams::report;
use crate::{FAULT, out_of_memory, signals, stats};

/// Its methods report what goes wrong, and give the exit status.
pub struct Job<'a> {
    options: &'a EngineOptions,
    started: Instant,
}

impl Job<'_> {
    /// Starts the clock of `--stats`.
    pub fn new(options: &EngineOptions) -> Job<'_> {
        Job { options, started: Instant::now() }
    }

    pub fn start(&self, language: Language, setup: Setup) -> Result<Engine, u8> {
        internal::start(language, self.options.config(), setup).map_err(|error| match error {
            StartError::AddressSpace(error) => cannot_reserve(&error),
            StartError::Language(error) => self.fail_early(&format!("error: {error}\n")),
        })
    }

    /// For a fault that comes before there is an engine, and so has no place in a source.
    pub fn refuse(&self, fault: &Diagnostic) -> u8 {
        self.fail_early(&fault.render(&Sources::default()))
    }

    /// The process must end soon afterwards.
    pub fn conclude(&self, engine: &mut Engine, outcome: Result<(), RunError>) -> u8 {
        let outcome = internal::finish(engine, outcome);
        signals::obey();
        let vm = internal::vm(engine);
        let status = match outcome {
            Ok(()) | Err(RunError::OutputClosed) => 0,
            Err(RunError::Exit(status)) => status,
            Err(RunError::Fault(fault)) => {
                report_fault(engine, &fault);
                FAULT
            }
        };
        self.report_stats(vm.jit_stats(), vm.runtime.heap.stats(), &vm.runtime.stages);
        out_of_memory::stop_freeing();
        status
    }

    pub fn report_stats(&self, jit: JitStats, heap: HeapStats, stages: &Stages) {
        if let Some(format) = self.options.stats {
            report(&stats::render(jit, heap, stages, self.started.elapsed(), format));
        }
    }

    fn fail_early(&self, message: &str) -> u8 {
        report(message);
        self.report_stats(JitStats::default(), HeapStats::default(), &Stages::default());
        FAULT
    }
}

pub fn report_fault(engine: &Engine, fault: &Diagnostic) {
    report(&fault.render(&internal::vm(engine).runtime.sources));
}

/// Unlike an `Interrupter`, it may be raised by a signal handler.
pub fn interrupt_of(engine: &Engine) -> Interrupt {
    internal::vm(engine).runtime.interrupt.clone()
}

pub fn cannot_reserve(error: &io::Error) -> u8 {
    let advice = "lower --max-heap or --max-stack";
    report(&format!("error: cannot reserve address space ({error}); {advice}\n"));
    FAULT
}
