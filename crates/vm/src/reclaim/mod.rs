//! Freeing code that nothing reaches: procedures, constants, globals, record types and source texts.
//!
//! What is added within [`Runtime::load_collectable`](crate::Runtime::load_collectable) may be
//! freed, and its number used again. All else is permanent. The collectors know nothing of this: to
//! them every constant and global is a root. Instead, once enough has been loaded, the VM takes a
//! [`Census`] between two instructions, when no native code is running. That is one walk of the heap
//! and the code together, which moves nothing. Then it frees the rest, and collects the heap.
//!
//! Compiled traces count as users of all that they were recorded from, so no trace ever meets a
//! number with a new meaning. The JIT is flushed once most of what it holds is dead.
//!
//! | File | Its job |
//! |---|---|
//! | `ledger` | which numbers and positions are in use, and which of them for good |
//! | `schedule` | when a census is due |
//! | `census` | what is reachable |
//! | `sweep` | freeing the rest |
//! | `cycle` | the whole of it, with the JIT and the heap |

mod census;
mod cycle;
mod ledger;
mod schedule;
mod sweep;

pub use census::Census;
pub(crate) use cycle::Effort;
pub use ledger::CodeCounts;
pub(crate) use ledger::{Ledger, Tenure, put};
pub(crate) use schedule::{Schedule, cost};
