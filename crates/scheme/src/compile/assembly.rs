//! A procedure's instructions before they go to the VM. The generator jumps freely; this removes
//! the jumps and the code that are not needed, and moves failing paths to the end.

use rustc_hash::FxHashMap;
use tenter_source::Span;
use tenter_vm::{Builder, Condition, Fallback, Instr, Label};

/// Jumps are followed this far, which also ends a cycle of them.
const MAX_HOPS: usize = 16;

#[derive(Clone, Copy)]
struct Line {
    instr: Instr,
    fallback: Fallback,
    span: Option<Span>,
}

#[derive(Default)]
pub struct Assembly {
    builder: Builder,
    lines: Vec<Line>,
    /// The lines that always end in an error, as ranges.
    failures: Vec<std::ops::Range<usize>>,
    places: FxHashMap<Label, usize>,
    pub span: Option<Span>,
}

impl Assembly {
    pub fn emit(&mut self, instr: Instr) {
        self.emit_or(instr, Fallback::Fault);
    }

    pub fn emit_or(&mut self, instr: Instr, fallback: Fallback) {
        self.lines.push(Line { instr, fallback, span: self.span });
    }

    pub fn label(&mut self) -> Label {
        self.builder.label()
    }

    pub fn bind(&mut self, label: Label) {
        self.places.insert(label, self.lines.len());
    }

    pub fn jump(&mut self, target: Label) {
        self.emit(Instr::Jump { target });
    }

    pub fn branch(&mut self, condition: Condition, fallback: Fallback, yes: Label, no: Label) {
        self.emit_or(Instr::Branch { expected: true, target: yes, condition }, fallback);
        self.jump(no);
    }

    /// Starts a path that ends in an error. Give the result to `end_failure`.
    pub fn begin_failure(&mut self) -> usize {
        let label = self.label();
        self.jump(label);
        self.bind(label);
        self.lines.len()
    }

    pub fn end_failure(&mut self, start: usize) {
        self.emit(Instr::Unreachable);
        self.failures.truncate(self.failures.partition_point(|earlier| earlier.start < start));
        self.failures.push(start..self.lines.len());
    }

    /// The first line from `index` on that is no jump.
    fn destination(&self, mut index: usize) -> usize {
        for _ in 0..MAX_HOPS {
            let Instr::Jump { target } = self.lines[index].instr else { break };
            index = self.places[&target];
        }
        index
    }

    /// Where a line goes on to, and where it branches to.
    fn successors(&self, index: usize) -> (Option<usize>, Option<usize>) {
        match self.lines[index].instr {
            Instr::Jump { .. } => (Some(self.destination(index)), None),
            Instr::Branch { target, .. } => {
                (Some(self.destination(index + 1)), Some(self.destination(self.places[&target])))
            }
            instr => (instr.continues().then(|| self.destination(index + 1)), None),
        }
    }

    pub fn finish(mut self) -> Builder {
        let entry = self.destination(0);
        let mut labels: Vec<Option<Label>> = vec![None; self.lines.len()];
        let mut pending = vec![entry];
        while let Some(index) = pending.pop() {
            if labels[index].is_none() {
                labels[index] = Some(self.builder.label());
                let (next, taken) = self.successors(index);
                pending.extend(next.into_iter().chain(taken));
            }
        }
        let label_of = |index: usize| labels[index].expect("a successor has been reached");
        let mut is_rare = vec![false; self.lines.len()];
        self.failures.iter().for_each(|range| is_rare[range.clone()].fill(true));
        let mut order: Vec<usize> = (0..labels.len()).filter(|&it| labels[it].is_some()).collect();
        order.sort_by_key(|&index| is_rare[index]);

        if order[0] != entry {
            self.builder.emit(Instr::Jump { target: label_of(entry) });
        }
        for (position, &index) in order.iter().enumerate() {
            let Line { mut instr, fallback, span } = self.lines[index];
            let (following, (mut next, taken)) = (order.get(position + 1), self.successors(index));
            if let (Instr::Branch { expected, target, .. }, Some(taken)) = (&mut instr, taken) {
                *target = label_of(taken);
                if let Some(other) = next.filter(|_| following == Some(&taken)) {
                    (*expected, *target, next) = (!*expected, label_of(other), Some(taken));
                }
            }
            if is_rare[index] && position > 0 {
                self.builder.begin_rare_code();
            }
            self.builder.at(span);
            self.builder.bind(label_of(index));
            if !matches!(instr, Instr::Jump { .. }) {
                self.builder.emit_or(instr, fallback);
            }
            if let Some(next) = next.filter(|next| following != Some(next)) {
                self.builder.emit(match self.lines[next].instr {
                    leave @ Instr::Return { .. } => leave,
                    _ => Instr::Jump { target: label_of(next) },
                });
            }
        }
        self.builder
    }
}
