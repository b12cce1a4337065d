//! The tokens of one line, and the parts of the syntax that name no word.

use std::str::FromStr;

use tenter_heap::{Class, Kind, Kinds, Shape, Value};

use crate::ir::facts::Known;
use crate::ir::names::{Constant, Pc};
use crate::ir::ops::{Access, Binary, Cell, Checked, Cmp, FloatCmp, Region, Test, Ty, Unary};
use crate::ir::print::snake_case;

pub(super) type Parsed<T> = Result<T, String>;

const PUNCTUATION: &[char] = &['(', ')', '[', ']', '{', '}', ',', ':', '?', '|', '@'];

pub(super) const UNARY: [Unary; 17] = {
    use Unary::*;
    [
        Untag,
        TagFixnum,
        TagInt32,
        UntagChar,
        TagChar,
        UnboxFloat,
        BoxFloat,
        UnboxInt64,
        BoxInt64,
        Wrap32,
        IntToFloat,
        FloatToInt,
        Sqrt,
        Floor,
        FloatNegate,
        Length,
        ShapeNumber,
    ]
};
pub(super) const BINARY: [Binary; 16] = {
    use Binary::*;
    [
        Add,
        Sub,
        Mul,
        MulHigh,
        Div,
        Rem,
        And,
        Or,
        Xor,
        ShiftLeft,
        ShiftRight,
        LogicalShiftRight,
        FloatAdd,
        FloatSub,
        FloatMul,
        FloatDiv,
    ]
};
pub(super) const CHECKED: [Checked; 3] = [Checked::Add, Checked::Sub, Checked::Mul];
const CMP: [Cmp; 4] = [Cmp::Equal, Cmp::Less, Cmp::LessOrEqual, Cmp::Below];
const FLOAT_CMP: [FloatCmp; 3] = [FloatCmp::Equal, FloatCmp::Less, FloatCmp::LessOrEqual];
const CELLS: [Cell; 10] = {
    use Cell::*;
    [Pair, Field, Object, Byte, CodePoint, Int32, Int64, Float, Probe, Word]
};
const CLASSES: [Class; 7] = [
    Class::Record,
    Class::Closure,
    Class::Array,
    Class::Weak,
    Class::Bytes,
    Class::Text,
    Class::Float,
];

pub(super) struct Tokens<'a> {
    /// The next one is last.
    rest: Vec<&'a str>,
}

impl<'a> Tokens<'a> {
    pub fn new(line: &'a str) -> Tokens<'a> {
        let pieces = line.split_whitespace().flat_map(|word| word.split_inclusive(PUNCTUATION));
        let split = pieces.flat_map(|piece| match piece.strip_suffix(PUNCTUATION) {
            Some(front) => [front, &piece[front.len()..]],
            None => [piece, ""],
        });
        Tokens { rest: split.filter(|token| !token.is_empty()).rev().collect() }
    }

    /// Empty past the end of the line.
    pub fn ahead(&self, distance: usize) -> &'a str {
        self.rest.iter().rev().nth(distance).copied().unwrap_or("")
    }

