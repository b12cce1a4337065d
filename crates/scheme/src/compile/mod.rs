//! From the core language to the VM's core code.
//!
//! Registers are given out like a stack. Closures are flat. An assigned local lives in a box, so
//! that closures and re-entered continuations share it.

mod analysis;
mod assembly;
mod expression;
mod operation;
mod procedure;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::{HeapFull, Shape, Value};
use tenter_source::Diagnostic;
use tenter_vm::{
    Census, CodeError, ConstantId, Field, Label, PrimitiveId, ProcId, RecordType, Reg, Runtime,
};

use crate::ast::{Datum, Lambda, Local, PrimitiveName};
use crate::data;
use analysis::Analysis;
use assembly::Assembly;

const MAX_REGISTERS: usize = 60_000;

pub type Result<T> = std::result::Result<T, Diagnostic>;

pub fn out_of_memory(_: HeapFull) -> Diagnostic {
    Diagnostic::new("out of memory while compiling")
}

const BOX_SHAPES: usize = 64;

/// What all compiled code of one runtime shares.
pub struct Compiler {
    /// A store to one shape of box leaves what a trace knows about the others.
    box_shapes: Vec<Shape>,
    primitives: FxHashMap<PrimitiveName, PrimitiveId>,
    symbols: FxHashMap<Rc<str>, ConstantId>,
}

impl Compiler {
    pub fn new(runtime: &mut Runtime) -> std::result::Result<Compiler, CodeError> {
        let fields = vec![Field { name: None, mutable: true }];
        let record = RecordType { name: "variable".to_owned(), fields, delegates: false };
        let box_shapes = (0..BOX_SHAPES)
            .map(|_| runtime.add_record_type(record.clone()))
            .collect::<std::result::Result<_, _>>()?;
        Ok(Compiler { box_shapes, primitives: FxHashMap::default(), symbols: FxHashMap::default() })
    }

    fn box_shape(&self, local: &Local) -> Shape {
        self.box_shapes[local.number() as usize % BOX_SHAPES]
    }

    pub fn symbol(&mut self, runtime: &mut Runtime, name: &Rc<str>) -> Result<Datum> {
        if let Some(&constant) = self.symbols.get(name) {
            return Ok(Datum::Symbol(constant));
        }
        let symbol = data::intern(runtime, name).map_err(out_of_memory)?;
        let constant = runtime.add_constant(symbol);
        self.symbols.insert(name.clone(), constant);
        Ok(Datum::Symbol(constant))
    }

    pub fn keep(&self, census: &mut Census) {
        self.box_shapes.iter().for_each(|&shape| census.keep_shape(shape));
    }

    pub fn sweep(&mut self, census: &Census) {
        self.symbols.retain(|_, &mut constant| census.has_constant(constant));
    }

    /// The closure of a procedure that mentions no locals but its own.
    pub fn compile(&mut self, runtime: &mut Runtime, lambda: &Rc<Lambda>) -> Result<Value> {
        let mut generator = Generator {
            runtime,
            compiler: self,
            analysis: &Analysis::of(lambda),
            known: FxHashMap::default(),
            frame: Frame::default(),
        };
        let constant = generator.closed_procedure(lambda)?;
        Ok(runtime.constant(constant))
    }
}

/// A local that takes no room in any frame or closure.
#[derive(Clone)]
enum Known {
    Constant(Datum),
    /// A procedure that is called directly, and gets these variables after its arguments.
    Lifted(ProcId, Rc<[Local]>),
    /// A place in the current procedure, which has its parameters from this register on.
    Label(Label, Reg),
}

/// Where a local's value is, or its box if it is assigned.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Register(Reg),
    Captured(u16),
}

/// What is to become of an expression's value.
#[derive(Clone, Copy)]
enum Target {
    Return,
    /// The expression does not read this register, so it can be written at any time.
    Register(Reg),
    Discard,
    Branch {
        yes: Label,
        no: Label,
    },
}

/// The procedure that is being written.
#[derive(Default)]
struct Frame {
    code: Assembly,
    places: FxHashMap<Local, Place>,
    /// The highest register in use.
    top: u16,
}

struct Generator<'a> {
    runtime: &'a mut Runtime,
    compiler: &'a mut Compiler,
    analysis: &'a Analysis,
    known: FxHashMap<Local, Known>,
    frame: Frame,
}

impl Generator<'_> {
    /// The first of this many new registers.
    fn reserve(&mut self, count: usize) -> Result<Reg> {
        let first = Reg(self.frame.top + 1);
        self.frame.top = self.limited(usize::from(self.frame.top) + count)?;
        Ok(first)
    }

    fn limited(&self, registers: usize) -> Result<u16> {
        if registers <= MAX_REGISTERS {
            return Ok(registers as u16);
        }
        let message = format!("this needs more than {MAX_REGISTERS} values at once");
        Err(Diagnostic { span: self.frame.code.span, ..Diagnostic::new(message) })
    }

    fn primitive(&mut self, name: PrimitiveName) -> Result<PrimitiveId> {
        if let Some(&id) = self.compiler.primitives.get(name) {
            return Ok(id);
        }
        let primitive = crate::find_primitive(name)
            .ok_or_else(|| Diagnostic::new(format!("there is no primitive `{name}`")))?;
        let id = self.runtime.add_primitive(*primitive);
        self.compiler.primitives.insert(name, id);
        Ok(id)
    }
}
