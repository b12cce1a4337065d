//! Reads a trace from the text that `print` writes. It checks only the syntax, so that the verifier
//! can be tested on malformed traces. A `;` starts a comment, and a missing heading means `root:`.

mod states;
mod tokens;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::{Form, Value};

use super::names::{Assumption, Constant, Effect, HelperId, Pc};
use super::ops::{Place, Ty};
use super::trace::{
    CallOffset, Departure, ExitRole, Instr, Leaf, Op, Reach, Ref, Snapshot, Start, Trace, Version,
    VersionId, Word,
};
use states::{NamedLeaf, StateReader};
use tokens::{BINARY, CHECKED, Parsed, Tokens, UNARY};

/// An error names its line.
pub(crate) fn parse(text: &str) -> Result<Trace, String> {
    let trace = Trace { words: Vec::new(), start: Start::Root, raw_slots: 0..0, code: Vec::new() };
    let (names, constants, versions) = Default::default();
    let mut parser = Parser { trace, names, constants, versions };
    let code = text.lines().map(|line| line.split(';').next().unwrap_or(""));
    let lines: Vec<(usize, &str)> = (1..).zip(code).filter(|it| !it.1.trim().is_empty()).collect();
    let mut rest = lines.iter().peekable();
    while let Some((number, line)) = rest.next() {
        let is_label = |(_, next): &&(usize, &str)| {
            ["version", "private "].iter().any(|start| next.trim_start().starts_with(start))
        };
        let label = rest.next_if(is_label).map(|(_, label)| Tokens::new(label));
        let mut tokens = Tokens::new(line);
        (parser.line(&mut tokens, label).and_then(|()| end_of_line(&tokens)))
            .map_err(|problem| format!("line {number}: {problem}"))?;
    }
    Ok(parser.trace)
}

fn end_of_line(tokens: &Tokens) -> Parsed<()> {
    if tokens.peek().is_empty() { Ok(()) } else { tokens.unexpected("the end of the line") }
}

struct Parser<'a> {
    trace: Trace,
    names: FxHashMap<&'a str, Ref>,
    constants: FxHashMap<(Ty, Constant), Ref>,
    versions: FxHashMap<VersionId, Rc<Version>>,
}

impl<'a> Parser<'a> {
    /// `label` is the next line, if that is one.
    fn line(&mut self, tokens: &mut Tokens<'a>, label: Option<Tokens<'a>>) -> Parsed<()> {
        if tokens.eat("raw_slots") {
            let start = tokens.number()?;
            tokens.expect("to")?;
            self.trace.raw_slots = start..tokens.number()?;
        } else if tokens.eat("extern") {
            let (version, leaves) = self.signature(tokens)?;
            let _ = version.takes.set(leaves.iter().map(|leaf| !leaf.is_optional).collect());
        } else if tokens.eat("side") {
            let StateReader { state, leaves, .. } = parameters(tokens)?;
            let input =
                |leaf: &NamedLeaf<'a>| (!leaf.is_optional).then(|| self.named(leaf.name, leaf.ty));
            let inputs = leaves.iter().map(input).collect();
            self.trace.start = Start::Side { state: Rc::new(state), inputs };
            tokens.expect(":")?;
        } else if tokens.eat("root") {
            tokens.expect(":")?;
        } else {
            return self.instruction(tokens, label);
        }
        label.map_or(Ok(()), |_| Err("a label must follow a jump to it".to_owned()))
    }

    fn signature(&mut self, tokens: &mut Tokens<'a>) -> Parsed<(Rc<Version>, Vec<NamedLeaf<'a>>)> {
        let reach = if tokens.eat("private") { Reach::Private } else { Reach::Shared };
        let (id, StateReader { state, leaves, .. }) = (version_id(tokens)?, parameters(tokens)?);
        let version = Rc::new(Version { id, reach, state: Rc::new(state), takes: OnceCell::new() });
        self.versions.insert(id, version.clone());
        Ok((version, leaves))
    }

    /// A name that is new gets the type.
    fn named(&mut self, name: &'a str, ty: Ty) -> Ref {
        let words = &mut self.trace.words;
        *self.names.entry(name).or_insert_with(|| {
            words.push(Word { ty, constant: None });
            Ref(words.len() as u32 - 1)
        })
    }

