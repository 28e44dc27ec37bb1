//! Fractions in lowest terms, whose arithmetic can be stopped.
//!
//! `dashu` has such a type, but every way of making one takes a greatest common divisor in a single step.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};
use dashu_ratio::{RBig, Relaxed};
use sinter_runtime::Result;

use super::natural::Calculator;

/// Every number has one form, so equal numbers have equal parts. Zero is positive.
#[derive(Clone, PartialEq, Debug)]
pub(crate) struct Fraction {
    sign: Sign,
    above: UBig,
    below: UBig,
}

impl From<RBig> for Fraction {
    fn from(number: RBig) -> Fraction {
        let (numerator, denominator) = number.into_parts();
        Fraction::reduced(numerator, denominator)
    }
}

impl Fraction {
    #[inline]
    pub(crate) fn whole(number: impl Into<IBig>) -> Fraction {
        Fraction::reduced(number.into(), UBig::ONE)
    }

    /// `None` for NaN and the infinities.
    pub(crate) fn from_float(float: f64) -> Option<Fraction> {
        RBig::try_from(float).ok().map(Fraction::from)
    }

    /// From parts that have no common factor.
    #[inline]
    fn reduced(numerator: IBig, below: UBig) -> Fraction {
        let (sign, above) = numerator.into_parts();
        Fraction { sign, above, below }
    }

    pub(crate) fn is_int(&self) -> bool {
        self.below.is_one()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.above.is_zero()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.sign == Sign::Negative
    }

    /// Whether its numerator is.
    pub(crate) fn is_odd(&self) -> bool {
        self.above.bit(0)
    }

    /// The length of its numerator and denominator together.
    pub(crate) fn bits(&self) -> usize {
        self.above.bit_len() + self.below.bit_len()
    }

    /// Its value, if that is whole and a `T` can hold it.
    #[inline]
    pub(crate) fn to_int<T: TryFrom<i128>>(&self) -> Option<T> {
        let size = u128::try_from(&self.above).ok().filter(|_| self.is_int())?;
        let int = match self.sign {
            Sign::Positive => i128::try_from(size).ok()?,
            Sign::Negative => 0i128.checked_sub_unsigned(size)?,
        };
        int.try_into().ok()
    }

    /// Its value rounded towards zero, if that fits in an int.
    pub(crate) fn truncated(&self) -> Option<i64> {
        let may_fit = self.above.bit_len() <= self.below.bit_len() + 64;
        may_fit.then(|| self.sign * IBig::from(&self.above / &self.below))?.try_into().ok()
    }

    /// The nearest float.
    pub(crate) fn to_float(&self) -> f64 {
        /// No float is further from 1 than this power of two.
        const RANGE: usize = 1100;

        let size = match (self.above.bit_len(), self.below.bit_len()) {
            (above, below) if above > below + RANGE => f64::INFINITY,
            (above, below) if below > above + RANGE => 0.0,
            _ => {
                Relaxed::from_parts(self.above.clone().into(), self.below.clone()).to_f64().value()
            }
        };
        if self.is_negative() { -size } else { size }
    }
}

/// This cannot be stopped. For a number of any size there is [`Calculator::write_fraction`].
impl fmt::Display for Fraction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", if self.is_negative() { "-" } else { "" }, self.above)?;
        if self.is_int() { Ok(()) } else { write!(out, "/{}", self.below) }
    }
}

