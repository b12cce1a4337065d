//! Variables. Each is a handle that is compared by identity.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::atomic::{self, AtomicU64};

use tenter_heap::Value;
use tenter_vm::{CodeError, GlobalId, Runtime};

/// A variable of a procedure. They are ordered by age, so that generated code is reproducible.
#[derive(Clone)]
pub struct Local(Rc<LocalData>);

pub struct LocalData {
    number: u64,
    pub name: Rc<str>,
    pub is_assigned: Cell<bool>,
    /// Whether it can be read before it has been given a value.
    pub may_be_unset: Cell<bool>,
}

impl Local {
    pub fn new(name: Rc<str>) -> Local {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Local(Rc::new(LocalData {
            number: NEXT.fetch_add(1, atomic::Ordering::Relaxed),
            name,
            is_assigned: Cell::new(false),
            may_be_unset: Cell::new(false),
        }))
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn temporary() -> Local {
        Local::new("temporary".into())
    }

    pub fn temporaries(count: usize) -> Vec<Local> {
        (0..count).map(|_| Local::temporary()).collect()
    }
}

impl Deref for Local {
    type Target = LocalData;
    fn deref(&self) -> &LocalData {
        &self.0
    }
}

impl std::fmt::Display for Local {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}.{}", self.name, self.number)
    }
}

impl PartialEq for Local {
    fn eq(&self, other: &Local) -> bool {
        self.number == other.number
    }
}

impl Eq for Local {}

impl PartialOrd for Local {
    fn partial_cmp(&self, other: &Local) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Local {
    fn cmp(&self, other: &Local) -> Ordering {
        self.number.cmp(&other.number)
    }
}

impl Hash for Local {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

/// A variable of a linklet. Linking gives it one of the VM's globals.
#[derive(Clone)]
pub struct Variable(Rc<VariableData>);

pub struct VariableData {
    pub name: Rc<str>,
    pub is_defined: Cell<bool>,
    pub is_assigned: Cell<bool>,
    /// For an instance's variable: a global that is true once writing it is an error.
    pub lock: Cell<Option<GlobalId>>,
    /// Whether its definition sets the lock.
    pub is_constant: Cell<bool>,
    pub link: Cell<Option<GlobalId>>,
}

impl Variable {
    pub fn new(name: Rc<str>) -> Variable {
        Variable(Rc::new(VariableData {
            name,
            is_defined: Cell::new(false),
            is_assigned: Cell::new(false),
            lock: Cell::new(None),
            is_constant: Cell::new(false),
            link: Cell::new(None),
        }))
    }

    /// Equal for two variables just if they are the same one.
    pub fn identity(&self) -> *const VariableData {
        Rc::as_ptr(&self.0)
    }

    /// Its global, which is a new one if it has not been linked.
    pub fn global(&self, runtime: &mut Runtime) -> Result<GlobalId, CodeError> {
        let global = match self.link.get() {
            Some(global) => global,
            None => runtime.add_global(&self.name, Value::UNSET)?,
        };
        self.link.set(Some(global));
        Ok(global)
    }

    pub fn value(&self, runtime: &Runtime) -> Option<Value> {
        Some(runtime.global(self.link.get()?)).filter(|&value| value != Value::UNSET)
    }
}

impl Deref for Variable {
    type Target = VariableData;
    fn deref(&self) -> &VariableData {
        &self.0
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}
