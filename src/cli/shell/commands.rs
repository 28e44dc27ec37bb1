//! The shell's commands. One table serves to run them, to list them and to complete them.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use sinter_runtime::{Error, ErrorKind, JitMode, Result, Value};

use super::{Shell, names};
use crate::builtin::messages::{count, kind};
use crate::cli::bench;
use crate::cli::dump::Stage;
use crate::cli::explain::account;
use crate::cli::figures::{bytes, clipped, duration};
use crate::cli::options::{Jit, spelling};
use crate::frontend::prompt::Prompt;
use crate::lang::module_members;
use crate::load::Script;
use crate::source::did_you_mean;
use crate::tree;

pub(super) struct Command {
    pub(super) name: &'static str,
    /// What follows the name. It is in brackets if it may be left out.
    argument: &'static str,
    help: &'static str,
    run: fn(&mut Shell, &str) -> Result<()>,
}

#[rustfmt::skip]
pub(super) static COMMANDS: [Command; 8] = [
    Command { name: "help", argument: "[NAME]", run: help, help: "This list, or what a name is" },
    Command { name: "load", argument: "FILE", run: load, help: "Run a file here, and keep what it declares" },
    Command { name: "time", argument: "EXPR", run: time, help: "Run once, and say how long it took" },
    Command { name: "bench", argument: "EXPR [vs EXPR...]", run: bench, help: "Time precisely, and compare" },
    Command { name: "explain", argument: "[EXPR]", run: explain, help: "Say what the JIT did with this, or the last input" },
    Command { name: "jit", argument: "[MODE]", run: jit, help: "Show or set the mode: auto, off or eager" },
    Command { name: "dump", argument: "STAGE NAME", run: dump, help: "Show a function as bytecode, ssa, clif or asm" },
    Command { name: "quit", argument: "", run: quit, help: "Leave, as Ctrl-D does" },
];

const KEYS: &str = "
Tab completes, Up and Ctrl-R search the history, and Ctrl-C stops what is running.
`ans` is the last value. Any name can be declared again.
";

/// The name and the argument, if `text` is a command.
pub(super) fn parse(text: &str) -> Option<(&str, &str)> {
    let command = text.trim_start().strip_prefix(':')?;
    let (name, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
    Some((name, argument.trim_start()))
}

fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name == name)
}

pub(super) fn takes_code(name: &str) -> bool {
    find(name).is_some_and(|command| command.argument.contains("EXPR"))
}

/// The words that a command takes in some place.
pub(super) fn choices<T: ValueEnum>() -> Vec<String> {
    T::value_variants().iter().map(spelling).collect()
}

fn choose<T: ValueEnum>(word: &str, what: &str) -> Result<T> {
    T::from_str(word, true).map_err(|_| {
        Error::new(format!("`{word}` is not {what}"))
            .with_help(format!("it is one of: {}", choices::<T>().join(", ")))
    })
}

impl Command {
    fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument)
    }

    fn summary(&self) -> String {
        format!("{:<26}{}\n", self.usage(), self.help)
    }
}

impl Shell<'_> {
    pub(super) fn command(&mut self, name: &str, argument: &str) -> Result<()> {
        let Some(command) = find(name) else {
            let names: Vec<_> = COMMANDS.iter().map(|it| format!(":{}", it.name)).collect();
            let near = did_you_mean(&format!(":{name}"), names.iter().map(String::as_str));
            return Err(Error::new(format!("there is no command `:{name}`"))
                .with_help(near.unwrap_or("`:help` lists them".to_owned())));
        };
        if argument.is_empty() && command.argument.starts_with(char::is_alphabetic) {
            return Err(Error::new(format!("`:{name}` needs more: `{}`", command.usage())));
        }
        (command.run)(self, argument.trim_end())
    }

    fn unknown(&self, name: &str) -> Error {
        let error = Error::new(format!("unknown name `{name}`"));
        self.suggest(name).into_iter().fold(error, Error::with_help)
    }
}

fn quit(_: &mut Shell, _: &str) -> Result<()> {
    Err(Error::of_kind(ErrorKind::Exit(0), "exit"))
}

