//! From one public body to the VM's instructions. Calls are laid out above all its registers.

mod int64;
mod objects;

use std::ops::Range;

use tenter_heap::{Class, Kinds, Shape, Value as Word};
use tenter_objects::shaped::Shaped;
use tenter_objects::tables::Table;
use tenter_source::{SourceFile, Span};
use tenter_vm::{
    self as vm, Arith, Bitwise, Builder, Convert, Fallback, Fault, GlobalId, IndexKind, Instr,
    Operand, Primitive, ProcId, Reg, Runtime,
};

use super::link::Linked;
use super::primitives::{ARRAY, BAD_INDEX, BAD_LENGTH, BAD_RECORD, FAIL, TEXT, numbers, text};
use super::{
    Body, Callee, Comparison, Condition, Instruction, Kind, Label, Module, Operator, Procedure,
    RecordType, Register,
};
use crate::engine::value::Border;

/// With this many arguments on top, a frame is still within the VM's limit.
const MAX_REGISTERS: usize = 60_000;
const MAX_ARGUMENTS: usize = 5_000;
const KIND: IndexKind = IndexKind::Fixnum;

pub(super) struct Context<'a> {
    pub runtime: &'a mut Runtime,
    pub linked: &'a mut Linked,
    pub border: &'a Border,
    pub file: &'a SourceFile,
    pub module: &'a Module,
    pub shapes: &'a [Shape],
    pub procedures: &'a [ProcId],
}

/// An instruction of the VM, with its fallback if it is partial.
type Lowered = (Instr, Option<Primitive>);

#[derive(Clone, Copy)]
struct Target {
    label: vm::Label,
    is_placed: bool,
    is_loop: bool,
}

struct Lowering<'a, 'c> {
    context: &'a mut Context<'c>,
    body: &'a Body,
    out: Builder,
    targets: Vec<Target>,
    /// The VM's number for register 0.
    first: u16,
    /// The first of the VM's registers that the body does not name.
    spare: Reg,
    position: usize,
}

pub(super) fn lower(context: &mut Context, body: &Body) -> Result<Builder, Fault> {
    let highest =
        body.code.iter().filter_map(|(instruction, _)| instruction.highest_register()).max();
    let count = highest.map_or(0, |it| usize::from(it.0) + 1).max(body.parameters.into());
    if count > MAX_REGISTERS {
        return Err(Fault::error(format!(
            "`{}` has more than {MAX_REGISTERS} registers",
            body.name
        )));
    }
    let (mut out, first) = (Builder::new(), 1 + u16::from(body.captures.is_some()));
    out.start_registers_as_nil();
    let targets = (0..body.labels.0.len())
        .map(|_| Target { label: out.label(), is_placed: false, is_loop: false })
        .collect();
    let mut lowering = Lowering {
        context,
        body,
        out,
        targets,
        first,
        spare: Reg(first + count as u16),
        position: 0,
    };
    lowering.find_loops()?;
    for (position, (instruction, place)) in body.code.iter().enumerate() {
        lowering.position = position;
        let span = place.clone().map(|place| lowering.span(place)).transpose()?;
        lowering.out.at(span);
        lowering.instruction(instruction)?;
    }
    Ok(lowering.out)
}

impl Lowering<'_, '_> {
    fn invalid(&self, problem: &'static str) -> Fault {
        vm::CodeError::Invalid { procedure: self.body.name.clone(), index: self.position, problem }
            .into()
    }

