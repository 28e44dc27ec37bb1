//! Work on objects so large that Ctrl-C must not wait for it.
//!
//! Such work goes in strides, and gives up between two of them when the script must stop. What it leaves
//! behind must be fit for the collector, which may find even an object that was never handed out.

use std::ops::Range;

use super::Heap;
use crate::Result;

/// How many cheap steps take well under a millisecond.
pub const STRIDE: usize = 1 << 16;

impl Heap {
    /// Fails if the script must stop.
    #[inline]
    pub fn check_stop(&self) -> Result<()> {
        self.stopper.check()
    }

    /// Gives `work` the indices below `len`, a stride at a time and in order.
    #[inline(always)]
    pub fn in_strides(&self, len: usize, mut work: impl FnMut(Range<usize>)) -> Result<()> {
        let mut start = 0;
        loop {
            let end = len.min(start + STRIDE);
            work(start..end);
            if end == len {
                return Ok(());
            }
            self.check_stop()?;
            start = end;
        }
    }

    /// The items, which end early if the script must stop. So whatever is computed from them counts
    /// only after a [`check_stop`](Self::check_stop).
    pub fn until_stopped<'a, T>(&'a self, items: &'a [T]) -> impl Iterator<Item = &'a [T]> + Clone {
        let mut strides = items.chunks(STRIDE);
        strides.next().into_iter().chain(strides.take_while(|_| !self.stopper.is_stopping()))
    }

    /// # Safety
    /// As for [`std::ptr::copy_nonoverlapping`].
    #[inline]
    pub(crate) unsafe fn copy(&self, from: *const u8, to: *mut u8, size: usize) -> Result<()> {
        self.in_strides(size, |part| {
            // SAFETY: the part is within `size`, for which this function's contract holds.
            unsafe { to.add(part.start).copy_from_nonoverlapping(from.add(part.start), part.len()) }
        })
    }
}
