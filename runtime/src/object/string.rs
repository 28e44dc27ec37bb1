//! Immutable strings of UTF-8.
//!
//! A string's bytes follow it, or lie in a shared [`Text`] buffer. Joining a long string to another
//! puts the result in a buffer with room to spare, and a later join that continues from the buffer's
//! end writes in place: the older strings are prefixes, and do not notice. So `s += piece` in a loop
//! takes linear time, with no ropes to flatten.
//!
//! A short string is padded with zeros to two words, which is how it is hashed and compared.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::mem::offset_of;
use std::ptr;

use super::heap_object;
use crate::Result;
use crate::heap::{Gc, Header, Heap, Kind, Tracer};

#[repr(C)]
pub struct Str {
    /// Its count is the hash, or zero until that is first needed.
    header: Header,
    /// In code points. The string is ASCII exactly when this equals `byte_len`.
    len: usize,
    byte_len: usize,
    bytes: Cell<*const u8>,
}

heap_object!(Str);

#[repr(C)]
struct Text {
    header: Header,
    used: Cell<usize>,
    capacity: usize,
}

heap_object!(Text);

const SHORT: usize = size_of::<u128>();
/// Shorter results of a join are simply copied.
const SHORTEST_SHARED: usize = 128;

impl Str {
    pub(crate) const LEN: i32 = offset_of!(Str, len) as i32;
    pub(crate) const BYTE_LEN: i32 = offset_of!(Str, byte_len) as i32;
    pub(crate) const BYTES: i32 = offset_of!(Str, bytes) as i32;

    #[inline]
    pub fn new(heap: &mut Heap, text: &str) -> Result<Gc<Str>> {
        if let [byte] = text.as_bytes() {
            return Ok(heap.characters()[usize::from(*byte)]);
        }
        match (text.len() <= SHORT).then(|| padded(text.as_bytes())) {
            Some(words) if words & u128::from_le_bytes([0x80; SHORT]) == 0 => {
                let string = Str::unfilled(text.len(), text.len(), ptr::null());
                string.header.count.set(hash_short(words, text.len()));
                let string = heap.alloc_with(string, SHORT)?;
                string.bytes.set(string.tail());
                // SAFETY: the tail is fresh and has room for the two words.
                unsafe { string.tail::<[u8; SHORT]>().write(words.to_le_bytes()) };
                Ok(string)
            }
            _ => Str::counted(heap, text),
        }
    }

    #[inline(never)]
    fn counted(heap: &mut Heap, text: &str) -> Result<Gc<Str>> {
        let mut len = text.len();
        heap.in_strides(text.len(), |part| {
            let bytes = &text.as_bytes()[part];
            if !bytes.is_ascii() {
                len -= bytes.iter().filter(|&&byte| byte & 0xc0 == 0x80).count();
            }
        })?;
        Str::inline(heap, len, text, "")
    }

    pub fn from_char(heap: &mut Heap, character: char) -> Result<Gc<Str>> {
        Str::new(heap, character.encode_utf8(&mut [0; 4]))
    }

    pub(crate) fn ascii_characters(heap: &mut Heap) -> Result<Vec<Gc<Str>>> {
        (0..128)
            .map(|byte| Str::inline(heap, 1, char::from(byte).encode_utf8(&mut [0]), ""))
            .collect()
    }

    #[inline]
    fn unfilled(len: usize, byte_len: usize, bytes: *const u8) -> Str {
        Str { header: Header::new(Kind::Str, 0, 0), len, byte_len, bytes: Cell::new(bytes) }
    }

    #[inline]
    fn inline(heap: &mut Heap, len: usize, first: &str, second: &str) -> Result<Gc<Str>> {
        let byte_len = first.len() + second.len();
        let string =
            heap.alloc_with(Str::unfilled(len, byte_len, ptr::null()), byte_len.max(SHORT))?;
        let bytes = string.tail::<u8>();
        string.bytes.set(bytes);
        // SAFETY: the tail is fresh, and has room for the padding and for both parts.
        unsafe {
            bytes.write_bytes(0, SHORT);
            copy(heap, first, bytes)?;
            copy(heap, second, bytes.add(first.len()))?;
        }
        Ok(string)
    }

    pub fn join(heap: &mut Heap, first: Gc<Str>, second: Gc<Str>) -> Result<Gc<Str>> {
        // This also keeps each one-character ASCII string unique, which machine code relies on.
        if first.is_empty() || second.is_empty() {
            return Ok(if first.is_empty() { second } else { first });
        }
        let (len, byte_len) = (first.len + second.len, first.byte_len + second.byte_len);
        if byte_len < SHORTEST_SHARED {
            return Str::inline(heap, len, first.as_str(), second.as_str());
        }
        let text = match first.text() {
            Some(text) if text.used.get() == first.byte_len && byte_len <= text.capacity => text,
            shared => {
                // Only a string that was itself made by a join is likely to keep growing.
                let capacity = if shared.is_some() { byte_len + byte_len / 2 } else { byte_len };
                let text =
                    Text { header: Header::new(Kind::Text, 0, 0), used: Cell::new(0), capacity };
                let text = heap.alloc_with(text, capacity)?;
                Text::append(text, heap, first.as_str())?;
                text
            }
        };
        Text::append(text, heap, second.as_str())?;
        Ok(heap.alloc(Str::unfilled(len, byte_len, text.tail())))
    }

