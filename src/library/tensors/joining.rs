//! `concat` and `stack`.

use sinter_runtime::{Array, Error, ItemKind, Result, Tags, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::arguments::FromValue;
use crate::builtin::collection::Collection;
use crate::builtin::limits::with_capacity;
use crate::builtin::messages::kind;
use crate::library::dense::{Dense, Numbers, Shape, join};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The arrays or tensors in `parts`, joined along an `axis` (0) that they have.
    "concat"("parts", "axis?") => concat;
    /// The equally shaped `parts`, joined along a new `axis` (0). So arrays become rows, or with `axis: 1` columns.
    "stack"("parts", "axis?") => stack;
};

/// The parts as arrays and tensors, and the axis.
fn arguments(vm: &mut Vm, user: &str, parts: Numbers, axis: Value) -> Result<(Vec<Value>, i64)> {
    let Some(axis) = axis.given().map_or(Some(0), Value::as_int) else {
        let error =
            Error::new(format!("parameter `axis` of `{user}` must be an int, not {}", kind(axis)));
        return Err(error.with_help(format!("the parts go in one array: `{user}([a, b])`")));
    };
    let given = Collection(parts.0).sequence(vm)?;
    Shape::require_items(user, given.len(), 1)?;
    let mut parts = with_capacity(&mut vm.heap, given.len())?;
    for (index, part) in given.iter().enumerate() {
        vm.poll()?;
        if Numbers::from_value(part).is_none()
            && (user == "concat" || !part.is(Tags::NUMBER | Tags::COMPLEX))
        {
            let error = Error::new(format!(
                "`{user}` needs arrays or tensors, but part {index} is {}",
                kind(part)
            ));
            return Err(error.with_help("put a single item in brackets: `[x]`"));
        }
        // Arrays of arrays are joined as they are, unless a tensor among the parts shows that they are rows.
        let stays = part.is(Tags::ARRAY)
            && user == "concat"
            && axis == 0
            && parts.first().is_none_or(|it: &Value| it.is(Tags::ARRAY));
        parts.push(if stays { part } else { Dense::nested(vm, user, part)?.value });
    }
    if parts.iter().any(|part| part.is(Tags::TENSOR)) {
        for part in parts.iter_mut().filter(|part| part.is(Tags::ARRAY)) {
            vm.poll()?;
            *part = Dense::nested(vm, user, *part)?.value;
        }
    }
    Ok((parts, axis))
}

fn concat(vm: &mut Vm, parts: Numbers, axis: Value) -> Result<Value> {
    let (mut parts, axis) = arguments(vm, "concat", parts, axis)?;
    let first = Shape::of(parts[0]);
    let (axis, mut total) = (first.axis("concat", axis)?, 0usize);
    for shape in parts.iter().map(|&part| Shape::of(part)) {
        if shape.axes() != first.axes() {
            let help = "the parts need as many axes; an array is a row as `[xs]`, and a column as `xs[.., nil]`";
            return Err(first.mismatch(&shape, "concat").with_help(help));
        } else if shape.with_length(axis, 0)? != first.with_length(axis, 0)? {
            let help = format!("the parts must have the same lengths, except along axis {axis}");
            return Err(first.mismatch(&shape, "concat").with_help(help));
        }
        total = total.saturating_add(shape[axis]);
    }
    concatenate(vm, "concat", &mut parts, first.with_length(axis, total)?, first.outer(axis))
}

/// As [`join`], but the items of a plain array stay as they are.
pub(super) fn concatenate(
    vm: &mut Vm,
    user: &str,
    parts: &mut [Value],
    shape: Shape,
    turns: usize,
) -> Result<Value> {
    if shape.axes() > 1 {
        return join(vm, user, parts, (shape, turns), ItemKind::Bool);
    }
    let arrays = || parts.iter().filter_map(|part| part.as_array());
    let like = arrays().find_map(|array| array.get(0)).unwrap_or(Value::NIL);
    let joined = Array::with_capacity(&mut vm.heap, like, shape[0])?;
    for array in arrays() {
        vm.poll()?;
        joined.extend(&mut vm.heap, &array)?;
    }
    Ok(joined.into())
}

fn stack(vm: &mut Vm, parts: Numbers, axis: Value) -> Result<Value> {
    let (mut parts, axis) = arguments(vm, "stack", parts, axis)?;
    let first = Shape::of(parts[0]);
    if let Some(other) = parts.iter().map(|&part| Shape::of(part)).find(|shape| *shape != first) {
        return Err(first.mismatch(&other, "stack").with_help("the parts must have one shape"));
    }
    let axis = first.splice(0..0, &[parts.len()])?.axis("stack", axis)?;
    let shape = first.splice(axis..axis, &[parts.len()])?;
    join(vm, "stack", &mut parts, (shape, first.outer(axis)), ItemKind::Bool)
}
