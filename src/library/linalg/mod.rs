//! The built-ins of linear algebra: what each accepts, and the form of what it gives.
//!
//! Arguments are checked here, and [`sinter_linalg`] does the work outside the heap.

use sinter_linalg::{self as factor, Dense, Eigen, LARGEST_SIDE, Rows, Svd};
use sinter_runtime::{Array, Error, Gc, Heap, Matrix, Result, Tuple, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::floats::{Floats, Numbers, Shape};
use crate::builtin::limits::position;
use crate::builtin::print::brief;
use crate::library::matrices::write_transposed;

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
    let ((rows, cols), items) = (floats.shape().as_column(), floats.items(heap));
    // Not `all`, which stops early and so is not vectorised.
    let are_finite = |part: &[f64]| part.iter().fold(true, |all, item| all & item.is_finite());
    if heap.until_stopped(items).all(are_finite) {
        return heap.check_stop().map(|()| Rows { rows, cols, items });
    }
    let index = position(heap, items, |item| !item.is_finite())?.expect("an item is not finite");
    let place = match floats {
        Floats::Array(_) => format!("item {index} of the array"),
        Floats::Matrix(_) => format!("item [{}, {}] of the matrix", index / cols, index % cols),
    };
    Err(Error::new(format!(
        "`{user}` needs finite numbers, but {place} is {}",
        brief(Value::float(items[index]))
    )))
}

fn square(user: &str, m: Gc<Matrix>) -> Result<Floats> {
    if m.rows() == m.cols() {
        return Ok(Floats::Matrix(m));
    }
    let error =
        Error::new(format!("`{user}` needs a square matrix, not {}", Floats::Matrix(m).shape()));
    Err(if user == "solve" { error.with_help("for the best fit, use `lstsq`") } else { error })
}

/// Refuses a matrix for which the step of `user` that cannot be interrupted would be too long.
fn require_bounded(user: &str, m: Gc<Matrix>) -> Result<()> {
    if m.rows().min(m.cols()) <= LARGEST_SIDE {
        return Ok(());
    }
    Err(Error::new(format!(
        "`{user}` needs a matrix with at most {LARGEST_SIDE} rows or at most {LARGEST_SIDE} columns, not {}",
        Floats::Matrix(m).shape()
    )))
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
fn right_side(vm: &mut Vm, user: &str, m: Gc<Matrix>, b: Numbers) -> Result<(Floats, Shape)> {
    let b = b.floats(vm, user)?;
    match b.shape() {
        Shape::Array(rows) if rows == m.rows() => Ok((b, Shape::Array(m.cols()))),
        Shape::Matrix(rows, cols) if rows == m.rows() => Ok((b, Shape::Matrix(m.cols(), cols))),
        other => {
            let error = Floats::Matrix(m).shape().mismatch(other, user);
            Err(error.with_help("`b` must have an item, or a row, for each row of `m`"))
        }
    }
}

fn store(vm: &mut Vm, shape: Shape, items: &[f64]) -> Result<Floats> {
    Floats::new(&mut vm.heap, shape, |_, out| out.extend(items.iter().copied()))
}

fn store_transposed(vm: &mut Vm, m: Dense) -> Result<Gc<Matrix>> {
    Matrix::from_fn_floats(&mut vm.heap, m.cols, m.rows, |heap, out| {
        write_transposed(heap, &m.items, m.cols, out);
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

fn solve(vm: &mut Vm, m: Gc<Matrix>, b: Numbers) -> Result<Floats> {
    let (m, (b, shape)) = (square("solve", m)?, right_side(vm, "solve", m, b)?);
    let heap = &vm.heap;
    let x = factor::solve(heap, finite(heap, "solve", &m)?, finite(heap, "solve", &b)?)?;
    store(vm, shape, &x.ok_or_else(|| singular("solve"))?.items)
}

fn inv(vm: &mut Vm, m: Gc<Matrix>) -> Result<Floats> {
    let m = square("inv", m)?;
    let inverse = factor::inverse(&vm.heap, finite(&vm.heap, "inv", &m)?)?;
    store(vm, m.shape(), &inverse.ok_or_else(|| singular("inv"))?.items)
}

fn det(vm: &mut Vm, m: Gc<Matrix>) -> Result<f64> {
    factor::determinant(&vm.heap, finite(&vm.heap, "det", &square("det", m)?)?)
}

fn lstsq(vm: &mut Vm, m: Gc<Matrix>, b: Numbers) -> Result<Floats> {
    require_bounded("lstsq", m)?;
    let ((b, shape), m) = (right_side(vm, "lstsq", m, b)?, Floats::Matrix(m));
    let (m, b) = (finite(&vm.heap, "lstsq", &m)?, finite(&vm.heap, "lstsq", &b)?);
    if m.items.is_empty() || b.items.is_empty() {
        return store(vm, shape, &[]);
    }
    let x = factor::least_squares(&vm.heap, m, b)?;
    store(vm, shape, &x.ok_or_else(|| no_convergence("lstsq"))?.items)
}

fn cholesky(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Matrix>> {
    let m = square("cholesky", m)?;
    let upper = factor::cholesky(&vm.heap, symmetric(&vm.heap, "cholesky", &m)?)?
        .ok_or_else(|| Error::new("`cholesky` needs a positive definite matrix"))?;
    store_transposed(vm, upper)
}

fn eigh(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Tuple>> {
    require_bounded("eigh", m)?;
    let m = square("eigh", m)?;
    let Eigen { values, vectors } = factor::eigen(&vm.heap, symmetric(&vm.heap, "eigh", &m)?)?
        .ok_or_else(|| no_convergence("eigh"))?;
    let parts =
        [Array::from_floats(&mut vm.heap, &values)?.into(), store_transposed(vm, vectors)?.into()];
    Tuple::new(&mut vm.heap, &parts)
}

fn svd(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Tuple>> {
    require_bounded("svd", m)?;
    let Svd { left, values, right } =
        factor::singular_values(&vm.heap, finite(&vm.heap, "svd", &Floats::Matrix(m))?)?
            .ok_or_else(|| no_convergence("svd"))?;
    let parts = [
        store_transposed(vm, left)?.into(),
        Array::from_floats(&mut vm.heap, &values)?.into(),
        store(vm, Shape::Matrix(right.rows, right.cols), &right.items)?.into(),
    ];
    Tuple::new(&mut vm.heap, &parts)
}
