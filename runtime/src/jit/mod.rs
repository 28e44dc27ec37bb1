//! The second tier: when to compile, and the life of machine code.
//!
//! ```text
//! bytecode, feedback ─ build ─► ssa ─ passes ─► ssa ─ lower ─► Cranelift ─► machine code
//! └──── the engine's thread ────┘ └──────── the worker's thread: compiler ────────┘
//! ```
//!
//! The interpreter counts calls and back-edges, and asks here when a [`Unit`] is hot. Only one unit is
//! compiled at a time, and the others ask again later. So each is built from the freshest feedback, and
//! one that has meanwhile been inlined into its only caller is never compiled at all.
//!
//! Code leaves by [`deopt`], and is called as [`convention`] describes.

mod build;
mod compiler;
mod controls;
mod convention;
mod deopt;
mod exit_table;
mod helpers;
mod lower;
mod passes;
pub(crate) mod profile;
mod ssa;
mod unit;
mod worker;

pub use compiler::c_function;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Instant;

use compiler::{Compiler, Job};
use convention::{Addresses, Returned, Transfer};
use lower::stubs::Stubs;
use profile::Profiler;
use unit::{Code, Unit};
use worker::{Outcome, Worker};

use crate::bytecode::Compiled;
use crate::heap::native_stack;
use crate::interpreter::Frames;
use crate::{Error, Function, Gc, Result, Stats, Stress, Tracer, Value, Vm};

/// Compiling takes a millisecond or so, which the interpreter spends on some ten thousand calls or
/// iterations. Waiting for a fraction of that costs little, and gets better feedback.
const HOT_CALLS: u32 = 1_000;
const HOT_ITERATIONS: u32 = 1_000;
/// How many go by before a hot unit asks again, while the compiler is busy.
const RETRY: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum JitMode {
    /// Interpret first, and compile what is hot on a background thread.
    #[default]
    Auto,
    Off,
    /// Compile at a function's second call and a loop's second iteration, and wait for it.
    Eager,
}

/// A stage of compilation that can be shown.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stage {
    Ssa,
    Clif,
    Asm,
}

/// The unit that is being compiled.
struct Pending {
    function: Gc<Function>,
    unit: Unit,
    roots: Vec<Value>,
}

#[derive(Default)]
pub(crate) struct Jit {
    /// First, so that sampling stops before anything that it reads is dropped.
    profiler: Option<Profiler>,
    /// For the sampler: which tier the innermost script frame is in.
    is_in_machine_code: bool,
    /// For the sampler: the function and instruction from which profiled code last called Rust or C.
    last_call_out: [u64; 2],
    /// Zeros, which machine code reads and writes as the marks of any array of floats.
    no_marks: u64,
    mode: JitMode,
    stress: Stress,
    transfer: Transfer,
    /// Under stress, the guard that brings this to zero exits.
    fuse: u64,
    fuses_blown: u64,
    /// The error that machine code is returning with.
    error: Option<Error>,
    pending: Option<Pending>,
    /// Under stress, what became of the pending unit, and how many more requests go by before that is known.
    withheld: Option<(Outcome, u64)>,
    /// All code that has not been freed, by address. A tier holds a second reference to what is installed.
    code: BTreeMap<u64, Rc<Code>>,
    stubs: Option<Stubs>,
    worker: Option<Worker>,
    /// The scopes whose variables are not fixed after all.
    thawed: rustc_hash::FxHashSet<u32>,
    stats: Stats,
    recording: Option<Stage>,
    listings: Vec<String>,
    warning: Option<String>,
}

impl Jit {
    pub(crate) fn new(mode: JitMode, stress: Stress) -> Jit {
        Jit { mode, stress, fuse: 7, ..Jit::default() }
    }

    pub(crate) fn stats(&self) -> &Stats {
        &self.stats
    }

    /// For the entry cell of a function with no machine code. Nothing reads it before there are stubs.
    pub(crate) fn interpreter_entry(&self) -> u64 {
        self.stubs.map_or(0, |stubs| stubs.interpret)
    }

    fn take_error(&mut self) -> Error {
        self.error.take().expect("machine code fails only with an error")
    }

    fn code_at(&self, start: u64) -> Rc<Code> {
        self.code[&start].clone()
    }

    /// Whether the exit being taken is only stress. The lengths of the fuses vary, but not between runs.
    fn has_fuse_blown(&mut self) -> bool {
        let has_blown = self.fuse == 0;
        if has_blown {
            self.fuses_blown += 1;
            self.fuse = 1 + (self.fuses_blown.wrapping_mul(crate::Key::MULTIPLIER) >> 58);
        }
        has_blown
    }

