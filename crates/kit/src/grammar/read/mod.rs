//! Reads `.grammar` files.

mod lexical;
mod write_out;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, SourceFile, Span};

use super::{
    Associativity, Attributes, Build, Child, Escape, Grammar, MAX_PARTS, MAX_TERMINALS, Part,
    Production, Regex, SortId, Terminal, TerminalId,
};
use crate::Result;
use crate::term::Terms;
use crate::tokens::{Cursor, Kind, Token};

const MAX_PRODUCTIONS: usize = 5000;

#[derive(Clone, Copy)]
enum Atom<'a> {
    Literal(TerminalId),
    Name(Token<'a>),
}

enum Element<'a> {
    One(Atom<'a>),
    Optional(Atom<'a>),
    Choice(Vec<TerminalId>),
    List { item: Token<'a>, separator: Option<Atom<'a>>, may_be_empty: bool },
}

struct Written<'a> {
    sort: SortId,
    constructor: Option<Token<'a>>,
    elements: Vec<Element<'a>>,
    attributes: Attributes,
    span: Span,
}

struct Reader<'a> {
    grammar: Grammar,
    names: FxHashMap<&'a str, Part>,
    literals: FxHashMap<String, TerminalId>,
    lists: FxHashMap<(Part, Option<TerminalId>), SortId>,
    written: Vec<Written<'a>>,
    escapes: Vec<(Token<'a>, Regex, Escape)>,
    descriptions: Vec<(Token<'a>, String)>,
    start: Option<Token<'a>>,
}

pub(super) fn read(files: &[Rc<SourceFile>], terms: &mut Terms) -> Result<Grammar> {
    let mut reader = Reader {
        grammar: Grammar {
            terminals: vec![Terminal::End],
            tokens: Vec::new(),
            sorts: vec!["the program".to_owned()],
            productions: Vec::new(),
            constructors: Vec::new(),
            skips: Vec::new(),
            comments: Vec::new(),
            fenced_comments: Vec::new(),
            layout: None,
            descriptions: FxHashMap::default(),
        },
        names: FxHashMap::default(),
        literals: FxHashMap::default(),
        lists: FxHashMap::default(),
        written: Vec::new(),
        escapes: Vec::new(),
        descriptions: Vec::new(),
        start: None,
    };
    for file in files {
        let mut cursor = Cursor::new(file)?;
        while cursor.peek().kind != Kind::End {
            let start = cursor.peek().span;
            reader.declaration(&mut cursor, terms)?;
            if reader.grammar.terminals.len() > MAX_TERMINALS {
                let message = format!("a grammar has at most {MAX_TERMINALS} tokens and literals");
                return Err(Diagnostic::at(start, message));
            }
        }
    }
    let missing = "the grammar does not say what a program is; add a line such as `start Program`";
    let start = reader.start.ok_or_else(|| Diagnostic::at(files[0].span(0..0), missing))?;
    reader.finish(start, terms)
}

impl<'a> Reader<'a> {
    fn declaration(&mut self, cursor: &mut Cursor<'a>, terms: &mut Terms) -> Result<()> {
        if cursor.peek().kind == Kind::Upper {
            return self.production(cursor, terms);
        } else if cursor.eat("start") {
            let sort = cursor.take(Kind::Upper, "a sort")?;
            if self.start.replace(sort).is_some() {
                return Err(Diagnostic::at(sort.span, "the grammar has a `start` already"));
            }
        } else if cursor.eat("skip") {
            self.grammar.skips.push(lexical::regex(cursor)?);
        } else if cursor.eat("comment") {
            self.comment(cursor)?;
        } else if cursor.at("layout") {
            self.layout(cursor)?;
        } else if cursor.eat("describe") {
            let name = cursor.take(Kind::Upper, "a sort or a token")?;
            self.descriptions.push((name, filled_string(cursor)?));
        } else if cursor.eat("soft") {
            let literal = self.literal(cursor)?;
            if let Terminal::Literal { soft, .. } = &mut self.grammar.terminals[literal.0] {
                *soft = true;
            }
        } else if cursor.eat("token") {
            self.token(cursor)?;
        } else if cursor.eat("escape") {
            self.escape(cursor)?;
        } else {
            let what = "a production, `start`, `token`, `escape`, `skip`, `comment`, `soft`, `layout` \
                        or `describe`";
            return Err(cursor.expected(what));
        }
        Ok(())
    }

    fn literal(&mut self, cursor: &mut Cursor) -> Result<TerminalId> {
        let text = filled_string(cursor)?;
        Ok(*self.literals.entry(text.clone()).or_insert_with(|| {
            self.grammar.terminals.push(Terminal::Literal { text, soft: false });
            TerminalId(self.grammar.terminals.len() - 1)
        }))
    }

    fn production(&mut self, cursor: &mut Cursor<'a>, terms: &mut Terms) -> Result<()> {
        let name = cursor.advance();
        let part = *self.names.entry(name.text).or_insert_with(|| {
            self.grammar.sorts.push(name.text.to_owned());
            Part::Sort(SortId(self.grammar.sorts.len() - 1))
        });
        let Part::Sort(sort) = part else {
            return Err(Diagnostic::at(name.span, format!("`{}` is a token already", name.text)));
        };
        let constructor = cursor.eat(".").then(|| cursor.take(Kind::Upper, "a constructor"));
        let constructor = constructor.transpose()?;
        cursor.expect("=")?;
        let mut elements = Vec::new();
        while let Some(element) = self.element(cursor)? {
            elements.push(element);
        }
        let (span, attributes) = (cursor.since(name.span), attributes(cursor, terms)?);
        if elements.len() > MAX_PARTS {
            let message = format!("a production has at most {MAX_PARTS} parts");
            return Err(Diagnostic::at(span, message));
        }
        self.written.push(Written { sort, constructor, elements, attributes, span });
        Ok(())
    }

    fn element(&mut self, cursor: &mut Cursor<'a>) -> Result<Option<Element<'a>>> {
        let list = |cursor: &mut Cursor, item, separator| {
            let may_be_empty = cursor.eat("*");
            if !may_be_empty && !cursor.eat("+") {
                return Err(cursor.expected("`*` or `+`"));
            }
            Ok(Some(Element::List { item, separator, may_be_empty }))
        };
        if cursor.eat("{") {
            let item = cursor.take(Kind::Upper, "a sort or a token")?;
            let separator = match cursor.peek().kind {
                Kind::Upper => Atom::Name(cursor.advance()),
                _ => Atom::Literal(self.literal(cursor)?),
            };
            cursor.expect("}")?;
            return list(cursor, item, Some(separator));
        }
        if cursor.eat("(") {
            let mut choices = vec![self.literal(cursor)?];
            while cursor.eat("|") {
                choices.push(self.literal(cursor)?);
            }
            cursor.expect(")")?;
            return Ok(Some(Element::Choice(choices)));
        }
        let atom = match (cursor.peek().kind, cursor.ahead(1).text) {
            (Kind::Upper, "." | "=") => return Ok(None),
            (Kind::Upper, "*" | "+") => {
                let item = cursor.advance();
                return list(cursor, item, None);
            }
            (Kind::Upper, _) => Atom::Name(cursor.advance()),
            (Kind::Text, _) => Atom::Literal(self.literal(cursor)?),
            _ => return Ok(None),
        };
        Ok(Some(if cursor.eat("?") { Element::Optional(atom) } else { Element::One(atom) }))
    }

    fn part(&self, name: Token) -> Result<Part> {
        let message = || format!("no production or token defines `{}`", name.text);
        self.names.get(name.text).copied().ok_or_else(|| Diagnostic::at(name.span, message()))
    }

    fn finish(mut self, start: Token, terms: &mut Terms) -> Result<Grammar> {
        self.grammar.productions.push(Production {
            sort: SortId(0),
            parts: vec![self.part(start)?],
            children: vec![Child::Plain(0)],
            build: Build::Pass,
            attributes: Attributes::default(),
            span: start.span,
        });
        self.attach_escapes()?;
        for (name, words) in std::mem::take(&mut self.descriptions) {
            if self.grammar.descriptions.insert(self.part(name)?, words).is_some() {
                let message = format!("`{}` is described already", name.text);
                return Err(Diagnostic::at(name.span, message));
            }
        }
        for written in std::mem::take(&mut self.written) {
            self.write_out(&written, terms)?;
            if self.grammar.productions.len() > MAX_PRODUCTIONS {
                let message = format!("a grammar has at most {MAX_PRODUCTIONS} productions");
                return Err(Diagnostic::at(written.span, message));
            }
        }
        Ok(self.grammar)
    }
}

fn filled_string(cursor: &mut Cursor) -> Result<String> {
    if cursor.at("\"\"") { Err(cursor.expected("some text")) } else { cursor.string() }
}

fn attributes(cursor: &mut Cursor, terms: &mut Terms) -> Result<Attributes> {
    let mut attributes = Attributes::default();
    if !cursor.eat("[") {
        return Ok(attributes);
    }
    loop {
        let unknown =
            cursor.expected("`left`, `right`, `nonassoc`, `longest`, `prefer`, `fork` or `error`");
        match cursor.advance().text {
            "left" => attributes.precedence = Some((cursor.number()?, Associativity::Left)),
            "right" => attributes.precedence = Some((cursor.number()?, Associativity::Right)),
            "nonassoc" => attributes.precedence = Some((cursor.number()?, Associativity::Neither)),
            "longest" => attributes.longest = true,
            "prefer" => attributes.prefer = true,
            "fork" => attributes.fork = true,
            "error" => attributes.error = Some(terms.symbol(&cursor.string()?)),
            _ => return Err(unknown),
        }
        if !cursor.eat(",") {
            return cursor.expect("]").map(|()| attributes);
        }
    }
}
