//! Changing how an array is stored: its room, and its kind.

use std::rc::Rc;

use super::{Array, ArrayKind, mixed};
use crate::heap::{Gc, Heap};
use crate::object::storage::Storage;
use crate::{Error, Result, Tags, Value};

impl Array {
    /// Sees to it that `value` can be stored as one more item.
    #[inline(never)]
    pub(super) fn make_room(&self, heap: &mut Heap, value: Value) -> Result<()> {
        if !self.is_empty() && !self.kind().admits(value) {
            self.widen(heap, value)?;
        }
        self.reserve_as(heap, ArrayKind::for_tag(value.tag()))
    }

    /// Makes room for one more item. An empty array takes `kind`, unless that is the mixed one.
    pub(crate) fn reserve_as(&self, heap: &mut Heap, kind: ArrayKind) -> Result<()> {
        if self.is_empty() && kind != ArrayKind::Mixed {
            let capacity = self.capacity() * self.kind().item_size() / kind.item_size();
            self.capacity.set(capacity.min(Array::MAX_LEN) as u32);
            self.set_kind(heap, kind);
        }
        if self.len() == self.capacity() { self.grow(heap, self.len() + 1) } else { Ok(()) }
    }

    pub(super) fn grow(&self, heap: &mut Heap, needed: usize) -> Result<()> {
        if needed > Array::MAX_LEN {
            return Err(Error::out_of_memory());
        }
        let capacity = needed.max(2 * self.capacity()).clamp(8, Array::MAX_LEN);
        self.relocate(heap, self.kind(), capacity, |heap, new| {
            self.planes().zip(new.planes()).try_for_each(|((from, size), (to, _))| {
                // SAFETY: the new storage is of the same kind, and has more room.
                unsafe { heap.copy(from, to, self.len() * size) }
            })
        })
    }

    /// Moves the array to new storage, which `fill` sees as another array of the same length and must write
    /// all the items of. If that fails, the array is as it was.
    pub(super) fn relocate(
        &self,
        heap: &mut Heap,
        kind: ArrayKind,
        capacity: usize,
        fill: impl FnOnce(&Heap, &Array) -> Result<()>,
    ) -> Result<()> {
        let new = Array::detached(kind, self.len(), capacity, self.site());
        let storage = Storage::alloc(heap, Gc::of(self).erase(), kind.bytes_for(capacity))?;
        new.attach(heap, storage);
        fill(heap, &new)?;
        self.set_kind(heap, kind);
        self.capacity.set(new.capacity.get());
        self.attach(heap, new.items.get());
        heap.touched(self);
        Ok(())
    }

    /// The caller must make the items, and any marks, suit `kind`.
    pub(super) fn set_kind(&self, heap: &Heap, kind: ArrayKind) {
        if kind == ArrayKind::Complexes {
            self.marks_or_site.set(Rc::as_ptr(&heap.space) as u64);
        } else if kind != self.kind() {
            self.marks_or_site.set(self.site().0);
        }
        self.header.variant.set(kind as u8);
    }

    /// Gives each place the item that was at its `source`. If this fails, the array is as it was.
    pub fn permute(&self, heap: &mut Heap, source: impl Fn(usize) -> usize) -> Result<()> {
        self.rewrite(heap, self.kind(), source)
    }

    fn rewrite(
        &self,
        heap: &mut Heap,
        kind: ArrayKind,
        source: impl Fn(usize) -> usize,
    ) -> Result<()> {
        self.relocate(heap, kind, self.len(), |heap, new| {
            heap.in_strides(self.len(), |part| {
                for place in part {
                    let item = self.get(source(place)).expect("a source is below the length");
                    // SAFETY: there is room, and each caller's kind admits all the items.
                    unsafe { new.init(place, item) };
                }
            })
        })
    }

    /// Changes to a kind that holds both the present items and `value`.
    #[inline(never)]
    pub(super) fn widen(&self, heap: &mut Heap, value: Value) -> Result<()> {
        let is_done = match self.kind() {
            // It may have been mixed on a wrong guess.
            ArrayKind::Mixed => {
                let is_first_time = self.header.count.get() != mixed::PINNED;
                is_first_time && value.is(Tags::INT) && self.settle_as(heap, Tags::INT)?
            }
            _ => mixed::fits(value) && self.mix(heap)?,
        };
        if is_done { Ok(()) } else { self.rewrite(heap, ArrayKind::Values, |place| place) }
    }

    /// Whether all the items have one of `tags`. If it takes a look at each to tell, they are then stored
    /// as the kind that tells at once, so that an annotation costs a scan once and not in every call.
    pub(crate) fn settle_as(&self, heap: &mut Heap, tags: Tags) -> Result<bool> {
        let fits = self.all_are(tags);
        if fits && !self.kind().item_tags().is_within(tags) && !self.is_empty() {
            if (self.kind(), tags) == (ArrayKind::Mixed, Tags::FLOAT) {
                self.set_kind(heap, ArrayKind::Floats);
            } else if let kind = ArrayKind::for_items(self.iter())
                && kind != ArrayKind::Values
            {
                self.rewrite(heap, kind, |place| place)?;
            }
            self.header.count.set(mixed::PINNED);
        }
        Ok(fits)
    }

    /// The address of the items, which must all suit `kind`, once they are stored as that.
    pub(crate) fn address_as(&self, heap: &mut Heap, kind: ArrayKind) -> Result<u64> {
        let fits = self.settle_as(heap, kind.item_tags())?;
        assert!(fits, "the call's arguments have been checked");
        Ok(self.items.get() as u64)
    }
}
