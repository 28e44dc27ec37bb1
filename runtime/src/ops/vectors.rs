//! Arithmetic on short arrays of numbers, as vectors, for a language that
//! [has it](crate::Language::has_vector_arithmetic).

use crate::bytecode::BinaryOp;
use crate::{Array, Heap, Items, Result, Tags, Value};

/// From about here on, the work on the items outweighs the way to a language's own kernels.
pub(crate) const LONGEST: usize = 16;

/// The common case: `Add`, `Sub`, `Mul` or `Div` of a short array of numbers and a number or another as
/// long, where one of the two is a float or is stored as floats.
#[inline]
pub(crate) fn binary(heap: &mut Heap, op: BinaryOp, operands: [Value; 2]) -> Result<Option<Value>> {
    let Some(len) = operands.iter().find_map(|it| Some(it.as_array()?.len())) else {
        return Ok(None);
    };
    let mut sides = [[0.0; LONGEST]; 2];
    let mut has_floats = false;
    for (operand, side) in operands.into_iter().zip(&mut sides) {
        let Some(side) = side.get_mut(..len).filter(|_| len > 0) else { return Ok(None) };
        match (operand.as_array(), operand.to_float()) {
            (Some(array), _)
                if array.len() == len
                    && let Items::Floats(floats) = array.items(heap) =>
            {
                has_floats = true;
                side.copy_from_slice(floats);
            }
            (Some(array), _)
                if array.len() == len && array.kind().item_tags().is_within(Tags::NUMBER) =>
            {
                side.iter_mut()
                    .zip(array.iter())
                    .for_each(|(x, item)| *x = item.to_float().unwrap_or(0.0));
            }
            (_, Some(number)) => {
                has_floats |= operand.is(Tags::FLOAT);
                side.fill(number);
            }
            _ => return Ok(None),
        }
    }
    let pairs = || sides[0].iter().zip(&sides[1]).take(len);
    let result = match op {
        _ if !has_floats => return Ok(None),
        BinaryOp::Add => {
            Array::from_fn(heap, len, |_, out| _ = out.extend_briefly(pairs().map(|(x, y)| x + y)))
        }
        BinaryOp::Sub => {
            Array::from_fn(heap, len, |_, out| _ = out.extend_briefly(pairs().map(|(x, y)| x - y)))
        }
        BinaryOp::Mul => {
            Array::from_fn(heap, len, |_, out| _ = out.extend_briefly(pairs().map(|(x, y)| x * y)))
        }
        BinaryOp::Div => {
            Array::from_fn(heap, len, |_, out| _ = out.extend_briefly(pairs().map(|(x, y)| x / y)))
        }
        _ => return Ok(None),
    };
    Ok(Some(result?.into()))
}
