//! Runs one program in every way, and shrinks it if two disagree.

use std::fmt;
use std::ops::Range;
use std::panic::catch_unwind;

use tenter_heap::CollectorKind;
use tenter_vm::{Config, Mode, Pass};

use crate::generators::long::stated_cap;
use crate::subject::{Behaviour, Usage};
use crate::{Choices, Subject};

/// What a run may take from Rust's allocator: 2 MiB for the remembered set, and the rest for
/// the recorder and `eval`. A set that doubled once more would pass it.
const OUTSIDE_ALLOWANCE: usize = 3584 << 10;
/// And for the JIT's own data, so much more for each byte of machine code.
const ALLOWANCE_PER_CODE_BYTE: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub programs: usize,
    /// Without a fault.
    pub completed: usize,
    /// With the JIT on, and not merely eager.
    pub native: usize,
    pub modelled: usize,
    /// Of programs that state a heap cap: the most that a run took from Rust's allocator.
    pub peak_outside_bytes: usize,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { programs, completed, native, modelled, peak_outside_bytes } = *self;
        write!(
            f,
            "{programs} programs: {completed} ran to the end, {native} reached native code, {modelled} had a model's answer"
        )?;
        if peak_outside_bytes > 0 {
            write!(
                f,
                "; all kept their caps, with at most {} KiB outside the heap",
                peak_outside_bytes >> 10
            )?;
        }
        Ok(())
    }
}

/// How a program is run. From one seed to the next, the collectors and the last run's oddity rotate.
#[derive(Clone, Copy, Debug)]
struct Setting {
    mode: Mode,
    collector: CollectorKind,
    stress: bool,
    oddity: Option<Oddity>,
    /// The one that the program states, to which its use of memory is then held.
    heap_cap: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Oddity {
    Without(Pass),
    /// So little room that code is dropped often.
    TinyCodeCache,
}

pub(crate) fn interpreter() -> Config {
    Setting::INTERPRETER.config()
}

impl Setting {
    const INTERPRETER: Setting = Setting {
        mode: Mode::Off,
        collector: CollectorKind::Generational,
        stress: false,
        oddity: None,
        heap_cap: None,
    };

    /// The first is the interpreter, with which the others must agree. In the second the JIT is on.
    fn all(seed: u64, heap_cap: Option<usize>) -> Vec<Setting> {
        let (seed, oddities) = (seed as usize, Pass::NAMED.len() + 1);
        let oddity = Pass::NAMED
            .get(seed % oddities)
            .map_or(Oddity::TinyCodeCache, |named| Oddity::Without(named.1));
        let odd_mode = if (seed / oddities).is_multiple_of(2) { Mode::On } else { Mode::Eager };
        let collector =
            |turn: usize| CollectorKind::NAMED[(seed + turn) % CollectorKind::NAMED.len()].1;
        let plain = Setting { heap_cap, ..Setting::INTERPRETER };
        if heap_cap.is_some() {
            // A long program gets three runs, and its small heap stands in for stress. One compiled
            // run is always the usual one, since only that collector has a write barrier.
            let oddity = (seed % 4 == 0).then_some(oddity);
            let compiled = [Mode::On, Mode::Eager].map(|mode| match mode == odd_mode {
                true => Setting { mode, collector: collector(0), oddity, ..plain },
                false => Setting { mode, ..plain },
            });
            return [Setting { collector: collector(1), ..plain }]
                .into_iter()
                .chain(compiled)
                .collect();
        }
        let others = [
            (Mode::On, false, None),
            (Mode::Eager, false, None),
            (Mode::Off, true, None),
            (Mode::On, true, None),
            (Mode::Eager, true, None),
            (odd_mode, false, Some(oddity)),
        ];
        let others = others.into_iter().enumerate().map(|(turn, (mode, stress, oddity))| Setting {
            mode,
            collector: collector(turn),
            stress,
            oddity,
            heap_cap,
        });
        [plain].into_iter().chain(others).collect()
    }

    fn config(self) -> Config {
        let max_stack_bytes = if self.heap_cap.is_some() { 16 << 20 } else { 4 << 20 };
        let mut config = Config { max_stack_bytes, ..Config::default() };
        config.jit.verifies = true;
        (config.jit.mode, config.heap.collector) = (self.mode, self.collector);
        (config.heap.stress, config.heap.max_bytes) =
            (self.stress, self.heap_cap.unwrap_or(256 << 20));
        match self.oddity {
            Some(Oddity::Without(pass)) => config.jit.passes = config.jit.passes.without(pass),
            Some(Oddity::TinyCodeCache) => config.jit.max_code_bytes = 16 << 10,
            None => {}
        }
        config
    }

