//! The Cholesky decomposition, halved until each piece is brief.

use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};
use sinter_runtime::{Heap, Result};

use crate::dense::{Buffer, Dense, Rows, scratch};
use crate::pieces::{Diagonal, begin_piece, is_brief, multiply, solve_lower};
use crate::scaling::{exponent, shifted};

/// The transpose of the lower factor, or `None` if `m` is not positive definite. Only the lower triangle of
/// `m` is used.
pub fn cholesky(heap: &Heap, m: Rows) -> Result<Option<Dense>> {
    let n = m.rows;
    // With a diagonal near 1, nothing that matters can underflow.
    let scales =
        Buffer::from_fn(heap, n, |i| shifted(1.0, -exponent(m.at(i, i)).unwrap_or(0) / 2))?;
    let item = |i, j| if i <= j { m.at(j, i) * scales[i] * scales[j] } else { 0.0 };
    let mut upper = Dense::from_fn(heap, n, n, item)?;
    if !factor(heap, upper.view_mut().transpose_mut())? {
        return Ok(None);
    }
    for i in 0..n {
        heap.check_stop()?;
        let (below, row) = upper.row_mut(i).split_at_mut(i);
        below.fill(0.0);
        row.iter_mut().zip(&scales[i..]).for_each(|(x, scale)| *x /= scale);
    }
    Ok(Some(upper))
}

/// Replaces the lower triangle by its factor, and says whether there is one. It may write above the diagonal.
fn factor(heap: &Heap, m: MatMut<f64>) -> Result<bool> {
    /// The rest of the matrix is updated in bands of columns, so as to skip most of its upper triangle.
    const BAND: usize = 96;
    let n = m.nrows();
    if is_brief([n, n, n / 4]) {
        begin_piece(heap, [n; 3])?;
        let need = cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default());
        let (mut memory, _claim) = scratch(heap, need)?;
        let stack = MemStack::new(&mut memory);
        let outcome = cholesky_in_place(m, Default::default(), Par::Seq, stack, Default::default());
        return Ok(outcome.is_ok());
    }
    let (mut first, _, mut below, mut rest) = m.split_at_mut(n / 2, n / 2);
    if !factor(heap, first.rb_mut())? {
        return Ok(false);
    }
    solve_lower(heap, first.rb(), Diagonal::Stored, below.rb_mut().transpose_mut())?;
    for start in (0..rest.ncols()).step_by(BAND) {
        let band = start..rest.ncols().min(start + BAND);
        let (a, b) = (below.rb().get(start.., ..), below.rb().get(band.clone(), ..));
        multiply(heap, rest.rb_mut().get_mut(start.., band), Accum::Add, -1.0, a, b.transpose())?;
    }
    factor(heap, rest)
}
