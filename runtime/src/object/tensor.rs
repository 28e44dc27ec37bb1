//! Dense tensors: two to eight axes of unboxed items, all of one kind. With two axes, a tensor is a matrix.
//!
//! The length of each axis follows the object, and the items follow those, in row order: the last index
//! changes fastest. No tensor is a view of another.

use std::cell::Cell;
use std::mem::offset_of;

use super::{Array, ArrayKind, Item, ItemKind, Scalar, heap_object};
use crate::heap::{Gc, Header, Heap, Kind};
use crate::{Complex64, Error, Result, Value};

/// Its shape and its kind never change. As with an array, a slice of its items borrows the heap.
#[repr(C)]
pub struct Tensor {
    /// Its count is the tensor's [form](Tensor::form).
    header: Header,
    len: usize,
    /// Machine code that added a constant to the object's address instead would redo that at each use.
    items: Cell<*mut u8>,
}

heap_object!(Tensor);

#[expect(clippy::len_without_is_empty, reason = "it would not say which axis is empty")]
impl Tensor {
    pub const MOST_AXES: usize = 8;

    pub(crate) const LEN: i32 = offset_of!(Tensor, len) as i32;
    pub(crate) const ITEMS: i32 = offset_of!(Tensor, items) as i32;
    /// The fields that are the lengths of the first two axes.
    pub(crate) const FIELDS: [&str; 2] = ["rows", "cols"];
    /// How many low bits of a form are for the kind.
    pub(crate) const KIND_BITS: u32 = 8;

    pub(crate) const fn extent_offset(axis: u8) -> i32 {
        (size_of::<Tensor>() + axis as usize * size_of::<usize>()) as i32
    }

    /// The number of axes and the kind as one word, which machine code checks at once.
    pub(crate) fn form(axes: usize, kind: ArrayKind) -> u32 {
        (axes as u32) << Tensor::KIND_BITS | kind as u32
    }

    /// How many items a tensor or an array of this shape has. The lengths that are not zero must have a
    /// product that could be in memory, so that no offset overflows even where there are no items.
    pub fn count(shape: &[usize]) -> Result<usize> {
        let product = shape.iter().try_fold(1, |count: usize, &len| count.checked_mul(len.max(1)));
        let fits = |count: &usize| *count <= isize::MAX as usize / size_of::<f64>();
        let count = product.filter(fits).ok_or_else(Error::out_of_memory)?;
        Ok(if shape.contains(&0) { 0 } else { count })
    }

    /// A tensor whose items the caller must write.
    pub(super) fn unfilled(
        heap: &mut Heap,
        kind: ArrayKind,
        shape: &[usize],
    ) -> Result<Gc<Tensor>> {
        assert!((2..=Tensor::MOST_AXES).contains(&shape.len()));
        let len = Tensor::count(shape)?;
        let header = Header::new(Kind::Tensor, 0, Tensor::form(shape.len(), kind));
        let start = Tensor::extent_offset(shape.len() as u8) as usize;
        // Many items are aligned as an array's are.
        let start = match len {
            ..256 => start.next_multiple_of(16),
            _ => size_of::<Array>() + (start - size_of::<Array>()).next_multiple_of(64),
        };
        let extra = (start - size_of::<Tensor>()).saturating_add(len * kind.item_size());
        let tensor = Tensor { header, len, items: Cell::new(std::ptr::null_mut()) };
        let tensor = heap.alloc_with(tensor, extra)?;
        // SAFETY: the tail has room for the shape.
        unsafe { tensor.tail::<usize>().copy_from_nonoverlapping(shape.as_ptr(), shape.len()) };
        tensor.items.set((tensor.address() + start as u64) as *mut u8);
        Ok(tensor)
    }

    #[inline]
    pub fn shape(&self) -> &[usize] {
        let axes = self.header.count.get() >> Tensor::KIND_BITS;
        // SAFETY: that many lengths follow the object, and never change.
        unsafe { std::slice::from_raw_parts(Gc::of(self).tail(), axes as usize) }
    }

    /// The length of the first axis.
    #[inline]
    pub fn rows(&self) -> usize {
        self.shape()[0]
    }

    /// The length of the second axis.
    #[inline]
    pub fn cols(&self) -> usize {
        self.shape()[1]
    }

    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn storage(&self) -> ArrayKind {
        // SAFETY: the low bits of a form are a kind.
        unsafe { std::mem::transmute(self.header.count.get() as u8) }
    }

    #[inline]
    pub fn kind(&self) -> ItemKind {
        self.storage().unboxed().expect("a tensor's items are unboxed")
    }

    #[inline]
    pub(super) fn first_item(&self) -> *mut u8 {
        self.items.get()
    }

    /// The position in row order of the item with these indices, if they are ints in range for all axes.
    #[inline]
    pub(crate) fn position(&self, indices: &[Value]) -> Option<usize> {
        let shape = Some(self.shape()).filter(|shape| shape.len() == indices.len())?;
        indices.iter().zip(shape).try_fold(0, |position, (index, &len)| {
            let index = index.as_int()? as usize;
            (index < len).then(|| position * len + index)
        })
    }

    /// The item at a position in row order, which must be below the number of items.
    #[inline]
    pub fn item(&self, position: usize) -> Scalar {
        assert!(position < self.len);
        let items = self.items.get();
        // SAFETY: the position is in range, and the kind says how the item is stored.
        unsafe {
            match self.kind() {
                ItemKind::Float => Scalar::Float(items.cast::<f64>().add(position).read()),
                ItemKind::Int => Scalar::Int(items.cast::<i64>().add(position).read()),
                ItemKind::Bool => Scalar::Bool(items.cast::<bool>().add(position).read()),
                ItemKind::Complex => {
                    Scalar::Complex(items.cast::<Complex64>().add(position).read())
                }
            }
        }
    }

    /// Stores `value` if it is of the tensor's kind, or a number that arithmetic would convert to that.
    #[inline]
    pub(crate) fn try_set(&self, heap: &mut Heap, position: usize, value: Value) -> Option<()> {
        fn store<T: Item>(heap: &mut Heap, tensor: &Tensor, at: usize, item: T) -> Option<()> {
            heap.unboxed_mut(Gc::of(tensor).into()).map(|items| items[at] = item)
        }
        match self.kind() {
            ItemKind::Float => store(heap, self, position, value.to_float()?),
            ItemKind::Int => store(heap, self, position, value.as_int()?),
            ItemKind::Bool => store(heap, self, position, value.as_bool()?),
            ItemKind::Complex => store(heap, self, position, value.to_complex()?),
        }
    }

    /// A copy of what has `index` as its first index, which must be in range: a matrix gives an array.
    pub fn row(&self, heap: &mut Heap, index: usize) -> Result<Value> {
        assert!(index < self.rows());
        let (kind, len) = (self.storage(), self.len / self.rows());
        let (size, first) = (len * kind.item_size(), self.items.get());
        let first = first.wrapping_add(index * size).cast_const();
        if self.shape().len() == 2 {
            // SAFETY: the row is within the items.
            return Ok(unsafe { Array::from_raw(heap, kind, [first], len) }?.into());
        }
        let row = Tensor::unfilled(heap, kind, &self.shape()[1..])?;
        // SAFETY: so it is here, and the new tensor has room for as many.
        unsafe { heap.copy(first, row.items.get(), size) }?;
        Ok(row.into())
    }
}
