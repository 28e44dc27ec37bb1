//! Tests in the manner of LAPACK's: every decomposition of every family of matrices, at sizes on both sides
//! of each point where the method changes, is judged by its residuals.

mod gallery;
mod matrix;

use gallery::{gallery, noise};
use matrix::Matrix;
use sinter_linalg::{
    Eigen, Svd, cholesky, determinant, eigen, inverse, least_squares, singular_values, solve,
};
use sinter_runtime::{Heap, Vm};

/// The most that a residual may be, as a fraction of the norm.
const TOLERANCE: f64 = 1e-12;

/// Blocking starts at 16, 32, 48 and 64, and divide and conquer at 128 or 160. Its parts are halved once more
/// from about 192, 256 and 384.
const SIDES: [usize; 22] =
    [1, 2, 3, 4, 5, 15, 16, 17, 31, 32, 33, 47, 49, 64, 65, 127, 128, 131, 159, 160, 200, 400];

/// Packing starts above 32 items and a ratio of 11 to 6, and works in parts from 2,048 items.
const OBLONGS: [(usize, usize); 11] = [
    (7, 1),
    (32, 5),
    (33, 5),
    (60, 31),
    (64, 33),
    (234, 128),
    (235, 128),
    (300, 100),
    (2047, 3),
    (2049, 3),
    (2100, 40),
];

fn squares() -> impl Iterator<Item = (usize, usize)> {
    SIDES.into_iter().map(|n| (n, n))
}

fn all_shapes() -> impl Iterator<Item = (usize, usize)> {
    squares().chain(OBLONGS.into_iter().flat_map(|(long, short)| [(long, short), (short, long)]))
}

/// Collects what is wrong with one matrix after another.
#[derive(Default)]
struct Judge {
    subject: String,
    faults: Vec<String>,
}

impl Judge {
    fn require(&mut self, what: &str, holds: bool) {
        if !holds {
            self.faults.push(format!("{}: {what}", self.subject));
        }
    }

    fn small(&mut self, what: &str, error: f64, norm: f64) {
        self.require(&format!("{what} is off by {:e}", error / norm), error <= TOLERANCE * norm);
    }

    fn orthonormal(&mut self, what: &str, rows: &Matrix) {
        let error = rows.times(&rows.transposed()).minus(&Matrix::identity(rows.rows));
        self.small(what, error.norm(), 1.0);
    }

    /// The true solution of a long, wildly scaled bidiagonal system is beyond the range of floats.
    fn solution(&mut self, m: &Matrix, x: Matrix, b: &Matrix) {
        if !(self.subject.starts_with("wild") && x.items.iter().any(|x| x.is_infinite())) {
            self.small("the solution", m.times(&x).minus(b).norm(), m.norm() * x.norm());
        }
    }

    fn product(&mut self, m: &Matrix, left: &Matrix, values: &[f64], right: &Matrix) {
        let product = left.transposed().map(|_, k, x| x * values[k]).times(right);
        self.small("the product", product.minus(m).norm(), m.norm());
    }
}

fn for_each_matrix(
    shapes: impl Iterator<Item = (usize, usize)>,
    test: impl Fn(&Heap, &mut Judge, Matrix),
) {
    let (vm, mut judge) = (Vm::new(Default::default(), Box::new(())).unwrap(), Judge::default());
    for (rows, cols) in shapes {
        for (name, m) in gallery(rows, cols) {
            judge.subject = format!("{name}, {rows} × {cols}");
            test(&vm.heap, &mut judge, m);
        }
    }
    assert!(judge.faults.is_empty(), "{}", judge.faults.join("\n"));
}

fn symmetric(m: &Matrix) -> Matrix {
    m.map(|i, j, _| m.at(i.min(j), i.max(j)))
}

#[test]
fn singular_value_decompositions() {
    for_each_matrix(all_shapes(), |heap, judge, m| {
        let Some(Svd { left, values, right }) = singular_values(heap, m.as_rows()).unwrap() else {
            return judge.require("no convergence", false);
        };
        let (left, right) = (left.into(), right.into());
        judge.require("disorder", values.iter().chain(&[0.0]).is_sorted_by(|a, b| a >= b));
        judge.orthonormal("u", &left);
        judge.orthonormal("vt", &right);
        judge.product(&m, &left, &values, &right);
    });
}

#[test]
fn eigendecompositions() {
    for_each_matrix(squares(), |heap, judge, m| {
        let m = symmetric(&m);
        let Some(Eigen { values, vectors }) = eigen(heap, m.as_rows()).unwrap() else {
            return judge.require("no convergence", false);
        };
        let vectors = vectors.into();
        judge.require("disorder", values.is_sorted());
        judge.orthonormal("the vectors", &vectors);
        judge.product(&m, &vectors, &values, &vectors);
    });
}

