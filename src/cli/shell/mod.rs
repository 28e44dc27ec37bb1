//! The shell: reads an input, runs it as a module of its own, and shows its value.
//!
//! | File | Job |
//! |---|---|
//! | [`input`] | Where inputs come from, and where one ends |
//! | `editor`, `history`, `completion` | Line editing on a terminal |
//! | [`commands`] | What starts with `:` |
//! | [`names`] | What a name stands for, for help and completion |
//! | [`interrupts`] | Ctrl-C and `--timeout`, which stop one input |
//!
//! What passes from one input to the next is in [`Session`].

mod commands;
#[cfg(feature = "shell")]
mod completion;
#[cfg(feature = "shell")]
mod editor;
#[cfg(feature = "shell")]
mod history;
mod input;
mod interrupts;
mod names;

use std::io::{IsTerminal, stdin};

use sinter_runtime::{Compilation, Error, ErrorKind, Result, Value};

use self::input::Input;
use self::interrupts::Interrupts;
use super::explain::Run;
use super::options::Options;
use crate::builtin::table::Table;
use crate::cli::reporting::status;
use crate::engine::Engine;
use crate::frontend::{Frontend, Module, Purpose, Session};
use crate::host::Streams;
use crate::lang::FRONTENDS;
use crate::load::Script;
use crate::source::{Diagnostic, did_you_mean};

pub(super) const EXAMPLES: &str = "\
Examples:
  sinter shell                  Type :help there for its commands
  sinter shell --lang railway
  sinter shell --timeout 5      The limit applies to each input";

/// A guard against a language that writes a value out in full, in characters.
const LONGEST_VALUE: usize = 2_000;
/// How many compilations `:explain` can look back on.
const REMEMBERED: usize = 200;

struct Shell<'s> {
    options: &'s Options,
    frontend: &'static Frontend,
    engine: Engine,
    interrupts: Interrupts,
    /// How many inputs there have been.
    inputs: usize,
    /// What the shell last put in `ans`.
    answer: Option<Value>,
    /// The last code that ran, by name, and the compilations before it.
    last: Option<(String, Run)>,
    compiled: Vec<Compilation>,
}

pub(super) fn execute(options: &Options) -> Result<u8, Diagnostic> {
    let mut engine = options.engine(Streams::standard(), &[])?;
    engine.loader.earlier.session = Some(Session::default());
    let mut shell = Shell {
        options,
        frontend: options.lang.unwrap_or(&FRONTENDS[0]),
        interrupts: Interrupts::start(engine.vm.stopper(), options.timeout),
        engine,
        inputs: 0,
        answer: None,
        last: None,
        compiled: Vec::new(),
    };
    let outcome = shell.converse();
    let status = shell.engine.conclude(outcome);
    options.retire(shell.engine);
    Ok(status)
}

