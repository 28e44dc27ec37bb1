//! Memory for small objects.
//!
//! A block holds cells of one size, and starts with a bitmap of the marked ones. A run of unmarked
//! cells is a *hole*, and allocating is bumping a pointer through it. Sweeping is therefore only a
//! look at the bitmap: the memory of a dead object is never touched until it is used again.
//!
//! Allocation passes through a block once between collections, in address order. So a cell holds an
//! object exactly when it survived the last sweep or lies below the block's `frontier`. That is what
//! makes a conservative pointer safe to follow.

use std::mem::offset_of;

use memmap2::{MmapMut, MmapOptions};
use rustc_hash::FxHashSet;

use crate::{Error, Result};

const GRANULE: usize = 16;
const BLOCK_SIZE: usize = 32 << 10;
/// Blocks are taken from the system in aligned chunks of this size, which is that of a huge page.
const CHUNK_SIZE: usize = 2 << 20;
const MARK_WORDS: usize = BLOCK_SIZE / GRANULE / 64;
const FIRST_CELL: usize = size_of::<BlockHeader>().next_multiple_of(64);

const CELL_SIZES: [u16; 28] = [
    16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 192, 224, 256, 288, 352, 416, 480, 544, 672, 800,
    1056, 1328, 1600, 2144, 2672, 3216, 4016, 4592,
];
const LARGEST_CELL: usize = CELL_SIZES[CELL_SIZES.len() - 1] as usize;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(transparent)]
pub(crate) struct SizeClass(u8);

impl SizeClass {
    /// The smallest class that fits `size` bytes, or `None` for a large object.
    #[inline]
    pub(crate) const fn of(size: usize) -> Option<SizeClass> {
        const BY_GRANULES: [u8; LARGEST_CELL / GRANULE + 1] = {
            let (mut table, mut granules, mut class) = ([0; LARGEST_CELL / GRANULE + 1], 0, 0);
            while granules < table.len() {
                if granules * GRANULE > CELL_SIZES[class] as usize {
                    class += 1;
                }
                table[granules] = class as u8;
                granules += 1;
            }
            table
        };
        if size > LARGEST_CELL {
            None
        } else {
            Some(SizeClass(BY_GRANULES[size.div_ceil(GRANULE)]))
        }
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        usize::from(self.0)
    }

    #[inline]
    pub(crate) fn cell_size(self) -> usize {
        usize::from(CELL_SIZES[self.index()])
    }
}

/// Free cells from `cursor` up to `limit`, which is a whole number of cells further.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Hole {
    cursor: u64,
    limit: u64,
}

impl Hole {
    pub(crate) const CURSOR: i32 = offset_of!(Hole, cursor) as i32;
    pub(crate) const LIMIT: i32 = offset_of!(Hole, limit) as i32;
}

struct BlockHeader {
    /// One bit per granule, set at the start of each marked cell.
    marks: [u64; MARK_WORDS],
    /// The marks at the last sweep, which outlast a collection that is abandoned.
    survivors: [u64; MARK_WORDS],
    /// The offset up to which cells have been handed out since the last collection.
    frontier: u32,
    cell_size: u32,
    marked: u32,
    class: SizeClass,
}

/// The address of a block that `Blocks` has initialised.
#[derive(Clone, Copy, PartialEq)]
struct Block(u64);

impl Block {
    #[inline]
    fn containing(address: u64) -> Block {
        Block(address & !(BLOCK_SIZE as u64 - 1))
    }

    #[inline]
    fn header<'a>(self) -> &'a mut BlockHeader {
        // SAFETY: a block starts with its header (all zero until first used, which is valid), and
        // no caller holds the reference while it gets another.
        unsafe { &mut *(self.0 as *mut BlockHeader) }
    }
}

impl BlockHeader {
    fn is_survivor(&self, offset: usize) -> bool {
        let granule = offset / GRANULE;
        self.survivors[granule / 64] >> (granule % 64) & 1 != 0
    }

    fn capacity(&self) -> usize {
        (BLOCK_SIZE - FIRST_CELL) / self.cell_size as usize
    }

