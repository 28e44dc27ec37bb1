//! How built-ins honour the limits on a script: time, Ctrl-C and memory.
//!
//! A loop whose length the script chooses must call `Vm::poll`, and a buffer whose size the script chooses
//! must grow through this module, because Rust aborts the process when an allocation fails.

use std::collections::TryReserveError;

pub(crate) use sinter_runtime::STRIDE;
use sinter_runtime::{Error, Heap, Result};

/// Counts `bytes` against the memory limit, but only if `allocate` really gets them.
#[cold]
fn grow(
    heap: &mut Heap,
    bytes: usize,
    allocate: impl FnOnce() -> Result<(), TryReserveError>,
) -> Result<()> {
    heap.check_room(bytes)?;
    allocate().map_err(|_| Error::out_of_memory())?;
    heap.charge(bytes)
}

/// Makes room for `more` items.
#[inline]
pub(crate) fn reserve<T>(heap: &mut Heap, items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    grow(heap, items.len().saturating_add(more).saturating_mul(size_of::<T>()), || {
        items.try_reserve(more)
    })
}

pub(crate) fn with_capacity<T>(heap: &mut Heap, capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(heap, &mut items, capacity)?;
    Ok(items)
}

/// Makes room for `more` bytes.
#[inline]
pub(crate) fn reserve_text(heap: &mut Heap, text: &mut String, more: usize) -> Result<()> {
    if text.capacity() - text.len() >= more {
        return Ok(());
    }
    grow(heap, text.len().saturating_add(more), || text.try_reserve(more))
}

#[inline]
pub(crate) fn append(heap: &mut Heap, text: &mut String, piece: &str) -> Result<()> {
    reserve_text(heap, text, piece.len())?;
    let mut rest = piece;
    while rest.len() > STRIDE {
        let stride;
        (stride, rest) = rest.split_at(rest.floor_char_boundary(STRIDE));
        text.push_str(stride);
        heap.check_stop()?;
    }
    text.push_str(rest);
    Ok(())
}

/// Appends `more`, for which there is room.
pub(crate) fn extend<T>(
    heap: &Heap,
    items: &mut Vec<T>,
    mut more: impl Iterator<Item = T>,
) -> Result<()> {
    loop {
        let full_stride = items.len() + STRIDE;
        items.extend(more.by_ref().take(STRIDE));
        if items.len() < full_stride {
            return Ok(());
        }
        heap.check_stop()?;
    }
}

/// The position of the first of `items` that `is_wanted`.
pub(crate) fn position<T>(
    heap: &Heap,
    items: impl IntoIterator<Item = T>,
    mut is_wanted: impl FnMut(T) -> bool,
) -> Result<Option<usize>> {
    for (index, item) in items.into_iter().enumerate() {
        if is_wanted(item) {
            return Ok(Some(index));
        } else if index % STRIDE == STRIDE - 1 {
            heap.check_stop()?;
        }
    }
    Ok(None)
}

/// Whether all `items` pass `test`.
pub(crate) fn all<T>(
    heap: &Heap,
    items: impl IntoIterator<Item = T>,
    test: impl Fn(T) -> bool,
) -> Result<bool> {
    Ok(position(heap, items, |item| !test(item))?.is_none())
}
