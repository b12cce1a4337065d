//! Reads the declarations that say how a program is cut into tokens.

use std::rc::Rc;

use regex_automata::util::syntax;
use regex_syntax::hir::{Hir, HirKind};
use tenter_source::Diagnostic;

use super::{Reader, filled_string};
use crate::Result;
use crate::grammar::{
    Comment, Escape, Fence, Layout, Mark, Part, Regex, Terminal, TerminalId, TokenRule,
};
use crate::tokens::{Cursor, Kind, Token};

impl<'a> Reader<'a> {
    pub(super) fn token(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let name = cursor.take(Kind::Upper, "a name that starts with a capital")?;
        cursor.expect("=")?;
        let regex = regex(cursor)?;
        let fence = cursor.eat("until").then(|| fence(cursor, &regex)).transpose()?;
        let mut rule = TokenRule {
            name: name.text.to_owned(),
            regex,
            fence,
            trim: (0, 0),
            drops_first_newline: false,
            bytes: false,
            escapes: Vec::new(),
        };
        loop {
            if cursor.eat("trim") {
                rule.trim = (cursor.number()?, cursor.number()?);
            } else if cursor.eat("drop-first-newline") {
                rule.drops_first_newline = true;
            } else if cursor.eat("bytes") {
                rule.bytes = true;
            } else {
                break;
            }
        }
        let id = self.define(name, Terminal::Token(rule))?;
        self.grammar.tokens.push(id);
        Ok(())
    }

    fn define(&mut self, name: Token<'a>, terminal: Terminal) -> Result<TerminalId> {
        let id = TerminalId(self.grammar.terminals.len());
        if self.names.insert(name.text, Part::Terminal(id)).is_some() {
            return Err(Diagnostic::at(name.span, format!("`{}` is defined already", name.text)));
        }
        self.grammar.terminals.push(terminal);
        Ok(id)
    }

    pub(super) fn comment(&mut self, cursor: &mut Cursor) -> Result<()> {
        if cursor.peek().kind == Kind::Regex {
            let opener = regex(cursor)?;
            cursor.expect("until")?;
            let fence = fence(cursor, &opener)?;
            self.grammar.fenced_comments.push((opener, fence));
            return Ok(());
        }
        let open = filled_string(cursor)?;
        let close =
            (cursor.peek().kind == Kind::Text).then(|| filled_string(cursor)).transpose()?;
        let nested = close.is_some() && cursor.eat("nested");
        let at_start = cursor.eat("at-start");
        self.grammar.comments.push(Comment { open, close, nested, at_start });
        Ok(())
    }

    pub(super) fn layout(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let keyword = cursor.advance();
        if self.grammar.layout.is_some() {
            return Err(Diagnostic::at(keyword.span, "the grammar has a `layout` already"));
        }
        let mut terminals = [TerminalId::END; 3];
        for mark in [Mark::Newline, Mark::Indent, Mark::Dedent] {
            let what = "three names, as in `layout Newline Indent Dedent`";
            if matches!(cursor.ahead(1).text, "." | "=") {
                return Err(cursor.expected(what));
            }
            let name = cursor.take(Kind::Upper, what)?;
            let terminal = Terminal::Layout { name: name.text.to_owned(), mark };
            terminals[mark as usize] = self.define(name, terminal)?;
        }
        let mut brackets = Vec::new();
        if cursor.eat("brackets") {
            while cursor.peek().kind == Kind::Text {
                let opener = self.literal(cursor)?;
                if cursor.peek().kind != Kind::Text {
                    return Err(cursor.expected("the closing bracket of this pair"));
                }
                brackets.push((opener, self.literal(cursor)?));
            }
        }
        self.grammar.layout = Some(Layout { terminals, brackets });
        Ok(())
    }

    pub(super) fn escape(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let mut names = vec![cursor.take(Kind::Upper, "a token's name")?];
        while cursor.peek().kind == Kind::Upper {
            names.push(cursor.advance());
        }
        let (regex, escape) = (regex(cursor)?, replacement(cursor)?);
        self.escapes.extend(names.into_iter().map(|it| (it, regex.clone(), escape.clone())));
        Ok(())
    }

