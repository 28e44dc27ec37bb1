//! `sinter test` on a policy: each file in `test/<policy>/*.hcl` beside it is one case.

mod config;

use std::collections::VecDeque;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use sinter_runtime::{Value, Vm};

use self::config::Expectation;
use super::state::State;
use super::values::{self, UNDEFINED, brief};
use super::{parameters, rules};
use crate::frontend::{LoadFile, Module, TestCase};
use crate::host::{Host, Output};
use crate::source::{Diagnostic, did_you_mean, text};

pub(super) fn find(
    policy: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<TestCase>, Diagnostic> {
    let inside = Path::new("test").join(policy.file_stem().unwrap_or_default());
    let folder = policy.with_file_name(&inside);
    let names = fs::read_dir(&folder).and_then(|all| all.map(|it| Ok(it?.file_name())).collect());
    let mut names: Vec<_> = match names {
        Err(error)
            if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) =>
        {
            Vec::new()
        }
        names => names.map_err(|error| unreadable(&folder, &error))?,
    };
    let is_in = |name: &OsString, format: &str| {
        Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case(format))
            && !name.as_encoded_bytes().starts_with(b".")
    };
    names.sort();
    warnings.extend(names.iter().filter(|name| is_in(name, "json")).map(|name| {
        Diagnostic::warning(format!("`{}` is not run", folder.join(name).display()))
            .help("test cases are read in HCL only")
    }));
    names.retain(|name| is_in(name, "hcl"));
    let case = |name| {
        let (policy, config) = (policy.to_owned(), folder.join(&name));
        let run = Box::new(move |load: LoadFile, vm: &mut Vm| run(load, vm, policy, &config));
        TestCase { name: inside.join(name).display().to_string(), run }
    };
    Ok(names.into_iter().map(case).collect())
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(text::unreadable(&path.to_string_lossy(), error))
}

fn run(load: LoadFile, vm: &mut Vm, policy: PathBuf, config: &Path) -> Result<(), Vec<Diagnostic>> {
    State::of(vm).is_test = true;
    let inherited = Host::of(vm).parameters.len();
    let expectations = config::apply(vm, config).map_err(|error| vec![error])?;
    let bytes = fs::read(&policy).map_err(|error| vec![unreadable(&policy, &error)])?;
    let (module, diagnostics) = load(vm, policy, bytes);
    let module = module.ok_or(diagnostics)?;
    let host = Host::of(vm);
    let warnings: Vec<_> = (host.parameters[inherited..].iter())
        .filter(|(name, _)| !module.members.contains_key(name.as_str()))
        .map(|(name, _)| parameters::unknown(name, module.members.keys().map(|it| &**it)))
        .collect();
    warnings.iter().for_each(|warning| host.report(warning));

    // Policies report their violations as they go, which matters only if the case fails.
    let log = Log::default();
    let output = std::mem::replace(&mut Host::of(vm).output, Output::unbuffered(log.clone()));
    let outcome = evaluate(vm, &module, &expectations);
    Host::of(vm).output = output;
    let mut problems = outcome.unwrap_or_else(|error| vec![(&error).into()]);
    if problems.is_empty() {
        return Ok(());
    }
    problems.extend(rules::take_failures(vm));
    problems.extend(log.text().map(|it| Diagnostic::note(format!("the policy printed:\n{it}"))));
    Err(problems)
}

/// Runs the policy, and gives an error for each expectation that it does not meet.
fn evaluate(
    vm: &mut Vm,
    module: &Module,
    expected: &[Expectation],
) -> sinter_runtime::Result<Vec<Diagnostic>> {
    let value_of = |vm: &mut Vm, name: &str| {
        rules::settle(vm, module.members.get(name).and_then(|it| it.value()).unwrap_or(UNDEFINED))
    };
    let main = vm.call(module.body.get(), &[]).and_then(|_| value_of(vm, "main"));
    let must_fail = |it: &Expectation| {
        it.name == "main" && it.value.as_ref().is_some_and(|it| it.get() == Value::bool(false))
    };
    let main = match main {
        Err(_) if State::of(vm).has_halted && expected.iter().any(must_fail) => Value::bool(false),
        main => main?,
    };
    let mut problems = Vec::new();
    for Expectation { name, value: wanted, span } in expected {
        let found = if name == "main" { main } else { value_of(vm, name)? };
        let error = match wanted.as_ref().map(|it| it.get()) {
            _ if !module.members.contains_key(name.as_str()) => {
                let near = did_you_mean(name, module.members.keys().map(|name| &**name));
                Diagnostic::error(format!("the policy has no rule `{name}`")).maybe_help(near)
            }
            None if rules::passes(found) => continue,
            None => Diagnostic::error(format!(
                "expected the policy to pass, but `main` is {}",
                brief(found)
            )),
            // An undefined `main` counts as false.
            Some(wanted)
                if name == "main" && found == UNDEFINED && wanted == Value::bool(false) =>
            {
                continue;
            }
            Some(wanted) if values::equal(vm, found, wanted)? == Some(true) => continue,
            Some(wanted) => Diagnostic::error(format!(
                "expected `{name}` to be {}, but it is {}",
                brief(wanted),
                brief(found)
            )),
        };
        problems.push(error.at(*span));
    }
    Ok(problems)
}

/// The end of what a policy has printed.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<VecDeque<u8>>>);

impl Log {
    const LONGEST: usize = 1 << 14;

    fn text(&self) -> Option<String> {
        let mut bytes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (!bytes.is_empty())
            .then(|| String::from_utf8_lossy(bytes.make_contiguous()).trim_end().into())
    }
}

impl Write for Log {
    fn write(&mut self, new: &[u8]) -> io::Result<usize> {
        let mut bytes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.extend(&new[new.len().saturating_sub(Log::LONGEST)..]);
        let excess = bytes.len().saturating_sub(Log::LONGEST);
        bytes.drain(..excess);
        Ok(new.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
