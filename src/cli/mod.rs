//! The `sinter` command: a file for each subcommand, and here the choice between them.

mod bench;
mod call;
mod check;
mod completions;
mod dump;
mod explain;
mod figures;
mod options;
mod reporting;
mod run;
mod shell;
mod test;
mod watchdog;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::options::Options;
use self::reporting::status;
use crate::host::Streams;
use crate::source::{Diagnostic, SourceMap, render};

const EXAMPLES: &str = "\
Examples:
  sinter                        Start the shell
  sinter orbit.sin 1000         Run a script with one argument
  sinter -e '2 ** 10'           Print the value of an expression
  sinter --timeout 5 orbit.sin  Options come before the script's name
  sinter check *.sin            Look for mistakes without running anything
  sinter help bench             More about one command";

/// Runs numeric scripts: interpreted at first, and as machine code when they get hot.
#[derive(Parser)]
#[command(name = "sinter", version, after_help = EXAMPLES)]
#[command(override_usage = "sinter [OPTIONS] <FILE> [ARGS]...\n       sinter [OPTIONS] <COMMAND>")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Run,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Run a script (the word `run` may be left out)
    #[command(after_help = run::EXAMPLES)]
    Run(run::Run),
    /// Type code and see its value (the word `shell` may be left out on a terminal)
    #[command(after_help = shell::EXAMPLES)]
    Shell,
    /// Report static errors and warnings, and run nothing
    Check(check::Check),
    /// Call one function with JSON arguments, and print its result as JSON
    Call(call::Call),
    /// Run every top-level `test_*` function
    Test(test::Test),
    /// Time every top-level `bench_*` function
    Bench(bench::Bench),
    /// Run a script, then say where the time went and what the JIT did there
    Explain(explain::Explain),
    /// Show a stage of compilation
    Dump(dump::Dump),
    /// Print a script that makes Tab complete this command in your shell
    Completions(completions::Completions),
}

/// The command line as it reads if no word in it is a command.
#[derive(Parser)]
struct Commandless {
    #[command(flatten)]
    run: run::Run,
    #[command(flatten)]
    options: Options,
}

impl Cli {
    /// Clap's reading of the command line, except where that mistakes a script's argument for ours.
    fn read() -> Cli {
        let parsed = match Cli::try_parse() {
            Ok(cli) if cli.command.is_none() || !cli.run.has_code() => return cli,
            doubtful => doubtful,
        };
        // In `sinter -e CODE test`, the last word is an argument for the code.
        if let Ok(Commandless { run, options }) = Commandless::try_parse()
            && run.has_code()
        {
            return Cli { command: None, run, options };
        }
        parsed.unwrap_or_else(|error| {
            let shielded = Cli::try_parse_from(call::with_numbers_shielded()).ok();
            shielded
                .filter(|cli| matches!(cli.command, Some(Command::Call(_))))
                .unwrap_or_else(|| error.exit())
        })
    }
}

/// The entry point of the `sinter` binary.
pub fn main() -> ExitCode {
    sinter_runtime::address_space::economise();
    let Cli { command, run, options } = Cli::read();
    let default = if run.is_interactive() { Command::Shell } else { Command::Run(run) };
    let status = match command.unwrap_or(default) {
        Command::Shell => shell::execute(&options),
        Command::Test(command) => command.execute(&options),
        Command::Bench(command) => command.execute(&options),
        Command::Explain(command) => command.execute(&options),
        Command::Run(command) => command.execute(&options),
        Command::Check(command) => command.execute(&options),
        Command::Call(command) => command.execute(&options),
        Command::Dump(command) => command.execute(&options),
        Command::Completions(command) => command.execute(),
    };
    status.unwrap_or_else(|error| refuse(&error)).into()
}

/// Reports a problem that kept a script from being loaded, and gives the exit status for it.
fn refuse(error: &Diagnostic) -> u8 {
    complain(error);
    status::REFUSED
}

/// Reports something that has no place in a source file.
fn complain(error: &Diagnostic) {
    let mut streams = Streams::standard();
    _ = streams.errors.write_all(render(error, &SourceMap::default(), streams.colour).as_bytes());
}
