//! Operators: an instruction for the common operands where there is one, and else the primitive.

use tenter_heap::{Class, Kinds, Shape};
use tenter_objects::numbers::BOXED_NUMBER;
use tenter_vm::{
    Arith, Bitwise, Comparison, Condition, Convert, IndexKind, Instr, Label, Operand, Primitive,
    Reg,
};

use super::{Emitter, Source};
use crate::ast::Operator;
use crate::primitives::{self, text};
use crate::value::{CONTINUATION, CONTROL_FRAME, TEXT, TEXTS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// Any but `frame?`.
    Operator(Operator),
    /// `frame?`, where every frame that may come has this shape.
    IsFrame(Shape),
    /// `eqr`, where one operand is neither code nor a float or a large integer.
    Identical,
}

fn primitive(operator: Operator) -> Primitive {
    primitives::of_operator(operator).expect("only the tests of a value's sort have no primitive")
}

fn is_constant(source: Source) -> bool {
    !matches!(source, Source::In(_))
}

impl Emitter<'_, '_> {
    fn int_operand(&mut self, source: Source) -> Operand {
        let known = if let Source::Immediate(value) = source { value.as_int32() } else { None };
        self.operand(source, known.map(i64::from))
    }

    fn number_operand(&mut self, source: Source) -> Operand {
        let known = if let Source::Immediate(value) = source { value.as_fixnum() } else { None };
        self.operand(source, known)
    }

    fn operand(&mut self, source: Source, known: Option<i64>) -> Operand {
        let small = known.and_then(|number| number.try_into().ok());
        small.map_or_else(|| Operand::Reg(self.register(source)), Operand::Small)
    }

    /// For an operator that is no test.
    pub fn apply(&mut self, to: Reg, operator: Operator, operands: &[Source]) {
        use Operator::*;
        let ints = |this: &mut Self, op| {
            let (a, b) = (this.register(operands[0]), this.int_operand(operands[1]));
            Instr::Int32 { op, to, a, b }
        };
        let bits = |this: &mut Self, op| {
            let (a, b) = (this.register(operands[0]), this.int_operand(operands[1]));
            Instr::Bitwise { op, to, a, b }
        };
        let numbers = |this: &mut Self, op| {
            let (a, b) = (this.register(operands[0]), this.number_operand(operands[1]));
            Instr::Number { op, to, a, b }
        };
        let convert =
            |this: &mut Self, op| Instr::Convert { op, to, from: this.register(operands[0]) };
        let instr = match operator {
            NegateInt => {
                let a = self.register(operands[0]);
                Instr::Int32 { op: Arith::Multiply, to, a, b: Operand::Small(-1) }
            }
            AddInt => ints(self, Arith::Add),
            SubtractInt => ints(self, Arith::Subtract),
            MultiplyInt => ints(self, Arith::Multiply),
            DivideInt => ints(self, Arith::Quotient),
            RemainderInt => ints(self, Arith::Remainder),
            AndInt => bits(self, Bitwise::And),
            OrInt => bits(self, Bitwise::Or),
            XorInt => bits(self, Bitwise::Xor),
            ShiftLeftInt => bits(self, Bitwise::ShiftLeft),
            ShiftRightInt => bits(self, Bitwise::ShiftRight),
            AddNumber => numbers(self, Arith::Add),
            SubtractNumber => numbers(self, Arith::Subtract),
            MultiplyNumber => numbers(self, Arith::Multiply),
            DivideNumber => numbers(self, Arith::Divide),
            QuotientNumber => numbers(self, Arith::Quotient),
            RemainderNumber => numbers(self, Arith::Remainder),
            ModuloNumber => numbers(self, Arith::Modulo),
            SquareRoot => convert(self, Convert::SquareRoot),
            ToInt => convert(self, Convert::FixnumToInt32),
            ToInteger => convert(self, Convert::Int32ToFixnum),
            ToFloat => Instr::Convert { op: Convert::ToFloat, to, from: self.widened(operands[0]) },
            TextSize => {
                let text = self.register(operands[0]);
                Instr::TextLength { to, text, sort: TEXT, kind: IndexKind::Int32 }
            }
            TextAt => return self.text_at(to, operands, primitive(operator)),
            TextSlice if operands[2] == Source::int(1) => {
                let code = self.scratch();
                self.text_at(code, operands, text::SLICE_OF_ONE);
                return self.char_to_text(to, code);
            }
            CharToText => {
                let code = self.register(operands[0]);
                return self.char_to_text(to, code);
            }
            TextCompare => {
                let (a, b) = (self.register(operands[0]), self.register(operands[1]));
                Instr::CompareTexts { to, a, b, sort: TEXT }
            }
            _ => return self.call_into(to, primitive(operator), operands),
        };
        self.emit_or(instr, primitive(operator));
    }

    /// An integer in place of an int, and any other value as it is.
    fn widened(&mut self, value: Source) -> Reg {
        let (to, done) = (self.scratch(), self.body.label());
        self.copy(to, value);
        self.jump_if(Condition::Is(to, Kinds::INT32), false, done);
        self.emit(Instr::Convert { op: Convert::Int32ToFixnum, to, from: to });
        self.body.bind(done);
        to
    }

