//! Core code, for a front end of your own. It gets the same VM, collector and JIT as the others.
//!
//! Values are null, booleans, 64-bit integers, floats, text, arrays, records, closures, hash tables and
//! objects with prototypes. An operation on the wrong kind of value is a fault, which points to the
//! source set by [`Body::at`].
//!
//! ```
//! use tenter::code::{Instruction, Module, Operator, Register};
//! use tenter::{Engine, Language, Options, Value};
//!
//! let mut module = Module::new("square.txt", "x * x");
//! let (square, x) = (module.procedure("square", 1), Register(0));
//! let body = module.body(square);
//! body.at(2..3);
//! body.emit(Instruction::Arithmetic { to: x, operator: Operator::Multiply, left: x, right: x });
//! body.emit(Instruction::Return(x));
//!
//! let mut engine = Engine::new(Language::core(), Options::default())?;
//! engine.load_code(&module)?;
//! assert_eq!(engine.call("square", &[12.into()])?, Value::Int(144));
//! assert_eq!(engine.call("square", &["a".into()]).unwrap_err().place(), Some(("square.txt", 1, 3)));
//! # Ok::<(), tenter::Error>(())
//! ```

mod instruction;
pub(crate) mod link;
mod lower;
pub(crate) mod primitives;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

pub use instruction::{
    Callee, Comparison, Condition, Instruction, Kind, Operator, Operator64, Property,
    UnaryOperator64,
};

/// A procedure's own variable. Its parameters come first, from 0, and the others start as null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u16);

/// An index into a list, with a serial number that tells it from the same index into any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key {
    index: usize,
    serial: u64,
}

/// The keys that have been given out for one list.
#[derive(Clone, Debug, Default)]
struct Keys(Vec<Key>);

impl Keys {
    fn add(&mut self) -> Key {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let key = Key { index: self.0.len(), serial: NEXT.fetch_add(1, Ordering::Relaxed) };
        self.0.push(key);
        key
    }

    fn index_of(&self, key: Key) -> Option<usize> {
        (self.0.get(key.index) == Some(&key)).then_some(key.index)
    }
}

/// A place in one [`Body`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(Key);

/// A procedure of one [`Module`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Procedure(Key);

/// A kind of record of one [`Module`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordType(Key);

/// Procedures that are loaded together, and the source that they were compiled from.
#[derive(Clone, Debug)]
pub struct Module {
    source_name: String,
    source: String,
    bodies: Vec<Body>,
    /// Each one's name and number of fields.
    records: Vec<(String, u16)>,
    procedure_keys: Keys,
    record_keys: Keys,
}

impl Module {
    /// The source serves only for messages, and may be empty.
    pub fn new(source_name: &str, source: &str) -> Module {
        let (source_name, source) = (source_name.to_owned(), source.to_owned());
        let (bodies, records, procedure_keys, record_keys) = Default::default();
        Module { source_name, source, bodies, records, procedure_keys, record_keys }
    }

    /// Adds a procedure, which [`Engine::call`](crate::Engine::call) will know by its name.
    pub fn procedure(&mut self, name: &str, parameters: u16) -> Procedure {
        self.add(name, parameters, None)
    }

    /// Adds a procedure that is only called as a closure, which holds `captures` values.
    pub fn closure(&mut self, name: &str, parameters: u16, captures: u16) -> Procedure {
        self.add(name, parameters, Some(captures))
    }

    fn add(&mut self, name: &str, parameters: u16, captures: Option<u16>) -> Procedure {
        let name = name.to_owned();
        self.bodies.push(Body {
            name,
            parameters,
            captures,
            code: Vec::new(),
            labels: Keys::default(),
            place: None,
        });
        Procedure(self.procedure_keys.add())
    }

    /// Adds a kind of record.
    pub fn record_type(&mut self, name: &str, fields: u16) -> RecordType {
        self.records.push((name.to_owned(), fields));
        RecordType(self.record_keys.add())
    }

    /// The procedure's code, to add to.
    ///
    /// # Panics
    /// If the procedure is another module's.
    pub fn body(&mut self, procedure: Procedure) -> &mut Body {
        let index = self.procedure_keys.index_of(procedure.0);
        &mut self.bodies[index.expect("the procedure is this module's")]
    }
}

/// A procedure's instructions. Control must not run off their end.
#[derive(Clone, Debug)]
pub struct Body {
    name: String,
    parameters: u16,
    captures: Option<u16>,
    code: Vec<(Instruction, Option<Range<usize>>)>,
    labels: Keys,
    place: Option<Range<usize>>,
}

impl Body {
    /// Sets the bytes of the source that the following instructions come from.
    pub fn at(&mut self, source: Range<usize>) {
        self.place = Some(source);
    }

    /// A new label, to be placed with [`Instruction::Label`].
    pub fn label(&mut self) -> Label {
        Label(self.labels.add())
    }

    /// Adds an instruction at the end.
    pub fn emit(&mut self, instruction: Instruction) {
        self.code.push((instruction, self.place.clone()));
    }
}
