//! Finds the benchmarks, a group to each folder of `benches/`, and runs the chosen ones.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::functions::{self, Function};
use crate::kernels::{self, Kernel};
use crate::measure::{Cost, duel, race};
use crate::numeric::{self, Comparison};
use crate::runtime::{Runtime, at_the_prompt};

/// An empty script ends so soon that it takes many more runs to get a steady median.
const START_UP_RUNS: usize = 51;

/// The two sizes at which a script in `growth/` is run.
const GROWTH_SIZES: [&str; 2] = ["2000000", "20000000"];

pub struct Suite {
    pub filters: Vec<String>,
    pub runtimes: Vec<Runtime>,
    pub runs: usize,
}

/// One program under several runtimes.
pub struct Row {
    pub name: String,
    pub costs: BTreeMap<Runtime, Cost>,
}

/// Two runs of Sinter, of which the second should not take much longer than the first.
pub struct Pair {
    pub name: String,
    pub base: Cost,
    pub other: Cost,
}

#[derive(Default)]
pub struct Results {
    pub setting: String,
    pub programs: Vec<Row>,
    pub empty: Option<Row>,
    pub garbage: Vec<Row>,
    pub cliffs: Vec<Pair>,
    pub growth: Vec<Pair>,
    pub typed: Vec<Pair>,
    pub railway: Vec<Pair>,
    pub numeric: Vec<Comparison>,
    pub functions: Vec<Function>,
    pub kernels: Vec<Kernel>,
    pub shell: Vec<Pair>,
    pub dynamic: Vec<Pair>,
    pub failures: usize,
}

impl Row {
    /// `runtime`'s time over `peer`'s, if both ran.
    pub fn ratio(&self, runtime: Runtime, peer: Runtime) -> Option<f64> {
        Some(self.costs.get(&runtime)?.seconds / self.costs.get(&peer)?.seconds)
    }
}

impl Pair {
    pub fn ratio(&self) -> f64 {
        self.other.seconds / self.base.seconds
    }
}

/// The geometric mean of `runtime`'s time over `peer`'s.
pub fn mean_ratio<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    runtime: Runtime,
    peer: Runtime,
) -> Option<f64> {
    geometric_mean(rows.into_iter().filter_map(|row| row.ratio(runtime, peer)))
}

pub fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logs = Vec::from_iter(ratios.map(f64::ln));
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

impl Suite {
    pub fn run(&self) -> Result<Results> {
        let mut failures = 0;
        let mut variants = Vec::new();
        for folder in stems(&root().join("cliffs"))? {
            variants.extend(stems(&folder)?.into_iter().filter(|stem| !stem.ends_with("plain")));
        }
        let group = |name| stems(&root().join(name));

        let programs = self.each(group("programs")?, &mut failures, |folder| {
            let stem = folder.join(name(folder));
            let expected = fs::read_to_string(stem.with_extension("out"))?;
            // One run of the two interpreters takes as long as ten of all the rest.
            let runs = |it| if matches!(it, Runtime::Off | Runtime::Lua) { 1 } else { self.runs };
            row(&stem, &self.runtimes, runs, expected)
        });
        let cliffs = self.each(variants, &mut failures, |stem| {
            let plain = Runtime::Sinter.command(&stem.with_file_name("plain"))?;
            self.pair(stem, [plain, Runtime::Sinter.command(stem)?])
        });
        let growth = self.each(group("growth")?, &mut failures, |stem| {
            let mut commands = [Runtime::Sinter.command(stem)?, Runtime::Sinter.command(stem)?];
            for (command, size) in commands.iter_mut().zip(GROWTH_SIZES) {
                command.arg(size);
            }
            self.pair(stem, commands)
        });
        let against_guest = |stem: &Path, script: PathBuf| {
            let mut guest = Command::new(env!("CARGO_BIN_EXE_sinter"));
            guest.arg(script);
            self.pair(stem, [Runtime::Sinter.command(stem)?, guest])
        };
        let typed = self.each(group("typed")?, &mut failures, |folder| {
            let cone = folder.join("guest.cone");
            let guest = if cone.exists() { cone } else { folder.join("guest.sin") };
            Ok(Pair { name: name(folder), ..against_guest(&folder.join("plain"), guest)? })
        });
        let railway = self.each(group("railway")?, &mut failures, |stem| {
            against_guest(stem, stem.with_extension("rail"))
        });
        let shell = self.each(group("shell")?, &mut failures, |stem| {
            self.pair(stem, [Runtime::Sinter.command(stem)?, at_the_prompt(stem)])
        });
        let scripts = group("dynamic")?
            .into_iter()
            .flat_map(|stem| ["sentinel", "ska"].map(|it| stem.with_extension(it)));
        let dynamic = self.each(scripts.collect(), &mut failures, |script| {
            Ok(Pair {
                name: name(script),
                ..against_guest(&script.with_extension(""), script.into())?
            })
        });
        let garbage = self.each(group("garbage")?, &mut failures, |stem| {
            row(stem, &[Runtime::Sinter], |_| self.runs, String::new())
        });
        let mut empty = self.each(group("empty")?, &mut failures, |stem| {
            row(stem, &self.runtimes, |_| START_UP_RUNS, String::new())
        });
        let numeric = self
            .each(group("numeric")?, &mut failures, |folder| numeric::compare(folder, self.runs));
        let numeric = numeric.into_iter().flatten().collect();
        let table = vec![root().join("functions/cases")];
        let functions = self.each(table, &mut failures, |stem| functions::compare(stem, self.runs));
        let functions = functions.into_iter().flatten().collect();
        let folders = group("kernels")?.into_iter().filter(|folder| !folder.ends_with("support"));
        let kernels = self
            .each(folders.collect(), &mut failures, |folder| kernels::compare(folder, self.runs));
        let kernels = kernels.into_iter().flatten().collect();
        let (setting, empty) = (self.setting(), empty.pop());
        Ok(Results {
            setting,
            programs,
            empty,
            garbage,
            cliffs,
            growth,
            typed,
            railway,
            shell,
            numeric,
            functions,
            kernels,
            dynamic,
            failures,
        })
    }

