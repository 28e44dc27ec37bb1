//! `sinter test`: calls each `test_*` function, or runs the cases that the file's language finds.
//!
//! Each file has an engine to itself. Its top level runs once, and then its tests in source order.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Args;
use sinter_runtime::{Error, ErrorKind, Stats, Stop};

use super::options::Options;
use super::watchdog::Watchdog;
use super::{complain, refuse};
use crate::cli::reporting::status;
use crate::engine::Engine;
use crate::frontend::{Purpose, TestCase};
use crate::host::Streams;
use crate::load::Script;
use crate::source::{Diagnostic, Severity, text};

const PREFIX: &str = "test_";

const EXAMPLES: &str = "\
Examples:
  sinter test geometry.sin
  sinter test .                 Every test in this folder and below it";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Test {
    /// Files, and folders to search for files with tests
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

struct Runner<'r> {
    options: &'r Options,
    watchdog: Watchdog,
    passed: usize,
    /// A line for each.
    failures: Vec<String>,
    status: u8,
    /// A limit has been passed, or nobody is reading.
    is_cut_short: bool,
    stats: Stats,
}

impl Test {
    pub(super) fn execute(self, options: &Options) -> Result<u8, Diagnostic> {
        let mut files = Vec::new();
        for path in self.paths {
            if path.is_dir() { search(&path, &mut files)? } else { files.push(path) }
        }
        let mut runner = Runner {
            options,
            watchdog: Watchdog::start(options.timeout),
            passed: 0,
            failures: Vec::new(),
            status: status::SUCCESS,
            is_cut_short: false,
            stats: Stats::default(),
        };
        for file in &files {
            if !runner.must_stop()
                && let Err(error) = runner.file(file)
            {
                runner.status = refuse(&error);
                runner.failures.push(format!("{}: {}", file.display(), error.message));
            }
        }
        Ok(runner.summarise())
    }
}

/// Adds the files below `folder` that may have tests. Hidden ones, and links to folders, are left out.
fn search(folder: &Path, files: &mut Vec<PathBuf>) -> Result<(), Diagnostic> {
    let mut entries = fs::read_dir(folder)
        .and_then(|entries| entries.collect::<io::Result<Vec<_>>>())
        .map_err(|error| Diagnostic::error(text::unreadable(&folder.to_string_lossy(), &error)))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        // One that cannot be read is kept, to be reported.
        let mentions_tests = || {
            fs::read(&path).and_then(text::decode).map_or(true, |it| it.content.contains(PREFIX))
        };
        if entry.file_type().is_ok_and(|it| it.is_dir()) {
            search(&path, files)?;
        } else if path.is_file()
            && crate::lang::by_extension(&path)
                .is_some_and(|it| it.test_cases.is_some() || mentions_tests())
        {
            files.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
        }
    }
    Ok(())
}

