//! `sinter call`: one function of a file, with JSON going in and coming out.
//!
//! The file is loaded as if imported, so a function takes here just what it takes from a script.

mod shaping;

use std::ffi::OsString;

use clap::{Args, ValueHint};
use sinter_runtime::{Array, Error, ErrorKind, Gc, Result, Value, Vm};

use self::shaping::shape_argument;
use super::options::Options;
use super::watchdog::Watchdog;
use crate::builtin::input::read_line;
use crate::builtin::{json, messages};
use crate::cli::reporting::status;
use crate::frontend::{Frontend, Member, Module, Purpose};
use crate::host::{Host, Output, Streams};
use crate::source::{Diagnostic, did_you_mean};

const EXAMPLES: &str = "\
Examples:
  sinter call area.sin circle 2.5
  sinter call reward.ink GetReward '{\"Position\": 3}'
  sinter call reward.ink GetReward --each < states.jsonl";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Call {
    /// The file that defines the function (`-` for standard input)
    #[arg(value_hint = ValueHint::FilePath)]
    file: OsString,
    /// The function's name
    function: String,
    /// Its arguments, each a JSON value
    #[arg(value_name = "JSON", allow_negative_numbers = true)]
    arguments: Vec<String>,
    /// Call it once for each line of standard input, which is the JSON of its one argument
    #[arg(long, conflicts_with = "arguments")]
    each: bool,
}

/// The command line with a blank before each number such as `-1e-5`, which would be taken for options.
pub(super) fn with_numbers_shielded() -> impl Iterator<Item = OsString> {
    std::env::args_os().map(|word| match word.to_str() {
        Some(text) if text.starts_with('-') && text.parse::<f64>().is_ok() => {
            format!(" {text}").into()
        }
        _ => word,
    })
}

/// Why the command ends early.
enum Failure {
    /// The function has not been called, because of the command line.
    Usage(Diagnostic),
    /// The line of standard input with this number could not be dealt with.
    Line(u64, Error),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Other(error)
    }
}

impl Call {
    pub(super) fn execute(self, options: &Options) -> Result<u8, Diagnostic> {
        if self.each && self.file == "-" {
            return Err(Diagnostic::error(
                "`--each` reads standard input, so the function must come from a file",
            ));
        }
        let watchdog = Watchdog::start(options.timeout);
        let mut script = options.script(&self.file)?;
        script.purpose = Purpose::Import;
        let frontend = script.frontend();
        let mut engine = options.engine(Streams::standard(), &[])?;
        let Some(module) = engine.compile(script) else { return Ok(status::REFUSED) };
        watchdog.watch(engine.vm.stopper());
        let status = match engine.vm.enter(|vm| self.perform(vm, &module, frontend)) {
            Ok(()) => engine.conclude(Ok(())),
            Err(Failure::Usage(error)) => {
                engine.host().report(&error);
                status::REFUSED
            }
            Err(Failure::Line(number, error)) if error.kind() == ErrorKind::Script => {
                let context = format!("line {number} of standard input");
                engine.host().report(&Diagnostic::from(&error).within(&context));
                status::FAILURE
            }
            Err(Failure::Line(_, error) | Failure::Other(error)) => engine.conclude(Err(error)),
        };
        options.retire(engine);
        Ok(status)
    }

