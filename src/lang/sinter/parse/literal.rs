//! The values of number and string literals.

use std::num::IntErrorKind;
use std::ops::Range;

use crate::lang::sinter::ast::Number;

/// What is wrong with a literal, and in which bytes of it.
pub(super) struct Flaw {
    pub(super) range: Range<usize>,
    pub(super) message: String,
    pub(super) help: &'static str,
}

pub(super) fn number(text: &str) -> Result<Number, Flaw> {
    let flaw =
        |message: &str, help| Flaw { range: 0..text.len(), message: message.to_owned(), help };
    let malformed = || {
        let help = match text.ends_with('i') {
            true => "an imaginary number ends in `j`, as in `2j`",
            false => "numbers look like `42`, `1_000`, `0xff`, `0b101`, `1.5` and `1e-9`",
        };
        flaw("this is not a valid number", help)
    };
    let digits = if text.contains('_') {
        text.replace('_', "").into()
    } else {
        std::borrow::Cow::from(text)
    };
    let bits = |digits, radix| match u64::from_str_radix(digits, radix) {
        Ok(bits) => Ok(Number::Int(bits as i64)),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => {
            Err(flaw("this number does not fit in an int", "an int has 64 bits"))
        }
        Err(_) => Err(malformed()),
    };
    match digits.split_at_checked(2) {
        Some(("0x" | "0X", hex)) => bits(hex, 16),
        Some(("0b" | "0B", binary)) => bits(binary, 2),
        _ if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            digits.parse().map(Number::Int).map_err(|_| {
                flaw(
                    "this number does not fit in an int",
                    "the largest int is 9223372036854775807; add `.0` for a float",
                )
            })
        }
        _ if text.contains("_.") => Err(malformed()),
        _ => digits.parse().map(Number::Float).map_err(|_| malformed()),
    }
}

/// The factor of `j`, if `text` is such a literal.
pub(super) fn imaginary(text: &str) -> Option<f64> {
    text.strip_suffix(['j', 'J'])
        .filter(|digits| !digits.contains("_."))?
        .replace('_', "")
        .parse()
        .ok()
}

/// The string that `text` stands for. In the text of an f-string, braces are doubled.
pub(super) fn unescape(text: &str, is_format: bool) -> Result<String, Flaw> {
    let mut value = String::with_capacity(text.len());
    let mut start = 0;
    while let Some(character) = text[start..].chars().next() {
        let rest = &text[start..];
        let flaw = |length: usize, message: String, help| Flaw {
            range: start..start + length,
            message,
            help,
        };
        let (meaning, length) = match character {
            '\\' => escape(rest).map_err(|(length, help)| {
                flaw(length, format!("unknown escape `{}`", &rest[..length]), help)
            })?,
            '{' | '}' if is_format && rest[1..].starts_with(character) => (character, 2),
            '}' if is_format => {
                return Err(flaw(
                    1,
                    "this `}` in an f-string closes nothing".into(),
                    "write `}}` for a brace",
                ));
            }
            _ => (character, character.len_utf8()),
        };
        value.push(meaning);
        start += length;
    }
    Ok(value)
}

/// The meaning and length of the escape that `text` starts with, or its length and some advice.
fn escape(text: &str) -> Result<(char, usize), (usize, &'static str)> {
    let meaning = match text[1..].chars().next() {
        Some('n') => '\n',
        Some('t') => '\t',
        Some('r') => '\r',
        Some('0') => '\0',
        Some(same @ ('\\' | '"')) => same,
        Some('u') => {
            let help =
                "write a code point as `\\u{3c0}`: in hex, at most 10ffff, and not a surrogate";
            let (digits, _) = text[2..]
                .strip_prefix('{')
                .and_then(|rest| rest.split_once('}'))
                .ok_or((2, help))?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
            let length = digits.len() + "\\u{}".len();
            return code
                .and_then(char::from_u32)
                .map(|meaning| (meaning, length))
                .ok_or((length, help));
        }
        other => {
            let help = "the escapes are `\\n \\t \\r \\0 \\\\ \\\" \\u{...}`; write `\\\\` for a backslash";
            return Err((1 + other.map_or(0, char::len_utf8), help));
        }
    };
    Ok((meaning, 2))
}
