//! The length of each axis of an array or a tensor.

use std::fmt;
use std::ops::Deref;

use sinter_runtime::{Error, Result, Tensor, Value, View};

use crate::builtin::messages::count;

/// It displays as a phrase for messages: "a 2 × 3 matrix".
#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) struct Shape {
    /// Zero past the last axis.
    lengths: [usize; Tensor::MOST_AXES],
    axes: usize,
}

impl Shape {
    /// Refuses too many axes, and more items than any memory could hold.
    pub(crate) fn new(lengths: impl IntoIterator<Item = usize>) -> Result<Shape> {
        let mut shape = Shape::default();
        for len in lengths {
            let too_many =
                || Error::new(format!("a tensor has at most {} axes", Tensor::MOST_AXES));
            *shape.lengths.get_mut(shape.axes).ok_or_else(too_many)? = len;
            shape.axes += 1;
        }
        Tensor::count(&shape).map(|_| shape)
    }

    #[inline]
    fn from_slice(lengths: &[usize]) -> Shape {
        let length = |axis| lengths.get(axis).copied().unwrap_or(0);
        Shape { lengths: std::array::from_fn(length), axes: lengths.len() }
    }

    pub(crate) fn array(len: usize) -> Shape {
        Shape::from_slice(&[len])
    }

    pub(crate) fn matrix(rows: usize, cols: usize) -> Shape {
        Shape::from_slice(&[rows, cols])
    }

    /// Anything but an array or a tensor has no axes.
    #[inline]
    pub(crate) fn of(value: Value) -> Shape {
        match value.view() {
            View::Array(array) => Shape::array(array.len()),
            View::Tensor(tensor) => Shape::from_slice(tensor.shape()),
            _ => Shape::default(),
        }
    }

    pub(crate) fn axes(&self) -> usize {
        self.axes
    }

    /// The number of items.
    pub(crate) fn count(&self) -> usize {
        self.iter().fold(1, |count, &len| count.saturating_mul(len))
    }

    /// How many items apart the neighbours along `axis` are.
    pub(crate) fn stride(&self, axis: usize) -> usize {
        self[axis + 1..].iter().product()
    }

    /// How many times the axes before `axis` repeat it.
    pub(crate) fn outer(&self, axis: usize) -> usize {
        self[..axis].iter().product()
    }

    /// This shape with `lengths` in place of the axes in `replaced`.
    pub(crate) fn splice(
        &self,
        replaced: std::ops::Range<usize>,
        lengths: &[usize],
    ) -> Result<Shape> {
        Shape::new(
            [&self[..replaced.start], lengths, &self[replaced.end..]]
                .into_iter()
                .flatten()
                .copied(),
        )
    }

    pub(crate) fn with_length(&self, axis: usize, len: usize) -> Result<Shape> {
        self.splice(axis..axis + 1, &[len])
    }

    /// The shape that both stretch to. They are aligned at their last axes, and a length of 1 goes with any.
    pub(crate) fn broadcast(&self, other: &Shape) -> Option<Shape> {
        let (mut longer, shorter) =
            if self.axes >= other.axes { (*self, other) } else { (*other, self) };
        for (len, &other) in
            longer.lengths[..longer.axes].iter_mut().rev().zip(shorter.iter().rev())
        {
            if *len == 1 {
                *len = other;
            } else if other != 1 && other != *len {
                return None;
            }
        }
        Some(longer)
    }

    /// The axis that an argument of `user` names. A negative one counts from the last.
    pub(crate) fn axis(&self, user: &str, axis: i64) -> Result<usize> {
        let from_first = if axis < 0 { axis + self.axes as i64 } else { axis };
        usize::try_from(from_first).ok().filter(|&it| it < self.axes).ok_or_else(|| {
            let error =
                Error::new(format!("`{user}` is given axis {axis}, but {self} has no such axis"));
            error.with_help(match self.axes {
                1 => "its only axis is 0".to_owned(),
                axes => format!("its axes are 0 to {}, and -1 is the last", axes.saturating_sub(1)),
            })
        })
    }

    /// The rows and columns of a matrix, or of an array that counts as one column.
    pub(crate) fn as_column(&self) -> (usize, usize) {
        (self[0], self.stride(0))
    }

    /// The error for `user` being given this shape and `other`.
    pub(crate) fn mismatch(&self, other: &Shape, user: &str) -> Error {
        Error::new(format!("cannot apply `{user}` to {self} and {other}"))
    }

    /// The error for `user` being given this shape, where it needs `wanted`.
    pub(crate) fn refusal(&self, user: &str, wanted: &str) -> Error {
        Error::new(format!("`{user}` needs {wanted}, not {self}"))
    }

    /// Refuses fewer than `fewest` items in a lane of `len`.
    pub(crate) fn require_items(user: &str, len: usize, fewest: usize) -> Result<()> {
        let message =
            || format!("`{user}` needs at least {}, but is given {len}", count(fewest, "item"));
        if len < fewest { Err(Error::new(message())) } else { Ok(()) }
    }
}

impl Deref for Shape {
    type Target = [usize];

    #[inline]
    fn deref(&self) -> &[usize] {
        &self.lengths[..self.axes]
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let lengths = || Vec::from_iter(self.iter().map(usize::to_string)).join(" × ");
        match **self {
            [] => write!(out, "a single item"),
            [len] => write!(out, "an array of length {len}"),
            [_, _] => write!(out, "a {} matrix", lengths()),
            _ => write!(out, "a {} tensor", lengths()),
        }
    }
}
