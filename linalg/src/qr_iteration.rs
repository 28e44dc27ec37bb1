//! The implicit QR iteration, which makes a tridiagonal or bidiagonal matrix diagonal by plane rotations
//! (Golub and Van Loan, *Matrix Computations*, 8.3 and 8.6; Demmel and Kahan, "Accurate singular values of
//! bidiagonal matrices"). It is slower than divide and conquer on large matrices, but stable on all.

use std::ops::Range;

use sinter_runtime::{Heap, Result};

use crate::dense::Dense;
use crate::householder::{Band, NEGLIGIBLE};
use crate::vectors::{largest, rotate};

/// An item beside the diagonal is dropped once it is small beside its neighbours, which keeps the digits
/// of small values. After this many sweeps that drop nothing, small beside the whole block is enough.
const PATIENCE: usize = 30;
/// After this many the iteration gives up. Two or three are usual.
const MOST_SWEEPS: usize = 1000;

#[derive(Clone, Copy)]
struct Rotation {
    cos: f64,
    sin: f64,
}

impl Rotation {
    /// The rotation that takes `(x, y)` to `(length, 0)`, and that length.
    #[inline]
    fn clearing(x: f64, y: f64) -> (Rotation, f64) {
        let length = (x * x + y * y).sqrt();
        if length >= NEGLIGIBLE {
            (Rotation { cos: x / length, sin: y / length }, length)
        } else if y == 0.0 {
            (Rotation { cos: 1.0, sin: 0.0 }, x)
        } else {
            // The squares have lost digits to underflow.
            let (rotation, length) = Rotation::clearing(x * 1e200, y * 1e200);
            (rotation, length / 1e200)
        }
    }

    #[inline]
    fn of(self, x: f64, y: f64) -> (f64, f64) {
        (self.cos * x + self.sin * y, self.cos * y - self.sin * x)
    }
}

/// A part of the band with no zero beside its diagonal, and the vectors that go with it.
struct Block<'a, const SIDES: usize> {
    heap: &'a Heap,
    d: &'a mut [f64],
    e: &'a mut [f64],
    vectors: [&'a mut Dense; SIDES],
    /// The row of the vectors that goes with `d[0]`, and the step to the next.
    rows: (usize, isize),
}

impl<const SIDES: usize> Block<'_, SIDES> {
    /// Applies a rotation of places `i` and `i + 1` to the vectors of one side. Once the script must stop it
    /// does nothing, because a whole sweep over long vectors is too long to wait for.
    #[inline]
    fn turn(&mut self, side: usize, i: usize, rotation: Rotation) {
        let row = |i: usize| self.rows.0.wrapping_add_signed(self.rows.1 * i as isize);
        if self.heap.check_stop().is_ok() {
            let [xs, ys] = self.vectors[side].two_rows(row(i), row(i + 1));
            rotate(xs, ys, rotation.cos, rotation.sin);
        }
    }
}

/// Sweeps the last block that is not diagonal until none is left, and says whether that came about.
/// `drop_small` clears what is negligible beside the diagonal.
fn iterate<const SIDES: usize>(
    heap: &Heap,
    band: &mut Band,
    mut vectors: [&mut Dense; SIDES],
    drop_small: impl Fn(&[f64], &mut [f64]),
    sweep: impl Fn(&mut Block<SIDES>),
) -> Result<bool> {
    let (d, e) = (&mut band.diagonal[..], &mut band.beside[..]);
    let (mut previous, mut sweeps, mut is_reversed) = (0..0, 0, false);
    drop_small(d, e);
    while let Some(Range { start, end }) = last_block(e) {
        heap.check_stop()?;
        let (d, e) = (&mut d[start..end], &mut e[start..end - 1]);
        // A sweep must start from the large end of a graded block, or its shift is lost in rounding. Parts
        // of a block keep its direction, so as not to undo the progress at one end.
        if end <= previous.start || previous.is_empty() || sweeps == PATIENCE / 2 {
            is_reversed = d[0].abs() < d[d.len() - 1].abs();
        }
        sweeps = if previous == (start..end) { sweeps + 1 } else { 0 };
        previous = start..end;
        let mut sides = vectors.each_mut().map(|side| &mut **side);
        if is_reversed {
            // Reversing the rows and columns transposes a bidiagonal matrix, so the sides change places.
            d.reverse();
            e.reverse();
            sides.reverse();
        }
        let rows = if is_reversed { (end - 1, -1) } else { (start, 1) };
        sweep(&mut Block { heap, d, e, vectors: sides, rows });
        drop_small(d, e);
        if is_reversed {
            d.reverse();
            e.reverse();
        }
        if sweeps >= MOST_SWEEPS {
            return Ok(false);
        } else if sweeps >= PATIENCE {
            let floor = f64::EPSILON * largest(d);
            e.iter_mut().filter(|e| e.abs() <= floor).for_each(|e| *e = 0.0);
        }
    }
    heap.check_stop().map(|()| true)
}

fn last_block(beside: &[f64]) -> Option<Range<usize>> {
    let last = beside.iter().rposition(|&e| e != 0.0)?;
    let start = beside[..last].iter().rposition(|&e| e == 0.0).map_or(0, |zero| zero + 1);
    Some(start..last + 2)
}

/// Leaves the eigenvalues of a symmetric tridiagonal matrix on its diagonal, in no order, and rotates the
/// rows of `vectors` to match. Says whether it converged.
pub(crate) fn tridiagonal(heap: &Heap, band: &mut Band, vectors: &mut Dense) -> Result<bool> {
    let drop_small = |d: &[f64], e: &mut [f64]| {
        for (e, d) in e.iter_mut().zip(d.windows(2)) {
            let floor = 0.25 * f64::EPSILON * f64::EPSILON * (d[0] * d[1]).abs();
            *e = if *e * *e <= floor + NEGLIGIBLE * NEGLIGIBLE { 0.0 } else { *e };
        }
    };
    iterate(heap, band, [vectors], drop_small, tridiagonal_sweep)
}

