//! A collection: when to have one, marking, and sweeping.
//!
//! Marking a large heap takes longer than Ctrl-C may wait, so it can be abandoned. Nothing is freed then,
//! the blocks with unfinished marks are not allocated from, and the next collection is a full one.

use std::ops::Range;

use super::blocks::Blocks;
use super::{Gc, Header, Heap, STRIDE, limit_message};
use crate::{Stop, Stopper, Value, object};

/// What freed memory is filled with under stress. As a pointer, a tag or a kind, it is invalid.
pub(super) const POISON: u8 = 0xdb;

/// Each abandoned collection leaves objects of its colour, and the colours must not come round to those.
const MOST_ABANDONED: u8 = 200;
/// How many objects are traced before the next look for a request to stop.
const BETWEEN_POLLS: usize = 256;

/// While little survives, new objects take turns in so little memory that it stays in the cache.
const SMALLEST_NURSERY: usize = 1 << 20;
/// When much survives, objects get at least this long to die.
const USUAL_NURSERY: usize = 4 << 20;
const SMALLEST_OLD_SPACE: usize = 8 << 20;

/// Decides when to collect, so that the cost per allocated byte stays bounded.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) limit: Option<usize>,
    pub(super) allocated: u64,
    pub(super) collections: u64,
    young: usize,
    /// Large objects that have been through a collection and are still young.
    spared: usize,
    old: usize,
    /// How much of `old` a full collection would have to look at. Unboxed numbers are not part of it.
    old_to_trace: usize,
    /// The size of the roots at the last collection.
    scanned: usize,
    /// A collection is due when `young` passes this.
    nursery: usize,
    /// It is a full one when `old` has passed this.
    old_space: usize,
}

impl Budget {
    pub(super) fn new(limit: Option<usize>) -> Budget {
        let (nursery, old_space) = (SMALLEST_NURSERY, SMALLEST_OLD_SPACE);
        Budget {
            limit,
            allocated: 0,
            collections: 0,
            young: 0,
            spared: 0,
            old: 0,
            old_to_trace: 0,
            scanned: 0,
            nursery,
            old_space,
        }
    }

    pub(super) fn in_use(&self) -> usize {
        self.young.saturating_add(self.spared + self.old)
    }

    /// The limit, if `bytes` alone are more than it, or if they and all in use are more than twice it.
    #[inline]
    pub(super) fn passed_twice_with(&self, bytes: usize) -> Option<usize> {
        self.limit.filter(|&limit| bytes > limit || self.in_use().saturating_add(bytes) / 2 > limit)
    }

    /// Counts `bytes`, and says whether a collection is due.
    pub(super) fn spend(&mut self, bytes: usize) -> bool {
        self.allocated += bytes as u64;
        self.young += bytes;
        self.young > self.nursery || self.is_over_limit()
    }

    #[inline]
    pub(super) fn is_over_limit(&self) -> bool {
        self.limit.is_some_and(|limit| self.in_use() > limit)
    }

    /// Whether a full collection would cost little beside the large objects that have gathered since the last
    /// one. Each result of a loop over huge arrays survives once. If it then waited for old space to fill, the
    /// results would take turns in more memory than the cache holds.
    fn is_mostly_large(&self, recent_large: usize) -> bool {
        recent_large > USUAL_NURSERY.max(64 * (self.old_to_trace + self.scanned))
    }

    /// `traced` is the part of `survived` that was looked at. `scanned` is the size of the roots, which every collection must look at again.
    fn settle(&mut self, full: bool, survived: usize, traced: usize, scanned: usize) {
        self.old_to_trace = if full { traced } else { self.old_to_trace + traced };
        self.scanned = scanned;
        self.collections += 1;
        self.young = 0;
        self.old = if full { survived } else { self.old + survived };
        if full {
            self.old_space = SMALLEST_OLD_SPACE.max(2 * self.old);
        }
        let largest = USUAL_NURSERY.max(self.old_space / 4);
        self.nursery = (32 * traced).min(largest).max(SMALLEST_NURSERY).max(2 * scanned);
    }
}

