//! Text to data, for source files and for `read`. Nesting does not use the Rust stack.

mod labels;
mod lexer;

use std::ops::Range;

use rustc_hash::FxHashMap;
use tenter_heap::{Heap, HeapFull, Value};
use tenter_source::{Diagnostic, SourceFile, Span};
use tenter_vm::Runtime;

use crate::data::{self, State, Symbols, VECTOR};
use labels::Labels;
pub(crate) use lexer::{CHARACTER_NAMES, Input, fold_case};
use lexer::{Lexer, Sequence, Token};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    /// The text ends inside a datum, so more text could put it right.
    Incomplete(String),
    Malformed(String),
    HeapFull,
}

#[derive(Clone, Debug)]
pub struct ReadError {
    pub problem: Problem,
    /// In bytes.
    pub range: Range<usize>,
}

impl From<HeapFull> for ReadError {
    fn from(_: HeapFull) -> ReadError {
        ReadError { problem: Problem::HeapFull, range: 0..0 }
    }
}

impl ReadError {
    fn malformed(range: Range<usize>, message: impl Into<String>) -> ReadError {
        ReadError { problem: Problem::Malformed(message.into()), range }
    }

    fn incomplete(range: Range<usize>, message: impl Into<String>) -> ReadError {
        ReadError { problem: Problem::Incomplete(message.into()), range }
    }

    pub fn is_incomplete(&self) -> bool {
        matches!(self.problem, Problem::Incomplete(_))
    }

    pub fn diagnostic(self, file: &SourceFile) -> Diagnostic {
        match self.problem {
            Problem::Incomplete(message) | Problem::Malformed(message) => {
                Diagnostic::at(file.span(self.range), message)
            }
            Problem::HeapFull => Diagnostic::new(format!("out of memory reading {}", file.name())),
        }
    }
}

/// Where the parts of data were written. It goes by address, so it lasts until the next collection.
#[derive(Debug, Default)]
pub struct Spans {
    lists: FxHashMap<Value, Span>,
    elements: FxHashMap<Value, Span>,
}

impl Spans {
    /// The whole of the list that starts with this pair, or of this vector.
    pub fn list(&self, list: Value) -> Option<Span> {
        self.lists.get(&list).copied()
    }

    /// The datum that is the car of this pair.
    pub fn element(&self, pair: Value) -> Option<Span> {
        self.elements.get(&pair).copied()
    }
}

/// Reads the data of a source file one after the other. It holds no values in between.
pub struct SourceReader<'a> {
    file: &'a SourceFile,
    /// The byte at which the next datum is looked for.
    pub position: usize,
    pub folds_case: bool,
}

impl<'a> SourceReader<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        let text = file.text();
        let is_script = text.starts_with("#!/") || text.starts_with("#! ");
        let position = if is_script { text.find('\n').unwrap_or(text.len()) } else { 0 };
        SourceReader { file, position, folds_case: false }
    }

    /// The next datum and its place, or `None` at the end of the file.
    pub fn read(
        &mut self,
        runtime: &mut Runtime,
        spans: Option<&mut Spans>,
    ) -> Result<Option<(Value, Span)>, ReadError> {
        let (state, heap, _) = runtime.state_mut::<State>();
        let mut input = self.file.text().as_bytes();
        let mut reader = Reader::new(&mut input, self.position, heap, &mut state.symbols);
        reader.lexer.folds_case = self.folds_case;
        reader.lexer.file = Some(self.file);
        reader.spans = spans;
        let datum = reader.read()?;
        (self.position, self.folds_case) = (reader.lexer.position, reader.lexer.folds_case);
        Ok(datum.map(|(value, range)| (value, self.file.span(range))))
    }
}

/// A datum that has begun and waits for more.
enum Open {
    /// Its elements so far are those from `first` on. `dot` is how many there were at a dot.
    Sequence {
        kind: Sequence,
        closer: u8,
        first: usize,
        dot: Option<usize>,
    },
    Abbreviation(Value),
    Label,
    Comment,
}

pub(crate) struct Reader<'a, I: Input> {
    pub lexer: Lexer<'a, I>,
    spans: Option<&'a mut Spans>,
    open: Vec<(Open, Range<usize>)>,
    elements: Vec<Value>,
    /// The places of the elements, if spans are wanted.
    places: Vec<Range<usize>>,
    labels: Labels,
}

impl<'a, I: Input> Reader<'a, I> {
    pub fn new(input: &'a mut I, at: usize, heap: &'a mut Heap, symbols: &'a mut Symbols) -> Self {
        Reader {
            lexer: Lexer { input, position: at, folds_case: false, file: None, heap, symbols },
            spans: None,
            open: Vec::new(),
            elements: Vec::new(),
            places: Vec::new(),
            labels: Labels::default(),
        }
    }

