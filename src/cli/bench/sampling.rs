//! Takes the measurements.
//!
//! A sample is the time of a batch of calls, which a loop in bytecode makes so that it is compiled
//! along with them. That loop never inlines a body, so each call does all its work and delivers its
//! result. A round takes one sample of every candidate. Samples are short and the order of a round
//! varies, so whatever else the machine is doing falls on all candidates alike.

use std::io::{Write, stderr};
use std::rc::Rc;
use std::time::{Duration, Instant};

use sinter_runtime::{Error, Language, Result, Root, Span, Value, Vm};

use crate::cli::figures::clipped;
use crate::engine::Engine;
use crate::host::is_screen;
use crate::tree::{self, Node};

const SAMPLE: Duration = Duration::from_millis(1);
/// A sample is stretched to take in this many collections, or the median would leave them out.
const COLLECTIONS_PER_SAMPLE: u32 = 4;
const LONGEST_SAMPLE: Duration = Duration::from_millis(30);
/// The JIT has settled when it has done nothing for this long.
const QUIET: Duration = Duration::from_millis(30);
/// More calls than the JIT waits for, so that a body is not compiled halfway through its samples.
const HOT_CALLS: u64 = 1_500;
/// The fewest that give a 95% interval.
const FEWEST_ROUNDS: usize = 6;
const WANTED_ROUNDS: usize = 20;
/// More different functions than the JIT will tell apart at one call site.
const DECOYS: usize = 8;

pub(super) struct Candidate {
    /// The index of the engine that `function` belongs to.
    pub(super) engine: usize,
    pub(super) name: String,
    pub(super) function: Root,
}

#[derive(Default)]
pub(super) struct Timing {
    /// The nanoseconds per call in each round.
    pub(super) samples: Vec<f64>,
    /// The same for an empty function, in the same rounds.
    pub(super) empty: Vec<f64>,
    /// The calls in each sample.
    pub(super) batch: u64,
    /// While it was being sampled.
    pub(super) allocated_bytes: u64,
    pub(super) deopts: u64,
    /// From its first call on.
    pub(super) compile_time: Duration,
}

/// A timing for each candidate, after about `time` of samples of each. An error comes with the index
/// of its engine.
pub(super) fn measure(
    engines: &mut [Engine],
    candidates: &[Candidate],
    time: Duration,
) -> Result<Vec<Timing>, (usize, Error)> {
    let mut progress = Progress::new();
    let mut empties = Vec::new();
    for (index, engine) in engines.iter_mut().enumerate() {
        let language = candidates.iter().filter(|it| it.engine == index).find_map(|it| {
            Some(it.function.get().as_closure()?.function().chunk()?.language.clone())
        });
        let language =
            language.ok_or((index, Error::new("a built-in cannot be timed by itself")))?;
        let empty = engine.vm.enter(|vm| Subject::empty(vm, index, language));
        empties.push(empty.map_err(|error| (index, error))?);
    }
    let subject = |it: &Candidate| Subject {
        engine: it.engine,
        repeat: empties[it.engine].repeat.clone(),
        function: it.function.clone(),
        timing: Timing::default(),
    };
    let mut subjects: Vec<_> = candidates.iter().map(subject).collect();
    // These come first, to be charged with the compiling of the loop.
    subjects.splice(0..0, empties);
    let names = engines.iter().map(|_| "").chain(candidates.iter().map(|it| &*it.name));
    for (subject, name) in subjects.iter_mut().zip(names.collect::<Vec<_>>()) {
        progress.show(&format!("warming up {name}"));
        let index = subject.engine;
        subject.warm_up(&mut engines[index].vm, time).map_err(|error| (index, error))?;
    }

    let (start, budget) = (Instant::now(), time.saturating_mul(candidates.len() as u32));
    let mut order: Vec<_> = (0..subjects.len()).collect();
    for round in 0.. {
        let by_time = start.elapsed().div_duration_f64(budget);
        let by_rounds = (round as f64 / WANTED_ROUNDS as f64).max(by_time / 4.0);
        let done = by_time.min(by_rounds).min(round as f64 / FEWEST_ROUNDS as f64);
        if done >= 1.0 {
            break;
        }
        progress.show_share("sampling", done);
        if round % 2 == 0 {
            order.rotate_left(1)
        } else {
            order.reverse()
        }
        for &position in &order {
            let index = subjects[position].engine;
            subjects[position].sample(&mut engines[index].vm).map_err(|error| (index, error))?;
        }
    }
    let timed = subjects.split_off(engines.len());
    let timing =
        |it: Subject| Timing { empty: subjects[it.engine].timing.samples.clone(), ..it.timing };
    Ok(timed.into_iter().map(timing).collect())
}

struct Subject {
    engine: usize,
    /// Takes a function and a count, and calls it that often.
    repeat: Root,
    function: Root,
    timing: Timing,
}

