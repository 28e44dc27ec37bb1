//! Arrays that hold both ints and floats.
//!
//! A mixed array stores every item as a float, and beside it a *mark* that says whether it is an int. So
//! whatever wants a float pays nothing, and a store is two plain stores. An int must be small enough for
//! floats to add a few of them exactly.
//!
//! An array becomes mixed when a store needs it to. It may also be [recoded](Array::recode) on a guess, so
//! that a loop has only one kind to deal with. That can be undone, at a cost that grows with its length. So
//! an array that has stopped being mixed is *settled*: no guess takes it that way and back again.

use std::slice;

use super::{Array, ArrayKind, Items};
use crate::heap::{Gc, Heap};
use crate::object::storage::Storage;
use crate::{Result, Tag, Value};

/// In the header's count. Any other is how many of a mixed array's first items were found to be floats.
pub(super) const SETTLED: u32 = u32::MAX;
/// Settled for a reason that is likely to come again: an annotation, or an int that is too large.
pub(super) const PINNED: u32 = SETTLED - 1;

/// A change of kind that no script can tell, and that is not made if the items do not allow it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Recoding {
    /// Mixed to floats.
    Narrow,
    /// Ints to mixed, if that has happened to another array from the same [site](super::Sites).
    Expected,
    /// Ints to mixed.
    ForFloat,
    /// Floats to mixed, and otherwise as `Expected`.
    ForInt,
}

impl Recoding {
    pub(crate) const ALL: [Recoding; 4] =
        [Recoding::Narrow, Recoding::Expected, Recoding::ForFloat, Recoding::ForInt];

    /// The bits of the kinds that it may change.
    pub(crate) fn from(self) -> u8 {
        match self {
            Recoding::Narrow => ArrayKind::Mixed as u8,
            Recoding::Expected | Recoding::ForFloat => ArrayKind::Ints as u8,
            Recoding::ForInt => ArrayKind::Ints as u8 | ArrayKind::Floats as u8,
        }
    }
}

/// Added to a small int, this leaves the int in the low bits of the float.
pub(crate) const INT_IN_LOW_BITS: f64 = (3u64 << 51) as f64;

#[inline]
pub(super) fn fits(value: Value) -> bool {
    let is_small = |int: i64| int.unsigned_abs() < 1 << Array::MIXED_INT_BITS;
    value.tag() == Tag::Float || value.as_int().is_some_and(is_small)
}

impl Array {
    /// The magnitude of an int in a mixed array has at most this many bits.
    pub const MIXED_INT_BITS: u8 = 47;

    /// Only of a mixed array.
    #[inline]
    pub(super) fn marks(&self) -> *mut bool {
        self.marks_or_site.get() as *mut bool
    }

    /// Makes an array of floats, or of ints that are small enough, a mixed one. Says whether it is one now.
    pub fn mix(&self, heap: &mut Heap) -> Result<bool> {
        let are_ints = match self.items(heap) {
            Items::Ints(ints) => {
                let magnitudes = ints.iter().fold(0, |all, int| all | int.unsigned_abs());
                if magnitudes >> Array::MIXED_INT_BITS != 0 {
                    self.header.count.set(PINNED);
                    return Ok(false);
                }
                true
            }
            Items::Floats(_) => false,
            _ => return Ok(self.kind() == ArrayKind::Mixed),
        };
        let marks = Storage::alloc(heap, Gc::of(self).erase(), self.capacity())?;
        // SAFETY: the storage has room for a mark per item, and an int is as wide as a float.
        let items = unsafe {
            marks.write_bytes(are_ints.into(), self.len());
            slice::from_raw_parts_mut(self.items.get().cast::<u64>(), self.len())
        };
        if are_ints {
            // Unlike a conversion, this has vector instructions on every processor.
            let float = |int: u64| f64::from_bits(int.wrapping_add(INT_IN_LOW_BITS.to_bits()));
            items.iter_mut().for_each(|item| *item = (float(*item) - INT_IN_LOW_BITS).to_bits());
        }
        heap.sites.saw_mixed(self.site());
        self.marks_or_site.set(marks as u64);
        self.header.variant.set(ArrayKind::Mixed as u8);
        heap.touched(self);
        Ok(true)
    }

    /// Makes a mixed array one of floats if it has no ints left, and says whether it did. All the calls on
    /// one array look at each mark twice at most, so ints that are stored later may be missed for good.
    #[inline(never)]
    pub(crate) fn narrow(&self, heap: &mut Heap) -> bool {
        let start = self.header.count.get();
        let (Items::Mixed { is_int, .. }, false) = (self.items(heap), start >= PINNED) else {
            return false;
        };
        let (before, after) = is_int.split_at(is_int.len().min(start as usize));
        if let Some(offset) = first_int(after) {
            self.header.count.set((before.len() + offset) as u32);
            return false;
        }
        let is_all_floats = first_int(before).is_none();
        self.header.count.set(SETTLED);
        if is_all_floats {
            self.set_kind(heap, ArrayKind::Floats);
        }
        is_all_floats
    }

    /// If there is no memory for it, the array stays as it is.
    pub(crate) fn recode(&self, heap: &mut Heap, recoding: Recoding) {
        let mixes = match (self.kind(), recoding) {
            _ if self.header.count.get() == PINNED => false,
            (ArrayKind::Floats, Recoding::ForInt) => true,
            (ArrayKind::Ints, _) if self.header.count.get() == SETTLED => false,
            (ArrayKind::Ints, Recoding::ForFloat) => true,
            (ArrayKind::Ints, Recoding::Expected | Recoding::ForInt) => {
                heap.sites.has_mixed(self.site())
            }
            _ => false,
        };
        if mixes {
            _ = self.mix(heap);
        } else if recoding == Recoding::Narrow {
            self.narrow(heap);
        }
    }
}

pub(super) fn first_int(marks: &[bool]) -> Option<usize> {
    // SAFETY: a bool is a byte.
    memchr::memchr(1, unsafe { slice::from_raw_parts(marks.as_ptr().cast(), marks.len()) })
}