/// The tangent of the smaller angle that makes `[[a, b], [b, c]]` diagonal. The eigenvalues are then
/// `a - tangent * b` and `c + tangent * b`.
fn jacobi_tangent(a: f64, b: f64, c: f64) -> f64 {
    let half_gap = 0.5 * (c - a);
    b / (half_gap + (half_gap * half_gap + b * b).sqrt().copysign(half_gap))
}

fn tridiagonal_sweep(block: &mut Block<1>) {
    let last = block.e.len();
    let tangent = jacobi_tangent(block.d[last - 1], block.e[last - 1], block.d[last]);
    let change = tangent * block.e[last - 1];
    if last == 1 {
        (block.d[0], block.e[0], block.d[1]) = (block.d[0] - change, 0.0, block.d[1] + change);
        return block.turn(0, 0, Rotation::clearing(1.0, -tangent).0);
    }
    // Wilkinson's shift is the eigenvalue of the last 2 × 2 block that is nearer to the last item.
    let (mut x, mut bulge) = (block.d[0] - (block.d[last] + change), block.e[0]);
    for i in 0..last {
        let (d, e) = (&mut *block.d, &mut *block.e);
        let (rotation @ Rotation { cos, sin }, length) = Rotation::clearing(x, bulge);
        if i > 0 {
            e[i - 1] = length;
        }
        let mixed = sin * (d[i + 1] - d[i]) + 2.0 * cos * e[i];
        (d[i], d[i + 1]) = (d[i] + sin * mixed, d[i + 1] - sin * mixed);
        e[i] = cos * mixed - e[i];
        if i + 1 < last {
            (x, bulge) = (e[i], sin * e[i + 1]);
            e[i + 1] *= cos;
        }
        block.turn(0, i, rotation);
    }
}

/// The sides of an upper bidiagonal matrix.
const LEFT: usize = 0;
const RIGHT: usize = 1;

/// Leaves the singular values of an upper bidiagonal matrix on its diagonal, in no order and of either sign,
/// and rotates the rows of its left and right `vectors` to match. Says whether it converged.
pub(crate) fn bidiagonal(heap: &Heap, band: &mut Band, vectors: [&mut Dense; 2]) -> Result<bool> {
    let drop_small = |d: &[f64], e: &mut [f64]| {
        for (e, d) in e.iter_mut().zip(d.windows(2)) {
            let floor = 2.0 * f64::EPSILON * d[0].abs().min(d[1].abs());
            *e = if e.abs() <= floor + NEGLIGIBLE { 0.0 } else { *e };
        }
    };
    iterate(heap, band, vectors, drop_small, |block| {
        let last = block.e.len();
        let shift = lesser_singular_value(block.d[last - 1], block.e[last - 1], block.d[last]);
        let least = block.d.iter().fold(shift, |least, d| least.min(d.abs()));
        // Beside the first row such a shift would be lost in rounding, and small values with it.
        if least <= 1e-8 * block.d[0].abs().max(block.e[0].abs()) {
            unshifted_sweep(block);
        } else {
            shifted_sweep(block, shift);
        }
    })
}

/// Of `[[a, b], [0, c]]`, where `b` is not negligible.
fn lesser_singular_value(a: f64, b: f64, c: f64) -> f64 {
    let (a, c) = (a.abs(), c.abs());
    let greater = 0.5 * (((a + c) * (a + c) + b * b).sqrt() + ((a - c) * (a - c) + b * b).sqrt());
    a / greater * c
}

fn shifted_sweep(block: &mut Block<2>, shift: f64) {
    let (first, last) = (block.d[0], block.e.len());
    let mut x = (first.abs() - shift) * (first.signum() + shift / first);
    let mut bulge = block.e[0];
    for i in 0..last {
        let (d, e) = (&mut *block.d, &mut *block.e);
        let (right, length) = Rotation::clearing(x, bulge);
        if i > 0 {
            e[i - 1] = length;
        }
        let (on_diagonal, beside) = right.of(d[i], e[i]);
        let (left, length) = Rotation::clearing(on_diagonal, right.sin * d[i + 1]);
        d[i] = length;
        (e[i], d[i + 1]) = left.of(beside, right.cos * d[i + 1]);
        if i + 1 < last {
            (x, bulge) = (e[i], left.sin * e[i + 1]);
            e[i + 1] *= left.cos;
        }
        block.turn(RIGHT, i, right);
        block.turn(LEFT, i, left);
    }
}

/// A sweep with no subtraction, which keeps every digit of small values. It splits off a zero at once.
fn unshifted_sweep(block: &mut Block<2>) {
    let last = block.e.len();
    let mut right = Rotation { cos: 1.0, sin: 0.0 };
    let mut left = right;
    for i in 0..last {
        let (d, e, length);
        (d, e) = (&mut *block.d, &mut *block.e);
        (right, length) = Rotation::clearing(d[i] * right.cos, e[i]);
        if i > 0 {
            e[i - 1] = left.sin * length;
        }
        (left, d[i]) = Rotation::clearing(left.cos * length, d[i + 1] * right.sin);
        block.turn(RIGHT, i, right);
        block.turn(LEFT, i, left);
    }
    let end = block.d[last] * right.cos;
    (block.e[last - 1], block.d[last]) = (end * left.sin, end * left.cos);
}
