//! Which registers and labels each instruction names.

use tenter_objects::Operation;

use crate::{Condition, Instr, Label, Operand, Reg};

impl Condition {
    pub fn is_partial(self) -> bool {
        matches!(
            self,
            Condition::SameUnlessObject(..)
                | Condition::Int32(..)
                | Condition::Number(..)
                | Condition::Number64(..)
                | Condition::UnsignedLess(..)
                | Condition::Char(..)
                | Condition::EqualTexts(..)
                | Condition::SameOrEqualTexts(..)
                | Condition::Equal(..)
                | Condition::IsText(..)
        )
    }

    fn reads(self, read: &mut dyn FnMut(usize)) {
        match self {
            Condition::Is(a, _) | Condition::HasShape(a, _) | Condition::HasClass(a, _) => {
                read(a.0.into())
            }
            Condition::IsText(_, a, _)
            | Condition::IsArray(a, _)
            | Condition::IsInt64(a)
            | Condition::IsNumber64(a) => read(a.0.into()),
            Condition::Number64(_, a, b) | Condition::UnsignedLess(a, b) => operands(a, b, read),
            Condition::Same(a, b)
            | Condition::Char(_, a, b)
            | Condition::EqualTexts(_, a, b)
            | Condition::Equal(_, a, b)
            | Condition::SameOrEqualTexts(_, a, b) => operands(a, Operand::Reg(b), read),
            Condition::SameUnlessObject(a, b)
            | Condition::Int32(_, a, b)
            | Condition::Number(_, a, b) => operands(a, b, read),
        }
    }
}

fn operands(a: Reg, b: Operand, read: &mut dyn FnMut(usize)) {
    read(a.0.into());
    if let Operand::Reg(b) = b {
        read(b.0.into());
    }
}

impl Instr {
    /// There must be as many operands as the operation takes.
    pub fn operate(operation: Operation, to: Reg, given: &[Reg]) -> Instr {
        let mut operands = [Reg(0); Operation::MAX_OPERANDS];
        operands[..operation.operands()].copy_from_slice(given);
        Instr::Operate { operation, to, operands }
    }

    /// Visits the number of each register that the instruction reads.
    pub(crate) fn reads(self, read: &mut dyn FnMut(usize)) {
        use Instr::*;
        let mut all = |regs: &[Reg]| regs.iter().for_each(|reg| read(reg.0.into()));
        match self {
            Move { from, .. }
            | SetGlobal { from, .. }
            | Convert { from, .. }
            | Return { from }
            | Throw { from } => all(&[from]),
            GetPart { pair: a, .. } | GetField { record: a, .. } | GetMember { record: a, .. } => {
                all(&[a])
            }
            Length { array: a, .. }
            | Pop { array: a, .. }
            | TextLength { text: a, .. }
            | ApplyPrimitive { list: a, .. } => all(&[a]),
            Advise { value, .. } | Reinstate { continuation: value } => all(&[value]),
            Operate { operation, operands, .. } => all(&operands[..operation.operands()]),
            PartOfSeveral { from: a, .. }
            | FetchNamed { hybrid: a, .. }
            | Border { hybrid: a, .. } => all(&[a]),
            Fetch { hybrid, key: b, .. } | PutNamed { hybrid, from: b, .. } => all(&[hybrid, b]),
            Put { hybrid, key, from, .. } => all(&[hybrid, key, from]),
            Elide { callee, list } => all(&[callee, list]),
            Captured { .. } | CapturedCell { .. } | Underflow => all(&[Reg(1)]),
            Logic { a, b, .. }
            | FixnumBitwise { a, b, .. }
            | CompareTexts { a, b, .. }
            | Pair { first: a, second: b, .. }
            | TailApply { callee: a, list: b } => all(&[a, b]),
            NewArray { length: a, fill: b, .. }
            | GetElement { array: a, index: b, .. }
            | GetCharacter { text: a, index: b, .. } => all(&[a, b]),
            SetPart { pair: a, from, .. }
            | Push { array: a, from }
            | SetField { record: a, from, .. }
            | SetCell { cell: a, from, .. }
            | SetMember { record: a, from, .. } => all(&[a, from]),
            PatchClosure { closure: a, from, .. } | Resume { continuation: a, from } => {
                all(&[a, from])
            }
            SetElement { array: a, index, from, .. }
            | SetCharacter { text: a, index, from, .. } => all(&[a, index, from]),
            Int32 { a, b, .. } | Bitwise { a, b, .. } | Number { a, b, .. } => operands(a, b, read),
            Number64 { a, b, .. } | Bitwise64 { a, b, .. } => operands(a, b, read),
            Unary64 { from, .. } => all(&[from]),
            Flag { condition, .. } | Branch { condition, .. } => condition.reads(read),
            New { first, count, .. }
            | NewGrowable { first, count, .. }
            | NewHybrid { first, count, .. }
            | Closure { first, count, .. }
            | Primitive { first, count, .. } => {
                (usize::from(first.0)..).take(count.into()).for_each(read);
            }
            Call { base, count, .. }
            | TailCall { base, count, .. }
            | CallValue { base, count }
            | CallOpen { base, count, .. }
            | TailCallValue { base, count }
            | Send { base, count, .. } => {
                (usize::from(base.0) + 1..).take(count.into()).for_each(read)
            }
            Immediate { .. }
            | Constant { .. }
            | GetGlobal { .. }
            | Jump { .. }
            | Loop
            | Capture { .. }
            | Caught { .. }
            | Unreachable => {}
        }
    }

