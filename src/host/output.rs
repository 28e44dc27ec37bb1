//! Buffered standard output that is never late by more than a moment.
//!
//! A terminal gets each line as it ends. A pipe or file gets large blocks, which is far faster. So
//! that a reader still sees a slow script's progress, and a prompt with no line end, a thread
//! flushes whatever has been waiting; it starts with the first text that is held back.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use sinter_runtime::{Error, ErrorKind, Result};

use super::bar::Bar;
use crate::source::text;

const BLOCK: usize = 1 << 16;
const LONGEST_WAIT: Duration = Duration::from_millis(50);

pub(crate) struct Output {
    sink: Arc<Mutex<Sink>>,
    pace: Pace,
    has_flusher: bool,
    /// It shares the terminal, so it must make way for what is written.
    pub(crate) bar: Bar,
}

/// When text is sent on.
#[derive(Clone, Copy)]
enum Pace {
    AtOnce,
    ByLine,
    ByBlock,
}

struct Sink {
    writer: Box<dyn Write + Send>,
    waiting: Vec<u8>,
    /// Once text that was held back is lost, every later write fails: text with a hole in it would mislead.
    failure: Option<io::Error>,
}

impl Sink {
    /// Writes what is waiting, and then `more`.
    fn send(&mut self, more: &[u8]) {
        if self.failure.is_none() && self.waiting.len() + more.len() > 0 {
            let written =
                self.writer.write_all(&self.waiting).and_then(|()| self.writer.write_all(more));
            self.failure = written.and_then(|()| self.writer.flush()).err();
        }
        self.waiting.clear();
    }

    fn status(&self) -> Result<()> {
        match &self.failure {
            None => Ok(()),
            // The reader has all that it wants, as in `sinter script.sin | head`.
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                Err(Error::of_kind(ErrorKind::Exit(0), "closed output"))
            }
            Some(error) => Err(unwritable(error)),
        }
    }
}

fn unwritable(error: &io::Error) -> Error {
    Error::new(format!("cannot write to standard output: {}", text::describe(error)))
}

fn lock(sink: &Mutex<Sink>) -> MutexGuard<'_, Sink> {
    sink.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Output {
    pub(super) fn standard() -> Self {
        let pace = if io::stdout().is_terminal() { Pace::ByLine } else { Pace::ByBlock };
        let mut output = Self::new(io::stdout(), pace);
        output.bar = Bar::standard();
        output
    }

    pub(crate) fn unbuffered(writer: impl Write + Send + 'static) -> Self {
        Self::new(writer, Pace::AtOnce)
    }

    fn new(writer: impl Write + Send + 'static, pace: Pace) -> Self {
        let sink = Sink { writer: Box::new(writer), waiting: Vec::new(), failure: None };
        Self { sink: Arc::new(Mutex::new(sink)), pace, has_flusher: false, bar: Bar::default() }
    }

    pub(super) fn is_terminal(&self) -> bool {
        matches!(self.pace, Pace::ByLine)
    }

    pub(crate) fn write(&mut self, text: &str) -> Result<()> {
        if !self.is_terminal() {
            return self.send_or_hold(text);
        }
        self.bar.make_way();
        let written = self.send_or_hold(text);
        self.bar.follow(text);
        written
    }

    fn send_or_hold(&mut self, text: &str) -> Result<()> {
        let mut sink = lock(&self.sink);
        let is_due = match self.pace {
            Pace::AtOnce => {
                sink.send(text.as_bytes());
                return sink.failure.take().map_or(Ok(()), |error| Err(unwritable(&error)));
            }
            Pace::ByLine => text.contains('\n'),
            Pace::ByBlock => false,
        };
        if is_due || sink.waiting.len() + text.len() > BLOCK {
            sink.send(text.as_bytes());
        } else {
            sink.waiting.extend_from_slice(text.as_bytes());
            if !std::mem::replace(&mut self.has_flusher, true) {
                let sink = Arc::downgrade(&self.sink);
                // Without the thread, text merely waits longer.
                _ = super::threads::start("output", move || keep_flushing(&sink));
            }
        }
        sink.status()
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.bar.clear();
        let mut sink = lock(&self.sink);
        sink.send(&[]);
        sink.status()
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        _ = self.flush();
    }
}

fn keep_flushing(sink: &Weak<Mutex<Sink>>) {
    loop {
        std::thread::sleep(LONGEST_WAIT);
        let Some(sink) = sink.upgrade() else { return };
        lock(&sink).send(&[]);
    }
}
