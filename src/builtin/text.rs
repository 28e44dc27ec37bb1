//! Work on strings of any length, for every language. It can be stopped, and its buffers are counted.

use sinter_runtime::{Array, Gc, Heap, Result, Str, Vm};

use super::limits::{STRIDE, append, reserve_text};

/// No longer text is read as a number, because that cannot be stopped.
pub(crate) const LONGEST_NUMERAL: usize = 1 << 23;

/// The byte offset at which `part` first occurs in `text`.
pub(crate) fn search(heap: &Heap, text: &str, part: &str) -> Result<Option<usize>> {
    /// Preparing to search for this many bytes takes `memchr` a few milliseconds.
    const LONGEST_PREPARED: usize = 1 << 20;

    if part.len() > LONGEST_PREPARED {
        return search_by_hash(heap, text.as_bytes(), part.as_bytes());
    }
    let (mut start, step) = (0, STRIDE.max(part.len()));
    loop {
        let end = text.len().min(start + step + part.len());
        let window = &text.as_bytes()[start..end];
        let found = match *part.as_bytes() {
            [byte] => memchr::memchr(byte, window),
            _ => memchr::memmem::find(window, part.as_bytes()),
        };
        if found.is_some() || end == text.len() {
            return Ok(found.map(|offset| start + offset));
        }
        heap.check_stop()?;
        start += step;
    }
}

/// Rabin and Karp's method, which keeps a hash of the window as that slides along.
#[cold]
fn search_by_hash(heap: &Heap, text: &[u8], part: &[u8]) -> Result<Option<usize>> {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

    let Some(last) = text.len().checked_sub(part.len()) else { return Ok(None) };
    let push = |hash: u64, byte: u8| hash.wrapping_mul(BASE).wrapping_add(byte.into());
    let (mut wanted, mut hash, mut weight) = (0, 0, 1u64);
    heap.in_strides(part.len(), |stride| {
        for i in stride {
            (wanted, hash, weight) = (push(wanted, part[i]), push(hash, text[i]), push(weight, 0));
        }
    })?;
    for start in 0..=last {
        if hash == wanted || start % STRIDE == 0 {
            heap.check_stop()?;
        }
        if hash == wanted && text[start..].starts_with(part) {
            return Ok(Some(start));
        } else if let Some(&entering) = text.get(start + part.len()) {
            hash = push(hash, entering).wrapping_sub(weight.wrapping_mul(text[start].into()));
        }
    }
    Ok(None)
}

/// `text` without the characters at its start that are `unwanted`.
#[inline]
pub(crate) fn trim_start<'t>(
    heap: &Heap,
    mut text: &'t str,
    unwanted: impl Fn(char) -> bool,
) -> Result<&'t str> {
    loop {
        let (stride, rest) = text.split_at(text.floor_char_boundary(STRIDE));
        let kept = stride.trim_start_matches(&unwanted).len();
        if kept > 0 || rest.is_empty() {
            return Ok(&text[stride.len() - kept..]);
        }
        heap.check_stop()?;
        text = rest;
    }
}

/// `text` without the characters at its end that are `unwanted`.
#[inline]
pub(crate) fn trim_end<'t>(
    heap: &Heap,
    mut text: &'t str,
    unwanted: impl Fn(char) -> bool,
) -> Result<&'t str> {
    loop {
        let (rest, stride) =
            text.split_at(text.floor_char_boundary(text.len().saturating_sub(STRIDE)));
        let kept = stride.trim_end_matches(&unwanted).len();
        if kept > 0 || rest.is_empty() {
            return Ok(&text[..rest.len() + kept]);
        }
        heap.check_stop()?;
        text = rest;
    }
}

#[inline]
pub(crate) fn trim<'t>(
    heap: &Heap,
    text: &'t str,
    unwanted: impl Fn(char) -> bool,
) -> Result<&'t str> {
    trim_end(heap, trim_start(heap, text, &unwanted)?, &unwanted)
}

pub(crate) fn change_case(vm: &mut Vm, text: &str, change: fn(&str) -> String) -> Result<String> {
    if text.len() <= STRIDE {
        return Ok(change(text));
    }
    let (mut changed, mut rest) = (String::new(), text);
    while !rest.is_empty() {
        vm.poll()?;
        // The lower case of a sigma depends on the word around it, so cut at a space if one is near.
        let most = rest.floor_char_boundary(STRIDE);
        let length = rest[..most].rfind([' ', '\n']).map_or(most, |space| space + 1);
        append(&mut vm.heap, &mut changed, &change(&rest[..length]))?;
        rest = &rest[length..];
    }
    Ok(changed)
}

/// `text` with `new` in place of the first `times` occurrences of `old`.
pub(crate) fn replace(
    vm: &mut Vm,
    text: &str,
    old: &str,
    new: &str,
    times: usize,
) -> Result<String> {
    let (mut replaced, mut copied) = (String::new(), 0);
    reserve_text(&mut vm.heap, &mut replaced, text.len())?;
    // An empty string occurs before each character, and at the end.
    let mut gaps = text.match_indices("").map(|(start, _)| start);
    for _ in 0..times {
        let found = match old {
            "" => gaps.next(),
            old => search(&vm.heap, &text[copied..], old)?.map(|offset| copied + offset),
        };
        let Some(start) = found else { break };
        vm.poll()?;
        append(&mut vm.heap, &mut replaced, &text[copied..start])?;
        append(&mut vm.heap, &mut replaced, new)?;
        copied = start + old.len();
    }
    append(&mut vm.heap, &mut replaced, &text[copied..])?;
    Ok(replaced)
}

/// An array of the parts of `text` between each `separator`, which must not be empty.
pub(crate) fn split(vm: &mut Vm, text: &str, separator: &str) -> Result<Gc<Array>> {
    let (parts, mut rest) = (Array::empty(&mut vm.heap)?, text);
    loop {
        vm.poll()?;
        let end = search(&vm.heap, rest, separator)?;
        let part = Str::new(&mut vm.heap, &rest[..end.unwrap_or(rest.len())])?;
        parts.push(&mut vm.heap, part.into())?;
        let Some(end) = end else { return Ok(parts) };
        rest = &rest[end + separator.len()..];
    }
}

pub(crate) fn repeat(vm: &mut Vm, unit: &str, times: usize) -> Result<String> {
    let (length, mut repeated) = (unit.len().saturating_mul(times), String::new());
    reserve_text(&mut vm.heap, &mut repeated, length)?;
    append(&mut vm.heap, &mut repeated, &unit[..unit.len().min(length)])?;
    while repeated.len() < length {
        vm.poll()?;
        // The text doubles, up to a stride at a time, from where the last copy of the unit was cut.
        let start = repeated.len() % unit.len();
        let end = repeated.floor_char_boundary(start + STRIDE.min(length - repeated.len()));
        repeated.extend_from_within(start..end);
    }
    Ok(repeated)
}
