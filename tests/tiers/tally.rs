//! What the programs that agreed made the JIT do. Agreement proves little unless machine code ran.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::Value;

use crate::compare::{Jit, Mode, Outcome};

/// Shares of fewer programs than this say nothing about the generator.
const FAIR_SAMPLE: u64 = 300;

const IN_DEFAULT_MODE: &str = "compiled in the default mode";

/// What some program must make the optimiser do. `--stats` names only what did happen.
const PASSES: [&str; 19] = [
    "inlined calls",
    "tail calls made loops",
    "loops unrolled",
    "types narrowed",
    "nodes folded or shared",
    "nodes dropped",
    "arrays borrowed",
    "loads eliminated",
    "allocations removed",
    "nodes hoisted",
    "allocations merged",
    "allocations sunk",
    "loops peeled",
    "loops specialised",
    "floats kept unboxed",
    "checks proved",
    "checks made once per loop",
    "loops vectorised",
    "complex numbers split",
];

#[derive(Default)]
pub struct Tally {
    programs: u64,
    finished: u64,
    lines: u64,
    caught_errors: u64,
    /// Keyed by the names in `--stats`.
    events: BTreeMap<String, Count>,
    passes: BTreeMap<String, Count>,
}

#[derive(Default)]
struct Count {
    total: u64,
    programs: u64,
}

impl Count {
    fn add(&mut self, times: &Value) {
        let times = times.as_u64().expect("--stats gives whole numbers");
        self.total += times;
        self.programs += u64::from(times > 0);
    }
}

impl Tally {
    /// The exits that stress causes are not among the `deopts` of `stats`.
    pub fn add(&mut self, mode: Mode, outcome: &Outcome, stats: &Value) {
        self.programs += 1;
        self.finished += u64::from(outcome.status.success());
        for line in outcome.output.lines() {
            self.lines += 1;
            self.caught_errors += u64::from(line.starts_with("caught"));
        }
        for event in ["compiled", "osr_entries", "deopts"] {
            self.events.entry(event.into()).or_default().add(&stats[event]);
        }
        if mode.jit == Jit::Auto {
            self.events.entry(IN_DEFAULT_MODE.into()).or_default().add(&stats["compiled"]);
        }
        for (pass, times) in stats["passes"].as_object().into_iter().flatten() {
            self.passes.entry(pass.clone()).or_default().add(times);
        }
    }

    /// Fails if the programs have stopped exercising the JIT or one of its passes.
    pub fn assert_thorough(&self) {
        if self.programs < FAIR_SAMPLE {
            return;
        }
        assert!(self.share(self.finished) > 80.0, "too many programs die of an error");
        for (event, least) in
            [("compiled", 85.0), (IN_DEFAULT_MODE, 8.0), ("osr_entries", 30.0), ("deopts", 30.0)]
        {
            assert!(self.share(self.events[event].programs) > least, "too few have `{event}`");
        }
        for pass in PASSES {
            assert!(self.passes.contains_key(pass), "no program reached `{pass}`");
        }
    }

    fn share(&self, programs: u64) -> f64 {
        100.0 * programs as f64 / self.programs.max(1) as f64
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { programs, lines, caught_errors, .. } = self;
        let finished = self.share(self.finished);
        writeln!(f, "The tiers agreed on {programs} programs; {finished:.1}% ran to their end.")?;
        writeln!(f, "They printed {lines} lines, {caught_errors} of them caught errors.\n")?;
        writeln!(f, "{:<30}{:>12}{:>14}", "", "times", "of programs")?;
        for (name, count) in self.events.iter().chain(&self.passes) {
            writeln!(f, "{name:<30}{:>12}{:>13.1}%", count.total, self.share(count.programs))?;
        }
        Ok(())
    }
}
