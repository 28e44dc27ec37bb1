//! Arithmetic on ints and floats. `None` means that the case is not a common one.

use crate::Value;
use crate::bytecode::{BinaryOp, UnaryOp};

#[inline]
pub fn unary(op: UnaryOp, x: Value) -> Option<Value> {
    match (op, x.as_int()) {
        (UnaryOp::Neg, Some(int)) => int.checked_neg().map(Value::int),
        (UnaryOp::Neg, None) => x.as_float().map(|float| Value::float(-float)),
        (UnaryOp::RoundToF32, _) => x.as_float().map(|float| Value::float((float as f32).into())),
        (UnaryOp::BitNot, Some(int)) => Some(Value::int(!int)),
        (UnaryOp::BitNot, None) => x.as_bool().map(|bool| Value::bool(!bool)),
    }
}

#[inline(always)]
pub fn binary(op: BinaryOp, a: Value, b: Value) -> Option<Value> {
    match (a.as_int(), b.as_int()) {
        (Some(a), Some(b)) if op == BinaryOp::Div || (op == BinaryOp::Pow && b < 0) => {
            float_binary(op, a as f64, b as f64).map(Value::float)
        }
        (Some(a), Some(b)) => int_binary(op, a, b).map(Value::int),
        (None, Some(b)) if op == BinaryOp::Pow => Some(Value::float(pow_by_int(a.as_float()?, b))),
        _ => float_binary(op, a.to_float()?, b.to_float()?).map(Value::float),
    }
}

/// The cases in which two ints give an int.
#[inline(always)]
pub fn int_binary(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    let count = || (0..64).contains(&b).then_some(b as u32);
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::FloorDiv => {
            let quotient = a.checked_div(b)?;
            Some(if (a ^ b) < 0 && a % b != 0 { quotient - 1 } else { quotient })
        }
        BinaryOp::Mod => {
            let remainder = (b != 0).then(|| a.wrapping_rem(b))?;
            Some(if remainder != 0 && (remainder ^ b) < 0 { remainder + b } else { remainder })
        }
        BinaryOp::Pow => match u32::try_from(b) {
            Ok(exponent) => a.checked_pow(exponent),
            // Only 0, 1 and -1 survive so large a power, and only its parity matters to them.
            Err(_) => (b > 0 && (-1..=1).contains(&a)).then(|| a.pow(2 + (b & 1) as u32)),
        },
        BinaryOp::Quot => a.checked_div(b),
        BinaryOp::Rem => (b != 0).then(|| a.wrapping_rem(b)),
        BinaryOp::ExactDiv => a.checked_div(b).filter(|quotient| quotient * b == a),
        BinaryOp::UnsignedQuot => (a as u64).checked_div(b as u64).map(|quotient| quotient as i64),
        BinaryOp::UnsignedRem => (a as u64).checked_rem(b as u64).map(|remainder| remainder as i64),
        BinaryOp::WrappingAdd => Some(a.wrapping_add(b)),
        BinaryOp::WrappingSub => Some(a.wrapping_sub(b)),
        BinaryOp::WrappingMul => Some(a.wrapping_mul(b)),
        BinaryOp::BitAnd => Some(a & b),
        BinaryOp::BitOr => Some(a | b),
        BinaryOp::BitXor => Some(a ^ b),
        BinaryOp::Shl => Some(a << count()?),
        BinaryOp::Shr => Some(a >> count()?),
        BinaryOp::UShr => Some((a as u64 >> count()?) as i64),
        BinaryOp::Div | BinaryOp::MatMul => None,
    }
}

#[inline(always)]
pub fn bool_binary(op: BinaryOp, a: bool, b: bool) -> Option<bool> {
    match op {
        BinaryOp::BitAnd => Some(a & b),
        BinaryOp::BitOr => Some(a | b),
        BinaryOp::BitXor => Some(a ^ b),
        _ => None,
    }
}

#[inline(always)]
pub fn float_binary(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    match op {
        BinaryOp::Add | BinaryOp::WrappingAdd => Some(a + b),
        BinaryOp::Sub | BinaryOp::WrappingSub => Some(a - b),
        BinaryOp::Mul | BinaryOp::WrappingMul => Some(a * b),
        BinaryOp::Div | BinaryOp::Quot => Some(a / b),
        BinaryOp::Rem => Some(truncated_remainder(a, b)),
        BinaryOp::FloorDiv => Some(floor_div(a, b)),
        BinaryOp::Mod => Some(modulo(a, b)),
        BinaryOp::Pow => Some(pow(a, b)),
        _ => None,
    }
}

