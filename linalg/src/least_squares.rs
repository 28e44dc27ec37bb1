//! Least squares by the singular values, of which those that are lost in rounding count as zero.
//!
//! A column in small units must not be taken for noise, so the columns are scaled. But if many solutions fit
//! equally well, scaling changes which has the least norm. So a matrix that lacks full rank is fitted again
//! in the units that it came in, as far as those do not spoil the fit.

use faer::Accum;
use sinter_runtime::{Heap, Result};

use crate::dense::{Buffer, Dense, Rows};
use crate::householder::Packing;
use crate::pieces::{multiply, times};
use crate::scaling::{column_shifts, extremes, scaled, shifted, unit_shift};
use crate::svd::Svd;

/// The problem of making `m @ x - b` least, where each column of both has been shifted to be of size 1.
struct Problem {
    m: Dense,
    b: Dense,
    m_shifts: Buffer<i32>,
    b_shifts: Buffer<i32>,
    /// Which columns of `m` are not all zeros. The others have no units, and must not set those of the rest.
    is_used: Buffer<bool>,
    /// A singular value counts as zero unless it is above the largest times this.
    cutoff: f64,
}

/// A solution for the columns of `m` shifted further by `shifts`.
struct Fit {
    x: Dense,
    shifts: Buffer<i32>,
    svd: Svd,
    rank: usize,
}

impl Problem {
    fn new(heap: &Heap, m: Rows, b: Rows) -> Result<Problem> {
        // Packing keeps rounding errors from growing with the longer side, so the cutoff need not either.
        let side = m.rows.max(m.cols).min(1000).max(m.rows.min(m.cols));
        let (m_shifts, b_shifts) = (column_shifts(heap, m, |_| 0)?, column_shifts(heap, b, |_| 0)?);
        let m_columns = |j: usize, i: usize| shifted(m.at(i, j), m_shifts[j]);
        let b_columns = |j: usize, i: usize| shifted(b.at(i, j), b_shifts[j]);
        let (m, b) = if Packing::pays(m.cols, m.rows) {
            // A tall problem has the same solutions as the short one that its columns are packed into.
            let (mut packing, mut m) = Packing::new(heap, (m.cols, m.rows), m_columns)?;
            let mut b = packing.pack(heap, b.cols, b_columns)?;
            while Packing::pays(m.rows, m.cols) {
                (packing, m) = Packing::new(heap, (m.rows, m.cols), |i, j| m[(i, j)])?;
                b = packing.pack(heap, b.rows, |i, j| b[(i, j)])?;
            }
            (m.transposed(heap)?, b.transposed(heap)?)
        } else {
            let none = Buffer::from_fn(heap, m.rows, |_| 0)?;
            (scaled(heap, m, &none, &m_shifts)?, scaled(heap, b, &none, &b_shifts)?)
        };
        let mut is_used = Buffer::from_fn(heap, m.cols, |_| false)?;
        m.as_rows().scan(heap, |_, first, run| {
            is_used[first..].iter_mut().zip(run).for_each(|(is_used, &x)| *is_used |= x != 0.0);
        })?;
        Ok(Problem { m, b, m_shifts, b_shifts, is_used, cutoff: f64::EPSILON * side as f64 })
    }

    /// The solution of least norm once column `j` is shifted by `shift(j)`, which is not positive.
    fn fit(&self, heap: &Heap, shift: impl Fn(usize) -> i32) -> Result<Option<Fit>> {
        let shifts = Buffer::from_fn(heap, self.m.cols, shift)?;
        let item = |i, j| shifted(self.m[(i, j)], shifts[j]);
        let Some(svd) = Svd::new(heap, (self.m.rows, self.m.cols), item)? else { return Ok(None) };
        let rank = svd.values.partition_point(|&value| value > self.cutoff * svd.values[0]);
        let along = times(heap, svd.left.view().get(..rank, ..), self.b.view())?;
        let weights = Dense::from_fn(heap, rank, along.cols, |i, j| along[(i, j)] / svd.values[i])?;
        let x = times(heap, svd.right.view().get(..rank, ..).transpose(), weights.view())?;
        Ok(Some(Fit { x, shifts, svd, rank }))
    }

    /// The solution of least norm with the columns in the proportions that they came in.
    fn plain_fit(&self, heap: &Heap) -> Result<Option<Fit>> {
        let (least, _) = self.shift_range(heap, |j| self.is_used[j])?;
        self.fit(heap, |j| (least - self.m_shifts[j]).min(0))
    }

