//! What the two notations share: tokens, names, operands and limits. Each block may be in either.

mod readable;
mod terms;

use std::mem;

use rustc_hash::FxHashMap;
use tenter_machine::BigInt;
use tenter_source::{Diagnostic, SourceFile, Span};

use crate::graph::{Assignment, Block, Ending, Graph, Label, Operand, Variable};
use crate::lexer::{Kind, Token, Tokens};

const MAX_VARIABLES: usize = 4096;
const MAX_BLOCKS: usize = 65_536;
const MAX_ASSIGNMENTS: usize = 1_000_000;
/// Of a token that a message quotes.
const MAX_QUOTED: usize = 40;

type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(file: &SourceFile) -> Result<Graph, Diagnostic> {
    let mut tokens = Tokens::new(file);
    let (current, following) = (tokens.read()?, tokens.read()?);
    let (variables, labels, blocks, assignments) = Default::default();
    let previous = current.span;
    let mut parser =
        Parser { tokens, current, following, previous, variables, labels, blocks, assignments };
    loop {
        match (parser.current.text, parser.following.text) {
            ("block", "(") => parser.term_block()?,
            (_, ":") => parser.readable_block()?,
            _ => return Err(parser.expected("a block, which starts with `label:` or `block(`")),
        }
        if parser.current.kind == Kind::End {
            return parser.finish();
        }
    }
}

struct Parser<'s> {
    tokens: Tokens<'s>,
    current: Token<'s>,
    following: Token<'s>,
    previous: Span,
    variables: FxHashMap<&'s str, Variable>,
    labels: FxHashMap<&'s str, Label>,
    /// For each label, its first mention and its block once that has been read.
    blocks: Vec<(Token<'s>, Option<Block>)>,
    assignments: usize,
}

impl<'s> Parser<'s> {
    fn advance(&mut self) -> Parsed<Token<'s>> {
        let following = mem::replace(&mut self.following, self.tokens.read()?);
        self.previous = self.current.span;
        Ok(mem::replace(&mut self.current, following))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, text, span } = self.current;
        let found = match kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{text:.MAX_QUOTED$}`"),
        };
        Diagnostic::at(span, format!("expected {what}, found {found}"))
    }

    fn accept(&mut self, text: &str) -> Parsed<bool> {
        if self.current.text == text { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn require(&mut self, text: &str) -> Parsed<()> {
        if self.accept(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Reads `item` and then the token `text`.
    fn before<T>(&mut self, item: fn(&mut Self) -> Parsed<T>, text: &str) -> Parsed<T> {
        let item = item(self)?;
        self.require(text).map(|()| item)
    }

    /// Whether `name(` comes next. If so, it is consumed.
    fn accept_call(&mut self, name: &str) -> Parsed<bool> {
        Ok(self.following.text == "(" && self.accept(name)? && self.accept("(")?)
    }

    fn name(&mut self, what: &str) -> Parsed<Token<'s>> {
        if self.current.kind == Kind::Name { self.advance() } else { Err(self.expected(what)) }
    }

    fn variable(&mut self) -> Parsed<Variable> {
        let (name, fresh) = (self.name("a variable")?, Variable(self.variables.len() as u16));
        let variable = *self.variables.entry(name.text).or_insert(fresh);
        within_limit(self.variables.len(), MAX_VARIABLES, "variables", name.span)?;
        Ok(variable)
    }

    fn label(&mut self) -> Parsed<Label> {
        let name = self.name("a label")?;
        let label = *self.labels.entry(name.text).or_insert_with(|| {
            self.blocks.push((name, None));
            Label(self.blocks.len() - 1)
        });
        within_limit(self.blocks.len(), MAX_BLOCKS, "blocks", name.span)?;
        Ok(label)
    }

    /// The label of a block that starts here.
    fn new_label(&mut self) -> Parsed<Label> {
        let (Token { text, span, .. }, label) = (self.current, self.label()?);
        match self.blocks[label.0].1 {
            Some(_) => Err(Diagnostic::at(span, format!("there is already a block `{text}`"))),
            None => Ok(label),
        }
    }

    /// `x`, `-3`, `var(x)` or `const(-3)`.
    fn operand(&mut self) -> Parsed<Operand> {
        if self.accept_call("var")? {
            self.before(Self::read_variable, ")")
        } else if self.accept_call("const")? {
            self.before(Self::constant, ")")
        } else if self.current.kind == Kind::Name {
            self.read_variable()
        } else if self.current.kind == Kind::Digits || self.current.text == "-" {
            self.constant()
        } else {
            Err(self.expected("a variable or an integer"))
        }
    }

    fn read_variable(&mut self) -> Parsed<Operand> {
        Ok(Operand::Variable(self.variable()?, self.previous))
    }

    fn constant(&mut self) -> Parsed<Operand> {
        let sign = if self.accept("-")? { "-" } else { "" };
        if self.current.kind != Kind::Digits {
            return Err(self.expected("an integer"));
        }
        let Token { text, span, .. } = self.advance()?;
        format!("{sign}{text}").parse().map(Operand::Constant).map_err(|_| {
            let limit = BigInt::MAX_BITS;
            Diagnostic::at(span, format!("this integer is larger than the limit of {limit} bits"))
        })
    }

    /// The two endings that both notations write alike.
    fn shared_ending(&mut self) -> Parsed<Option<Ending>> {
        Ok(if self.accept_call("promote")? {
            Some(Ending::Promote(self.before(Self::variable, ",")?, self.before(Self::label, ")")?))
        } else if self.accept_call("print_and_stop")? {
            Some(Ending::PrintAndStop(self.before(Self::operand, ")")?))
        } else {
            None
        })
    }

    /// Reads assignments for as long as there are any, then the ending, and defines the block.
    fn body(
        &mut self,
        label: Label,
        assignment: fn(&mut Self) -> Parsed<Option<Assignment>>,
        ending: fn(&mut Self) -> Parsed<Ending>,
    ) -> Parsed<&Block> {
        let mut assignments = Vec::new();
        while let Some(assignment) = assignment(self)? {
            self.assignments += 1;
            within_limit(self.assignments, MAX_ASSIGNMENTS, "assignments", assignment.span)?;
            assignments.push(assignment);
        }
        let start = self.current.span;
        let ending = self.shared_ending()?.map_or_else(|| ending(self), Ok)?;
        let (Token { text, .. }, block) = &mut self.blocks[label.0];
        let (name, ending_span) = (text.to_string(), start.to(self.previous));
        Ok(block.insert(Block { name, assignments, ending, ending_span }))
    }

    fn finish(self) -> Parsed<Graph> {
        let mut variables = vec![String::new(); self.variables.len()];
        for (name, Variable(number)) in self.variables {
            variables[usize::from(number)] = name.to_owned();
        }
        let blocks = self.blocks.into_iter().map(|(Token { text, span, .. }, block)| {
            block.ok_or_else(|| Diagnostic::at(span, format!("there is no block `{text}`")))
        });
        Ok(Graph { blocks: blocks.collect::<Parsed<_>>()?, variables })
    }
}

fn within_limit(count: usize, limit: usize, what: &str, span: Span) -> Parsed<()> {
    if count > limit {
        return Err(Diagnostic::at(span, format!("a program may have at most {limit} {what}")));
    }
    Ok(())
}
