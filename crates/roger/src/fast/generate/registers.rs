//! Registers for values. In SSA form it is enough to give each a free one where it is defined.

use tenter_vm::Reg;

use crate::emit::{Emitter, Source};

/// The registers that are in use at one point.
pub struct Taken(Vec<bool>);

fn reg(index: usize) -> Reg {
    // The verifier refuses a frame that is large enough for this to saturate.
    Reg(index.try_into().unwrap_or(u16::MAX))
}

pub fn after(base: Reg, count: usize) -> Reg {
    reg(usize::from(base.0) + count)
}

impl Taken {
    /// The registers below `first` are never given out.
    pub fn new(first: Reg, in_use: impl Iterator<Item = Reg>) -> Taken {
        let mut taken = Taken(vec![true; first.0.into()]);
        in_use.for_each(|reg| taken.take(reg));
        taken
    }

    pub fn take(&mut self, Reg(index): Reg) {
        self.0.resize(self.0.len().max(usize::from(index) + 1), false);
        self.0[usize::from(index)] = true;
    }

    pub fn release(&mut self, Reg(index): Reg) {
        self.0.get_mut(usize::from(index)).into_iter().for_each(|is_taken| *is_taken = false);
        while self.0.pop_if(|is_taken| !*is_taken).is_some() {}
    }

    pub fn lowest_free(&self) -> Reg {
        reg(self.0.iter().position(|is_taken| !is_taken).unwrap_or(self.0.len()))
    }

    pub fn choose(&mut self, wish: Option<Reg>) -> Reg {
        let free = wish.filter(|wish| self.0.get(usize::from(wish.0)) != Some(&true));
        let chosen = free.unwrap_or_else(|| self.lowest_free());
        self.take(chosen);
        chosen
    }

    /// The first register above all that are in use.
    pub fn top(&self) -> Reg {
        reg(self.0.len())
    }
}

/// Makes all the moves as if at once. Their targets must be below the emitter's free registers.
pub fn move_all(out: &mut Emitter, mut moves: Vec<(Reg, Source)>) {
    if out.first_free == Reg(u16::MAX) {
        // The verifier will refuse this.
        return out.copy(out.first_free, Source::NULL);
    }
    moves.retain(|&(to, from)| from != Source::In(to));
    let mut readers =
        vec![0_u32; if moves.is_empty() { 0 } else { usize::from(out.first_free.0) + 2 }];
    let slot = |source: Source| if let Source::In(reg) = source { usize::from(reg.0) } else { 0 };
    moves.iter().for_each(|&(_, from)| readers[slot(from)] += 1);
    let spare = out.first_free;
    while !moves.is_empty() {
        let count = moves.len();
        moves.retain(|&(to, from)| {
            let is_blocked = readers[usize::from(to.0)] > 0;
            if !is_blocked {
                out.copy(to, from);
                readers[slot(from)] -= 1;
            }
            is_blocked
        });
        moves.reverse();
        if moves.len() == count {
            // Only cycles are left.
            let from = std::mem::replace(&mut moves[0].1, Source::In(spare));
            out.copy(spare, from);
            readers[slot(from)] -= 1;
            readers[usize::from(spare.0)] += 1;
        }
    }
}
