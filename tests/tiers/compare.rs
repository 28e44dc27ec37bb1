//! Runs a script in each tier, as a process, so that a crash or a hang is one more outcome.

use std::io::{Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, fmt, thread};

use serde_json::Value;

/// Shrinking often makes a loop endless, and each such candidate costs this much.
const SHRINKING_PATIENCE: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, PartialEq)]
pub enum Jit {
    Off,
    Auto,
    Eager,
}

/// How a script is run.
#[derive(Clone, Copy)]
pub struct Mode {
    pub jit: Jit,
    /// For `SINTER_STRESS`, besides what this process has there.
    stress: &'static str,
}

impl Mode {
    const INTERPRETED: Mode = Mode { jit: Jit::Off, stress: "" };

    /// Compiling is most of the cost, and a new program finds more than an old one in a new mode.
    /// So each program is compiled in one way only. Assertions keep values alive that would otherwise
    /// be dropped, so some runs go without.
    pub fn for_seed(seed: u64) -> Mode {
        const ROTATION: [(Jit, &str); 11] = [
            (Jit::Eager, "claims"),
            (Jit::Eager, "gc"),
            (Jit::Eager, ""),
            (Jit::Eager, "claims,guards"),
            (Jit::Auto, "claims,late"),
            (Jit::Eager, "claims"),
            (Jit::Eager, "claims,late"),
            (Jit::Eager, ""),
            (Jit::Eager, "gc,guards,late"),
            (Jit::Eager, "claims"),
            (Jit::Auto, ""),
        ];
        let (jit, stress) = ROTATION[seed as usize % ROTATION.len()];
        Mode { jit, stress }
    }

    fn flag(self) -> &'static str {
        match self.jit {
            Jit::Off => "off",
            Jit::Auto => "auto",
            Jit::Eager => "eager",
        }
    }

    fn switches(self) -> String {
        let inherited = env::var("SINTER_STRESS").unwrap_or_default();
        format!("{},{inherited}", self.stress).trim_matches(',').into()
    }
}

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
    /// Of the run that failed, which may be the interpreter's already.
    mode: Mode,
    symptom: Symptom,
    detail: String,
}

/// The outcome that every other tier must reproduce.
pub fn interpret(script: &str, patience: Duration) -> Result<Outcome, Disagreement> {
    let (outcome, _) = run(script, Mode::INTERPRETED, patience);
    match outcome.failure() {
        None => Ok(outcome),
        Some(symptom) => {
            Err(Disagreement { mode: Mode::INTERPRETED, symptom, detail: outcome.errors })
        }
    }
}

/// Holds a compiled run against `expected`, and gives its statistics.
pub fn compile(
    script: &str,
    mode: Mode,
    expected: &Outcome,
    patience: Duration,
) -> Result<Value, Disagreement> {
    let (outcome, stats) = run(script, mode, patience);
    if outcome == *expected {
        return Ok(stats);
    }
    let (symptom, detail) = match outcome.failure() {
        Some(symptom) => (symptom, format!("{}\n{}", outcome.status, outcome.errors)),
        None => (Symptom::Differed, first_difference(expected, &outcome)),
    };
    Err(Disagreement { mode, symptom, detail })
}

impl Disagreement {
    /// The same kind of failure in another script, if it has one.
    pub fn recurs_in(&self, script: &str) -> Option<Self> {
        // Any script can be made invalid or endless, so those failures cannot guide a shrinker.
        if self.mode.jit == Jit::Off && self.symptom != Symptom::Crashed {
            return None;
        }
        let again = match (interpret(script, SHRINKING_PATIENCE), self.mode.jit) {
            (Err(found), Jit::Off) => found,
            (Ok(expected), Jit::Auto | Jit::Eager) => {
                compile(script, self.mode, &expected, 5 * SHRINKING_PATIENCE).err()?
            }
            _ => return None,
        };
        (again.symptom == self.symptom).then_some(again)
    }
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let command =
            format!("SINTER_STRESS={} sinter run --jit {}", self.mode.switches(), self.mode.flag());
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

fn run(script: &str, mode: Mode, patience: Duration) -> (Outcome, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sinter"));
    command.args(["run", "--jit", mode.flag(), "--stats", "-"]);
    command.env("SINTER_STRESS", mode.switches()).env("SINTER_PASS_COUNTS", "1");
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
