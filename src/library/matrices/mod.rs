//! Making matrices, taking them apart, and the errors of indexing them.

pub(crate) mod product;

use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Error, FreshFloats, Gc, Heap, Matrix, Result, Tags, Tuple, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::arguments::refuse;
use crate::builtin::floats::{Floats, Numbers, Shape};
use crate::builtin::limits::{position, with_capacity};
use crate::builtin::messages::{self, count, kind};
use crate::library::vectors::size;

const PARTS: &str = "for a whole row or column, use `row(m, i)` or `col(m, j)`";
const SEQUENCES: Tags = Tags::ARRAY.or(Tags::TUPLE).or(Tags::RANGE);

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// A new matrix from an array of rows, which are equally long arrays of numbers, or from another matrix.
    "matrix"("rows") => matrix;
    /// The identity matrix of `n` rows and columns.
    "eye"("n") => |vm, n| eye(vm, size("eye", n)?);
    /// A new array of the items in row `i`.
    "row"("m", "i") => |vm, m: Gc<Matrix>, i| {
        Floats::Matrix(m).part(vm, index(m, "row", i, m.rows())? * m.cols(), 1, m.cols())
    };
    /// A new array of the items in column `j`.
    "col"("m", "j") => |vm, m: Gc<Matrix>, j| {
        Floats::Matrix(m).part(vm, index(m, "column", j, m.cols())?, m.cols(), m.rows())
    };
    /// A new matrix whose rows are the columns of `m`.
    "transpose"("m") => transpose;
};

pub(crate) fn copy(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Matrix>> {
    Matrix::from_fn_floats(&mut vm.heap, m.rows(), m.cols(), |heap, out| {
        out.extend(m.items(heap).iter().copied())
    })
}

/// The items of a matrix as one array, row after row. Any other value stays as it is.
pub(crate) fn flattened(vm: &mut Vm, value: Value) -> Result<Value> {
    if value.is(Tags::MATRIX) { Numbers(value).array(vm).map(Value::from) } else { Ok(value) }
}

fn matrix(vm: &mut Vm, rows: Value) -> Result<Gc<Matrix>> {
    if let Some(m) = rows.as_matrix() {
        return copy(vm, m);
    }
    if !rows.is(SEQUENCES) {
        return Err(refuse("matrix", "rows", "an array of rows", rows));
    }
    let given = Numbers(rows).array(vm)?;
    let mut rows: Vec<Floats> = with_capacity(&mut vm.heap, given.len())?;
    for (i, row) in given.iter().enumerate() {
        vm.poll()?;
        if !row.is(SEQUENCES) {
            let error = Error::new(format!(
                "`matrix` needs an array of rows, but row {i} is {}",
                kind(row)
            ));
            return Err(error.with_help("write each row in brackets: `matrix([[1, 2], [3, 4]])`"));
        }
        let row = Numbers(row).array(vm)?;
        let misfit = position(&vm.heap, row.iter(), |item| !item.is(Tags::NUMBER))?;
        if let Some((j, item)) = misfit.and_then(|j| Some((j, row.get(j)?))) {
            return Err(Error::new(format!(
                "`matrix` needs numbers, but item {j} of row {i} is {}",
                kind(item)
            )));
        }
        if let Some(cols) =
            rows.first().map(|first| first.shape().len()).filter(|&it| it != row.len())
        {
            return Err(Error::new(format!(
                "`matrix` needs rows of one length, but row 0 has {} and row {i} has {}",
                count(cols, "item"),
                row.len()
            )));
        }
        rows.push(Numbers(row.into()).floats(vm, "matrix")?);
    }
    let cols = rows.first().map_or(0, |first| first.shape().len());
    Matrix::from_fn_floats(&mut vm.heap, rows.len(), cols, |heap, out| {
        for row in rows.iter().take_while(|_| heap.check_stop().is_ok()) {
            out.extend(row.items(heap).iter().copied());
        }
    })
}

fn eye(vm: &mut Vm, n: usize) -> Result<Gc<Matrix>> {
    let m = Matrix::zeros(&mut vm.heap, n, n)?;
    m.items_mut(&mut vm.heap).iter_mut().step_by(n + 1).for_each(|item| *item = 1.0);
    Ok(m)
}

pub(crate) fn transpose(vm: &mut Vm, m: Gc<Matrix>) -> Result<Gc<Matrix>> {
    Matrix::from_fn_floats(&mut vm.heap, m.cols(), m.rows(), |heap, out| {
        write_transposed(heap, m.items(heap), m.cols(), out);
    })
}

/// Appends the columns of a matrix that has these `items`, unless the script must stop.
pub(crate) fn write_transposed(heap: &Heap, items: &[f64], cols: usize, out: &mut FreshFloats) {
    // A matrix with no rows may have any number of columns, too many to visit.
    for first in (0..cols.min(items.len())).take_while(|_| heap.check_stop().is_ok()) {
        out.extend(items[first..].iter().step_by(cols).copied());
    }
}

fn index(m: Gc<Matrix>, axis: &str, index: i64, len: usize) -> Result<usize> {
    usize::try_from(index).ok().filter(|&index| index < len).ok_or_else(|| {
        let shape = Shape::Matrix(m.rows(), m.cols());
        Error::new(format!("{axis} {index} is out of range for {shape}"))
            .with_help("rows and columns are counted from 0")
    })
}

/// The cases of indexing that the runtime leaves open: a pair that comes as a tuple, and the errors.
/// `inputs` are those of `operation` that follow the matrix.
pub(crate) fn index_slowly(
    vm: &mut Vm,
    m: Gc<Matrix>,
    operation: &Operation,
    inputs: &[Value],
) -> Result<Value> {
    let (i, j, stored) = match (operation, inputs) {
        (Operation::Index2 | Operation::SetIndex2, &[i, j, ref stored @ ..]) => (i, j, stored),
        (_, [key, stored @ ..])
            if let Some(&[i, j]) = key.as_tuple().as_deref().map(Tuple::items) =>
        {
            (i, j, stored)
        }
        _ => {
            let error = Error::new("a matrix takes two indices, as in `m[i, j]`");
            return Err(error.with_help(PARTS));
        }
    };
    let place = |key: Value, axis, len| match key.as_int() {
        Some(key) => index(m, axis, key, len),
        None if key.is(Tags::RANGE) => Err(messages::not_an_index(key).with_help(PARTS)),
        None => Err(messages::not_an_index(key)),
    };
    let position = place(i, "row", m.rows())? * m.cols() + place(j, "column", m.cols())?;
    let Some(&value) = stored.first() else { return Ok(Value::float(m.items(&vm.heap)[position])) };
    let float = value
        .to_float()
        .ok_or_else(|| Error::new(format!("a matrix holds only numbers, not {}", kind(value))))?;
    m.items_mut(&mut vm.heap)[position] = float;
    Ok(Value::NIL)
}
