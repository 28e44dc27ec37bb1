//! From indices to a layout, by NumPy's rules.
//!
//! An int drops its axis, a range keeps it, and `nil` adds one. Arrays of indices and masks *pick* items. They
//! are broadcast together, and their common shape takes the place of their axes. If a range or `nil` stands
//! between two of them, or between one and an int, that shape comes first instead.

use arrayvec::ArrayVec;
use sinter_runtime::{
    Error, Gc, Heap, ItemKind, Range, Result, Tags, Tensor, Value, View, Vm, vectorised,
};

use crate::builtin::limits::{position, with_capacity};
use crate::builtin::messages::{self, count, kind};
use crate::builtin::print::brief;
use crate::library::arithmetic::masks::describe;
use crate::library::dense::{BLOCK, Dense, Layout, MANY, Numbers, Shape, Stream};

/// As the end of a range among indices, this stands for the length of the axis.
pub(crate) const OPEN_END: i64 = i64::MAX;

pub(crate) struct Selection {
    pub(crate) layout: Layout,
    pub(crate) shape: Shape,
}

impl Selection {
    /// `container` is an array or a tensor. `indices` select in the part of it that the ints in `outer` lead to.
    pub(crate) fn new(
        vm: &mut Vm,
        container: Value,
        outer: &[Value],
        indices: &[Value],
    ) -> Result<Selection> {
        let mut selector =
            Selector { container, whole: Shape::of(container), ..Selector::default() };
        outer.iter().filter_map(|index| index.as_int()).try_for_each(|int| selector.fix(int))?;
        selector.picked_at = None;
        for &index in indices {
            match index.view() {
                View::Int(int) => selector.fix(int)?,
                View::Range(range) => selector.slice(range)?,
                View::Nil if indices.len() > 1 => selector.keep(1, 0)?,
                _ if index.is(MANY | Tags::TUPLE) => selector.pick(vm, index)?,
                _ => return Err(messages::not_an_index(index)),
            }
        }
        selector.finish(&mut vm.heap)
    }
}

struct Selector {
    container: Value,
    whole: Shape,
    /// The first axis that no index has taken yet.
    axis: usize,
    start: usize,
    /// The length and the step of each axis that stays.
    kept: ArrayVec<(usize, isize), { Tensor::MOST_AXES }>,
    /// The offsets that each array or mask picks, and their shape.
    picks: Vec<(Vec<i64>, Shape)>,
    /// How many axes had been kept at the first int or pick, and at the latest.
    picked_at: Option<(usize, usize)>,
}

impl Default for Selector {
    fn default() -> Selector {
        let (kept, picks) = Default::default();
        Selector {
            container: Value::NIL,
            whole: Shape::default(),
            axis: 0,
            start: 0,
            kept,
            picks,
            picked_at: None,
        }
    }
}

impl Selector {
    /// Takes `axes` more axes, and gives the first of them.
    fn take(&mut self, axes: usize) -> Result<usize> {
        if self.axis + axes > self.whole.axes() {
            let most = if self.whole.axes() == 1 {
                "1 index".into()
            } else {
                format!("{} indices", self.whole.axes())
            };
            let error =
                Error::new(format!("too many indices for {}: it takes at most {most}", self.whole));
            let has_rows =
                self.container.as_array().and_then(|it| it.get(0)).is_some_and(|it| it.is(MANY));
            let help = "index an array of arrays with `a[i][j]`, or make a matrix of it with `matrix(rows)`";
            return Err(if has_rows { error.with_help(help) } else { error });
        }
        self.axis += axes;
        Ok(self.axis - axes)
    }

    fn keep(&mut self, len: usize, step: isize) -> Result<()> {
        // With one axis more, no shape is valid.
        self.kept
            .try_push((len, step))
            .or_else(|_| Shape::new([1; Tensor::MOST_AXES + 1]).map(drop))
    }

    fn note_pick(&mut self) {
        self.picked_at =
            Some((self.picked_at.map_or(self.kept.len(), |(first, _)| first), self.kept.len()));
    }

    fn fix(&mut self, index: i64) -> Result<()> {
        let axis = self.take(1)?;
        self.start += index_along(self.container, axis, index)? * self.whole.stride(axis);
        self.note_pick();
        Ok(())
    }

