//! S-expressions, for the models that read them. Numbers are integers.

use std::rc::Rc;

use dashu_int::IBig;
use logos::{Lexer, Logos};
use tenter_source::{Diagnostic, SourceFile, Span};

use crate::console::{Outcome, Stop, deeper};

#[derive(Clone, Debug)]
pub struct Sexp {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Integer(IBig),
    Boolean(bool),
    Char(char),
    String(Rc<str>),
    Symbol(Rc<str>),
    /// With what follows a dot.
    List(Vec<Sexp>, Option<Box<Sexp>>),
    Vector(Vec<Sexp>),
}

impl Sexp {
    pub fn symbol(&self) -> Option<&Rc<str>> {
        if let Form::Symbol(name) = &self.form { Some(name) } else { None }
    }

    pub fn name(&self) -> Outcome<Rc<str>> {
        self.symbol().cloned().ok_or_else(|| self.expected("a name"))
    }

    pub fn items(&self) -> Outcome<&[Sexp]> {
        if let Form::List(items, None) = &self.form {
            Ok(items)
        } else {
            Err(self.expected("a list"))
        }
    }

    /// The symbol that starts a list, and the rest; or else an empty name.
    pub fn tagged(&self) -> (&str, &[Sexp]) {
        let split = self.items().ok().and_then(|items| items.split_first());
        split.and_then(|(head, rest)| Some((&**head.symbol()?, rest))).unwrap_or_default()
    }

    pub fn expected(&self, what: &str) -> Stop {
        Diagnostic::at(self.span, format!("expected {what}")).into()
    }
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+|;[^\n]*")]
enum Token {
    #[regex(r"[(\[]")]
    Open,
    #[token("#(")]
    OpenVector,
    #[regex(r"[)\]]")]
    Close,
    #[token("'")]
    Quote,
    #[token("#;")]
    SkipNext,
    #[token("#|", skip_comment)]
    Comment,
    #[token("\"", rest_of_string)]
    String,
    #[regex(r"#\\(.|[a-z]+)")]
    Char,
    #[regex(r#"[^\s()\[\]";'|\\]+"#)]
    Word,
}

fn skip_comment(lexer: &mut Lexer<Token>) -> bool {
    lexer.remainder().find("|#").map(|length| lexer.bump(length + 2)).is_some()
}

fn rest_of_string(lexer: &mut Lexer<Token>) -> bool {
    let mut bytes = lexer.remainder().bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => {
                lexer.bump(at + 1);
                return true;
            }
            _ => {}
        }
    }
    false
}

pub const CHAR_NAMES: [(&str, char); 3] = [("space", ' '), ("newline", '\n'), ("tab", '\t')];

struct Reader<'a> {
    file: &'a SourceFile,
    lexer: Lexer<'a, Token>,
}

pub fn read_all(file: &SourceFile) -> Outcome<Vec<Sexp>> {
    let mut reader = Reader { file, lexer: Token::lexer(file.text()) };
    let forms = std::iter::from_fn(|| reader.next(0).transpose()).collect::<Outcome<_>>()?;
    if reader.lexer.slice().is_empty() {
        Ok(forms)
    } else {
        Err(reader.fault("nothing is open here"))
    }
}

impl Reader<'_> {
    fn span(&self) -> Span {
        self.file.span(self.lexer.span())
    }

    fn fault(&self, message: &str) -> Stop {
        Diagnostic::at(self.span(), message).into()
    }

    /// `None` at a closing bracket, and at the end.
    fn next(&mut self, depth: usize) -> Outcome<Option<Sexp>> {
        loop {
            let Some(token) = self.lexer.next() else { return Ok(None) };
            let token = token.map_err(|()| self.fault("the model cannot read this"))?;
            let (text, start) = (self.lexer.slice(), self.span());
            if token != Token::Comment {
                self.file.require_decoded(self.lexer.span())?;
            }
            let form = match token {
                Token::Comment => continue,
                Token::SkipNext => {
                    self.required(depth)?;
                    continue;
                }
                Token::Close => return Ok(None),
                Token::Open => self.list(start, depth)?,
                Token::OpenVector => Form::Vector(self.items(start, depth)?),
                Token::Quote => {
                    let quote = Sexp { form: Form::Symbol("quote".into()), span: start };
                    Form::List(vec![quote, self.required(depth)?], None)
                }
                Token::String => Form::String(self.unescape(&text[1..text.len() - 1])?.into()),
                Token::Char => Form::Char(self.character(&text[2..])?),
                Token::Word => self.word(text)?,
            };
            return Ok(Some(Sexp { form, span: start.to(self.span()) }));
        }
    }

    fn required(&mut self, depth: usize) -> Outcome<Sexp> {
        self.next(deeper(depth)?)?.ok_or_else(|| self.fault("expected a datum"))
    }

    fn items(&mut self, start: Span, depth: usize) -> Outcome<Vec<Sexp>> {
        let depth = deeper(depth)?;
        let items = std::iter::from_fn(|| self.next(depth).transpose()).collect::<Outcome<_>>()?;
        let closing = if &self.file.text()[start.range()] == "[" { "]" } else { ")" };
        match self.lexer.slice() {
            "" => Err(Diagnostic::at(start, "this is never closed").into()),
            found if found == closing => Ok(items),
            _ => Err(self.fault(&format!("expected `{closing}`"))),
        }
    }

    fn list(&mut self, start: Span, depth: usize) -> Outcome<Form> {
        let mut items = self.items(start, depth)?;
        match items.iter().position(|item| item.symbol().is_some_and(|name| &**name == ".")) {
            None => Ok(Form::List(items, None)),
            Some(dot) if dot > 0 && dot + 2 == items.len() => {
                let tail = items.drain(dot..).next_back().map(Box::new);
                Ok(Form::List(items, tail))
            }
            Some(dot) => Err(items[dot].expected("a dot only before a list's last item")),
        }
    }

    fn unescape(&self, text: &str) -> Outcome<String> {
        let mut characters = text.chars();
        let next = || {
            Some(match characters.next()? {
                '\\' => match characters.next() {
                    Some('n') => Ok('\n'),
                    Some('t') => Ok('\t'),
                    Some(same @ ('\\' | '"')) => Ok(same),
                    _ => Err(self.fault("the model does not know an escape in this string")),
                },
                plain => Ok(plain),
            })
        };
        std::iter::from_fn(next).collect()
    }

    fn character(&self, name: &str) -> Outcome<char> {
        let named = CHAR_NAMES.iter().find(|named| named.0 == name).map(|named| named.1);
        named
            .or(name.parse().ok())
            .ok_or_else(|| self.fault("the model does not know this character"))
    }

    fn word(&self, text: &str) -> Outcome<Form> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        match text {
            "#t" | "#true" => Ok(Form::Boolean(true)),
            "#f" | "#false" => Ok(Form::Boolean(false)),
            _ if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                text.parse().map(Form::Integer).map_err(|_| self.fault("expected an integer"))
            }
            _ if digits.trim_start_matches('.').starts_with(|it: char| it.is_ascii_digit()) => Err(
                Stop::Beyond(format!("its only numbers are integers, and `{text:.40}` is none")),
            ),
            _ => Ok(Form::Symbol(text.into())),
        }
    }
}
