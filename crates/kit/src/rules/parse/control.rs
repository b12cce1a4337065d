//! The expressions that only format 2 has: infix operators, `if`, `while`, groups and blocks.

use std::rc::Rc;

use tenter_source::Span;

use super::Parser;
use crate::Result;
use crate::rules::{Action, Author, Block, Call, Callee, Control, Expr, Form, RuleId, Statement};
use crate::term::{Shape, Symbol};
use crate::tokens::Kind;

const KEYWORDS: [&str; 6] = ["then", "else", "do", "and", "or", "otherwise"];

enum Infix {
    /// It nests to the right.
    Control(Control),
    /// It nests to the left.
    Primitive(&'static str),
}

/// With its level, where higher binds tighter.
fn infix_named(text: &str) -> Option<(u8, Infix)> {
    Some(match text {
        "otherwise" => (0, Infix::Control(Control::Otherwise)),
        "or" => (1, Infix::Control(Control::Or)),
        "and" => (2, Infix::Control(Control::And)),
        "==" => (3, Infix::Primitive("equal")),
        "!=" => (3, Infix::Primitive("unequal")),
        "<" => (3, Infix::Primitive("less")),
        "<=" => (3, Infix::Primitive("less-or-equal")),
        ">" => (3, Infix::Primitive("greater")),
        ">=" => (3, Infix::Primitive("greater-or-equal")),
        "+" => (4, Infix::Primitive("add")),
        "-" => (4, Infix::Primitive("subtract")),
        "*" => (5, Infix::Primitive("multiply")),
        _ => return None,
    })
}

impl Parser<'_> {
    /// An expression whose operators have at least this level.
    pub(super) fn infix(&mut self, least: u8) -> Result<Expr> {
        let (depth, start) = (self.depth, self.cursor.peek().span);
        let mut left = self.annotated()?;
        while let Some((level, infix)) =
            infix_named(self.cursor.peek().text).filter(|it| it.0 >= least)
        {
            self.cursor.advance();
            self.deepen()?;
            let form = match infix {
                Infix::Control(control) => Form::Control(control, vec![left, self.infix(level)?]),
                Infix::Primitive(name) => {
                    let arguments = vec![left, self.infix(level + 1)?];
                    self.primitive_call(name, arguments)
                }
            };
            left = Expr { form, span: self.cursor.since(start) };
        }
        self.depth = depth;
        Ok(left)
    }

    /// A call that no rule of the language can intercept.
    pub(super) fn primitive_call(&mut self, name: &str, arguments: Vec<Expr>) -> Form {
        let callee =
            Callee::Named(RuleId { name: self.terms.symbol(name), caller: Author::Library });
        Form::Call(Call { callee, rules: Vec::new(), arguments })
    }

    pub(super) fn control_atom(&mut self) -> Result<Option<Expr>> {
        let first = self.cursor.peek();
        let form = if self.cursor.eat("if") {
            let mut parts = vec![self.expression()?, self.branch_after("then")?];
            if self.cursor.at("else") {
                parts.push(self.branch_after("else")?);
            }
            Form::Control(Control::If, parts)
        } else if self.cursor.eat("while") {
            Form::Control(Control::While, vec![self.expression()?, self.branch_after("do")?])
        } else if self.cursor.eat("{") {
            self.block()?
        } else if self.cursor.at("(") && self.cursor.ahead(1).text != ")" {
            return self.parenthesised(first.span).map(Some);
        } else if first.kind == Kind::Float {
            let number: f64 = self.cursor.advance().text.parse().unwrap_or(f64::INFINITY);
            Form::Constant(self.terms.add(Shape::Float(number.to_bits())))
        } else if KEYWORDS.contains(&first.text) {
            return Err(self.cursor.expected("an expression"));
        } else {
            return Ok(None);
        };
        Ok(Some(Expr { form, span: self.cursor.since(first.span) }))
    }

    fn branch_after(&mut self, keyword: &str) -> Result<Expr> {
        self.cursor.expect(keyword)?;
        let start = self.cursor.peek().span;
        let (action, span) = (self.action()?, self.cursor.since(start));
        Ok(group(vec![Statement { action, otherwise: None, span }], span))
    }

    /// A group or a tuple.
    fn parenthesised(&mut self, start: Span) -> Result<Expr> {
        self.cursor.advance();
        let inner = self.statements()?;
        let mut items = vec![group(inner, self.cursor.since(start))];
        while self.cursor.eat(",") {
            items.push(self.expression()?);
        }
        self.cursor.expect(")").map_err(|_| self.cursor.expected("`,`, `;` or `)`"))?;
        Ok(match items.len() {
            1 => items.remove(0),
            _ => Expr { form: Form::Apply(Symbol::TUPLE, items), span: self.cursor.since(start) },
        })
    }

    fn block(&mut self) -> Result<Form> {
        let (first_mention, earlier_slots) = (self.mentions.len(), self.variables.len());
        let mut ahead = (0..).map(|distance| self.cursor.ahead(distance).text);
        let patterns = match ahead.find(|text| ["->", "{", "}", ";", ""].contains(text)) {
            Some("->") => self.separated("->", Self::expression)?,
            _ => Vec::new(),
        };
        let body = self.statements()?;
        self.cursor.expect("}").map_err(|_| self.cursor.expected("`;` or `}`"))?;
        let mut outer = self.mentions[first_mention..].to_vec();
        outer.retain(|slot| slot.0 < earlier_slots);
        outer.sort_by_key(|slot| slot.0);
        outer.dedup();
        let (author, slots) = (self.author, self.variables.len());
        Ok(Form::Block(Rc::new(Block { author, patterns, body, outer, slots })))
    }
}

fn group(mut statements: Vec<Statement>, span: Span) -> Expr {
    let is_plain = statements.len() == 1 && statements[0].otherwise.is_none();
    match statements.pop_if(|only| is_plain && matches!(only.action, Action::Evaluate(_))) {
        Some(Statement { action: Action::Evaluate(expression), .. }) => expression,
        _ => Expr { form: Form::Group(statements), span },
    }
}
