//! The garbage-collected heap: tracing, non-moving and generational.
//!
//! Small objects are bump-allocated into the holes of same-size [`blocks`]; [`large`] ones come from
//! the system allocator. Nothing moves, so a pointer is an identity, machine code can hold constants,
//! and stacks can be scanned conservatively.
//!
//! Generations come from *sticky marks*: an object that survives stays marked, and a minor
//! collection traces only from the roots and from old objects that were written to. Hence the one
//! rule for the rest of the runtime: after storing a pointer in an object, call [`Heap::wrote`].
//!
//! Allocating never collects. It only raises a flag, which the tiers act on at their safepoints.

mod blocks;
mod collect;
mod handle;
mod large;
pub(crate) mod native_stack;
mod space;
mod strides;

use std::cell::Cell;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

pub(crate) use blocks::{Hole, SizeClass};
pub use collect::Tracer;
pub use handle::Gc;
pub(crate) use handle::{Header, Kind, Object};

pub(crate) use space::Space;
pub use strides::STRIDE;

use crate::object::{Sites, Str};
use crate::{Error, ErrorKind, Result, Stop, Stopper, Value, address_space};
use large::LargeObjects;

pub struct Heap {
    pub(crate) space: Rc<Space>,
    large: LargeObjects,
    /// The colour of marked objects. A full collection takes the next, which unmarks them all at once.
    colour: u8,
    /// How many collections in a row have been given up.
    abandoned: u8,
    /// Old objects that may point to young ones.
    remembered: Vec<Gc<Header>>,
    /// Objects that own memory outside the heap. The first `old_owners` have survived a collection.
    owners: Vec<Gc<Header>>,
    old_owners: usize,
    roots: Vec<Weak<Cell<Value>>>,
    /// The one-character ASCII strings, so that indexing a string allocates nothing.
    characters: Vec<Gc<Str>>,
    /// The strings that are literals in some source, for as long as anything else keeps them alive.
    literals: FxHashMap<Box<str>, Gc<Str>>,
    has_young_literals: bool,
    pub(crate) sites: Sites,
    stopper: Stopper,
}

/// Keeps a value alive for as long as it, or a clone of it, exists.
#[derive(Clone)]
pub struct Root(Rc<Cell<Value>>);

impl Root {
    #[inline]
    pub fn get(&self) -> Value {
        self.0.get()
    }
}

impl Heap {
    pub(crate) fn new(limit: Option<usize>, stressed: bool, stopper: Stopper) -> Result<Heap> {
        let mut heap = Heap {
            space: Rc::new(Space::new(limit, stressed, stopper.clone())?),
            large: LargeObjects::default(),
            colour: 1,
            abandoned: 0,
            remembered: Vec::new(),
            owners: Vec::new(),
            old_owners: 0,
            roots: Vec::new(),
            characters: Vec::new(),
            literals: FxHashMap::default(),
            has_young_literals: false,
            sites: Sites::default(),
            stopper,
        };
        heap.characters = Str::ascii_characters(&mut heap)?;
        Ok(heap)
    }

    /// Where the [`Hole`] of each size class is, for machine code to allocate from.
    pub(crate) fn holes(&self) -> u64 {
        self.space.blocks(|blocks| blocks.address_of_holes())
    }

    pub fn root(&mut self, value: Value) -> Root {
        // A host may make any number of them between two collections.
        if self.roots.len() == self.roots.capacity() {
            self.roots.retain(|root| root.strong_count() > 0);
            self.roots.reserve(self.roots.len());
        }
        let root = Rc::new(Cell::new(value));
        self.roots.push(Rc::downgrade(&root));
        Root(root)
    }

    /// The string for a literal. Short ones with the same text are one object, in any file and language,
    /// so that a map finds such a key by its address.
    pub fn literal(&mut self, text: &str) -> Result<Gc<Str>> {
        const LONGEST_SHARED: usize = 64;

        if let Some(&known) = self.literals.get(text) {
            return Ok(known);
        }
        let string = Str::new(self, text)?;
        if text.len() <= LONGEST_SHARED {
            self.literals.insert(text.into(), string);
            self.has_young_literals = true;
        }
        Ok(string)
    }

