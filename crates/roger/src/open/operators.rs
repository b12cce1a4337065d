//! What open Roger can compute. `docs/primitives.md` says what each operator does.

use std::ops::RangeInclusive;

use tenter_heap::{Class, Kinds};
use tenter_objects::Operation::{self, *};
use tenter_objects::arrays::GROWABLE;
use tenter_objects::shaped::{Origin, Shaped};
use tenter_objects::tables::{Sameness, Table};
use tenter_objects::text::Sort;
use tenter_vm::{
    Advice, Arith64, Bitwise64, Comparison, Condition, Convert, IndexKind, Instr, Operand,
    Primitive, Reg, Side, Unary64,
};

use super::emit::FALSY;
use super::primitives::{complaints, data, numbers, system, text};
use General::{Complaint, Completion, Total};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Value,
    /// True or false.
    Truth,
    Nothing,
    /// It does not come back.
    Never,
}

pub struct Operator {
    pub name: &'static str,
    pub gives: Gives,
    /// `None` for any number.
    operands: Option<usize>,
    /// Whether a small integer as its second operand needs no register.
    pub(super) takes_small: bool,
    pub(super) how: How,
}

/// One use of an operator.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub to: Reg,
    pub regs: [Reg; 3],
    pub second: Operand,
    /// Whether the second operand is a literal text.
    pub is_named: bool,
    pub sort: Sort,
}

#[derive(Clone, Copy)]
pub(super) enum How {
    Instr(fn(Site) -> Instr, General),
    /// An instruction whose result is then converted.
    Converted(fn(Site) -> Instr, General, Convert),
    Test(fn(Site) -> Condition, General),
    /// From its result's register, its first operand's, and the number of those.
    Row(fn(Reg, Reg, u16) -> Instr),
    NewObject,
    Helper(Primitive),
    /// A primitive that is first given the sort of the language's texts.
    TextMaker(Primitive),
}

/// What happens to the operands that an instruction does not take.
#[derive(Clone, Copy)]
pub(super) enum General {
    /// There are none.
    Total,
    /// They are wrong, and this faults. A language can do something else.
    Complaint(Primitive),
    /// This deals with them.
    Completion(Primitive),
}

impl General {
    pub fn primitive(self) -> Option<Primitive> {
        if let Complaint(primitive) | Completion(primitive) = self { Some(primitive) } else { None }
    }
}

impl Operator {
    pub fn all() -> impl Iterator<Item = &'static Operator> {
        [VALUES, NUMBERS, TEXTS, COLLECTIONS, CONTROL, OUTSIDE].into_iter().flatten()
    }

    pub fn named(name: &str) -> Option<&'static Operator> {
        Operator::all().find(|operator| operator.name == name)
    }

    pub fn arity(&self) -> RangeInclusive<usize> {
        self.operands.map_or(0..=usize::MAX, |count| count..=count)
    }

    /// Whether a line with it can have an `otherwise`.
    pub fn is_partial(&self) -> bool {
        matches!(
            self.how,
            How::Instr(_, Complaint(_))
                | How::Converted(_, Complaint(_), _)
                | How::Test(_, Complaint(_))
        )
    }

    pub(super) fn is_test(&self) -> bool {
        matches!(self.how, How::Test(..))
    }

    const fn new(name: &'static str, operands: usize, how: How) -> Operator {
        let gives = if let How::Test(..) = how { Gives::Truth } else { Gives::Value };
        Operator { name, gives, operands: Some(operands), takes_small: false, how }
    }

    const fn giving(self, gives: Gives) -> Operator {
        Operator { gives, ..self }
    }

    const fn with_small(self) -> Operator {
        Operator { takes_small: true, ..self }
    }
}

const fn instr(
    name: &'static str,
    operands: usize,
    make: fn(Site) -> Instr,
    general: General,
) -> Operator {
    Operator::new(name, operands, How::Instr(make, general))
}

const fn is(name: &'static str, test: fn(Site) -> Condition) -> Operator {
    Operator::new(name, 1, How::Test(test, Total))
}

const fn helper(primitive: Primitive) -> Operator {
    Operator::new(primitive.name, primitive.least_arguments as usize, How::Helper(primitive))
}

