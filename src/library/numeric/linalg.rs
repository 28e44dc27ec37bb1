//! The built-ins of linear algebra: what each accepts, and the form of what it gives.
//!
//! Arguments are checked here and copied out of the heap, and [`factor`](super::factor) does the work.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use sinter_runtime::{Array, Error, Gc, Matrix, Result, Tuple, Value, Vm};

use super::factor::{self, Dense};
use super::floats::{Floats, Numbers, Shape, largest};
use super::matrices;
use crate::library::Entry;
use crate::library::limits::with_capacity;
use crate::library::print::brief;

pub(in crate::library) const ENTRIES: &[Entry] = builtins! {
    /// The `x` for which `m @ x` is `b`, an array or a matrix like `b`. A singular `m` is an error.
    "solve"("m", "b") => |vm, m, b| solve(vm, "solve", m, b);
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

/// How many times its own size a decomposition may need beside a matrix.
const WORKSPACE: usize = 4;

/// A copy of an argument, all of whose items must be finite.
fn dense(vm: &mut Vm, user: &str, floats: Floats) -> Result<Dense> {
    let (rows, cols) = floats.shape().as_column();
    let mut items = with_capacity(&mut vm.heap, rows * cols)?;
    let mut are_finite = true;
    for part in vm.heap.until_stopped(floats.items(&vm.heap)) {
        items.extend_from_slice(part);
        // Not `all`, which stops early and so is not vectorised.
        are_finite &= part.iter().fold(true, |all, item| all & item.is_finite());
    }
    vm.poll()?;
    if are_finite {
        return Ok(Dense { rows, cols, items });
    }
    let index = items.iter().take_while(|item| item.is_finite()).count();
    let place = match floats {
        Floats::Array(_) => format!("item {index} of the array"),
        Floats::Matrix(_) => format!("item [{}, {}] of the matrix", index / cols, index % cols),
    };
    Err(Error::new(format!(
        "`{user}` needs finite numbers, but {place} is {}",
        brief(Value::float(items[index]))
    )))
}

fn require_square(user: &str, m: Gc<Matrix>) -> Result<()> {
    if m.rows() == m.cols() {
        return Ok(());
    }
    let error =
        Error::new(format!("`{user}` needs a square matrix, not {}", Floats::Matrix(m).shape()));
    Err(if user == "solve" { error.with_help("for the best fit, use `lstsq`") } else { error })
}

fn symmetric(vm: &mut Vm, user: &str, m: Gc<Matrix>) -> Result<Dense> {
    require_square(user, m)?;
    let m = dense(vm, user, Floats::Matrix(m))?;
    // Rounding may have made the two halves of a computed matrix differ a little.
    let tolerance = 1e-10 * largest(&m.items);
    let at = |i: usize, j: usize| m.items[i * m.cols + j];
    let mut below = (0..m.rows).flat_map(|i| (0..i).map(move |j| (i, j)));
    match below.find(|&(i, j)| (at(i, j) - at(j, i)).abs() > tolerance) {
        Some((i, j)) => Err(Error::new(format!(
            "`{user}` needs a symmetric matrix, but item [{j}, {i}] is {} and item [{i}, {j}] is {}",
            brief(Value::float(at(j, i))),
            brief(Value::float(at(i, j)))
        ))),
        None => Ok(m),
    }
}

/// Both sides of `m @ x = b`, and the shape of `x`.
fn system(vm: &mut Vm, user: &str, m: Gc<Matrix>, b: Numbers) -> Result<(Dense, Dense, Shape)> {
    let b = b.floats(vm, user)?;
    let shape = match b.shape() {
        Shape::Array(rows) if rows == m.rows() => Shape::Array(m.cols()),
        Shape::Matrix(rows, cols) if rows == m.rows() => Shape::Matrix(m.cols(), cols),
        other => {
            let error = Floats::Matrix(m).shape().mismatch(other, user);
            return Err(error.with_help("`b` must have an item, or a row, for each row of `m`"));
        }
    };
    vm.heap.check_room(
        m.cols().saturating_mul(b.shape().as_column().1).saturating_mul(size_of::<f64>()),
    )?;
    Ok((dense(vm, user, Floats::Matrix(m))?, dense(vm, user, b)?, shape))
}

/// Gives `work(m)`. A decomposition cannot be stopped part of the way, so a long one runs on a thread of
/// its own, which is left to finish alone if the script must stop.
fn decompose<T: Send + 'static>(
    vm: &mut Vm,
    m: Dense,
    work: impl FnOnce(Dense) -> T + Send + 'static,
) -> Result<T> {
    const LONG: usize = 1 << 30;
    vm.heap.charge(WORKSPACE * size_of_val(&m.items[..]))?;
    if m.items.len().saturating_mul(m.rows.min(m.cols)) < LONG {
        return Ok(work(m));
    }
    let (sender, receiver) = channel();
    std::thread::Builder::new()
        .name("sinter-linalg".into())
        .spawn(move || _ = sender.send(work(m)))
        .map_err(|_| Error::out_of_memory())?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Err(RecvTimeoutError::Timeout) => vm.poll()?,
            result => return result.map_err(|_| Error::out_of_memory()),
        }
    }
}

