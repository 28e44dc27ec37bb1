//! The items that each result of a reduction comes from, and the two ways to go over them.

use sinter_runtime::{Array, Fresh, Gc, Heap, Item, ItemKind, Result, STRIDE, Value, Vm};

use crate::builtin::arguments::IntoValue;
use crate::builtin::limits::with_capacity;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::arithmetic::kernels;
use crate::library::dense::{BLOCK, Dense, Layout, Numbers, Shape, Unboxed, short};
use crate::library::tensors::shaping::permute;

/// The arguments that reductions share.
#[derive(Clone, Copy)]
pub(crate) struct Reduction<'u> {
    pub(crate) user: &'u str,
    /// An int, or a tuple of them. With none, all the items are one lane.
    axis: Option<Value>,
    keepdims: bool,
    pub(crate) skips_nan: bool,
}

impl<'u> Reduction<'u> {
    #[inline]
    pub(crate) fn new(
        user: &'u str,
        axis: Value,
        keepdims: Option<bool>,
        skip_nan: Option<bool>,
    ) -> Self {
        let axis = axis.given().filter(|axis| !axis.is_nil());
        Reduction {
            user,
            axis,
            keepdims: keepdims == Some(true),
            skips_nan: skip_nan == Some(true),
        }
    }

    /// Whether it takes all the items to a single value.
    pub(crate) fn is_whole(&self) -> bool {
        self.axis.is_none() && !self.keepdims
    }

    /// The items, if they are [`short`] and all go into a single value.
    #[inline]
    pub(crate) fn short<'h, T: Item>(&self, heap: &'h Heap, xs: Value) -> Option<&'h [T]> {
        short(heap, xs).filter(|_| self.is_whole() && !self.skips_nan)
    }

    /// With an axis, nested arrays count as a tensor.
    pub(crate) fn lanes(&self, vm: &mut Vm, xs: Numbers) -> Result<Lanes<'u>> {
        let data = if self.axis.is_some() { xs.nested(vm, self.user)? } else { xs.dense(vm)? };
        self.lanes_of(vm, data)
    }

    pub(crate) fn lanes_of(&self, vm: &mut Vm, data: Dense) -> Result<Lanes<'u>> {
        let (user, shape) = (self.user, data.shape);
        if self.is_whole() {
            return Ok(Lanes {
                user,
                data,
                len: shape.count(),
                inner: 1,
                reduced: shape.axes(),
                result: Shape::default(),
            });
        }
        let mut reduced = match self.axis {
            Some(axis) => shape.axes_named(vm, user, "axis", &[axis])?,
            None => Vec::from_iter(0..shape.axes()),
        };
        reduced.sort_unstable();
        let length = |axis: usize| {
            if reduced.contains(&axis) { self.keepdims.then_some(1) } else { Some(shape[axis]) }
        };
        let result = Shape::new((0..shape.axes()).filter_map(length))?;
        let len = reduced.iter().map(|&axis| shape[axis]).product();
        let lanes = Lanes { user, data, len, inner: 1, reduced: reduced.len(), result };
        match reduced[..] {
            [] => Ok(lanes),
            [first, ..] if reduced[reduced.len() - 1] - first < reduced.len() => {
                Ok(Lanes { inner: shape.stride(first + reduced.len() - 1), ..lanes })
            }
            _ => {
                let kept = (0..shape.axes()).filter(|axis| !reduced.contains(axis));
                let copy =
                    permute(vm, &data, &Vec::from_iter(kept.chain(reduced.iter().copied())))?;
                Ok(Lanes { data: Dense::of(vm, copy)?, ..lanes })
            }
        }
    }
}

/// Whether the compiler may reorder a fold, as it may one of ints.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    Any,
    Fixed,
}

/// Appends the results for one lane.
type Visitor<'v, T, U> = &'v mut dyn FnMut(&Heap, &[T], &mut Fresh<U>) -> Result<()>;

