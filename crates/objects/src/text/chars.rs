//! Runs of characters: reading, comparing and encoding them.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::slice;

use super::Width;

/// How many characters are encoded at a time.
const UTF8_PIECE: usize = 32;

/// Borrowed characters. Equality, order and hashing go by their codes alone.
#[derive(Clone, Copy, Debug)]
pub enum Chars<'a> {
    /// Latin-1, or the bytes of a byte string.
    Narrow(&'a [u8]),
    Wide(&'a [char]),
}

impl<'a> Chars<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            Chars::Narrow(bytes) => bytes.len(),
            Chars::Wide(wide) => wide.len(),
        }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<char> {
        match self {
            Chars::Narrow(bytes) => bytes.get(index).map(|&byte| byte.into()),
            Chars::Wide(wide) => wide.get(index).copied(),
        }
    }

    /// The range must be in bounds.
    #[inline(always)]
    pub fn slice(self, range: Range<usize>) -> Chars<'a> {
        match self {
            Chars::Narrow(bytes) => Chars::Narrow(&bytes[range]),
            Chars::Wide(wide) => Chars::Wide(&wide[range]),
        }
    }

    #[inline(always)]
    pub fn iter(self) -> Iter<'a> {
        match self {
            Chars::Narrow(bytes) => Iter::Narrow(bytes.iter()),
            Chars::Wide(wide) => Iter::Wide(wide.iter()),
        }
    }

    /// Runs of `size` characters, and a last one that may be shorter.
    pub fn pieces(self, size: usize) -> impl ExactSizeIterator<Item = Chars<'a>> {
        let starts = (0..self.len()).step_by(size);
        starts.map(move |start| self.slice(start..self.len().min(start + size)))
    }

    /// The least that holds them all.
    #[inline(always)]
    pub fn needed_width(self) -> Width {
        match self {
            Chars::Wide(wide) if wide.iter().any(|&it| Width::of(it) == Width::Wide) => Width::Wide,
            _ => Width::Narrow,
        }
    }

    /// Their codes, if each fits a byte. Those of a byte string are never copied.
    #[inline]
    pub fn as_bytes(self) -> Option<Cow<'a, [u8]>> {
        match self {
            Chars::Narrow(bytes) => Some(Cow::Borrowed(bytes)),
            Chars::Wide(wide) => wide.iter().map(|&it| u8::try_from(it).ok()).collect(),
        }
    }

    #[inline]
    pub fn is_ascii(self) -> bool {
        match self {
            Chars::Narrow(bytes) => bytes.is_ascii(),
            Chars::Wide(wide) => wide.iter().all(char::is_ascii),
        }
    }

    /// In UTF-8, with no copy if they are stored as that.
    #[inline]
    pub fn to_str(self) -> Cow<'a, str> {
        match self.as_utf8().and_then(|ascii| str::from_utf8(ascii).ok()) {
            Some(ascii) => Cow::Borrowed(ascii),
            None => Cow::Owned(self.iter().collect()),
        }
    }

    #[inline(always)]
    fn as_utf8(self) -> Option<&'a [u8]> {
        match self {
            Chars::Narrow(bytes) if bytes.is_ascii() => Some(bytes),
            _ => None,
        }
    }

    #[inline]
    pub fn utf8_len(self) -> usize {
        self.as_utf8().map_or_else(|| self.iter().map(char::len_utf8).sum(), <[u8]>::len)
    }

    /// `bytes` must be [`Chars::utf8_len`] long.
    #[inline]
    pub fn encode_utf8(self, bytes: &mut [u8]) {
        match self {
            Chars::Narrow(ascii) if ascii.len() == bytes.len() => bytes.copy_from_slice(ascii),
            _ => _ = self.encode_each(bytes),
        }
    }

    fn encode_each(self, bytes: &mut [u8]) -> usize {
        self.iter().fold(0, |at, character| at + character.encode_utf8(&mut bytes[at..]).len())
    }

    /// Gives their UTF-8 to `write`, in as many pieces as it takes to need no memory.
    #[inline]
    pub fn write_utf8<E>(self, mut write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        if let Some(ascii) = self.as_utf8() {
            return write(ascii);
        }
        let mut bytes = [0; size_of::<char>() * UTF8_PIECE];
        self.pieces(UTF8_PIECE).try_for_each(|piece| {
            let end = piece.encode_each(&mut bytes);
            write(&bytes[..end])
        })
    }
}

impl From<Chars<'_>> for String {
    fn from(chars: Chars) -> String {
        chars.to_str().into_owned()
    }
}

impl PartialEq for Chars<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Chars::Narrow(a), Chars::Narrow(b)) => a == b,
            (Chars::Wide(a), Chars::Wide(b)) => a == b,
            (a, b) => a.len() == b.len() && a.iter().eq(b.iter()),
        }
    }
}

impl Eq for Chars<'_> {}

impl Ord for Chars<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (*self, *other) {
            (Chars::Narrow(a), Chars::Narrow(b)) => a.cmp(b),
            (Chars::Wide(a), Chars::Wide(b)) => a.cmp(b),
            (a, b) => a.iter().cmp(b.iter()),
        }
    }
}

impl PartialOrd for Chars<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// For a text within a structure that has a hasher of its own.
impl Hash for Chars<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(self.len());
        self.iter().for_each(|character| character.hash(hasher));
    }
}

#[derive(Clone, Debug)]
pub enum Iter<'a> {
    Narrow(slice::Iter<'a, u8>),
    Wide(slice::Iter<'a, char>),
}

impl Iterator for Iter<'_> {
    type Item = char;

    #[inline(always)]
    fn next(&mut self) -> Option<char> {
        match self {
            Iter::Narrow(bytes) => bytes.next().map(|&byte| byte.into()),
            Iter::Wide(wide) => wide.next().copied(),
        }
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Iter::Narrow(bytes) => bytes.size_hint(),
            Iter::Wide(wide) => wide.size_hint(),
        }
    }
}

impl DoubleEndedIterator for Iter<'_> {
    #[inline(always)]
    fn next_back(&mut self) -> Option<char> {
        match self {
            Iter::Narrow(bytes) => bytes.next_back().map(|&byte| byte.into()),
            Iter::Wide(wide) => wide.next_back().copied(),
        }
    }
}

impl ExactSizeIterator for Iter<'_> {}
