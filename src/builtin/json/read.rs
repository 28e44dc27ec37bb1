//! From JSON text to a value: an object becomes a map, and `null` becomes nil.

use sinter_runtime::{Array, Error, Key, Map, Result, Stopper, Str, Value, View, Vm};

use super::Dialect;
use crate::builtin::limits::{STRIDE, append, reserve};

/// Converting a number cannot be stopped half way, so a longer one is refused.
const LONGEST_NUMBER: usize = 1 << 20;

/// The value that all of `text` stands for. An error's message says where in `text` it lies.
pub(crate) fn read(vm: &mut Vm, text: &str, dialect: &Dialect) -> Result<Value> {
    let reader = Reader { text, at: 0, stopper: vm.stopper() };
    let value = read_all(vm, reader, dialect);
    // A stop ends a run of blanks early, which looks like a mistake in the text.
    vm.poll().and(value)
}

fn read_all(vm: &mut Vm, mut reader: Reader, dialect: &Dialect) -> Result<Value> {
    // The containers that are still open, each with the key that awaits its value.
    let mut open: Vec<(Value, Option<Key>)> = Vec::new();
    loop {
        vm.poll()?;
        reserve(&mut vm.heap, &mut open, 1)?;
        let mut value = if reader.eat(b'[') {
            let array = Array::empty(&mut vm.heap)?.into();
            if !reader.eat(b']') {
                open.push((array, None));
                continue;
            }
            array
        } else if reader.eat(b'{') {
            let map = Map::new(&mut vm.heap).into();
            if !reader.eat(b'}') {
                open.push((map, reader.key(vm)?));
                continue;
            }
            map
        } else {
            reader.scalar(vm, dialect)?
        };
        loop {
            let Some((container, key)) = open.last_mut() else {
                return reader.peek().map_or(Ok(value), |_| Err(reader.expected("nothing more")));
            };
            let closing = match (container.view(), *key) {
                (View::Array(array), _) => array.push(&mut vm.heap, value).map(|()| b']')?,
                (View::Map(map), Some(key)) => {
                    map.insert(&mut vm.heap, key, value).map(|()| b'}')?
                }
                _ => unreachable!("only arrays and maps are opened, and a string is a key"),
            };
            if reader.eat(b',') {
                if key.is_some() {
                    *key = reader.key(vm)?;
                }
                break;
            } else if !reader.eat(closing) {
                return Err(reader.expected(&format!("`,` or `{}`", char::from(closing))));
            }
            value = *container;
            open.pop();
        }
    }
}

pub(super) fn float(numeral: &str) -> Result<Value> {
    let float = numeral.parse().ok().filter(|float: &f64| float.is_finite());
    float.map(Value::float).ok_or_else(|| Error::new("this number is too large"))
}

/// Whether `word` is a number as JSON writes them.
fn is_numeral(word: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let word = word.strip_prefix('-').unwrap_or(word);
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    [whole, fraction, exponent.strip_prefix(['+', '-']).unwrap_or(exponent)]
        .into_iter()
        .all(is_digits)
        && (whole == "0" || !whole.starts_with('0'))
}

/// The length of what follows a backslash. The two halves of a surrogate pair count as one escape.
fn escape_length(escape: &[u8]) -> usize {
    let is_unit = |at: usize| matches!(escape.get(at..at + 5), Some([b'u', digits @ ..]) if digits.iter().all(u8::is_ascii_hexdigit));
    match escape {
        [_, b'd' | b'D', b'8' | b'9' | b'a' | b'b' | b'A' | b'B', _, _, b'\\', ..]
            if is_unit(0) && is_unit(6) =>
        {
            11
        }
        _ if is_unit(0) => 5,
        _ => 1,
    }
}

struct Reader<'t> {
    text: &'t str,
    at: usize,
    stopper: Stopper,
}

