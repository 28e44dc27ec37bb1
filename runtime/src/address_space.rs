//! Living within a limit on the process's address space, such as `ulimit -v` or `ulimit -d` sets.
//!
//! Such a limit counts memory that is only reserved, so the stacks must leave most of it to the script's
//! data. And Rust aborts when a small allocation fails, so the data must in turn leave some headroom for
//! the compiler, for new threads and for error messages. Without a limit, nothing here does any work.

use std::io::Read;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{Error, Result};

/// It holds the stack of the compiler's thread, and what the compiler allocates.
const HEADROOM: usize = 24 << 20;
/// Asking the system takes microseconds, so it is asked only after this much has been allocated.
const BETWEEN_CHECKS: usize = 1 << 20;

/// The limit on all mappings and the limit on writable ones, in bytes.
static LIMITS: LazyLock<[Option<usize>; 2]> = LazyLock::new(|| {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call writes only to `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
    })
});

fn is_limited() -> bool {
    *LIMITS != [None; 2]
}

/// The bytes that count against each of the limits, on a system that tells.
fn used() -> Option<[usize; 2]> {
    let mut line = [0; 256];
    let length = std::fs::File::open("/proc/self/statm").ok()?.read(&mut line).ok()?;
    // SAFETY: the call only reads a constant of the system.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let mut fields = str::from_utf8(&line[..length]).ok()?.split(' ');
    let mut after = |skipped| Some(fields.nth(skipped)?.parse::<usize>().ok()? * page);
    Some([after(0)?, after(4)?])
}

/// How much more may be mapped, if there is a limit.
fn left() -> Option<usize> {
    let used = is_limited().then(used)?.unwrap_or_default();
    LIMITS.iter().zip(used).filter_map(|(&limit, used)| Some(limit?.saturating_sub(used))).min()
}

/// The sizes to try for a stack, best first. Under a limit it gets one part in `parts` of what is left.
pub(crate) fn stack_sizes(
    largest: usize,
    smallest: usize,
    parts: usize,
) -> impl Iterator<Item = usize> {
    let share = left().map_or(largest, |left| (left / parts).clamp(smallest, largest));
    let halve = move |&size: &usize| (size > smallest).then(|| smallest.max(size / 2));
    std::iter::successors(Some(share), halve).map(|size| size.next_multiple_of(1 << 20))
}

/// Whether the `bytes` that have just been allocated have cut into the headroom.
#[inline]
pub(crate) fn is_short_after(bytes: usize) -> bool {
    static UNCHECKED: AtomicUsize = AtomicUsize::new(0);

    if !is_limited() || UNCHECKED.fetch_add(bytes, Ordering::Relaxed) + bytes < BETWEEN_CHECKS {
        return false;
    }
    let is_short = is_short();
    if !is_short {
        UNCHECKED.store(0, Ordering::Relaxed);
    }
    is_short
}

pub(crate) fn is_short() -> bool {
    left().is_some_and(|left| left < HEADROOM)
}

/// Fails unless there is room for work that is about to allocate `bytes`, and would abort if refused.
pub fn require(bytes: usize) -> Result<()> {
    let is_short =
        bytes >= BETWEEN_CHECKS && left().is_some_and(|left| left < bytes.saturating_add(HEADROOM));
    if is_short { Err(Error::out_of_memory()) } else { Ok(()) }
}

/// Whether half of the headroom has gone too, to memory that could not be refused.
pub(crate) fn is_nearly_gone() -> bool {
    left().is_some_and(|left| left < HEADROOM / 2)
}

/// Under a limit, has all threads share one arena of the C library's allocator, which would otherwise
/// reserve 64 MB for each. This affects the whole process, so it is for a `main` function to call.
pub fn economise() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if is_limited() {
        // SAFETY: the call only changes a setting of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