    fn find_loops(&mut self) -> Result<(), Fault> {
        for (position, (instruction, _)) in self.body.code.iter().enumerate() {
            self.position = position;
            match *instruction {
                Instruction::Label(label) if self.target(label)?.is_placed => {
                    return Err(self.invalid("its label has been placed before"));
                }
                Instruction::Label(label) => self.targets[label.0.index].is_placed = true,
                Instruction::Jump(label)
                | Instruction::JumpIf(_, label)
                | Instruction::JumpUnless(_, label) => {
                    self.targets[label.0.index].is_loop |= self.target(label)?.is_placed;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn span(&self, place: Range<usize>) -> Result<Span, Fault> {
        let (file, outside) =
            (self.context.file, || self.invalid("its place is not in the source"));
        file.text().get(place.clone()).map(|_| file.span(place)).ok_or_else(outside)
    }

    fn target(&self, label: Label) -> Result<Target, Fault> {
        let target = self.body.labels.index_of(label.0).map(|index| self.targets[index]);
        target.ok_or_else(|| self.invalid("its label is another body's"))
    }

    fn shape(&self, record: RecordType) -> Result<Shape, Fault> {
        let index = self.context.module.record_keys.index_of(record.0);
        let shape = index.map(|index| self.context.shapes[index]);
        shape.ok_or_else(|| self.invalid("its record type is another module's"))
    }

    fn procedure(&self, procedure: Procedure) -> Result<ProcId, Fault> {
        let index = self.context.module.procedure_keys.index_of(procedure.0);
        let id = index.map(|index| self.context.procedures[index]);
        id.ok_or_else(|| self.invalid("its procedure is another module's"))
    }

    fn global(&mut self, name: &str) -> Result<GlobalId, Fault> {
        let Context { runtime, linked, .. } = self.context;
        if !linked.globals.contains_key(name) {
            let global = runtime.add_global(name, Word::UNSET)?;
            runtime.pin_global(global);
            linked.globals.insert(name.to_owned(), global);
        }
        Ok(linked.globals[name])
    }

    fn reg(&self, register: &Register) -> Reg {
        Reg(self.first + register.0)
    }

    fn emit(&mut self, (instr, fallback): Lowered) {
        let fallback = fallback.map(|primitive| self.context.runtime.add_primitive(primitive));
        self.out.emit_or(instr, fallback.map_or(Fallback::Fault, Fallback::Primitive));
    }

    /// Copies the values to the registers after the spare one. Gives the first, and their number.
    fn lay_out<'r>(
        &mut self,
        values: impl IntoIterator<Item = &'r Register>,
    ) -> Result<(Reg, u16), Fault> {
        let mut count = 0;
        for value in values {
            count += 1;
            if usize::from(count) > MAX_ARGUMENTS {
                return Err(self.invalid("it has too many operands"));
            }
            self.out.emit(Instr::Move { to: Reg(self.spare.0 + count), from: self.reg(value) });
        }
        Ok((Reg(self.spare.0 + 1), count))
    }

    fn primitive<'r>(
        &mut self,
        to: Reg,
        primitive: Primitive,
        operands: impl IntoIterator<Item = &'r Register>,
    ) -> Result<Lowered, Fault> {
        let (first, count) = self.lay_out(operands)?;
        let primitive = self.context.runtime.add_primitive(primitive);
        Ok((Instr::Primitive { to, primitive, first, count }, None))
    }

    /// The VM's condition, the truth of that for which this one holds, and its fallback.
    fn condition(
        &self,
        condition: &Condition,
    ) -> Result<(vm::Condition, bool, Option<Primitive>), Fault> {
        use vm::Condition::{HasClass, HasShape, Is};
        let total = match condition {
            Condition::True(a) => {
                return Ok((Is(self.reg(a), Kinds::FALSE | Kinds::NIL), false, None));
            }
            Condition::Compare(a, comparison, b) => {
                let (comparison, fallback) = match comparison {
                    Comparison::Equal => (vm::Comparison::Equal, numbers::EQUAL),
                    Comparison::Less => (vm::Comparison::Less, numbers::LESS),
                    Comparison::LessOrEqual => {
                        (vm::Comparison::LessOrEqual, numbers::LESS_OR_EQUAL)
                    }
                };
                let condition =
                    vm::Condition::Number(comparison, self.reg(a), Operand::Reg(self.reg(b)));
                return Ok((condition, true, Some(fallback)));
            }
            Condition::Compare64(a, comparison, b) => {
                let condition = int64::comparison(self.reg(a), *comparison, self.reg(b));
                return Ok((condition, true, Some(numbers::ARITHMETIC_64)));
            }
            Condition::UnsignedLess(a, b) => {
                let condition = vm::Condition::UnsignedLess(self.reg(a), Operand::Reg(self.reg(b)));
                return Ok((condition, true, Some(numbers::INTEGERS_64)));
            }
            Condition::EqualTexts(a, b) => {
                let condition = vm::Condition::EqualTexts(TEXT, self.reg(a), self.reg(b));
                return Ok((condition, true, Some(text::EQUAL)));
            }
            Condition::Same(a, b) => vm::Condition::Same(self.reg(a), self.reg(b)),
            Condition::Is(a, Kind::Null) => Is(self.reg(a), Kinds::NIL),
            Condition::Is(a, Kind::Boolean) => Is(self.reg(a), Kinds::BOOLEAN),
            Condition::Is(a, Kind::Integer) => Is(self.reg(a), Kinds::FIXNUM),
            Condition::Is(a, Kind::Integer64) => vm::Condition::IsInt64(self.reg(a)),
            Condition::Is(a, Kind::Number) => vm::Condition::IsNumber64(self.reg(a)),
            Condition::Is(a, Kind::Float) => Is(self.reg(a), Kinds::FLOAT),
            Condition::Is(a, Kind::Text) => HasShape(self.reg(a), TEXT.shape()),
            Condition::Is(a, Kind::Array) => vm::Condition::IsArray(self.reg(a), ARRAY),
            Condition::Is(a, Kind::Closure) => HasClass(self.reg(a), Class::Closure),
            Condition::Is(a, Kind::Table) => HasShape(self.reg(a), Table::SHAPE),
            Condition::Is(a, Kind::Object) => HasShape(self.reg(a), Shaped::SHAPE),
            Condition::Is(a, Kind::Record(of)) => HasShape(self.reg(a), self.shape(*of)?),
        };
        Ok((total, true, None))
    }

    fn arithmetic(&mut self, to: Reg, operator: Operator, a: Reg, b: Reg) -> Lowered {
        let number = |op: Arith, b: Reg, fallback: Primitive| {
            (Instr::Number { op, to, a, b: Operand::Reg(b) }, Some(fallback))
        };
        let bits = |op: Bitwise| (Instr::FixnumBitwise { op, to, a, b }, Some(numbers::BITS));
        match operator {
            Operator::Add => number(Arith::Add, b, numbers::ARITHMETIC),
            Operator::Subtract => number(Arith::Subtract, b, numbers::ARITHMETIC),
            Operator::Multiply => number(Arith::Multiply, b, numbers::ARITHMETIC),
            Operator::Divide => {
                let to_float = Instr::Convert { op: Convert::ToFloat, to: self.spare, from: b };
                self.emit((to_float, Some(numbers::ARITHMETIC)));
                number(Arith::Divide, self.spare, numbers::ARITHMETIC)
            }
            Operator::Quotient => number(Arith::Quotient, b, numbers::QUOTIENT),
            Operator::Remainder => number(Arith::Remainder, b, numbers::REMAINDER),
            Operator::And => bits(Bitwise::And),
            Operator::Or => bits(Bitwise::Or),
            Operator::Xor => bits(Bitwise::Xor),
            Operator::ShiftLeft => bits(Bitwise::ShiftLeft),
            Operator::ShiftRight => bits(Bitwise::ShiftRight),
        }
    }

    /// Leaves the result in the spare register, unless it has made a tail call.
    fn call(
        &mut self,
        callee: &Callee,
        arguments: &[Register],
        is_tail: bool,
    ) -> Result<(), Fault> {
        let closure = if let Callee::Closure(closure) = callee { Some(closure) } else { None };
        let (base, (first, count)) =
            (self.spare, self.lay_out(closure.into_iter().chain(arguments))?);
        let instr = match (callee, is_tail) {
            (Callee::Procedure(it), false) => {
                Instr::Call { base, count, procedure: self.procedure(*it)? }
            }
            (Callee::Procedure(it), true) => {
                Instr::TailCall { base, count, procedure: self.procedure(*it)? }
            }
            (Callee::Closure(_), false) => Instr::CallValue { base, count },
            (Callee::Closure(_), true) => Instr::TailCallValue { base, count },
            (Callee::Host(name), _) => {
                let unknown = || Fault::error(format!("no host function is named `{name}`"));
                let primitive =
                    *self.context.linked.host_functions.get(name).ok_or_else(unknown)?;
                self.out.emit(Instr::Primitive { to: base, primitive, first, count });
                if is_tail {
                    self.out.emit(Instr::Return { from: base });
                }
                return Ok(());
            }
        };
        self.out.emit(instr);
        Ok(())
    }

    fn instruction(&mut self, instruction: &Instruction) -> Result<(), Fault> {
        use Instruction as I;
        let (first, spare) = (self.first, self.spare);
        let (r, total) = (|it: &Register| Reg(first + it.0), |instr: Instr| (instr, None));
        let lowered: Lowered = match instruction {
            I::Constant { to, value } => {
                let Context { runtime, border, .. } = self.context;
                total(match border.to_guest(&mut runtime.heap, value)? {
                    value if value.is_pointer() => {
                        Instr::Constant { to: r(to), constant: runtime.add_constant(value) }
                    }
                    value => Instr::Immediate { to: r(to), value },
                })
            }
            I::Copy { to, from } => total(Instr::Move { to: r(to), from: r(from) }),
            I::GetGlobal { to, name } => {
                total(Instr::GetGlobal { to: r(to), global: self.global(name)? })
            }
            I::SetGlobal { name, from } => {
                total(Instr::SetGlobal { global: self.global(name)?, from: r(from) })
            }
            I::Arithmetic { to, operator, left, right } => {
                self.arithmetic(r(to), *operator, r(left), r(right))
            }
            I::Arithmetic64 { to, operator, left, right } => {
                int64::arithmetic(r(to), *operator, r(left), r(right))
            }
            I::Unary64 { to, operator, from } => int64::unary(r(to), *operator, r(from)),
            I::Test { to, condition } => {
                let (condition, expected, fallback) = self.condition(condition)?;
                (Instr::Flag { to: r(to), expected, condition }, fallback)
            }
            I::Label(label) => {
                let Target { label, is_loop, .. } = self.target(*label)?;
                match is_loop {
                    true => self.out.bind_loop(label),
                    false => self.out.bind(label),
                }
                return Ok(());
            }
            I::Jump(label) => total(Instr::Jump { target: self.target(*label)?.label }),
            I::JumpIf(condition, label) | I::JumpUnless(condition, label) => {
                let (condition, truth, fallback) = self.condition(condition)?;
                let expected = truth == matches!(instruction, I::JumpIf(..));
                (
                    Instr::Branch { expected, target: self.target(*label)?.label, condition },
                    fallback,
                )
            }
            I::NewArray { to, length, fill } => (
                Instr::NewArray {
                    to: r(to),
                    length: r(length),
                    fill: r(fill),
                    shape: ARRAY,
                    kind: KIND,
                    may_adapt: true,
                },
                Some(BAD_LENGTH),
            ),
            I::Length { to, array } => (
                Instr::Length { to: r(to), array: r(array), shape: ARRAY, kind: KIND },
                Some(BAD_INDEX),
            ),
            I::GetElement { to, array, index } => (
                Instr::GetElement {
                    to: r(to),
                    array: r(array),
                    index: r(index),
                    shape: ARRAY,
                    kind: KIND,
                },
                Some(BAD_INDEX),
            ),
            I::SetElement { array, index, from } => (
                Instr::SetElement {
                    array: r(array),
                    index: r(index),
                    from: r(from),
                    shape: ARRAY,
                    kind: KIND,
                },
                Some(BAD_INDEX),
            ),
            I::NewRecord { to, of, fields } => {
                let (first, count) = self.lay_out(fields)?;
                total(Instr::New { to: r(to), shape: self.shape(*of)?, first, count })
            }
            &I::GetField { ref to, ref record, of, index } => (
                Instr::GetField { to: r(to), record: r(record), shape: self.shape(of)?, index },
                Some(BAD_RECORD),
            ),
            &I::SetField { ref record, of, index, ref from } => (
                Instr::SetField { record: r(record), from: r(from), shape: self.shape(of)?, index },
                Some(BAD_RECORD),
            ),
            I::NewClosure { to, procedure, captured } => {
                let (first, count) = self.lay_out(captured)?;
                total(Instr::Closure {
                    to: r(to),
                    procedure: self.procedure(*procedure)?,
                    first,
                    count,
                })
            }
            I::Captured { to, index } => total(Instr::Captured { to: r(to), index: *index }),
            I::Call { to, callee, arguments } => {
                self.call(callee, arguments, false)?;
                total(Instr::Move { to: r(to), from: spare })
            }
            I::TailCall { callee, arguments } => return self.call(callee, arguments, true),
            I::Return(from) => total(Instr::Return { from: r(from) }),
            I::Fail(parts) => {
                let fail = self.primitive(spare, FAIL, parts)?;
                self.emit(fail);
                total(Instr::Unreachable)
            }
            I::TextLength { to, text } => (
                Instr::TextLength { to: r(to), text: r(text), sort: TEXT, kind: KIND },
                Some(text::BAD_INDEX),
            ),
            I::GetCharacter { to, text, index } => {
                let (text, index) = (r(text), r(index));
                let get = Instr::GetCharacter { to: spare, text, index, sort: TEXT, kind: KIND };
                self.emit((get, Some(text::BAD_INDEX)));
                total(Instr::Convert { op: Convert::CharToFixnum, to: r(to), from: spare })
            }
            I::CompareTexts { to, left, right } => {
                let compare =
                    Instr::CompareTexts { to: spare, a: r(left), b: r(right), sort: TEXT };
                self.emit((compare, Some(text::COMPARE)));
                total(Instr::Convert { op: Convert::Int32ToFixnum, to: r(to), from: spare })
            }
            I::CharacterToText { to, code } => self.primitive(r(to), text::OF_CHARACTER, [code])?,
            I::NumberToText { to, number } => self.primitive(r(to), text::OF_NUMBER, [number])?,
            I::Concatenate { to, left, right } => {
                self.primitive(r(to), text::CONCATENATE, [left, right])?
            }
            I::SliceText { to, text, start, end } => {
                self.primitive(r(to), text::SLICE, [text, start, end])?
            }
            I::FindText { to, text, pattern, start } => {
                self.primitive(r(to), text::FIND, [text, pattern, start])?
            }
            _ => self.on_object(instruction)?,
        };
        self.emit(lowered);
        Ok(())
    }
}
