//! New arrays and tensors from nothing, from nested arrays, or from a rule.

use sinter_runtime::{Array, Error, Gc, ItemKind, Range, Result, Str, Tags, Tuple, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::arguments::{IntoValue, Number, refuse};
use crate::builtin::collection::Collection;
use crate::builtin::messages::kind;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::dense::{
    Dense, Floats, Layout, MANY, Numbers, Shape, Unboxed, blocks, gather, size,
};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// Floats that are 0: an array of `n`, or with more lengths a matrix or a tensor. `n` may be a whole shape.
    "zeros"("n", "cols?", "...more") => |vm, n, cols, more| filled(vm, "zeros", n, cols, more, 0.0);
    /// As `zeros`, of 1.
    "ones"("n", "cols?", "...more") => |vm, n, cols, more| filled(vm, "ones", n, cols, more, 1.0);
    /// An array or a tensor in which every item is `value`, and so of its kind. `shape` is a length or a tuple.
    "full"("shape", "value") => full;
    /// A new array or tensor from nested arrays, of the kind that all their items promote to.
    "tensor"("nested") => |vm, nested: Numbers| from_nested(vm, "tensor", nested, ItemKind::Bool);
    /// A new matrix of floats, or of complex numbers, from an array of equally long rows or from another matrix.
    "matrix"("rows") => matrix;
    /// The identity matrix of `n` rows and columns or, with `k`, ones that far above the diagonal.
    "eye"("n", "k?") => eye;
    /// The numbers from `start` up to but not including `stop`, `step` apart: ints if all three are.
    "arange"("start", "stop?", "step?") => arange;
    /// `n` evenly spaced floats, of which the first is `a` and the last is `b`.
    "linspace"("a", "b", "n") => |vm, a, b, n| linspace(vm, "linspace", a, b, n);
    /// `10 ** linspace(a, b, n)`.
    "logspace"("a", "b", "n") => logspace;
    /// A tuple of a grid for each array. `xs` runs along the columns, or with `indexing: "ij"` down the rows.
    "meshgrid"("xs", "ys", "zs?", "indexing?") => meshgrid;
};

fn filled(
    vm: &mut Vm,
    user: &str,
    n: Value,
    cols: Value,
    more: &[Value],
    item: f64,
) -> Result<Floats> {
    let is_few = |len: Value| len.as_int().and_then(|len| u16::try_from(len).ok()).map(usize::from);
    let shape = match (is_few(n), cols.given().map(is_few), more) {
        (Some(len), None, []) => Shape::array(len),
        (Some(rows), Some(Some(cols)), []) => Shape::matrix(rows, cols),
        _ => {
            let lengths = Vec::from_iter(
                [n].into_iter().chain(cols.given()).chain(more.iter().copied().take(8)),
            );
            Shape::given(vm, user, &["n", "cols", "more"], &lengths)?
        }
    };
    Floats::new(&mut vm.heap, shape, |heap, out| {
        blocks(heap, shape.count()).for_each(|count| out.extend_by_index(count, |_| item));
    })
}

fn full(vm: &mut Vm, shape: Value, value: Value) -> Result<Value> {
    let shape = Shape::given(vm, "full", &["shape"], &[shape])?;
    let own = Shape::of(value);
    if own.broadcast(&shape) != Some(shape) {
        return Err(Error::new(format!("`full` cannot stretch {own} to {shape}")));
    }
    gather(vm, value, Layout::broadcast(&own, &shape), shape)
}

fn from_nested(vm: &mut Vm, user: &str, nested: Numbers, least: ItemKind) -> Result<Value> {
    Dense::unnest(vm, user, nested.0, least)
}

fn matrix(vm: &mut Vm, rows: Value) -> Result<Value> {
    if !rows.is(MANY | Tags::TUPLE | Tags::RANGE) {
        return Err(refuse("matrix", "rows", "an array of rows", rows));
    }
    if !rows.is(Tags::TENSOR) {
        match Collection(rows).sequence(vm)?.get(0) {
            None => {
                return Floats::new(&mut vm.heap, Shape::matrix(0, 0), |_, _| {})?.into_value(vm);
            }
            Some(first) if !first.is(MANY | Tags::TUPLE | Tags::RANGE) => {
                let error = Error::new(format!(
                    "`matrix` needs an array of rows, but row 0 is {}",
                    kind(first)
                ));
                return Err(
                    error.with_help("write each row in brackets: `matrix([[1, 2], [3, 4]])`")
                );
            }
            Some(_) => {}
        }
    }
    let made = from_nested(vm, "matrix", Numbers(rows), ItemKind::Float)?;
    match Shape::of(made) {
        shape if shape.axes() == 2 => Ok(made),
        shape => {
            Err(shape.refusal("matrix", "rows of numbers").with_help("for more axes, use `tensor`"))
        }
    }
}

