//! Square systems: `solve`, `inv` and `det`, whatever the units of the rows and the columns.

use faer::Accum;
use sinter_runtime::{Heap, Result};

use crate::dense::{Buffer, Dense, Rows};
use crate::lu::Lu;
use crate::pieces::multiply;
use crate::scaling::{centring_shifts, column_shifts, exponent, extremes, row_shifts, scaled};
use crate::vectors::largest;

/// Shifts that differ by no more than this cannot account for a bad condition number.
const EVEN: i32 = 8;
/// Up to this many rows, a residual is worth computing in twice the precision.
const SMALL: usize = 16;

fn spread(heap: &Heap, shifts: &[i32]) -> Result<i32> {
    extremes(heap, shifts).map(|(low, high)| high - low)
}

/// The factors of a matrix, after each row and column was shifted to have its largest item near 1.
struct Balanced {
    rows: Buffer<i32>,
    cols: Buffer<i32>,
    lu: Lu,
    /// The 1-norm of the scaled matrix.
    norm: f64,
}

impl Balanced {
    /// `guess` has a first shift for each column.
    fn from_guess(heap: &Heap, m: Rows, guess: Option<&[i32]>) -> Result<Balanced> {
        let rows = row_shifts(heap, m, guess)?;
        let cols = column_shifts(heap, m, |i| rows[i])?;
        let norm = std::cell::Cell::new(0.0);
        let lu = Lu::new(heap, || {
            let (m, mut sums) =
                (scaled(heap, m, &rows, &cols)?, Buffer::from_fn(heap, m.cols, |_| 0.0)?);
            m.as_rows().scan(heap, |_, first, run| {
                sums[first..].iter_mut().zip(run).for_each(|(sum, x)| *sum += x.abs());
            })?;
            norm.set(largest(&sums));
            Ok(m)
        })?;
        Ok(Balanced { rows, cols, lu, norm: norm.get() })
    }

    /// Many scalings bring the largest items near 1, and for a sparse matrix some are far worse than others.
    /// Scaling the rows first undoes any units of the rows. If that leaves the matrix ill-conditioned, and it
    /// was unevenly scaled, two more are tried: one undoes any units of the columns, and one those of both.
    fn new(heap: &Heap, m: Rows) -> Result<Balanced> {
        /// A condition number that costs too few digits to be worth another decomposition.
        const GOOD: f64 = 1e6;
        let mut best = Balanced::from_guess(heap, m, None)?;
        if spread(heap, &best.rows)? + spread(heap, &best.cols)? <= EVEN {
            return Ok(best);
        }
        let mut condition = best.condition(heap)?;
        for guess in [|heap: &Heap, m: Rows| column_shifts(heap, m, |_| 0), geometric_shifts] {
            if condition <= GOOD {
                break;
            }
            let other = Balanced::from_guess(heap, m, Some(&guess(heap, m)?))?;
            let other_condition = other.condition(heap)?;
            // A small gain may be only rounding, which must not make a singular matrix pass for sound.
            if 16.0 * other_condition < condition {
                (best, condition) = (other, other_condition);
            }
        }
        Ok(best)
    }

    fn condition(&self, heap: &Heap) -> Result<f64> {
        Ok(self.norm.max(1.0) * self.lu.inverse_norm(heap)?)
    }
}

/// The shifts of the columns that, with some of the rows, make the exponents of all the items that are not
/// zero least in the sense of least squares (Curtis and Reid, "On the automatic scaling of matrices for
/// Gaussian elimination"). The scaled matrix is the same whatever the units were.
fn geometric_shifts(heap: &Heap, m: Rows) -> Result<Buffer<i32>> {
    /// The shifts are fixed only up to a constant, and this much on the diagonal settles it.
    const RIDGE: f64 = 1e-10;
    let n = m.rows;
    // A row's best shift is minus the mean of its shifted exponents. Putting that in leaves normal equations
    // for the columns alone.
    let (mut pattern, mut wanted) = (Dense::zeros(heap, n, n)?, Dense::zeros(heap, n, 1)?);
    let mut counts = Buffer::from_fn(heap, n, |_| RIDGE)?;
    for i in 0..n {
        heap.check_stop()?;
        let exponents = (0..n).filter_map(|j| Some((j, f64::from(exponent(m.at(i, j))?))));
        let count = exponents.clone().count() as f64;
        let mean = exponents.clone().map(|(_, exponent)| exponent).sum::<f64>() / count;
        for (j, exponent) in exponents {
            pattern[(i, j)] = count.sqrt().recip();
            wanted.items[j] += (mean - exponent) / n as f64;
            counts[j] += 1.0;
        }
    }
    let equations = Lu::new(heap, || {
        let mut m = Dense::zeros(heap, n, n)?;
        (0..n).for_each(|j| m[(j, j)] = counts[j] / n as f64);
        let (pattern, weight) = (pattern.view(), -1.0 / n as f64);
        multiply(heap, m.view_mut(), Accum::Add, weight, pattern.transpose(), pattern).map(|()| m)
    })?;
    let shifts = equations.solve(heap, wanted)?;
    Buffer::from_fn(heap, n, |j| shifts.items[j].round().clamp(-1e7, 1e7) as i32)
}

