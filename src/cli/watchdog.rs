//! Ctrl-C and `--timeout`.
//!
//! A running script is asked to stop, and then ends as it does for any error: with its output
//! flushed and its call stack shown. Before it runs there is nothing to lose, so the process just exits.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use sinter_runtime::{Stop, Stopper};

use crate::cli::reporting::status;
use crate::host::threads;
use crate::source::Diagnostic;

/// A script that has not stopped after this long is stuck in the system, as on a pipe that nobody reads.
pub(super) const GRACE: Duration = Duration::from_secs(3);

#[derive(Default)]
struct Watched {
    stoppers: Vec<Stopper>,
    request: Option<Stop>,
}

#[derive(Clone, Default)]
pub(super) struct Watchdog(Arc<Mutex<Watched>>);

impl Watchdog {
    pub(super) fn start(timeout: Option<Duration>) -> Self {
        let watchdog = Self::default();
        let on_signal = watchdog.clone();
        on_ctrl_c(move || on_signal.stop(Stop::Interrupt));
        if let Some(timeout) = timeout {
            let on_time = watchdog.clone();
            let timer = threads::start("timeout", move || {
                thread::sleep(timeout);
                on_time.stop(time_is_up(timeout));
            });
            if let Err(error) = timer {
                Self::default().stop(Stop::Timeout(format!("cannot keep a time limit: {error}")));
            }
        }
        watchdog
    }

    /// A script is about to run. A command may have several.
    pub(super) fn watch(&self, stopper: Stopper) {
        let mut watched = self.watched();
        watched.request.iter().for_each(|why| stopper.stop(why.clone()));
        watched.stoppers.push(stopper);
    }

    /// Why the command must end, if it must.
    pub(super) fn request(&self) -> Option<Stop> {
        self.watched().request.clone()
    }

    fn watched(&self) -> MutexGuard<'_, Watched> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stop(&self, why: Stop) -> ! {
        let stoppers = {
            let mut watched = self.watched();
            watched.request.get_or_insert(why.clone());
            watched.stoppers.clone()
        };
        if !stoppers.is_empty() {
            stoppers.iter().for_each(|stopper| stopper.stop(why.clone()));
            thread::sleep(GRACE);
        }
        give_up(why)
    }
}

/// Has `react` called for each Ctrl-C, unless the process was started with that signal ignored, as a
/// shell starts a background job.
pub(super) fn on_ctrl_c(react: impl FnMut() + Send + 'static) {
    // If this fails, the signal keeps the effect that it had.
    _ = ctrlc::try_set_handler(react);
}

pub(super) fn time_is_up(timeout: Duration) -> Stop {
    Stop::Timeout(format!("time limit of {} s exceeded (--timeout)", timeout.as_secs_f64()))
}

/// Ends the process without the script's help.
pub(super) fn give_up(why: Stop) -> ! {
    let (message, status) = match why {
        Stop::Interrupt => ("interrupted".to_owned(), status::INTERRUPTED),
        Stop::Timeout(message) | Stop::Memory(message) => (message, status::FAILURE),
    };
    super::complain(&Diagnostic::error(message));
    std::process::exit(status.into())
}
