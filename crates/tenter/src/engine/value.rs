//! Values as the host sees them, and the way across.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};

use tenter_heap::{Extent, Heap, Shape, Value as Word};
use tenter_objects::arrays::{Array, Element};
use tenter_objects::numbers::Integer;
use tenter_objects::text::{Sort, Text};
use tenter_vm::{Fault, LanguageState};

/// What the host and the guest pass to each other. All but a [`Handle`] are copies.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Null, Scheme's empty list, or the result of something that has none.
    #[default]
    Null,
    /// A language without booleans gets the integer 0 or 1.
    Bool(bool),
    /// FML takes 32 bits, and the others 61.
    Int(i64),
    /// FML has none.
    Float(f64),
    /// FML has none.
    Text(String),
    /// Becomes a new list in Scheme, and a new array in FML and core code. The guest gives none.
    List(Vec<Value>),
    /// Any other value, which stays in the guest's heap.
    Handle(Handle),
}

impl Value {
    /// The truth, if it is a boolean.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = *self { Some(truth) } else { None }
    }

    /// The number, if it is an integer.
    pub fn as_int(&self) -> Option<i64> {
        if let Value::Int(number) = *self { Some(number) } else { None }
    }

    /// The number, if it is a float or an integer.
    pub fn as_float(&self) -> Option<f64> {
        if let Value::Float(number) = *self { Some(number) } else { Some(self.as_int()? as f64) }
    }

    /// The text, if it is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The present items of a list, a vector or an array, while its engine exists. Null has none.
    pub fn items(&self) -> Option<Vec<Value>> {
        match self {
            Value::Null => Some(Vec::new()),
            Value::List(items) => Some(items.clone()),
            Value::Handle(Handle { word, border }) => {
                border.upgrade().filter(|border| border.is_open.get())?.items(word.get())
            }
            _ => None,
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident,)*) => {
        $(impl From<$source> for Value {
            fn from(source: $source) -> Value {
                Value::$variant(source.into())
            }
        })*
    };
}

value_from! {
    bool => Bool,
    i32 => Int,
    i64 => Int,
    f64 => Float,
    &str => Text,
    String => Text,
    Handle => Handle,
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::List(items.into_iter().map(T::into).collect())
    }
}

/// Keeps a guest's value alive, wherever the collector moves it. Only its own engine takes it back.
/// Two are equal if they hold the very same value.
#[derive(Clone)]
pub struct Handle {
    word: Rc<Cell<Word>>,
    border: Weak<Border>,
}

