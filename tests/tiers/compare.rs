//! Runs a script in each tier, as a process, so that a crash or a hang is one more outcome.

use std::io::{Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fmt, thread};

use serde_json::Value;

/// Shrinking often makes a loop endless, and each such candidate costs this much.
const SHRINKING_PATIENCE: Duration = Duration::from_millis(300);

/// A value for `SINTER_STRESS`.
pub type Stress = &'static str;

/// All that a user can see of a run.
#[derive(PartialEq)]
pub struct Outcome {
    in_time: bool,
    pub status: ExitStatus,
    pub output: String,
    errors: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Symptom {
    Rejected,
    Crashed,
    Hung,
    Differed,
}

#[derive(Clone)]
pub struct Disagreement {
    /// How the compiled run was stressed, or `None` if already the interpreter failed.
    stress: Option<Stress>,
    symptom: Symptom,
    detail: String,
}

/// The outcome that every other tier must reproduce.
pub fn interpret(script: &str, patience: Duration) -> Result<Outcome, Disagreement> {
    let (outcome, _) = run(script, "off", "", patience);
    match outcome.failure() {
        None => Ok(outcome),
        Some(symptom) => Err(Disagreement { stress: None, symptom, detail: outcome.errors }),
    }
}

/// Holds a compiled run against `expected`, and gives its statistics.
pub fn compile(
    script: &str,
    stress: Stress,
    expected: &Outcome,
    patience: Duration,
) -> Result<Value, Disagreement> {
    let (outcome, stats) = run(script, "eager", stress, patience);
    if outcome == *expected {
        return Ok(stats);
    }
    let (symptom, detail) = match outcome.failure() {
        Some(symptom) => (symptom, format!("{}\n{}", outcome.status, outcome.errors)),
        None => (Symptom::Differed, first_difference(expected, &outcome)),
    };
    Err(Disagreement { stress: Some(stress), symptom, detail })
}

impl Disagreement {
    /// The same kind of failure in another script, if it has one.
    pub fn recurs_in(&self, script: &str) -> Option<Self> {
        // Any script can be made invalid or endless, so those failures cannot guide a shrinker.
        if self.stress.is_none() && self.symptom != Symptom::Crashed {
            return None;
        }
        let again = match (interpret(script, SHRINKING_PATIENCE), self.stress) {
            (Err(found), None) => found,
            (Ok(expected), Some(stress)) => {
                compile(script, stress, &expected, 5 * SHRINKING_PATIENCE).err()?
            }
            _ => return None,
        };
        (again.symptom == self.symptom).then_some(again)
    }
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let command = match self.stress {
            None => "sinter run --jit off".into(),
            Some("") => "sinter run --jit eager".into(),
            Some(stress) => format!("SINTER_STRESS={stress} sinter run --jit eager"),
        };
        write!(f, "{:?} under `{command}`:\n{}", self.symptom, self.detail)
    }
}

impl Outcome {
    /// What went wrong, unless the script ran to its end or to a run-time error.
    fn failure(&self) -> Option<Symptom> {
        match self.status.code() {
            _ if !self.in_time => Some(Symptom::Hung),
            _ if self.errors.contains("panicked at") => Some(Symptom::Crashed),
            Some(0 | 1) => None,
            Some(2) => Some(Symptom::Rejected),
            _ => Some(Symptom::Crashed),
        }
    }
}

fn first_difference(interpreted: &Outcome, compiled: &Outcome) -> String {
    let [ours, theirs] = [interpreted, compiled]
        .map(|outcome| format!("{}{}{}", outcome.output, outcome.errors, outcome.status));
    let agreed = ours.lines().zip(theirs.lines()).take_while(|(a, b)| a == b).count();
    let [ours, theirs] = [&ours, &theirs].map(|text| text.lines().nth(agreed).unwrap_or_default());
    format!("line {} of the output\n  interpreted: {ours}\n  compiled:    {theirs}", agreed + 1)
}

fn run(script: &str, jit: &str, stress: Stress, patience: Duration) -> (Outcome, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sinter"));
    command.args(["run", "--jit", jit, "--stats", "-"]);
    command.env("SINTER_STRESS", stress).env("SINTER_PASS_COUNTS", "1");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("sinter starts");
    // A child that dies before it has read the script shows that in its status.
    let _ = child.stdin.take().unwrap().write_all(script.as_bytes());
    let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());

    // `--timeout` would rely on the very code that is under test.
    let (ended, has_ended) = mpsc::channel();
    let watchdog = thread::spawn(move || {
        let hung = has_ended.recv_timeout(patience).is_err() && child.kill().is_ok();
        (!hung, child.wait().expect("sinter can be waited for"))
    });
    let (output, messages) = (read(stdout), read(stderr));
    let _ = ended.send(());
    let (in_time, status) = watchdog.join().unwrap();

    let mut stats = Value::Null;
    let mut errors = String::new();
    for line in messages.split_inclusive('\n') {
        match serde_json::from_str(line) {
            Ok(object @ Value::Object(_)) => stats = object,
            _ => errors += line,
        }
    }
    (Outcome { in_time, status, output, errors }, stats)
}

/// A miscompiled script may print any bytes.
fn read(mut pipe: impl Read) -> String {
    let mut bytes = Vec::new();
    pipe.read_to_end(&mut bytes).expect("a pipe can be read");
    String::from_utf8_lossy(&bytes).into()
}
