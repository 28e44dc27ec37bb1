//! The same items in another shape or order. Each is a copy through one layout.

use sinter_runtime::{Error, Gc, Result, Tensor, Value, Vm};

use super::joining::concatenate;
use crate::builtin::Entry;
use crate::builtin::arguments::{FromValue, IntoValue, refuse};
use crate::builtin::messages::count;
use crate::library::dense::{
    Dense, Layout, Matrix, Numbers, Shape, Unboxed, gather, size, with_item_type,
};
use crate::library::indexing::index_along;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The same items in row order, in a shape that is given as lengths or as a tuple. One length may be -1.
    "reshape"("x", "...shape") => reshape;
    /// A new array of all the items, in row order.
    "flatten"("t") => |vm: &mut Vm, t: Numbers| {
        let t = t.nested(vm, "flatten")?;
        t.copy_to(vm, Shape::array(t.shape.count()))
    };
    /// The axes in reverse order, so rows become columns, or in the order of `axes`. `m.T` is short for this.
    "transpose"("m", "axes?") => transpose;
    /// The items in reverse order along `axis`, or along all axes.
    "flip"("x", "axis?") => flip;
    /// The items moved on by `shift` places along `axis` or in row order, with the last coming round to the front.
    "roll"("x", "shift", "axis?") => roll;
    /// The diagonal of a matrix, or a matrix with an array as its diagonal. With `k`, that far above the main one.
    "diag"("x", "k?") => |vm, x, k: Option<i64>| diag(vm, x, k.unwrap_or(0));
    /// A new array of the items in row `i`, as `m[i]`.
    "row"("m", "i") => |vm, m, i| line(vm, "row", m, 0, i);
    /// A new array of the items in column `j`, as `m[.., j]`.
    "col"("m", "j") => |vm, m, j| line(vm, "col", m, 1, j);
};

fn reshape(vm: &mut Vm, x: Numbers, lengths: &[Value]) -> Result<Value> {
    let x = x.nested(vm, "reshape")?;
    let lengths = Shape::ints_among(vm, "reshape", &["shape"], lengths)?;
    let written = || Vec::from_iter(lengths.iter().map(i64::to_string)).join(" × ");
    let known = lengths.iter().filter(|&&len| len != -1).map(|&len| size("reshape", len));
    let known = Shape::new(known.collect::<Result<Vec<_>>>()?)?;
    if lengths.is_empty() || lengths.len() > known.axes() + 1 {
        return Err(Error::new("`reshape` needs one or more lengths, of which only one may be -1"));
    }
    let inferred = x.shape.count().checked_div(known.count());
    let shape = lengths.iter().map(|&len| if len == -1 { inferred } else { Some(len as usize) });
    match shape.collect::<Option<Vec<_>>>().map(Shape::new).transpose()? {
        Some(shape) if shape.count() == x.shape.count() => x.copy_to(vm, shape),
        _ => Err(Error::new(format!("cannot reshape {} to {}", x.shape, written())).with_help(
            format!("the lengths must multiply to its {}", count(x.shape.count(), "item")),
        )),
    }
}

pub(crate) fn transpose(vm: &mut Vm, m: Numbers, axes: Value) -> Result<Value> {
    let m = m.nested(vm, "transpose")?;
    const REVERSED: [usize; Tensor::MOST_AXES] = [7, 6, 5, 4, 3, 2, 1, 0];
    let Some(axes) = axes.given() else {
        return permute(vm, &m, &REVERSED[Tensor::MOST_AXES - m.shape.axes()..]);
    };
    let order = m.shape.axes_named(vm, "transpose", "axes", &[axes])?;
    if order.len() != m.shape.axes() {
        let error =
            Error::new(format!("`transpose` needs all {} axes of {}", m.shape.axes(), m.shape));
        return Err(error.with_help("give their new order as a tuple, such as `(1, 0, 2)`"));
    }
    permute(vm, &m, &order)
}

/// A copy with the axes in `order`.
pub(crate) fn permute(vm: &mut Vm, x: &Dense, order: &[usize]) -> Result<Value> {
    let shape = Shape::new(order.iter().map(|&axis| x.shape[axis]))?;
    gather(vm, x.value, Layout::permuted(&x.shape, order.iter().copied()), shape)
}

