//! The text of a value, as `print`, `str` and f-strings give it.
//!
//! Containers are walked with an explicit stack, so depth costs no native stack. One that is met
//! again while it is still open prints as `...`.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use sinter_runtime::{Error, Gc, ItemKind, Result, Scalar, Str, Tensor, Value, View, Vm};

use super::Caught;
use super::format::{write_float, write_int};
use super::limits::{append, granted, reserve_text};
use super::rational::{self, Rational};
use crate::host::Host;

/// Lends `write` an empty buffer that is kept from call to call.
pub(crate) fn with_buffer<T>(
    vm: &mut Vm,
    write: impl FnOnce(&mut Vm, &mut String) -> Result<T>,
) -> Result<T> {
    const LARGEST_KEPT: usize = 1 << 16;
    let mut buffer = std::mem::take(&mut Host::of(vm).scratch);
    let result = write(vm, &mut buffer);
    if buffer.capacity() <= LARGEST_KEPT {
        buffer.clear();
        Host::of(vm).scratch = buffer;
    }
    result
}

/// A string of what `write` writes.
pub(crate) fn new_string(
    vm: &mut Vm,
    write: impl FnOnce(&mut Vm, &mut String) -> Result<()>,
) -> Result<Gc<Str>> {
    with_buffer(vm, |vm, text| {
        write(vm, text)?;
        Str::new(&mut vm.heap, text)
    })
}

/// Appends `value` as it prints on its own, where a string is bare.
pub(crate) fn write_value(vm: &mut Vm, out: &mut String, value: Value) -> Result<()> {
    match value.view() {
        View::Str(text) => return append(&mut vm.heap, out, text.as_str()),
        View::Int(int) => write_int(out, int),
        View::Float(float) => write_float(out, float),
        _ => match Caught::of(value) {
            Some(error) => append(&mut vm.heap, out, error.message())?,
            None => write_in(vm, out, value, &Notation::SINTER)?,
        },
    }
    Ok(())
}

/// Where a language writes values differently from Sinter.
pub(crate) struct Notation {
    /// The opening of a map, its closing, and its closing if it is empty.
    pub(crate) map: [&'static str; 3],
    /// Asked first about every value: its text, if that is not the usual.
    pub(crate) special: fn(Value) -> Option<String>,
}

impl Notation {
    pub(crate) const SINTER: Notation = Notation { map: ["[", "]", ":]"], special: |_| None };
}

/// Appends `value` as it prints inside a container.
pub(crate) fn write_in(
    vm: &mut Vm,
    out: &mut String,
    value: Value,
    notation: &Notation,
) -> Result<()> {
    walk(out, value, notation, &mut Room::Script(vm))
}

/// The start of `value` as it prints inside a container, short enough for a message.
pub(crate) fn brief(value: Value) -> String {
    brief_in(value, &Notation::SINTER)
}

pub(crate) fn brief_in(value: Value, notation: &Notation) -> String {
    const LONGEST: usize = 60;
    let mut out = String::new();
    _ = walk(&mut out, value, notation, &mut Room::Bytes(LONGEST));
    if out.len() > LONGEST {
        out.truncate(out.floor_char_boundary(LONGEST));
        out.push_str("...");
    }
    out
}

/// All of `value` as it prints inside a container, if that takes at most `longest` bytes.
pub(crate) fn printed_within(value: Value, longest: usize) -> Option<String> {
    let mut out = String::new();
    walk(&mut out, value, &Notation::SINTER, &mut Room::Bytes(longest)).ok()?;
    Some(out)
}

/// How much a walk may write.
enum Room<'v> {
    /// What the script's limits allow.
    Script(&'v mut Vm),
    /// Little more than this, and in no time worth stopping.
    Bytes(usize),
}

impl Room<'_> {
    /// To be called before each piece of text, with a bound on its size. An error ends the walk.
    #[inline]
    fn make(&mut self, out: &mut String, more: usize) -> Result<()> {
        match self {
            Room::Script(vm) => vm.poll().and_then(|()| reserve_text(&mut vm.heap, out, more)),
            Room::Bytes(most) if out.len() > *most => Err(Error::new("the text is too long")),
            Room::Bytes(_) => Ok(()),
        }
    }
}

