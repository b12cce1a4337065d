//! The low-level instructions of section 4.4, the guards of 5.6, and the rules made of them.
//!
//! Three changes keep a trace from giving a wrong answer:
//! - `bind` binds the parameters afresh, where `stev` and `stst` would freeze the recording's.
//! - A guard comes first in its rule. When it fails, that continuation is simply followed again.
//! - `popk` checks that it pops what it did while recording. It fails, as a guard does, when a trace
//!   returns to another caller or is entered from another annotation.

use std::rc::Rc;

use super::state::{Control, Kont, Saved, State};
use super::store::{Name, Value};
use super::syntax::{Expr, ExprId, Lambda, LoopMark};
use crate::console::stuck;
use crate::tracing::{Executed, Interpreter, Signal, Step};
use crate::{Console, Outcome};

/// Those that can get stuck name their expression.
#[derive(Clone)]
pub enum Instruction {
    Avar(Name),
    Anat(usize, ExprId),
    Bind(usize, ExprId),
    Ccls(Rc<Lambda>),
    Litv(Value),
    Lvar(Name, ExprId),
    Popk(Kont),
    Prfc(usize),
    Pshk(Kont),
    Renv,
    Stvr(Name, ExprId),
    Svav,
    Svev,
    Svvl,
    Gfls(Control),
    Gtru(Control),
    Gscl(Value, Control),
    Gsna(usize, Control),
}

use Instruction::*;