impl<'t> Reader<'t> {
    /// The next byte that is not blank.
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        while matches!(bytes.get(self.at), Some(b' ' | b'\t' | b'\n' | b'\r'))
            && !self.stopper.is_stopping()
        {
            self.at += 1;
        }
        bytes.get(self.at).copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    /// The letters, digits and signs that come next.
    fn word(&self) -> &'t str {
        let rest = &self.text[self.at..];
        let rest = &rest[..rest.ceil_char_boundary(LONGEST_NUMBER + 1)];
        let ends = |byte: u8| !byte.is_ascii_alphanumeric() && !b"+-._".contains(&byte);
        &rest[..rest.bytes().position(ends).unwrap_or(rest.len())]
    }

    fn key(&mut self, vm: &mut Vm) -> Result<Option<Key>> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a name in double quotes"));
        }
        let key = Key::new(self.string(vm)?);
        if self.eat(b':') { Ok(key) } else { Err(self.expected("`:`")) }
    }

    fn scalar(&mut self, vm: &mut Vm, dialect: &Dialect) -> Result<Value> {
        if self.peek() == Some(b'"') {
            return self.string(vm);
        }
        let word = self.word();
        let value = match word {
            "null" => Ok(Value::NIL),
            "true" | "false" => Ok(Value::bool(word == "true")),
            "NaN" if dialect.reads_non_finite => Ok(Value::float(f64::NAN)),
            "Infinity" if dialect.reads_non_finite => Ok(Value::float(f64::INFINITY)),
            "-Infinity" if dialect.reads_non_finite => Ok(Value::float(f64::NEG_INFINITY)),
            _ if !is_numeral(word) => return Err(self.expected("a value")),
            _ if word.len() > LONGEST_NUMBER => Err(Error::new("this number is too long")),
            _ if word.contains(['.', 'e', 'E']) => float(word),
            _ => word.parse().map(Value::int).or_else(|_| (dialect.huge_int)(vm, word)),
        };
        let value = value.map_err(|error| self.error(error.message()))?;
        self.at += word.len();
        Ok(value)
    }

    fn string(&mut self, vm: &mut Vm) -> Result<Value> {
        let (mut rest, mut decoded) = (&self.text[self.at + 1..], String::new());
        loop {
            let (length, has_escapes) = self.piece_of_string(rest)?;
            let piece;
            (piece, rest) = rest.split_at(length);
            let is_last = rest.starts_with('"');
            let is_whole = is_last && decoded.is_empty() && !has_escapes;
            if has_escapes {
                let piece = serde_json::from_str::<String>(&format!("\"{piece}\""));
                let piece = piece.map_err(|_| self.error("this string has a bad escape"))?;
                append(&mut vm.heap, &mut decoded, &piece)?;
            } else if !is_whole {
                append(&mut vm.heap, &mut decoded, piece)?;
            }
            if is_last {
                self.at = self.text.len() - rest.len() + 1;
                return Ok(Str::new(&mut vm.heap, if is_whole { piece } else { &decoded })?.into());
            }
            vm.poll()?;
        }
    }

    /// How much of `rest`, which is inside a string, can be decoded by itself, and whether that has escapes.
    /// It reaches to the closing quote or for about a stride.
    fn piece_of_string(&self, rest: &str) -> Result<(usize, bool)> {
        let bytes = rest.as_bytes();
        let (mut end, mut has_escapes) = (0, false);
        loop {
            match bytes.get(end..).unwrap_or_default() {
                [b'"', ..] => return Ok((end, has_escapes)),
                [b'\n', ..] | [] => return Err(self.error("this string is never closed")),
                [..b' ', ..] => return Err(self.error("this string holds a control character")),
                _ if end >= STRIDE && rest.is_char_boundary(end) => return Ok((end, has_escapes)),
                [b'\\', escape @ ..] => {
                    (end, has_escapes) = (end + 1 + escape_length(escape), true)
                }
                _ => end += 1,
            }
        }
    }

    fn expected(&self, wanted: &str) -> Error {
        const LONGEST: usize = 30;
        let found = match (self.word(), self.text[self.at..].chars().next()) {
            (_, None) => "the end".to_owned(),
            ("", Some(character)) if character.is_ascii_graphic() => format!("`{character}`"),
            ("", Some(character)) => format!("`{}`", character.escape_debug()),
            (word, _) => format!("`{}`", &word[..word.len().min(LONGEST)]),
        };
        self.error(&format!("expected {wanted}, found {found}"))
    }

    fn error(&self, problem: &str) -> Error {
        let before = &self.text[..self.at];
        let column = 1 + before.rsplit('\n').next().unwrap_or_default().chars().count();
        let is_blank = |it: char| it.is_whitespace() && !self.stopper.is_stopping();
        let line = if self.text.trim_end_matches(is_blank).contains('\n') {
            format!("line {}, ", 1 + memchr::memchr_iter(b'\n', before.as_bytes()).count())
        } else {
            String::new()
        };
        Error::new(format!("invalid JSON at {line}column {column}: {problem}"))
    }
}