impl Shell<'_> {
    /// Fails if a script calls `exit`, or a standard stream is broken.
    fn converse(&mut self) -> Result<()> {
        if stdin().is_terminal() {
            let version = env!("CARGO_PKG_VERSION");
            self.print(&format!("Sinter {version}. Type :help for help, and Ctrl-D to leave.\n"))?;
        }
        let mut input = Input::open(self.frontend);
        while let Some(text) = input.next(self)? {
            for piece in input::pieces(&text, &self.frontend.prompt) {
                let limit = self.interrupts.begin();
                let outcome = match commands::parse(piece) {
                    Some((name, argument)) => self.command(name, argument),
                    // What people try first, in any shell.
                    None if matches!(piece.trim(), "help" | "exit" | "quit")
                        && self.session().value(piece.trim()).is_none() =>
                    {
                        self.print("Type :help for help, and :quit or Ctrl-D to leave.\n")
                    }
                    None => self.evaluate(piece).map(drop),
                };
                drop(limit);
                match outcome {
                    Err(error) if matches!(error.kind(), ErrorKind::Exit(_)) => return Err(error),
                    outcome => {
                        self.engine.host().output.flush()?;
                        if self.engine.conclude(outcome) != status::SUCCESS {
                            break;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn session(&self) -> &Session {
        self.engine.loader.earlier.session.as_ref().expect("the shell's engine has a session")
    }

    fn session_mut(&mut self) -> &mut Session {
        self.engine.loader.earlier.session.as_mut().expect("the shell's engine has a session")
    }

    fn print(&mut self, text: &str) -> Result<()> {
        self.engine.host().output.write(text)
    }

    fn script(&mut self, code: &str) -> Script {
        self.inputs += 1;
        Script {
            name: format!("<input {}>", self.inputs),
            path: None,
            bytes: code.into(),
            frontend: Some(self.frontend),
            purpose: Purpose::Evaluate,
        }
    }

    /// Gives nothing if it has reported static errors.
    fn compile(&mut self, script: Script) -> Option<Module> {
        let module = self.engine.compile(script);
        if module.is_none() {
            self.engine.loader.abandon(&mut self.engine.vm);
        }
        module
    }

    /// Runs code and shows its value. Gives false after static errors.
    fn evaluate(&mut self, code: &str) -> Result<bool> {
        let script = self.script(code);
        let Some(value) = self.run(script)? else { return Ok(false) };
        if !value.is_nil() {
            self.set_answer(value)?;
            let text = self.show(value)?;
            self.print(&(text + "\n"))?;
        }
        Ok(true)
    }

    fn run(&mut self, script: Script) -> Result<Option<Value>> {
        let Some(module) = self.compile(script) else { return Ok(None) };
        // Data over the memory limit must not stop the very input that would let go of it.
        let stopper = self.engine.vm.stopper();
        stopper.take().map_or(Ok(()), Err)?;
        self.engine.vm.enter(|vm| vm.safepoint());
        stopper.take();
        let (outcome, run) =
            Run::observe(&mut self.engine.vm, |vm| vm.call(module.body.get(), &[]));
        if let Some((_, previous)) = self.last.replace((module.file, run)) {
            for compilation in previous.profile.compilations {
                self.compiled.retain(|it| it.position != compilation.position);
                self.compiled.push(compilation);
            }
            self.compiled.drain(..self.compiled.len().saturating_sub(REMEMBERED));
        }
        outcome.map(Some).map_err(|error| {
            self.engine.loader.abandon(&mut self.engine.vm);
            self.suspect_misspelling(error)
        })
    }

    /// A function may mention a name that is still to come, so a misspelt one fails only when it runs.
    fn suspect_misspelling(&mut self, error: Error) -> Error {
        let file = error.span().and_then(|span| self.engine.host().sources.file(span));
        let name = file.as_ref().zip(error.span()).map(|(file, span)| file.slice(span));
        let awaited = name.filter(|name| self.session().awaits(name));
        awaited.and_then(|name| self.suggest(name)).into_iter().fold(error, Error::with_help)
    }

    fn suggest(&self, name: &str) -> Option<String> {
        let builtins = (self.frontend.prompt.builtins)();
        let declared = self.session().declared().map(|it| &**it);
        did_you_mean(name, declared.chain(builtins.iter().map(|it| &*it.name)))
    }

    /// Leaves `ans` alone once the user has made it a name of their own.
    fn set_answer(&mut self, value: Value) -> Result<()> {
        let ans = self.session_mut().variable("ans");
        if ans.note().is_none() && ans.value() == self.answer {
            ans.assign(&mut self.engine.vm, value)?;
            self.answer = Some(value);
        }
        Ok(())
    }

    fn show(&mut self, value: Value) -> Result<String> {
        let mut text = self.engine.vm.enter(|vm| (self.frontend.prompt.show)(vm, value))?;
        // A table has been cut already, and would lose its alignment here.
        let is_table =
            || Table::of(value).is_some() && text.lines().all(|it| it.len() <= LONGEST_VALUE);
        if text.len() > LONGEST_VALUE && !is_table() {
            let end = text.ceil_char_boundary(text.len() - LONGEST_VALUE / 20);
            text.replace_range(text.floor_char_boundary(LONGEST_VALUE / 5)..end, " ... ");
        }
        Ok(text)
    }
}