    /// An escape may come before its token, so this waits until all is read.
    pub(super) fn attach_escapes(&mut self) -> Result<()> {
        for (name, regex, escape) in std::mem::take(&mut self.escapes) {
            let terminal = match self.part(name)? {
                Part::Terminal(id) => Some(&mut self.grammar.terminals[id.0]),
                Part::Sort(_) => None,
            };
            let Some(Terminal::Token(rule)) = terminal else {
                return Err(Diagnostic::at(name.span, "only a token can have escapes"));
            };
            if matches!(escape, Escape::Utf8 { .. }) && !rule.bytes {
                let message = "only a token of `bytes` can have a `utf8` escape; use `code`";
                return Err(Diagnostic::at(name.span, message));
            }
            rule.escapes.push((regex, escape));
        }
        Ok(())
    }
}

pub(super) fn regex(cursor: &mut Cursor) -> Result<Regex> {
    let token = cursor.take(Kind::Regex, "a regular expression between slashes")?;
    let bad = |fault: &str| Diagnostic::at(token.span, format!("bad regular expression: {fault}"));
    let parsed = syntax::parse(&token.text[1..token.text.len() - 1])
        .map_err(|error| bad(error.to_string().rsplit("error: ").next().unwrap_or_default()))?;
    if parsed.properties().minimum_len() == Some(0) {
        Err(bad("it matches empty text"))
    } else if !parsed.properties().look_set().is_empty() {
        Err(bad("anchors and word boundaries are not allowed"))
    } else {
        Ok(Regex { parsed: Rc::new(parsed), span: token.span })
    }
}

/// What follows `until`.
fn fence(cursor: &mut Cursor, opener: &Regex) -> Result<Fence> {
    let whole_line = cursor.eat("line");
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    loop {
        if cursor.eat("tag") {
            pieces.push(std::mem::take(&mut piece));
        } else if cursor.peek().kind == Kind::Text {
            piece += &filled_string(cursor)?;
        } else {
            break;
        }
    }
    let margins = match (pieces.is_empty(), piece.is_empty()) {
        (true, true) => return Err(cursor.expected("the closer, made of strings and `tag`")),
        (true, false) => Some((0, 0)),
        (false, _) => margins_of_group(&opener.parsed),
    };
    let message = "`tag` needs one group in the opener, with text of a fixed length around it, \
                   as in /\\[(=*)\\[/";
    let margins = margins.ok_or_else(|| Diagnostic::at(opener.span, message))?;
    pieces.push(piece);
    Ok(Fence { margins, pieces, whole_line })
}

/// The bytes that every match has before and after the only group.
fn margins_of_group(opener: &Hir) -> Option<(usize, usize)> {
    let parts = match opener.kind() {
        HirKind::Concat(parts) => parts,
        _ => std::slice::from_ref(opener),
    };
    let is_group = |part: &Hir| matches!(part.kind(), HirKind::Capture(_));
    let group = parts.iter().position(is_group)?;
    let width = |parts: &[Hir]| {
        parts.iter().try_fold(0_usize, |sum, part| {
            let length = part.properties().minimum_len()?;
            let is_fixed = part.properties().maximum_len() == Some(length) && !is_group(part);
            sum.checked_add(is_fixed.then_some(length)?)
        })
    };
    Some((width(&parts[..group])?, width(&parts[group + 1..])?))
}

fn replacement(cursor: &mut Cursor) -> Result<Escape> {
    cursor.expect("=")?;
    if cursor.eat("control") {
        Ok(Escape::Control)
    } else if cursor.eat("error") {
        cursor.string().map(Escape::Error)
    } else if cursor.eat("code") {
        Ok(Escape::Code { base: base(cursor)?, skip: cursor.number()? })
    } else if cursor.eat("utf8") {
        Ok(Escape::Utf8 { base: base(cursor)?, skip: cursor.number()? })
    } else {
        cursor.string().map(Escape::Text)
    }
}

fn base(cursor: &mut Cursor) -> Result<u32> {
    let span = cursor.peek().span;
    match cursor.number()? {
        base @ 2..=36 => Ok(base),
        _ => Err(Diagnostic::at(span, "a base is from 2 to 36")),
    }
}
