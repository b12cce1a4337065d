//! The first phase of a step, in which it reads and decides.

use tenter_jit::{Binary, Checked, Cmp, Context as _, Effect, Flow};

use crate::context::Raw;
use crate::helpers::{Function, shielded};
use crate::state::Stop;
use crate::word::raw;
use crate::{
    Context, Effects, HostFn, Integer, IntegerRegister, MAX_POSITIONS, Machine, Next, Operand,
    Register, Word,
};

const MAX_ARGUMENTS: usize = 16;

/// One instruction, before it has changed anything.
///
/// When a decision comes out differently in compiled code, the interpreter runs the instruction
/// again from its start. So all decisions come first: the methods that change something consume the
/// `Step`, and return [`Effects`], which can decide nothing.
///
/// # Panics
/// A method panics if it is given a register that is not in the [`Layout`](crate::Layout), and a
/// jump if it goes to a position from [`MAX_POSITIONS`] up.
pub struct Step<C: Context> {
    pub(crate) cx: C,
    /// Not in the cursor, so that the compiler sees early that `pc + 1` is further on.
    pc: usize,
}

/// An index that has been checked against the size of the memory.
#[derive(Clone, Copy)]
pub struct Address<C: Context>(pub(crate) Raw<C>);

/// A computed position that has been checked against [`MAX_POSITIONS`].
#[derive(Clone, Copy)]
pub struct Target<C: Context> {
    pub(crate) position: Raw<C>,
    /// Whether the trace is guarded to have this position every time.
    pub(crate) is_promoted: bool,
}

/// Reading and deciding.
impl<C: Context> Step<C> {
    #[inline(always)]
    pub(crate) fn new(cx: C, pc: usize) -> Step<C> {
        Step { cx, pc }
    }

    #[inline(always)]
    pub(crate) fn result(&self, raw: Raw<C>) -> Word<C> {
        Word { cx: self.cx, raw }
    }

    /// Starts an operation.
    #[inline(always)]
    fn operands(&self, a: impl Operand<C>, b: impl Operand<C>) -> (Raw<C>, Raw<C>) {
        self.cx.count();
        (raw(self.cx, a), raw(self.cx, b))
    }

    /// A constant.
    #[inline(always)]
    pub fn word(&self, number: i64) -> Word<C> {
        self.cx.count();
        self.result(self.cx.int(number))
    }

    /// Reads a register.
    #[inline(always)]
    pub fn get(&self, register: Register) -> Word<C> {
        self.cx.count();
        let slot = self.cx.layout().word_slot(register);
        self.result(self.cx.inner(|inner| inner.get(slot)))
    }

    /// Whether `a == b`.
    #[inline(always)]
    pub fn equal(&self, a: impl Operand<C>, b: impl Operand<C>) -> bool {
        let (a, b) = self.operands(a, b);
        self.cx.compare(Cmp::Equal, a, b)
    }

    /// Whether `a < b`.
    #[inline(always)]
    pub fn less(&self, a: impl Operand<C>, b: impl Operand<C>) -> bool {
        let (a, b) = self.operands(a, b);
        self.cx.compare(Cmp::Less, a, b)
    }

    /// Whether `a < b` when both are read as `u64`.
    #[inline(always)]
    pub fn below(&self, a: impl Operand<C>, b: impl Operand<C>) -> bool {
        let (a, b) = self.operands(a, b);
        self.cx.compare(Cmp::Below, a, b)
    }

    /// As [`i64::checked_add`].
    #[inline(always)]
    pub fn checked_add(&self, a: impl Operand<C>, b: impl Operand<C>) -> Option<Word<C>> {
        self.checked(Checked::Add, self.operands(a, b))
    }

    /// As [`i64::checked_sub`].
    #[inline(always)]
    pub fn checked_sub(&self, a: impl Operand<C>, b: impl Operand<C>) -> Option<Word<C>> {
        self.checked(Checked::Sub, self.operands(a, b))
    }

    /// As [`i64::checked_mul`].
    #[inline(always)]
    pub fn checked_mul(&self, a: impl Operand<C>, b: impl Operand<C>) -> Option<Word<C>> {
        self.checked(Checked::Mul, self.operands(a, b))
    }

    /// As [`i64::checked_div`].
    #[inline(always)]
    pub fn checked_div(&self, a: impl Operand<C>, b: impl Operand<C>) -> Option<Word<C>> {
        self.divide(Binary::Div, self.operands(a, b))
    }

