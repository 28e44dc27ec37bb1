//! Counting numbers in bins, by NumPy's rules.

use sinter_runtime::{Array, Error, Gc, Heap, Result, Tuple, Value, Vm};

use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::limits::{all, with_capacity};
use crate::library::arithmetic::kernels;
use crate::library::dense::{Floats, Numbers};
use crate::library::tensors::making::linspace;

pub(super) fn histogram(
    vm: &mut Vm,
    xs: Numbers,
    bins: Option<Value>,
    range: Option<Numbers>,
) -> Result<Gc<Tuple>> {
    let (xs, bins) =
        (xs.nested(vm, "histogram")?.floats(vm, "histogram")?, bins.unwrap_or(Value::int(10)));
    let edges = match (bins.as_int(), Numbers::from_value(bins)) {
        (Some(..1), _) => return Err(Error::new("`histogram` needs at least one bin")),
        (Some(count), _) => {
            let [low, high] = limits(vm, &xs, range)?;
            linspace(vm, "histogram", low, high, count.saturating_add(1))?.into()
        }
        (_, Some(edges)) => {
            let edges = edges.dense(vm)?.with_axes(1..=1, "histogram", "an array of edges")?;
            edges.copy_to(vm, edges.shape)?
        }
        _ => return Err(refuse("histogram", "bins", "an int or an array of edges", bins)),
    };
    let bounds = Numbers(edges).floats(vm, "histogram")?;
    let mut counts = with_capacity(&mut vm.heap, bounds.shape.count())?;
    let (heap, bounds) = (&vm.heap, bounds.items(&vm.heap));
    if bounds.len() < 2 || !all(heap, bounds.windows(2), |pair| pair[0] <= pair[1])? {
        return Err(Error::new("`histogram` needs two or more edges, in rising order"));
    }
    heap.in_strides(bounds.len() - 1, |part| counts.resize(part.end, 0))?;
    count(heap, xs.items(heap), bounds, &mut counts)?;
    let counts = Array::from_ints(&mut vm.heap, &counts)?;
    Ok(Tuple::pair(&mut vm.heap, counts.into(), edges))
}

fn limits(vm: &mut Vm, xs: &Floats, range: Option<Numbers>) -> Result<[f64; 2]> {
    let limits = match range.map(|it| it.floats(vm, "histogram")).transpose()? {
        Some(range) => match *range.items(&vm.heap) {
            [low, high] if low <= high && (high - low).is_finite() => [low, high],
            _ => {
                return Err(Error::new(
                    "the `range` of `histogram` must be `(low, high)`, finite and in that order",
                ));
            }
        },
        None if xs.shape.count() == 0 => [0.0, 1.0],
        None => {
            let widen =
                |[low, high]: [f64; 2], &x: &f64| [kernels::min(low, x), kernels::max(high, x)];
            vm.heap
                .until_stopped(xs.items(&vm.heap))
                .flatten()
                .fold([f64::INFINITY, f64::NEG_INFINITY], widen)
        }
    };
    vm.poll()?;
    match limits {
        [low, high] if !(low.is_finite() && high.is_finite()) => Err(Error::new(
            "`histogram` needs finite numbers",
        )
        .with_help("give a `range: (low, high)`, or leave the others out: `xs[is_finite(xs)]`")),
        [low, high] if low == high => Ok([low - 0.5, high + 0.5]),
        _ => Ok(limits),
    }
}

/// The bin that equal widths would give is tried first.
fn count(heap: &Heap, xs: &[f64], edges: &[f64], counts: &mut [i64]) -> Result<()> {
    let (last, low, high) = (counts.len() - 1, edges[0], edges[counts.len()]);
    let scale = counts.len() as f64 / (high - low);
    for &x in heap.until_stopped(xs).flatten().filter(|&&x| low <= x && x <= high) {
        let guess = (((x - low) * scale) as usize).min(last);
        let is_right = edges[guess] <= x && x < edges[guess + 1];
        counts[if is_right {
            guess
        } else {
            (edges.partition_point(|&edge| edge <= x) - 1).min(last)
        }] += 1;
    }
    heap.check_stop()
}
