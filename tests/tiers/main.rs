//! Compiling a program never changes what it does: random programs run interpreted and compiled,
//! and a disagreement is shrunk to a small script. `docs/testing.md` has the commands.
//!
//! ```text
//! grammar/*.grammar ─ generate ─► script ─ compare ─► tally
//!                                             └─ they disagree ─► shrink
//! ```

mod compare;
mod generate;
mod grammar;
mod layout;
mod shrink;
mod tally;

use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;
use std::{env, fs, thread};

use compare::{Disagreement, Mode};
use grammar::Grammar;
use tally::Tally;

/// A program takes milliseconds, so only a hang reaches this, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);

/// One bug fails many programs, and shrinking each would tell nothing new.
const MOST_FAILURES: usize = 3;

#[test]
fn tiers_agree() {
    let seeds = env::var("TIERS_SEEDS").map_or(0..500, |text| parse_seeds(&text));
    let grammar = Grammar::load();
    let queue = Mutex::new(seeds.clone());
    let tally = Mutex::new(Tally::default());
    let failures = Mutex::new(Vec::new());
    let next_seed = || {
        let go_on = failures.lock().unwrap().len() < MOST_FAILURES;
        queue.lock().unwrap().next().filter(|_| go_on)
    };

    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(seed) = next_seed() {
                    let script = generate::program(&grammar, seed).script;
                    if seeds.end - seeds.start == 1 {
                        println!("{script}");
                    }
                    if let Err(found) = check(seed, &script, &tally) {
                        failures.lock().unwrap().push((seed, script, found));
                    }
                }
            });
        }
    });

    let (tally, mut failures) = (tally.into_inner().unwrap(), failures.into_inner().unwrap());
    println!("{tally}");
    failures.sort_by_key(|failure| failure.0);
    for (seed, script, found) in &failures {
        explain(*seed, script, found);
    }
    assert!(failures.is_empty(), "the tiers disagree");
    tally.assert_thorough();
}

fn parse_seeds(text: &str) -> Range<u64> {
    let number = |digits: &str| {
        digits.parse::<u64>().expect("TIERS_SEEDS is a seed such as 17, or a range such as 0..1000")
    };
    match text.split_once("..") {
        Some((start, end)) => number(start)..number(end),
        None => number(text)..number(text) + 1,
    }
}

fn check(seed: u64, script: &str, tally: &Mutex<Tally>) -> Result<(), Disagreement> {
    let expected = compare::interpret(script, PATIENCE)?;
    let mode = Mode::for_seed(seed);
    let stats = compare::compile(script, mode, &expected, PATIENCE)?;
    tally.lock().unwrap().add(mode, &expected, &stats);
    Ok(())
}

fn explain(seed: u64, script: &str, found: &Disagreement) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tiers");
    let path = folder.join(format!("{seed}.sin"));
    fs::create_dir_all(&folder).unwrap();
    fs::write(&path, script).unwrap();

    let mut last = found.clone();
    let small = shrink::shrink(script, |candidate| {
        found.recurs_in(candidate).map(|again| last = again).is_some()
    });
    fs::write(path.with_extension("small.sin"), &small).unwrap();
    let (before, after) = (script.lines().count(), small.lines().count());
    println!("Seed {seed} ({}), shrunk from {before} lines to {after}:", path.display());
    println!("\n{small}\n{last}\n");
}