    /// The offsets of the first run of unmarked cells at or after the frontier.
    fn next_hole(&self) -> Option<(usize, usize)> {
        let size = self.cell_size as usize;
        let end = FIRST_CELL + self.capacity() * size;
        let start =
            (self.frontier as usize..end).step_by(size).find(|&cell| !self.is_survivor(cell))?;
        let (first_word, bit) = (start / GRANULE / 64, start / GRANULE % 64);
        let next_marked = (first_word..MARK_WORDS).find_map(|word| {
            let marks =
                self.survivors[word] & if word == first_word { u64::MAX << bit } else { u64::MAX };
            (marks != 0).then(|| (word * 64 + marks.trailing_zeros() as usize) * GRANULE)
        });
        Some((start, next_marked.unwrap_or(end)))
    }
}

pub(super) struct Blocks {
    holes: [Hole; CELL_SIZES.len()],
    /// For each class, the block that its hole is in.
    current: [Option<Block>; CELL_SIZES.len()],
    /// For each class, blocks with both survivors and room.
    partial: [Vec<Block>; CELL_SIZES.len()],
    /// Blocks allocated from since the last collection.
    young: Vec<Block>,
    full: Vec<Block>,
    empty: Vec<Block>,
    chunks: Vec<MmapMut>,
    chunk_addresses: FxHashSet<u64>,
    /// Used when the system refuses memory, so that the script gets an error instead of an abort.
    spare: Option<MmapMut>,
}

impl Blocks {
    pub(super) fn address_of_holes(&mut self) -> u64 {
        self.holes.as_mut_ptr() as u64
    }

    pub(super) fn new() -> Result<Blocks> {
        Ok(Blocks {
            holes: Default::default(),
            current: Default::default(),
            partial: Default::default(),
            young: Vec::new(),
            full: Vec::new(),
            empty: Vec::new(),
            chunks: Vec::new(),
            chunk_addresses: FxHashSet::default(),
            spare: Some(map_chunk().ok_or_else(Error::out_of_memory)?),
        })
    }

    /// The address of a free cell, unless the class needs a refill.
    #[inline]
    pub(super) fn take(&mut self, class: SizeClass) -> Option<u64> {
        let hole = &mut self.holes[class.index()];
        let cell = hole.cursor;
        (cell < hole.limit).then(|| {
            hole.cursor += class.cell_size() as u64;
            cell
        })
    }

    /// Finds the next hole for a class whose last one is used up, and gives its size.
    pub(super) fn refill(&mut self, class: SizeClass, one_cell: bool) -> usize {
        loop {
            if let Some(block) = self.current[class.index()]
                && let Some((start, end)) = block.header().next_hole()
            {
                let end = if one_cell { start + class.cell_size() } else { end };
                block.header().frontier = end as u32;
                let hole = Hole { cursor: block.0 + start as u64, limit: block.0 + end as u64 };
                self.holes[class.index()] = hole;
                return end - start;
            }
            let block =
                self.partial[class.index()].pop().unwrap_or_else(|| self.fresh_block(class));
            block.header().frontier = FIRST_CELL as u32;
            self.current[class.index()] = Some(block);
            self.young.push(block);
        }
    }

    fn fresh_block(&mut self, class: SizeClass) -> Block {
        loop {
            if let Some(block) = self.empty.pop() {
                let header = block.header();
                (header.class, header.cell_size) = (class, class.cell_size() as u32);
                return block;
            }
            self.add_chunk();
        }
    }

    fn add_chunk(&mut self) {
        let Some(mut chunk) = map_chunk().or_else(|| self.spare.take()).or_else(map_any_chunk)
        else {
            std::alloc::handle_alloc_error(std::alloc::Layout::new::<[u8; CHUNK_SIZE]>());
        };
        // A script that outgrows its first chunk allocates enough for huge pages to pay.
        #[cfg(target_os = "linux")]
        if !self.chunks.is_empty() {
            _ = chunk.advise(memmap2::Advice::HugePage);
        }
        let start = (chunk.as_mut_ptr() as u64).next_multiple_of(CHUNK_SIZE as u64);
        let blocks =
            (0..CHUNK_SIZE / BLOCK_SIZE).rev().map(|i| Block(start + (i * BLOCK_SIZE) as u64));
        self.empty.extend(blocks);
        self.chunk_addresses.insert(start);
        self.chunks.push(chunk);
    }

