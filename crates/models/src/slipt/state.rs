//! The program-state of Figure 4.4, and what both machines do with it.

use std::rc::Rc;

use tenter_source::{SourceFile, Span};

use super::natives;
use super::store::{Env, Name, Store, Value};
use super::syntax::{Expr, ExprId, Lambda, LoopMark, Parser};
use crate::console::{brief, stuck};
use crate::{Console, Outcome, Stop, sexp};

const MAX_CONTINUATIONS: usize = 2_000_000;
/// Of the environment and each stack.
const SHOWN_ENTRIES: usize = 3;

/// Most name the expression whose parts they hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kont {
    Halt,
    Aplck,
    Apply(ExprId),
    Define(ExprId),
    Set(ExprId),
    If(ExprId),
    /// With the number of operands whose evaluation has begun.
    Rand(ExprId, usize),
    Rator(ExprId, usize),
    /// With the position of the next expression.
    Seq(ExprId, usize),
    Logic(ExprId),
    Let(ExprId),
    Loop(LoopMark),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    Expr(ExprId),
    Kont(Kont),
    /// The value is ready, and the next continuation is still to be popped.
    Return,
}

pub enum Saved {
    Value(Value),
    Env(Env),
}

pub struct State<'a> {
    pub control: Control,
    pub env: Env,
    pub store: Store,
    pub konts: Vec<Kont>,
    pub value: Value,
    pub stack: Vec<Saved>,
    exprs: Vec<(Expr, Span)>,
    file: &'a SourceFile,
}

