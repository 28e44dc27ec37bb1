//! A value under a format spec. One that only a number can have goes to each item of an array or a tensor.

use rustc_hash::FxHashSet;
use sinter_runtime::{Error, Result, Scalar, Tags, Tensor, Value, View, Vm};

use super::exact_digits::magnitude;
use crate::builtin::collection::Collection;
use crate::builtin::format::{Spec, Subject};
use crate::builtin::limits::{append, granted, reserve_text};
use crate::builtin::messages::kind;
use crate::builtin::print::{maker, write_value};
use crate::builtin::rational::Rational;

const LISTS: Tags = Tags::ARRAY.or(Tags::TUPLE);

pub(super) fn write_formatted(
    vm: &mut Vm,
    out: &mut String,
    value: Value,
    spec: Spec,
) -> Result<()> {
    if value.is(LISTS) && spec.needs_number() {
        write_nested(vm, out, value, spec)
    } else {
        write_one(vm, out, value, spec)
    }
}

/// As `print` would, with a stack of its own and `...` for an array inside itself.
fn write_nested(vm: &mut Vm, out: &mut String, root: Value, spec: Spec) -> Result<()> {
    let (mut stack, mut open) = (Vec::new(), FxHashSet::default());
    let mut next = Some(root);
    loop {
        vm.poll()?;
        reserve_text(&mut vm.heap, out, 8)?;
        match next {
            Some(item) if !item.is(LISTS) => write_one(vm, out, item, spec)?,
            Some(list) if list.is(Tags::ARRAY) && !open.insert(list) => out.push_str("..."),
            Some(list) => {
                granted([stack.try_reserve(1), open.try_reserve(1)])?;
                out.push(if list.is(Tags::ARRAY) { '[' } else { '(' });
                stack.push((list, 0));
            }
            None => _ = stack.pop().map(|(list, _)| list.is(Tags::ARRAY) && open.remove(&list)),
        }
        let Some((list, done)) = stack.last_mut() else { return Ok(()) };
        next = Collection(*list).sequence(vm)?.get(*done);
        out.push_str(match (next, *done) {
            (Some(_), 0) => "",
            (Some(_), _) => ", ",
            (None, _) if list.is(Tags::ARRAY) => "]",
            (None, 1) => ",)",
            (None, _) => ")",
        });
        *done += 1;
    }
}

/// The `block`th of the parts of `tensor` that have all its axes from `axis` on.
fn write_part(
    vm: &mut Vm,
    out: &mut String,
    (tensor, axis, block): (&Tensor, usize, usize),
    spec: Spec,
) -> Result<()> {
    let Some(&len) = tensor.shape().get(axis) else {
        return match tensor.item(block).immediate() {
            Ok(item) => write_one(vm, out, item, spec),
            Err(z) => write(vm, out, spec, Subject::Complex(z), || "a complex number".into()),
        };
    };
    for index in 0..len {
        append(&mut vm.heap, out, if index == 0 { "[" } else { ", " })?;
        write_part(vm, out, (tensor, axis + 1, block * len + index), spec)?;
    }
    append(&mut vm.heap, out, "]")
}

fn write_one(vm: &mut Vm, out: &mut String, value: Value, spec: Spec) -> Result<()> {
    let mut text = String::new();
    let subject = match (Scalar::of(value), value.view()) {
        (Some(Scalar::Int(int)), _) => Subject::Int(int),
        (Some(Scalar::Float(float)), _) => Subject::Float(float),
        (Some(Scalar::Complex(z)), _) => Subject::Complex(z),
        (_, View::Tensor(tensor)) if spec.needs_number() => {
            if tensor.len() == 0 {
                return write_value(vm, out, value);
            }
            out.extend([maker(&tensor), "("]);
            write_part(vm, out, (&tensor, 0, 0), spec)?;
            return append(&mut vm.heap, out, ")");
        }
        _ => match Rational::stored(value).map(|exact| (exact.to_int(), exact)) {
            Some((Some(int), _)) if spec.suits_ints() => Subject::Int(int),
            Some((_, exact)) if spec.needs_number() => {
                let digits = magnitude(vm, &exact, spec)?;
                text = digits.ok_or_else(|| refusal("an int", kind(value)))?;
                Subject::Digits { is_negative: exact.is_negative(), text: &text }
            }
            _ => {
                write_value(vm, &mut text, value)?;
                Subject::Text(&text)
            }
        },
    };
    write(vm, out, spec, subject, || kind(value))
}

#[inline]
fn write(
    vm: &mut Vm,
    out: &mut String,
    spec: Spec,
    subject: Subject,
    kind: impl FnOnce() -> String,
) -> Result<()> {
    vm.heap.check_stop()?;
    let text = match subject {
        Subject::Text(text) => text.len(),
        // Commas make them a third longer.
        Subject::Digits { text, .. } => text.len() + text.len() / 3,
        _ => 0,
    };
    reserve_text(&mut vm.heap, out, text + spec.most_added())?;
    spec.write(out, subject).map_err(|wanted| refusal(wanted, kind()))
}

fn refusal(wanted: &str, kind: String) -> Error {
    Error::new(format!("this format needs {wanted}, not {kind}"))
}
