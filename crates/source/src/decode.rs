//! Turns a file's bytes into UTF-8 text with LF line ends.

use std::borrow::Cow;

/// Stands for a byte that is not UTF-8. It is a noncharacter, so clean text does not hold it.
pub(crate) const UNDECODABLE: char = '\u{FDD0}';

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("it looks like UTF-16 but is damaged; save it as UTF-8")]
    DamagedUtf16,
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
}

/// From here on, a character of the last private plane stands for one byte of 0x80 or more.
const FIRST_BYTE: u32 = 0x10_FF00;

pub(crate) fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let text = utf8(&without_encoding(bytes)?);
    Ok(without_interpreter_line(without_inner_marks(unify_line_ends(text))))
}

/// A file's bytes without a byte-order mark, and in UTF-8 if they were in UTF-16.
pub fn without_encoding(bytes: &[u8]) -> Result<Cow<'_, [u8]>, DecodeError> {
    let (units, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..=127, 0, 0, 0, ..]
        | [0, 0, 0, 1..=127, ..] => return Err(DecodeError::Utf32),
        [0xEF, 0xBB, 0xBF, rest @ ..] => return Ok(rest.into()),
        [0xFF, 0xFE, rest @ ..] => (rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => (rest, u16::from_be_bytes),
        // Programs start with ASCII, which gives unmarked UTF-16 away.
        [1..=127, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=127, ..] => (bytes, u16::from_be_bytes),
        _ => return Ok(bytes.into()),
    };
    Ok(utf16(units, unit)?.into_bytes().into())
}

/// The character that stands for this byte, and for no text.
pub fn byte_character(byte: u8) -> char {
    char::from_u32(FIRST_BYTE + u32::from(byte)).filter(|_| !byte.is_ascii()).unwrap_or(byte.into())
}

fn byte_of(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(FIRST_BYTE)?).ok().filter(|byte| !byte.is_ascii())
}

/// Text from which [`original_bytes`] gives these back, but for the ends of their lines.
pub(crate) fn verbatim(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        let is_taken = |character: char| character == UNDECODABLE || byte_of(character).is_some();
        match chunk.valid() {
            valid if valid.is_ascii() || !valid.contains(is_taken) => text.push_str(valid),
            valid => text.extend(valid.bytes().map(byte_character)),
        }
        text.extend(chunk.invalid().iter().copied().map(byte_character));
    }
    unify_line_ends(text)
}

/// The text in UTF-8, with a byte for each [`byte_character`].
pub fn original_bytes(text: &str) -> Cow<'_, [u8]> {
    if text.is_ascii() {
        return text.as_bytes().into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match byte_of(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes.into()
}

/// Leaves a script's `#!` line empty. Scheme's `#!fold-case` is no such line.
fn without_interpreter_line(mut text: String) -> String {
    if text.starts_with("#!/") || text.starts_with("#! ") {
        text.drain(..text.find('\n').unwrap_or(text.len()));
    }
    text
}

fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| UNDECODABLE));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, []) = bytes.as_chunks() else { return Err(DecodeError::DamagedUtf16) };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|_| DecodeError::DamagedUtf16)
}

/// One file may mix all three kinds.
fn unify_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Files that have been joined keep their byte-order marks, at the starts of lines.
fn without_inner_marks(text: String) -> String {
    const MARK: char = '\u{FEFF}';
    if !text.contains(MARK) {
        return text;
    }
    text.split_inclusive('\n').map(|line| line.trim_start_matches(MARK)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "a λ\nb\n";
        let little: Vec<_> = clean.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for saved in [
            [b"\xEF\xBB\xBF", clean.as_bytes()].concat(),
            [b"\xFF\xFE", &little[..]].concat(),
            [b"\xFE\xFF", &big[..]].concat(),
            little,
            big,
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(decode(&saved).unwrap(), clean);
        }
    }

    #[test]
    fn verbatim_text_gives_back_any_bytes() {
        let marks = format!("é{UNDECODABLE}{}", byte_character(200));
        for bytes in [&b"caf\xE9 \0\xFF"[..], "λ".as_bytes(), marks.as_bytes()] {
            assert_eq!(original_bytes(&verbatim(bytes)), bytes);
        }
    }

    #[test]
    fn a_legacy_byte_is_marked_and_damage_is_named() {
        assert_eq!(decode(b"caf\xE9").unwrap(), format!("caf{UNDECODABLE}"));
        assert_eq!(decode(b"\xFF\xFEa"), Err(DecodeError::DamagedUtf16));
        assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0"), Err(DecodeError::Utf32));
    }
}
