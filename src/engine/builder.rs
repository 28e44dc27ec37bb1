//! An engine's settings.

use std::fmt;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use sinter_runtime::{JitMode, Options};

use super::timer::Timer;
use super::{Engine, Error, ErrorKind, Result};
use crate::host::{Access, Host, Imports, Output, Reader, Streams};

/// When to compile to machine code. Every mode gives the same results.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default, Debug)]
#[non_exhaustive]
pub enum Jit {
    /// Interpret first, and compile what is hot on a background thread.
    #[default]
    Auto,
    /// Interpret only.
    Off,
    /// Compile at a function's second call and a loop's second iteration, and wait for it.
    Eager,
}

/// The settings for an [`Engine`]. [`Engine::builder`] makes one.
#[derive(Default)]
#[must_use]
pub struct Builder {
    jit: Jit,
    max_memory: Option<usize>,
    timeout: Option<Duration>,
    allows_files: bool,
    allows_extern: bool,
    stdout: Option<Box<dyn Write + Send>>,
    stderr: Option<Box<dyn Write + Send>>,
}

impl Builder {
    /// When to compile. The default is [`Jit::Auto`].
    pub fn jit(self, jit: Jit) -> Self {
        Self { jit, ..self }
    }

    /// Stops a script with [`ErrorKind::Memory`] if the engine's live data outgrows this.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Stops a script with [`ErrorKind::Timeout`] if it runs for this long. The time starts anew with
    /// each call from the host.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Whether scripts may import, read and write any file that the process may. By default they may not.
    pub fn allow_files(self, allow: bool) -> Self {
        Self { allows_files: allow, ..self }
    }

    /// Whether scripts may call C with `extern`, and so do anything at all. By default they may not.
    ///
    /// # Safety
    /// Nothing can check an `extern` declaration or a call of one. If this is allowed, every script that the
    /// engine loads must be as correct in its use of C as `unsafe` Rust would have to be.
    #[expect(unsafe_code, reason = "it passes on the runtime's condition for calling C")]
    pub unsafe fn allow_extern(self, allow: bool) -> Self {
        Self { allows_extern: allow, ..self }
    }

    /// Where scripts print, in every language. The default is the process's standard output.
    pub fn stdout(self, writer: impl Write + Send + 'static) -> Self {
        Self { stdout: Some(Box::new(Contained(writer))), ..self }
    }

    /// Where `eprint` and warnings at run time go. The default is the process's standard error.
    pub fn stderr(self, writer: impl Write + Send + 'static) -> Self {
        Self { stderr: Some(Box::new(Contained(writer))), ..self }
    }

    /// Fails only if the system refuses memory or a thread.
    pub fn build(self) -> Result<Engine> {
        let jit = match self.jit {
            Jit::Auto => JitMode::Auto,
            Jit::Off => JitMode::Off,
            Jit::Eager => JitMode::Eager,
        };
        let streams = Streams {
            input: Reader::empty(),
            output: Output::unbuffered(self.stdout.unwrap_or_else(|| Box::new(io::stdout()))),
            errors: self.stderr.unwrap_or_else(|| Box::new(io::stderr())),
            colour: false,
        };
        let imports = if self.allows_files { Imports::Any } else { Imports::None };
        let access = Access { files: self.allows_files, externs: self.allows_extern, imports };
        let options = Options { jit, max_memory: self.max_memory, ..Options::default() };
        let failure = |cause: &str| {
            Error::plain(ErrorKind::Memory, format!("cannot make an engine: {cause}"))
        };
        let mut engine = Engine::with_host(options, Host::new(streams, Vec::new(), access))
            .map_err(|error| failure(error.message()))?;
        let timer = self.timeout.map(|timeout| Timer::new(timeout, engine.vm.stopper()));
        engine.timer = timer.transpose().map_err(|error| failure(&error.to_string()))?;
        Ok(engine)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}

/// A writer whose panics are failed writes, since there may be machine code below it on the stack.
struct Contained<W>(W);

fn contained<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(io::Error::other("the writer panicked")))
}

impl<W: Write> Write for Contained<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        contained(|| self.0.write(bytes))
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        contained(|| self.0.write_all(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        contained(|| self.0.flush())
    }
}
