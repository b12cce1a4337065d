//! Procedures that are compiled when they are first called.

use std::fmt;
use std::rc::Rc;

use tenter_heap::Value;

use crate::{Census, Fault, ProcId, Runtime};

pub trait DeferredBody {
    /// Gives the procedure its body with [`Runtime::define`]. No guest code is running, and what it
    /// adds is collectable. After [`Fault::HeapFull`] it is tried again.
    fn define(&self, runtime: &mut Runtime, procedure: ProcId) -> Result<(), Fault>;

    /// Shows the census the collectable code that the body will name.
    fn keep_code(&self, census: &mut Census);
}

impl fmt::Debug for dyn DeferredBody {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("DeferredBody")
    }
}

impl Runtime {
    /// For a declared procedure that has no other body.
    pub fn defer(&mut self, procedure: ProcId, body: Rc<dyn DeferredBody>) {
        self.code.procedures[procedure.index()].deferred = Some(body);
    }

    pub(crate) fn is_deferred(&self, procedure: ProcId) -> bool {
        self.code.procedures[procedure.index()].deferred.is_some()
    }

    /// The value's procedure, if it is a closure whose body is still to come.
    pub(crate) fn deferred_closure(&self, value: Value) -> Option<ProcId> {
        ProcId::of_closure(value).filter(|&procedure| self.is_deferred(procedure))
    }

    /// Compiles it now, unless it has been. No guest code may be running.
    pub fn require_body(&mut self, procedure: ProcId) -> Result<(), Fault> {
        let Some(body) = self.code.procedures[procedure.index()].deferred.clone() else {
            return Ok(());
        };
        self.load_collectable(|runtime| body.define(runtime, procedure))
    }
}
