//! Data to text. Nesting does not use the Rust stack, and long text comes in pieces.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use tenter_heap::{Class, Heap, Object, Value};
use tenter_objects::arrays::{Array, Element, ElementKind};
use tenter_objects::numbers::Digits;
use tenter_objects::text::Text;
use tenter_vm::{ProcId, Runtime};

use crate::data::{BYTEVECTOR, EOF, STRING, SYMBOL, Symbol, as_string, as_vector};
use crate::number::{self, Number};
use crate::ports::Port;
use crate::reader::CHARACTER_NAMES;

/// The length at which a value in an error message is cut off.
const DESCRIPTION_BYTES: usize = 200;
/// How many elements of a string or bytevector one task prints.
const PIECE: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Display,
    /// Labels what is part of a cycle.
    Write,
    /// Labels all that is shared.
    WriteShared,
    /// Labels nothing.
    WriteSimple,
}

enum Task {
    Datum(Value),
    /// What follows an element of a list.
    Tail(Value),
    /// The elements of a vector from this index on.
    Elements(Array, usize),
    /// The fields of a record from this index on.
    Fields(Object, usize),
    /// The characters of a string from this index on.
    Characters(Text, usize),
    /// The bytes of a bytevector from this index on.
    Bytes(Object, usize),
}

pub struct Printer {
    style: Style,
    tasks: Vec<Task>,
    /// The data that need a label, and its number once it has been printed.
    labels: FxHashMap<Value, Option<usize>>,
    labels_printed: usize,
}

/// The start of what `write` prints.
pub fn describe(runtime: &Runtime, value: Value) -> String {
    let mut text = String::new();
    let has_more = Printer::new(&runtime.heap, value, Style::Write).print(
        runtime,
        &mut text,
        DESCRIPTION_BYTES,
    );
    if let Some((cut, _)) = text.char_indices().nth(DESCRIPTION_BYTES) {
        text.replace_range(cut.., "...");
    } else if has_more {
        text += "...";
    }
    text
}

/// The part of a pair, vector or record at this index.
fn part(value: Value, index: usize) -> Option<Value> {
    if let Some(pair) = value.as_pair() {
        return [pair.first(), pair.second()].get(index).copied();
    }
    if let Some(vector) = as_vector(value) {
        return match vector.kind() {
            ElementKind::Values => vector.element(index)?.as_value(),
            // None of its elements has parts, so one atom stands for them all.
            _ => (index == 0).then_some(Value::FALSE),
        };
    }
    let object = value.as_object()?;
    let shape = object.shape();
    let has_parts = shape.class() == Class::Record && shape != STRING.shape();
    has_parts.then(|| object.values().get(index).map(|it| it.get()))?
}

/// A walk that needs no table. It gives up on a cycle, and where sharing makes it too long.
fn is_surely_acyclic(root: Value, most_steps: usize) -> bool {
    /// The landmark is the ancestor at the last depth that was a power of two, as in Brent's test.
    struct Visit {
        value: Value,
        index: usize,
        depth: usize,
        landmark: Value,
    }
    let mut path = vec![Visit { value: root, index: 0, depth: 1, landmark: root }];
    for _ in 0..most_steps {
        let Some(visit) = path.pop() else { return true };
        let Some(child) = part(visit.value, visit.index) else { continue };
        if part(visit.value, visit.index + 1).is_some() {
            path.push(Visit { index: visit.index + 1, ..visit });
        }
        if child == visit.landmark {
            break;
        } else if part(child, 0).is_some() {
            let depth = visit.depth + 1;
            let landmark = if depth.is_power_of_two() { child } else { visit.landmark };
            path.push(Visit { value: child, index: 0, depth, landmark });
        }
    }
    false
}

