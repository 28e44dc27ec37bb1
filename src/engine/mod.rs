//! The public API, and the whole path from source to result.
//!
//! ```text
//! bytes ─ source ─► text ─ lang ─► tree ─ tree::emit ─► bytecode ─ runtime ─► a value or an error
//! ```
//!
//! The runtime's values are bare pointers, so none gets out of here. What the host holds is a root with its
//! engine's number, and it is opened only by way of a [`Context`] with the same number.

#![expect(private_bounds, reason = "a private supertrait keeps each public trait closed")]

mod builder;
mod convert;
mod error;
mod handles;
mod host_function;
mod language;
mod numeric;
mod timer;
#[cfg(test)]
mod within_limits;

use std::fmt;
use std::path::Path;
use std::time::Duration;

pub use builder::{Builder, Jit};
pub use convert::{Arguments, FromValue, IntoValue, Rest};
use error::Fault;
pub use error::{Error, ErrorKind, Frame, Location, Result};
pub use handles::{Function, Module, Value};
pub use host_function::{Caller, HostFunction, HostResult};
pub use language::Language;
pub use numeric::{Complex, Tensor};
use sinter_runtime::{Options, Stop, Stopper, Vm};
use timer::Timer;

use crate::frontend::{Frontend, Provided, Purpose};
use crate::host::Host;
use crate::lang::FRONTENDS;
use crate::load::{Loader, Script};
use crate::source::{Diagnostic, text};

/// Loads scripts and runs them, with a heap and a JIT of its own.
///
/// An engine stays on the thread that made it. Engines share nothing, so each thread may have some.
pub struct Engine {
    pub(crate) loader: Loader,
    pub(crate) vm: Box<Vm>,
    timer: Option<Timer>,
}

/// What it takes to use a [`Value`], a [`Function`] or a [`Module`]: their [`Engine`], or inside a host
/// function its [`Caller`].
pub trait Context: Entrance {}

trait Entrance {
    /// Runs `work` where it may handle the runtime's values.
    fn enter<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T, Fault>) -> Result<T>;

    /// The language in which values are shown.
    fn frontend(&self) -> &'static Frontend;
}

impl Context for Engine {}

impl Entrance for Engine {
    #[inline]
    fn enter<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T, Fault>) -> Result<T> {
        self.vm.forget_stop();
        self.timed(work)
    }

    fn frontend(&self) -> &'static Frontend {
        &FRONTENDS[0]
    }
}

impl Engine {
    /// An engine with no limits, and with no access to files or to C.
    pub fn new() -> Result<Engine> {
        Engine::builder().build()
    }

    /// For an engine with other settings.
    pub fn builder() -> Builder {
        Builder::default()
    }

    pub(crate) fn with_host(options: Options, host: Host) -> sinter_runtime::Result<Engine> {
        let vm = Vm::new(options, Box::new(host))?;
        Ok(Engine { loader: Loader::default(), vm, timer: None })
    }

    /// Compiles `source` and runs its top level, as `import` would: a `main` is not called. Messages
    /// call it `name`.
    pub fn load(
        &mut self,
        language: Language,
        name: &str,
        source: impl AsRef<[u8]>,
    ) -> Result<Module> {
        let script = language.script(name, source.as_ref(), Purpose::Import);
        self.execute(script, |_, module, _| Ok(module))
    }

