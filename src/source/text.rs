//! The one reader of text files, for source code and for the data that scripts read.
//!
//! It takes files as editors save them and gives UTF-8 with `\n` line ends and no byte-order mark,
//! so that nothing after it has to think about encodings.
//!
//! A script may read a file of any size. So the work is done in pieces, and a function that is given the
//! script's heap honours its limits between them.

use std::io;

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sinter_runtime::{Error, Heap, Result, STRIDE};

use super::Diagnostic;

/// The decoded content of a file.
#[derive(Debug, PartialEq)]
pub(crate) struct Text {
    pub(crate) content: String,
    /// If some bytes were not UTF-8 and were read as Windows-1252, the first line that showed it.
    pub(crate) legacy_line: Option<usize>,
    /// Whether those bytes were strays in a file that is otherwise UTF-8.
    is_mixed: bool,
}

impl Text {
    fn exact(content: String) -> Text {
        Text { content, legacy_line: None, is_mixed: false }
    }

    /// The warning that is due if the encoding of the file called `name` had to be guessed.
    pub(crate) fn warning(&self, name: &str) -> Option<Diagnostic> {
        let line = self.legacy_line?;
        let (extent, subject) =
            if self.is_mixed { (" throughout", "its stray bytes were") } else { ("", "it was") };
        let message = format!(
            "`{name}` is not UTF-8{extent} (see its line {line}), so {subject} read as Windows-1252"
        );
        Some(Diagnostic::warning(message).help("save the file as UTF-8"))
    }
}

/// Decodes a whole file. It fails only if the file declares an encoding and then breaks it.
pub(crate) fn decode(bytes: Vec<u8>) -> io::Result<Text> {
    let out_of_memory = |_| io::Error::from(io::ErrorKind::OutOfMemory);
    let text = decode_as_saved(None, bytes).map_err(out_of_memory)??;
    Ok(Text { content: unify_line_ends(None, text.content).map_err(out_of_memory)?, ..text })
}

/// As [`decode`], but it leaves the line ends alone. The outer error is a limit that was reached.
pub(crate) fn decode_as_saved(heap: Option<&mut Heap>, bytes: Vec<u8>) -> Result<io::Result<Text>> {
    let (limits, length) = (heap.as_deref(), bytes.len());
    let text = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf_32(limits, rest, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf_32(limits, rest, u32::from_be_bytes)?,
        [0xff, 0xfe, rest @ ..] => utf_16(limits, rest, UTF_16LE)?,
        [0xfe, 0xff, rest @ ..] => utf_16(limits, rest, UTF_16BE)?,
        all if let Some(encoding) = unmarked_utf_16(all)
            && let Ok(text) = utf_16(limits, all, encoding)? =>
        {
            Ok(text)
        }
        _ => Ok(utf_8_or_legacy(limits, bytes)?),
    };
    // The text takes the place of the bytes, which are counted already.
    if let (Some(heap), Ok(text)) = (heap, &text) {
        heap.charge(text.content.len().saturating_sub(length))?;
    }
    Ok(text)
}

/// Decodes one line of a stream, which has no start to learn an encoding from.
pub(crate) fn decode_line(heap: &Heap, bytes: Vec<u8>) -> Result<Text> {
    utf_8_or_legacy(Some(heap), bytes)
}

/// The message for a file that could not be read or decoded.
pub(crate) fn unreadable(name: &str, error: &io::Error) -> String {
    format!("cannot read `{name}`: {}", describe(error))
}

/// What went wrong with a file, in words and without the system's error number.
pub(crate) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    let cause = text.split(" (os error").next().unwrap_or(&text);
    let mut letters = cause.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

fn check_stop(heap: Option<&Heap>) -> Result<()> {
    heap.map_or(Ok(()), Heap::check_stop)
}

/// Appends to a copy of some text that soon replaces it or is freed. So the copy must fit in the memory limit,
/// but is not charged to the heap.
#[inline]
pub(crate) fn append_to_copy(heap: Option<&Heap>, copy: &mut String, mut text: &str) -> Result<()> {
    if copy.capacity() - copy.len() < text.len() {
        // Growing by a quarter checks the limit more often than doubling would.
        let more = text.len().max(copy.len() / 4).max(64);
        heap.map_or(Ok(()), |heap| heap.check_room(copy.len() + text.len()))?;
        copy.try_reserve_exact(more).map_err(|_| Error::out_of_memory())?;
    }
    while !text.is_empty() {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(STRIDE));
        copy.push_str(piece);
        check_stop(heap)?;
    }
    Ok(())
}

