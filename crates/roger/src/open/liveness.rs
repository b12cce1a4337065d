//! From where to where each register is needed, in the order of the blocks.

use smallvec::SmallVec;

use super::{BlockId, Operand, Procedure, Register};

/// Each line and each block's end has two: it reads at an even one, and writes at the next.
pub(super) type Moment = u32;

#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub first: Moment,
    pub last: Moment,
}

impl Interval {
    const EMPTY: Interval = Interval { first: Moment::MAX, last: 0 };

    pub fn is_empty(self) -> bool {
        self.first > self.last
    }

    pub fn include(&mut self, moment: Moment) {
        *self = Interval { first: self.first.min(moment), last: self.last.max(moment) };
    }
}

/// A way into a block.
#[derive(Clone, Copy)]
struct Edge {
    from: BlockId,
    /// The writes before this are sure to have happened.
    done: Moment,
    /// It is not taken later than this.
    latest: Moment,
}

pub(super) struct Liveness {
    /// By block.
    pub starts: Vec<Moment>,
    /// By register, as are the writes.
    pub intervals: Vec<Interval>,
    pub writes: Vec<SmallVec<[Moment; 2]>>,
    pub end: Moment,
}

impl Liveness {
    pub fn of(procedure: &Procedure) -> Liveness {
        let (blocks, registers) = (procedure.block_count(), procedure.register_count());
        let mut liveness = Liveness {
            starts: vec![0; blocks],
            intervals: vec![Interval::EMPTY; registers],
            writes: vec![SmallVec::new(); registers],
            end: 0,
        };
        let mut edges: Vec<SmallVec<[Edge; 2]>> = vec![SmallVec::new(); blocks];
        // The blocks in which a register is read before it is written.
        let mut exposed: Vec<(usize, BlockId)> = Vec::new();
        // Moment 0 stands for the entry.
        let mut now = 2;
        for (from, block) in procedure.ordered() {
            let start = now;
            liveness.starts[from.index()] = start;
            let lines = block.lines.iter().map(|line| (&line.operands[..], line.to));
            for (operands, to) in lines.chain([(block.end.operand().as_slice(), None)]) {
                for read in operands.iter().copied().filter_map(Operand::register) {
                    liveness.intervals[read.index()].include(now);
                    if liveness.writes[read.index()].last().is_none_or(|&last| last < start) {
                        exposed.push((read.index(), from));
                    }
                }
                if let Some(to) = to {
                    liveness.intervals[to.index()].include(now + 1);
                    liveness.writes[to.index()].push(now + 1);
                }
                now += 2;
            }
            let mut add = |to: BlockId, done: Moment| {
                edges[to.index()].push(Edge { from, done, latest: now - 1 })
            };
            block.end.targets().iter().for_each(|&to| add(to, now));
            block.otherwise().into_iter().for_each(|to| add(to, now - 4));
            block.handler.into_iter().for_each(|to| add(to, start));
        }
        liveness.end = now;
        exposed.sort_unstable_by_key(|&(register, _)| register);
        liveness.spread(exposed, &edges, procedure.order[0]);
        liveness
    }

    /// Follows each register back from these blocks to its writes.
    fn spread(
        &mut self,
        mut pending: Vec<(usize, BlockId)>,
        edges: &[SmallVec<[Edge; 2]>],
        entry: BlockId,
    ) {
        let mut visitor = vec![usize::MAX; edges.len()];
        while let Some((register, block)) = pending.pop() {
            if std::mem::replace(&mut visitor[block.index()], register) == register {
                continue;
            }
            let (interval, writes) = (&mut self.intervals[register], &self.writes[register]);
            interval.include(if block == entry { 0 } else { self.starts[block.index()] });
            for &Edge { from, done, latest } in &edges[block.index()] {
                interval.include(latest);
                let before = &writes[..writes.partition_point(|&write| write < done)];
                if before.last().is_none_or(|&write| write < self.starts[from.index()]) {
                    pending.push((register, from));
                }
            }
        }
    }

    pub fn is_live_at_entry(&self, register: Register) -> bool {
        self.intervals[register.index()].first == 0
    }
}
