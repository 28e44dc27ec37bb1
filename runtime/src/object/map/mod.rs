//! Maps that keep insertion order.
//!
//! Entries lie in an array in the order they came, and each bucket heads a chain through them.
//! Removal leaves a gap, which the next rebuild closes. The table is ours, not a crate's, because
//! machine code walks the chains itself and because the collector must own the memory.

mod cursor;
mod key;

use std::cell::Cell;
use std::mem::offset_of;

pub use cursor::MapCursor;
pub use key::Key;

use super::storage::Storage;
use super::{Str, heap_object};
use crate::heap::{Gc, Header, Heap, Kind, Tracer};
use crate::{Error, Result, Tag, Value, View, ops};

#[repr(C)]
pub struct Map {
    header: Header,
    len: Cell<usize>,
    /// Entries, gaps included.
    used: Cell<u32>,
    /// The position of the first entry that is not a gap, or `used`.
    first: Cell<u32>,
    /// The number of buckets less one.
    mask: Cell<u32>,
    /// Counts additions and removals of keys, for loops to notice them.
    changes: Cell<i64>,
    /// Each holds one more than the index of an entry, or zero.
    buckets: Cell<*mut u32>,
    /// Null until there is an entry. The buckets follow the entries, in one `Storage`.
    entries: Cell<*mut Entry>,
}

heap_object!(Map);

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Entry {
    value_tag: Tag,
    /// The key's tag, [`WHOLE_FLOAT`] or [`MINUS_ZERO`]; zero in a gap.
    key_form: u16,
    /// As in a bucket.
    next: u32,
    value_bits: u64,
    key_bits: u64,
}

/// A float key that equals an int is stored as that int, so that a lookup of an int is a test of one
/// bit and one word. These forms remember how to give the key back.
const WHOLE_FLOAT: u16 = Tag::Int as u16 | Tag::Float as u16;
const MINUS_ZERO: u16 = WHOLE_FLOAT | Tag::Nil as u16;

/// A bucket is small beside an entry, and each step along a chain is a likely cache miss.
const BUCKETS_PER_ENTRY: u32 = 2;

/// The one bucket of a map that has no storage yet. It is never written.
static NO_BUCKETS: u32 = 0;

// Machine code reads and writes an entry's value as it does any other.
const _: () = assert!(offset_of!(Entry, value_tag) as i32 == Value::TAG);
const _: () = assert!(offset_of!(Entry, value_bits) as i32 == Value::BITS);

impl Entry {
    pub(crate) const KEY_FORM: i32 = offset_of!(Entry, key_form) as i32;
    pub(crate) const KEY_BITS: i32 = offset_of!(Entry, key_bits) as i32;
    pub(crate) const NEXT: i32 = offset_of!(Entry, next) as i32;

    #[inline]
    fn stored_form(key: Value) -> (u16, u64) {
        match key.as_float().and_then(ops::exact_int) {
            Some(0) if key.bits() != 0 => (MINUS_ZERO, 0),
            Some(int) => (WHOLE_FLOAT, int as u64),
            None => (key.tag() as u16, key.bits()),
        }
    }

    /// `None` in a gap.
    #[inline]
    fn key(&self) -> Option<Value> {
        match self.key_form {
            WHOLE_FLOAT => Some(Value::float(self.key_bits as i64 as f64)),
            MINUS_ZERO => Some(Value::float(-0.0)),
            form => {
                // SAFETY: the two parts are those of a value, which the map keeps alive.
                Tag::from_bits(form).map(|tag| unsafe { Value::from_parts(tag, self.key_bits) })
            }
        }
    }

    #[inline]
    fn value(&self) -> Value {
        // SAFETY: the two parts are those of a value, which the map keeps alive.
        unsafe { Value::from_parts(self.value_tag, self.value_bits) }
    }
}

impl Map {
    pub(crate) const LEN: i32 = offset_of!(Map, len) as i32;
    pub(crate) const CHANGES: i32 = offset_of!(Map, changes) as i32;
    pub(crate) const FIRST: i32 = offset_of!(Map, first) as i32;
    pub(crate) const MASK: i32 = offset_of!(Map, mask) as i32;
    pub(crate) const BUCKETS: i32 = offset_of!(Map, buckets) as i32;
    pub(crate) const ENTRIES: i32 = offset_of!(Map, entries) as i32;

    pub fn new(heap: &mut Heap) -> Gc<Map> {
        heap.alloc(Map::without_storage())
    }