    fn constant(&mut self, ty: Ty, constant: Constant) -> Ref {
        let words = &mut self.trace.words;
        *self.constants.entry((ty, constant)).or_insert_with(|| {
            words.push(Word { ty, constant: Some(constant) });
            Ref(words.len() as u32 - 1)
        })
    }

    fn word(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Ref> {
        match tokens.constant() {
            Some((ty, constant)) => Ok(self.constant(ty, constant)),
            None if tokens.peek().starts_with(char::is_alphabetic) => {
                Ok(self.named(tokens.take(), Ty::Value))
            }
            None => tokens.unexpected("a word"),
        }
    }

    fn two_words(&mut self, tokens: &mut Tokens<'a>) -> Parsed<(Ref, Ref)> {
        let a = self.word(tokens)?;
        tokens.expect(",")?;
        Ok((a, self.word(tokens)?))
    }

    fn instruction(&mut self, tokens: &mut Tokens<'a>, label: Option<Tokens<'a>>) -> Parsed<()> {
        let name = (tokens.ahead(1) == "=").then(|| (tokens.take(), tokens.take()).0);
        let (mut pc, has_label) = (Pc(0), label.is_some());
        let (op, role) = if tokens.eat("transfer") {
            pc = tokens.position()?;
            tokens.expect("at slot")?;
            (Op::Transfer(tokens.number()?), None)
        } else if tokens.eat("jump") {
            (self.jump(tokens, None, label)?, None)
        } else if tokens.eat("call") {
            tokens.expect("at slot")?;
            let offset = Some(tokens.number()?);
            (self.jump(tokens, offset, label)?, Some(ExitRole::Continuation))
        } else {
            self.operation(tokens)?
        };
        if has_label && !matches!(op, Op::Label { .. }) {
            return Err("a label must follow a jump to it".to_owned());
        }
        let ty = match op {
            Op::LoadSlot(slot) if self.trace.raw_slots.contains(&slot) => Ty::Int,
            Op::Unary(op, _) => op.signature().1,
            Op::Binary(_, a, _) | Op::Checked(_, a, _) => self.trace.ty(a),
            Op::Load(place) => place.access.cell.ty(),
            _ => Ty::Value,
        };
        let result = name.map(|name| self.named(name, ty));
        let role = role.filter(|&role| role != ExitRole::Retired || tokens.peek() == "{");
        let exit = role.map(|role| self.exit(tokens, role)).transpose()?;
        self.trace.code.push(Instr { op, result, exit, pc, step: 0 });
        Ok(())
    }

    /// With the role of its exit, if it has one.
    fn operation(&mut self, tokens: &mut Tokens<'a>) -> Parsed<(Op, Option<ExitRole>)> {
        if let Some(op) = tokens.one_of("", &UNARY) {
            return Ok((Op::Unary(op, self.word(tokens)?), None));
        } else if let Some(op) = tokens.one_of("", &BINARY) {
            let (a, b) = self.two_words(tokens)?;
            return Ok((Op::Binary(op, a, b), None));
        } else if let Some(op) = tokens.one_of("checked_", &CHECKED) {
            let (a, b) = self.two_words(tokens)?;
            return Ok((Op::Checked(op, a, b), Some(ExitRole::Guard)));
        } else if let Some(helper) = tokens.numbered("helper") {
            tokens.expect("(")?;
            let arguments = tokens.list(")", |tokens| self.word(tokens))?;
            let effect = if tokens.eat("writes") { Effect::Writes } else { Effect::Reads };
            return Ok((
                Op::Call(HelperId(helper), effect, arguments),
                Some(ExitRole::HelperFailed),
            ));
        } else if tokens.ahead(1) == "[" {
            return Ok((self.access(tokens)?, None));
        }
        Ok(match tokens.take() {
            name @ ("flag" | "guard") => match tokens.test(|tokens| self.word(tokens))? {
                (test, expected) if name == "flag" => (Op::Flag(test, expected), None),
                (test, expected) => (Op::Guard(test, expected), Some(ExitRole::Guard)),
            },
            "allocate" => {
                let shape = tokens.shape();
                tokens.expect(if shape.is_some() { "length" } else { "pair" })?;
                let form = shape.map(|shape| tokens.number().map(|it| Form::Object(shape, it)));
                (Op::Allocate(form.unwrap_or(Ok(Form::Pair))?), None)
            }
            "assume" => {
                let mut all = vec![Assumption(tokens.number()?)];
                while tokens.eat(",") {
                    all.push(Assumption(tokens.number()?));
                }
                (Op::Assume(all), Some(ExitRole::Retired))
            }
            "poll" => (Op::Poll, Some(ExitRole::Limit)),
            "check_stack" => (Op::CheckStack, Some(ExitRole::Limit)),
            "return" => (Op::Return(self.word(tokens)?), None),
            "exit" => (Op::Exit, Some(ExitRole::Guard)),
            "continue" => (Op::Exit, Some(ExitRole::Continuation)),
            other => return Err(format!("`{other}` is no operation")),
        })
    }

    /// A load or store, of a slot or a place.
    fn access(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Op> {
        if tokens.eat("slot") {
            tokens.expect("[")?;
            let slot = tokens.number()?;
            tokens.expect("]")?;
            return Ok(match tokens.eat("<-") {
                true => Op::StoreSlot(slot, self.word(tokens)?),
                false => Op::LoadSlot(slot),
            });
        }
        let is_static = tokens.eat("static");
        let object = match is_static {
            true => self.constant(Ty::Value, Constant::Bits(Value::NIL.bits())),
            false => self.word(tokens)?,
        };
        tokens.expect("[")?;
        let index = self.word(tokens)?;
        tokens.expect("]")?;
        let place = Place { object, index, access: tokens.access(is_static)? };
        if !tokens.eat("<-") {
            return Ok(Op::Load(place));
        }
        let (value, barrier) = (self.word(tokens)?, tokens.eat("with") && tokens.eat("barrier"));
        Ok(Op::Store { place, value, barrier })
    }

    fn jump(
        &mut self,
        tokens: &mut Tokens<'a>,
        call: CallOffset,
        label: Option<Tokens<'a>>,
    ) -> Parsed<Op> {
        if tokens.eat("to") {
            return Ok(Op::Dispatch { target: self.word(tokens)?, call });
        }
        let id = version_id(tokens)?;
        tokens.expect("(")?;
        let argument =
            |tokens: &mut Tokens<'a>| (!tokens.eat("_")).then(|| self.word(tokens)).transpose();
        let arguments = tokens.list(")", argument)?;
        let Some(mut label) = label else {
            let version = self.versions.get(&id).ok_or(format!("{id} is not declared"))?.clone();
            return Ok(Op::Jump { version, arguments, call });
        };
        let (version, leaves) = self.signature(&mut label)?;
        label.expect(":").and_then(|()| end_of_line(&label))?;
        if version.id != id {
            return Err("a label must follow a jump to it".to_owned());
        }
        version.takes.get_or_init(|| arguments.iter().map(Option::is_some).collect());
        let parameters = leaves.iter().map(|leaf| self.named(leaf.name, leaf.ty)).collect();
        Ok(Op::Label { version, arguments, parameters, call })
    }

    fn exit(&mut self, tokens: &mut Tokens<'a>, role: ExitRole) -> Parsed<Snapshot> {
        let StateReader { state, leaves, learned, note, .. } =
            StateReader::read(tokens, Vec::new())?;
        let leaf = |leaf: &NamedLeaf<'a>| Leaf {
            value: self.named(leaf.name, leaf.ty),
            needed: !leaf.is_optional,
        };
        let departure = Departure { role, state: Rc::new(state), learned, note };
        Ok(Snapshot { departure, leaves: leaves.iter().map(leaf).collect() })
    }
}

fn version_id(tokens: &mut Tokens) -> Parsed<VersionId> {
    tokens
        .numbered("version")
        .map_or_else(|| tokens.unexpected("a version"), |it| Ok(VersionId(it)))
}

/// A list of parameters, and the state whose leaves they are.
fn parameters<'a>(tokens: &mut Tokens<'a>) -> Parsed<StateReader<'a>> {
    tokens.expect("(")?;
    let declared = tokens.list(")", |tokens| {
        let (name, is_optional) = (tokens.take(), tokens.eat("?"));
        match tokens.eat(":").then(|| tokens.one_of("", &[Ty::Int, Ty::Float])) {
            Some(None) => tokens.unexpected("a type"),
            ty => Ok(NamedLeaf { name, ty: ty.flatten().unwrap_or(Ty::Value), is_optional }),
        }
    })?;
    StateReader::read(tokens, declared)
}
