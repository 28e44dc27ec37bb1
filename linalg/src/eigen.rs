//! The eigenvalues and eigenvectors of a symmetric matrix, by the same two methods as in [`svd`](crate::svd).

use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::{Auto, ColMut, MatMut, MatRef, Par};
use sinter_runtime::{Heap, Result};

use crate::check::Check;
use crate::dense::{Buffer, Dense, Rows};
use crate::householder::tridiagonalise;
use crate::scaling::{shifted, unit_shift};
use crate::svd::leading_sign;
use crate::{qr_iteration, worker};

/// From this many values on, divide and conquer is tried first.
const DIVIDE_FROM: usize = 160;
/// It divides until the parts are smaller than this.
const LEAF: usize = 64;

/// The values are in rising order, and each has a row of the vectors.
pub struct Eigen {
    pub values: Buffer<f64>,
    pub vectors: Dense,
}

impl Eigen {
    fn new(heap: &Heap, mut m: Dense) -> Result<Option<Eigen>> {
        if m.rows >= DIVIDE_FROM
            && let Some(eigen) = Eigen::by_division(heap, &mut m)?
            && eigen.passes(heap, Check::strict(m.rows), &m)?
        {
            return Ok(Some(eigen));
        }
        let Some(eigen) = Eigen::by_iteration(heap, &m)? else { return Ok(None) };
        Ok(eigen.passes(heap, Check::LENIENT, &m)?.then_some(eigen))
    }

    fn passes(&self, heap: &Heap, check: Check, m: &Dense) -> Result<bool> {
        Ok(self.values.is_sorted()
            && check.is_orthonormal(heap, &self.vectors)?
            && check.is_product(heap, m, (&self.vectors, &self.values, &self.vectors))?)
    }

    fn by_division(heap: &Heap, m: &mut Dense) -> Result<Option<Eigen>> {
        let n = m.rows;
        let params = SelfAdjointEvdParams { recursion_threshold: LEAF, ..Auto::<f64>::auto() };
        let wanted = ComputeEigenvectors::Yes;
        let need = evd::self_adjoint_evd_scratch::<f64>(n, wanted, Par::Seq, params.into());
        let (mut values, mut vectors) = (Dense::zeros(heap, 1, n)?, Dense::zeros(heap, n, n)?);
        let matrices = [m, &mut values, &mut vectors];
        let converged = worker::run(heap, matrices, need, move |[m, values, vectors], stack| {
            let m = MatRef::from_column_major_slice(m, n, n);
            let s = ColMut::from_slice_mut(values).as_diagonal_mut();
            let u = MatMut::from_column_major_slice_mut(vectors, n, n);
            evd::self_adjoint_evd(m, s, Some(u), Par::Seq, stack, params.into()).is_ok()
        })?;
        Ok(converged.then_some(Eigen { values: values.items, vectors }))
    }

    fn by_iteration(heap: &Heap, m: &Dense) -> Result<Option<Eigen>> {
        let (n, mut order) = (m.rows, Buffer::from_fn(heap, m.rows, |i| i)?);
        let (mut band, reflections) = tridiagonalise(heap, m.copy(heap)?)?;
        let mut vectors = Dense::identity(heap, n, n)?;
        if !qr_iteration::tridiagonal(heap, &mut band, &mut vectors)? {
            return Ok(None);
        }
        let d = &band.diagonal;
        order.sort_by(|&i, &j| d[i].total_cmp(&d[j]));
        vectors = vectors.select_rows(heap, &order)?;
        reflections.undo(heap, &mut vectors)?;
        Ok(Some(Eigen { values: Buffer::from_fn(heap, n, |i| d[order[i]])?, vectors }))
    }
}

/// Only the lower triangle of `m` is used. `None` if no method gave a
/// sound result.
pub fn eigen(heap: &Heap, m: Rows) -> Result<Option<Eigen>> {
    let shift = unit_shift(m.largest(heap)?);
    let scaled =
        Dense::from_fn(heap, m.rows, m.rows, |i, j| shifted(m.at(i.max(j), i.min(j)), shift))?;
    if m.rows == 0 {
        return Ok(Some(Eigen { values: Buffer::with_capacity(heap, 0)?, vectors: scaled }));
    }
    let Some(Eigen { mut values, mut vectors }) = Eigen::new(heap, scaled)? else {
        return Ok(None);
    };
    for (i, value) in values.iter_mut().enumerate() {
        vectors.scale_row(heap, i, leading_sign(vectors.row(i)))?;
        *value = shifted(*value, -shift);
    }
    Ok(Some(Eigen { values, vectors }))
}