/// The first right side has an exact solution in the span of the rows, which is the one of least norm. The
/// second has none in general, and what is left of it must be square to the columns.
#[test]
fn least_squares_fits() {
    for_each_matrix(all_shapes().filter(|&shape| shape != (400, 400)), |heap, judge, m| {
        let size = m.norm().max(f64::MIN_POSITIVE);
        let unit = m.map(|_, _, x| x / size);
        let least = unit.transposed().times(&Matrix::new(m.rows, 1, noise));
        let reachable = m.times(&least);
        let b = Matrix::new(m.rows, 2, |i, j| [reachable.at(i, 0), size * noise(i, 9)][j]);
        let Some(x) = least_squares(heap, m.as_rows(), b.as_rows()).unwrap() else {
            return judge.require("no convergence", false);
        };
        let (x, b) = (Matrix::from(x), b.map(|_, _, b| b / size));
        let column = |m: &Matrix, j| Matrix::new(m.rows, 1, |i, _| m.at(i, j));
        let rest = unit.times(&x).minus(&b);
        judge.small("the exact fit", column(&rest, 0).norm(), least.norm());
        let slope = unit.transposed().times(&column(&rest, 1));
        judge.small("the best fit", slope.norm(), column(&x, 1).norm() + column(&b, 1).norm());
        if has_clear_rank(heap, &m) {
            let error = column(&x, 0).minus(&least).norm();
            judge.small("the solution of least norm", error, 1e4 * least.norm());
        }
    });
}

/// Whether each singular value is either large or lost in rounding, and each column large or zero.
fn has_clear_rank(heap: &Heap, m: &Matrix) -> bool {
    let values = singular_values(heap, m.as_rows()).unwrap().unwrap().values;
    let lengths = (0..m.cols).map(|j| Matrix::new(m.rows, 1, |i, _| m.at(i, j)).norm());
    let noise = 0.5 * f64::EPSILON * m.rows.max(m.cols).min(1000) as f64;
    values.iter().all(|value| !(noise..1e-6).contains(&(value / values[0])))
        && lengths.into_iter().all(|length| length == 0.0 || length > 1e-6 * values[0])
}

/// 900 is large enough to be factored in pieces.
#[test]
fn square_systems() {
    for_each_matrix(squares().chain([(900, 900)]), |heap, judge, m| {
        let b = m.times(&Matrix::new(m.rows, 2, noise));
        let Some(x) = solve(heap, m.as_rows(), b.as_rows()).unwrap() else {
            if m.rows <= 200 {
                let values = singular_values(heap, m.as_rows()).unwrap().unwrap().values;
                judge.small("singularity", values[m.rows - 1], values[0]);
            }
            return;
        };
        judge.solution(&m, x.into(), &b);
        if m.rows <= 200 {
            let inverse = inverse(heap, m.as_rows()).unwrap().unwrap();
            judge.solution(&m, inverse.into(), &Matrix::identity(m.rows));
        }
    });
}

/// Each row and column gets a unit of its own, from 2⁻⁴⁰⁰ to 2⁴⁰⁰. The units multiply to 1.
#[test]
fn units_do_not_matter_to_square_systems() {
    for_each_matrix(squares().filter(|&(n, _)| n <= 129), |heap, judge, m| {
        let n = m.rows;
        let values = singular_values(heap, m.as_rows()).unwrap().unwrap().values;
        let is_moderate = |x: &f64| *x == 0.0 || (1e-50..1e50).contains(&x.abs());
        if values[n - 1] <= 1e-4 * values[0] || !m.items.iter().all(is_moderate) {
            return;
        }
        let unit = |i: usize, side: usize| {
            let exponent = |i: usize| (200.0 * noise(i % n, side)) as i32;
            2f64.powi(exponent(i) - exponent(i + 1))
        };
        let scaled = m.map(|i, j, x| x * unit(i, 0) * unit(j, 1));
        let wanted = Matrix::new(n, 1, noise);
        let b = m.times(&wanted).map(|i, _, b| b * unit(i, 0));
        let Some(x) = solve(heap, scaled.as_rows(), b.as_rows()).unwrap() else {
            return judge.require("taken for singular", false);
        };
        let error = Matrix::from(x).map(|j, _, x| x * unit(j, 1)).minus(&wanted);
        judge.small("the solution", error.norm(), 1e4 * wanted.norm());
        let size: f64 = values.iter().map(|value| value.ln()).sum();
        let [plain, scaled] = [m, scaled].map(|m| determinant(heap, m.as_rows()).unwrap());
        if size.abs() < 700.0 {
            judge.small("the determinant", (plain.abs().ln() - size).abs(), 1e4);
            judge.small("the scaled determinant", (scaled / plain - 1.0).abs(), 1e4);
        }
    });
}

/// A dominant diagonal makes the matrix positive definite.
fn judge_cholesky(heap: &Heap, judge: &mut Judge, m: Matrix) {
    let m = symmetric(&m);
    let lift = 1.001 * m.norm().max(1e-300);
    let m = m.map(|i, j, x| if i == j { x + lift } else { x });
    let Some(upper) = cholesky(heap, m.as_rows()).unwrap() else {
        return judge.require("taken for indefinite", false);
    };
    let upper = Matrix::from(upper);
    judge.require("not a triangle", upper.map(|i, j, x| x * f64::from(i > j)).norm() == 0.0);
    judge.product(&m, &upper, &vec![1.0; m.rows], &upper);
}

#[test]
fn cholesky_factors() {
    for_each_matrix(squares().filter(|&(n, _)| n <= 129), judge_cholesky);
}

#[test]
fn a_cholesky_factor_made_in_pieces() {
    let (vm, mut judge) = (Vm::new(Default::default(), Box::new(())).unwrap(), Judge::default());
    judge_cholesky(&vm.heap, &mut judge, Matrix::new(1100, 1100, noise));
    assert_eq!(judge.faults, [""; 0]);
}