    /// The end is included, because a return address may be there.
    fn code_containing(&self, address: u64) -> Option<&Rc<Code>> {
        Some(self.code.range(..=address).next_back()?.1)
            .filter(|it| address <= it.machine.range.end)
    }

    /// The code that has a frame in `stack`, and perhaps some more.
    fn running<'a>(&'a self, stack: &'a [u64]) -> impl Iterator<Item = &'a Rc<Code>> {
        let bounds = self.code.values().next().zip(self.code.values().next_back());
        let all = bounds
            .map_or(0..0, |(first, last)| first.machine.range.start..last.machine.range.end + 1);
        let mut seen = rustc_hash::FxHashSet::default();
        stack
            .iter()
            .filter(move |word| all.contains(word))
            .filter_map(|&word| self.code_containing(word))
            .filter(move |it| seen.insert(it.machine.range.start))
    }

    /// Frees the code that has been replaced, or whose function has died, unless a frame still runs it.
    pub(crate) fn free_unused_code(&mut self, stack: &[u64]) {
        let _running: Vec<_> = self.running(stack).cloned().collect();
        Profiler::unobserved(|| self.code.retain(|_, code| Rc::strong_count(code) > 1));
    }

    pub(crate) fn trace(&self, tracer: &mut Tracer, stack: &[u64]) {
        self.running(stack).for_each(|code| code.trace(tracer));
        self.pending.iter().for_each(|pending| tracer.values(pending.roots.iter().copied()));
    }
}

/// Every function with bytecode.
fn functions(vm: &Vm) -> Vec<Gc<Function>> {
    vm.heap
        .owners()
        .iter()
        .filter_map(|owner| owner.downcast::<Function>())
        .filter(|it| it.chunk().is_some())
        .collect()
}

/// Called when a function's countdown has run out. Says whether to enter its machine code.
#[inline]
pub(crate) fn function_is_hot(vm: &mut Vm, function: Gc<Function>) -> bool {
    has_code(vm, function, Unit::Function) && native_stack::pointer() > vm.stopper.word()
}

/// Runs `work`, telling the sampler which tier it is in.
#[inline(always)]
pub(crate) fn in_tier<T>(vm: &mut Vm, is_machine_code: bool, work: impl FnOnce(&mut Vm) -> T) -> T {
    let outer = std::mem::replace(&mut vm.jit.is_in_machine_code, is_machine_code);
    let result = work(vm);
    vm.jit.is_in_machine_code = outer;
    result
}

/// Makes the call that waits at the top of the value stack, whose function has machine code.
#[inline]
pub(crate) fn call_machine_code(vm: &mut Vm) -> Result<Value> {
    Transfer::prepare(vm);
    let enter = vm.jit.stubs.expect("code is installed with its stubs").enter;
    // SAFETY: the stub has this signature, and makes the call that has just been prepared.
    unsafe {
        let enter = std::mem::transmute::<u64, extern "C" fn(&mut Vm) -> Returned>(enter);
        in_tier(vm, true, |vm| enter(vm)).into_result(vm)
    }
}

/// Called when a loop's countdown has run out, with the top frame at its head. Runs its machine code, if
/// it has any, and leaves the frames where that stopped.
pub(crate) fn loop_is_hot(vm: &mut Vm, index: u32) -> Result<()> {
    let (frame, unit) = (*vm.frames.current(), Unit::Loop(index));
    if !has_code(vm, frame.function, unit) || native_stack::pointer() <= vm.stopper.word() {
        return Ok(());
    }
    let Some(code) = unit.code(&frame.function) else { return Ok(()) };
    vm.jit.stats.osr_entries += 1;
    // SAFETY: a loop's code has this signature, and was built for a frame that stands at its head.
    let run = unsafe {
        std::mem::transmute::<u64, extern "C" fn(&mut Vm, *mut Value) -> u64>(
            code.machine.range.start,
        )
    };
    let word = in_tier(vm, true, |vm| run(vm, frame.registers));
    deopt::take_exit(vm, code, word)
}

