//! One file: its header, its blocks, and the shape of what is in them.

use std::ops::Range;
use std::str::FromStr;

use logos::{Lexer, Logos};
use rustc_hash::{FxHashMap, FxHashSet};
use tenter_source::{Diagnostic, SourceFile, Span};

use super::forms::{Argument, Forms};
use super::lexer::{self, Token};
use super::{Exports, Loader, failure};
use crate::ast::{
    BlockId, Expr, ExprKind, Instruction, InstructionKind, Link, Literal, MAX_DEPTH, MAX_NAMES,
    Spanned, Step,
};

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a, 'l> {
    file: &'a SourceFile,
    lexer: Lexer<'a, Token>,
    token: Token,
    range: Range<usize>,
    previous_end: usize,
    pub loader: &'a mut Loader<'l>,
    /// Labels, and the names that are imported.
    labels: FxHashMap<&'a str, BlockId>,
    defined: FxHashSet<&'a str>,
    links: FxHashMap<&'a str, u8>,
    continuations: FxHashMap<&'a str, u8>,
    depth: usize,
}

pub fn is_label(word: &str) -> bool {
    word.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'))
}

/// The digits of a name such as `r1` or `_c1`.
fn numbered<'w>(word: &'w str, prefix: &str) -> Option<&'w str> {
    let is_number = |rest: &&str| !rest.is_empty() && rest.bytes().all(|it| it.is_ascii_digit());
    word.strip_prefix(prefix).filter(is_number)
}

fn is_import_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_lowercase())
        && !word.ends_with(['?', '!'])
        && numbered(word, "r").is_none()
}

fn is_link_name(word: &str) -> bool {
    is_label(word) || numbered(word, "_l").is_some()
}

fn set_name(names: &mut Vec<String>, index: u8, name: &str) {
    names.resize(names.len().max(usize::from(index) + 1), String::new());
    if !name.is_empty() {
        names.iter_mut().filter(|old| *old == name).for_each(String::clear);
        names[usize::from(index)] = name.to_owned();
    }
}

impl<'a, 'l> Parser<'a, 'l> {
    pub fn new(file: &'a SourceFile, loader: &'a mut Loader<'l>) -> Self {
        let mut lexer = Token::lexer(file.text());
        let (token, range) = lexer::next(&mut lexer);
        Parser {
            file,
            lexer,
            token,
            range,
            previous_end: 0,
            loader,
            labels: FxHashMap::default(),
            defined: FxHashSet::default(),
            links: FxHashMap::from_iter([("P", 0), ("I", 1)]),
            continuations: FxHashMap::from_iter([("$c", 0), ("$x", 1), ("$n", 2)]),
            depth: 0,
        }
    }

