//! Finding, ordering, counting and grouping items.

mod histogram;
mod ordering;

use sinter_runtime::ops::complex::modulus;
use sinter_runtime::{Array, Complex64, Error, Gc, ItemKind, Map, Result, Tuple, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::collection::Collection;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::collections::maps;
use crate::library::dense::{Dense, Numbers, Shape};
use crate::library::indexing::positions_of_true;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The indices that would sort the items along `axis` (the last). Equal ones keep their order, and NaN goes last.
    "argsort"("xs", "axis?") => ordering::argsort;
    /// The different items, sorted. Each option adds an array to a tuple: where each first is, which of them each
    /// item is, and how often each comes.
    "unique"("xs", "return_index?", "return_inverse?", "return_counts?") =>
        |vm, xs, index, inverse, counts| ordering::unique(vm, xs, [index, inverse, counts]);
    /// The indices of the items that are true or not zero. A tensor gives a tuple, with an array for each axis.
    "nonzero"("xs") => nonzero;
    /// The index along each axis of `shape`, as a tuple, of a position in row order such as `argmax` gives.
    "unravel_index"("position", "shape") => unravel_index;
    /// Where each of `values` would go in the sorted `xs`: before any equal items, or with `side: "right"` after them.
    "searchsorted"("xs", "values", "side?") => ordering::searchsorted;
    /// `(counts, edges)` of `bins` (10) equal bins over `range`, or from the least to the greatest. `bins` may be the
    /// edges. The last bin includes its end.
    "histogram"("xs", "bins?", "range?") => histogram::histogram;
    /// A mask of where `abs(a - b)` is at most `atol` (1e-8) plus `rtol` (1e-5) times `abs(b)`.
    "isclose"("a", "b", "rtol?", "atol?") => |vm, a, b, rtol, atol| closeness(vm, "isclose", [a, b], rtol, atol);
    /// Whether that holds everywhere.
    "allclose"("a", "b", "rtol?", "atol?") => allclose;
    /// A map from each key, in order of first appearance, to the array of its indices.
    "groups"("keys") => groups;
};

pub(crate) const SCRIPTED: &[Entry] = scripted!("library/searching/counting");

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// `sorted` of a tensor, or along an axis.
    "_sorted_along"("xs", "key", "axis") => ordering::sorted_along;
};

fn nonzero(vm: &mut Vm, xs: Numbers) -> Result<Value> {
    let xs = xs.nested(vm, "nonzero")?;
    xs.numeric_kind(&vm.heap, "nonzero")?;
    let positions = positions_of_true(&mut vm.heap, &xs, 1)?;
    if xs.shape.axes() == 1 {
        return Ok(Array::from_ints(&mut vm.heap, &positions)?.into());
    }
    let mut arrays = Vec::new();
    for (axis, &len) in xs.shape.iter().enumerate() {
        let stride = xs.shape.stride(axis) as i64;
        let indices = positions.iter().map(|position| position / stride % len as i64);
        arrays.push(
            Array::from_fn(&mut vm.heap, positions.len(), |_, out| out.extend(indices))?.into(),
        );
    }
    Ok(Tuple::new(&mut vm.heap, &arrays)?.into())
}

fn unravel_index(vm: &mut Vm, position: Value, shape: Value) -> Result<Gc<Tuple>> {
    let (positions, shape) = (
        Operands::new(vm, "unravel_index", [position])?,
        Shape::given(vm, "unravel_index", &["shape"], &[shape])?,
    );
    let refusal =
        || Error::new(format!("`unravel_index` needs ints that are positions in {shape}"));
    if positions.kind() != Some(ItemKind::Int) && positions.shape.count() > 0 {
        return Err(refusal());
    }
    let mut indices = Vec::new();
    for (axis, &len) in shape.iter().enumerate() {
        let (count, stride) = (shape.count() as i64, shape.stride(axis) as i64);
        let index = |[position]: [i64; 1]| {
            (0..count).contains(&position).then(|| position / stride % len as i64)
        };
        indices.push(positions.try_call(vm, &index)?.ok_or_else(refusal)?);
    }
    Tuple::new(&mut vm.heap, &indices)
}

fn closeness(
    vm: &mut Vm,
    user: &str,
    [a, b]: [Value; 2],
    rtol: Option<f64>,
    atol: Option<f64>,
) -> Result<Value> {
    let sides = [Dense::nested(vm, user, a)?, Dense::nested(vm, user, b)?];
    let (sides, rtol, atol) =
        (Operands::of(user, sides)?, rtol.unwrap_or(1e-5), atol.unwrap_or(1e-8));
    let is_close = move |gap: f64, size: f64| (gap <= atol + rtol * size) & size.is_finite();
    match sides.numeric_kind(&vm.heap)? {
        ItemKind::Complex => {
            sides.call(vm, |[a, b]: [Complex64; 2]| a == b || is_close(modulus(a - b), modulus(b)))
        }
        _ => sides.map(vm, move |[a, b]: [f64; 2]| (a == b) | is_close((a - b).abs(), b.abs())),
    }
}

fn allclose(vm: &mut Vm, a: Value, b: Value, rtol: Option<f64>, atol: Option<f64>) -> Result<bool> {
    let flags = closeness(vm, "allclose", [a, b], rtol, atol)?;
    let Some(flags) = vm.heap.unboxed::<bool>(flags) else { return Ok(flags == Value::bool(true)) };
    let are_close =
        vm.heap.until_stopped(flags).all(|part| part.iter().fold(true, |all, flag| all & flag));
    vm.poll().map(|()| are_close)
}

fn groups(vm: &mut Vm, keys: Collection) -> Result<Gc<Map>> {
    let (keys, groups) = (keys.sequence(vm)?, Map::new(&mut vm.heap));
    for (index, key) in (0..).map(Value::int).zip(keys.iter()) {
        vm.poll()?;
        let key = maps::key(key)?;
        match groups.get(key).and_then(Value::as_array) {
            Some(indices) => indices.push(&mut vm.heap, index)?,
            None => {
                let indices = Array::new(&mut vm.heap, &[index])?;
                groups.insert(&mut vm.heap, key, indices.into())?;
            }
        }
    }
    Ok(groups)
}
