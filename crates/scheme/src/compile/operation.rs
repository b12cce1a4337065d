//! The expressions that are one instruction each.

use tenter_heap::{Kinds, Value};
use tenter_vm::{Condition, Fallback, IndexKind, Instr, Operand, Reg};

use super::{Generator, Result, Target};
use crate::ast::{Datum, Expr, Operation, PrimitiveName, Test};
use crate::data::{STRING, VECTOR};

impl Generator<'_> {
    pub(super) fn operation(
        &mut self,
        operation: Operation,
        operands: &[Expr],
        target: Target,
    ) -> Result<()> {
        let kind = IndexKind::Fixnum;
        match operation {
            Operation::Test(test) => self.test(test, operands, target),
            Operation::Arith(op, general) => {
                let (a, b) = self.numbers(operands)?;
                self.compute(target, Some(general), |to| Instr::Number { op, to, a, b })
            }
            Operation::Convert(op, general) => {
                let [from] = self.registers(operands)?;
                self.compute(target, Some(general), |to| Instr::Convert { op, to, from })
            }
            Operation::Pair => {
                let [first, second] = self.registers(operands)?;
                self.compute(target, None, |to| Instr::Pair { to, first, second })
            }
            Operation::GetPart(side, general) => {
                let [pair] = self.registers(operands)?;
                self.compute(target, Some(general), |to| Instr::GetPart { side, to, pair })
            }
            Operation::SetPart(side, general) => {
                let [pair, from] = self.registers(operands)?;
                self.perform(target, Some(general), Instr::SetPart { side, pair, from })
            }
            Operation::New(shape) => {
                let (first, count) = self.row(operands)?;
                self.compute(target, None, |to| Instr::New { to, shape, first, count })
            }
            Operation::GetField(shape, index) => {
                let [record] = self.registers(operands)?;
                self.compute(target, None, |to| Instr::GetField { to, record, shape, index })
            }
            Operation::SetField(shape, index) => {
                let [record, from] = self.registers(operands)?;
                self.perform(target, None, Instr::SetField { record, from, shape, index })
            }
            Operation::NewArray(shape, general) => {
                let [length, fill] = self.registers(operands)?;
                let instr =
                    |to: Reg| Instr::NewArray { to, length, fill, shape, kind, may_adapt: true };
                self.compute(target, Some(general), instr)
            }
            Operation::Length(shape, general) => {
                let [array] = self.registers(operands)?;
                self.compute(target, general, |to| Instr::Length { to, array, shape, kind })
            }
            Operation::GetElement(shape, general) => {
                let [array, index] = self.registers(operands)?;
                let instr = |to: Reg| Instr::GetElement { to, array, index, shape, kind };
                self.compute(target, general, instr)
            }
            Operation::SetElement(shape, general) => {
                let [array, index, from] = self.registers(operands)?;
                let instr = Instr::SetElement { array, index, from, shape, kind };
                self.perform(target, Some(general), instr)
            }
            Operation::StringLength(general) => {
                let [text] = self.registers(operands)?;
                let instr = |to: Reg| Instr::TextLength { to, text, sort: STRING, kind };
                self.compute(target, Some(general), instr)
            }
            Operation::GetCharacter(general) => {
                let [text, index] = self.registers(operands)?;
                let instr = |to: Reg| Instr::GetCharacter { to, text, index, sort: STRING, kind };
                self.compute(target, Some(general), instr)
            }
            Operation::SetCharacter(general) => {
                let [text, index, from] = self.registers(operands)?;
                self.perform(target, Some(general), Instr::SetCharacter { text, index, from, kind })
            }
            Operation::Table(operation, general) => {
                let operands = self.registers(operands)?;
                self.compute(target, Some(general), |to| Instr::Operate { operation, to, operands })
            }
            Operation::Primitive(name) => {
                let (primitive, (first, count)) = (self.primitive(name)?, self.row(operands)?);
                self.compute(target, None, |to| Instr::Primitive { to, primitive, first, count })
            }
            Operation::Fail(name) => {
                let start = self.frame.code.begin_failure();
                self.operation(Operation::Primitive(name), operands, Target::Discard)?;
                self.frame.code.end_failure(start);
                Ok(())
            }
            Operation::ApplyPrimitive(name) => {
                let (primitive, [list]) = (self.primitive(name)?, self.registers(operands)?);
                self.compute(target, None, |to| Instr::ApplyPrimitive { to, primitive, list })
            }
            Operation::Capture => self.compute(target, None, |to| Instr::Capture { to }),
            Operation::Resume => {
                let [continuation, from] = self.registers(operands)?;
                self.frame.code.emit(Instr::Resume { continuation, from });
                Ok(())
            }
            Operation::Advise(advice) => {
                let [value] = self.registers(operands)?;
                self.frame.code.emit(Instr::Advise { advice, value });
                self.deliver(value, target);
                Ok(())
            }
            Operation::Elide => {
                let [callee, list] = self.registers(operands)?;
                self.perform(target, None, Instr::Elide { callee, list })
            }
            Operation::TailApply => {
                let [callee, list] = self.registers(operands)?;
                self.frame.code.emit(Instr::TailApply { callee, list });
                Ok(())
            }
        }
    }

    fn fallback(&mut self, general: Option<PrimitiveName>) -> Result<Fallback> {
        general.map_or(Ok(Fallback::Fault), |name| self.primitive(name).map(Fallback::Primitive))
    }

    fn compute(
        &mut self,
        target: Target,
        general: Option<PrimitiveName>,
        instr: impl FnOnce(Reg) -> Instr,
    ) -> Result<()> {
        let fallback = self.fallback(general)?;
        self.produce(target, fallback, instr)
    }

    fn perform(
        &mut self,
        target: Target,
        general: Option<PrimitiveName>,
        instr: Instr,
    ) -> Result<()> {
        let fallback = self.fallback(general)?;
        self.frame.code.emit_or(instr, fallback);
        self.void(target)
    }

    fn registers<const N: usize>(&mut self, operands: &[Expr]) -> Result<[Reg; N]> {
        let mut registers = [Reg(0); N];
        for waited in [false, true] {
            for (register, operand) in registers.iter_mut().zip(operands) {
                if self.can_wait(operand) == waited {
                    *register = self.register(operand)?;
                }
            }
        }
        Ok(registers)
    }

    /// The first of the registers that hold the operands, and their number.
    fn row(&mut self, operands: &[Expr]) -> Result<(Reg, u16)> {
        let first = match operands {
            [only] => self.register(only)?,
            _ => self.consecutive(&operands.iter().collect::<Vec<&Expr>>())?,
        };
        Ok((first, operands.len() as u16))
    }

    fn immediate(&self, operand: &Expr) -> Option<Value> {
        if let Datum::Immediate(value) = self.known_constant(operand)? { Some(value) } else { None }
    }

    fn numbers(&mut self, operands: &[Expr]) -> Result<(Reg, Operand)> {
        let number = self.immediate(&operands[1]).and_then(Value::as_fixnum);
        if let Some(small) = number.and_then(|number| i16::try_from(number).ok()) {
            return Ok((self.register(&operands[0])?, Operand::Small(small)));
        }
        let [a, b] = self.registers(operands)?;
        Ok((a, Operand::Reg(b)))
    }

    fn test(&mut self, test: Test, operands: &[Expr], target: Target) -> Result<()> {
        let (condition, general) = match (test, target) {
            (Test::Is(Kinds::FALSE), Target::Branch { yes, no }) => {
                return self.expr(&operands[0], Target::Branch { yes: no, no: yes });
            }
            (Test::Is(kinds), _) => (Condition::Is(self.register(&operands[0])?, kinds), None),
            (Test::HasShape(shape), _) => {
                (Condition::HasShape(self.register(&operands[0])?, shape), None)
            }
            (Test::IsVector, _) => (Condition::IsArray(self.register(&operands[0])?, VECTOR), None),
            (Test::HasClass(class), _) => {
                (Condition::HasClass(self.register(&operands[0])?, class), None)
            }
            (Test::Same, _) => {
                if let Some(value @ (Value::NIL | Value::FALSE | Value::TRUE)) =
                    self.immediate(&operands[1])
                {
                    return self.test(Test::Is(Kinds::of(value.kind())), &operands[..1], target);
                }
                let [a, b] = self.registers(operands)?;
                (Condition::Same(a, b), None)
            }
            (Test::Number(op, general), _) => {
                let (a, b) = self.numbers(operands)?;
                (Condition::Number(op, a, b), Some(general))
            }
            (Test::EqualStrings(general), _) => {
                let [a, b] = self.registers(operands)?;
                (Condition::EqualTexts(STRING, a, b), Some(general))
            }
            (Test::Char(op, general), _) => {
                let [a, b] = self.registers(operands)?;
                (Condition::Char(op, a, b), Some(general))
            }
        };
        let fallback = self.fallback(general)?;
        if let Target::Branch { yes, no } = target {
            self.frame.code.branch(condition, fallback, yes, no);
            return Ok(());
        }
        self.produce(target, fallback, |to| Instr::Flag { to, expected: true, condition })
    }
}
