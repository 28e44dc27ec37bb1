//! `sinter bench`: times functions, and says how far each figure can be trusted.
//!
//! | File | Job |
//! |---|---|
//! | [`sampling`] | Warms the candidates up, and times them in turn |
//! | [`statistics`] | Medians, intervals, and what counts as a difference |
//! | [`report`] | Tables, notes and the chart |
//! | [`saved`] | JSON, and the files that `--save` writes and `--baseline` reads |

mod report;
mod sampling;
mod saved;
mod statistics;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use sinter_runtime::{Error, ErrorKind, JitMode, Name, Root, Value};

use self::report::{Format, Report, Row};
use self::sampling::Candidate;
use self::saved::{Baseline, Destination};
use super::options::{Jit, Options, parse_seconds, spelling};
use super::watchdog::Watchdog;
use crate::cli::reporting::status;
use crate::engine::Engine;
use crate::frontend::{Module, Purpose};
use crate::host::Streams;
use crate::load::Script;
use crate::source::Diagnostic;

const PREFIX: &str = "bench_";
const SAMPLING_TIME: Duration = Duration::from_millis(500);

const EXAMPLES: &str = "\
Examples:
  sinter bench sums.sin
  sinter bench --tiers --filter sort *.sin
  sinter bench --save before.json sums.sin
  sinter bench --baseline before.json --fail-above 10 sums.sin";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Bench {
    /// The files whose `bench_*` functions to time
    #[arg(value_hint = ValueHint::FilePath)]
    #[arg(value_name = "FILE", required = true)]
    files: Vec<OsString>,
    /// Time only the functions whose names contain this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Time the interpreter beside the JIT, and show the time spent compiling
    #[arg(long)]
    tiers: bool,
    /// How long to sample each function [default: 0.5]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time: Option<Duration>,
    /// Print the results as a JSON array
    #[arg(long, conflicts_with = "markdown")]
    json: bool,
    /// Print the results as a Markdown table
    #[arg(long)]
    markdown: bool,
    /// Keep the results in this file, for `--baseline`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Compare with the results that `--save` put in this file
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Fail if a function is this much slower than in the baseline
    #[arg(long, value_name = "PERCENT", requires = "baseline", value_parser = parse_percent)]
    fail_above: Option<f64>,
}

/// A function to time, and where it is from.
struct Found {
    name: Name,
    file: String,
    function: Root,
}

enum Failure {
    /// Nothing has been timed, and the reason has been reported if it is not given.
    Refused(Option<Diagnostic>),
    /// In the engine with this index.
    Run(usize, Error),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Failure::Refused(Some(error))
    }
}

impl Bench {
    pub(super) fn execute(self, options: &Options) -> Result<u8, Diagnostic> {
        if self.tiers && matches!(options.jit, Jit::Off) {
            return Err(Diagnostic::error(
                "`--tiers` needs the JIT, so it cannot go with `--jit off`",
            ));
        }
        let watchdog = Watchdog::start(options.timeout);
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        let destination = self.save.as_deref().map(Destination::check).transpose()?;
        let mut engines = vec![options.engine(Streams::standard(), &[])?];
        if self.tiers {
            engines.push(options.engine(Streams::standard(), &[])?);
            engines[1].vm.set_jit_mode(JitMode::Off);
        }
        let output = engines.iter_mut().map(|it| it.host().mute()).reduce(|first, _| first);
        let measured = self.measure(options, &watchdog, &mut engines, baseline.as_ref());
        output.into_iter().for_each(|output| engines[0].host().output = output);

        let status = match measured {
            Ok(report) => self.conclude(options, &mut engines[0], &report, destination),
            Err(Failure::Refused(error)) => error.map_or(Ok(status::REFUSED), Err)?,
            Err(Failure::Run(_, error)) if matches!(error.kind(), ErrorKind::Exit(_)) => {
                super::complain(&Diagnostic::error("the script called `exit` before it was timed"));
                status::FAILURE
            }
            Err(Failure::Run(index, error)) => engines[index].conclude(Err(error)),
        };
        options.retire(engines.swap_remove(0));
        Ok(status)
    }

