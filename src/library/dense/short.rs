//! The way round shapes, layouts and streams for a few items of one kind. Setting those up takes as long as
//! working on a thousand items, and a loop over small vectors would do little else.

use sinter_runtime::{Array, Fresh, Heap, Item, ItemKind, Result, Scalar, Tensor, Value, View, Vm};

const LONGEST: usize = 4096;

/// The items, if they are few but some, and all stored as `T`.
#[inline]
pub(crate) fn short<T: Item>(heap: &Heap, holder: Value) -> Option<&[T]> {
    heap.all_of_kind(holder).filter(|items| (1..=LONGEST).contains(&items.len()))
}

/// A new array or tensor in the shape of `like`, which is one too.
#[inline]
pub(crate) fn shaped_like<U: Item>(
    heap: &mut Heap,
    like: Value,
    fill: &mut dyn FnMut(&Heap, &mut Fresh<U>),
) -> Result<Value> {
    match like.view() {
        View::Tensor(tensor) => Tensor::from_fn(heap, tensor.shape(), fill).map(Value::from),
        View::Array(array) => Array::from_fn(heap, array.len(), fill).map(Value::from),
        _ => unreachable!("it has a shape"),
    }
}

/// Whether two arrays or tensors have one shape.
#[inline]
pub(crate) fn are_alike(a: Value, b: Value) -> bool {
    match (a.view(), b.view()) {
        (View::Array(a), View::Array(b)) => a.len() == b.len(),
        (View::Tensor(a), View::Tensor(b)) => a.shape().iter().eq(b.shape()),
        _ => false,
    }
}

/// Has `kernel` make a result from operands that are [`short`] and alike, or numbers that promote to `T`. `None` if
/// they are anything else, or if the kernel gives up.
pub(crate) fn on_short<T: Item, const N: usize>(
    vm: &mut Vm,
    operands: [Value; N],
    kernel: fn(&mut Fresh<T>, [&[T]; N]) -> bool,
) -> Result<Option<Value>> {
    /// A single number is repeated this often.
    const PART: usize = 32;

    const { assert!(N <= 2, "only one operand may be a single number") };
    let found = operands.iter().find_map(|&it| Some((it, short::<T>(&vm.heap, it)?.len())));
    let Some((like, len)) = found else { return Ok(None) };
    let fits = |&it: &Value| match Scalar::of(it) {
        Some(number) => (ItemKind::Int..=T::KIND).contains(&number.kind()),
        None => short::<T>(&vm.heap, it).is_some() && are_alike(it, like),
    };
    if !operands.iter().all(fits) {
        return Ok(None);
    }
    let mut is_right = true;
    let result = shaped_like(&mut vm.heap, like, &mut |heap, out| {
        let items = operands.map(|it| short::<T>(heap, it));
        let single = operands.into_iter().find_map(Scalar::of);
        let Some(single) = single else {
            is_right = kernel(out, items.map(Option::unwrap_or_default));
            return;
        };
        let singles = [T::cast(single); PART];
        for start in (0..len).step_by(PART) {
            let count = PART.min(len - start);
            is_right &=
                kernel(out, items.map(|it| &it.map_or(&singles[..], |it| &it[start..])[..count]));
        }
    })?;
    Ok(is_right.then_some(result))
}
