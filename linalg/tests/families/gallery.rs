//! The families of matrices. Each has a member of every shape.

use std::f64::consts::{PI, TAU};

use crate::matrix::Matrix;

/// From -1 to 1, and always the same for the same arguments.
pub fn noise(i: usize, j: usize) -> f64 {
    let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mix(mix(mix((i as u64 + 1) << 32 | j as u64))) as i64 as f64 / i64::MAX as f64
}

fn band(i: usize, j: usize, [below, on, above]: [f64; 3]) -> f64 {
    [(j + 1, below), (j, on), (j.wrapping_sub(1), above)]
        .into_iter()
        .find_map(|(row, item)| (i == row).then_some(item))
        .unwrap_or(0.0)
}

/// From 1 at the first of `n` places down towards `least`.
fn grade(i: usize, n: usize, least: f64) -> f64 {
    least.powf(i as f64 / n as f64)
}

fn low_rank(i: usize, j: usize, rank: usize) -> f64 {
    (0..rank).map(|k| noise(i, k) * noise(j, k)).sum()
}

/// Item `i, j` of a matrix whose longer side is `n`.
type Formula = fn(usize, usize, usize) -> f64;

const FORMULAS: &[(&str, Formula)] = &[
    ("zero", |_, _, _| 0.0),
    ("identity", |i, j, _| (i == j).into()),
    ("ones", |_, _, _| 1.0),
    ("ones and identity", |i, j, _| 1.0 + f64::from(i == j)),
    ("exchange", |i, j, n| (i + j + 1 == n).into()),
    ("random", |i, j, _| noise(i, j)),
    ("random signs", |i, j, _| noise(i, j).signum()),
    ("random sparse", |i, j, n| (noise(i, j).abs() * (n as f64) < 2.0).into()),
    ("near overflow", |i, j, _| 1e290 * noise(i, j)),
    ("near underflow", |i, j, _| 1e-290 * noise(i, j)),
    ("star", |i, j, _| ((i == 0) != (j == 0)).into()),
    ("arrow", |i, j, _| (i == 0 || j == 0 || i == j).into()),
    ("cycle", |i, j, n| ((i + 1) % n == j || (j + 1) % n == i).into()),
    ("grid", |i, j, _| ((i / 12).abs_diff(j / 12) + (i % 12).abs_diff(j % 12) == 1).into()),
    ("hypercube", |i, j, _| ((i ^ j).count_ones() == 1).into()),
    ("cliques", |i, j, _| (i / 10 == j / 10).into()),
    ("checkerboard", |i, j, _| ((i + j) % 2) as f64),
    ("products modulo 7", |i, j, _| (i * j % 7) as f64),
    ("exclusive or", |i, j, _| (i ^ j) as f64),
    ("counting", |i, j, n| (i * n + j) as f64),
    ("distance", |i, j, _| i.abs_diff(j) as f64),
    ("minimum", |i, j, _| (i.min(j) + 1) as f64),
    ("Hadamard", |i, j, _| 1.0 - f64::from((i & j).count_ones() % 2 * 2)),
    ("Fourier cosines", |i, j, n| (TAU * (i * j) as f64 / n as f64).cos()),
    ("Fourier sines", |i, j, n| (TAU * (i * j) as f64 / n as f64).sin()),
    ("Hilbert", |i, j, _| 1.0 / (i + j + 1) as f64),
    ("Vandermonde", |i, j, n| (i as f64 / n as f64).powi(j as i32)),
    ("Gaussian kernel", |i, j, _| (-(i.abs_diff(j).pow(2) as f64) / 50.0).exp()),
    ("Kahan", |i, j, _| 0.93f64.powi(i as i32) * [0.0, 1.0, -0.36][(j.cmp(&i) as i8 + 1) as usize]),
    ("triangle of ones", |i, j, _| (i <= j).into()),
    ("doubling pivots", |i, j, n| if i == j || j + 1 == n { 1.0 } else { -f64::from(i > j) }),
    (
        "doubling pivots across",
        |i, j, n| if i == j || i + 1 == n { 1.0 } else { -f64::from(i < j) },
    ),
    ("Jordan block", |i, j, _| band(i, j, [0.0, 0.0, 1.0])),
    ("second difference", |i, j, _| band(i, j, [-1.0, 2.0, -1.0])),
    ("Wilkinson", |i, j, n| band(i, j, [1.0, i.abs_diff(n / 2) as f64, 1.0])),
    ("glued Wilkinson", |i, j, _| {
        let link = if i / 21 == j / 21 { 1.0 } else { 1e-9 };
        band(i, j, [link, (i % 21).abs_diff(10) as f64, link])
    }),
    ("graded band", |i, j, n| band(i, j, [1.0; 3]) * grade(i + j, 2 * n, 1e-200)),
    ("wild bidiagonal", |i, j, _| band(i, j, [0.0, 1.0, 1.0]) * 1e16f64.powf(noise(i, j))),
    ("halving", |i, j, _| 0.5f64.powi((i + j) as i32)),
    ("graded rows", |i, j, n| noise(i, j) * grade(i, n, 1e-30)),
    ("graded columns", |i, j, n| noise(i, j) * grade(n - j, n, 1e-30)),
    ("graded both ways", |i, j, n| noise(i, j) * grade(i + j, n, 1e-100)),
    ("rank 1", |i, j, _| low_rank(i, j, 1)),
    ("rank 5", |i, j, _| low_rank(i, j, 5)),
    ("repeated columns", |i, j, _| noise(i, j / 2)),
    ("empty rows and columns", |i, j, _| noise(i, j) * f64::from(i % 3 != 1 && j % 4 != 2)),
    ("nearly identity", |i, j, _| f64::from(i == j) + 1e-14 * noise(i, j)),
];

/// Singular value `k` of `n`.
type Spectrum = fn(usize, usize) -> f64;

const SPECTRA: &[(&str, Spectrum)] = &[
    ("equal values", |_, _| 1.0),
    ("one large value", |k, _| if k == 0 { 1.0 } else { 1e-15 }),
    ("one small value", |k, _| if k == 1 { 1e-15 } else { 1.0 }),
    ("arithmetic values", |k, n| 1.0 - k as f64 / n as f64),
    ("geometric values", |k, n| grade(k, n, 1e-16)),
    ("clustered values", |k, _| (k % 3) as f64 + 1e-13 * noise(k, 0)),
    ("half of the rank", |k, _| (k % 2) as f64),
];

/// The first `count` rows of the orthogonal matrix of the sine transform.
fn sines(count: usize, len: usize) -> Matrix {
    let period = 2 * (len + 1);
    let angle = |i: usize, j: usize| ((i + 1) * (j + 1) % period) as f64 * PI / (len + 1) as f64;
    Matrix::new(count, len, |i, j| angle(i, j).sin() * (4.0 / period as f64).sqrt())
}

/// The member of each family, with the family's name.
pub fn gallery(rows: usize, cols: usize) -> impl Iterator<Item = (&'static str, Matrix)> {
    let by_formula = FORMULAS.iter().map(move |&(name, item)| {
        (name, Matrix::new(rows, cols, |i, j| item(i, j, rows.max(cols))))
    });
    let count = rows.min(cols);
    let (left, right) = (sines(count, rows).transposed(), sines(count, cols));
    let by_spectrum = SPECTRA
        .iter()
        .map(move |&(name, value)| (name, left.map(|_, k, x| x * value(k, count)).times(&right)));
    by_formula.chain(by_spectrum)
}
