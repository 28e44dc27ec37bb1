//! The greatest common divisor of numbers so large that a stop must not wait for it.
//!
//! This is the "half gcd" of Knuth and Schönhage. The first steps of Euclid's algorithm depend only on the
//! leading bits of a pair, so they are worked out on those, gathered in a matrix, and applied to the whole
//! pair at once. The last of those steps may be wrong for the whole pair. That costs time and nothing else,
//! because every matrix here has a determinant of 1 or -1, and so leaves the divisor as it is.

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use sinter_runtime::Result;

use super::natural::Calculator;

/// One number of the pair, and the multiples of the two original numbers that add up to it.
struct Row {
    value: UBig,
    factors: [IBig; 2],
}

/// A pair that is still the original one.
fn untouched(a: UBig, b: UBig) -> [Row; 2] {
    let row = |value, factors| Row { value, factors };
    [row(a, [IBig::ONE, IBig::ZERO]), row(b, [IBig::ZERO, IBig::ONE])]
}

impl Calculator<'_> {
    /// At least one of the two must not be zero.
    #[inline]
    pub(super) fn gcd(self, a: &UBig, b: &UBig) -> Result<UBig> {
        if a.is_one() || b.is_one() {
            Ok(UBig::ONE)
        } else if a.bit_len().max(b.bit_len()) <= self.longest_for_dashu() {
            self.heap.check_stop().map(|()| a.gcd(b))
        } else {
            self.long_gcd(a.max(b).clone(), a.min(b).clone())
        }
    }

    /// Its method takes quadratic time.
    fn longest_for_dashu(self) -> usize {
        self.piece / 8
    }

    fn long_gcd(self, mut larger: UBig, mut smaller: UBig) -> Result<UBig> {
        while !smaller.is_zero() {
            let (_, remainder) = self.divide(&larger, &smaller)?;
            if smaller.bit_len() <= self.longest_for_dashu() {
                return Ok(smaller.gcd(remainder));
            }
            [larger, smaller] = self.halve(smaller, remainder)?.map(|row| row.value);
        }
        Ok(larger)
    }

    /// Goes on with Euclid's algorithm until the smaller number has about half the bits that `larger` has now.
    fn halve(self, larger: UBig, smaller: UBig) -> Result<[Row; 2]> {
        /// Fewer bits than this are not worth a round.
        const SLACK: usize = 8;

        if let (Ok(larger), Ok(smaller)) = (u128::try_from(&larger), u128::try_from(&smaller)) {
            return Ok(halve_short(larger, smaller));
        }
        let size = larger.bit_len();
        let mut rows = untouched(larger, smaller);
        while rows[1].value.bit_len() > size / 2 + SLACK {
            let bits = (rows[0].value.bit_len() - size / 2).min(size / 4);
            rows = match self.shorten(&rows, bits)? {
                Some(shorter) => shorter,
                None => self.euclid_step(rows)?,
            };
        }
        Ok(rows)
    }

    /// Takes about that many `bits` off a pair by halving twice as many of its leading ones, if that helps.
    fn shorten(self, rows: &[Row; 2], bits: usize) -> Result<Option<[Row; 2]>> {
        let dropped = rows[0].value.bit_len() - 2 * bits;
        let [first, second] = self.halve(&rows[0].value >> dropped, &rows[1].value >> dropped)?;
        let mut shorter =
            [self.combine(rows, &first.factors)?, self.combine(rows, &second.factors)?];
        if shorter[0].value < shorter[1].value {
            shorter.swap(0, 1);
        }
        Ok((shorter[0].value < rows[0].value).then_some(shorter))
    }

    /// The sum of those multiples of the two rows, negated if it would be negative.
    fn combine(self, [a, b]: &[Row; 2], [x, y]: &[IBig; 2]) -> Result<Row> {
        let times = |a: &IBig, b: &IBig| -> Result<IBig> {
            Ok(self.signed_product(a, &b.unsigned_abs())? * b.sign())
        };
        let value = self.signed_product(x, &a.value)? + self.signed_product(y, &b.value)?;
        let (sign, value) = value.into_parts();
        let factor = |i: usize| -> Result<IBig> {
            Ok((times(x, &a.factors[i])? + times(y, &b.factors[i])?) * sign)
        };
        Ok(Row { value, factors: [factor(0)?, factor(1)?] })
    }

    fn euclid_step(self, [a, b]: [Row; 2]) -> Result<[Row; 2]> {
        let (quotient, value) = self.divide(&a.value, &b.value)?;
        let factor =
            |i: usize| self.signed_product(&b.factors[i], &quotient).map(|it| &a.factors[i] - it);
        let next = Row { value, factors: [factor(0)?, factor(1)?] };
        Ok([b, next])
    }
}

/// [`Calculator::halve`] in machine words. No factor outgrows the half of the bits that has been removed.
fn halve_short(larger: u128, smaller: u128) -> [Row; 2] {
    let half = larger.bit_len() / 2;
    let (mut a, mut b) = ((larger, [1i128, 0]), (smaller, [0i128, 1]));
    while b.0 >> half > 0 {
        let quotient = a.0 / b.0;
        let factors = [a.1[0] - quotient as i128 * b.1[0], a.1[1] - quotient as i128 * b.1[1]];
        (a, b) = (b, (a.0 - quotient * b.0, factors));
    }
    [a, b].map(|(value, factors)| Row { value: value.into(), factors: factors.map(IBig::from) })
}
