//! What a reader has found in a file, in terms that all three formats share.

use tenter_source::{Diagnostic, Span};

use crate::ast::Text;

#[derive(Clone, Copy)]
pub(super) struct DatumId(usize);

pub(super) enum Datum {
    /// Without quotes: a number, a boolean, a tag or a name.
    Word(Text),
    Quoted(Text),
    List(Vec<DatumId>),
    /// Each entry is a pair.
    Map(Vec<DatumId>),
    /// A tag and its content, a key and its value, or a link of a Lisp list.
    Pair(DatumId, DatumId),
}

/// The last datum is the whole file's.
#[derive(Default)]
pub(super) struct Data(Vec<(Datum, Span)>);

impl Data {
    pub fn add(&mut self, datum: Datum, span: Span) -> DatumId {
        self.0.push((datum, span));
        DatumId(self.0.len() - 1)
    }

    pub fn pair(&mut self, first: DatumId, second: DatumId) -> DatumId {
        self.add(Datum::Pair(first, second), self.span(first))
    }

    pub fn root(&self) -> DatumId {
        DatumId(self.0.len() - 1)
    }

    pub fn span(&self, id: DatumId) -> Span {
        self.0[id.0].1
    }

    pub fn expected(&self, id: DatumId, what: &str) -> Diagnostic {
        Diagnostic::at(self.span(id), format!("expected {what}"))
    }

    pub fn text(&self, id: DatumId, what: &str) -> Result<&Text, Diagnostic> {
        match &self.0[id.0].0 {
            Datum::Word(text) | Datum::Quoted(text) => Ok(text),
            _ => Err(self.expected(id, what)),
        }
    }

    pub fn word<T>(
        &self,
        id: DatumId,
        what: &str,
        parse: fn(&str) -> Option<T>,
    ) -> Result<T, Diagnostic> {
        let word = if let Datum::Word(word) = &self.0[id.0].0 { parse(word) } else { None };
        word.ok_or_else(|| self.expected(id, what))
    }

    pub fn list(&self, mut id: DatumId) -> Result<Vec<DatumId>, Diagnostic> {
        let mut items = Vec::new();
        while let Datum::Pair(first, rest) = self.0[id.0].0 {
            items.push(first);
            id = rest;
        }
        let Datum::List(rest) = &self.0[id.0].0 else { return Err(self.expected(id, "a list")) };
        items.extend(rest);
        Ok(items)
    }

    /// A node's tag, and its content if it has any.
    pub fn tagged(&self, id: DatumId) -> Result<(&Text, Option<DatumId>), Diagnostic> {
        match &self.0[id.0].0 {
            Datum::Pair(tag, content) => Ok((self.text(*tag, "a node's name")?, Some(*content))),
            Datum::Map(entries) if entries.len() == 1 => self.tagged(entries[0]),
            _ => Ok((self.text(id, "a node")?, None)),
        }
    }

    pub fn field(&self, record: DatumId, name: &str) -> Result<Option<DatumId>, Diagnostic> {
        let entries = match &self.0[record.0].0 {
            Datum::Map(entries) => entries.clone(),
            _ => self.list(record).map_err(|_| self.expected(record, "the node's fields"))?,
        };
        let mut found = None;
        for entry in entries {
            let Datum::Pair(key, value) = self.0[entry.0].0 else {
                return Err(self.expected(entry, "a field"));
            };
            if **self.text(key, "a field's name")? == *name && found.replace(value).is_some() {
                return Err(Diagnostic::at(self.span(key), format!("`{name}` is given twice")));
            }
        }
        Ok(found)
    }
}
