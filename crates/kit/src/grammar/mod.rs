//! Grammars read at run time: `.grammar` files in, terms out.
//!
//! [`read`] turns the files into plain productions, [`table`] builds an LALR(1) table and reports
//! its conflicts, and [`parse`] runs it over the tokens of [`lex`], following several readings where
//! the grammar allows that. [`expected`] words a syntax error, and [`recover`] finds those after it.

mod automaton;
mod expected;
mod lex;
mod parse;
mod read;
mod recover;
mod stack;
mod table;
#[cfg(test)]
mod tests;
mod words;

use std::rc::Rc;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, SourceFile, Sources, Span};

use crate::Result;
use crate::term::{Symbol, Term, Terms};

const MAX_TERMINALS: usize = 512;
const MAX_PARTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct TerminalId(usize);

impl TerminalId {
    const END: TerminalId = TerminalId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct SortId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Part {
    Terminal(TerminalId),
    Sort(SortId),
}

#[derive(Clone)]
struct Regex {
    parsed: Rc<Hir>,
    span: Span,
}

enum Terminal {
    End,
    /// A `soft` one can also be read as the token that has the same text.
    Literal {
        text: String,
        soft: bool,
    },
    Token(TokenRule),
    Layout {
        name: String,
        mark: Mark,
    },
}

struct TokenRule {
    name: String,
    /// With a fence, it matches only the opener.
    regex: Regex,
    fence: Option<Fence>,
    trim: (usize, usize),
    drops_first_newline: bool,
    /// Its text has a [character](tenter_source::byte_character) for each byte.
    bytes: bool,
    escapes: Vec<(Regex, Escape)>,
}

/// The closer of a long bracket. It can repeat a part of the opener, the *tag*: `==` in `[==[`.
struct Fence {
    /// The bytes of the opener before and after the tag.
    margins: (usize, usize),
    /// Text, with the tag between each two pieces.
    pieces: Vec<String>,
    /// The closer counts only as a line by itself.
    whole_line: bool,
}

/// A token that the layout of lines gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mark {
    Newline,
    Indent,
    Dedent,
}

struct Layout {
    /// For each [`Mark`].
    terminals: [TerminalId; 3],
    /// Openers with their closers.
    brackets: Vec<(TerminalId, TerminalId)>,
}

#[derive(Clone)]
enum Escape {
    Text(String),
    /// The character whose code follows the first `skip` characters.
    Code {
        base: u32,
        skip: usize,
    },
    /// The same in UTF-8, for a token of bytes. The code may have up to 31 bits.
    Utf8 {
        base: u32,
        skip: usize,
    },
    /// The control character that the last character names, as in `^J`.
    Control,
    Error(String),
}

struct Comment {
    open: String,
    /// Without one, the comment ends with its line.
    close: Option<String>,
    nested: bool,
    /// It counts only at the very start of a file.
    at_start: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, Default)]
struct Attributes {
    /// A higher level binds tighter.
    precedence: Option<(u32, Associativity)>,
    longest: bool,
    prefer: bool,
    fork: bool,
    /// The message for a construct that the language leaves out. Such a production never ends.
    error: Option<Symbol>,
}

/// Where a child of a production's term comes from. An index counts the production's parts.
#[derive(Clone, Copy)]
enum Child {
    Plain(usize),
    /// A list, which is built backwards.
    List(usize),
    Present(usize),
    Absent,
    EmptyList,
}

#[derive(Clone, Copy)]
enum Build {
    Constructor(Symbol),
    /// The only child.
    Pass,
    /// Puts the last child on the backward list that the first, if there are two, holds.
    Extend,
}

/// A production after its options, choices and lists have been written out.
struct Production {
    sort: SortId,
    parts: Vec<Part>,
    children: Vec<Child>,
    build: Build,
    attributes: Attributes,
    span: Span,
}

/// A constructor, as the rules see it.
pub struct Constructor {
    pub name: Symbol,
    pub arity: usize,
    pub span: Span,
    sort: SortId,
}

