//! Finding, ordering, counting and grouping items.

mod histogram;
mod ordering;

use sinter_runtime::ops::complex::modulus;
use sinter_runtime::{Array, Complex64, Gc, ItemKind, Map, Result, Tuple, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::collection::Collection;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::collections::maps;
use crate::library::dense::{Dense, Numbers, blocks};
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
    /// Where each of `values` would go in the sorted `xs`: before any equal items, or with `side: "right"` after them.
    "searchsorted"("xs", "values", "side?") => ordering::searchsorted;
    /// `(counts, edges)` of `bins` (10) equal bins over `range`, or from the least to the greatest. `bins` may be the
    /// edges. The last bin includes its end.
    "histogram"("xs", "bins?", "range?") => histogram::histogram;
    /// Whether every `abs(a - b)` is at most `atol` (1e-8) plus `rtol` (1e-5) times `abs(b)`.
    "allclose"("a", "b", "rtol?", "atol?") => allclose;
    /// A map from each key, in order of first appearance, to the array of its indices.
    "groups"("keys") => groups;
};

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

fn allclose(vm: &mut Vm, a: Value, b: Value, rtol: Option<f64>, atol: Option<f64>) -> Result<bool> {
    let sides = [Dense::nested(vm, "allclose", a)?, Dense::nested(vm, "allclose", b)?];
    let (sides, rtol, atol) =
        (Operands::of("allclose", sides)?, rtol.unwrap_or(1e-5), atol.unwrap_or(1e-8));
    let is_close = move |gap: f64, size: f64| (gap <= atol + rtol * size) & size.is_finite();
    let flags = match sides.numeric_kind(&vm.heap)? {
        ItemKind::Complex => sides
            .call(vm, |[a, b]: [Complex64; 2]| a == b || is_close(modulus(a - b), modulus(b)))?,
        _ => sides.map(vm, |[a, b]: [f64; 2]| (a == b) | is_close((a - b).abs(), b.abs()))?,
    };
    let Some(mut flags) = vm.heap.unboxed::<bool>(flags) else {
        return Ok(flags == Value::bool(true));
    };
    let are_all = |count| {
        flags.split_off(..count).is_some_and(|it| it.iter().fold(true, |all, flag| all & flag))
    };
    let are_close = blocks(&vm.heap, sides.shape.count()).all(are_all);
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
