//! The shapes of the shared objects. They are the same in every engine, and take the highest numbers.

use std::ops::Range;

use tenter_heap::{Class, Shape};

/// No shared object has a shape with a lower number than this.
pub const FIRST_SHARED_NUMBER: u32 = ADAPTIVE_NUMBERS.start;
/// Of the records that are the adaptive twins of the first shapes of arrays.
pub(crate) const ADAPTIVE_NUMBERS: Range<u32> =
    FIRST_LISTED_NUMBER - (1 << 16)..FIRST_LISTED_NUMBER;
const FIRST_LISTED_NUMBER: u32 = Shape::MAX_NUMBER - u8::MAX as u32;

#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Shared {
    UnicodeText,
    MutableText,
    ByteString,
    NarrowCharacters,
    WideCharacters,
    Symbol,
    Table,
    DenseValues,
    Entries,
    Index,
    Numbering,
    Holes,
    Cursor,
    Shaped,
    Spill,
    HiddenClass,
    Property,
    GrowableArray,
    BooleanElements,
    FixnumByteElements,
    Int32ByteElements,
    ShortFixnumElements,
    Int32Elements,
    FloatElements,
    FloatAndBlankElements,
    ValueElements,
}

impl Shared {
    #[inline(always)]
    pub const fn shape(self, class: Class) -> Shape {
        Shape::new(class, FIRST_LISTED_NUMBER + self as u32)
    }
}

/// What an object of this shape is, for reports, if it is a growable array, or belongs to a table or a
/// shaped object.
pub fn describe_shape(shape: Shape) -> Option<&'static str> {
    use Shared::*;
    let is = |parts: &[Shared]| parts.iter().any(|part| part.shape(shape.class()) == shape);
    [
        (&[Table][..], "a hash table"),
        (&[DenseValues, Entries, Index, Numbering, Holes], "a hash table's entries"),
        (&[GrowableArray], "a growable array"),
        (&[Cursor], "a cursor"),
        (&[Shaped], "an object"),
        (&[Spill], "an object's properties"),
        (&[HiddenClass, Property], "a hidden class"),
    ]
    .into_iter()
    .find_map(|(parts, name)| is(parts).then_some(name))
}
