//! The options that set up the engine.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use tenter::Language;
use tenter::internal::{self, Dumps, Setup};
use tenter_heap::CollectorKind;
use tenter_jit::Profiling;
use tenter_machine::internal::LEAST_HEAP;
use tenter_vm::{Config, Dump, Mode, Pace, Pass, Passes};

const MAX_HALVINGS: usize = 6;

const MODES: [(&str, Mode); 3] = [("on", Mode::On), ("off", Mode::Off), ("eager", Mode::Eager)];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Stage {
    /// The syntax tree
    Ast,
    /// The scope graph of a program in a kit language
    Scopes,
    /// Roger code
    Roger,
    /// Core code
    Core,
    /// Each trace as it was recorded
    Trace,
    /// Each trace after optimising
    Opt,
    /// Each trace with its machine code
    Asm,
    /// As `asm`, with each instruction's bytes split into their parts
    Encoding,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum StatsFormat {
    Text,
    Json,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Engine")]
pub struct EngineOptions {
    /// Whether to compile hot code; `eager` does so at the first chance, for tests
    #[arg(long, value_name = "MODE", default_value = "on", value_parser = named(&MODES))]
    pub jit: Mode,

    /// The garbage collector
    #[arg(long, value_name = "NAME", default_value = "generational", value_parser = named(&CollectorKind::NAMED))]
    gc: CollectorKind,

    /// Cap the heap, such as 256M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = heap_size)]
    max_heap: Option<usize>,

    /// Cap the stack [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_stack: Option<usize>,

    /// Collect garbage after every allocation, for tests
    #[arg(long)]
    gc_stress: bool,

    /// Interpret, and refuse calls that are falsely said to be elidable
    #[arg(long, conflicts_with = "jit")]
    check_hints: bool,

    /// Report times and counts on standard error
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub stats: Option<StatsFormat>,

    /// Print stages of compilation on standard error
    #[arg(long, value_name = "STAGES", value_delimiter = ',')]
    dump: Vec<Stage>,

    /// Name compiled code for `perf`, in /tmp/perf-PID.map
    #[arg(long)]
    perf_map: bool,

    /// Switch off parts of the optimiser, to narrow down a fault
    #[arg(long, value_name = "PASSES", value_delimiter = ',', value_parser = named(&Pass::NAMED))]
    without: Vec<Pass>,

    /// Compile hot code at once, whatever that costs, so that every run forms the same traces
    #[arg(long)]
    unpaced: bool,

    #[arg(skip)]
    pub profiling: Profiling,
}

impl EngineOptions {
    pub fn dumps(&self, stage: Stage) -> bool {
        self.dump.contains(&stage)
    }

    /// As much of it as these options say.
    pub fn setup(&self) -> Setup {
        let [ast, scopes, roger] =
            [Stage::Ast, Stage::Scopes, Stage::Roger].map(|it| self.dumps(it));
        let dumps = Dumps { ast, scopes, roger, bytecode: false };
        Setup { dumps, check_hints: self.check_hints, ..Setup::default() }
    }

    pub fn config(&self) -> Config {
        let mut config = Config { dump_core: self.dumps(Stage::Core), ..Config::default() };
        config.max_stack_bytes = self.max_stack.unwrap_or(config.max_stack_bytes);
        config.heap.max_bytes = self.max_heap.unwrap_or(config.heap.max_bytes);
        // Under `ulimit -v`, the defaults shrink to what is allowed.
        for _ in 0..MAX_HALVINGS {
            // `malloc` gets a third as much as the defaults take, which are each reserved twice.
            let default_bytes = self.max_heap.map_or(config.heap.max_bytes, |_| 0)
                + self.max_stack.map_or(config.max_stack_bytes, |_| 0);
            if config.fits_address_space(2 * default_bytes / 3) {
                break;
            }
            config.max_stack_bytes = self.max_stack.unwrap_or(config.max_stack_bytes / 2);
            config.heap.max_bytes = self.max_heap.unwrap_or(config.heap.max_bytes / 2);
            config.jit.max_code_bytes /= 2;
        }
        (config.heap.collector, config.heap.stress) = (self.gc, self.gc_stress);
        config.jit.mode = if self.check_hints { Mode::Off } else { self.jit };
        config.jit.timed = self.stats.is_some();
        // What is looked at or narrowed down must be the same in the next run.
        let is_paced = !(self.unpaced || self.gc_stress)
            && self.dump.is_empty()
            && self.without.is_empty()
            && self.profiling == Profiling::Off;
        config.jit.pace = match self.stats {
            _ if !is_paced => Pace::Off,
            Some(_) => Pace::AfterFirstRoot,
            None => Pace::On,
        };
        config.jit.profiling = self.profiling;
        config.jit.perf_map = self.perf_map;
        config.jit.dump = Dump {
            trace: self.dumps(Stage::Trace),
            opt: self.dumps(Stage::Opt),
            asm: self.dumps(Stage::Asm) || self.dumps(Stage::Encoding),
            encoding: self.dumps(Stage::Encoding),
        };
        config.jit.passes = self.without.iter().copied().fold(Passes::default(), Passes::without);
        config
    }
}

fn named<T: Copy + Send + Sync>(table: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.iter().map(|(name, _)| name)).try_map(|name| {
        table.iter().find(|named| named.0 == name).map(|named| named.1).ok_or("no such name")
    })
}

/// A bundled language's name, or else a folder.
pub fn language(text: &str) -> Result<Language, String> {
    let folder = || Path::new(text).is_dir().then(|| Language::folder(text));
    internal::language_named(text).or_else(folder).ok_or_else(|| {
        let names: Vec<&str> =
            internal::languages().filter_map(|it| internal::name_of(&it)).collect();
        format!("expected a language folder, or one of {}", names.join(", "))
    })
}

/// Bytes, or a number of KiB, MiB or GiB such as `256M`, `256mb` or `256MiB`.
pub fn size(text: &str) -> Result<usize, String> {
    let (digits, unit) = text
        .split_at(text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let bytes = digits
        .parse::<usize>()
        .ok()
        .zip(shift)
        .and_then(|(count, shift)| count.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a size such as 512K, 256M or 2G".to_owned())
}

fn heap_size(text: &str) -> Result<usize, String> {
    size(text).and_then(|bytes| {
        if bytes < LEAST_HEAP { Err("the heap needs at least 64K".to_owned()) } else { Ok(bytes) }
    })
}