    fn slice(&mut self, range: Gc<Range>) -> Result<()> {
        let axis = self.take(1)?;
        let (len, stride) = (self.whole[axis] as i64, self.whole.stride(axis));
        let (first, step) = (range.start(), range.step());
        let count = match range.stop() {
            _ if step != 1 => {
                let count = range.saturated_len();
                let ends = [0, count - 1].map(|index| range.item(index));
                Some(count).filter(|_| {
                    count == 0 || count <= len && ends.iter().all(|end| (0..len).contains(end))
                })
            }
            OPEN_END if !range.is_inclusive() => {
                Some(len.saturating_sub(first)).filter(|_| (0..=len).contains(&first))
            }
            stop => Some(stop.saturating_add(range.is_inclusive().into()))
                .filter(|&stop| 0 <= first && first <= stop && stop <= len)
                .map(|stop| stop - first),
        };
        let count = count.ok_or_else(|| self.bad_slice(range, axis))? as usize;
        self.start += if count > 0 { first as usize * stride } else { 0 };
        self.keep(count, if count > 1 { step as isize * stride as isize } else { 0 })
    }

    fn bad_slice(&self, range: Gc<Range>, axis: usize) -> Error {
        let written = brief(range.into()).replace(&format!("..{OPEN_END}"), "..");
        let within = if self.whole.axes() > 1 { format!("axis {axis} of ") } else { String::new() };
        Error::new(format!("the slice {written} is out of range for {within}{}", self.whole))
            .with_help(messages::slice_help(range.start(), range.stop(), range.step()))
    }

    fn pick(&mut self, vm: &mut Vm, index: Value) -> Result<()> {
        let index = Numbers(index).nested(vm, "[]")?;
        let is_empty_array = index.value.is(Tags::ARRAY) && index.shape.count() == 0;
        let picked = if index.kind == Some(ItemKind::Int) || is_empty_array {
            self.pick_by_index(&mut vm.heap, &index)?
        } else if index.is_mask(&vm.heap) {
            self.pick_by_mask(&mut vm.heap, &index)?
        } else {
            vm.poll()?;
            let error = Error::new(format!(
                "an index must hold ints or bools, but this is {}",
                describe(&index)
            ));
            let is_of_floats = index.kind == Some(ItemKind::Float);
            return Err(if is_of_floats {
                error.with_help("convert it with `int(xs)`, or compare it to get a mask")
            } else {
                error
            });
        };
        self.picks.push(picked);
        self.note_pick();
        Ok(())
    }

    fn pick_by_index(&mut self, heap: &mut Heap, index: &Dense) -> Result<(Vec<i64>, Shape)> {
        let axis = self.take(1)?;
        let (len, stride) = (self.whole[axis] as u64, self.whole.stride(axis) as i64);
        let (ints, mut offsets) =
            (index.to::<i64>(heap)?, with_capacity(heap, index.shape.count())?);
        for part in heap.until_stopped(ints.items(heap)) {
            let are_in_range = vectorised(
                #[inline(always)]
                || part.iter().fold(true, |all, &it| all & ((it as u64) < len)),
            );
            if !are_in_range && let Some(misfit) = position(heap, part, |&it| it as u64 >= len)? {
                index_along(self.container, axis, part[misfit])?;
            }
            vectorised(
                #[inline(always)]
                || offsets.extend(part.iter().map(|index| index * stride)),
            );
        }
        heap.check_stop().map(|()| (offsets, index.shape))
    }

    fn pick_by_mask(&mut self, heap: &mut Heap, mask: &Dense) -> Result<(Vec<i64>, Shape)> {
        let first = self.take(mask.shape.axes())?;
        if mask.shape[..] != self.whole[first..self.axis] {
            let within = if self.whole.axes() > mask.shape.axes() {
                format!("axis {first} of ")
            } else {
                String::new()
            };
            let error = Error::new(format!(
                "the mask is {}, which does not fit {within}{}",
                mask.shape, self.whole
            ));
            let wanted = Shape::new(self.whole[first..self.axis].iter().copied())?;
            return Err(error.with_help(format!("it needs {}", count(wanted.count(), "bool"))));
        }
        let offsets = positions_of_true(heap, mask, self.whole.stride(self.axis - 1) as i64)?;
        let shape = Shape::array(offsets.len());
        Ok((offsets, shape))
    }

