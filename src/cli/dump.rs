//! `sinter dump`: a script's bytecode, or what the JIT makes of it.
//!
//! The JIT works from what a run has seen, so its stages are shown by running the script.

use std::ffi::OsString;

use clap::{Args, ValueEnum, ValueHint};

use super::options::Options;
use super::watchdog::Watchdog;
use crate::cli::reporting::status;
use crate::host::Streams;
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  sinter dump bytecode orbit.sin
  sinter dump asm orbit.sin 1000          What gets hot in this run
  sinter dump ssa --jit eager orbit.sin   Whatever runs twice";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Dump {
    /// What to show. All but `bytecode` run the script, with its output discarded
    stage: Stage,
    /// The script (`-` for standard input), and then its own arguments
    #[arg(value_hint = ValueHint::FilePath)]
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Stage {
    /// What the interpreter runs
    Bytecode,
    /// The JIT's own form, after its optimisations
    Ssa,
    /// What the JIT hands to Cranelift
    Clif,
    /// Machine code
    Asm,
}

impl Stage {
    pub(super) fn of_the_jit(self) -> Option<sinter_runtime::Stage> {
        match self {
            Stage::Bytecode => None,
            Stage::Ssa => Some(sinter_runtime::Stage::Ssa),
            Stage::Clif => Some(sinter_runtime::Stage::Clif),
            Stage::Asm => Some(sinter_runtime::Stage::Asm),
        }
    }
}

impl Dump {
    pub(super) fn execute(self, options: &Options) -> Result<u8, Diagnostic> {
        let watchdog = Watchdog::start(options.timeout);
        let script = options.script(&self.words[0])?;
        let mut engine = options.engine(Streams::standard(), &self.words[1..])?;
        let Some(module) = engine.compile(script) else { return Ok(status::REFUSED) };
        let (listings, outcome) = match self.stage.of_the_jit() {
            None => (module.functions.iter().map(|function| function.listing()).collect(), Ok(())),
            Some(stage) => {
                engine.vm.record_stage(stage);
                watchdog.watch(engine.vm.stopper());
                let output = engine.host().mute();
                let outcome = engine.start(&module).map(drop);
                engine.host().output = output;
                (engine.vm.take_listings(), outcome)
            }
        };
        if listings.is_empty() {
            let warning = Diagnostic::warning("nothing was compiled to machine code");
            engine.host().report(&warning.help("`--jit eager` compiles whatever runs twice"));
        }
        let written = engine.host().output.write(&listings.join("\n"));
        let status = engine.conclude(outcome.and(written));
        options.retire(engine);
        Ok(status)
    }
}