    fn text(&self) -> &'a str {
        &self.file.text()[self.range.clone()]
    }

    fn span(&self) -> Span {
        self.file.span(self.range.clone())
    }

    fn span_from(&self, start: Span) -> Span {
        start.to(self.file.span(self.previous_end..self.previous_end))
    }

    fn advance(&mut self) -> &'a str {
        let text = self.text();
        self.previous_end = self.range.end;
        (self.token, self.range) = lexer::next(&mut self.lexer);
        text
    }

    fn following(&self) -> &'a str {
        &self.file.text()[lexer::next(&mut self.lexer.clone()).1]
    }

    fn eat(&mut self, text: &str) -> bool {
        (self.text() == text).then(|| self.advance()).is_some()
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.token {
            Token::End => "the end of the file".to_owned(),
            Token::UnclosedComment => "a comment that is never closed".to_owned(),
            _ => format!("`{}`", self.text().chars().take(30).collect::<String>().escape_debug()),
        };
        let undecoded = self.file.require_decoded(self.range.clone()).err();
        undecoded
            .unwrap_or(Diagnostic::at(self.span(), format!("expected {wanted}, but found {found}")))
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn word(&mut self, suits: fn(&str) -> bool, wanted: &str) -> Parsed<&'a str> {
        let is_suitable = self.token == Token::Word && suits(self.text());
        if is_suitable { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    fn number<T: FromStr>(&mut self, wanted: &str) -> Parsed<T> {
        let number = self.text().parse().map_err(|_| self.unexpected(wanted))?;
        self.advance();
        Ok(number)
    }

    fn count(&mut self) -> Parsed<u32> {
        let wanted = "a number from 0 to 2147483647";
        if self.text().starts_with('-') {
            return Err(self.unexpected(wanted));
        }
        self.number::<i32>(wanted).map(i32::cast_unsigned)
    }

    fn quoted(&mut self, token: Token, wanted: &str) -> Parsed<String> {
        if self.token != token {
            return Err(self.unexpected(wanted));
        }
        self.file.require_decoded(self.range.clone())?;
        Ok(lexer::unquote(self.advance()))
    }

    fn column(&self) -> usize {
        self.file.text()[..self.range.start].chars().rev().take_while(|&it| it != '\n').count()
    }

    /// A label has a block from its first mention, which faults until the real one is read.
    fn label(&mut self, name: &'a str, span: Span) -> BlockId {
        *self.labels.entry(name).or_insert_with(|| {
            let problem = if is_label(name) { "no block" } else { "no import" };
            self.loader.add_block(name, failure(format!("{problem} is called `{name}`")), span)
        })
    }

    pub fn module(mut self) -> Parsed<Exports> {
        let (mut start, mut exports) = (("MAIN", self.file.span(0..0)), Vec::new());
        let is_main = self.loader.depth == 0;
        if is_main {
            self.loader.program.link_names = ["P", "I"].map(String::from).into();
            self.loader.program.continuation_names = ["c", "x", "n"].map(String::from).into();
        }
        loop {
            if self.eat("from") {
                self.import()?;
            } else if self.eat("export") {
                let (span, name) = (self.span(), self.word(|_| true, "a label")?);
                self.expect("as")?;
                exports.push((name, span, self.word(is_import_name, "a lower-case name")?));
            } else if self.eat("#start") {
                let span = self.span();
                start = (self.word(is_label, "a label")?, span);
            } else if self.token == Token::Directive {
                self.directive(is_main)?;
            } else {
                break;
            }
        }
        self.skip_sketch()?;
        while self.token != Token::End {
            self.block()?;
        }
        if is_main {
            self.loader.program.start = self.defined_label(start.0, start.1)?;
        }
        let export = |(name, span, public): (_, _, &str)| {
            Ok((public.to_owned(), self.defined_label(name, span)?))
        };
        exports.into_iter().map(export).collect()
    }

    fn defined_label(&self, name: &str, span: Span) -> Parsed<BlockId> {
        let missing = || Diagnostic::at(span, format!("no block is called `{name}`"));
        self.defined.get(name).map(|name| self.labels[name]).ok_or_else(missing)
    }

    fn import(&mut self) -> Parsed<()> {
        let start = self.span();
        let mut module = self.word(is_import_name, "a module's name")?.to_owned();
        while self.eat(".") {
            module = module + "." + self.word(|_| true, "a module's name")?;
        }
        let module_span = self.span_from(start);
        self.expect("import")?;
        loop {
            let (span, name) = (self.span(), self.word(is_import_name, "a lower-case name")?);
            let missing = || Diagnostic::at(span, format!("`{module}` does not export `{name}`"));
            let block = *self.loader.import(&module, module_span)?.get(name).ok_or_else(missing)?;
            let own =
                if self.eat("as") { self.word(is_import_name, "a lower-case name")? } else { name };
            self.labels.insert(own, block);
            self.defined.insert(own);
            if !self.eat(",") {
                return Ok(());
            }
        }
    }

    fn directive(&mut self, is_main: bool) -> Parsed<()> {
        if self.eat("#init") {
            let slots = self.count()?;
            if is_main {
                self.loader.program.initial_slots = slots;
            }
        } else if self.eat("#registers") {
            self.count()?;
        } else if self.eat("#link") {
            let (name, index) = (self.word(is_link_name, "a link's name")?, self.index()?);
            self.links.insert(name, index);
            let shown = if is_main && is_label(name) { name } else { "" };
            set_name(&mut self.loader.program.link_names, index, shown);
        } else if self.eat("#cont") {
            if !self.is_at_continuation() {
                return Err(self.unexpected("a continuation's name, such as `$ret`"));
            }
            let (name, index) = (self.advance(), self.index()?);
            self.continuations.insert(name, index);
            let shown = name.strip_prefix('$').filter(|_| is_main).unwrap_or("");
            set_name(&mut self.loader.program.continuation_names, index, shown);
        } else {
            return Err(self.unexpected("`#init`, `#start`, `#registers`, `#link` or `#cont`"));
        }
        Ok(())
    }

    fn index(&mut self) -> Parsed<u8> {
        self.expect("->")?;
        let index = self.small_index(self.text())?;
        self.advance();
        Ok(index)
    }

    fn small_index(&self, digits: &str) -> Parsed<u8> {
        let index = digits.parse().ok().filter(|&index| usize::from(index) < MAX_NAMES);
        index.ok_or_else(|| self.unexpected(&format!("an index below {MAX_NAMES}")))
    }

    /// Pseudo-code between braces is there only for the reader.
    fn skip_sketch(&mut self) -> Parsed<()> {
        let mut open = usize::from(self.eat("{"));
        while open > 0 {
            match self.text() {
                "" => return Err(self.unexpected("`}`")),
                "{" => open += 1,
                "}" => open -= 1,
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }

    fn is_at_block(&self) -> bool {
        self.token == Token::End || self.token == Token::Word && self.following() == ":"
    }

    fn block(&mut self) -> Parsed<()> {
        let (span, label_column) = (self.span(), self.column());
        let label = self.word(is_label, "a block's label, in capitals")?;
        self.expect(":")?;
        if !self.defined.insert(label) {
            return Err(Diagnostic::at(span, format!("there are two blocks called `{label}`")));
        }
        let (id, column, mut body) = (self.label(label, span), self.column(), Vec::new());
        let control = loop {
            if self.is_at_block() {
                let wanted = format!("a control instruction, such as `jump`, to end `{label}`");
                return Err(self.unexpected(&wanted));
            } else if column <= label_column {
                return Err(Diagnostic::at(self.span(), "indent this further than its label"));
            } else if self.column() != column {
                return Err(Diagnostic::at(self.span(), "indent this like the lines before it"));
            }
            if let Some(control) = self.statement(&mut body)? {
                break control;
            }
        };
        if !self.is_at_block() && self.column() > label_column {
            return Err(self.unexpected("a label, since a control instruction ends its block"));
        }
        let block = &mut self.loader.program.blocks[id.0 as usize];
        (block.body, block.control) = (body, control);
        Ok(())
    }

    /// Adds to the body, and returns the control instruction if this is one.
    fn statement(&mut self, body: &mut Vec<Instruction>) -> Parsed<Option<crate::ast::Control>> {
        let (start, name) = (self.span(), self.word(|_| true, "an instruction")?);
        if numbered(name, "r").is_some() {
            self.expect("<-")?;
            let kind = InstructionKind::Assign(self.loader.register(name), self.expr()?);
            body.push(Spanned { kind, span: Some(self.span_from(start)) });
            return Ok(None);
        }
        let arguments = self.arguments(name)?;
        let span = self.span_from(start);
        Forms { name, span, loader: self.loader }.statement(arguments, body)
    }

    fn list<T>(
        &mut self,
        end: &str,
        mut item: impl FnMut(&mut Self, usize) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.unexpected(&format!("`,` or `{end}`")));
            }
            items.push(item(self, items.len())?);
        }
        Ok(items)
    }

    fn is_at_continuation(&self) -> bool {
        self.token == Token::Continuation || numbered(self.text(), "_c").is_some()
    }

    fn arguments(&mut self, form: &str) -> Parsed<Vec<Argument>> {
        self.expect("(")?;
        self.list(")", |this, position| {
            let start = this.span();
            let undeclared =
                |message| Spanned { kind: ExprKind::Undeclared(message), span: Some(start) };
            Ok(match (form, position) {
                ("link", 2) | ("newscope", 1) => Argument::Link(this.link()?.map_err(undeclared)),
                ("new", 0) if this.token == Token::Integer => {
                    Argument::Expr(ExprKind::int(this.count()?.cast_signed()).into())
                }
                ("host", 0) => Argument::Name(this.quoted(Token::String, "a name in quotes")?),
                _ if this.eat("[") => {
                    let steps = this.list("]", |this, _| this.step())?;
                    Argument::Path(steps.into_iter().collect::<Result<_, _>>().map_err(undeclared))
                }
                _ if this.is_at_continuation() => Argument::Slot(
                    this.continuation()?
                        .map_or_else(undeclared, |it| ExprKind::int(it.into()).into()),
                ),
                _ => Argument::Expr(this.expr()?),
            })
        })
    }

    /// The inner error is for run time.
    fn link(&mut self) -> Parsed<Result<Link, String>> {
        let direct = numbered(self.text(), "_l").map(|it| self.small_index(it)).transpose()?;
        let name = self.word(is_link_name, "a link's name, in capitals")?;
        let index = direct.or(self.links.get(name).copied());
        Ok(index.map(Link).ok_or_else(|| format!("no `#link` declares `{name}`")))
    }

    /// The inner error is for run time.
    fn continuation(&mut self) -> Parsed<Result<u8, String>> {
        let direct = numbered(self.text(), "_c").map(|it| self.small_index(it)).transpose()?;
        if let Some(index) = direct {
            set_name(&mut self.loader.program.continuation_names, index, "");
        }
        let name = self.advance();
        let index = direct.or(self.continuations.get(name).copied());
        Ok(index.ok_or_else(|| format!("no `#cont` declares `{name}`")))
    }

    fn step(&mut self) -> Parsed<Result<Step, String>> {
        if self.token == Token::Integer {
            return Ok(Ok(Step::Slot(self.count()?)));
        }
        Ok(self.link()?.map(Step::Link))
    }

    fn expr(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if self.depth == MAX_DEPTH {
            let message = format!("this expression is nested more than {MAX_DEPTH} deep");
            return Err(Diagnostic::at(start, message));
        }
        self.depth += 1;
        let kind = self.expr_kind(start)?;
        self.depth -= 1;
        Ok(Spanned { kind, span: Some(self.span_from(start)) })
    }

    fn expr_kind(&mut self, start: Span) -> Parsed<ExprKind> {
        let is_number = self.token == Token::Integer;
        let wanted = if is_number { "an expression, such as `iload(1)`" } else { "an expression" };
        let name = self.word(|_| true, wanted)?;
        if name == "new" && self.eat("{") {
            if self.text() == "}" {
                return Err(self.unexpected("an expression; the empty frame is `new()`"));
            }
            Ok(ExprKind::FrameOf(self.list("}", |this, _| this.expr())?))
        } else if let "iload" | "zload" | "fload" | "cload" | "tload" | "sload" = name {
            self.literal(name)
        } else if self.text() == "(" {
            let arguments = self.arguments(name)?;
            Forms { name, span: self.span_from(start), loader: self.loader }.expr(arguments)
        } else if numbered(name, "r").is_some() {
            Ok(ExprKind::Register(self.loader.register(name)))
        } else if is_label(name) || is_import_name(name) {
            Ok(ExprKind::Label(self.label(name, start)))
        } else {
            Err(Diagnostic::at(start, format!("`{name}` is no register, label or imported name")))
        }
    }

    fn literal(&mut self, form: &str) -> Parsed<ExprKind> {
        self.expect("(")?;
        let kind = match form {
            "iload" => ExprKind::int(self.number("an int from -2147483648 to 2147483647")?),
            "zload" => ExprKind::Literal(Literal::Integer(self.number("an integer")?)),
            "fload" => ExprKind::Literal(Literal::Float(self.number("a float")?)),
            "cload" => {
                let text = self.quoted(Token::Character, "a character in single quotes")?;
                ExprKind::int(text.chars().next().map_or(0, |it| it as i32))
            }
            "tload" => ExprKind::Literal(Literal::Text(self.quoted(Token::String, "a string")?)),
            _ => ExprKind::FrameOfString(self.quoted(Token::String, "a string")?),
        };
        self.expect(")")?;
        Ok(kind)
    }
}
