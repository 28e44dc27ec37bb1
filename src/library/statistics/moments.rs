//! Means, variances and covariances, by compensated sums of scaled deviations.

use std::cell::Cell;
use std::ops::Range;

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Complex64, Heap, ItemKind, Result, Value, Vm, vectorised};

use crate::builtin::limits::with_capacity;
use crate::library::arithmetic::careful::{CompensatedSum, largest, unit_scale};
use crate::library::arithmetic::elementwise::Operands;
use crate::library::arithmetic::operators;
use crate::library::dense::{Floats, Numbers, Shape, size};
use crate::library::reductions::{Lanes, Order, Reduction};

pub(super) fn mean(vm: &mut Vm, xs: Numbers, how: Reduction) -> Result<Value> {
    if let Some(floats) = how.short(&vm.heap, xs.0) {
        return mean_of(&vm.heap, floats).map(Value::float);
    }
    let lanes = how.lanes(vm, xs)?;
    let kind = lanes.data.numeric_kind(&vm.heap, how.user)?;
    lanes.require_items(1)?;
    match kind {
        ItemKind::Bool => {
            let count = |count: i64, flag: bool| count + i64::from(flag);
            lanes.fold(vm, Order::Any, 0, count, |count| Ok(count as f64 / lanes.len as f64))
        }
        ItemKind::Complex => {
            let means = of_parts(vm, &lanes, &|vm, part| real_mean(vm, part, how.skips_nan))?;
            Operands::new(vm, how.user, means)?.map(vm, |[re, im]| Complex64::new(re, im))
        }
        _ => real_mean(vm, &lanes, how.skips_nan),
    }
}

/// What `work` gives for the real parts and for the imaginary ones. An item with a NaN in either has one in both.
fn of_parts(
    vm: &mut Vm,
    lanes: &Lanes,
    work: &dyn Fn(&mut Vm, &Lanes) -> Result<Value>,
) -> Result<[Value; 2]> {
    let mut results = [Value::NIL; 2];
    for (which, result) in results.iter_mut().enumerate() {
        let part = |[z]: [Complex64; 1]| {
            if z.re.is_nan() || z.im.is_nan() { f64::NAN } else { [z.re, z.im][which] }
        };
        let part = Operands::of(lanes.user, [lanes.data])?.call(vm, part)?;
        let part = lanes.with_data(vm, part)?;
        *result = work(vm, &part)?;
    }
    Ok(results)
}

/// Whether the lanes are too short, or lie too far apart, to be worth taking one at a time.
fn are_folded_together(lanes: &Lanes) -> bool {
    lanes.result.count() > 1 && (!lanes.are_contiguous() || lanes.len < 64)
}

fn real_mean(vm: &mut Vm, lanes: &Lanes, skips_nan: bool) -> Result<Value> {
    // Many sums at once are quicker, and right unless one is not finite.
    if !skips_nan && are_folded_together(lanes) {
        let (count, are_finite) = (lanes.len as f64, Cell::new(true));
        let means = lanes.fold(
            vm,
            Order::Fixed,
            CompensatedSum::default(),
            CompensatedSum::add,
            |sum| {
                let mean = sum.divided_by(count);
                are_finite.update(|all| all & mean.is_finite());
                Ok(mean)
            },
        )?;
        if are_finite.get() {
            return Ok(means);
        }
    }
    lanes.map_floats(vm, skips_nan, mean_of)
}

fn mean_of(heap: &Heap, xs: &[f64]) -> Result<f64> {
    let count = xs.len() as f64;
    match CompensatedSum::of(heap, [xs], |[x]| x)?.divided_by(count) {
        mean if mean.is_finite() => Ok(mean),
        _ => {
            let scale = unit_scale(1e20);
            Ok(CompensatedSum::of(heap, [xs], move |[x]| x * scale)?.divided_by(count) / scale)
        }
    }
}

/// `finish` gets the variance of the sample times some scale, and that scale.
pub(super) fn spread(
    vm: &mut Vm,
    xs: Numbers,
    ddof: Option<i64>,
    how: Reduction,
    finish: fn(f64, f64) -> f64,
) -> Result<Value> {
    let (lanes, ddof) = (how.lanes(vm, xs)?, size(how.user, ddof.unwrap_or(1))?);
    let kind = lanes.data.numeric_kind(&vm.heap, how.user)?;
    lanes.require_items(ddof.saturating_add(1))?;
    let of_lane = |finish: fn(f64, f64) -> f64| {
        move |heap: &Heap, xs: &[f64]| {
            if xs.len() <= ddof {
                return Ok(f64::NAN);
            }
            let sample = Centred::new(heap, xs)?;
            Ok(finish(sample.squares / (xs.len() - ddof) as f64, sample.scale))
        }
    };
    let is_real = kind != ItemKind::Complex && !how.skips_nan;
    if is_real
        && are_folded_together(&lanes)
        && lanes.data.is_exact_in_floats(&vm.heap)
        && let Some(spreads) = plain_spreads(vm, &lanes, ddof, finish)?
    {
        return Ok(spreads);
    }
    match kind {
        ItemKind::Complex => {
            let variance = of_lane(|it, scale| it / scale / scale);
            let parts =
                of_parts(vm, &lanes, &|vm, part| part.map_floats(vm, how.skips_nan, variance))?;
            let parts = Operands::new(vm, how.user, parts)?;
            let total = operators::within(vm, BinaryOp::Add, &parts)?;
            Operands::new(vm, how.user, [total])?.call(vm, |[variance]| finish(variance, 1.0))
        }
        // Ints above 2^53 may differ only in bits that a float lacks, so subtract before converting.
        ItemKind::Int => {
            let mut offsets = with_capacity(&mut vm.heap, lanes.len.min(lanes.data.shape.count()))?;
            let are_small = lanes.data.is_exact_in_floats(&vm.heap);
            lanes.map(vm, |heap, ints: &[i64]| {
                let first = ints[0];
                offsets.clear();
                heap.in_strides(ints.len(), |part| match are_small {
                    true => vectorised(
                        #[inline(always)]
                        || offsets.extend(ints[part].iter().map(|int| (int - first) as f64)),
                    ),
                    false => offsets.extend(
                        ints[part].iter().map(|&int| (i128::from(int) - i128::from(first)) as f64),
                    ),
                })?;
                of_lane(finish)(heap, &offsets)
            })
        }
        _ => lanes.map_floats(vm, how.skips_nan, of_lane(finish)),
    }
}