/// `bytes` in pieces of about a stride, which are not cut inside a character of UTF-8.
fn pieces(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = bytes.len().min(STRIDE);
        let rest_of_character = bytes[end..].iter().take(3).take_while(|&&it| it & 0xc0 == 0x80);
        bytes.split_off(..end + rest_of_character.count()).filter(|piece| !piece.is_empty())
    })
}

fn utf_8_or_legacy(heap: Option<&Heap>, mut bytes: Vec<u8>) -> Result<Text> {
    /// Checking this much at once takes some tens of milliseconds, and ASCII far less.
    const AT_ONCE: usize = 32 << 20;
    const MARK: &[u8] = "\u{feff}".as_bytes();
    let is_marked = bytes.starts_with(MARK);
    if is_marked {
        bytes.drain(..MARK.len());
    }
    if bytes.len() <= AT_ONCE || pieces(&bytes).all(|it| it.is_ascii() && check_stop(heap).is_ok())
    {
        match String::from_utf8(bytes) {
            Ok(content) => return Ok(Text::exact(content)),
            Err(error) => bytes = error.into_bytes(),
        }
    }
    let is_mixed = is_marked || is_mostly_utf_8(heap, &bytes)?;
    let mut text = Text { content: String::new(), legacy_line: None, is_mixed };
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    for chunk in pieces(&bytes).flat_map(<[u8]>::utf8_chunks) {
        let valid = if is_mixed { chunk.valid().into() } else { legacy(chunk.valid().as_bytes()) };
        append_to_copy(heap, &mut text.content, &valid)?;
        if !chunk.invalid().is_empty() && text.legacy_line.is_none() {
            text.legacy_line = Some(1 + count_line_ends(heap, &text.content)?);
        }
        append_to_copy(heap, &mut text.content, &legacy(chunk.invalid()))?;
    }
    Ok(text)
}

/// Whether the characters that are valid UTF-8 outweigh the bytes that are not.
fn is_mostly_utf_8(heap: Option<&Heap>, bytes: &[u8]) -> Result<bool> {
    // By its first byte, how unlikely a character is to be Windows-1252 that is valid by chance. `é` would have
    // to be `Ã©`, which nobody writes, but `ß“` and `É”` do end quotations.
    let weight = |byte: u8| match byte {
        0xc2 | 0xc3 | 0xce | 0xe2 => 16,
        ..0xc0 | 0xc9 | 0xdf => 0,
        _ => 1,
    };
    let (mut valid, mut invalid) = (0usize, 0);
    for chunk in pieces(bytes).flat_map(<[u8]>::utf8_chunks) {
        check_stop(heap)?;
        valid += chunk.valid().bytes().map(weight).sum::<usize>();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    Ok(valid >= invalid)
}

fn count_line_ends(heap: Option<&Heap>, text: &str) -> Result<usize> {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'\n', b'\r', bytes).try_fold(0, |count, at| {
        check_stop(heap).map(|()| count + usize::from(!bytes[at..].starts_with(b"\r\n")))
    })
}

fn utf_16(
    heap: Option<&Heap>,
    mut bytes: &[u8],
    encoding: &'static Encoding,
) -> Result<io::Result<Text>> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut content, mut piece) = (String::new(), String::with_capacity(STRIDE));
    loop {
        piece.clear();
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut piece, true);
        append_to_copy(heap, &mut content, &piece)?;
        match result {
            DecoderResult::OutputFull => bytes = &bytes[read..],
            DecoderResult::InputEmpty => return Ok(Ok(Text::exact(content))),
            DecoderResult::Malformed(..) => return Ok(Err(damaged("UTF-16"))),
        }
    }
}

/// UTF-16 without a mark gives itself away: the high byte of every ASCII character is zero, and no
/// other encoding of text has zeros in such numbers and so much on one side.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    if bytes.starts_with("\u{feff}".as_bytes()) {
        return None;
    }
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let zeros = |side: usize| units.iter().filter(|unit| unit[side] == 0).count();
    let is_high = |side: usize| {
        units.len() >= 2 && zeros(side) * 3 > units.len() && zeros(1 - side) * 3 < zeros(side)
    };
    let (_, encoding) =
        [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| is_high(side))?;
    Some(encoding)
}

