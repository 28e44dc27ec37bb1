//! Taking an exit: rebuilding the interpreter's frames, and learning from a failed guard.
//!
//! An exit does not discard the code. The interpreter runs the instruction and records what it sees.
//! If the same exit is taken again, the code is compiled anew, and runs on until its successor is ready.
//!
//! That converges. Either the feedback that the guard rested on has grown, which it can do only so
//! often; or it has not, and the instruction is marked so that it never gets such a guard again.

use std::rc::Rc;

use super::exit_table::{CULPRIT_SHIFT, ExitPoint, Layout, Made, Saved};
use super::ssa::{Exit, Reason};
use super::unit::Code;
use super::{Unit, helpers, request};
use crate::object::Record;
use crate::{Array, Error, ErrorKind, Heap, Result, Tag, Tags, Value, Vm};

/// Leaves the interpreter's frames ready to go on, or gives the error to raise in the top one.
pub(super) fn take_exit(vm: &mut Vm, code: Rc<Code>, word: u64) -> Result<()> {
    let table = &code.machine.table;
    let point @ ExitPoint { exit, taken, .. } = &table.exits[word as u32 as usize];
    let layout = &table.layouts[&exit.state];

    let mut values =
        Values { buffer: &table.buffer, layout, objects: vec![None; layout.removed.len()] };
    let mut registers = layout.registers.iter().peekable();
    for (position, site) in layout.frames.iter().enumerate() {
        // SAFETY: `code` is alive.
        let function = unsafe { site.function() };
        let is_resident = position == 0 && code.unit != Unit::Function;
        let frame = if is_resident { vm.frames.current() } else { vm.frames.push(function) };
        frame.go_to(site.pc);
        while let Some(&(_, register, saved)) = registers.next_if(|(frame, ..)| *frame == position)
        {
            let value = values.get(&mut vm.heap, saved).map_err(|error| {
                vm.jit.error = None;
                beyond_recovery(error)
            });
            value?.into_iter().for_each(|value| frame.write(register, value));
        }
    }

    if exit.reason == Reason::Error {
        return Err(vm.jit.take_error());
    }
    if vm.jit.has_fuse_blown() || !exit.reason.is_failure() {
        return Ok(());
    }
    vm.jit.stats.deopts += 1;
    taken.update(|taken| taken.saturating_add(1));
    let culprit = Tag::from_bits((word >> CULPRIT_SHIFT) as u16);
    // SAFETY: `code` is alive.
    vm.jit.profiler.iter_mut().for_each(|profiler| unsafe { profiler.deoptimised(point, culprit) });
    learn(&code, exit, culprit, taken.get() == 2);
    // A loop is compiled again when the interpreter is next at its head. A function's callers may
    // all be machine code, which would never ask.
    if code.is_stale.get() && code.unit == Unit::Function {
        let function = code.function;
        drop(code);
        request(vm, function, Unit::Function);
    }
    Ok(())
}

/// A frame is half written, so no handler may run.
#[cold]
fn beyond_recovery(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Script => Error::of_kind(ErrorKind::Memory, error.message()),
        _ => error,
    }
}

fn learn(code: &Code, exit: &Exit, culprit: Option<Tag>, is_repeat: bool) {
    // SAFETY: `code` is alive.
    let function = unsafe { exit.site.function() };
    let feedback = &exit.site.instr(&function).feedback;
    match (exit.reason, culprit) {
        (Reason::Argument(i), Some(tag)) => {
            function.arguments_seen[i as usize].update(|seen| seen | tag.into())
        }
        (Reason::Register(register), _) => {
            _ = code.unit.tier(&function).saw_on_entry(register, culprit)
        }
        _ => {
            culprit
                .filter(|_| exit.reason == Reason::Result)
                .into_iter()
                .for_each(|tag| feedback.saw_result(tag));
            if is_repeat && feedback.digest() == exit.knowledge {
                match exit.reason {
                    _ if exit.moved => feedback.stays_in_loop.set(true),
                    Reason::Result => Tags::ANY.iter().for_each(|tag| feedback.saw_result(tag)),
                    _ => feedback.unpredictable.set(true),
                }
            }
        }
    }
    code.is_stale.update(|is_stale| is_stale || is_repeat);
}

struct Values<'a> {
    buffer: &'a [std::cell::Cell<u64>],
    layout: &'a Layout,
    /// The removed objects that have been made, so that each is made once.
    objects: Vec<Option<Value>>,
}

impl Values<'_> {
    /// `None` for a register that was carried along without ever having been written.
    fn get(&mut self, heap: &mut Heap, saved: Saved) -> Result<Option<Value>> {
        let (tag, payload) = match saved {
            Saved::Constant(tag, bits) => (Some(tag), bits),
            Saved::InBuffer(tag, at) => (
                tag.or_else(|| Tag::from_bits(self.buffer[at + 1].get() as u16)),
                self.buffer[at].get(),
            ),
            Saved::Removed(position) => return self.object(heap, position).map(Some),
        };
        // SAFETY: machine code held these as the two parts of a value, and there has been no safepoint since.
        Ok(tag.map(|tag| unsafe { Value::from_parts(tag, payload) }))
    }

    fn object(&mut self, heap: &mut Heap, position: usize) -> Result<Value> {
        if let Some(made) = self.objects[position] {
            return Ok(made);
        }
        let (made, saved) = &self.layout.removed[position];
        let contents = saved.iter().map(|&saved| Ok(self.get(heap, saved)?.unwrap_or(Value::NIL)));
        let contents = contents.collect::<Result<Vec<_>>>()?;
        let object = match made {
            Made::Record(kind) => {
                Record::rebuild(heap, *kind, contents[0].as_object(), &contents[1..])?
            }
            Made::Array => Array::new(heap, &contents)?.into(),
            Made::MixedArray => {
                let item = |parts: &[Value]| match parts[0].as_float() {
                    Some(float) if parts[1] == Value::bool(true) => Value::int(float as i64),
                    _ => parts[0],
                };
                Array::new(heap, &Vec::from_iter(contents.chunks(2).map(item)))?.into()
            }
            Made::Prefix => helpers::prefix(heap, &contents)?,
        };
        Ok(*self.objects[position].insert(object))
    }
}