fn eye(vm: &mut Vm, n: i64, k: Option<i64>) -> Result<Floats> {
    let (n, k) = (size("eye", n)?, k.unwrap_or(0));
    let matrix = Floats::new(&mut vm.heap, Shape::matrix(n, n), |_, _| {})?;
    let (first, len) = super::shaping::diagonal(n, n, k);
    let items = vm.heap.unboxed_mut::<f64>(matrix.value).expect("it holds floats");
    items.iter_mut().skip(first).step_by(n + 1).take(len).for_each(|item| *item = 1.0);
    Ok(matrix)
}

fn arange(vm: &mut Vm, start: Number, stop: Option<Number>, step: Option<Number>) -> Result<Value> {
    let (start, stop) = stop.map_or((Number::Int(0), start), |stop| (start, stop));
    let step = step.unwrap_or(Number::Int(1));
    if step.to_float() == 0.0 {
        return Err(Error::new("the step of `arange` cannot be 0"));
    }
    if let [Number::Int(start), Number::Int(stop), Number::Int(step)] = [start, stop, step] {
        let len = Range::new(&mut vm.heap, start, stop, step, false).saturated_len() as usize;
        return by_index(vm, len, |index| start.wrapping_add((index as i64).wrapping_mul(step)));
    }
    let [start, stop, step] = [start, stop, step].map(Number::to_float);
    if ![start, stop, step].iter().all(|it| it.is_finite()) {
        return Err(Error::new("`arange` needs finite numbers"));
    }
    // As NumPy does, so that the items are its own to the bit.
    let (len, spacing) = (((stop - start) / step).ceil() as usize, (start + step) - start);
    by_index(vm, len, |index| if index == 0 { start } else { start + index as f64 * spacing })
}

fn by_index<T: sinter_runtime::Item>(
    vm: &mut Vm,
    len: usize,
    item: impl Fn(usize) -> T,
) -> Result<Value> {
    let made = Unboxed::new(&mut vm.heap, Shape::array(len), |heap, out| {
        _ = heap.in_strides(len, |part| {
            sinter_runtime::vectorised(
                #[inline(always)]
                || out.extend_by_index(part.len(), |index| item(part.start + index)),
            );
        });
    });
    made?.into_value(vm)
}

pub(crate) fn linspace(vm: &mut Vm, user: &str, a: f64, b: f64, n: i64) -> Result<Gc<Array>> {
    let n = size(user, n)?;
    if !a.is_finite() || !b.is_finite() {
        return Err(Error::new(format!("`{user}` needs finite ends")));
    }
    let last = n.saturating_sub(1) as f64;
    let step = (b - a) / last;
    let item = |i: usize| match i as f64 {
        0.0 => a,
        i if i == last => b,
        i if step.is_normal() => a + i * step,
        // A subnormal step has lost digits, which multiplying it would make into whole steps.
        i if step.is_finite() => a + i * (b - a) / last,
        i => a * (1.0 - i / last) + b * (i / last),
    };
    Ok(by_index(vm, n, item)?.as_array().expect("it has one axis"))
}

fn logspace(vm: &mut Vm, a: f64, b: f64, n: i64) -> Result<Value> {
    let exponents = linspace(vm, "logspace", a, b, n)?;
    Operands::new(vm, "logspace", [exponents.into()])?
        .call(vm, |[exponent]: [f64; 1]| 10f64.powf(exponent))
}

fn meshgrid(
    vm: &mut Vm,
    xs: Numbers,
    ys: Numbers,
    zs: Option<Numbers>,
    indexing: Option<Gc<Str>>,
) -> Result<Gc<Tuple>> {
    let axes = match indexing.as_ref().map(|it| it.as_str()) {
        None | Some("xy") => [1, 0, 2],
        Some("ij") => [0, 1, 2],
        Some(_) => return Err(Error::new("the `indexing` of `meshgrid` must be \"xy\" or \"ij\"")),
    };
    let mut arrays = Vec::new();
    for given in [xs, ys].into_iter().chain(zs) {
        arrays.push(given.dense(vm)?.with_axes(1..=1, "meshgrid", "plain arrays")?);
    }
    let shape = Shape::new(axes[..arrays.len()].iter().map(|&which| arrays[which].shape[0]))?;
    let mut grids = Vec::new();
    for (array, axis) in arrays.iter().zip(axes) {
        let layout = Layout::at(0)
            .then(shape.outer(axis), 0)
            .then(shape[axis], 1)
            .then(shape.stride(axis), 0);
        grids.push(gather(vm, array.value, layout, shape)?);
    }
    Tuple::new(&mut vm.heap, &grids)
}