impl Subject {
    /// An empty function, and the loop that all subjects of an engine share.
    fn empty(vm: &mut Vm, engine: usize, language: Rc<dyn Language>) -> Result<Subject> {
        let (mut variables, span) = (tree::Variables::default(), Span::default());
        let [body, count, index] = ["body", "count", "index"].map(|name| variables.add(name));
        let function = |parameters: &[tree::Var], body: Node| tree::Function {
            hidden: true,
            ..tree::Function::plain("<bench>", parameters, body.at(span), span)
        };
        let each = Node::Count {
            var: index,
            from: Node::Constant(Value::int(0)).at(span).into(),
            to: Node::Get(count).at(span).into(),
            inclusive: false,
            body: Node::call(Node::Get(body).at(span), Vec::new()).at(span).into(),
        };
        let empties = (0..DECOYS).map(|_| function(&[], Node::Constant(Value::NIL)));
        let functions = [function(&[body, count], each)].into_iter().chain(empties);
        let functions = functions.map(|it| (variables.add("_"), it)).collect();
        let module = tree::Module {
            name: "<bench>".into(),
            language,
            variables,
            functions,
            body: Node::Constant(Value::NIL).at(span),
            exports: false,
            runs_once: true,
        };
        let emitted = tree::emit(vm, &module)?;
        let root = |(var, _): &(tree::Var, _)| vm.heap.root(emitted.function(*var));
        let roots: Vec<_> = module.functions.iter().map(root).collect();
        for decoy in &roots[1..] {
            vm.call(roots[0].get(), &[decoy.get(), Value::int(1)])?;
        }
        let (repeat, function) = (roots[0].clone(), roots[1].clone());
        Ok(Subject { engine, repeat, function, timing: Timing::default() })
    }

    fn run(&self, vm: &mut Vm, calls: u64) -> Result<Duration> {
        let (repeat, arguments) =
            (self.repeat.get(), [self.function.get(), Value::int(calls as i64)]);
        vm.enter(|vm| {
            let start = Instant::now();
            vm.call(repeat, &arguments).map(|_| start.elapsed())
        })
    }

    /// Runs it until the JIT has settled, and chooses the size of a batch.
    fn warm_up(&mut self, vm: &mut Vm, time: Duration) -> Result<()> {
        let (start, patience) = (Instant::now(), time.saturating_mul(2));
        let (first, mut calls, mut batch) = (vm.stats(), 0, 1);
        // Since the JIT last did anything.
        let (mut quiet, mut quiet_calls, mut before) = (Duration::ZERO, 0, first.clone());
        loop {
            let took = self.run(vm, batch)?.max(Duration::from_nanos(1));
            calls += batch;
            let (is_compiling, now) = (vm.is_compiling(), vm.stats());
            (quiet, quiet_calls) = (quiet + took, quiet_calls + batch);
            let per_call = quiet.as_secs_f64() / quiet_calls as f64;
            let can_get_hot =
                calls < HOT_CALLS && per_call * HOT_CALLS as f64 <= patience.as_secs_f64();
            let has_settled =
                if is_compiling || (now.compiled, now.deopts) != (before.compiled, before.deopts) {
                    (quiet, quiet_calls, before) = (Duration::ZERO, 0, now.clone());
                    false
                } else {
                    quiet >= QUIET && !can_get_hot
                };
            if has_settled || (calls > 1 && start.elapsed() > patience.max(20 * QUIET)) {
                let collections = (now.collections - before.collections) as u32;
                let stretched =
                    quiet.checked_div(collections).unwrap_or_default() * COLLECTIONS_PER_SAMPLE;
                let length = stretched.clamp(SAMPLE, LONGEST_SAMPLE);
                self.timing.batch = (length.as_secs_f64() / per_call).ceil() as u64;
                self.timing.compile_time = now.compile_time - first.compile_time;
                return Ok(());
            }
            batch = (batch as f64 * SAMPLE.div_duration_f64(took).min(8.0)).ceil() as u64;
        }
    }

    fn sample(&mut self, vm: &mut Vm) -> Result<()> {
        let before = vm.stats();
        let took = self.run(vm, self.timing.batch)?;
        let (after, timing) = (vm.stats(), &mut self.timing);
        timing.samples.push(took.as_nanos() as f64 / timing.batch as f64);
        timing.allocated_bytes += after.allocated_bytes - before.allocated_bytes;
        timing.deopts += after.deopts - before.deopts;
        timing.compile_time += after.compile_time - before.compile_time;
        Ok(())
    }
}

/// One line on standard error, if that is a terminal, which is gone at the end.
struct Progress {
    shown: Option<String>,
}

impl Progress {
    fn new() -> Self {
        Self { shown: is_screen(stderr()).then(String::new) }
    }

    fn show(&mut self, text: &str) {
        if let Some(shown) = self.shown.as_mut().filter(|shown| *shown != text) {
            _ = write!(stderr(), "\r\x1b[K{}", clipped(text, 40));
            text.clone_into(shown);
        }
    }

    fn show_share(&mut self, what: &str, share: f64) {
        let done = (share * 24.0) as usize;
        self.show(&format!("{what} {}{}", "█".repeat(done), "░".repeat(24 - done)));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.show("");
    }
}
