//! Results as JSON, and the files that keep them.
//!
//! Every later release must read these files. So a field may be added, but never renamed or given
//! another meaning, and a reader passes over the fields that it does not know.

use std::path::Path;
use std::{fs, io};

use serde_json::{Value, json};

use super::report::{Report, Row, percent};
use super::sampling::Timing;
use super::statistics::Estimate;
use crate::builtin::files::replace_file;
use crate::cli::complain;
use crate::source::{Diagnostic, text};

const FORMAT: &str = "sinter-bench";
const VERSION: u64 = 1;

/// An object for each benchmark.
pub(super) fn entries(report: &Report) -> Vec<Value> {
    let entry = |row: &Row| {
        let ratio = report.ratio(row);
        let Estimate { median, low, high } = ratio.unwrap_or(Estimate::of(&[1.0]));
        let mut entry = json!({"name": row.name, "file": row.file});
        add_times(&mut entry, &row.timing);
        entry["compile_ms"] = rounded(row.timing.compile_time.as_secs_f64() * 1e3);
        entry["deopts"] = row.timing.deopts.into();
        entry["like_empty"] = row.timing.is_like_empty().into();
        [entry["ratio"], entry["ratio_low"], entry["ratio_high"]] =
            [median, low, high].map(rounded);
        entry["within_noise"] = ratio.is_some_and(Estimate::is_noise).into();
        if let (Some(interpreted), Some(speedup)) = (&row.interpreted, row.speedup()) {
            add_times(&mut entry["interpreter"], interpreted);
            entry["speedup"] = rounded(speedup.median);
        }
        if let (Some(old), Some(change)) = (row.baseline, row.change()) {
            entry["baseline_ns"] = rounded(old.median);
            entry["change_percent"] = rounded(percent(change));
        }
        entry
    };
    report.rows.iter().map(entry).collect()
}

fn add_times(entry: &mut Value, timing: &Timing) {
    let Estimate { median, low, high } = timing.time();
    [entry["median_ns"], entry["low_ns"], entry["high_ns"]] = [median, low, high].map(rounded);
    entry["min_ns"] = rounded(timing.minimum());
    entry["allocated_bytes"] = rounded(timing.bytes_per_call());
    entry["samples"] = timing.samples.len().into();
    entry["calls_per_sample"] = timing.batch.into();
}

fn rounded(number: f64) -> Value {
    ((number * 1e3).round() / 1e3).into()
}

pub(super) struct Baseline {
    name: String,
    jit: Option<String>,
    entries: Vec<(Value, Estimate)>,
}

impl Baseline {
    pub(super) fn read(path: &Path) -> Result<Baseline, Diagnostic> {
        let name = path.display().to_string();
        let text = (fs::read(path).and_then(text::decode))
            .map_err(|error| Diagnostic::error(text::unreadable(&name, &error)))?;
        let foreign = |why: &str| {
            Diagnostic::error(format!("`{name}` is not a file of saved benchmarks: {why}"))
                .help("`sinter bench --save FILE` writes one")
        };
        let file: Value = serde_json::from_str(&text.content)
            .map_err(|error| foreign(&format!("it is not JSON ({error})")))?;
        let version = file["version"].as_u64().filter(|_| file["format"] == FORMAT);
        let version = version.ok_or_else(|| foreign("it has no `format` and `version`"))?;
        if version > VERSION {
            let message =
                format!("`{name}` has format version {version}, which needs a newer Sinter");
            return Err(Diagnostic::error(message).help(format!("this one reads up to {VERSION}")));
        }
        let entry = |(number, entry): (usize, &Value)| {
            let time = |field: &str| {
                let time =
                    entry[field].as_f64().filter(|&it| it > 0.0 && entry["name"].is_string());
                time.ok_or_else(|| {
                    foreign(&format!("benchmark {number} lacks a `name` or `{field}`"))
                })
            };
            let (median, low, high) = (time("median_ns")?, time("low_ns")?, time("high_ns")?);
            Ok((entry.clone(), Estimate { median, low, high }))
        };
        let all = file["benchmarks"].as_array().ok_or_else(|| foreign("it has no `benchmarks`"))?;
        let entries = (1..).zip(all).map(entry).collect::<Result<_, Diagnostic>>()?;
        Ok(Baseline { jit: file["jit"].as_str().map(str::to_owned), entries, name })
    }