    fn finish(mut self, heap: &mut Heap) -> Result<Selection> {
        for axis in self.axis..self.whole.axes() {
            self.keep(self.whole[axis], self.whole.stride(axis) as isize)?;
        }
        let picked_shape = self.picks.iter().try_fold(Shape::default(), |common, (_, shape)| {
            common.broadcast(shape).ok_or_else(|| {
                Error::new(format!("the indices are {common} and {shape}, which do not pair up"))
                    .with_help("two arrays pick one item a pair; for rows and columns, write `m[rows][.., cols]`")
            })
        })?;
        let place =
            self.picked_at.filter(|(first, last)| first == last).map_or(0, |(first, _)| first);
        let (before, after) = self.kept.split_at(place);
        let lengths = |axes: &[(usize, isize)]| Vec::from_iter(axes.iter().map(|axis| axis.0));
        let shape = Shape::new(
            lengths(before).into_iter().chain(picked_shape.iter().copied()).chain(lengths(after)),
        )?;

        let then = |layout: Layout, &(len, step): &(usize, isize)| layout.then(len, step);
        let mut layout = before.iter().fold(Layout::at(self.start), then);
        if !self.picks.is_empty() && shape.count() > 0 {
            layout = layout.then_listed(add_up(heap, self.picks, &picked_shape)?);
        }
        Ok(Selection { layout: after.iter().fold(layout, then), shape })
    }
}

/// The offsets of all the picks together, each broadcast to `shape`.
fn add_up(heap: &mut Heap, mut picks: Vec<(Vec<i64>, Shape)>, shape: &Shape) -> Result<Vec<i64>> {
    let mut totals = match picks.iter().position(|(_, own)| own == shape) {
        Some(whole) => picks.swap_remove(whole).0,
        None => with_capacity(heap, shape.count())?,
    };
    heap.in_strides(shape.count(), |part| totals.resize(totals.len().max(part.end), 0))?;
    for (offsets, own) in &picks {
        let mut offsets = Stream::of_slice(offsets, Layout::broadcast(own, shape));
        for totals in totals.chunks_mut(BLOCK) {
            heap.check_stop()?;
            let offsets = offsets.read(totals.len());
            totals.iter_mut().zip(offsets).for_each(|(total, offset)| *total += offset);
        }
    }
    Ok(totals)
}

/// The positions in row order, each times `scale`, of the items that are true or not zero.
pub(crate) fn positions_of_true(heap: &mut Heap, mask: &Dense, scale: i64) -> Result<Vec<i64>> {
    let flags = mask.to::<bool>(heap)?;
    let count_in = |flags: &[bool]| {
        vectorised(
            #[inline(always)]
            || flags.iter().map(|&it| u32::from(it)).sum::<u32>(),
        )
    };
    let count = heap.until_stopped(flags.items(heap)).map(|flags| count_in(flags) as usize).sum();
    heap.check_stop()?;
    let mut positions = with_capacity(heap, count)?;
    let mut found = [0; 64];
    for (start, group) in (0..).step_by(found.len()).zip(flags.items(heap).chunks(found.len())) {
        if group.iter().fold(false, |any, flag| any | flag) {
            heap.check_stop()?;
            // Every position is written, and only a true one is kept, so nothing branches on a flag.
            let mut kept = 0;
            for (position, &flag) in (start..).zip(group) {
                found[kept % found.len()] = position * scale;
                kept += usize::from(flag);
            }
            positions.extend_from_slice(&found[..kept]);
        }
    }
    Ok(positions)
}

/// `index`, if it is in range for that axis of an array or a tensor.
pub(crate) fn index_along(container: Value, axis: usize, index: i64) -> Result<usize> {
    let shape = Shape::of(container);
    usize::try_from(index).ok().filter(|&index| index < shape[axis]).ok_or_else(|| {
        let (message, last, first) = match (shape.axes(), axis) {
            (1, _) => return messages::out_of_range(index, container, shape[0]),
            (2, 0) => (
                format!("row {index} is out of range for {shape}"),
                "m.rows".into(),
                "rows and columns",
            ),
            (2, _) => (
                format!("column {index} is out of range for {shape}"),
                "m.cols".into(),
                "rows and columns",
            ),
            _ => {
                let message = format!("index {index} is out of range for axis {axis} of {shape}");
                (message, format!("t.shape[{axis}]"), "the items along an axis")
            }
        };
        let last: String = last;
        Error::new(message).with_help(match index {
            0.. => format!("{first} are counted from 0"),
            _ => format!(
                "indices of {} do not count from the end; write `{last} - {}`",
                kind(container),
                index.unsigned_abs()
            ),
        })
    })
}
