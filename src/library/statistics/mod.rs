//! Summaries of a sample, computed so that neither cancellation nor overflow spoils them.
//!
//! A NaN in the sample makes every summary NaN: dropping missing values is the script's decision.

use std::ops::Range;

use sinter_runtime::{Array, Error, Heap, Result, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::floats::{Floats, Numbers, Shape, ints_of};
use crate::builtin::limits::{STRIDE, all, extend, with_capacity};
use crate::builtin::messages::count;
use crate::builtin::print::brief;
use crate::library::arithmetic::careful::{
    careful_sum, compensated_sum, largest_of_many, unit_scale,
};
use crate::library::arithmetic::elementwise::{Mapped, Operand, each};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The arithmetic mean.
    "mean"("xs") => |vm: &mut Vm, xs| {
        let xs = sample(vm, "mean", xs, 1)?;
        mean(&vm.heap, xs.items(&vm.heap))
    };
    /// The middle number, or the mean of the middle two.
    "median"("xs") => |vm: &mut Vm, xs| Ranks::new(vm, "median", xs)?.quantile(&vm.heap, 0.5);
    /// The sample variance, which divides by n − 1.
    "variance"("xs") => |vm, xs| scaled_variance(vm, "variance", xs).map(|(it, scale)| it / scale / scale);
    /// The sample standard deviation: the square root of `variance`.
    "std"("xs") => |vm, xs| scaled_variance(vm, "std", xs).map(|(it, scale)| it.sqrt() / scale);
    /// The value a fraction `q` of the way through the sorted numbers, interpolating linearly. `q` may be an array.
    "quantile"("xs", "q") => quantiles;
};

fn sample(vm: &mut Vm, user: &str, xs: Numbers, fewest: usize) -> Result<Floats> {
    let xs = xs.floats(vm, user)?;
    match xs.shape().len() {
        len if len < fewest => Err(Error::new(format!(
            "`{user}` needs at least {}, but is given {len}",
            count(fewest, "item")
        ))),
        _ => Ok(xs),
    }
}

fn sum_of(heap: &Heap, xs: &[f64], term: impl Fn(f64) -> f64) -> Result<f64> {
    let total = careful_sum(heap.until_stopped(xs).flatten().map(|&x| term(x)));
    heap.check_stop().map(|()| total)
}

fn mean(heap: &Heap, xs: &[f64]) -> Result<f64> {
    let n = xs.len() as f64;
    let mean = |scale: f64| {
        let (total, lost) = compensated_sum(heap.until_stopped(xs).flatten().map(|x| x * scale));
        heap.check_stop()?;
        // Rounding the sum and then the quotient would make the mean of three 0.1s differ from 0.1, so
        // the remainder of the division corrects it.
        let rough = (total + lost) / n;
        let remainder = if rough.is_finite() { rough.mul_add(-n, total) + lost } else { 0.0 };
        Ok((rough + remainder / n) / scale)
    };
    Some(mean(1.0)?).filter(|mean| mean.is_finite()).map_or_else(|| mean(unit_scale(1e20)), Ok)
}

/// The variance of the sample times `scale`, and that scale.
fn scaled_variance(vm: &mut Vm, user: &str, xs: Numbers) -> Result<(f64, f64)> {
    let xs = match xs.ints(vm)? {
        // Ints above 2^53 may differ only in bits that a float lacks, so subtract before converting.
        Some(ints) => {
            Numbers(Value::from(Array::from_fn_floats(&mut vm.heap, ints.len(), |heap, out| {
                let ints = ints_of(&ints, heap);
                out.extend(ints.iter().map(|&int| (i128::from(int) - i128::from(ints[0])) as f64));
            })?))
        }
        None => xs,
    };
    let xs = sample(vm, user, xs, 2)?;
    let (heap, xs) = (&vm.heap, xs.items(&vm.heap));
    let scale = unit_scale(largest_of_many(heap, xs)?);
    let (n, centre) = (xs.len() as f64, mean(heap, xs)? * scale);
    let deviation = |x: f64| x * scale - centre;
    // The deviations would add up to zero if the mean were exact. What they do add up to corrects for it.
    let drift = sum_of(heap, xs, deviation)?;
    let squares = sum_of(heap, xs, |x| deviation(x) * deviation(x))? - drift * drift / n;
    Ok((if squares < 0.0 { 0.0 } else { squares / (n - 1.0) }, scale))
}

