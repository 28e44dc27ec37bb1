//! The unboxed items of arrays and tensors as slices, and computing new ones straight from those, with no
//! copy and no clearing in between.

use std::mem::MaybeUninit;

use super::{ArrayKind, Item};
use crate::{Array, Gc, Heap, Result, STRIDE, Tags, Tensor, Value};

/// The uninitialised items of a new array or tensor. What is not written becomes zero.
pub struct Fresh<'a, T> {
    items: &'a mut [MaybeUninit<T>],
    written: usize,
    heap: &'a Heap,
}

impl<T: Item> Fresh<'_, T> {
    /// Appends as many of `items` as there is room for, unless the script must stop.
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) {
        let mut items = items.into_iter();
        while !self.is_stopped() && self.extend_briefly(items.by_ref().take(STRIDE)) == STRIDE {}
    }

    /// As [`extend`](Self::extend), and as fast as memory can be copied.
    pub fn extend_from_slice(&mut self, items: &[T]) {
        for part in self.heap.until_stopped(items) {
            let count = part.len().min(self.items.len() - self.written);
            self.items[self.written..][..count].write_copy_of_slice(&part[..count]);
            self.written += count;
        }
    }

    /// As [`extend`](Self::extend) for a stride at most, and gives their number. A loop over slices here
    /// is vectorised.
    #[inline(always)]
    pub fn extend_briefly(&mut self, items: impl IntoIterator<Item = T>) -> usize {
        let mut count = 0;
        for (place, item) in self.items[self.written..].iter_mut().zip(items) {
            place.write(item);
            count += 1;
        }
        self.written += count;
        count
    }

    /// As [`extend_briefly`](Self::extend_briefly), for `count` items that there is room for.
    #[inline(always)]
    pub fn extend_by_index(&mut self, count: usize, mut item: impl FnMut(usize) -> T) {
        let places = &mut self.items[self.written..][..count];
        #[expect(
            clippy::needless_range_loop,
            reason = "the compiler must see that `index < count`"
        )]
        for index in 0..count {
            places[index].write(item(index));
        }
        self.written += count;
    }

    fn is_stopped(&self) -> bool {
        self.heap.check_stop().is_err()
    }

    /// # Safety
    /// `first` must point to room for `count` items, which nothing else refers to.
    unsafe fn fill(
        heap: &Heap,
        first: *mut u8,
        count: usize,
        fill: impl FnOnce(&Heap, &mut Fresh<T>),
    ) -> Result<()> {
        // SAFETY: by this function's contract.
        let items = unsafe { std::slice::from_raw_parts_mut(first.cast(), count) };
        let mut fresh = Fresh { items, written: 0, heap };
        fill(heap, &mut fresh);
        // If `fill` gave up, the request still waits.
        heap.check_stop()?;
        let rest = &mut fresh.items[fresh.written..];
        heap.in_strides(rest.len(), |part| rest[part].fill(MaybeUninit::new(T::default())))
    }
}

/// The items of an array or a tensor that stores them as `T`. With `or_mixed`, floats may stand for ints.
#[inline]
fn stored_as<T: Item>(holder: Value, or_mixed: bool) -> Option<*mut [T]> {
    let (kind, first, len) = match holder.as_array() {
        Some(array) => (array.kind(), array.first_item(), array.len()),
        None => holder.as_tensor().map(|it| (it.storage(), it.first_item(), it.len()))?,
    };
    let kind = if or_mixed && kind == ArrayKind::Mixed { ArrayKind::Floats } else { kind };
    // An array with no items may be of any kind.
    (kind == T::KIND.into() || (len == 0 && holder.is(Tags::ARRAY)))
        .then(|| std::ptr::slice_from_raw_parts_mut(first.cast(), len))
}

impl Heap {
    /// The items of an array or a tensor, if it stores them as `T`. A mixed array stores floats.
    #[inline]
    pub fn unboxed<T: Item>(&self, holder: Value) -> Option<&[T]> {
        // SAFETY: nothing changes or frees the items without `&mut Heap`.
        stored_as(holder, true).map(|items| unsafe { &*items })
    }

    /// As [`unboxed`](Self::unboxed), but a mixed array gives none.
    #[inline]
    pub fn all_of_kind<T: Item>(&self, holder: Value) -> Option<&[T]> {
        // SAFETY: as there.
        stored_as(holder, false).map(|items| unsafe { &*items })
    }

    /// As [`unboxed`](Self::unboxed), to be changed. A mixed array gives none.
    #[inline]
    pub fn unboxed_mut<T: Item>(&mut self, holder: Value) -> Option<&mut [T]> {
        // SAFETY: no other slice can borrow the heap.
        stored_as(holder, false).map(|items| unsafe { &mut *items })
    }

    /// Both of those at once, for two different objects.
    pub fn unboxed_apart<T: Item>(
        &mut self,
        target: Value,
        source: Value,
    ) -> Option<(&mut [T], &[T])> {
        let both =
            (stored_as(target, false)?, stored_as(source, true).filter(|_| target != source)?);
        // SAFETY: two objects share no items, and these stay as they are while the heap is borrowed.
        Some(unsafe { (&mut *both.0, &*both.1) })
    }
}

impl Array {
    /// An array of `len` items. `fill` gets the heap, to read other objects' items with.
    pub fn from_fn<T: Item>(
        heap: &mut Heap,
        len: usize,
        fill: impl FnOnce(&Heap, &mut Fresh<T>),
    ) -> Result<Gc<Array>> {
        let array = Array::unfilled(heap, T::KIND.into(), len, len)?;
        // SAFETY: the array has room for its items, and is not yet known to anything else.
        unsafe { Fresh::fill(heap, array.first_item(), len, fill) }?;
        Ok(array)
    }
}

impl Tensor {
    /// As [`Array::from_fn`], in row order. The shape has from two to [`MOST_AXES`](Self::MOST_AXES) lengths.
    pub fn from_fn<T: Item>(
        heap: &mut Heap,
        shape: &[usize],
        fill: impl FnOnce(&Heap, &mut Fresh<T>),
    ) -> Result<Gc<Tensor>> {
        let tensor = Tensor::unfilled(heap, T::KIND.into(), shape)?;
        // SAFETY: the tensor has room for its items, and is not yet known to anything else.
        unsafe { Fresh::fill(heap, tensor.first_item(), tensor.len(), fill) }?;
        Ok(tensor)
    }
}
