//! Item-by-item arithmetic that writes over one of its operands, where nothing else has seen that.
//!
//! In `2 * a + b` the sum goes where the product was. The items are those that
//! [`elementwise`](super::elementwise) would give, and whatever is not the plainest case is left to it.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{ItemsMut, Result, Value, Vm};

use super::elementwise::runs;
use super::kernels::{self, Side};
use crate::builtin::floats::Shape;

/// Says whether the operand at `spent` now holds the result.
pub(crate) fn binary(vm: &mut Vm, op: BinaryOp, inputs: [Value; 2], spent: usize) -> Result<bool> {
    let update: fn(&mut [f64], Side<f64>) = match (op, spent) {
        (BinaryOp::Add, _) => |xs, ys| kernels::update(xs, ys, |x, y| x + y),
        (BinaryOp::Mul, _) => |xs, ys| kernels::update(xs, ys, |x, y| x * y),
        (BinaryOp::Sub, 0) => |xs, ys| kernels::update(xs, ys, |x, y| x - y),
        (BinaryOp::Sub, _) => |xs, ys| kernels::update(xs, ys, |x, y| y - x),
        (BinaryOp::Div, 0) => |xs, ys| kernels::update(xs, ys, |x, y| x / y),
        (BinaryOp::Div, _) => |xs, ys| kernels::update(xs, ys, |x, y| y / x),
        _ => return Ok(false),
    };
    let (target, other) = (inputs[spent], inputs[1 - spent]);
    let shape = Shape::of(target).filter(|&it| Shape::of(other).is_none_or(|other| other == it));
    let Some(len) = shape.map(Shape::len).filter(|&len| len > 0) else { return Ok(false) };
    for run in runs(len) {
        vm.poll()?;
        let (array, matrix) = (target.as_array(), target.as_matrix());
        let heap = &mut vm.heap;
        let sides = match (other.to_float(), &array, &matrix) {
            (None, ..) => heap.floats_apart(target, other).map(|(xs, ys)| (xs, Side::Each(ys))),
            (Some(y), _, Some(matrix)) => Some((matrix.items_mut(heap), Side::Same(y))),
            (Some(y), Some(array), _) => match array.items_mut(heap) {
                ItemsMut::Floats(xs) => Some((xs, Side::Same(y))),
                _ => None,
            },
            _ => None,
        };
        let Some((xs, ys)) = sides else { return Ok(false) };
        update(&mut xs[run.clone()], ys.part(run));
    }
    Ok(true)
}
