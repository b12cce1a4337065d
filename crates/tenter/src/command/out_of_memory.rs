//! Ends the run with a message when the system refuses memory, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{panic, process};

use tenter_vm::rescue;

use crate::FAULT;
use crate::streams::report;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

struct Reporting;

static IS_ENDING: AtomicBool = AtomicBool::new(false);

/// For the end of the process. Destructors still run, since some write files.
pub fn stop_freeing() {
    IS_ENDING.store(true, Ordering::Relaxed);
}

/// The compilers' stacks grow through `stacker`, which can only panic when it gets no memory. Any
/// other panic is a bug of ours, which should not cost the program its output either.
pub fn watch_stack_growth() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match panic.payload().downcast_ref::<String>() {
        Some(message) if message.contains("mmap failed") => give_up(),
        _ => {
            rescue::write_out();
            usual(panic)
        }
    }));
}

#[cold]
fn give_up() -> ! {
    rescue::write_out();
    report("error: out of memory: the system allows this process no more\n");
    process::exit(FAULT.into())
}

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { give_up() } else { memory }
}

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        if !IS_ENDING.load(Ordering::Relaxed) {
            // SAFETY: the caller's promise.
            unsafe { System.dealloc(memory, layout) }
        }
    }
}
