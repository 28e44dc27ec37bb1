//! What a host can ask of the JIT: to show its work, and to forget it.

use super::compiler::{Compiler, Job};
use super::convention::Addresses;
use super::{JitMode, Stage, Unit, build, collect_finished, functions};
use crate::{Function, Gc, Vm};

impl Vm {
    /// From now on, waits for every compilation and keeps the text of its `stage`.
    pub fn record_stage(&mut self, stage: Stage) {
        self.jit.recording = Some(stage);
    }

    /// The texts kept since the last call, one per compilation.
    pub fn take_listings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.jit.listings)
    }

    /// The text of `stage` for `function`, compiled from its feedback so far. It is not installed.
    pub fn listing_of(&mut self, function: Gc<Function>, stage: Stage) -> Result<String, String> {
        function.chunk().ok_or("it is built in")?;
        let (snapshot, _) = build::build(self, function, Unit::Function);
        let job = Job { snapshot, unit: Unit::Function, listing: Some(stage), is_profiled: false };
        Ok(Compiler::new(Addresses::of(self)).compile(job)?.listing.unwrap_or_default())
    }

    pub fn jit_mode(&self) -> JitMode {
        self.jit.mode
    }

    /// Forgets all machine code too, as [`Vm::discard_code`] does.
    pub fn set_jit_mode(&mut self, mode: JitMode) {
        self.jit.mode = mode;
        self.discard_code();
    }

    /// Whether the background thread has work in hand. What it has finished is installed first.
    pub fn is_compiling(&mut self) -> bool {
        self.enter(|vm| collect_finished(vm, false));
        self.jit.pending.is_some()
    }

    /// Why the JIT has turned itself off, if it has.
    #[inline]
    pub fn take_warning(&mut self) -> Option<String> {
        self.jit.warning.take()
    }

    /// Has the variables of `scope` count as assignable from now on, whatever their instructions say, and
    /// [discards](Vm::discard_code) the code that took them for fixed.
    pub fn thaw(&mut self, scope: u32) {
        self.jit.thawed.insert(scope);
        self.discard_code();
    }

    /// [Discards](Vm::discard_code) all machine code, and forgets the feedback that it was made from.
    pub fn forget_feedback(&mut self) {
        self.discard_code();
        for function in functions(self) {
            function.arguments_seen.iter().for_each(|seen| _ = seen.take());
            function.code().instrs.iter().for_each(|instr| instr.feedback.forget());
        }
    }

    /// Forgets all machine code, after something that it took for constant has been redefined. None may
    /// be running, though the interpreter may.
    pub fn discard_code(&mut self) {
        if self.jit.pending.take().is_some() && self.jit.withheld.take().is_none() {
            self.jit.worker.iter().for_each(|worker| _ = worker.finished(true));
        }
        for function in functions(self) {
            function.entry.set(self.jit.interpreter_entry());
            for unit in
                (0..function.code().loops.len() as u32).map(Unit::Loop).chain([Unit::Function])
            {
                unit.tier(&function).reset();
                unit.countdown(&function).set(0);
            }
        }
        self.jit.free_unused_code(&[]);
    }
}