fn quantiles(vm: &mut Vm, xs: Numbers, q: Operand) -> Result<Mapped<f64>> {
    /// A sort takes about as long as selecting this many items.
    const FEW: usize = 4;
    let mut ranks = Ranks::new(vm, "quantile", xs)?;
    if Shape::of(q.0).is_some_and(|shape| shape.len() > FEW) {
        sort(&vm.heap, &mut ranks.keys)?;
        ranks.is_sorted = true;
    }
    let ranks = std::cell::RefCell::new(ranks);
    each(vm, "quantile", [q], |vm, [q]| {
        if !(0.0..=1.0).contains(&q.to_float()) {
            return Err(Error::new(format!(
                "`quantile` needs `q` from 0 to 1, not {}",
                brief(q.into())
            )));
        }
        ranks.borrow_mut().quantile(&vm.heap, q.to_float())
    })
}

/// A copy of a sample that may be reordered. It holds ints that are in the order of the floats, because
/// those compare faster.
struct Ranks {
    /// Empty if the sample has a NaN.
    keys: Vec<i64>,
    is_sorted: bool,
}

/// Turns the bits of a float into its key, or the key back into the bits.
fn flip_negative(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Ranks {
    fn new(vm: &mut Vm, user: &str, xs: Numbers) -> Result<Ranks> {
        let xs = sample(vm, user, xs, 1)?;
        let mut keys = with_capacity(&mut vm.heap, xs.shape().len())?;
        let (heap, xs) = (&vm.heap, xs.items(&vm.heap));
        if all(heap, xs, |x| !x.is_nan())? {
            extend(heap, &mut keys, xs.iter().map(|x| flip_negative(x.to_bits() as i64)))?;
        }
        Ok(Ranks { keys, is_sorted: false })
    }

    /// The numbers that sorting would put at `place` and after it. The last is followed by itself.
    fn neighbours(&mut self, heap: &Heap, place: usize) -> Result<[f64; 2]> {
        let next = if self.is_sorted {
            self.keys.get(place + 1).copied()
        } else {
            select(heap, &mut self.keys, place)?;
            heap.until_stopped(&self.keys[place + 1..]).flatten().copied().min()
        };
        heap.check_stop()?;
        let keys = [self.keys[place], next.unwrap_or(self.keys[place])];
        Ok(keys.map(|key| f64::from_bits(flip_negative(key) as u64)))
    }

    fn quantile(&mut self, heap: &Heap, q: f64) -> Result<f64> {
        let Some(last) = self.keys.len().checked_sub(1) else { return Ok(f64::NAN) };
        let place = q * last as f64;
        let ([low, high], t) = (self.neighbours(heap, place as usize)?, place.fract());
        Ok(match high - low {
            _ if t == 0.0 || low == high => low,
            gap if t == 0.5 || !gap.is_finite() => low * (1.0 - t) + high * t,
            // Going from the nearer end never overshoots the other.
            gap if t < 0.5 => low + gap * t,
            gap => high - gap * (1.0 - t),
        })
    }
}

/// The standard sort and selection cannot be interrupted, so they get no more keys than this at once.
const SHORT: usize = 4 * STRIDE;

/// Splits `keys` into those less than a pivot near their median, those equal to it and those greater, and
/// gives the places of the equal ones.
fn partition(heap: &Heap, keys: &mut [i64]) -> Result<Range<usize>> {
    /// Moves those that pass `test` to the front, and gives their number.
    fn gather(heap: &Heap, keys: &mut [i64], test: impl Fn(i64) -> bool) -> Result<usize> {
        let mut count = 0;
        heap.in_strides(keys.len(), |part| {
            for i in part {
                let passes = test(keys[i]);
                keys.swap(i, count);
                count += usize::from(passes);
            }
        })?;
        Ok(count)
    }

    let mut sample = Vec::from_iter(keys.iter().copied().step_by(keys.len() / 1001));
    let middle = sample.len() / 2;
    let pivot = *sample.select_nth_unstable(middle).1;
    let less = gather(heap, keys, |key| key < pivot)?;
    Ok(less..less + gather(heap, &mut keys[less..], |key| key == pivot)?)
}

/// Reorders `keys` so that the one at `place` is where sorting would put it, with none greater before it
/// and none less after it.
fn select(heap: &Heap, mut keys: &mut [i64], mut place: usize) -> Result<()> {
    while keys.len() > SHORT {
        let equal = partition(heap, keys)?;
        if place < equal.start {
            keys = &mut keys[..equal.start];
        } else if place < equal.end {
            return Ok(());
        } else {
            (keys, place) = (&mut keys[equal.end..], place - equal.end);
        }
    }
    keys.select_nth_unstable(place);
    Ok(())
}

fn sort(heap: &Heap, keys: &mut [i64]) -> Result<()> {
    let mut parts = vec![keys];
    while let Some(keys) = parts.pop() {
        heap.check_stop()?;
        if keys.len() <= SHORT {
            keys.sort_unstable();
            continue;
        }
        let equal = partition(heap, keys)?;
        let (less, rest) = keys.split_at_mut(equal.start);
        parts.extend([less, &mut rest[equal.len()..]]);
    }
    Ok(())
}
