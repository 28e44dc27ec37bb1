//! Householder reflections, and the reductions that are built from them (Golub and Van Loan, *Matrix
//! Computations*, chapters 5 and 8). The largest item of a matrix given here must not be far above 1.
//!
//! Those of `faer` will not do. Its QR drops a column once what is left of it is below 16 ε times the number
//! of rows, which loses real data, and its bidiagonalisation gives NaN once a remainder is subnormal.

use std::ops::Range;

use faer::Accum;
use faer::reborrow::{Reborrow, ReborrowMut};
use sinter_runtime::{Heap, Result};

use crate::dense::{Buffer, Dense};
use crate::pieces::{Diagonal, multiply, solve_lower, solve_upper, times};
use crate::vectors::{add_multiple, dot, reflect, subtract_two_multiples};

/// Off the diagonal, a number below this counts as zero. Its square is still a normal float. What is left of
/// a matrix of low rank shrinks by ε at each step, and would otherwise lose its digits to underflow.
pub(crate) const NEGLIGIBLE: f64 = 1e-145;

/// A product of reflections. Number `i` is `I - factor * v vᵀ`, where `v` is row `i` of `vectors`, whose
/// first item that is not zero is a 1 in column `i + offset`. A factor of 0 goes with a `v` of zeros.
pub(crate) struct Reflections {
    vectors: Dense,
    factors: Buffer<f64>,
    offset: usize,
}

/// The order in which reflections are applied. Each order undoes the other.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    FirstToLast,
    LastToFirst,
}

impl Reflections {
    /// Each row of `vectors` is what [`Reflections::add`] will make a reflection from.
    fn new(heap: &Heap, vectors: Dense, offset: usize) -> Result<Self> {
        Ok(Reflections { factors: Buffer::with_capacity(heap, vectors.rows)?, vectors, offset })
    }

    /// Turns the next row into the reflection that clears it after column `i + offset`, and gives the item
    /// which that leaves in the column.
    fn add(&mut self) -> f64 {
        let i = self.factors.len();
        let (before, v) = self.vectors.row_mut(i).split_at_mut(i + self.offset);
        before.fill(0.0);
        let (head, squares) = (v[0], dot(&v[1..], &v[1..]));
        if squares < NEGLIGIBLE * NEGLIGIBLE {
            v.fill(0.0);
            self.factors.push(0.0);
            return head;
        }
        let image = -(head * head + squares).sqrt().copysign(head);
        let scale = 1.0 / (head - image);
        v.iter_mut().for_each(|x| *x *= scale);
        v[0] = 1.0;
        self.factors.push((image - head) / image);
        image
    }

    /// Applies the latest reflection to the rows that follow it, up to `end`.
    fn apply_to_later_rows(&mut self, heap: &Heap, end: usize) -> Result<()> {
        let i = self.factors.len() - 1;
        let (factor, first) = (self.factors[i], i + self.offset);
        for later in (i + 1..end).take_while(|_| factor != 0.0) {
            heap.check_stop()?;
            let [v, row] = self.vectors.two_rows(i, later);
            reflect(&mut row[first..], factor, &v[first..]);
        }
        Ok(())
    }

    /// How many reflections to apply at once.
    fn block_len(&self) -> usize {
        (self.vectors.rows / 8).next_power_of_two().clamp(8, 32)
    }

    /// Reflects each row of `m`.
    fn apply(&self, heap: &Heap, m: &mut Dense, order: Order) -> Result<()> {
        let count = self.factors.len();
        // With few rows or few reflections, products of matrices do not repay their setting up.
        let len = if m.rows.min(count) < 32 { 1 } else { self.block_len() };
        let blocks = count.div_ceil(len);
        for step in 0..blocks {
            let start = len * if order == Order::FirstToLast { step } else { blocks - 1 - step };
            let (block, first) = (start..count.min(start + len), start + self.offset);
            if len > 1 {
                let vectors = self.vectors.view().get(block.clone(), first..);
                let target = m.view_mut().get_mut(.., first..);
                apply_block(heap, (vectors, &self.factors[block]), target, order)?;
            } else if self.factors[start] != 0.0 {
                for i in 0..m.rows {
                    heap.check_stop()?;
                    let v = &self.vectors.row(start)[first..];
                    reflect(&mut m.row_mut(i)[first..], self.factors[start], v);
                }
            }
        }
        Ok(())
    }

    /// Takes vectors of the reduced matrix, padded with zeros, back to vectors of the original.
    pub(crate) fn undo(&self, heap: &Heap, vectors: &mut Dense) -> Result<()> {
        self.apply(heap, vectors, Order::LastToFirst)
    }
}

