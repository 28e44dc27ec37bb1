//! What a function or a loop keeps for the JIT.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Reg;
use crate::{Tag, Tags, Tracer};

/// Machine code, of which the collector needs to know only this.
pub(crate) trait Compiled: Any {
    fn trace(&self, tracer: &mut Tracer);
}

#[derive(Default)]
pub(crate) struct Tier {
    /// Its countdown has been started. That is done at its first call or back-edge, so that making
    /// a function costs the JIT nothing.
    pub(crate) is_counting: Cell<bool>,
    pub(crate) code: RefCell<Option<Rc<dyn Compiled>>>,
    /// For a loop, the types that its registers have had on entry.
    entries: RefCell<FxHashMap<Reg, Tags>>,
}

impl Tier {
    /// Gives all that has been seen there. With no tag, the register is beyond guessing.
    pub(crate) fn saw_on_entry(&self, register: Reg, tag: Option<Tag>) -> Tags {
        let mut entries = self.entries.borrow_mut();
        let seen = entries.entry(register).or_default();
        *seen = *seen | tag.map_or(Tags::ANY, Tags::of);
        *seen
    }

    /// Goes back to how it was before the first call.
    pub(crate) fn reset(&self) {
        self.is_counting.take();
        self.code.take();
        self.entries.take();
    }

    pub(crate) fn trace(&self, tracer: &mut Tracer) {
        self.code.borrow().iter().for_each(|code| code.trace(tracer));
    }
}