/// The formulas are Knuth's, which keep the arguments of each greatest common divisor small. No divisor
/// may be zero.
impl Calculator<'_> {
    pub(crate) fn add(self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        self.add_with_sign(a, b, b.sign)
    }

    pub(crate) fn subtract(self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        self.add_with_sign(a, b, -b.sign)
    }

    /// Adds `b` as if it had that `sign`.
    fn add_with_sign(self, a: &Fraction, b: &Fraction, sign: Sign) -> Result<Fraction> {
        if a.is_int() && b.is_int() {
            return Ok(Fraction::whole(match (a.sign == sign, a.above >= b.above) {
                (true, _) => IBig::from_parts(sign, &a.above + &b.above),
                (false, true) => IBig::from_parts(a.sign, &a.above - &b.above),
                (false, false) => IBig::from_parts(sign, &b.above - &a.above),
            }));
        }
        let shared = self.gcd(&a.below, &b.below)?;
        let (a_only, b_only) = (self.without(&a.below, &shared)?, self.without(&b.below, &shared)?);
        let sum = IBig::from_parts(a.sign, self.product(&a.above, &b_only)?)
            + IBig::from_parts(sign, self.product(&b.above, &a_only)?);
        let (sign, above) = sum.into_parts();
        let common = self.gcd(&above, &shared)?;
        let below = self.product(&a_only, &*self.without(&b.below, &common)?)?;
        let above = if common.is_one() { above } else { self.divide(&above, &common)?.0 };
        Ok(Fraction { sign, above, below })
    }

    pub(crate) fn multiply(self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        self.scale(a, b.sign, &b.above, &b.below)
    }

    pub(crate) fn ratio(self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        self.scale(a, b.sign, &b.below, &b.above)
    }

    /// `a` times the fraction that has these parts.
    fn scale(self, a: &Fraction, sign: Sign, above: &UBig, below: &UBig) -> Result<Fraction> {
        let (first, second) = (self.gcd(&a.above, below)?, self.gcd(above, &a.below)?);
        let above =
            self.product(&*self.without(&a.above, &first)?, &*self.without(above, &second)?)?;
        let below =
            self.product(&*self.without(&a.below, &second)?, &*self.without(below, &first)?)?;
        Ok(Fraction::reduced(IBig::from_parts(a.sign * sign, above), below))
    }

    /// `number` divided by one of its factors.
    #[inline]
    fn without<'n>(self, number: &'n UBig, factor: &UBig) -> Result<Cow<'n, UBig>> {
        if factor.is_one() {
            return Ok(Cow::Borrowed(number));
        }
        Ok(Cow::Owned(self.divide(number, factor)?.0))
    }

    /// `a / b`, rounded down.
    pub(crate) fn floor_ratio(self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        let (above, below) = (self.product(&a.above, &b.below)?, self.product(&a.below, &b.above)?);
        let (quotient, remainder) = self.divide(&above, &below)?;
        let is_rounded_away = a.sign != b.sign && !remainder.is_zero();
        let size = quotient + u8::from(is_rounded_away);
        Ok(Fraction::whole(IBig::from_parts(a.sign * b.sign, size)))
    }

    /// What is left by [`floor_ratio`](Self::floor_ratio), which has the sign of `b`.
    pub(crate) fn modulo(self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        self.subtract(a, &self.multiply(b, &self.floor_ratio(a, b)?)?)
    }

    pub(crate) fn raise(self, base: &Fraction, exponent: isize) -> Result<Fraction> {
        let times = exponent.unsigned_abs();
        let (above, below) = (self.power(&base.above, times)?, self.power(&base.below, times)?);
        let (above, below) = if exponent < 0 { (below, above) } else { (above, below) };
        let sign = if times.is_multiple_of(2) { Sign::Positive } else { base.sign };
        Ok(Fraction { sign, above, below })
    }

    pub(crate) fn order(self, a: &Fraction, b: &Fraction) -> Result<Ordering> {
        self.heap.check_stop()?;
        // Each of the two cross products has this many bits, or one fewer.
        let left = a.above.bit_len() + b.below.bit_len();
        let right = b.above.bit_len() + a.below.bit_len();
        let of_sizes = if a.sign != b.sign {
            Ordering::Greater
        } else if a.below == b.below || a.is_zero() || b.is_zero() {
            a.above.cmp(&b.above)
        } else if left.abs_diff(right) > 1 {
            left.cmp(&right)
        } else {
            self.product(&a.above, &b.below)?.cmp(&self.product(&b.above, &a.below)?)
        };
        Ok(if a.is_negative() { of_sizes.reverse() } else { of_sizes })
    }

    /// Appends `number` as [`fmt::Display`] would.
    pub(super) fn write_fraction(self, out: &mut String, number: &Fraction) -> Result<()> {
        out.extend(number.is_negative().then_some('-'));
        self.write(out, &number.above)?;
        if number.is_int() {
            return Ok(());
        }
        out.push('/');
        self.write(out, &number.below)
    }
}