/// Moves a unit on towards having good code, and says whether it has any.
#[inline]
fn has_code(vm: &mut Vm, function: Gc<Function>, unit: Unit) -> bool {
    let tier = unit.tier(&function);
    if unit.has_good_code(&function) {
        return true;
    }
    let wait = match (vm.jit.mode, unit) {
        (JitMode::Off, _) => u32::MAX,
        _ if tier.is_counting.replace(true) => 0,
        (JitMode::Eager, Unit::Function) => 1,
        (JitMode::Eager, Unit::Loop(_)) => 0,
        (JitMode::Auto, Unit::Function) => HOT_CALLS,
        (JitMode::Auto, Unit::Loop(_)) => HOT_ITERATIONS,
    };
    if wait == 0 {
        request(vm, function, unit);
    }
    let has_code = tier.code.borrow().is_some();
    let between = if vm.jit.mode == JitMode::Auto { RETRY } else { 0 };
    unit.countdown(&function).set(if has_code {
        0
    } else {
        wait.checked_sub(1).unwrap_or(between)
    });
    has_code
}

fn collect_finished(vm: &mut Vm, waits: bool) {
    match vm.jit.withheld.take() {
        Some((outcome, 0)) => return install(vm, outcome),
        Some((outcome, wait)) => return vm.jit.withheld = Some((outcome, wait - 1)),
        None => {}
    }
    let worker = vm.jit.worker.as_ref().filter(|_| vm.jit.pending.is_some());
    worker
        .and_then(|worker| worker.finished(waits))
        .into_iter()
        .for_each(|outcome| install(vm, outcome));
}

/// Has the unit compiled, if it still needs to be and the compiler is free.
fn request(vm: &mut Vm, function: Gc<Function>, unit: Unit) {
    let waits = vm.jit.mode == JitMode::Eager || vm.jit.stress.late || vm.jit.recording.is_some();
    collect_finished(vm, waits);
    // An exit writes a frame with no check for room.
    let fits = (function.code().registers as usize) < Frames::UNCHECKED;
    if vm.jit.pending.is_some()
        || vm.jit.mode == JitMode::Off
        || unit.has_good_code(&function)
        || !fits
        || unit.is_too_deep(&function)
    {
        return;
    }

    let start = Instant::now();
    let (snapshot, roots) = build::build(vm, function, unit);
    vm.jit.stats.compile_time += start.elapsed();
    vm.jit.pending = Some(Pending { function, unit, roots });
    let job =
        Job { snapshot, unit, listing: vm.jit.recording, is_profiled: vm.jit.profiler.is_some() };
    let addresses = Addresses::of(vm);
    let worker = vm.jit.worker.get_or_insert_with(|| Worker::new(Compiler::new(addresses)));
    match worker.start(job, waits) {
        Some(outcome) if vm.jit.stress.late => {
            vm.jit.withheld = Some((outcome, vm.jit.stats.compiled % 4))
        }
        Some(outcome) => install(vm, outcome),
        None => {}
    }
}

fn install(vm: &mut Vm, outcome: Outcome) {
    let Some(Pending { function, unit, roots }) = vm.jit.pending.take() else { return };
    let compiled = match outcome {
        Ok(compiled) => compiled,
        Err(reason) => {
            (vm.jit.mode, vm.jit.warning) =
                (JitMode::Off, Some(format!("{reason}, so the script is interpreted")));
            return;
        }
    };
    if vm.jit.stubs.replace(compiled.stubs).is_none() {
        functions(vm).into_iter().for_each(|function| function.entry.set(compiled.stubs.interpret));
    }

    let stats = &mut vm.jit.stats;
    stats.compiled += 1;
    stats.compile_time += compiled.time;
    compiled
        .counts
        .0
        .into_iter()
        .for_each(|(name, count)| *stats.passes.entry(name).or_default() += count);
    vm.jit
        .listings
        .extend(compiled.listing.map(|text| format!("{}\n{text}", unit.title(&function))));
    profile::announce(&compiled.machine.range, || unit.title(&function));

    let start = compiled.machine.range.start;
    let code = Rc::new(Code {
        machine: compiled.machine,
        function,
        unit,
        roots,
        is_stale: Cell::new(false),
    });
    Profiler::unobserved(|| vm.jit.code.insert(start, code.clone()));
    if let Some(profiler) = &mut vm.jit.profiler {
        profiler.compiled(&code, compiled.findings, compiled.time);
    }
    if unit == Unit::Function {
        function.entry.set(start);
    }
    unit.countdown(&function).set(0);
    vm.heap.touched(&*function);
    if unit.tier(&function).code.replace(Some(code)).is_some() {
        vm.jit.free_unused_code(&vm.native_stack.snapshot());
    }
}
