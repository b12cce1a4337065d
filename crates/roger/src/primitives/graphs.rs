//! Copies of graphs: of continuations, and of data frames. Only the general lowering has them, since
//! the fast one keeps neither registers nor all slots where they could be found.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Heap, HeapFull, Object, Value};
use tenter_objects::arrays::{Array, direct_twin};
use tenter_vm::{Fault, Runtime};

use super::Outcome;
use super::control::{CODE, CONTROL, REGISTER_TABLE, RETURN_STACK, SLOTS};
use super::faults::{expected, not_a_frame};
use crate::value::{CONTINUATION, as_frame};

fn continuation(value: Value) -> Result<Object, Fault> {
    value.with_shape(CONTINUATION).ok_or_else(|| expected("a continuation", value))
}

fn control_of(continuation: Object) -> Object {
    continuation.get(CONTROL).as_object().expect("a continuation has a control frame")
}

struct Composer<'a> {
    heap: &'a mut Heap,
    prompt: Value,
    /// What stands for each continuation that has been met.
    images: FxHashMap<Value, Value>,
    /// Whether following slot 0 leads to the prompt.
    is_inside: FxHashMap<Value, bool>,
    /// Copies that still hold the originals' values.
    pending: Vec<Object>,
}

/// `composeC(k, prompt, target)`
pub fn compose(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    continuation(all[0])?;
    let (old, new) = (control_of(continuation(all[1])?), control_of(continuation(all[2])?));
    let mut images = FxHashMap::from_iter([(all[1], all[2])]);
    for slot in SLOTS..old.len().min(new.len()) {
        if let Some(old) = old.get(slot).with_shape(CONTINUATION) {
            let new = new.get(slot).with_shape(CONTINUATION).unwrap_or(old);
            images.entry(old.value()).or_insert(new.value());
        }
    }
    let (heap, is_inside) = (&mut runtime.heap, FxHashMap::default());
    let mut composer = Composer { heap, prompt: all[1], images, is_inside, pending: Vec::new() };
    if !composer.returns_to_prompt(all[0]) {
        return Err(Fault::error("this continuation does not return to the prompt"));
    }
    let result = composer.image(all[0])?;
    while let Some(copy) = composer.pending.pop() {
        composer.redirect(copy)?;
    }
    Ok(result)
}

impl Composer<'_> {
    fn returns_to_prompt(&mut self, mut value: Value) -> bool {
        let mut passed = Vec::new();
        let verdict = loop {
            match (value.with_shape(CONTINUATION), self.is_inside.get(&value)) {
                _ if value == self.prompt => break true,
                (_, Some(&known)) => break known,
                (None, _) => break false,
                (Some(continuation), None) => {
                    // That is also the answer if the slots lead back here.
                    self.is_inside.insert(value, false);
                    passed.push(value);
                    value = control_of(continuation).get(SLOTS);
                }
            }
        };
        self.is_inside.extend(passed.into_iter().map(|value| (value, verdict)));
        verdict
    }

    fn image(&mut self, value: Value) -> Result<Value, HeapFull> {
        let Some(original) = value.with_shape(CONTINUATION) else { return Ok(value) };
        if let Some(&known) = self.images.get(&value) {
            return Ok(known);
        } else if !self.returns_to_prompt(value) {
            return Ok(value);
        }
        let parts = [CODE, CONTROL, RETURN_STACK].map(|part| original.get(part));
        let copy = self.heap.with_values(CONTINUATION, &parts)?;
        self.images.insert(value, copy.value());
        self.pending.push(copy);
        Ok(copy.value())
    }

    /// A control frame or a table of registers.
    fn with_images(&mut self, holder: Object) -> Result<Object, HeapFull> {
        let images = (0..holder.len()).map(|index| self.image(holder.get(index)));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        self.heap.with_values(holder.shape(), &images)
    }

    fn redirect(&mut self, copy: Object) -> Result<(), HeapFull> {
        let control = self.with_images(control_of(copy))?;
        if let Some(table) = control.get(REGISTER_TABLE).as_object() {
            let table = self.with_images(table)?;
            self.heap.set(control, REGISTER_TABLE, table.value());
        }
        let cells =
            std::iter::successors(copy.get(RETURN_STACK).as_pair(), |it| it.second().as_pair());
        let mut stack = Value::NIL;
        for cell in cells.collect::<Vec<_>>().into_iter().rev() {
            let image = self.image(cell.first())?;
            stack = self.heap.pair(image, stack)?;
        }
        self.heap.set(copy, CONTROL, control.value());
        self.heap.set(copy, RETURN_STACK, stack);
        Ok(())
    }
}

fn frame(value: Value) -> Option<Array> {
    as_frame(value).and_then(|_| Array::of_any_shape(value))
}

/// `copygraph(root, shared)`, and then how many links each frame has before its slots.
pub fn copy_frames(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let (heap, list) = (&mut runtime.heap, frame(all[1]).ok_or_else(|| not_a_frame(all[1]))?);
    let shared = list.elements(super::index(all[2])..list.len()).map(|it| it.to_value(heap));
    let shared = shared.collect::<Result<FxHashSet<Value>, _>>()?;
    let (mut copies, mut pending) = (FxHashMap::default(), Vec::new());
    let mut image = |heap: &mut Heap, pending: &mut Vec<(Array, Array)>, value: Value| {
        let (Some(original), Some(object)) = (frame(value), value.as_object()) else {
            return Ok::<_, HeapFull>(value);
        };
        if let Some(&known) = copies.get(&value).or(shared.get(&value)) {
            return Ok(known);
        }
        let shape = direct_twin(object.shape()).unwrap_or(object.shape());
        let copy = Array::filled(heap, shape, original.len(), Value::NIL, None, Value::NIL)?;
        copies.insert(value, copy.value());
        pending.push((original, copy));
        Ok(copy.value())
    };
    let root = image(heap, &mut pending, all[0])?;
    while let Some((original, copy)) = pending.pop() {
        for (index, element) in original.elements(0..original.len()).enumerate() {
            let value = element.to_value(heap)?;
            let value = image(heap, &mut pending, value)?;
            copy.set(heap, index, value)?;
        }
    }
    Ok(root)
}
