//! How the commands use an engine: errors are shown as they come, and each outcome has an exit status.

use sinter_runtime::{Error, ErrorKind, Result, Value};

use crate::engine::Engine;
use crate::frontend::{Frontend, Module};
use crate::host::Host;
use crate::load::Script;
use crate::source::Diagnostic;

/// The exit statuses that are not the script's own choice.
pub(super) mod status {
    pub(crate) const SUCCESS: u8 = 0;
    /// A run-time error or a limit.
    pub(crate) const FAILURE: u8 = 1;
    /// A static error or wrong usage: nothing has run.
    pub(crate) const REFUSED: u8 = 2;
    pub(crate) const INTERRUPTED: u8 = 130;
}

impl Engine {
    pub(super) fn host(&mut self) -> &mut Host {
        Host::of(&mut self.vm)
    }

    /// Compiles a script and its imports, and reports their errors and warnings. Nothing runs.
    pub(super) fn compile(&mut self, script: Script) -> Option<Module> {
        let (module, diagnostics) = self.translate(script);
        self.report_all(&diagnostics);
        module
    }

    pub(super) fn report_all(&mut self, diagnostics: &[Diagnostic]) {
        for (index, diagnostic) in diagnostics.iter().enumerate() {
            _ = self.host().write_error(if index > 0 { "\n" } else { "" });
            self.host().report(diagnostic);
        }
    }

    /// Runs a module's top level, and gives the value of its last statement.
    pub(super) fn start(&mut self, module: &Module) -> Result<Value> {
        self.vm.call(module.body.get(), &[])
    }

    /// Prints a value on a line of its own, as that language does, unless it is nil.
    pub(super) fn show(&mut self, value: Value, frontend: &Frontend) -> Result<()> {
        if value.is_nil() {
            return Ok(());
        }
        let text = crate::lang::text_of(frontend, &mut self.vm, value)?;
        self.host().output.write(&text)?;
        self.host().output.write("\n")
    }

    /// Flushes the output, reports how a run ended, and gives the exit status for that.
    pub(super) fn conclude(&mut self, outcome: Result<()>) -> u8 {
        let flushed = self.host().output.flush();
        if let Some(warning) = self.vm.take_warning() {
            self.host().report(&Diagnostic::warning(warning));
        }
        match outcome.map_or_else(|error| self.report(&error), |()| status::SUCCESS) {
            status::SUCCESS => {
                flushed.map_or_else(|error| self.report(&error), |()| status::SUCCESS)
            }
            status => status,
        }
    }

    fn report(&mut self, error: &Error) -> u8 {
        let status = match error.kind() {
            ErrorKind::Exit(status) => return status as u8,
            ErrorKind::Interrupted => status::INTERRUPTED,
            ErrorKind::Script | ErrorKind::Timeout | ErrorKind::Memory | ErrorKind::Panic => {
                status::FAILURE
            }
        };
        self.host().report(&error.into());
        status
    }
}
