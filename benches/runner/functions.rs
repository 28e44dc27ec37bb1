//! Every item-by-item function and reduction beside NumPy's, from one table of cases.
//!
//! For each case, either side prints the seconds that a call takes and a checksum of its result.

use std::fs;
use std::path::Path;

use crate::Result;
use crate::measure::{median, run};
use crate::numeric::{agreeing_seconds, has_module, python};
use crate::runtime::Runtime;

pub struct Function {
    pub code: String,
    /// Whether Sinter calls the C library for each item.
    pub calls_libm: bool,
    pub ratio: f64,
}

/// `stem` has the table, the Python program that reads it, and the start of the Sinter program.
pub fn compare(stem: &Path, runs: usize) -> Result<Vec<Function>> {
    if !has_module("numpy") {
        eprintln!("  NumPy is not installed, so it is left out");
        return Ok(Vec::new());
    }
    let table = fs::read_to_string(stem.with_extension("tsv"))?;
    let cases = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let cases = Vec::from_iter(cases.map(|line| Vec::from_iter(line.split('\t'))));
    let calls = cases.iter().map(|case| format!("measure(fn() {{ {} }})\n", case[0]));
    let script = Path::new(env!("CARGO_TARGET_TMPDIR")).join("functions.sin");
    let start = fs::read_to_string(stem.with_extension("sin"))?;
    fs::write(&script, String::from_iter([start].into_iter().chain(calls)))?;
    let mut commands = [Runtime::Sinter.command(&script)?, python()];
    commands[1].arg(stem.with_extension("py"));

    let mut ratios = vec![Vec::new(); cases.len()];
    for _ in 0..runs {
        let (ours, theirs) = (run(&mut commands[0])?.1, run(&mut commands[1])?.1);
        for ((case, ratios), lines) in
            cases.iter().zip(&mut ratios).zip(ours.lines().zip(theirs.lines()))
        {
            let seconds = agreeing_seconds([lines.0, lines.1])
                .map_err(|error| format!("`{}`: {error}", case[0]))?;
            ratios.push(seconds[0] / seconds[1]);
        }
    }
    let function = |(case, ratios): (&Vec<&str>, _)| Function {
        code: case[0].to_owned(),
        calls_libm: case.get(2) == Some(&"libm"),
        ratio: median(ratios),
    };
    Ok(cases.iter().zip(ratios).map(function).collect())
}
