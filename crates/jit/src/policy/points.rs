//! Merge points, and what traces have used up there.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{Chain, Pc, Version, VersionId};

/// A hash of the constants that stand for a place in a guest program, such as its program counter.
/// It gives an interpreter's one dispatch loop a separate merge point for each guest instruction.
/// A collision costs only speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Flavour(pub u64);

impl Flavour {
    pub const PLAIN: Flavour = Flavour(0);

    /// Whether it is that of a guest's loop header.
    pub fn is_label(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct PointKey {
    pub pc: Pc,
    pub chain: Chain,
    pub flavour: Flavour,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PointId(u32);

/// How the traces that follow a guest have come to a merge point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WayIn {
    None,
    /// From this point, or from the start of a trace.
    One(Option<PointId>),
    Several,
}

/// A point lets a few traces through without a label. Trunks have an allowance of their own.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Allowance {
    Ordinary,
    Trunk,
}

pub(super) struct MergePoint {
    pub key: PointKey,
    /// By allowance: how many traces went through without a label.
    pub passes: [u32; 2],
    /// For an entry: whether the procedure is inlined here, once that has been decided.
    pub is_inlined: Option<bool>,
    /// For an entry: whether a trace has come round to it by tail calls.
    pub is_loop: bool,
    pub way_in: WayIn,
    pub versions: Vec<Rc<Version>>,
}

/// Something that a section has used up. It is given back if the section is retired, so that the code
/// which takes its place is compiled as well as it was.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Claim {
    Pass(PointId, Allowance),
    Version(PointId, VersionId),
    /// It grew from a failing guard of this instruction.
    Miss(Pc),
}

#[derive(Default)]
pub(super) struct MergePoints {
    points: Vec<MergePoint>,
    ids: FxHashMap<PointKey, PointId>,
}

impl MergePoints {
    pub fn find_or_add(&mut self, key: PointKey) -> PointId {
        *self.ids.entry(key).or_insert_with_key(|key| {
            let (key, way_in, versions) = (key.clone(), WayIn::None, Vec::new());
            self.points.push(MergePoint {
                key,
                passes: [0; 2],
                is_inlined: None,
                is_loop: false,
                way_in,
                versions,
            });
            PointId(self.points.len() as u32 - 1)
        })
    }

    /// Has it decided anew whether calls that lead to this position are inlined.
    pub fn reopen_inlining(&mut self, pc: Pc) {
        self.points.iter_mut().filter(|it| it.key.pc == pc).for_each(|it| it.is_inlined = None);
    }
}

impl Index<PointId> for MergePoints {
    type Output = MergePoint;

    fn index(&self, id: PointId) -> &MergePoint {
        &self.points[id.0 as usize]
    }
}

impl IndexMut<PointId> for MergePoints {
    fn index_mut(&mut self, id: PointId) -> &mut MergePoint {
        &mut self.points[id.0 as usize]
    }
}
