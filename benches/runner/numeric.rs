//! The numeric library beside NumPy on one thread, or beside C.
//!
//! Starting Python would swamp these operations, so each program times itself: it prints the seconds
//! that one repetition took, and then a checksum that both sides must agree on.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::measure::{median, run};
use crate::runtime::Runtime;

pub struct Comparison {
    pub name: String,
    pub peer: &'static str,
    /// Seconds for Sinter, and for the peer.
    pub seconds: [f64; 2],
}

impl Comparison {
    pub fn ratio(&self) -> f64 {
        self.seconds[0] / self.seconds[1]
    }

    /// The most that the ratio should be.
    pub fn target(&self) -> f64 {
        if matches!(self.name.as_str(), "product" | "solve" | "triple-loop") { 1.3 } else { 1.0 }
    }
}

pub fn python() -> Command {
    let mut python = Command::new("python3");
    // The first two would tie OpenBLAS to kernels older than the processor's best.
    python.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
    python.env("OPENBLAS_NUM_THREADS", "1").env("OMP_NUM_THREADS", "1");
    python
}

pub fn has_module(name: &str) -> bool {
    python().args(["-c", &format!("import {name}")]).output().is_ok_and(|it| it.status.success())
}

/// The seconds in each line of seconds and a checksum. The checksums may differ only as the order of a sum makes them.
pub fn agreeing_seconds<'a>(lines: impl IntoIterator<Item = &'a str>) -> Result<Vec<f64>> {
    let mut expected = None;
    let seconds = |line: &str| {
        let (seconds, checksum) = line.split_once(' ').ok_or("it printed no checksum")?;
        let checksum: f64 = checksum.parse()?;
        let expected = *expected.get_or_insert(checksum);
        match (checksum - expected).abs() <= 1e-9 * expected.abs() {
            true => Ok(seconds.parse()?),
            false => Err(format!("the checksums {expected} and {checksum} differ").into()),
        }
    };
    lines.into_iter().map(seconds).collect()
}

/// `None`, with a message, if the benchmark's peer is not installed.
pub fn compare(folder: &Path, runs: usize) -> Result<Option<Comparison>> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let stem = folder.join(&name);
    let is_c = stem.with_extension("c").exists();
    let (peer, theirs) = if is_c && Runtime::C.version().is_some() {
        (Runtime::C.title(), Runtime::C.command(&stem)?)
    } else if !is_c && has_module("numpy") {
        let mut python = python();
        python.arg(stem.with_extension("py"));
        ("NumPy", python)
    } else {
        eprintln!("  its peer is not installed, so it is left out");
        return Ok(None);
    };
    let mut commands = [Runtime::Sinter.command(&stem)?, theirs];
    if name.ends_with("csv") {
        let table = write_table()?;
        commands.iter_mut().for_each(|command| _ = command.arg(&table));
    }

    let (mut samples, mut expected) = ([Vec::new(), Vec::new()], None);
    for _ in 0..runs {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            let (_, output) = run(command)?;
            let (seconds, checksum) = output.split_once('\n').ok_or("it printed no checksum")?;
            let expected = expected.get_or_insert_with(|| checksum.to_owned());
            if checksum != expected {
                return Err(format!("{command:?} printed {checksum:?}, not {expected:?}").into());
            }
            samples.push(seconds.parse()?);
        }
    }
    Ok(Some(Comparison { name, peer, seconds: samples.map(median) }))
}

/// A million rows of an int, two floats as an instrument rounds them, and one with all its digits.
fn write_table() -> Result<PathBuf> {
    let mut text = String::from("step,time,reading,fitted\n");
    for step in 0..1_000_000 {
        let time = f64::from(step) / 1000.0;
        writeln!(text, "{step},{time:.3},{:.4},{}", 100.0 * time.sin(), time.cos())?;
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("table.csv");
    std::fs::write(&path, text)?;
    Ok(path)
}