const fn text_maker(primitive: Primitive) -> Operator {
    Operator::new(primitive.name, primitive.least_arguments as usize - 1, How::TextMaker(primitive))
}

const KIND: IndexKind = IndexKind::Fixnum;

macro_rules! binary {
    ($name:literal, $instr:ident, $op:expr, $complaint:ident) => {
        instr(
            $name,
            2,
            |it| Instr::$instr { op: $op, to: it.to, a: it.regs[0], b: it.second },
            Complaint(complaints::$complaint),
        )
        .with_small()
    };
}

macro_rules! unary {
    ($name:literal, $op:ident) => {
        instr(
            $name,
            1,
            |it| Instr::Unary64 { op: Unary64::$op, to: it.to, from: it.regs[0] },
            Complaint(complaints::INTEGERS),
        )
    };
}

macro_rules! comparison {
    ($name:literal, $op:ident) => {
        Operator::new(
            $name,
            2,
            How::Test(
                |it| Condition::Number64(Comparison::$op, it.regs[0], it.second),
                Complaint(complaints::NUMBERS),
            ),
        )
        .with_small()
    };
}

macro_rules! operation {
    ($name:literal, $operands:literal, $operation:expr, $complaint:ident) => {
        instr($name, $operands, |it| operate($operation, it), Complaint(complaints::$complaint))
    };
}

fn operate(operation: Operation, site: Site) -> Instr {
    Instr::operate(operation, site.to, &site.regs[..operation.operands()])
}

static VALUES: &[Operator] = &[
    is("not", |it| Condition::Is(it.regs[0], FALSY)),
    is("is-null", |it| Condition::Is(it.regs[0], Kinds::NIL)),
    is("is-boolean", |it| Condition::Is(it.regs[0], Kinds::BOOLEAN)),
    is("is-integer", |it| Condition::IsInt64(it.regs[0])),
    is("is-float", |it| Condition::Is(it.regs[0], Kinds::FLOAT)),
    is("is-number", |it| Condition::IsNumber64(it.regs[0])),
    is("is-text", |it| Condition::HasShape(it.regs[0], it.sort.shape())),
    is("is-array", |it| Condition::HasShape(it.regs[0], GROWABLE)),
    is("is-table", |it| Condition::HasShape(it.regs[0], Table::SHAPE)),
    is("is-object", |it| Condition::HasShape(it.regs[0], Shaped::SHAPE)),
    is("is-pair", |it| Condition::Is(it.regs[0], Kinds::PAIR)),
    is("is-function", |it| Condition::HasClass(it.regs[0], Class::Closure)),
    Operator::new("identical", 2, How::Test(|it| Condition::Same(it.regs[0], it.regs[1]), Total)),
    Operator::new(
        "alike",
        2,
        How::Test(
            |it| Condition::SameOrEqualTexts(it.sort, it.regs[0], it.regs[1]),
            Completion(text::EQUAL),
        ),
    ),
    instr("promote", 1, |it| Instr::Advise { advice: Advice::Promote, value: it.regs[0] }, Total)
        .giving(Gives::Nothing),
    instr("elide", 2, |it| Instr::Elide { callee: it.regs[0], list: it.regs[1] }, Total)
        .giving(Gives::Nothing),
    helper(data::IDENTITY_NUMBER),
    helper(data::WEAK_REFERENCE),
    helper(data::WEAK_TARGET),
    helper(data::COLLECT_GARBAGE).giving(Gives::Nothing),
    text_maker(text::DESCRIBE),
];

