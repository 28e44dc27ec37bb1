//! Products and decompositions of matrices: the only code that knows `faer`.
//!
//! `faer` picks its kernels for the processor, so these results may differ between processors in their
//! last bits. What is added here is care: scaling by powers of two, so that the units of a row or a
//! column do not matter; a test for singularity; and a rule for the signs of vectors.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve as triangular;
use faer::{Accum, MatMut, MatRef, Par, Side};
use sinter_runtime::{Gc, Matrix, Result, Vm};

use super::floats::{careful_sum, largest, unit_scale};
use crate::library::limits::with_capacity;

/// A matrix outside the heap, row by row.
#[derive(Clone)]
pub(super) struct Dense {
    pub(super) rows: usize,
    pub(super) cols: usize,
    pub(super) items: Vec<f64>,
}

impl Dense {
    fn from_fn(rows: usize, cols: usize, item: impl Fn(usize, usize) -> f64) -> Dense {
        Dense { rows, cols, items: (0..rows * cols).map(|at| item(at / cols, at % cols)).collect() }
    }

    fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.items, self.rows, self.cols)
    }

    fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_row_major_slice_mut(&mut self.items, self.rows, self.cols)
    }

    fn each_row(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.items.chunks_mut(self.cols.max(1))
    }

    fn scale_rows(&mut self, scales: &[f64]) {
        self.each_row().zip(scales).for_each(|(row, &by)| scale(row, by));
    }

    /// Brings the largest item near 1, and gives the factor.
    fn normalise(&mut self) -> f64 {
        normalise(&mut self.items)
    }

    /// Brings the largest item of each column near 1, and gives the factors.
    fn normalise_columns(&mut self) -> Vec<f64> {
        let mut most = vec![0.0; self.cols];
        for row in self.each_row() {
            most.iter_mut()
                .zip(row)
                .for_each(|(most, x)| *most = if x.abs() > *most { x.abs() } else { *most });
        }
        let scales: Vec<f64> = most.into_iter().map(unit_scale).collect();
        for row in self.each_row() {
            row.iter_mut().zip(&scales).for_each(|(x, by)| *x *= by);
        }
        scales
    }
}

fn scale(items: &mut [f64], by: f64) {
    items.iter_mut().for_each(|item| *item *= by);
}

fn normalise(items: &mut [f64]) -> f64 {
    let by = unit_scale(largest(items));
    scale(items, by);
    by
}

