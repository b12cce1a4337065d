//! Runs one program in every way, and shrinks it if two disagree.

use std::fmt;
use std::ops::Range;
use std::panic::catch_unwind;

use tenter_heap::CollectorKind;
use tenter_vm::{Config, Mode, Pass};

use crate::subject::Behaviour;
use crate::{Choices, Subject};

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub programs: usize,
    /// Without a fault.
    pub completed: usize,
    /// With the JIT on, and not merely eager.
    pub native: usize,
    pub modelled: usize,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { programs, completed, native, modelled } = self;
        write!(
            f,
            "{programs} programs: {completed} ran to the end, {native} reached native code, {modelled} had a model's answer"
        )
    }
}

/// How a program is run. From one seed to the next, the collectors and the last run's oddity rotate.
#[derive(Clone, Copy, Debug)]
struct Setting {
    mode: Mode,
    collector: CollectorKind,
    stress: bool,
    oddity: Option<Oddity>,
}

#[derive(Clone, Copy, Debug)]
enum Oddity {
    Without(Pass),
    /// So little room that code is dropped often.
    TinyCodeCache,
}

pub(crate) fn interpreter() -> Config {
    Setting { mode: Mode::Off, collector: CollectorKind::default(), stress: false, oddity: None }
        .config()
}

impl Setting {
    fn all(seed: u64) -> impl Iterator<Item = Setting> {
        let (seed, oddities) = (seed as usize, Pass::NAMED.len() + 1);
        let oddity = Pass::NAMED
            .get(seed % oddities)
            .map_or(Oddity::TinyCodeCache, |named| Oddity::Without(named.1));
        let odd_mode = if (seed / oddities).is_multiple_of(2) { Mode::On } else { Mode::Eager };
        let settings = [
            (Mode::On, false, None),
            (Mode::Eager, false, None),
            (Mode::Off, true, None),
            (Mode::On, true, None),
            (Mode::Eager, true, None),
            (odd_mode, false, Some(oddity)),
        ];
        let collectors =
            CollectorKind::NAMED.into_iter().cycle().skip(seed % CollectorKind::NAMED.len());
        let setting =
            |((mode, stress, oddity), (_, collector))| Setting { mode, collector, stress, oddity };
        settings.into_iter().zip(collectors).map(setting)
    }

    fn config(self) -> Config {
        let mut config = Config { max_stack_bytes: 4 << 20, ..Config::default() };
        (config.jit.mode, config.heap.collector) = (self.mode, self.collector);
        (config.heap.stress, config.heap.max_bytes) = (self.stress, 256 << 20);
        match self.oddity {
            Some(Oddity::Without(pass)) => config.jit.passes = config.jit.passes.without(pass),
            Some(Oddity::TinyCodeCache) => config.jit.max_code_bytes = 16 << 10,
            None => {}
        }
        config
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
        let ((expected, _), models) =
            (subject.run(source, interpreter()), subject.on_models(source));
        // A model words its faults in its own way.
        if let Some(model) = models.iter().find(|it| {
            it.output != expected.output || it.fault.is_some() != expected.fault.is_some()
        }) {
            return Err(difference("a model", model, &expected));
        }
        let mut native = Vec::new();
        for setting in Setting::all(seed) {
            let (actual, was_native) = subject.run(source, setting.config());
            if actual != expected {
                return Err(difference(setting, &actual, &expected));
            }
            native.push(was_native);
        }
        let (completed, modelled) =
            (expected.fault.is_none().into(), usize::from(!models.is_empty()));
        Ok(Tally { programs: 1, completed, native: native[0].into(), modelled })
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
        };
    }
    Ok(total)
}
