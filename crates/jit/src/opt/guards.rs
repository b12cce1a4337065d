//! Guard removal: deciding tests from kinds, shapes and ranges, and learning from those that stay.

use tenter_heap::{Kinds, Shape, Value};

use super::offsets;
use super::rewriter::Rewriter;
use super::words::{Def, Words};
use crate::ir::{Cmp, Known, Range, Ref, Test, Unary};

/// If `test` asks about a flag: that flag, its own test and sense, and the value it then has.
pub(super) fn flag_behind(
    words: &Words,
    test: Test<Ref>,
    outcome: bool,
) -> Option<(Ref, Test<Ref>, bool, bool)> {
    let Test::Is(flag, kinds @ (Kinds::TRUE | Kinds::FALSE)) = test else { return None };
    let Def::Flag(inner, expected) = words.def(flag) else { return None };
    Some((flag, inner, expected, (kinds == Kinds::TRUE) == outcome))
}

/// A test with the same outcome. It has any constant second, and raw operands if they cost nothing.
pub(super) fn cheapest_form(rewriter: &mut impl Rewriter, test: Test<Ref>) -> Test<Ref> {
    let words = rewriter.words();
    match test {
        Test::Is(a, kinds) => {
            let possible = kinds & words.kinds(a);
            Test::Is(a, if possible.is_single() { possible } else { kinds })
        }
        Test::Int(Cmp::Equal, a, b) if words.bits(a).is_some() && words.bits(b).is_none() => {
            cheapest_form(rewriter, Test::Int(Cmp::Equal, b, a))
        }
        Test::Int(Cmp::Equal, a, b) if words.kinds(b).only_value().is_some() => {
            Test::Is(a, words.kinds(b))
        }
        Test::Int(cmp @ (Cmp::Equal | Cmp::Less | Cmp::LessOrEqual), a, b) => {
            let kinds = words.kinds(a);
            let untag = if kinds == Kinds::CHAR { Unary::UntagChar } else { Unary::Untag };
            let is_free = |word: Ref| {
                let is_tagged_here = matches!(
                    words.def(word),
                    Def::Constant(_) | Def::Unary(Unary::TagChar | Unary::TagFixnum, _)
                );
                words.kinds(word) == kinds && (is_tagged_here || words.raw(word).is_some())
            };
            if matches!(kinds, Kinds::INT32 | Kinds::FIXNUM | Kinds::CHAR)
                && is_free(a)
                && is_free(b)
            {
                let raw = Test::Int(cmp, rewriter.unary(untag, a), rewriter.unary(untag, b));
                cheapest_form(rewriter, raw)
            } else {
                test
            }
        }
        _ => test,
    }
}

pub(super) fn decide(words: &Words, test: Test<Ref>) -> Option<bool> {
    if let Some(constants) = test.try_map(|word| words.bits(word)) {
        return Some(constants.eval());
    }
    let verdict = |yes: bool, no: bool| (yes || no).then_some(yes);
    match test {
        Test::Is(a, kinds) => verdict(words.kinds(a).within(kinds), !words.kinds(a).meets(kinds)),
        Test::IsInt64(a) => {
            let known = words.known(a);
            let is_other = known.shape.is_some_and(|shape| shape != Shape::BOXED_NUMBER);
            verdict(known.fits_int64(), is_other || !known.kinds.meets(Known::INT64.kinds))
        }
        Test::HasShape(a, wanted) => words.known(a).shape.map(|shape| shape == wanted),
        Test::HasClass(a, class) => words.known(a).shape.map(|shape| shape.class() == class),
        Test::Int(cmp, a, b) if a == b => Some(matches!(cmp, Cmp::Equal | Cmp::LessOrEqual)),
        Test::Int(cmp, a, b) => {
            let (x, y) = (words.range(a), words.range(b));
            match cmp {
                Cmp::Equal => {
                    // Nothing else can point to an object that has not been allocated.
                    let unshared =
                        [a, b].iter().any(|&it| matches!(words.def(it), Def::Virtual(..)));
                    let apart = x.high < y.low || y.high < x.low;
                    verdict(false, unshared || apart || !words.kinds(a).meets(words.kinds(b)))
                }
                Cmp::Less => verdict(x.high < y.low, x.low >= y.high),
                Cmp::LessOrEqual => verdict(x.high <= y.low, x.low > y.high),
                Cmp::Below => verdict(x.low >= 0 && x.high < y.low, y.low >= 0 && x.low >= y.high),
            }
        }
        Test::Float(..) => None,
    }
}

