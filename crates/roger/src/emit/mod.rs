//! Writing core code for what both lowerings have in common.

mod frames;
mod library;
mod operators;

use tenter_heap::{Class, Shape, Value};
use tenter_source::Span;
use tenter_vm::{
    Builder, CodeError, Condition, ConstantId, Fallback, Instr, Label, Primitive, PrimitiveId,
    ProcId, Reg,
};

use crate::primitives::faults;
pub use frames::ArrayLayout;
pub use library::Library;
pub use operators::Test;

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    In(Reg),
    Immediate(Value),
    Constant(ConstantId),
}

impl Source {
    pub const NULL: Source = Source::Immediate(Value::NIL);

    pub fn int(number: i32) -> Source {
        Source::Immediate(Value::int32(number))
    }

    /// For a primitive's own use.
    pub fn count(number: usize) -> Source {
        Source::Immediate(Value::index(number))
    }
}

/// A call of a primitive that faults, or whose result ends the run.
struct LastCall {
    label: Label,
    span: Option<Span>,
    primitive: Primitive,
    operands: Vec<Source>,
    first_free: Reg,
}

/// One procedure. A method writes its `to` last, so that may be one of its operands.
pub struct Emitter<'e, 'r> {
    pub library: &'e mut Library<'r>,
    pub body: Builder,
    /// Registers from here up hold nothing that is needed.
    pub first_free: Reg,
    span: Option<Span>,
    last_calls: Vec<LastCall>,
}

impl<'e, 'r> Emitter<'e, 'r> {
    pub fn new(library: &'e mut Library<'r>, first_free: Reg) -> Self {
        Emitter { library, body: Builder::new(), first_free, span: None, last_calls: Vec::new() }
    }

    pub fn define(mut self, procedure: ProcId) -> Result<(), CodeError> {
        self.body.begin_rare_code();
        for call in std::mem::take(&mut self.last_calls) {
            self.at(call.span);
            self.body.bind(call.label);
            self.first_free = call.first_free;
            self.end_with(call.primitive, &call.operands);
        }
        self.library.runtime.define(procedure, self.body)
    }

    /// Returns the span before.
    pub fn at(&mut self, span: Option<Span>) -> Option<Span> {
        self.body.at(span);
        std::mem::replace(&mut self.span, span)
    }

    pub fn span(&self) -> Option<Span> {
        self.span
    }

    pub fn emit(&mut self, instr: Instr) {
        self.body.emit(instr);
    }

    pub fn emit_or(&mut self, instr: Instr, fallback: Primitive) {
        let fallback = Fallback::Primitive(self.library.primitive(fallback));
        self.body.emit_or(instr, fallback);
    }

    /// The verifier refuses a frame that is large enough for this to saturate.
    pub fn scratch(&mut self) -> Reg {
        let next = Reg(self.first_free.0.saturating_add(1));
        std::mem::replace(&mut self.first_free, next)
    }

    pub fn copy(&mut self, to: Reg, source: Source) {
        match source {
            Source::In(from) if from == to => {}
            Source::In(from) => self.emit(Instr::Move { to, from }),
            Source::Immediate(value) => self.emit(Instr::Immediate { to, value }),
            Source::Constant(constant) => self.emit(Instr::Constant { to, constant }),
        }
    }

    pub fn register(&mut self, source: Source) -> Reg {
        let to = if let Source::In(reg) = source { reg } else { self.scratch() };
        self.copy(to, source);
        to
    }

    /// Puts the values in consecutive registers, and returns the first and their number.
    pub fn run(&mut self, sources: &[Source]) -> (Reg, u16) {
        let count = u16::try_from(sources.len()).unwrap_or(u16::MAX);
        if let Some(&Source::In(first)) = sources.first()
            && (first.0..=u16::MAX).zip(sources).all(|(reg, &it)| it == Source::In(Reg(reg)))
        {
            return (first, count);
        }
        let first = self.first_free;
        for &source in sources {
            let to = self.scratch();
            self.copy(to, source);
        }
        (first, count)
    }

    pub fn new_object(&mut self, to: Reg, shape: Shape, elements: &[Source]) {
        let (first, count) = self.run(elements);
        self.emit(Instr::New { to, shape, first, count });
    }

    pub fn call_by_id(&mut self, to: Reg, primitive: PrimitiveId, operands: &[Source]) {
        let (first, count) = self.run(operands);
        self.emit(Instr::Primitive { to, primitive, first, count });
    }

    pub fn call_into(&mut self, to: Reg, primitive: Primitive, operands: &[Source]) {
        let primitive = self.library.primitive(primitive);
        self.call_by_id(to, primitive, operands);
    }

    pub fn call(&mut self, primitive: Primitive, operands: &[Source]) -> Reg {
        let to = self.scratch();
        self.call_into(to, primitive, operands);
        to
    }

    /// Ends the run with the primitive's result, if it gives one.
    pub fn end_with(&mut self, primitive: Primitive, operands: &[Source]) {
        let from = self.call(primitive, operands);
        let continuation = self.register(Source::NULL);
        self.emit(Instr::Resume { continuation, from });
    }

    /// A label in rare code that does `end_with`.
    pub fn ending(&mut self, primitive: Primitive, operands: &[Source]) -> Label {
        let (label, operands) = (self.body.label(), operands.to_vec());
        let (span, first_free) = (self.span, self.first_free);
        self.last_calls.push(LastCall { label, span, primitive, operands, first_free });
        label
    }

    pub fn jump_if(&mut self, condition: Condition, expected: bool, target: Label) {
        self.emit(Instr::Branch { expected, target, condition });
    }

    pub fn fail_if(&mut self, condition: Condition, expected: bool, message: &str) {
        let message = self.library.text(message);
        let target = self.ending(faults::FAIL, &[message]);
        self.jump_if(condition, expected, target);
    }

    /// Faults unless the condition holds for the value. `wanted` is such as "a continuation".
    pub fn expect(&mut self, value: Source, wanted: &str, holds: impl FnOnce(Reg) -> Condition) {
        let (value, wanted) = (self.register(value), self.library.text(wanted));
        let target = self.ending(faults::UNEXPECTED, &[wanted, Source::In(value)]);
        self.jump_if(holds(value), false, target);
    }

    pub fn expect_code(&mut self, value: Source) {
        self.expect(value, "code", |value| Condition::HasClass(value, Class::Closure));
    }

    /// The first operand is the closure.
    pub fn tail_call_value(&mut self, operands: &[Source]) {
        let (first, count) = self.run(operands);
        self.emit(Instr::TailCallValue { base: Reg(first.0 - 1), count });
    }
}