    /// Counts memory that a built-in uses for a while. Fails if the limits cannot allow it.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.check_room(bytes)?;
        if address_space::is_short_after(bytes) {
            return Err(Error::out_of_memory());
        }
        self.space.note_allocated(bytes);
        Ok(())
    }

    /// Counts memory that a new object already owns, and that is therefore too late to refuse. If it is too
    /// much, the script stops at its next safepoint.
    pub(crate) fn adopt(&mut self, bytes: usize) {
        self.space.note_allocated(bytes);
        if address_space::is_short_after(bytes) && address_space::is_nearly_gone() {
            self.stopper.stop(Stop::Memory("out of memory".into()));
        }
    }

    /// The bytes allocated since the engine was made.
    pub fn allocated_bytes(&self) -> u64 {
        self.space.budget.get().allocated - self.space.blocks(|it| it.unused_bytes()) as u64
    }

    pub(crate) fn collections(&self) -> u64 {
        self.space.budget.get().collections
    }

    #[inline]
    pub(crate) fn wants_collection(&self) -> bool {
        self.space.wants_collection.get()
    }

    #[inline]
    pub(crate) fn is_over_limit(&self) -> bool {
        self.space.budget.get().is_over_limit()
    }

    pub(crate) fn characters(&self) -> &[Gc<Str>] {
        &self.characters
    }

    pub(crate) fn owners(&self) -> &[Gc<Header>] {
        &self.owners
    }

    /// Puts `object` in the heap, followed by `extra` bytes for the caller to initialise before the
    /// next safepoint.
    #[inline]
    pub(crate) fn alloc_with<T: Object>(&mut self, object: T, extra: usize) -> Result<Gc<T>> {
        let size = size_of::<T>().saturating_add(extra);
        // With one place where it is written, the object need not be put together on the stack first.
        let class = SizeClass::of(size);
        let cell = match class {
            Some(class) => self.space.take(class),
            None => self.take_large(size)?,
        };
        // SAFETY: the cell is unused, aligned, and at least as large as `T`.
        let object = unsafe { self.place(cell, object) };
        if class.is_none() {
            object.header().set_large();
        }
        Ok(object)
    }

    #[inline]
    pub(crate) fn alloc<T: Object>(&mut self, object: T) -> Gc<T> {
        self.alloc_in(const { SizeClass::of(size_of::<T>()).unwrap() }, object)
    }

    #[inline]
    fn alloc_in<T: Object>(&mut self, class: SizeClass, object: T) -> Gc<T> {
        let cell = self.space.take(class);
        // SAFETY: the cell is unused, aligned, and of a class that fits `T`.
        unsafe { self.place(cell, object) }
    }

    #[inline(never)]
    fn take_large(&mut self, size: usize) -> Result<u64> {
        self.check_room(size)?;
        let cell = self.large.take(size).ok_or_else(Error::out_of_memory)?;
        self.space.note_allocated(size);
        Ok(cell)
    }

    /// # Safety
    /// `cell` must be the address of unused heap memory that fits `T`.
    #[inline]
    unsafe fn place<T: Object>(&mut self, cell: u64, object: T) -> Gc<T> {
        // SAFETY: by this function's contract.
        let object = unsafe {
            (cell as *mut T).write(object);
            Gc::<T>::from_address(cell)
        };
        if std::mem::needs_drop::<T>() {
            self.owners.push(object.erase());
        }
        object
    }

    /// Refuses memory that no collection could make room for. Garbage is not known between
    /// safepoints, so there the heap may grow to twice its limit.
    pub fn check_room(&self, bytes: usize) -> Result<()> {
        if self.space.is_exhausted() {
            return Err(Error::out_of_memory());
        }
        let passed = self.space.budget.get().passed_twice_with(bytes);
        passed.map_or(Ok(()), |limit| Err(Error::of_kind(ErrorKind::Memory, limit_message(limit))))
    }

    /// The write barrier: `value` was stored in `object`.
    #[inline]
    pub(crate) fn wrote<T: Object>(&mut self, object: &T, value: Value) {
        if value.is(crate::Tags::HEAP) {
            self.touched(object);
        }
    }

    /// The write barrier: pointers were stored in `object`.
    #[inline]
    pub(crate) fn touched<T: Object>(&mut self, object: &T) {
        if object.header().is_watched() {
            self.remember(Gc::of(object).erase());
        }
    }

    #[cold]
    pub(crate) fn remember(&mut self, object: Gc<Header>) {
        object.set_watched(false);
        self.remembered.push(object);
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for owner in self.owners.drain(..) {
            // SAFETY: each owner is listed once, and nothing uses the heap after this.
            unsafe { crate::object::release(owner) };
        }
    }
}

fn limit_message(limit: usize) -> String {
    let units = [(30, "G"), (20, "M"), (10, "K")];
    let size = match units.iter().find(|(shift, _)| limit.trailing_zeros() >= *shift) {
        Some((shift, unit)) => format!("{}{unit}", limit >> shift),
        None => format!("{limit} B"),
    };
    format!("memory limit of {size} exceeded")
}