    fn measure(
        &self,
        options: &Options,
        watchdog: &Watchdog,
        engines: &mut [Engine],
        baseline: Option<&Baseline>,
    ) -> Result<Report, Failure> {
        let scripts: Result<Vec<_>, _> = self.files.iter().map(|it| options.script(it)).collect();
        let (scripts, mut candidates, mut rows) = (scripts?, Vec::new(), Vec::new());
        for (index, engine) in engines.iter_mut().enumerate() {
            let load =
                |it: &Script| engine.compile(Script { purpose: Purpose::Import, ..it.clone() });
            let modules: Vec<_> = scripts.iter().map(load).collect();
            let modules: Vec<_> =
                modules.into_iter().collect::<Option<_>>().ok_or(Failure::Refused(None))?;
            watchdog.watch(engine.vm.stopper());
            for module in &modules {
                engine.start(module).map_err(|error| Failure::Run(index, error))?;
                for Found { name, file, function } in self.find(engine, module)? {
                    candidates.push(Candidate { engine: index, name: name.to_string(), function });
                    rows.extend((index == 0).then_some((name, file)));
                }
            }
        }
        if rows.is_empty() {
            let error = Diagnostic::error(match &self.filter {
                Some(filter) => format!("no benchmark has `{filter}` in its name"),
                None => "there is nothing to time".to_owned(),
            });
            Err(error.help("a benchmark is a top-level function whose name starts with `bench_`"))?;
        }
        let old = |(name, file): &(Name, String)| baseline.and_then(|it| it.find(name, file));
        if let Some(baseline) = baseline {
            baseline.check(&spelling(&options.jit), rows.iter().any(|it| old(it).is_some()))?;
        }

        let mut timings =
            sampling::measure(engines, &candidates, self.time.unwrap_or(SAMPLING_TIME))
                .map_err(|(index, error)| Failure::Run(index, error))?;
        let mut interpreted = timings.split_off(rows.len()).into_iter();
        let rows = rows.iter().zip(timings).map(|(row, timing)| Row {
            name: row.0.to_string(),
            file: row.1.clone(),
            timing,
            interpreted: interpreted.next(),
            baseline: old(row),
        });
        Ok(Report::new(rows.collect()))
    }

    fn find(&self, engine: &mut Engine, module: &Module) -> Result<Vec<Found>, Diagnostic> {
        let mut functions = module.functions_named(PREFIX);
        functions.retain(|(name, _)| self.filter.as_ref().is_none_or(|it| name.contains(it)));
        let found = |(name, function): (Name, Value)| {
            if function
                .as_closure()
                .is_some_and(|it| it.function().signature().bind(0, &[]).is_err())
            {
                let message = format!("`{name}` in `{}` needs arguments", module.file);
                return Err(Diagnostic::error(message).help("a benchmark is called with none"));
            }
            Ok(Found { name, file: module.file.clone(), function: engine.vm.heap.root(function) })
        };
        functions.into_iter().map(found).collect()
    }

    fn conclude(
        &self,
        options: &Options,
        engine: &mut Engine,
        report: &Report,
        destination: Option<Destination>,
    ) -> u8 {
        let text = match (self.json, self.markdown) {
            (true, _) => format!("{:#}\n", serde_json::Value::Array(saved::entries(report))),
            (_, true) => report.text(Format::Markdown),
            _ => report.text(Format::for_standard_output()),
        };
        let written = engine.host().output.write(&text);
        report.warnings().for_each(|warning| engine.host().report(&warning));

        let mut errors = self.fail_above.map(|limit| report.regressions(limit)).unwrap_or_default();
        match destination {
            // Otherwise the next run would pass, by comparison with this one.
            Some(it)
                if !errors.is_empty() && self.baseline.as_ref().is_some_and(|old| it.is(old)) =>
            {
                engine.host().report(&Diagnostic::warning("the baseline is left as it was"));
            }
            Some(it) => {
                errors.extend(it.save(report, &spelling(&options.jit), self.filter.is_some()).err())
            }
            None => {}
        }
        errors.iter().for_each(|error| engine.host().report(error));
        engine.conclude(written).max(if errors.is_empty() {
            status::SUCCESS
        } else {
            status::FAILURE
        })
    }
}

/// Times functions of one engine against each other, for the shell, and prints the result.
pub(super) fn compare(engine: &mut Engine, bodies: Vec<(String, Root)>) -> Result<(), Error> {
    let candidates: Vec<_> = bodies
        .into_iter()
        .map(|(name, function)| Candidate { engine: 0, name, function })
        .collect();
    let output = engine.host().mute();
    let timings = sampling::measure(std::slice::from_mut(engine), &candidates, SAMPLING_TIME);
    engine.host().output = output;
    let row = |(Candidate { name, .. }, timing)| Row {
        name,
        file: String::new(),
        timing,
        interpreted: None,
        baseline: None,
    };
    let rows = candidates.into_iter().zip(timings.map_err(|(_, error)| error)?).map(row);
    let report = Report::new(rows.collect());
    engine.host().output.write(&report.text(Format::for_standard_output()))?;
    report.warnings().for_each(|warning| engine.host().report(&warning));
    Ok(())
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.strip_suffix('%').unwrap_or(text).parse().ok();
    percent
        .filter(|it: &f64| it.is_finite() && *it >= 0.0)
        .ok_or("expected a percentage, such as 10")
}
