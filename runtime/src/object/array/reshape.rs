//! Changing how an array is stored: its room, and its kind.

use super::{Array, ArrayKind, Items, ItemsMut, mixed};
use crate::heap::{Gc, Heap};
use crate::object::storage::Storage;
use crate::{Error, Result, Tags, Value};

impl Array {
    /// Takes the item at `index`, which is about to go, out of a mixed array's count of ints.
    #[inline]
    pub(super) fn uncount(&self, index: usize) {
        if self.kind() == ArrayKind::Mixed && self.get(index).is_some_and(|item| item.is(Tags::INT))
        {
            self.header.count.update(|ints| ints.wrapping_sub(1));
        }
    }

    /// For a new array, whose count is still zero.
    #[inline]
    pub(super) fn recount(&self, heap: &Heap) -> Result<()> {
        if let Items::Mixed(items) = self.items(heap) {
            heap.in_strides(items.len(), |part| {
                let ints: u32 = items[part].iter().map(|item| u32::from(item.is_int())).sum();
                self.header.count.update(|count| count + ints);
            })?;
            self.narrow();
        }
        Ok(())
    }

    /// A mixed array with no ints left is an array of floats.
    #[inline]
    pub(super) fn narrow(&self) {
        if self.kind() == ArrayKind::Mixed && self.header.count.get() == 0 {
            self.header.variant.set(ArrayKind::Floats as u8);
        }
    }

    /// Sees to it that `value` can be stored as one more item.
    #[inline(never)]
    pub(super) fn make_room(&self, heap: &mut Heap, value: Value) -> Result<()> {
        if !self.is_empty() && !self.kind().admits(value) {
            self.widen(heap, value)?;
        }
        self.reserve_as(heap, ArrayKind::for_tag(value.tag()))
    }

    /// Makes room for one more item. An empty array takes `kind`, which must not be the mixed one.
    pub(crate) fn reserve_as(&self, heap: &mut Heap, kind: ArrayKind) -> Result<()> {
        if self.is_empty() {
            let capacity = self.capacity.get() * self.kind().item_size() / kind.item_size();
            self.capacity.set(capacity.min(Array::MAX_LEN));
            self.header.variant.set(kind as u8);
        }
        if self.len() == self.capacity.get() { self.grow(heap, self.len() + 1) } else { Ok(()) }
    }

    pub(super) fn grow(&self, heap: &mut Heap, needed: usize) -> Result<()> {
        if needed > Array::MAX_LEN {
            return Err(Error::out_of_memory());
        }
        let capacity = needed.max(2 * self.capacity.get()).clamp(8, Array::MAX_LEN);
        let size = self.kind().item_size();
        self.move_to(heap, capacity * size, self.len() * size)?;
        self.capacity.set(capacity);
        Ok(())
    }

    /// Gives the array `size` bytes of new storage, of which the first `kept` are copied.
    fn move_to(&self, heap: &mut Heap, size: usize, kept: usize) -> Result<()> {
        let items = Storage::alloc(heap, Gc::of(self).erase(), size)?;
        // SAFETY: the storage is fresh, and no caller keeps more than there is or than fits.
        unsafe { heap.copy(self.items.get(), items, kept) }?;
        self.items.set(items);
        heap.touched(self);
        Ok(())
    }

    /// Gives each place the item that was at its `source`. If this fails, the array is as it was.
    pub fn permute(&self, heap: &mut Heap, source: impl Fn(usize) -> usize) -> Result<()> {
        let (len, size) = (self.len(), self.kind().item_size());
        let items = Storage::alloc(heap, Gc::of(self).erase(), len * size)?;
        heap.in_strides(len, |part| {
            for place in part {
                let source = source(place);
                assert!(source < len);
                // SAFETY: both are below the length, for which the new storage has room.
                unsafe {
                    match size {
                        1 => items.add(place).write(self.at(source).read()),
                        8 => items
                            .cast::<u64>()
                            .add(place)
                            .write(self.at(source).cast::<u64>().read()),
                        _ => items
                            .cast::<Value>()
                            .add(place)
                            .write(self.at(source).cast::<Value>().read()),
                    }
                }
            }
        })?;
        self.items.set(items);
        self.capacity.set(len);
        heap.touched(self);
        Ok(())
    }

    /// Makes an array of ints a mixed one, if they are small enough. Says whether it is one now.
    pub(crate) fn mix(&self, heap: &mut Heap) -> bool {
        if let ItemsMut::Ints(ints) = self.items_mut(heap)
            && mixed::encode_all(ints)
        {
            self.header.variant.set(ArrayKind::Mixed as u8);
            self.header.count.set(self.len() as u32);
            self.narrow();
        }
        self.kind() == ArrayKind::Mixed
    }

    /// Changes to a kind that holds both the present items and `value`.
    #[inline(never)]
    pub(super) fn widen(&self, heap: &mut Heap, value: Value) -> Result<()> {
        let fits = mixed::encode(value).is_some();
        match self.kind() {
            ArrayKind::Floats if fits => self.header.variant.set(ArrayKind::Mixed as u8),
            ArrayKind::Ints if fits && self.mix(heap) => {}
            _ => {
                let items =
                    Storage::alloc(heap, Gc::of(self).erase(), self.len() * size_of::<Value>())?;
                heap.in_strides(self.len(), |part| {
                    for (i, item) in part.filter_map(|i| Some((i, self.get(i)?))) {
                        // SAFETY: the storage has room for `len` values.
                        unsafe { items.cast::<Value>().add(i).write(item) };
                    }
                })?;
                self.items.set(items);
                self.capacity.set(self.len());
                self.header.variant.set(ArrayKind::Values as u8);
                self.header.count.set(0);
                heap.touched(self);
            }
        }
        Ok(())
    }

    /// Whether all the items have one of `tags`. If it takes a look at each to tell, they are then stored
    /// as the kind that tells at once, so that an annotation costs a scan once and not in every call.
    pub(crate) fn settle_as(&self, heap: &mut Heap, tags: Tags) -> bool {
        let fits = self.all_are(tags);
        if fits && !self.kind().item_tags().is_within(tags) && !self.is_empty() {
            self.unbox(heap, ArrayKind::for_items(self.iter()));
        }
        fits
    }

    /// Stores the items as `kind`, which must admit them all and be no wider than the present one.
    fn unbox(&self, _exclusive: &mut Heap, kind: ArrayKind) {
        let items = self.items.get();
        for (i, item) in self.iter().enumerate() {
            // SAFETY: no item is narrower than the one that replaces it, so none is lost unread.
            unsafe {
                match (kind, mixed::encode(item)) {
                    (ArrayKind::Values, _) => return,
                    (ArrayKind::Bools, _) => items.add(i).write(item.bits() as u8),
                    (ArrayKind::Mixed, Some(bits)) => items.cast::<u64>().add(i).write(bits),
                    _ => items.cast::<u64>().add(i).write(item.bits()),
                }
            }
        }
        self.header.variant.set(kind as u8);
        let is_counted = |item: &Value| kind == ArrayKind::Mixed && item.is(Tags::INT);
        self.header.count.set(self.iter().filter(is_counted).count() as u32);
    }

    /// The address of the items, which must all suit `kind`, once they are stored as that.
    pub(crate) fn address_as(&self, heap: &mut Heap, kind: ArrayKind) -> u64 {
        let fits = self.settle_as(heap, kind.item_tags());
        assert!(fits, "the call's contract has been checked");
        self.items.get() as u64
    }
}
