//! From a value to JSON text: a map or struct becomes an object, a tuple or range an array, a
//! tensor an array of rows, and a complex number an object with `real` and `imag`.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use sinter_runtime::{Complex64, Error, Key, Result, Str, Tags, Value, View, Vm};

use super::Dialect;
use crate::builtin::collection::Collection;
use crate::builtin::format::{write_float, write_int};
use crate::builtin::limits::{append, reserve_text};
use crate::builtin::messages::kind;
use crate::builtin::print::brief;
use crate::builtin::rational::{self, Rational};

const OBJECTS: Tags = Tags::MAP.or(Tags::STRUCT);
const CONTAINERS: Tags = OBJECTS.or(Tags::ARRAY).or(Tags::TUPLE).or(Tags::RANGE);

/// Appends the JSON for `value`: with no spaces at all, or an item a line if there is an `indent`.
pub(crate) fn write(
    vm: &mut Vm,
    out: &mut String,
    value: Value,
    indent: Option<usize>,
    dialect: &Dialect,
) -> Result<()> {
    let mut writer = Writer { vm, out, indent };
    let (mut stack, mut open) = (Vec::new(), FxHashSet::default());
    let mut next = Some(value);
    loop {
        writer.vm.poll()?;
        writer.make_room(64)?;
        match next.map(|value| (value, (dialect.special)(value))) {
            Some((_, Some(text))) => append(&mut writer.vm.heap, writer.out, &text)?,
            Some((value, _)) if value.is(Tags::TENSOR) => {
                next = Some(Collection(value).to_array(writer.vm)?.into());
                continue;
            }
            Some((container, _)) if container.is(CONTAINERS) => {
                if !open.insert(container) {
                    let what = kind(container);
                    return Err(Error::new(format!(
                        "JSON cannot hold {what} that contains itself"
                    )));
                }
                writer.out.push(if container.is(OBJECTS) { '{' } else { '[' });
                stack.push(Open { container, next: 0 });
            }
            Some((value, _)) if let View::Complex(z) = value.view() => {
                writer.complex(z.get(), stack.len())?
            }
            Some((value, _)) => writer.scalar(value)?,
            None => _ = stack.pop().map(|closed| open.remove(&closed.container)),
        }
        let depth = stack.len();
        let Some(innermost) = stack.last_mut() else { return Ok(()) };
        next = writer.advance(innermost, depth)?;
    }
}

/// A container whose closing bracket is still to come.
struct Open {
    container: Value,
    /// Where to look for its next item. Zero until it has given one.
    next: usize,
}

struct Writer<'w> {
    vm: &'w mut Vm,
    out: &'w mut String,
    indent: Option<usize>,
}

impl Writer<'_> {
    fn make_room(&mut self, bytes: usize) -> Result<()> {
        reserve_text(&mut self.vm.heap, self.out, bytes)
    }

    /// Writes what comes before the next item and gives that item, or writes the closing bracket.
    fn advance(&mut self, open: &mut Open, depth: usize) -> Result<Option<Value>> {
        let (index, mut key) = (open.next, Value::NIL);
        open.next += 1;
        let item = match open.container.view() {
            View::Array(array) => array.get(index),
            View::Tuple(tuple) => tuple.items().get(index).copied(),
            View::Range(range) => {
                (range.saturated_len() > index as i64).then(|| Value::int(range.item(index as i64)))
            }
            View::Struct(it) => (index < it.shape().fields().len()).then(|| it.get(index)),
            View::Map(map) => map.entry_from(index).map(|entry| {
                (open.next, key) = (entry.0, entry.1);
                entry.2
            }),
            _ => unreachable!("only containers are opened"),
        };
        if item.is_none() {
            if index > 0 {
                self.break_line(depth - 1)?;
            }
            self.out.push(if open.container.is(OBJECTS) { '}' } else { ']' });
            return Ok(None);
        }
        self.out.extend((index > 0).then_some(','));
        self.break_line(depth)?;
        match (open.container.view(), key.view()) {
            (View::Struct(instance), _) => self.string(&instance.shape().fields()[index])?,
            (View::Map(_), View::Str(name)) => self.string(name.as_str())?,
            (View::Map(map), View::Int(_) | View::Float(_) | View::Bool(_)) => {
                let name = brief(key);
                let as_text = Key::new(Str::new(&mut self.vm.heap, &name)?.into());
                if as_text.is_some_and(|key| map.get(key).is_some()) {
                    return Err(Error::new(format!(
                        "JSON cannot hold both {name} and \"{name}\" as keys: its keys are strings"
                    )));
                }
                self.string(&name)?
            }
            (View::Map(_), _) => {
                return Err(Error::new(format!("JSON cannot hold {} as a key", kind(key))));
            }
            _ => return Ok(item),
        }
        self.out.push_str(if self.indent.is_some() { ": " } else { ":" });
        Ok(item)
    }

    fn break_line(&mut self, depth: usize) -> Result<()> {
        if let Some(width) = self.indent.map(|indent| indent.saturating_mul(depth)) {
            self.make_room(width.saturating_add(8))?;
            self.out.push('\n');
            self.vm.heap.in_strides(width, |part| self.out.extend(part.map(|_| ' ')))?;
        }
        Ok(())
    }

    fn complex(&mut self, z: Complex64, depth: usize) -> Result<()> {
        for (before, name, part) in [('{', "real", z.re), (',', "imag", z.im)] {
            self.out.push(before);
            self.break_line(depth + 1)?;
            self.string(name)?;
            self.out.push_str(if self.indent.is_some() { ": " } else { ":" });
            self.make_room(64)?;
            self.scalar(Value::float(part))?;
        }
        self.break_line(depth).map(|()| self.out.push('}'))
    }

    fn scalar(&mut self, value: Value) -> Result<()> {
        match value.view() {
            View::Nil => self.out.push_str("null"),
            View::Bool(bool) => _ = write!(self.out, "{bool}"),
            View::Int(int) => write_int(self.out, int),
            View::Float(float) if float.is_finite() => write_float(self.out, float),
            View::Float(_) => return Err(Error::new(format!("JSON cannot hold {}", brief(value)))),
            View::Str(text) => self.string(text.as_str())?,
            // A fraction is a string, because no decimal would be exact.
            _ if let Some(exact) = Rational::stored(value) => {
                let quote = if exact.is_int() { "" } else { "\"" };
                self.out.push_str(quote);
                rational::write(&mut self.vm.heap, self.out, &exact)?;
                append(&mut self.vm.heap, self.out, quote)?;
            }
            _ => return Err(Error::new(format!("JSON cannot hold {}", kind(value)))),
        }
        Ok(())
    }

    fn string(&mut self, text: &str) -> Result<()> {
        self.out.push('"');
        for character in text.chars() {
            self.vm.heap.check_stop()?;
            self.make_room(16)?;
            match character {
                '"' | '\\' | '\n' | '\t' | '\r' => self.out.extend(character.escape_debug()),
                ..' ' => _ = write!(self.out, "\\u{:04x}", u32::from(character)),
                _ => self.out.push(character),
            }
        }
        self.out.push('"');
        Ok(())
    }
}
