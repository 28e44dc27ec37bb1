//! Operators and functions of numbers, applied item by item to arrays and matrices.
//!
//! Each item of a result is exactly what the operation gives for the single numbers, so ints stay ints
//! and overflow is an error. [`each`] is that definition, and the rest are quicker ways to the same items.

use std::ops::Range;

use sinter_runtime::bytecode::{BinaryOp, UnaryOp};
use sinter_runtime::{
    Array, FreshFloats, Gc, Heap, Items, ItemsMut, Matrix, Result, Tags, Value, Vm, ops,
};

use super::kernels::{self, Side};
use super::mixed;
use crate::builtin::arguments::{FromValue, IntoValue, Number};
use crate::builtin::collection::build;
use crate::builtin::floats::{Floats, Numbers, Shape, ints_of, require_numbers};
use crate::builtin::limits::STRIDE;

/// What operations apply to item by item.
pub(crate) const MANY: Tags = Tags::ARRAY.or(Tags::MATRIX);

/// An argument that is a number, an array or a matrix.
#[derive(Clone, Copy)]
pub(crate) struct Operand(pub(crate) Value);

impl FromValue for Operand {
    const WANTED: &str = "a number";

    fn from_value(value: Value) -> Option<Self> {
        value.is(Tags::NUMBER | MANY).then_some(Self(value))
    }
}

/// The result of a function that gives a `T` for a number, and otherwise an array or a matrix.
pub(crate) enum Mapped<T> {
    One(T),
    Many(Value),
}

impl<T: IntoValue> IntoValue for Mapped<T> {
    const TAGS: Tags = T::TAGS.or(MANY);

    fn into_value(self, vm: &mut Vm) -> Result<Value> {
        match self {
            Mapped::One(one) => one.into_value(vm),
            Mapped::Many(many) => Ok(many),
        }
    }
}

/// The shape that all the arrays and matrices among `operands` have, if there are any.
fn common_shape(user: &str, operands: &[Operand]) -> Result<Option<Shape>> {
    let mut shapes = operands.iter().filter_map(|operand| Shape::of(operand.0));
    let Some(first) = shapes.next() else { return Ok(None) };
    let Some(other) = shapes.find(|&shape| shape != first) else { return Ok(Some(first)) };
    Err(first.mismatch(other, user).with_help(match (user, first, other) {
        ("+", Shape::Array(_), Shape::Array(_)) => "`+` adds item by item; to append, use `extend`",
        ("*", Shape::Matrix(..), _) | ("*", _, Shape::Matrix(..)) => {
            "`*` works item by item; the matrix product is `@`"
        }
        _ => "it works item by item, so the shapes must be the same",
    }))
}

/// Applies `f` to the operands' items, whatever their types. In a matrix, results become floats.
pub(crate) fn each<T: IntoValue, const N: usize>(
    vm: &mut Vm,
    user: &str,
    operands: [Operand; N],
    f: impl Fn(&mut Vm, [Number; N]) -> Result<T>,
) -> Result<Mapped<T>> {
    let at = |heap: &Heap, index: usize| {
        operands.map(|Operand(value)| {
            let item = match value.as_matrix() {
                Some(matrix) => Some(Value::float(matrix.items(heap)[index])),
                None => value.as_array().map_or(Some(value), |array| array.get(index)),
            };
            item.and_then(Number::from_value).expect("every item is a number")
        })
    };
    let Some(shape) = common_shape(user, &operands)? else {
        let numbers = at(&vm.heap, 0);
        return f(vm, numbers).map(Mapped::One);
    };
    operands
        .iter()
        .filter_map(|it| it.0.as_array())
        .try_for_each(|it| require_numbers(&vm.heap, it, user))?;
    let item = |vm: &mut Vm, index| {
        let numbers = at(&vm.heap, index);
        f(vm, numbers)?.into_value(vm)
    };
    collect(vm, shape, &item).map(Mapped::Many)
}

fn collect(
    vm: &mut Vm,
    shape: Shape,
    item: &dyn Fn(&mut Vm, usize) -> Result<Value>,
) -> Result<Value> {
    let Shape::Matrix(rows, cols) = shape else {
        return Ok(build(vm, shape.len(), 0..shape.len(), item)?.into());
    };
    let matrix = Matrix::zeros(&mut vm.heap, rows, cols)?;
    for index in 0..shape.len() {
        vm.poll()?;
        let item = item(vm, index)?;
        matrix.items_mut(&mut vm.heap)[index] =
            item.to_float().unwrap_or_else(|| (item == Value::bool(true)).into());
    }
    Ok(matrix.into())
}

