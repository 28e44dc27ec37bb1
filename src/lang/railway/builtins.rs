//! The functions that lowered code calls. A script cannot name them.
//!
//! Arrays nest to any depth, so nothing here recurses on them.

use rustc_hash::FxHashSet;
use sinter_runtime::bytecode::{BinaryOp, Comparison};
use sinter_runtime::ops::{self, Intrinsic};
use sinter_runtime::{Array, Builtin, Error, ForeignData, Gc, Result, Tags, Value, Vm, Writes};

use super::argv;
use super::arithmetic::{self, operands};
use super::ast::Op;
use super::fault::Fault;
use super::hooks::{self, describe};
use crate::builtin::limits::{granted, with_capacity};
use crate::builtin::print::brief;
use crate::builtin::rational::{self, Calculator, Fraction, Rational};
use crate::frontend::native::builtin;

pub(super) const ZERO_STEP: &str = "the step of a range cannot be 0";

pub(super) const NUMBER: Tags = Tags::INT.or(Tags::FOREIGN);

/// An error that is worded beforehand, except for the values that go in place of each `{}`.
pub(super) struct Failure {
    pub(super) fault: Fault,
    pub(super) message: String,
    pub(super) help: Option<String>,
}

impl ForeignData for Failure {
    fn type_name(&self) -> &str {
        "failure"
    }

    fn owned_bytes(&self) -> usize {
        self.message.capacity() + self.help.as_ref().map_or(0, String::capacity)
    }
}

/// The error for a [`Failure`], perhaps under another name than its own.
fn raise(failure: Value, instead: Option<Fault>, parts: impl IntoIterator<Item = String>) -> Error {
    let failure = failure.as_foreign().expect("lowered code passes a failure");
    let Failure { fault, message, help } = failure.get().expect("lowered code passes a failure");
    let message =
        parts.into_iter().fold(message.clone(), |text, part| text.replacen("{}", &part, 1));
    help.iter().fold(instead.unwrap_or(*fault).error(message), Error::with_help)
}

pub(super) static FAIL: Builtin =
    builtin("fail", &["failure", "...values"], Tags::NIL, |_, all| {
        Err(raise(all[0], None, all[1..].iter().copied().map(brief)))
    });

pub(super) static UNLET: Builtin =
    builtin("unlet", &["failure", "held", "expected"], Tags::NIL, |vm, all| {
        let [held, expected] = [all[1], all[2]];
        if ops::equal(vm, held, expected)? {
            return Ok(Value::NIL);
        }
        let fault = (held.is(Tags::ARRAY) != expected.is(Tags::ARRAY)).then_some(Fault::TypeError);
        Err(raise(all[0], fault, [held, expected].map(brief)))
    });

pub(super) static EQUAL: Builtin = builtin("equal", &["a", "b"], Tags::BOOL, |vm, all| {
    ops::equal(vm, all[0], all[1]).map(Value::bool)
});

pub(super) static IDENTICAL: Builtin =
    builtin("identical", &["a", "b"], Tags::BOOL, |_, all| Ok(Value::bool(all[0] == all[1])));

pub(super) static POWER: Builtin = builtin("power", &["base", "exponent"], NUMBER, |vm, all| {
    let ints = all[0].as_int().zip(all[1].as_int());
    match ints.and_then(|(base, exponent)| ops::int_binary(BinaryOp::Pow, base, exponent)) {
        Some(power) => Ok(Value::int(power)),
        None => arithmetic::binary(vm, BinaryOp::Pow, all[0], all[1]),
    }
});

fn array(value: Value, action: &str) -> Result<Gc<Array>> {
    value
        .as_array()
        .ok_or_else(|| Fault::TypeError.error(format!("cannot {action} {}", describe(value))))
}

pub(super) static LENGTH: Builtin = Builtin {
    intrinsic: Some(Intrinsic::Len),
    ..builtin("length", &["array"], Tags::INT, |_, all| {
        Ok(Value::int(array(all[0], "take the length of")?.len() as i64))
    })
};

pub(super) static LAST: Builtin = Builtin {
    intrinsic: Some(Intrinsic::Last),
    ..builtin("last", &["array"], Tags::VISIBLE, |_, all| hooks::item(all[0], Value::int(-1)))
};

pub(super) static PUSH: Builtin = Builtin {
    intrinsic: Some(Intrinsic::Push),
    writes: Writes::Arrays,
    ..builtin("push", &["array", "item"], Tags::NIL, |vm, all| {
        array(all[0], "push onto")?.push(&mut vm.heap, all[1]).map(|()| Value::NIL)
    })
};

pub(super) static POP: Builtin = Builtin {
    intrinsic: Some(Intrinsic::Pop),
    writes: Writes::Arrays,
    ..builtin("pop", &["array"], Tags::VISIBLE, |vm, all| {
        let item = array(all[0], "pop from")?.pop(&mut vm.heap);
        item.ok_or_else(|| Fault::IndexError.error("cannot pop from an empty array"))
    })
};

pub(super) static COPY: Builtin =
    builtin("copy", &["array"], Tags::VISIBLE, |vm, all| copy(vm, all[0]));

