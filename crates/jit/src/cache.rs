//! Everything that compiled code refers to. It is dropped as a whole when the code is.

use std::fmt;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Extent, HeapFull, Value};

use crate::arena::{Arena, NUMBERS_OFFSET, OBJECTS_OFFSET, POOL_WORDS};
use crate::chain::{ChainId, Chains};
use crate::ir::Ty;
use crate::machine::{Frame, Machine, Pc};
use crate::merge::handlers::Handlers;
use crate::merge::{DataSlots, Variable};
use crate::native::TopRoots;
use crate::opt::Buffers;
use crate::profile::Profiler;
use crate::state::{Constant, Departure, GuestCall, State};
use crate::x64::{CodeOffset, Location};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ExitId(pub u32);

pub(crate) struct Exit {
    pub departure: Rc<Departure>,
    /// Where each leaf is; `None` for one that was not needed and is gone.
    pub locations: Box<[Option<Location>]>,
    /// For a poll, every location that holds a value.
    pub roots: Box<[Location]>,
    /// The end of the jump to redirect to a side trace.
    pub jump_end: CodeOffset,
    pub heat: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VersionId(pub u32);

impl fmt::Display for VersionId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "version{}", self.0)
    }
}

pub(crate) struct Version {
    pub state: State,
    /// Set when the trace with its label is compiled.
    pub code: Option<VersionCode>,
}

#[derive(Clone)]
pub(crate) struct VersionCode {
    pub start: CodeOffset,
    /// Where each leaf is expected; `None` for one that is not used.
    pub locations: Box<[Option<Location>]>,
}

/// A hash of the constants that stand for a place in a guest program. A collision costs only speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Flavour(pub u64);

impl Flavour {
    pub const PLAIN: Flavour = Flavour(0);

    /// Whether it is that of a guest's loop header.
    pub fn is_label(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PointKey {
    pub pc: Pc,
    pub chain: ChainId,
    pub flavour: Flavour,
}

/// How the traces that follow a guest have come to a merge point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum WayIn {
    #[default]
    None,
    /// From this point, or from the start of a trace.
    One(Option<PointKey>),
    Several,
}

#[derive(Default)]
pub(crate) struct MergePoint {
    /// How many traces went through without a label.
    pub passes: u32,
    /// The same for trunks, which have an allowance of their own.
    pub trunk_passes: u32,
    /// For an entry: whether the procedure is inlined here, once that has been decided.
    pub is_inlined: Option<bool>,
    pub way_in: WayIn,
    pub versions: Vec<VersionId>,
}

/// How many operations have been emitted for a guest's label.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GuestSize {
    pub own: usize,
    pub inlined: usize,
}

pub(crate) struct Cache {
    pub exits: Vec<Exit>,
    pub versions: Vec<Version>,
    pub merge_points: FxHashMap<PointKey, MergePoint>,
    /// The variables that have been seen to select places in a guest program.
    pub steering: FxHashSet<Variable>,
    pub data_slots: DataSlots,
    pub handlers: Handlers,
    pub guest_calls: Vec<GuestCall>,
    pub guest_sizes: FxHashMap<Constant, GuestSize>,
    /// The anchors that have a root trace.
    pub roots: Vec<Pc>,
    /// For each procedure, by its entry: the size of all that has been inlined into it.
    pub inlined_sizes: FxHashMap<Pc, u32>,
    /// For each instruction, how many side traces have grown from its guards.
    pub misses: FxHashMap<Pc, u32>,
    pub chains: Chains,
    pub pool: Pool,
    pub buffers: Buffers,
    /// It owns the counters in profiled code. A flush hands it on to the next cache.
    pub profiler: Option<Box<Profiler>>,
}

impl Cache {
    pub fn new(arena: Arena, profiler: Option<Box<Profiler>>) -> Cache {
        let (exits, versions, merge_points, roots, inlined_sizes, misses, chains) =
            Default::default();
        Cache {
            exits,
            versions,
            merge_points,
            roots,
            inlined_sizes,
            misses,
            chains,
            steering: FxHashSet::default(),
            data_slots: DataSlots::default(),
            handlers: Handlers::default(),
            guest_calls: Vec::new(),
            guest_sizes: FxHashMap::default(),
            pool: Pool::new(arena),
            buffers: Buffers::default(),
            profiler,
        }
    }

