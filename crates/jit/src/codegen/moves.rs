//! Moves that must all seem to happen at once, as when jumping to a version.

use crate::masm::Location;

/// From the first location to the second.
pub(super) type Move = (Location, Location);

/// Makes the moves one at a time, by way of `spare` where they form a cycle. Destinations are distinct.
pub(super) fn in_order(mut moves: Vec<Move>, spare: Location, mut make: impl FnMut(Move)) {
    moves.retain(|(from, to)| from != to);
    while !moves.is_empty() {
        match moves.iter().position(|(_, to)| moves.iter().all(|(from, _)| from != to)) {
            Some(ready) => make(moves.swap_remove(ready)),
            // Only cycles are left. One unwinds completely before the next is broken.
            None => {
                let blocker = moves[0].0;
                make((blocker, spare));
                moves.iter_mut().filter(|(from, _)| *from == blocker).for_each(|it| it.0 = spare);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_destination_gets_what_its_source_held_before() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let count = random.u32(1..9);
            let sources: Vec<u32> = (0..count).map(|_| random.u32(..count)).collect();
            let moves =
                (0..).zip(&sources).map(|(to, &from)| (Location::Spill(from), Location::Spill(to)));
            let mut contents: Vec<u32> = (0..=count).collect();
            in_order(moves.collect(), Location::Spill(count), |step| {
                let (Location::Spill(from), Location::Spill(to)) = step else { panic!() };
                contents[to as usize] = contents[from as usize];
            });
            assert_eq!(contents[..count as usize], sources);
        }
    }
}
