//! Arithmetic on whole numbers so large that a stop must not wait for it.
//!
//! One operation of `dashu` cannot be interrupted, and may take minutes. So it is given only operands that
//! it finishes within some tens of milliseconds, and larger ones are divided into such pieces here.

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use sinter_runtime::{Heap, Result};

/// Does the operations that can take more than one pass over their operands. Each fails if the script must stop.
#[derive(Clone, Copy)]
pub(crate) struct Calculator<'h> {
    pub(super) heap: &'h Heap,
    /// The bits of the largest dividend that `dashu` is given. Its other operands are bounded in proportion.
    pub(super) piece: usize,
}

/// A factor, divisor or quotient of at most this many bits takes one pass over the other operand.
const SHORT: usize = 128;

/// The low `bits` of `number`, and the rest.
pub(super) fn split(number: &UBig, bits: usize) -> (UBig, UBig) {
    let words = number.as_words();
    let count = bits.div_ceil(dashu_int::Word::BITS as usize).min(words.len());
    let mut low = UBig::from_words(&words[..count]);
    low.clear_high_bits(bits);
    (low, number >> bits)
}

impl<'h> Calculator<'h> {
    pub(crate) fn new(heap: &'h Heap) -> Self {
        Calculator { heap, piece: 1 << 21 }
    }

    #[inline]
    pub(super) fn product(self, a: &UBig, b: &UBig) -> Result<UBig> {
        self.heap.check_stop()?;
        let (long, short) = if a.bit_len() < b.bit_len() { (b, a) } else { (a, b) };
        if short.bit_len() <= SHORT || long.bit_len() + short.bit_len() <= 8 * self.piece {
            return Ok(a * b);
        }
        self.product_of_halves(long, short)
    }

    /// Karatsuba's method.
    fn product_of_halves(self, long: &UBig, short: &UBig) -> Result<UBig> {
        let half = long.bit_len() / 2;
        let (a0, a1) = split(long, half);
        if short.bit_len() <= half {
            return Ok(self.product(&a0, short)? + (self.product(&a1, short)? << half));
        }
        let (b0, b1) = split(short, half);
        let (low, high) = (self.product(&a0, &b0)?, self.product(&a1, &b1)?);
        let middle = self.product(&(a0 + a1), &(b0 + b1))? - &low - &high;
        let upper = (high << half) + middle;
        self.heap.check_stop()?;
        Ok((upper << half) + low)
    }

    #[inline]
    pub(super) fn signed_product(self, a: &IBig, b: &UBig) -> Result<IBig> {
        if a.bit_len() + b.bit_len() <= self.piece {
            return self.heap.check_stop().map(|()| a * b);
        }
        Ok(IBig::from_parts(a.sign(), self.product(&a.unsigned_abs(), b)?))
    }

    /// The quotient and the remainder. A long quotient is found a half at a time, and a short one from the
    /// leading bits of the operands, as in Burnikel and Ziegler's method.
    pub(super) fn divide(self, a: &UBig, b: &UBig) -> Result<(UBig, UBig)> {
        self.heap.check_stop()?;
        let quotient_bits = a.bit_len().saturating_sub(b.bit_len());
        if a.bit_len() <= self.piece || quotient_bits.min(b.bit_len()) <= SHORT {
            return Ok(a.div_rem(b));
        } else if b.bit_len() <= quotient_bits + SHORT {
            let half = quotient_bits / 2;
            let (low, high) = split(a, half);
            let (upper, carried) = self.divide(&high, b)?;
            drop(high);
            let (lower, remainder) = self.divide(&((carried << half) + low), b)?;
            return Ok(((upper << half) + lower, remainder));
        }
        // Rounding the divisor up makes the estimate too small, and then by one at most.
        let dropped = b.bit_len() - quotient_bits - SHORT / 2;
        let (estimate, _) = self.divide(&(a >> dropped), &((b >> dropped) + UBig::ONE))?;
        let (correction, remainder) = (a - self.product(&estimate, b)?).div_rem(b);
        Ok((estimate + correction, remainder))
    }

    pub(super) fn power(self, base: &UBig, exponent: usize) -> Result<UBig> {
        if base.is_one() || base.bit_len().saturating_mul(exponent) <= self.piece {
            return Ok(base.pow(exponent));
        }
        // The factors of two need only a shift.
        let twos = base.trailing_zeros().unwrap_or(0);
        let (odd, mut power) = (base >> twos, UBig::ONE);
        for place in (0..exponent.bit_len()).rev() {
            power = self.product(&power, &power)?;
            if exponent.bit(place) {
                power = self.product(&power, &odd)?;
            }
        }
        Ok(power << (twos * exponent))
    }

    /// The most decimal digits that are converted in one step.
    fn digits_at_once(self) -> usize {
        self.piece / 32
    }

    /// The powers of ten at which a number of that many `digits` is halved again and again, smallest first.
    fn tens(self, digits: usize) -> Result<Vec<UBig>> {
        let mut tens: Vec<UBig> = Vec::new();
        while self.digits_at_once() << tens.len() < digits {
            tens.push(match tens.last() {
                Some(last) => self.product(last, last)?,
                None => self.power(&UBig::from(10u8), self.digits_at_once())?,
            });
        }
        Ok(tens)
    }

    /// Appends `number` in decimal.
    pub(super) fn write(self, out: &mut String, number: &UBig) -> Result<()> {
        self.write_part(out, number, &self.tens(most_digits(number.bit_len()))?, 0)
    }

    /// Puts zeros before `number` to make it `width` digits long.
    fn write_part(
        self,
        out: &mut String,
        number: &UBig,
        tens: &[UBig],
        width: usize,
    ) -> Result<()> {
        let Some((ten, smaller)) = tens.split_last() else {
            let digits = number.to_string();
            out.extend(["0".repeat(width.saturating_sub(digits.len())), digits]);
            return self.heap.check_stop();
        };
        let low_width = self.digits_at_once() << smaller.len();
        let (high, low) = self.divide(number, ten)?;
        if high.is_zero() && width == 0 {
            return self.write_part(out, &low, smaller, 0);
        }
        self.write_part(out, &high, smaller, width.saturating_sub(low_width))?;
        self.write_part(out, &low, smaller, low_width)
    }

    /// The number that `digits` spell. They must all be decimal digits.
    pub(crate) fn read(self, digits: &str) -> Result<UBig> {
        self.read_part(digits, &self.tens(digits.len())?)
    }

    fn read_part(self, digits: &str, tens: &[UBig]) -> Result<UBig> {
        let Some((ten, smaller)) = tens.split_last() else {
            return self.heap.check_stop().map(|()| digits.parse().unwrap_or_default());
        };
        let low_width = self.digits_at_once() << smaller.len();
        let (high, low) = digits.split_at(digits.len().saturating_sub(low_width));
        Ok(self.product(&self.read_part(high, smaller)?, ten)? + self.read_part(low, smaller)?)
    }
}

/// A close upper bound on the decimal digits of a number of that many bits.
pub(super) fn most_digits(bits: usize) -> usize {
    (bits as f64 * std::f64::consts::LOG10_2) as usize + 1
}
