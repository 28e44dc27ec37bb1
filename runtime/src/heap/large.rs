//! Memory for objects too large for a block. Each is its own allocation, marked only in its header.
//!
//! A loop over arrays makes and drops the same sizes again and again, and the system would have to find
//! and clear their pages each time. So the memory of a dead object is kept for a few collections.

use std::alloc::{self, Layout};
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Gc, Header};

/// Before an allocation this large, kept memory is given back, so that it does not add to the peak.
const GIVES_BACK: usize = 256 << 10;
/// `2 * a + b` frees two arrays at one collection, and takes the second back only after the next.
const COLLECTIONS_KEPT: u8 = 3;
const WANTS_HUGE_PAGES: usize = 4 << 20;

const CACHE_LINE: usize = 64;
/// An object starts this far into its memory, so that an array's items start a cache line, and no vector of
/// them lies across two.
const LEAD: usize = CACHE_LINE - size_of::<crate::Array>();

#[derive(Default)]
pub(super) struct LargeObjects {
    by_address: BTreeMap<u64, Layout>,
    young: Vec<u64>,
    /// The size of the objects that are large enough to be worth giving back, and that no full collection has
    /// looked at.
    pub(super) recent_huge_bytes: usize,
    /// Each address with the number of collections since its object died, the most recent last.
    kept: FxHashMap<Layout, Vec<(u64, u8)>>,
}

impl LargeObjects {
    /// The address of `size` unused bytes, unless the system refuses them.
    pub(super) fn take(&mut self, size: usize) -> Option<u64> {
        // Sixteen sizes to each doubling, so that objects of nearly one size can take turns.
        let rounded = size.checked_add(LEAD)?.checked_next_multiple_of(1 << (size.ilog2() - 4))?;
        let layout = Layout::from_size_align(rounded, CACHE_LINE).ok()?;
        let kept = self.kept.get_mut(&layout).and_then(Vec::pop);
        let address = kept.map(|(address, _)| address).or_else(|| self.allocate(layout))?;
        self.by_address.insert(address, layout);
        self.young.push(address);
        self.recent_huge_bytes += huge_bytes(layout);
        Some(address + LEAD as u64)
    }

    fn allocate(&mut self, layout: Layout) -> Option<u64> {
        if layout.size() >= GIVES_BACK {
            self.give_back(0);
        }
        // SAFETY: the size is not zero, being too large for a block.
        let address =
            Some(unsafe { alloc::alloc(layout) } as usize).filter(|&address| address != 0)?;
        if crate::address_space::is_short_after(layout.size()) {
            // SAFETY: it has just been allocated with this layout.
            unsafe { alloc::dealloc(address as *mut u8, layout) };
            return None;
        }
        if layout.size() >= WANTS_HUGE_PAGES {
            advise_huge_pages(address, layout.size());
        }
        Some(address as u64)
    }

    /// Frees the kept memory that is at least this old.
    fn give_back(&mut self, least_age: u8) {
        self.kept.retain(|&layout, kept| {
            for (address, _) in kept.extract_if(.., |&mut (_, age)| age >= least_age) {
                // SAFETY: it was allocated with this layout, and its object is dead.
                unsafe { alloc::dealloc(address as *mut u8, layout) };
            }
            !kept.is_empty()
        });
    }

    /// The object that `address` points into, if any.
    pub(super) fn find(&self, address: u64) -> Option<u64> {
        let (&start, layout) = self.by_address.range(..=address).next_back()?;
        (address - start < layout.size() as u64).then_some(start + LEAD as u64)
    }

    /// Frees the objects that lack `colour`, except that those in `spared`, which is in order, stay young. Gives the
    /// size of the old survivors among those swept, and of the young ones.
    pub(super) fn sweep(
        &mut self,
        colour: u8,
        spared: &[Gc<Header>],
        full: bool,
        poison: bool,
    ) -> [usize; 2] {
        self.kept.values_mut().flatten().for_each(|(_, age)| *age += 1);
        self.give_back(COLLECTIONS_KEPT);
        if full {
            self.young = self.by_address.keys().copied().collect();
        }
        let mut survived = [0; 2];
        for address in std::mem::take(&mut self.young) {
            let layout = self.by_address[&address];
            // SAFETY: the address is that of an object which has not been freed.
            if unsafe { Gc::<Header>::from_address(address + LEAD as u64) }.has_colour(colour) {
                survived[0] += layout.size();
                continue;
            } else if spared
                .binary_search_by_key(&(address + LEAD as u64), |it| it.address())
                .is_ok()
            {
                survived[1] += layout.size();
                self.young.push(address);
                continue;
            }
            if poison {
                // SAFETY: the memory is ours, and nothing reaches it.
                unsafe { (address as *mut u8).write_bytes(super::collect::POISON, layout.size()) };
            }
            self.by_address.remove(&address);
            self.recent_huge_bytes = self.recent_huge_bytes.saturating_sub(huge_bytes(layout));
            self.kept.entry(layout).or_default().push((address, 0));
        }
        if full {
            self.recent_huge_bytes = 0;
        }
        survived
    }
}

fn huge_bytes(layout: Layout) -> usize {
    if layout.size() >= GIVES_BACK { layout.size() } else { 0 }
}

impl Drop for LargeObjects {
    fn drop(&mut self) {
        self.by_address.iter().for_each(|(&address, &layout)| {
            self.kept.entry(layout).or_default().push((address, 0))
        });
        self.give_back(0);
    }
}

#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn advise_huge_pages(address: usize, size: usize) {
    #[cfg(target_os = "linux")]
    {
        let start = address.next_multiple_of(64 << 10);
        // SAFETY: the range is page-aligned memory of ours, and the advice does not change its contents.
        unsafe {
            libc::madvise(start as *mut _, (address + size - start) & !0xffff, libc::MADV_HUGEPAGE)
        };
    }
}
