//! The first tier.
//!
//! [`general`] can run any instruction, in plain Rust, and is also what machine code calls for the
//! cases that it does not compile inline. [`fast`] is the dispatch loop: it handles the frequent cases
//! of the frequent instructions itself, and hands the rest over. Both record feedback.
//!
//! A call from script to script pushes a frame and stays in the loop. Only a call into machine code,
//! or through a built-in, starts a new *activation* of the loop on the native stack. An activation
//! owns the frames above its *floor*.

mod call;
mod fast;
mod frames;
pub(crate) mod general;
mod link;

pub(crate) use call::{Called, begin_call, begin_host_call};
pub(crate) use frames::{Frame, Frames};
pub(crate) use link::link;

use crate::{Error, ErrorKind, Result, Value, Vm, jit};

/// How an activation ends, when it does so without an error.
pub(crate) enum Outcome {
    Returned(Value),
    /// Its last frame made a tail call to machine code, and the call waits at the top of the value
    /// stack. Whoever started the activation makes it, so that the native stack does not grow.
    Jump,
}

/// Makes the call that waits at the top of the value stack, in whichever tier it belongs to.
#[inline]
pub(crate) fn complete_call(vm: &mut Vm) -> Result<Value> {
    match start(vm)? {
        Outcome::Returned(value) => Ok(value),
        Outcome::Jump => jit::call_machine_code(vm),
    }
}

/// Interprets the call that waits at the top of the value stack, unless it belongs to machine code.
#[inline]
pub(crate) fn start(vm: &mut Vm) -> Result<Outcome> {
    let floor = vm.frames.depth();
    if !vm.native_stack.has_room() {
        return Err(Error::stack_overflow());
    }
    if call::enter(vm)? { resume(vm, floor, None) } else { Ok(Outcome::Jump) }
}

/// Runs the frames above `floor` to their end, first raising `error` in the top one if there is one.
pub(crate) fn resume(vm: &mut Vm, floor: usize, mut error: Option<Error>) -> Result<Outcome> {
    jit::in_tier(vm, false, |vm| {
        loop {
            if let Some(error) = error.take() {
                unwind(vm, floor, error)?;
            }
            match fast::run(vm, floor) {
                Ok(outcome) => return Ok(outcome),
                Err(raised) => error = Some(raised),
            }
        }
    })
}

/// Pops frames until one catches `error`, and sets that one to continue in its handler.
fn unwind(vm: &mut Vm, floor: usize, mut error: Error) -> Result<()> {
    while vm.frames.depth() > floor {
        let frame = *vm.frames.current();
        let chunk = frame.function.code();
        if !chunk.hidden {
            error.pass_through(frame.function.name(), frame.instr().span);
        }
        if error.kind() == ErrorKind::Script
            && let Some(catch) = chunk.catch_at(frame.pc())
        {
            let value = chunk.language.catch(vm, error);
            frame.write(catch.register, value);
            vm.frames.current().go_to(catch.target);
            return Ok(());
        }
        vm.frames.pop();
    }
    Err(error)
}
