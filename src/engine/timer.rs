//! The time limit of each call from the host.
//!
//! A call only notes its deadline. The thread need not be woken for that: it never sleeps for longer than
//! the limit, so it cannot sleep through the deadline of a call that starts meanwhile.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use sinter_runtime::{Stop, Stopper};

use crate::host::threads;

const SHORTEST_SLEEP: Duration = Duration::from_millis(1);

pub(super) struct Timer {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

struct Shared {
    limit: Duration,
    stopper: Stopper,
    state: Mutex<State>,
    ending: Condvar,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Idle,
    Since(Instant),
    Ended,
}

/// A call in progress.
pub(super) struct Running<'a>(&'a Shared);

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let mut state = self.state();
        while *state != State::Ended {
            let mut left = self.limit;
            if let State::Since(start) = *state {
                left = left.saturating_sub(start.elapsed());
                if left.is_zero() {
                    let seconds = self.limit.as_secs_f64();
                    self.stopper.stop(Stop::Timeout(format!("time limit of {seconds} s exceeded")));
                    *state = State::Idle;
                }
            }
            let woken = self.ending.wait_timeout(state, left.max(SHORTEST_SLEEP));
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Timer {
    pub(super) fn new(limit: Duration, stopper: Stopper) -> io::Result<Timer> {
        let (state, ending) = (Mutex::new(State::Idle), Condvar::new());
        let shared = Arc::new(Shared { limit, stopper, state, ending });
        let theirs = shared.clone();
        let thread = threads::start("timeout", move || theirs.watch())?;
        Ok(Timer { shared, thread: Some(thread) })
    }

    pub(super) fn start(&self) -> Running<'_> {
        *self.shared.state() = State::Since(Instant::now());
        Running(&self.shared)
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        *self.0.state() = State::Idle;
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        *self.shared.state() = State::Ended;
        self.shared.ending.notify_one();
        self.thread.take().into_iter().for_each(|thread| _ = thread.join());
    }
}
