//! The operators on exact numbers, with a result refused before any work is done if it would be too large.

use std::fmt;

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Result, Vm};

use super::{Calculator, Fraction, require_room};

/// The most bits that a result may need. Rust aborts when an allocation fails, so there must be a limit.
const MOST_BITS: usize = 1 << 28;
/// A long product or quotient holds about this many times its operands' size in partial results.
const COPIES: usize = 3;

/// Each language raises these in its own way.
pub(crate) enum Refusal {
    ByZero,
    TooLarge,
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Refusal::ByZero => write!(out, "division by zero"),
            Refusal::TooLarge => write!(out, "the result would have more than {MOST_BITS} bits"),
        }
    }
}

/// An exponent must be whole. The outer error is a limit of the script's.
pub(crate) fn binary(
    vm: &Vm,
    op: BinaryOp,
    a: &Fraction,
    b: &Fraction,
) -> Result<Result<Fraction, Refusal>> {
    use BinaryOp::*;
    if op == Pow {
        return power(vm, a, b);
    } else if matches!(op, Div | ExactDiv | FloorDiv | Mod) && b.is_zero() {
        return Ok(Err(Refusal::ByZero));
    }
    let is_one_pass = matches!(op, Add | Sub) && a.is_int() && b.is_int();
    if !make_room(vm, a.bits() + b.bits(), if is_one_pass { 1 } else { COPIES })? {
        return Ok(Err(Refusal::TooLarge));
    }
    let calculator = Calculator::new(&vm.heap);
    let result = match op {
        Add => calculator.add(a, b),
        Sub => calculator.subtract(a, b),
        Mul => calculator.multiply(a, b),
        Div | ExactDiv => calculator.ratio(a, b),
        FloorDiv => calculator.floor_ratio(a, b),
        Mod => calculator.modulo(a, b),
        _ => unreachable!("exact numbers have no other operators"),
    };
    result.map(Ok)
}

fn power(vm: &Vm, base: &Fraction, exponent: &Fraction) -> Result<Result<Fraction, Refusal>> {
    let calculator = Calculator::new(&vm.heap);
    if base.is_zero() && exponent.is_negative() {
        return Ok(Err(Refusal::ByZero));
    }
    // Only 0, 1 and -1 survive every power, and only its parity matters to them.
    if base.is_int() && base.bits() <= 2 && !exponent.is_zero() {
        return calculator.raise(base, if exponent.is_odd() { 1 } else { 2 }).map(Ok);
    }
    let Some(exponent) = exponent.to_int::<isize>() else { return Ok(Err(Refusal::TooLarge)) };
    // A whole number's denominator, and the leading bit of a power of two, do not grow.
    let bits = base.bits().saturating_sub(2).saturating_mul(exponent.unsigned_abs());
    match make_room(vm, bits, if base.to_int() == Some(2) { 1 } else { COPIES })? {
        true => calculator.raise(base, exponent).map(Ok),
        false => Ok(Err(Refusal::TooLarge)),
    }
}

/// Says whether a result of about this size is allowed at all.
fn make_room(vm: &Vm, bits: usize, copies: usize) -> Result<bool> {
    const NEGLIGIBLE: usize = 1 << 16;
    if bits > NEGLIGIBLE {
        vm.poll()?;
        vm.heap.check_room(bits / 8)?;
    }
    if bits > MOST_BITS { Ok(false) } else { require_room(&vm.heap, bits, copies).map(|()| true) }
}