impl Runner<'_> {
    fn must_stop(&self) -> bool {
        self.is_cut_short || self.watchdog.request().is_some()
    }

    fn file(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let script = Script { purpose: Purpose::Import, ..self.options.script(path.as_os_str())? };
        let name = script.name.clone();
        let Some(find) = script.frontend().test_cases else {
            return self.with_engine(|runner, engine| runner.functions(engine, script));
        };
        let (frontend, mut warnings) = (Some(script.frontend()), Vec::new());
        let cases = find(path, &mut warnings)?;
        warnings.iter().for_each(complain);
        for TestCase { name: case, run } in cases {
            if !self.must_stop() {
                self.with_engine(|runner, engine| {
                    let mut load = |vm: &mut sinter_runtime::Vm, path: PathBuf, bytes| {
                        let (name, path) = (path.display().to_string(), Some(path));
                        engine.loader.load(
                            vm,
                            Script { name, path, bytes, frontend, purpose: Purpose::Import },
                        )
                    };
                    let outcome = engine.vm.enter(|vm| run(&mut load, vm));
                    runner.record(engine, &format!("{name}: {case}"), outcome);
                })?;
            }
        }
        Ok(())
    }

    fn with_engine(&mut self, work: impl FnOnce(&mut Self, &mut Engine)) -> Result<(), Diagnostic> {
        let mut engine = self.options.engine(Streams::standard(), &[])?;
        self.watchdog.watch(engine.vm.stopper());
        work(self, &mut engine);
        self.status = self.status.max(engine.conclude(Ok(())));
        let (total, stats) = (&mut self.stats, engine.vm.stats());
        total.compiled += stats.compiled;
        total.osr_entries += stats.osr_entries;
        total.deopts += stats.deopts;
        total.compile_time += stats.compile_time;
        total.collections += stats.collections;
        total.allocated_bytes += stats.allocated_bytes;
        Ok(())
    }

    fn functions(&mut self, engine: &mut Engine, script: Script) {
        let file = script.name.clone();
        let Some(module) = engine.compile(script) else {
            self.status = status::REFUSED;
            return self.failures.push(format!("{file}: it has static errors"));
        };
        if !module.members.keys().any(|name| name.starts_with(PREFIX)) {
            return;
        }
        if let Err(error) = engine.start(&module) {
            let outcome = Err(self.diagnose(&error));
            return self.record(engine, &format!("{file}: <top level>"), outcome);
        }
        let tests = module.functions_named(PREFIX).into_iter();
        let tests: Vec<_> = tests.map(|(name, test)| (name, engine.vm.heap.root(test))).collect();
        for (name, test) in tests {
            if !self.must_stop() {
                let outcome = match engine.vm.call(test.get(), &[]) {
                    Ok(result) if result.as_bool() == Some(false) => Err(vec![
                        Diagnostic::error(format!("`{name}` gave false"))
                            .help("a test fails if it raises an error or gives false"),
                    ]),
                    outcome => outcome.map(drop).map_err(|error| self.diagnose(&error)),
                };
                self.record(engine, &format!("{file}: {name}"), outcome);
            }
        }
    }

    fn diagnose(&mut self, error: &Error) -> Vec<Diagnostic> {
        self.is_cut_short |= matches!(error.kind(), ErrorKind::Timeout | ErrorKind::Memory);
        vec![match error.kind() {
            ErrorKind::Exit(status) => {
                Diagnostic::error(format!("it ended the script, with status {status}"))
                    .at(error.span())
            }
            _ => error.into(),
        }]
    }

    fn record(&mut self, engine: &mut Engine, name: &str, outcome: Result<(), Vec<Diagnostic>>) {
        let verdict = if outcome.is_ok() { "ok" } else { "FAILED" };
        self.is_cut_short |=
            engine.host().output.write(&format!("{name} ... {verdict}\n")).is_err();
        let Err(problems) = outcome else { return self.passed += 1 };
        engine.report_all(&problems);
        let mut line = name.to_owned();
        if let Some(first) = problems.iter().find(|it| it.severity == Severity::Error) {
            _ = write!(line, ": {}", first.message.lines().next().unwrap_or_default());
            let place = first.span.and_then(|span| engine.host().sources.place(span));
            line.extend(place.map(|place| format!(" (at {place})")));
        }
        self.failures.push(line);
    }

    fn summarise(self) -> u8 {
        let (passed, failed) = (self.passed, self.failures.len());
        if passed + failed == 0 && !self.must_stop() {
            let help = "a test is a top-level function whose name starts with `test_`, \
                or for `NAME.sentinel` a file `test/NAME/*.hcl`";
            complain(&Diagnostic::warning("no tests were found").help(help));
        }
        let mut text = String::from(if passed + failed > 0 { "\n" } else { "" });
        text.extend(self.failures.iter().map(|line| format!("FAILED {line}\n")));
        _ = writeln!(text, "{passed} passed, {failed} failed");
        let mut output = Streams::standard().output;
        let lost = output.write(&text).and_then(|()| output.flush()).err();
        let lost = lost.filter(|error| error.kind() == ErrorKind::Script);
        lost.iter().for_each(|error| complain(&error.into()));
        self.options.write_stats(self.stats);
        match self.watchdog.request() {
            Some(Stop::Interrupt) => status::INTERRUPTED,
            request if request.is_some() || failed > 0 || lost.is_some() => {
                self.status.max(status::FAILURE)
            }
            _ => self.status,
        }
    }
}
