//! The `random` namespace, on the engine's xoshiro256++ generator.
//!
//! What a seed gives is promised for ever, so nothing here may change how many numbers it draws or what
//! it makes of them. `docs/library.md` specifies each algorithm. Logarithms and exponentials come from
//! the `libm` crate, because the system's differ in the last bit from one system to the next.

mod choosing;
mod continuous;
mod counts;
mod drawing;
mod weights;
mod ziggurat;

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::{Value, Vm};

use self::continuous::{Beta, Exponential, Gamma, Normal, Uniform};
use self::counts::{Binomial, Poisson};
use self::drawing::sample;
use crate::builtin::Entry;

const ONE: Value = Value::float(1.0);

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// A float from the exponential distribution whose mean is `scale` (1).
    "random.exponential"("scale?", "size?") =>
        |vm, scale: Option<Value>, size| sample::<Exponential, 1>(vm, [scale.unwrap_or(ONE)], size);
    /// A float from the gamma distribution, whose mean is `shape` times `scale` (1).
    "random.gamma"("shape", "scale?", "size?") =>
        |vm, shape, scale: Option<Value>, size| sample::<Gamma, 2>(vm, [shape, scale.unwrap_or(ONE)], size);
    /// A float from 0 to 1 from the beta distribution, whose mean is `a / (a + b)`.
    "random.beta"("a", "b", "size?") => |vm, a, b, size| sample::<Beta, 2>(vm, [a, b], size);
    /// An int from the Poisson distribution with that `mean` (1).
    "random.poisson"("mean?", "size?") =>
        |vm, mean: Option<Value>, size| sample::<Poisson, 1>(vm, [mean.unwrap_or(ONE)], size);
    /// How many of `n` trials succeed, if each does with probability `p`.
    "random.binomial"("n", "p", "size?") => |vm, n, p, size| sample::<Binomial, 2>(vm, [n, p], size);
    /// Starts the stream that belongs to the int `n`. Without it, every run gets a different stream.
    "random.seed"("n") => |vm: &mut Vm, n: i64| {
        vm.random().seed(n as u64);
        Ok(())
    };
    /// An int of the range, each as likely as any other: `random.int(1..=6)` throws a die.
    "random.int"("range", "size?") => choosing::int;
    /// An item of a collection, or an int below `a`. `p` has a weight for each. With `replace: false`, none is drawn twice.
    "random.choice"("a", "size?", "replace?", "p?") => choosing::choice;
    /// Puts the items of an array, or the rows of a tensor, in a random order, in place.
    "random.shuffle"("a") => choosing::shuffle, writes Arrays;
    /// A shuffled copy of a collection, or the ints below `a` in a random order.
    "random.permutation"("a") => choosing::permutation;
};

/// These are written in Sinter so that the JIT inlines them, defaults and all.
pub(crate) const SCRIPTED: &[Entry] = scripted!("library/random/distributions");
pub(crate) const HIDDEN_SCRIPTED: &[Entry] = scripted!("library/random/single");

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// From 0 up to 1.
    "_random_float"() => |vm: &mut Vm| Ok(vm.random().next_float()), intrinsic Intrinsic::RandomFloat;
    /// From the standard normal distribution.
    "_random_normal"() => |vm: &mut Vm| Ok(ziggurat::normal(vm.random()));
    /// All of `random.uniform`.
    "_uniform"("lo", "hi", "size") => |vm, lo, hi, size| sample::<Uniform, 2>(vm, [lo, hi], size);
    /// All of `random.normal`.
    "_normal"("mean", "std", "size") => |vm, mean, std, size| sample::<Normal, 2>(vm, [mean, std], size);
};
