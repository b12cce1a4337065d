//! Gives each register a slot of the frame, by a linear scan. A copy shares its source's slot for as long
//! as that keeps its value.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use tenter_vm::{CodeError, Reg, Signature};

use super::liveness::{Liveness, Moment};
use super::{Action, BlockId, End, Procedure, Register};

/// It leaves room for the operands of one line.
const MAX_SLOTS: usize = 40_000;

pub(super) struct Frame {
    slots: Vec<u16>,
    starts: Vec<Moment>,
    /// For each line and each end, the first slot above all that are in use.
    tops: Vec<u16>,
}

impl Frame {
    pub fn slot(&self, register: Register) -> Reg {
        Reg(self.slots[register.index()])
    }

    /// The block's end counts as a further line.
    pub fn top(&self, block: BlockId, line: usize) -> Reg {
        Reg(self.tops[self.starts[block.index()] as usize / 2 + line])
    }
}

/// For each register, the one whose slot it uses.
fn share_slots(procedure: &Procedure, liveness: &mut Liveness) -> Vec<usize> {
    // A line that may give up writes only if it does not, so not until the block after it.
    let mut effective: Vec<Moment> = (0..liveness.end).collect();
    for (id, block) in procedure.ordered().filter(|(_, block)| block.otherwise().is_some()) {
        if let End::Jump(next) = block.end {
            let write = liveness.starts[id.index()] + 2 * block.lines.len() as Moment - 1;
            effective[write as usize] = write.max(liveness.starts[next.index()] - 1);
        }
    }
    let mut owners: Vec<usize> = (0..procedure.register_count()).collect();
    for line in procedure.ordered().flat_map(|(_, block)| &block.lines) {
        let (Action::Copy, Some(copy)) = (&line.action, line.to) else { continue };
        let Some(owner) = line.operands[0].register().map(|it| owners[it.index()]) else {
            continue;
        };
        let (life, writes) = (liveness.intervals[copy.index()], &liveness.writes[owner]);
        let later = &writes[writes.partition_point(|&write| write < life.first)..];
        let mut within = later.iter().take_while(|&&write| write <= life.last);
        if liveness.writes[copy.index()][..] == [life.first]
            && within.all(|&write| effective[write as usize] > life.last)
        {
            owners[copy.index()] = owner;
            liveness.intervals[owner].include(life.last);
        }
    }
    owners
}

pub(super) fn allocate(procedure: &Procedure, signature: &Signature) -> Result<Frame, CodeError> {
    let mut liveness = Liveness::of(procedure);
    let parameters = usize::from(signature.parameters) + usize::from(signature.rest);
    liveness.intervals[..parameters].iter_mut().for_each(|interval| interval.include(0));
    let owners = share_slots(procedure, &mut liveness);
    let mut waiting: Vec<(Moment, usize)> = (liveness.intervals.iter().enumerate())
        .filter(|&(register, interval)| owners[register] == register && !interval.is_empty())
        .map(|(register, interval)| (interval.first, register))
        .collect();
    waiting.sort_unstable_by(|a, b| b.cmp(a));

    let mut top = 1 + u16::from(signature.captures.is_some());
    let (mut slots, mut tops) = (vec![0; owners.len()], Vec::new());
    let (mut active, mut free) = (BinaryHeap::<Reverse<(Moment, u16)>>::new(), BTreeSet::new());
    for now in 0..liveness.end {
        while let Some(&Reverse((_, slot))) = active.peek().filter(|Reverse(it)| it.0 < now) {
            active.pop();
            free.insert(slot);
        }
        while free.remove(&(top - 1)) {
            top -= 1;
        }
        while let Some((_, register)) = waiting.pop_if(|&mut (first, _)| first == now) {
            slots[register] = free.pop_first().unwrap_or_else(|| {
                top += 1;
                top - 1
            });
            active.push(Reverse((liveness.intervals[register].last, slots[register])));
            if usize::from(top) > MAX_SLOTS {
                let span = procedure.ordered().find_map(|(_, it)| Some(it.lines.first()?.span));
                let what = "variables and operands in one function";
                return Err(CodeError::TooLargeAt { what, limit: MAX_SLOTS, span });
            }
        }
        tops.extend((now % 2 == 0).then_some(top));
    }
    let slots = owners.iter().map(|&owner| slots[owner]).collect();
    Ok(Frame { slots, starts: liveness.starts, tops })
}
