//! Arguments that hold many numbers, and how a built-in gets at them as one slice of floats.

use std::fmt;

use sinter_runtime::{Array, Error, FreshFloats, Gc, Heap, Items, Matrix, Result, Tags, Value, Vm};

use super::arguments::{FromValue, IntoValue};
use super::collection::{Collection, build};
use super::limits::position;
use super::messages::kind;

/// An argument that is an array, tuple, range or matrix. Its items have not been looked at yet.
#[derive(Clone, Copy)]
pub(crate) struct Numbers(pub(crate) Value);

impl FromValue for Numbers {
    const WANTED: &str = "an array of numbers";

    fn from_value(value: Value) -> Option<Self> {
        value.is(Tags::ARRAY | Tags::TUPLE | Tags::RANGE | Tags::MATRIX).then_some(Self(value))
    }
}

impl Numbers {
    /// The items as an array, which is the argument itself if it can be. A matrix gives row after row.
    pub(crate) fn array(self, vm: &mut Vm) -> Result<Gc<Array>> {
        match self.0.as_matrix() {
            Some(matrix) => Floats::Matrix(matrix).part(vm, 0, 1, matrix.rows() * matrix.cols()),
            None => self.0.as_array().map_or_else(|| Collection(self.0).to_array(vm), Ok),
        }
    }

    /// Copies only what is not stored as floats. `user` is the function or operator to blame.
    pub(crate) fn floats(self, vm: &mut Vm, user: &str) -> Result<Floats> {
        if let Some(matrix) = self.0.as_matrix() {
            return Ok(Floats::Matrix(matrix));
        }
        let array = self.array(vm)?;
        if matches!(array.items(&vm.heap), Items::Floats(_) | Items::Mixed { .. }) {
            return Ok(Floats::Array(array));
        }
        require_numbers(&vm.heap, array, user)?;
        let converted =
            Array::from_fn_floats(&mut vm.heap, array.len(), |heap, out| match array.items(heap) {
                Items::Ints(ints) => out.extend(ints.iter().map(|&int| int as f64)),
                _ => out.extend(array.iter().filter_map(Value::to_float)),
            });
        converted.map(Floats::Array)
    }

    /// The items, if there are some and all are ints.
    pub(crate) fn ints(self, vm: &mut Vm) -> Result<Option<Gc<Array>>> {
        if self.0.is(Tags::MATRIX) {
            return Ok(None);
        }
        let array = self.array(vm)?;
        match array.items(&vm.heap) {
            _ if array.is_empty() || !array.all_are(Tags::INT) => Ok(None),
            Items::Ints(_) => Ok(Some(array)),
            _ => build(vm, array.len(), array.iter(), |_, int| Ok(int)).map(Some),
        }
    }
}

/// The items of what [`Numbers::ints`] gave.
pub(crate) fn ints_of<'a>(array: &'a Array, heap: &'a Heap) -> &'a [i64] {
    if let Items::Ints(ints) = array.items(heap) { ints } else { &[] }
}

pub(crate) fn require_numbers(heap: &Heap, array: Gc<Array>, user: &str) -> Result<()> {
    if matches!(array.items(heap), Items::Ints(_) | Items::Floats(_) | Items::Mixed { .. }) {
        return Ok(());
    }
    let misfit = position(heap, array.iter(), |item| !item.is(Tags::NUMBER))?;
    misfit.and_then(|index| Some((index, array.get(index)?))).map_or(Ok(()), |(index, item)| {
        let error =
            Error::new(format!("`{user}` needs numbers, but item {index} is {}", kind(item)));
        Err(if item.is(Tags::ARRAY) {
            error.with_help("make a matrix of rows with `matrix(rows)`")
        } else {
            error
        })
    })
}

/// An array or a matrix whose items are stored as floats. Some of an array's may stand for ints.
#[derive(Clone, Copy)]
pub(crate) enum Floats {
    Array(Gc<Array>),
    Matrix(Gc<Matrix>),
}

impl Floats {
    pub(crate) fn new(
        heap: &mut Heap,
        shape: Shape,
        fill: impl FnOnce(&Heap, &mut FreshFloats),
    ) -> Result<Floats> {
        match shape {
            Shape::Array(len) => Array::from_fn_floats(heap, len, fill).map(Floats::Array),
            Shape::Matrix(rows, cols) => {
                Matrix::from_fn_floats(heap, rows, cols, fill).map(Floats::Matrix)
            }
        }
    }

    pub(crate) fn items<'a>(&'a self, heap: &'a Heap) -> &'a [f64] {
        match self {
            Floats::Array(array)
                if let Items::Floats(floats) | Items::Mixed { floats, .. } = array.items(heap) =>
            {
                floats
            }
            Floats::Array(_) => unreachable!("only an array of floats is wrapped"),
            Floats::Matrix(matrix) => matrix.items(heap),
        }
    }

    pub(crate) fn shape(self) -> Shape {
        match self {
            Floats::Array(array) => Shape::Array(array.len()),
            Floats::Matrix(matrix) => Shape::Matrix(matrix.rows(), matrix.cols()),
        }
    }

    /// A new array of `count` items that are `step` apart, from `first` on.
    pub(crate) fn part(
        self,
        vm: &mut Vm,
        first: usize,
        step: usize,
        count: usize,
    ) -> Result<Gc<Array>> {
        Array::from_fn_floats(&mut vm.heap, count, |heap, out| {
            out.extend(self.items(heap).iter().skip(first).step_by(step).copied());
        })
    }
}

impl IntoValue for Floats {
    const TAGS: Tags = Tags::ARRAY.or(Tags::MATRIX);

    fn into_value(self, _: &mut Vm) -> Result<Value> {
        Ok(self.into())
    }
}

impl From<Floats> for Value {
    fn from(floats: Floats) -> Value {
        match floats {
            Floats::Array(array) => array.into(),
            Floats::Matrix(matrix) => matrix.into(),
        }
    }
}

/// It displays as a phrase for messages: "a 2 × 3 matrix".
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Array(usize),
    Matrix(usize, usize),
}

impl Shape {
    pub(crate) fn of(value: Value) -> Option<Shape> {
        let of_matrix = || value.as_matrix().map(|matrix| Floats::Matrix(matrix).shape());
        value.as_array().map(|array| Shape::Array(array.len())).or_else(of_matrix)
    }

    pub(crate) fn len(self) -> usize {
        let (rows, cols) = self.as_column();
        rows * cols
    }

    /// The rows and columns, where an array counts as one column.
    pub(crate) fn as_column(self) -> (usize, usize) {
        match self {
            Shape::Array(len) => (len, 1),
            Shape::Matrix(rows, cols) => (rows, cols),
        }
    }

    /// The error for `user` being given this shape and `other`.
    pub(crate) fn mismatch(self, other: Shape, user: &str) -> Error {
        Error::new(format!("cannot apply `{user}` to {self} and {other}"))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Shape::Array(len) => write!(out, "an array of length {len}"),
            Shape::Matrix(rows, cols) => write!(out, "a {rows} × {cols} matrix"),
        }
    }
}

/// A new array of the rows, each a new array.
pub(crate) fn rows(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Array>> {
    build(vm, m.rows(), 0..m.rows(), |vm, i| {
        Floats::Matrix(m).part(vm, i * m.cols(), 1, m.cols()).map(Value::from)
    })
}