/// A container whose closing bracket is still to come.
struct Open {
    container: Value,
    /// How many of its items have been started. A map's keys and values both count.
    done: usize,
    /// For a map, where to look for the next entry, and the value of the key just printed.
    cursor: (usize, Value),
}

fn walk(out: &mut String, root: Value, notation: &Notation, room: &mut Room) -> Result<()> {
    let mut stack: Vec<Open> = Vec::new();
    let mut open = FxHashSet::default();
    let mut next = Some(root);
    loop {
        room.make(out, 64)?;
        match next {
            Some(value) if !stack.is_empty() && is_mutable(value) && open.contains(&value) => {
                out.push_str("...")
            }
            Some(value) if let Some(text) = (notation.special)(value) => out.push_str(&text),
            Some(value) => {
                if start(out, value, notation, room)? {
                    granted([stack.try_reserve(1), open.try_reserve(1)])?;
                    open.extend(is_mutable(value).then_some(value));
                    stack.push(Open { container: value, done: 0, cursor: (0, Value::NIL) });
                }
            }
            None => _ = stack.pop().map(|closed| open.remove(&closed.container)),
        }
        let Some(innermost) = stack.last_mut() else { return Ok(()) };
        next = innermost.advance(out, notation);
    }
}

/// Every cycle passes through one of these.
fn is_mutable(value: Value) -> bool {
    matches!(value.view(), View::Array(_) | View::Map(_) | View::Struct(_))
}

/// Writes all of `value`, or just the opening of it if it is a container, in which case the result is true.
fn start(out: &mut String, value: Value, notation: &Notation, room: &mut Room) -> Result<bool> {
    let before = out.len();
    match value.view() {
        View::Array(_) => out.push('['),
        View::Map(_) => out.push_str(notation.map[0]),
        View::Tuple(_) => out.push('('),
        View::Struct(instance) => _ = write!(out, "{}(", instance.shape().name()),
        _ => {}
    }
    if out.len() > before {
        return Ok(true);
    }
    match value.view() {
        View::Bool(bool) => _ = write!(out, "{bool}"),
        View::Int(int) => write_int(out, int),
        View::Float(float) => write_float(out, float),
        View::Str(text) => write_quoted(out, text.as_str(), room)?,
        View::Range(range) if range.step() != 1 => {
            _ = write!(out, "range({}, {}, {})", range.start(), range.stop(), range.step())
        }
        View::Range(range) => {
            _ = write!(
                out,
                "{}{}{}",
                range.start(),
                if range.is_inclusive() { "..=" } else { ".." },
                range.stop()
            )
        }
        View::Complex(z) => write_scalar(out, Scalar::Complex(z.get())),
        View::Tensor(tensor) => write_tensor(out, &tensor, room)?,
        View::Fn(closure) => _ = write!(out, "<fn {}>", closure.function().name()),
        _ if let Some(exact) = Rational::stored(value) => match room {
            Room::Script(vm) => rational::write(&mut vm.heap, out, &exact)?,
            Room::Bytes(_) => out.push_str(&rational::in_brief(&exact)),
        },
        View::Foreign(foreign) => match Caught::of(value) {
            Some(error) => {
                out.push_str("error(");
                write_quoted(out, error.message(), room)?;
                out.push(')');
            }
            None => _ = write!(out, "<{}>", foreign.type_name()),
        },
        View::Atom(_) => out.push_str("undefined"),
        _ => out.push_str("nil"),
    }
    Ok(false)
}

