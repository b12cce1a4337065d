//! The reference's log of allocations and collections, in the sizes that it gives to objects.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::time::SystemTime;

use rustc_hash::FxHashMap;
use tenter_heap::{Object, Shape, Value};
use tenter_objects::arrays::{Array, ElementKind};
use tenter_source::Diagnostic;
use tenter_vm::{Fault, Primitive, PrimitiveEffect, Runtime};

use crate::link::State;

/// Its owner keeps a clone, and flushes it after the run.
pub type LogSink = Rc<RefCell<dyn Write>>;

pub struct HeapLog {
    sink: LogSink,
    /// A collection is logged before each allocation that would pass this.
    threshold: Option<u64>,
    used: u64,
    /// Whether the primitive is running again, after the collection that it asked for.
    has_collected: bool,
    object_sizes: FxHashMap<Shape, u64>,
}

impl HeapLog {
    pub fn start(sink: LogSink, threshold: Option<u64>) -> io::Result<HeapLog> {
        writeln!(sink.borrow_mut(), "timestamp,event,heap")?;
        let log = HeapLog {
            sink,
            threshold,
            used: 0,
            has_collected: false,
            object_sizes: FxHashMap::default(),
        };
        log.row('S').map(|()| log)
    }

    fn row(&self, event: char) -> io::Result<()> {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        writeln!(self.sink.borrow_mut(), "{time},{event},{}", self.used)
    }

    pub(crate) fn add_class<'a>(
        &mut self,
        shape: Shape,
        fields: impl Iterator<Item = &'a str>,
        methods: impl Iterator<Item = &'a str>,
    ) {
        let members = fields.map(|name| 16 + name.len()).chain(methods.map(|name| 2 + name.len()));
        self.object_sizes.insert(shape, 160 + members.sum::<usize>() as u64);
    }

    fn size(&self, object: Object) -> u64 {
        if ElementKind::of_storage(object.shape()).is_some() {
            return 0;
        }
        let length = Array::of_any_shape(object.value()).map_or(object.len(), Array::len);
        self.object_sizes.get(&object.shape()).copied().unwrap_or(24 + 16 * length as u64)
    }
}

/// Takes what has just been allocated, and gives it back.
pub(crate) const LOG_ALLOCATION: Primitive =
    Primitive::fixed("log allocation", 1, PrimitiveEffect::Reads, log_allocation);

fn log_allocation(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let (state, heap, _) = runtime.state_mut::<State>();
    let (Some(log), Some(object)) = (&mut state.heap_log, arguments[0].as_object()) else {
        return Ok(arguments[0]);
    };
    let failed = |error: io::Error| Diagnostic::new(format!("cannot write the heap log: {error}"));
    let size = log.size(object);
    if std::mem::take(&mut log.has_collected) {
        log.used = heap.kept_objects().map(|live| log.size(live)).sum::<u64>() - size;
        log.row('G').map_err(failed)?;
    } else if log.threshold.is_some_and(|threshold| log.used + size > threshold) {
        log.has_collected = true;
        return Err(Fault::HeapFull);
    }
    log.used += size;
    log.row('A').map_err(failed)?;
    Ok(arguments[0])
}