    /// Files move, so the file decides only among benchmarks of one name.
    pub(super) fn find(&self, name: &str, file: &str) -> Option<Estimate> {
        let named: Vec<_> = self.entries.iter().filter(|(it, _)| it["name"] == name).collect();
        let is_meant = |it: &Value| {
            named.len() == 1 || it["file"].as_str().is_some_and(|it| is_same_spelling(it, file))
        };
        named.iter().find(|(it, _)| is_meant(it)).map(|(_, time)| *time)
    }

    /// Refuses a comparison that could show nothing, and warns of one that may mislead.
    pub(super) fn check(&self, jit: &str, has_match: bool) -> Result<(), Diagnostic> {
        let name = &self.name;
        if let Some(old) = self.jit.as_ref().filter(|old| *old != jit) {
            let message =
                format!("`{name}` was measured with `--jit {old}`, and this run has `--jit {jit}`");
            complain(&Diagnostic::warning(message));
        }
        let error = || Diagnostic::error(format!("`{name}` has none of these benchmarks"));
        has_match.then_some(()).ok_or_else(error)
    }
}

fn is_same_spelling(a: &str, b: &str) -> bool {
    a.trim_start_matches("./") == b.trim_start_matches("./")
}

/// A file that may be written without loss.
pub(super) struct Destination<'d> {
    path: &'d Path,
    old: Option<Baseline>,
}

impl<'d> Destination<'d> {
    /// `--save a.sin b.sin` is an easy slip, so only a file of saved benchmarks is ever replaced.
    pub(super) fn check(path: &'d Path) -> Result<Self, Diagnostic> {
        let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        let old = match fs::metadata(path) {
            Ok(it) if it.is_dir() => {
                return Err(unwritable(path, &io::ErrorKind::IsADirectory.into()));
            }
            Ok(it) if it.is_file() && it.len() > 0 => {
                Some(Baseline::read(path).map_err(|error| {
                    error.help("`--save` will not replace it: choose another name, or delete it")
                })?)
            }
            Err(error) if !folder.is_dir() => return Err(unwritable(path, &error)),
            _ => None,
        };
        Ok(Destination { path, old })
    }

    pub(super) fn is(&self, other: &Path) -> bool {
        self.path.canonicalize().is_ok_and(|path| other.canonicalize().is_ok_and(|it| it == path))
    }

    /// If the run `is_partial`, the benchmarks that it left out keep their old results.
    pub(super) fn save(
        self,
        report: &Report,
        jit: &str,
        is_partial: bool,
    ) -> Result<(), Diagnostic> {
        let is_measured = |old: &Value| {
            let file = old["file"].as_str().unwrap_or_default();
            report
                .rows
                .iter()
                .any(|row| old["name"] == *row.name && is_same_spelling(file, &row.file))
        };
        let old = self.old.filter(|_| is_partial).into_iter().flat_map(|old| old.entries);
        let kept = old.map(|(entry, _)| entry).filter(|entry| !is_measured(entry));
        let file = json!({
            "format": FORMAT,
            "version": VERSION,
            "sinter": env!("CARGO_PKG_VERSION"),
            "jit": jit,
            "benchmarks": Vec::from_iter(kept.chain(entries(report))),
        });
        replace_file(self.path, format!("{file:#}\n").as_bytes())
            .map_err(|error| unwritable(self.path, &error))
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write `{}`: {}", path.display(), text::describe(error)))
}
