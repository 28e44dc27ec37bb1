//! From a graph to machine code: the part of the pipeline that may run on another thread.
//!
//! A `JITModule` frees its code only all at once, so each compilation has its own. Its memory is written
//! first and made executable afterwards, and is never both.

use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, Final, MachSrcLoc, ir};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError};

use super::build::Snapshot;
use super::convention::Addresses;
use super::exit_table::ExitTable;
use super::lower::stubs::Stubs;
use super::passes::{self, Counts};
use super::profile::Findings;
use super::ssa::{Graph, Op, Site};
use super::{Stage, Unit, lower};
use crate::ffi::{CFunction, CSignature, Library, Thunk};

pub(super) struct Job {
    pub snapshot: Snapshot,
    pub unit: Unit,
    pub listing: Option<Stage>,
    pub is_profiled: bool,
}

pub(super) struct Compiled {
    pub machine: MachineCode,
    pub stubs: Stubs,
    pub counts: Counts,
    pub findings: Findings,
    pub listing: Option<String>,
    pub time: Duration,
}

pub(super) struct MachineCode {
    pub range: Range<u64>,
    pub table: Box<ExitTable>,
    /// If it is profiled: the source of the code from each offset on.
    sources: Vec<(u32, Site)>,
    _memory: Memory,
}

impl MachineCode {
    pub fn site_at(&self, address: u64) -> Option<Site> {
        let past = self
            .sources
            .partition_point(|&(offset, _)| self.range.start + u64::from(offset) <= address);
        self.sources.get(past.saturating_sub(1)).map(|&(_, site)| site)
    }

    /// About how much memory it holds.
    pub fn size(&self) -> usize {
        (self.range.end - self.range.start).next_multiple_of(4096) as usize
            + size_of_val(&self.table.exits[..])
    }
}

/// A module that frees its code when it is dropped.
struct Memory(Option<JITModule>);

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the engine keeps code for as long as a frame runs it or an entry cell leads to it.
            unsafe { module.free_memory() };
        }
    }
}

pub(super) struct Compiler {
    addresses: Addresses,
    /// Made at the first compilation, so that a script which needs none does not wait for them.
    ready: Option<(OwnedTargetIsa, Stubs, Memory)>,
}

impl Compiler {
    pub fn new(addresses: Addresses) -> Compiler {
        Compiler { addresses, ready: None }
    }

    /// Fails, with the reason, if this machine or system cannot run generated code.
    pub fn compile(
        &mut self,
        Job { snapshot, unit, listing, is_profiled }: Job,
    ) -> Result<Compiled, String> {
        let start = Instant::now();
        let Snapshot { mut graph, mut counts, inlined } = snapshot;
        let (isa, stubs, _) = match &mut self.ready {
            Some(ready) => ready,
            empty => {
                let isa = host_isa()?;
                let (memory, code) =
                    assemble(&isa, Stubs::functions(&*isa, &self.addresses), false)?;
                empty.insert((isa, Stubs::at(code.map(|(range, _)| range.start)), memory))
            }
        };

        passes::optimise(&mut graph, &mut counts);
        let mut table = Box::<ExitTable>::default();
        let function =
            lower::lower(&graph, (unit, is_profiled), (&**isa, &self.addresses, stubs), &mut table);
        let clif = (listing == Some(Stage::Clif)).then(|| function.display().to_string());
        let (memory, [(range, code)]) = assemble(isa, [function], listing == Some(Stage::Asm))?;
        table.start = range.start;
        let source = |it: &MachSrcLoc<Final>| {
            Some((it.start, graph.nodes.get(it.loc.bits() as usize)?.source?))
        };
        let sources = if is_profiled {
            code.buffer.get_srclocs_sorted().iter().filter_map(source).collect()
        } else {
            Vec::new()
        };
        let findings = if is_profiled { findings(&graph, inlined) } else { Findings::default() };

        let listing =
            (listing == Some(Stage::Ssa)).then(|| graph.to_string()).or(clif).or(code.vcode);
        let machine = MachineCode { range, table, sources, _memory: memory };
        Ok(Compiled { machine, stubs: *stubs, counts, findings, listing, time: start.elapsed() })
    }
}

fn findings(graph: &Graph, inlined: Vec<(u64, Site)>) -> Findings {
    let warm = Vec::from_iter(graph.order.iter().copied().filter(|&block| !graph[block].cold));
    let sources = |wanted: fn(Op) -> bool| {
        Vec::from_iter(
            graph
                .nodes_in(&warm)
                .into_iter()
                .filter(|&it| wanted(graph[it].op))
                .filter_map(|it| graph[it].source),
        )
    };
    let allocations = sources(|op| op.allocates());
    Findings { inlined, generic: sources(|op| matches!(op, Op::Generic { .. })), allocations }
}

/// Fails, with the reason, if there is no such symbol or no way to call it.
pub fn c_function(
    library: &Rc<Library>,
    name: &str,
    signature: CSignature,
) -> Result<CFunction, String> {
    CFunction::new(library, name, signature, |function, signature| {
        let isa = host_isa()?;
        let thunk = lower::c_calls::thunk(&*isa, function, signature);
        let (memory, [(range, _)]) = assemble(&isa, [thunk], false)?;
        Ok(Thunk { address: range.start, _memory: Box::new(memory) })
    })
}

fn host_isa() -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verifies),
        // Tail calls need them.
        ("preserve_frame_pointers", "true"),
        // Our own passes know more about memory, and have already used it.
        ("enable_alias_analysis", "false"),
        ("unwind_info", "false"),
        ("use_colocated_libcalls", "false"),
        ("is_pic", "false"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    cranelift_native::builder()?
        .finish(settings::Flags::new(flags))
        .map_err(|error| error.to_string())
}

/// Where a function is, and what Cranelift made of it.
type Placed = (Range<u64>, CompiledCode);

fn assemble<const N: usize>(
    isa: &OwnedTargetIsa,
    functions: [ir::Function; N],
    wants_assembly: bool,
) -> Result<(Memory, [Placed; N]), String> {
    let builder = JITBuilder::with_isa(isa.clone(), cranelift_module::default_libcall_names());
    let mut memory = Memory(None);
    let module = memory.0.insert(JITModule::new(builder));
    let mut defined = Vec::new();
    for function in functions {
        let id = module.declare_anonymous_function(&function.signature).map_err(explain)?;
        let mut context = Context::for_function(function);
        context.set_disasm(wants_assembly);
        module.define_function(id, &mut context).map_err(explain)?;
        let code = context.take_compiled_code().ok_or("Cranelift produced no code")?;
        defined.push((id, code));
    }
    module.finalize_definitions().map_err(explain)?;
    let placed = defined.into_iter().map(|(id, code)| {
        let start = module.get_finalized_function(id) as u64;
        (start..start + code.code_buffer().len() as u64, code)
    });
    let placed = Vec::from_iter(placed).try_into().map_err(|_| "Cranelift lost a function")?;
    Ok((memory, placed))
}

fn explain(error: ModuleError) -> String {
    debug_assert!(
        !matches!(error, ModuleError::Compilation(_)),
        "Cranelift refused our code: {error:#?}"
    );
    match error {
        ModuleError::Backend(_) | ModuleError::Allocation { .. } => {
            "the system refuses executable memory".into()
        }
        other => other.to_string(),
    }
}
