//! A value is one tagged 64-bit word.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};

/// The low bits of a word.
pub mod tag {
    pub const BITS: u32 = 3;
    pub const MASK: u64 = 7;
    pub const FIXNUM: u64 = 0b000;
    pub const INT32: u64 = 0b100;
    /// Only the low two bits count: self-tagged floats take two of the eight tags.
    pub const SMALL_FLOAT: u64 = 0b10;
    pub const OBJECT: u64 = 0b001;
    pub const PAIR: u64 = 0b011;
    pub const BOXED_FLOAT: u64 = 0b101;
    /// Told apart by the next three bits.
    pub const IMMEDIATE: u64 = 0b111;

    pub const WIDE_MASK: u64 = 0x3F;
    pub const CHAR: u64 = 0x1F;
    pub const SPECIAL: u64 = 0x27;
    /// Not a value: the first word of a pair that has been moved.
    pub const MOVED: u64 = 0x37;
    /// Not a value: the first word of an object.
    pub const HEADER: u64 = 0x3F;
    /// The payload of a character or special value starts at this bit.
    pub const PAYLOAD_SHIFT: u32 = 8;

    /// Adding this and rotating left brings two exponent bits to the bottom. They read
    /// `SMALL_FLOAT` for zero, infinity, NaN and magnitudes from 2^-127 to 2^129.
    pub const FLOAT_BIAS: u64 = (1 << 59) + (SMALL_FLOAT << 60);
    pub const FLOAT_ROTATION: u32 = 4;