    pub fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    pub fn take(&mut self) -> &'a str {
        self.rest.pop().unwrap_or("")
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.rest.pop_if(|next| *next == token).is_some()
    }

    pub fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        Err(format!("expected {wanted}, but found `{}`", self.peek()))
    }

    pub fn expect(&mut self, tokens: &str) -> Parsed<()> {
        let all = tokens.split(' ').all(|token| self.eat(token));
        if all { Ok(()) } else { self.unexpected(&format!("`{tokens}`")) }
    }

    /// Takes a token such as `version3`.
    pub fn numbered<N: FromStr>(&mut self, prefix: &str) -> Option<N> {
        let number = self.peek().strip_prefix(prefix)?.parse().ok()?;
        self.take();
        Some(number)
    }

    pub fn number<N: FromStr>(&mut self) -> Parsed<N> {
        self.numbered("").map_or_else(|| self.unexpected("a number"), Ok)
    }

    pub fn position(&mut self) -> Parsed<Pc> {
        self.expect("@")?;
        self.number().map(Pc)
    }

    /// Takes the name of one of these, after a prefix.
    pub fn one_of<T: Copy + std::fmt::Debug>(&mut self, prefix: &str, all: &[T]) -> Option<T> {
        all.iter().copied().find(|&item| self.eat(&format!("{prefix}{}", snake_case(item))))
    }

    /// Items with commas between, up to and with the closing token.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn constant(&mut self) -> Option<(Ty, Constant)> {
        let float = |text: &str| match text.strip_prefix("nan") {
            Some(bits) => u64::from_str_radix(bits, 16).ok().map(f64::from_bits),
            None => text.parse().ok(),
        };
        let value = |text: &str| match text {
            "nil" => Some(Value::NIL),
            "true" | "false" => Some(Value::boolean(text == "true")),
            _ => (text.parse().ok().and_then(Value::fixnum))
                .or_else(|| text.strip_suffix("i32")?.parse().ok().map(Value::int32))
                .or_else(|| text.strip_prefix("special")?.parse().ok().map(Value::special))
                .or_else(|| {
                    char::from_u32(text.strip_prefix("char")?.parse().ok()?).map(Value::char)
                })
                .or_else(|| Value::small_float(float(text)?)),
        };
        let text = self.peek();
        let constant = match (text.strip_prefix('$'), text.strip_prefix('\''), text.parse::<i64>())
        {
            (Some(index), ..) => (Ty::Value, Constant::Object(index.parse().ok()?)),
            (_, Some(text), _) => (Ty::Value, Constant::Bits(value(text)?.bits())),
            (.., Ok(number)) => (Ty::Int, Constant::Bits(number as u64)),
            _ => (Ty::Float, Constant::Bits(float(text)?.to_bits())),
        };
        self.take();
        Some(constant)
    }

    pub fn shape(&mut self) -> Option<Shape> {
        CLASSES.into_iter().find_map(|class| {
            Some(Shape::new(class, self.numbered(&format!("{}#", snake_case(class)))?))
        })
    }

    fn kinds(&mut self) -> Parsed<Kinds> {
        if self.eat("any") {
            return Ok(Kinds::ANY);
        } else if self.eat("nothing") {
            return Ok(Kinds::NONE);
        }
        let (is_negated, mut kinds) = (self.eat("not"), Kinds::NONE);
        while kinds == Kinds::NONE || self.eat("|") {
            let Some(kind) = self.one_of("", &Kind::ALL) else { return self.unexpected("a kind") };
            kinds = kinds | Kinds::of(kind);
        }
        Ok(if is_negated { !kinds } else { kinds })
    }

    /// What follows a node.
    pub fn known(&mut self) -> Parsed<Known> {
        let mut known = Known::NOTHING;
        if self.eat("is") {
            known.shape = self.shape();
            known.kinds = if known.shape.is_some() { Kinds::OBJECT } else { self.kinds()? };
        }
        known.min_length = if self.eat("length") { self.number()? } else { 0 };
        known.is_int64 = self.eat("as_int64");
        known.is_marked = self.eat("marked");
        Ok(known)
    }

    /// What follows a place's index.
    pub fn access(&mut self, is_static: bool) -> Parsed<Access> {
        let cell = match self.eat("as") {
            true => self.one_of("", &CELLS).map_or_else(|| self.unexpected("a cell"), Ok)?,
            false if is_static => Cell::Static,
            false => Cell::Field,
        };
        let region = match self.eat("volatile") {
            true => Region::VOLATILE,
            false => Region(if self.eat("in") { self.number()? } else { 0 }),
        };
        Ok(Access { cell, region, mutable: !self.eat("immutable") })
    }

    /// A test, and whether it is expected to hold.
    pub fn test<W>(
        &mut self,
        mut operand: impl FnMut(&mut Self) -> Parsed<W>,
    ) -> Parsed<(Test<W>, bool)> {
        let expected = !self.eat("not");
        let (int, float) = (self.one_of("", &CMP), self.one_of("float_", &FLOAT_CMP));
        let a = operand(self)?;
        self.expect(if int.is_some() || float.is_some() { "," } else { "is" })?;
        let test = if let Some(cmp) = int {
            Test::Int(cmp, a, operand(self)?)
        } else if let Some(cmp) = float {
            Test::Float(cmp, a, operand(self)?)
        } else if self.eat("int64") {
            Test::IsInt64(a)
        } else if self.eat("a") {
            let Some(class) = self.one_of("", &CLASSES) else { return self.unexpected("a class") };
            Test::HasClass(a, class)
        } else if let Some(shape) = self.shape() {
            Test::HasShape(a, shape)
        } else {
            Test::Is(a, self.kinds()?)
        };
        Ok((test, expected))
    }
}
