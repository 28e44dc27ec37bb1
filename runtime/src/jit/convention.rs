//! How machine code is called, and what it knows of its engine.
//!
//! A function takes its closure, one word with the tags of its first four arguments, and those
//! arguments' payloads: six words, which fit the argument registers of every target. A caller leaves out
//! the payloads that it does not have. Further arguments wait above the top of the value stack, where an
//! interpreted callee wants them anyway. The result is a tag and a payload. The tag [`FAILED`] means that
//! an error waits in the engine.
//!
//! The convention is Cranelift's `tail`, so any function can tail-call any other, in either tier.

use std::mem::offset_of;

use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;

use super::Jit;
use crate::{Result, Tag, Value, Vm};

pub(super) const IN_REGISTERS: usize = 4;
pub(super) const TAG_BITS: u32 = 16;

pub(super) const FAILED: u64 = 0;
/// From a helper to a stub: the result is that of the call in the [`Transfer`].
pub(super) const JUMP: u64 = 1 << TAG_BITS;

/// A signature whose parameters and results are all words.
pub(super) fn words(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(types::I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

pub(super) fn script_signature(payloads: usize) -> Signature {
    words(CallConv::Tail, 2 + payloads, 2)
}

/// A result, as the two registers in which the C convention returns it.
#[repr(C)]
pub(super) struct Returned {
    pub tag: u64,
    pub payload: u64,
}

impl Returned {
    pub const JUMP: Returned = Returned { tag: JUMP, payload: 0 };

    #[inline]
    pub fn of(vm: &mut Vm, result: Result<Value>) -> Returned {
        match result {
            Ok(value) => Returned { tag: value.tag() as u64, payload: value.bits() },
            Err(error) => {
                vm.jit.error = Some(error);
                Returned { tag: FAILED, payload: 0 }
            }
        }
    }

    /// # Safety
    /// It must have come from machine code just now.
    #[inline]
    pub unsafe fn into_result(self, vm: &mut Vm) -> Result<Value> {
        match Tag::from_bits(self.tag as u16) {
            // SAFETY: machine code returns the two parts of a value.
            Some(tag) => Ok(unsafe { Value::from_parts(tag, self.payload) }),
            None => Err(vm.jit.take_error()),
        }
    }
}

/// A call that Rust has laid out for a stub to make.
#[derive(Default)]
#[repr(C)]
pub(super) struct Transfer {
    pub entry: u64,
    /// The closure, the tags and the payloads.
    pub arguments: [u64; 2 + IN_REGISTERS],
}

impl Transfer {
    /// Lays out the call that waits at the top of the value stack.
    #[inline]
    pub fn prepare(vm: &mut Vm) {
        // SAFETY: a call waits there, with one value per parameter.
        let waiting = |position| unsafe { vm.frames.waiting(position) };
        let function = waiting(0).as_closure().expect("a callee waits").function();
        let mut arguments = [waiting(0).bits(), 0, 0, 0, 0, 0];
        for i in 0..function.arguments_seen.len().min(IN_REGISTERS) {
            arguments[1] |= (waiting(1 + i).tag() as u64) << (TAG_BITS as usize * i);
            arguments[2 + i] = waiting(1 + i).bits();
        }
        vm.jit.transfer = Transfer { entry: function.entry.get(), arguments };
    }
}

/// The parts of an engine that its machine code reads and writes.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    pub vm: u64,
    pub holes: u64,
    pub top: u64,
    pub origin: u64,
    pub random: u64,
    pub transfer: u64,
    pub stop_word: u64,
    pub characters: u64,
    pub last_call_out: u64,
    pub array_site: u64,
    pub no_marks: u64,
    /// Under stress: how many more guards may pass.
    pub fuse: Option<u64>,
}

impl Addresses {
    pub fn of(vm: &mut Vm) -> Addresses {
        let base = std::ptr::from_mut(vm) as u64;
        let in_jit = |offset: usize| base + (offset_of!(Vm, jit) + offset) as u64;
        Addresses {
            vm: base,
            holes: vm.heap.holes(),
            top: base + Vm::TOP as u64,
            origin: base + Vm::ORIGIN as u64,
            random: base + offset_of!(Vm, random) as u64,
            transfer: in_jit(offset_of!(Jit, transfer)),
            stop_word: vm.stopper.word_address(),
            characters: vm.heap.characters().as_ptr() as u64,
            last_call_out: in_jit(offset_of!(Jit, last_call_out)),
            array_site: base + offset_of!(Vm, heap.sites.current) as u64,
            no_marks: in_jit(offset_of!(Jit, no_marks)),
            fuse: vm.jit.stress.guards.then(|| in_jit(offset_of!(Jit, fuse))),
        }
    }
}
