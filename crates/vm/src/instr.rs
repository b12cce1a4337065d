//! Core code: register-based procedures with tail calls.
//!
//! Register 0 is the frame's return word and is never named. Parameters start at register 1; a
//! closure is its own first parameter.
//!
//! An instruction marked *partial* handles only the common operands. For others it takes the
//! [`Fallback`](crate::Fallback) given when it was emitted, or faults if it has none.

use tenter_heap::{Class, Kinds, Shape, Value};
pub use tenter_jit::Slot as Reg;
use tenter_objects::Operation;
use tenter_objects::text::Sort;

use crate::{ConstantId, GlobalId, Name, PrimitiveId, ProcId};

/// A place in a procedure. In linked code it holds the position itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub(crate) u32);

/// A register, or a small integer of the kind that the instruction works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reg(Reg),
    Small(i16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arith {
    Add,
    Subtract,
    Multiply,
    /// On generic numbers, only where one is a float.
    Divide,
    /// Truncates.
    Quotient,
    /// Has the dividend's sign.
    Remainder,
    /// Has the divisor's sign.
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Keeps the sign.
    ShiftRight,
}

/// Two integers give an integer, which wraps, unless said otherwise. With a float, both are floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arith64 {
    Add,
    Subtract,
    Multiply,
    /// Always in floats.
    Divide,
    /// Always in floats.
    Power,
    /// Rounds down.
    FloorDivide,
    /// Has the divisor's sign.
    Modulo,
    /// Truncates.
    Quotient,
    /// Has the dividend's sign.
    Remainder,
}

/// A shift by 64 or more moves all bits out. One by a negative count goes the other way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise64 {
    And,
    Or,
    Xor,
    /// The other way, it fills with zeros.
    ShiftLeft,
    /// Fills with zeros.
    LogicalShiftRight,
    /// Keeps the sign.
    ArithmeticShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary64 {
    /// An integer wraps.
    Negate,
    /// Inverts the bits of an integer, or of a float that is exactly one.
    Not,
    ToFloat,
    /// From an integer, or a float that is exactly one.
    ToInteger,
    /// To an integer, if that fits.
    Floor,
    /// To an integer, if that fits.
    Ceiling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convert {
    CharToFixnum,
    FixnumToChar,
    /// From a fixnum or a float.
    ToFloat,
    /// From a fixnum, or a float that is exactly one.
    ToFixnum,
    /// Of a float that is not negative.
    SquareRoot,
    Int32ToFixnum,
    /// Wraps.
    FixnumToInt32,
    /// 1 for true, 0 for false.
    BooleanToInt32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    Fixnum,
    Int32,
}

/// What an interpreter tells the JIT about a value. It changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Traces should specialise on the value.
    Promote,
    /// The value names a guest loop or procedure that starts here.
    LoopHeader,
    /// The value is what reports call the loop header just before it.
    Name,
    /// The guest loop or procedure that the value names ends here.
    LoopEnd,
    /// Guest paths part here. The value does not matter.
    Split,
    /// Guest paths meet here. The value does not matter.
    Merge,
}

/// A fallback primitive of a partial condition gets its two operands and returns its truth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Is(Reg, Kinds),
    HasShape(Reg, Shape),
    HasClass(Reg, Class),
    /// An array of this shape, or an adaptive one that stands for such.
    IsArray(Reg, Shape),
    /// The same word: one object, or equal immediates.
    Same(Reg, Reg),
    /// Partial: as `Same`, if the first is not an object. A small operand is a 32-bit integer.
    SameUnlessObject(Reg, Operand),
    /// Partial: 32-bit integers.
    Int32(Comparison, Reg, Operand),
    /// Partial: fixnums and floats.
    Number(Comparison, Reg, Operand),
    /// Partial: 64-bit integers and floats. An integer beside a float is not rounded.
    Number64(Comparison, Reg, Operand),
    /// Partial: 64-bit integers, and floats that are exactly such.
    UnsignedLess(Reg, Operand),
    /// A fixnum, or a big integer that fits 64 bits. The latter has no identity for `Same` to see.
    IsInt64(Reg),
    /// A 64-bit integer or a float.
    IsNumber64(Reg),
    /// Partial: characters.
    Char(Comparison, Reg, Reg),
    /// Partial: two texts of this sort, where the lengths, first characters or digests decide.
    EqualTexts(Sort, Reg, Reg),
    /// Partial: as `EqualTexts` for two different texts of this sort, and otherwise as `Same`.
    SameOrEqualTexts(Sort, Reg, Reg),
}

