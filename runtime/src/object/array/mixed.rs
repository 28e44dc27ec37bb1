//! Eight bytes that hold a float or a small int: the items of a [`Mixed`](super::ArrayKind::Mixed) array.
//!
//! A float is itself. An int is the payload of a signalling NaN, which arithmetic never produces. So a
//! float that comes from outside, as bits, must pass through [`Value::outside_float`].

use crate::Value;

pub(crate) const INT_BITS: u32 = 48;
/// What an int has above its `INT_BITS`.
pub(crate) const INT_MARK: u64 = 0xfff5;
pub(crate) const INT_MASK: u64 = (1 << INT_BITS) - 1;

#[inline]
pub(crate) fn holds_int(item: u64) -> bool {
    item >> INT_BITS == INT_MARK
}

#[inline]
fn sign_extend(bits: u64) -> i64 {
    (bits << (64 - INT_BITS)) as i64 >> (64 - INT_BITS)
}

#[inline]
pub(super) fn encode(value: Value) -> Option<u64> {
    match value.as_int() {
        Some(int) => {
            (sign_extend(int as u64) == int).then_some(INT_MARK << INT_BITS | int as u64 & INT_MASK)
        }
        None => value.as_float().map(f64::to_bits),
    }
}

#[inline]
pub(super) fn decode(item: u64) -> Value {
    if holds_int(item) { Value::int(sign_extend(item)) } else { Value::float(f64::from_bits(item)) }
}

/// Encodes the ints in place, if they all fit. No loop has a branch, so all are vectorised.
pub(super) fn encode_all(ints: &mut [i64]) -> bool {
    // One pass does it if none is negative, and otherwise a second undoes that.
    let flip_marks = |ints: &mut [i64]| {
        ints.iter_mut().fold(0, |all, int| {
            all | std::mem::replace(int, *int ^ (INT_MARK << INT_BITS) as i64) as u64
        })
    };
    if flip_marks(ints) < 1 << (INT_BITS - 1) {
        return true;
    }
    flip_marks(ints);
    let shifted =
        ints.iter().fold(0, |all, &int| all | (int as u64).wrapping_add(1 << (INT_BITS - 1)));
    let fit = shifted <= INT_MASK;
    if fit {
        ints.iter_mut()
            .for_each(|int| *int = (INT_MARK << INT_BITS | *int as u64 & INT_MASK) as i64);
    }
    fit
}
