//! The `strings` import. An undefined argument makes the result undefined.

use rustc_hash::FxHashSet;
use sinter_runtime::{Array, Error, Heap, Result, Str, Tags, Value, View, Vm};

use super::{or_undefined, refuse, text};
use crate::builtin::limits::append;
use crate::builtin::text::{self, trim, trim_end, trim_start};
use crate::frontend::native::{Documented, builtin, documented, new_string};
use crate::lang::sentinel::values::{self, UNDEFINED};

/// A row for a function whose first parameters, those before the `;`, are strings.
macro_rules! on_strings {
    ($help:literal, $name:literal, $result:expr, |$vm:pat_param, $($parameter:ident),+ $(; $last:ident: $spelling:literal)?| $body:expr) => {
        documented(
            $help,
            builtin(
                concat!("strings.", $name),
                &[$(stringify!($parameter)),+ $(, $spelling)?],
                or_undefined($result),
                |$vm, arguments| {
                    let &[$($parameter),+ $(, $last)?] = arguments else { unreachable!() };
                    if arguments.contains(&UNDEFINED) {
                        return Ok(UNDEFINED);
                    }
                    $(let $parameter = text(concat!("strings.", $name), $parameter)?;
                    let $parameter = $parameter.as_str();)+
                    $body
                },
            ),
        )
    };
}

#[rustfmt::skip]
pub(super) static FUNCTIONS: [Documented; 13] = [
    on_strings!("Whether `s` starts with `prefix`.", "has_prefix", Tags::BOOL,
        |_, s, prefix| Ok(Value::bool(s.starts_with(prefix)))),
    on_strings!("Whether `s` ends with `suffix`.", "has_suffix", Tags::BOOL,
        |_, s, suffix| Ok(Value::bool(s.ends_with(suffix)))),
    documented("The items of a list, and of any lists in it, with `separator` between them.",
        builtin("strings.join", &["list", "separator"], or_undefined(Tags::STR), join)),
    on_strings!("`s` with `new` for each `old`, or for the first `times` of them.", "replace", Tags::STR,
        |vm, s, old, new; times: "times?"| replace(vm, s, old, new, times)),
    on_strings!("A list of what lies between the separators. An empty one splits into characters.", "split", Tags::ARRAY,
        |vm, s, separator| split(vm, s, separator)),
    on_strings!("`s` in lower case.", "to_lower", Tags::STR,
        |vm, s| change_case(vm, s, str::to_lowercase)),
    on_strings!("`s` in upper case.", "to_upper", Tags::STR,
        |vm, s| change_case(vm, s, str::to_uppercase)),
    on_strings!("`s` without any of the characters of `cutset` at its ends.", "trim", Tags::STR,
        |vm, s, cutset| new_string(vm, trim(&vm.heap, s, among(&vm.heap, cutset)?)?)),
    on_strings!("`s` without any of the characters of `cutset` at its start.", "trim_left", Tags::STR,
        |vm, s, cutset| new_string(vm, trim_start(&vm.heap, s, among(&vm.heap, cutset)?)?)),
    on_strings!("`s` without `prefix`, if it starts with that.", "trim_prefix", Tags::STR,
        |vm, s, prefix| new_string(vm, s.strip_prefix(prefix).unwrap_or(s))),
    on_strings!("`s` without any of the characters of `cutset` at its end.", "trim_right", Tags::STR,
        |vm, s, cutset| new_string(vm, trim_end(&vm.heap, s, among(&vm.heap, cutset)?)?)),
    on_strings!("`s` without white space at its ends.", "trim_space", Tags::STR,
        |vm, s| new_string(vm, trim(&vm.heap, s, char::is_whitespace)?)),
    on_strings!("`s` without `suffix`, if it ends with that.", "trim_suffix", Tags::STR,
        |vm, s, suffix| new_string(vm, s.strip_suffix(suffix).unwrap_or(s))),
];

fn among(heap: &Heap, cutset: &str) -> Result<impl Fn(char) -> bool + use<>> {
    let mut set = FxHashSet::default();
    for character in cutset.chars() {
        heap.check_stop()?;
        set.insert(character);
    }
    Ok(move |character| set.contains(&character))
}

fn change_case(vm: &mut Vm, text: &str, change: fn(&str) -> String) -> Result<Value> {
    let changed = text::change_case(vm, text, change)?;
    new_string(vm, &changed)
}

fn split(vm: &mut Vm, text: &str, separator: &str) -> Result<Value> {
    if !separator.is_empty() {
        return Ok(text::split(vm, text, separator)?.into());
    }
    let list = Array::empty(&mut vm.heap)?;
    for character in text.chars() {
        vm.poll()?;
        let character = Str::from_char(&mut vm.heap, character)?;
        list.push(&mut vm.heap, character.into())?;
    }
    Ok(list.into())
}

fn replace(vm: &mut Vm, text: &str, old: &str, new: &str, times: Value) -> Result<Value> {
    let times = times
        .given()
        .map_or(Some(-1), Value::as_int)
        .ok_or_else(|| refuse("strings.replace", "an int", times))?;
    let out = text::replace(vm, text, old, new, usize::try_from(times).unwrap_or(usize::MAX))?;
    new_string(vm, &out)
}

fn join(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    if arguments.contains(&UNDEFINED) {
        return Ok(UNDEFINED);
    }
    let list =
        arguments[0].as_array().ok_or_else(|| refuse("strings.join", "a list", arguments[0]))?;
    let separator = text("strings.join", arguments[1])?;
    let (mut out, mut between) = (String::new(), "");
    let (mut stack, mut open) = (vec![(list, 0)], FxHashSet::from_iter([list]));
    while let Some((list, index)) = stack.pop() {
        vm.poll()?;
        let Some(item) = list.get(index) else {
            open.remove(&list);
            continue;
        };
        stack.push((list, index + 1));
        match item.view() {
            View::Array(inner) if open.insert(inner) => stack.push((inner, 0)),
            View::Array(_) => return Err(Error::new("cannot join a list that contains itself")),
            View::Str(_) | View::Int(_) | View::Float(_) | View::Bool(_) => {
                append(
                    &mut vm.heap,
                    &mut out,
                    std::mem::replace(&mut between, separator.as_str()),
                )?;
                values::write(vm, &mut out, item)?;
            }
            _ => return Err(refuse("strings.join", "strings, numbers and bools", item)),
        }
    }
    new_string(vm, &out)
}
