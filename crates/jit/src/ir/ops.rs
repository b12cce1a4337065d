//! The primitive operations and their meaning. The interpreter, the recorder and the constant
//! folder all evaluate them here; the back end is the only other definition.

use tenter_heap::{Class, Form, Kinds, Shape, UnitCell, Value, tag};

const QUIET_NAN_BIT: u64 = 1 << 51;

/// What a word holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    /// A tagged value.
    Value,
    Int,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// A fixnum or 32-bit integer as a raw integer, or a boolean as 0 or 1.
    Untag,
    /// The operand must fit 61 bits.
    TagFixnum,
    /// The operand must fit 32 bits.
    TagInt32,
    UntagChar,
    /// The operand must be a Unicode scalar value.
    TagChar,
    UnboxFloat,
    BoxFloat,
    /// The operand must pass [`Test::IsInt64`].
    UnboxInt64,
    /// A fixnum if the operand fits, and else a box, which has no identity. A machine that has raw
    /// slots cannot use this or `UnboxInt64`.
    BoxInt64,
    /// Sign-extends the low 32 bits.
    Wrap32,
    IntToFloat,
    /// Truncates; gives `i64::MIN` where that does not fit.
    FloatToInt,
    Sqrt,
    /// Rounds a float down, and leaves a NaN as it is.
    Floor,
    /// Inverts the sign bit.
    FloatNegate,
    /// An object's number of elements, as a raw integer.
    Length,
    /// The number of an object's shape, as a raw integer.
    ShapeNumber,
}

impl Unary {
    /// The types of the operand and the result.
    pub(crate) fn signature(self) -> (Ty, Ty) {
        use Unary::*;
        match self {
            Untag | UntagChar | UnboxInt64 | Length | ShapeNumber => (Ty::Value, Ty::Int),
            TagFixnum | TagInt32 | TagChar | BoxInt64 => (Ty::Int, Ty::Value),
            UnboxFloat => (Ty::Value, Ty::Float),
            BoxFloat => (Ty::Float, Ty::Value),
            Wrap32 => (Ty::Int, Ty::Int),
            IntToFloat => (Ty::Int, Ty::Float),
            FloatToInt => (Ty::Float, Ty::Int),
            Sqrt | Floor | FloatNegate => (Ty::Float, Ty::Float),
        }
    }

    /// `None` for a number that needs a box.
    #[inline(always)]
    pub(crate) fn eval(self, a: u64) -> Option<u64> {
        // SAFETY: only operations that take a value use this, and steps keep to the types.
        let value = || unsafe { Value::from_bits(a) };
        let object = || value().as_object();
        Some(match self {
            Unary::Untag => (a as i64 >> tag::BITS) as u64,
            Unary::TagFixnum => a << tag::BITS,
            Unary::TagInt32 => a << tag::BITS | tag::INT32,
            Unary::UntagChar => a >> tag::PAYLOAD_SHIFT,
            Unary::TagChar => a << tag::PAYLOAD_SHIFT | tag::CHAR,
            Unary::UnboxFloat => value().as_float().unwrap_or_default().to_bits(),
            Unary::BoxFloat => Value::small_float(f64::from_bits(a))?.bits(),
            Unary::UnboxInt64 => value().as_int64().unwrap_or_default() as u64,
            Unary::BoxInt64 => Value::fixnum(a as i64)?.bits(),
            Unary::Wrap32 => a as i32 as u64,
            Unary::IntToFloat => (a as i64 as f64).to_bits(),
            Unary::FloatToInt => {
                let number = f64::from_bits(a);
                (if number.abs() < i64::MAX as f64 { number as i64 } else { i64::MIN }) as u64
            }
            Unary::Sqrt => f64::from_bits(a).sqrt().to_bits(),
            Unary::Floor if f64::from_bits(a).is_nan() => a,
            Unary::Floor => f64::from_bits(a).floor().to_bits(),
            Unary::FloatNegate => a ^ 1 << 63,
            Unary::Length => object().map_or(0, |object| object.len() as u64),
            Unary::ShapeNumber => object().map_or(0, |object| object.shape().number().into()),
        })
    }
}

