//! `+ - *` on arrays that hold both ints and floats. The work is done in floats, which is exact for small
//! ints, and the results that came of two ints are then marked as such.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Array, Items, ItemsMut, Result, Value, Vm};

use super::elementwise::Operands;
use super::kernels::apply;
use crate::builtin::limits::with_capacity;

/// Whether it could stand for an int as it is, if it is whole. The ints 0 and -1 give 0, where floats give -0.0.
#[inline(always)]
fn is_like_int(float: f64) -> bool {
    (float.abs() < (1u64 << Array::MIXED_INT_BITS) as f64)
        & (float.to_bits() != (-0.0f64).to_bits())
}

/// Each operand is an int or an array. `None` unless one is stored as mixed, and all the ints that come out are small.
pub(super) fn binary(vm: &mut Vm, op: BinaryOp, operands: &Operands<2>) -> Result<Option<Value>> {
    let arrays = || operands.all.iter().filter_map(|operand| operand.value.as_array());
    let applies = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul)
        && operands.kind().is_some()
        && operands.are_whole()
        && arrays().any(|it| matches!(it.items(&vm.heap), Items::Mixed { .. }))
        && arrays().all(|it| matches!(it.items(&vm.heap), Items::Mixed { .. } | Items::Ints(_)));
    if !applies {
        return Ok(None);
    }
    let mut all_like_ints = true;
    let noted = |result: f64| (result, is_like_int(result));
    let result = operands.run(vm, &mut |out, items| {
        all_like_ints &= match op {
            BinaryOp::Add => apply(out, items, |[x, y]: [f64; 2]| noted(x + y)),
            BinaryOp::Sub => apply(out, items, |[x, y]: [f64; 2]| noted(x - y)),
            _ => apply(out, items, |[x, y]: [f64; 2]| noted(x * y)),
        };
        true
    })?;
    let array = result.and_then(Value::as_array).expect("no operand is a tensor");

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
        if !all_like_ints && !ints.all(mend) {
            return Ok(None);
        }
        is_int.copy_from_slice(&marks);
    }
    Ok(result)
}
