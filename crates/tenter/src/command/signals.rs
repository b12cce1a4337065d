//! Ctrl-C and its like end the process as they would anyway, but its buffered output goes out first.
//!
//! The handler does that itself, so it makes no difference whether the program was running, loading,
//! waiting or inside a primitive.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32};

use tenter_vm::{Interrupt, rescue};

/// The same number on every system.
const SIGINT: i32 = 2;
const NO_SIGNAL: i32 = 0;

/// The first that came.
static FATAL_SIGNAL: AtomicI32 = AtomicI32::new(NO_SIGNAL);
static FILE_OWNER: OnceLock<Interrupt> = OnceLock::new();
static STOPPED_BY_CTRL_C: OnceLock<Interrupt> = OnceLock::new();
static WAS_CTRL_C_PRESSED: AtomicBool = AtomicBool::new(false);

pub fn install() {
    system::catch_fatal_signals();
}

/// For a program that keeps a few bytes for its files in the heap, where a handler cannot read them.
/// While it has a file open it is asked to stop, and gets a second to write them and reach [`obey`].
pub fn let_close_files(interrupt: Interrupt) {
    FILE_OWNER.get_or_init(|| interrupt);
}

/// The first Ctrl-C then only stops the program. The second is for one that does not stop.
pub fn stop_on_ctrl_c(interrupt: Interrupt) {
    STOPPED_BY_CTRL_C.get_or_init(|| interrupt);
    system::catch_ctrl_c();
}

/// Ends the process if a signal has asked for that.
pub fn obey() {
    if FATAL_SIGNAL.load(SeqCst) != NO_SIGNAL {
        rescue::write_out_then(die);
    }
}

fn die() -> ! {
    system::die_of(FATAL_SIGNAL.load(SeqCst))
}

/// All that it calls is free of locks and allocation.
extern "C" fn handle(signal: i32) {
    if signal == SIGINT
        && let Some(interrupt) = STOPPED_BY_CTRL_C.get()
        && !WAS_CTRL_C_PRESSED.swap(true, SeqCst)
    {
        return interrupt.raise();
    }
    let is_first = FATAL_SIGNAL.compare_exchange(NO_SIGNAL, signal, SeqCst, SeqCst).is_ok();
    // Neither a long primitive nor a full pipe may keep the process alive.
    system::handle_again_in_a_second();
    match FILE_OWNER.get() {
        Some(interrupt) if is_first && rescue::has_files() => interrupt.raise(),
        _ => rescue::write_out_then(die),
    }
}

#[cfg(unix)]
mod system {
    use std::{mem, ptr};

    use libc::{SIG_DFL, SIG_IGN, SIGALRM, SIGHUP, SIGINT, SIGTERM, SIGXFSZ, sighandler_t};

    /// Gives the previous action. Without `SA_RESTART`, a handler that returns cuts a wait for input
    /// short. With `SA_NODEFER`, it can itself be cut short.
    fn set_action(signal: i32, handler: sighandler_t) -> sighandler_t {
        // SAFETY: the structures may be zero, and `handle` is fit for a signal handler.
        unsafe {
            let (mut action, mut previous): (libc::sigaction, libc::sigaction) = mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_NODEFER);
            libc::sigaction(signal, &action, ptr::from_mut(&mut previous));
            previous.sa_sigaction
        }
    }

    fn catch(signal: i32) -> sighandler_t {
        set_action(signal, super::handle as *const () as sighandler_t)
    }

    pub fn catch_fatal_signals() {
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            // `nohup` and a shell's `&` mean the signal to have no effect.
            if catch(signal) == SIG_IGN {
                set_action(signal, SIG_IGN);
            }
        }
        // A write past `ulimit -f` then fails, and is reported as any other.
        set_action(SIGXFSZ, SIG_IGN);
    }

    pub fn catch_ctrl_c() {
        catch(SIGINT);
    }

    pub fn handle_again_in_a_second() {
        catch(SIGALRM);
        // SAFETY: it only sets a timer.
        unsafe { libc::alarm(1) };
    }

    pub fn die_of(signal: i32) -> ! {
        set_action(signal, SIG_DFL);
        // SAFETY: both only end the process. The second is for process 1, which the first spares.
        unsafe {
            libc::raise(signal);
            libc::_exit(128 + signal)
        }
    }
}

/// Handlers run on a thread of their own here, from which no buffer can be reached.
#[cfg(not(unix))]
mod system {
    pub fn catch_fatal_signals() {}

    pub fn catch_ctrl_c() {
        // Without a handler, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(|| super::handle(super::SIGINT));
    }

    pub fn handle_again_in_a_second() {}

    pub fn die_of(signal: i32) -> ! {
        std::process::exit(128 + signal)
    }
}