    fn text_at(&mut self, to: Reg, operands: &[Source], fault: Primitive) {
        let (text, index) = (self.register(operands[0]), self.register(operands[1]));
        let element = Instr::GetCharacter { to, text, index, sort: TEXT, kind: IndexKind::Int32 };
        // The instruction takes every operand for which the primitive would not fault.
        self.emit_or(element, fault);
        for op in [Convert::CharToFixnum, Convert::FixnumToInt32] {
            self.emit(Instr::Convert { op, to, from: to });
        }
    }

    fn char_to_text(&mut self, to: Reg, index: Reg) {
        let texts = self.library.single_characters();
        let array = self.register(texts);
        let shared = Instr::GetElement { to, array, index, shape: TEXTS, kind: IndexKind::Int32 };
        self.emit_or(shared, text::UNSHARED_CHARACTER);
    }

    /// The one condition that decides the test, if there is one, with its fallback.
    fn condition(
        &mut self,
        test: Test,
        operands: &[Source],
    ) -> Option<(Condition, Option<Primitive>)> {
        use Operator::*;
        let operator = match test {
            Test::Operator(Same | IsInteger) => return None,
            Test::Operator(operator) => operator,
            Test::IsFrame(shape) => {
                return Some((super::frames::is_frame(self.register(operands[0]), shape), None));
            }
            Test::Identical => return Some((self.identical(operands[0], operands[1]), None)),
        };
        let a = self.register(operands[0]);
        let ints = |this: &mut Self, op| Condition::Int32(op, a, this.int_operand(operands[1]));
        let numbers =
            |this: &mut Self, op| Condition::Number(op, a, this.number_operand(operands[1]));
        let condition = match operator {
            EqualInt => ints(self, Comparison::Equal),
            LessInt => ints(self, Comparison::Less),
            GreaterInt => ints(self, Comparison::Greater),
            LessOrEqualInt => ints(self, Comparison::LessOrEqual),
            GreaterOrEqualInt => ints(self, Comparison::GreaterOrEqual),
            EqualNumber => numbers(self, Comparison::Equal),
            LessNumber => numbers(self, Comparison::Less),
            LessOrEqualNumber => numbers(self, Comparison::LessOrEqual),
            IsNull => Condition::Is(a, Kinds::NIL),
            IsInt => Condition::Is(a, Kinds::INT32),
            IsFloat => Condition::Is(a, Kinds::FLOAT),
            IsText => Condition::HasShape(a, TEXT.shape()),
            IsContinuation => Condition::HasShape(a, CONTINUATION),
            IsControl => Condition::HasShape(a, CONTROL_FRAME),
            IsCode => Condition::HasClass(a, Class::Closure),
            other => unreachable!("`{}` is no such test", other.name()),
        };
        Some((condition, primitives::of_operator(operator)))
    }

    fn identical(&mut self, a: Source, b: Source) -> Condition {
        let (a, b) = if is_constant(a) { (b, a) } else { (a, b) };
        match b {
            Source::NULL => Condition::Is(self.register(a), Kinds::NIL),
            _ => Condition::Same(self.register(a), self.register(b)),
        }
    }

    fn emit_condition(&mut self, instr: Instr, fallback: Option<Primitive>) {
        match fallback {
            Some(fallback) => self.emit_or(instr, fallback),
            None => self.emit(instr),
        }
    }

    /// Jumps if the test's truth is `expected`.
    pub fn branch(&mut self, test: Test, operands: &[Source], expected: bool, target: Label) {
        if let Some((condition, fallback)) = self.condition(test, operands) {
            return self.emit_condition(Instr::Branch { expected, target, condition }, fallback);
        }
        let (a, done) = (self.register(operands[0]), self.body.label());
        let (if_true, if_false) = if expected { (target, done) } else { (done, target) };
        if test == Test::Operator(Operator::IsInteger) {
            self.jump_if(Condition::Is(a, Kinds::FIXNUM), true, if_true);
            self.jump_if(Condition::HasShape(a, BOXED_NUMBER), expected, target);
        } else {
            let (b, by_value) = (self.register(operands[1]), self.body.label());
            self.jump_if(Condition::Is(a, Kinds::FLOAT), true, by_value);
            self.jump_if(Condition::HasShape(a, BOXED_NUMBER), true, by_value);
            self.jump_if(Condition::Same(a, b), false, if_false);
            self.jump_if(Condition::HasClass(a, Class::Closure), false, if_true);
            self.emit(Instr::Jump { target: if_false });
            self.body.bind(by_value);
            let truth = self.call(primitive(Operator::Same), &[a, b].map(Source::In));
            self.jump_if(Condition::Is(truth, Kinds::FALSE), !expected, target);
        }
        self.body.bind(done);
    }

    /// Gives 0 or 1.
    pub fn flag(&mut self, to: Reg, test: Test, operands: &[Source]) {
        if let Some((condition, fallback)) = self.condition(test, operands) {
            self.emit_condition(Instr::Flag { to, expected: true, condition }, fallback);
            return self.emit(Instr::Convert { op: Convert::BooleanToInt32, to, from: to });
        }
        let (truth, done) = (self.register(Source::int(0)), self.body.label());
        self.branch(test, operands, false, done);
        self.copy(truth, Source::int(1));
        self.body.bind(done);
        self.copy(to, Source::In(truth));
    }
}
