//! The built-ins of linear algebra: what each accepts, and the form of what it gives.
//!
//! Arguments are checked here, and [`sinter_linalg`] does the work outside the heap.

use sinter_linalg::{self as factor, Dense, Eigen, LARGEST_SIDE, Rows, Svd};
use sinter_runtime::{Array, Error, Gc, Heap, Result, Tuple, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::limits::position;
use crate::builtin::print::brief;
use crate::library::dense::{Floats, Layout, Matrix, Numbers, Shape, Stream};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The `x` for which `m @ x` is `b`, an array or a matrix like `b`. A singular `m` is an error.
    "solve"("m", "b") => solve;
    /// The inverse. A singular `m` is an error.
    "inv"("m") => inv;
    /// The determinant.
    "det"("m") => det;
    /// The `x` that makes `norm(m @ x - b)` least. If many do, the one with the least norm.
    "lstsq"("m", "b") => lstsq;
    /// The lower triangular `l` for which `l @ transpose(l)` is `m`, which must be symmetric and positive definite.
    "cholesky"("m") => cholesky;
    /// `(values, vectors)` of a symmetric matrix: the eigenvalues in rising order, and a column for each.
    "eigh"("m") => eigh;
    /// `(u, s, vt)`, the thin singular value decomposition. `s` is an array in falling order.
    "svd"("m") => svd;
};

/// The items of an argument, all of which must be finite.
fn finite<'a>(heap: &'a Heap, user: &str, floats: &'a Floats) -> Result<Rows<'a>> {
    let ((rows, cols), items) = (floats.shape.as_column(), floats.items(heap));
    // Not `all`, which stops early and so is not vectorised.
    let are_finite = |part: &[f64]| part.iter().fold(true, |all, item| all & item.is_finite());
    if heap.until_stopped(items).all(are_finite) {
        return heap.check_stop().map(|()| Rows { rows, cols, items });
    }
    let index = position(heap, items, |item| !item.is_finite())?.expect("an item is not finite");
    let place = match floats.shape.axes() {
        1 => format!("item {index} of the array"),
        _ => format!("item [{}, {}] of the matrix", index / cols, index % cols),
    };
    Err(Error::new(format!(
        "`{user}` needs finite numbers, but {place} is {}",
        brief(Value::float(items[index]))
    )))
}

fn square(vm: &mut Vm, user: &str, m: Matrix) -> Result<Floats> {
    let m = m.floats(vm, user)?;
    if m.shape[0] == m.shape[1] {
        return Ok(m);
    }
    let error = m.shape.refusal(user, "a square matrix");
    Err(if user == "solve" { error.with_help("for the best fit, use `lstsq`") } else { error })
}

/// Refuses a matrix for which the step of `user` that cannot be interrupted would be too long.
fn bounded(user: &str, m: Floats) -> Result<Floats> {
    let wanted =
        || format!("a matrix with at most {LARGEST_SIDE} rows or at most {LARGEST_SIDE} columns");
    if m.shape[0].min(m.shape[1]) <= LARGEST_SIDE {
        Ok(m)
    } else {
        Err(m.shape.refusal(user, &wanted()))
    }
}

fn symmetric<'a>(heap: &'a Heap, user: &str, m: &'a Floats) -> Result<Rows<'a>> {
    let m = finite(heap, user, m)?;
    // Rounding may have made the two halves of a computed matrix differ a little.
    let tolerance = 1e-10 * m.largest(heap)?;
    for i in 0..m.rows {
        heap.check_stop()?;
        if let Some(j) = (0..i).find(|&j| (m.at(i, j) - m.at(j, i)).abs() > tolerance) {
            return Err(Error::new(format!(
                "`{user}` needs a symmetric matrix, but item [{j}, {i}] is {} and item [{i}, {j}] is {}",
                brief(Value::float(m.at(j, i))),
                brief(Value::float(m.at(i, j)))
            )));
        }
    }
    Ok(m)
}

/// The right side of `m @ x = b`, and the shape of `x`.
fn right_side(vm: &mut Vm, user: &str, m: &Floats, b: Numbers) -> Result<(Floats, Shape)> {
    let b = b.nested(vm, user)?.floats(vm, user)?;
    if b.shape.axes() > 2 || b.shape[0] != m.shape[0] {
        let error = m.shape.mismatch(&b.shape, user);
        return Err(error.with_help("`b` must have an item, or a row, for each row of `m`"));
    }
    Ok((b, b.shape.with_length(0, m.shape[1])?))
}

