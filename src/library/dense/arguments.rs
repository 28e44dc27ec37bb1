//! Arguments that hold many numbers, or that give a size or a shape.

use sinter_runtime::{Error, ItemKind, Result, Tags, Value, Vm};

use super::{Dense, MANY, Shape, Unboxed};
use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::collection::Collection;

pub(crate) type Floats = Unboxed<f64>;

/// An argument that is an array, tuple, range or tensor. Its items have not been looked at yet.
#[derive(Clone, Copy)]
pub(crate) struct Numbers(pub(crate) Value);

impl FromValue for Numbers {
    const WANTED: &str = "an array of numbers";

    fn from_value(value: Value) -> Option<Self> {
        value.is(MANY | Tags::TUPLE | Tags::RANGE).then_some(Self(value))
    }
}

impl Numbers {
    /// Its items need not be numbers after all.
    pub(crate) fn dense(self, vm: &mut Vm) -> Result<Dense> {
        let value = if self.0.is(MANY) { self.0 } else { Collection(self.0).to_array(vm)?.into() };
        Dense::of(vm, value)
    }

    /// As [`Dense::nested`].
    pub(crate) fn nested(self, vm: &mut Vm, user: &str) -> Result<Dense> {
        Dense::nested(vm, user, self.0)
    }

    /// Copies only what is not stored as floats. `user` is the function or operator to blame.
    pub(crate) fn floats(self, vm: &mut Vm, user: &str) -> Result<Floats> {
        self.dense(vm)?.floats(vm, user)
    }
}

impl Dense {
    pub(crate) fn floats(&self, vm: &mut Vm, user: &str) -> Result<Floats> {
        self.real_kind(&vm.heap, user)?;
        self.to(&mut vm.heap)
    }

    /// Refuses any other number of axes than those in `axes`, which `wanted` describes.
    pub(crate) fn with_axes(
        self,
        axes: std::ops::RangeInclusive<usize>,
        user: &str,
        wanted: &str,
    ) -> Result<Dense> {
        if axes.contains(&self.shape.axes()) {
            Ok(self)
        } else {
            Err(self.shape.refusal(user, wanted))
        }
    }
}

/// An argument that is a tensor or an array of rows, and must have two axes.
#[derive(Clone, Copy)]
pub(crate) struct Matrix(Value);

impl FromValue for Matrix {
    const WANTED: &str = "a matrix";

    fn from_value(value: Value) -> Option<Self> {
        let has_rows =
            value.as_array().and_then(|rows| rows.get(0)).is_some_and(|row| row.is(Tags::ARRAY));
        (value.is(Tags::TENSOR) || has_rows).then_some(Self(value))
    }
}

impl Matrix {
    pub(crate) fn dense(self, vm: &mut Vm, user: &str) -> Result<Dense> {
        Dense::nested(vm, user, self.0)?.with_axes(2..=2, user, Matrix::WANTED)
    }

    pub(crate) fn floats(self, vm: &mut Vm, user: &str) -> Result<Floats> {
        match self.dense(vm, user)? {
            m if m.kind == Some(ItemKind::Complex) => {
                Err(Error::new(format!("`{user}` needs a real matrix, not a complex one")))
            }
            m => m.floats(vm, user),
        }
    }
}

/// An argument that counts items, rows or columns.
pub(crate) fn size(user: &str, size: i64) -> Result<usize> {
    usize::try_from(size)
        .map_err(|_| Error::new(format!("`{user}` needs a size of 0 or more, not {size}")))
}

impl Shape {
    /// The ints of arguments that are each one int, or of a single one that is a tuple or an array of them.
    /// `parameters` names the first arguments, and its last name stands for the rest.
    pub(crate) fn ints_among(
        vm: &mut Vm,
        user: &str,
        parameters: &[&str],
        given: &[Value],
    ) -> Result<Vec<i64>> {
        // One more than any tensor has axes is enough for the caller to refuse them.
        let most = sinter_runtime::Tensor::MOST_AXES + 1;
        let (items, parameters) = match *given {
            [only] if only.is(Tags::TUPLE | Tags::ARRAY) => {
                (Vec::from_iter(Collection(only).sequence(vm)?.iter().take(most)), &parameters[..1])
            }
            _ => (Vec::from_iter(given.iter().copied().take(most)), parameters),
        };
        let int = |(index, item): (usize, Value)| {
            let parameter = parameters[index.min(parameters.len() - 1)];
            item.as_int().ok_or_else(|| refuse(user, parameter, i64::WANTED, item))
        };
        items.into_iter().enumerate().map(int).collect()
    }

    /// The shape that such arguments give. It has at least one axis.
    pub(crate) fn given(
        vm: &mut Vm,
        user: &str,
        parameters: &[&str],
        given: &[Value],
    ) -> Result<Shape> {
        let lengths =
            Shape::ints_among(vm, user, parameters, given)?.into_iter().map(|len| size(user, len));
        match Shape::new(lengths.collect::<Result<Vec<_>>>()?)? {
            shape if shape.axes() == 0 => {
                Err(Error::new(format!("`{user}` needs at least one length")))
            }
            shape => Ok(shape),
        }
    }

    /// The axes that an argument names, as an int or several, in the order given. No axis may come twice.
    pub(crate) fn axes_named(
        &self,
        vm: &mut Vm,
        user: &str,
        parameter: &str,
        given: &[Value],
    ) -> Result<Vec<usize>> {
        let mut axes = Vec::new();
        for axis in Shape::ints_among(vm, user, &[parameter], given)? {
            let axis = self.axis(user, axis)?;
            if axes.contains(&axis) {
                return Err(Error::new(format!("`{user}` is given axis {axis} twice")));
            }
            axes.push(axis);
        }
        Ok(axes)
    }
}
