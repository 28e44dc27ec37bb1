//! Summaries of a sample, computed so that neither cancellation nor overflow spoils them.
//!
//! A NaN in the sample makes every summary NaN: dropping missing values is the script's decision.

use sinter_runtime::{Array, Error, Heap, Result, Value, Vm};

use super::elementwise::{Mapped, Operand, each};
use super::floats::{Floats, Numbers, careful_sum, ints_of, largest, unit_scale};
use crate::library::Entry;
use crate::library::limits::{STRIDE, all, with_capacity};
use crate::library::messages::count;
use crate::library::print::brief;

pub(in crate::library) const ENTRIES: &[Entry] = builtins! {
    /// The arithmetic mean.
    "mean"("xs") => |vm: &mut Vm, xs| {
        let xs = sample(vm, "mean", xs, 1)?;
        mean(&vm.heap, xs.items(&vm.heap))
    };
    /// The middle number, or the mean of the middle two.
    "median"("xs") => |vm: &mut Vm, xs| scratch(vm, "median", xs).and_then(|mut xs| quantile(&vm.heap, &mut xs, 0.5));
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
    let mean = |scale: f64| Ok(sum_of(heap, xs, |x| x * scale)? / xs.len() as f64 / scale);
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
    let scale = unit_scale(heap.until_stopped(xs).map(largest).fold(0.0, f64::max));
    let (n, centre) = (xs.len() as f64, mean(heap, xs)? * scale);
    let deviation = |x: f64| x * scale - centre;
    // The deviations would add up to zero if the mean were exact. What they do add up to corrects for it.
    let drift = sum_of(heap, xs, deviation)?;
    let squares = sum_of(heap, xs, |x| deviation(x) * deviation(x))? - drift * drift / n;
    Ok((if squares < 0.0 { 0.0 } else { squares / (n - 1.0) }, scale))
}

/// A copy of the sample that may be reordered.
fn scratch(vm: &mut Vm, user: &str, xs: Numbers) -> Result<Vec<f64>> {
    let xs = sample(vm, user, xs, 1)?;
    let mut copy = with_capacity(&mut vm.heap, xs.shape().len())?;
    vm.heap.until_stopped(xs.items(&vm.heap)).for_each(|part| copy.extend_from_slice(part));
    vm.poll().map(|()| copy)
}

fn quantiles(vm: &mut Vm, xs: Numbers, q: Operand) -> Result<Mapped<f64>> {
    let xs = std::cell::RefCell::new(scratch(vm, "quantile", xs)?);
    each(vm, "quantile", [q], |vm, [q]| {
        if !(0.0..=1.0).contains(&q.to_float()) {
            return Err(Error::new(format!(
                "`quantile` needs `q` from 0 to 1, not {}",
                brief(q.into())
            )));
        }
        quantile(&vm.heap, &mut xs.borrow_mut(), q.to_float())
    })
}

/// Reorders `xs` so that the one at `place` is where sorting would put it, with none greater before it
/// and none less after it. The standard selection cannot be interrupted, so it gets only a short part.
fn select(heap: &Heap, mut xs: &mut [f64], mut place: usize) -> Result<()> {
    /// Moves those that pass `test` to the front, and gives their number.
    fn gather(heap: &Heap, xs: &mut [f64], test: impl Fn(&f64) -> bool) -> Result<usize> {
        let mut count = 0;
        heap.in_strides(xs.len(), |part| {
            for i in part {
                xs.swap(i, count);
                count += usize::from(test(&xs[count]));
            }
        })?;
        Ok(count)
    }

    while xs.len() > 16 * STRIDE {
        let mut sample = Vec::from_iter(xs.iter().copied().step_by(xs.len() / 1001));
        let middle = sample.len() / 2;
        let pivot = *sample.select_nth_unstable_by(middle, f64::total_cmp).1;
        let less = gather(heap, xs, |x| x.total_cmp(&pivot).is_lt())?;
        if place < less {
            xs = &mut xs[..less];
            continue;
        }
        let not_greater = less + gather(heap, &mut xs[less..], |x| x.total_cmp(&pivot).is_eq())?;
        if place < not_greater {
            return Ok(());
        }
        (xs, place) = (&mut xs[not_greater..], place - not_greater);
    }
    xs.select_nth_unstable_by(place, f64::total_cmp);
    Ok(())
}

fn quantile(heap: &Heap, xs: &mut [f64], q: f64) -> Result<f64> {
    if !all(heap, &*xs, |x| !x.is_nan())? {
        return Ok(f64::NAN);
    }
    let place = q * (xs.len() - 1) as f64;
    select(heap, xs, place as usize)?;
    let (low, above) = (xs[place as usize], heap.until_stopped(&xs[place as usize + 1..]));
    let (high, t) = (above.flatten().copied().fold(f64::INFINITY, f64::min), place.fract());
    heap.check_stop()?;
    Ok(match high - low {
        _ if t == 0.0 || low == high => low,
        gap if t == 0.5 || !gap.is_finite() => low * (1.0 - t) + high * t,
        // Going from the nearer end never overshoots the other.
        gap if t < 0.5 => low + gap * t,
        gap => high - gap * (1.0 - t),
    })
}
