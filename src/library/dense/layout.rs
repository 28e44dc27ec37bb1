//! Where some items of an array or a tensor are, and the walk that visits them in row order.
//!
//! Of a 3 × 4 matrix, whose items are at the positions 0 to 11:
//!
//! | Items | Start | Axes, as length × step |
//! |---|---|---|
//! | `m[1.., 2]` | 6 | 2 × 4 |
//! | `m.T` | 0 | 4 × 1, 3 × 4 |
//! | `m[0]`, broadcast to five rows | 0 | 5 × 0, 4 × 1 |
//! | `m[[2, 0]]` | 0 | the list 8, 0; then 4 × 1 |

use arrayvec::ArrayVec;
use sinter_runtime::Tensor;

use super::Shape;

#[derive(Clone, Copy)]
struct Axis {
    len: usize,
    /// `None` if its offsets are listed.
    step: Option<isize>,
}

#[derive(Clone, Default)]
pub(crate) struct Layout {
    start: usize,
    /// None has a length of 1, and no two could be one. So runs are as long as they can be.
    axes: ArrayVec<Axis, { Tensor::MOST_AXES }>,
    /// The offsets along the one axis that may have no step.
    listed: Vec<i64>,
}

impl Layout {
    /// The one item at `start`, to which axes can be added from the first to the last.
    pub(crate) fn at(start: usize) -> Layout {
        Layout { start, ..Layout::default() }
    }

    /// `len` neighbours.
    pub(crate) fn run(start: usize, len: usize) -> Layout {
        Layout::at(start).then(len, 1)
    }

    #[inline]
    pub(crate) fn then(mut self, len: usize, step: isize) -> Layout {
        match self.axes.last_mut() {
            _ if len == 1 => {}
            Some(last) if last.step == Some(step.wrapping_mul(len as isize)) => {
                *last = Axis { len: last.len * len, step: Some(step) };
            }
            _ => self.axes.push(Axis { len, step: Some(step) }),
        }
        self
    }

    /// There can be only one such axis.
    pub(crate) fn then_listed(mut self, offsets: Vec<i64>) -> Layout {
        match offsets[..] {
            [only] => self.start += only as usize,
            _ => self.axes.push(Axis { len: offsets.len(), step: None }),
        }
        Layout { listed: offsets, ..self }
    }

    /// All of `shape`, repeated as `stretched` needs. That must be what it broadcasts to.
    #[inline]
    pub(crate) fn broadcast(shape: &Shape, stretched: &Shape) -> Layout {
        if shape.count() == stretched.count() {
            return Layout::run(0, shape.count());
        }
        let missing = stretched.axes() - shape.axes();
        stretched.iter().enumerate().fold(Layout::at(0), |layout, (axis, &len)| {
            let own = axis.checked_sub(missing).filter(|&own| shape[own] == len);
            layout.then(len, own.map_or(0, |own| shape.stride(own) as isize))
        })
    }

    /// All of `shape`, with its axes in another order.
    pub(crate) fn permuted(shape: &Shape, order: impl IntoIterator<Item = usize>) -> Layout {
        let then =
            |layout: Layout, axis: usize| layout.then(shape[axis], shape.stride(axis) as isize);
        order.into_iter().fold(Layout::at(0), then)
    }

    /// All of `shape`, but along `axis` only the items in `range`.
    pub(crate) fn part(shape: &Shape, axis: usize, range: std::ops::Range<usize>) -> Layout {
        let stride = shape.stride(axis);
        let outer = Layout::at(range.start * stride)
            .then(shape.outer(axis), (shape[axis] * stride) as isize);
        outer.then(range.len() * stride, 1)
    }

    /// The length of its last axis, if that is all it has and it comes several times.
    pub(super) fn period(&self) -> Option<usize> {
        match self.axes[..] {
            [Axis { step: Some(0), .. }, Axis { len, step: Some(_) }] => Some(len),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn walk(self) -> Walk {
        let mut layout = self;
        let inner = layout.axes.pop().unwrap_or(Axis { len: 1, step: Some(0) });
        let is_listed = layout.axes.iter().any(|axis| axis.step.is_none());
        let first =
            layout.listed.first().filter(|_| is_listed).map_or(0, |&offset| offset as usize);
        Walk { base: layout.start + first, layout, inner, done: 0, counters: Default::default() }
    }
}

/// Positions that follow one another in a walk.
#[derive(Clone, Copy)]
pub(crate) enum Run<'w> {
    Strided { first: usize, step: isize, len: usize },
    Listed { base: usize, offsets: &'w [i64] },
}

impl Run<'_> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Run::Strided { len, .. } => len,
            Run::Listed { offsets, .. } => offsets.len(),
        }
    }

    #[inline(always)]
    pub(crate) fn position(self, index: usize) -> usize {
        match self {
            Run::Strided { first, step, .. } => first.wrapping_add_signed(index as isize * step),
            Run::Listed { base, offsets } => base + offsets[index] as usize,
        }
    }
}

/// It does not know when it is done: the caller asks for as many items as the layout has.
pub(crate) struct Walk {
    /// Without its last axis, which is `inner`.
    layout: Layout,
    inner: Axis,
    /// The index along each of the outer axes, and the position that those add up to.
    counters: [usize; Tensor::MOST_AXES],
    base: usize,
    /// How much of the last axis has been given.
    done: usize,
}

impl Walk {
    /// The next positions: at least one, and at most `most`.
    #[inline]
    pub(crate) fn next_run(&mut self, most: usize) -> Run<'_> {
        if self.done == self.inner.len {
            self.carry();
        }
        let (done, len) = (self.done, most.min(self.inner.len - self.done));
        self.done += len;
        match self.inner.step {
            Some(step) => Run::Strided {
                first: self.base.wrapping_add_signed(done as isize * step),
                step,
                len,
            },
            None => Run::Listed { base: self.base, offsets: &self.layout.listed[done..done + len] },
        }
    }

    /// If its runs are of neighbours: their length, and how much of the present or next one is left.
    #[inline]
    pub(super) fn neighbours(&self) -> Option<(usize, usize)> {
        let Axis { len, step } = self.inner;
        (step == Some(1)).then(|| (len, if self.done == len { len } else { len - self.done }))
    }

    pub(crate) fn next_position(&mut self) -> usize {
        self.next_run(1).position(0)
    }

    /// Steps the outer axes as an odometer does.
    #[inline]
    fn carry(&mut self) {
        self.done = 0;
        let Layout { axes, listed, .. } = &self.layout;
        for (axis, counter) in axes.iter().zip(&mut self.counters[..axes.len()]).rev() {
            let offset = |index: usize| {
                axis.step.map_or_else(|| listed[index] as isize, |step| index as isize * step)
            };
            let next = if *counter + 1 == axis.len { 0 } else { *counter + 1 };
            self.base = self.base.wrapping_add_signed(offset(next) - offset(*counter));
            *counter = next;
            if next > 0 {
                return;
            }
        }
    }
}
