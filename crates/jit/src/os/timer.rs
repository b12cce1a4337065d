//! A timer that interrupts one thread and shows where it was.

use std::time::Duration;

#[derive(Clone, Copy)]
pub(crate) struct Interrupted {
    /// Of the next machine instruction.
    pub address: usize,
    /// What the register held that the timer was asked to watch.
    pub register: usize,
}

type Tick = Box<dyn Fn(Interrupted)>;

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
pub(crate) enum Timer {}

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
impl Timer {
    pub unsafe fn start(_: Duration, _: u8, _: Tick) -> Option<Timer> {
        None
    }
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) use linux::Timer;

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod linux {
    use std::ffi::{c_int, c_void};
    use std::mem::zeroed;
    use std::ptr::null_mut;

    use super::{Duration, Interrupted, Tick};

    pub(crate) struct Timer {
        id: libc::timer_t,
        /// Each signal carries its address.
        _watcher: Box<Watcher>,
    }

    struct Watcher {
        tick: Tick,
        /// Its index in a signal's context.
        register: c_int,
    }

    /// Where a signal's context has each general register, by its number in instructions.
    const REGISTERS: [c_int; 16] = {
        use libc::*;
        [
            REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP, REG_RSI, REG_RDI, REG_R8, REG_R9,
            REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15,
        ]
    };

    extern "C" fn handle(_: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
        // SAFETY: the kernel passes both pointers, and a timer's value is its watcher, which outlives it.
        unsafe {
            if (*info).si_code == libc::SI_TIMER {
                let registers = &(*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs;
                let watcher = &*(*info).si_value().sival_ptr.cast::<Watcher>();
                let [address, register] =
                    [libc::REG_RIP, watcher.register].map(|name| registers[name as usize] as usize);
                (watcher.tick)(Interrupted { address, register });
            }
        }
    }

    impl Timer {
        /// Calls `tick` on this thread once in each period. The clock is the wall's, because those
        /// of processor time are too coarse.
        ///
        /// # Safety
        /// `tick` is fit for a signal handler, and nothing else in the process uses `SIGPROF`.
        pub unsafe fn start(period: Duration, register: u8, tick: Tick) -> Option<Timer> {
            let watcher = Box::new(Watcher { tick, register: REGISTERS[usize::from(register)] });
            let (tv_sec, tv_nsec) = (period.as_secs() as i64, period.subsec_nanos().into());
            let period = libc::timespec { tv_sec, tv_nsec };
            // SAFETY: all these C structures may be zero, and each call gets valid pointers.
            unsafe {
                let mut action: libc::sigaction = zeroed();
                action.sa_sigaction = handle as *const () as usize;
                action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
                let mut signals: libc::sigset_t = zeroed();
                libc::sigaddset(&mut signals, libc::SIGPROF);
                let mut event: libc::sigevent = zeroed();
                (event.sigev_notify, event.sigev_signo) = (libc::SIGEV_THREAD_ID, libc::SIGPROF);
                event.sigev_notify_thread_id = libc::gettid();
                event.sigev_value.sival_ptr = (&raw const *watcher).cast_mut().cast();
                let mut id = null_mut();
                if libc::sigaction(libc::SIGPROF, &action, null_mut()) != 0
                    || libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, null_mut()) != 0
                    || libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut id) != 0
                {
                    return None;
                }
                let timer = Timer { id, _watcher: watcher };
                let times = libc::itimerspec { it_interval: period, it_value: period };
                (libc::timer_settime(id, 0, &times, null_mut()) == 0).then_some(timer)
            }
        }
    }

    impl Drop for Timer {
        fn drop(&mut self) {
            // SAFETY: the timer exists. This is its thread, so a last signal comes before the call
            // returns, while the watcher is still there.
            unsafe { libc::timer_delete(self.id) };
        }
    }
}