    /// As [`load`](Self::load), for a file whose extension names its language. Any other is Sinter.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<Module> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let bytes = std::fs::read(path)
            .map_err(|error| Error::plain(ErrorKind::Compile, text::unreadable(&name, &error)))?;
        let script = Script {
            name,
            path: Some(path.into()),
            bytes,
            frontend: None,
            purpose: Purpose::Import,
        };
        self.execute(script, |_, module, _| Ok(module))
    }

    /// Runs `source` as `sinter run` would, its `main` included.
    pub fn run(&mut self, language: Language, name: &str, source: impl AsRef<[u8]>) -> Result<()> {
        self.execute(language.script(name, source.as_ref(), Purpose::Run), |_, _, _| Ok(()))
    }

    /// Runs `code` as `sinter -e` would, and gives its last value. It sees no name of another script.
    pub fn eval<T: FromValue>(&mut self, language: Language, code: &str) -> Result<T> {
        let script = language.script("<code>", code.as_bytes(), Purpose::Evaluate);
        self.execute(script, |vm, _, value| convert::take(vm, value, || "the result".into()))
    }

    #[inline]
    fn timed<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T, Fault>) -> Result<T> {
        // Conversions make garbage, and never collect it.
        self.vm.tidy();
        let running = self.timer.as_ref().map(Timer::start);
        let result = self.vm.enter(work);
        drop(running);
        if let Some(warning) = self.vm.take_warning() {
            Host::of(&mut self.vm).report(&Diagnostic::warning(warning));
        }
        result.map_err(|fault| fault.into_error(&mut self.vm))
    }

    fn execute<T>(
        &mut self,
        script: Script,
        finish: impl FnOnce(&mut Vm, Module, sinter_runtime::Value) -> Result<T, Fault>,
    ) -> Result<T> {
        self.vm.forget_stop();
        let (module, diagnostics) = self.translate(script);
        let result = match module {
            Some(module) => self.timed(|vm| {
                let value = vm.call(module.body.get(), &[])?;
                let module = Module::new(vm, module, &diagnostics);
                finish(vm, module, value)
            }),
            None => Err(Error::of_source(&diagnostics, &Host::of(&mut self.vm).sources)),
        };
        result.inspect_err(|_| self.loader.abandon(&mut self.vm))
    }

    /// Compiles a script and its imports, and gives their errors and warnings. Nothing runs.
    pub(crate) fn translate(
        &mut self,
        script: Script,
    ) -> (Option<crate::frontend::Module>, Vec<Diagnostic>) {
        self.vm.tidy();
        // The engine's own stack has room for the most deeply nested source that is allowed.
        self.vm.enter(|vm| self.loader.load(vm, script))
    }

    /// Gives `function` to the scripts that are loaded from now on, in place of any built-in of that name.
    ///
    /// Its parameters are [`FromValue`] types, and its result is a [`HostResult`]. A closure whose first
    /// parameter is a `&mut` [`Caller`] may call back into the script.
    pub fn register<Parameters>(
        &mut self,
        name: &str,
        function: impl HostFunction<Parameters>,
    ) -> Result<()> {
        let function = host_function::describe(checked_name(name)?, function);
        self.enter(|vm| Ok(Provided::add_function(vm, function, FRONTENDS)?))
    }

    /// Gives `value` to the scripts that are loaded from now on. Those that were given a value of that
    /// name before see the new one too, apart from a Sentinel policy, which takes its own copy.
    pub fn set(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        let name = checked_name(name)?;
        self.enter(|vm| {
            let value = convert::give(vm, &value)?;
            Ok(Provided::set_value(vm, name, value)?)
        })
    }

    /// A handle with which any thread can stop this engine's script.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.vm.stopper())
    }

    /// What the JIT and the heap have done since the engine was made.
    pub fn stats(&self) -> Stats {
        let sinter_runtime::Stats {
            compiled,
            osr_entries,
            deopts,
            compile_time,
            collections,
            allocated_bytes,
            ..
        } = self.vm.stats();
        Stats { compiled, osr_entries, deopts, compile_time, collections, allocated_bytes }
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Engine").finish_non_exhaustive()
    }
}

fn checked_name(name: &str) -> Result<&str> {
    let mut characters = name.chars();
    let is_name = characters.next().is_some_and(|first| first == '_' || first.is_alphabetic())
        && characters.all(|it| it == '_' || it.is_alphanumeric());
    let refusal = || {
        Error::plain(ErrorKind::Mismatch, format!("`{name}` is not a name that a script can write"))
    };
    is_name.then_some(name).ok_or_else(refusal)
}

/// Stops a script from any thread. It may outlive its engine.
#[derive(Clone)]
pub struct Interrupter(Stopper);

impl Interrupter {
    /// Ends the engine's call that is in progress with [`ErrorKind::Interrupted`]. If there is none, nothing
    /// happens: no later call is affected.
    pub fn interrupt(&self) {
        self.0.stop(Stop::Interrupt);
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Interrupter").finish_non_exhaustive()
    }
}

/// The figures that `--stats` prints.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// Functions and loops that became machine code, recompilations included.
    pub compiled: u64,
    /// Times that a running loop went over to machine code.
    pub osr_entries: u64,
    /// Times that machine code met something unforeseen, and went back to the interpreter.
    pub deopts: u64,
    /// The time spent on making machine code, most of it on the background thread.
    pub compile_time: Duration,
    /// Garbage collections.
    pub collections: u64,
    /// All that has been allocated, whether or not it is still in use.
    pub allocated_bytes: u64,
}