static NUMBERS: &[Operator] = &[
    binary!("add", Number64, Arith64::Add, NUMBERS),
    binary!("subtract", Number64, Arith64::Subtract, NUMBERS),
    binary!("multiply", Number64, Arith64::Multiply, NUMBERS),
    binary!("divide", Number64, Arith64::Divide, NUMBERS),
    binary!("power", Number64, Arith64::Power, NUMBERS),
    binary!("floor-divide", Number64, Arith64::FloorDivide, NUMBERS),
    binary!("modulo", Number64, Arith64::Modulo, NUMBERS),
    binary!("quotient", Number64, Arith64::Quotient, NUMBERS),
    binary!("remainder", Number64, Arith64::Remainder, NUMBERS),
    binary!("bit-and", Bitwise64, Bitwise64::And, INTEGERS),
    binary!("bit-or", Bitwise64, Bitwise64::Or, INTEGERS),
    binary!("bit-xor", Bitwise64, Bitwise64::Xor, INTEGERS),
    binary!("shift-left", Bitwise64, Bitwise64::ShiftLeft, INTEGERS),
    binary!("shift-right", Bitwise64, Bitwise64::LogicalShiftRight, INTEGERS),
    binary!("shift-right-signed", Bitwise64, Bitwise64::ArithmeticShiftRight, INTEGERS),
    unary!("negate", Negate),
    unary!("bit-not", Not),
    unary!("to-float", ToFloat),
    unary!("to-integer", ToInteger),
    unary!("floor", Floor),
    unary!("ceiling", Ceiling),
    comparison!("equal-numbers", Equal),
    comparison!("less", Less),
    comparison!("less-or-equal", LessOrEqual),
    comparison!("greater", Greater),
    comparison!("greater-or-equal", GreaterOrEqual),
    Operator::new(
        "unsigned-less",
        2,
        How::Test(
            |it| Condition::UnsignedLess(it.regs[0], it.second),
            Complaint(complaints::INTEGERS),
        ),
    )
    .with_small(),
    instr(
        "sqrt",
        1,
        |it| Instr::Convert { op: Convert::SquareRoot, to: it.to, from: it.regs[0] },
        Completion(numbers::SQRT),
    ),
    helper(numbers::SIN),
    helper(numbers::COS),
    helper(numbers::TAN),
    helper(numbers::ASIN),
    helper(numbers::ACOS),
    helper(numbers::ATAN2),
    helper(numbers::EXP),
    helper(numbers::LOG),
    helper(numbers::LOG2),
    helper(numbers::LOG10),
    helper(numbers::RANDOM_FLOAT),
    helper(numbers::RANDOM_INTEGER),
    helper(numbers::SEED_RANDOM).giving(Gives::Nothing),
];

static TEXTS: &[Operator] = &[
    instr(
        "text-length",
        1,
        |it| Instr::TextLength { to: it.to, text: it.regs[0], sort: it.sort, kind: KIND },
        Complaint(complaints::TEXT),
    ),
    Operator::new(
        "text-at",
        2,
        How::Converted(
            |Site { to, regs: [text, index, _], sort, .. }| Instr::GetCharacter {
                to,
                text,
                index,
                sort,
                kind: KIND,
            },
            Complaint(complaints::TEXT),
            Convert::CharToFixnum,
        ),
    ),
    Operator::new(
        "compare-texts",
        2,
        How::Converted(
            |Site { to, regs: [a, b, _], sort, .. }| Instr::CompareTexts { to, a, b, sort },
            Completion(text::COMPARE),
            Convert::Int32ToFixnum,
        ),
    ),
    helper(text::JOIN),
    helper(text::JOIN_ALL),
    helper(text::SLICE),
    helper(text::FIND),
    helper(text::INTERN),
    text_maker(text::OF_CHARACTER),
    text_maker(numbers::TO_TEXT),
    text_maker(numbers::FORMAT_FLOAT),
    text_maker(numbers::FORMAT_INTEGER),
    helper(numbers::PARSE_FLOAT),
    helper(numbers::PARSE_INTEGER),
];

