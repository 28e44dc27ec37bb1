//! The interpreter's frames, and the stack of values that holds their registers.
//!
//! Registers are not cleared when a frame starts. Bytecode never reads one before writing it, and
//! the collector scans this stack conservatively, so a stale one is harmless.
//!
//! A call is made by writing the callee and its arguments just above the top frame, where they become
//! the first registers of the next one. Machine code passes its fifth and later arguments there too.

use std::mem::offset_of;

use memmap2::{MmapMut, MmapOptions};

use crate::address_space::stack_sizes;
use crate::bytecode::{Instr, Operand, Pc, Reg, Source};
use crate::{Error, Function, Gc, Result, Tag, Tracer, Value};

const DEEPEST: usize = 250_000;
/// Address space only: enough for the deepest recursion of a function with a thousand registers.
const STACK_BYTES: usize = 4 << 30;
/// Values past the limit, for writing that is bounded and so goes unchecked: the arguments of a
/// call, and the frames that an exit from machine code rebuilds.
const SLACK: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) function: Gc<Function>,
    pub(crate) registers: *mut Value,
    /// The end of the function's constants.
    pub(super) constants: *const Value,
    /// The instruction being run. In the top frame, the fast loop saves it only when it has to.
    pub(super) ip: *const Instr,
}

impl Frame {
    pub(crate) fn instr(&self) -> &Instr {
        // SAFETY: `ip` points into the bytecode of the function, which the frame keeps alive.
        unsafe { &*self.ip }
    }

    pub(crate) fn pc(&self) -> Pc {
        ((self.ip as usize - self.function.code().instrs.as_ptr() as usize) / size_of::<Instr>())
            as Pc
    }

    pub(crate) fn go_to(&mut self, pc: Pc) {
        self.ip = &self.function.code().instrs[pc as usize];
    }

    pub(super) fn advance(&mut self) {
        self.ip = self.ip.wrapping_add(1);
    }

    /// `operand` must be one of this function's, and if it is a register, one that has been written.
    #[inline]
    pub(crate) fn read(&self, operand: Operand) -> Value {
        match operand.source() {
            // SAFETY: bytecode is verified to name only registers and constants that exist.
            Source::Register(register) => unsafe { self.registers.add(register.index()).read() },
            // SAFETY: as above.
            Source::Constant(index) => unsafe { self.constants.sub(index + 1).read() },
        }
    }

    /// What a register holds, unless it has never been written. It may be stale, so it is only to be looked at.
    pub(crate) fn peek(&self, register: Reg) -> Option<Value> {
        assert!(register.0 < self.function.code().registers);
        let value = self.registers.wrapping_add(register.index());
        // SAFETY: the register is within the frame, and is either all zero or a value.
        unsafe {
            Tag::from_bits(value.byte_offset(Value::TAG as isize).cast::<u16>().read())
                .map(|_| value.read())
        }
    }

    #[inline]
    pub(crate) fn write(&self, register: Reg, value: Value) {
        assert!(register.0 < self.function.code().registers);
        // SAFETY: the register is within the frame.
        unsafe { self.registers.add(register.index()).write(value) }
    }
}

pub(crate) struct Frames {
    /// Just past the top frame's registers.
    top: *mut Value,
    limit: *mut Value,
    list: Vec<Frame>,
    memory: MmapMut,
}

impl Frames {
    pub(crate) const TOP: usize = offset_of!(Frames, top);
    /// The most values that may be written above the top without a check.
    pub(crate) const UNCHECKED: usize = SLACK / 2;

    pub(crate) fn new() -> Result<Frames> {
        let map = |size| MmapOptions::new().len(size).no_reserve_swap().map_anon().ok();
        let memory = stack_sizes(STACK_BYTES, 2 * SLACK * size_of::<Value>(), 8).find_map(map);
        let mut memory = memory.ok_or_else(Error::out_of_memory)?;
        let top = memory.as_mut_ptr().cast::<Value>();
        let limit = top.wrapping_add(memory.len() / size_of::<Value>() - SLACK);
        Ok(Frames { top, limit, list: Vec::new(), memory })
    }

    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.list.len()
    }

    #[inline]
    pub(crate) fn current(&mut self) -> &mut Frame {
        self.list.last_mut().expect("an activation has a frame")
    }

    #[inline]
    pub(crate) fn top(&self) -> *mut Value {
        self.top
    }

    /// Whether a frame with this many registers may start.
    #[inline]
    pub(super) fn has_room(&self, registers: usize) -> bool {
        self.list.len() < DEEPEST && self.top.wrapping_add(registers) <= self.limit
    }

    /// Writes one of the values of the call that waits at the top: the callee, or an argument.
    #[inline]
    pub(crate) fn put(&mut self, position: usize, value: Value) {
        assert!(position < Frames::UNCHECKED || self.top.wrapping_add(position) < self.limit);
        // SAFETY: the position is within the slack or below the limit.
        unsafe { self.top.add(position).write(value) }
    }

    /// # Safety
    /// The position must have been written since the last safepoint.
    #[inline]
    pub(crate) unsafe fn waiting(&self, position: usize) -> Value {
        // SAFETY: by this function's contract.
        unsafe { self.top.add(position).read() }
    }

    /// Starts a frame on the values at the top. The caller has seen to it that there is room.
    #[inline]
    pub(crate) fn push(&mut self, function: Gc<Function>) -> &mut Frame {
        let chunk = function.code();
        let (registers, constants) = (self.top, chunk.constants.as_ptr_range().end);
        self.top = registers.wrapping_add(chunk.registers as usize);
        self.list.push_mut(Frame { function, registers, constants, ip: chunk.instrs.as_ptr() })
    }

    #[inline]
    pub(crate) fn pop(&mut self) {
        if let Some(frame) = self.list.pop() {
            self.top = frame.registers;
        }
    }

    /// Pops the top frame, and keeps the `count` values that wait above it at the top.
    #[inline]
    pub(super) fn pop_under(&mut self, count: usize) {
        let waiting = self.top;
        self.pop();
        for i in 0..count {
            // SAFETY: both places are in the stack, and the values move down, so none is lost.
            unsafe { self.top.add(i).write(waiting.add(i).read()) };
        }
    }

    /// Sees to it that the list of frames never moves, so that it can be [glimpsed](Self::glimpse).
    pub(crate) fn reserve_all(&mut self) {
        self.list.reserve(2 * DEEPEST);
    }

    /// The addresses of the top two frames' functions and instructions, for a signal handler. They may be stale.
    pub(crate) fn glimpse(&self) -> [(u64, u64); 2] {
        let mut frames =
            self.list.iter().rev().map(|frame| (frame.function.address(), frame.ip as u64));
        [(); 2].map(|()| frames.next().unwrap_or_default())
    }

    /// The registers of all frames, for the collector.
    pub(crate) fn words(&self) -> &[u64] {
        let bottom = self.memory.as_ptr();
        // SAFETY: the memory is mapped, and any bits are a valid word.
        unsafe {
            std::slice::from_raw_parts(bottom.cast(), (self.top as usize - bottom as usize) / 8)
        }
    }

    pub(crate) fn trace(&self, tracer: &mut Tracer) {
        self.list.iter().for_each(|frame| tracer.object(frame.function));
    }
}