    /// Whether a value with these bits would point into the heap.
    #[inline(always)]
    pub const fn is_pointer(bits: u64) -> bool {
        bits & 1 == 1 && bits & MASK != IMMEDIATE
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

impl Value {
    pub const FALSE: Value = Value(0x07);
    pub const TRUE: Value = Value(0x0F);
    pub const NIL: Value = Value(0x17);
    /// The content of a variable that has not been given a value.
    pub const UNSET: Value = Value::special(0);
    /// The result of an operation that has none.
    pub const VOID: Value = Value::special(1);

    pub const MAX_FIXNUM: i64 = i64::MAX >> tag::BITS;
    pub const MIN_FIXNUM: i64 = i64::MIN >> tag::BITS;

    /// A constant that equals only itself. Numbers from 2 up are free for languages.
    pub const fn special(number: u16) -> Value {
        Value((number as u64) << tag::PAYLOAD_SHIFT | tag::SPECIAL)
    }

    /// # Safety
    /// The bits are those of a valid value. Or else the result only carries them: it is never
    /// looked into, stored in the heap or visited as a root.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    /// The value with these bits, if there is one that does not point into the heap.
    #[inline(always)]
    pub const fn immediate(bits: u64) -> Option<Value> {
        let is_reserved =
            bits & tag::MASK == tag::IMMEDIATE && bits & tag::WIDE_MASK > tag::SPECIAL;
        if tag::is_pointer(bits) || is_reserved { None } else { Some(Value(bits)) }
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn boolean(truth: bool) -> Value {
        Value(Value::FALSE.0 | (truth as u64) << 3)
    }

    #[inline(always)]
    pub const fn fixnum(number: i64) -> Option<Value> {
        if number >= Value::MIN_FIXNUM && number <= Value::MAX_FIXNUM {
            Some(Value((number << tag::BITS) as u64))
        } else {
            None
        }
    }

    /// A fixnum for a count or an index, which always fits.
    #[inline(always)]
    pub const fn index(number: usize) -> Value {
        Value((number as u64) << tag::BITS)
    }

    #[inline(always)]
    pub const fn int32(number: i32) -> Value {
        Value(((number as i64) << tag::BITS) as u64 | tag::INT32)
    }

    #[inline(always)]
    pub const fn char(character: char) -> Value {
        Value((character as u64) << tag::PAYLOAD_SHIFT | tag::CHAR)
    }

    /// The float as a value, if it needs no box.
    #[inline(always)]
    pub const fn small_float(number: f64) -> Option<Value> {
        let bits = number.to_bits().wrapping_add(tag::FLOAT_BIAS).rotate_left(tag::FLOAT_ROTATION);
        if bits & 3 == tag::SMALL_FLOAT { Some(Value(bits)) } else { None }
    }

    #[inline(always)]
    pub fn is(self, kinds: Kinds) -> bool {
        kinds.admits(self.0)
    }

    pub fn kind(self) -> Kind {
        match self.0 & tag::MASK {
            tag::FIXNUM => Kind::Fixnum,
            tag::INT32 => Kind::Int32,
            tag::OBJECT => Kind::Object,
            tag::PAIR => Kind::Pair,
            tag::IMMEDIATE => match self {
                Value::FALSE => Kind::False,
                Value::TRUE => Kind::True,
                Value::NIL => Kind::Nil,
                _ if self.0 & tag::WIDE_MASK == tag::CHAR => Kind::Char,
                _ => Kind::Special,
            },
            _ => Kind::Float,
        }
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        tag::is_pointer(self.0)
    }

    #[inline(always)]
    pub(crate) const fn address(self) -> *mut u64 {
        (self.0 & !tag::MASK) as *mut u64
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        self.is(Kinds::FIXNUM).then_some(self.0 as i64 >> tag::BITS)
    }

    #[inline(always)]
    pub fn as_int32(self) -> Option<i32> {
        self.is(Kinds::INT32).then_some((self.0 >> tag::BITS) as i32)
    }

    #[inline(always)]
    pub fn as_char(self) -> Option<char> {
        char::from_u32((self.0 >> tag::PAYLOAD_SHIFT) as u32).filter(|_| self.is(Kinds::CHAR))
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        if self.0 & 3 == tag::SMALL_FLOAT {
            let bits = self.0.rotate_right(tag::FLOAT_ROTATION).wrapping_sub(tag::FLOAT_BIAS);
            Some(f64::from_bits(bits))
        } else if self.0 & tag::MASK == tag::BOXED_FLOAT {
            // SAFETY: this tag points to a header followed by the float's bits.
            Some(f64::from_bits(unsafe { *self.address().add(1) }))
        } else {
            None
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.kind() {
            Kind::Fixnum => write!(f, "{}", self.0 as i64 >> tag::BITS),
            Kind::Int32 => write!(f, "{}i32", self.0 as i64 >> tag::BITS),
            Kind::Float => write!(f, "{:?}", self.as_float().unwrap_or_default()),
            Kind::Char => write!(f, "{:?}", self.as_char().unwrap_or_default()),
            Kind::Object => f.write_str("<object>"),
            Kind::Pair => f.write_str("<pair>"),
            Kind::False => f.write_str("false"),
            Kind::True => f.write_str("true"),
            Kind::Nil => f.write_str("nil"),
            Kind::Special => write!(f, "special{}", self.0 >> tag::PAYLOAD_SHIFT),
        }
    }
}

/// What a value's tag says about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A 61-bit integer.
    Fixnum,
    /// An integer that wraps at 32 bits.
    Int32,
    Float,
    Object,
    Pair,
    False,
    True,
    Nil,
    Char,
    Special,
}

impl Kind {
    pub const ALL: [Kind; 10] = {
        use Kind::*;
        [Fixnum, Int32, Float, Object, Pair, False, True, Nil, Char, Special]
    };

    /// Bit `n` is set if a value of this kind can end in the six bits `n`.
    #[inline(always)]
    const fn tag_set(self) -> u64 {
        const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;
        match self {
            Kind::Fixnum => EVERY_BYTE << tag::FIXNUM,
            Kind::Int32 => EVERY_BYTE << tag::INT32,
            Kind::Float => (EVERY_BYTE * 0x11) << tag::SMALL_FLOAT | EVERY_BYTE << tag::BOXED_FLOAT,
            Kind::Object => EVERY_BYTE << tag::OBJECT,
            Kind::Pair => EVERY_BYTE << tag::PAIR,
            Kind::False => 1 << Value::FALSE.0,
            Kind::True => 1 << Value::TRUE.0,
            Kind::Nil => 1 << Value::NIL.0,
            Kind::Char => 1 << tag::CHAR,
            Kind::Special => 1 << tag::SPECIAL,
        }
    }
}

/// A set of kinds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kinds(u16);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const ANY: Kinds = Kinds((1 << Kind::ALL.len()) - 1);
    pub const FIXNUM: Kinds = Kinds::of(Kind::Fixnum);
    pub const INT32: Kinds = Kinds::of(Kind::Int32);
    pub const FLOAT: Kinds = Kinds::of(Kind::Float);
    pub const OBJECT: Kinds = Kinds::of(Kind::Object);
    pub const PAIR: Kinds = Kinds::of(Kind::Pair);
    pub const FALSE: Kinds = Kinds::of(Kind::False);
    pub const TRUE: Kinds = Kinds::of(Kind::True);
    pub const NIL: Kinds = Kinds::of(Kind::Nil);
    pub const CHAR: Kinds = Kinds::of(Kind::Char);
    pub const SPECIAL: Kinds = Kinds::of(Kind::Special);
    const FALSE_OR_NIL: Kinds = Kinds::FALSE.or(Kinds::NIL);
    pub const BOOLEAN: Kinds = Kinds::FALSE.or(Kinds::TRUE);
    /// The kinds whose values may point into the heap.
    pub const POINTER: Kinds = Kinds::OBJECT.or(Kinds::PAIR).or(Kinds::FLOAT);

    pub const fn of(kind: Kind) -> Kinds {
        Kinds(1 << kind as u16)
    }

    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub const fn within(self, other: Kinds) -> bool {
        self.0 & !other.0 == 0
    }

    pub const fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn is_single(self) -> bool {
        self.0.is_power_of_two()
    }

    /// The only value of these kinds, if there is just one.
    pub const fn only_value(self) -> Option<Value> {
        match self {
            Kinds::FALSE => Some(Value::FALSE),
            Kinds::TRUE => Some(Value::TRUE),
            Kinds::NIL => Some(Value::NIL),
            _ => None,
        }
    }

    /// Whether a value with these bits would have one of these kinds.
    #[inline(always)]
    pub fn admits(self, bits: u64) -> bool {
        // Where the kinds are a constant, all but one of these tests fold away.
        match self.test() {
            Some((mask, expected)) => bits & mask == expected,
            None => self.tag_set() >> (bits & tag::WIDE_MASK) & 1 != 0,
        }
    }

    /// A mask and the bits expected under it, if one comparison tests for these kinds.
    #[inline(always)]
    pub const fn test(self) -> Option<(u64, u64)> {
        Some(match self {
            Kinds::FIXNUM => (tag::MASK, tag::FIXNUM),
            Kinds::INT32 => (tag::MASK, tag::INT32),
            Kinds::OBJECT => (tag::MASK, tag::OBJECT),
            Kinds::PAIR => (tag::MASK, tag::PAIR),
            Kinds::CHAR => (tag::WIDE_MASK, tag::CHAR),
            Kinds::FALSE => (u64::MAX, Value::FALSE.0),
            Kinds::TRUE => (u64::MAX, Value::TRUE.0),
            Kinds::NIL => (u64::MAX, Value::NIL.0),
            // Each of these is two values that differ in one bit.
            Kinds::BOOLEAN => (tag::WIDE_MASK ^ Value::FALSE.0 ^ Value::TRUE.0, Value::FALSE.0),
            Kinds::FALSE_OR_NIL => (tag::WIDE_MASK ^ Value::FALSE.0 ^ Value::NIL.0, Value::FALSE.0),
            _ => return None,
        })
    }

    /// Bit `n` is set if a value that ends in the six bits `n` has one of these kinds.
    #[inline(always)]
    pub fn tag_set(self) -> u64 {
        static SETS: [u64; Kinds::ANY.0 as usize + 1] = {
            let mut sets = [0; Kinds::ANY.0 as usize + 1];
            let mut kinds = 1;
            while kinds < sets.len() {
                let lowest = Kind::ALL[kinds.trailing_zeros() as usize];
                sets[kinds] = sets[kinds & (kinds - 1)] | lowest.tag_set();
                kinds += 1;
            }
            sets
        };
        SETS[(self.0 & Kinds::ANY.0) as usize]
    }
}

impl BitOr for Kinds {
    type Output = Kinds;
    fn bitor(self, other: Kinds) -> Kinds {
        self.or(other)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Not for Kinds {
    type Output = Kinds;
    fn not(self) -> Kinds {
        Kinds(!self.0 & Kinds::ANY.0)
    }
}

impl fmt::Debug for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let negated = self.0.count_ones() > 5;
        let shown = if negated { !*self } else { *self };
        let names: Vec<String> = (Kind::ALL.iter())
            .filter(|&&kind| shown.meets(Kinds::of(kind)))
            .map(|kind| format!("{kind:?}").to_lowercase())
            .collect();
        write!(f, "{}{}", if negated { "not " } else { "" }, names.join("|"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_has_exactly_its_own_kind() {
        let samples = [
            (Value::fixnum(-5).unwrap(), Kind::Fixnum),
            (Value::int32(i32::MIN), Kind::Int32),
            (Value::small_float(1.5).unwrap(), Kind::Float),
            (Value::small_float(-0.0).unwrap(), Kind::Float),
            (Value::FALSE, Kind::False),
            (Value::boolean(true), Kind::True),
            (Value::NIL, Kind::Nil),
            (Value::char('λ'), Kind::Char),
            (Value::VOID, Kind::Special),
        ];
        for (value, kind) in samples {
            assert_eq!(value.kind(), kind);
            for other in Kind::ALL {
                assert_eq!(value.is(Kinds::of(other)), other == kind);
                assert_eq!(value.is(!Kinds::of(other)), other != kind);
            }
        }
    }

    #[test]
    fn everyday_floats_need_no_box() {
        for number in [0.0, -0.0, 1.0, -1e-38, 3e38, f64::INFINITY, f64::NAN] {
            let back = Value::small_float(number).unwrap().as_float().unwrap();
            assert_eq!(back.to_bits(), number.to_bits());
        }
        assert_eq!(Value::small_float(1e100), None);
    }
}
