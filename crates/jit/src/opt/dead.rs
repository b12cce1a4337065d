//! Removes pure instructions whose results nothing needs, stores that nothing can see, and
//! arguments whose parameters nothing uses.

use crate::ir::{Instr, Op, Place, Ref, Trace};

const MAX_OVERWRITTEN: usize = 16;

/// Also settles which leaves each of the trace's versions takes. Gives the words that are used.
pub(super) fn remove(trace: &mut Trace) -> Vec<bool> {
    let mut used = vec![false; trace.words.len()];
    let mut kept = vec![true; trace.code.len()];
    let mut overwritten = Vec::new();
    for (instr, keep) in trace.code.iter_mut().zip(&mut kept).rev() {
        *keep = match &instr.op {
            Op::Assume(assumptions) => !assumptions.is_empty(),
            op => !op.is_pure() || instr.result.is_some_and(|result| used[result.index()]),
        } && !is_overwritten(instr, &mut overwritten);
        if let Op::Label { version, arguments, parameters, .. } = &mut instr.op {
            version.takes.get_or_init(|| parameters.iter().map(|it| used[it.index()]).collect());
            drop_arguments(arguments, |at| version.may_take(at));
        }
        if *keep {
            instr.for_each_use(|word| used[word.index()] = true);
        }
    }
    // A loop's jump came before its label in this walk.
    if let Some(Instr { op: Op::Jump { version, arguments, .. }, .. }) = trace.code.last_mut() {
        drop_arguments(arguments, |at| version.may_take(at));
    }
    let mut kept = kept.into_iter();
    trace.code.retain(|_| kept.next() == Some(true));
    used
}

fn drop_arguments(arguments: &mut [Option<Ref>], is_taken: impl Fn(usize) -> bool) {
    for (at, argument) in arguments.iter_mut().enumerate() {
        argument.take_if(|_| !is_taken(at));
    }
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
