//! Growable arrays.
//!
//! An array keeps its items unboxed while they are all of one kind, and changes its [`ArrayKind`]
//! when a store needs it to. Scripts cannot tell. The first items lie in the array's own cell; once
//! it outgrows that, they move to a [`Storage`].
//!
//! Every change takes `&mut Heap`, and every slice of items borrows the heap, so that the compiler
//! sees to it that no slice outlives a change.

mod kind;
pub(crate) mod mixed;
mod reshape;

use std::cell::Cell;
use std::mem::offset_of;
use std::slice;

pub(crate) use kind::{ArrayKind, ArrayKinds};
pub use mixed::MixedItem;

use super::heap_object;
use super::storage::Storage;
use crate::heap::{Gc, Header, Heap, Kind, STRIDE, Tracer};
use crate::{Error, Result, Tags, Value};

#[repr(C)]
pub struct Array {
    /// Its variant is the kind. Its count is the number of ints in a mixed array, else zero.
    header: Header,
    len: Cell<usize>,
    capacity: Cell<usize>,
    items: Cell<*mut u8>,
}

heap_object!(Array);

/// An array's items as they are stored, for built-ins that have a faster way for unboxed ones.
pub enum Items<'a> {
    Ints(&'a [i64]),
    Floats(&'a [f64]),
    Bools(&'a [bool]),
    Values(&'a [Value]),
    /// Ints, and perhaps floats.
    Mixed(&'a [MixedItem]),
}

/// As [`Items`], to be changed in place.
pub enum ItemsMut<'a> {
    Ints(&'a mut [i64]),
    Floats(&'a mut [f64]),
    Bools(&'a mut [bool]),
    Values(&'a mut [Value]),
    Mixed,
}

impl Array {
    /// No array is longer, which also tells the optimiser that an index plus a little cannot overflow.
    pub const MAX_LEN: usize = u32::MAX as usize;
    /// The room that an array made with no items has in its own cell.
    pub(crate) const EMPTY_BYTES: usize = 32;

    pub(crate) const LEN: i32 = offset_of!(Array, len) as i32;
    pub(crate) const CAPACITY: i32 = offset_of!(Array, capacity) as i32;
    pub(crate) const ITEMS: i32 = offset_of!(Array, items) as i32;

    /// An array of `len` items that the caller must write before the next safepoint.
    #[inline(always)]
    pub(super) fn unfilled(
        heap: &mut Heap,
        kind: ArrayKind,
        len: usize,
        capacity: usize,
    ) -> Result<Gc<Array>> {
        if capacity > Array::MAX_LEN {
            heap.check_room(capacity)?;
            return Err(Error::out_of_memory());
        }
        let array = Array {
            header: Header::new(Kind::Array, kind as u8, 0),
            len: Cell::new(len),
            capacity: Cell::new(capacity),
            items: Cell::new(std::ptr::null_mut()),
        };
        let array = heap.alloc_with(array, capacity * kind.item_size())?;
        array.items.set(array.tail());
        Ok(array)
    }

    /// An empty array. It takes the kind of the first item that it is given.
    pub fn empty(heap: &mut Heap) -> Result<Gc<Array>> {
        Array::unfilled(heap, ArrayKind::Values, 0, Array::EMPTY_BYTES / size_of::<Value>())
    }

    /// An empty array with room for `capacity` items of the same type as `like`.
    pub fn with_capacity(heap: &mut Heap, like: Value, capacity: usize) -> Result<Gc<Array>> {
        Array::unfilled(heap, ArrayKind::for_tag(like.tag()), 0, capacity)
    }

    /// An empty array that may be given `count` items, though room is not taken for very many.
    pub fn with_room(heap: &mut Heap, count: usize) -> Result<Gc<Array>> {
        Array::unfilled(heap, ArrayKind::Ints, 0, count.min(1 << 24))
    }

    pub fn new(heap: &mut Heap, items: &[Value]) -> Result<Gc<Array>> {
        if items.is_empty() {
            return Array::empty(heap);
        }
        let kind = ArrayKind::for_items(items.iter().copied());
        let array = Array::unfilled(heap, kind, items.len(), items.len())?;
        for (i, &item) in items.iter().enumerate() {
            // SAFETY: there is room, and the kind admits every item.
            unsafe { array.init(i, item) };
        }
        Ok(array)
    }

    /// `len` times the same value.
    pub fn repeat(heap: &mut Heap, item: Value, len: usize) -> Result<Gc<Array>> {
        let array = Array::unfilled(heap, ArrayKind::for_tag(item.tag()), len, len)?;
        // SAFETY: there is room, and the kind is the one for the item.
        unsafe { fill_items(heap, array.items.get(), len, item) }
            .inspect_err(|_| array.len.set(0))?;
        Ok(array)
    }

    pub fn from_floats(heap: &mut Heap, items: &[f64]) -> Result<Gc<Array>> {
        // SAFETY: floats are how this kind stores its items.
        unsafe { Array::from_raw(heap, ArrayKind::Floats, items.as_ptr().cast(), items.len()) }
    }

    pub fn from_ints(heap: &mut Heap, items: &[i64]) -> Result<Gc<Array>> {
        // SAFETY: ints are how this kind stores its items.
        unsafe { Array::from_raw(heap, ArrayKind::Ints, items.as_ptr().cast(), items.len()) }
    }

    /// # Safety
    /// `items` must point to `len` items stored as `kind` stores them.
    #[inline]
    unsafe fn from_raw(
        heap: &mut Heap,
        kind: ArrayKind,
        items: *const u8,
        len: usize,
    ) -> Result<Gc<Array>> {
        let array = Array::unfilled(heap, kind, len, len)?;
        // SAFETY: the new array has room, and by this function's contract the items are valid.
        unsafe { heap.copy(items, array.items.get(), len * kind.item_size()) }
            .and_then(|()| array.recount(heap))
            .inspect_err(|_| array.len.set(0))?;
        Ok(array)
    }

    /// A copy of the items in `range`, which must be within the array.
    #[inline]
    pub fn slice(&self, heap: &mut Heap, range: std::ops::Range<usize>) -> Result<Gc<Array>> {
        assert!(range.start <= range.end && range.end <= self.len());
        // SAFETY: the range is within the items.
        unsafe { Array::from_raw(heap, self.kind(), self.at(range.start), range.len()) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len.get()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub(crate) fn kind(&self) -> ArrayKind {
        // SAFETY: only kinds are ever stored in an array's variant.
        unsafe { std::mem::transmute(self.header.variant.get()) }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        if index >= self.len() {
            return None;
        }
        let items = self.items.get();
        // SAFETY: the index is below the length, and the kind says how the item is stored.
        Some(unsafe {
            // Not a `match`: two well-predicted branches beat a jump table here.
            let kind = self.kind();
            if kind as u8 <= ArrayKind::Floats as u8 {
                let tag = if kind == ArrayKind::Ints { crate::Tag::Int } else { crate::Tag::Float };
                Value::from_parts(tag, items.cast::<u64>().add(index).read())
            } else if kind == ArrayKind::Values {
                items.cast::<Value>().add(index).read()
            } else if kind == ArrayKind::Bools {
                Value::bool(items.add(index).read() != 0)
            } else {
                mixed::decode(items.cast::<u64>().add(index).read())
            }
        })
    }

    /// The items in order. The array may change meanwhile: each step looks at it afresh.
    pub fn iter(&self) -> impl Iterator<Item = Value> + Clone + '_ {
        (0..).map_while(|index| self.get(index))
    }

    #[inline]
    pub fn items<'a>(&'a self, _unchanging: &'a Heap) -> Items<'a> {
        let (items, len) = (self.items.get(), self.len());
        // SAFETY: the kind says how the items are stored, and nothing changes them without `&mut Heap`.
        unsafe {
            match self.kind() {
                ArrayKind::Ints => Items::Ints(slice::from_raw_parts(items.cast(), len)),
                ArrayKind::Floats => Items::Floats(slice::from_raw_parts(items.cast(), len)),
                ArrayKind::Bools => Items::Bools(slice::from_raw_parts(items.cast(), len)),
                ArrayKind::Values => Items::Values(slice::from_raw_parts(items.cast(), len)),
                ArrayKind::Mixed => Items::Mixed(slice::from_raw_parts(items.cast(), len)),
            }
        }
    }

    pub fn items_mut<'a>(&'a self, heap: &'a mut Heap) -> ItemsMut<'a> {
        let (items, len) = (self.items.get(), self.len());
        heap.touched(self);
        // SAFETY: the kind says how the items are stored, and no other slice can borrow the heap.
        unsafe {
            match self.kind() {
                ArrayKind::Ints => ItemsMut::Ints(slice::from_raw_parts_mut(items.cast(), len)),
                ArrayKind::Floats => ItemsMut::Floats(slice::from_raw_parts_mut(items.cast(), len)),
                ArrayKind::Bools => ItemsMut::Bools(slice::from_raw_parts_mut(items.cast(), len)),
                ArrayKind::Values => ItemsMut::Values(slice::from_raw_parts_mut(items.cast(), len)),
                ArrayKind::Mixed => ItemsMut::Mixed,
            }
        }
    }

    pub fn all_are(&self, tags: Tags) -> bool {
        let has_only_ints = self.header.count.get() as usize == self.len();
        let held = if has_only_ints { Tags::INT } else { self.kind().item_tags() };
        held.is_within(tags) || self.iter().all(|item| item.is(tags))
    }

    /// Stores `value` if that needs no change of kind and the index is in range.
    #[inline]
    pub(crate) fn try_set(&self, heap: &mut Heap, index: usize, value: Value) -> bool {
        let kind = self.kind();
        if index >= self.len() || kind == ArrayKind::Mixed || !kind.admits(value) {
            return false;
        }
        // SAFETY: the index is in range, the kind admits the value, and it keeps no count.
        unsafe { self.init(index, value) };
        heap.wrote(self, value);
        true
    }

    /// `index` must be below the length.
    #[inline]
    pub fn set(&self, heap: &mut Heap, index: usize, value: Value) -> Result<()> {
        assert!(index < self.len());
        if !self.kind().admits(value) {
            self.widen(heap, value)?;
        }
        self.uncount(index);
        // SAFETY: the index is in range, and the kind admits the value.
        unsafe { self.init(index, value) };
        self.narrow();
        heap.wrote(self, value);
        Ok(())
    }

    #[inline]
    pub fn push(&self, heap: &mut Heap, value: Value) -> Result<()> {
        let len = self.len();
        if len == 0 || len == self.capacity.get() || !self.kind().admits(value) {
            self.make_room(heap, value)?;
        }
        // SAFETY: there is room, and the kind admits the value.
        unsafe { self.init(len, value) };
        self.len.set(len + 1);
        heap.wrote(self, value);
        Ok(())
    }

    /// `index` must be at most the length.
    pub fn insert(&self, heap: &mut Heap, index: usize, value: Value) -> Result<()> {
        let len = self.len();
        assert!(index <= len);
        self.make_room(heap, value)?;
        // SAFETY: there is room for one more item, and the kind admits the value.
        unsafe {
            self.at(index + 1).copy_from(self.at(index), (len - index) * self.kind().item_size());
            self.init(index, value);
        }
        self.len.set(len + 1);
        heap.wrote(self, value);
        Ok(())
    }

    #[inline]
    pub fn pop(&self, heap: &mut Heap) -> Option<Value> {
        self.remove(heap, self.len().checked_sub(1)?)
    }

    #[inline]
    pub fn remove(&self, _exclusive: &mut Heap, index: usize) -> Option<Value> {
        let item = self.get(index)?;
        self.uncount(index);
        let after = self.len() - index - 1;
        if after > 0 {
            // SAFETY: both ranges are within the items.
            unsafe {
                self.at(index).copy_from(self.at(index + 1), after * self.kind().item_size())
            };
        }
        self.len.set(index + after);
        self.narrow();
        Some(item)
    }

    /// Appends the items that `other`, which may be this array, has now.
    pub fn extend(&self, heap: &mut Heap, other: &Array) -> Result<()> {
        let (len, more) = (self.len(), other.len());
        if self.is_empty() && more > 0 && other.kind() != ArrayKind::Mixed {
            self.reserve_as(heap, other.kind())?;
        }
        if self.kind() != other.kind() {
            let mut items = other.iter().take(more);
            return items
                .try_for_each(|item| heap.check_stop().and_then(|()| self.push(heap, item)));
        }
        if len + more > self.capacity.get() {
            self.grow(heap, len + more)?;
        }
        // SAFETY: there is room, the kinds agree, and the new items lie past all existing ones.
        unsafe { heap.copy(other.at(0), self.at(len), more * self.kind().item_size()) }?;
        self.len.set(len + more);
        self.header.count.set(self.header.count.get() + other.header.count.get());
        heap.touched(self);
        Ok(())
    }

    /// Makes every item `value`, or only the first ones if the script must stop.
    pub fn fill(&self, heap: &mut Heap, value: Value) -> Result<()> {
        let (kind, len) = (ArrayKind::for_tag(value.tag()), self.len());
        // An array that is given up half way must not be half of each kind.
        let stays =
            kind == self.kind() || (len <= STRIDE && kind.item_size() <= self.kind().item_size());
        let items = match stays {
            true => self.items.get(),
            false => Storage::alloc(heap, Gc::of(self).erase(), len * kind.item_size())?,
        };
        heap.touched(self);
        // SAFETY: there is room for that many items of the value's kind.
        unsafe { fill_items(heap, items, len, value) }?;
        if !stays {
            self.items.set(items);
            self.capacity.set(len);
        }
        self.header.variant.set(kind as u8);
        self.header.count.set(0);
        Ok(())
    }

    /// If the script must stop, the middle is left as it was.
    pub fn reverse(&self, heap: &mut Heap) -> Result<()> {
        fn reverse<T>(heap: &Heap, items: &mut [T]) -> Result<()> {
            let (front, back) = items.split_at_mut(items.len() / 2);
            heap.in_strides(front.len(), |part| {
                let mirrored = back.iter_mut().rev().skip(part.start);
                front[part].iter_mut().zip(mirrored).for_each(|(a, b)| std::mem::swap(a, b));
            })
        }
        let (items, len) = (self.items.get(), self.len());
        // SAFETY: the kind says how wide the items are, and no other slice can borrow the heap.
        unsafe {
            match self.kind() {
                ArrayKind::Bools => reverse(heap, slice::from_raw_parts_mut(items, len)),
                ArrayKind::Values => {
                    reverse::<Value>(heap, slice::from_raw_parts_mut(items.cast(), len))
                }
                _ => reverse::<u64>(heap, slice::from_raw_parts_mut(items.cast(), len)),
            }
        }
    }

    #[inline]
    fn at(&self, index: usize) -> *mut u8 {
        self.items.get().wrapping_add(index * self.kind().item_size())
    }

    /// Writes an item, whatever was there before.
    ///
    /// # Safety
    /// `index` must be below the capacity, and the kind must admit `value`.
    #[inline]
    unsafe fn init(&self, index: usize, value: Value) {
        let (items, kind) = (self.items.get(), self.kind());
        // SAFETY: by this function's contract.
        unsafe {
            if kind as u8 <= ArrayKind::Floats as u8 {
                items.cast::<u64>().add(index).write(value.bits());
            } else if kind == ArrayKind::Values {
                items.cast::<Value>().add(index).write(value);
            } else if kind == ArrayKind::Bools {
                items.add(index).write(value.bits() as u8);
            } else {
                let item = mixed::encode(value).unwrap_unchecked();
                items.cast::<u64>().add(index).write(item);
                self.header.count.update(|ints| ints.wrapping_add(mixed::holds_int(item).into()));
            }
        }
    }

    #[inline]
    pub(super) fn trace(&self, tracer: &mut Tracer) {
        let items = self.items.get();
        if items != Gc::of(self).tail() {
            // SAFETY: items that do not follow the array itself are in a `Storage`.
            tracer.object(unsafe { Storage::holding(items) });
        }
        if self.kind() == ArrayKind::Values {
            // SAFETY: the kind says that the items are values.
            let items = unsafe { slice::from_raw_parts(items.cast::<Value>(), self.len()) };
            tracer
                .in_strides(items.len(), |tracer, part| tracer.values(items[part].iter().copied()));
        }
    }
}

/// # Safety
/// `items` must have room for `len` items of the kind for the tag of `value`.
#[inline]
unsafe fn fill_items(heap: &Heap, items: *mut u8, len: usize, value: Value) -> Result<()> {
    // SAFETY: by this function's contract.
    heap.in_strides(len, |part| unsafe {
        match ArrayKind::for_tag(value.tag()) {
            ArrayKind::Bools => items.add(part.start).write_bytes(value.bits() as u8, part.len()),
            ArrayKind::Values => part.for_each(|i| items.cast::<Value>().add(i).write(value)),
            _ => part.for_each(|i| items.cast::<u64>().add(i).write(value.bits())),
        }
    })
}
