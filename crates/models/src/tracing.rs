//! The tracing machine of Vandercammen's thesis (chapters 5 and 6), over any interpreter.
//!
//! Rules have the thesis's numbers. Where it is silent or mistaken:
//! - A trace starts after its annotation, and is filed under its own key.
//! - A merge with no split is ignored. A `popm` whose merge trace is missing starts to record it.
//! - A recording that gets too long is dropped.

use std::collections::HashMap;
use std::fmt::{self, Display};

use crate::{Console, Outcome};

/// Recording starts at the visit after this many.
const THRESHOLD: usize = 5;
const MAX_TRACE_LENGTH: usize = 100_000;

/// Figure 6.16.
pub enum Signal<Label> {
    CanStartLoop(Label),
    CanCloseLoop(Label),
    SplitsControlFlow,
    MergesControlFlow,
}

/// Figure 5.6.
pub struct Step<I: Interpreter + ?Sized> {
    pub rule: &'static str,
    pub instructions: Vec<I::Instruction>,
    pub signal: Option<Signal<I::Label>>,
}

/// Figure 5.7.
#[derive(PartialEq, Eq)]
pub enum Executed {
    Step,
    /// The interpreter has set its control to where it must go on.
    GuardFailed,
}

/// It holds the program-state. Its control must be the same after every annotation, because a
/// trace that is recorded after one may be run after another.
pub trait Interpreter {
    type Instruction: Clone;
    type Label;

    /// `None` once the program has ended.
    fn step(&mut self, console: &mut Console) -> Outcome<Option<Step<Self>>>;

    fn execute(
        &mut self,
        instruction: &Self::Instruction,
        console: &mut Console,
    ) -> Outcome<Executed>;

    /// Sets the control to what it is after an annotation.
    fn resume(&mut self);

    /// Labels with the same name are the same.
    fn name(&self, label: &Self::Label) -> String;

    fn show_instruction(&self, instruction: &Self::Instruction) -> String;

    fn show_state(&self) -> String;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct LabelId(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct MergeId(usize);

/// A place in a finished trace. That of a guard is its identifier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    trace: usize,
    index: usize,
}

/// Figure 6.15.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Label(LabelId),
    Guard(Place),
    Merge(MergeId),
}

#[derive(Clone)]
enum Entry<Instruction> {
    Plain(Instruction),
    PushMerge(MergeId),
    PopMerge,
    Loop,
}

struct TraceNode<Instruction> {
    key: Key,
    label: LabelId,
    trace: Vec<Entry<Instruction>>,
}

enum Phase<Instruction> {
    Interpreting,
    Recording(TraceNode<Instruction>),
    Executing(Place),
}

impl<Instruction> Display for Phase<Instruction> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Phase::Interpreting => "NI",
            Phase::Recording(_) => "TR",
            Phase::Executing(_) => "TE",
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub label_traces: usize,
    pub guard_traces: usize,
    pub merge_traces: usize,
    /// The interpreter's instructions that traces have executed.
    pub executed: usize,
}

struct Tracer<'a, 'c, I: Interpreter> {
    interpreter: &'a mut I,
    console: &'a mut Console<'c>,
    nodes: Vec<TraceNode<I::Instruction>>,
    index: HashMap<Key, usize>,
    label_ids: HashMap<String, LabelId>,
    /// Each one's name and counter.
    labels: Vec<(String, usize)>,
    merge_stack: Vec<MergeId>,
    merges: usize,
    counts: Counts,
}