impl PartialEq for Handle {
    fn eq(&self, other: &Handle) -> bool {
        self.border.ptr_eq(&other.border) && self.word == other.word
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum Numbers {
    Int32,
    /// Fixnums and floats.
    Wide,
    /// As `Wide`, and any other 64-bit integer in a box.
    Int64,
    /// As `Wide`, but an integer that fits is a 32-bit one, and so is a boolean.
    Int32First,
}

/// How a language lays its values out.
#[derive(Clone, Copy)]
pub(crate) struct Representation {
    pub numbers: Numbers,
    pub text: Option<Sort>,
    pub array: Option<Shape>,
    pub has_pairs: bool,
}

/// Converts values, and knows all handles.
pub(crate) struct Border {
    representation: Representation,
    held: RefCell<Vec<Weak<Cell<Word>>>>,
    /// False from just before the heap is dropped.
    pub is_open: Cell<bool>,
}

pub(super) struct HandleRoots(pub Rc<Border>);

impl LanguageState for HandleRoots {
    fn visit_roots(&mut self, _: Extent, visitor: &mut dyn FnMut(&mut Word)) {
        self.0.held.borrow_mut().retain(|held| {
            let Some(held) = held.upgrade() else { return false };
            let mut word = held.get();
            visitor(&mut word);
            held.set(word);
            true
        });
    }
}

impl Border {
    pub fn new(representation: Representation) -> Rc<Border> {
        Rc::new(Border { representation, held: RefCell::default(), is_open: Cell::new(true) })
    }

    pub fn to_host(self: &Rc<Self>, word: Word) -> Value {
        let text = self.representation.text.and_then(|sort| Text::of(word, sort));
        let has_boxes = self.representation.numbers == Numbers::Int64;
        let integer = if has_boxes { word.as_int64() } else { word.as_fixnum() };
        match word {
            Word::NIL | Word::VOID => Value::Null,
            Word::TRUE | Word::FALSE => Value::Bool(word == Word::TRUE),
            _ => (integer.or(word.as_int32().map(i64::from)).map(Value::Int))
                .or_else(|| word.as_float().map(Value::Float))
                .or_else(|| Some(Value::Text(text?.into())))
                .unwrap_or_else(|| Value::Handle(self.hold(word))),
        }
    }

    pub fn hold(self: &Rc<Self>, word: Word) -> Handle {
        let (word, mut held) = (Rc::new(Cell::new(word)), self.held.borrow_mut());
        // A guest that allocates nothing brings on no collection to do this.
        if held.len() == held.capacity() {
            held.retain(|held| held.strong_count() > 0);
            let live = held.len();
            held.reserve(live);
        }
        held.push(Rc::downgrade(&word));
        Handle { word, border: Rc::downgrade(self) }
    }

    fn items(self: &Rc<Self>, word: Word) -> Option<Vec<Value>> {
        let convert = |words: &[Word]| words.iter().map(|&word| self.to_host(word)).collect();
        match self.representation.array.and_then(|shape| Array::of(word, shape)) {
            Some(array) => {
                let item = |element: Element| match element {
                    Element::Value(word) => self.to_host(word),
                    Element::Unboxed(number) => Value::Float(number),
                };
                Some(array.elements(0..array.len()).map(item).collect())
            }
            None if self.representation.has_pairs => {
                Some(convert(&tenter_vm::list_elements(word)?))
            }
            None => None,
        }
    }

    pub fn to_guest(&self, heap: &mut Heap, value: &Value) -> Result<Word, Fault> {
        let Representation { numbers, text, array, has_pairs } = self.representation;
        let lacks = |what: &str| Fault::error(format!("this language has no {what}"));
        match (value, numbers) {
            (Value::Null, _) => Ok(Word::NIL),
            (&Value::Bool(truth), Numbers::Int32First) => Ok(Word::int32(truth.into())),
            (&Value::Bool(truth), _) => Ok(Word::boolean(truth)),
            (&Value::Int(number), Numbers::Int64) => {
                Ok(Integer::from_i128(heap, number.into())?.value())
            }
            (&Value::Int(number), _) => {
                let narrow = i32::try_from(number).ok().filter(|_| numbers != Numbers::Wide);
                let wide = Word::fixnum(number).filter(|_| numbers != Numbers::Int32);
                let too_large =
                    || Fault::error(format!("{number} is too large to give to the guest"));
                narrow.map(Word::int32).or(wide).ok_or_else(too_large)
            }
            (Value::Float(_), Numbers::Int32) => Err(lacks("floats")),
            (&Value::Float(number), _) => Ok(heap.checked_float(number)?),
            (Value::Text(source), _) => {
                let sort = text.ok_or_else(|| lacks("text"))?;
                Ok(Text::from_utf8(heap, sort, source.as_bytes())?.value())
            }
            (Value::List(items), _) if has_pairs => {
                items.iter().try_rfold(Word::NIL, |rest, item| {
                    let first = self.to_guest(heap, item)?;
                    Ok(heap.pair(first, rest)?)
                })
            }
            (Value::List(items), _) => {
                let (shape, words) =
                    (array.ok_or_else(|| lacks("lists"))?, self.all_to_guest(heap, items)?);
                Ok(heap.with_values(shape, &words)?.value())
            }
            (Value::Handle(handle), _) if std::ptr::eq(handle.border.as_ptr(), self) => {
                Ok(handle.word.get())
            }
            (Value::Handle(_), _) => Err(Fault::error("this handle belongs to another engine")),
        }
    }

    pub fn all_to_guest(&self, heap: &mut Heap, values: &[Value]) -> Result<Vec<Word>, Fault> {
        values.iter().map(|value| self.to_guest(heap, value)).collect()
    }
}
