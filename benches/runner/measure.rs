//! Wall time and peak memory of whole processes.

use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::Result;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// Peak resident memory, in units of 10^6 bytes.
    pub megabytes: f64,
}

/// The cost of each run of each command. The commands take turns, so that a slow spell of the machine
/// falls on all alike. Every run must succeed and print `expected`, or else what the first did.
fn take_turns(
    entrants: &mut [(Command, usize)],
    mut expected: Option<String>,
) -> Result<Vec<Vec<Cost>>> {
    let mut samples = vec![Vec::new(); entrants.len()];
    for round in 0..entrants.iter().map(|&(_, runs)| runs).max().unwrap_or(0) {
        for ((command, _), samples) in
            entrants.iter_mut().zip(&mut samples).filter(|(it, _)| round < it.1)
        {
            let (cost, output) = run(command)?;
            let expected = expected.get_or_insert_with(|| output.clone());
            if output != *expected {
                return Err(format!("{command:?} printed {output:?}, not {expected:?}").into());
            }
            samples.push(cost);
        }
    }
    Ok(samples)
}

/// The costs of two commands that print the same, in the round with the median ratio of their times.
/// Two separate medians could come from a fast spell and a slow one.
pub fn duel(commands: [Command; 2], rounds: usize) -> Result<(Cost, Cost)> {
    let samples = take_turns(&mut commands.map(|command| (command, rounds)), None)?;
    let mut pairs = Vec::from_iter(samples[0].iter().copied().zip(samples[1].iter().copied()));
    pairs.sort_by(|a, b| (a.1.seconds / a.0.seconds).total_cmp(&(b.1.seconds / b.0.seconds)));
    Ok(pairs[pairs.len() / 2])
}

/// The median cost of each command over its number of runs.
pub fn race(entrants: &mut [(Command, usize)], expected: String) -> Result<Vec<Cost>> {
    let samples = take_turns(entrants, Some(expected))?;
    let medians = samples.iter().map(|costs| Cost {
        seconds: median(costs.iter().map(|cost| cost.seconds).collect()),
        megabytes: median(costs.iter().map(|cost| cost.megabytes).collect()),
    });
    Ok(medians.collect())
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

/// Also gives what the command printed.
pub fn run(command: &mut Command) -> Result<(Cost, String)> {
    let start = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    let mut output = String::new();
    child.stdout.take().ok_or("no pipe for the output")?.read_to_string(&mut output)?;
    let (status, usage) = wait(child.id())?;
    let seconds = start.elapsed().as_secs_f64();
    if !status.success() {
        return Err(format!("{command:?} ended with {status}").into());
    }
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok((Cost { seconds, megabytes: usage.ru_maxrss as f64 * unit / 1e6 }, output))
}

/// Like `Child::wait`, which does not tell what the child used.
fn wait(child: u32) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    if unsafe { libc::wait4(child.cast_signed(), &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage))
}
