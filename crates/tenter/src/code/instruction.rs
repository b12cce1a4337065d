//! The public instructions. They stay as they are when the VM's own change.

use super::{Label, Procedure, RecordType, Register};
use crate::Value;

/// On two integers it gives an integer, and overflow is a fault. With a float it gives a float.
/// Its integers have 61 bits; [`Operator64`] takes all 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, always in floats.
    Divide,
    /// On integers only, truncated. A zero divisor is a fault.
    Quotient,
    /// What `Quotient` leaves.
    Remainder,
    /// On the bits of integers, in two's complement, as are those below.
    And,
    /// Inclusive or.
    Or,
    /// Exclusive or. With -1 it inverts each bit.
    Xor,
    /// By a count from 0 to 60. Bits that leave the 61 are lost, which is no fault.
    ShiftLeft,
    /// By a count from 0 to 60. It keeps the sign.
    ShiftRight,
}

/// On two integers it gives an integer, which wraps at 64 bits. With a float it gives a float.
/// Dividing an integer by the integer 0 is a fault, except for `Divide`.
///
/// The operators on bits also take a float that is exactly an integer. A shift by 64 or more moves
/// all bits out, and one by a negative count goes the other way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator64 {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, always in floats.
    Divide,
    /// Always in floats.
    Power,
    /// Division, rounded down.
    FloorDivide,
    /// What `FloorDivide` leaves. It has the divisor's sign.
    Modulo,
    /// Division, rounded towards zero.
    Quotient,
    /// What `Quotient` leaves. It has the dividend's sign.
    Remainder,
    /// On bits, in two's complement, as are those below.
    And,
    /// Inclusive or.
    Or,
    /// Exclusive or.
    Xor,
    /// Fills with zeros, whichever way it goes.
    ShiftLeft,
    /// Fills with zeros.
    LogicalShiftRight,
    /// Keeps the sign.
    ArithmeticShiftRight,
}

/// On a 64-bit integer or a float. It is a fault if an integer is needed and none is equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnaryOperator64 {
    /// `-`. The least integer stays as it is.
    Negate,
    /// Inverts each bit of an integer.
    Not,
    /// The nearest float.
    ToFloat,
    /// The integer that is equal.
    ToInteger,
    /// The integer that is equal, or else the next below.
    Floor,
    /// The integer that is equal, or else the next above.
    Ceiling,
}

/// Of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comparison {
    /// `=`
    Equal,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
}

/// A kind of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Kind {
    Null,
    Boolean,
    /// One that fits 61 bits.
    Integer,
    Float,
    Text,
    Array,
    Closure,
    Record(RecordType),
    Table,
    Object,
    /// Any integer.
    Integer64,
    /// Any integer or a float.
    Number,
}

/// What a jump or a test asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// Anything but false and null.
    True(Register),
    /// A value of this kind.
    Is(Register, Kind),
    /// The very same object, or equal 61-bit integers, booleans or nulls. For other numbers, use
    /// `Compare64`, and for texts `EqualTexts`.
    Same(Register, Register),
    /// A comparison of 61-bit integers and floats.
    Compare(Register, Comparison, Register),
    /// Two texts with the same characters.
    EqualTexts(Register, Register),
    /// A comparison of any numbers. It is exact: an integer beside a float is not rounded.
    Compare64(Register, Comparison, Register),
    /// `<` on the 64 bits of two integers, read without a sign. A float must be exactly an integer.
    UnsignedLess(Register, Register),
}

/// The key of an object's property.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// This text, as in `point.x`. Objects that got the same names in the same order share a hidden
    /// class, so compiled code needs no lookup.
    Named(String),
    /// Any value, as in `point[key]`. A new one goes to a hash table in the object.
    Computed(Register),
}

/// What a call runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Callee {
    /// One that is no closure.
    Procedure(Procedure),
    /// The closure in this register.
    Closure(Register),
    /// What has been given this name by [`Engine::register`](crate::Engine::register).
    Host(String),
}