fn help(shell: &mut Shell, name: &str) -> Result<()> {
    if name.is_empty() {
        let commands: String = COMMANDS.iter().map(Command::summary).collect();
        return shell.print(&format!("{commands}{KEYS}`:help built-ins` lists the built-ins.\n"));
    }
    let builtins = (shell.frontend.prompt.builtins)();
    if name == "built-ins" {
        return shell.print(&wrapped(builtins.iter().map(|it| &*it.name)));
    }
    let mut text = String::new();
    if let Some(value) = names::resolve(shell.session(), name) {
        text = describe(shell, name, value)?;
    }
    let mut members = module_members(shell.session(), name);
    members.sort_by(|a, b| a.0.cmp(&b.0));
    if !members.is_empty() {
        text = format!("{name} is a module, with:\n{}", wrapped(members.iter().map(|it| &*it.0)));
    }
    let in_namespace = format!("{name}.");
    for it in builtins.iter().filter(|it| it.name == name || it.name.starts_with(&in_namespace)) {
        _ = writeln!(text, "{}\n    {}", it.signature, it.text);
    }
    text.extend(find(name.trim_start_matches(':')).map(Command::summary));
    if text.is_empty() { Err(shell.unknown(name)) } else { shell.print(&text) }
}

fn describe(shell: &mut Shell, name: &str, value: Value) -> Result<String> {
    let Some(function) = value.as_closure().map(|closure| closure.function()) else {
        let shown = shell.show(value)?;
        let space = if shown.contains('\n') { '\n' } else { ' ' };
        return Ok(format!("{name} is {}:{space}{shown}\n", kind(value)));
    };
    let signature = function.signature();
    let parameters = signature.parameters.iter();
    let parameters =
        parameters.map(|it| format!("{}{}", it.name, if it.optional { "?" } else { "" }));
    let parameters = Vec::from_iter(parameters.chain(signature.rest.then(|| "...".to_owned())));
    let mut text = format!("{name}({})\n", parameters.join(", "));
    let span = function.chunk().map(|chunk| chunk.instrs[0].span).unwrap_or_default();
    let file = shell.engine.host().sources.file(span);
    text.extend(file.map(|file| format!("    Declared in {}.\n", file.name)));
    Ok(text)
}

fn wrapped<'w>(words: impl Iterator<Item = &'w str>) -> String {
    let mut lines = vec![String::new()];
    for word in words {
        match lines.last_mut().filter(|line| line.len() + word.len() < 78) {
            Some(line) => _ = write!(line, " {word}"),
            None => lines.push(format!(" {word}")),
        }
    }
    lines.iter().map(|line| format!(" {line}\n")).collect()
}

/// The path that `name` stands for, where `~/` is the home folder.
pub(super) fn expand(name: &str) -> PathBuf {
    let in_home = name.strip_prefix("~/").zip(std::env::home_dir());
    in_home.map_or(PathBuf::from(name), |(rest, home)| home.join(rest))
}

fn load(shell: &mut Shell, argument: &str) -> Result<()> {
    let name = argument.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(argument);
    let path = expand(name);
    let is_here = || {
        Path::new(".").canonicalize().is_ok_and(|here| crate::frontend::stays_inside(&here, &path))
    };
    if shell.options.sandbox && !is_here() {
        let why = "the sandbox allows only files in the working folder";
        return Err(Error::new(format!("cannot load `{name}`: {why}")));
    }
    if let Some(other) =
        crate::lang::by_extension(&path).filter(|it| it.name != shell.frontend.name)
    {
        return Err(Error::new(format!(
            "cannot load `{name}` into a shell for {}",
            shell.frontend.name
        ))
        .with_help(format!("start one with `sinter shell --lang {}`", other.name)));
    }
    // To the command line, `-` is standard input.
    let path = if name == "-" { Path::new(".").join(path) } else { path };
    match shell.options.script(path.as_os_str()) {
        Ok(script) => shell.run(Script { frontend: Some(shell.frontend), ..script }).map(drop),
        Err(error) => Err(Error::new(&*error.message)),
    }
}