    #[inline]
    fn without_storage() -> Map {
        Map {
            header: Header::new(Kind::Map, 0, 0),
            len: Cell::new(0),
            used: Cell::new(0),
            first: Cell::new(0),
            mask: Cell::new(0),
            changes: Cell::new(0),
            buckets: Cell::new((&raw const NO_BUCKETS).cast_mut()),
            entries: Cell::new(std::ptr::null_mut()),
        }
    }

    pub fn len(&self) -> usize {
        self.len.get()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Value> {
        // SAFETY: `find` gives entries of this map.
        self.find(key).map(|entry| unsafe { (*entry).value() })
    }

    #[inline]
    pub fn insert(&self, heap: &mut Heap, key: Key, value: Value) -> Result<()> {
        match self.find(key) {
            // SAFETY: `find` gives entries of this map.
            Some(entry) => unsafe {
                ((*entry).value_tag, (*entry).value_bits) = (value.tag(), value.bits())
            },
            None => self.add(heap, key, value)?,
        }
        heap.wrote(self, value);
        Ok(())
    }

    /// Adds a key that the map does not have.
    pub(crate) fn add(&self, heap: &mut Heap, key: Key, value: Value) -> Result<()> {
        if self.used.get() == self.capacity() {
            self.rebuild(heap, self, self.len() + self.len() / 2 + 1)?;
        }
        let (key_form, key_bits) = Entry::stored_form(key.value);
        let entry =
            Entry { value_tag: value.tag(), key_form, next: 0, value_bits: value.bits(), key_bits };
        self.append(entry, key.hash);
        self.len.update(|len| len + 1);
        self.changes.update(|changes| changes + 1);
        heap.wrote(self, key.value);
        heap.wrote(self, value);
        Ok(())
    }

    pub fn remove(&self, _exclusive: &mut Heap, key: Key) -> Option<Value> {
        let entry = self.find(key)?;
        // SAFETY: the entry is in the chain of its key's bucket, so the walk reaches it.
        unsafe {
            let mut link = self.bucket(key.hash);
            while self.linked(*link) != entry {
                link = &raw mut (*self.linked(*link)).next;
            }
            *link = (*entry).next;
            (*entry).key_form = 0;
            let next_live = self.live_from(self.first.get() as usize).next();
            self.first.set(next_live.map_or(self.used.get(), |(position, ..)| position as u32));
            self.len.update(|len| len - 1);
            self.changes.update(|changes| changes + 1);
            Some((*entry).value())
        }
    }

    /// Keys and values in insertion order. Each step looks at the map afresh.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> + '_ {
        self.live_from(self.first.get() as usize).map(|(_, key, value)| (key, value))
    }

