//! Tokens. The lexer looks at most one byte past a token, so it suits interactive input.

use std::ops::Range;

use tenter_heap::{Allocate, Heap, Value};
use tenter_source::SourceFile;

use super::ReadError;
use crate::data::{self, Bytes, Symbols};
use crate::number;

pub(crate) const CHARACTER_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7F'),
    ("escape", '\x1B'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// Names from other Schemes, which are read but never written.
const OTHER_CHARACTER_NAMES: [(&str, char); 4] =
    [("nul", '\0'), ("linefeed", '\n'), ("page", '\x0C'), ("rubout", '\x7F')];

/// UTF-8 text that may arrive bit by bit.
pub(crate) trait Input {
    fn bytes(&self) -> Bytes<'_>;

    /// Makes `bytes` longer, unless the text has ended.
    fn fetch(&mut self) -> bool;
}

impl Input for &[u8] {
    fn bytes(&self) -> Bytes<'_> {
        Bytes::Outside(self)
    }

    fn fetch(&mut self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub(super) enum Sequence {
    List,
    Vector,
    Bytevector,
}

pub(super) enum Token {
    Atom(Value),
    /// With the byte that must close it.
    Open(Sequence, u8),
    Close(u8),
    Dot,
    /// A quote or the like, as the symbol that it stands for.
    Abbreviation(Value),
    Label(u64),
    Reference(u64),
    /// `#;`
    Comment,
    End,
}

pub(crate) struct Lexer<'a, I: Input> {
    pub(super) input: &'a mut I,
    pub position: usize,
    pub folds_case: bool,
    /// The file that the input is the text of, if any.
    pub(super) file: Option<&'a SourceFile>,
    pub(super) heap: &'a mut Heap,
    pub(super) symbols: &'a mut Symbols,
}

/// Unicode's full case folding, by way of the case mappings.
pub(crate) fn fold_case(text: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    // The dotless i is the one letter that has a capital but does not fold with it.
    let upper =
        |lower: char| lower.to_uppercase().map(move |c| if lower == 'ı' { lower } else { c });
    text.flat_map(char::to_lowercase).flat_map(upper).flat_map(char::to_lowercase)
}

fn is_delimiter(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ' | b'(' | b')' | b'[' | b']' | b'"' | b';' | b'|')
}

fn hex_character(digits: &str) -> Option<char> {
    let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(code)
}

impl<I: Input> Lexer<'_, I> {
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        self.input.bytes().get(self.position).or_else(|| self.peek_further())
    }

    #[cold]
    fn peek_further(&mut self) -> Option<u8> {
        self.input.fetch().then(|| self.input.bytes().get(self.position))?
    }

    fn take(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.position += 1)
    }

    fn take_if(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.position += usize::from(is_next);
        is_next
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&test) {
            self.position += 1;
        }
    }

    fn malformed(&self, start: usize, message: impl Into<String>) -> ReadError {
        ReadError::malformed(start..self.position, message)
    }

    /// The text from `start` to the next delimiter.
    fn word(&mut self, start: usize) -> String {
        self.skip_while(|byte| !is_delimiter(byte));
        String::from_utf8_lossy(&self.input.bytes().read(self.heap)[start..self.position])
            .into_owned()
    }

    pub(super) fn next(&mut self) -> Result<(Token, Range<usize>), ReadError> {
        loop {
            self.skip_while(|byte| matches!(byte, b'\t'..=b'\r' | b' '));
            let start = self.position;
            let Some(token) = self.token(start)? else { continue };
            if let Some(Err(error)) =
                self.file.map(|file| file.require_decoded(start..self.position))
            {
                let range = error.span.map_or(start..self.position, |span| span.range());
                return Err(ReadError::malformed(range, error.message));
            }
            return Ok((token, start..self.position));
        }
    }

    /// `None` for a comment or a directive.
    fn token(&mut self, start: usize) -> Result<Option<Token>, ReadError> {
        let Some(byte) = self.take() else { return Ok(Some(Token::End)) };
        Ok(Some(match byte {
            b'(' => Token::Open(Sequence::List, b')'),
            b'[' => Token::Open(Sequence::List, b']'),
            b')' | b']' => Token::Close(byte),
            b'\'' => self.abbreviation("quote")?,
            b'`' => self.abbreviation("quasiquote")?,
            b',' if self.take_if(b'@') => self.abbreviation("unquote-splicing")?,
            b',' => self.abbreviation("unquote")?,
            b';' => {
                self.skip_while(|byte| byte != b'\n' && byte != b'\r');
                return Ok(None);
            }
            b'"' => {
                let text = self.quoted(start, byte, "this string is never closed")?;
                Token::Atom(data::string(self.heap, &text)?)
            }
            b'|' => {
                let name = self.quoted(start, byte, "this `|` is never closed")?;
                Token::Atom(self.symbols.intern(self.heap, &name)?)
            }
            b'#' => return self.after_hash(start),
            _ => self.number_or_symbol(start)?,
        }))
    }

    fn abbreviation(&mut self, name: &str) -> Result<Token, ReadError> {
        Ok(Token::Abbreviation(self.symbols.intern(self.heap, name)?))
    }

    fn number_or_symbol(&mut self, start: usize) -> Result<Token, ReadError> {
        self.skip_while(|byte| !is_delimiter(byte));
        let allocator = &mut self.heap.allocator();
        let bytes = &self.input.bytes().read_beside(allocator)[start..self.position];
        let Ok(word) = str::from_utf8(bytes) else {
            return Err(self.malformed(start, "this text is not UTF-8"));
        };
        if matches!(bytes[0], b'0'..=b'9' | b'+' | b'-' | b'.') {
            if word == "." {
                return Ok(Token::Dot);
            } else if let Some(fixnum) = word.parse().ok().and_then(Value::fixnum) {
                return Ok(Token::Atom(fixnum));
            } else if let Some(number) = number::parse(word, 10) {
                return Ok(Token::Atom(number.to_value(self.heap)?));
            }
        }
        Ok(Token::Atom(if self.folds_case {
            self.symbols.intern(allocator, &fold_case(word.chars()).collect::<String>())?
        } else {
            self.symbols.intern(allocator, word)?
        }))
    }

    fn after_hash(&mut self, start: usize) -> Result<Option<Token>, ReadError> {
        if self.take_if(b'(') {
            return Ok(Some(Token::Open(Sequence::Vector, b')')));
        } else if self.take_if(b';') {
            return Ok(Some(Token::Comment));
        } else if self.take_if(b'|') {
            return self.block_comment(start).map(|()| None);
        } else if self.take_if(b'\\') {
            return Ok(Some(Token::Atom(Value::char(self.character(start)?))));
        } else if self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return self.label(start).map(Some);
        }
        let word = self.word(start).to_ascii_lowercase();
        Ok(Some(match word.as_str() {
            "#t" | "#true" => Token::Atom(Value::TRUE),
            "#f" | "#false" => Token::Atom(Value::FALSE),
            "#u8" if self.take_if(b'(') => Token::Open(Sequence::Bytevector, b')'),
            "#!fold-case" | "#!no-fold-case" => {
                self.folds_case = word == "#!fold-case";
                return Ok(None);
            }
            // The one keyword of a linklet `program`.
            "#:target" => Token::Atom(self.symbols.intern(self.heap, &word)?),
            _ => match number::parse(&word, 10) {
                Some(number) => Token::Atom(number.to_value(self.heap)?),
                None if word.starts_with("#e") => {
                    let limit = number::MAX_EXACT_EXPONENT;
                    let message =
                        format!("expected an exact number, with an exponent up to {limit}");
                    return Err(self.malformed(start, message));
                }
                None => return Err(self.malformed(start, "this `#` syntax has no meaning")),
            },
        }))
    }

    fn label(&mut self, start: usize) -> Result<Token, ReadError> {
        self.skip_while(|byte| byte.is_ascii_digit());
        let digits =
            String::from_utf8_lossy(&self.input.bytes().read(self.heap)[start + 1..self.position]);
        match digits.parse() {
            Ok(label) if self.take_if(b'=') => Ok(Token::Label(label)),
            Ok(label) if self.take_if(b'#') => Ok(Token::Reference(label)),
            _ => Err(self.malformed(start, "a datum label looks like `#1=` or `#1#`")),
        }
    }

    fn block_comment(&mut self, start: usize) -> Result<(), ReadError> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.take() {
                Some(b'|') if self.take_if(b'#') => depth -= 1,
                Some(b'#') if self.take_if(b'|') => depth += 1,
                Some(_) => {}
                None => {
                    return Err(ReadError::incomplete(start..start + 2, "this comment never ends"));
                }
            }
        }
        Ok(())
    }

    fn character(&mut self, start: usize) -> Result<char, ReadError> {
        match self.take() {
            None => return Err(ReadError::incomplete(start..start + 2, "a character must follow")),
            Some(byte) if is_delimiter(byte) => return Ok(byte.into()),
            Some(_) => {}
        }
        let name = self.word(start + 2);
        if let Ok(single) = name.parse() {
            return Ok(single);
        }
        let name = if self.folds_case { name.to_ascii_lowercase() } else { name };
        let mut names = CHARACTER_NAMES.iter().chain(&OTHER_CHARACTER_NAMES);
        (names.find(|(known, _)| *known == name).map(|&(_, character)| character))
            .or_else(|| hex_character(name.strip_prefix(['x', 'X'])?))
            .ok_or_else(|| self.malformed(start, "no character has this name"))
    }

    /// The text of a string or of a symbol between bars.
    fn quoted(&mut self, start: usize, closer: u8, unclosed: &str) -> Result<String, ReadError> {
        let mut bytes = Vec::new();
        loop {
            match self.take() {
                None => return Err(ReadError::incomplete(start..start + 1, unclosed)),
                Some(byte) if byte == closer => break,
                Some(b'\\') => {
                    if let Some(character) = self.escape(self.position - 1)? {
                        bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                    }
                }
                Some(byte) => bytes.push(byte),
            }
        }
        String::from_utf8(bytes).map_err(|_| self.malformed(start, "this text is not UTF-8"))
    }

    /// What follows a backslash. `None` if it stands for no character.
    fn escape(&mut self, start: usize) -> Result<Option<char>, ReadError> {
        let is_blank = |byte: u8| byte == b' ' || byte == b'\t';
        let Some(byte) = self.take() else { return Ok(None) };
        Ok(Some(match byte {
            b'a' => '\x07',
            b'b' => '\x08',
            b't' => '\t',
            b'n' => '\n',
            b'r' => '\r',
            b'"' | b'\\' | b'|' | b'\'' => byte.into(),
            b'x' | b'X' => {
                self.skip_while(|byte| byte.is_ascii_hexdigit());
                let digits = String::from_utf8_lossy(
                    &self.input.bytes().read(self.heap)[start + 2..self.position],
                );
                hex_character(&digits).filter(|_| self.take_if(b';')).ok_or_else(|| {
                    self.malformed(start, "expected a code point and a semicolon, as in `\\x41;`")
                })?
            }
            b' ' | b'\t' | b'\r' | b'\n' => {
                self.position -= 1;
                self.skip_while(is_blank);
                if !(self.take_if(b'\r') | self.take_if(b'\n')) && self.peek().is_some() {
                    return Err(self.malformed(start, "only a line end may follow `\\` and blanks"));
                }
                self.skip_while(is_blank);
                return Ok(None);
            }
            _ => return Err(ReadError::malformed(start..start + 1, "this escape has no meaning")),
        }))
    }
}
