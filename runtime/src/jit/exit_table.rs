//! What a piece of machine code's exits mean: for each, the frames to rebuild and where their values are.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::ssa::{Exit, Site, StateId};
use crate::bytecode::Reg;
use crate::heap::Kind;
use crate::{Tag, Tags};

/// An exit's word is its number, and above this the tag of the value that failed a type test.
pub(super) const CULPRIT_SHIFT: u32 = 32;

#[derive(Default)]
pub(super) struct ExitTable {
    /// The address of the code.
    pub start: u64,
    pub exits: Vec<ExitPoint>,
    pub layouts: FxHashMap<StateId, Layout>,
    /// An exit writes its values here, and they are read before anything else runs.
    pub buffer: Box<[Cell<u64>]>,
}

pub(super) struct ExitPoint {
    pub exit: Exit,
    pub taken: Cell<u32>,
    /// For profiles: where to report it, the types that it tests for, and a register with the value tested.
    pub shown_at: Site,
    pub expected: Tags,
    pub holder: Option<(Site, Reg)>,
}

pub(super) struct Layout {
    pub frames: Vec<Site>,
    pub registers: Vec<(usize, Reg, Saved)>,
    pub removed: Vec<(Made, Vec<Saved>)>,
}

/// Where a value is to be found.
#[derive(Clone, Copy)]
pub(super) enum Saved {
    Constant(Tag, u64),
    /// The payload is at this position. If the tag is not given here, it follows.
    InBuffer(Option<Tag>, usize),
    /// The object at this position in the layout's `removed`.
    Removed(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Made {
    /// Its contents are its link and then its slots.
    Record(Kind),
    Array,
    /// Its contents are a float and a mark for each item.
    MixedArray,
    /// Its contents are an array, and how many of its items to copy.
    Prefix,
}

impl ExitTable {
    /// Gives the exit's number.
    pub fn add(&mut self, point: ExitPoint) -> u64 {
        self.exits.push(point);
        self.exits.len() as u64 - 1
    }

    /// Makes the buffer, and gives its address.
    pub fn reserve(&mut self, words: usize) -> u64 {
        self.buffer = vec![Cell::new(0); words].into();
        self.buffer.as_ptr() as u64
    }
}
