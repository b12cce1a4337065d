//! Things outside the heap that a program holds by a ticket, and that are freed with it.

use std::ops::{Index, IndexMut};

use tenter_heap::{Object, Shape, Value};
use tenter_vm::Runtime;

use crate::compile::{Result, out_of_memory};

struct Entry<T> {
    content: T,
    /// Whether the current census has met its ticket.
    is_claimed: bool,
}

/// A ticket is an array that holds a position in this table.
pub struct Ticketed<T> {
    shape: Shape,
    entries: Vec<Option<Entry<T>>>,
    free: Vec<usize>,
}

impl<T> Ticketed<T> {
    pub fn new(runtime: &mut Runtime) -> Self {
        Ticketed { shape: runtime.add_ticket_shape(), entries: Vec::new(), free: Vec::new() }
    }

    /// `bytes` is about how much memory the content takes.
    pub fn add(&mut self, runtime: &mut Runtime, content: T, bytes: usize) -> Result<Value> {
        let position = self.free.last().copied().unwrap_or(self.entries.len());
        let ticket = runtime.heap.with_values(self.shape, &[Value::index(position)]);
        let ticket = ticket.map_err(out_of_memory)?.value();
        if self.free.pop().is_none() {
            self.entries.push(None);
        }
        self.entries[position] = Some(Entry { content, is_claimed: false });
        runtime.charge_for_code(size_of::<Entry<T>>() + bytes);
        Ok(ticket)
    }

    fn position(&self, ticket: Value) -> Option<usize> {
        Some(ticket.with_shape(self.shape)?.get(0).as_fixnum()? as usize)
    }

    pub fn get(&self, ticket: Value) -> Option<&T> {
        Some(&self.entries[self.position(ticket)?].as_ref()?.content)
    }

    pub fn begin_census(&mut self) {
        self.entries.iter_mut().flatten().for_each(|entry| entry.is_claimed = false);
    }

    /// Keeps what the ticket stands for, if it is one of this table's.
    pub fn claim(&mut self, ticket: Object) -> Option<&T> {
        let position = self.position(ticket.value())?;
        let entry = self.entries[position].as_mut()?;
        entry.is_claimed = true;
        Some(&entry.content)
    }

    pub fn sweep(&mut self) {
        for (position, entry) in self.entries.iter_mut().enumerate() {
            self.free.extend(entry.take_if(|entry| !entry.is_claimed).map(|_| position));
        }
    }
}

const ONLY_ITS_OWN: &str = "the prelude passes only tickets of the right table";

impl<T> Index<Value> for Ticketed<T> {
    type Output = T;

    fn index(&self, ticket: Value) -> &T {
        self.get(ticket).expect(ONLY_ITS_OWN)
    }
}

impl<T> IndexMut<Value> for Ticketed<T> {
    fn index_mut(&mut self, ticket: Value) -> &mut T {
        let entry = self.position(ticket).and_then(|position| self.entries[position].as_mut());
        &mut entry.expect(ONLY_ITS_OWN).content
    }
}
