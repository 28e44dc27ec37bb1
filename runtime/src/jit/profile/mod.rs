//! Where the time went and what the JIT did there, in terms of the source.

mod perf_map;
mod sampler;

use std::time::{Duration, Instant};

pub(super) use perf_map::announce;
use rustc_hash::FxHashMap;
use sampler::Sampler;

use super::exit_table::ExitPoint;
use super::ssa::{Reason, Site};
use super::unit::{Code, Unit};
use crate::bytecode::{Op, Operation};
use crate::{Function, Gc, Name, Span, Tag, Tags, Vm};

#[derive(Default)]
pub struct Profile {
    /// Taken about once a millisecond, unless the script is waiting. Time in a built-in counts for the script function that called it.
    pub samples: Vec<Samples>,
    /// In order.
    pub compilations: Vec<Compilation>,
    /// In the order in which each first happened.
    pub deopts: Vec<Deopt>,
}

/// An instruction, as a script's author knows it.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Position {
    pub function: Name,
    /// Of the function's first instruction, to tell functions of one name apart.
    pub function_span: Span,
    pub span: Span,
}

pub struct Samples {
    /// In inlined code, the callee's. In the interpreter, only the function is exact.
    pub position: Position,
    pub in_machine_code: bool,
    pub count: u64,
}

pub struct Compilation {
    /// For a loop, its span is the loop's.
    pub position: Position,
    pub is_loop: bool,
    /// When it was installed, from the start of profiling.
    pub at: Duration,
    pub took: Duration,
    /// Each callee, and the call.
    pub inlined: Vec<(Name, Position)>,
    /// Instructions that call the interpreter's general code on their usual path.
    pub generic: Vec<Position>,
    /// Allocations that were not removed.
    pub allocations: Vec<Position>,
}

pub struct Deopt {
    pub position: Position,
    pub cause: Cause,
    pub first_at: Duration,
    pub count: u64,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Cause {
    /// A value, perhaps a variable's, had had one of the types `expected`, and then was `found`.
    Type {
        variable: Option<Name>,
        expected: Tags,
        found: Tag,
    },
    /// A type or the kind of an array's items was not as before.
    Kind,
    /// Another struct type or another callee.
    Target,
    /// An index, key, divisor or other value was outside what the code was made for.
    Range,
    Overflow,
    /// The code had not run before it was compiled.
    Unreached,
}

/// What one compilation has to tell. Only the engine's thread may follow the sites.
#[derive(Default)]
pub(super) struct Findings {
    pub inlined: Vec<(u64, Site)>,
    pub generic: Vec<Site>,
    pub allocations: Vec<Site>,
}

pub(super) struct Profiler {
    start: Instant,
    sampler: Option<Sampler>,
    samples: FxHashMap<(Position, bool), u64>,
    deopts: FxHashMap<(Position, Cause), usize>,
    profile: Profile,
}

impl Position {
    fn of(function: &Function, pc: usize) -> Position {
        let instrs = &function.code().instrs;
        Position {
            function: function.name().clone(),
            function_span: instrs[0].span,
            span: instrs[pc].span,
        }
    }

    /// # Safety
    /// As for [`Site::function`].
    unsafe fn at(site: Site) -> Position {
        // SAFETY: by this function's contract.
        Position::of(&*unsafe { site.function() }, site.pc as usize)
    }
}

impl Vm {
    /// Starts to record a profile of what runs on this thread. Only one engine of a process can take
    /// samples at a time; another gets a profile without them.
    pub fn start_profiling(&mut self) {
        self.frames.reserve_all();
        self.jit.profiler = Some(Profiler {
            start: Instant::now(),
            sampler: Sampler::start(self),
            samples: FxHashMap::default(),
            deopts: FxHashMap::default(),
            profile: Profile::default(),
        });
    }

    /// Stops recording.
    pub fn take_profile(&mut self) -> Profile {
        self.resolve_samples();
        let Some(Profiler { samples, profile, .. }) = self.jit.profiler.take() else {
            return Profile::default();
        };
        let samples = samples.into_iter().map(|((position, in_machine_code), count)| Samples {
            position,
            in_machine_code,
            count,
        });
        Profile { samples: samples.collect(), ..profile }
    }