impl<'a> State<'a> {
    pub fn inject(file: &'a SourceFile, console: &mut Console) -> Outcome<State<'a>> {
        let mut store = Store::default();
        let mut parser = Parser { exprs: Vec::new(), store: &mut store, console };
        let control = Control::Expr(parser.begin(&sexp::read_all(file)?, file.span(0..0))?);
        let (exprs, konts) = (parser.exprs, vec![Kont::Halt]);
        Ok(State {
            control,
            env: None,
            store,
            konts,
            value: Value::Nil,
            stack: Vec::new(),
            exprs,
            file,
        })
    }

    pub fn expr(&self, id: ExprId) -> Expr {
        self.exprs[id.0].0.clone()
    }

    /// The expression whose parts the continuation holds.
    pub fn holder(&self, kont: Kont) -> Option<Expr> {
        match kont {
            Kont::Halt | Kont::Aplck | Kont::Loop(_) => None,
            Kont::Apply(id)
            | Kont::Define(id)
            | Kont::Set(id)
            | Kont::If(id)
            | Kont::Logic(id)
            | Kont::Let(id) => Some(self.expr(id)),
            Kont::Rand(id, _) | Kont::Rator(id, _) | Kont::Seq(id, _) => Some(self.expr(id)),
        }
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.exprs[id.0].1
    }

    /// Where the next rule's fault is.
    pub fn place(&self) -> Option<Span> {
        match self.control {
            Control::Expr(id)
            | Control::Kont(Kont::Apply(id) | Kont::Set(id) | Kont::Rator(id, _)) => {
                Some(self.span(id))
            }
            _ => None,
        }
    }

    pub fn push_kont(&mut self, kont: Kont) -> Outcome {
        self.konts.push(kont);
        let too_deep =
            || Stop::Beyond(format!("it has more than {MAX_CONTINUATIONS} continuations"));
        (self.konts.len() <= MAX_CONTINUATIONS).then_some(()).ok_or_else(too_deep)
    }

    pub fn pop_kont(&mut self) {
        self.control = Control::Kont(self.konts.pop().expect("haltk is at the bottom"));
    }

    pub fn save_env(&mut self) {
        self.stack.push(Saved::Env(self.env));
    }

    pub fn restore_env(&mut self) {
        let Some(Saved::Env(env)) = self.stack.pop() else {
            unreachable!("an environment is on top")
        };
        self.env = env;
    }

    /// The first is the topmost.
    pub fn pop_values(&mut self, count: usize) -> Vec<Value> {
        let value = |saved: Saved| {
            if let Saved::Value(value) = saved { value } else { unreachable!("values are on top") }
        };
        self.stack.drain(self.stack.len() - count..).rev().map(value).collect()
    }

    pub fn push_values(&mut self, values: Vec<Value>) {
        self.stack.extend(values.into_iter().rev().map(Saved::Value));
    }

    pub fn close(&self, lambda: &Rc<Lambda>) -> Value {
        Value::Closure(Rc::new((lambda.clone(), self.env)))
    }

    pub fn define(&mut self, console: &mut Console, name: &Name, value: Value) -> Outcome {
        self.store.extend(console, self.env, name, value).map(|env| self.env = env)
    }

    pub fn lookup(&self, name: &Name) -> Outcome<Value> {
        match self.store.address(self.env, name).map(|address| &self.store.cells[address.0]) {
            Some(Value::Unset) => stuck(format!("`{name}` has no value yet")),
            Some(value) => Ok(value.clone()),
            None => natives::named(name),
        }
    }

    /// σ[ρ(x) → v]
    pub fn assign(&mut self, name: &Name) -> Outcome {
        let Some(address) = self.store.address(self.env, name) else {
            return stuck(format!("`{name}` is not defined"));
        };
        self.store.cells[address.0] = self.value.clone();
        Ok(())
    }

    /// Figure 4.10, in the current environment.
    pub fn bind_params(
        &mut self,
        console: &mut Console,
        lambda: &Lambda,
        mut arguments: Vec<Value>,
    ) -> Outcome {
        let (wanted, given) = (lambda.parameters.len(), arguments.len());
        if given < wanted || given > wanted && lambda.rest.is_none() {
            return stuck(format!(
                "the function has {wanted} parameters, but got {given} arguments"
            ));
        }
        let others = arguments.split_off(wanted);
        for (name, argument) in lambda.parameters.iter().zip(arguments) {
            self.define(console, name, argument)?;
        }
        let Some(rest) = &lambda.rest else { return Ok(()) };
        let list = self.store.list(console, others, Value::Nil)?;
        self.define(console, rest, list)
    }

    /// v := A(v, arguments)
    pub fn apply_native(&mut self, console: &mut Console, count: usize) -> Outcome {
        let Value::Native(native) = self.value else {
            return self.store.expected("a function", &self.value);
        };
        let arguments = self.pop_values(count);
        natives::apply(native, &mut self.store, console, &arguments).map(|value| self.value = value)
    }

    pub fn show_expr(&self, id: ExprId) -> String {
        brief(&self.file.text()[self.span(id).range()])
    }

    pub fn show_kont(&self, kont: Kont) -> String {
        let list = |ids: &[ExprId]| match ids {
            [] => "'()".to_owned(),
            [only] => self.show_expr(*only),
            [first, ..] => format!("{} : ...", self.show_expr(*first)),
        };
        let named = |id: ExprId| match self.expr(id) {
            Expr::Define(name, _) | Expr::Set(name, _) | Expr::Let { name, .. } => name.to_string(),
            Expr::If(_, then, otherwise) => {
                format!("{}, {}", self.show_expr(then), list(otherwise.as_slice()))
            }
            Expr::Apply(part, _) | Expr::Logic(_, _, part) => self.show_expr(part),
            _ => String::new(),
        };
        let parts = |id: ExprId| {
            if let Expr::Begin(all) | Expr::Application(all) = self.expr(id) {
                all
            } else {
                Rc::default()
            }
        };
        match kont {
            Kont::Halt => "haltk()".to_owned(),
            Kont::Aplck => "aplck()".to_owned(),
            Kont::Loop(_) => "loopk()".to_owned(),
            Kont::Apply(id) => format!("applyk({})", named(id)),
            Kont::Define(id) => format!("definek({})", named(id)),
            Kont::Set(id) => format!("setk({})", named(id)),
            Kont::If(id) => format!("ifk({})", named(id)),
            Kont::Logic(id) => format!("logick({})", named(id)),
            Kont::Let(id) => format!("letk({})", named(id)),
            Kont::Rator(_, count) => format!("ratork({count})"),
            Kont::Seq(id, next) => format!("seqk({})", list(&parts(id)[next..])),
            Kont::Rand(id, count) => {
                let all = parts(id);
                let left: Vec<ExprId> = all[1..all.len() - count].iter().rev().copied().collect();
                format!("randk({}, {}, {count})", self.show_expr(all[0]), list(&left))
            }
        }
    }

    pub fn show_control(&self, control: Control) -> String {
        match control {
            Control::Expr(id) => self.show_expr(id),
            Control::Kont(kont) => self.show_kont(kont),
            Control::Return => "return".to_owned(),
        }
    }

    /// Each of the six parts, with only the newest entries of the long ones.
    pub fn show(&self) -> String {
        fn newest(entries: impl Iterator<Item = String>) -> String {
            let mut entries: Vec<String> = entries.take(SHOWN_ENTRIES + 1).collect();
            entries.iter_mut().skip(SHOWN_ENTRIES).for_each(|entry| *entry = "...".to_owned());
            format!("[{}]", entries.join(", "))
        }
        let store = &self.store;
        let env = store
            .variables(self.env)
            .map(|(name, at)| format!("{name}={}", store.brief(&store.cells[at.0])));
        let stack = self.stack.iter().rev().map(|saved| match saved {
            Saved::Value(value) => store.brief(value),
            Saved::Env(_) => "ρ".to_owned(),
        });
        let konts = self
            .konts
            .iter()
            .rev()
            .map(|&kont| self.show_kont(kont).split('(').next().unwrap_or_default().to_owned());
        let (control, value) = (self.show_control(self.control), store.brief(&self.value));
        format!(
            "{control}  ρσ={}  κ={}  v={value}  θ={}",
            newest(env),
            newest(konts),
            newest(stack)
        )
    }
}
