//! The working memory of the decompositions, which lies outside the heap.
//!
//! All that is in use at one time counts against the memory limit together, and an allocation that the
//! system refuses is an error of the script.

use std::cell::Cell;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use faer::dyn_stack::{MemBuffer, StackReq};
use faer::{MatMut, MatRef};
use sinter_runtime::{Error, Heap, Result, STRIDE};

use crate::vectors::largest;

thread_local! {
    /// The bytes of this thread's claims. No script runs while there are any, so they are one engine's.
    static CLAIMED: Cell<usize> = const { Cell::new(0) };
}

/// Bytes that count against the memory limit until this is dropped, on the thread that made it.
pub(crate) struct Claim(usize);

impl Claim {
    pub(crate) fn new(heap: &Heap, bytes: usize) -> Result<Claim> {
        let total = CLAIMED.get().saturating_add(bytes);
        if isize::try_from(total).is_err() {
            return Err(Error::out_of_memory());
        }
        heap.check_room(total)?;
        CLAIMED.set(total);
        Ok(Claim(bytes))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.set(CLAIMED.get() - self.0);
    }
}

/// The scratch memory that a function of `faer` asks for.
pub(crate) fn scratch(heap: &Heap, need: StackReq) -> Result<(MemBuffer, Claim)> {
    let claim = Claim::new(heap, need.size_bytes())?;
    Ok((MemBuffer::try_new(need).map_err(|_| Error::out_of_memory())?, claim))
}

/// A slice that has been claimed.
pub struct Buffer<T> {
    items: Vec<T>,
    _claim: Claim,
}

impl<T> Buffer<T> {
    /// An empty buffer with room for `capacity` items.
    pub(crate) fn with_capacity(heap: &Heap, capacity: usize) -> Result<Self> {
        let claim = Claim::new(heap, capacity.saturating_mul(size_of::<T>()))?;
        let mut items = Vec::new();
        items.try_reserve_exact(capacity).map_err(|_| Error::out_of_memory())?;
        Ok(Buffer { items, _claim: claim })
    }

    pub(crate) fn from_fn(heap: &Heap, len: usize, item: impl Fn(usize) -> T) -> Result<Self> {
        let mut buffer = Buffer::with_capacity(heap, len)?;
        heap.in_strides(len, |part| buffer.items.extend(part.map(&item)))?;
        Ok(buffer)
    }

    /// There must be room for it.
    pub(crate) fn push(&mut self, item: T) {
        debug_assert!(self.items.len() < self.items.capacity());
        self.items.push(item);
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

/// A borrowed matrix, row by row.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub rows: usize,
    pub cols: usize,
    pub items: &'a [f64],
}

impl<'a> Rows<'a> {
    #[inline]
    pub fn at(self, i: usize, j: usize) -> f64 {
        self.items[i * self.cols + j]
    }

    pub(crate) fn view(self) -> MatRef<'a, f64> {
        MatRef::from_row_major_slice(self.items, self.rows, self.cols)
    }

    /// The greatest magnitude among the items.
    pub fn largest(self, heap: &Heap) -> Result<f64> {
        let most = heap.until_stopped(self.items).map(largest).max_by(f64::total_cmp);
        heap.check_stop().map(|()| most.unwrap_or(0.0))
    }

    /// Gives `visit` every row, a stride at a time: the row's index, the first column and the items.
    #[inline]
    pub(crate) fn scan(
        self,
        heap: &Heap,
        mut visit: impl FnMut(usize, usize, &[f64]),
    ) -> Result<()> {
        for (i, row) in self.items.chunks(self.cols.max(1)).enumerate() {
            heap.check_stop()?;
            heap.in_strides(row.len(), |part| visit(i, part.start, &row[part]))?;
        }
        Ok(())
    }
}

/// A matrix outside the heap, row by row. A set of vectors is kept as rows, so that each is contiguous.
pub struct Dense {
    pub rows: usize,
    pub cols: usize,
    pub items: Buffer<f64>,
}

