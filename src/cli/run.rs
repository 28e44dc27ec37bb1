//! `sinter run`, which is also what `sinter FILE` and `sinter -e CODE` do.

use std::ffi::OsString;
use std::io::{IsTerminal, stdin};

use clap::{Args, ValueHint};

use super::options::Options;
use super::watchdog::Watchdog;
use crate::cli::reporting::status;
use crate::host::Streams;
use crate::source::Diagnostic;

pub(super) const EXAMPLES: &str = "\
Examples:
  sinter run orbit.sin 1000                     The script finds \"1000\" in `args`
  sinter run --sandbox --timeout 5 orbit.sin    Run a script that you do not trust
  sinter run --lang cone - < primes.cone        Read the script from standard input
  sinter run --param limit=10 quota.sentinel    Evaluate a policy";

#[derive(Args)]
pub(super) struct Run {
    /// Run CODE instead of a file, and print its last value unless that is nil
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    code: Option<OsString>,
    /// The script (`-` for standard input), and then its own arguments
    #[arg(value_hint = ValueHint::FilePath)]
    #[arg(value_name = "FILE", trailing_var_arg = true, allow_negative_numbers = true)]
    words: Vec<OsString>,
}

impl Run {
    pub(super) fn has_code(&self) -> bool {
        self.code.is_some()
    }

    /// Whether there is nothing to run but what a person may type.
    pub(super) fn is_interactive(&self) -> bool {
        self.code.is_none() && self.words.is_empty() && stdin().is_terminal()
    }

    pub(super) fn execute(self, options: &Options) -> Result<u8, Diagnostic> {
        let watchdog = Watchdog::start(options.timeout);
        let (script, arguments) = match (&self.code, &self.words[..]) {
            (Some(code), arguments) => (options.snippet(code), arguments),
            (None, [file, arguments @ ..]) => (options.script(file)?, arguments),
            (None, []) if stdin().is_terminal() => {
                return Err(Diagnostic::error("there is no script to run")
                    .help("try `sinter run FILE`, or `sinter` alone for the shell"));
            }
            (None, []) => (options.script("-".as_ref())?, &[][..]),
        };
        let mut engine = options.engine(Streams::standard(), arguments)?;
        let frontend = script.frontend();
        let status = engine.compile(script).map_or(status::REFUSED, |module| {
            watchdog.watch(engine.vm.stopper());
            let outcome = engine.start(&module).and_then(|value| {
                if self.code.is_some() { engine.show(value, frontend) } else { Ok(()) }
            });
            engine.conclude(outcome)
        });
        options.retire(engine);
        Ok(status)
    }
}