    /// Measures the chosen ones among `benchmarks`. One that fails is reported and left out.
    fn each<T>(
        &self,
        benchmarks: Vec<PathBuf>,
        failures: &mut usize,
        measure: impl Fn(&Path) -> Result<T>,
    ) -> Vec<T> {
        let mut measured = Vec::new();
        for path in benchmarks {
            let label = path.strip_prefix(root()).unwrap_or(&path).to_string_lossy();
            if self.filters.is_empty() || self.filters.iter().any(|part| label.contains(part)) {
                eprintln!("{label}");
                match measure(&path) {
                    Ok(figures) => measured.push(figures),
                    Err(error) => {
                        eprintln!("  failed: {error}");
                        *failures += 1;
                    }
                }
            }
        }
        measured
    }

    fn pair(&self, stem: &Path, commands: [Command; 2]) -> Result<Pair> {
        let (base, other) = duel(commands, 2 * self.runs - 1)?;
        Ok(Pair { name: name(stem), base, other })
    }

    fn setting(&self) -> String {
        let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = processors.lines().find(|line| line.starts_with("model name"));
        let model = model.and_then(|line| line.split_once(": ")).map_or("Unknown", |line| line.1);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let versions: Vec<String> = (self.runtimes.iter())
            .filter(|runtime| **runtime != Runtime::Off)
            .filter_map(|runtime| Some(format!("{} ({})", runtime.title(), runtime.version()?)))
            .collect();
        format!(
            "{model} processor, {cores} logical cores, {} {}. Runs for each median: {} (one for the two interpreters).\n{}.",
            std::env::consts::ARCH,
            std::env::consts::OS,
            self.runs,
            versions.join(", "),
        )
    }
}

fn row(
    stem: &Path,
    runtimes: &[Runtime],
    runs: impl Fn(Runtime) -> usize,
    expected: String,
) -> Result<Row> {
    let entrants: Result<Vec<_>> =
        runtimes.iter().map(|&it| Ok((it.command(stem)?, runs(it)))).collect();
    let costs = race(&mut entrants?, expected)?;
    Ok(Row { name: name(stem), costs: runtimes.iter().copied().zip(costs).collect() })
}

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/benches"))
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// What `folder` holds, without extensions, in order and each once.
fn stems(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut stems = Vec::new();
    for entry in fs::read_dir(folder)? {
        stems.push(entry?.path().with_extension(""));
    }
    stems.sort();
    stems.dedup();
    Ok(stems)
}
