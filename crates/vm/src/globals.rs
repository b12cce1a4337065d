//! Global variables. One that has been written only once or twice is a constant to traces. A further
//! write retires the code that holds its value, and after the third it is an ordinary variable.

use rustc_hash::FxHashMap;
use tenter_heap::Value;
use tenter_jit::{Assumption, Tables};

use crate::code::METHOD_TABLES;
use crate::reclaim::{cost, put};
use crate::{CodeError, Runtime};

const FIRST: usize = METHOD_TABLES.end;
pub(crate) const MAX_GLOBALS: usize = Tables::STATICS - FIRST;
/// A definition may only make the name known, and be followed by an assignment.
const MAX_CONSTANT_WRITES: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GlobalId(pub(crate) u32);

impl GlobalId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(crate) fn static_index(self) -> usize {
        FIRST + self.0 as usize
    }
}

#[derive(Debug, Default)]
pub(crate) struct Globals {
    names: Vec<String>,
    /// How often each has been written. Native code writes only variables, and does not count.
    writes: Vec<u8>,
    /// For each that some trace holds as a constant: that it keeps its value.
    folded: FxHashMap<GlobalId, Assumption>,
}

impl Globals {
    pub fn has(&self, global: GlobalId) -> bool {
        (global.0 as usize) < self.names.len()
    }

    pub fn statics(&self) -> std::ops::Range<usize> {
        FIRST..FIRST + self.names.len()
    }

    #[inline(always)]
    pub fn is_variable(&self, global: GlobalId) -> bool {
        self.writes[global.0 as usize] > MAX_CONSTANT_WRITES
    }
}

impl Runtime {
    /// `initial` does not count as a write; it is usually [`Value::UNSET`].
    pub fn add_global(&mut self, name: &str, initial: Value) -> Result<GlobalId, CodeError> {
        if self.ledger.globals.in_use() == MAX_GLOBALS {
            return Err(CodeError::TooLarge { what: "globals", limit: MAX_GLOBALS });
        }
        let global = GlobalId(self.ledger.globals.take(self.ledger.tenure) as u32);
        self.schedule.charge(cost::GLOBAL);
        put(&mut self.globals.names, global.index(), name.to_owned());
        put(&mut self.globals.writes, global.index(), 0);
        self.tables.statics_mut()[global.static_index()] = initial;
        Ok(global)
    }

    /// For one that no code names any more.
    pub(crate) fn forget_global(&mut self, global: GlobalId) {
        self.globals.names[global.index()] = String::new();
        self.globals.folded.remove(&global);
        self.tables.statics_mut()[global.static_index()] = Value::UNSET;
    }

    /// What a trace has to assume to take the global's value for constant, if it may.
    pub(crate) fn fold_global(&mut self, global: GlobalId) -> Option<Assumption> {
        let Globals { writes, folded, .. } = &mut self.globals;
        let is_constant = (1..=MAX_CONSTANT_WRITES).contains(&writes[global.0 as usize]);
        is_constant.then(|| *folded.entry(global).or_insert_with(|| self.tables.new_assumption()))
    }

    pub fn global(&self, global: GlobalId) -> Value {
        self.tables.statics()[global.static_index()]
    }

    pub fn global_name(&self, global: GlobalId) -> &str {
        &self.globals.names[global.0 as usize]
    }

    /// A primitive that calls this on a global that is not new must be exclusive.
    pub fn set_global(&mut self, global: GlobalId, value: Value) {
        let writes = &mut self.globals.writes[global.0 as usize];
        *writes = writes.saturating_add(1);
        self.failed_assumptions.extend(self.globals.folded.remove(&global));
        self.tables.statics_mut()[global.static_index()] = value;
    }
}