/// Marks objects, and queues them to have their own pointers traced.
pub struct Tracer {
    colour: u8,
    queue: Vec<Gc<Header>>,
    /// The size of the small objects marked so far, and of what they own.
    marked_bytes: usize,
    /// How many values have been looked at.
    visited: usize,
    /// Whose request makes the tracer give up, if it may.
    stopper: Option<Stopper>,
    has_given_up: bool,
    /// It gave up because the system refused memory for the queue.
    is_starved: bool,
}

impl Tracer {
    #[inline]
    pub fn value(&mut self, value: Value) {
        if let Some(object) = value.as_object() {
            self.object(object);
        }
    }

    #[inline]
    pub fn values(&mut self, values: impl ExactSizeIterator<Item = Value>) {
        self.visited += values.len();
        values.for_each(|value| self.value(value));
    }

    /// For an object of any size: has `trace` look at the positions below `len`, unless it is time to give up.
    #[inline]
    pub(crate) fn in_strides(&mut self, len: usize, trace: impl Fn(&mut Tracer, Range<usize>)) {
        for start in (0..len).step_by(STRIDE) {
            if start > 0 && self.gives_up() {
                return;
            }
            trace(self, start..len.min(start + STRIDE));
        }
    }

    fn gives_up(&mut self) -> bool {
        self.has_given_up |= self.stopper.as_ref().is_some_and(Stopper::is_stopping);
        self.has_given_up
    }

    /// Traces up to `most` queued objects, and says whether any are left.
    fn advance(&mut self, most: usize) -> bool {
        for _ in 0..most {
            let Some(object) = self.queue.pop() else { break };
            object::trace(object, self);
            if self.has_given_up {
                break;
            }
        }
        !self.queue.is_empty()
    }

    #[inline]
    pub fn object<T>(&mut self, object: Gc<T>) {
        let header = object.erase();
        if header.has_colour(self.colour) {
            return;
        }
        header.set_colour(self.colour);
        header.set_watched(true);
        if !header.is_large() {
            self.marked_bytes += Blocks::mark(header.address());
        }
        if self.queue.len() < self.queue.capacity() || self.grow_queue() {
            self.queue.push(header);
        }
    }

    /// Says whether the tracer goes on.
    #[cold]
    fn grow_queue(&mut self) -> bool {
        self.is_starved =
            self.is_starved || (self.stopper.is_some() && self.queue.try_reserve(1).is_err());
        self.has_given_up |= self.is_starved;
        !self.is_starved
    }

    /// Counts memory outside the heap that the object being traced owns.
    pub fn owns(&mut self, bytes: usize) {
        self.marked_bytes += bytes;
    }
}

impl Heap {
    /// Makes a collection due if it would cost little beside an object of this size, which is about to be
    /// made. That object can then take the place of a dead one, instead of adding to the peak.
    pub(crate) fn expect(&mut self, bytes: usize) {
        if self.space.budget.get().is_mostly_large(bytes) {
            self.large.recent_huge_bytes += bytes;
            self.space.wants_collection.set(true);
        }
    }

