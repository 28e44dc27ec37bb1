//! The items at a layout, a block at a time, as slices of one type.

use sinter_runtime::{Complex64, Fresh, Heap, Item, STRIDE, Scalar, Value};

use super::{Layout, Run, Walk};

/// So many items of a few operands stay in the first-level cache.
pub(crate) const BLOCK: usize = 512;

/// Copying fewer items than this is not worth a call of `memcpy`.
const SHORT: usize = 8;
/// A shorter run is sooner copied together with its neighbours than given to a kernel alone.
const SHORTEST_LENT: usize = 128;

/// The lengths of the blocks of `count` items. They end early if the script must stop.
pub(crate) fn blocks(heap: &Heap, count: usize) -> impl Iterator<Item = usize> {
    let starts = (0..count).step_by(BLOCK).take_while(|_| heap.check_stop().is_ok());
    starts.map(move |start| BLOCK.min(count - start))
}

/// Gives `work` the next items of all the `streams` together, `count` in all, while it says to go on. Says whether
/// it got them all. Items that can be lent as they are come in longer blocks.
#[inline]
pub(crate) fn in_step<T: Item, const N: usize>(
    heap: &Heap,
    mut streams: [Stream<T>; N],
    mut count: usize,
    mut work: impl FnMut([&[T]; N]) -> bool,
) -> bool {
    while count > 0 {
        let len = streams.iter().fold(count, |least, stream| least.min(stream.best_count()));
        if heap.check_stop().is_err() || !work(streams.each_mut().map(|stream| stream.read(len))) {
            return false;
        }
        count -= len;
    }
    true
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
    /// If the same few items come again and again: their number, and which of them is next. The buffer then
    /// holds them several times over.
    cycle: Option<(usize, usize)>,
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

    #[inline]
    fn from_source(source: Source<'a, T>, layout: Layout) -> Stream<'a, T> {
        let period = if let Source::Single(_) = source { Some(1) } else { layout.period() };
        let cycle =
            period.filter(|&period| (1..SHORTEST_LENT).contains(&period)).map(|period| (period, 0));
        Stream { source, walk: layout.walk(), buffer: Vec::new(), cycle }
    }

    /// How many items to read next.
    #[inline]
    fn best_count(&self) -> usize {
        const BUFFER_BYTES: usize = 8 << 10;

        match (self.source, self.walk.neighbours()) {
            (Source::Same(_), Some((SHORTEST_LENT.., left))) => left.min(STRIDE),
            _ => BUFFER_BYTES / size_of::<T>(),
        }
    }

    /// Appends the next `count` items, unless the script must stop.
    pub(crate) fn write_to(&mut self, heap: &Heap, out: &mut Fresh<T>, mut count: usize) {
        while count > 0 && heap.check_stop().is_ok() {
            let len = count.min(self.best_count());
            count -= len;
            let (Source::Same(items), None) = (self.source, self.cycle) else {
                out.extend_from_slice(self.read(len));
                continue;
            };
            let mut left = len;
            while left > 0 {
                let run = self.walk.next_run(left);
                left -= run.len();
                match run {
                    Run::Strided { first, step: 1, len: len @ SHORT.. } => {
                        out.extend_from_slice(&items[first..first + len])
                    }
                    Run::Strided { len, .. } => {
                        out.extend_by_index(len, |index| items[run.position(index)])
                    }
                    Run::Listed { offsets, .. } => {
                        out.extend_by_index(offsets.len(), |index| items[run.position(index)])
                    }
                }
            }
        }
    }

    /// The next `count` items, of which there must be that many, and at least one.
    #[inline(never)]
    pub(crate) fn read(&mut self, count: usize) -> &[T] {
        let Some((period, next)) = self.cycle else { return self.read_anew(count) };
        if let Source::Single(item) = self.source {
            self.buffer.resize(count.max(self.buffer.len()), item);
        } else if self.buffer.is_empty() {
            // Rows that follow one another are never lent, so this fills the buffer.
            self.read_anew(2 * period);
        }
        while self.buffer.len() < next + count {
            self.buffer.extend_from_within(..);
        }
        self.cycle = Some((period, (next + count) % period));
        &self.buffer[next..next + count]
    }

    fn read_anew(&mut self, count: usize) -> &[T] {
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
