//! Short names for what the hot paths of tables and objects are made of.

use tenter_heap::{Form, Kinds, Shape, Value};
use tenter_jit::{Access, Binary, Cell, Cmp, Context, Place, Region, Test, Unary};

pub(crate) trait Steps: Context {
    #[inline(always)]
    fn is(&mut self, value: Self::Word, kinds: Kinds) -> bool {
        self.holds(Test::Is(value, kinds))
    }

    #[inline(always)]
    fn has_shape(&mut self, value: Self::Word, shape: Shape) -> bool {
        self.is(value, Kinds::OBJECT) && self.holds(Test::HasShape(value, shape))
    }

    #[inline(always)]
    fn are_same(&mut self, a: Self::Word, b: Self::Word) -> bool {
        self.holds(Test::Int(Cmp::Equal, a, b))
    }

    #[inline(always)]
    fn equals(&mut self, value: Self::Word, constant: Value) -> bool {
        let constant = self.value(constant);
        self.are_same(value, constant)
    }

    #[inline(always)]
    fn is_below(&mut self, index: Self::Word, bound: Self::Word) -> bool {
        self.holds(Test::Int(Cmp::Below, index, bound))
    }

    /// An operation on a raw integer and a constant.
    #[inline(always)]
    fn with(&mut self, op: Binary, a: Self::Word, b: i64) -> Self::Word {
        let b = self.int(b);
        self.binary(op, a, b)
    }

    #[inline(always)]
    fn field_place(
        &mut self,
        object: Self::Word,
        field: usize,
        region: Region,
    ) -> Place<Self::Word> {
        element(object, self.int(field as i64), region)
    }

    #[inline(always)]
    fn field(&mut self, object: Self::Word, field: usize, region: Region) -> Self::Word {
        let place = self.field_place(object, field, region);
        self.load(place)
    }

    /// A field that holds a fixnum, as a raw integer.
    #[inline(always)]
    fn number_field(&mut self, object: Self::Word, field: usize, region: Region) -> Self::Word {
        let number = self.field(object, field, region);
        self.unary(Unary::Untag, number)
    }

    #[inline(always)]
    fn set_field(&mut self, object: Self::Word, field: usize, region: Region, value: Self::Word) {
        let place = self.field_place(object, field, region);
        self.store(place, value);
    }

    /// Stores one more than the raw integer, as a fixnum.
    #[inline(always)]
    fn set_successor(&mut self, object: Self::Word, field: usize, region: Region, raw: Self::Word) {
        let next = self.with(Binary::Add, raw, 1);
        let next = self.unary(Unary::TagFixnum, next);
        self.set_field(object, field, region, next);
    }

    /// A new object that starts with these values, and has nil in its other fields.
    #[inline(always)]
    fn new_object(&mut self, shape: Shape, length: usize, first: &[Self::Word]) -> Self::Word {
        let (form, nil) = (Form::Object(shape, length as u16), self.value(Value::NIL));
        let object = self.allocate(form);
        for index in 0..length {
            self.initialise(object, form, index, first.get(index).copied().unwrap_or(nil));
        }
        object
    }
}

impl<C: Context> Steps for C {}

#[inline(always)]
pub(crate) fn element<W>(object: W, index: W, region: Region) -> Place<W> {
    Place { object, index, access: Access { cell: Cell::Field, region, mutable: true } }
}

pub(crate) const fn region_of(shape: Shape) -> Region {
    Region(shape.bits())
}

/// The number of a fixnum that is not negative.
#[inline(always)]
pub(crate) fn count_in(fixnum: Value) -> usize {
    (fixnum.bits() >> tenter_heap::tag::BITS) as usize
}