fn time(shell: &mut Shell, code: &str) -> Result<()> {
    let (true, Some((_, run))) = (shell.evaluate(code)?, &shell.last) else { return Ok(()) };
    let mut text =
        format!("{}, {} allocated", duration(run.took), bytes(run.allocated_bytes as f64));
    if let compilations @ 1.. = run.profile.compilations.len() {
        _ = write!(
            text,
            ", {} in {}",
            count(compilations, "compilation"),
            duration(run.compile_time)
        );
    }
    shell.print(&(text + "\n"))
}

fn bench(shell: &mut Shell, code: &str) -> Result<()> {
    let mut bodies = Vec::new();
    for code in alternatives(code, &shell.frontend.prompt) {
        let script = shell.script(code);
        shell.session_mut().repeats_input = true;
        let module = shell.compile(script);
        shell.session_mut().repeats_input = false;
        let Some(module) = module else { return Ok(()) };
        if tree::declares_shared(&module.functions[0]) {
            shell.engine.loader.abandon(&mut shell.engine.vm);
            return Err(Error::new(
                "`:bench` runs its code many times, so that cannot declare a name",
            )
            .with_help("declare it first, or put the code in a function"));
        }
        bodies.push((clipped(code, 32), module.body));
    }
    bench::compare(&mut shell.engine, bodies)
}

/// Cuts `code` at each `vs` that stands between two whole expressions.
fn alternatives<'c>(code: &'c str, prompt: &Prompt) -> Vec<&'c str> {
    let (colours, mut parts, mut start) = ((prompt.colour)(code), Vec::new(), 0);
    for (end, word) in code.match_indices(" vs ") {
        let is_quoted = colours.iter().any(|(range, _)| range.contains(&end));
        let is_operand =
            code[end + word.len()..].trim_start().starts_with(|c| "+*/%<>=!&|^@.,;)]}".contains(c));
        if !is_quoted && !is_operand && !(prompt.is_incomplete)(&code[start..end]) {
            parts.push(code[start..end].trim());
            start = end + word.len();
        }
    }
    parts.push(code[start..].trim());
    parts
}

fn explain(shell: &mut Shell, code: &str) -> Result<()> {
    if !code.is_empty() && !shell.evaluate(code)? {
        return Ok(());
    }
    let Some((name, run)) = &shell.last else {
        return Err(Error::new("nothing has run yet").with_help("try `:explain EXPR`"));
    };
    let text = account(name, run, &shell.compiled, &shell.engine.host().sources);
    shell.print(&text)
}

fn jit(shell: &mut Shell, mode: &str) -> Result<()> {
    if !mode.is_empty() {
        shell.engine.vm.set_jit_mode(choose::<Jit>(mode, "a JIT mode")?.into());
        shell.compiled.clear();
    }
    let now = shell.engine.vm.jit_mode();
    let names = Jit::value_variants().iter().filter(|&&it| JitMode::from(it) == now).map(spelling);
    shell.print(&format!("JIT mode: {}\n", names.collect::<String>()))
}

fn dump(shell: &mut Shell, argument: &str) -> Result<()> {
    let (stage, name) = argument.split_once(char::is_whitespace).ok_or_else(|| {
        Error::new("`:dump` needs a stage and a name").with_help("try `:dump ssa NAME`")
    })?;
    let (stage, name) = (choose::<Stage>(stage, "a stage")?, name.trim());
    let refuse = |why: &str| Error::new(format!("cannot dump `{name}`: {why}"));
    let is_builtin = || (shell.frontend.prompt.builtins)().iter().any(|it| it.name == name);
    let value = names::resolve(shell.session(), name)
        .ok_or_else(|| if is_builtin() { refuse("it is built in") } else { shell.unknown(name) })?;
    let closure = value.as_closure().ok_or_else(|| refuse(&format!("it is {}", kind(value))))?;
    let function = closure.function();
    function.chunk().ok_or_else(|| refuse("it is built in"))?;
    let text = match stage.of_the_jit() {
        Some(stage) => {
            shell.engine.vm.enter(|vm| vm.listing_of(function, stage)).map_err(|it| refuse(&it))?
        }
        None => function.listing(),
    };
    shell.print(&format!("{}\n", text.trim_end()))
}