/// A rule's name, its instructions and the next control. `popk` is left to [`Interpreter::step`].
type Rule = (&'static str, Vec<Instruction>, Control);

fn descend(name: &'static str, mut first: Vec<Instruction>, part: ExprId, kont: Kont) -> Rule {
    first.extend([Svev, Pshk(kont)]);
    (name, first, Control::Expr(part))
}

/// Figure 4.13, for expressions.
fn evaluate(state: &State, id: ExprId) -> Outcome<Rule> {
    use Control::Return;
    Ok(match state.expr(id) {
        Expr::Variable(name) => ("evar", vec![Lvar(name, id)], Return),
        Expr::Literal(value) => ("evalu", vec![Litv(value)], Return),
        Expr::Lambda(lambda) => ("elmbd", vec![Ccls(lambda)], Return),
        Expr::Define(_, value) => descend("edfvr", vec![], value, Kont::Define(id)),
        Expr::DefineFunction(name, lambda) => {
            ("edffn", vec![Avar(name.clone()), Ccls(lambda), Stvr(name, id)], Return)
        }
        Expr::Set(_, value) => descend("eset!", vec![], value, Kont::Set(id)),
        Expr::If(test, ..) => descend("eif", vec![], test, Kont::If(id)),
        Expr::Begin(all) => match *all {
            [] => ("ebgn0", vec![Litv(Value::Nil)], Return),
            [only] => ("ebgn1", vec![], Control::Expr(only)),
            [first, ..] => descend("ebgn2", vec![], first, Kont::Seq(id, 1)),
        },
        Expr::Application(all) if all.len() == 1 => {
            descend("eapl0", vec![], all[0], Kont::Rator(id, 0))
        }
        Expr::Application(all) => descend("eapl1", vec![], all[all.len() - 1], Kont::Rand(id, 1)),
        Expr::Apply(_, rands) => ("eaply", vec![Pshk(Kont::Apply(id))], Control::Expr(rands)),
        Expr::Logic(_, first, _) => ("elogc", vec![Pshk(Kont::Logic(id))], Control::Expr(first)),
        Expr::Let { name, is_recursive: true, value, .. } => {
            descend("elet", vec![Litv(Value::Unset), Avar(name)], value, Kont::Let(id))
        }
        Expr::Let { value, .. } => descend("elet", vec![], value, Kont::Let(id)),
        Expr::Loop(mark, label) => descend("eloop", vec![], label, Kont::Loop(mark)),
        Expr::Splits | Expr::Merges => ("emark", vec![], Return),
        Expr::Malformed(message) => return stuck(message),
    })
}

/// Figure 4.13, for continuations, with the guards of Figures 5.12 to 5.14.
fn follow(state: &State, kont: Kont) -> Outcome<Rule> {
    use Control::Return;
    let (is_false, again) = (state.value.is_false(), Control::Kont(kont));
    let same_truth = if is_false { Gfls(again) } else { Gtru(again) };
    Ok(match (kont, state.holder(kont)) {
        (_, Some(Expr::Define(name, _))) => ("kdefv", vec![Renv, Avar(name)], Return),
        (Kont::Set(id), Some(Expr::Set(name, _))) => ("kset", vec![Renv, Stvr(name, id)], Return),
        (_, Some(Expr::If(_, then, otherwise))) => match (otherwise, is_false) {
            (None, true) => ("kifsf", vec![same_truth, Renv, Litv(Value::Nil)], Return),
            (None, false) => ("kifst", vec![same_truth, Renv], Control::Expr(then)),
            (Some(otherwise), true) => ("kifdf", vec![same_truth, Renv], Control::Expr(otherwise)),
            (Some(_), false) => ("kifdt", vec![same_truth, Renv], Control::Expr(then)),
        },
        (Kont::Seq(id, next), Some(Expr::Begin(all))) => match all.get(next) {
            None => ("kseq0", vec![Renv], Return),
            Some(&expr) => ("kseq1", vec![Pshk(Kont::Seq(id, next + 1))], Control::Expr(expr)),
        },
        (Kont::Rand(id, count), Some(Expr::Application(all))) => match all.len() - 1 - count {
            0 => descend("krnd0", vec![Renv, Svvl], all[0], Kont::Rator(id, count)),
            next => descend("krnd1", vec![Renv, Svvl], all[next], Kont::Rand(id, count + 1)),
        },
        (Kont::Rator(id, count), _) => match (Gscl(state.value.clone(), again), &state.value) {
            (guard, Value::Closure(closure)) => (
                "krtrc",
                vec![guard, Renv, Prfc(count), Bind(count, id), Pshk(Kont::Aplck)],
                Control::Expr(closure.0.body),
            ),
            (guard, _) => ("krtrn", vec![guard, Renv, Anat(count, id)], Return),
        },
        (Kont::Aplck, _) => ("kapli", vec![Renv], Return),
        (Kont::Apply(id), Some(Expr::Apply(rator, _))) => {
            let count = state.store.items(&state.value)?.len();
            descend("kaply", vec![Gsna(count, again), Svav], rator, Kont::Rator(id, count))
        }
        (_, Some(Expr::Logic(truth, _, second))) if truth != is_false => {
            ("klog1", vec![same_truth], Control::Expr(second))
        }
        (_, Some(Expr::Logic(..))) => ("klog0", vec![same_truth], Return),
        (Kont::Let(id), Some(Expr::Let { name, is_recursive, rest, .. })) => (
            "klet",
            vec![Renv, if is_recursive { Stvr(name, id) } else { Avar(name) }],
            Control::Expr(rest),
        ),
        (Kont::Loop(_), _) => ("kloop", vec![Renv], Return),
        _ => unreachable!("a continuation fits its expression"),
    })
}

/// Closures are the same if their code is.
fn is_same_function(a: &Value, b: &Value) -> bool {
    if let (Value::Closure(a), Value::Closure(b)) = (a, b) {
        Rc::ptr_eq(&a.0, &b.0)
    } else {
        a.is_eqv(b)
    }
}

impl State<'_> {
    fn signal(&self) -> Option<Signal<Value>> {
        match self.control {
            Control::Kont(Kont::Loop(LoopMark::Start)) => {
                Some(Signal::CanStartLoop(self.value.clone()))
            }
            Control::Kont(Kont::Loop(LoopMark::Close)) => {
                Some(Signal::CanCloseLoop(self.value.clone()))
            }
            Control::Expr(id) if matches!(self.expr(id), Expr::Splits) => {
                Some(Signal::SplitsControlFlow)
            }
            Control::Expr(id) if matches!(self.expr(id), Expr::Merges) => {
                Some(Signal::MergesControlFlow)
            }
            _ => None,
        }
    }

    fn closure(&self) -> Rc<(Rc<Lambda>, super::store::Env)> {
        let Value::Closure(closure) = &self.value else { unreachable!("gscl has checked") };
        closure.clone()
    }

    /// Where to go on, if the instruction is a guard that fails.
    fn failure(&self, instruction: &Instruction) -> Option<Control> {
        let (holds, control) = match *instruction {
            Gfls(control) => (self.value.is_false(), control),
            Gtru(control) => (!self.value.is_false(), control),
            Gscl(ref function, control) => (is_same_function(function, &self.value), control),
            Gsna(count, control) => {
                (self.store.items(&self.value).is_ok_and(|all| all.len() == count), control)
            }
            Popk(kont) => (self.konts.last() == Some(&kont), Control::Return),
            _ => return None,
        };
        (!holds).then_some(control)
    }

    /// Figure 4.12.
    fn perform(&mut self, instruction: &Instruction, console: &mut Console) -> Outcome {
        match instruction {
            Avar(name) => self.define(console, name, self.value.clone())?,
            Anat(count, _) => self.apply_native(console, *count)?,
            Bind(count, _) => {
                let (closure, arguments) = (self.closure(), self.pop_values(*count));
                self.bind_params(console, &closure.0, arguments)?;
            }
            Ccls(lambda) => self.value = self.close(lambda),
            Litv(value) => self.value = value.clone(),
            Lvar(name, _) => self.value = self.lookup(name)?,
            Popk(_) => self.pop_kont(),
            Prfc(count) => {
                self.stack.insert(self.stack.len() - count, Saved::Env(self.env));
                self.env = self.closure().1;
            }
            Pshk(kont) => self.push_kont(*kont)?,
            Renv => self.restore_env(),
            Stvr(name, _) => self.assign(name)?,
            Svav => self.push_values(self.store.items(&self.value)?),
            Svev => self.save_env(),
            Svvl => self.stack.push(Saved::Value(self.value.clone())),
            Gfls(_) | Gtru(_) | Gscl(..) | Gsna(..) => {}
        }
        Ok(())
    }
}

