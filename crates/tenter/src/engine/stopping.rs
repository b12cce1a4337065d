//! Stopping a guest from another thread, or when its time is up.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tenter_vm::Interrupt;

/// An interrupt is used up by the run that it stops, and one request can make several runs.
const REPEAT: Duration = Duration::from_millis(1);

/// Stops an [`Engine`](crate::Engine)'s guest from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter(pub(super) Weak<Interrupt>);

impl Interrupter {
    /// Ends the load or call in progress, or else the next one, with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    pub fn interrupt(&self) {
        self.0.upgrade().inspect(|interrupt| interrupt.raise());
    }
}

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    /// When the thread will next look at the deadline by itself.
    wakes_at: Option<Instant>,
    has_fired: bool,
    is_retired: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self, interrupt: &Interrupt) {
        let mut state = self.lock();
        while !state.is_retired {
            let now = Instant::now();
            if state.deadline.is_some_and(|deadline| deadline <= now) {
                (state.has_fired, state.deadline) = (true, Some(now + REPEAT));
                interrupt.raise();
            }
            state.wakes_at = state.deadline;
            let pause = state.deadline.map_or(Duration::MAX, |deadline| deadline - now);
            state =
                self.changed.wait_timeout(state, pause).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

/// Its thread starts when it is first set.
pub(super) struct Alarm {
    interrupt: Arc<Interrupt>,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Alarm {
    pub fn new(interrupt: Interrupt) -> Alarm {
        Alarm { interrupt: Arc::new(interrupt), shared: Arc::default(), thread: None }
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::downgrade(&self.interrupt))
    }

    pub fn set(&mut self, delay: Duration) -> io::Result<()> {
        let Some(deadline) = Instant::now().checked_add(delay) else { return Ok(()) };
        if self.thread.is_none() {
            let (shared, interrupt) = (self.shared.clone(), self.interrupt.clone());
            let builder = thread::Builder::new().name("tenter alarm".to_owned());
            self.thread = Some(builder.spawn(move || shared.watch(&interrupt))?);
        }
        let mut state = self.shared.lock();
        state.deadline = Some(deadline);
        if state.wakes_at.is_none_or(|time| time > deadline) {
            self.shared.changed.notify_one();
        }
        Ok(())
    }

    /// Returns whether it has gone off, and takes back an interrupt that came too late.
    pub fn clear(&mut self) -> bool {
        let mut state = self.shared.lock();
        state.deadline = None;
        let has_fired = std::mem::take(&mut state.has_fired);
        if has_fired {
            self.interrupt.take();
        }
        has_fired
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.shared.lock().is_retired = true;
        self.shared.changed.notify_one();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