/// Reflects each row of `m` by several reflections at once. Their product is `I - vᵀ t⁻¹ v`, where `t` is
/// the upper triangle of `v vᵀ` with the factors' reciprocals on its diagonal (the UT transform).
fn apply_block(
    heap: &Heap,
    (v, factors): (faer::MatRef<f64>, &[f64]),
    mut m: faer::MatMut<f64>,
    order: Order,
) -> Result<()> {
    if m.nrows() == 0 || factors.iter().all(|&factor| factor == 0.0) {
        return Ok(());
    }
    let mut t = times(heap, v, v.transpose())?;
    for (i, &factor) in factors.iter().enumerate() {
        t[(i, i)] = if factor == 0.0 { 1.0 } else { 1.0 / factor };
    }
    let mut weights = times(heap, v, m.rb().transpose())?;
    let solve = if order == Order::FirstToLast { solve_lower } else { solve_upper };
    solve(heap, t.view(), Diagonal::Stored, weights.view_mut())?;
    multiply(heap, m.rb_mut(), Accum::Add, -1.0, weights.view().transpose(), v)
}

/// Factors `m`, which has no more rows than columns, as `l @ q`. Writes the triangle `l` to `out`, from
/// column `first` on, and gives `q`. This is the QR decomposition of the transpose.
fn triangularise(heap: &Heap, m: Dense, out: &mut Dense, first: usize) -> Result<Reflections> {
    let rows = m.rows;
    let mut q = Reflections::new(heap, m, 0)?;
    let len = if rows < 32 { rows } else { q.block_len() };
    for start in (0..rows).step_by(len) {
        let end = rows.min(start + len);
        for i in start..end {
            out.row_mut(i)[first..][..i].copy_from_slice(&q.vectors.row(i)[..i]);
            out[(i, first + i)] = q.add();
            q.apply_to_later_rows(heap, end)?;
        }
        let (v, later) =
            q.vectors.view_mut().get_mut(start.., start..).split_at_row_mut(end - start);
        apply_block(heap, (v.rb(), &q.factors[start..]), later, Order::FirstToLast)?;
    }
    Ok(q)
}

/// An orthogonal map that packs a few long rows into short ones with the same lengths and angles.
///
/// Each part of a few thousand columns is reduced to a triangle of its own (as in TSQR), and the triangles
/// stand side by side. No sum is then long, so rounding errors do not grow with the length of the rows.
pub(crate) struct Packing {
    parts: Buffer<(Range<usize>, Reflections)>,
    rows: usize,
    cols: usize,
}

impl Packing {
    /// Whether a matrix of this shape is decomposed sooner if it is packed first.
    pub(crate) fn pays(rows: usize, cols: usize) -> bool {
        cols > 32 && 6 * cols > 11 * rows
    }

    /// The map for the matrix with these items, and the packed matrix.
    pub(crate) fn new(
        heap: &Heap,
        (rows, cols): (usize, usize),
        item: impl Fn(usize, usize) -> f64,
    ) -> Result<(Packing, Dense)> {
        let count = (cols / (16 * rows).max(1024)).max(1);
        let boundary = |part: usize| part * (cols / count) + part.min(cols % count);
        let mut packed = Dense::zeros(heap, rows, count * rows)?;
        let mut parts = Buffer::with_capacity(heap, count)?;
        for part in 0..count {
            let range = boundary(part)..boundary(part + 1);
            let m = Dense::from_fn(heap, rows, range.len(), |i, j| item(i, range.start + j))?;
            parts.push((range, triangularise(heap, m, &mut packed, part * rows)?));
        }
        Ok((Packing { parts, rows, cols }, packed))
    }

    /// Packs `count` other rows of the same length. What lies outside the span of the first rows is lost.
    pub(crate) fn pack(
        &self,
        heap: &Heap,
        count: usize,
        item: impl Fn(usize, usize) -> f64,
    ) -> Result<Dense> {
        let mut packed = Dense::zeros(heap, count, self.parts.len() * self.rows)?;
        for (part, (range, q)) in self.parts.iter().enumerate() {
            let mut m = Dense::from_fn(heap, count, range.len(), |i, j| item(i, range.start + j))?;
            q.apply(heap, &mut m, Order::FirstToLast)?;
            copy_columns(heap, (&m, 0..self.rows), &mut packed, part * self.rows)?;
        }
        Ok(packed)
    }

