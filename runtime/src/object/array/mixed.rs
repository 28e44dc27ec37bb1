//! Eight bytes that hold a float or a small int: the items of a [`Mixed`](super::ArrayKind::Mixed) array.
//!
//! A float is itself. An int is the payload of a signalling NaN, which arithmetic never produces. So a
//! float that comes from outside, as bits, must pass through [`Value::outside_float`].

use crate::Value;

pub(crate) const INT_BITS: u32 = 48;
/// What an int has above its `INT_BITS`.
pub(crate) const INT_MARK: u64 = 0xfff5;
pub(crate) const INT_MASK: u64 = (1 << INT_BITS) - 1;
/// The bit that gives an int's sign.
pub(crate) const INT_SIGN: u64 = 1 << (INT_BITS - 1);
/// Under this exponent, and with the sign flipped, an int's bits are a float that is greater by this.
pub(crate) const EXCESS: f64 = ((1 << 52) + INT_SIGN) as f64;
/// What takes an int's item to that float.
pub(crate) const TO_GREATER: u64 = INT_MARK << INT_BITS ^ EXCESS.to_bits();

/// An item of a mixed array. Neither method has a branch, so a loop over items can be vectorised.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct MixedItem(u64);

impl MixedItem {
    #[inline]
    pub fn is_int(self) -> bool {
        holds_int(self.0)
    }

    /// Exact, for an int too.
    #[inline]
    pub fn to_float(self) -> f64 {
        let converted = f64::from_bits(self.0 ^ TO_GREATER) - EXCESS;
        if self.is_int() { converted } else { f64::from_bits(self.0) }
    }
}

#[inline]
pub(crate) fn holds_int(item: u64) -> bool {
    // In 32 bits, which every x86-64 can compare in a vector.
    (item >> INT_BITS) as u32 == INT_MARK as u32
}

#[inline]
fn sign_extend(bits: u64) -> i64 {
    (bits << (64 - INT_BITS)) as i64 >> (64 - INT_BITS)
}

#[inline]
pub(crate) fn encode(value: Value) -> Option<u64> {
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
    if flip_marks(ints) < INT_SIGN {
        return true;
    }
    flip_marks(ints);
    let shifted = ints.iter().fold(0, |all, &int| all | (int as u64).wrapping_add(INT_SIGN));
    let fit = shifted <= INT_MASK;
    if fit {
        ints.iter_mut()
            .for_each(|int| *int = (INT_MARK << INT_BITS | *int as u64 & INT_MASK) as i64);
    }
    fit
}