impl Dense {
    /// `run(i, columns)` gives those items of row `i`. Over slices, its loop is vectorised.
    pub(crate) fn from_runs<I: Iterator<Item = f64>>(
        heap: &Heap,
        rows: usize,
        cols: usize,
        run: impl Fn(usize, std::ops::Range<usize>) -> I,
    ) -> Result<Dense> {
        let mut items = Buffer::with_capacity(heap, rows.saturating_mul(cols))?;
        // A matrix with no columns may have any number of rows, too many to visit.
        for i in 0..if cols == 0 { 0 } else { rows } {
            heap.check_stop()?;
            heap.in_strides(cols, |part| items.items.extend(run(i, part)))?;
        }
        Ok(Dense { rows, cols, items })
    }

    pub(crate) fn from_fn(
        heap: &Heap,
        rows: usize,
        cols: usize,
        item: impl Fn(usize, usize) -> f64,
    ) -> Result<Dense> {
        let item = &item;
        Dense::from_runs(heap, rows, cols, |i, part| part.map(move |j| item(i, j)))
    }

    pub(crate) fn zeros(heap: &Heap, rows: usize, cols: usize) -> Result<Dense> {
        Ok(Dense { rows, cols, items: Buffer::from_fn(heap, rows.saturating_mul(cols), |_| 0.0)? })
    }

    pub(crate) fn identity(heap: &Heap, rows: usize, cols: usize) -> Result<Dense> {
        let mut m = Dense::zeros(heap, rows, cols)?;
        (0..rows.min(cols)).for_each(|i| m[(i, i)] = 1.0);
        Ok(m)
    }

    pub(crate) fn copy(&self, heap: &Heap) -> Result<Dense> {
        Dense::from_runs(heap, self.rows, self.cols, |i, part| self.row(i)[part].iter().copied())
    }

    pub(crate) fn transposed(&self, heap: &Heap) -> Result<Dense> {
        Dense::from_fn(heap, self.cols, self.rows, |i, j| self[(j, i)])
    }

    /// A matrix of the rows that `order` lists.
    pub(crate) fn select_rows(&self, heap: &Heap, order: &[usize]) -> Result<Dense> {
        Dense::from_runs(heap, order.len(), self.cols, |i, part| {
            self.row(order[i])[part].iter().copied()
        })
    }

    pub fn as_rows(&self) -> Rows<'_> {
        Rows { rows: self.rows, cols: self.cols, items: &self.items }
    }

    pub(crate) fn view(&self) -> MatRef<'_, f64> {
        self.as_rows().view()
    }

    pub(crate) fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_row_major_slice_mut(&mut self.items, self.rows, self.cols)
    }

    #[inline]
    pub(crate) fn row(&self, i: usize) -> &[f64] {
        &self.items[i * self.cols..][..self.cols]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.items[i * self.cols..][..self.cols]
    }

    /// Two different rows.
    #[inline]
    pub(crate) fn two_rows(&mut self, i: usize, j: usize) -> [&mut [f64]; 2] {
        let range = |i: usize| i * self.cols..(i + 1) * self.cols;
        self.items.get_disjoint_mut([range(i), range(j)]).expect("the rows are different")
    }

    /// Multiplies row `i` by `factor`. Adding zero turns `-0.0` into `0.0`.
    pub(crate) fn scale_row(&mut self, heap: &Heap, i: usize, factor: f64) -> Result<()> {
        for part in self.row_mut(i).chunks_mut(STRIDE) {
            heap.check_stop()?;
            part.iter_mut().for_each(|x| *x = *x * factor + 0.0);
        }
        Ok(())
    }

    /// Takes the items away, for another thread. They stay claimed, and [`Dense::restore`] puts them back.
    pub(crate) fn lend(&mut self) -> Vec<f64> {
        std::mem::take(&mut self.items.items)
    }

    pub(crate) fn restore(&mut self, items: Vec<f64>) {
        self.items.items = items;
    }
}

impl Index<(usize, usize)> for Dense {
    type Output = f64;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.items[i * self.cols + j]
    }
}

impl IndexMut<(usize, usize)> for Dense {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.items[i * self.cols + j]
    }
}