struct Grammar {
    terminals: Vec<Terminal>,
    /// In the order of their declarations, which breaks ties.
    tokens: Vec<TerminalId>,
    sorts: Vec<String>,
    /// The first accepts the start sort.
    productions: Vec<Production>,
    constructors: Vec<Constructor>,
    skips: Vec<Regex>,
    comments: Vec<Comment>,
    fenced_comments: Vec<(Regex, Fence)>,
    layout: Option<Layout>,
    /// What the author wants syntax errors to call a token or a sort.
    descriptions: FxHashMap<Part, String>,
}

impl Grammar {
    /// As the grammar writes it.
    fn describe(&self, part: Part) -> String {
        match part {
            Part::Sort(sort) => self.sorts[sort.0].clone(),
            Part::Terminal(terminal) => match &self.terminals[terminal.0] {
                Terminal::End => "the end of the file".to_owned(),
                Terminal::Literal { text, .. } => format!("`{}`", text.replace('\n', "\\n")),
                Terminal::Token(TokenRule { name, .. }) | Terminal::Layout { name, .. } => {
                    name.clone()
                }
            },
        }
    }

    fn literal(&self, part: Part) -> Option<&str> {
        let Part::Terminal(terminal) = part else { return None };
        match &self.terminals[terminal.0] {
            Terminal::Literal { text, .. } => Some(text),
            _ => None,
        }
    }

    fn mark(&self, terminal: TerminalId) -> Option<Mark> {
        match self.terminals[terminal.0] {
            Terminal::Layout { mark, .. } => Some(mark),
            _ => None,
        }
    }

    fn terminal_ids(&self) -> impl Iterator<Item = TerminalId> + use<> {
        (0..self.terminals.len()).map(TerminalId)
    }

    /// For each terminal, whether some production makes it a child.
    fn kept_terminals(&self) -> Vec<bool> {
        let mut kept = vec![false; self.terminals.len()];
        for production in &self.productions {
            for &child in &production.children {
                if let Child::Plain(index) | Child::Present(index) = child
                    && let Part::Terminal(terminal) = production.parts[index]
                {
                    kept[terminal.0] = true;
                }
            }
        }
        kept
    }
}

pub struct Parser {
    grammar: Grammar,
    table: table::Table,
    lexicon: lex::Lexicon,
    /// For each terminal, whether it needs a term.
    kept: Vec<bool>,
}

impl Parser {
    /// `files` is not empty.
    pub fn load(files: &[Rc<SourceFile>], terms: &mut Terms, sources: &Sources) -> Result<Parser> {
        let grammar = read::read(files, terms)?;
        let table = table::build(&grammar, sources)?;
        let lexicon = lex::Lexicon::new(&grammar)?;
        Ok(Parser { kept: grammar.kept_terminals(), grammar, table, lexicon })
    }

    pub fn parse(&self, file: &SourceFile, terms: &mut Terms) -> Result<Term> {
        parse::parse(self, file, terms)
    }

    /// As [`Parser::parse`], whose error comes first, followed by later syntax errors in their order.
    pub fn parse_recovering(
        &self,
        file: &SourceFile,
        terms: &mut Terms,
    ) -> Result<Term, Vec<Diagnostic>> {
        self.parse(file, terms).map_err(|first| recover::errors_from(first, self, file, terms))
    }

    pub fn constructors(&self) -> &[Constructor] {
        &self.grammar.constructors
    }

    /// The constructors of a constructor's sort, and of the sorts that it passes on unchanged.
    /// There are none if several sorts have the name.
    pub fn alternatives_to(&self, name: Symbol) -> Vec<&Constructor> {
        let named = self.constructors().iter().filter(|constructor| constructor.name == name);
        let mut sorts: Vec<_> = named.map(|constructor| constructor.sort).collect();
        sorts.dedup();
        if sorts.len() > 1 {
            return Vec::new();
        }
        let mut next = 0;
        while let Some(&sort) = sorts.get(next) {
            for production in self.grammar.productions.iter().filter(|it| it.sort == sort) {
                if let (Build::Pass, &[Child::Plain(index)]) =
                    (production.build, &production.children[..])
                    && let Part::Sort(inner) = production.parts[index]
                    && !sorts.contains(&inner)
                {
                    sorts.push(inner);
                }
            }
            next += 1;
        }
        self.constructors().iter().filter(|other| sorts.contains(&other.sort)).collect()
    }
}
