//! The `random` namespace, on the engine's xoshiro256++ generator.
//!
//! What a seed gives is promised for ever, so nothing here may change how many numbers it draws or what
//! it makes of them. `docs/library.md` specifies each algorithm. Logarithms and exponentials come from
//! the `libm` crate, because the system's differ in the last bit from one system to the next.

use std::sync::LazyLock;

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::{Array, Error, Gc, ItemsMut, Random, Range, Result, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::collection::Collection;
use crate::builtin::limits::STRIDE;
use crate::builtin::print::brief;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// Starts the stream that belongs to the int `n`. Without it, every run gets a different stream.
    "random.seed"("n") => |vm: &mut Vm, n: i64| {
        vm.random().seed(n as u64);
        Ok(())
    };
    /// An int of the range, each as likely as any other: `random.int(1..=6)` throws a die.
    "random.int"("range") => int;
    /// An item of an array or another collection, each as likely as any other.
    "random.choice"("a") => choice;
    /// Puts the array's items in a random order, in place.
    "random.shuffle"("a") => shuffle, writes Arrays;
};

/// These are written in Sinter so that the JIT inlines them, defaults and all.
pub(crate) const SCRIPTED: &[Entry] = scripted!("library/random/distributions");

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// From 0 up to 1.
    "_random_float"() => |vm: &mut Vm| Ok(vm.random().next_float()), intrinsic Intrinsic::RandomFloat;
    /// From the standard normal distribution.
    "_random_normal"() => |vm: &mut Vm| Ok(normal(vm.random()));
};

/// From 0 to `count - 1` with no bias, by Lemire's method. `count` is from 1 to 2^64.
fn below(random: &mut Random, count: u128) -> u64 {
    loop {
        let product = u128::from(random.next_bits()) * count;
        let low = u128::from(product as u64);
        if low >= count || low >= (1 << 64) % count {
            return (product >> 64) as u64;
        }
    }
}

fn int(vm: &mut Vm, range: Gc<Range>) -> Result<i64> {
    match range.exact_len() {
        0 => Err(Error::new(format!("cannot choose from the empty range {}", brief(range.into())))),
        count => {
            let steps = below(vm.random(), count) as i64;
            Ok(range.start().wrapping_add(steps.wrapping_mul(range.step())))
        }
    }
}

fn choice(vm: &mut Vm, a: Collection) -> Result<Value> {
    if let Some(range) = a.0.as_range() {
        return int(vm, range).map(Value::int);
    }
    let items = a.sequence(vm)?;
    let index = (items.len() > 0).then(|| below(vm.random(), items.len() as u128) as usize);
    index
        .and_then(|index| items.get(index))
        .ok_or_else(|| Error::new("`random.choice` needs at least one item"))
}

/// The Fisher–Yates shuffle, from the last item down.
fn shuffle(vm: &mut Vm, a: Gc<Array>) -> Result<()> {
    for i in (1..a.len()).rev() {
        if i % STRIDE == 0 {
            vm.poll()?;
        }
        let j = below(vm.random(), i as u128 + 1) as usize;
        match a.items_mut(&mut vm.heap) {
            ItemsMut::Ints(items) => items.swap(i, j),
            ItemsMut::Floats(items) => items.swap(i, j),
            ItemsMut::Bools(items) => items.swap(i, j),
            ItemsMut::Complexes(items) => items.swap(i, j),
            ItemsMut::Values(items) => items.swap(i, j),
            ItemsMut::Mixed { floats, is_int } => {
                floats.swap(i, j);
                is_int.swap(i, j);
            }
        }
    }
    Ok(())
}

const LAYERS: usize = 256;
/// Where the tail starts, and the area of each layer, from Marsaglia and Tsang (2000).
const TAIL: f64 = 3.654_152_885_361_009;
const AREA: f64 = 0.004_928_673_233_99;

fn density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x)
}

/// The right edge of each layer from the bottom up, and the density there.
static EDGES: LazyLock<[(f64, f64); LAYERS + 1]> = LazyLock::new(|| {
    let mut edges = [0.0; LAYERS + 1];
    (edges[0], edges[1]) = (AREA / density(TAIL), TAIL);
    for i in 1..LAYERS - 1 {
        edges[i + 1] = (-2.0 * libm::log(AREA / edges[i] + density(edges[i]))).sqrt();
    }
    edges.map(|x| (x, density(x)))
});

/// The ziggurat method: 99 times in 100, one draw and one multiplication.
fn normal(random: &mut Random) -> f64 {
    let edges = &*EDGES;
    loop {
        let bits = random.next_bits();
        let layer = bits as usize % LAYERS;
        let ((edge, bottom), (inner_edge, top)) = (edges[layer], edges[layer + 1]);
        let x = (bits as i64 >> 11) as f64 * f64::EPSILON * edge;
        if x.abs() < inner_edge {
            return x;
        }
        if layer == 0 {
            return tail(random).copysign(x);
        }
        if bottom + (top - bottom) * random.next_float() < density(x) {
            return x;
        }
    }
}

fn tail(random: &mut Random) -> f64 {
    loop {
        let x = -libm::log(1.0 - random.next_float()) / TAIL;
        let y = -libm::log(1.0 - random.next_float());
        if 2.0 * y > x * x {
            return TAIL + x;
        }
    }
}
