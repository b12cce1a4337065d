//! tenter is one VM, one garbage-collected heap and one tracing JIT that many languages share.
//!
//! This package holds the `tenter` command and one public Rust interface, [`machine`]. The crates
//! that it is built from are internal: they may change in any release.

pub mod machine {
    //! Write an interpreter in ordinary Rust, and have its guest's loops compiled to machine code.
    //!
    //! Implement [`Machine`]: its step runs one instruction, by reading and deciding through a
    //! [`Step`] and then writing through [`Effects`]. A [`Runner`] interprets the steps, traces
    //! those that get hot and compiles them. `docs/machines.md` is the tutorial.
    //!
    //! ```
    //! use tenter::machine::{Context, Layout, Machine, Next, Options, Register, Runner, Step};
    //!
    //! const LEFT: Register = Register(0);
    //! const SUM: Register = Register(1);
    //!
    //! /// Its one instruction adds up the numbers from `LEFT` down to 1.
    //! struct Triangle;
    //!
    //! impl Machine for Triangle {
    //!     type Host = ();
    //!     type Exit = ();
    //!
    //!     fn layout(&self) -> Layout {
    //!         Layout::default().registers(2)
    //!     }
    //!
    //!     #[inline(always)]
    //!     fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, pc: usize) -> Next<C> {
    //!         let (left, sum) = (cx.get(LEFT), cx.get(SUM));
    //!         if cx.equal(left, 0) {
    //!             return cx.stop(());
    //!         }
    //!         cx.set(SUM, sum + left).set(LEFT, left - 1).jump(pc)
    //!     }
    //! }
    //!
    //! let mut runner = Runner::new(&Triangle, (), Options::default())?;
    //! runner.set(LEFT, 1_000_000);
    //! runner.run(0)?;
    //! assert_eq!(runner.get(SUM), 500_000_500_000);
    //! # Ok::<(), tenter::machine::Error>(())
    //! ```
    //!
    //! A decision after an effect does not compile:
    //!
    //! ```compile_fail,E0382
    //! # use tenter::machine::{Context, Next, Register, Step};
    //! fn step<C: Context>(cx: Step<C>, pc: usize) -> Next<C> {
    //!     let less = cx.get(Register(0)) - 1;
    //!     let effects = cx.set(Register(0), less);
    //!     if cx.equal(less, 0) { effects.next(pc + 1) } else { effects.jump(0) }
    //! }
    //! ```
    //!
    //! Nor does keeping a word for a later step:
    //!
    //! ```compile_fail,E0310
    //! # use tenter::machine::{Context, Register, Step};
    //! fn keep<C: Context>(cx: &Step<C>) -> Box<dyn std::any::Any> {
    //!     Box::new(cx.get(Register(0)))
    //! }
    //! ```

    #[doc(inline)]
    pub use tenter_machine::{
        Address, BigInt, BigIntError, Context, Dump, Effects, Error, HostFn, Integer,
        IntegerRegister, Layout, MAX_OPERATIONS, MAX_POSITIONS, MAX_REGISTERS, Machine, Mode, Next,
        Operand, Options, Register, Runner, Stats, Step, Target, Word,
    };
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/machines.md")]
struct Tutorial;