    /// Fails if the run takes more memory than its cap allows.
    fn run(self, subject: Subject, source: &str) -> Result<(Behaviour, Usage), String> {
        let (behaviour, usage) = subject.run(source, self.config());
        let Some(cap) = self.heap_cap else { return Ok((behaviour, usage)) };
        let Usage { peak_heap_bytes, peak_outside_bytes, code_bytes, .. } = usage;
        let excess = if usage.has_filled_heap {
            "the heap runs out, though little is live".to_owned()
        // Allocation goes on from when a collection is due until the next safe point.
        } else if peak_heap_bytes > cap + cap / 8 {
            format!("the heap grows to {} KiB", peak_heap_bytes >> 10)
        } else if peak_outside_bytes > OUTSIDE_ALLOWANCE + ALLOWANCE_PER_CODE_BYTE * code_bytes {
            format!("{} KiB are taken outside the heap", peak_outside_bytes >> 10)
        } else {
            return Ok((behaviour, usage));
        };
        Err(format!("with {self:?}, {excess}"))
    }
}

fn difference(who: impl fmt::Debug, actual: &Behaviour, expected: &Behaviour) -> String {
    let same =
        actual.output.lines().zip(expected.output.lines()).take_while(|(a, b)| a == b).count();
    let [ours, theirs] = [actual, expected].map(|it| {
        format!(
            "line {} is {:.300?}, and the fault is {:.600}",
            same + 1,
            it.output.lines().nth(same),
            it.fault.as_deref().unwrap_or("none")
        )
    });
    format!("with {who:?}, {ours}\nin the interpreter, {theirs}")
}

/// Gives a tally of one, or what disagrees.
fn compare(subject: Subject, source: &str, seed: u64) -> Result<Tally, String> {
    let compared = catch_unwind(|| {
        let heap_cap = stated_cap(source);
        let settings = Setting::all(seed, heap_cap);
        let ((expected, usage), models) =
            (settings[0].run(subject, source)?, subject.on_models(source));
        // A model words its faults in its own way.
        if let Some(model) = models.iter().find(|it| {
            it.output != expected.output || it.fault.is_some() != expected.fault.is_some()
        }) {
            return Err(difference("a model", model, &expected));
        }
        let mut usages = vec![usage];
        for setting in &settings[1..] {
            let (actual, usage) = setting.run(subject, source)?;
            if actual != expected {
                return Err(difference(setting, &actual, &expected));
            }
            usages.push(usage);
        }
        let (completed, modelled) =
            (expected.fault.is_none().into(), usize::from(!models.is_empty()));
        let outside = usages.iter().map(|usage| usage.peak_outside_bytes).max();
        let peak_outside_bytes = heap_cap.and(outside).unwrap_or(0);
        Ok(Tally {
            programs: 1,
            completed,
            native: usages[1].ran_native_code.into(),
            modelled,
            peak_outside_bytes,
        })
    });
    compared.unwrap_or(Err("a run has panicked or hung".to_owned()))
}

/// Stops at the first seed that shows a fault, and reports that with its program, shrunk if asked.
pub fn hunt(subject: Subject, seeds: Range<u64>, shrinks: bool) -> Result<Tally, String> {
    let mut total = Tally::default();
    for seed in seeds {
        let mut choices = Choices::with_seed(seed);
        let source = subject.generate(&mut choices);
        let one = compare(subject, &source, seed).map_err(|problem| {
            if !shrinks {
                return format!("{subject:?}, seed {seed}: {problem}");
            }
            let small = choices.shrink(
                |random| subject.generate(random),
                |text| compare(subject, text, seed).is_err(),
            );
            format!(
                "{small}\n{subject:?}, seed {seed}: {}",
                compare(subject, &small, seed).err().unwrap_or(problem)
            )
        })?;
        total = Tally {
            programs: total.programs + one.programs,
            completed: total.completed + one.completed,
            native: total.native + one.native,
            modelled: total.modelled + one.modelled,
            peak_outside_bytes: total.peak_outside_bytes.max(one.peak_outside_bytes),
        };
    }
    Ok(total)
}
