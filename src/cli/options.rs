//! The options that every command takes, and the engine and script that they describe.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, ValueEnum};
use sinter_runtime::{JitMode, Stats, Stress};

use crate::engine::Engine;
use crate::frontend::{Frontend, Purpose};
use crate::host::{Access, Host, Streams, parse_parameter};
use crate::lang::FRONTENDS;
use crate::load::Script;
use crate::source::{Diagnostic, did_you_mean, text};

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub(super) struct Options {
    /// When to compile to machine code
    #[arg(long, global = true, value_name = "MODE", default_value = "auto")]
    pub(super) jit: Jit,
    /// At exit, write a line of JSON about the JIT and the heap to standard error
    #[arg(long, global = true)]
    stats: bool,
    /// Stop the script after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_seconds)]
    #[arg(allow_negative_numbers = true)]
    pub(super) timeout: Option<Duration>,
    /// Stop the script if its data outgrows this, such as 512M or 2G
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Allow no `extern`, no file access, and no import from outside the script's folder
    #[arg(long, global = true)]
    pub(super) sandbox: bool,
    /// Set a parameter of a Sentinel policy
    #[arg(long = "param", global = true, value_name = "NAME=JSON", value_parser = parse_parameter)]
    parameters: Vec<(String, String)>,
    /// The script's language, if its extension does not say
    #[arg(long, global = true, value_name = "NAME", value_parser = frontend_parser())]
    pub(super) lang: Option<&'static Frontend>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Jit {
    /// Interpret first, and compile what is hot in the background
    Auto,
    /// Interpret only
    Off,
    /// Compile at a function's second call and a loop's second iteration, and wait for it
    Eager,
}

impl From<Jit> for JitMode {
    fn from(jit: Jit) -> Self {
        match jit {
            Jit::Auto => JitMode::Auto,
            Jit::Off => JitMode::Off,
            Jit::Eager => JitMode::Eager,
        }
    }
}

/// How the command line spells a value.
pub(super) fn spelling(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|it| it.get_name().to_owned()).unwrap_or_default()
}

impl Options {
    pub(super) fn engine(
        &self,
        streams: Streams,
        arguments: &[OsString],
    ) -> Result<Engine, Diagnostic> {
        let options = sinter_runtime::Options {
            jit: self.jit.into(),
            max_memory: self.max_memory,
            stress: Stress::from_env(),
        };
        let arguments =
            arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect();
        let access = if self.sandbox { Access::SANDBOX } else { Access::FULL };
        let mut host = Host::new(streams, arguments, access);
        host.parameters = self.parameters.clone();
        Engine::with_host(options, host)
            .map_err(|error| Diagnostic::error(format!("cannot start: {}", error.message())))
    }

    /// Reads the script that a command line names, where `-` is standard input.
    pub(super) fn script(&self, file: &OsStr) -> Result<Script, Diagnostic> {
        let path = (file != "-").then(|| PathBuf::from(file));
        let name = path.as_ref().map_or("<stdin>".to_owned(), |path| path.display().to_string());
        // One byte more than a source map can take, so that an endless input is refused there.
        let (limit, mut bytes) = (u64::from(u32::MAX) + 1, Vec::new());
        let read = match &path {
            Some(path) => {
                File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
            }
            None => io::stdin().take(limit).read_to_end(&mut bytes),
        };
        read.map_err(|error| {
            Diagnostic::error(text::unreadable(&name, &error)).maybe_help(meant_instead(&name))
        })?;
        Ok(Script { name, path, bytes, frontend: self.lang, purpose: Purpose::Run })
    }

    /// Code that is given on the command line, for its value.
    pub(super) fn snippet(&self, code: &OsStr) -> Script {
        Script {
            name: "<code>".into(),
            path: None,
            bytes: code.as_encoded_bytes().into(),
            frontend: self.lang,
            purpose: Purpose::Evaluate,
        }
    }

    /// Ends a command: writes `--stats`, and leaves the engine's memory to the system, which is quicker.
    pub(super) fn retire(&self, mut engine: Engine) {
        let host = engine.host();
        _ = host.output.flush();
        if !self.parameters.is_empty() && !host.has_policy {
            let warning =
                Diagnostic::warning("`--param` was ignored: no Sentinel policy was loaded");
            host.report(&warning.help("other scripts take their arguments after the file's name"));
        }
        self.write_stats(engine.vm.stats());
        std::mem::forget(engine);
    }

    pub(super) fn write_stats(&self, stats: Stats) {
        if self.stats {
            let mut figures = serde_json::json!({
                "compiled": stats.compiled,
                "osr_entries": stats.osr_entries,
                "deopts": stats.deopts,
                "compile_ms": stats.compile_time.as_micros() as f64 / 1000.0,
                "collections": stats.collections,
                "allocated_bytes": stats.allocated_bytes,
            });
            if std::env::var_os("SINTER_PASS_COUNTS").is_some() {
                figures["passes"] = stats.passes.into_iter().collect();
            }
            _ = io::stderr().write_all(format!("{figures}\n").as_bytes());
        }
    }
}

/// The command or script that a word which names no file was probably meant to be.
fn meant_instead(word: &str) -> Option<String> {
    let with_extension = format!("{word}.sin");
    if Path::new(&with_extension).is_file() {
        return Some(format!("did you mean `{with_extension}`?"));
    }
    did_you_mean(word, super::Cli::command().get_subcommands().map(|command| command.get_name()))
}

fn frontend_parser() -> impl TypedValueParser<Value = &'static Frontend> {
    PossibleValuesParser::new(FRONTENDS.iter().map(|frontend| frontend.name)).try_map(|name| {
        FRONTENDS.iter().find(|frontend| frontend.name == name).ok_or("no such language")
    })
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .filter(|seconds| !seconds.is_zero())
        .ok_or("expected a number of seconds above 0, such as 10 or 0.5")
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024f64.powi(power as i32));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or("expected a size above 0, such as 512M or 2G")
}
