//! The digits that a format gives an exact number. All of them are right: none passes through a float.

use sinter_runtime::ops::Rounding;
use sinter_runtime::{Result, Vm};

use crate::builtin::format::Spec;
use crate::builtin::limits::reserve_text;
use crate::builtin::print::write_value;
use crate::builtin::rational::{self, Calculator, Fraction};
use crate::library::arithmetic::exact::round;

/// The text of `number` with no sign, commas or padding. `None` if the spec is for ints, and it will not do.
pub(super) fn magnitude(vm: &mut Vm, number: &Fraction, spec: Spec) -> Result<Option<String>> {
    let precision = spec.precision().unwrap_or(6);
    Ok(Some(match spec.style() {
        Some('x' | 'b') => return Ok(None),
        Some('d') if !number.is_int() => return Ok(None),
        Some('d') | None if spec.precision().is_none() => unsigned(vm, number)?,
        Some('f') => fixed(vm, number, precision, 0)?,
        Some('%') => fixed(vm, number, precision, 2)? + "%",
        Some('e') => {
            let (digits, exponent) = leading(vm, number, precision + 1)?;
            format!("{}e{exponent:+03}", with_point(digits, precision))
        }
        style => {
            let (count, keeps_point) = (precision.max(1), style.is_none());
            let (digits, exponent) = leading(vm, number, count)?;
            let is_plain = (-4..count as isize - isize::from(keeps_point)).contains(&exponent);
            let decimals = count as isize - 1 - if is_plain { exponent } else { 0 };
            let text = with_point(digits, decimals as usize);
            let text =
                if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
            match is_plain {
                true if keeps_point && !text.contains('.') => format!("{text}.0"),
                true => text.to_owned(),
                false => format!("{text}e{exponent:+03}"),
            }
        }
    }))
}

fn unsigned(vm: &mut Vm, number: &Fraction) -> Result<String> {
    let mut text = String::new();
    rational::write(&mut vm.heap, &mut text, number)?;
    text.drain(..usize::from(number.is_negative()));
    Ok(text)
}

/// The digits of the whole number that is nearest to `number` × 10^`power`.
fn scaled(vm: &mut Vm, number: &Fraction, power: isize) -> Result<String> {
    rational::require_room(&vm.heap, number.bits() + 4 * power.unsigned_abs(), 4)?;
    let calculator = Calculator::new(&vm.heap);
    let product = calculator.multiply(number, &calculator.raise(&Fraction::whole(10), power)?)?;
    let (whole, mut text) = (round(vm, &product, Rounding::Nearest)?, String::new());
    write_value(vm, &mut text, whole)?;
    text.drain(..usize::from(text.starts_with('-')));
    Ok(text)
}

fn fixed(vm: &mut Vm, number: &Fraction, decimals: usize, power: usize) -> Result<String> {
    let mut digits = scaled(vm, number, (decimals + power) as isize)?;
    reserve_text(&mut vm.heap, &mut digits, decimals + "0.%".len())?;
    Ok(with_point(digits, decimals))
}

/// The first `count` digits, rounded, and the power of ten of the first.
fn leading(vm: &mut Vm, number: &Fraction, count: usize) -> Result<(String, isize)> {
    if number.is_zero() {
        return Ok(("0".repeat(count), 0));
    }
    // From the lengths of the two parts, it is right or one too low.
    let text = unsigned(vm, number)?;
    let (above, below) = text.split_once('/').unwrap_or((&text, "1"));
    let mut exponent = above.len() as isize - below.len() as isize - 1;
    loop {
        let digits = scaled(vm, number, count as isize - 1 - exponent)?;
        if digits.len() == count {
            return Ok((digits, exponent));
        }
        exponent += 1;
    }
}

/// Puts a point before the last `decimals` digits, and the zeros that this takes.
fn with_point(mut digits: String, decimals: usize) -> String {
    digits.insert_str(0, &"0".repeat((decimals + 1).saturating_sub(digits.len())));
    if decimals > 0 {
        digits.insert(digits.len() - decimals, '.');
    }
    digits
}
