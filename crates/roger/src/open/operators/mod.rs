//! What open Roger can compute. `docs/operators.md` says what each operator does.

mod bytes;
mod collections;
mod control;
mod hybrids;
mod integers;
mod numbers;
mod outside;
mod reflection;
mod texts;
mod values;
mod vectors;

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use tenter_objects::text::Sort;
use tenter_vm::{Condition, Convert, IndexKind, Instr, Operand, Primitive, Reg};

use General::{Complaint, Completion, Total};

static FAMILIES: &[&[Operator]] = &[
    values::ALL,
    numbers::ALL,
    integers::ALL,
    texts::ALL,
    collections::ALL,
    vectors::ALL,
    hybrids::ALL,
    bytes::ALL,
    reflection::ALL,
    control::ALL,
    outside::ALL,
];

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
    operands: usize,
    /// Whether any number more may follow.
    takes_further: bool,
    /// Whether a small integer as its second operand needs no register.
    pub(super) takes_small: bool,
    /// The same for a 32-bit one.
    pub(super) takes_small_int32: bool,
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
    NewHybrid,
    /// Its last operand is a hook: a literal text, or null.
    Access(Access),
    Helper(Primitive),
    /// A primitive that is first given the sort of the language's texts.
    TextMaker(Primitive),
}

#[derive(Clone, Copy)]
pub(super) enum Access {
    Fetch,
    Put,
    Border,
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
        FAMILIES.iter().copied().flatten()
    }

    pub fn named(name: &str) -> Option<&'static Operator> {
        static BY_NAME: LazyLock<FxHashMap<&str, &Operator>> =
            LazyLock::new(|| Operator::all().map(|operator| (operator.name, operator)).collect());
        BY_NAME.get(name).copied()
    }

    pub fn arity(&self) -> RangeInclusive<usize> {
        self.operands..=if self.takes_further { usize::MAX } else { self.operands }
    }

    /// Whether a line with it can have an `otherwise`.
    pub fn is_partial(&self) -> bool {
        matches!(
            self.how,
            How::Instr(_, Complaint(_))
                | How::Converted(_, Complaint(_), _)
                | How::Test(_, Complaint(_))
                | How::Access(_)
        )
    }

    pub(super) fn is_test(&self) -> bool {
        matches!(self.how, How::Test(..))
    }

    const fn new(name: &'static str, operands: usize, how: How) -> Operator {
        let gives = if let How::Test(..) = how { Gives::Truth } else { Gives::Value };
        Operator {
            name,
            gives,
            operands,
            takes_further: false,
            takes_small: false,
            takes_small_int32: false,
            how,
        }
    }

    const fn giving(self, gives: Gives) -> Operator {
        Operator { gives, ..self }
    }

    const fn with_further(self) -> Operator {
        Operator { takes_further: true, ..self }
    }

    const fn with_small(self) -> Operator {
        Operator { takes_small: true, ..self }
    }

    const fn with_small_int32(self) -> Operator {
        Operator { takes_small_int32: true, ..self }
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
