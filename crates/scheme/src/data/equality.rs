//! `equal?`.

use rustc_hash::FxHashMap;
use tenter_heap::{UnitCell, Value};
use tenter_objects::arrays::{Array, Element};

use super::{BOXED_NUMBER, BYTEVECTOR, as_string, as_vector, is_eqv};

/// After Adams and Dybvig, comparison alternates between this many plain steps and a few steps
/// that remember what has been compared. It so ends on cycles, and is quick without them.
const PLAIN_STEPS: i32 = 1000;
const REMEMBERING_STEPS: i32 = 40;

/// `equal?`, but two vectors or two pairs count as different.
#[inline]
fn is_equal_leaf(a: Value, b: Value) -> bool {
    match (a.as_object(), b.as_object()) {
        (Some(a), Some(b)) if a != b => match a.shape() {
            shape if shape != b.shape() => false,
            BYTEVECTOR | BOXED_NUMBER => UnitCell::<u8>::are_equal(a.cells(), b.cells()),
            _ => as_string(a.value()).is_some_and(|a| Some(a) == as_string(b.value())),
        },
        _ => is_eqv(a, b),
    }
}

enum Pending {
    Values(Value, Value),
    /// The elements from this index on.
    Elements(Array, Array, usize),
}

/// Classes of pairs and vectors that are taken to be equal, as a union-find forest.
struct Assumptions {
    parents: FxHashMap<Value, Value>,
    /// Plain steps left, or if negative, remembering steps taken.
    steps: i32,
}

impl Assumptions {
    /// Whether the two need no comparing, because that is done or under way.
    #[inline]
    fn cover(&mut self, a: Value, b: Value) -> bool {
        self.steps -= 1;
        self.steps < 0 && self.unite(a, b)
    }

    fn unite(&mut self, a: Value, b: Value) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            self.steps = 0;
        } else {
            self.parents.insert(a, b);
            if self.steps < -REMEMBERING_STEPS {
                self.steps = PLAIN_STEPS;
            }
        }
        a == b
    }

    fn root(&mut self, mut value: Value) -> Value {
        while let Some(&parent) = self.parents.get(&value) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(value, grandparent);
            value = grandparent;
        }
        value
    }
}

#[inline]
pub fn is_equal(a: Value, b: Value) -> bool {
    let has_parts = |value: Value| value.as_pair().is_some() || as_vector(value).is_some();
    if has_parts(a) && has_parts(b) { have_equal_parts(a, b) } else { is_equal_leaf(a, b) }
}

fn have_equal_parts(mut a: Value, mut b: Value) -> bool {
    let mut pending = Vec::new();
    let mut assumptions = Assumptions { parents: FxHashMap::default(), steps: PLAIN_STEPS };
    loop {
        if a == b {
        } else if let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) {
            if !assumptions.cover(a, b) {
                (a, b) = (x.first(), y.first());
                if a == b {
                    (a, b) = (x.second(), y.second());
                } else if x.second() != y.second() {
                    pending.push(Pending::Values(x.second(), y.second()));
                }
                continue;
            }
        } else if let (Some(x), Some(y)) = (as_vector(a), as_vector(b)) {
            if x.len() != y.len() {
                return false;
            } else if !assumptions.cover(a, b) {
                pending.push(Pending::Elements(x, y, 0));
            }
        } else if !is_equal_leaf(a, b) {
            return false;
        }
        (a, b) = loop {
            match pending.pop() {
                None => return true,
                Some(Pending::Values(a, b)) => break (a, b),
                Some(Pending::Elements(x, y, from)) => {
                    let Some(index) = x.first_difference(y, from) else { continue };
                    pending.push(Pending::Elements(x, y, index + 1));
                    match [x.element(index), y.element(index)] {
                        [Some(Element::Value(a)), Some(Element::Value(b))] => break (a, b),
                        both => match both.map(|element| element?.as_float()) {
                            // One of them needs a box, and so is no NaN.
                            [Some(a), Some(b)] if a.to_bits() == b.to_bits() => {}
                            _ => return false,
                        },
                    }
                }
            }
        };
    }
}
