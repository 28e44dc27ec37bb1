//! Item-by-item arithmetic that writes over one of its operands, where nothing else has seen that.
//!
//! In `2 * a + b` the sum goes where the product was. The items are those that
//! [`operators`](super::operators) would give, and whatever is not the plainest case is left to it.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Result, Value, Vm};

use super::elementwise::common_shape;
use super::kernels;
use crate::library::dense::{BLOCK, Layout, Shape, Stream, are_alike, short};

/// Says whether the operand at `spent` now holds the result.
pub(crate) fn binary(vm: &mut Vm, op: BinaryOp, inputs: [Value; 2], spent: usize) -> Result<bool> {
    let update: fn(&mut [f64], &[f64]) = match (op, spent) {
        (BinaryOp::Add, _) => |xs, ys| kernels::update(xs, ys, |x, y| x + y),
        (BinaryOp::Mul, _) => |xs, ys| kernels::update(xs, ys, |x, y| x * y),
        (BinaryOp::Sub, 0) => |xs, ys| kernels::update(xs, ys, |x, y| x - y),
        (BinaryOp::Sub, _) => |xs, ys| kernels::update(xs, ys, |x, y| y - x),
        (BinaryOp::Div, 0) => |xs, ys| kernels::update(xs, ys, |x, y| x / y),
        (BinaryOp::Div, _) => |xs, ys| kernels::update(xs, ys, |x, y| y / x),
        _ => return Ok(false),
    };
    let (target, other) = (inputs[spent], inputs[1 - spent]);
    if are_alike(target, other) && short::<f64>(&vm.heap, other).is_some() {
        return Ok(vm.heap.unboxed_apart(target, other).map(|(xs, ys)| update(xs, ys)).is_some());
    } else if let (Some(single), Some(_)) = (other.to_float(), short::<f64>(&vm.heap, target)) {
        let xs = vm.heap.unboxed_mut(target).expect("it holds floats");
        xs.chunks_mut(32).for_each(|xs| update(xs, &[single; 32]));
        return Ok(true);
    }
    let (shape, other_shape) = (Shape::of(target), Shape::of(other));
    if shape.count() == 0 || common_shape(&shape, &other_shape) != Some(shape) {
        return Ok(false);
    }
    let (stopper, layout) = (vm.stopper(), Layout::broadcast(&other_shape, &shape));
    let sides = match other.to_float() {
        Some(single) => vm.heap.unboxed_mut(target).map(|xs| (xs, Stream::repeating(single))),
        None => {
            vm.heap.unboxed_apart(target, other).map(|(xs, ys)| (xs, Stream::of_slice(ys, layout)))
        }
    };
    let Some((xs, mut ys)) = sides else { return Ok(false) };
    for xs in xs.chunks_mut(BLOCK) {
        stopper.check()?;
        update(xs, ys.read(xs.len()));
    }
    Ok(true)
}
