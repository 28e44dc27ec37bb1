//! Exact arithmetic, for whatever the runtime's ints cannot do.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Error, Result, Value, Vm};

use super::ast::Op;
use super::fault::Fault;
use crate::builtin::messages::kind;
use crate::builtin::print::brief;
use crate::builtin::rational::{self, Calculator, Fraction, Rational};

/// The most bits that a result may need. Rust aborts when an allocation fails, so there must be a limit.
const MOST_BITS: usize = 1 << 28;
/// A long product or quotient holds about this many times its operands' size in partial results.
const COPIES: usize = 3;

pub(super) fn operands(op: Op, a: Value, b: Value) -> Result<[Rational; 2]> {
    let number = |value| {
        Rational::of(value).ok_or_else(|| {
            Fault::TypeError.error(format!("`{}` takes numbers, not {}", op.symbol(), kind(value)))
        })
    };
    Ok([number(a)?, number(b)?])
}

pub(super) fn binary(vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
    use BinaryOp::*;
    let [a, b] = operands(Op::Arithmetic(op), left, right)?;
    let (a, b) = (&*a, &*b);
    let written = || format!("{} {} {}", brief(left), Op::Arithmetic(op).symbol(), brief(right));
    let divides_by_zero = match op {
        ExactDiv | FloorDiv | Mod => b.is_zero(),
        Pow => a.is_zero() && b.is_negative(),
        _ => false,
    };
    if divides_by_zero {
        return Err(Fault::ZeroError.error(format!("{} divides by zero", written())));
    } else if op != Pow {
        let is_one_pass = matches!(op, Add | Sub) && a.is_int() && b.is_int();
        make_room(vm, a.bits() + b.bits(), if is_one_pass { 1 } else { COPIES })?;
    }
    let calculator = Calculator::new(&vm.heap);
    let result = match op {
        Add => calculator.add(a, b)?,
        Sub => calculator.subtract(a, b)?,
        Mul => calculator.multiply(a, b)?,
        ExactDiv => calculator.ratio(a, b)?,
        FloorDiv => calculator.floor_ratio(a, b)?,
        Mod => calculator.modulo(a, b)?,
        Pow if b.is_int() => whole_power(vm, a, b)?,
        // Roots are seldom rational, so Railway takes them in floating point.
        Pow => Fraction::from_float(a.to_float().powf(b.to_float())).ok_or_else(|| {
            Fault::ValueError.error(format!("{} has no finite, real value", written()))
        })?,
        _ => unreachable!("Railway has no other operators"),
    };
    rational::to_value(&mut vm.heap, result)
}

fn whole_power(vm: &Vm, base: &Fraction, exponent: &Fraction) -> Result<Fraction> {
    let calculator = Calculator::new(&vm.heap);
    // Only 0, 1 and -1 survive every power, and only its parity matters to them.
    if base.is_int() && base.bits() <= 2 && !exponent.is_zero() {
        return calculator.raise(base, if exponent.is_odd() { 1 } else { 2 });
    }
    let exponent: isize = exponent.to_int().ok_or_else(too_large)?;
    // A whole number's denominator, and the leading bit of a power of two, do not grow.
    let bits = base.bits().saturating_sub(2).saturating_mul(exponent.unsigned_abs());
    make_room(vm, bits, if base.to_int() == Some(2) { 1 } else { COPIES })?;
    calculator.raise(base, exponent)
}

/// Refuses a result of about this size before any work is done on it.
fn make_room(vm: &Vm, bits: usize, copies: usize) -> Result<()> {
    const NEGLIGIBLE: usize = 1 << 16;
    if bits > NEGLIGIBLE {
        vm.poll()?;
        vm.heap.check_room(bits / 8)?;
    }
    if bits > MOST_BITS {
        return Err(too_large());
    }
    rational::require_room(&vm.heap, bits, copies)
}

fn too_large() -> Error {
    Fault::ValueError.error(format!("the result would have more than {MOST_BITS} bits"))
}