    pub fn read(&mut self) -> Result<Option<(Value, Range<usize>)>, ReadError> {
        loop {
            let (token, range) = self.lexer.next()?;
            let complete = match token {
                Token::End => return self.end_of_input(),
                Token::Atom(value) => Some((value, range)),
                Token::Close(closer) => Some(self.close(closer, range)?),
                Token::Reference(label) => match self.labels.refer(label) {
                    Some(value) => Some((value, range)),
                    None => return Err(ReadError::malformed(range, "this label is not defined")),
                },
                Token::Dot => self.dot(range).map(|()| None)?,
                Token::Open(kind, closer) => {
                    let first = self.elements.len();
                    self.begin(Open::Sequence { kind, closer, first, dot: None }, range)
                }
                Token::Abbreviation(symbol) => self.begin(Open::Abbreviation(symbol), range),
                Token::Comment => self.begin(Open::Comment, range),
                Token::Label(label) => {
                    self.labels.begin(label);
                    self.begin(Open::Label, range)
                }
            };
            if let Some((value, range)) = complete
                && let Some((value, range)) = self.deliver(value, range)?
            {
                self.labels.patch(self.lexer.heap, value);
                return Ok(Some((value, range)));
            }
        }
    }

    fn begin<T>(&mut self, open: Open, range: Range<usize>) -> Option<T> {
        self.open.push((open, range));
        None
    }

    fn end_of_input<T>(&mut self) -> Result<Option<T>, ReadError> {
        match self.open.pop() {
            None => Ok(None),
            Some((Open::Sequence { .. }, range)) => {
                Err(ReadError::incomplete(range, "this parenthesis is never closed"))
            }
            Some((_, range)) => Err(ReadError::incomplete(range, "a datum must follow this")),
        }
    }

    fn dot(&mut self, range: Range<usize>) -> Result<(), ReadError> {
        match self.open.last_mut() {
            Some((Open::Sequence { kind: Sequence::List, first, dot: dot @ None, .. }, _))
                if self.elements.len() > *first =>
            {
                *dot = Some(self.elements.len());
                Ok(())
            }
            _ => Err(ReadError::malformed(range, "a dot cannot stand here")),
        }
    }

    /// Hands a datum to whatever waits for it, and gives it back if nothing does.
    fn deliver(
        &mut self,
        mut value: Value,
        mut range: Range<usize>,
    ) -> Result<Option<(Value, Range<usize>)>, ReadError> {
        loop {
            let Some((open, opener)) = self.open.last() else { return Ok(Some((value, range))) };
            let opener = opener.clone();
            match *open {
                Open::Sequence { dot: Some(dot), .. } if self.elements.len() > dot => {
                    return Err(ReadError::malformed(range, "only one datum may follow a dot"));
                }
                Open::Sequence { kind: Sequence::Bytevector, .. }
                    if !matches!(value.as_fixnum(), Some(0..=255)) =>
                {
                    return Err(ReadError::malformed(range, "a byte is an integer from 0 to 255"));
                }
                Open::Sequence { .. } => {
                    self.push(value, range);
                    return Ok(None);
                }
                Open::Comment => {
                    self.open.pop();
                    return Ok(None);
                }
                Open::Label => {
                    if !self.labels.finish(value) {
                        return Err(ReadError::malformed(opener, "this label stands for nothing"));
                    }
                }
                Open::Abbreviation(symbol) => {
                    let (first, whole) = (self.elements.len(), opener.start..range.end);
                    self.push(symbol, opener);
                    self.push(value, range);
                    value = self.build(Sequence::List, first, Value::NIL, whole.clone())?;
                    range = whole;
                }
            }
            self.open.pop();
        }
    }

    fn push(&mut self, value: Value, range: Range<usize>) {
        self.elements.push(value);
        if self.spans.is_some() {
            self.places.push(range);
        }
    }

    fn close(&mut self, found: u8, at: Range<usize>) -> Result<(Value, Range<usize>), ReadError> {
        let message = match self.open.pop() {
            None => "this parenthesis closes nothing".to_owned(),
            Some((Open::Sequence { closer, .. }, _)) if closer != found => {
                format!("expected `{}` here", char::from(closer))
            }
            Some((Open::Sequence { kind, first, dot, .. }, opener))
                if dot != Some(self.elements.len()) =>
            {
                let tail = dot.and_then(|_| self.elements.pop()).unwrap_or(Value::NIL);
                let whole = opener.start..at.end;
                return Ok((self.build(kind, first, tail, whole.clone())?, whole));
            }
            Some(_) => "expected a datum before this parenthesis".to_owned(),
        };
        Err(ReadError::malformed(at, message))
    }

    /// Takes the elements from `first` on.
    fn build(
        &mut self,
        kind: Sequence,
        first: usize,
        tail: Value,
        whole: Range<usize>,
    ) -> Result<Value, HeapFull> {
        let (heap, elements) = (&mut *self.lexer.heap, &self.elements[first..]);
        let value = match kind {
            Sequence::List => data::list_onto(heap, elements, tail)?,
            Sequence::Vector => heap.with_values(VECTOR, elements)?.value(),
            Sequence::Bytevector => {
                let bytes = elements.iter().filter_map(|byte| Some(byte.as_fixnum()? as u8));
                data::bytevector(heap, &bytes.collect::<Vec<u8>>())?
            }
        };
        if let (Some(spans), Some(file)) = (&mut self.spans, self.lexer.file) {
            if value.is_pointer() {
                spans.lists.insert(value, file.span(whole));
            }
            let pairs = std::iter::successors(value.as_pair(), |pair| pair.second().as_pair());
            for (pair, place) in pairs.zip(self.places.drain(first..)).take(elements.len()) {
                spans.elements.insert(pair.value(), file.span(place));
            }
        }
        self.elements.truncate(first);
        Ok(value)
    }
}
