//! The median and other quantiles, by selection in a copy of each lane.

use std::ops::Range;

use sinter_runtime::{Error, Heap, Result, Value, Vm};

use crate::builtin::arguments::IntoValue;
use crate::builtin::limits::{STRIDE, with_capacity};
use crate::builtin::print::brief;
use crate::library::arithmetic::kernels::flip_negative;
use crate::library::dense::{Dense, Layout, Numbers, Shape, gather};
use crate::library::reductions::Reduction;

/// The axes of `q` come before those that the reduction leaves.
pub(super) fn quantiles(vm: &mut Vm, xs: Numbers, q: Value, how: Reduction) -> Result<Value> {
    /// A sort takes about as long as selecting this many items.
    const FEW: usize = 4;

    let lanes = how.lanes(vm, xs)?;
    lanes.real_kind(&vm.heap)?;
    lanes.require_items(1)?;
    let q = Dense::of(vm, q)?;
    let fractions = fractions(vm, how.user, &q)?;
    let mut keys = with_capacity(&mut vm.heap, lanes.len.min(lanes.data.shape.count()))?;
    let shape = q.shape.splice(q.shape.axes()..q.shape.axes(), &lanes.result)?;
    let by_lane = lanes.visit(vm, shape, &mut |heap, lane, out| {
        let mut ranks = Ranks::new(heap, lane, how.skips_nan, &mut keys)?;
        if fractions.len() > FEW {
            sort(heap, ranks.keys)?;
            ranks.is_sorted = true;
        }
        fractions
            .iter()
            .try_for_each(|&q| ranks.quantile(heap, q).map(|it| _ = out.extend_briefly([it])))
    })?;
    if fractions.len() <= 1 || lanes.result.count() <= 1 {
        return by_lane.into_value(vm);
    }
    let by_fraction =
        Layout::permuted(&Shape::matrix(lanes.result.count(), fractions.len()), [1, 0]);
    gather(vm, by_lane.value, by_fraction, shape)
}

fn fractions(vm: &mut Vm, user: &str, q: &Dense) -> Result<Vec<f64>> {
    let (floats, mut fractions) =
        (q.floats(vm, user)?, with_capacity(&mut vm.heap, q.shape.count())?);
    let given = floats.items(&vm.heap);
    vm.heap.in_strides(given.len(), |part| fractions.extend_from_slice(&given[part]))?;
    let Some(misfit) = fractions.iter().position(|q| !(0.0..=1.0).contains(q)) else {
        return Ok(fractions);
    };
    let error = Error::new(format!(
        "`{user}` needs `q` from 0 to 1, not {}",
        brief(q.item(&mut vm.heap, misfit))
    ));
    Err(if (2.0..=100.0).contains(&fractions[misfit]) {
        error.with_help("for a percentile, divide it by 100")
    } else {
        error
    })
}

/// A copy of a sample that may be reordered. It holds ints that are in the order of the floats, because
/// those compare faster.
struct Ranks<'k> {
    /// Empty if the sample has a NaN that is not skipped.
    keys: &'k mut [i64],
    is_sorted: bool,
}

impl<'k> Ranks<'k> {
    /// `keys` has room for the sample.
    fn new(
        heap: &Heap,
        sample: &[f64],
        skips_nan: bool,
        keys: &'k mut Vec<i64>,
    ) -> Result<Ranks<'k>> {
        let mut count = 0;
        heap.in_strides(sample.len(), |part| {
            keys.resize(keys.len().max(part.end), 0);
            for x in &sample[part] {
                keys[count] = flip_negative(x.to_bits() as i64);
                count += usize::from(!x.is_nan());
            }
        })?;
        let count = if skips_nan || count == sample.len() { count } else { 0 };
        Ok(Ranks { keys: &mut keys[..count], is_sorted: false })
    }

    /// The numbers that sorting would put at `place` and after it. The last is followed by itself.
    fn neighbours(&mut self, heap: &Heap, place: usize) -> Result<[f64; 2]> {
        let next = if self.is_sorted {
            self.keys.get(place + 1).copied()
        } else {
            select(heap, self.keys, place)?;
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
