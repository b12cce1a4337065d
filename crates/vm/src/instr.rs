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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CallStyle {
    /// Whether the last argument may be [several values](Instr::PartOfSeveral).
    pub spreads: bool,
    /// Whether the callee takes the caller's place, unless it is built in.
    pub is_tail: bool,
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
    /// Partial: the same, with a constant text.
    IsText(Sort, Reg, ConstantId),
    /// Partial: numbers by value, texts of this sort by content and all else as `Same`, but for two
    /// hybrids of which one has a meta.
    Equal(Sort, Reg, Reg),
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

    /// A hybrid with room for this many names, and the `count` registers from `first` as its elements.
    NewHybrid {
        to: Reg,
        first: Reg,
        count: u16,
        room: u8,
    },
    /// Partial: what [`Hybrid::fetch`](tenter_objects::shaped::Hybrid::fetch) takes. Here and below,
    /// the hook is a text or nil.
    Fetch {
        to: Reg,
        hybrid: Reg,
        key: Reg,
        hook: ConstantId,
    },
    /// Partial: the same, for a text from the program.
    FetchNamed {
        to: Reg,
        hybrid: Reg,
        name: ConstantId,
        hook: ConstantId,
    },
    /// Partial: what [`Hybrid::put`](tenter_objects::shaped::Hybrid::put) takes.
    Put {
        hybrid: Reg,
        key: Reg,
        from: Reg,
        hook: ConstantId,
    },
    /// Partial: the same, for a text from the program.
    PutNamed {
        hybrid: Reg,
        from: Reg,
        name: ConstantId,
        hook: ConstantId,
    },
    /// Partial: a hybrid without the hook.
    Border {
        to: Reg,
        hybrid: Reg,
        hook: ConstantId,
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
    /// Partial: the content of a captured cell of this shape.
    CapturedCell {
        to: Reg,
        index: u16,
        shape: Shape,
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
    /// As `CallValue`, but what is no closure goes to the language's
    /// [handler](crate::Runtime::set_call_handler). Even a tail call of this sort may return.
    CallOpen {
        base: Reg,
        count: u16,
        style: CallStyle,
    },
    /// A list of pairs stands for several values, [`Value::VOID`] for none, and any other value for
    /// itself. This gives the first of them, or a list of the others. Either may be nil.
    PartOfSeveral {
        side: Side,
        to: Reg,
        from: Reg,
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