    /// Collects with `words` and the traces' constants as further roots.
    pub fn collect<M: Machine>(
        &mut self,
        machine: &mut M,
        extent: Extent,
        frame: Frame,
        words: Vec<*mut Value>,
    ) -> Result<(), HeapFull> {
        let mut roots = TopRoots { words, pool: &mut self.pool };
        let mut collect = |machine: &mut M| machine.collect(extent, frame, &mut roots);
        match &mut self.profiler {
            Some(profiler) => profiler.watch_collection(machine, collect),
            None => collect(machine),
        }
    }

    pub fn version(&self, id: VersionId) -> &Version {
        &self.versions[id.0 as usize]
    }
}

/// Constants that native code loads from the arena: objects, which the collector moves, and wide
/// numbers.
pub(crate) struct Pool {
    arena: Arena,
    object_count: usize,
    /// The objects before this one have survived a collection, and so are old.
    first_young: usize,
    /// Covers the objects before `indexed`; collections lower that.
    objects: FxHashMap<u64, u32>,
    indexed: usize,
    numbers: FxHashMap<u64, u32>,
}

impl Pool {
    fn new(arena: Arena) -> Pool {
        let (objects, numbers) = Default::default();
        Pool { arena, object_count: 0, first_young: 0, objects, indexed: 0, numbers }
    }

    /// Whether any one trace is still sure to fit.
    pub fn has_room(&self) -> bool {
        self.object_count.max(self.numbers.len()) < POOL_WORDS / 2
    }

    pub fn intern(&mut self, ty: Ty, bits: u64) -> Constant {
        if ty != Ty::Value || !Value::from_bits(bits).is_pointer() {
            return Constant::Bits(bits);
        }
        for index in self.indexed..self.object_count {
            self.objects.insert(self.read(Constant::Pooled(index as u32)), index as u32);
        }
        let next = self.object_count as u32;
        let index = *self.objects.entry(bits).or_insert(next);
        if index == next {
            self.write(OBJECTS_OFFSET, index, bits);
            self.object_count += 1;
        }
        self.indexed = self.object_count;
        Constant::Pooled(index)
    }

    /// The offset in the arena of a word that holds this constant.
    pub fn offset_of(&mut self, constant: Constant) -> usize {
        match constant {
            Constant::Pooled(index) => OBJECTS_OFFSET + 8 * index as usize,
            Constant::Bits(bits) => {
                let next = self.numbers.len() as u32;
                let index = *self.numbers.entry(bits).or_insert(next);
                self.write(NUMBERS_OFFSET, index, bits);
                NUMBERS_OFFSET + 8 * index as usize
            }
        }
    }

    fn write(&mut self, offset: usize, index: u32, bits: u64) {
        assert!((index as usize) < POOL_WORDS);
        // SAFETY: the index is within the pool.
        unsafe { self.arena.at::<u64>(offset).add(index as usize).write(bits) }
    }

    pub fn read(&self, constant: Constant) -> u64 {
        match constant {
            Constant::Bits(bits) => bits,
            // SAFETY: `intern` gave out the index.
            Constant::Pooled(index) => unsafe {
                *self.arena.at::<u64>(OBJECTS_OFFSET).add(index as usize)
            },
        }
    }

    pub fn visit(&mut self, extent: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        let first = if extent == Extent::Young { self.first_young } else { 0 };
        if first == 0 {
            self.objects.clear();
        }
        // SAFETY: this many entries have been written, and no native code runs meanwhile.
        let objects = unsafe {
            std::slice::from_raw_parts_mut(
                self.arena.at::<Value>(OBJECTS_OFFSET),
                self.object_count,
            )
        };
        for object in &mut objects[first..] {
            self.objects.remove(&object.bits());
            visitor(object);
        }
        self.indexed = self.indexed.min(first);
        self.first_young = self.object_count;
    }
}