fn store(vm: &mut Vm, shape: Shape, items: &[f64]) -> Result<Floats> {
    Floats::new(&mut vm.heap, shape, |_, out| out.extend(items.iter().copied()))
}

fn matrix(vm: &mut Vm, m: &Dense) -> Result<Value> {
    store(vm, Shape::Matrix(m.rows, m.cols), &m.items).map(Value::from)
}

fn no_convergence(user: &str) -> Error {
    Error::new(format!("`{user}` did not converge"))
}

fn solve(vm: &mut Vm, user: &str, m: Gc<Matrix>, b: Numbers) -> Result<Floats> {
    require_square(user, m)?;
    let (m, b, shape) = system(vm, user, m, b)?;
    let x = decompose(vm, m, |m| factor::solve(m, b))?.ok_or_else(|| {
        Error::new(format!("`{user}` is given a singular matrix")).with_help(
            "a row is a combination of the others, to within rounding; `lstsq` finds a best fit",
        )
    })?;
    store(vm, shape, &x.items)
}

fn inv(vm: &mut Vm, m: Gc<Matrix>) -> Result<Floats> {
    require_square("inv", m)?;
    let identity = matrices::eye(vm, m.rows())?;
    solve(vm, "inv", m, Numbers(identity.into()))
}

fn det(vm: &mut Vm, m: Gc<Matrix>) -> Result<f64> {
    require_square("det", m)?;
    let m = dense(vm, "det", Floats::Matrix(m))?;
    decompose(vm, m, factor::determinant)
}

fn lstsq(vm: &mut Vm, m: Gc<Matrix>, b: Numbers) -> Result<Floats> {
    let (m, b, shape) = system(vm, "lstsq", m, b)?;
    if m.items.is_empty() || b.items.is_empty() {
        return store(vm, shape, &[]);
    }
    let x = decompose(vm, m, move |m| factor::least_squares(m, &b))?;
    store(vm, shape, &x.ok_or_else(|| no_convergence("lstsq"))?.items)
}

fn cholesky(vm: &mut Vm, m: Gc<Matrix>) -> Result<Value> {
    let m = symmetric(vm, "cholesky", m)?;
    let lower = decompose(vm, m, factor::cholesky)?;
    matrix(vm, &lower.ok_or_else(|| Error::new("`cholesky` needs a positive definite matrix"))?)
}

fn eigh(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Tuple>> {
    let m = symmetric(vm, "eigh", m)?;
    let (values, vectors) =
        decompose(vm, m, factor::eigen)?.ok_or_else(|| no_convergence("eigh"))?;
    let parts = [Array::from_floats(&mut vm.heap, &values)?.into(), matrix(vm, &vectors)?];
    Tuple::new(&mut vm.heap, &parts)
}

fn svd(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Tuple>> {
    let m = dense(vm, "svd", Floats::Matrix(m))?;
    let (u, s, vt) =
        decompose(vm, m, factor::singular_values)?.ok_or_else(|| no_convergence("svd"))?;
    let parts = [matrix(vm, &u)?, Array::from_floats(&mut vm.heap, &s)?.into(), matrix(vm, &vt)?];
    Tuple::new(&mut vm.heap, &parts)
}