fn store(vm: &mut Vm, shape: Shape, items: &[f64]) -> Result<Floats> {
    Floats::new(&mut vm.heap, shape, |_, out| out.extend_from_slice(items))
}

fn store_transposed(vm: &mut Vm, m: Dense) -> Result<Floats> {
    let mut items =
        Stream::of_slice(&m.items, Layout::permuted(&Shape::matrix(m.rows, m.cols), [1, 0]));
    Floats::new(&mut vm.heap, Shape::matrix(m.cols, m.rows), |heap, out| {
        items.write_to(heap, out, m.items.len());
    })
}

fn no_convergence(user: &str) -> Error {
    Error::new(format!("`{user}` did not converge"))
}

fn singular(user: &str) -> Error {
    Error::new(format!("`{user}` is given a singular matrix")).with_help(
        "a row is a combination of the others, to within rounding; `lstsq` finds a best fit",
    )
}

fn solve(vm: &mut Vm, m: Matrix, b: Numbers) -> Result<Floats> {
    let m = square(vm, "solve", m)?;
    let ((b, shape), heap) = (right_side(vm, "solve", &m, b)?, &vm.heap);
    let x = factor::solve(heap, finite(heap, "solve", &m)?, finite(heap, "solve", &b)?)?;
    store(vm, shape, &x.ok_or_else(|| singular("solve"))?.items)
}

fn inv(vm: &mut Vm, m: Matrix) -> Result<Floats> {
    let m = square(vm, "inv", m)?;
    let inverse = factor::inverse(&vm.heap, finite(&vm.heap, "inv", &m)?)?;
    store(vm, m.shape, &inverse.ok_or_else(|| singular("inv"))?.items)
}

fn det(vm: &mut Vm, m: Matrix) -> Result<f64> {
    let m = square(vm, "det", m)?;
    factor::determinant(&vm.heap, finite(&vm.heap, "det", &m)?)
}

fn lstsq(vm: &mut Vm, m: Matrix, b: Numbers) -> Result<Floats> {
    let m = bounded("lstsq", m.floats(vm, "lstsq")?)?;
    let (b, shape) = right_side(vm, "lstsq", &m, b)?;
    let (m, b) = (finite(&vm.heap, "lstsq", &m)?, finite(&vm.heap, "lstsq", &b)?);
    if m.items.is_empty() || b.items.is_empty() {
        return store(vm, shape, &[]);
    }
    let x = factor::least_squares(&vm.heap, m, b)?;
    store(vm, shape, &x.ok_or_else(|| no_convergence("lstsq"))?.items)
}

fn cholesky(vm: &mut Vm, m: Matrix) -> Result<Floats> {
    let m = square(vm, "cholesky", m)?;
    let upper = factor::cholesky(&vm.heap, symmetric(&vm.heap, "cholesky", &m)?)?
        .ok_or_else(|| Error::new("`cholesky` needs a positive definite matrix"))?;
    store_transposed(vm, upper)
}

fn eigh(vm: &mut Vm, m: Matrix) -> Result<Gc<Tuple>> {
    let m = bounded("eigh", square(vm, "eigh", m)?)?;
    let Eigen { values, vectors } = factor::eigen(&vm.heap, symmetric(&vm.heap, "eigh", &m)?)?
        .ok_or_else(|| no_convergence("eigh"))?;
    let parts =
        [Array::from_floats(&mut vm.heap, &values)?.into(), store_transposed(vm, vectors)?.value];
    Tuple::new(&mut vm.heap, &parts)
}

fn svd(vm: &mut Vm, m: Matrix) -> Result<Gc<Tuple>> {
    let m = bounded("svd", m.floats(vm, "svd")?)?;
    let Svd { left, values, right } =
        factor::singular_values(&vm.heap, finite(&vm.heap, "svd", &m)?)?
            .ok_or_else(|| no_convergence("svd"))?;
    let parts = [
        store_transposed(vm, left)?.value,
        Array::from_floats(&mut vm.heap, &values)?.into(),
        store(vm, Shape::matrix(right.rows, right.cols), &right.items)?.value,
    ];
    Tuple::new(&mut vm.heap, &parts)
}