/// `None` if `m` is singular, or so nearly that the answer would have no correct digit.
pub fn solve(heap: &Heap, m: Rows, b: Rows) -> Result<Option<Dense>> {
    let balanced = Balanced::new(heap, m)?;
    if balanced.condition(heap)? >= 1.0 / f64::EPSILON {
        return Ok(None);
    } else if b.items.is_empty() {
        return Dense::zeros(heap, b.rows, b.cols).map(Some);
    }
    let Balanced { rows, cols, lu, .. } = balanced;
    let centring = centring_shifts(heap, b, &rows)?;
    let mut x = lu.solve(heap, scaled(heap, b, &rows, &centring)?)?;
    // One step of refinement gives each unknown its own digits, where those in small units would otherwise
    // share the error of the rest (Skeel). In a small system, it makes 0.9999999999999999 into 1.
    if m.rows <= SMALL || spread(heap, &cols)? > 2 * EVEN {
        let (m, b) = (scaled(heap, m, &rows, &cols)?, scaled(heap, b, &rows, &centring)?);
        let correction = lu.solve(heap, residual(heap, &m, &x, b)?)?;
        heap.in_strides(x.items.len(), |part| {
            let pairs = x.items[part.clone()].iter_mut().zip(&correction.items[part]);
            pairs.filter(|(_, it)| it.is_finite()).for_each(|(x, it)| *x += it);
        })?;
    }
    drop(lu);
    let uncentring = Buffer::from_fn(heap, b.cols, |j| -centring[j])?;
    scaled(heap, x.as_rows(), &cols, &uncentring).map(Some)
}

/// As [`solve`].
pub fn inverse(heap: &Heap, m: Rows) -> Result<Option<Dense>> {
    solve(heap, m, Dense::identity(heap, m.rows, m.rows)?.as_rows())
}

/// `b - m @ x`. For a small `m`, the rounding error of each product and each sum is found exactly, and those
/// are added at the end (Ogita, Rump and Oishi, "Accurate sum and dot product").
fn residual(heap: &Heap, m: &Dense, x: &Dense, mut b: Dense) -> Result<Dense> {
    if m.rows > SMALL {
        return multiply(heap, b.view_mut(), Accum::Add, -1.0, m.view(), x.view()).map(|()| b);
    }
    Dense::from_fn(heap, b.rows, b.cols, |i, j| {
        let (mut total, mut errors) = (b[(i, j)], 0.0);
        for k in 0..m.cols {
            let product = -m[(i, k)] * x[(k, j)];
            let sum = total + product;
            let added = sum - total;
            errors += (-m[(i, k)]).mul_add(x[(k, j)], -product);
            errors += (total - (sum - added)) + (product - added);
            total = sum;
        }
        total + errors
    })
}

pub fn determinant(heap: &Heap, m: Rows) -> Result<f64> {
    let Balanced { rows, cols, lu, .. } = Balanced::new(heap, m)?;
    // The exponent is kept apart, so that only the result can overflow.
    let mut exponent: i64 = rows.iter().chain(&*cols).map(|&shift| -i64::from(shift)).sum();
    let mut fraction = 1.0;
    for pivot in lu.pivots_and_sign() {
        if !pivot.is_normal() {
            return Ok(0.0);
        }
        let (next, more) = libm::frexp(fraction * pivot);
        (fraction, exponent) = (next, exponent + i64::from(more));
    }
    Ok(libm::scalbn(fraction, exponent.clamp(-9999, 9999) as i32))
}
