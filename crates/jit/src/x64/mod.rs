//! The x86-64 back end. Nothing outside this module knows the target.
//!
//! | Register | Use |
//! |---|---|
//! | `rbx` | the trace's own frame |
//! | `r14` | the arena |
//! | `r15` | the allocation pointer |
//! | `rsp` | the stack of native return addresses |
//! | `rax`, `xmm15` | scratch within one trace instruction |
//! | `rcx` | also carries a procedure's result |
//!
//! No register survives a guest call, so spill slots are one fixed array in the arena.

mod arithmetic;
mod asm;
#[cfg(test)]
mod asm_tests;
mod control;
mod emit;
mod listing;
mod memory;
mod moves;
mod probes;
mod registers;
mod space;
mod stubs;
mod timer;

pub(crate) use emit::{Compiled, Origin, compile};
pub(crate) use listing::{Encodings, disassemble};
pub(crate) use probes::helper_return_address;
pub(crate) use registers::Location;
pub(crate) use space::{CodeOffset, CodeSpace, Memory};
pub(crate) use timer::{Interrupted, Timer};

/// Whether this build can run the code. Elsewhere everything is interpreted.
pub(crate) const SUPPORTED: bool = cfg!(all(target_arch = "x86_64", target_os = "linux"));

/// The processor's count of cycles, or 0 where nothing is compiled.
#[inline(always)]
pub(crate) fn time_stamp() -> i64 {
    // SAFETY: every x86-64 processor has the instruction.
    #[cfg(target_arch = "x86_64")]
    return unsafe { std::arch::x86_64::_rdtsc() as i64 };
    #[cfg(not(target_arch = "x86_64"))]
    0
}
