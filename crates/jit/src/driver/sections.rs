//! Which code relies on which assumption.
//!
//! A section has one way in: an anchor, an exit of another section, or a label. Retiring it closes
//! that way. The side traces that grew from its exits go with it, as far as their first labels.
//! Versions further on stay, since their states say all that they need, and new code can jump to them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::codegen::Origin;
use crate::ir::{Assumption, Op, Pc, Reach, Trace};
use crate::masm::ExitId;
use crate::policy::Claim;

/// What must lead to the interpreter once a section is retired.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Anchor(Pc),
    /// The exit that a side trace grew from, or the dormant one at a label.
    Exit(ExitId),
}

#[derive(Clone, Copy, Debug)]
struct SectionId(u32);

struct Section {
    /// `None` after a label, unless the section has assumptions.
    entry: Option<Entry>,
    exits: Range<u32>,
    claims: Vec<Claim>,
}

/// A section that has been retired, with all that could be reached only through it.
pub(super) struct Retired {
    pub entry: Entry,
    pub sections: u64,
    pub exits: Vec<ExitId>,
    pub claims: Vec<Claim>,
}

#[derive(Default)]
pub(super) struct Sections {
    /// `None` for one that has been retired.
    all: Vec<Option<Section>>,
    /// By exit: the first section of its side trace.
    side_traces: FxHashMap<u32, SectionId>,
    users: FxHashMap<Assumption, Vec<SectionId>>,
}

impl Sections {
    /// Adds those of a trace that starts at `pc`, and whose exits are numbered from `first_exit`.
    pub fn add(
        &mut self,
        trace: &Trace,
        claims: Vec<Vec<Claim>>,
        pc: Pc,
        origin: Origin,
        first_exit: ExitId,
    ) {
        let mut claims = claims.into_iter();
        let mut begin = |entry: Option<Entry>, first_exit: u32| {
            let claims = claims.next().expect("policy has counted the same sections");
            Section { entry, exits: first_exit..first_exit, claims }
        };
        let entry = match origin {
            Origin::Anchor => Entry::Anchor(pc),
            Origin::Exit(exit) => {
                self.side_traces.insert(exit.0, self.next_id());
                Entry::Exit(exit)
            }
        };
        let mut section = begin(Some(entry), first_exit.0);
        for instr in &trace.code {
            section.exits.end += u32::from(instr.exit.is_some());
            match &instr.op {
                Op::Assume(assumptions) => {
                    let id = self.next_id();
                    assumptions.iter().for_each(|&it| self.users.entry(it).or_default().push(id));
                    // The dormant exit outlives its section.
                    if instr.exit.is_some() {
                        section.entry = Some(Entry::Exit(ExitId(section.exits.start)));
                        section.exits.start += 1;
                    }
                }
                Op::Label { version, .. } if version.reach == Reach::Shared => {
                    let next = begin(None, section.exits.end);
                    self.all.push(Some(std::mem::replace(&mut section, next)));
                }
                _ => {}
            }
        }
        self.all.push(Some(section));
    }

    fn next_id(&self) -> SectionId {
        SectionId(self.all.len() as u32)
    }

    fn take(&mut self, id: SectionId) -> Option<Section> {
        self.all[id.0 as usize].take()
    }

    /// Retires one more of the sections that rely on the assumption, if there is any.
    pub fn retire_next(&mut self, assumption: Assumption) -> Option<Retired> {
        let section = loop {
            let Some(id) = self.users.get_mut(&assumption)?.pop() else {
                self.users.remove(&assumption);
                return None;
            };
            if let Some(section) = self.take(id) {
                break section;
            }
        };
        let entry = section.entry.expect("a section with assumptions can be closed");
        let mut retired = Retired { entry, sections: 0, exits: Vec::new(), claims: Vec::new() };
        let mut unreachable = vec![section];
        while let Some(Section { exits, claims, .. }) = unreachable.pop() {
            retired.sections += 1;
            retired.claims.extend(claims);
            for exit in exits {
                retired.exits.push(ExitId(exit));
                unreachable.extend(self.side_traces.remove(&exit).and_then(|id| self.take(id)));
            }
        }
        Some(retired)
    }

    /// The anchors that have a root trace.
    pub fn roots(&self) -> impl Iterator<Item = Pc> {
        self.all.iter().flatten().filter_map(|section| match section.entry? {
            Entry::Anchor(pc) => Some(pc),
            Entry::Exit(_) => None,
        })
    }
}
