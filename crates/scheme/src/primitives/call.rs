//! One call of a primitive: checking its arguments, and saying what is wrong with them.

use std::cmp::Ordering;
use std::ops::Range;

use tenter_heap::{Heap, Object, Pair, Shape, Value};
use tenter_objects::arrays::Array;
use tenter_objects::text::Text;
use tenter_vm::{Fault, Runtime};

use crate::data::{self, BYTEVECTOR};
use crate::number::short::Short;
use crate::number::{MAX_INTEGER_BITS, Number, NumberError, Sort};

pub type Outcome = Result<Value, Fault>;

pub struct Call<'a> {
    pub runtime: &'a mut Runtime,
    pub arguments: &'a [Value],
    pub name: &'static str,
}

/// What has positions.
pub trait Sequence: Copy {
    fn value(self) -> Value;
    fn len(self) -> usize;
}

impl Sequence for Object {
    fn value(self) -> Value {
        Object::value(self)
    }

    fn len(self) -> usize {
        Object::len(self)
    }
}

impl Sequence for Array {
    fn value(self) -> Value {
        Array::value(self)
    }

    fn len(self) -> usize {
        Array::len(self)
    }
}

impl Sequence for Text {
    fn value(self) -> Value {
        Text::value(self)
    }

    fn len(self) -> usize {
        Text::len(self)
    }
}

pub fn truth(truth: bool) -> Outcome {
    Ok(Value::boolean(truth))
}

#[cold]
pub fn fault(name: &str, message: &str, about: &[Value]) -> Fault {
    Fault::about(format!("{}: {message}", name.trim_start_matches('%')), about)
}

#[cold]
fn expected(name: &str, what: &str, value: Value) -> Fault {
    fault(name, &format!("expected {what}, but got"), &[value])
}

