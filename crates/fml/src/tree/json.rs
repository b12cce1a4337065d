//! Trees as JSON.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Read};

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use tenter_source::{Diagnostic, SourceFile, Span};

use super::data::{Data, Datum, DatumId};
use super::join;
use super::view::{Place, View};
use crate::{Ast, MAX_DEPTH, deeper};

/// A node takes up to three levels: its tag, its fields and a list.
pub(super) const MAX_LEVELS: usize = 3 * MAX_DEPTH + 3;

pub(super) fn write(ast: &Ast) -> String {
    let mut text = String::new();
    put(ast, &mut text, View::Tree(Place::Top));
    text
}

fn put(ast: &Ast, text: &mut String, view: View) {
    match view {
        View::Integer(number) => *text += &number.to_string(),
        View::Boolean(truth) => *text += &truth.to_string(),
        View::Name(string) | View::Format(string) => {
            *text += &serde_json::Value::from(string).to_string();
        }
        View::List(items) => {
            *text += "[";
            join(text, ",", items, |text, item| put(ast, text, item));
            *text += "]";
        }
        View::Record(fields) => {
            *text += "{";
            join(text, ",", fields, |text, (name, value)| {
                text.extend(["\"", name, "\":"]);
                put(ast, text, value);
            });
            *text += "}";
        }
        View::Tree(place) => deeper(|| match ast.open(place) {
            (tag, None) => put(ast, text, View::Name(tag)),
            (tag, Some(content)) => put(ast, text, View::Record(vec![(tag, content)])),
        }),
    }
}

/// The parser takes one byte at a time, so `offset` says where it is.
struct Tracked<'a> {
    bytes: &'a [u8],
    offset: &'a Cell<usize>,
}

impl Read for Tracked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer).inspect(|count| self.offset.update(|offset| offset + count))
    }
}

struct Reader<'a> {
    file: &'a SourceFile,
    offset: &'a Cell<usize>,
    data: Data,
    depth: usize,
}

pub(super) fn read(file: &SourceFile) -> Result<Data, Diagnostic> {
    file.require_decoded(0..file.text().len())?;
    let offset = &Cell::new(0);
    let mut reader = Reader { file, offset, data: Data::default(), depth: 0 };
    let mut parser =
        serde_json::Deserializer::from_reader(Tracked { bytes: file.text().as_bytes(), offset });
    parser.disable_recursion_limit();
    match reader.deserialize(&mut parser).and_then(|_| parser.end()) {
        Ok(()) => Ok(reader.data),
        Err(error) => {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let line_start: usize = file
                .text()
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1))
                .map(str::len)
                .sum();
            offset.set((line_start + error.column()).min(file.text().len()));
            Err(Diagnostic::at(reader.here(), format!("this is not valid JSON: {cause}")))
        }
    }
}

impl Reader<'_> {
    /// The last character that was read.
    fn here(&self) -> Span {
        let text = self.file.text();
        let end = (0..=self.offset.get()).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        self.file.span(end - text[..end].chars().next_back().map_or(0, char::len_utf8)..end)
    }

    fn word<E>(&mut self, word: impl fmt::Display) -> Result<DatumId, E> {
        Ok(self.data.add(Datum::Word(word.to_string().into()), self.here()))
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_> {
    type Value = DatumId;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<DatumId, D::Error> {
        if self.depth == MAX_LEVELS {
            return Err(Error::custom(format!("it is nested more than {MAX_LEVELS} deep")));
        }
        self.depth += 1;
        let datum = deeper(|| parser.deserialize_any(&mut *self));
        self.depth -= 1;
        datum
    }
}

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = DatumId;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_unit<E>(self) -> Result<DatumId, E> {
        Ok(self.data.add(Datum::Map(Vec::new()), self.here()))
    }

    fn visit_bool<E>(self, truth: bool) -> Result<DatumId, E> {
        self.word(truth)
    }

    fn visit_i64<E>(self, number: i64) -> Result<DatumId, E> {
        self.word(number)
    }

    fn visit_u64<E>(self, number: u64) -> Result<DatumId, E> {
        self.word(number)
    }

    fn visit_f64<E>(self, number: f64) -> Result<DatumId, E> {
        self.word(format_args!("{number:?}"))
    }

    fn visit_str<E>(self, text: &str) -> Result<DatumId, E> {
        Ok(self.data.add(Datum::Quoted(text.into()), self.here()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<DatumId, A::Error> {
        let (span, mut items) = (self.here(), Vec::new());
        while let Some(item) = source.next_element_seed(&mut *self)? {
            items.push(item);
        }
        Ok(self.data.add(Datum::List(items), span))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<DatumId, A::Error> {
        let (span, mut entries) = (self.here(), Vec::new());
        while let Some(key) = source.next_key_seed(&mut *self)? {
            let value = source.next_value_seed(&mut *self)?;
            entries.push(self.data.pair(key, value));
        }
        Ok(self.data.add(Datum::Map(entries), span))
    }
}
