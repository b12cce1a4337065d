//! Parses a module of rules.

mod control;
mod records;

use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, SourceFile};

use super::{
    Action, Author, Call, Callee, Case, Expr, Form, Module, Positions, RuleId, Signature, Slot,
    Statement, Variable,
};
use crate::term::{Shape, Symbol, Terms};
use crate::tokens::{Cursor, Kind};
use crate::{Format, Result};

pub use records::RecordOperation;

const MAX_NESTING: usize = 100;
const SECTIONS: [&str; 3] = ["imports", "signature", "rules"];
const SIGNATURE_PARTS: [&str; 4] = ["init-size", "link-labels", "continuations", "namespaces"];

struct Parser<'a> {
    cursor: Cursor<'a>,
    terms: &'a mut Terms,
    author: Author,
    format: Format,
    depth: usize,
    /// The variables of the case, then those of each quoted block that is open.
    levels: Vec<FxHashMap<Symbol, Slot>>,
    variables: Vec<Variable>,
    parameters: Vec<Slot>,
    /// Each use of a variable in the case so far.
    mentions: Vec<Slot>,
}

pub fn module(
    file: &SourceFile,
    author: Author,
    format: Format,
    terms: &mut Terms,
) -> Result<Module> {
    let cursor = Cursor::new(file)?;
    let (levels, variables, parameters, mentions) = Default::default();
    Parser { cursor, terms, author, format, depth: 0, levels, variables, parameters, mentions }
        .module()
}

