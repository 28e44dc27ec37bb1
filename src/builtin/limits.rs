//! How built-ins honour the limits on a script: time, Ctrl-C and memory.
//!
//! A loop whose length the script chooses must call `Vm::poll`, and a buffer whose size the script chooses
//! must grow through this module, because Rust aborts the process when an allocation fails.

use std::collections::TryReserveError;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

pub(crate) use sinter_runtime::STRIDE;
use sinter_runtime::{Error, Heap, Result, Vm, address_space};

use crate::host::threads;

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

/// For the lists with which a walk keeps its place in nested values. They grow only in proportion to those
/// values, so they are not counted, but the system may still refuse what `try_reserve` asks for.
pub(crate) fn granted(requests: [Result<(), TryReserveError>; 2]) -> Result<()> {
    requests.into_iter().try_for_each(|request| request.map_err(|_| Error::out_of_memory()))
}

/// For work that is about to allocate `bytes` in ways that cannot fail, as another crate's does.
pub(crate) fn make_room(heap: &mut Heap, bytes: usize) -> Result<()> {
    heap.check_room(bytes)?;
    address_space::require(bytes)?;
    heap.charge(bytes)
}

/// Does `work` that cannot be stopped on a thread of its own, which is left to finish alone if the script
/// must stop. So the caller has to bound the size of that work.
pub(crate) fn on_own_thread<T: Send + 'static>(
    vm: &Vm,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = channel();
    threads::start("work", move || _ = sender.send(work())).map_err(|_| Error::out_of_memory())?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Err(RecvTimeoutError::Timeout) => vm.poll()?,
            outcome => return outcome.map_err(|_| Error::out_of_memory()),
        }
    }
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

/// The items, which end early if the script must stop. So whatever is computed from them counts only after
/// a `check_stop`.
pub(crate) fn until_stopped<T>(
    heap: &Heap,
    items: impl IntoIterator<Item = T>,
) -> impl Iterator<Item = T> {
    items.into_iter().take_while(|_| heap.check_stop().is_ok())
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