    fn text(&self) -> Option<Gc<Text>> {
        let bytes = self.bytes.get();
        // SAFETY: bytes that do not follow the string itself follow a `Text`.
        (bytes != Gc::of(self).tail())
            .then(|| unsafe { Gc::from_address(bytes as u64 - size_of::<Text>() as u64) })
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        // SAFETY: the bytes were copied from whole `str`s, and are never written again.
        unsafe {
            str::from_utf8_unchecked(std::slice::from_raw_parts(self.bytes.get(), self.byte_len))
        }
    }

    /// The length in code points.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn is_ascii(&self) -> bool {
        self.len == self.byte_len
    }

    #[inline]
    pub fn char_at(&self, index: usize) -> Option<char> {
        if self.is_ascii() {
            self.as_str().as_bytes().get(index).map(|&byte| char::from(byte))
        } else {
            self.as_str().chars().nth(index)
        }
    }

    /// The first two words, which are all of a short string.
    #[inline]
    fn start(&self) -> u128 {
        // SAFETY: every string has that many bytes, counting its padding.
        u128::from_le_bytes(unsafe { self.bytes.get().cast::<[u8; SHORT]>().read() })
    }

    #[inline]
    pub(crate) fn has_same_text(&self, other: &Str) -> bool {
        (self.byte_len == other.byte_len) & (self.start() == other.start())
            && (self.byte_len <= SHORT || self.as_str() == other.as_str())
    }

    #[inline]
    pub(crate) fn hash(&self) -> u32 {
        if self.header.count.get() == 0 {
            self.header.count.set(match self.byte_len {
                ..=SHORT => hash_short(self.start(), self.byte_len),
                _ => (rustc_hash::FxBuildHasher.hash_one(self.as_str().as_bytes()) as u32).max(1),
            });
        }
        self.header.count.get()
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        if let Some(text) = self.text() {
            tracer.object(text);
        }
    }
}

/// At most [`SHORT`] bytes and then zeros, read as two parts that may overlap.
#[inline(always)]
fn padded(bytes: &[u8]) -> u128 {
    fn ends<const WIDTH: usize>(bytes: &[u8]) -> Option<u128> {
        let widened = |part: &[u8; WIDTH]| {
            u64::from_le_bytes(std::array::from_fn(|i| part.get(i).copied().unwrap_or(0)))
        };
        let (first, last) = (widened(bytes.first_chunk()?), widened(bytes.last_chunk()?));
        Some(u128::from(first) | u128::from(last) << (8 * (bytes.len() - WIDTH)))
    }
    let words = ends::<8>(bytes).or_else(|| ends::<4>(bytes)).or_else(|| ends::<2>(bytes));
    words.or_else(|| ends::<1>(bytes)).unwrap_or(0)
}

/// Never zero. The constants have bytes that UTF-8 lacks, so neither factor is.
#[inline]
fn hash_short(words: u128, byte_len: usize) -> u32 {
    let (low, high) =
        (words as u64 ^ 0xff3f_6a88_85a3_08d3, (words >> 64) as u64 ^ 0xfe19_8a2e_0370_7345);
    let product = u128::from(low) * u128::from(high);
    let folded = (product as u64 ^ (product >> 64) as u64).wrapping_add(byte_len as u64);
    ((folded.wrapping_mul(crate::Key::MULTIPLIER) >> 32) as u32).max(1)
}

/// A short piece is two moves that overlap, which is much quicker than a call of `memcpy`.
///
/// # Safety
/// `to` must have room for `piece`, apart from it.
#[inline(always)]
unsafe fn copy(heap: &Heap, piece: &str, to: *mut u8) -> Result<()> {
    let (from, len) = (piece.as_ptr(), piece.len());
    // SAFETY: each move stays within the first `len` bytes of both.
    unsafe {
        let ends = |width: usize| {
            [0, len - width].map(|at| to.add(at).copy_from_nonoverlapping(from.add(at), width))
        };
        match len {
            0 => {}
            1 => to.write(from.read()),
            2..4 => _ = ends(2),
            4..8 => _ = ends(4),
            8..=16 => _ = ends(8),
            _ => heap.copy(from, to, len)?,
        }
    }
    Ok(())
}

impl Text {
    fn append(text: Gc<Text>, heap: &Heap, piece: &str) -> Result<()> {
        let used = text.used.get();
        assert!(piece.len() <= text.capacity - used);
        // SAFETY: there is room, and no string covers the bytes past `used`, so `piece` does not.
        unsafe { copy(heap, piece, text.tail::<u8>().add(used)) }?;
        text.used.set(used + piece.len());
        Ok(())
    }
}
