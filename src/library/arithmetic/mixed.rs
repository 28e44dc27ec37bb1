//! `+ - *` on arrays that hold both ints and floats. The work is done in floats, which is exact for small
//! ints, and the results that came of two ints are then marked as such.

use sinter_runtime::{Array, Items, ItemsMut, Result, Value, Vm};

use super::elementwise::runs;
use crate::builtin::limits::with_capacity;

/// So many marks are tested at once, and mostly none is set.
const GROUP: usize = 64;

/// `result` has the floats for two `operands`, each an int or an array. Gives `false`, and leaves it of no
/// use, if an int is too large for this way or an operand is not stored as numbers.
pub(crate) fn mark_ints(vm: &mut Vm, result: Value, operands: [Value; 2]) -> Result<bool> {
    let result = result.as_array().expect("a matrix has no ints");
    let mut marks: Vec<bool> = with_capacity(&mut vm.heap, result.len())?;
    marks.resize(result.len(), true);
    for array in operands.iter().filter_map(|operand| operand.as_array()) {
        match array.items(&vm.heap) {
            Items::Mixed { is_int, .. } => marks.iter_mut().zip(is_int).for_each(|(a, b)| *a &= b),
            Items::Ints(_) => {}
            _ => return Ok(false),
        }
    }
    let has_int = |marks: &[bool]| marks.iter().fold(false, |any, mark| any | mark);
    if !has_int(&marks) {
        return Ok(true);
    }
    result.mix(&mut vm.heap)?;
    let limit = (1u64 << Array::MIXED_INT_BITS) as f64;
    for run in runs(marks.len()) {
        vm.poll()?;
        let ItemsMut::Mixed { floats, is_int } = result.items_mut(&mut vm.heap) else {
            unreachable!("floats can always be mixed")
        };
        let (floats, marks) = (&mut floats[run.clone()], &marks[run.clone()]);
        let mut all_fit = true;
        for (floats, marks) in floats.chunks_mut(GROUP).zip(marks.chunks(GROUP)) {
            if has_int(marks) {
                for (float, &is_int) in floats.iter_mut().zip(marks) {
                    all_fit &= !is_int | (float.abs() < limit);
                    // The product of the ints 0 and -1 has no sign.
                    *float += if is_int { 0.0 } else { -0.0 };
                }
            }
        }
        if !all_fit {
            return Ok(false);
        }
        is_int[run].copy_from_slice(marks);
    }
    Ok(true)
}