/// `to` is the register that gets the result. Indices count from 0 and are checked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Instruction {
    /// The value is made once, when the module is loaded.
    Constant {
        to: Register,
        value: Value,
    },
    Copy {
        to: Register,
        from: Register,
    },
    /// Globals are shared by all modules of an engine. Reading one that is unset is a fault.
    GetGlobal {
        to: Register,
        name: String,
    },
    SetGlobal {
        name: String,
        from: Register,
    },
    Arithmetic {
        to: Register,
        operator: Operator,
        left: Register,
        right: Register,
    },
    /// Gives a boolean.
    Test {
        to: Register,
        condition: Condition,
    },
    Label(Label),
    Jump(Label),
    JumpIf(Condition, Label),
    JumpUnless(Condition, Label),
    NewArray {
        to: Register,
        length: Register,
        fill: Register,
    },
    Length {
        to: Register,
        array: Register,
    },
    GetElement {
        to: Register,
        array: Register,
        index: Register,
    },
    SetElement {
        array: Register,
        index: Register,
        from: Register,
    },
    NewRecord {
        to: Register,
        of: RecordType,
        fields: Vec<Register>,
    },
    GetField {
        to: Register,
        record: Register,
        of: RecordType,
        index: u16,
    },
    SetField {
        record: Register,
        of: RecordType,
        index: u16,
        from: Register,
    },
    /// Copies the captured values. To share a variable, capture a record that holds it.
    NewClosure {
        to: Register,
        procedure: Procedure,
        captured: Vec<Register>,
    },
    /// One of the running closure's values.
    Captured {
        to: Register,
        index: u16,
    },
    Call {
        to: Register,
        callee: Callee,
        arguments: Vec<Register>,
    },
    /// A call in place of a return, which takes no stack.
    TailCall {
        callee: Callee,
        arguments: Vec<Register>,
    },
    Return(Register),
    /// A fault whose message is these values: text as it is, and others as they are shown.
    Fail(Vec<Register>),
    /// In characters, which are Unicode scalar values. A text never changes.
    TextLength {
        to: Register,
        text: Register,
    },
    /// Gives the character's code, as an integer.
    GetCharacter {
        to: Register,
        text: Register,
        index: Register,
    },
    /// The text of the one character that has this code.
    CharacterToText {
        to: Register,
        code: Register,
    },
    /// An integer in decimal, or a float in the fewest digits that read back as it: `1.0`, `1e16`.
    NumberToText {
        to: Register,
        number: Register,
    },
    /// Adding to the last result again and again takes linear time.
    Concatenate {
        to: Register,
        left: Register,
        right: Register,
    },
    /// The characters from `start` up to, but without, `end`.
    SliceText {
        to: Register,
        text: Register,
        start: Register,
        end: Register,
    },
    /// The first index from `start` on at which `pattern` occurs, or else null.
    FindText {
        to: Register,
        text: Register,
        pattern: Register,
        start: Register,
    },
    /// Gives -1, 0 or 1 as `left` comes before, with or after `right`, by the characters' codes.
    CompareTexts {
        to: Register,
        left: Register,
        right: Register,
    },
    /// A hash table, in the order of insertion. Any value can be a key. Texts go by their
    /// characters, numbers by their kind and value, and all else by identity.
    NewTable {
        to: Register,
    },
    /// The number of its entries.
    TableLength {
        to: Register,
        table: Register,
    },
    /// Gives `default` if the key is absent.
    GetEntry {
        to: Register,
        table: Register,
        key: Register,
        default: Register,
    },
    SetEntry {
        table: Register,
        key: Register,
        from: Register,
    },
    /// Gives whether the key was there.
    RemoveEntry {
        to: Register,
        table: Register,
        key: Register,
    },
    /// An object with no properties. `room` is how many it is likely to get, and affects only speed.
    NewObject {
        to: Register,
        prototype: Register,
        room: u8,
    },
    /// Looks in the object and then along its prototypes, as long as those are objects.
    GetProperty {
        to: Register,
        object: Register,
        property: Property,
        default: Register,
    },
    /// Sets it in the object itself.
    SetProperty {
        object: Register,
        property: Property,
        from: Register,
    },
    /// Gives whether the object itself had it.
    RemoveProperty {
        to: Register,
        object: Register,
        property: Property,
    },
    GetPrototype {
        to: Register,
        object: Register,
    },
    SetPrototype {
        object: Register,
        from: Register,
    },
    /// Starts a walk over a table's entries or an object's own properties, which may change meanwhile.
    NewCursor {
        to: Register,
        over: Register,
    },
    /// Moves to the next entry, and gives whether there is one.
    Advance {
        to: Register,
        cursor: Register,
    },
    CursorKey {
        to: Register,
        cursor: Register,
    },
    CursorValue {
        to: Register,
        cursor: Register,
    },
    /// Compiled code keeps the integers in machine registers. Storing one that needs more than 61
    /// bits allocates.
    Arithmetic64 {
        to: Register,
        operator: Operator64,
        left: Register,
        right: Register,
    },
    Unary64 {
        to: Register,
        operator: UnaryOperator64,
        from: Register,
    },
}

