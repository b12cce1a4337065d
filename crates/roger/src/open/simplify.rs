//! Rules compute every condition as a value, and every value in a register of its own. This turns such
//! values back into jumps, and has operations write where their results are wanted.

use super::{Action, BlockId, End, Line, Operand, Procedure, Register, Role};

struct Simplifier<'a> {
    procedure: &'a mut Procedure,
    uses: Vec<u32>,
    makes_tail_calls: bool,
}

/// With `makes_tail_calls`, a call whose result is returned takes the caller's place.
pub(super) fn simplify(procedure: &mut Procedure, makes_tail_calls: bool) {
    let uses = procedure.uses();
    let mut simplifier = Simplifier { procedure, uses, makes_tail_calls };
    // Backwards, a block's successors are done before it.
    for rank in (0..simplifier.procedure.order.len()).rev() {
        let id = simplifier.procedure.order[rank];
        simplifier.drop_unused(id);
        while simplifier.shorten_end(id).is_some() {}
    }
    simplifier.procedure.drop_unreachable_blocks();
    simplifier.write_in_place();
}

impl Simplifier<'_> {
    /// Whether the operand is a temporary that only one place reads.
    fn is_passing(&self, operand: Operand) -> bool {
        operand.register().is_some_and(|register| {
            self.procedure.role(register) != Role::Mutable && self.uses[register.index()] == 1
        })
    }

    fn drop_unused(&mut self, id: BlockId) {
        let lines = &mut self.procedure[id].lines;
        let mut is_dropped = vec![];
        for (at, line) in lines.iter_mut().enumerate().rev() {
            if line.to.take_if(|to| self.uses[to.index()] == 0).is_some()
                && matches!(line.action, Action::Copy | Action::Held(_) | Action::GetGlobal(_))
            {
                let read = line.operands.iter().filter_map(|operand| operand.register());
                read.for_each(|register| self.uses[register.index()] -= 1);
                is_dropped.push(at);
            }
        }
        let mut positions = 0..;
        lines.retain(|_| {
            let at = positions.next();
            is_dropped.pop_if(|dropped| Some(*dropped) == at).is_none()
        });
    }

    /// How the block ends, if it does nothing else and is only passed once.
    fn bare_end(&self, id: BlockId) -> Option<End> {
        let block = &self.procedure[id];
        (block.lines.is_empty() && !block.is_label).then_some(block.end)
    }

    fn destination(&self, id: BlockId) -> BlockId {
        if let Some(End::Jump(further)) = self.bare_end(id) { further } else { id }
    }

    fn shorten_end(&mut self, id: BlockId) -> Option<()> {
        let end = self.procedure[id].end;
        let shorter = match end {
            End::Jump(target) => self.bare_end(target)?,
            End::Branch(value, targets) => match value.truth() {
                Some(truth) => End::Jump(targets[usize::from(!truth)]),
                None => self.absorb(id, value).unwrap_or_else(|| {
                    End::Branch(value, targets.map(|target| self.destination(target)))
                }),
            },
            End::Test(targets) => End::Test(targets.map(|target| self.destination(target))),
            End::Return(value) => self.absorb(id, value)?,
            End::TailCall | End::Unreachable => end,
        };
        self.procedure[id].end = shorter;
        (shorter != end).then_some(())
    }

    /// An end that does without `value`, if the last line computes it only for that end.
    fn absorb(&mut self, id: BlockId, value: Operand) -> Option<End> {
        let is_passing = self.is_passing(value);
        let block = &mut self.procedure[id];
        let last =
            block.lines.last_mut().filter(|last| is_passing && last.to == value.register())?;
        let end = match (&last.action, block.end) {
            (Action::Copy, End::Return(_)) => End::Return(last.operands[0]),
            (Action::Copy, End::Branch(_, targets)) => End::Branch(last.operands[0], targets),
            (Action::Apply(operator), End::Branch(_, [yes, no])) if operator.name == "not" => {
                End::Branch(last.operands[0], [no, yes])
            }
            (Action::Apply(operator), End::Branch(_, targets)) if operator.is_test() => {
                End::Test(targets)
            }
            (Action::IsRecord(_), End::Branch(_, targets)) => End::Test(targets),
            (Action::Call | Action::CallSpreading | Action::CallRoutine(_), End::Return(_))
                if self.makes_tail_calls && block.handler.is_none() =>
            {
                End::TailCall
            }
            _ => return None,
        };
        match end {
            End::Test(_) | End::TailCall => last.to = None,
            _ => _ = block.lines.pop(),
        }
        Some(end)
    }

    /// The registers of a copy that is the only use of its source.
    fn passing_copy(&self, line: &Line) -> Option<(Register, Register)> {
        let is_it = matches!(line.action, Action::Copy) && self.is_passing(line.operands[0]);
        line.to.filter(|_| is_it).zip(line.operands.first()?.register())
    }

    fn write_in_place(&mut self) {
        let mut arrivals: Vec<Vec<BlockId>> = vec![Vec::new(); self.procedure.block_count()];
        for (id, block) in self.procedure.ordered() {
            block.successors().for_each(|target| arrivals[target.index()].push(id));
        }
        for rank in (0..self.procedure.order.len()).rev() {
            let id = self.procedure.order[rank];
            self.write_in_place_within(id);
            let (block, sources) = (&self.procedure[id], &arrivals[id.index()]);
            let Some((to, from)) = block.lines.first().and_then(|it| self.passing_copy(it)) else {
                continue;
            };
            let ends_with_it = |&source: &BlockId| {
                let source = &self.procedure[source];
                source.end == End::Jump(id)
                    && source.lines.last().is_some_and(|last| last.to == Some(from))
            };
            if !sources.is_empty() && !block.is_label && sources.iter().all(ends_with_it) {
                self.procedure[id].lines.remove(0);
                for &source in sources {
                    self.procedure[source]
                        .lines
                        .last_mut()
                        .into_iter()
                        .for_each(|it| it.to = Some(to));
                }
            }
        }
    }

    fn write_in_place_within(&mut self, id: BlockId) {
        let mut lines = std::mem::take(&mut self.procedure[id].lines);
        lines.dedup_by(|line, before| match self.passing_copy(line) {
            Some((to, from)) if before.to == Some(from) => before.to.replace(to).is_some(),
            _ => false,
        });
        self.procedure[id].lines = lines;
    }
}