static COLLECTIONS: &[Operator] = &[
    instr("pair", 2, |it| Instr::Pair { to: it.to, first: it.regs[0], second: it.regs[1] }, Total),
    instr(
        "head",
        1,
        |it| Instr::GetPart { side: Side::First, to: it.to, pair: it.regs[0] },
        Complaint(complaints::PAIR),
    ),
    instr(
        "tail",
        1,
        |it| Instr::GetPart { side: Side::Second, to: it.to, pair: it.regs[0] },
        Complaint(complaints::PAIR),
    ),
    Operator {
        operands: None,
        ..Operator::new(
            "array",
            0,
            How::Row(|to, first, count| Instr::NewGrowable { to, first, count }),
        )
    },
    instr(
        "new-array",
        2,
        |Site { to, regs: [length, fill, _], .. }| Instr::NewArray {
            to,
            length,
            fill,
            shape: GROWABLE,
            kind: KIND,
            may_adapt: true,
        },
        Complaint(complaints::LENGTH),
    ),
    instr(
        "array-length",
        1,
        |it| Instr::Length { to: it.to, array: it.regs[0], shape: GROWABLE, kind: KIND },
        Complaint(complaints::ARRAY),
    ),
    instr(
        "element",
        2,
        |Site { to, regs: [array, index, _], .. }| Instr::GetElement {
            to,
            array,
            index,
            shape: GROWABLE,
            kind: KIND,
        },
        Complaint(complaints::ARRAY),
    ),
    instr(
        "set-element",
        3,
        |Site { regs: [array, index, from], .. }| Instr::SetElement {
            array,
            index,
            from,
            shape: GROWABLE,
            kind: KIND,
        },
        Complaint(complaints::ARRAY),
    )
    .giving(Gives::Nothing),
    instr(
        "push",
        2,
        |it| Instr::Push { array: it.regs[0], from: it.regs[1] },
        Complaint(complaints::ARRAY),
    )
    .giving(Gives::Nothing),
    instr("pop", 1, |it| Instr::Pop { to: it.to, array: it.regs[0] }, Complaint(complaints::ARRAY)),
    helper(data::RESIZE_ARRAY).giving(Gives::Nothing),
    helper(data::COPY_ELEMENTS).giving(Gives::Nothing),
    instr("new-table", 0, |it| operate(NewTable(Sameness::Content), it), Total),
    operation!("table-size", 1, TableLength, TABLE),
    operation!("entry", 3, TableGet, TABLE),
    operation!("set-entry", 3, TableSet, TABLE).giving(Gives::Nothing),
    operation!("remove-entry", 2, TableRemove, TABLE).giving(Gives::Truth),
    Operator::new("new-object", 2, How::NewObject),
    operation!("property", 3, GetProperty, OBJECT),
    operation!("own-property", 3, GetOwnProperty, OBJECT),
    instr(
        "set-property",
        3,
        |it| operate(SetProperty(if it.is_named { Origin::Program } else { Origin::Data }), it),
        Complaint(complaints::OBJECT),
    )
    .giving(Gives::Nothing),
    operation!("remove-property", 2, RemoveProperty, OBJECT).giving(Gives::Truth),
    operation!("prototype", 1, GetPrototype, OBJECT),
    operation!("set-prototype", 2, SetPrototype, OBJECT).giving(Gives::Nothing),
    operation!("new-cursor", 1, NewCursor, WALKABLE),
    operation!("advance", 1, Advance, CURSOR).giving(Gives::Truth),
    operation!("cursor-key", 1, CursorKey, CURSOR),
    operation!("cursor-value", 1, CursorValue, CURSOR),
];

static CONTROL: &[Operator] = &[
    instr("offer", 1, |it| Instr::Throw { from: it.regs[0] }, Total).giving(Gives::Nothing),
    instr("tail-apply", 2, |it| Instr::TailApply { callee: it.regs[0], list: it.regs[1] }, Total)
        .giving(Gives::Never),
    instr("continuation", 0, |it| Instr::Capture { to: it.to }, Total),
    instr("resume", 2, |it| Instr::Resume { continuation: it.regs[0], from: it.regs[1] }, Total)
        .giving(Gives::Never),
    instr("reinstate", 1, |it| Instr::Reinstate { continuation: it.regs[0] }, Total)
        .giving(Gives::Nothing),
    helper(system::FAULT).giving(Gives::Never),
    helper(system::FAIL).giving(Gives::Never),
    helper(system::EXIT).giving(Gives::Never),
    text_maker(system::STACK_TRACE),
    helper(system::LOAD_TEXT),
    helper(system::LOAD_FILE),
];

static OUTSIDE: &[Operator] = &[
    helper(system::WRITE).giving(Gives::Nothing),
    helper(system::WRITE_ERROR).giving(Gives::Nothing),
    helper(system::FLUSH).giving(Gives::Nothing),
    text_maker(system::READ_LINE),
    text_maker(system::READ_FILE),
    helper(system::WRITE_FILE).giving(Gives::Nothing),
    helper(system::APPEND_TO_FILE).giving(Gives::Nothing),
    helper(system::REMOVE_FILE).giving(Gives::Nothing),
    text_maker(system::COMMAND_LINE),
    text_maker(system::ENVIRONMENT),
    helper(system::CLOCK),
    helper(system::TIME),
];