    /// As [`i64::checked_rem`].
    #[inline(always)]
    pub fn checked_rem(&self, a: impl Operand<C>, b: impl Operand<C>) -> Option<Word<C>> {
        self.divide(Binary::Rem, self.operands(a, b))
    }

    #[inline(always)]
    fn checked(&self, op: Checked, (a, b): (Raw<C>, Raw<C>)) -> Option<Word<C>> {
        let result = self.cx.inner(|inner| inner.checked(op, a, b));
        if result.is_none() && C::Inner::RECORDS {
            self.guard_overflow(op, a, b);
        }
        result.map(|raw| self.result(raw))
    }

    /// The JIT guards only the absence of overflow, but a step may rely on its presence too.
    fn guard_overflow(&self, op: Checked, a: Raw<C>, b: Raw<C>) {
        let cx = self.cx;
        let xor = |a, b| cx.binary(Binary::Xor, a, b);
        let both_negative = |a, b| cx.compare(Cmp::Less, cx.binary(Binary::And, a, b), cx.int(0));
        let overflows = match op {
            Checked::Add => {
                let sum = cx.binary(Binary::Add, a, b);
                both_negative(xor(a, sum), xor(b, sum))
            }
            Checked::Sub => both_negative(xor(a, b), xor(a, cx.binary(Binary::Sub, a, b))),
            Checked::Mul => {
                let sign = cx.binary(Binary::ShiftRight, cx.binary(Binary::Mul, a, b), cx.int(63));
                !cx.compare(Cmp::Equal, cx.binary(Binary::MulHigh, a, b), sign)
            }
        };
        debug_assert!(overflows);
    }

    #[inline(always)]
    fn divide(&self, op: Binary, (a, b): (Raw<C>, Raw<C>)) -> Option<Word<C>> {
        let cx = self.cx;
        let is = |word, number| cx.compare(Cmp::Equal, word, cx.int(number));
        if is(b, 0) || is(b, -1) && is(a, i64::MIN) {
            return None;
        }
        Some(self.result(cx.binary(op, a, b)))
    }

    /// The word of memory at `index`, if there is one.
    #[inline(always)]
    pub fn address(&self, index: impl Operand<C>) -> Option<Address<C>> {
        let words = self.cx.layout().memory_words;
        let (index, words) = self.operands(index, words as i64);
        self.cx.compare(Cmp::Below, index, words).then_some(Address(index))
    }

    /// Reads memory.
    #[inline(always)]
    pub fn load(&self, address: Address<C>) -> Word<C> {
        self.cx.count();
        let place = self.cx.in_memory(address.0);
        self.result(self.cx.inner(|inner| inner.load(place)))
    }

    /// The destination of a [computed jump](Effects::jump_to), unless `position` is negative or from
    /// [`MAX_POSITIONS`] up. Compiled code tests for the usual few, and looks any other up in a table.
    #[inline(always)]
    pub fn target(&self, position: Word<C>) -> Option<Target<C>> {
        let (position, limit) = self.operands(position, MAX_POSITIONS as i64);
        let is_promoted = self.specialise(position);
        self.cx.compare(Cmp::Below, position, limit).then_some(Target { position, is_promoted })
    }

    /// Returns `word`, and hints that it seldom changes. Compiled code tests for its value and treats
    /// it as a constant until traces join, so what is computed from it folds away.
    ///
    /// Each further value costs a trace and a test. After a few dozen the hint is ignored.
    #[inline(always)]
    pub fn promote(&self, word: Word<C>) -> Word<C> {
        self.cx.count();
        self.specialise(word.raw);
        word
    }

    /// Whether the word is a constant of the trace afterwards.
    #[inline(always)]
    fn specialise(&self, word: Raw<C>) -> bool {
        let cx = self.cx;
        cx.inner(|inner| inner.known(word)).is_some()
            || cx.may_promote() && cx.compare(Cmp::Equal, word, cx.int(cx.peek(word) as i64))
    }