fn flip(vm: &mut Vm, x: Numbers, axis: Value) -> Result<Value> {
    let Dense { value, shape, .. } = x.nested(vm, "flip")?;
    let flipped = match axis.given().filter(|it| !it.is_nil()) {
        Some(axis) => shape.axes_named(vm, "flip", "axis", &[axis])?,
        None => Vec::from_iter(0..shape.axes()),
    };
    let start =
        flipped.iter().map(|&axis| shape[axis].saturating_sub(1) * shape.stride(axis)).sum();
    let layout = (0..shape.axes()).fold(Layout::at(start), |layout, axis| {
        layout.then(
            shape[axis],
            shape.stride(axis) as isize * if flipped.contains(&axis) { -1 } else { 1 },
        )
    });
    gather(vm, value, layout, shape)
}

fn roll(vm: &mut Vm, x: Numbers, shift: Value, axis: Value) -> Result<Value> {
    let mut x = x.nested(vm, "roll")?;
    let (shape, shifts) = (x.shape, Shape::ints_among(vm, "roll", &["shift"], &[shift])?);
    let axes = match axis.given().filter(|it| !it.is_nil()) {
        Some(axis) => Some(shape.axes_named(vm, "roll", "axis", &[axis])?),
        None => None,
    };
    let (view, axes) = axes.map_or((Shape::array(shape.count()), vec![0]), |axes| (shape, axes));
    if axes.is_empty() || (shifts.len() != 1 && shifts.len() != axes.len()) {
        return Err(Error::new("`roll` needs one `shift`, or one for each `axis`"));
    }
    if shape.count() == 0 {
        return x.copy_to(vm, shape);
    }
    for (&axis, shift) in axes.iter().zip(shifts.iter().cycle()) {
        let cut = view[axis] - shift.rem_euclid(view[axis] as i64) as usize;
        let mut parts = [Value::NIL; 2];
        for (part, range) in parts.iter_mut().zip([cut..view[axis], 0..cut]) {
            *part = gather(
                vm,
                x.value,
                Layout::part(&view, axis, range.clone()),
                view.with_length(axis, range.len())?,
            )?;
        }
        let rolled = concatenate(vm, "roll", &mut parts, shape, view.outer(axis))?;
        x = Dense::of(vm, rolled)?;
    }
    Ok(x.value)
}

/// The position of the first item of the diagonal `k` above the main one, and its length.
pub(super) fn diagonal(rows: usize, cols: usize, k: i64) -> (usize, usize) {
    let (down, across) = if k < 0 { (k.unsigned_abs() as usize, 0) } else { (0, k as usize) };
    match rows.saturating_sub(down).min(cols.saturating_sub(across)) {
        0 => (0, 0),
        len => (down * cols + across, len),
    }
}

pub(crate) fn diagonal_of(vm: &mut Vm, m: &Dense, k: i64) -> Result<Value> {
    let (first, len) = diagonal(m.shape[0], m.shape[1], k);
    gather(vm, m.value, Layout::at(first).then(len, m.shape[1] as isize + 1), Shape::array(len))
}

fn diag(vm: &mut Vm, x: Numbers, k: i64) -> Result<Value> {
    let x = x.nested(vm, "diag")?.with_axes(1..=2, "diag", "an array or a matrix")?;
    if x.shape.axes() == 2 {
        return diagonal_of(vm, &x, k);
    }
    let kind = if x.shape.count() == 0 {
        sinter_runtime::ItemKind::Float
    } else {
        x.numeric_kind(&vm.heap, "diag")?
    };
    let side = x.shape[0].saturating_add(k.unsigned_abs() as usize);
    let shape = Shape::new([side, side])?;
    with_item_type!(kind, T => {
        let (items, matrix) = (x.to::<T>(&mut vm.heap)?, Unboxed::<T>::new(&mut vm.heap, shape, |_, _| {})?);
        let (places, items) = vm.heap.unboxed_apart::<T>(matrix.value, items.value).expect("both hold that type");
        let places = places.iter_mut().skip(diagonal(side, side, k).0).step_by(side + 1);
        places.zip(items).for_each(|(place, &item)| *place = item);
        matrix.into_value(vm)
    })
}

fn line(vm: &mut Vm, user: &str, m: Value, axis: usize, index: i64) -> Result<Value> {
    let is_matrix = |tensor: Gc<Tensor>| tensor.shape().len() == 2;
    if !m.as_tensor().is_some_and(is_matrix) {
        return Err(refuse(user, "m", Matrix::WANTED, m));
    }
    let (shape, index) = (Shape::of(m), index_along(m, axis, index)?);
    if let (Some(matrix), 0) = (m.as_tensor(), axis) {
        return matrix.row(&mut vm.heap, index);
    }
    gather(vm, m, Layout::at(index).then(shape[0], shape[1] as isize), Shape::array(shape[0]))
}
