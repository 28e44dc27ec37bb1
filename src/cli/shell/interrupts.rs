//! Ctrl-C and `--timeout` in the shell, where each stops one input and not the process.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use sinter_runtime::{Stop, Stopper};

use crate::cli::watchdog::{GRACE, give_up, on_ctrl_c, time_is_up};
use crate::host::threads;

pub(super) struct Interrupts {
    stopper: Stopper,
    timeout: Option<Duration>,
}

/// Stops the script when its time is up, unless it is dropped first.
pub(super) struct Limit(Option<(Sender<()>, JoinHandle<()>)>);

impl Interrupts {
    pub(super) fn start(stopper: Stopper, timeout: Option<Duration>) -> Self {
        let (on_signal, mut asked) = (stopper.clone(), None);
        on_ctrl_c(move || {
            // A script that is stuck in a C function never answers. Asking again is then the way out.
            asked = asked.filter(|_| on_signal.is_stopping());
            if asked.get_or_insert_with(Instant::now).elapsed() > GRACE {
                give_up(Stop::Interrupt);
            }
            on_signal.stop(Stop::Interrupt);
        });
        Self { stopper, timeout }
    }

    /// An input is about to run. A request that came too late for the last one is not meant for it.
    pub(super) fn begin(&self) -> Limit {
        self.stopper.take();
        Limit(self.timeout.and_then(|timeout| {
            let ((cancel, cancelled), stopper) = (channel(), self.stopper.clone());
            let timer = threads::start("timeout", move || {
                if cancelled.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout) {
                    stopper.stop(time_is_up(timeout));
                }
            });
            let refuse = |error: &_| {
                self.stopper.stop(Stop::Timeout(format!("cannot keep a time limit: {error}")))
            };
            Some((cancel, timer.inspect_err(refuse).ok()?))
        }))
    }
}

impl Drop for Limit {
    fn drop(&mut self) {
        if let Some((cancel, timer)) = self.0.take() {
            drop(cancel);
            _ = timer.join();
        }
    }
}
