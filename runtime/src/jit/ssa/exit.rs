//! The ways from machine code back to the interpreter.

use super::NodeId;
use crate::bytecode::{Instr, Pc, Reg};
use crate::{Function, Gc};

/// An instruction of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) struct Site {
    pub function: u64,
    pub pc: Pc,
}

impl Site {
    /// # Safety
    /// Only on the engine's thread, while the code that the site is part of is alive.
    pub unsafe fn function(self) -> Gc<Function> {
        // SAFETY: the code keeps alive every function that it was built from.
        unsafe { Gc::from_address(self.function) }
    }

    pub fn instr(self, function: &Function) -> &Instr {
        &function.code().instrs[self.pc as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(in crate::jit) enum Reason {
    /// An operand's type, or an array's kind, was not the one expected.
    Type,
    /// A struct's shape, or a callee, was not the one expected.
    Target,
    /// A value was outside what the inline code handles: an index, a divisor, a shift count.
    Range,
    Overflow,
    /// The instruction had never run.
    Unreached,
    /// These three are about the type of one value, which the exit itself adds to the feedback.
    Argument(u32),
    Register(Reg),
    Result,

    /// The rest are not failed guesses. An error is to be raised where the state stands.
    Error,
    Poll,
    /// Control has left the part of the function that was compiled.
    Finished,
}

impl Reason {
    pub fn is_failure(self) -> bool {
        !matches!(self, Reason::Error | Reason::Poll | Reason::Finished)
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::jit) struct Exit {
    pub state: StateId,
    pub reason: Reason,
    /// The instruction whose feedback the guess came from.
    pub site: Site,
    /// A digest of that feedback, to tell later whether the interpreter has learnt from the failure.
    pub knowledge: u64,
    /// The guard may be made earlier, where it might fail though the instruction would not have.
    pub movable: bool,
    pub moved: bool,
    /// It is in one of several cases of its instruction, and so holds only if the others have failed.
    pub is_in_case: bool,
}

impl Exit {
    /// The exit for this guard, made earlier, at `state`.
    pub fn moved_to(self, state: StateId) -> Exit {
        Exit { state, moved: true, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) struct StateId(pub u32);

/// The interpreter's frames at some instruction.
///
/// Many exits share a state: that at the first guard since the last side effect. The interpreter then
/// repeats a few pure instructions, and records the feedback that the next compilation needs.
#[derive(Clone, Default)]
pub(in crate::jit) struct State {
    /// Outermost first. All but the last stand at a call.
    pub frames: Vec<Site>,
    /// The live registers: the position of the frame, the register, and its value.
    pub registers: Vec<(usize, Reg, NodeId)>,
    pub removed: Vec<Removed>,
}

/// An object that is not allocated unless an exit needs it.
#[derive(Clone)]
pub(in crate::jit) struct Removed {
    /// The `New`, `NewArray` or `Prefix`, which is in no block any more. Values in the state may name it.
    pub allocation: NodeId,
    /// Its inputs, as later stores have left them.
    pub contents: Vec<NodeId>,
}

impl State {
    pub fn values(&self) -> impl Iterator<Item = NodeId> + '_ {
        let contents = self.removed.iter().flat_map(|removed| &removed.contents);
        self.registers.iter().map(|(.., value)| value).chain(contents).copied()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let contents = self.removed.iter_mut().flat_map(|removed| &mut removed.contents);
        self.registers.iter_mut().map(|(.., value)| value).chain(contents)
    }

    /// Where in `removed` the value is, if it is a removed object.
    pub fn position_of(&self, value: NodeId) -> Option<usize> {
        self.removed.iter().position(|removed| removed.allocation == value)
    }

    /// The values that machine code must have at hand.
    pub fn real_values(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.values().filter(|&value| self.position_of(value).is_none())
    }
}