    /// Calls a function of at most 16 words whose result depends only on them and on the machine.
    /// Where all are constants, such as [promoted](Step::promote) words, compiled code has the
    /// result in place of the call.
    #[inline(always)]
    pub fn pure<const N: usize>(
        &self,
        function: fn(&C::Machine, [i64; N]) -> i64,
        arguments: [Word<C>; N],
    ) -> Word<C> {
        let (cx, (raws, numbers)) = (self.cx, self.arguments(arguments));
        let is_known = |&raw: &Raw<C>| cx.inner(|inner| inner.known(raw)).is_some();
        self.result(if C::Inner::RECORDS && !raws.iter().all(is_known) {
            self.record_call(Function::pure(function), Effect::Reads, &raws)
        } else if cx.has_failed() {
            cx.int(0)
        } else {
            self.settle(cx.state(|machine, _| shielded(|| Ok(function(machine, numbers)))))
        })
    }

    #[inline(always)]
    fn arguments<const N: usize>(&self, arguments: [Word<C>; N]) -> ([Raw<C>; N], [i64; N]) {
        const { assert!(N <= MAX_ARGUMENTS, "a function takes at most 16 words") };
        self.cx.count();
        (arguments.map(|word| word.raw), arguments.map(|word| self.cx.peek(word.raw) as i64))
    }

    fn record_call(
        &self,
        function: Function<C::Machine>,
        effect: Effect,
        raws: &[Raw<C>],
    ) -> Raw<C> {
        let helper = self.cx.state(|_, state| state.functions.id_of(function));
        self.cx.call(helper, effect, raws).map_or_else(|| self.cx.int(0), |_| self.cx.posted())
    }

    #[inline(always)]
    fn settle(&self, outcome: Result<i64, Stop<<C::Machine as Machine>::Exit>>) -> Raw<C> {
        self.cx.int(outcome.map_err(|stop| self.cx.fail(stop)).unwrap_or(0))
    }
}

/// Acting. Each of these ends the deciding.
impl<C: Context> Step<C> {
    /// Goes on to the effects, for a step that makes them in a loop.
    #[inline(always)]
    pub fn effects(self) -> Effects<C> {
        Effects { cx: self.cx, pc: self.pc }
    }

    /// Calls a function of at most 16 words for its effects, and returns its result. To branch on
    /// that, put it in a register for the next instruction.
    ///
    /// If the function fails or panics, the remaining effects are dropped, and
    /// [`Runner::run`](crate::Runner::run) returns its error or goes on with its panic.
    #[inline(always)]
    pub fn call<const N: usize>(
        self,
        function: HostFn<C::Machine, N>,
        arguments: [Word<C>; N],
    ) -> (Effects<C>, Word<C>) {
        let (cx, (raws, numbers)) = (self.cx, self.arguments(arguments));
        let result = self.result(if C::Inner::RECORDS {
            self.record_call(Function::host(function), Effect::Writes, &raws)
        } else if cx.has_failed() {
            cx.int(0)
        } else {
            self.settle(cx.state(|_, state| {
                let (host, memory) = state.host_and_memory();
                shielded(|| function(host, memory, numbers))
            }))
        });
        (self.effects(), result)
    }

    /// See [`Effects::set`].
    #[inline(always)]
    pub fn set(self, register: Register, word: impl Operand<C>) -> Effects<C> {
        self.effects().set(register, word)
    }

    /// See [`Effects::set_integer`].
    #[inline(always)]
    pub fn set_integer(self, register: IntegerRegister, integer: Integer<C>) -> Effects<C> {
        self.effects().set_integer(register, integer)
    }

    /// See [`Effects::store`].
    #[inline(always)]
    pub fn store(self, address: Address<C>, word: impl Operand<C>) -> Effects<C> {
        self.effects().store(address, word)
    }

    /// See [`Effects::next`].
    #[inline(always)]
    pub fn next(self, position: usize) -> Next<C> {
        self.effects().next(position)
    }

    /// See [`Effects::jump`].
    #[inline(always)]
    pub fn jump(self, position: usize) -> Next<C> {
        self.effects().jump(position)
    }

    /// See [`Effects::jump_to`].
    #[inline(always)]
    pub fn jump_to(self, target: Target<C>) -> Next<C> {
        self.effects().jump_to(target)
    }

    /// Ends the run at this instruction. The owner of the [`Runner`](crate::Runner) may then read and
    /// write the registers and the memory, and run on from any position.
    #[inline(always)]
    pub fn stop(self, exit: <C::Machine as Machine>::Exit) -> Next<C> {
        self.cx.fail(Stop::Exit(exit));
        Next::new(Flow::Stop)
    }
}