fn multiply(a: MatRef<f64>, b: MatRef<f64>) -> Dense {
    let mut out =
        Dense { rows: a.nrows(), cols: b.ncols(), items: vec![0.0; a.nrows() * b.ncols()] };
    matmul(out.view_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
    out
}

/// `a @ b`, a band of rows and a part of the inner dimension at a time, so that the script can be stopped.
pub(super) fn product(vm: &mut Vm, a: Gc<Matrix>, b: Gc<Matrix>) -> Result<Gc<Matrix>> {
    /// Each band reads all of `b` again, which takes little time beside this many rows' arithmetic.
    const BAND: usize = 256;
    /// So many multiplications take a few tens of milliseconds.
    const STEP: usize = 1 << 28;
    let (rows, inner, cols) = (a.rows(), a.cols(), b.cols());
    if rows.min(inner).min(cols) == 0 {
        return Matrix::zeros(&mut vm.heap, rows, cols);
    }
    let band = rows.div_ceil(rows.div_ceil(BAND));
    let mut buffer = with_capacity(&mut vm.heap, band * cols)?;
    let depth = (STEP / (band * cols)).max(16);
    Matrix::from_fn_floats(&mut vm.heap, rows, cols, |heap, out| {
        let b = MatRef::from_row_major_slice(b.items(heap), inner, cols);
        let goes_on = || heap.check_stop().is_ok();
        for a in a.items(heap).chunks(band * inner).take_while(|_| goes_on()) {
            let rows = a.len() / inner;
            buffer.resize(rows * cols, 0.0);
            let a = MatRef::from_row_major_slice(a, rows, inner);
            for start in (0..inner).step_by(depth).take_while(|_| goes_on()) {
                let part = MatMut::from_row_major_slice_mut(&mut buffer, rows, cols);
                let (count, how) = (
                    depth.min(inner - start),
                    if start == 0 { Accum::Replace } else { Accum::Add },
                );
                matmul(part, how, a.subcols(start, count), b.subrows(start, count), 1.0, Par::Seq);
            }
            out.extend(buffer.iter().copied());
        }
    })
}

/// An LU decomposition with partial pivoting. It is that of the transpose, which is how `faer`, working
/// column by column, sees a matrix stored row by row: the transpose with its rows in `order` is `L @ U`.
struct Lu {
    factors: Dense,
    order: Vec<usize>,
    swaps: usize,
}

impl Lu {
    fn new(mut m: Dense) -> Lu {
        let n = m.rows;
        let (mut order, mut inverse) = (vec![0usize; n], vec![0usize; n]);
        let mut scratch =
            MemBuffer::new(lu_in_place_scratch::<usize, f64>(n, n, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut scratch);
        let (info, _) = lu_in_place(
            m.view_mut().transpose_mut(),
            &mut order,
            &mut inverse,
            Par::Seq,
            stack,
            Default::default(),
        );
        Lu { factors: m, order, swaps: info.transposition_count }
    }

    fn pivots(&self) -> impl Iterator<Item = f64> {
        self.factors.items.iter().copied().step_by(self.factors.cols + 1)
    }

    /// Solves `m @ x = b`, but leaves the rows of `x` in `order`.
    fn solve_unordered(&self, b: &mut Dense) {
        triangular::solve_lower_triangular_in_place(self.factors.view(), b.view_mut(), Par::Seq);
        triangular::solve_unit_upper_triangular_in_place(
            self.factors.view(),
            b.view_mut(),
            Par::Seq,
        );
    }

    fn solve(&self, mut b: Dense) -> Dense {
        self.solve_unordered(&mut b);
        let mut x = b.clone();
        for (row, &place) in b.each_row().zip(&self.order) {
            x.items[place * row.len()..][..row.len()].copy_from_slice(row);
        }
        x
    }

    /// The transpose of [`Lu::solve_unordered`].
    fn solve_transposed(&self, b: &mut Dense) {
        let factors = self.factors.view().transpose();
        triangular::solve_unit_lower_triangular_in_place(factors, b.view_mut(), Par::Seq);
        triangular::solve_upper_triangular_in_place(factors, b.view_mut(), Par::Seq);
    }

    /// Hager's estimate of the inverse's 1-norm. It is never too large, and seldom much too small.
    fn inverse_norm(&self) -> f64 {
        let n = self.order.len();
        // An uneven start, which the null vector of a matrix with a pattern is unlikely to be square to.
        let mut x =
            Dense::from_fn(n, 1, |i, _| ((i + 1) as f64 * std::f64::consts::E).fract() / n as f64);
        self.solve_unordered(&mut x);
        x.items.iter_mut().for_each(|x| *x = x.signum());
        self.solve_transposed(&mut x);
        let steepest = (0..n).max_by(|&i, &j| x.items[i].abs().total_cmp(&x.items[j].abs()));
        let mut column = Dense::from_fn(n, 1, |i, _| (Some(i) == steepest).into());
        self.solve_unordered(&mut column);
        column.items.iter().map(|x| x.abs()).sum()
    }
}

/// `None` if `m` is singular, or so nearly that the answer would have no correct digit.
pub(super) fn solve(mut m: Dense, mut b: Dense) -> Option<Dense> {
    let row_scales: Vec<f64> = m.each_row().map(normalise).collect();
    let column_scales = m.normalise_columns();
    let mut column_sums = vec![0.0; m.cols];
    for row in m.each_row() {
        column_sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x.abs());
    }
    // A small system gets one step of refinement, so that an answer of 1 is not 0.9999999999999999.
    let small = (m.rows <= 16).then(|| m.clone());
    let lu = Lu::new(m);
    let is_sound = lu.pivots().all(f64::is_normal)
        && largest(&column_sums) * lu.inverse_norm() < 1.0 / f64::EPSILON;
    if !is_sound {
        return None;
    }
    b.scale_rows(&row_scales);
    let unsolved = small.map(|m| (m, b.clone()));
    let mut x = lu.solve(b);
    if let Some((m, b)) = unsolved {
        let correction = lu.solve(residual(&m, &x, &b));
        x.items
            .iter_mut()
            .zip(correction.items)
            .filter(|(_, it)| it.is_finite())
            .for_each(|(x, it)| *x += it);
    }
    x.scale_rows(&column_scales);
    Some(x)
}

/// `b - m @ x`, as if computed in twice the precision.
fn residual(m: &Dense, x: &Dense, b: &Dense) -> Dense {
    Dense::from_fn(b.rows, b.cols, |i, j| {
        let exact_terms = (0..m.cols).flat_map(|k| {
            let (a, x) = (-m.items[i * m.cols + k], x.items[k * x.cols + j]);
            [a * x, a.mul_add(x, -(a * x))]
        });
        careful_sum(exact_terms.chain([b.items[i * b.cols + j]]))
    })
}

pub(super) fn determinant(mut m: Dense) -> f64 {
    // The exponent is kept apart, so that only the result can overflow.
    let mut exponent: i32 = m.each_row().map(|row| -libm::ilogb(normalise(row))).sum();
    let lu = Lu::new(m);
    let mut fraction = if lu.swaps.is_multiple_of(2) { 1.0 } else { -1.0 };
    for pivot in lu.pivots() {
        if !pivot.is_normal() {
            return 0.0;
        }
        let (next, more) = libm::frexp(fraction * pivot);
        (fraction, exponent) = (next, exponent + more);
    }
    libm::scalbn(fraction, exponent)
}

/// `None` if `m` is not positive definite.
pub(super) fn cholesky(m: Dense) -> Option<Dense> {
    let llt = m.view().llt(Side::Lower).ok()?;
    Some(Dense::from_fn(m.rows, m.cols, |i, j| llt.L()[(i, j)]))
}

/// For each column of `vectors`, the sign of its first item that is more than rounding noise.
fn leading_signs(vectors: MatRef<f64>) -> Vec<f64> {
    let leading = |j| (0..vectors.nrows()).map(|i| vectors[(i, j)]).find(|x| x.abs() > 1e-8);
    (0..vectors.ncols()).map(|j| leading(j).map_or(1.0, f64::signum)).collect()
}

/// The columns of `vectors`, each times its sign. Adding zero turns `-0.0` into `0.0`.
fn signed(vectors: MatRef<f64>, signs: &[f64]) -> impl Fn(usize, usize) -> f64 {
    move |i, j| vectors[(i, j)] * signs[j] + 0.0
}

pub(super) fn eigen(mut m: Dense) -> Option<(Vec<f64>, Dense)> {
    if m.items.is_empty() {
        return Some((Vec::new(), m));
    }
    let by = m.normalise();
    let eigen = m.view().self_adjoint_eigen(Side::Lower).ok()?;
    let values = (0..m.rows).map(|i| eigen.S()[i] / by).collect();
    Some((values, Dense::from_fn(m.rows, m.rows, signed(eigen.U(), &leading_signs(eigen.U())))))
}

/// `(u, s, vt)`.
pub(super) fn singular_values(mut m: Dense) -> Option<(Dense, Vec<f64>, Dense)> {
    let count = m.rows.min(m.cols);
    if count == 0 {
        return Some((Dense { cols: 0, ..m.clone() }, Vec::new(), Dense { rows: 0, ..m }));
    }
    let by = m.normalise();
    let svd = m.view().thin_svd().ok()?;
    let signs = leading_signs(svd.U());
    let v = signed(svd.V(), &signs);
    Some((
        Dense::from_fn(m.rows, count, signed(svd.U(), &signs)),
        (0..count).map(|i| svd.S()[i] / by).collect(),
        Dense::from_fn(count, m.cols, |i, j| v(j, i)),
    ))
}

/// By the singular values, of which those that are lost in rounding count as zero.
pub(super) fn least_squares(m: Dense, b: &Dense) -> Option<Dense> {
    let tolerance = f64::EPSILON * m.rows.max(m.cols) as f64;
    let fit = |m: Dense| {
        let (u, s, vt) = singular_values(m)?;
        let rank = s.iter().filter(|&&value| value > tolerance * s[0]).count();
        let mut weights = multiply(u.view().transpose(), b.view());
        for (i, row) in weights.each_row().enumerate() {
            row.iter_mut().for_each(|x| *x = if i < rank { *x / s[i] } else { 0.0 });
        }
        Some((multiply(vt.view().transpose(), weights.view()), rank))
    };
    // A column in small units must not be taken for noise. But scaling changes which of many solutions
    // has the least norm, so it is kept only if there is just one.
    if m.rows >= m.cols {
        let mut scaled = m.clone();
        let scales = scaled.normalise_columns();
        let (mut x, rank) = fit(scaled)?;
        if rank == m.cols {
            x.scale_rows(&scales);
            return Some(x);
        }
    }
    Some(fit(m)?.0)
}
