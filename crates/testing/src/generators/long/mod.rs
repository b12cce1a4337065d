//! Writes programs that run long under a small heap cap, which their first line states.
//!
//! Their live data is always far below the cap, so none may run out of heap.

mod changes;
mod notation;
mod recursions;

pub use changes::{Hints, changing_program};
pub use notation::Language;
pub use recursions::recursive_program;

const CAP_OPTION: &str = "--max-heap ";
const SMALL_CAPS: [usize; 3] = [256 << 10, 512 << 10, 1 << 20];

fn cap_remark(cap_bytes: usize) -> String {
    format!("{CAP_OPTION}{}K", cap_bytes >> 10)
}

/// The cap that a program states, in bytes.
pub fn stated_cap(program: &str) -> Option<usize> {
    let (_, size) = program.lines().next()?.split_once(CAP_OPTION)?;
    Some(size.strip_suffix('K')?.parse::<usize>().ok()? << 10)
}
