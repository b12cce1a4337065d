//! What is known about each word of the trace.

use rustc_hash::FxHashMap;
use tenter_heap::{Form, Kinds, Shape, Value, tag};

use crate::ir::{Binary, Known, Range, Ref, Test, Ty, Unary};

/// How a word comes about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Def {
    /// A pointer is valid until the next collection, which cannot come before the trace is finished.
    Constant(u64),
    Unary(Unary, Ref),
    Binary(Binary, Ref, Ref),
    Flag(Test<Ref>, bool),
    /// An object that has not been allocated, and where `Allocations` keeps its first field.
    Virtual(Form, u32),
    /// Allocated when this many polls had been emitted, and so young until the next.
    Allocated(u32),
    Opaque,
}

struct Info {
    ty: Ty,
    def: Def,
    known: Known,
    range: Range,
    /// A constant that the word has been found to equal.
    same_as: Option<Ref>,
    /// The raw number behind a 32-bit integer, a 64-bit integer or a float.
    raw: Option<Ref>,
    /// For a raw number that is behind values: the one operation that makes them all.
    boxing: Option<Unary>,
    is_captured: bool,
}

/// Every question about a word is answered for the constant that it equals, if there is one.
#[derive(Default)]
pub(crate) struct Words {
    infos: Vec<Info>,
    constants: FxHashMap<(Ty, u64), Ref>,
}

impl Words {
    pub fn resolve(&self, word: Ref) -> Ref {
        self.infos[word.index()].same_as.unwrap_or(word)
    }

    fn info(&self, word: Ref) -> &Info {
        &self.infos[self.resolve(word).index()]
    }

    fn info_mut(&mut self, word: Ref) -> &mut Info {
        let word = self.resolve(word);
        &mut self.infos[word.index()]
    }

    pub fn ty(&self, word: Ref) -> Ty {
        self.info(word).ty
    }

    pub fn known(&self, word: Ref) -> Known {
        self.info(word).known
    }

    pub fn kinds(&self, word: Ref) -> Kinds {
        self.info(word).known.kinds
    }

    pub fn is_fixnum(&self, word: Ref) -> bool {
        self.kinds(word) == Kinds::FIXNUM
    }

    pub fn bits(&self, word: Ref) -> Option<u64> {
        if let Def::Constant(bits) = self.def(word) { Some(bits) } else { None }
    }

    pub(super) fn def(&self, word: Ref) -> Def {
        self.info(word).def
    }

    pub(super) fn range(&self, word: Ref) -> Range {
        self.info(word).range
    }

    /// The raw number behind a value, if the trace has it in a register.
    pub fn raw(&self, word: Ref) -> Option<Ref> {
        self.info(word).raw.filter(|&raw| self.bits(raw).is_none())
    }

    /// How values are made of this raw number, if it is behind any.
    pub(super) fn boxing(&self, raw: Ref) -> Option<Unary> {
        self.info(raw).boxing
    }

    /// The latest value that has this raw number behind it.
    pub(super) fn tagged(&self, raw: Ref) -> Option<Ref> {
        self.infos.iter().rposition(|info| info.raw == Some(raw)).map(|at| Ref(at as u32))
    }

    /// Whether some exit holds the word.
    pub(super) fn is_captured(&self, word: Ref) -> bool {
        self.info(word).is_captured
    }

    pub(super) fn count(&self) -> usize {
        self.infos.len()
    }

    /// The word's own type and, if it was made as a constant, its bits.
    pub(super) fn as_made(&self, word: Ref) -> (Ty, Option<u64>) {
        let Info { ty, def, .. } = self.infos[word.index()];
        (ty, if let Def::Constant(bits) = def { Some(bits) } else { None })
    }

    pub(super) fn add(&mut self, ty: Ty, def: Def, known: Known, range: Range) -> Ref {
        let range =
            if known.kinds == Kinds::FIXNUM { range.intersect(Range::FIXNUM) } else { range };
        self.infos.push(Info {
            ty,
            def,
            known,
            range,
            same_as: None,
            raw: None,
            boxing: None,
            is_captured: false,
        });
        Ref(self.infos.len() as u32 - 1)
    }