impl Interpreter for State<'_> {
    type Instruction = Instruction;
    type Label = Value;

    fn step(&mut self, console: &mut Console) -> Outcome<Option<Step<Self>>> {
        let rule = match self.control {
            Control::Kont(Kont::Halt) => return Ok(None),
            Control::Expr(id) => evaluate(self, id),
            Control::Kont(kont) => follow(self, kont),
            Control::Return => Ok(("kpop", vec![], Control::Return)),
        };
        let ((rule, mut instructions, control), signal) =
            (rule.map_err(|stop| stop.at(self.place()))?, self.signal());
        if control == Control::Return && signal.is_none() {
            instructions.extend(self.konts.last().copied().map(Popk));
        }
        self.control = control;
        instructions
            .iter()
            .try_for_each(|instruction| self.execute(instruction, console).map(drop))?;
        Ok(Some(Step { rule, instructions, signal }))
    }

    fn execute(&mut self, instruction: &Instruction, console: &mut Console) -> Outcome<Executed> {
        if let Some(control) = self.failure(instruction) {
            self.control = control;
            return Ok(Executed::GuardFailed);
        }
        let place = if let Anat(_, id) | Bind(_, id) | Lvar(_, id) | Stvr(_, id) = instruction {
            Some(self.span(*id))
        } else {
            None
        };
        self.perform(instruction, console)
            .map_or_else(|stop| Err(stop.at(place)), |()| Ok(Executed::Step))
    }

    fn resume(&mut self) {
        self.control = Control::Return;
    }

    /// Labels that start alike share their traces, which costs no more than failing guards.
    fn name(&self, label: &Value) -> String {
        self.store.brief(label)
    }

    fn show_instruction(&self, instruction: &Instruction) -> String {
        let (mnemonic, operands) = match instruction {
            Avar(name) => ("avar", name.to_string()),
            Anat(count, _) => ("anat", count.to_string()),
            Bind(count, _) => ("bind", count.to_string()),
            Ccls(lambda) => (
                "ccls",
                format!("({}), {}", lambda.parameters.join(" "), self.show_expr(lambda.body)),
            ),
            Litv(value) => ("litv", self.store.brief(value)),
            Lvar(name, _) => ("lvar", name.to_string()),
            Popk(_) => ("popk", String::new()),
            Prfc(count) => ("prfc", count.to_string()),
            Pshk(kont) => ("pshk", self.show_kont(*kont)),
            Renv => ("renv", String::new()),
            Stvr(name, _) => ("stvr", name.to_string()),
            Svav => ("svav", String::new()),
            Svev => ("svev", String::new()),
            Svvl => ("svvl", String::new()),
            Gfls(control) => ("gfls", self.show_control(*control)),
            Gtru(control) => ("gtru", self.show_control(*control)),
            Gscl(Value::Native(native), control) => {
                ("gscl", format!("{}, {}", native.0, self.show_control(*control)))
            }
            Gscl(_, control) => ("gscl", format!("clo, {}", self.show_control(*control))),
            Gsna(count, control) => ("gsna", format!("{count}, {}", self.show_control(*control))),
        };
        format!("{mnemonic}({operands})")
    }

    fn show_state(&self) -> String {
        self.show()
    }
}
