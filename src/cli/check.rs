//! `sinter check`: compiles each file with its imports, and runs nothing.

use std::ffi::OsString;

use clap::{Args, ValueHint};

use super::options::Options;
use super::refuse;
use super::watchdog::Watchdog;
use crate::cli::reporting::status;
use crate::host::Streams;
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  sinter check orbit.sin
  sinter check *.sin *.cone     The status is 2 if any of them has an error";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    /// The scripts to check (`-` for standard input)
    #[arg(value_hint = ValueHint::FilePath)]
    #[arg(value_name = "FILE", required = true)]
    files: Vec<OsString>,
}

impl Check {
    pub(super) fn execute(self, options: &Options) -> Result<u8, Diagnostic> {
        Watchdog::start(options.timeout);
        let check = |file: &OsString| {
            let mut engine = options.engine(Streams::standard(), &[])?;
            engine.host().only_checks = true;
            let module = engine.compile(options.script(file)?);
            Ok(if module.is_some() { status::SUCCESS } else { status::REFUSED })
        };
        Ok(self
            .files
            .iter()
            .map(|file| check(file).unwrap_or_else(|error| refuse(&error)))
            .fold(status::SUCCESS, u8::max))
    }
}