/// A sum of squares in this range has lost nothing to overflow or underflow, and nor does the product of two.
const SAFE: Range<f64> = 1e-140..1e140;

/// Of all the lanes at once, with no scale. `None` if some lane needs one.
fn plain_spreads(
    vm: &mut Vm,
    lanes: &Lanes,
    ddof: usize,
    finish: fn(f64, f64) -> f64,
) -> Result<Option<Value>> {
    let means = real_mean(vm, lanes, false)?;
    let deviations = lanes.beside(vm, means)?.map(vm, |[x, mean]: [f64; 2]| x - mean)?;
    let (deviations, count) = (lanes.with_data(vm, deviations)?, lanes.len as f64);
    let drifts = deviations.fold(vm, Order::Fixed, 0.0, |total, x: f64| total + x, Ok)?;
    let add = |sum: CompensatedSum, x: f64| sum.add(x * x);
    let squares =
        deviations.fold(vm, Order::Fixed, CompensatedSum::default(), add, |sum| Ok(sum.get()))?;
    Operands::new(vm, lanes.user, [means, drifts, squares])?.try_call(vm, &|[
        mean,
        drift,
        squares,
    ]: [f64; 3]| {
        let squares = squares - drift * drift / count;
        // Beside a mean of this size, no deviation is small enough to underflow.
        let is_constant = squares == 0.0 && SAFE.contains(&(mean * mean));
        (SAFE.contains(&squares) || is_constant)
            .then(|| finish(squares / (count - ddof as f64), 1.0))
    })
}

/// A sample as deviations from its mean, times a power of two that keeps their squares in range.
struct Centred<'s> {
    sample: &'s [f64],
    scale: f64,
    centre: f64,
    /// The deviations would add up to zero if the mean were exact. What they do add up to corrects for it.
    drift: f64,
    squares: f64,
}

impl<'s> Centred<'s> {
    fn new(heap: &Heap, sample: &'s [f64]) -> Result<Centred<'s>> {
        match Centred::scaled(heap, sample, 1.0)? {
            plain if SAFE.contains(&plain.squares) => Ok(plain),
            _ => Centred::scaled(heap, sample, unit_scale(largest(heap, sample)?)),
        }
    }

    fn scaled(heap: &Heap, sample: &'s [f64], scale: f64) -> Result<Centred<'s>> {
        let (sum, count) =
            (CompensatedSum::of(heap, [sample], move |[x]| x * scale)?, sample.len() as f64);
        let centre = sum.divided_by(count);
        let drift = sum.less(centre, count);
        let square = move |[x]: [f64; 1]| (x * scale - centre) * (x * scale - centre);
        let squares = CompensatedSum::of(heap, [sample], square)?.get() - drift * drift / count;
        Ok(Centred {
            sample,
            scale,
            centre,
            drift,
            squares: if squares < 0.0 { 0.0 } else { squares },
        })
    }

    /// The sum of the products of its deviations and those of `other`.
    fn products(&self, heap: &Heap, other: &Centred) -> Result<f64> {
        let [(a, b), (c, d)] = [self, other].map(|it| (it.scale, it.centre));
        let product = move |[x, y]: [f64; 2]| (x * a - b) * (y * c - d);
        let total = CompensatedSum::of(heap, [self.sample, other.sample], product)?.get();
        Ok(total - self.drift * other.drift / self.sample.len() as f64)
    }
}

fn pair(vm: &mut Vm, user: &str, xs: Numbers, ys: Numbers) -> Result<[Floats; 2]> {
    let (xs, ys) = (xs.floats(vm, user)?, ys.floats(vm, user)?);
    if xs.shape != ys.shape || xs.shape.axes() > 1 {
        return Err(xs
            .shape
            .mismatch(&ys.shape, user)
            .with_help("it takes two equally long arrays, and gives one number"));
    }
    Shape::require_items(user, xs.shape.count(), 2).map(|()| [xs, ys])
}

pub(super) fn covariance(vm: &mut Vm, xs: Numbers, ys: Numbers) -> Result<f64> {
    let ([xs, ys], heap) = (pair(vm, "cov", xs, ys)?, &vm.heap);
    let (xs, ys) = (Centred::new(heap, xs.items(heap))?, Centred::new(heap, ys.items(heap))?);
    // The two scales may be too far apart to divide by one after the other.
    let exponent = -libm::ilogb(xs.scale) - libm::ilogb(ys.scale);
    Ok(libm::scalbn(xs.products(heap, &ys)? / (xs.sample.len() - 1) as f64, exponent))
}

pub(super) fn correlation(vm: &mut Vm, xs: Numbers, ys: Numbers) -> Result<f64> {
    let ([xs, ys], heap) = (pair(vm, "corr", xs, ys)?, &vm.heap);
    let (xs, ys) = (Centred::new(heap, xs.items(heap))?, Centred::new(heap, ys.items(heap))?);
    Ok((xs.products(heap, &ys)? / (xs.squares * ys.squares).sqrt()).clamp(-1.0, 1.0))
}
