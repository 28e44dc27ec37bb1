//! Computing new floats straight from existing ones, with no copy and no clearing in between.

use std::mem::MaybeUninit;

use crate::{Array, Gc, Heap, ItemsMut, Matrix, Result, STRIDE, Value};

/// The uninitialised items of a new array or matrix. What is not written becomes zero.
pub struct FreshFloats<'a> {
    items: &'a mut [MaybeUninit<f64>],
    written: usize,
    heap: &'a Heap,
}

impl FreshFloats<'_> {
    /// Appends as many of `floats` as there is room for, unless the script must stop.
    pub fn extend(&mut self, floats: impl IntoIterator<Item = f64>) {
        let mut floats = floats.into_iter();
        while !self.is_stopped() && self.extend_briefly(floats.by_ref().take(STRIDE)) == STRIDE {}
    }

    /// As [`extend`](Self::extend) for a stride at most, and gives their number. A loop over slices here
    /// is vectorised.
    #[inline(always)]
    pub fn extend_briefly(&mut self, floats: impl IntoIterator<Item = f64>) -> usize {
        let items = self.items[self.written..].iter_mut();
        let count = items.zip(floats).map(|(item, float)| item.write(float)).count();
        self.written += count;
        count
    }

    fn is_stopped(&self) -> bool {
        self.heap.check_stop().is_err()
    }

    /// # Safety
    /// `first` must point to room for `count` floats, which nothing else refers to.
    pub(super) unsafe fn fill(
        heap: &Heap,
        first: *mut f64,
        count: usize,
        fill: impl FnOnce(&Heap, &mut FreshFloats),
    ) -> Result<()> {
        // SAFETY: by this function's contract.
        let items = unsafe { std::slice::from_raw_parts_mut(first.cast(), count) };
        let mut fresh = FreshFloats { items, written: 0, heap };
        fill(heap, &mut fresh);
        // If `fill` gave up, the request still waits.
        heap.check_stop()?;
        let rest = &mut fresh.items[fresh.written..];
        heap.in_strides(rest.len(), |part| rest[part].fill(MaybeUninit::new(0.0)))
    }
}

impl Heap {
    /// The items of two different arrays or matrices that are stored as floats. The first are to be changed,
    /// so none of them may stand for an int.
    pub fn floats_apart(&mut self, first: Value, second: Value) -> Option<(&mut [f64], &[f64])> {
        let mut floats = |value: Value, may_be_mixed| match (value.as_array(), value.as_matrix()) {
            (Some(array), _) => match array.items_mut(self) {
                ItemsMut::Floats(floats) => Some(std::ptr::from_mut(floats)),
                ItemsMut::Mixed { floats, .. } if may_be_mixed => Some(std::ptr::from_mut(floats)),
                _ => None,
            },
            (_, matrix) => Some(std::ptr::from_mut(matrix?.items_mut(self))),
        };
        let both = (floats(first, false)?, floats(second, true).filter(|_| first != second)?);
        // SAFETY: two objects share no items, and these stay as they are while the heap is borrowed.
        Some(unsafe { (&mut *both.0, &*both.1) })
    }
}

impl Array {
    /// An array of `len` floats. `fill` gets the heap, to read other objects' items with.
    pub fn from_fn_floats(
        heap: &mut Heap,
        len: usize,
        fill: impl FnOnce(&Heap, &mut FreshFloats),
    ) -> Result<Gc<Array>> {
        let array = Array::unfilled(heap, super::ArrayKind::Floats, len, len)?;
        // SAFETY: the array's items follow it, and it is not yet known to anything else.
        unsafe { FreshFloats::fill(heap, array.tail(), len, fill) }?;
        Ok(array)
    }
}

impl Matrix {
    /// As [`Array::from_fn_floats`], in row order.
    pub fn from_fn_floats(
        heap: &mut Heap,
        rows: usize,
        cols: usize,
        fill: impl FnOnce(&Heap, &mut FreshFloats),
    ) -> Result<Gc<Matrix>> {
        let matrix = Matrix::unfilled(heap, rows, cols)?;
        // SAFETY: the matrix's items follow it, and it is not yet known to anything else.
        unsafe { FreshFloats::fill(heap, matrix.tail(), rows * cols, fill) }?;
        Ok(matrix)
    }
}