    /// Whether the system has refused memory, and the spare chunk is in use.
    pub(super) fn is_exhausted(&self) -> bool {
        self.spare.is_none()
    }

    pub(super) fn unused_bytes(&self) -> usize {
        self.holes.iter().map(|hole| (hole.limit - hole.cursor) as usize).sum()
    }

    /// Gives back the unused ends of the holes, so that the frontiers are exact.
    pub(super) fn close_holes(&mut self) {
        for (hole, block) in self.holes.iter_mut().zip(&mut self.current) {
            if let Some(block) = block.take() {
                block.header().frontier = (hole.cursor - block.0) as u32;
            }
            *hole = Hole::default();
        }
    }

    /// The object that `address` points into, if any. The holes must be closed.
    #[inline]
    pub(super) fn find(&self, address: u64) -> Option<u64> {
        if !self.chunk_addresses.contains(&(address & !(CHUNK_SIZE as u64 - 1))) {
            return None;
        }
        let block = Block::containing(address);
        let header = block.header();
        let offset = ((address - block.0) as u32).checked_sub(FIRST_CELL as u32)?;
        let cell = FIRST_CELL as u32 + offset.checked_div(header.cell_size)? * header.cell_size;
        (cell < header.frontier || header.is_survivor(cell as usize))
            .then(|| block.0 + u64::from(cell))
    }

    /// Marks the small object at `address`, and gives its size.
    #[inline]
    pub(super) fn mark(address: u64) -> usize {
        let header = Block::containing(address).header();
        let granule = address as usize % BLOCK_SIZE / GRANULE;
        header.marks[granule / 64] |= 1 << (granule % 64);
        header.marked += 1;
        header.cell_size as usize
    }

    /// Unmarks everything, for a full collection. Every block is then swept like a young one.
    pub(super) fn unmark_all(&mut self) {
        self.young.append(&mut self.full);
        self.partial.iter_mut().for_each(|partial| self.young.append(partial));
        for block in &self.young {
            let header = block.header();
            (header.marks, header.marked) = ([0; MARK_WORDS], 0);
        }
    }

    /// Keeps the young blocks, whose marks are unfinished, for a full collection to look at again.
    pub(super) fn set_aside(&mut self) {
        self.full.append(&mut self.young);
    }

    /// Sorts the young blocks by how much of them survived.
    pub(super) fn sweep(&mut self, poison: bool) {
        // In reverse, so that the next cycle uses the same memory in the same order.
        for block in self.young.drain(..).rev() {
            block.header().survivors = block.header().marks;
            if poison {
                poison_free_cells(block);
            }
            let header = block.header();
            header.frontier = 0;
            match header.marked as usize {
                0 => self.empty.push(block),
                // The few holes of a crowded block are not worth a refill each.
                marked if marked * 4 > header.capacity() * 3 => self.full.push(block),
                _ => self.partial[header.class.index()].push(block),
            }
        }
        if self.spare.is_none() {
            self.spare = map_chunk();
        }
    }
}

/// A chunk that leaves the process its headroom.
fn map_chunk() -> Option<MmapMut> {
    map_any_chunk().filter(|_| !crate::address_space::is_short())
}

/// Twice a chunk's size, so that an aligned chunk lies within. Untouched pages cost nothing.
fn map_any_chunk() -> Option<MmapMut> {
    MmapOptions::new().len(2 * CHUNK_SIZE).map_anon().ok()
}

fn poison_free_cells(block: Block) {
    let header = block.header();
    // A full collection frees old cells too, which may lie beyond the frontier.
    header.frontier = FIRST_CELL as u32;
    while let Some((start, end)) = header.next_hole() {
        // SAFETY: the cells lie in the block, after its header, and are free.
        unsafe {
            ((block.0 + start as u64) as *mut u8).write_bytes(super::collect::POISON, end - start)
        };
        header.frontier = end as u32;
    }
}
