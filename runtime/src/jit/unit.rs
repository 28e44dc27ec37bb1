//! What the JIT compiles, and the code that it keeps for each.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use super::compiler::MachineCode;
use crate::bytecode::{Compiled, Countdown, Tier};
use crate::{Function, Gc, Tracer, Value};

/// What is compiled in one piece: a whole function, or one of its loops.
///
/// A loop's code covers that loop alone, and goes back to the interpreter when the loop ends. So it has
/// one entry, its size does not depend on the function around it, and it is never compiled before the
/// code in it has feedback.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Unit {
    Function,
    Loop(u32),
}

impl Unit {
    pub(super) fn tier(self, function: &Function) -> &Tier {
        match self {
            Unit::Function => &function.tier,
            Unit::Loop(index) => &function.code().loops[index as usize].tier,
        }
    }

    pub(super) fn code(self, function: &Function) -> Option<Rc<Code>> {
        let code: Rc<dyn Any> = self.tier(function).code.borrow().clone()?;
        code.downcast().ok()
    }

    pub(super) fn has_good_code(self, function: &Function) -> bool {
        self.code(function).is_some_and(|code| !code.is_stale.get())
    }

    /// The passes' work grows with the square of the depth of loops, and every level is a unit of its own.
    /// So the outer levels of a deeper nest stay interpreted, where they cost next to nothing.
    pub(super) const DEEPEST_NEST: usize = 16;

    pub(super) fn is_too_deep(self, function: &Function) -> bool {
        let Unit::Loop(index) = self else { return false };
        let loops = &function.code().loops[..=index as usize];
        let (start, mut heads) = (loops[index as usize].head, Vec::new());
        loops.iter().rev().take_while(|it| it.back_edge >= start).any(|it| {
            heads.retain(|&head| head <= it.head);
            heads.push(it.head);
            heads.len() > Unit::DEEPEST_NEST
        })
    }

    pub(super) fn title(self, function: &Function) -> String {
        match self {
            Unit::Function => format!("fn {}", function.name()),
            Unit::Loop(index) => format!(
                "loop at {} in {}",
                function.code().loops[index as usize].head,
                function.name()
            ),
        }
    }

    pub(super) fn countdown(self, function: &Function) -> Countdown<'_> {
        match self {
            Unit::Function => function.countdown(),
            Unit::Loop(index) => {
                let chunk = function.code();
                chunk.instrs[chunk.loops[index as usize].back_edge as usize].feedback.countdown()
            }
        }
    }
}

pub(super) struct Code {
    pub machine: MachineCode,
    pub function: Gc<Function>,
    pub unit: Unit,
    /// The objects whose addresses are in the code.
    pub roots: Vec<Value>,
    /// A guard keeps failing, so it should be replaced.
    pub is_stale: Cell<bool>,
}

impl Compiled for Code {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.owns(self.machine.size());
        tracer.values(self.roots.iter().copied());
    }
}
