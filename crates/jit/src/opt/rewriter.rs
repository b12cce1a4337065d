//! What a pass needs to replace one operation by others.

use super::words::Words;
use crate::ir::{Binary, Ref, Test, Unary};

/// The new operations go through all the passes again.
pub(super) trait Rewriter {
    fn words(&self) -> &Words;
    fn words_mut(&mut self) -> &mut Words;
    fn unary(&mut self, op: Unary, a: Ref) -> Ref;
    fn binary(&mut self, op: Binary, a: Ref, b: Ref) -> Ref;
    /// Whether a guard has shown that this very test holds.
    fn has_passed(&self, test: Test<Ref>) -> bool;

    fn with_int(&mut self, op: Binary, a: Ref, number: i64) -> Ref {
        let b = self.words_mut().int(number);
        self.binary(op, a, b)
    }
}
