//! The LU decomposition of a square matrix whose rows and columns have been scaled.

use faer::dyn_stack::MemStack;
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};
use sinter_runtime::{Heap, Result};

use crate::dense::{Buffer, Dense, scratch};
use crate::pieces::{Diagonal, begin_piece, is_brief, multiply, solve_lower, solve_upper};
use crate::vectors::{add_multiple, largest};

/// The matrix, with its rows and columns reordered, is `l @ u`, where `u` has ones on its diagonal. That is
/// what `faer` makes of a matrix stored row by row, since it works column by column on the transpose.
pub(crate) struct Lu {
    factors: Dense,
    /// Only complete pivoting reorders the rows.
    row_order: Option<Buffer<usize>>,
    column_order: Buffer<usize>,
    swaps: usize,
}

impl Lu {
    /// Of the matrix that `make` gives, whose largest items are near 1.
    pub(crate) fn new(heap: &Heap, make: impl Fn() -> Result<Dense>) -> Result<Lu> {
        let mut factors = make()?;
        let (column_order, swaps) = factor_panel(heap, factors.view_mut().transpose_mut())?;
        // The error grows as the factors do. Under partial pivoting they may double at each step, as those
        // of some boundary value problems do, though for a random matrix they stay well below this.
        if factors.as_rows().largest(heap)? <= (256 + factors.rows) as f64 {
            return Ok(Lu { factors, row_order: None, column_order, swaps });
        }
        drop(factors);
        Lu::with_complete_pivoting(heap, make()?)
    }

    fn with_complete_pivoting(heap: &Heap, mut m: Dense) -> Result<Lu> {
        let (n, mut swaps) = (m.rows, 0);
        let mut rows = Buffer::from_fn(heap, n, |i| i)?;
        let mut columns = Buffer::from_fn(heap, n, |j| j)?;
        let mut most = Buffer::from_fn(heap, n, |_| 0.0)?;
        m.as_rows().scan(heap, |i, _, run| most[i] = largest(run).max(most[i]))?;
        for k in 0..n {
            let i = (k..n).fold(k, |best, i| if most[i] > most[best] { i } else { best });
            let Some(j) = (k..n).find(|&j| m[(i, j)].abs() == most[i] && most[i] > 0.0) else {
                break;
            };
            if i != k {
                let [first, second] = m.two_rows(k, i);
                first.swap_with_slice(second);
            }
            m.items.chunks_mut(n).for_each(|row| row.swap(k, j));
            rows.swap(k, i);
            columns.swap(k, j);
            swaps += usize::from(i != k) + usize::from(j != k);
            let pivot = m[(k, k)];
            m.row_mut(k)[k + 1..].iter_mut().for_each(|x| *x /= pivot);
            for later in k + 1..n {
                heap.check_stop()?;
                let [pivot_row, row] = m.two_rows(k, later);
                let multiplier = -row[k];
                add_multiple(&mut row[k + 1..], multiplier, &pivot_row[k + 1..]);
                most[later] = largest(&row[k + 1..]);
            }
        }
        Ok(Lu { factors: m, row_order: Some(rows), column_order: columns, swaps })
    }

    /// Their product is the determinant.
    pub(crate) fn pivots_and_sign(&self) -> impl Iterator<Item = f64> {
        let sign = if self.swaps.is_multiple_of(2) { 1.0 } else { -1.0 };
        self.factors.items.iter().copied().step_by(self.factors.cols + 1).chain([sign])
    }

    /// Replaces `b` by the `x` for which `l @ u @ x` is `b`.
    fn solve_reordered(&self, heap: &Heap, b: &mut Dense) -> Result<()> {
        solve_lower(heap, self.factors.view(), Diagonal::Stored, b.view_mut())?;
        solve_upper(heap, self.factors.view(), Diagonal::Unit, b.view_mut())
    }