/// Narrows the facts by a test's outcome. Gives a word, and a constant that it is found to equal.
pub(super) fn learn(words: &mut Words, test: Test<Ref>, outcome: bool) -> Option<(Ref, Ref)> {
    match (test, outcome) {
        (Test::Is(a, kinds), _) => {
            let kinds = words.kinds(a) & if outcome { kinds } else { !kinds };
            words.known_mut(a).kinds = kinds;
            if kinds == Kinds::FIXNUM {
                words.within(a, Range::FIXNUM);
            }
            return kinds.only_value().map(|value| (a, words.value(value)));
        }
        (Test::IsInt64(a), true) => {
            words.known_mut(a).is_int64 = true;
            return learn(words, Test::Is(a, Known::INT64.kinds), true);
        }
        (Test::IsInt64(a), false) => return learn(words, Test::Is(a, Kinds::FIXNUM), false),
        (Test::HasShape(a, shape), true) => words.known_mut(a).shape = Some(shape),
        (Test::Int(Cmp::Equal, a, b), true) => return Some((a, b)),
        (Test::Int(Cmp::Less, a, b), true) => order(words, a, b, 1),
        (Test::Int(Cmp::Less, a, b), false) => order(words, b, a, 0),
        (Test::Int(Cmp::LessOrEqual, a, b), true) => order(words, a, b, 0),
        (Test::Int(Cmp::LessOrEqual, a, b), false) => order(words, b, a, 1),
        (Test::Int(Cmp::Below, a, b), true) if words.range(b).low >= 0 => {
            narrow(words, a, Range::new(0, i64::MAX));
            order(words, a, b, 1);
        }
        _ => {}
    }
    None
}

/// Learns that `word` equals `other`, which is of use if that is a constant.
pub(super) fn equate(words: &mut Words, word: Ref, other: Ref) {
    // A box that has been put off needs its raw number in a register, for exits to describe it.
    if let (None, Some(bits)) = (words.bits(word), words.bits(other))
        && words.boxing(word) != Some(Unary::BoxInt64)
    {
        words.replace(word, words.resolve(other));
        if let Some(tagged) = words.tagged(word) {
            let constant = words.value(Value::int32(bits as i32));
            words.replace(tagged, constant);
        }
    }
}

/// Learns that `smaller + gap <= larger`.
fn order(words: &mut Words, smaller: Ref, larger: Ref, gap: i64) {
    let gap = if words.is_fixnum(smaller) && words.is_fixnum(larger) { 8 * gap } else { gap };
    let (low, high) = (words.range(smaller).low, words.range(larger).high);
    narrow(words, smaller, Range::new(i64::MIN, high.saturating_sub(gap)));
    narrow(words, larger, Range::new(low.saturating_add(gap), i64::MAX));
}

fn narrow(words: &mut Words, word: Ref, bounds: Range) {
    words.within(word, bounds);
    if let Def::Unary(Unary::Length, object) = words.def(word) {
        let least = words.range(word).low.clamp(0, u16::MAX.into()) as u16;
        let known = words.known_mut(object);
        known.min_length = known.min_length.max(least);
    } else if let Some((source, range)) = offsets::implied_range(words, word) {
        narrow(words, source, range);
    }
}