impl Property {
    fn register(&self) -> Option<Register> {
        if let Property::Computed(key) = self { Some(*key) } else { None }
    }
}

impl Condition {
    fn registers(self) -> Vec<Register> {
        match self {
            Condition::True(a) | Condition::Is(a, _) => vec![a],
            Condition::Compare64(a, _, b) | Condition::UnsignedLess(a, b) => vec![a, b],
            Condition::Same(a, b) | Condition::Compare(a, _, b) | Condition::EqualTexts(a, b) => {
                vec![a, b]
            }
        }
    }
}

impl Instruction {
    pub(super) fn highest_register(&self) -> Option<Register> {
        use Instruction::*;
        let with = |first: &[Register], rest: &[Register]| first.iter().chain(rest).max().copied();
        let called =
            |callee: &Callee| if let Callee::Closure(it) = callee { Some(*it) } else { None };
        match self {
            Label(_) | Jump(_) => None,
            Constant { to: a, .. }
            | GetGlobal { to: a, .. }
            | SetGlobal { from: a, .. }
            | Captured { to: a, .. }
            | NewTable { to: a }
            | Return(a) => Some(*a),
            Copy { to: a, from: b }
            | Unary64 { to: a, from: b, .. }
            | Length { to: a, array: b }
            | TextLength { to: a, text: b }
            | CharacterToText { to: a, code: b }
            | NumberToText { to: a, number: b }
            | TableLength { to: a, table: b }
            | NewObject { to: a, prototype: b, .. }
            | GetPrototype { to: a, object: b }
            | SetPrototype { object: a, from: b }
            | NewCursor { to: a, over: b }
            | Advance { to: a, cursor: b }
            | CursorKey { to: a, cursor: b }
            | CursorValue { to: a, cursor: b }
            | GetField { to: a, record: b, .. }
            | SetField { record: a, from: b, .. } => Some(*a.max(b)),
            Arithmetic { to: a, left: b, right: c, .. }
            | Arithmetic64 { to: a, left: b, right: c, .. }
            | NewArray { to: a, length: b, fill: c }
            | GetElement { to: a, array: b, index: c }
            | GetCharacter { to: a, text: b, index: c }
            | Concatenate { to: a, left: b, right: c }
            | CompareTexts { to: a, left: b, right: c }
            | SetEntry { table: a, key: b, from: c }
            | RemoveEntry { to: a, table: b, key: c }
            | SetElement { array: a, index: b, from: c } => Some(*a.max(b).max(c)),
            SliceText { to: a, text: b, start: c, end: d }
            | GetEntry { to: a, table: b, key: c, default: d }
            | FindText { to: a, text: b, pattern: c, start: d } => Some(*a.max(b).max(c).max(d)),
            GetProperty { to, object, property, default } => {
                with(&[*to, *object, *default], property.register().as_slice())
            }
            SetProperty { object, property, from: a }
            | RemoveProperty { to: a, object, property } => {
                with(&[*a, *object], property.register().as_slice())
            }
            Test { to, condition } => with(&[*to], &condition.registers()),
            JumpIf(condition, _) | JumpUnless(condition, _) => with(&[], &condition.registers()),
            NewRecord { to, fields: rest, .. } | NewClosure { to, captured: rest, .. } => {
                with(&[*to], rest)
            }
            Call { to, callee, arguments } => with(&[*to], arguments).max(called(callee)),
            TailCall { callee, arguments } => with(&[], arguments).max(called(callee)),
            Fail(parts) => with(&[], parts),
        }
    }
}