    fn perform(&self, vm: &mut Vm, module: &Module, frontend: &Frontend) -> Result<(), Failure> {
        let member = module.members.get(&*self.function).ok_or_else(|| self.unknown(module))?;
        // On the heap, because the top level runs before they are used.
        let arguments = Array::empty(&mut vm.heap)?;
        for (number, text) in (1..).zip(&self.arguments) {
            let argument = json::read(vm, text, &frontend.json).map_err(|error| {
                let help = text.starts_with(char::is_alphabetic).then_some(
                    "a JSON string has double quotes, which the shell must leave alone: '\"text\"'",
                );
                let context = format!("argument {number}");
                Failure::Usage(Diagnostic::from(&error).within(&context).maybe_help(help))
            })?;
            arguments.push(&mut vm.heap, argument)?;
        }
        if let Member::Function(_, callable) | Member::Struct(_, callable, _) = member {
            let count = if self.each { 1 } else { arguments.len() };
            callable.signature.bind(count, &[]).map_err(|problem| {
                Failure::Usage((&messages::wrong_arguments(&callable.signature, &problem)).into())
            })?;
        }

        let mut aside = Output::unbuffered(std::io::stderr());
        printing_to(&mut aside, vm, |vm| vm.call(module.body.get(), &[]))?;
        let function = member.value().filter(|value| value.as_closure().is_some());
        let function = function.ok_or_else(|| self.unknown(module))?;
        let mut callee = Callee { module, member, function, frontend, aside };
        if self.each { callee.call_for_each_line(vm) } else { Ok(callee.call(vm, arguments)?) }
    }

    fn unknown(&self, module: &Module) -> Failure {
        const MOST_LISTED: usize = 20;
        let is_function = |member: &Member| member.value().and_then(Value::as_closure).is_some();
        let functions = module.members.iter().filter(|(_, member)| is_function(member));
        let mut names: Vec<_> = functions.map(|(name, _)| &**name).collect();
        names.sort_unstable();
        let help = did_you_mean(&self.function, names.iter().copied()).or_else(|| {
            if self.function.starts_with('_') {
                return Some("a name that starts with `_` can be used only in its own file".into());
            }
            (1..=MOST_LISTED)
                .contains(&names.len())
                .then(|| format!("it has: {}", names.join(", ")))
        });
        let message = format!("`{}` has no function `{}`", module.file, self.function);
        Failure::Usage(Diagnostic::error(message).maybe_help(help))
    }
}

struct Callee<'c> {
    module: &'c Module,
    member: &'c Member,
    function: Value,
    frontend: &'c Frontend,
    /// Where the script prints, so that standard output has nothing but results.
    aside: Output,
}

fn printing_to<T>(output: &mut Output, vm: &mut Vm, work: impl FnOnce(&mut Vm) -> T) -> T {
    std::mem::swap(&mut Host::of(vm).output, output);
    let result = work(vm);
    std::mem::swap(&mut Host::of(vm).output, output);
    result
}

impl Callee<'_> {
    /// Prints the result on a line of its own.
    fn call(&mut self, vm: &mut Vm, arguments: Gc<Array>) -> Result<()> {
        let contracts = match self.member {
            Member::Function(_, callable) | Member::Struct(_, callable, _) => {
                &callable.contracts[..]
            }
            _ => &[],
        };
        let result = printing_to(&mut self.aside, vm, |vm| {
            for (index, argument) in arguments.iter().enumerate() {
                let argument = match (self.frontend.from_json, contracts.get(index)) {
                    (Some(convert), _) => convert(vm, argument)?,
                    (_, Some(Some(it))) => shape_argument(vm, self.module, &it.rule, argument)?,
                    _ => continue,
                };
                arguments.set(&mut vm.heap, index, argument)?;
            }
            let result = vm.call(self.function, &arguments.iter().collect::<Vec<_>>())?;
            crate::lang::finished_result(vm, result)
        })?;
        let mut text = String::new();
        json::write(vm, &mut text, result, None, &self.frontend.json)?;
        text.push('\n');
        Host::of(vm).output.write(&text)
    }

    /// Stops at the first bad line, so that every result stays in step with its input.
    fn call_for_each_line(&mut self, vm: &mut Vm) -> Result<(), Failure> {
        let mut number = 0;
        while let Some(text) = read_line(vm)? {
            // JSON has a carriage return only as a blank, so one that is alone is taken to end a line.
            for line in text.split('\r') {
                number += 1;
                vm.poll()?;
                if !line.trim().is_empty() {
                    json::read(vm, line, &self.frontend.json)
                        .and_then(|argument| Array::new(&mut vm.heap, &[argument]))
                        .and_then(|arguments| self.call(vm, arguments))
                        .map_err(|error| Failure::Line(number, error))?;
                }
            }
        }
        Ok(())
    }
}
