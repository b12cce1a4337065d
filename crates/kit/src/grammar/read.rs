//! Reads `.grammar` files.
//!
//! Options and choices are written out as separate productions. Helper sorts for them would make
//! the parser decide early, and cause conflicts that the author cannot see in the text.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, SourceFile, Span};

use super::{
    Associativity, Attributes, Build, Child, Comment, Constructor, Escape, Grammar, MAX_TERMINALS,
    Part, Production, Regex, SortId, Terminal, TerminalId,
};
use crate::Result;
use crate::term::{Symbol, Terms};
use crate::tokens::{Cursor, Kind, Token};

const MAX_VARIANTS: usize = 256;
const MAX_PRODUCTIONS: usize = 5000;
const MAX_PARTS: usize = 64;

enum Atom<'a> {
    Literal(TerminalId),
    Name(Token<'a>),
}

enum Element<'a> {
    One(Atom<'a>),
    Optional(Atom<'a>),
    Choice(Vec<TerminalId>),
    List { item: Token<'a>, separator: Option<TerminalId>, may_be_empty: bool },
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
        },
        names: FxHashMap::default(),
        literals: FxHashMap::default(),
        lists: FxHashMap::default(),
        written: Vec::new(),
        escapes: Vec::new(),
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
            self.grammar.skips.push(regex(cursor)?);
        } else if cursor.eat("comment") {
            let open = filled_string(cursor)?;
            let close = (cursor.peek().kind == Kind::Text).then(|| filled_string(cursor));
            let nested = close.is_some() && cursor.eat("nested");
            self.grammar.comments.push(Comment { open, close: close.transpose()?, nested });
        } else if cursor.eat("soft") {
            let literal = self.literal(cursor)?;
            if let Terminal::Literal { soft, .. } = &mut self.grammar.terminals[literal.0] {
                *soft = true;
            }
        } else if cursor.eat("token") {
            self.token(cursor)?;
        } else if cursor.eat("escape") {
            let mut names = vec![cursor.take(Kind::Upper, "a token's name")?];
            while cursor.peek().kind == Kind::Upper {
                names.push(cursor.advance());
            }
            let (regex, escape) = (regex(cursor)?, escape(cursor)?);
            self.escapes.extend(names.into_iter().map(|it| (it, regex.clone(), escape.clone())));
        } else {
            let what = "a production, `start`, `token`, `escape`, `skip`, `comment` or `soft`";
            return Err(cursor.expected(what));
        }
        Ok(())
    }

    fn token(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let name = cursor.take(Kind::Upper, "a name that starts with a capital")?;
        cursor.expect("=")?;
        let regex = regex(cursor)?;
        let trim = if cursor.eat("trim") { (cursor.number()?, cursor.number()?) } else { (0, 0) };
        let id = TerminalId(self.grammar.terminals.len());
        if self.names.insert(name.text, Part::Terminal(id)).is_some() {
            return Err(Diagnostic::at(name.span, format!("`{}` is defined already", name.text)));
        }
        let (name, escapes) = (name.text.to_owned(), Vec::new());
        self.grammar.terminals.push(Terminal::Token { name, regex, trim, escapes });
        self.grammar.tokens.push(id);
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
            let separator = self.literal(cursor)?;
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
        for (name, regex, escape) in std::mem::take(&mut self.escapes) {
            if let Part::Terminal(id) = self.part(name)?
                && let Terminal::Token { escapes, .. } = &mut self.grammar.terminals[id.0]
            {
                escapes.push((regex, escape));
            } else {
                return Err(Diagnostic::at(name.span, "only a token can have escapes"));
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

    fn write_out(&mut self, written: &Written, terms: &mut Terms) -> Result<()> {
        let Written { sort, attributes, span, .. } = *written;
        let mut variants = vec![(Vec::new(), Vec::new())];
        for element in &written.elements {
            let forms = self.forms(element, span)?;
            if variants.len() * forms.len() > MAX_VARIANTS {
                let message = format!("this production has over {MAX_VARIANTS} forms; split it");
                return Err(Diagnostic::at(span, message));
            }
            let extend = |(parts, children): &(Vec<Part>, Vec<Child>), form: &Form| {
                let child = form.child.map(|child| child(parts.len()));
                ([parts, form.part.as_slice()].concat(), [children, child.as_slice()].concat())
            };
            let each =
                variants.iter().flat_map(|it| forms.iter().map(move |form| extend(it, form)));
            variants = each.collect();
        }
        let arity = variants[0].1.len();
        let build = match written.constructor {
            Some(token) => {
                let name = terms.symbol(token.text);
                self.grammar.constructors.push(Constructor { name, arity, span, sort });
                Build::Constructor(name)
            }
            None if arity == 1 => Build::Pass,
            None => Build::Constructor(Symbol::TUPLE),
        };
        for (parts, children) in variants {
            let production = Production { sort, parts, children, build, attributes, span };
            self.grammar.productions.push(production);
        }
        Ok(())
    }

    fn forms(&mut self, element: &Element, span: Span) -> Result<Vec<Form>> {
        let literal = |id, child| Form { part: Some(Part::Terminal(id)), child };
        let of = |part, child| Form { part: Some(part), child: Some(child) };
        let nothing = |child| Form { part: None, child };
        Ok(match *element {
            Element::One(Atom::Literal(id)) => vec![literal(id, None)],
            Element::One(Atom::Name(name)) => vec![of(self.part(name)?, Child::Plain)],
            Element::Optional(Atom::Literal(id)) => vec![literal(id, None), nothing(None)],
            Element::Optional(Atom::Name(name)) => {
                vec![of(self.part(name)?, Child::Present), nothing(Some(|_| Child::Absent))]
            }
            Element::Choice(ref ids) => {
                ids.iter().map(|&id| literal(id, Some(Child::Plain))).collect()
            }
            Element::List { item, separator, may_be_empty } => {
                let list = self.list_sort(self.part(item)?, separator, span);
                let empty = may_be_empty.then(|| nothing(Some(|_| Child::EmptyList)));
                [of(Part::Sort(list), Child::List)].into_iter().chain(empty).collect()
            }
        })
    }

    fn list_sort(&mut self, item: Part, separator: Option<TerminalId>, span: Span) -> SortId {
        *self.lists.entry((item, separator)).or_insert_with(|| {
            let sort = SortId(self.grammar.sorts.len());
            self.grammar.sorts.push(self.grammar.describe(item));
            let longer = [Some(Part::Sort(sort)), separator.map(Part::Terminal), Some(item)];
            let longer: Vec<_> = longer.into_iter().flatten().collect();
            let both = vec![Child::Plain(0), Child::Plain(longer.len() - 1)];
            for (parts, children) in [(vec![item], vec![Child::Plain(0)]), (longer, both)] {
                let (build, attributes) = (Build::Extend, Attributes::default());
                let production = Production { sort, parts, children, build, attributes, span };
                self.grammar.productions.push(production);
            }
            sort
        })
    }
}

/// One way for an element to appear.
struct Form {
    part: Option<Part>,
    /// Takes the part's index.
    child: Option<fn(usize) -> Child>,
}

fn filled_string(cursor: &mut Cursor) -> Result<String> {
    if cursor.at("\"\"") { Err(cursor.expected("some text")) } else { cursor.string() }
}

fn regex(cursor: &mut Cursor) -> Result<Regex> {
    let token = cursor.take(Kind::Regex, "a regular expression between slashes")?;
    Ok(Regex { pattern: token.text[1..token.text.len() - 1].to_owned(), span: token.span })
}

fn escape(cursor: &mut Cursor) -> Result<Escape> {
    cursor.expect("=")?;
    if cursor.eat("control") {
        Ok(Escape::Control)
    } else if cursor.eat("error") {
        cursor.string().map(Escape::Error)
    } else if cursor.eat("code") {
        let span = cursor.peek().span;
        match cursor.number()? {
            base @ 2..=36 => Ok(Escape::Code { base, skip: cursor.number()? }),
            _ => Err(Diagnostic::at(span, "a base is from 2 to 36")),
        }
    } else {
        cursor.string().map(Escape::Text)
    }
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