#[inline(never)]
pub(crate) extern "C" fn pow(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

#[inline]
pub(crate) extern "C" fn pow_by_int(x: f64, exponent: i64) -> f64 {
    match exponent {
        2 => x * x,
        3 => x * x * x,
        4 => (x * x) * (x * x),
        _ => pow(x, exponent as f64),
    }
}

/// C's `fmod`, which is exact but works a bit at a time.
pub(crate) extern "C" fn truncated_remainder(a: f64, b: f64) -> f64 {
    let (x, y) = (a.abs(), b.abs());
    let quotient = x / y;
    if !(1.0..1e15).contains(&quotient) {
        return a % b;
    }
    // Rounding leaves the quotient right or one too large. Either way the result is a multiple of
    // the last place of `y` and no larger than `y`, so it is exact.
    let remainder = (-(quotient as i64 as f64)).mul_add(y, x);
    (if remainder < 0.0 { remainder + y } else { remainder }).copysign(a)
}

pub(crate) extern "C" fn modulo(a: f64, b: f64) -> f64 {
    let remainder = truncated_remainder(a, b);
    if remainder == 0.0 {
        0.0f64.copysign(b)
    } else if (remainder < 0.0) != (b < 0.0) {
        remainder + b
    } else {
        remainder
    }
}

/// The whole number that goes with [`modulo`]. `(a / b).floor()` would be one too large wherever the
/// division rounds up to a whole number, as in `1 // 0.1`.
pub(crate) extern "C" fn floor_div(a: f64, b: f64) -> f64 {
    if !(a / b).is_finite() {
        return a / b;
    }
    let remainder = truncated_remainder(a, b);
    let is_one_over = remainder != 0.0 && (remainder < 0.0) != (b < 0.0);
    let nearly = (a - remainder) / b - f64::from(is_one_over);
    // The nearest whole number, where a tie goes down.
    let floored = nearly.floor() + f64::from(nearly - nearly.floor() > 0.5);
    if floored == 0.0 { 0.0f64.copysign(a / b) } else { floored }
}

/// The int that equals `float`, if there is one.
#[inline]
pub fn exact_int(float: f64) -> Option<i64> {
    // 2^63 converts to `i64::MAX`, which converts back to 2^63.
    let int = float as i64;
    (int as f64 == float && int != i64::MAX).then_some(int)
}

/// The smaller of two numbers: a float if either is. NaN wins, and `-0.0` is less than `0.0`.
#[inline]
pub fn min(a: Value, b: Value) -> Option<Value> {
    extreme(a, b, std::cmp::Ordering::Less)
}

/// The larger of two numbers, as [`min`].
#[inline]
pub fn max(a: Value, b: Value) -> Option<Value> {
    extreme(a, b, std::cmp::Ordering::Greater)
}

#[inline]
fn extreme(a: Value, b: Value, wanted: std::cmp::Ordering) -> Option<Value> {
    if let (Some(x), Some(y)) = (a.as_int(), b.as_int()) {
        return Some(if x.cmp(&y) == wanted { a } else { b });
    }
    let (x, y) = (a.to_float()?, b.to_float()?);
    Some(Value::float(if x.is_nan() || (!y.is_nan() && x.total_cmp(&y) == wanted) { x } else { y }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_remainder_is_fmod() {
        let mut state = 1u64;
        let mut next = || {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            ((state >> 11) as f64 - 4e15) / 2f64.powi((state >> 5) as i32 & 63)
        };
        let near_whole = (1..2000).map(|n| (f64::from(n) * 0.1, 0.1));
        for (a, b) in std::iter::repeat_with(|| (next(), next())).take(100_000).chain(near_whole) {
            assert_eq!(truncated_remainder(a, b).to_bits(), (a % b).to_bits(), "{a} % {b}");
        }
    }

    #[test]
    fn floor_division_agrees_with_the_remainder() {
        assert_eq!(
            (floor_div(1.0, 0.1), floor_div(-7.5, 2.0), floor_div(-1.0, f64::INFINITY)),
            (9.0, -4.0, -1.0)
        );
        assert_eq!(floor_div(-0.0, 3.0).to_bits(), (-0.0f64).to_bits());
        assert_eq!(int_binary(BinaryOp::FloorDiv, i64::MIN, -1), None);
        assert_eq!(int_binary(BinaryOp::Mod, i64::MIN, -1), Some(0));
    }
}
