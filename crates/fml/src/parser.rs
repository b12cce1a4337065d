//! A recursive-descent parser.

use std::rc::Rc;

use tenter_source::{Diagnostic, SourceFile, Span};

use crate::ast::{Ast, Function, Item, Member, Node, NodeId, Text};
use crate::lexer::{Token, tokens};
use crate::{MAX_DEPTH, deeper, too_deep};

type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(file: &SourceFile) -> Parsed<Ast> {
    let mut parser =
        Parser { text: file.text(), tokens: tokens(file)?, next: 0, depth: 0, ast: Ast::default() };
    let items =
        parser.sequence(Token::Semicolon, Token::EndOfFile, "`;`", |parser| {
            match parser.peek() {
                Token::Function => parser.function(false).map(Item::Function),
                _ => parser.expression().map(Item::Expression),
            }
        })?;
    let mut ast = parser.ast;
    ast.items = if items.is_empty() {
        vec![Item::Expression(ast.add(Node::Null, file.span(0..0)))]
    } else {
        items
    };
    Ok(ast)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    depth: usize,
    ast: Ast,
}

impl Parser<'_> {
    fn peek(&self) -> Token {
        self.tokens[self.next].0
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].1)
    }

    fn take(&mut self) -> Span {
        let span = self.span();
        self.next += usize::from(self.peek() != Token::EndOfFile);
        span
    }

    fn take_text(&mut self) -> (Text, Span) {
        let span = self.take();
        (self.text[span.range()].into(), span)
    }

    fn accept(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.take();
        }
        found
    }

    fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        let text = &self.text[self.span().range()];
        let found = match self.peek() {
            Token::EndOfFile => "the end of the file".to_owned(),
            Token::String => "a string".to_owned(),
            Token::Integer if text.starts_with('-') => {
                "a negative number (to subtract, put a space after `-`)".to_owned()
            }
            _ => format!("`{text:.40}`"),
        };
        Err(Diagnostic::at(self.span(), format!("expected {wanted}, but found {found}")))
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.accept(token) { Ok(()) } else { self.expected(wanted) }
    }

    fn name(&mut self) -> Parsed<(Text, Span)> {
        if self.peek() == Token::Name { Ok(self.take_text()) } else { self.expected("a name") }
    }

    /// Elements up to and including `end`. The last may have a separator after it.
    fn sequence<T>(
        &mut self,
        separator: Token,
        end: Token,
        wanted: &str,
        element: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut elements = Vec::new();
        while !self.accept(end) {
            elements.push(element(self)?);
            if self.peek() != end {
                self.expect(separator, wanted)?;
            }
        }
        Ok(elements)
    }

    /// What follows an opening parenthesis.
    fn arguments(&mut self) -> Parsed<Rc<[NodeId]>> {
        Ok(self.sequence(Token::Comma, Token::Close, "`,` or `)`", Self::expression)?.into())
    }

    fn function(&mut self, is_method: bool) -> Parsed<Function> {
        self.take();
        let (name, span) = match self.peek() {
            Token::Print => self.take_text(),
            Token::Operator(_) if is_method => self.take_text(),
            _ => self.name()?,
        };
        self.expect(Token::Open, "`(`")?;
        let parameters = self.sequence(Token::Comma, Token::Close, "`,` or `)`", Self::name)?;
        self.expect(Token::Arrow, "`->`")?;
        Ok(Function { name, parameters, body: self.expression()?, span })
    }

    /// `let name = value`
    fn definition(&mut self) -> Parsed<(Text, Span, NodeId)> {
        self.take();
        let (name, span) = self.name()?;
        self.expect(Token::Equals, "`=`")?;
        Ok((name, span, self.expression()?))
    }

    fn expression(&mut self) -> Parsed<NodeId> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.span()));
        }
        self.depth += 1;
        let parsed = deeper(|| self.statement_or_operation());
        self.depth -= 1;
        parsed
    }

    fn statement_or_operation(&mut self) -> Parsed<NodeId> {
        let mut span = self.span();
        let node = match self.peek() {
            Token::Let => {
                let (name, name_span, value) = self.definition()?;
                span = name_span;
                Node::Variable { name, value }
            }
            Token::While => {
                self.take();
                let condition = self.expression()?;
                self.expect(Token::Do, "`do`")?;
                Node::Loop { condition, body: self.expression()? }
            }
            Token::If => {
                self.take();
                let condition = self.expression()?;
                self.expect(Token::Then, "`then`")?;
                let consequent = self.expression()?;
                let alternative = if self.accept(Token::Else) {
                    self.expression()?
                } else {
                    self.ast.add(Node::Null, span)
                };
                Node::Conditional { condition, consequent, alternative }
            }
            Token::Print => self.print()?,
            Token::Object => self.object()?,
            _ => return self.assignment_or_operation(),
        };
        Ok(self.ast.add(node, span))
    }

    fn print(&mut self) -> Parsed<Node> {
        self.take();
        self.expect(Token::Open, "`(`")?;
        if self.peek() != Token::String {
            return self.expected("a format string");
        }
        let quoted = self.take().range();
        if self.peek() != Token::Close {
            self.expect(Token::Comma, "`,` or `)`")?;
        }
        Ok(Node::Print {
            format: self.text[quoted.start + 1..quoted.end - 1].into(),
            arguments: self.arguments()?,
        })
    }

    fn object(&mut self) -> Parsed<Node> {
        let span = self.take();
        let extends = if self.accept(Token::Extends) {
            self.expression()?
        } else {
            self.ast.add(Node::Null, span)
        };
        self.expect(Token::Begin, "`begin`")?;
        let members = self.sequence(Token::Semicolon, Token::End, "`;` or `end`", |parser| {
            match parser.peek() {
                Token::Let => {
                    parser.definition().map(|(name, _, value)| Member::Field(name, value))
                }
                Token::Function => parser.function(true).map(Member::Method),
                _ => parser.expected("`let`, `function` or `end`"),
            }
        })?;
        Ok(Node::Object { extends, members: members.into() })
    }

    fn assignment_or_operation(&mut self) -> Parsed<NodeId> {
        let first = self.chain()?;
        if self.peek() != Token::Assign {
            return self.operation(first, 1);
        }
        // Parentheses and blocks leave no trace in the tree, but what ends in one is no place.
        let is_place = matches!(self.tokens[self.next - 1].0, Token::Name | Token::CloseBracket);
        let arrow = self.take();
        let node = match self.ast.node(first).clone() {
            Node::AccessVariable { name } if is_place => {
                Node::AssignVariable { name, value: self.expression()? }
            }
            Node::AccessField { object, field } if is_place => {
                Node::AssignField { object, field, value: self.expression()? }
            }
            Node::AccessArray { array, index } if is_place => {
                Node::AssignArray { array, index, value: self.expression()? }
            }
            _ => {
                return Err(Diagnostic::at(
                    arrow,
                    "only a variable, a field or an element can be assigned to",
                ));
            }
        };
        Ok(self.ast.add(node, self.ast.span(first)))
    }

    /// Takes the operators after `left` that bind at least as tightly as `level`.
    fn operation(&mut self, mut left: NodeId, level: u8) -> Parsed<NodeId> {
        while let Token::Operator(own) = self.peek()
            && own >= level
        {
            let (name, span) = self.take_text();
            let operand = self.chain()?;
            let right = self.operation(operand, own + 1)?;
            left = self
                .ast
                .add(Node::CallMethod { object: left, name, arguments: [right].into() }, span);
        }
        Ok(left)
    }

    fn chain(&mut self) -> Parsed<NodeId> {
        let mut object = self.atom()?;
        loop {
            let start = self.span();
            let (node, span) = if self.accept(Token::OpenBracket) {
                let index = self.expression()?;
                self.expect(Token::CloseBracket, "`]`")?;
                (Node::AccessArray { array: object, index }, self.since(start))
            } else if self.accept(Token::Dot) {
                let is_method = matches!(self.peek(), Token::Print | Token::Operator(_));
                let (name, span) = if is_method { self.take_text() } else { self.name()? };
                if is_method || self.peek() == Token::Open {
                    self.expect(Token::Open, "`(`")?;
                    (Node::CallMethod { object, name, arguments: self.arguments()? }, span)
                } else {
                    (Node::AccessField { object, field: name }, span)
                }
            } else {
                return Ok(object);
            };
            object = self.ast.add(node, span);
        }
    }

    fn atom(&mut self) -> Parsed<NodeId> {
        let (token, span) = (self.peek(), self.span());
        let node = match token {
            Token::Integer => {
                let number = self.take_text().0.parse();
                Node::Integer(
                    number.map_err(|_| {
                        Diagnostic::at(span, "this integer does not fit in 32 bits")
                    })?,
                )
            }
            Token::True | Token::False | Token::Null => {
                self.take();
                if token == Token::Null { Node::Null } else { Node::Boolean(token == Token::True) }
            }
            Token::Name => {
                let (name, _) = self.take_text();
                if self.accept(Token::Open) {
                    Node::CallFunction { name, arguments: self.arguments()? }
                } else {
                    Node::AccessVariable { name }
                }
            }
            Token::Open => {
                self.take();
                let inner = self.expression()?;
                return self.expect(Token::Close, "`)`").map(|()| inner);
            }
            Token::Array => {
                self.take();
                self.expect(Token::Open, "`(`")?;
                let size = self.expression()?;
                self.expect(Token::Comma, "`,`")?;
                let value = self.expression()?;
                self.expect(Token::Close, "`)`")?;
                Node::Array { size, value }
            }
            Token::Begin => {
                self.take();
                let items =
                    self.sequence(Token::Semicolon, Token::End, "`;` or `end`", Self::expression)?;
                if items.is_empty() { Node::Null } else { Node::Block(items.into()) }
            }
            Token::If | Token::While | Token::Let | Token::Print | Token::Object => {
                return self.expected("an operand (put this one in parentheses)");
            }
            _ => return self.expected("an expression"),
        };
        Ok(self.ast.add(node, span))
    }
}