/// A fallback primitive gets the operands in the order in which they are listed here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instr {
    Move {
        to: Reg,
        from: Reg,
    },
    /// The value must not be a pointer.
    Immediate {
        to: Reg,
        value: Value,
    },
    Constant {
        to: Reg,
        constant: ConstantId,
    },
    /// Faults if the global is unset.
    GetGlobal {
        to: Reg,
        global: GlobalId,
    },
    /// The value must not be [`Value::UNSET`].
    SetGlobal {
        global: GlobalId,
        from: Reg,
    },

    /// Partial: wrapping arithmetic on 32-bit integers. Division needs a divisor other than 0 and -1.
    Int32 {
        op: Arith,
        to: Reg,
        a: Reg,
        b: Operand,
    },
    /// Partial: 32-bit integers. Shifts take their count modulo 32.
    Bitwise {
        op: Bitwise,
        to: Reg,
        a: Reg,
        b: Operand,
    },
    /// Partial: fixnums, and a shift's count below their width. Bits shifted past that are lost.
    FixnumBitwise {
        op: Bitwise,
        to: Reg,
        a: Reg,
        b: Reg,
    },
    /// Partial: fixnums without overflow, and floats. A fixnum beside a float is converted.
    Number {
        op: Arith,
        to: Reg,
        a: Reg,
        b: Operand,
    },
    /// Partial: 64-bit integers and floats, unless it would divide an integer by the integer 0.
    Number64 {
        op: Arith64,
        to: Reg,
        a: Reg,
        b: Operand,
    },
    /// Partial: 64-bit integers, and floats that are exactly such.
    Bitwise64 {
        op: Bitwise64,
        to: Reg,
        a: Reg,
        b: Operand,
    },
    /// Partial: a 64-bit integer or a float.
    Unary64 {
        op: Unary64,
        to: Reg,
        from: Reg,
    },
    /// Partial: two booleans.
    Logic {
        op: Logic,
        to: Reg,
        a: Reg,
        b: Reg,
    },
    /// Partial.
    Convert {
        op: Convert,
        to: Reg,
        from: Reg,
    },
    /// Whether the condition's truth is `expected`.
    Flag {
        to: Reg,
        expected: bool,
        condition: Condition,
    },

    Jump {
        target: Label,
    },
    /// Jumps if the condition's truth is `expected`.
    Branch {
        expected: bool,
        target: Label,
        condition: Condition,
    },
    /// Does nothing, but every cycle must pass one.
    Loop,

    Pair {
        to: Reg,
        first: Reg,
        second: Reg,
    },
    /// Partial.
    GetPart {
        side: Side,
        to: Reg,
        pair: Reg,
    },
    /// Partial.
    SetPart {
        side: Side,
        pair: Reg,
        from: Reg,
    },
    /// A record or array of the `count` registers from `first`.
    New {
        to: Reg,
        shape: Shape,
        first: Reg,
        count: u16,
    },
    /// Partial: a record of this shape.
    GetField {
        to: Reg,
        record: Reg,
        shape: Shape,
        index: u16,
    },
    /// Partial: a record of this shape.
    SetField {
        record: Reg,
        from: Reg,
        shape: Shape,
        index: u16,
    },
    /// Partial: sets the one field of a [cell](crate::Runtime::add_cell_type), which `GetField` reads.
    SetCell {
        cell: Reg,
        from: Reg,
        shape: Shape,
    },
    /// The field of this name, in whatever record it is.
    GetMember {
        to: Reg,
        record: Reg,
        name: Name,
    },
    SetMember {
        record: Reg,
        from: Reg,
        name: Name,
    },
    /// Partial: a length that is not negative. The array can grow if the shape is
    /// [`GROWABLE`](tenter_objects::arrays::GROWABLE).
    NewArray {
        to: Reg,
        length: Reg,
        fill: Reg,
        shape: Shape,
        kind: IndexKind,
        /// Whether a long one of fixed length may be adaptive.
        may_adapt: bool,
    },
    /// Partial: an array or bytes of this shape, or an adaptive array that stands for such.
    Length {
        to: Reg,
        array: Reg,
        shape: Shape,
        kind: IndexKind,
    },
    /// Partial: an index in bounds. Bytes are integers of the index's kind.
    GetElement {
        to: Reg,
        array: Reg,
        index: Reg,
        shape: Shape,
        kind: IndexKind,
    },
    /// Partial: as `GetElement`.
    SetElement {
        array: Reg,
        index: Reg,
        from: Reg,
        shape: Shape,
        kind: IndexKind,
    },
    /// A growable array of the `count` registers from `first`.
    NewGrowable {
        to: Reg,
        first: Reg,
        count: u16,
    },
    /// Partial: a growable array.
    Push {
        array: Reg,
        from: Reg,
    },
    /// Partial: a growable array that is not empty.
    Pop {
        to: Reg,
        array: Reg,
    },

    /// Partial: a text of this sort.
    TextLength {
        to: Reg,
        text: Reg,
        sort: Sort,
        kind: IndexKind,
    },
    /// Partial: an index in bounds. A byte string too gives a character.
    GetCharacter {
        to: Reg,
        text: Reg,
        index: Reg,
        sort: Sort,
        kind: IndexKind,
    },
    /// Partial: a mutable text that has no cached digest, and storage of its own that is wide enough.
    SetCharacter {
        text: Reg,
        index: Reg,
        from: Reg,
        kind: IndexKind,
    },
    /// Partial: two texts of this sort, which is not mutable, where one has at most one character or
    /// the first ones differ. Gives their order as a 32-bit -1, 0 or 1.
    CompareTexts {
        to: Reg,
        a: Reg,
        b: Reg,
        sort: Sort,
    },

    /// Partial: an operation on a table, a shaped object or a cursor. Operands that it does not
    /// take are not read.
    Operate {
        operation: Operation,
        to: Reg,
        operands: [Reg; Operation::MAX_OPERANDS],
    },

    /// Captures as many registers from `first` as the procedure's signature says.
    Closure {
        to: Reg,
        procedure: ProcId,
        first: Reg,
        count: u16,
    },
    Captured {
        to: Reg,
        index: u16,
    },
    /// Partial: completes a closure of `procedure` that has not been called yet.
    PatchClosure {
        closure: Reg,
        from: Reg,
        procedure: ProcId,
        index: u16,
    },

    /// The `count` arguments follow `base`, and the result arrives in `base`. No register above
    /// `base` survives. The other calls use registers in the same way.
    Call {
        base: Reg,
        count: u16,
        procedure: ProcId,
    },
    TailCall {
        base: Reg,
        count: u16,
        procedure: ProcId,
    },
    /// Calls a closure, which is the first of the `count` arguments.
    CallValue {
        base: Reg,
        count: u16,
    },
    TailCallValue {
        base: Reg,
        count: u16,
    },
    /// Tail-calls a closure on the elements of a list.
    TailApply {
        callee: Reg,
        list: Reg,
    },
    /// Calls the method of the first argument. If only a delegate has it, that takes its place.
    Send {
        base: Reg,
        count: u16,
        name: Name,
    },
    Return {
        from: Reg,
    },
    Primitive {
        to: Reg,
        primitive: PrimitiveId,
        first: Reg,
        count: u16,
    },
    /// Calls a primitive on the elements of a list, and checks their number.
    ApplyPrimitive {
        to: Reg,
        primitive: PrimitiveId,
        list: Reg,
    },

    Advise {
        advice: Advice,
        value: Reg,
    },
    /// Promises that this procedure has no effect, and that its result depends only on the
    /// identity of `callee` and of the elements of `list`.
    Elide {
        callee: Reg,
        list: Reg,
    },

    /// The continuation that this procedure will return to. It can be resumed any number of times.
    Capture {
        to: Reg,
    },
    /// Drops the stack and returns `from` to a continuation. Nil is the one that ends the run.
    Resume {
        continuation: Reg,
        from: Reg,
    },
    /// Drops the callers, so that this procedure will return to a continuation, or to nil.
    Reinstate {
        continuation: Reg,
    },
    /// Takes the value to the innermost [handler](crate::Builder::protect), of this instruction or of a
    /// call in progress. If there is none, the next instruction follows.
    Throw {
        from: Reg,
    },
    /// Starts a handler, and gives what was thrown.
    Caught {
        to: Reg,
    },
    /// Faults. It ends a path that cannot go on, such as one after a primitive that always fails.
    Unreachable,
    /// The VM's own: the return point of the stack's bottom frame.
    Underflow,
}

const _: () = assert!(size_of::<Instr>() == 16);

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
        )
    }

    fn reads(self, read: &mut dyn FnMut(usize)) {
        match self {
            Condition::Is(a, _) | Condition::HasShape(a, _) | Condition::HasClass(a, _) => {
                read(a.0.into())
            }
            Condition::IsArray(a, _) | Condition::IsInt64(a) | Condition::IsNumber64(a) => {
                read(a.0.into())
            }
            Condition::Number64(_, a, b) | Condition::UnsignedLess(a, b) => operands(a, b, read),
            Condition::Same(a, b)
            | Condition::Char(_, a, b)
            | Condition::EqualTexts(_, a, b)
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
            Elide { callee, list } => all(&[callee, list]),
            Captured { .. } | Underflow => all(&[Reg(1)]),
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
            | Closure { first, count, .. }
            | Primitive { first, count, .. } => {
                (usize::from(first.0)..).take(count.into()).for_each(read);
            }
            Call { base, count, .. }
            | TailCall { base, count, .. }
            | CallValue { base, count }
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
            Captured { to, .. }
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
            Instr::Call { base, .. } | Instr::CallValue { base, .. } | Instr::Send { base, .. } => {
                Some(base)
            }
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