fn find_labels(heap: &Heap, root: Value, style: Style) -> FxHashMap<Value, Option<usize>> {
    let mut labels = FxHashMap::default();
    let labels_shared = style == Style::WriteShared;
    if style == Style::WriteSimple
        || part(root, 0).is_none()
        || !labels_shared && is_surely_acyclic(root, heap.used_bytes() / size_of::<Value>() + 1)
    {
        return labels;
    }
    let mut is_on_path = FxHashMap::from_iter([(root, true)]);
    let mut path = vec![(root, 0)];
    while let Some((value, index)) = path.pop() {
        let Some(child) = part(value, index) else {
            is_on_path.insert(value, false);
            continue;
        };
        path.push((value, index + 1));
        if part(child, 0).is_none() {
            continue;
        }
        match is_on_path.get(&child) {
            Some(&closes_cycle) if closes_cycle || labels_shared => {
                labels.insert(child, None);
            }
            Some(_) => {}
            None => {
                is_on_path.insert(child, true);
                path.push((child, 0));
            }
        }
    }
    labels
}

impl Printer {
    /// The printer must be done with before the next collection.
    pub fn new(heap: &Heap, value: Value, style: Style) -> Printer {
        let labels = find_labels(heap, value, style);
        Printer { style, tasks: vec![Task::Datum(value)], labels, labels_printed: 0 }
    }

    /// Appends until the text has at least `length` bytes. Tells whether there is more to come.
    pub fn print(&mut self, runtime: &Runtime, text: &mut String, length: usize) -> bool {
        while text.len() < length {
            match self.tasks.pop() {
                None => break,
                Some(Task::Datum(value)) => self.datum(runtime, value, text),
                Some(Task::Tail(Value::NIL)) => text.push(')'),
                Some(Task::Tail(tail)) => match tail.as_pair() {
                    Some(pair) if !self.labels.contains_key(&tail) => {
                        text.push(' ');
                        self.tasks.extend([Task::Tail(pair.second()), Task::Datum(pair.first())]);
                    }
                    _ => {
                        text.push_str(" . ");
                        self.tasks.extend([Task::Tail(Value::NIL), Task::Datum(tail)]);
                    }
                },
                Some(Task::Characters(string, start)) => {
                    self.characters(runtime, string, start, text)
                }
                Some(Task::Bytes(bytevector, start)) => self.bytes(bytevector, start, text),
                Some(Task::Elements(vector, index)) => self.element(vector, index, text),
                Some(Task::Fields(record, index)) => {
                    match record.values().get(index).map(|it| it.get()) {
                        Some(field) => {
                            text.push(' ');
                            self.tasks
                                .extend([Task::Fields(record, index + 1), Task::Datum(field)]);
                        }
                        None => text.push('>'),
                    }
                }
            }
        }
        !self.tasks.is_empty()
    }

    fn element(&mut self, vector: Array, index: usize, text: &mut String) {
        let Some(element) = vector.element(index) else { return text.push(')') };
        text.push_str(if index == 0 { "" } else { " " });
        self.tasks.push(Task::Elements(vector, index + 1));
        match element {
            Element::Value(value) => self.tasks.push(Task::Datum(value)),
            Element::Unboxed(float) => text.push_str(&Number::Float(float).to_text(10)),
        }
    }

    fn datum(&mut self, runtime: &Runtime, value: Value, text: &mut String) {
        match self.labels.get_mut(&value) {
            None => {}
            Some(Some(label)) => return text.push_str(&format!("#{label}#")),
            Some(unprinted) => {
                *unprinted = Some(self.labels_printed);
                text.push_str(&format!("#{}=", self.labels_printed));
                self.labels_printed += 1;
            }
        }
        if let Some(pair) = value.as_pair() {
            text.push('(');
            self.tasks.extend([Task::Tail(pair.second()), Task::Datum(pair.first())]);
        } else if let Some(fixnum) = value.as_fixnum() {
            text.push_str(Digits::default().of_i64(fixnum));
        } else if let Some(string) = as_string(value) {
            text.push_str(if self.style == Style::Display { "" } else { "\"" });
            self.characters(runtime, string, 0, text);
        } else if let Some(number) = Number::of(value) {
            text.push_str(&number.to_text(10));
        } else if let Some(vector) = as_vector(value) {
            text.push_str("#(");
            self.tasks.push(Task::Elements(vector, 0));
        } else if let Some(object) = value.as_object() {
            self.object(runtime, object, text);
        } else if let Some(character) = value.as_char() {
            match self.style {
                Style::Display => text.push(character),
                _ => write_character(character, text),
            }
        } else {
            text.push_str(match value {
                Value::TRUE => "#t",
                Value::FALSE => "#f",
                Value::NIL => "()",
                Value::VOID => "#<void>",
                EOF => "#<eof>",
                _ => "#<undefined>",
            });
        }
    }