    /// The long rows that the rows of `packed` stand for.
    pub(crate) fn unpack(&self, heap: &Heap, packed: &Dense) -> Result<Dense> {
        let unpack_part = |part: usize| {
            let (range, q) = &self.parts[part];
            let mut m = Dense::zeros(heap, packed.rows, range.len())?;
            copy_columns(heap, (packed, part * self.rows..(part + 1) * self.rows), &mut m, 0)?;
            q.undo(heap, &mut m).map(|()| m)
        };
        if self.parts.len() == 1 {
            return unpack_part(0);
        }
        let mut long = Dense::zeros(heap, packed.rows, self.cols)?;
        for (part, (range, _)) in self.parts.iter().enumerate() {
            copy_columns(heap, (&unpack_part(part)?, 0..range.len()), &mut long, range.start)?;
        }
        Ok(long)
    }
}

fn copy_columns(
    heap: &Heap,
    (from, columns): (&Dense, Range<usize>),
    to: &mut Dense,
    first: usize,
) -> Result<()> {
    (0..from.rows).try_for_each(|i| {
        to.row_mut(i)[first..][..columns.len()].copy_from_slice(&from.row(i)[columns.clone()]);
        heap.check_stop()
    })
}

/// A diagonal, and the items next to it. The last of those is 0.
pub(crate) struct Band {
    pub(crate) diagonal: Buffer<f64>,
    pub(crate) beside: Buffer<f64>,
}

impl Band {
    fn zeros(heap: &Heap, n: usize) -> Result<Band> {
        let zeros = || Buffer::from_fn(heap, n, |_| 0.0);
        Ok(Band { diagonal: zeros()?, beside: zeros()? })
    }
}

/// Reduces `m`, which has no more rows than columns, to a lower bidiagonal matrix. Gives the reflections
/// of its left and of its right singular vectors too.
pub(crate) fn bidiagonalise(heap: &Heap, m: Dense) -> Result<(Reflections, Band, Reflections)> {
    let (n, mut band) = (m.rows, Band::zeros(heap, m.rows)?);
    let mut sums = Buffer::from_fn(heap, m.cols, |_| 0.0)?;
    let mut left = Reflections::new(heap, Dense::zeros(heap, n - 1, n)?, 1)?;
    let mut right = Reflections::new(heap, m, 0)?;
    for i in 0..n - 1 {
        band.diagonal[i] = right.add();
        right.apply_to_later_rows(heap, n)?;
        let (m, later) = (&mut right.vectors, i + 1..n);
        later.clone().for_each(|row| left.vectors[(i, row)] = m[(row, i)]);
        band.beside[i] = left.add();
        let (factor, v, sums) = (left.factors[i], left.vectors.row(i), &mut sums[i + 1..]);
        if factor == 0.0 {
            continue;
        }
        sums.fill(0.0);
        for row in later.clone() {
            heap.check_stop()?;
            add_multiple(sums, v[row], &m.row(row)[i + 1..]);
        }
        for row in later {
            heap.check_stop()?;
            add_multiple(&mut m.row_mut(row)[i + 1..], -factor * v[row], sums);
        }
    }
    band.diagonal[n - 1] = right.add();
    Ok((left, band, right))
}

/// Reduces the symmetric `m` to a tridiagonal matrix.
pub(crate) fn tridiagonalise(heap: &Heap, m: Dense) -> Result<(Band, Reflections)> {
    let (n, mut band) = (m.rows, Band::zeros(heap, m.rows)?);
    let mut w = Buffer::from_fn(heap, n, |_| 0.0)?;
    let mut q = Reflections::new(heap, m, 1)?;
    for i in 0..n - 1 {
        band.diagonal[i] = q.vectors[(i, i)];
        band.beside[i] = q.add();
        let (factor, w) = (q.factors[i], &mut w[i + 1..]);
        if factor == 0.0 {
            continue;
        }
        // Reflecting from both sides subtracts `v wᵀ + w vᵀ` from the rest of the matrix.
        let (done, rest) = q.vectors.items.split_at_mut((i + 1) * n);
        let v = &done[i * n + i + 1..];
        for (w, row) in w.iter_mut().zip(rest.chunks(n)) {
            heap.check_stop()?;
            *w = factor * dot(&row[i + 1..], v);
        }
        add_multiple(w, -0.5 * factor * dot(w, v), v);
        for (k, row) in rest.chunks_mut(n).enumerate() {
            heap.check_stop()?;
            subtract_two_multiples(&mut row[i + 1..], (v[k], w), (w[k], v));
        }
    }
    band.diagonal[n - 1] = q.vectors[(n - 1, n - 1)];
    Ok((band, q))
}