/// Integer operations wrap at 64 bits and take raw integers. `And`, `Or` and `Rem` also take two
/// fixnums, and `And` and `Or` two booleans; the result is then a value of the same kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// The high half of the signed product.
    MulHigh,
    /// Truncates. The divisor must not be 0, nor -1 with the least dividend.
    Div,
    /// Has the dividend's sign; the operands as for `Div`.
    Rem,
    And,
    Or,
    Xor,
    /// Shifts use the low six bits of the count.
    ShiftLeft,
    ShiftRight,
    /// Fills with zeros.
    LogicalShiftRight,
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
}

impl Binary {
    #[inline(always)]
    pub(crate) fn eval(self, a: u64, b: u64) -> u64 {
        let (x, y) = (f64::from_bits(a), f64::from_bits(b));
        match self {
            Binary::Add => a.wrapping_add(b),
            Binary::Sub => a.wrapping_sub(b),
            Binary::Mul => a.wrapping_mul(b),
            Binary::MulHigh => ((i128::from(a as i64) * i128::from(b as i64)) >> 64) as u64,
            Binary::Div => (a as i64).checked_div(b as i64).unwrap_or(0) as u64,
            Binary::Rem => (a as i64).checked_rem(b as i64).unwrap_or(0) as u64,
            Binary::And => a & b,
            Binary::Or => a | b,
            Binary::Xor => a ^ b,
            Binary::ShiftLeft => a.wrapping_shl(b as u32),
            Binary::ShiftRight => (a as i64).wrapping_shr(b as u32) as u64,
            Binary::LogicalShiftRight => a.wrapping_shr(b as u32),
            // Of two NaNs the machine code gives the first, but Rust may swap the operands.
            Binary::FloatAdd | Binary::FloatMul if x.is_nan() => a | QUIET_NAN_BIT,
            Binary::FloatAdd => (x + y).to_bits(),
            Binary::FloatSub => (x - y).to_bits(),
            Binary::FloatMul => (x * y).to_bits(),
            Binary::FloatDiv => (x / y).to_bits(),
        }
    }

    /// Whether it takes operands of these types. The result has the type of the first.
    pub(crate) fn accepts(self, a: Ty, b: Ty) -> bool {
        use Binary::*;
        match (a, b) {
            (Ty::Float, Ty::Float) => matches!(self, FloatAdd | FloatSub | FloatMul | FloatDiv),
            (Ty::Int, Ty::Int) => !matches!(self, FloatAdd | FloatSub | FloatMul | FloatDiv),
            // A checked operation that cannot overflow becomes a plain one on the same operands.
            (Ty::Value, Ty::Value) => matches!(self, Add | Sub | And | Or | Rem),
            (Ty::Value, Ty::Int) => self == Mul,
            _ => false,
        }
    }

    /// Float operations do not count, because the order decides which NaN results.
    pub(crate) fn commutes(self) -> bool {
        matches!(self, Binary::Add | Binary::Mul | Binary::And | Binary::Or | Binary::Xor)
    }
}

/// Arithmetic that notices 64-bit overflow. It takes raw integers or, since a fixnum is its number
/// times eight, fixnums: two for `Add` and `Sub`, a fixnum and then a raw integer for `Mul`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Checked {
    Add,
    Sub,
    Mul,
}

impl Checked {
    #[inline(always)]
    pub(crate) fn eval(self, a: u64, b: u64) -> Option<u64> {
        let (a, b) = (a as i64, b as i64);
        let result = match self {
            Checked::Add => a.checked_add(b),
            Checked::Sub => a.checked_sub(b),
            Checked::Mul => a.checked_mul(b),
        };
        result.map(|number| number as u64)
    }

    pub(crate) fn wrapping(self) -> Binary {
        match self {
            Checked::Add => Binary::Add,
            Checked::Sub => Binary::Sub,
            Checked::Mul => Binary::Mul,
        }
    }
}

/// Compares two raw integers or two values, by their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cmp {
    Equal,
    Less,
    LessOrEqual,
    /// Unsigned less, which checks an index against both bounds.
    Below,
}

