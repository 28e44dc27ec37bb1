//! Runs a call of `faer` that cannot be interrupted on a thread of its own, while the script's thread waits
//! and watches for a stop. If one comes, the call is abandoned: it finishes alone, and then frees its memory.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use faer::dyn_stack::{MemStack, StackReq};
use sinter_runtime::{Heap, Result};

use crate::dense::{Dense, scratch};
use crate::pieces::{PACKING_BYTES, has_packing_buffer, has_room};

/// The longest that the shorter side of a matrix may be in such a call. It bounds the abandoned work.
pub const LARGEST_SIDE: usize = 10_000;

/// With this many abandoned calls still running, a new one waits. Otherwise a host that runs script after
/// script into a time limit would collect threads and their memory without end.
const MOST_ABANDONED: usize = 2;
const STACK_BYTES: usize = 2 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(5);

thread_local! {
    static ABANDONED: RefCell<Vec<JoinHandle<()>>> = const { RefCell::new(Vec::new()) };
}

fn count_abandoned() -> usize {
    ABANDONED.with_borrow_mut(|threads| {
        threads.retain(|thread| !thread.is_finished());
        threads.len()
    })
}

/// Calls `work` with the items of `matrices` and the scratch memory that it needs, and says whether it
/// succeeded. It has not if the system refuses a thread, so the caller's other method gets its turn.
pub(crate) fn run<const N: usize>(
    heap: &Heap,
    mut matrices: [&mut Dense; N],
    need: StackReq,
    work: impl FnOnce(&mut [Vec<f64>; N], &mut MemStack) -> bool + Send + 'static,
) -> Result<bool> {
    while count_abandoned() >= MOST_ABANDONED {
        heap.check_stop()?;
        std::thread::sleep(POLL_INTERVAL);
    }
    let (mut memory, _claim) = scratch(heap, need)?;
    let ((lend, loan), (reply, replies)) = (channel(), channel());
    let Some(thread) = spawn(move || {
        let Ok(mut items) = loan.recv() else { return };
        // A broken assertion in `faer` is one more way for its method to fail.
        let work = AssertUnwindSafe(|| work(&mut items, MemStack::new(&mut memory)));
        let succeeded = has_packing_buffer() && catch_unwind(work).unwrap_or(false);
        _ = reply.send((succeeded, items));
    }) else {
        return Ok(false);
    };
    lend.send(matrices.each_mut().map(|m| m.lend())).expect("the thread waits for the items");
    let (succeeded, items) = loop {
        match replies.recv_timeout(POLL_INTERVAL) {
            Err(RecvTimeoutError::Timeout) => {}
            reply => break reply.expect("the thread replies before it ends"),
        }
        if let Err(stop) = heap.check_stop() {
            ABANDONED.with_borrow_mut(|threads| threads.push(thread));
            return Err(stop);
        }
    };
    matrices.into_iter().zip(items).for_each(|(m, items)| m.restore(items));
    // Its memory is free only once it has ended, and the next step may need the room.
    _ = thread.join();
    Ok(succeeded)
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Option<JoinHandle<()>> {
    // A thread that gets its stack but not the few pages that it needs next aborts the process.
    if !has_room(STACK_BYTES + *PACKING_BYTES) {
        return None;
    }
    let builder = std::thread::Builder::new().name("sinter-linalg".into());
    builder.stack_size(STACK_BYTES).spawn(work).ok()
}