    pub(super) fn opaque(&mut self, ty: Ty, known: Known) -> Ref {
        self.add(ty, Def::Opaque, known, Range::FULL)
    }

    pub(super) fn constant(&mut self, ty: Ty, bits: u64) -> Ref {
        if let Some(&word) = self.constants.get(&(ty, bits)) {
            return word;
        }
        // SAFETY: the word is a value, and no collection runs while a trace is built.
        let value = (ty == Ty::Value).then(|| unsafe { Value::from_bits(bits) });
        let moves = value.is_some_and(Value::is_pointer);
        let range = if moves { Range::FULL } else { Range::new(bits as i64, bits as i64) };
        let word =
            self.add(ty, Def::Constant(bits), value.map_or(Known::NOTHING, Known::of_value), range);
        self.constants.insert((ty, bits), word);
        word
    }

    pub(super) fn value(&mut self, value: Value) -> Ref {
        self.constant(Ty::Value, value.bits())
    }

    pub(super) fn int(&mut self, number: i64) -> Ref {
        self.constant(Ty::Int, number as u64)
    }

    /// The word, now known to lie in the range as well.
    pub(super) fn within(&mut self, word: Ref, range: Range) -> Ref {
        let info = self.info_mut(word);
        info.range = info.range.intersect(range);
        word
    }

    pub(super) fn known_mut(&mut self, word: Ref) -> &mut Known {
        &mut self.info_mut(word).known
    }

    /// From now on the word stands for the constant.
    pub(super) fn replace(&mut self, word: Ref, constant: Ref) {
        self.infos[word.index()].same_as = Some(constant);
    }

    pub(super) fn redefine(&mut self, word: Ref, def: Def) {
        self.info_mut(word).def = def;
    }

    /// Does nothing if the number is behind another sort of value, since a state has one node for it.
    pub(super) fn set_raw(&mut self, word: Ref, raw: Ref, boxing: Unary) {
        if *self.info_mut(raw).boxing.get_or_insert(boxing) == boxing {
            self.info_mut(word).raw = Some(raw);
        }
    }

    pub(super) fn capture(&mut self, word: Ref) {
        self.info_mut(word).is_captured = true;
    }

    pub(super) fn clear(&mut self) {
        self.infos.clear();
        self.constants.clear();
    }

    /// The kinds and the range of an operation's result.
    pub(super) fn unary_facts(&self, op: Unary, a: Ref) -> (Kinds, Range) {
        let Info { known, range, .. } = *self.info(a);
        let raw = |low: i64, high: i64| (Kinds::ANY, Range::new(low, high));
        match op {
            Unary::Untag if known.kinds == Kinds::INT32 => (Kinds::ANY, Range::INT32),
            Unary::Untag => raw(range.low >> tag::BITS, range.high >> tag::BITS),
            Unary::TagFixnum => (Kinds::FIXNUM, Range::of(Binary::Mul, range, Range::new(8, 8))),
            Unary::TagInt32 => (Kinds::INT32, Range::FULL),
            Unary::UntagChar => raw(0, char::MAX as i64),
            Unary::TagChar => (Kinds::CHAR, Range::FULL),
            Unary::BoxFloat => (Kinds::FLOAT, Range::FULL),
            Unary::BoxInt64 => (Known::INT64.kinds, Range::FULL),
            Unary::UnboxFloat
            | Unary::UnboxInt64
            | Unary::IntToFloat
            | Unary::FloatToInt
            | Unary::Sqrt
            | Unary::Floor
            | Unary::FloatNegate => (Kinds::ANY, Range::FULL),
            Unary::Wrap32 => (Kinds::ANY, Range::INT32),
            Unary::Length => raw(known.min_length.into(), Shape::MAX_LENGTH.into()),
            Unary::ShapeNumber => raw(0, Shape::MAX_NUMBER.into()),
        }
    }
}
