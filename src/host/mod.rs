//! The world outside a script, as the built-ins of every language reach it: the standard streams,
//! the script's arguments, the clock, and what it is allowed to do.

mod bar;
mod input;
mod output;
pub(crate) mod threads;

use std::any::Any;
use std::io::{self, IsTerminal, Write};
use std::time::Instant;

pub(crate) use bar::Progress;
pub(crate) use input::Reader;
pub(crate) use output::Output;
use sinter_runtime::{Error, Result, Root, Stopper, Vm};

use crate::source::{self, Diagnostic, SourceMap, text};

/// Where a script's text comes from and goes.
pub(crate) struct Streams {
    pub(crate) input: Reader,
    pub(crate) output: Output,
    pub(crate) errors: Box<dyn Write>,
    /// Whether messages written to `errors` may have terminal colours.
    pub(crate) colour: bool,
}

impl Streams {
    /// The process's own.
    pub(crate) fn standard() -> Self {
        let colour = has_colour(io::stderr());
        Self {
            input: Reader::of_stdin(),
            output: Output::standard(),
            errors: Box::new(io::stderr()),
            colour,
        }
    }
}

/// Whether `stream` is a terminal that can do more than print lines.
pub(crate) fn is_screen(stream: impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub(crate) fn has_colour(stream: impl IsTerminal) -> bool {
    is_screen(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// What a script may reach.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    pub(crate) files: bool,
    pub(crate) externs: bool,
    pub(crate) imports: Imports,
}

#[derive(Clone, Copy)]
pub(crate) enum Imports {
    Any,
    /// From the script's folder and below.
    Beside,
    None,
}

impl Access {
    pub(crate) const FULL: Access = Access { files: true, externs: true, imports: Imports::Any };
    pub(crate) const SANDBOX: Access =
        Access { files: false, externs: false, imports: Imports::Beside };
}

pub(crate) struct Host {
    pub(crate) sources: SourceMap,
    pub(crate) output: Output,
    pub(crate) arguments: Vec<String>,
    /// The arguments as a script sees them, once one has asked.
    pub(crate) argument_array: Option<Root>,
    pub(crate) access: Access,
    /// Whether scripts are only compiled, and never run.
    pub(crate) only_checks: bool,
    /// The name and JSON of each value for a Sentinel `param`. The last for a name counts.
    pub(crate) parameters: Vec<(String, String)>,
    /// Whether any source could have used them.
    pub(crate) has_policy: bool,
    states: Vec<Box<dyn Any>>,
    pub(crate) started: Instant,
    /// An empty buffer that saves formatting an allocation.
    pub(crate) scratch: String,
    pub(crate) has_warned_of_progress: bool,
    errors: Box<dyn Write>,
    colour: bool,
    input: input::Lines,
    has_warned_of_input: bool,
}

impl Host {
    pub(crate) fn new(streams: Streams, arguments: Vec<String>, access: Access) -> Self {
        let Streams { input, output, errors, colour } = streams;
        Self {
            sources: SourceMap::default(),
            output,
            arguments,
            access,
            only_checks: false,
            parameters: Vec::new(),
            has_policy: false,
            states: Vec::new(),
            started: Instant::now(),
            argument_array: None,
            scratch: String::new(),
            errors,
            colour,
            input: input::Lines::new(input),
            has_warned_of_input: false,
            has_warned_of_progress: false,
        }
    }

    #[inline]
    pub(crate) fn of(vm: &mut Vm) -> &mut Host {
        vm.host()
    }

    /// Discards what the script prints from now on, and gives the output that it had.
    pub(crate) fn mute(&mut self) -> Output {
        std::mem::replace(&mut self.output, Output::unbuffered(io::sink()))
    }

    /// Whether what is printed may have terminal colours.
    pub(crate) fn has_colour_output(&self) -> bool {
        self.colour && self.output.is_terminal()
    }

    /// What a language keeps for this engine, made on first need.
    pub(crate) fn state<T: Any + Default>(&mut self) -> &mut T {
        if !self.states.iter().any(|state| state.is::<T>()) {
            self.states.push(Box::<T>::default());
        }
        self.states.iter_mut().find_map(|state| state.downcast_mut()).expect("it was just made")
    }

    /// Writes to standard error, after all that was printed before.
    pub(crate) fn write_error(&mut self, text: &str) -> Result<()> {
        let flushed = self.output.flush();
        // If this fails there is nowhere left to say so.
        _ = self.errors.write_all(text.as_bytes());
        flushed
    }

    pub(crate) fn report(&mut self, diagnostic: &Diagnostic) {
        _ = self.write_error(&source::render(diagnostic, &self.sources, self.colour));
    }

    /// The next bytes of standard input, up to and including a line feed at most. None are left at its end.
    pub(crate) fn read_line_piece(&mut self, stopper: &Stopper) -> Result<Vec<u8>> {
        if self.input.is_drained() {
            // The script may have printed a prompt.
            self.output.flush()?;
        }
        let piece = self.input.next_piece(stopper)?;
        piece.map_err(|error| {
            Error::new(format!("cannot read standard input: {}", text::describe(&error)))
        })
    }

    /// The part of standard input that can be had without waiting.
    pub(crate) fn waiting_input(&self) -> &[u8] {
        self.input.waiting()
    }

    pub(crate) fn warn_of_legacy_input(&mut self) {
        if !std::mem::replace(&mut self.has_warned_of_input, true) {
            self.report(&Diagnostic::warning(
                "standard input has lines that are not UTF-8, which are read as Windows-1252",
            ));
        }
    }
}

/// Reads the `NAME=JSON` of a `--param`.
pub(crate) fn parse_parameter(text: &str) -> Result<(String, String), String> {
    let (name, json) = text.split_once('=').ok_or("expected NAME=JSON, such as limit=10")?;
    match serde_json::from_str::<serde_json::Value>(json) {
        Ok(_) => Ok((name.to_owned(), json.to_owned())),
        Err(_) if !json.starts_with(['[', '{', '"']) => Err(format!(
            "that is not JSON; a string has quotes, which the shell must leave alone: {name}='\"{json}\"'"
        )),
        Err(error) => Err(format!("that is not JSON: {error}")),
    }
}