pub(crate) fn write_scalar(out: &mut String, scalar: Scalar) {
    match scalar {
        Scalar::Bool(bool) => _ = write!(out, "{bool}"),
        Scalar::Int(int) => write_int(out, int),
        Scalar::Float(float) => write_float(out, float),
        Scalar::Complex(z) => {
            write_float(out, z.re);
            out.push(if z.im.is_sign_negative() && !z.im.is_nan() { '-' } else { '+' });
            write_float(out, z.im.abs());
            out.push('j');
        }
    }
}

/// The function that makes such a tensor of nested arrays.
pub(crate) fn maker(tensor: &Tensor) -> &'static str {
    if tensor.shape().len() == 2 && tensor.kind() >= ItemKind::Float { "matrix" } else { "tensor" }
}

/// As the call that would make it.
fn write_tensor(out: &mut String, tensor: &Tensor, room: &mut Room) -> Result<()> {
    let shape = tensor.shape();
    if tensor.len() == 0 {
        let lengths = Vec::from_iter(shape.iter().map(usize::to_string)).join(", ");
        _ = match tensor.kind() {
            ItemKind::Bool => write!(out, "full(({lengths}), false)"),
            ItemKind::Int => write!(out, "full(({lengths}), 0)"),
            ItemKind::Float => write!(out, "zeros({lengths})"),
            ItemKind::Complex => write!(out, "full(({lengths}), 0j)"),
        };
        return Ok(());
    }
    _ = write!(out, "{}({}", maker(tensor), "[".repeat(shape.len()));
    let mut indices = vec![0; shape.len()];
    for position in 1..=tensor.len() {
        room.make(out, 96)?;
        write_scalar(out, tensor.item(position - 1));
        let advance = |(index, &len): (&mut usize, &usize)| {
            *index = if *index + 1 == len { 0 } else { *index + 1 };
            *index
        };
        let ended = indices
            .iter_mut()
            .zip(shape)
            .rev()
            .map(advance)
            .take_while(|&index| index == 0)
            .count();
        out.extend(std::iter::repeat_n(']', ended));
        if position < tensor.len() {
            out.push_str(", ");
            out.extend(std::iter::repeat_n('[', ended));
        }
    }
    out.push(')');
    Ok(())
}

fn write_quoted(out: &mut String, text: &str, room: &mut Room) -> Result<()> {
    out.push('"');
    for character in text.chars() {
        room.make(out, 16)?;
        match character {
            '"' | '\\' | '\n' | '\t' | '\r' | '\0' => out.extend(character.escape_debug()),
            _ if character.is_control() => out.extend(character.escape_unicode()),
            _ => out.push(character),
        }
    }
    out.push('"');
    Ok(())
}

impl Open {
    /// Writes what comes before the next item and gives that item, or writes the closing bracket.
    fn advance(&mut self, out: &mut String, notation: &Notation) -> Option<Value> {
        let index = self.done;
        self.done += 1;
        let (item, closing) = match self.container.view() {
            View::Map(_) if index % 2 == 1 => {
                out.push_str(": ");
                return Some(self.cursor.1);
            }
            View::Map(map) => {
                let key = map.entry_from(self.cursor.0).map(|(next, key, value)| {
                    self.cursor = (next, value);
                    key
                });
                (key, notation.map[if index == 0 { 2 } else { 1 }])
            }
            View::Array(array) => (array.get(index), "]"),
            View::Tuple(tuple) => {
                (tuple.items().get(index).copied(), if tuple.len() == 1 { ",)" } else { ")" })
            }
            View::Struct(instance) => {
                ((index < instance.shape().fields().len()).then(|| instance.get(index)), ")")
            }
            _ => unreachable!("only containers are opened"),
        };
        out.push_str(if item.is_none() {
            closing
        } else if index > 0 {
            ", "
        } else {
            ""
        });
        if let (Some(instance), Some(_)) = (self.container.as_struct(), item) {
            let _ = write!(out, "{}: ", instance.shape().fields()[index]);
        }
        item
    }
}
