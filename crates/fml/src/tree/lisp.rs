//! Trees as S-expressions. A node is `(Tag . content)` and a field is `(name . value)`.

use std::fmt::Write;

use logos::Logos;
use tenter_source::{Diagnostic, SourceFile, Span};

use super::data::{Data, Datum, DatumId};
use super::join;
use super::json::MAX_LEVELS;
use super::view::{Place, View};
use crate::{Ast, deeper};

const ESCAPES: [(char, char); 7] =
    [('"', '"'), ('\\', '\\'), ('a', '\x07'), ('b', '\x08'), ('t', '\t'), ('n', '\n'), ('r', '\r')];

pub(super) fn write(ast: &Ast) -> String {
    let mut text = String::new();
    put(ast, &mut text, View::Tree(Place::Top), Side::First);
    text
}

/// In a pair. A list that is a pair's second part loses its dot and its brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    First,
    Second,
}

fn put(ast: &Ast, text: &mut String, view: View, side: Side) {
    let (open, close, dot) = if side == Side::First { ("(", ")", "") } else { (" ", "", " . ") };
    let pair = |text: &mut String, (open, close): (&str, &str), name: &str, value: View| {
        text.extend([open, name]);
        deeper(|| put(ast, text, value, Side::Second));
        *text += close;
    };
    match view {
        View::Integer(number) => _ = write!(text, "{dot}{number}"),
        View::Boolean(truth) => text.extend([dot, if truth { "#t" } else { "#f" }]),
        View::Name(string) | View::Format(string) => text.extend([dot, &quoted(string)]),
        View::List(items) if items.is_empty() => {}
        View::List(items) => {
            *text += open;
            join(text, " ", items, |text, item| put(ast, text, item, Side::First));
        }
        View::Record(fields) => {
            fields.into_iter().for_each(|(name, value)| pair(text, (" (", ")"), name, value));
        }
        View::Tree(place) => match ast.open(place) {
            (tag, None) => text.extend([dot, tag]),
            (tag, Some(content)) => pair(text, (open, close), tag, content),
        },
    }
}

fn quoted(string: &str) -> String {
    let mut text = String::from('"');
    for character in string.chars() {
        match ESCAPES.iter().find(|(_, meaning)| *meaning == character) {
            Some(&(letter, _)) => text.extend(['\\', letter]),
            None if character.is_ascii_control() => _ = write!(text, "\\x{:02X};", character as u8),
            None => text.push(character),
        }
    }
    text + "\""
}

fn unquoted(mut rest: &str) -> Option<String> {
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        let (character, after) = match escape.strip_prefix('x') {
            Some(digits) => {
                let (digits, after) = digits.split_once(';')?;
                (char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after)
            }
            None => {
                ESCAPES.iter().find_map(|&(letter, it)| Some((it, escape.strip_prefix(letter)?)))?
            }
        };
        text += plain;
        text.push(character);
        rest = after;
    }
    Some(text + rest)
}

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"\s+|;[^\n]*")]
enum Token {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(".", priority = 3)]
    Dot,
    #[token("\"", crate::lexer::rest_of_string)]
    String,
    #[regex(r#"[^\s()";]+"#)]
    Word,
}

/// A list that has been opened.
struct Open {
    span: Span,
    items: Vec<DatumId>,
    /// How many items stand before the dot.
    dot: Option<usize>,
}

pub(super) fn read(file: &SourceFile) -> Result<Data, Diagnostic> {
    let (mut data, mut open, mut is_done) = (Data::default(), Vec::<Open>::new(), false);
    for (token, range) in Token::lexer(file.text()).spanned() {
        file.require_decoded(range.clone())?;
        let (text, span) = (&file.text()[range.clone()], file.span(range));
        let refuse = |message: &str| Err(Diagnostic::at(span, message));
        let datum = match (token, open.len(), open.last_mut()) {
            _ if is_done => return refuse("expected the end of the file"),
            (Err(()), ..) => return refuse("this string is never closed"),
            (Ok(Token::Open), MAX_LEVELS, _) => {
                return refuse(&format!("this list is nested more than {MAX_LEVELS} deep"));
            }
            (Ok(Token::Open), ..) => {
                open.push(Open { span, items: Vec::new(), dot: None });
                continue;
            }
            (Ok(Token::Dot), _, Some(list)) if list.dot.is_none() && !list.items.is_empty() => {
                list.dot = Some(list.items.len());
                continue;
            }
            (Ok(Token::Close), _, Some(list)) => {
                let end = match list.dot {
                    None => data.add(Datum::List(Vec::new()), span),
                    Some(before) if before + 1 == list.items.len() => list.items.remove(before),
                    Some(_) => return refuse("expected exactly one item after the dot"),
                };
                let whole = list.items.iter().rfold(end, |rest, &item| data.pair(item, rest));
                open.pop();
                whole
            }
            (Ok(Token::Dot | Token::Close), ..) => return refuse(&format!("unexpected `{text}`")),
            (Ok(Token::Word), ..) => data.add(Datum::Word(text.into()), span),
            (Ok(Token::String), ..) => match unquoted(&text[1..text.len() - 1]) {
                Some(string) => data.add(Datum::Quoted(string.into()), span),
                None => return refuse("this string has an unknown escape"),
            },
        };
        match open.last_mut() {
            Some(list) => list.items.push(datum),
            None => is_done = true,
        }
    }
    match open.last() {
        Some(list) => Err(Diagnostic::at(list.span, "this list is never closed")),
        None if is_done => Ok(data),
        None => Err(Diagnostic::at(file.span(0..0), "the file holds no tree")),
    }
}