impl Parser<'_> {
    fn module(&mut self) -> Result<Module> {
        self.cursor.expect("module")?;
        let span = self.cursor.peek().span;
        let name = (self.name("the module's name")?, span);
        let mut module = Module { name, imports: Vec::new(), signature: None, cases: Vec::new() };
        while self.cursor.peek().kind != Kind::End {
            let span = self.cursor.peek().span;
            if self.cursor.eat("imports") {
                while self.in_section() {
                    let span = self.cursor.peek().span;
                    module.imports.push((self.name("a module's name")?, span));
                }
            } else if self.format == Format::One && self.cursor.eat("signature") {
                self.signature(
                    &mut module.signature.get_or_insert((Signature::default(), span)).0,
                )?;
            } else if self.cursor.eat("rules") {
                while self.in_section() {
                    match self.eat_qualifier("record") {
                        true => module.cases.extend(self.record()?),
                        false => module.cases.push(self.case()?),
                    }
                }
            } else {
                return Err(self.cursor.expected(match self.format {
                    Format::One => "`imports`, `signature` or `rules`",
                    Format::Two => "`imports` or `rules`",
                }));
            }
        }
        Ok(module)
    }

    fn in_section(&self) -> bool {
        let next = self.cursor.peek();
        next.kind != Kind::End && !SECTIONS.contains(&next.text)
    }

    /// Takes a word of format 2 that stands before a name.
    fn eat_qualifier(&mut self, word: &str) -> bool {
        self.format == Format::Two
            && self.cursor.ahead(1).kind == Kind::Lower
            && self.cursor.eat(word)
    }

    fn name(&mut self, what: &str) -> Result<Symbol> {
        let kind = if self.cursor.peek().kind == Kind::Upper { Kind::Upper } else { Kind::Lower };
        Ok(self.terms.symbol(self.cursor.take(kind, what)?.text))
    }

    fn signature(&mut self, signature: &mut Signature) -> Result<()> {
        while self.in_section() {
            if self.cursor.eat("init-size") {
                self.cursor.expect("=")?;
                signature.initial_size = self.cursor.number()?;
            } else if self.cursor.eat("link-labels") {
                self.positions(&mut signature.links)?;
            } else if self.cursor.eat("continuations") {
                self.positions(&mut signature.continuations)?;
            } else if self.cursor.eat("namespaces") {
                self.positions(&mut signature.namespaces)?;
            } else {
                return Err(self
                    .cursor
                    .expected(&format!("one of {}", SIGNATURE_PARTS.join(", "))));
            }
        }
        Ok(())
    }

    fn positions(&mut self, positions: &mut Positions) -> Result<()> {
        while self.in_section() && !SIGNATURE_PARTS.contains(&self.cursor.peek().text) {
            let mut names = vec![self.name("a name")?];
            while self.cursor.eat("=") {
                names.push(self.name("a name")?);
            }
            positions.push(names);
        }
        Ok(())
    }

    fn case(&mut self) -> Result<Case> {
        self.levels = vec![FxHashMap::default()];
        self.parameters.clear();
        self.mentions.clear();
        let is_routine = self.eat_qualifier("routine");
        let name = self.cursor.take(Kind::Lower, "`;` or the name of a rule")?;
        if self.cursor.eat("[") {
            self.parameters = self.separated("]", Self::variable)?;
        }
        let after_statement = |_| {
            let message =
                format!("a rule starts `{}(...) =`; is a `;` missing before it?", name.text);
            Diagnostic::at(name.span, message)
        };
        self.cursor.expect("(").map_err(after_statement)?;
        let patterns = self.separated(")", Self::expression)?;
        let span = self.cursor.since(name.span);
        let mut continuation = None;
        if self.format == Format::One && self.cursor.eat(";") {
            let label = self.variable().map_err(after_statement)?;
            let result = self.cursor.at("(").then(|| self.atom()).transpose();
            continuation = Some((label, result.map_err(after_statement)?));
        }
        self.cursor.expect("=").map_err(after_statement)?;
        Ok(Case {
            name: self.terms.symbol(name.text),
            author: self.author,
            is_routine,
            span,
            patterns,
            continuation,
            body: self.statements()?,
            parameters: self.parameters.clone(),
            variables: std::mem::take(&mut self.variables),
        })
    }

    /// Items with commas between, up to and including `close`.
    fn separated<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Gathered::new();
        while !self.cursor.eat(close) {
            if !items.is_empty() && !self.cursor.eat(",") {
                return Err(self.cursor.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(exactly(items))
    }

    fn statements(&mut self) -> Result<Vec<Statement>> {
        let mut statements = vec![self.statement()?];
        while self.cursor.eat(";") {
            statements.push(self.statement()?);
        }
        statements.shrink_to_fit();
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement> {
        let start = self.cursor.peek().span;
        let action = self.action()?;
        let otherwise = self.cursor.eat("else").then(|| self.expression()).transpose()?;
        Ok(Statement { action, otherwise, span: self.cursor.since(start) })
    }

    fn action(&mut self) -> Result<Action> {
        Ok(if self.format == Format::One && self.cursor.eat("!") {
            let slot = self.variable()?;
            self.variables[slot.0].reassigned = true;
            Action::Declare(slot)
        } else {
            let left = self.expression()?;
            if self.cursor.eat("=") {
                Action::Equate(left, self.expression()?)
            } else if self.cursor.eat("<-") {
                let Form::Variable(slot) = left.form else {
                    return Err(Diagnostic::at(left.span, "only a variable can stand before `<-`"));
                };
                let variable = &mut self.variables[slot.0];
                variable.reassigned |= variable.assigned || variable.level + 1 < self.levels.len();
                variable.assigned = true;
                Action::Assign(slot, self.expression()?)
            } else {
                Action::Evaluate(left)
            }
        })
    }

    /// A name, and the level that its tildes reach.
    fn spliced_name(&mut self) -> Result<(Symbol, usize)> {
        let mut level = self.levels.len() - 1;
        while self.cursor.at("~") {
            let tilde = self.cursor.advance().span;
            let message = "`~` reaches out of a quoted block, and there is none to leave";
            level = level.checked_sub(1).ok_or_else(|| Diagnostic::at(tilde, message))?;
        }
        Ok((self.terms.symbol(self.cursor.take(Kind::Lower, "a name")?.text), level))
    }

    fn slot(&mut self, (name, level): (Symbol, usize)) -> Slot {
        let slot = *self.levels[level].entry(name).or_insert_with(|| {
            self.variables.push(Variable { name, level, assigned: false, reassigned: false });
            Slot(self.variables.len() - 1)
        });
        self.mentions.push(slot);
        slot
    }

    fn variable(&mut self) -> Result<Slot> {
        self.spliced_name().map(|name| self.slot(name))
    }

    fn callee(&mut self, (name, level): (Symbol, usize)) -> Callee {
        match self.levels[level].get(&name).filter(|slot| self.parameters.contains(slot)) {
            Some(&slot) => {
                self.mentions.push(slot);
                Callee::Parameter(slot)
            }
            None => Callee::Named(RuleId { name, caller: self.author }),
        }
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("this is nested more than {MAX_NESTING} deep");
        Err(Diagnostic::at(self.cursor.peek().span, message))
    }

    fn expression(&mut self) -> Result<Expr> {
        if self.format == Format::Two {
            return self.infix(0);
        }
        let depth = self.depth;
        let mut left = self.annotated()?;
        while self.cursor.at("+") || self.cursor.at("-") {
            let form = if self.cursor.advance().text == "+" { Form::Add } else { Form::Subtract };
            let (start, right) = (left.span, self.annotated()?);
            left = Expr { form: form(Box::new([left, right])), span: self.cursor.since(start) };
        }
        self.depth = depth;
        Ok(left)
    }

    fn annotated(&mut self) -> Result<Expr> {
        self.deepen()?;
        let left = self.atom()?;
        let form = match self.cursor.peek().text {
            "@" => Form::At,
            ":" => Form::Typed,
            _ => return Ok(left),
        };
        self.cursor.advance();
        let (start, right) = (left.span, self.annotated()?);
        Ok(Expr { form: form(Box::new([left, right])), span: self.cursor.since(start) })
    }

    fn atom(&mut self) -> Result<Expr> {
        let first = self.cursor.peek();
        if self.format == Format::Two
            && let Some(expression) = self.control_atom()?
        {
            return Ok(expression);
        }
        let form = match first.kind {
            Kind::Int | Kind::Text => self.constant()?,
            Kind::Upper => {
                let name = self.name("a constructor")?;
                self.cursor.expect("(")?;
                Form::Apply(name, self.separated(")", Self::expression)?)
            }
            _ if first.kind == Kind::Lower || first.text == "~" => self.variable_or_call()?,
            Kind::Wildcard => {
                self.cursor.advance();
                Form::Wildcard
            }
            _ if ["-", "&", "$"].contains(&first.text) => self.constant()?,
            _ if self.cursor.eat("[") => self.list()?,
            _ if self.cursor.eat("(") => {
                let mut items = self.separated(")", Self::expression)?;
                if items.len() == 1 {
                    return Ok(items.remove(0));
                }
                Form::Apply(Symbol::TUPLE, items)
            }
            _ if self.format == Format::One && self.cursor.eat("<") => {
                self.levels.push(FxHashMap::default());
                let body = self.statements()?;
                self.levels.pop();
                self.cursor.expect(">").map_err(|_| self.cursor.expected("`;` or `>`"))?;
                Form::Quote(body)
            }
            _ => return Err(self.cursor.expected("an expression")),
        };
        Ok(Expr { form, span: self.cursor.since(first.span) })
    }

    fn constant(&mut self) -> Result<Form> {
        let shape = match self.cursor.peek().kind {
            Kind::Text => Shape::Text(self.terms.symbol(&self.cursor.string()?)),
            _ if self.cursor.eat("&") => Shape::Link(self.name("a link label")?),
            _ if self.cursor.eat("$") => Shape::Continuation(self.name("a continuation's name")?),
            _ if self.cursor.eat("-") => Shape::Int(-self.cursor.number::<i64>()?),
            _ => Shape::Int(self.cursor.number()?),
        };
        Ok(Form::Constant(self.terms.add(shape)))
    }

    fn variable_or_call(&mut self) -> Result<Form> {
        let name = self.spliced_name()?;
        let mut rules = Vec::new();
        if self.cursor.eat("[") {
            rules =
                self.separated("]", |this| this.spliced_name().map(|name| this.callee(name)))?;
        } else if !self.cursor.at("(") {
            return Ok(Form::Variable(self.slot(name)));
        }
        self.cursor.expect("(")?;
        let arguments = self.separated(")", Self::expression)?;
        Ok(Form::Call(Call { callee: self.callee(name), rules, arguments }))
    }

    fn list(&mut self) -> Result<Form> {
        let mut items = Gathered::new();
        while !self.cursor.at("]") && (items.is_empty() || self.cursor.eat(",")) {
            items.push(self.expression()?);
        }
        let form = if items.len() == 1 && self.cursor.eat("||") {
            Form::Last(Box::new([items.remove(0), self.expression()?]))
        } else {
            let tail = self.cursor.eat("|").then(|| self.expression()).transpose()?;
            Form::List(exactly(items), tail.map(Box::new))
        };
        self.cursor.expect("]").map(|()| form)
    }
}

type Gathered<T> = smallvec::SmallVec<[T; 4]>;

/// Spare capacity would triple a definition's memory, and each page of that delays a program's start.
fn exactly<T>(items: Gathered<T>) -> Vec<T> {
    let mut exact = Vec::with_capacity(items.len());
    exact.extend(items);
    exact
}