type Transition<I> = (&'static str, Phase<<I as Interpreter>::Instruction>);

/// Runs the interpreter's program to its end.
pub fn run<I: Interpreter>(interpreter: &mut I, console: &mut Console) -> Outcome<Counts> {
    let (nodes, index, label_ids, labels, merge_stack, merges, counts) = Default::default();
    let mut tracer = Tracer {
        interpreter,
        console,
        nodes,
        index,
        label_ids,
        labels,
        merge_stack,
        merges,
        counts,
    };
    let mut phase = Phase::Interpreting;
    loop {
        let before = phase.to_string();
        let transition = match phase {
            Phase::Interpreting => tracer.step()?.map(|step| tracer.interpret(step)),
            Phase::Recording(node) => {
                tracer.step()?.map(|step| tracer.record(node, step)).transpose()?
            }
            Phase::Executing(place) => Some(tracer.execute(place)?),
        };
        let Some((rule, next)) = transition else { return Ok(tracer.counts) };
        let key = match &next {
            Phase::Recording(node) if node.trace.is_empty() => Some(tracer.show_key(node)),
            Phase::Executing(Place { trace, index: 0 }) => {
                Some(tracer.show_key(&tracer.nodes[*trace]))
            }
            _ => None,
        };
        if key.is_some() || before != next.to_string() {
            tracer
                .console
                .note(|| format!("== {rule}: {before} -> {next} {}", key.unwrap_or_default()))?;
        }
        phase = next;
    }
}

impl<I: Interpreter> Tracer<'_, '_, I> {
    fn step(&mut self) -> Outcome<Option<Step<I>>> {
        let Some(step) = self.interpreter.step(self.console)? else { return Ok(None) };
        self.console.step(step.rule, || self.interpreter.show_state())?;
        Ok(Some(step))
    }

    fn label(&mut self, label: &I::Label) -> LabelId {
        *self.label_ids.entry(self.interpreter.name(label)).or_insert_with_key(|name| {
            self.labels.push((name.clone(), 0));
            LabelId(self.labels.len() - 1)
        })
    }

    fn split(&mut self) -> MergeId {
        self.merges += 1;
        self.merge_stack.push(MergeId(self.merges));
        MergeId(self.merges)
    }

    /// Executes the key's trace by the first rule, or else starts to record it by the second.
    fn enter(&self, key: Key, label: LabelId, rules: [&'static str; 2]) -> Transition<I> {
        match self.index.get(&key) {
            Some(&trace) => (rules[0], Phase::Executing(Place { trace, index: 0 })),
            None => (rules[1], Phase::Recording(TraceNode { key, label, trace: Vec::new() })),
        }
    }

    fn interpret(&mut self, step: Step<I>) -> Transition<I> {
        let rule = match step.signal {
            None => "6.1",
            Some(Signal::CanCloseLoop(_)) => "6.2",
            Some(Signal::CanStartLoop(label)) => {
                let label = self.label(&label);
                let visits = &mut self.labels[label.0].1;
                if *visits >= THRESHOLD {
                    return self.enter(Key::Label(label), label, ["6.3", "6.6"]);
                }
                *visits += 1;
                if *visits == 1 { "6.4" } else { "6.5" }
            }
            Some(Signal::SplitsControlFlow) => {
                self.split();
                "6.17"
            }
            Some(Signal::MergesControlFlow) => {
                self.merge_stack.pop();
                "6.18"
            }
        };
        (rule, Phase::Interpreting)
    }

    fn record(
        &mut self,
        mut node: TraceNode<I::Instruction>,
        step: Step<I>,
    ) -> Outcome<Transition<I>> {
        self.console.allocate(4 * step.instructions.len())?;
        node.trace.extend(step.instructions.into_iter().map(Entry::Plain));
        let own = node.label;
        let rule = match step.signal {
            _ if node.trace.len() > MAX_TRACE_LENGTH => {
                return Ok(("too long", Phase::Interpreting));
            }
            None => "6.7",
            Some(Signal::CanCloseLoop(label)) if self.label(&label) == own => {
                self.finish(node, None)?;
                return Ok(("6.10", Phase::Interpreting));
            }
            Some(Signal::CanStartLoop(label)) if self.label(&label) == own => {
                self.finish(node, Some(Entry::Loop))?;
                return Ok(self.enter(Key::Label(own), own, ["6.11", "6.6"]));
            }
            Some(Signal::CanCloseLoop(_)) => "6.8",
            Some(Signal::CanStartLoop(_)) => "6.9",
            Some(Signal::SplitsControlFlow) => {
                node.trace.push(Entry::PushMerge(self.split()));
                "6.19"
            }
            Some(Signal::MergesControlFlow) => match self.merge_stack.pop() {
                None => "6.7",
                Some(merge) => {
                    self.finish(node, Some(Entry::PopMerge))?;
                    return Ok(self.enter(Key::Merge(merge), own, ["6.21", "6.20"]));
                }
            },
        };
        Ok((rule, Phase::Recording(node)))
    }

    fn finish(
        &mut self,
        mut node: TraceNode<I::Instruction>,
        last: Option<Entry<I::Instruction>>,
    ) -> Outcome {
        node.trace.extend(last);
        if self.console.report.is_some() {
            let lines = node
                .trace
                .iter()
                .enumerate()
                .map(|(at, it)| format!("\n   {at:>4}  {}", self.show(it)));
            let text = format!(
                "== trace {} is {}:{}",
                self.nodes.len(),
                self.show_key(&node),
                lines.collect::<String>()
            );
            self.console.note(|| text)?;
        }
        *match node.key {
            Key::Label(_) => &mut self.counts.label_traces,
            Key::Guard(_) => &mut self.counts.guard_traces,
            Key::Merge(_) => &mut self.counts.merge_traces,
        } += 1;
        self.index.insert(node.key, self.nodes.len());
        self.nodes.push(node);
        Ok(())
    }

    fn execute(&mut self, place: Place) -> Outcome<Transition<I>> {
        let TraceNode { label, ref trace, .. } = self.nodes[place.trace];
        let (entry, next) =
            (trace.get(place.index).cloned(), Place { index: place.index + 1, ..place });
        let shown =
            entry.as_ref().filter(|_| self.console.report.is_some()).map(|it| self.show(it));
        self.console.step("", || shown.unwrap_or("the trace ends".to_owned()))?;
        if !matches!(entry, Some(Entry::Plain(_))) {
            self.interpreter.resume();
        }
        Ok(match entry {
            Some(Entry::Plain(instruction)) => {
                self.counts.executed += 1;
                match self.interpreter.execute(&instruction, self.console)? {
                    Executed::Step => ("6.12", Phase::Executing(next)),
                    Executed::GuardFailed => self.enter(Key::Guard(place), label, ["6.14", "6.15"]),
                }
            }
            None => ("6.13", Phase::Interpreting),
            Some(Entry::Loop) => self.enter(Key::Label(label), label, ["6.16", "6.6"]),
            Some(Entry::PushMerge(merge)) => {
                self.console.allocate(1)?;
                self.merge_stack.push(merge);
                ("6.22", Phase::Executing(next))
            }
            Some(Entry::PopMerge) => match self.merge_stack.pop() {
                Some(merge) => self.enter(Key::Merge(merge), label, ["6.23", "6.20"]),
                None => ("6.13", Phase::Interpreting),
            },
        })
    }

    fn show(&self, entry: &Entry<I::Instruction>) -> String {
        match entry {
            Entry::Plain(instruction) => self.interpreter.show_instruction(instruction),
            Entry::PushMerge(MergeId(merge)) => format!("pshm({merge})"),
            Entry::PopMerge => "popm()".to_owned(),
            Entry::Loop => "λ".to_owned(),
        }
    }

    fn show_key(&self, node: &TraceNode<I::Instruction>) -> String {
        let label = &self.labels[node.label.0].0;
        match node.key {
            Key::Label(_) => format!("ltk({label})"),
            Key::Guard(Place { trace, index }) => format!("gtk({label}, {trace}.{index})"),
            Key::Merge(MergeId(merge)) => format!("mtk({label}, {merge})"),
        }
    }
}
