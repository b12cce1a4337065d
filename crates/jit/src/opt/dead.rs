//! Removes pure instructions whose results nothing needs, and stores that nothing can see.

use crate::cache::Cache;
use crate::ir::{Instr, Op, Ref, Trace};
use crate::ops::Place;

const MAX_OVERWRITTEN: usize = 16;

pub(super) fn remove(trace: &mut Trace, cache: &Cache) {
    let mut used = vec![false; trace.words.len()];
    let mut kept = vec![true; trace.code.len()];
    let (mut overwritten, mut passed) = (Vec::new(), Vec::new());
    for (instr, keep) in trace.code.iter().zip(&mut kept).rev() {
        *keep = !instr.op.is_pure() || instr.result.is_some_and(|result| used[result.index()]);
        if *keep && is_overwritten(instr, &mut overwritten) {
            *keep = false;
        }
        if !*keep {
            continue;
        }
        instr.op.for_each_operand(|word| used[word.index()] = true);
        for leaf in instr.exit.iter().flat_map(|exit| &exit.leaves) {
            used[leaf.value.index()] |= leaf.needed;
        }
        passed.extend(instr.op.passed_arguments(cache, |word| used[word.index()]));
        passed.drain(..).for_each(|word| used[word.index()] = true);
    }
    let mut kept = kept.into_iter();
    trace.code.retain(|_| kept.next() == Some(true));
}

/// `later` has the places that the following code writes before anything can read them.
fn is_overwritten(instr: &Instr, later: &mut Vec<Place<Ref>>) -> bool {
    match instr.op {
        Op::Store { place, .. } if later.contains(&place) => return true,
        Op::Store { place, .. } => later.extend((later.len() < MAX_OVERWRITTEN).then_some(place)),
        Op::Load(read) => later.retain(|place| place.access.cell != read.access.cell),
        ref op if op.is_pure() => {}
        _ => later.clear(),
    }
    false
}

impl Op {
    /// The arguments of a label or jump that its version has a use for.
    #[inline(always)]
    pub fn passed_arguments<'a>(
        &'a self,
        cache: &'a Cache,
        is_used: impl Fn(Ref) -> bool + 'a,
    ) -> impl Iterator<Item = Ref> + 'a {
        let arguments = match self {
            Op::Label { arguments, .. } | Op::Jump { arguments, .. } => &arguments[..],
            _ => &[],
        };
        let is_passed = move |&index: &usize| match self {
            Op::Label { parameters, .. } => is_used(parameters[index]),
            Op::Jump { version, .. } => cache
                .version(*version)
                .code
                .as_ref()
                .is_none_or(|code| code.locations[index].is_some()),
            _ => false,
        };
        (0..arguments.len()).filter(is_passed).map(|index| arguments[index])
    }
}
