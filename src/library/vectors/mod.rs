//! Built-ins that make vectors or reduce them. A vector is an array of numbers.

use std::cmp::Ordering;

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Array, Error, Gc, Items, Result, Value, Vm, ops};

use crate::builtin::arguments::Number;
use crate::builtin::collection::build;
use crate::builtin::floats::{Floats, Numbers, Shape, ints_of, require_numbers};
use crate::builtin::{Entry, messages};
use crate::library::arithmetic::careful::{largest_of_many, unit_scale};
use crate::library::arithmetic::kernels;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// An array of `n` floats that are 0, or with `cols` a matrix of `n` rows.
    "zeros"("n", "cols?") => |vm, n, cols| filled(vm, "zeros", n, cols, 0.0);
    /// As `zeros`, of 1.
    "ones"("n", "cols?") => |vm, n, cols| filled(vm, "ones", n, cols, 1.0);
    /// `n` evenly spaced floats, of which the first is `a` and the last is `b`.
    "linspace"("a", "b", "n") => linspace;
    /// The sum of the products of two vectors' items. An int if all of those are.
    "dot"("xs", "ys") => |vm, xs, ys| dot(vm, "dot", xs, ys);
    /// The square root of the sum of the squares, without overflow or underflow on the way.
    "norm"("xs") => norm;
    /// An array of the running totals. Its last item is `sum(xs)`.
    "cumsum"("xs") => cumsum;
    /// The index of the first least number, or of the first NaN if there is one.
    "argmin"("xs") => |vm, xs| place_of_extreme(vm, "argmin", xs, Ordering::Less);
    /// The index of the first greatest number, or of the first NaN if there is one.
    "argmax"("xs") => |vm, xs| place_of_extreme(vm, "argmax", xs, Ordering::Greater);
};

/// An argument that counts items, rows or columns.
pub(crate) fn size(user: &str, size: i64) -> Result<usize> {
    usize::try_from(size)
        .map_err(|_| Error::new(format!("`{user}` needs a size of 0 or more, not {size}")))
}

fn filled(vm: &mut Vm, user: &str, n: i64, cols: Option<i64>, item: f64) -> Result<Floats> {
    let shape = match cols {
        Some(cols) => Shape::Matrix(size(user, n)?, size(user, cols)?),
        None => Shape::Array(size(user, n)?),
    };
    Floats::new(&mut vm.heap, shape, |_, out| out.extend((0..shape.len()).map(|_| item)))
}

fn linspace(vm: &mut Vm, a: f64, b: f64, n: i64) -> Result<Gc<Array>> {
    let n = size("linspace", n)?;
    if !a.is_finite() || !b.is_finite() {
        return Err(Error::new("`linspace` needs finite ends"));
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
    Array::from_fn_floats(&mut vm.heap, n, |_, out| out.extend((0..n).map(item)))
}

pub(crate) fn dot(vm: &mut Vm, user: &str, xs: Numbers, ys: Numbers) -> Result<Number> {
    if let Some(x) = xs.ints(vm)?
        && let Some(y) = ys.ints(vm)?.filter(|y| y.len() == x.len())
    {
        let firsts = vm.heap.until_stopped(ints_of(&x, &vm.heap)).flatten();
        let mut pairs = firsts.zip(ints_of(&y, &vm.heap));
        let total = pairs.try_fold(0i64, |total, (x, &y)| total.checked_add(x.checked_mul(y)?));
        vm.poll()?;
        return total.map(Number::Int).ok_or_else(|| messages::overflow("the dot product"));
    }
    let (xs, ys) = (xs.floats(vm, user)?, ys.floats(vm, user)?);
    match (xs.shape(), ys.shape()) {
        (Shape::Array(x), Shape::Array(y)) if x == y => {
            let total = kernels::dot(&vm.heap, xs.items(&vm.heap), ys.items(&vm.heap));
            vm.poll().map(|()| Number::Float(total))
        }
        (x @ Shape::Array(_), y @ Shape::Array(_)) => Err(x.mismatch(y, user)),
        (x, y) => Err(x.mismatch(y, user).with_help("the matrix product is `@`")),
    }
}

fn norm(vm: &mut Vm, xs: Numbers) -> Result<f64> {
    let xs = xs.floats(vm, "norm")?;
    let xs = xs.items(&vm.heap);
    let squares = kernels::dot(&vm.heap, xs, xs);
    vm.poll()?;
    // Below this, squares that underflowed might have mattered.
    if (1e-280..f64::INFINITY).contains(&squares) {
        return Ok(squares.sqrt());
    }
    let scale = unit_scale(largest_of_many(&vm.heap, xs)?);
    let scaled = vm.heap.until_stopped(xs).flatten().map(|x| x * scale);
    let squares = scaled.fold(0.0, |total, x| total + x * x);
    vm.poll().map(|()| squares.sqrt() / scale)
}

fn cumsum(vm: &mut Vm, xs: Numbers) -> Result<Gc<Array>> {
    let xs = xs.array(vm)?;
    if let Items::Floats([_, ..]) | Items::Mixed { is_int: [false, ..], .. } = xs.items(&vm.heap) {
        return Array::from_fn_floats(&mut vm.heap, xs.len(), |heap, out| {
            let mut total = 0.0;
            out.extend(Floats::Array(xs).items(heap).iter().map(|x| {
                total += x;
                total
            }));
        });
    }
    require_numbers(&vm.heap, xs, "cumsum")?;
    let mut total = Value::int(0);
    build(vm, xs.len(), xs.iter(), |_, x| {
        total =
            ops::binary(BinaryOp::Add, total, x).ok_or_else(|| messages::overflow("the sum"))?;
        Ok(total)
    })
}

fn place_of_extreme(vm: &mut Vm, user: &str, xs: Numbers, wanted: Ordering) -> Result<usize> {
    let xs = xs.array(vm)?;
    require_numbers(&vm.heap, xs, user)?;
    let first = xs.get(0).ok_or_else(|| Error::new(format!("`{user}` needs at least one item")))?;
    let mut best = (0, first);
    for (index, x) in xs.iter().enumerate() {
        vm.heap.check_stop()?;
        match ops::order_numbers(x, best.1) {
            None => return Ok(index),
            Some(order) if order == wanted => best = (index, x),
            Some(_) => {}
        }
    }
    Ok(best.0)
}
