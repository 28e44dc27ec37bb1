//! A plain matrix, whose arithmetic shares no code with what is tested.

use sinter_linalg::{Dense, Rows};

#[derive(Clone)]
pub struct Matrix {
    pub rows: usize,
    pub cols: usize,
    pub items: Vec<f64>,
}

impl Matrix {
    pub fn new(rows: usize, cols: usize, item: impl Fn(usize, usize) -> f64) -> Matrix {
        Matrix {
            rows,
            cols,
            items: (0..rows * cols).map(|at| item(at / cols, at % cols)).collect(),
        }
    }

    pub fn identity(n: usize) -> Matrix {
        Matrix::new(n, n, |i, j| (i == j).into())
    }

    pub fn as_rows(&self) -> Rows<'_> {
        Rows { rows: self.rows, cols: self.cols, items: &self.items }
    }

    pub fn at(&self, i: usize, j: usize) -> f64 {
        self.items[i * self.cols + j]
    }

    pub fn map(&self, f: impl Fn(usize, usize, f64) -> f64) -> Matrix {
        Matrix::new(self.rows, self.cols, |i, j| f(i, j, self.at(i, j)))
    }

    pub fn transposed(&self) -> Matrix {
        Matrix::new(self.cols, self.rows, |i, j| self.at(j, i))
    }

    pub fn times(&self, other: &Matrix) -> Matrix {
        let mut out = Matrix::new(self.rows, other.cols, |_, _| 0.0);
        for (out, factors) in out.items.chunks_mut(other.cols).zip(self.items.chunks(self.cols)) {
            for (factor, row) in factors.iter().zip(other.items.chunks(other.cols)) {
                out.iter_mut().zip(row).for_each(|(out, x)| *out += factor * x);
            }
        }
        out
    }

    pub fn minus(&self, other: &Matrix) -> Matrix {
        self.map(|i, j, x| x - other.at(i, j))
    }

    /// The Frobenius norm.
    pub fn norm(&self) -> f64 {
        let most = self.items.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        most * self.items.iter().map(|x| (x / most) * (x / most)).sum::<f64>().sqrt()
    }
}

impl From<Dense> for Matrix {
    fn from(m: Dense) -> Matrix {
        Matrix { rows: m.rows, cols: m.cols, items: m.items.to_vec() }
    }
}
