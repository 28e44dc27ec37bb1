//! The singular value decomposition.
//!
//! A large matrix goes to `faer`'s divide and conquer, which is fast but is wrong on many matrices with
//! repeated or tiny singular values. If its result fails the check, or the matrix is small, the QR iteration
//! does the work.

use faer::linalg::svd::{self, ComputeSvdVectors::Thin, SvdParams};
use faer::{Auto, ColMut, MatMut, MatRef, Par};
use sinter_runtime::{Heap, Result};

use crate::check::Check;
use crate::dense::{Buffer, Dense, Rows};
use crate::householder::{Packing, bidiagonalise};
use crate::scaling::{shifted, unit_shift};
use crate::{qr_iteration, worker};

/// From this many values on, divide and conquer is tried first.
const DIVIDE_FROM: usize = 128;
/// It divides until the parts are smaller than this. Where `faer` fails to converge on a part, the time
/// that it spends grows with the fourth power of the part's size.
const LEAF: usize = 24;

/// The matrix `transpose(left) @ diagonal(values) @ right`. The values are in falling order.
pub struct Svd {
    pub left: Dense,
    pub values: Buffer<f64>,
    pub right: Dense,
}

impl Svd {
    /// Of the matrix with these items, of which there are some, and none far above 1. `None` if no method
    /// gave a sound result.
    pub(crate) fn new(
        heap: &Heap,
        (rows, cols): (usize, usize),
        item: impl Fn(usize, usize) -> f64,
    ) -> Result<Option<Svd>> {
        if rows <= cols {
            return Svd::of_wide(heap, (rows, cols), item);
        }
        let transposed = Svd::of_wide(heap, (cols, rows), |i, j| item(j, i))?;
        Ok(transposed.map(|it| Svd { left: it.right, values: it.values, right: it.left }))
    }

    fn of_wide(
        heap: &Heap,
        (rows, cols): (usize, usize),
        item: impl Fn(usize, usize) -> f64,
    ) -> Result<Option<Svd>> {
        if !Packing::pays(rows, cols) {
            return Svd::of_dense(heap, Dense::from_fn(heap, rows, cols, item)?);
        }
        Svd::of_packed(heap, Packing::new(heap, (rows, cols), item)?)
    }

    fn of_packed(heap: &Heap, (packing, packed): (Packing, Dense)) -> Result<Option<Svd>> {
        let Some(svd) = Svd::of_dense(heap, packed)? else { return Ok(None) };
        Ok(Some(Svd { right: packing.unpack(heap, &svd.right)?, ..svd }))
    }

    fn of_dense(heap: &Heap, mut m: Dense) -> Result<Option<Svd>> {
        if Packing::pays(m.rows, m.cols) {
            return Svd::of_packed(heap, Packing::new(heap, (m.rows, m.cols), |i, j| m[(i, j)])?);
        }
        if m.rows >= DIVIDE_FROM
            && let Some(svd) = Svd::by_division(heap, &mut m)?
            && svd.passes(heap, Check::strict(m.cols), &m)?
        {
            return Ok(Some(svd));
        }
        let Some(svd) = Svd::by_iteration(heap, &m)? else { return Ok(None) };
        Ok(svd.passes(heap, Check::LENIENT, &m)?.then_some(svd))
    }

    fn passes(&self, heap: &Heap, check: Check, m: &Dense) -> Result<bool> {
        Ok(self.values.iter().chain(&[0.0]).is_sorted_by(|a, b| a >= b)
            && check.is_orthonormal(heap, &self.left)?
            && check.is_orthonormal(heap, &self.right)?
            && check.is_product(heap, m, (&self.left, &self.values, &self.right))?)
    }

    fn by_division(heap: &Heap, m: &mut Dense) -> Result<Option<Svd>> {
        let (n, len) = (m.rows, m.cols);
        let params = SvdParams {
            recursion_threshold: LEAF,
            qr_ratio_threshold: f64::INFINITY,
            ..Auto::<f64>::auto()
        };
        let need = svd::svd_scratch::<f64>(len, n, Thin, Thin, Par::Seq, params.into());
        let (mut left, mut right) = (Dense::zeros(heap, n, n)?, Dense::zeros(heap, n, len)?);
        let mut values = Dense::zeros(heap, 1, n)?;
        let matrices = [m, &mut left, &mut values, &mut right];
        // Read column by column, as `faer` prefers, each of these is its transpose.
        let converged =
            worker::run(heap, matrices, need, move |[m, left, values, right], stack| {
                let m = MatRef::from_column_major_slice(m, len, n);
                let u = MatMut::from_column_major_slice_mut(right, len, n);
                let v = MatMut::from_column_major_slice_mut(left, n, n);
                let s = ColMut::from_slice_mut(values).as_diagonal_mut();
                svd::svd(m, s, Some(u), Some(v), Par::Seq, stack, params.into()).is_ok()
            })?;
        Ok(converged.then_some(Svd { left, values: values.items, right }))
    }

    fn by_iteration(heap: &Heap, m: &Dense) -> Result<Option<Svd>> {
        let (n, mut order) = (m.rows, Buffer::from_fn(heap, m.rows, |i| i)?);
        let (to_left, mut band, to_right) = bidiagonalise(heap, m.copy(heap)?)?;
        let (mut left, mut right) = (Dense::identity(heap, n, n)?, Dense::identity(heap, n, n)?);
        // The band is lower bidiagonal, so the iteration sees its transpose.
        if !qr_iteration::bidiagonal(heap, &mut band, [&mut right, &mut left])? {
            return Ok(None);
        }
        let d = &band.diagonal;
        order.sort_by(|&i, &j| d[j].abs().total_cmp(&d[i].abs()));
        left = left.select_rows(heap, &order)?;
        right = Dense::from_fn(heap, n, m.cols, |i, j| {
            if j < n { right[(order[i], j)] * d[order[i]].signum() } else { 0.0 }
        })?;
        to_left.undo(heap, &mut left)?;
        to_right.undo(heap, &mut right)?;
        Ok(Some(Svd { left, values: Buffer::from_fn(heap, n, |i| d[order[i]].abs())?, right }))
    }
}

/// The sign of the first item of a unit vector that is more than rounding noise.
pub(crate) fn leading_sign(vector: &[f64]) -> f64 {
    vector.iter().find(|x| x.abs() > 1e-8).map_or(1.0, |x| x.signum())
}

/// `None` if no method gave a sound result.
pub fn singular_values(heap: &Heap, m: Rows) -> Result<Option<Svd>> {
    if m.items.is_empty() {
        let none = |len| Dense::zeros(heap, 0, len);
        let values = Buffer::with_capacity(heap, 0)?;
        return Ok(Some(Svd { left: none(m.rows)?, values, right: none(m.cols)? }));
    }
    let shift = unit_shift(m.largest(heap)?);
    let svd = Svd::new(heap, (m.rows, m.cols), |i, j| shifted(m.at(i, j), shift))?;
    let Some(Svd { mut left, mut values, mut right }) = svd else { return Ok(None) };
    for (i, value) in values.iter_mut().enumerate() {
        let sign = leading_sign(left.row(i));
        left.scale_row(heap, i, sign)?;
        right.scale_row(heap, i, sign)?;
        *value = shifted(value.abs(), -shift);
    }
    Ok(Some(Svd { left, values, right }))
}