/// False if either operand is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatCmp {
    Equal,
    Less,
    LessOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test<W> {
    Is(W, Kinds),
    /// A fixnum, or a big integer that fits 64 bits.
    IsInt64(W),
    /// The operand must be an object.
    HasShape(W, Shape),
    /// The operand must be an object.
    HasClass(W, Class),
    Int(Cmp, W, W),
    Float(FloatCmp, W, W),
}

impl<W: Copy> Test<W> {
    #[inline(always)]
    pub(crate) fn try_map<V>(self, mut f: impl FnMut(W) -> Option<V>) -> Option<Test<V>> {
        Some(match self {
            Test::Is(a, kinds) => Test::Is(f(a)?, kinds),
            Test::IsInt64(a) => Test::IsInt64(f(a)?),
            Test::HasShape(a, shape) => Test::HasShape(f(a)?, shape),
            Test::HasClass(a, class) => Test::HasClass(f(a)?, class),
            Test::Int(cmp, a, b) => Test::Int(cmp, f(a)?, f(b)?),
            Test::Float(cmp, a, b) => Test::Float(cmp, f(a)?, f(b)?),
        })
    }

    pub(crate) fn map<V>(self, mut f: impl FnMut(W) -> V) -> Test<V> {
        self.try_map(|word| Some(f(word))).expect("every operand is mapped")
    }
}

impl Test<u64> {
    #[inline(always)]
    pub(crate) fn eval(self) -> bool {
        // SAFETY: only tests that take a value use this, and steps keep to the types.
        let value = |a: u64| unsafe { Value::from_bits(a) };
        let shape = |a: u64| value(a).as_object().map(|object| object.shape());
        match self {
            Test::Is(a, kinds) => kinds.admits(a),
            Test::IsInt64(a) => value(a).as_int64().is_some(),
            Test::HasShape(a, wanted) => shape(a) == Some(wanted),
            Test::HasClass(a, class) => shape(a).map(Shape::class) == Some(class),
            Test::Int(Cmp::Equal, a, b) => a == b,
            Test::Int(Cmp::Less, a, b) => (a as i64) < b as i64,
            Test::Int(Cmp::LessOrEqual, a, b) => a as i64 <= b as i64,
            Test::Int(Cmp::Below, a, b) => a < b,
            Test::Float(FloatCmp::Equal, a, b) => f64::from_bits(a) == f64::from_bits(b),
            Test::Float(FloatCmp::Less, a, b) => f64::from_bits(a) < f64::from_bits(b),
            Test::Float(FloatCmp::LessOrEqual, a, b) => f64::from_bits(a) <= f64::from_bits(b),
        }
    }
}

/// The sort of memory that a place is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    /// One of [`Tables::statics`](crate::Tables::statics). The place's object is nil.
    Static,
    Pair,
    /// A value in an object.
    Field,
    /// A field that always holds an object, which then needs no test. It can only be loaded; a store
    /// to the same place is one of a `Field`.
    Object,
    /// Read and written as a raw integer.
    Byte,
    /// Read and written as a raw integer.
    CodePoint,
    /// Four bytes of an object of bytes, as a signed raw integer. What is stored must fit.
    Int32,
    /// Eight bytes of an object of bytes, as a raw integer.
    Int64,
    /// Eight bytes of an object of bytes, as a raw float.
    Float,
    /// A search of an open-addressed index, which can only be loaded. The object has a power of two
    /// of `Int64` cells, at least one of them zero, and the low half of the place's index is a hash.
    /// Gives what [`probe`] does.
    Probe,
    /// A raw integer outside the heap. The place's object is a raw address.
    Word,
}

impl Cell {
    /// Where the fields of a new pair or object are.
    #[inline(always)]
    pub(crate) fn of_form(form: Form) -> Cell {
        if form == Form::Pair { Cell::Pair } else { Cell::Field }
    }

    /// The type of what is loaded and stored.
    pub(crate) fn ty(self) -> Ty {
        match self {
            Cell::Static | Cell::Pair | Cell::Field | Cell::Object => Ty::Value,
            Cell::Float => Ty::Float,
            _ => Ty::Int,
        }
    }