/// The indices below `len`, in runs that are short enough to poll between.
pub(crate) fn runs(len: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(STRIDE).map(move |start| start..len.min(start + STRIDE))
}

/// Appends the results for a run of so many items.
type Kernel<'k, const N: usize> = &'k dyn Fn(&mut FreshFloats, usize, [Side<f64>; N]);

/// Runs `kernel` over the operands as floats. At least one of them is an array or a matrix.
pub(super) fn on_floats<const N: usize>(
    vm: &mut Vm,
    user: &str,
    operands: [Operand; N],
    kernel: Kernel<N>,
) -> Result<Value> {
    let shape = common_shape(user, &operands)?.expect("an operand has items");
    let mut stores = [None; N];
    for (store, operand) in stores.iter_mut().zip(operands) {
        *store = Numbers::from_value(operand.0).map(|it| it.floats(vm, user)).transpose()?;
    }
    let result = Floats::new(&mut vm.heap, shape, |heap, out| {
        let sides: [_; N] = std::array::from_fn(|i| match &stores[i] {
            Some(store) => Side::Each(store.items(heap)),
            None => Side::Same(operands[i].0.to_float().expect("it is a number")),
        });
        for run in runs(shape.len()).take_while(|_| heap.check_stop().is_ok()) {
            kernel(out, run.len(), sides.map(|side| side.part(run.clone())));
        }
    })?;
    Ok(result.into())
}

/// Applies a function of floats, which `kernel` applies to many at once.
fn float_function<const N: usize>(
    vm: &mut Vm,
    user: &str,
    operands: [Operand; N],
    f: impl Fn([f64; N]) -> f64,
    kernel: Kernel<N>,
) -> Result<Mapped<f64>> {
    if operands.iter().any(|operand| operand.0.is(MANY)) {
        return on_floats(vm, user, operands, kernel).map(Mapped::Many);
    }
    Ok(Mapped::One(f(operands.map(|operand| operand.0.to_float().expect("it is a number")))))
}

/// For a function that the processor has no vector instruction for.
pub(crate) fn map(vm: &mut Vm, user: &str, x: Operand, f: fn(f64) -> f64) -> Result<Mapped<f64>> {
    map_inline(vm, user, x, f)
}

/// For a function that is worth a kernel of its own.
pub(crate) fn map_inline(
    vm: &mut Vm,
    user: &str,
    x: Operand,
    f: impl Fn(f64) -> f64 + Copy,
) -> Result<Mapped<f64>> {
    float_function(vm, user, [x], |[x]| f(x), &|out, _, [xs]| {
        if let Side::Each(xs) = xs {
            kernels::map(out, xs, f);
        }
    })
}

pub(crate) fn zip(
    vm: &mut Vm,
    user: &str,
    operands: [Operand; 2],
    f: fn(f64, f64) -> f64,
) -> Result<Mapped<f64>> {
    float_function(vm, user, operands, |[x, y]| f(x, y), &|out, _, [x, y]| {
        kernels::zip(out, x, y, f)
    })
}

pub(crate) fn fma(vm: &mut Vm, x: Operand, y: Operand, z: Operand) -> Result<Mapped<f64>> {
    float_function(vm, "fma", [x, y, z], |[x, y, z]| x.mul_add(y, z), &kernels::fused_multiply_add)
}

impl Operand {
    /// Whether it is a float or is stored as floats, so that any arithmetic with it gives floats.
    pub(crate) fn is_float(self, heap: &Heap) -> bool {
        let is_unboxed = |array: Gc<Array>| matches!(array.items(heap), Items::Floats(_));
        self.0.is(Tags::FLOAT | Tags::MATRIX) || self.0.as_array().is_some_and(is_unboxed)
    }

    fn is_int(self, heap: &Heap) -> bool {
        let is_unboxed = |array: Gc<Array>| matches!(array.items(heap), Items::Ints(_));
        self.0.is(Tags::INT) || self.0.as_array().is_some_and(is_unboxed)
    }
}

/// `-x` for an array or a matrix. `refuse` words the error for an item that has no negative.
pub(crate) fn negate(
    vm: &mut Vm,
    x: Value,
    refuse: impl Fn(Value) -> sinter_runtime::Error,
) -> Result<Value> {
    if Operand(x).is_float(&vm.heap) {
        return map_inline(vm, "-", Operand(x), |x| -x)?.into_value(vm);
    }
    let negative = |x: Value| ops::unary(UnaryOp::Neg, x).ok_or_else(|| refuse(x));
    each(vm, "-", [Operand(x)], |_, [x]| negative(x.into()))?.into_value(vm)
}

