//! Turns a file's bytes into UTF-8 text with LF line ends.

/// Stands for a byte that is not UTF-8. It is a noncharacter, so clean text does not hold it.
pub(crate) const UNDECODABLE: char = '\u{FDD0}';

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("it looks like UTF-16 but is damaged; save it as UTF-8")]
    DamagedUtf16,
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..=127, 0, 0, 0, ..]
        | [0, 0, 0, 1..=127, ..] => return Err(DecodeError::Utf32),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // Programs start with ASCII, which gives unmarked UTF-16 away.
        [1..=127, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=127, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8(bytes),
    };
    Ok(without_interpreter_line(without_inner_marks(unify_line_ends(text))))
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
    fn a_legacy_byte_is_marked_and_damage_is_named() {
        assert_eq!(decode(b"caf\xE9").unwrap(), format!("caf{UNDECODABLE}"));
        assert_eq!(decode(b"\xFF\xFEa"), Err(DecodeError::DamagedUtf16));
        assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0"), Err(DecodeError::Utf32));
    }
}
