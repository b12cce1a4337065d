//! Trees as YAML, with a tag for each node.
//!
//! libyaml's emitter gives the reference's very bytes. Its parser panics on some input, so another
//! one reads.

use std::borrow::Cow;

use libyaml_safer::{Emitter, Encoding, Event, MappingStyle, ScalarStyle, SequenceStyle};
use saphyr_parser::{Event as Read, Marker, Parser, Tag};
use tenter_source::{Diagnostic, SourceFile, Span};

use super::data::{Data, Datum, DatumId};
use super::view::{Place, View};
use crate::Ast;

/// Indentation makes a file's size grow with the square of its depth.
const MAX_LEVELS: usize = 5000;

fn too_deep() -> String {
    format!("a tree in YAML can be nested at most {MAX_LEVELS} deep; use JSON")
}

enum Work<'a> {
    View(Option<String>, View<'a>),
    End(Event),
}

pub(super) fn write(ast: &Ast) -> Result<String, Diagnostic> {
    let (mut bytes, mut depth) = (Vec::new(), 0);
    let mut emitter = Emitter::new();
    emitter.set_output_string(&mut bytes);
    emitter.set_unicode(true);
    emitter.set_width(-1);
    let mut emit = |event: Event| emitter.emit(event).map_err(|it| Diagnostic::new(it.to_string()));
    emit(Event::stream_start(Encoding::Utf8))?;
    emit(Event::document_start(None, &[], true))?;
    let mut pending = vec![Work::View(None, View::Tree(Place::Top))];
    while let Some(work) = pending.pop() {
        let (tag, view) = match work {
            Work::View(tag, view) => (tag, view),
            Work::End(event) => {
                depth -= 1;
                emit(event)?;
                continue;
            }
        };
        let (tag, untagged) = (tag.as_deref(), tag.is_none());
        let scalar = |text: &str, style| Event::scalar(None, tag, text, untagged, untagged, style);
        depth += usize::from(matches!(view, View::List(_) | View::Record(_)));
        match view {
            _ if depth > MAX_LEVELS => return Err(Diagnostic::new(too_deep())),
            View::Integer(number) => emit(scalar(&number.to_string(), ScalarStyle::Plain))?,
            View::Boolean(truth) => emit(scalar(&truth.to_string(), ScalarStyle::Plain))?,
            View::Name(text) | View::Format(text) => emit(scalar(text, style(text)))?,
            View::List(items) => {
                emit(Event::sequence_start(None, tag, untagged, SequenceStyle::Any))?;
                pending.push(Work::End(Event::sequence_end()));
                pending.extend(items.into_iter().rev().map(|item| Work::View(None, item)));
            }
            View::Record(fields) => {
                emit(Event::mapping_start(None, tag, untagged, MappingStyle::Any))?;
                pending.push(Work::End(Event::mapping_end()));
                let parts = fields.into_iter().rev().flat_map(|(name, it)| [it, View::Name(name)]);
                pending.extend(parts.map(|part| Work::View(None, part)));
            }
            View::Tree(place) => pending.push(match ast.open(place) {
                (tag, None) => Work::View(None, View::Name(tag)),
                (tag, Some(content)) => Work::View(Some(format!("!{tag}")), content),
            }),
        }
    }
    emit(Event::document_end(true))?;
    emit(Event::stream_end())?;
    drop(emitter);
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn style(text: &str) -> ScalarStyle {
    const WORDS: &str = "~ null Null NULL true True TRUE false False FALSE .nan .NaN .NAN";
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_in_base = |(prefix, base): (&str, u32)| {
        let digits = unsigned.strip_prefix(prefix).filter(|it| !it.starts_with('+'));
        digits.is_some_and(|digits| u128::from_str_radix(digits, base).is_ok())
    };
    let is_no_string = text.is_empty()
        || WORDS.split(' ').any(|word| word == text)
        || [".inf", ".Inf", ".INF"].contains(&unsigned)
        || [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().any(is_in_base)
        || text.parse::<f64>().is_ok_and(f64::is_finite);
    // These end a line in the emitter's YAML 1.1, but not in 1.2.
    if text.contains(['\u{85}', '\u{2028}', '\u{2029}']) {
        return ScalarStyle::DoubleQuoted;
    }
    match (text.contains('\n'), is_no_string) {
        (true, _) => ScalarStyle::Literal,
        (_, true) => ScalarStyle::SingleQuoted,
        _ => ScalarStyle::Any,
    }
}

/// A sequence or a mapping that has been started.
struct Open<'a> {
    tag: Option<Cow<'a, Tag>>,
    span: Span,
    items: Vec<DatumId>,
}

pub(super) fn read(file: &SourceFile) -> Result<Data, Diagnostic> {
    let text = file.text();
    // Markers count characters.
    let offsets: Vec<u32> = text.char_indices().map(|(at, _)| at as u32).collect();
    let place = |marker: Marker| {
        let start = offsets.get(marker.index()).map_or(text.len(), |&at| at as usize);
        file.span(start..start)
    };
    let (mut data, mut open, mut is_done) = (Data::default(), Vec::<Open>::new(), false);
    for event in Parser::new_from_str(text) {
        let (event, extent) = event.map_err(|error| {
            let message = format!("this is not valid YAML: {}", error.info());
            Diagnostic::at(place(*error.marker()), message)
        })?;
        let span = place(extent.start);
        if matches!(&event, Read::Scalar(value, ..) if !value.is_ascii()) {
            file.require_decoded(span.to(place(extent.end)).range())?;
        }
        let (tag, datum, span) = match event {
            Read::DocumentStart(_) if is_done => {
                return Err(Diagnostic::at(span, "expected only one document"));
            }
            Read::Alias(_) => return Err(Diagnostic::at(span, "a tree can have no aliases")),
            _ if open.len() > MAX_LEVELS => return Err(Diagnostic::at(span, too_deep())),
            Read::SequenceStart(_, tag) | Read::MappingStart(_, tag) => {
                open.push(Open { tag, span, items: Vec::new() });
                continue;
            }
            Read::Scalar(value, saphyr_parser::ScalarStyle::Plain, _, tag) => {
                (tag, Datum::Word(value.into()), span)
            }
            Read::Scalar(value, _, _, tag) => (tag, Datum::Quoted(value.into()), span),
            Read::SequenceEnd | Read::MappingEnd => {
                let Open { tag, span, items } = open.pop().expect("the parser pairs its events");
                let datum = match event {
                    Read::SequenceEnd => Datum::List(items),
                    _ => Datum::Map(
                        items.chunks_exact(2).map(|it| data.pair(it[0], it[1])).collect(),
                    ),
                };
                (tag, datum, span)
            }
            _ => continue,
        };
        let mut id = data.add(datum, span);
        if let Some(tag) = tag.filter(|tag| tag.handle == "!") {
            let name = data.add(Datum::Word(tag.suffix.as_str().into()), span);
            id = data.pair(name, id);
        }
        match open.last_mut() {
            Some(parent) => parent.items.push(id),
            None => is_done = true,
        }
    }
    if is_done { Ok(data) } else { Err(Diagnostic::at(file.span(0..0), "the file holds no tree")) }
}
