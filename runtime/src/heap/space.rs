//! The part of the heap that can be allocated from without `&mut Heap`.
//!
//! Any code may read an array's item as a value, and most of it has no heap at hand. A complex item must be
//! boxed then. So an array of those points here, and the state that this changes is in cells.

use std::cell::{Cell, UnsafeCell};

use super::blocks::{Blocks, SizeClass};
use super::collect::Budget;
use super::{Gc, Object, limit_message};
use crate::{Result, Stop, Stopper, Value};

pub(crate) struct Space {
    /// Borrowed only within the heap's own methods, none of which reads an array's items.
    blocks: UnsafeCell<Blocks>,
    pub(super) budget: Cell<Budget>,
    pub(super) wants_collection: Cell<bool>,
    pub(super) stopper: Stopper,
    /// Collect at every safepoint, and poison what is freed.
    pub(super) stressed: bool,
}

impl Space {
    pub(super) fn new(limit: Option<usize>, stressed: bool, stopper: Stopper) -> Result<Space> {
        let (blocks, budget) = (UnsafeCell::new(Blocks::new()?), Cell::new(Budget::new(limit)));
        Ok(Space { blocks, budget, wants_collection: Cell::new(stressed), stopper, stressed })
    }

    /// `work` must not come back to this space.
    #[inline(always)]
    pub(super) fn blocks<T>(&self, work: impl FnOnce(&mut Blocks) -> T) -> T {
        // SAFETY: the space stays on one thread, and no method of `Blocks` knows of it.
        work(unsafe { &mut *self.blocks.get() })
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.blocks(|blocks| blocks.is_exhausted())
    }

    /// The address of an unused cell.
    #[inline]
    pub(super) fn take(&self, class: SizeClass) -> u64 {
        loop {
            if let Some(cell) = self.blocks(|blocks| blocks.take(class)) {
                return cell;
            }
            self.refill(class);
        }
    }

    /// Gives `class` a hole with room for at least one object.
    #[cold]
    pub(crate) fn refill(&self, class: SizeClass) {
        self.note_allocated(self.blocks(|blocks| blocks.refill(class, self.stressed)));
    }

    pub(super) fn note_allocated(&self, bytes: usize) {
        let mut budget = self.budget.get();
        let is_due = budget.spend(bytes) || self.is_exhausted();
        self.budget.set(budget);
        self.wants_collection.update(|was_due| was_due || is_due);
    }

    /// Makes a small object that is followed by `slots`, for a caller that cannot fail. If there is no room
    /// for more, the script is told to stop.
    pub(crate) fn alloc_unasked<T: Object, const N: usize>(
        &self,
        object: T,
        slots: [Value; N],
    ) -> Gc<T> {
        let class = const { SizeClass::of(size_of::<T>() + N * size_of::<Value>()).unwrap() };
        let cell = self.take(class);
        if self.wants_collection.get() {
            match self.budget.get().passed_twice_with(0) {
                Some(limit) => self.stopper.stop(Stop::Memory(limit_message(limit))),
                None if self.is_exhausted() => {
                    self.stopper.stop(Stop::Memory("out of memory".into()))
                }
                None => {}
            }
        }
        // SAFETY: the cell is unused, aligned, and of a class that fits the object and its slots.
        unsafe {
            (cell as *mut T).write(object);
            let object = Gc::<T>::from_address(cell);
            object.tail::<[Value; N]>().write(slots);
            object
        }
    }
}
