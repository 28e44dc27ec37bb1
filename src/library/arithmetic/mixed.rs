//! `+ - *` on arrays that hold both ints and floats. The work is done in floats, which is exact for small
//! ints, and the results that came of two ints are then marked as such.

use std::cell::Cell;

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Array, Items, ItemsMut, Result, Value, Vm};

use super::elementwise::{Operand, on_floats};
use super::kernels::zip_noting;
use crate::builtin::limits::with_capacity;

/// Whether it could stand for an int as it is, if it is whole. The ints 0 and -1 give 0, where floats give -0.0.
#[inline(always)]
fn is_like_int(float: f64) -> bool {
    (float.abs() < (1u64 << Array::MIXED_INT_BITS) as f64)
        & (float.to_bits() != (-0.0f64).to_bits())
}

/// Each operand is an int or an array. `None` unless one is mixed, and all the ints that come out are small.
pub(super) fn binary(
    vm: &mut Vm,
    (op, symbol): (BinaryOp, &str),
    operands: [Operand; 2],
) -> Result<Option<Value>> {
    let arrays = || operands.iter().filter_map(|operand| operand.0.as_array());
    let applies = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul)
        && arrays().any(|it| matches!(it.items(&vm.heap), Items::Mixed { .. }))
        && arrays().all(|it| matches!(it.items(&vm.heap), Items::Mixed { .. } | Items::Ints(_)));
    if !applies {
        return Ok(None);
    }
    let all_like_ints = Cell::new(true);
    let result = on_floats(vm, symbol, operands, &|out, _, [x, y]| {
        let are_like_ints = match op {
            BinaryOp::Add => zip_noting(out, x, y, |x, y| x + y, is_like_int),
            BinaryOp::Sub => zip_noting(out, x, y, |x, y| x - y, is_like_int),
            _ => zip_noting(out, x, y, |x, y| x * y, is_like_int),
        };
        all_like_ints.update(|all| all && are_like_ints);
    })?;
    let array = result.as_array().expect("no operand is a matrix");

    let mut marks: Vec<bool> = with_capacity(&mut vm.heap, array.len())?;
    marks.resize(array.len(), true);
    for operand in arrays() {
        if let Items::Mixed { is_int, .. } = operand.items(&vm.heap) {
            marks.iter_mut().zip(is_int).for_each(|(both, is_int)| *both &= is_int);
        }
    }
    if marks.iter().fold(false, |any, mark| any | mark)
        && array.mix(&mut vm.heap)?
        && let ItemsMut::Mixed { floats, is_int } = array.items_mut(&mut vm.heap)
    {
        let mut ints = floats.iter_mut().zip(&marks).filter(|(_, is_int)| **is_int);
        let mend = |(float, _): (&mut f64, _)| {
            *float += 0.0;
            is_like_int(*float)
        };
        if !all_like_ints.get() && !ints.all(mend) {
            return Ok(None);
        }
        is_int.copy_from_slice(&marks);
    }
    Ok(Some(result))
}
