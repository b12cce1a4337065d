//! `composeC` and `copygraph`. Sections 9.1.1 and 9.2.3 of the thesis ask for such copies, but give
//! no rules, so these follow the manual.

use std::collections::HashMap;

use super::{Continuation, Frame, FrameId, Machine, Value, expected};
use crate::Outcome;
use crate::console::stuck;

impl Machine<'_, '_> {
    fn slots_of(&self, continuation: usize) -> &[Option<usize>] {
        match self.continuations[continuation] {
            Continuation::At(control, ..) => &self.controls[control.0].continuations,
            Continuation::Exit | Continuation::Except => &[],
        }
    }

    fn returns_to(&mut self, mut continuation: usize, prompt: usize) -> Outcome<bool> {
        // A longer way would be a cycle.
        for _ in 0..self.continuations.len() {
            self.console.allocate(1)?;
            match self.slots_of(continuation).first() {
                _ if continuation == prompt => return Ok(true),
                Some(&Some(caller)) => continuation = caller,
                _ => break,
            }
        }
        Ok(false)
    }

    pub(super) fn compose(&mut self, operands: [&Value; 3]) -> Outcome<Value> {
        let [start, prompt, target] = operands.map(|operand| match *operand {
            Value::Continuation(continuation) => Ok(continuation),
            _ => expected("a continuation", operand),
        });
        let (start, prompt, target) = (start?, prompt?, target?);
        if !self.returns_to(start, prompt)? {
            return stuck("this continuation does not return to the prompt");
        }
        let mut images = HashMap::from([(prompt, target)]);
        for (slot, &old) in self.slots_of(prompt).iter().enumerate() {
            let new = self.slots_of(target).get(slot).copied().flatten();
            old.into_iter().for_each(|old| _ = images.entry(old).or_insert(new.unwrap_or(old)));
        }
        let (mut pending, first_copy) = (vec![start], self.continuations.len());
        while let Some(next) = pending.pop() {
            if let Continuation::At(control, code, stack) = self.continuations[next].clone()
                && !images.contains_key(&next)
                && self.returns_to(next, prompt)?
            {
                self.console.allocate(4 * stack.len())?;
                images.insert(next, self.continuations.len());
                let copy = Continuation::At(self.copy(control)?, code, stack);
                self.continuations.push(copy);
                pending.extend(self.held_by(images[&next]).into_iter().map(|held| *held));
            }
        }
        for copy in first_copy..self.continuations.len() {
            for held in self.held_by(copy) {
                *held = images.get(held).copied().unwrap_or(*held);
            }
        }
        Ok(Value::Continuation(images[&start]))
    }

    /// The continuations in its slots, in its registers and on its stack.
    fn held_by(&mut self, continuation: usize) -> Vec<&mut usize> {
        let Continuation::At(control, _, stack) = &mut self.continuations[continuation] else {
            return Vec::new();
        };
        let control = &mut self.controls[control.0];
        let values = control.registers.values_mut().chain(stack);
        let held =
            values.filter_map(|it| if let Value::Continuation(k) = it { Some(k) } else { None });
        control.continuations.iter_mut().flatten().chain(held).collect()
    }

    pub(super) fn copy_graph(&mut self, root: &Value, shared: &Value) -> Outcome<Value> {
        let Value::Frame(FrameId(list)) = *shared else { return expected("a frame", shared) };
        let Value::Frame(FrameId(root)) = *root else { return Ok(root.clone()) };
        let shared = self.frames[list].slots.iter_mut().filter_map(frame_in);
        let mut images: HashMap<usize, usize> = shared.map(|frame| (frame.0, frame.0)).collect();
        let (mut pending, first_copy) = (vec![root], self.frames.len());
        while let Some(next) = pending.pop() {
            if images.contains_key(&next) {
                continue;
            }
            let Frame { links, slots } = &self.frames[next];
            let mut copy = Frame { links: links.clone(), slots: slots.clone() };
            self.console.allocate(8 + 3 * copy.slots.len())?;
            pending.extend(neighbours(&mut copy).map(|frame| frame.0));
            images.insert(next, self.frames.len());
            self.frames.push(copy);
        }
        let held = self.frames[first_copy..].iter_mut().flat_map(neighbours);
        held.for_each(|frame| frame.0 = images[&frame.0]);
        Ok(Value::Frame(FrameId(images[&root])))
    }
}

fn frame_in(value: &mut Value) -> Option<&mut FrameId> {
    if let Value::Frame(frame) = value { Some(frame) } else { None }
}

fn neighbours(frame: &mut Frame) -> impl Iterator<Item = &mut FrameId> {
    frame.links.values_mut().chain(frame.slots.iter_mut().filter_map(frame_in))
}
