//! tenter is one VM, one garbage-collected heap and one tracing JIT that many languages share.
//!
//! | To | Use |
//! |---|---|
//! | run FML, Scheme, Tiger or a language folder inside your program | [`Engine`] |
//! | compile your own language to the VM's code | [`code`] |
//! | get a JIT for an interpreter in Rust | [`machine`] |
//!
//! ```
//! # #[cfg(feature = "scheme")] {
//! use tenter::{Engine, Language, Options, Value};
//!
//! let mut engine = Engine::new(Language::scheme(), Options::default())?;
//! engine.register("double", |arguments| {
//!     Ok(Value::Int(2 * arguments.first().and_then(Value::as_int).ok_or("expected an integer")?))
//! })?;
//! engine.load("example", "(define (answer n) (display 'thinking) (double (+ n 1)))")?;
//! assert_eq!(engine.call("answer", &[20.into()])?, Value::Int(42));
//! assert_eq!(engine.take_output(), "thinking");
//! # }
//! # Ok::<(), tenter::Error>(())
//! ```
//!
//! The crates that this one is built from are internal: they may change in any release.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod code;
mod engine;

#[doc(hidden)]
pub use engine::internal;
pub use engine::{
    Collector, Engine, Error, ErrorKind, Handle, HostResult, Interrupter, Language, Options, Value,
};
#[doc(no_inline)]
pub use machine::{Mode, Stats};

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

#[cfg(all(doctest, feature = "scheme"))]
#[doc = include_str!("../../../docs/embedding.md")]
struct Embedding;
