//! An object starts with a header: its shape in the low half, its length in the high half.
//! Pairs have no header. No value looks like a header, so a space can be scanned word by word.

use std::fmt;

use crate::value::tag;

/// In this order, one comparison tells whether an object has values, and whether they are traced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Class {
    /// Values; the shape fixes how many and what they mean.
    Record,
    /// The captured values of a procedure.
    Closure,
    /// Any number of values.
    Array,
    /// The values of a weak reference or an ephemeron, which tracing does not follow.
    Weak,
    /// Any number of bytes.
    Bytes,
    /// Any number of 32-bit code points.
    Text,
    /// The eight bytes of a float that has no tagged form.
    Float,
}

/// What an object's elements are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    Values,
    Bytes,
    CodePoints,
}

/// A class and a number, whose meaning is up to the heap's owner.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape(u32);

impl Shape {
    const CLASS_SHIFT: u32 = 6;
    pub const NUMBER_SHIFT: u32 = 9;
    /// The header bits that hold the class.
    pub const CLASS_MASK: u32 = 7 << Shape::CLASS_SHIFT;
    pub const MAX_NUMBER: u32 = u32::MAX >> Shape::NUMBER_SHIFT;
    /// So that the successor of a valid index is a 32-bit integer without wrapping.
    pub const MAX_LENGTH: u32 = i32::MAX as u32;
    pub const FLOAT: Shape = Shape::new(Class::Float, 0);

    pub const fn new(class: Class, number: u32) -> Shape {
        assert!(number <= Shape::MAX_NUMBER);
        Shape(
            number << Shape::NUMBER_SHIFT
                | (class as u32) << Shape::CLASS_SHIFT
                | tag::HEADER as u32,
        )
    }

    #[inline(always)]
    pub(crate) const fn of_header(header: u64) -> Shape {
        Shape(header as u32)
    }

    #[inline(always)]
    pub const fn bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub const fn header(self, length: u32) -> u64 {
        (length as u64) << 32 | self.0 as u64
    }

    #[inline(always)]
    pub const fn number(self) -> u32 {
        self.0 >> Shape::NUMBER_SHIFT
    }

    #[inline(always)]
    pub const fn class(self) -> Class {
        match (self.0 & Shape::CLASS_MASK) >> Shape::CLASS_SHIFT {
            0 => Class::Record,
            1 => Class::Closure,
            2 => Class::Array,
            3 => Class::Weak,
            4 => Class::Bytes,
            5 => Class::Text,
            _ => Class::Float,
        }
    }

    #[inline(always)]
    pub const fn layout(self) -> Layout {
        match self.class() {
            Class::Record | Class::Closure | Class::Array | Class::Weak => Layout::Values,
            Class::Bytes | Class::Float => Layout::Bytes,
            Class::Text => Layout::CodePoints,
        }
    }

    /// Whether its elements are values that keep their objects alive.
    #[inline(always)]
    pub(crate) const fn is_traced(self) -> bool {
        self.0 & Shape::CLASS_MASK <= (Class::Array as u32) << Shape::CLASS_SHIFT
    }

    /// The size of an object of this shape, header included.
    #[inline(always)]
    pub const fn words(self, length: usize) -> usize {
        1 + match self.layout() {
            Layout::Values => length,
            Layout::Bytes => length.div_ceil(8),
            Layout::CodePoints => length.div_ceil(2),
        }
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}#{}", format!("{:?}", self.class()).to_lowercase(), self.number())
    }
}

#[inline(always)]
pub(crate) const fn is_header(word: u64) -> bool {
    word & tag::WIDE_MASK == tag::HEADER
}

#[inline(always)]
pub(crate) const fn object_words(header: u64) -> usize {
    Shape::of_header(header).words((header >> 32) as usize)
}

/// How many words after `word` a scan must skip because they hold no values.
#[inline(always)]
pub(crate) fn raw_words_after(word: u64) -> usize {
    if is_header(word) && Shape::of_header(word).layout() != Layout::Values {
        object_words(word) - 1
    } else {
        0
    }
}

/// As `raw_words_after`, for a scan that also leaves out the fields of weak objects.
#[inline(always)]
pub(crate) fn untraced_words_after(word: u64) -> usize {
    if is_header(word) && !Shape::of_header(word).is_traced() { object_words(word) - 1 } else { 0 }
}

/// Something made of values that can be allocated inline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Pair,
    Object(Shape, u16),
}

impl Form {
    #[inline(always)]
    pub const fn fields(self) -> usize {
        match self {
            Form::Pair => 2,
            Form::Object(_, fields) => fields as usize,
        }
    }

    #[inline(always)]
    pub const fn bytes(self) -> usize {
        match self {
            Form::Pair => 16,
            Form::Object(_, fields) => 8 + 8 * fields as usize,
        }
    }
}
