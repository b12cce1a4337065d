//! Counts what each thread holds from Rust's allocator. Unlike the resident size, that is the same
//! in every run, and other threads' tests do not show in it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

struct Counting;

thread_local! {
    /// Bytes since the last `restart`. Freeing older memory makes it negative.
    static GROWTH: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

pub fn restart() {
    GROWTH.set(0);
    PEAK.set(0);
}

/// The most bytes that this thread has held beyond those it held at the last [`restart`].
pub fn peak_growth() -> usize {
    PEAK.get() as usize
}

fn count(freed: usize, taken: usize) {
    GROWTH.set(GROWTH.get().wrapping_sub_unsigned(freed).wrapping_add_unsigned(taken));
    PEAK.set(PEAK.get().max(GROWTH.get()));
}

// SAFETY: the system's allocator does the work, and counting allocates nothing.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: the caller's promise.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), size);
        // SAFETY: the caller's promise.
        unsafe { System.realloc(memory, layout, size) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        count(layout.size(), 0);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    #[test]
    fn the_peak_outlasts_its_memory_and_is_one_threads_own() {
        restart();
        let mut bytes = black_box(Vec::<u8>::with_capacity(1 << 20));
        bytes.reserve_exact(3 << 20);
        drop(black_box(bytes));
        std::thread::spawn(|| drop(black_box(vec![1_u8; 8 << 20]))).join().unwrap();
        assert_eq!(peak_growth(), 3 << 20);
    }
}
