//! Moves that must all seem to happen at once, as when jumping to a version.

use super::asm::*;
use super::registers::Location;

/// Emits moves from the first location of each pair to the second. Destinations are distinct.
pub(super) fn parallel_move(asm: &mut Asm, mut moves: Vec<(Location, Location)>) {
    moves.retain(|(from, to)| from != to);
    while !moves.is_empty() {
        match moves.iter().position(|(_, to)| moves.iter().all(|(from, _)| from != to)) {
            Some(ready) => {
                let (from, to) = moves.swap_remove(ready);
                copy(asm, from.operand(), to);
            }
            // Only cycles are left. One unwinds completely before the next is broken.
            None => {
                let blocker = moves[0].0;
                asm.mov(RAX, blocker.operand());
                for (from, _) in moves.iter_mut().filter(|(from, _)| *from == blocker) {
                    *from = Location::Register(RAX);
                }
            }
        }
    }
}

fn copy(asm: &mut Asm, from: Rm, to: Location) {
    match (from, to.operand()) {
        (_, Rm::Reg(to)) => asm.mov(to, from),
        (Rm::Reg(from), Rm::Mem(to)) => asm.store(Width::Word, to, from),
        (Rm::Mem(_), Rm::Mem(to)) => {
            asm.mov(XMM_SCRATCH, from);
            asm.store(Width::Word, to, XMM_SCRATCH);
        }
    }
}
