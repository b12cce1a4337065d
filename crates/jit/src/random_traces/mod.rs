//! Tests each pass of the optimiser, and then the back end, on the traces of random programs.
//!
//! A plain run notes every state that the machine goes through. Whenever the evaluator leaves an
//! optimised trace, the state must be one of those. `TENTER_SEEDS=0..20000` runs more programs.

mod evaluator;
mod machine;
mod program;
mod step;
mod tracer;

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use tenter_heap::{CollectorKind, HeapConfig};

use crate::ir::{Detail, Printer};
use crate::{Config, Jit, Mode, Pass, Passes};
use machine::{Digest, RandomMachine, STACK_SLOTS};
use program::RandomProgram;
use tracer::Tracer;

fn seeds(usual: u64) -> Range<u64> {
    let text = std::env::var("TENTER_SEEDS").unwrap_or(format!("0..{usual}"));
    let (first, end) = text.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

struct Sample {
    seed: u64,
    program: Rc<RandomProgram>,
    states: FxHashSet<Digest>,
    last: Digest,
}

impl Sample {
    fn new(seed: u64) -> Sample {
        let (program, mut states) = (Rc::new(program::generate(seed)), FxHashSet::default());
        let mut plain = Tracer::new(&program, None);
        let end = plain.run(|plain, at, _| _ = states.insert(plain.machine.digest(at)));
        Sample { seed, program, states, last: plain.machine.digest(end) }
    }

    /// Returns how many instructions the traces have.
    fn evaluate(&self, passes: Passes) -> usize {
        let mut tracer = Tracer::new(&self.program, Some(passes));
        let end = tracer.run(|tracer, at, exit| {
            if !self.states.contains(&tracer.machine.digest(at)) {
                let traces = tracer
                    .evaluator
                    .traces
                    .iter()
                    .map(|it| Printer::new(it, Detail::Full).listing());
                traces.enumerate().for_each(|(number, text)| println!("trace {number}:\n{text}"));
                panic!(
                    "seed {}, {passes:?}: a wrong state at {:?} after {exit:?}",
                    self.seed, at.pc
                );
            }
        });
        assert_eq!(tracer.machine.digest(end), self.last, "seed {}, {passes:?}", self.seed);
        tracer.evaluator.traces.iter().map(|trace| trace.code.len()).sum()
    }
}

#[test]
fn each_pass_keeps_the_meaning_of_traces_alone_and_with_the_others() {
    let mut changed = [0; Pass::NAMED.len()];
    for sample in seeds(120).map(Sample::new) {
        let size = sample.evaluate(Passes::default());
        for ((_, pass), changed) in Pass::NAMED.into_iter().zip(&mut changed) {
            let others =
                Pass::NAMED.into_iter().map(|named| named.1).filter(|&other| other != pass);
            sample.evaluate(others.fold(Passes::default(), Passes::without));
            *changed += usize::from(sample.evaluate(Passes::default().without(pass)) != size);
        }
    }
    for ((name, _), changed) in Pass::NAMED.into_iter().zip(changed) {
        println!("{name} changes the traces of {changed} programs");
        assert!(changed >= seeds(120).count() / 10, "too few programs exercise {name}");
    }
}

#[test]
fn the_passes_together_keep_the_meaning_of_traces() {
    for sample in seeds(1000).map(Sample::new) {
        assert!(sample.evaluate(Passes::default()) > 0);
    }
}

#[test]
fn every_trace_reads_back_from_its_text() {
    for seed in seeds(150) {
        let mut tracer = Tracer::new(&Rc::new(program::generate(seed)), Some(Passes::default()));
        tracer.checks_text = true;
        tracer.run(|_, _, _| {});
        assert!(!tracer.evaluator.traces.is_empty());
    }
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn machine_code_keeps_the_meaning_of_traces() {
    let mut with_retirement = 0;
    for sample in seeds(1000).map(Sample::new) {
        let collector = CollectorKind::NAMED[sample.seed as usize % CollectorKind::NAMED.len()].1;
        let heap = HeapConfig { collector, stress: sample.seed % 2 == 1, ..Default::default() };
        let config = Config { mode: Mode::Eager, verifies: true, ..Default::default() };
        let (mut jit, tables) = Jit::new(config, STACK_SLOTS).unwrap();
        let mut machine = RandomMachine::new(&sample.program, tables, heap);
        let (mut at, last_frame) = (machine.start(), machine.last_frame());
        loop {
            // SAFETY: the machine keeps the contracts, and goes on from where it has stopped.
            at = unsafe { jit.run(&mut machine, at, last_frame) }.at;
            let Some((next, failed)) = machine.retune(at) else { break };
            jit.retire(failed);
            at = next;
        }
        with_retirement += usize::from(jit.stats().retired > 0);
        assert_eq!(machine.digest(at), sample.last, "seed {}", sample.seed);
        assert!(jit.stats().exits > 0, "seed {}", sample.seed);
    }
    assert!(with_retirement >= seeds(1000).count() / 20, "{with_retirement}");
}
