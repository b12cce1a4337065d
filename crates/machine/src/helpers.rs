//! What compiled code calls back into Rust for: large integers, and the machine's own functions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{array, mem};

use rustc_hash::FxHashMap;
use tenter_heap::Value;
use tenter_jit::HelperId;
use tenter_objects::numbers::{Division, Integer};

use crate::big::integer_in;
use crate::state::{State, Stop};
use crate::{BigInt, HostFn, Machine};

/// An operation on integers that are too large for inline code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Large {
    Add,
    Sub,
    Mul,
    /// The divisor is not zero, here and for `Rem`.
    Div,
    Rem,
    /// Gives -1, 0 or 1.
    Compare,
    /// Takes a word.
    FromWord,
    /// Gives whether the integer fits a word, and posts that word.
    ToWord,
}

impl Large {
    /// In the order of their helper numbers. The machine's functions follow them.
    const ALL: [Large; 8] = {
        use Large::*;
        [Add, Sub, Mul, Div, Rem, Compare, FromWord, ToWord]
    };

    #[inline(always)]
    pub fn id(self) -> HelperId {
        HelperId(self as u32)
    }
}

type Outcome<M> = Result<i64, Stop<<M as Machine>::Exit>>;
type Adapter<M> = unsafe fn(*const (), &M, &mut State<M>, &[Value]) -> Outcome<M>;

/// A function of the machine, without its arity in its type.
pub struct Function<M: Machine> {
    address: *const (),
    /// Knows the type of what is at `address`.
    adapter: Adapter<M>,
}

impl<M: Machine> Function<M> {
    pub fn pure<const N: usize>(function: fn(&M, [i64; N]) -> i64) -> Function<M> {
        let adapter: Adapter<M> = |address, machine, _, arguments| {
            // SAFETY: the address is that of `function`.
            let function = unsafe { mem::transmute::<*const (), fn(&M, [i64; N]) -> i64>(address) };
            shielded(|| Ok(function(machine, words(arguments))))
        };
        Function { address: function as *const (), adapter }
    }

    pub fn host<const N: usize>(function: HostFn<M, N>) -> Function<M> {
        let adapter: Adapter<M> = |address, _, state, arguments| {
            // SAFETY: the address is that of `function`.
            let function = unsafe { mem::transmute::<*const (), HostFn<M, N>>(address) };
            let (host, memory) = state.host_and_memory();
            shielded(|| function(host, memory, words(arguments)))
        };
        Function { address: function as *const (), adapter }
    }
}

fn words<const N: usize>(arguments: &[Value]) -> [i64; N] {
    array::from_fn(|index| arguments[index].bits() as i64)
}

/// Runs the machine's own code, whose panic must not unwind through native frames.
#[inline(always)]
pub fn shielded<E>(call: impl FnOnce() -> Result<i64, E>) -> Result<i64, Stop<E>> {
    // The panic is resumed before anything else sees what it has left behind.
    catch_unwind(AssertUnwindSafe(call)).map_err(Stop::Panic)?.map_err(Stop::Exit)
}

/// The functions that traces call.
pub struct Functions<M: Machine> {
    list: Vec<Function<M>>,
    ids: FxHashMap<(*const (), *const ()), HelperId>,
}

impl<M: Machine> Default for Functions<M> {
    fn default() -> Self {
        Functions { list: Vec::new(), ids: FxHashMap::default() }
    }
}

impl<M: Machine> Functions<M> {
    pub fn id_of(&mut self, function: Function<M>) -> HelperId {
        *self.ids.entry((function.address, function.adapter as *const ())).or_insert_with(|| {
            self.list.push(function);
            HelperId((Large::ALL.len() + self.list.len() - 1) as u32)
        })
    }
}

impl<M: Machine> State<M> {
    /// Runs a helper. After `None`, `stop` says why it failed.
    pub fn serve(&mut self, machine: &M, helper: HelperId, arguments: &[Value]) -> Option<Value> {
        let number = helper.0 as usize;
        let outcome = match Large::ALL.get(number) {
            Some(&operation) => self.compute(operation, arguments),
            None => {
                let Function { address, adapter } = self.functions.list[number - Large::ALL.len()];
                // SAFETY: the two were made together.
                unsafe { adapter(address, machine, self, arguments) }.map(|result| {
                    self.post(result);
                    Value::NIL
                })
            }
        };
        outcome.map_err(|stop| self.stop = Some(stop)).ok()
    }

    fn compute(&mut self, operation: Large, arguments: &[Value]) -> Result<Value, Stop<M::Exit>> {
        let (operand, heap) = (|index: usize| integer_in(arguments[index]), &mut self.heap);
        let mut divide = |division| {
            operand(0).divide(division, operand(1), heap).expect("the divisor is not zero")
        };
        let result = match operation {
            Large::Div => divide(Division::Quotient),
            Large::Rem => divide(Division::Remainder),
            Large::Add => operand(0).plus(operand(1), heap),
            Large::Sub => operand(0).minus(operand(1), heap),
            Large::Mul if operand(0).bits() + operand(1).bits() > BigInt::MAX_BITS + 1 => {
                return Err(Stop::IntegerTooLarge);
            }
            Large::Mul => operand(0).times(operand(1), heap),
            Large::Compare => Ok(Integer::from(operand(0).cmp(&operand(1)) as i32)),
            Large::FromWord => Integer::from_i128(heap, (arguments[0].bits() as i64).into()),
            Large::ToWord => {
                let word = operand(0).to_i64();
                self.post(word.unwrap_or(0));
                return Ok(Value::boolean(word.is_some()));
            }
        };
        let result = result.map_err(|_| Stop::HeapFull)?;
        (result.bits() <= BigInt::MAX_BITS).then_some(result.value()).ok_or(Stop::IntegerTooLarge)
    }
}