    /// The part of `b` that `fit` leaves unexplained, as a fraction of the largest item.
    fn misfit(&self, heap: &Heap, fit: &Fit) -> Result<f64> {
        let explaining = fit.svd.left.view().get(..fit.rank, ..);
        let along = times(heap, explaining, self.b.view())?;
        let mut rest = self.b.copy(heap)?;
        multiply(heap, rest.view_mut(), Accum::Add, -1.0, explaining.transpose(), along.view())?;
        Ok(rest.as_rows().largest(heap)? / self.b.as_rows().largest(heap)?.max(f64::MIN_POSITIVE))
    }

    /// `None` if no method gave a sound decomposition.
    fn best_fit(&self, heap: &Heap) -> Result<Option<Fit>> {
        /// Columns whose shifts differ by no more than this are taken to have the same units.
        const ALIKE: i32 = 10;
        let (rows, cols) = (self.m.rows, self.m.cols);
        let (least, most) = self.shift_range(heap, |j| self.is_used[j])?;
        if rows >= cols || least == most {
            let fit = self.fit(heap, |_| 0)?;
            if least == most || fit.as_ref().is_none_or(|fit| fit.rank == cols) {
                return Ok(fit);
            }
        }
        let Some(plain) = self.plain_fit(heap)? else { return Ok(None) };
        if plain.rank == rows || most - least <= ALIKE || self.misfit(heap, &plain)? <= 1e-10 {
            return Ok(Some(plain));
        }
        self.fit_hidden_part(heap, plain)
    }

    /// The given units may hide a part of the fit, as those of `[1, t, t]` do for a Unix time `t`. Only the
    /// columns that depend on others have a say in the norm, so only those need common units.
    fn fit_hidden_part(&self, heap: &Heap, plain: Fit) -> Result<Option<Fit>> {
        let cols = self.m.cols;
        // A column this small beside the others cannot be told from their rounding errors.
        let noise = unit_shift(self.cutoff * plain.svd.values[0]);
        let is_noise = |j: usize| -plain.shifts[j] >= noise;
        let base = |j: usize| if is_noise(j) { plain.shifts[j] } else { 0 };
        let Some(even) = self.fit(heap, base)? else { return Ok(None) };
        if even.rank <= plain.rank {
            return Ok(Some(plain));
        }
        // A column's leverage is 1 unless it is a combination of the others.
        let mut leverages = Buffer::from_fn(heap, cols, |_| 0.0)?;
        let basis =
            Rows { rows: even.rank, cols, items: &even.svd.right.items[..even.rank * cols] };
        basis.scan(heap, |_, first, run| {
            leverages[first..].iter_mut().zip(run).for_each(|(sum, x)| *sum += x * x);
        })?;
        let is_dependent = |j: usize| self.is_used[j] && !is_noise(j) && leverages[j] < 1.0 - 1e-8;
        let (common, _) = self.shift_range(heap, is_dependent)?;
        let shift = |j: usize| if is_dependent(j) { common - self.m_shifts[j] } else { base(j) };
        Ok(self.fit(heap, shift)?.filter(|fit| fit.rank == even.rank).or(Some(even)))
    }

    fn in_given_units(&self, heap: &Heap, fit: Fit) -> Result<Dense> {
        let rows = Buffer::from_fn(heap, self.m.cols, |i| self.m_shifts[i] + fit.shifts[i])?;
        let cols = Buffer::from_fn(heap, self.b.cols, |j| -self.b_shifts[j])?;
        scaled(heap, fit.x.as_rows(), &rows, &cols)
    }

    /// The least and the greatest shift among some columns of `m`.
    fn shift_range(&self, heap: &Heap, counts: impl Fn(usize) -> bool) -> Result<(i32, i32)> {
        let mut shifts = Buffer::with_capacity(heap, self.m.cols)?;
        heap.in_strides(self.m.cols, |part| {
            part.filter(|&j| counts(j)).for_each(|j| shifts.push(self.m_shifts[j]));
        })?;
        extremes(heap, &shifts)
    }
}

/// The `x` of least norm among those that make `m @ x - b` least. Neither `m` nor `b` may be empty. `None` if
/// no method gave a sound decomposition.
pub fn least_squares(heap: &Heap, m: Rows, b: Rows) -> Result<Option<Dense>> {
    let problem = Problem::new(heap, m, b)?;
    let Some(fit) = problem.best_fit(heap)? else { return Ok(None) };
    let x = problem.in_given_units(heap, fit)?;
    if x.as_rows().largest(heap)?.is_finite() {
        return Ok(Some(x));
    }
    // A column is so small that no float is large enough to be its weight, so it must count as zero.
    problem.plain_fit(heap)?.map(|fit| problem.in_given_units(heap, fit)).transpose()
}