/// A value from another language, as a copy that holds only exact numbers.
pub(super) static ADMIT: Builtin =
    builtin("admit", &["failure", "value"], NUMBER.or(Tags::ARRAY), |vm, all| {
        rebuild(vm, all[1], |vm, item| match item.as_float().map(Fraction::from_float) {
            Some(Some(exact)) => rational::to_value(&mut vm.heap, exact),
            Some(None) => Err(raise(all[0], None, [brief(item)])),
            // Sinter keeps even a small number exact.
            None if let Some(exact) = Rational::of(item) => {
                Ok(exact.to_int().map_or(item, Value::int))
            }
            None => Err(raise(all[0], None, [describe(item)])),
        })
    });

/// A value from JSON, with a number for each string such as `"1/3"`.
pub(super) fn with_fractions_read(vm: &mut Vm, value: Value) -> Result<Value> {
    rebuild(vm, value, |vm, item| match item.as_str().filter(|it| it.as_str().contains('/')) {
        Some(text) => argv::number(vm, text.as_str()),
        None => Ok(item),
    })
}

fn copy(vm: &mut Vm, value: Value) -> Result<Value> {
    rebuild(vm, value, |_, item| Ok(item))
}

/// Copies every array in `value`, and puts all else that is not an int through `convert`.
fn rebuild(
    vm: &mut Vm,
    value: Value,
    convert: impl Fn(&mut Vm, Value) -> Result<Value>,
) -> Result<Value> {
    let Some(root) = value.as_array() else { return convert(vm, value) };
    let whole = root.slice(&mut vm.heap, 0..root.len())?;
    if root.all_are(Tags::INT) {
        return Ok(whole.into());
    }
    // Each array that is still being copied, its copy, and how far that has got.
    let mut stack = vec![(value, whole, 0)];
    let mut open = FxHashSet::from_iter([value]);
    while let Some((original, copy, position)) = stack.pop() {
        let Some(item) = copy.get(position) else {
            open.remove(&original);
            continue;
        };
        stack.push((original, copy, position + 1));
        vm.poll()?;
        let replacement = match item.as_array() {
            Some(inner) => {
                let duplicate = inner.slice(&mut vm.heap, 0..inner.len())?;
                if !inner.all_are(Tags::INT) {
                    granted([stack.try_reserve(1), open.try_reserve(1)])?;
                    if !open.insert(item) {
                        return Err(Fault::ValueError.error("an array cannot contain itself"));
                    }
                    stack.push((item, duplicate, 0));
                }
                duplicate.into()
            }
            None => convert(vm, item)?,
        };
        copy.set(&mut vm.heap, position, replacement)?;
    }
    Ok(whole.into())
}

pub(super) static RANGE: Builtin =
    builtin("range", &["start", "stop", "step"], Tags::ARRAY, |vm, all| {
        let [start, stop] = operands(Op::Compare(Comparison::Lt), all[0], all[1])?;
        let [_, step] = operands(Op::Arithmetic(BinaryOp::Add), all[0], all[2])?;
        if step.is_zero() {
            return Err(Fault::ValueError.error(ZERO_STEP));
        }
        // The number of steps, rounded up, is the negation of this.
        let calculator = Calculator::new(&vm.heap);
        let backwards = calculator.floor_ratio(&calculator.subtract(&start, &stop)?, &step)?;
        let length = if backwards.is_negative() { backwards.to_int::<isize>() } else { Some(0) };
        let length = length.ok_or_else(Error::out_of_memory)?.unsigned_abs();
        let (items, mut item) = (Array::with_capacity(&mut vm.heap, all[0], length)?, all[0]);
        for _ in 0..length {
            vm.poll()?;
            items.push(&mut vm.heap, item)?;
            let next = ops::binary(BinaryOp::Add, item, all[2]);
            item = next.map_or_else(|| arithmetic::binary(vm, BinaryOp::Add, item, all[2]), Ok)?;
        }
        Ok(items.into())
    });

pub(super) static TENSOR: Builtin =
    builtin("tensor", &["dimensions", "fill"], Tags::VISIBLE, |vm, all| {
        let mut tensor = copy(vm, all[1])?;
        for length in dimensions(vm, all[0])?.into_iter().rev() {
            vm.poll()?;
            let level = Array::repeat(&mut vm.heap, tensor, length)?;
            for position in (1..length).take_while(|_| tensor.is(Tags::ARRAY)) {
                vm.poll()?;
                let item = copy(vm, tensor)?;
                level.set(&mut vm.heap, position, item)?;
            }
            tensor = level.into();
        }
        Ok(tensor)
    });

fn dimensions(vm: &mut Vm, value: Value) -> Result<Vec<usize>> {
    let refuse = |problem: &str| Fault::IndexError.error(problem);
    let misshapen = || refuse("the dimensions of a tensor must be an array of one or more numbers");
    let items = value.as_array().ok_or_else(misshapen)?;
    let mut lengths = with_capacity(&mut vm.heap, items.len())?;
    for item in items.iter() {
        vm.poll()?;
        let length = usize::try_from(rational::truncate(item).ok_or_else(misshapen)?);
        lengths.push(length.map_err(|_| refuse("a dimension of a tensor cannot be negative"))?);
    }
    match lengths.split_last().ok_or_else(misshapen)?.1.contains(&0) {
        true => Err(refuse("only the last dimension of a tensor may be 0")),
        false => Ok(lengths),
    }
}
