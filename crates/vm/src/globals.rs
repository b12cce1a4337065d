//! Global variables. One that has been defined, and assigned at most once, is a constant to traces;
//! a write then drops all compiled code, and from there on it is an ordinary variable.

use tenter_heap::Value;
use tenter_jit::Tables;

use crate::code::METHOD_TABLES;
use crate::{CodeError, Runtime};

const FIRST: usize = METHOD_TABLES.end;
/// After this many flushes, only globals that are meant to be constant are still taken for that.
const MAX_SURPRISES: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GlobalId(u32);

impl GlobalId {
    #[inline(always)]
    pub(crate) fn static_index(self) -> usize {
        FIRST + self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Watch {
    Unwritten,
    WrittenOnce,
    /// As by a definition that only makes the name known, and then an assignment.
    WrittenTwice,
    /// Some trace holds its value as a constant.
    Folded,
    /// The only state in which native code writes it.
    Variable,
}

#[derive(Debug, Default)]
pub(crate) struct Globals {
    names: Vec<String>,
    watches: Vec<Watch>,
    is_assigned: Vec<bool>,
    surprises: u32,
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
        self.watches[global.0 as usize] == Watch::Variable
    }

    /// Whether a trace may take the value for constant. It is then held to that.
    pub fn fold(&mut self, GlobalId(index): GlobalId) -> bool {
        let watch = &mut self.watches[index as usize];
        if matches!(*watch, Watch::WrittenOnce | Watch::WrittenTwice)
            && (self.surprises < MAX_SURPRISES || !self.is_assigned[index as usize])
        {
            *watch = Watch::Folded;
        }
        *watch == Watch::Folded
    }

    /// Returns whether compiled code holds the old value.
    fn note_write(&mut self, GlobalId(index): GlobalId) -> bool {
        let watch = &mut self.watches[index as usize];
        let was_folded = *watch == Watch::Folded;
        self.surprises += u32::from(was_folded);
        *watch = match *watch {
            Watch::Unwritten => Watch::WrittenOnce,
            Watch::WrittenOnce => Watch::WrittenTwice,
            _ => Watch::Variable,
        };
        was_folded
    }

    /// To be called when compiled code has been dropped.
    pub fn unfold_all(&mut self) {
        self.watches
            .iter_mut()
            .filter(|watch| **watch == Watch::Folded)
            .for_each(|watch| *watch = Watch::WrittenTwice);
    }
}

impl Runtime {
    /// `initial` does not count as a write; it is usually [`Value::UNSET`].
    pub fn add_global(&mut self, name: &str, initial: Value) -> Result<GlobalId, CodeError> {
        let global = GlobalId(self.globals.names.len() as u32);
        if global.static_index() == Tables::STATICS {
            return Err(CodeError::TooLarge { what: "globals", limit: Tables::STATICS - FIRST });
        }
        self.globals.names.push(name.to_owned());
        self.globals.watches.push(Watch::Unwritten);
        self.globals.is_assigned.push(false);
        self.tables.statics_mut()[global.static_index()] = initial;
        Ok(global)
    }

    /// A hint that the program has an assignment to the global besides its definition.
    pub fn note_assigned(&mut self, global: GlobalId) {
        self.globals.is_assigned[global.0 as usize] = true;
    }

    pub fn global(&self, global: GlobalId) -> Value {
        self.tables.statics()[global.static_index()]
    }

    pub fn global_name(&self, global: GlobalId) -> &str {
        &self.globals.names[global.0 as usize]
    }

    /// A primitive that calls this on a global that is not new must be exclusive.
    pub fn set_global(&mut self, global: GlobalId, value: Value) {
        self.is_code_stale |= self.globals.note_write(global);
        self.tables.statics_mut()[global.static_index()] = value;
    }
}
