//! Deciding what the weak objects and finalisers keep alive, under any policy of tracing.

use rustc_hash::FxHashMap;

use super::objects::{BROKEN, KEY, VALUE};
use super::{WeakRef, WeakRoots};
use crate::{Extent, Kinds, Layout, Object, Value};

/// A policy that has traced the roots, and has not looked inside weak objects.
pub(crate) trait Tracer {
    /// What a field that holds this value should hold now, or `None` if it is unreached so far.
    fn survivor(&self, value: Value) -> Option<Value>;

    /// Traces from the value, and gives its survivor. `reached` sees each pointer that is newly
    /// reached, as it was before the collection.
    fn keep(&mut self, value: Value, reached: &mut impl FnMut(Value)) -> Value;

    /// A live weak object that has not been given before.
    fn next_weak_object(&mut self) -> Option<Object>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finalising {
    Now,
    /// A collection of everything follows, which is to find young and old objects at once.
    Later,
}

impl WeakRoots {
    /// Afterwards the tracer has reached all that survives, and the weak objects are up to date.
    pub fn settle(&mut self, tracer: &mut impl Tracer, extent: Extent, finalising: Finalising) {
        let (waiting, woken, references) = Default::default();
        let mut settling = Settling { tracer, waiting, woken, references };
        for queue in &self.queues {
            settling.keep_all(queue.due(extent));
            if finalising == Finalising::Later {
                settling.keep_all(queue.watched(extent));
            }
        }
        settling.converge();
        for queue in &mut self.queues {
            queue.make_due(extent, |object| settling.tracer.survivor(object).is_none());
        }
        self.queues.iter().for_each(|queue| settling.keep_all(queue.due(extent)));
        settling.converge();
        for ephemeron in settling.waiting.into_values().flat_map(chain) {
            put(ephemeron, KEY, BROKEN);
            put(ephemeron, VALUE, BROKEN);
        }
    }
}

/// Each ephemeron is looked at once or twice, in whatever order they depend on each other.
struct Settling<'a, T> {
    tracer: &'a mut T,
    /// For each unreached key, a chain of its ephemerons, which is linked through their key fields.
    waiting: FxHashMap<Value, Object>,
    /// Entries of `waiting` whose key has been reached.
    woken: Vec<(Value, Object)>,
    /// Those whose target was unreached when they were met.
    references: Vec<Object>,
}

impl<T: Tracer> Settling<'_, T> {
    fn keep(&mut self, value: Value) -> Value {
        if self.waiting.is_empty() {
            return self.tracer.keep(value, &mut |_| {});
        }
        self.tracer.keep(value, &mut |key| self.woken.extend(self.waiting.remove_entry(&key)))
    }

    fn keep_all(&mut self, values: impl Iterator<Item = Value>) {
        values.for_each(|value| _ = self.keep(value));
    }

    /// Traces all that ephemerons keep alive, and then settles the weak references.
    fn converge(&mut self) {
        loop {
            if let Some(object) = self.tracer.next_weak_object() {
                self.meet(object);
            } else if let Some((key, first)) = self.woken.pop() {
                chain(first).for_each(|ephemeron| self.keep_fields(ephemeron, key));
            } else {
                break;
            }
        }
        for reference in self.references.drain(..) {
            put(reference, KEY, self.tracer.survivor(reference.get(KEY)).unwrap_or(BROKEN));
        }
    }

    fn meet(&mut self, object: Object) {
        let key = object.get(KEY);
        if key.is(Kinds::FLOAT) || self.tracer.survivor(key).is_some() {
            self.keep_fields(object, key);
        } else if object.shape() == WeakRef::SHAPE {
            self.references.push(object);
        } else {
            put(object, KEY, self.waiting.insert(key, object).map_or(BROKEN, Object::value));
        }
    }

    fn keep_fields(&mut self, object: Object, key: Value) {
        put(object, KEY, self.keep(key));
        if object.shape() != WeakRef::SHAPE {
            put(object, VALUE, self.keep(object.get(VALUE)));
        }
    }
}

/// It has read each link before it gives the ephemeron, which may then be changed.
fn chain(first: Object) -> impl Iterator<Item = Object> {
    std::iter::successors(Some(first), |ephemeron| ephemeron.get(KEY).as_object())
}

fn put(object: Object, field: usize, value: Value) {
    assert!(field < object.len());
    // SAFETY: the layout and the index are checked. No survivor is young, so no barrier is needed.
    unsafe { object.elements::<Value>(Layout::Values).add(field).write(value) }
}
