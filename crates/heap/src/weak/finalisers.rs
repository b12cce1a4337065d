//! Objects whose owner wants them back once nothing else reaches them.

use std::collections::VecDeque;

use super::Survivor;
use crate::{Extent, Heap, Object, Value};

/// One owner's objects to finalise. No collection runs a finaliser: it brings the object back to
/// life, with all that it reaches, and leaves it here for the owner to take when it suits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FinaliserQueue(usize);

impl FinaliserQueue {
    pub fn new(heap: &mut Heap) -> FinaliserQueue {
        heap.weak.queues.push(Finalisers::default());
        FinaliserQueue(heap.weak.queues.len() - 1)
    }

    /// The object will be due once for each call of this.
    pub fn watch(self, heap: &mut Heap, object: Object) {
        heap.weak.queues[self.0].watched.push(object);
    }

    /// The next unreachable object. Of those that one collection has found, the one that was watched
    /// last comes first.
    pub fn take_due(self, heap: &mut Heap) -> Option<Object> {
        heap.weak.queues[self.0].due.pop_front()
    }

    /// The objects that are not due yet, in the order in which they were watched.
    pub fn watched(self, heap: &Heap) -> &[Object] {
        &heap.weak.queues[self.0].watched
    }

    /// Makes all watched objects due, as at the end of a program.
    pub fn make_all_due(self, heap: &mut Heap) {
        let queue = &mut heap.weak.queues[self.0];
        queue.make_due(Extent::Everything, |_| true);
        queue.first_young = 0;
    }
}

#[derive(Default)]
pub(crate) struct Finalisers {
    watched: Vec<Object>,
    /// The watched objects before this one have been through a collection, and so are old.
    first_young: usize,
    /// These are roots.
    due: VecDeque<Object>,
    /// At most this many at the end of `due` are young.
    young_due: usize,
}

impl Finalisers {
    fn first_watched(&self, extent: Extent) -> usize {
        if extent == Extent::Young { self.first_young } else { 0 }
    }

    fn first_due(&self, extent: Extent) -> usize {
        if extent == Extent::Young { self.due.len().saturating_sub(self.young_due) } else { 0 }
    }

    /// Watched or due.
    pub(crate) fn all(&self) -> impl Iterator<Item = Value> {
        self.watched(Extent::Everything).chain(self.due(Extent::Everything))
    }

    /// The watched objects that this collection can move.
    pub(super) fn watched(&self, extent: Extent) -> impl Iterator<Item = Value> {
        self.watched[self.first_watched(extent)..].iter().map(|object| object.value())
    }

    /// The due objects that this collection can move.
    pub(super) fn due(&self, extent: Extent) -> impl Iterator<Item = Value> {
        self.due.range(self.first_due(extent)..).map(|object| object.value())
    }

    pub(super) fn make_due(&mut self, extent: Extent, is_unreached: impl Fn(Value) -> bool) {
        let first = self.first_watched(extent);
        let dead: Vec<Object> =
            self.watched.extract_if(first.., |object| is_unreached(object.value())).collect();
        self.young_due += dead.len();
        self.due.extend(dead.into_iter().rev());
    }

    pub(super) fn relocate(&mut self, extent: Extent, survivor: Survivor) {
        let (first_watched, first_due) = (self.first_watched(extent), self.first_due(extent));
        for object in
            self.watched[first_watched..].iter_mut().chain(self.due.range_mut(first_due..))
        {
            object.0 = survivor(object.0).expect("what is not live has been made so");
        }
        (self.first_young, self.young_due) = (self.watched.len(), 0);
    }
}