    /// What a value that is loaded can be.
    pub(crate) fn kinds(self) -> Kinds {
        if self == Cell::Object { Kinds::OBJECT } else { Kinds::ANY }
    }

    /// What to add to the tagged pointer to reach element 0.
    #[inline(always)]
    pub(crate) fn offset(self) -> i32 {
        match self {
            Cell::Static | Cell::Word => 0,
            Cell::Pair => -(tag::PAIR as i32),
            _ => 8 - tag::OBJECT as i32,
        }
    }

    #[inline(always)]
    pub(crate) fn bytes(self) -> u8 {
        match self {
            Cell::Byte => 1,
            Cell::CodePoint | Cell::Int32 => 4,
            _ => 8,
        }
    }
}

/// The first of the cells that is zero or has the hash in its low half. The search starts at the
/// hash, modulo their number, and goes round.
#[inline(always)]
pub fn probe(cells: &[u64], hash: u32) -> usize {
    let mut at = hash as usize;
    loop {
        at &= cells.len() - 1;
        if cells[at] as u32 == hash || cells[at] == 0 {
            return at;
        }
        at += 1;
    }
}

/// Places in different regions never overlap, so a location must always be given the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region(pub u32);

impl Region {
    /// Its places may change at any time, so every load is made.
    pub const VOLATILE: Region = Region(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub cell: Cell,
    pub region: Region,
    /// False promises that the location does not change once it has been read.
    pub mutable: bool,
}

/// An element of an object. The index is a raw integer and must be in bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place<W> {
    pub object: W,
    pub index: W,
    pub access: Access,
}

impl<W> Place<W> {
    pub(crate) fn map<V>(self, mut f: impl FnMut(W) -> V) -> Place<V> {
        Place { object: f(self.object), index: f(self.index), access: self.access }
    }

    /// Whether the two may be one location. `differ` says that two words are never equal.
    pub(crate) fn may_overlap(self, other: Place<W>, differ: impl Fn(W, W) -> bool) -> bool {
        let share_cells = match (self.access.cell, other.access.cell) {
            (Cell::Probe, Cell::Int64) | (Cell::Int64, Cell::Probe) => true,
            (Cell::Object, Cell::Field) | (Cell::Field, Cell::Object) => {
                !differ(self.index, other.index)
            }
            (a, b) => a == b && !differ(self.index, other.index),
        };
        self.access.region == other.access.region
            && share_cells
            && !differ(self.object, other.object)
    }
}

impl Place<u64> {
    #[inline(always)]
    pub(crate) fn address(self, statics: *mut Value) -> *mut u8 {
        let cell = self.access.cell;
        let base = if cell == Cell::Static { statics as u64 } else { self.object };
        let first = base.wrapping_add_signed(cell.offset().into());
        first.wrapping_add(self.index.wrapping_mul(cell.bytes().into())) as *mut u8
    }

    /// # Safety
    /// The place exists.
    #[inline(always)]
    pub(crate) unsafe fn read(self, statics: *mut Value) -> u64 {
        let address = self.address(statics);
        // SAFETY: the caller's promise, and a probe writes nothing.
        unsafe {
            match self.access.cell {
                Cell::Byte => (*address).into(),
                Cell::CodePoint => (*address.cast::<u32>()).into(),
                Cell::Int32 => *address.cast::<i32>() as u64,
                Cell::Probe => Value::from_bits(self.object).as_object().map_or(0, |index| {
                    probe(UnitCell::assume_unwritten(index.cells()), self.index as u32) as u64
                }),
                _ => *address.cast::<u64>(),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_nans_the_first_results() {
        let (positive, negative) = (0x7FF8 << 48, 0xFFF8 << 48);
        for op in [Binary::FloatAdd, Binary::FloatMul] {
            for (a, b) in [(positive, negative), (negative, positive)] {
                assert_eq!(op.eval(std::hint::black_box(a), std::hint::black_box(b)), a);
            }
        }
    }
}
