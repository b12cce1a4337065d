//! The ways to store elements, and which of them follows which.

use tenter_heap::{Class, Kinds, Shape, Value};

use super::{Element, MIN_ADAPTIVE_LENGTH};
use crate::shapes::Shared;

/// An array only ever moves down this list, unless it has no room for any element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ElementKind {
    Booleans,
    /// Fixnums from 0 to 255.
    FixnumBytes,
    /// 32-bit integers from 0 to 255.
    Int32Bytes,
    /// Fixnums that fit 32 bits. A wider one is a word as a value too, so it has no kind of its own.
    ShortFixnums,
    Int32s,
    Floats,
    /// Floats, the fixnum 0 and false. Many arrays of floats start out filled with one of those.
    FloatsAndBlanks,
    Values,
}

use ElementKind::*;

const MIN_LENGTH_WITHOUT_FLOATS: usize = 1 << 10;
/// From this length on, an array's size counts for more than the instructions that read it.
const BEYOND_CACHE: usize = 1 << 16;

/// Each blank, and the NaN that stands for it. Arithmetic makes neither NaN.
pub(super) const BLANKS: [(Value, u64); 2] =
    [(Value::index(0), 0x7FFD_B1A4_0000_0000), (Value::FALSE, 0x7FFD_B1A4_0000_0001)];

/// Evaluates the body with a constant for the kind.
macro_rules! for_each_kind {
    ($kind:expr, |$constant:ident| $body:expr) => {
        for_each_kind!(
            $kind, $constant, $body,
            Booleans FixnumBytes Int32Bytes ShortFixnums Int32s Floats FloatsAndBlanks Values
        )
    };
    ($kind:expr, $constant:ident, $body:expr, $($name:ident)*) => {
        match $kind {
            $(ElementKind::$name => {
                let $constant = ElementKind::$name;
                $body
            })*
        }
    };
}
pub(super) use for_each_kind;

impl ElementKind {
    const ALL: [ElementKind; 8] =
        [Booleans, FixnumBytes, Int32Bytes, ShortFixnums, Int32s, Floats, FloatsAndBlanks, Values];

    /// That of its storage.
    #[inline(always)]
    pub(super) const fn shape(self) -> Shape {
        match self {
            Booleans => Shared::BooleanElements.shape(Class::Bytes),
            FixnumBytes => Shared::FixnumByteElements.shape(Class::Bytes),
            Int32Bytes => Shared::Int32ByteElements.shape(Class::Bytes),
            ShortFixnums => Shared::ShortFixnumElements.shape(Class::Bytes),
            Int32s => Shared::Int32Elements.shape(Class::Bytes),
            Floats => Shared::FloatElements.shape(Class::Bytes),
            FloatsAndBlanks => Shared::FloatAndBlankElements.shape(Class::Bytes),
            Values => Shared::ValueElements.shape(Class::Array),
        }
    }

    /// The shapes are numbered in the order of the kinds.
    #[inline(always)]
    pub fn of_storage(shape: Shape) -> Option<ElementKind> {
        Self::ALL.get(shape.number().wrapping_sub(Booleans.shape().number()) as usize).copied()
    }

    /// For reports.
    pub fn name(self) -> &'static str {
        match self {
            Booleans => "booleans",
            FixnumBytes | Int32Bytes => "bytes",
            ShortFixnums | Int32s => "32-bit integers",
            Floats => "floats",
            FloatsAndBlanks => "floats and initial values",
            Values => "any values",
        }
    }

    /// An element takes two to the power of this many bytes.
    #[inline(always)]
    pub(super) fn size_shift(self) -> u32 {
        match self {
            Booleans | FixnumBytes | Int32Bytes => 0,
            ShortFixnums | Int32s => 2,
            Floats | FloatsAndBlanks | Values => 3,
        }
    }

    /// The element whose bits are all zero.
    pub(super) fn zero(self) -> Value {
        self.decode(0).as_value().expect("zero needs no box")
    }

    /// The usual kind for this element, which is never one of bytes.
    #[inline]
    pub(super) fn of(element: Element) -> ElementKind {
        [ShortFixnums, Int32s, Floats, Booleans]
            .into_iter()
            .find(|kind| kind.holds(element))
            .unwrap_or(Values)
    }

    /// The kind of a new array of fixed length, unless it is better off direct.
    ///
    /// A wrong guess costs each access a second load and test, and code that sees an array widen is
    /// compiled twice. So the less there is to gain, the longer the array must be.
    #[inline]
    pub(super) fn for_fill(fill: Value, length: usize) -> Option<ElementKind> {
        let kind = ElementKind::of(fill.into());
        if length >= BEYOND_CACHE && kind != Values {
            let bytes = [FixnumBytes, Int32Bytes].into_iter().find(|it| it.holds(fill.into()));
            return bytes.or(Some(kind));
        }
        let pays = match kind {
            Floats => length >= MIN_ADAPTIVE_LENGTH,
            Int32s => length >= MIN_LENGTH_WITHOUT_FLOATS,
            // False often only holds the place for objects.
            Booleans => length >= MIN_LENGTH_WITHOUT_FLOATS && fill == Value::TRUE,
            // A fixnum is computed with as it is, so unpacking it costs as much as testing its tag.
            _ => false,
        };
        pays.then_some(kind)
    }

    /// The kind to try for an array of this one that is given an element which does not fit.
    pub(super) fn wider(self, element: Element) -> ElementKind {
        match (self, ElementKind::of(element)) {
            (FixnumBytes, ShortFixnums) => ShortFixnums,
            (Int32Bytes, Int32s) => Int32s,
            (Booleans | FixnumBytes | ShortFixnums, Floats) | (Floats, _) => FloatsAndBlanks,
            _ => Values,
        }
    }

    #[inline(always)]
    pub fn holds(self, element: Element) -> bool {
        self == Values || self.encode(element).is_some()
    }

    /// The bits that stand for the element, in the low bytes of a word.
    #[inline(always)]
    pub(super) fn encode(self, element: Element) -> Option<u64> {
        let (value, byte) = (element.as_value(), |it: i64| u8::try_from(it).ok().map(u64::from));
        match self {
            Booleans => {
                value.filter(|it| it.is(Kinds::BOOLEAN)).map(|it| (it == Value::TRUE).into())
            }
            FixnumBytes => byte(value?.as_fixnum()?),
            Int32Bytes => byte(value?.as_int32()?.into()),
            ShortFixnums => Some(i32::try_from(value?.as_fixnum()?).ok()? as u64),
            Int32s => Some(value?.as_int32()? as u64),
            Floats => element.as_float().map(f64::to_bits),
            FloatsAndBlanks => match element.as_float().map(f64::to_bits) {
                Some(bits) => BLANKS.iter().all(|blank| blank.1 != bits).then_some(bits),
                None => BLANKS.iter().find(|blank| Some(blank.0) == value).map(|blank| blank.1),
            },
            Values => None,
        }
    }

    /// The reverse of `encode`.
    #[inline(always)]
    pub(super) fn decode(self, bits: u64) -> Element {
        let float = || Element::of_float(f64::from_bits(bits));
        match self {
            Booleans => Value::boolean(bits != 0).into(),
            FixnumBytes | ShortFixnums | Values => Value::index(bits as i32 as usize).into(),
            Int32Bytes | Int32s => Value::int32(bits as i32).into(),
            Floats => float(),
            FloatsAndBlanks => {
                BLANKS.iter().find(|blank| blank.1 == bits).map_or_else(float, |it| it.0.into())
            }
        }
    }
}