    /// The positions, keys and values of the entries from `start` on that are not gaps.
    fn live_from(&self, start: usize) -> impl Iterator<Item = (usize, Value, Value)> + '_ {
        let entries = (start..).map_while(|position| Some((position, self.entry(position)?)));
        entries.filter_map(|(position, entry)| Some((position, entry.key()?, entry.value())))
    }

    /// The first key and value from `position` on, and the position after them. The start is 0.
    pub fn entry_from(&self, position: usize) -> Option<(usize, Value, Value)> {
        self.live_from(position).next().map(|(index, key, value)| (index + 1, key, value))
    }

    pub fn copy(&self, heap: &mut Heap) -> Result<Gc<Map>> {
        let copy = Map::new(heap);
        copy.rebuild(heap, self, self.len())?;
        Ok(copy)
    }

    /// The room for entries.
    #[inline]
    fn capacity(&self) -> u32 {
        self.mask.get().div_ceil(BUCKETS_PER_ENTRY)
    }

    #[inline]
    fn entry(&self, index: usize) -> Option<Entry> {
        // SAFETY: the first `used` entries are initialised.
        (index < self.used.get() as usize).then(|| unsafe { self.entries.get().add(index).read() })
    }

    #[inline]
    fn bucket(&self, hash: u32) -> *mut u32 {
        self.buckets.get().wrapping_add((hash & self.mask.get()) as usize)
    }

    #[inline]
    fn linked(&self, link: u32) -> *mut Entry {
        self.entries.get().wrapping_add(link as usize - 1)
    }

    #[inline]
    pub(crate) fn find(&self, key: Key) -> Option<*mut Entry> {
        match key.value.view() {
            View::Str(text) => self.find_string(text),
            View::Tuple(tuple) => self.search(key.hash, |entry| {
                entry.key().and_then(Value::as_tuple).is_some_and(|it| key::are_equal(tuple, it))
            }),
            _ => {
                let (form, bits) = Entry::stored_form(key.value);
                let form = if form & Tag::Int as u16 != 0 { Tag::Int as u16 } else { form };
                let has_form = |other| other == form || other & form == Tag::Int as u16;
                self.search(key.hash, |entry| entry.key_bits == bits && has_form(entry.key_form))
            }
        }
    }

    #[inline(always)]
    pub(crate) fn find_string(&self, text: Gc<Str>) -> Option<*mut Entry> {
        self.search(text.hash(), |entry| {
            // SAFETY: the form says that the key is a string.
            let other = (entry.key_form == Tag::Str as u16)
                .then(|| unsafe { Gc::<Str>::from_address(entry.key_bits) });
            other.is_some_and(|other| other == text || other.has_same_text(&text))
        })
    }

    #[inline(always)]
    fn search(&self, hash: u32, is_wanted: impl Fn(&Entry) -> bool) -> Option<*mut Entry> {
        // SAFETY: the mask keeps the bucket in range, and links lead only to entries in use.
        unsafe {
            let mut link = *self.bucket(hash);
            while link != 0 {
                let entry = self.linked(link);
                if is_wanted(&*entry) {
                    return Some(entry);
                }
                link = (*entry).next;
            }
        }
        None
    }

    #[inline]
    fn append(&self, entry: Entry, hash: u32) {
        let (index, bucket) = (self.used.get(), self.bucket(hash));
        debug_assert!(index < self.capacity());
        // SAFETY: the callers have made room, so there is storage for both the entry and the bucket.
        unsafe {
            self.entries.get().add(index as usize).write(Entry { next: *bucket, ..entry });
            *bucket = index + 1;
        }
        self.used.set(index + 1);
    }

    /// Gives this map new storage with room for `room` entries, and in it those of `source`, without gaps.
    #[inline(never)]
    fn rebuild(&self, heap: &mut Heap, source: &Map, room: usize) -> Result<()> {
        let buckets = u32::try_from(room.max(4).next_power_of_two() * BUCKETS_PER_ENTRY as usize)
            .map_err(|_| Error::out_of_memory())?;
        let capacity = (buckets / BUCKETS_PER_ENTRY) as usize;
        let size = capacity * size_of::<Entry>() + buckets as usize * size_of::<u32>();
        let entries = Storage::alloc(heap, Gc::of(self).erase(), size)?.cast::<Entry>();
        // The map changes only at the end, since the script may have to stop before that.
        let new = Map::without_storage();
        new.entries.set(entries);
        new.buckets.set(entries.wrapping_add(capacity).cast());
        new.mask.set(buckets - 1);
        heap.in_strides(buckets as usize, |part| {
            // SAFETY: the storage has room for `capacity` entries and then the buckets.
            unsafe { new.buckets.get().add(part.start).write_bytes(0, part.len()) }
        })?;
        heap.in_strides(source.used.get() as usize, |part| {
            for entry in part.filter_map(|index| source.entry(index)) {
                // A tuple is hashed anew, and may have any number of parts.
                if entry.key_form == Tag::Tuple as u16 && heap.check_stop().is_err() {
                    return;
                } else if let Some(key) = entry.key().and_then(Key::new) {
                    new.append(entry, key.hash);
                }
            }
        })?;
        if (new.used.get() as usize) < source.len() {
            heap.check_stop()?;
        }
        self.entries.set(entries);
        self.buckets.set(new.buckets.get());
        self.mask.set(new.mask.get());
        self.used.set(new.used.get());
        self.len.set(source.len());
        self.first.set(0);
        heap.touched(self);
        Ok(())
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        if self.entries.get().is_null() {
            return;
        }
        // SAFETY: the entries start a `Storage`.
        tracer.object(unsafe { Storage::holding(self.entries.get().cast()) });
        let first = self.first.get() as usize;
        tracer.in_strides((self.used.get() as usize).saturating_sub(first), |tracer, part| {
            for entry in part.filter_map(|index| self.entry(first + index)) {
                // A gap takes time too, so it is counted as work.
                let pair = entry.key().map_or([Value::NIL; 2], |key| [key, entry.value()]);
                tracer.values(pair.into_iter());
            }
        });
    }
}