    /// Frees what neither `stacks` nor `roots` reach. Any word in `stacks` that points into an object
    /// keeps it alive. Gives the reason to stop the script, if what is left is too much.
    pub(crate) fn collect(
        &mut self,
        stacks: &[&[u64]],
        roots: impl FnOnce(&mut Tracer),
    ) -> Option<Stop> {
        let (space, mut budget) = (self.space.clone(), self.space.budget.get());
        let full = budget.old > budget.old_space
            || budget.is_mostly_large(self.large.recent_huge_bytes)
            || budget.is_over_limit()
            || self.abandoned > 0
            || space.is_exhausted()
            || (space.stressed && budget.collections % 4 == 3);
        budget.allocated -= space.blocks(|blocks| blocks.unused_bytes()) as u64;
        space.blocks(|blocks| blocks.close_holes());

        // The old marks tell objects from garbage, so this comes before they are cleared.
        let words = stacks.iter().copied().flatten();
        let mut pinned: Vec<_> = words.filter_map(|&word| self.find(word)).collect();
        // The latest result of array arithmetic is always on a stack, and mostly dead a moment later. If nothing else
        // reaches it, it stays young, so that the next result but one gets its memory, which is still in the cache.
        let is_spared = |it: &mut Gc<Header>| {
            it.is_large() && it.has_colour(0) && object::holds_only_numbers(*it)
        };
        let mut spared = Vec::from_iter(pinned.extract_if(.., is_spared));
        spared.sort_unstable_by_key(|object| object.address());
        if full {
            self.colour = self.colour.wrapping_add(1).max(1);
            space.blocks(|blocks| blocks.unmark_all());
            self.remembered.clear();
            self.old_owners = 0;
        }

        let mut tracer = Tracer {
            colour: self.colour,
            queue: Vec::new(),
            marked_bytes: 0,
            visited: 0,
            stopper: (self.abandoned < MOST_ABANDONED).then(|| self.stopper.clone()),
            has_given_up: false,
            is_starved: false,
        };
        for object in self.remembered.drain(..) {
            object.set_watched(true);
            object::trace(object, &mut tracer);
        }
        let stack_bytes: usize = stacks.iter().map(|stack| size_of_val(*stack)).sum();
        let scanned = stack_bytes + (tracer.visited + self.roots.len()) * size_of::<Value>();
        pinned.into_iter().for_each(|object| tracer.object(object));
        spared.iter().for_each(|&object| object::trace(object, &mut tracer));
        self.characters.iter().for_each(|&character| tracer.object(character));
        self.roots.retain(|root| root.upgrade().inspect(|root| tracer.value(root.get())).is_some());
        roots(&mut tracer);
        if space.stressed && budget.collections % 11 >= 9 {
            tracer.advance(budget.collections as usize % 300);
            tracer.has_given_up = true;
        }
        while !tracer.has_given_up && tracer.advance(BETWEEN_POLLS) && !tracer.gives_up() {}
        if tracer.has_given_up {
            space.blocks(|blocks| blocks.set_aside());
            budget.collections += 1;
            space.budget.set(budget);
            self.abandoned += 1;
            return tracer.is_starved.then(|| Stop::Memory("out of memory".into()));
        }

        self.abandoned = 0;
        if full || std::mem::take(&mut self.has_young_literals) {
            self.literals.retain(|_, text| text.erase().has_colour(tracer.colour));
        }
        self.release_dead_owners();
        space.blocks(|blocks| blocks.sweep(space.stressed));
        let [promoted, still_young] = self.large.sweep(self.colour, &spared, full, space.stressed);
        let survived = tracer.marked_bytes + promoted;
        budget.spared = still_young;
        let traced = tracer.marked_bytes + tracer.visited * size_of::<Value>();
        budget.settle(full, survived, traced, scanned);
        space.budget.set(budget);
        space.wants_collection.set(space.stressed);
        match budget.limit {
            Some(limit) if budget.is_over_limit() => Some(Stop::Memory(limit_message(limit))),
            _ => space.is_exhausted().then(|| Stop::Memory("out of memory".into())),
        }
    }

    fn find(&self, word: u64) -> Option<Gc<Header>> {
        // Most words of a stack are tags and small ints.
        if word < 1 << 16 {
            return None;
        }
        let address = self.space.blocks(|it| it.find(word)).or_else(|| self.large.find(word))?;
        // SAFETY: both spaces answer only with the start of an object.
        Some(unsafe { Gc::from_address(address) })
    }

    fn release_dead_owners(&mut self) {
        let colour = self.colour;
        for dead in self.owners.extract_if(self.old_owners.., |owner| !owner.has_colour(colour)) {
            // SAFETY: nothing reaches the object, and it has just left the list.
            unsafe { object::release(dead) };
        }
        self.old_owners = self.owners.len();
    }
}