    fn characters(&mut self, runtime: &Runtime, string: Text, start: usize, text: &mut String) {
        let end = string.len().min(start + PIECE);
        let piece = string.chars(&runtime.heap).slice(start..end);
        match self.style {
            Style::Display => text.push_str(&piece.to_str()),
            _ => write_escaped(piece.iter(), '"', text),
        }
        if end < string.len() {
            self.tasks.push(Task::Characters(string, end));
        } else if self.style != Style::Display {
            text.push('"');
        }
    }

    fn bytes(&mut self, bytevector: Object, start: usize, text: &mut String) {
        let end = bytevector.len().min(start + PIECE);
        for (index, byte) in (start..).zip(&bytevector.cells::<u8>()[start..end]) {
            text.push_str(if index == 0 { "" } else { " " });
            text.push_str(Digits::default().of_i64(byte.get().into()));
        }
        if end < bytevector.len() {
            self.tasks.push(Task::Bytes(bytevector, end));
        } else {
            text.push(')');
        }
    }

    fn object(&mut self, runtime: &Runtime, object: Object, text: &mut String) {
        let is_plain = self.style == Style::Display;
        match object.shape() {
            SYMBOL => match Symbol::name_in(&object, &runtime.heap) {
                name if is_plain || !needs_bars(name) => text.push_str(name),
                name => {
                    text.push('|');
                    write_escaped(name.chars(), '|', text);
                    text.push('|');
                }
            },
            BYTEVECTOR => {
                text.push_str("#u8(");
                self.bytes(object, 0, text);
            }
            shape => {
                let _ = if let Some(record) = runtime.record_type(shape) {
                    self.tasks.push(Task::Fields(object, 0));
                    write!(text, "#<{}", record.name.trim_matches(['<', '>']))
                } else if let Some(procedure) = ProcId::of_closure(object.value()) {
                    write!(text, "#<procedure {}>", runtime.signature(procedure).name)
                } else if let Some(port) = Port::of(object.value()) {
                    write!(text, "#<{} port>", if port.is_input() { "input" } else { "output" })
                } else {
                    write!(text, "#<object>")
                };
            }
        }
    }
}

fn is_invisible(character: char) -> bool {
    character.is_control() || character.is_whitespace()
}

fn write_character(character: char, text: &mut String) {
    let _ = match CHARACTER_NAMES.iter().find(|&&(_, named)| named == character) {
        Some((name, _)) => write!(text, "#\\{name}"),
        None if is_invisible(character) => write!(text, "#\\x{:x}", u32::from(character)),
        None => write!(text, "#\\{character}"),
    };
}

fn write_escaped(characters: impl Iterator<Item = char>, quote: char, text: &mut String) {
    for character in characters {
        match character {
            '\n' => text.push_str("\\n"),
            '\r' => text.push_str("\\r"),
            '\t' => text.push_str("\\t"),
            _ if character == quote || character == '\\' => text.extend(['\\', character]),
            _ if character.is_control() => {
                text.push_str(&format!("\\x{:x};", u32::from(character)))
            }
            _ => text.push(character),
        }
    }
}

/// Whether the name alone would not read as this symbol, here or in another Scheme.
fn needs_bars(name: &str) -> bool {
    let looks_numeric = match name.as_bytes() {
        [] | [b'.'] | [b'#' | b'0'..=b'9', ..] | [b'+' | b'-' | b'.', b'0'..=b'9', ..] => true,
        [b'+' | b'-', rest @ ..] => {
            let starts_with =
                |word: &[u8]| rest.get(..5).is_some_and(|s| s.eq_ignore_ascii_case(word));
            starts_with(b"inf.0") || starts_with(b"nan.0") || number::parse(name, 10).is_some()
        }
        _ => false,
    };
    looks_numeric || name.chars().any(|c| is_invisible(c) || "()[]\"';`,|\\".contains(c))
}