fn utf_32(heap: Option<&Heap>, bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<io::Result<Text>> {
    let ((units, rest), mut content) = (bytes.as_chunks::<4>(), String::new());
    for units in units.chunks(STRIDE) {
        let piece: Option<String> = units.iter().map(|&it| char::from_u32(unit(it))).collect();
        let Some(piece) = piece else { return Ok(Err(damaged("UTF-32"))) };
        append_to_copy(heap, &mut content, &piece)?;
    }
    Ok(if rest.is_empty() { Ok(Text::exact(content)) } else { Err(damaged("UTF-32")) })
}

fn damaged(encoding: &str) -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidData,
        format!("it starts as {encoding} but is damaged or cut short"),
    )
}

/// `content` with `\n` for each CRLF and each CR.
pub(crate) fn unify_line_ends(heap: Option<&Heap>, content: String) -> Result<String> {
    let (mut unified, mut start) = (String::new(), 0);
    for at in memchr::memchr_iter(b'\r', content.as_bytes()) {
        append_to_copy(heap, &mut unified, &content[start..at])?;
        start = at + 1;
        if !content[start..].starts_with('\n') {
            append_to_copy(heap, &mut unified, "\n")?;
        }
    }
    if start == 0 {
        return Ok(content);
    }
    append_to_copy(heap, &mut unified, &content[start..]).map(|()| unified)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "größe = 1\nπ 😀\n";

    fn content(bytes: impl IntoIterator<Item = u8>) -> String {
        let text = decode(bytes.into_iter().collect()).unwrap();
        assert_eq!(text.legacy_line, None);
        text.content
    }

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{SAMPLE}");
            assert_eq!(content(saved.bytes()), SAMPLE);
            assert_eq!(content(saved.encode_utf16().flat_map(u16::to_le_bytes)), SAMPLE);
            assert_eq!(content(saved.encode_utf16().flat_map(u16::to_be_bytes)), SAMPLE);
        }
        let marked = format!("\u{feff}{SAMPLE}");
        assert_eq!(content(marked.chars().flat_map(|c| u32::from(c).to_le_bytes())), SAMPLE);
        assert_eq!(content(marked.chars().flat_map(|c| u32::from(c).to_be_bytes())), SAMPLE);
    }

    #[test]
    fn line_ends_become_line_feeds() {
        assert_eq!(content(*b"a\r\nb\rc\n\r\nd"), "a\nb\nc\n\nd");
    }

    #[test]
    fn an_occasional_zero_byte_is_not_utf_16() {
        assert_eq!(content(*b"abc\0defg"), "abc\0defg");
        assert_eq!(content(*b"a\0"), "a\0");
    }

    #[test]
    fn other_bytes_are_windows_1252() {
        let text = decode(b"one\rcaf\xe9 \x80".to_vec()).unwrap();
        assert_eq!((text.content.as_str(), text.legacy_line), ("one\ncafé €", Some(2)));
        // The last two bytes happen to be valid UTF-8.
        assert_eq!(decode(b"\x84Fu\xdf\x93".to_vec()).unwrap().content, "„Fuß“");
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_as_utf_8() {
        for (before, after) in [("größe\r\n", "m"), ("\n", " 温"), ("\u{feff}\n", "")] {
            let text = decode([before.as_bytes(), b"\xb5", after.as_bytes()].concat()).unwrap();
            let expected = format!("{before}µ{after}").replace(['\r', '\u{feff}'], "");
            assert_eq!(text, Text { content: expected, legacy_line: Some(2), is_mixed: true });
        }
    }

    #[test]
    fn no_character_is_cut_between_pieces() {
        let long = "a😀é".repeat(STRIDE);
        assert_eq!(
            decode([long.as_bytes(), b"\xe9"].concat()).unwrap().content,
            format!("{long}é")
        );
        assert_eq!(
            content(format!("\u{feff}{long}").encode_utf16().flat_map(u16::to_le_bytes)),
            long
        );
    }

    #[test]
    fn truncated_utf_16_is_refused() {
        let error = decode(b"\xff\xfea\0b".to_vec()).unwrap_err();
        assert_eq!(describe(&error), "it starts as UTF-16 but is damaged or cut short");
    }
}