    /// Turns the sampler's addresses into positions, before the functions there can die.
    pub(crate) fn resolve_samples(&mut self) {
        let raw = self
            .jit
            .profiler
            .as_ref()
            .and_then(|it| it.sampler.as_ref())
            .map(Sampler::drain)
            .unwrap_or_default();
        if raw.is_empty() {
            return;
        }
        // The sampler may have caught a frame half written, so only known addresses are followed.
        let functions: FxHashMap<u64, Gc<Function>> =
            super::functions(self).into_iter().map(|it| (it.address(), it)).collect();
        for (sample, count) in raw {
            let position = sample.frames.iter().find_map(|&(function, place)| {
                let function = functions.get(&function).filter(|it| !it.code().hidden)?;
                let instrs = &function.code().instrs;
                let offset =
                    place.wrapping_sub(instrs.as_ptr() as u64) as usize / size_of_val(&instrs[0]);
                let pc = if sample.in_machine_code { place as usize } else { offset };
                Some(Position::of(function, if pc < instrs.len() { pc } else { 0 }))
            });
            if let (Some(position), Some(profiler)) = (position, &mut self.jit.profiler) {
                *profiler.samples.entry((position, sample.in_machine_code)).or_default() += count;
            }
        }
    }
}

impl Profiler {
    pub(super) fn compiled(&mut self, code: &Code, findings: Findings, took: Duration) {
        // SAFETY: the findings are of `code`, which is alive.
        let at = |site| unsafe { Position::at(site) };
        let is_visible = |function: &Function| !function.code().hidden;
        let all = |sites: Vec<Site>| {
            Vec::from_iter(sites.into_iter().map(at).filter(|it| it.span != Span::default()))
        };
        let pc = match code.unit {
            Unit::Function => 0,
            Unit::Loop(index) => code.function.code().loops[index as usize].back_edge as usize,
        };
        if is_visible(&code.function) {
            self.profile.compilations.push(Compilation {
                position: Position::of(&code.function, pc),
                is_loop: code.unit != Unit::Function,
                at: self.start.elapsed(),
                took,
                inlined: Vec::from_iter(
                    findings
                        .inlined
                        .into_iter()
                        .map(|(function, call)| (at(Site { function, pc: 0 }).function, at(call))),
                ),
                generic: all(findings.generic),
                allocations: all(findings.allocations),
            });
        }
    }

    /// # Safety
    /// The code that has the exit must be alive.
    pub(super) unsafe fn deoptimised(&mut self, point: &ExitPoint, culprit: Option<Tag>) {
        // SAFETY: by this function's contract.
        let function_of = |site: Site| unsafe { site.function() };
        let cause = match (point.exit.reason, culprit) {
            (_, Some(found)) => {
                let in_register = point.holder.and_then(|(site, register)| {
                    function_of(site).code().name_of(register, site.pc).cloned()
                });
                let loaded = match &point.exit.site.instr(&function_of(point.exit.site)).op {
                    Op::Apply(Operation::Load(variable)) => Some(variable.name.clone()),
                    _ => None,
                };
                Cause::Type { variable: in_register.or(loaded), expected: point.expected, found }
            }
            (Reason::Target, _) => Cause::Target,
            (Reason::Range, _) => Cause::Range,
            (Reason::Overflow, _) => Cause::Overflow,
            (Reason::Unreached, _) => Cause::Unreached,
            _ => Cause::Kind,
        };
        let (position, deopts) = (
            Position::of(&function_of(point.shown_at), point.shown_at.pc as usize),
            &mut self.profile.deopts,
        );
        let index = *self.deopts.entry((position.clone(), cause.clone())).or_insert(deopts.len());
        match deopts.get_mut(index) {
            Some(known) => known.count += 1,
            None => {
                deopts.push(Deopt { position, cause, first_at: self.start.elapsed(), count: 1 })
            }
        }
    }

    /// Runs `change`, which alters what the sampler reads, with no sample taken meanwhile.
    pub(super) fn unobserved<T>(change: impl FnOnce() -> T) -> T {
        Sampler::paused(change)
    }
}