/// Whether [`binary`] covers this operation.
pub(crate) fn covers(op: BinaryOp, a: Value, b: Value) -> bool {
    use BinaryOp::*;
    matches!(op, Add | Sub | Mul | Div | FloorDiv | Mod | Pow)
        && [a, b].iter().any(|operand| operand.is(MANY))
        && [a, b].iter().all(|operand| operand.is(MANY | Tags::NUMBER))
}

/// `refuse` words the error for two items that have no result.
pub(crate) fn binary(
    vm: &mut Vm,
    (op, symbol): (BinaryOp, &str),
    [a, b]: [Value; 2],
    refuse: impl Fn(Value, Value) -> sinter_runtime::Error,
) -> Result<Value> {
    let operands @ [left, right] = [Operand(a), Operand(b)];
    let gives_floats = match op {
        BinaryOp::Div => true,
        // A float to an int power has a rule of its own.
        BinaryOp::Pow => right.is_float(&vm.heap) || (left.is_float(&vm.heap) && b.is(Tags::INT)),
        _ => left.is_float(&vm.heap) || right.is_float(&vm.heap),
    };
    if gives_floats {
        return on_floats(vm, symbol, operands, &|out, _, [x, y]| match (op, b.as_int(), x) {
            (BinaryOp::Add, ..) => kernels::zip(out, x, y, |x, y| x + y),
            (BinaryOp::Sub, ..) => kernels::zip(out, x, y, |x, y| x - y),
            (BinaryOp::Mul, ..) => kernels::zip(out, x, y, |x, y| x * y),
            (BinaryOp::Div, ..) => kernels::zip(out, x, y, |x, y| x / y),
            (BinaryOp::Pow, Some(2), Side::Each(xs)) => kernels::map(out, xs, |x| x * x),
            (BinaryOp::Pow, Some(3), Side::Each(xs)) => kernels::map(out, xs, |x| x * x * x),
            (BinaryOp::Pow, Some(4), Side::Each(xs)) => {
                kernels::map(out, xs, |x| (x * x) * (x * x))
            }
            _ => kernels::zip(out, x, y, |x, y| {
                ops::float_binary(op, x, y).expect("it is arithmetic")
            }),
        });
    }
    if let Some(result) = mixed::binary(vm, (op, symbol), operands)? {
        return Ok(result);
    }
    if left.is_int(&vm.heap)
        && right.is_int(&vm.heap)
        && let Some(ints) = on_ints(vm, (op, symbol), operands)?
    {
        return Ok(ints.into());
    }
    let item = |x: Value, y: Value| ops::binary(op, x, y).ok_or_else(|| refuse(x, y));
    each(vm, symbol, operands, |_, [x, y]| item(x.into(), y.into()))?.into_value(vm)
}

/// `None` if some pair of items does not give an int.
fn on_ints(
    vm: &mut Vm,
    (op, symbol): (BinaryOp, &str),
    operands: [Operand; 2],
) -> Result<Option<Gc<Array>>> {
    let len = common_shape(symbol, &operands)?.map_or(0, Shape::len);
    let result = Array::repeat(&mut vm.heap, Value::int(0), len)?;
    let arrays = operands.map(|operand| operand.0.as_array());
    // The heap lends out either the operands or the result, so each run goes by way of this buffer.
    let mut buffer = vec![0; len.min(STRIDE)];
    for run in runs(len) {
        vm.poll()?;
        let [x, y] = [0, 1].map(|i| match &arrays[i] {
            Some(array) => Side::Each(&ints_of(array, &vm.heap)[run.clone()]),
            None => Side::Same(operands[i].0.as_int().expect("it is an int")),
        });
        let buffer = &mut buffer[..run.len()];
        let fits = match op {
            BinaryOp::Add => kernels::zip_ints(buffer, x, y, i64::checked_add),
            BinaryOp::Sub => kernels::zip_ints(buffer, x, y, i64::checked_sub),
            BinaryOp::Mul => kernels::zip_ints(buffer, x, y, i64::checked_mul),
            _ => kernels::zip_ints(buffer, x, y, |x, y| ops::int_binary(op, x, y)),
        };
        match result.items_mut(&mut vm.heap) {
            ItemsMut::Ints(ints) if fits => ints[run].copy_from_slice(buffer),
            _ => return Ok(None),
        }
    }
    Ok(Some(result))
}
