//! `sinter explain`: runs a script, and tells where the time went and what the JIT did there.

mod account;

use std::ffi::OsString;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use sinter_runtime::{JitMode, Profile, Vm};

pub(super) use self::account::account;
use super::options::Options;
use super::watchdog::Watchdog;
use crate::cli::reporting::status;
use crate::host::Streams;
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  sinter explain orbit.sin 1000
  sinter explain --timeout 5 orbit.sin   Explain the first five seconds";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Explain {
    /// The script (`-` for standard input), and then its own arguments
    #[arg(value_hint = ValueHint::FilePath)]
    #[arg(
        value_name = "FILE",
        required = true,
        trailing_var_arg = true,
        allow_negative_numbers = true
    )]
    words: Vec<OsString>,
}

impl Explain {
    pub(super) fn execute(self, options: &Options) -> Result<u8, Diagnostic> {
        let watchdog = Watchdog::start(options.timeout);
        let script = options.script(&self.words[0])?;
        let mut engine = options.engine(Streams::standard(), &self.words[1..])?;
        let Some(module) = engine.compile(script) else { return Ok(status::REFUSED) };
        watchdog.watch(engine.vm.stopper());
        let (outcome, run) = Run::observe(&mut engine.vm, |vm| vm.call(module.body.get(), &[]));
        // A script that fails or is stopped has still spent its time somewhere.
        let status = engine.conclude(outcome.map(drop));
        let text = account(&module.file, &run, &[], &engine.host().sources);
        let written = engine.host().output.write(&format!("\n{text}"));
        let status = status.max(engine.conclude(written));
        options.retire(engine);
        Ok(status)
    }
}

/// What was seen while some code ran.
pub(super) struct Run {
    pub(super) profile: Profile,
    pub(super) took: Duration,
    pub(super) compile_time: Duration,
    pub(super) allocated_bytes: u64,
    collections: u64,
    jit: JitMode,
}

impl Run {
    pub(super) fn observe<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> T) -> (T, Run) {
        vm.start_profiling();
        let (before, start) = (vm.stats(), Instant::now());
        let result = work(vm);
        let (took, after) = (start.elapsed(), vm.stats());
        let run = Run {
            profile: vm.take_profile(),
            took,
            compile_time: after.compile_time - before.compile_time,
            allocated_bytes: after.allocated_bytes - before.allocated_bytes,
            collections: after.collections - before.collections,
            jit: vm.jit_mode(),
        };
        (result, run)
    }
}
