//! Every shape that is a constant gets its number here, from its place in a list.
//!
//! | Numbers of arrays and bytes | Go to |
//! |---|---|
//! | the lowest | [`Role`]s, which front ends use |
//! | [`FREE_NUMBERS`] | whoever asks the VM for a shape |
//! | the highest | the shared objects, and last the heap's own `BOXED_NUMBER` |
//!
//! The VM numbers records and closures from zero, up to those of the shared objects.

use std::ops::Range;

use tenter_heap::{Class, Shape};

/// For the shapes of arrays and bytes that are made at run time.
pub const FREE_NUMBERS: Range<u32> = Role::ALL.len() as u32..FIRST_SHARED_NUMBER;
/// No shared object has a shape with a lower number than this.
pub const FIRST_SHARED_NUMBER: u32 = ADAPTIVE_NUMBERS.start;
/// Of the records that are the adaptive twins of the first shapes of arrays.
pub(crate) const ADAPTIVE_NUMBERS: Range<u32> =
    FIRST_LISTED_NUMBER - (1 << 16)..FIRST_LISTED_NUMBER;
const FIRST_LISTED_NUMBER: u32 = Shape::MAX_NUMBER - u8::MAX as u32;

/// Of the frames that a continuation has captured. Programs cannot use it as an array.
pub const STACK_SEGMENT: Shape = Shared::StackSegment.shape(Class::Array);

/// An enum, with the list of its variants as `ALL`.
macro_rules! listed {
    ($(#[$doc:meta])* $visibility:vis enum $name:ident { $($(#[$each:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[repr(u8)]
        $visibility enum $name { $($(#[$each])* $variant,)* }

        impl $name {
            const ALL: &[$name] = &[$($name::$variant),*];
        }
    };
}

listed! {
    /// What a front end uses a shape for. Any may use the first two, whose elements mean nothing
    /// special. Each of the others has one owner, so a new use needs a new role.
    pub enum Role {
        /// The array that programs index.
        Sequence,
        /// The bytes that programs index.
        Buffer,
        Port,
        MultipleValues,
        Continuation,
        ControlFrame,
        RegisterTable,
        TextCache,
        File,
    }
}

impl Role {
    pub const fn shape(self) -> Shape {
        let class = if matches!(self, Role::Buffer) { Class::Bytes } else { Class::Array };
        Shape::new(class, self as u32)
    }
}

const _: () =
    assert!(FIRST_LISTED_NUMBER + Shared::ALL.len() as u32 <= Shape::BOXED_NUMBER.number());

listed! {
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
        StackSegment,
        Hybrid,
        HybridElements,
        Hold,
        FoundEntry,
    }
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
        (&[Hybrid], "a table"),
        (&[HybridElements, Hold, FoundEntry], "a table's contents"),
        (&[Spill], "an object's properties"),
        (&[HiddenClass, Property], "a hidden class"),
    ]
    .into_iter()
    .find_map(|(parts, name)| is(parts).then_some(name))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::arrays::adaptive_twin;

    #[test]
    fn no_two_shapes_have_one_number() {
        let roles = Role::ALL.iter().map(|role| role.shape());
        let twins = roles.clone().filter_map(adaptive_twin);
        let shared = Shared::ALL.iter().map(|it| it.shape(Class::Array));
        let mut taken = BTreeSet::new();
        for shape in roles.chain(twins).chain(shared).chain([Shape::BOXED_NUMBER]) {
            assert!(taken.insert(shape.number()), "{shape:?} is given out twice");
            assert!(!FREE_NUMBERS.contains(&shape.number()), "{shape:?} counts as free");
        }
    }
}
