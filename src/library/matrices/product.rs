//! `a @ b`. An array counts as a row on the left and as a column on the right.

use sinter_runtime::{Array, Gc, Matrix, Result, Value, Vm};

use crate::builtin::floats::{Floats, Numbers, Shape};
use crate::builtin::limits::{STRIDE, with_capacity};
use crate::library::arithmetic::elementwise::runs;
use crate::library::arithmetic::kernels;
use crate::library::vectors;

/// Both operands must be arrays or matrices.
pub(crate) fn multiply(vm: &mut Vm, a: Value, b: Value) -> Result<Value> {
    if a.as_array().and(b.as_array()).is_some() {
        return vectors::dot(vm, "@", Numbers(a), Numbers(b)).map(Value::from);
    }
    let (a, b) = (Numbers(a).floats(vm, "@")?, Numbers(b).floats(vm, "@")?);
    let inner = match a.shape() {
        Shape::Array(len) | Shape::Matrix(_, len) => len,
    };
    if inner != b.shape().as_column().0 {
        let help = "the left side must have as many columns as the right side has rows";
        return Err(a.shape().mismatch(b.shape(), "@").with_help(help));
    }
    match (a, b) {
        (Floats::Matrix(m), Floats::Array(_)) => matrix_times_vector(vm, m, b).map(Value::from),
        #[cfg(feature = "linalg")]
        (Floats::Matrix(a), Floats::Matrix(b)) if a.rows().max(inner).max(b.cols()) > SMALL => {
            sinter_linalg::product(vm, a, b).map(Value::from)
        }
        (Floats::Matrix(left), Floats::Matrix(right)) => {
            by_rows(vm, a, right, Shape::Matrix(left.rows(), right.cols()))
        }
        (_, Floats::Matrix(right)) => by_rows(vm, a, right, Shape::Array(right.cols())),
        _ => unreachable!("two arrays have a dot product"),
    }
}

/// Up to this many rows and columns, a product is done before `faer` has chosen how to do it.
#[cfg(feature = "linalg")]
const SMALL: usize = 4;

fn matrix_times_vector(vm: &mut Vm, m: Gc<Matrix>, vector: Floats) -> Result<Gc<Array>> {
    Array::from_fn_floats(&mut vm.heap, m.rows(), |heap, out| {
        let rows = m.items(heap).chunks(m.cols().max(1)).take_while(|_| heap.check_stop().is_ok());
        out.extend(rows.map(|row| kernels::dot(heap, row, vector.items(heap))));
    })
}

/// Makes each row of the result as a sum of multiples of the rows of `b`, a stride of columns at a time.
fn by_rows(vm: &mut Vm, a: Floats, b: Gc<Matrix>, shape: Shape) -> Result<Value> {
    let mut totals = with_capacity(&mut vm.heap, b.cols().min(STRIDE))?;
    let result = Floats::new(&mut vm.heap, shape, |heap, out| {
        let goes_on = || heap.check_stop().is_ok();
        for factors in a.items(heap).chunks(b.rows().max(1)).take_while(|_| goes_on()) {
            for run in runs(b.cols()).take_while(|_| goes_on()) {
                totals.resize(run.len(), 0.0);
                let rows = b.items(heap).chunks(b.cols()).take_while(|_| goes_on());
                for (&factor, row) in factors.iter().zip(rows) {
                    kernels::add_multiple(&mut totals, factor, &row[run.clone()]);
                }
                out.extend(totals.drain(..));
            }
        }
    })?;
    Ok(result.into())
}
