//! Built-ins for strings. Indices count code points.

mod exact_digits;
mod formatted;
pub(super) mod interpolate;

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::{Array, Error, Gc, Heap, Result, Stopper, Str, Value, Vm};

use crate::builtin::arguments::{FromValue, IntoValue, refuse};
use crate::builtin::collection::{Collection, build};
use crate::builtin::limits::{STRIDE, append};
use crate::builtin::text::{self, change_case, search, trim};
use crate::builtin::{Entry, messages};
use crate::library::tensors::repeating;

pub(super) const ENTRIES: &[Entry] = builtins! {
    /// An array of the parts between each `sep`. With no `sep`, the words between runs of white space.
    "split"("s", "sep?") => split;
    /// The strings in a collection joined into one, with `sep` (nothing if omitted) between them.
    "join"("a", "sep?") => join;
    /// The string without white space at either end.
    "trim"("s") => |vm: &mut Vm, s: Gc<Str>| {
        let trimmed = trim(&vm.heap, s.as_str(), char::is_whitespace)?;
        Str::new(&mut vm.heap, trimmed)
    };
    /// The string in upper case.
    "upper"("s") => |vm, s: Gc<Str>| change_case(vm, s.as_str(), str::to_uppercase);
    /// The string in lower case.
    "lower"("s") => |vm, s: Gc<Str>| change_case(vm, s.as_str(), str::to_lowercase);
    /// The string with every `old` replaced by `new`.
    "replace"("s", "old", "new") => replace;
    /// The index at which `part` first occurs, or `nil`.
    "find"("s", "part") => find;
    /// Whether the string starts with `prefix`.
    "starts_with"("s", "prefix") =>
        |_, s: Gc<Str>, prefix: Gc<Str>| Ok(s.as_str().starts_with(prefix.as_str()));
    /// Whether the string ends with `suffix`.
    "ends_with"("s", "suffix") =>
        |_, s: Gc<Str>, suffix: Gc<Str>| Ok(s.as_str().ends_with(suffix.as_str()));
    /// The string `n` times over. Of an array or a tensor, each item or each part along `axis`, where `n` may have a
    /// count for each.
    "repeat"("s", "n", "axis?") => repeat;
    /// The code point of a string of one character.
    "ord"("s") => ord, intrinsic Intrinsic::Ord;
    /// The string of one character with that code point.
    "chr"("code") => chr, intrinsic Intrinsic::Chr;
};

/// The code points of `text` in `range`, which must be within it.
#[inline]
pub(super) fn substring(
    heap: &mut Heap,
    text: Gc<Str>,
    range: std::ops::Range<usize>,
) -> Result<Gc<Str>> {
    if text.is_ascii() {
        return Str::new(heap, &text.as_str()[range]);
    }
    let after = |text, count| {
        let mut rest = str::chars(text);
        heap.in_strides(count, |part| _ = part.len().checked_sub(1).map(|last| rest.nth(last)))?;
        Ok::<_, Error>(rest.as_str())
    };
    let rest = after(text.as_str(), range.start)?;
    let length = rest.len() - after(rest, range.len())?.len();
    Str::new(heap, &rest[..length])
}

fn split(vm: &mut Vm, s: Gc<Str>, sep: Option<Gc<Str>>) -> Result<Gc<Array>> {
    let make = |vm: &mut Vm, part| Ok(Str::new(&mut vm.heap, part)?.into());
    let (text, stopper) = (s.as_str(), (s.as_str().len() > STRIDE).then(|| vm.stopper()));
    // Once the script must stop, the long part that is being searched ends anywhere, and `build` fails.
    let gives_up = || stopper.as_ref().is_some_and(Stopper::is_stopping);
    let Some(sep) = sep else {
        let parts = text.split(|it: char| it.is_whitespace() || gives_up());
        return build(vm, 4, parts.filter(|part| !part.is_empty() || gives_up()), make);
    };
    match (sep.char_at(0), sep.len()) {
        (None, _) => Err(Error::new("cannot split at an empty string")
            .with_help("`array(s)` gives the characters")),
        // Going character by character beats `memchr` over short parts.
        (Some(character), 1) => build(vm, 4, text.split(|it| it == character || gives_up()), make),
        _ => text::split(vm, text, sep.as_str()),
    }
}

fn join(vm: &mut Vm, a: Collection, sep: Option<Gc<Str>>) -> Result<String> {
    if a.0.as_str().is_some() {
        return Err(crate::builtin::arguments::refuse("join", "a", "a collection of strings", a.0)
            .with_help("write `parts.join(sep)`"));
    }
    let (parts, sep) = (a.sequence(vm)?, sep.as_ref().map_or("", |sep| sep.as_str()));
    let mut joined = String::new();
    for (index, part) in parts.iter().enumerate() {
        vm.poll()?;
        let wrong = || {
            messages::wrong_item("join", "strings", part)
                .with_help("convert the items first: `a.map(str)`")
        };
        append(&mut vm.heap, &mut joined, if index > 0 { sep } else { "" })?;
        append(&mut vm.heap, &mut joined, part.as_str().ok_or_else(wrong)?.as_str())?;
    }
    Ok(joined)
}

fn replace(vm: &mut Vm, s: Gc<Str>, old: Gc<Str>, new: Gc<Str>) -> Result<String> {
    text::replace(vm, s.as_str(), old.as_str(), new.as_str(), usize::MAX)
}

fn find(vm: &mut Vm, s: Gc<Str>, part: Gc<Str>) -> Result<Option<usize>> {
    let offset = search(&vm.heap, s.as_str(), part.as_str())?;
    Ok(offset
        .map(|offset| if s.is_ascii() { offset } else { s.as_str()[..offset].chars().count() }))
}

fn repeat(vm: &mut Vm, s: Value, n: Value, axis: Option<i64>) -> Result<Value> {
    let Some(s) = s.as_str() else { return repeating::repeat(vm, s, n, axis) };
    let n = n.as_int().ok_or_else(|| refuse("repeat", "n", i64::WANTED, n))?;
    let times =
        usize::try_from(n).map_err(|_| Error::new(format!("cannot repeat a string {n} times")))?;
    text::repeat(vm, s.as_str(), times)?.into_value(vm)
}

fn ord(_: &mut Vm, s: Gc<Str>) -> Result<i64> {
    let character = s.char_at(0).filter(|_| s.len() == 1);
    character
        .map(|it| u32::from(it).into())
        .ok_or_else(|| Error::new(format!("`ord` needs one character, not {}", s.len())))
}

fn chr(vm: &mut Vm, code: i64) -> Result<Gc<Str>> {
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    Str::from_char(
        &mut vm.heap,
        character
            .ok_or_else(|| Error::new(format!("{code} is not the code point of a character")))?,
    )
}