impl Call<'_> {
    #[inline(always)]
    pub fn run(mut self, body: impl FnOnce(&mut Call) -> Outcome) -> Outcome {
        body(&mut self)
    }

    #[inline(always)]
    pub fn test(&self, test: impl FnOnce(Value) -> bool) -> Outcome {
        truth(test(self.arguments[0]))
    }

    #[inline(always)]
    pub fn heap(&mut self) -> &mut Heap {
        &mut self.runtime.heap
    }

    #[inline(always)]
    pub fn fault(&self, message: &str, about: &[Value]) -> Fault {
        fault(self.name, message, about)
    }

    #[inline(always)]
    pub fn expected(&self, what: &str, value: Value) -> Fault {
        expected(self.name, what, value)
    }

    /// The argument at this index as `convert` gives it, which must be something.
    #[inline(always)]
    pub fn argument<T>(
        &self,
        index: usize,
        what: &str,
        convert: impl FnOnce(Value) -> Option<T>,
    ) -> Result<T, Fault> {
        let value = self.arguments[index];
        convert(value).ok_or_else(|| self.expected(what, value))
    }

    #[inline]
    pub fn pair(&self, index: usize) -> Result<Pair, Fault> {
        self.argument(index, "a pair", Value::as_pair)
    }

    #[inline]
    pub fn character(&self, index: usize) -> Result<char, Fault> {
        self.argument(index, "a character", Value::as_char)
    }

    #[inline]
    pub fn byte(&self, index: usize) -> Result<u8, Fault> {
        self.argument(index, "a byte", |value| value.as_fixnum()?.try_into().ok())
    }

    #[inline]
    pub fn count(&self, index: usize) -> Result<usize, Fault> {
        let what = "an exact integer from 0 to 2^60";
        self.argument(index, what, |value| value.as_fixnum()?.try_into().ok())
    }

    #[inline]
    pub fn vector(&self, index: usize) -> Result<Array, Fault> {
        self.argument(index, "a vector", data::as_vector)
    }

    #[inline]
    pub fn bytevector(&self, index: usize) -> Result<Object, Fault> {
        self.argument(index, "a bytevector", |value| value.with_shape(BYTEVECTOR))
    }

    #[inline(always)]
    pub fn string(&self, index: usize) -> Result<Text, Fault> {
        self.argument(index, "a string", data::as_string)
    }

    pub fn text(&self, index: usize) -> Result<String, Fault> {
        self.argument(index, "a string", data::string_text)
    }

    /// A position in `sequence` that lies in `allowed`.
    #[inline(always)]
    pub fn position(
        &self,
        index: usize,
        allowed: Range<usize>,
        sequence: impl Sequence,
    ) -> Result<usize, Fault> {
        let value = self.arguments[index];
        let position = value.as_fixnum().map(|it| it as usize).filter(|it| allowed.contains(it));
        position.ok_or_else(|| self.bad_position(value, sequence.value()))
    }

    #[cold]
    fn bad_position(&self, position: Value, sequence: Value) -> Fault {
        match position.as_fixnum() {
            Some(index) => self.fault(&format!("index {index} is out of range for"), &[sequence]),
            None => self.expected("an index", position),
        }
    }

    /// The optional start and end that are the arguments from `index` on.
    #[inline(always)]
    pub fn range(&self, index: usize, sequence: impl Sequence) -> Result<Range<usize>, Fault> {
        let (given, length) = (self.arguments.len(), sequence.len());
        let start = if given > index { self.position(index, 0..length + 1, sequence)? } else { 0 };
        if given > index + 1 {
            Ok(start..self.position(index + 1, start..length + 1, sequence)?)
        } else {
            Ok(start..length)
        }
    }

    /// For a copy into `target`: where it starts there, and the range of `source`.
    pub fn copied_range(
        &self,
        target: impl Sequence,
        source: impl Sequence,
    ) -> Result<(usize, Range<usize>), Fault> {
        let (at, range) = (self.position(1, 0..target.len() + 1, target)?, self.range(3, source)?);
        if at + range.len() > target.len() {
            let message = format!("{} elements do not fit at index {at} of", range.len());
            return Err(self.fault(&message, &[target.value()]));
        }
        Ok((at, range))
    }

    /// Refuses a length that no collection could make room for.
    #[inline]
    pub fn require_room(&self, length: usize, element_bytes: usize) -> Result<(), Fault> {
        let most = (self.runtime.heap.max_bytes() / element_bytes).min(Shape::MAX_LENGTH as usize);
        if length > most {
            return Err(self
                .fault(&format!("out of memory: {length} elements do not fit in the heap"), &[]));
        }
        Ok(())
    }

    pub fn number(&self, index: usize) -> Result<Number, Fault> {
        self.argument(index, "a number", Number::of)
    }

    #[inline]
    pub fn sort(&self, index: usize) -> Result<Sort, Fault> {
        self.argument(index, "a number", Sort::of)
    }

    /// An argument that is checked to be a number, but stays where it is.
    #[inline]
    pub fn number_value(&self, index: usize) -> Outcome {
        self.sort(index).map(|_| self.arguments[index])
    }

    #[inline]
    pub fn real_value(&self, index: usize) -> Outcome {
        self.argument(index, "a real number", |value| Sort::of(value)?.is_real().then_some(value))
    }

    pub fn real(&self, index: usize) -> Result<Number, Fault> {
        self.argument(index, "a real number", |value| Number::of(value).filter(Number::is_real))
    }

    pub fn give(&mut self, number: Number) -> Outcome {
        Ok(number.to_value(self.heap())?)
    }

    #[inline(always)]
    pub fn give_short(&mut self, number: impl Into<Short>) -> Outcome {
        Ok(number.into().to_value(self.heap())?)
    }

    pub fn give_text(&mut self, text: &str) -> Outcome {
        Ok(data::string(self.heap(), text)?)
    }

    pub fn number_fault(&self, error: NumberError) -> Fault {
        let message = match error {
            NumberError::DivisionByZero => "division by zero".to_owned(),
            NumberError::TooLarge => {
                format!(
                    "the result is too large: exact numbers are limited to {MAX_INTEGER_BITS} bits"
                )
            }
        };
        self.fault(&message, &[])
    }

    /// Whether each argument stands in a wanted order to the next. All of them are checked.
    #[inline(always)]
    pub fn is_chain<T>(
        &self,
        get: impl Fn(&Self, usize) -> Result<T, Fault>,
        compare: impl Fn(&T, &T) -> Option<Ordering>,
        is_wanted: fn(Ordering) -> bool,
    ) -> Outcome {
        let (mut previous, mut holds) = (get(self, 0)?, true);
        for index in 1..self.arguments.len() {
            let next = get(self, index)?;
            holds &= compare(&previous, &next).is_some_and(is_wanted);
            previous = next;
        }
        truth(holds)
    }
}
