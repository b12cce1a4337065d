//! Finds out whether a stretch of a run has a side effect, to check a promise that it has none.
//!
//! It needs the JIT off, and it overlooks writes in a stretch during which objects have moved.

use tenter_heap::{Extent, Value};

use crate::Runtime;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SideEffect {
    Output,
    Global,
    /// A write to an object that is older than the stretch.
    Object,
}

#[derive(Debug)]
pub(crate) struct Audit {
    output_bytes: u64,
    globals: Vec<Value>,
    epoch: u64,
    /// Objects below this address are older.
    heap_top: usize,
    has_written: bool,
}

impl Runtime {
    /// Audits nest. The result names this one.
    pub fn begin_audit(&mut self) -> usize {
        self.unwritten.watch_everything(&mut self.tables);
        self.audits.push(Audit {
            output_bytes: self.output.bytes_written(),
            globals: self.tables.statics()[self.globals.statics()].to_vec(),
            epoch: self.heap.epoch(Extent::Young),
            heap_top: self.heap.top(),
            has_written: false,
        });
        self.audits.len() - 1
    }

    /// Also ends any audits within it that a jump has left.
    pub fn end_audit(&mut self, depth: usize) -> Option<SideEffect> {
        self.audits.truncate(depth + 1);
        let audit = self.audits.pop()?;
        if audit.output_bytes != self.output.bytes_written() {
            Some(SideEffect::Output)
        } else if audit.epoch != self.heap.epoch(Extent::Young) {
            None
        } else if !self.tables.statics()[self.globals.statics()].starts_with(&audit.globals) {
            Some(SideEffect::Global)
        } else {
            audit.has_written.then_some(SideEffect::Object)
        }
    }

    pub(crate) fn audit_write(&mut self, object: Value) {
        if let Some(audit) = self.audits.last_mut() {
            audit.has_written |= object.is_pointer() && (object.bits() as usize) < audit.heap_top;
        }
    }
}
