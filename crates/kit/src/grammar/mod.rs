//! Grammars read at run time: `.grammar` files in, terms out.
//!
//! [`read`] turns the files into plain productions, [`table`] builds an LALR(1) table and reports
//! its conflicts, and [`parse`] runs it, following several readings where the grammar allows that.

mod automaton;
mod lex;
mod parse;
mod read;
mod table;

use std::rc::Rc;

use tenter_source::{SourceFile, Sources, Span};

use crate::Result;
use crate::term::{Symbol, Term, Terms};

const MAX_TERMINALS: usize = 512;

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
    pattern: String,
    span: Span,
}

enum Terminal {
    End,
    /// A `soft` one can also be read as the token that has the same text.
    Literal {
        text: String,
        soft: bool,
    },
    Token {
        name: String,
        regex: Regex,
        trim: (usize, usize),
        escapes: Vec<(Regex, Escape)>,
    },
}

#[derive(Clone)]
enum Escape {
    Text(String),
    /// The character whose code follows the first `skip` characters.
    Code {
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
}

impl Grammar {
    fn describe(&self, part: Part) -> String {
        match part {
            Part::Sort(sort) => self.sorts[sort.0].clone(),
            Part::Terminal(terminal) => match &self.terminals[terminal.0] {
                Terminal::End => "the end of the file".to_owned(),
                Terminal::Literal { text, .. } => format!("`{}`", text.replace('\n', "\\n")),
                Terminal::Token { name, .. } => name.clone(),
            },
        }
    }
}

pub struct Parser {
    grammar: Grammar,
    table: table::Table,
    lexicon: lex::Lexicon,
}

impl Parser {
    /// `files` is not empty.
    pub fn load(files: &[Rc<SourceFile>], terms: &mut Terms, sources: &Sources) -> Result<Parser> {
        let grammar = read::read(files, terms)?;
        let table = table::build(&grammar, sources)?;
        let lexicon = lex::Lexicon::new(&grammar)?;
        Ok(Parser { grammar, table, lexicon })
    }

    pub fn parse(&self, file: &SourceFile, terms: &mut Terms) -> Result<Term> {
        parse::parse(self, file, terms)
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
