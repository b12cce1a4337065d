//! Runs optimised traces by evaluating their instructions, in place of the back end.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::Value;

use super::machine::RandomMachine;
use crate::interface::Direct;
use crate::ir::{Objects, Op, Ref, Snapshot, Trace, VersionId};
use crate::{Cell, Context, Effect, Pc};

/// One poll, stack check or `assume` in this many leaves, so that their states are looked at too.
const LEAVING_PERIOD: u32 = 13;

/// An instruction of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub trace: usize,
    pub index: usize,
}

pub enum Ending {
    /// With the word of each of the exit's leaves that is at hand.
    Exit(Site, Vec<Option<u64>>),
    /// To a caller that no trace has called from.
    Returned(Pc),
}

#[derive(Default)]
pub struct Evaluator {
    pub traces: Vec<Trace>,
    pub labels: FxHashMap<VersionId, Site>,
    pub side_traces: FxHashMap<Site, usize>,
    checks: u32,
}

/// The words of the current trace that have been computed since its start or latest label.
struct Words<'t> {
    trace: &'t Trace,
    objects: &'t dyn Objects,
    computed: FxHashMap<Ref, u64>,
}

impl Words<'_> {
    fn find(&self, word: Ref) -> Option<u64> {
        self.trace.words[word.index()]
            .constant
            .map(|it| self.objects.read(it))
            .or(self.computed.get(&word).copied())
    }

    fn get(&self, word: Ref) -> u64 {
        self.find(word).unwrap_or_else(|| panic!("{word:?} is used but not computed"))
    }

    fn leaves(&self, exit: &Snapshot) -> Vec<Option<u64>> {
        // The back end may have lost a word that is not needed. Here, every other one is lost.
        let leaves = exit.leaves.iter().map(|leaf| match leaf.needed {
            true => Some(self.get(leaf.value)),
            false => self.find(leaf.value).filter(|_| leaf.value.0 % 2 == 0),
        });
        leaves.collect()
    }
}

impl Evaluator {
    pub fn exit(&self, site: Site) -> &Snapshot {
        self.traces[site.trace].code[site.index].exit.as_ref().unwrap()
    }

    /// Leaves `cx` at the frame of the trace that ran last.
    pub fn run(
        &mut self,
        cx: &mut Direct<RandomMachine>,
        root: usize,
        objects: &dyn Objects,
    ) -> Ending {
        let mut site = Site { trace: root, index: 0 };
        let mut words =
            Words { trace: &self.traces[root], objects, computed: FxHashMap::default() };
        let mut callers: Vec<(Site, usize)> = Vec::new();
        let mut young = FxHashSet::default();
        loop {
            let instr = &words.trace.code[site.index];
            let get = |word: Ref| words.get(word);
            let (mut result, mut leaves) = (None, None);
            let mut leave_if = |leaving: bool| {
                leaves = leaving.then(|| words.leaves(instr.exit.as_ref().unwrap()));
            };
            match instr.op {
                // SAFETY: a trace names slots of its own frames.
                Op::LoadSlot(slot) => result = Some(unsafe { *cx.frame.slot(slot) }.bits()),
                // SAFETY: as above.
                Op::StoreSlot(slot, a) => unsafe {
                    *cx.frame.slot(slot) = Value::from_bits(get(a))
                },
                Op::Unary(op, a) => result = Some(cx.unary(op, get(a))),
                Op::Binary(op, a, b) => result = Some(cx.binary(op, get(a), get(b))),
                Op::Checked(op, a, b) => {
                    result = cx.checked(op, get(a), get(b));
                    leave_if(result.is_none());
                }
                Op::Flag(test, expected) => result = Some(cx.flag(test.map(get), expected)),
                Op::Guard(test, expected) => leave_if(cx.holds(test.map(get)) != expected),
                Op::Load(place) => result = Some(cx.load(place.map(get))),
                Op::Store { place, value, barrier } => {
                    let needs_barrier = matches!(place.access.cell, Cell::Pair | Cell::Field)
                        && tenter_heap::tag::is_pointer(get(value))
                        && !young.contains(&get(place.object));
                    assert!(barrier || !needs_barrier, "a store lacks its barrier");
                    cx.store(place.map(get), get(value));
                }
                Op::Allocate(form) => {
                    result = Some(cx.allocate(form));
                    young.extend(result);
                }
                Op::Call(helper, _, ref arguments) => {
                    let arguments: Vec<u64> = arguments.iter().copied().map(get).collect();
                    result = cx.call(helper, Effect::Writes, &arguments);
                }
                Op::Assume(_) if instr.exit.is_none() => {}
                Op::Poll | Op::CheckStack | Op::Assume(_) => {
                    young.retain(|_| !matches!(instr.op, Op::Poll));
                    self.checks += 1;
                    leave_if(self.checks.is_multiple_of(LEAVING_PERIOD));
                }
                Op::Label { ref version, ref arguments, call, .. }
                | Op::Jump { ref version, ref arguments, call } => {
                    callers.extend(call.map(|offset| (site, offset)));
                    cx.frame = cx.frame.above(call.unwrap_or(0));
                    site = self.labels[&version.id];
                    let trace = &self.traces[site.trace];
                    let Op::Label { parameters, .. } = &trace.code[site.index].op else { panic!() };
                    let passed = (parameters.iter().zip(arguments))
                        .filter_map(|(&parameter, &argument)| Some((parameter, get(argument?))));
                    words = Words { trace, objects, computed: passed.collect() };
                }
                Op::Return(value) => {
                    let Some((call, offset)) = callers.pop() else {
                        return Ending::Returned(cx.leave(get(value)));
                    };
                    (site, cx.frame) = (call, cx.frame.below(offset));
                    leaves = Some(vec![Some(get(value))]);
                }
                Op::Exit => leave_if(true),
                Op::Dispatch { .. } | Op::Transfer(_) => unreachable!("no step asks for this"),
            }
            words.computed.extend(instr.result.zip(result));
            let Some(leaves) = leaves else {
                site.index += 1;
                continue;
            };
            let Some(&side) = self.side_traces.get(&site) else {
                return Ending::Exit(site, leaves);
            };
            let trace = &self.traces[side];
            let inputs = trace.inputs().iter().zip(leaves);
            let computed = inputs.filter_map(|(&input, leaf)| Some((input?, leaf.unwrap())));
            (site, words) = (
                Site { trace: side, index: 0 },
                Words { trace, objects, computed: computed.collect() },
            );
        }
    }
}
