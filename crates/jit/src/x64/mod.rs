//! The macro-assembler for x86-64.
//!
//! | Register | Use |
//! |---|---|
//! | `rbx` | the trace's own frame |
//! | `r14` | the arena |
//! | `r15` | the allocation pointer |
//! | `rsp` | the stack of native return addresses |
//! | `rax`, `xmm15` | scratch within one trace instruction |
//! | `rcx` | also carries a procedure's result |

mod arithmetic;
mod asm;
#[cfg(test)]
mod asm_tests;
mod assembler;
mod disassembly;
mod int64;
mod stubs;

pub(crate) use assembler::X64;
