//! Larger arrays and tensors in which items come several times. Each is a list of indices along one axis at a time.

use sinter_runtime::{Error, Gc, ItemKind, Result, Scalar, Str, Value, Vm};

use super::joining::concatenate;
use crate::builtin::Entry;
use crate::builtin::limits::{extend, with_capacity};
use crate::library::dense::{Dense, Layout, Numbers, Shape, gather};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The whole of `x`, `reps` times along its last axis, or with a tuple along each of its last axes.
    "tile"("x", "reps") => tile;
    /// `x` with `width` more items at both ends of each axis. `width` may be `(before, after)`, or one of those for
    /// each axis. They are `constant_values` (0), or by `mode` the `"edge"`, or as if `x` were to `"wrap"`,
    /// `"reflect"` or be `"symmetric"`.
    "pad"("x", "width", "mode?", "constant_values?") => pad;
};

/// `x[.., indices]` along `axis`. There are `len` of them.
fn take(
    vm: &mut Vm,
    x: &Dense,
    axis: usize,
    len: usize,
    indices: impl Iterator<Item = usize>,
) -> Result<Dense> {
    let (shape, stride, mut layout) =
        (x.shape.with_length(axis, len)?, x.shape.stride(axis), Layout::at(0));
    if shape.count() > 0 {
        let mut offsets = with_capacity(&mut vm.heap, len)?;
        extend(&vm.heap, &mut offsets, indices.map(|index| (index * stride) as i64))?;
        layout = layout
            .then(x.shape.outer(axis), (x.shape[axis] * stride) as isize)
            .then_listed(offsets)
            .then(stride, 1);
    }
    let taken = gather(vm, x.value, layout, shape)?;
    Dense::of(vm, taken)
}

fn tile(vm: &mut Vm, x: Value, reps: Value) -> Result<Value> {
    let (x, reps) = (Dense::nested(vm, "tile", x)?, Shape::given(vm, "tile", &["reps"], &[reps])?);
    let mut x =
        x.reshaped(x.shape.splice(0..0, &vec![1; reps.axes().saturating_sub(x.shape.axes())])?);
    for (axis, &times) in (x.shape.axes() - reps.axes()..).zip(reps.iter()) {
        let (own, len) = (x.shape[axis], x.shape[axis].saturating_mul(times));
        x = take(vm, &x, axis, len, (0..own).cycle().take(len))?;
    }
    Ok(x.value)
}

/// Counts that are given as one int or as nested ones, stretched to `shape`.
fn counts(vm: &mut Vm, user: &str, given: Value, shape: Shape) -> Result<Vec<usize>> {
    let given = Dense::nested(vm, user, given)?;
    let are_ints = given.kind == Some(ItemKind::Int) || given.shape.count() == 0;
    if !are_ints || given.shape.broadcast(&shape) != Some(shape) {
        return Err(Error::new(format!(
            "`{user}` needs an int here, or ints that stretch to {shape}"
        )));
    }
    let ints =
        given.copy_as::<i64>(&mut vm.heap, Layout::broadcast(&given.shape, &shape), shape)?;
    let mut counts = with_capacity(&mut vm.heap, shape.count())?;
    extend(
        &vm.heap,
        &mut counts,
        ints.items(&vm.heap).iter().map_while(|&int| usize::try_from(int).ok()),
    )?;
    match ints.items(&vm.heap).get(counts.len()) {
        Some(negative) => {
            Err(Error::new(format!("`{user}` needs counts of 0 or more, not {negative}")))
        }
        None => Ok(counts),
    }
}

/// Each item, or each part along `axis`, as often as `times` says.
pub(crate) fn repeat(vm: &mut Vm, x: Value, times: Value, axis: Option<i64>) -> Result<Value> {
    let x = Dense::nested(vm, "repeat", x)?;
    let x = if axis.is_some() { x } else { x.reshaped(Shape::array(x.shape.count())) };
    let axis = x.shape.axis("repeat", axis.unwrap_or(0))?;
    let times = counts(vm, "repeat", times, Shape::array(x.shape[axis]))?;
    let len = times.iter().fold(0, |len: usize, &more| len.saturating_add(more));
    let indices =
        times.iter().enumerate().flat_map(|(index, &times)| std::iter::repeat_n(index, times));
    Ok(take(vm, &x, axis, len, indices)?.value)
}

fn pad(
    vm: &mut Vm,
    x: Numbers,
    width: Value,
    mode: Option<Gc<Str>>,
    constant: Option<Value>,
) -> Result<Value> {
    let mut x = x.nested(vm, "pad")?;
    let widths = counts(vm, "pad", width, Shape::matrix(x.shape.axes(), 2))?;
    // The index that a place stands for, along an axis of `len` items. The constant is put after those.
    let source: fn(i64, i64) -> i64 = match mode.as_ref().map_or("constant", |it| it.as_str()) {
        "constant" => |place, len| if (0..len).contains(&place) { place } else { len },
        "edge" => |place, len| place.clamp(0, len - 1),
        "wrap" => |place, len| place.rem_euclid(len),
        "reflect" => {
            |place, len| len - 1 - (place.rem_euclid((2 * len - 2).max(1)) - (len - 1)).abs()
        }
        "symmetric" => |place, len| place.rem_euclid(2 * len).min((-1 - place).rem_euclid(2 * len)),
        _ => {
            return Err(Error::new("`pad` has no such `mode`")
                .with_help("it has: constant, edge, wrap, reflect, symmetric"));
        }
    };
    let is_constant = mode.is_none_or(|it| it.as_str() == "constant");
    for (axis, sides) in widths.chunks(2).enumerate() {
        let (own, len) =
            (x.shape[axis], x.shape[axis].saturating_add(sides[0]).saturating_add(sides[1]));
        x.shape.with_length(axis, len)?;
        if is_constant {
            x = with_constant(vm, &x, axis, constant.unwrap_or(Value::int(0)))?;
        } else if own == 0 && len > 0 {
            return Err(Error::new(format!(
                "`pad` has no items to repeat along axis {axis} of {}",
                x.shape
            )));
        }
        let places =
            (0..len as i64).map(|place| source(place - sides[0] as i64, own as i64) as usize);
        x = take(vm, &x, axis, len, places)?;
    }
    Ok(x.value)
}

/// `x` with one more place along `axis`, in which every item is `constant`, as a float among floats.
fn with_constant(vm: &mut Vm, x: &Dense, axis: usize, constant: Value) -> Result<Dense> {
    let constant = match (x.kind, constant.as_int()) {
        (Some(ItemKind::Bool), Some(int @ 0..=1)) if x.shape.count() > 0 || x.shape.axes() > 1 => {
            Value::bool(int == 1)
        }
        (Some(ItemKind::Float), Some(int)) => Value::float(int as f64),
        (Some(ItemKind::Complex), Some(int)) => {
            Scalar::Complex((int as f64).into()).to_value(&mut vm.heap)
        }
        _ if Shape::of(constant).axes() > 0 => {
            return Err(Error::new("`pad` takes a single value as `constant_values`"));
        }
        _ => constant,
    };
    let place = x.shape.with_length(axis, 1)?;
    let mut parts = [x.value, gather(vm, constant, Layout::at(0).then(place.count(), 0), place)?];
    let joined = concatenate(
        vm,
        "pad",
        &mut parts,
        x.shape.with_length(axis, x.shape[axis] + 1)?,
        x.shape.outer(axis),
    )?;
    Dense::of(vm, joined)
}
