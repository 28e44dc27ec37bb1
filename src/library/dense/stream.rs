//! The items at a layout, a block at a time, as slices of one type.

use sinter_runtime::{Complex64, Heap, Item, Scalar, Value};

use super::{Layout, Run, Walk};

/// So many items of a few operands stay in the first-level cache.
pub(crate) const BLOCK: usize = 512;

/// The lengths of the blocks of `count` items. They end early if the script must stop.
pub(crate) fn blocks(heap: &Heap, count: usize) -> impl Iterator<Item = usize> {
    let starts = (0..count).step_by(BLOCK).take_while(|_| heap.check_stop().is_ok());
    starts.map(move |start| BLOCK.min(count - start))
}

#[derive(Clone, Copy)]
enum Source<'a, T> {
    Single(T),
    /// These need no conversion, so a run of neighbours is lent out as it is.
    Same(&'a [T]),
    Bools(&'a [bool]),
    Ints(&'a [i64]),
    Floats(&'a [f64]),
    Complexes(&'a [Complex64]),
}

pub(crate) struct Stream<'a, T> {
    source: Source<'a, T>,
    walk: Walk,
    buffer: Vec<T>,
}

impl<'a, T: Item> Stream<'a, T> {
    /// `holder` is a scalar, or an array or a tensor whose items are unboxed. They are [cast](Item::cast).
    pub(crate) fn new(heap: &'a Heap, holder: Value, layout: Layout) -> Stream<'a, T> {
        let source = (heap.unboxed(holder).map(Source::Same))
            .or_else(|| Scalar::of(holder).map(|single| Source::Single(T::cast(single))))
            .or_else(|| heap.unboxed(holder).map(Source::Ints))
            .or_else(|| heap.unboxed(holder).map(Source::Bools))
            .or_else(|| heap.unboxed(holder).map(Source::Floats))
            .or_else(|| heap.unboxed(holder).map(Source::Complexes));
        Stream::from_source(source.expect("the items are unboxed"), layout)
    }

    pub(crate) fn of_slice(items: &'a [T], layout: Layout) -> Stream<'a, T> {
        Stream::from_source(Source::Same(items), layout)
    }

    pub(crate) fn repeating(item: T) -> Stream<'a, T> {
        Stream::from_source(Source::Single(item), Layout::at(0))
    }

    fn from_source(source: Source<'a, T>, layout: Layout) -> Stream<'a, T> {
        Stream { source, walk: layout.walk(), buffer: Vec::new() }
    }

    /// The next `count` items, of which there must be that many, and at least one.
    #[inline(never)]
    pub(crate) fn read(&mut self, count: usize) -> &[T] {
        if let Source::Single(item) = self.source {
            self.buffer.resize(count.max(self.buffer.len()), item);
            return &self.buffer[..count];
        }
        self.buffer.clear();
        while self.buffer.len() < count {
            let (run, out) = (self.walk.next_run(count - self.buffer.len()), &mut self.buffer);
            match (self.source, run) {
                (Source::Same(items), Run::Strided { first, step: 1, len }) if len == count => {
                    return &items[first..first + len];
                }
                (Source::Same(items), _) => append(out, count, items, run),
                (Source::Bools(items), _) => append(out, count, items, run),
                (Source::Ints(items), _) => append(out, count, items, run),
                (Source::Floats(items), _) => append(out, count, items, run),
                (Source::Complexes(items), _) => append(out, count, items, run),
                (Source::Single(_), _) => unreachable!("it needs no walk"),
            }
        }
        &self.buffer
    }
}

#[inline(always)]
fn append<S: Item, T: Item>(out: &mut Vec<T>, room: usize, items: &[S], run: Run) {
    /// Copying fewer than this is not worth a call of `memcpy`.
    const SHORT: usize = 8;

    let cast = |item: &S| T::cast(item.scalar());
    out.reserve(room - out.len());
    match run {
        Run::Strided { first, step: 1, len: len @ SHORT.. } => {
            out.extend(items[first..first + len].iter().map(cast));
        }
        Run::Strided { first, step: 0, len } => out.resize(out.len() + len, cast(&items[first])),
        Run::Strided { len, .. } => {
            out.extend((0..len).map(|index| cast(&items[run.position(index)])))
        }
        Run::Listed { base, offsets } => {
            out.extend(offsets.iter().map(|&offset| cast(&items[base + offset as usize])));
        }
    }
}