    /// The register that the instruction writes, where a front end may choose any.
    pub fn result_mut(&mut self) -> Option<&mut Reg> {
        use Instr::*;
        match self {
            Move { to, .. } | Immediate { to, .. } | Constant { to, .. } | GetGlobal { to, .. } => {
                Some(to)
            }
            Int32 { to, .. }
            | Bitwise { to, .. }
            | FixnumBitwise { to, .. }
            | Number { to, .. }
            | Number64 { to, .. }
            | Bitwise64 { to, .. }
            | Unary64 { to, .. }
            | Logic { to, .. }
            | Convert { to, .. }
            | Flag { to, .. } => Some(to),
            Pair { to, .. }
            | GetPart { to, .. }
            | New { to, .. }
            | NewGrowable { to, .. }
            | GetField { to, .. }
            | GetMember { to, .. } => Some(to),
            NewArray { to, .. }
            | Length { to, .. }
            | GetElement { to, .. }
            | Pop { to, .. }
            | TextLength { to, .. }
            | GetCharacter { to, .. }
            | CompareTexts { to, .. }
            | Closure { to, .. } => Some(to),
            NewHybrid { to, .. }
            | Fetch { to, .. }
            | FetchNamed { to, .. }
            | Border { to, .. }
            | PartOfSeveral { to, .. } => Some(to),
            Captured { to, .. }
            | CapturedCell { to, .. }
            | Operate { to, .. }
            | Primitive { to, .. }
            | ApplyPrimitive { to, .. }
            | Caught { to }
            | Capture { to } => Some(to),
            _ => None,
        }
    }

    pub(crate) fn written(mut self) -> Option<Reg> {
        self.call_base().or(self.result_mut().copied())
    }

    /// For a call that returns, where the callee's frame starts.
    pub(crate) fn call_base(self) -> Option<Reg> {
        match self {
            Instr::Call { base, .. }
            | Instr::CallValue { base, .. }
            | Instr::CallOpen { base, .. }
            | Instr::Send { base, .. } => Some(base),
            _ => None,
        }
    }

    pub(crate) fn is_call(self) -> bool {
        self.call_base().is_some()
            || matches!(
                self,
                Instr::TailCall { .. } | Instr::TailCallValue { .. } | Instr::TailApply { .. }
            )
    }

    pub(crate) fn target_mut(&mut self) -> Option<&mut Label> {
        match self {
            Instr::Jump { target } | Instr::Branch { target, .. } => Some(target),
            _ => None,
        }
    }

    pub(crate) fn target(mut self) -> Option<Label> {
        self.target_mut().copied()
    }

    /// Whether the next instruction can follow.
    pub fn continues(self) -> bool {
        use Instr::*;
        !matches!(
            self,
            Jump { .. }
                | TailCall { .. }
                | TailCallValue { .. }
                | TailApply { .. }
                | Return { .. }
                | Resume { .. }
                | Unreachable
                | Underflow
        )
    }
}