    /// The `x` for which `m @ x` is `b`.
    pub(crate) fn solve(&self, heap: &Heap, mut b: Dense) -> Result<Dense> {
        if let Some(order) = &self.row_order {
            b = b.select_rows(heap, order)?;
        }
        self.solve_reordered(heap, &mut b)?;
        let mut places = Buffer::from_fn(heap, b.rows, |_| 0)?;
        self.column_order.iter().enumerate().for_each(|(place, &j)| places[j] = place);
        b.select_rows(heap, &places)
    }

    /// Hager's estimate of the inverse's 1-norm. It is never too large, and seldom much too small. It is
    /// infinite if a pivot is zero.
    pub(crate) fn inverse_norm(&self, heap: &Heap) -> Result<f64> {
        if !self.pivots_and_sign().all(f64::is_normal) {
            return Ok(f64::INFINITY);
        }
        let (n, transposed) = (self.factors.rows, self.factors.view().transpose());
        // An uneven start, which the null vector of a matrix with a pattern is unlikely to be square to.
        let start = |i: usize, _| ((i + 1) as f64 * std::f64::consts::E).fract() / n as f64;
        let mut x = Dense::from_fn(heap, n, 1, start)?;
        self.solve_reordered(heap, &mut x)?;
        x.items.iter_mut().for_each(|x| *x = x.signum());
        solve_lower(heap, transposed, Diagonal::Unit, x.view_mut())?;
        solve_upper(heap, transposed, Diagonal::Stored, x.view_mut())?;
        let steepest = (0..n).max_by(|&i, &j| x.items[i].abs().total_cmp(&x.items[j].abs()));
        x.items.iter_mut().enumerate().for_each(|(i, x)| *x = (Some(i) == steepest).into());
        self.solve_reordered(heap, &mut x)?;
        let norm: f64 = x.items.iter().map(|x| x.abs()).sum();
        Ok(if norm.is_nan() { f64::INFINITY } else { norm })
    }
}

/// Factors a matrix with no more columns than rows by partial pivoting, halving it until each piece is
/// brief. Gives the new order of the rows, and the number of swaps that make it.
fn factor_panel(heap: &Heap, mut m: MatMut<f64>) -> Result<(Buffer<usize>, usize)> {
    let (rows, cols) = m.shape();
    if cols <= 1 || is_brief([rows, cols, cols / 2]) {
        begin_piece(heap, [rows, cols, cols])?;
        let indices = || Buffer::from_fn(heap, rows, |_| 0);
        let (mut order, mut inverse) = (indices()?, indices()?);
        let need = lu_in_place_scratch::<usize, f64>(rows, cols, Par::Seq, Default::default());
        let (mut memory, _claim) = scratch(heap, need)?;
        let stack = MemStack::new(&mut memory);
        let (info, _) =
            lu_in_place(m, &mut order, &mut inverse, Par::Seq, stack, Default::default());
        return Ok((order, info.transposition_count));
    }
    let half = cols / 2;
    let (mut order, swaps) = factor_panel(heap, m.rb_mut().get_mut(.., ..half))?;
    reorder_rows(heap, m.rb_mut().get_mut(.., half..), &order)?;
    let (first, mut beside, below, mut rest) = m.split_at_mut(half, half);
    solve_lower(heap, first.rb(), Diagonal::Unit, beside.rb_mut())?;
    multiply(heap, rest.rb_mut(), Accum::Add, -1.0, below.rb(), beside.rb())?;
    let (later_order, later_swaps) = factor_panel(heap, rest)?;
    reorder_rows(heap, below, &later_order)?;
    let later = Buffer::from_fn(heap, rows - half, |i| order[half + later_order[i]])?;
    order[half..].copy_from_slice(&later);
    Ok((order, swaps + later_swaps))
}

fn reorder_rows(heap: &Heap, m: MatMut<f64>, order: &[usize]) -> Result<()> {
    let mut old = Buffer::from_fn(heap, order.len(), |_| 0.0)?;
    for column in m.col_iter_mut() {
        heap.check_stop()?;
        let column = column.try_as_col_major_mut().expect("a column is contiguous").as_slice_mut();
        old.copy_from_slice(column);
        column.iter_mut().zip(order).for_each(|(x, &from)| *x = old[from]);
    }
    Ok(())
}
