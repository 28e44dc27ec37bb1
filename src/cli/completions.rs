//! `sinter completions`: a completion script, made from the same description as `--help`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use sinter_runtime::ErrorKind;

use super::Cli;
use crate::cli::reporting::status;
use crate::host::Streams;
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  sinter completions bash > ~/.local/share/bash-completion/completions/sinter
  sinter completions fish > ~/.config/fish/completions/sinter.fish
  sinter completions zsh > ~/.zfunc/_sinter   With that folder in $fpath";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub(super) fn execute(self) -> Result<u8, Diagnostic> {
        // The generator panics if a write fails, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "sinter", &mut script);
        let mut output = Streams::standard().output;
        match output.write(&String::from_utf8_lossy(&script)).and_then(|()| output.flush()) {
            Err(error) if error.kind() == ErrorKind::Script => {
                super::complain(&(&error).into());
                Ok(status::FAILURE)
            }
            _ => Ok(status::SUCCESS),
        }
    }
}
