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
mod sites;

use std::cell::Cell;
use std::mem::{MaybeUninit, offset_of};
use std::rc::Rc;
use std::slice;

pub(crate) use kind::{ArrayKind, ArrayKinds};
pub(crate) use mixed::Recoding;
pub(crate) use sites::{ArraySite, Sites};

use super::storage::Storage;
use super::{Complex, heap_object};
use crate::heap::{Gc, Header, Heap, Kind, STRIDE, Space, Tracer};
use crate::{Complex64, Error, Result, Scalar, Tags, Value};

#[repr(C)]
pub struct Array {
    /// Its variant is the kind. Its count is for [`mixed`].
    header: Header,
    len: Cell<u32>,
    capacity: Cell<u32>,
    items: Cell<*mut u8>,
    /// Of a mixed array, the address of its marks. They follow the room for its items, or have a
    /// [`Storage`] to themselves. Of an array of complex numbers, that of the [`Space`] in which an item is
    /// boxed when it is read. Of any other, its [`ArraySite`].
    marks_or_site: Cell<u64>,
}

heap_object!(Array);

/// An array's items as they are stored, for built-ins that have a faster way for unboxed ones.
pub enum Items<'a> {
    Ints(&'a [i64]),
    Floats(&'a [f64]),
    Bools(&'a [bool]),
    Complexes(&'a [Complex64]),
    Values(&'a [Value]),
    /// Ints and floats, all as floats. There may be none of either.
    Mixed {
        floats: &'a [f64],
        is_int: &'a [bool],
    },
}

/// As [`Items`], to be changed in place.
pub enum ItemsMut<'a> {
    Ints(&'a mut [i64]),
    Floats(&'a mut [f64]),
    Bools(&'a mut [bool]),
    Complexes(&'a mut [Complex64]),
    Values(&'a mut [Value]),
    /// An int's float must be whole, within [`Array::MIXED_INT_BITS`], and not -0.0.
    Mixed {
        floats: &'a mut [f64],
        is_int: &'a mut [bool],
    },
}

impl Array {
    /// No array is longer, which also tells the optimiser that an index plus a little cannot overflow.
    pub const MAX_LEN: usize = u32::MAX as usize;
    /// The room that an array made with no items has in its own cell.
    pub(crate) const EMPTY_BYTES: usize = 32;

    pub(crate) const LEN: i32 = offset_of!(Array, len) as i32;
    pub(crate) const CAPACITY: i32 = offset_of!(Array, capacity) as i32;
    pub(crate) const ITEMS: i32 = offset_of!(Array, items) as i32;
    pub(crate) const MARKS_OR_SITE: i32 = offset_of!(Array, marks_or_site) as i32;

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
        let array = Array::detached(kind, len, capacity, heap.sites.current);
        let array = heap.alloc_with(array, kind.bytes_for(capacity))?;
        array.attach(heap, array.tail());
        Ok(array)
    }

    /// An array that is not in the heap, and has no storage yet.
    #[inline(always)]
    fn detached(kind: ArrayKind, len: usize, capacity: usize, site: ArraySite) -> Array {
        Array {
            header: Header::new(Kind::Array, kind as u8, 0),
            len: Cell::new(len as u32),
            capacity: Cell::new(capacity as u32),
            items: Cell::new(std::ptr::null_mut()),
            marks_or_site: Cell::new(site.0),
        }
    }

    /// `storage` must have the [room](ArrayKind::bytes_for) for its capacity.
    #[inline(always)]
    fn attach(&self, heap: &Heap, storage: *mut u8) {
        self.items.set(storage);
        match self.kind() {
            ArrayKind::Mixed => self.marks_or_site.set(self.at(self.capacity()) as u64),
            ArrayKind::Complexes => self.marks_or_site.set(Rc::as_ptr(&heap.space) as u64),
            _ => {}
        }
    }

    /// The kind for a new array of `len` such `items`: the best one, unless the site has learnt otherwise.
    #[inline]
    fn kind_at_site(heap: &mut Heap, items: &[Value], len: usize) -> ArrayKind {
        /// A site never unlearns. A wrong guess would cost a longer array more than mixing it later does.
        const LONGEST_GUESSED: usize = 256;

        let best = ArrayKind::for_items(items.iter().copied());
        let may_mix = matches!(best, ArrayKind::Ints | ArrayKind::Floats) && len <= LONGEST_GUESSED;
        match may_mix && heap.sites.makes_mixed() && items.iter().copied().all(mixed::fits) {
            true => ArrayKind::Mixed,
            false => best,
        }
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
        let kind = Array::kind_at_site(heap, items, items.len());
        let array = Array::unfilled(heap, kind, items.len(), items.len())?;
        for (i, &item) in items.iter().enumerate() {
            // SAFETY: there is room, and the kind admits every item.
            unsafe { array.init(i, item) };
        }
        Ok(array)
    }

    /// `len` times the same value.
    pub fn repeat(heap: &mut Heap, item: Value, len: usize) -> Result<Gc<Array>> {
        let kind = Array::kind_at_site(heap, &[item], len);
        let array = Array::unfilled(heap, kind, len, len)?;
        // SAFETY: the kind admits the item.
        unsafe { array.init_all(heap, item) }.inspect_err(|_| array.len.set(0))?;
        Ok(array)
    }

    pub fn from_floats(heap: &mut Heap, items: &[f64]) -> Result<Gc<Array>> {
        // SAFETY: floats are how this kind stores its items.
        unsafe { Array::from_raw(heap, ArrayKind::Floats, [items.as_ptr().cast()], items.len()) }
    }

    pub fn from_ints(heap: &mut Heap, items: &[i64]) -> Result<Gc<Array>> {
        // SAFETY: ints are how this kind stores its items.
        unsafe { Array::from_raw(heap, ArrayKind::Ints, [items.as_ptr().cast()], items.len()) }
    }

    /// # Safety
    /// There must be a source for each of the [planes](Self::planes) of `kind`, with `len` items.
    #[inline]
    pub(super) unsafe fn from_raw(
        heap: &mut Heap,
        kind: ArrayKind,
        sources: impl IntoIterator<Item = *const u8>,
        len: usize,
    ) -> Result<Gc<Array>> {
        let array = Array::unfilled(heap, kind, len, len)?;
        for ((to, size), from) in array.planes().zip(sources) {
            // SAFETY: the new array has room, and by this function's contract the items are valid.
            unsafe { heap.copy(from, to, len * size) }.inspect_err(|_| array.len.set(0))?;
        }
        Ok(array)
    }

    /// A copy of the items in `range`, which must be within the array.
    #[inline]
    pub fn slice(&self, heap: &mut Heap, range: std::ops::Range<usize>) -> Result<Gc<Array>> {
        assert!(range.start <= range.end && range.end <= self.len());
        let sources =
            self.planes().map(|(first, size)| first.wrapping_add(range.start * size).cast_const());
        // SAFETY: the range is within the items.
        unsafe { Array::from_raw(heap, self.kind(), sources, range.len()) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len.get() as usize
    }

    #[inline]
    fn capacity(&self) -> usize {
        self.capacity.get() as usize
    }

    fn site(&self) -> ArraySite {
        match self.kind() {
            ArrayKind::Mixed | ArrayKind::Complexes => ArraySite::UNKNOWN,
            _ => ArraySite(self.marks_or_site.get()),
        }
    }

    /// The address and the width of the items, and then those of any marks.
    #[inline]
    fn planes(&self) -> impl Iterator<Item = (*mut u8, usize)> + use<> {
        let marks = (self.kind() == ArrayKind::Mixed).then(|| (self.marks().cast(), 1));
        [(self.items.get(), self.kind().item_size())].into_iter().chain(marks)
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
    pub(super) fn first_item(&self) -> *mut u8 {
        self.items.get()
    }

    /// A complex item is boxed for this, so a loop of them needs its safepoints or its polls.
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
            } else if kind == ArrayKind::Complexes {
                let space = &*(self.marks_or_site.get() as *const Space);
                Complex::boxed(space, items.cast::<Complex64>().add(index).read()).into()
            } else {
                let (float, is_int) =
                    (items.cast::<f64>().add(index).read(), self.marks().add(index).read());
                if is_int { Value::int(float as i64) } else { Value::float(float) }
            }
        })
    }

    /// The item, if it is a number or a bool. This boxes nothing.
    pub(crate) fn scalar(&self, index: usize) -> Option<Scalar> {
        if self.kind() != ArrayKind::Complexes || index >= self.len() {
            return Scalar::of(self.get(index)?);
        }
        // SAFETY: the index is below the length, and the kind says how the item is stored.
        Some(Scalar::Complex(unsafe { self.items.get().cast::<Complex64>().add(index).read() }))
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
                ArrayKind::Complexes => Items::Complexes(slice::from_raw_parts(items.cast(), len)),
                ArrayKind::Values => Items::Values(slice::from_raw_parts(items.cast(), len)),
                ArrayKind::Mixed => Items::Mixed {
                    floats: slice::from_raw_parts(items.cast(), len),
                    is_int: slice::from_raw_parts(self.marks(), len),
                },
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
                ArrayKind::Complexes => {
                    ItemsMut::Complexes(slice::from_raw_parts_mut(items.cast(), len))
                }
                ArrayKind::Values => ItemsMut::Values(slice::from_raw_parts_mut(items.cast(), len)),
                ArrayKind::Mixed => ItemsMut::Mixed {
                    floats: slice::from_raw_parts_mut(items.cast(), len),
                    is_int: slice::from_raw_parts_mut(self.marks(), len),
                },
            }
        }
    }

    pub fn all_are(&self, tags: Tags) -> bool {
        if (self.kind(), tags) == (ArrayKind::Mixed, Tags::FLOAT) {
            // SAFETY: a mixed array has a mark for each item.
            return mixed::first_int(unsafe { slice::from_raw_parts(self.marks(), self.len()) })
                .is_none();
        }
        self.kind().item_tags().is_within(tags) || self.iter().all(|item| item.is(tags))
    }

    /// Stores `value` if that needs no change of kind and the index is in range.
    #[inline]
    pub(crate) fn try_set(&self, heap: &mut Heap, index: usize, value: Value) -> bool {
        if index >= self.len() || !self.kind().admits(value) {
            return false;
        }
        // SAFETY: the index is in range, and the kind admits the value.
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
        // SAFETY: the index is in range, and the kind admits the value.
        unsafe { self.init(index, value) };
        heap.wrote(self, value);
        Ok(())
    }

    #[inline]
    pub fn push(&self, heap: &mut Heap, value: Value) -> Result<()> {
        let len = self.len();
        if len == 0 || len == self.capacity() || !self.kind().admits(value) {
            self.make_room(heap, value)?;
        }
        // SAFETY: there is room, and the kind admits the value.
        unsafe { self.init(len, value) };
        self.len.set(len as u32 + 1);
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
            self.shift(index..len, index + 1);
            self.init(index, value);
        }
        self.len.set(len as u32 + 1);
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
        if index + 1 < self.len() {
            // SAFETY: both ranges are within the items.
            unsafe { self.shift(index + 1..self.len(), index) };
        }
        self.len.update(|len| len - 1);
        Some(item)
    }

    /// # Safety
    /// The items must be within the capacity, both where they are and where they go.
    unsafe fn shift(&self, items: std::ops::Range<usize>, to: usize) {
        for (first, size) in self.planes() {
            // SAFETY: by this function's contract.
            unsafe {
                first.add(to * size).copy_from(first.add(items.start * size), items.len() * size)
            };
        }
    }

    /// Appends the items that `other`, which may be this array, has now.
    pub fn extend(&self, heap: &mut Heap, other: &Array) -> Result<()> {
        let (len, more) = (self.len(), other.len());
        if self.is_empty() && more > 0 {
            self.reserve_as(heap, other.kind())?;
        }
        if self.kind() != other.kind() {
            let mut items = other.iter().take(more);
            return items
                .try_for_each(|item| heap.check_stop().and_then(|()| self.push(heap, item)));
        }
        if len + more > self.capacity() {
            self.grow(heap, len + more)?;
        }
        for ((to, size), (from, _)) in self.planes().zip(other.planes()) {
            // SAFETY: there is room, the kinds agree, and the new items lie past all existing ones.
            unsafe { heap.copy(from, to.add(len * size), more * size) }?;
        }
        self.len.set((len + more) as u32);
        heap.touched(self);
        Ok(())
    }

    /// Makes every item `value`, or only the first ones if the script must stop.
    pub fn fill(&self, heap: &mut Heap, value: Value) -> Result<()> {
        // Floats that are cleared with an int are likely to be floats again.
        let stays_mixed = ArrayKinds::OF_FLOATS.contains(self.kind())
            && value.is(Tags::INT)
            && mixed::fits(value)
            && self.mix(heap)?;
        let kind = if stays_mixed { ArrayKind::Mixed } else { ArrayKind::for_tag(value.tag()) };
        // An array that is given up half way must not be half of each kind.
        let is_short = self.len() <= STRIDE && kind.item_size() <= self.kind().item_size();
        self.header.count.set(0);
        heap.touched(self);
        if kind == self.kind() || (kind, self.kind()) == (ArrayKind::Floats, ArrayKind::Mixed) {
            // SAFETY: the kind admits the value.
            unsafe { self.init_all(heap, value) }?;
            self.set_kind(heap, kind);
        } else if is_short {
            self.set_kind(heap, kind);
            // SAFETY: so does the new kind, whose items are no wider.
            unsafe { self.init_all(heap, value) }?;
        } else {
            // SAFETY: the kind admits the value.
            self.relocate(heap, kind, self.len(), |heap, new| unsafe {
                new.init_all(heap, value)
            })?;
        }
        Ok(())
    }

    /// If the script must stop, the middle is left as it was.
    pub fn reverse(&self, heap: &mut Heap) -> Result<()> {
        fn swap<T>(items: &mut [T], part: std::ops::Range<usize>) {
            let (front, back) = items.split_at_mut(items.len() / 2);
            let mirrored = back.iter_mut().rev().skip(part.start);
            front[part].iter_mut().zip(mirrored).for_each(|(a, b)| std::mem::swap(a, b));
        }
        let len = self.len();
        heap.in_strides(len / 2, |part| {
            for (first, size) in self.planes() {
                // SAFETY: the items are that wide, and no other slice can borrow the heap.
                unsafe {
                    match size {
                        1 => swap(slice::from_raw_parts_mut(first, len), part.clone()),
                        8 => {
                            swap::<u64>(slice::from_raw_parts_mut(first.cast(), len), part.clone())
                        }
                        _ => swap::<MaybeUninit<Value>>(
                            slice::from_raw_parts_mut(first.cast(), len),
                            part.clone(),
                        ),
                    }
                }
            }
        })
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
            } else if kind == ArrayKind::Complexes {
                items.cast::<Complex64>().add(index).write(value.to_complex().unwrap_or_default());
            } else {
                items.cast::<f64>().add(index).write(value.to_float().unwrap_or_default());
                self.marks().add(index).write(value.is(Tags::INT));
            }
        }
    }

    /// Writes every item, or only the first ones if the script must stop.
    ///
    /// # Safety
    /// The kind must admit `value`.
    #[inline]
    unsafe fn init_all(&self, heap: &Heap, value: Value) -> Result<()> {
        let (items, kind) = (self.items.get(), self.kind());
        // SAFETY: by this function's contract.
        heap.in_strides(self.len(), |part| unsafe {
            match kind {
                ArrayKind::Bools => {
                    items.add(part.start).write_bytes(value.bits() as u8, part.len())
                }
                ArrayKind::Values | ArrayKind::Complexes => part.for_each(|i| self.init(i, value)),
                ArrayKind::Mixed => {
                    let (float, is_int) =
                        (value.to_float().unwrap_or_default(), value.is(Tags::INT));
                    self.marks().add(part.start).write_bytes(is_int.into(), part.len());
                    part.for_each(|i| items.cast::<f64>().add(i).write(float));
                }
                _ => part.for_each(|i| items.cast::<u64>().add(i).write(value.bits())),
            }
        })
    }

    #[inline]
    pub(super) fn trace(&self, tracer: &mut Tracer) {
        let items = self.items.get();
        if items != Gc::of(self).tail() {
            // SAFETY: items that do not follow the array itself are in a `Storage`.
            tracer.object(unsafe { Storage::holding(items) });
        }
        if self.kind() == ArrayKind::Mixed && self.marks().cast() != self.at(self.capacity()) {
            // SAFETY: so are marks that do not follow the items.
            tracer.object(unsafe { Storage::holding(self.marks().cast()) });
        }
        if self.kind() == ArrayKind::Values {
            // SAFETY: the kind says that the items are values.
            let items = unsafe { slice::from_raw_parts(items.cast::<Value>(), self.len()) };
            tracer
                .in_strides(items.len(), |tracer, part| tracer.values(items[part].iter().copied()));
        }
    }
}
