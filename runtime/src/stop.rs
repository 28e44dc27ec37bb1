//! Stopping a running script from another thread.
//!
//! Machine code compares the stack pointer with one word on entry and on back-edges. That word is
//! the stack's limit, and a request to stop raises it above every address, so one test serves both.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, ErrorKind, Result};

#[derive(Clone, Debug)]
pub enum Stop {
    Interrupt,
    /// The message names the limit that was passed.
    Timeout(String),
    /// Likewise.
    Memory(String),
}

impl From<Stop> for Error {
    fn from(why: Stop) -> Error {
        match why {
            Stop::Interrupt => Error::of_kind(ErrorKind::Interrupted, "interrupted"),
            Stop::Timeout(message) => Error::of_kind(ErrorKind::Timeout, message),
            Stop::Memory(message) => Error::of_kind(ErrorKind::Memory, message),
        }
    }
}

/// A handle that any thread may use to stop an engine's script at its next poll.
#[derive(Clone)]
pub struct Stopper(Arc<Shared>);

struct Shared {
    /// `stack_limit`, or `STOPPING` while there is a request.
    word: AtomicUsize,
    stack_limit: usize,
    request: Mutex<Option<Stop>>,
}

pub(crate) const STOPPING: usize = usize::MAX;

impl Stopper {
    pub(crate) fn new(stack_limit: usize) -> Stopper {
        let word = AtomicUsize::new(stack_limit);
        Stopper(Arc::new(Shared { word, stack_limit, request: Mutex::new(None) }))
    }

    /// Asks the script to stop. An earlier request that is still waiting takes precedence.
    pub fn stop(&self, why: Stop) {
        let mut request = self.0.request.lock().unwrap_or_else(PoisonError::into_inner);
        request.get_or_insert(why);
        self.0.word.store(STOPPING, Ordering::Relaxed);
    }

    /// Withdraws the waiting request, if there is one, and gives the error that it stands for.
    #[cold]
    pub fn take(&self) -> Option<Error> {
        let mut request = self.0.request.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.word.store(self.0.stack_limit, Ordering::Relaxed);
        request.take().map(Error::from)
    }

    /// Fails if there is a request, and leaves it waiting: a caller that drops the error loses nothing.
    #[inline]
    pub fn check(&self) -> Result<()> {
        #[cold]
        fn waiting(shared: &Shared) -> Option<Error> {
            shared.request.lock().unwrap_or_else(PoisonError::into_inner).clone().map(Error::from)
        }
        if self.is_stopping() { waiting(&self.0).map_or(Ok(()), Err) } else { Ok(()) }
    }

    #[inline]
    pub fn is_stopping(&self) -> bool {
        self.word() == STOPPING
    }

    /// Machine code may run only while the stack pointer is above this.
    #[inline]
    pub(crate) fn word(&self) -> usize {
        self.0.word.load(Ordering::Relaxed)
    }

    pub(crate) fn word_address(&self) -> u64 {
        self.0.word.as_ptr() as u64
    }
}
