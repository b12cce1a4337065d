//! Which numbers and positions are in use, and which of them for good.

use std::collections::BTreeSet;
use std::ops::Range;

use tenter_heap::{Class, Shape};
use tenter_source::{FileId, SourceFile};

use super::cost;
use crate::{GlobalId, ProcId, Runtime};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tenure {
    #[default]
    Permanent,
    Collectable,
}

/// Gives out the indices of one table.
#[derive(Debug, Default)]
pub(crate) struct Numbering {
    /// `None` for an index that is free.
    tenures: Vec<Option<Tenure>>,
    free: Vec<u32>,
}

impl Numbering {
    /// Those that are free included.
    pub fn len(&self) -> usize {
        self.tenures.len()
    }

    pub fn in_use(&self) -> usize {
        self.tenures.len() - self.free.len()
    }

    pub fn is_in_use(&self, index: usize) -> bool {
        self.tenures.get(index).is_some_and(Option::is_some)
    }

    /// The index is at most the table's length.
    pub fn take(&mut self, tenure: Tenure) -> usize {
        let index = self.free.pop().map_or(self.tenures.len(), |index| index as usize);
        put(&mut self.tenures, index, Some(tenure));
        index
    }

    fn set_tenure(&mut self, index: usize, tenure: Tenure) {
        *self.tenures[index].as_mut().expect("the index is in use") = tenure;
    }

    pub(super) fn permanent(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.tenures).filter(|(_, it)| **it == Some(Tenure::Permanent)).map(|it| it.0)
    }

    /// Frees the indices that are not marked, and gives them.
    pub(super) fn sweep(&mut self, marks: &[bool]) -> Vec<usize> {
        let is_dead = |&index: &usize| !marks[index] && self.tenures[index].is_some();
        let dead: Vec<usize> = (0..self.len()).filter(is_dead).collect();
        dead.iter().for_each(|&index| self.tenures[index] = None);
        self.free.extend(dead.iter().rev().map(|&index| index as u32));
        dead
    }
}

/// Stores at an index that a [`Numbering`] has given.
pub(crate) fn put<T>(table: &mut Vec<T>, index: usize, entry: T) {
    if index == table.len() { table.push(entry) } else { table[index] = entry }
}

/// The runs of free positions between procedures, each as its length and its start.
#[derive(Debug, Default)]
pub(crate) struct Gaps(BTreeSet<(usize, usize)>);

impl Gaps {
    pub(super) fn add(&mut self, gap: Range<usize>) {
        self.0.extend((!gap.is_empty()).then_some((gap.len(), gap.start)));
    }

    /// The start of the smallest gap that has room.
    pub fn take(&mut self, length: usize) -> Option<usize> {
        let (room, start) = *self.0.range((length, 0)..).next()?;
        self.0.remove(&(room, start));
        self.add(start + length..start + room);
        Some(start)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    /// Of what is added now.
    pub tenure: Tenure,
    pub procedures: Numbering,
    pub constants: Numbering,
    pub globals: Numbering,
    pub records: Numbering,
    pub gaps: Gaps,
    /// Those that may be freed.
    pub(super) sources: Vec<FileId>,
    pub(super) ticket_shapes: Vec<Shape>,
}

/// The lengths of the VM's tables. They grow only when no freed entry is left to use again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeCounts {
    pub procedures: usize,
    pub instructions: usize,
    pub constants: usize,
    pub globals: usize,
    pub record_types: usize,
}

impl Runtime {
    /// The procedures, constants, globals and record types that `load` adds are freed once nothing
    /// reaches them, as are the files that it reads. That happens only during a run or
    /// [`Vm::collect`](crate::Vm::collect). An id that Rust code uses after either must be pinned,
    /// or shown to [`LanguageState::keep_code`](crate::LanguageState::keep_code).
    pub fn load_collectable<T>(&mut self, load: impl FnOnce(&mut Runtime) -> T) -> T {
        let charged = self.schedule.charged();
        let result = self.with_tenure(Tenure::Collectable, load);
        self.schedule.note_load(charged);
        result
    }

    pub(crate) fn with_tenure<T>(
        &mut self,
        tenure: Tenure,
        add: impl FnOnce(&mut Runtime) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.ledger.tenure, tenure);
        let result = add(self);
        self.ledger.tenure = outer;
        result
    }

    /// Makes it permanent, as for one that a language knows by name.
    pub fn pin_procedure(&mut self, id: ProcId) {
        self.ledger.procedures.set_tenure(id.index(), Tenure::Permanent);
    }

    /// Makes it collectable, as for one whose name has been given to another.
    pub fn unpin_procedure(&mut self, id: ProcId) {
        self.ledger.procedures.set_tenure(id.index(), Tenure::Collectable);
    }

    /// Makes it permanent.
    pub fn pin_global(&mut self, id: GlobalId) {
        self.ledger.globals.set_tenure(id.index(), Tenure::Permanent);
    }

    /// Within `load_collectable`, lets a new file be freed once neither live code nor an `Rc` refers
    /// to it. The spans of a run's fault stay valid until the next run.
    pub fn adopt_source(&mut self, file: &SourceFile) {
        if self.ledger.tenure == Tenure::Collectable {
            self.ledger.sources.push(file.id());
            self.schedule.charge(cost::of_source(file));
        }
    }

    /// A shape of arrays that stand for something which a language keeps outside the heap. A census
    /// shows each live one to [`LanguageState::keep_code_of`](crate::LanguageState::keep_code_of).
    pub fn add_ticket_shape(&mut self) -> Shape {
        let shape = self.add_shape(Class::Array);
        self.ledger.ticket_shapes.push(shape);
        shape
    }

    /// Within `load_collectable`, brings the next census nearer for memory that it may let a
    /// language free.
    pub fn charge_for_code(&mut self, bytes: usize) {
        self.schedule.charge(bytes);
    }

    pub fn code_counts(&self) -> CodeCounts {
        let Ledger { procedures, constants, globals, records, .. } = &self.ledger;
        CodeCounts {
            procedures: procedures.len(),
            instructions: self.code.instrs.len(),
            constants: constants.len(),
            globals: globals.len(),
            record_types: records.len(),
        }
    }
}
