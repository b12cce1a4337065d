//! The shapes of the shared objects. They are the same in every engine, and take the highest numbers.

use tenter_heap::{Class, Shape};

/// No shared object has a shape with a lower number than this.
pub const FIRST_SHARED_NUMBER: u32 = Shape::MAX_NUMBER - u8::MAX as u32;

#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Shared {
    UnicodeText,
    MutableText,
    ByteString,
    NarrowCharacters,
    WideCharacters,
    BoxedNumber,
}

impl Shared {
    #[inline(always)]
    pub const fn shape(self, class: Class) -> Shape {
        Shape::new(class, FIRST_SHARED_NUMBER + self as u32)
    }
}