/// Items in three levels: blocks, in each block `len` rows, and in each row `inner` items. A lane is the items
/// that have the same block and the same place in their rows.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<'u> {
    pub(crate) user: &'u str,
    pub(crate) data: Dense,
    pub(crate) len: usize,
    inner: usize,
    /// How many axes a lane runs along.
    pub(crate) reduced: usize,
    /// It has an item for each lane.
    pub(crate) result: Shape,
}

impl Lanes<'_> {
    /// The items, if they are those of a plain array and so one lane.
    pub(crate) fn plain(&self) -> Option<Gc<Array>> {
        self.data.value.as_array().filter(|_| self.reduced > 0)
    }

    /// The result, from that of the only lane.
    pub(crate) fn only(&self, vm: &mut Vm, value: Value) -> Result<Value> {
        if self.result.axes() == 0 {
            Ok(value)
        } else {
            Ok(Array::new(&mut vm.heap, &[value])?.into())
        }
    }

    pub(crate) fn require_items(&self, fewest: usize) -> Result<()> {
        Shape::require_items(self.user, self.len, fewest)
    }

    pub(crate) fn real_kind(&self, heap: &Heap) -> Result<ItemKind> {
        self.data.real_kind(heap, self.user)
    }

    /// Whether the items of each lane are neighbours.
    pub(crate) fn are_contiguous(&self) -> bool {
        self.inner == 1 || self.data.shape.count() == 0
    }

    /// The items, and beside each the item for its lane in `results`.
    pub(crate) fn beside(&self, vm: &mut Vm, results: Value) -> Result<Operands<'_, 2>> {
        let levels = |len| Shape::new([self.result.count() / self.inner.max(1), len, self.inner]);
        let results = Dense::of(vm, results)?.reshaped(levels(1)?);
        Operands::of(self.user, [self.data.reshaped(levels(self.len)?), results])
    }

    /// The same lanes of other data of the same shape.
    pub(crate) fn with_data(&self, vm: &mut Vm, value: Value) -> Result<Self> {
        Ok(Lanes { data: Dense::of(vm, value)?, ..*self })
    }

    /// Gives each lane to `work` as a slice, which it may turn into any number of results. `shape` is that of all
    /// those, lane by lane.
    pub(crate) fn visit<T: Item, U: Item>(
        &self,
        vm: &mut Vm,
        shape: Shape,
        work: Visitor<T, U>,
    ) -> Result<Unboxed<U>> {
        let items = match self.are_contiguous() {
            true => self.data.to::<T>(&mut vm.heap)?,
            false => {
                let levels = Shape::new([self.result.count() / self.inner, self.len, self.inner])?;
                let layout = Layout::permuted(&levels, [0, 2, 1]);
                self.data.copy_as::<T>(&mut vm.heap, layout, self.data.shape)?
            }
        };
        let lanes = if shape.count() == 0 { 0 } else { self.result.count() };
        Unboxed::try_new(&mut vm.heap, shape, |heap, out| {
            let items = items.items(heap);
            (0..lanes).try_for_each(|lane| {
                heap.check_stop()
                    .and_then(|()| work(heap, &items[lane * self.len..][..self.len], out))
            })
        })
    }

    /// One result for each lane, from its slice.
    pub(crate) fn map<T: Item, U: Item>(
        &self,
        vm: &mut Vm,
        mut work: impl FnMut(&Heap, &[T]) -> Result<U>,
    ) -> Result<Value> {
        let results = self.visit(vm, self.result, &mut |heap, lane, out| {
            work(heap, lane).map(|it| _ = out.extend_briefly([it]))
        });
        results?.into_value(vm)
    }

    /// As [`map`](Self::map) for floats. With `skips_nan`, `work` sees only the others.
    pub(crate) fn map_floats(
        &self,
        vm: &mut Vm,
        skips_nan: bool,
        mut work: impl FnMut(&Heap, &[f64]) -> Result<f64>,
    ) -> Result<Value> {
        let mut kept = with_capacity(
            &mut vm.heap,
            if skips_nan { self.len.min(self.data.shape.count()) } else { 0 },
        )?;
        self.map(vm, |heap, lane: &[f64]| {
            work(heap, if skips_nan { without_nan(heap, lane, &mut kept)? } else { lane })
        })
    }

    /// Folds each lane in order, from `start`. Many lanes advance together, so that a float's addition need not
    /// wait for the one before. Within one lane, the compiler vectorises whatever it may reorder.
    pub(crate) fn fold<T: Item, A: Copy, U: Item>(
        &self,
        vm: &mut Vm,
        order: Order,
        start: A,
        add: impl Fn(A, T) -> A + Copy,
        finish: impl Fn(A) -> Result<U>,
    ) -> Result<Value> {
        let items = self.data.to::<T>(&mut vm.heap)?;
        let results = Unboxed::try_new(&mut vm.heap, self.result, |heap, out| {
            let mut give = |totals: &[A]| {
                totals
                    .iter()
                    .try_for_each(|&total| finish(total).map(|it| _ = out.extend_briefly([it])))
            };
            match items.items(heap) {
                [] => (0..self.result.count())
                    .try_for_each(|_| heap.check_stop().and_then(|()| give(&[start]))),
                items if self.inner > 1 => self.fold_across(heap, items, start, add, &mut give),
                items => self.fold_along(heap, items, (order, start), add, &mut give),
            }
        });
        results?.into_value(vm)
    }

    fn fold_across<T: Item, A: Copy>(
        &self,
        heap: &Heap,
        items: &[T],
        start: A,
        add: impl Fn(A, T) -> A + Copy,
        give: &mut dyn FnMut(&[A]) -> Result<()>,
    ) -> Result<()> {
        let mut totals = Vec::new();
        for block in items.chunks(self.len * self.inner) {
            for first in (0..self.inner).step_by(BLOCK) {
                totals.resize(BLOCK.min(self.inner - first), start);
                for rows in block.chunks(self.inner * (STRIDE / totals.len())) {
                    heap.check_stop()?;
                    kernels::fold_rows(&mut totals, rows.chunks_exact(self.inner), first, add);
                }
                give(&totals)?;
                totals.clear();
            }
        }
        Ok(())
    }

    fn fold_along<T: Item, A: Copy>(
        &self,
        heap: &Heap,
        items: &[T],
        (order, start): (Order, A),
        add: impl Fn(A, T) -> A + Copy,
        give: &mut dyn FnMut(&[A]) -> Result<()>,
    ) -> Result<()> {
        const TOGETHER: usize = 8;
        /// A shorter lane is over before a vector loop would have started.
        const SHORT: usize = 32;

        let together = if order == Order::Fixed || self.len < SHORT {
            items.len() / self.len / TOGETHER * TOGETHER
        } else {
            0
        };
        let (grouped, others) = items.split_at(together * self.len);
        for group in grouped.chunks(TOGETHER * self.len) {
            let lanes: [&[T]; TOGETHER] =
                std::array::from_fn(|lane| &group[lane * self.len..][..self.len]);
            let mut totals = [start; TOGETHER];
            heap.check_stop()?;
            heap.in_strides(self.len, |part| {
                let (lanes, mut running) = (lanes.map(|lane| &lane[part.clone()]), totals);
                (0..part.len()).for_each(|index| {
                    running = std::array::from_fn(|lane| add(running[lane], lanes[lane][index]))
                });
                totals = running;
            })?;
            give(&totals)?;
        }
        for lane in others.chunks(self.len) {
            let total =
                heap.until_stopped(lane).fold(start, |total, part| kernels::fold(part, total, add));
            heap.check_stop()?;
            give(&[total])?;
        }
        Ok(())
    }
}

/// The floats that are not NaN, in `kept`, which has room for all.
fn without_nan<'k>(heap: &Heap, floats: &[f64], kept: &'k mut Vec<f64>) -> Result<&'k [f64]> {
    let mut count = 0;
    heap.in_strides(floats.len(), |part| {
        kept.resize(kept.len().max(part.end), 0.0);
        for &float in &floats[part] {
            kept[count] = float;
            count += usize::from(!float.is_nan());
        }
    })?;
    Ok(&kept[..count])
}
