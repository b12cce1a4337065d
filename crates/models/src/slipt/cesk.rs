//! The CESKθ machine of section 4.3.3.
//!
//! `edffn` lets a function call itself, the `krnd` rules save the restored environment, and `krtrc`
//! enters the body with its parameters bound. The rules after `kaply` are for forms that the thesis
//! gives none for.

use super::state::{Control, Kont, Saved, State};
use super::store::Value;
use super::syntax::{Expr, ExprId};
use crate::console::stuck;
use crate::{Console, Outcome};

type Rule = &'static str;

/// Applies one rule, unless the machine has halted.
pub fn step(state: &mut State, console: &mut Console) -> Outcome<Option<Rule>> {
    let place = state.place();
    match state.control {
        Control::Kont(Kont::Halt) => return Ok(None),
        Control::Expr(id) => evaluate(state, console, id),
        Control::Kont(kont) => follow(state, console, kont),
        Control::Return => give(state, "kpop", state.value.clone()),
    }
    .map_or_else(|stop| Err(stop.at(place)), |rule| Ok(Some(rule)))
}

/// ps(φ, ρ, σ, κ, value, θ)
fn give(state: &mut State, rule: Rule, value: Value) -> Outcome<Rule> {
    state.value = value;
    state.pop_kont();
    Ok(rule)
}

/// ps(next, ρ, σ, κ, v, θ)
fn go_to(state: &mut State, rule: Rule, next: ExprId) -> Outcome<Rule> {
    state.control = Control::Expr(next);
    Ok(rule)
}

/// ps(part, ρ, σ, kont : κ, v, ρ : θ)
fn descend(state: &mut State, rule: Rule, part: ExprId, kont: Kont) -> Outcome<Rule> {
    state.save_env();
    state.push_kont(kont)?;
    go_to(state, rule, part)
}

fn evaluate(state: &mut State, console: &mut Console, id: ExprId) -> Outcome<Rule> {
    match state.expr(id) {
        Expr::Variable(name) => give(state, "evar", state.lookup(&name)?),
        Expr::Literal(value) => give(state, "evalu", value),
        Expr::Lambda(lambda) => give(state, "elmbd", state.close(&lambda)),
        Expr::Define(_, value) => descend(state, "edfvr", value, Kont::Define(id)),
        Expr::DefineFunction(name, lambda) => {
            state.define(console, &name, Value::Unset)?;
            state.value = state.close(&lambda);
            state.assign(&name)?;
            give(state, "edffn", state.value.clone())
        }
        Expr::Set(_, value) => descend(state, "eset!", value, Kont::Set(id)),
        Expr::If(test, ..) => descend(state, "eif", test, Kont::If(id)),
        Expr::Begin(all) => match *all {
            [] => give(state, "ebgn0", Value::Nil),
            [only] => go_to(state, "ebgn1", only),
            [first, ..] => descend(state, "ebgn2", first, Kont::Seq(id, 1)),
        },
        Expr::Application(all) if all.len() == 1 => {
            descend(state, "eapl0", all[0], Kont::Rator(id, 0))
        }
        Expr::Application(all) => descend(state, "eapl1", all[all.len() - 1], Kont::Rand(id, 1)),
        Expr::Apply(_, rands) => {
            state.push_kont(Kont::Apply(id))?;
            go_to(state, "eaply", rands)
        }

        Expr::Logic(_, first, _) => {
            state.push_kont(Kont::Logic(id))?;
            go_to(state, "elogc", first)
        }
        Expr::Let { name, is_recursive, value, .. } => {
            if is_recursive {
                state.define(console, &name, Value::Unset)?;
            }
            descend(state, "elet", value, Kont::Let(id))
        }
        Expr::Loop(mark, label) => descend(state, "eloop", label, Kont::Loop(mark)),
        Expr::Splits | Expr::Merges => give(state, "emark", state.value.clone()),
        Expr::Malformed(message) => stuck(message),
    }
}

fn follow(state: &mut State, console: &mut Console, kont: Kont) -> Outcome<Rule> {
    let (value, holder) = (state.value.clone(), state.holder(kont));
    let goes_on_in_scope =
        matches!((kont, &holder), (Kont::Seq(_, next), Some(Expr::Begin(all))) if next < all.len());
    if !goes_on_in_scope && !matches!(kont, Kont::Apply(_) | Kont::Logic(_)) {
        state.restore_env();
    }
    match (kont, holder) {
        (_, Some(Expr::Define(name, _))) => {
            state.define(console, &name, value.clone())?;
            give(state, "kdefv", value)
        }
        (_, Some(Expr::Set(name, _))) => {
            state.assign(&name).and_then(|()| give(state, "kset", value))
        }
        (_, Some(Expr::If(_, then, otherwise))) => match (otherwise, value.is_false()) {
            (None, true) => give(state, "kifsf", Value::Nil),
            (None, false) => go_to(state, "kifst", then),
            (Some(otherwise), true) => go_to(state, "kifdf", otherwise),
            (Some(_), false) => go_to(state, "kifdt", then),
        },
        (Kont::Seq(id, next), Some(Expr::Begin(all))) if goes_on_in_scope => {
            state.push_kont(Kont::Seq(id, next + 1))?;
            go_to(state, "kseq1", all[next])
        }
        (Kont::Seq(..), _) => give(state, "kseq0", value),
        (Kont::Rand(id, count), Some(Expr::Application(all))) => {
            state.stack.push(Saved::Value(value));
            match all.len() - 1 - count {
                0 => descend(state, "krnd0", all[0], Kont::Rator(id, count)),
                next => descend(state, "krnd1", all[next], Kont::Rand(id, count + 1)),
            }
        }
        (Kont::Rator(_, count), _) => {
            let Value::Closure(closure) = value else {
                state.apply_native(console, count)?;
                return give(state, "krtrn", state.value.clone());
            };
            let arguments = state.pop_values(count);
            let rule = descend(state, "krtrc", closure.0.body, Kont::Aplck);
            state.env = closure.1;
            state.bind_params(console, &closure.0, arguments).and(rule)
        }
        (Kont::Aplck, _) => give(state, "kapli", value),
        (Kont::Apply(id), Some(Expr::Apply(rator, _))) => {
            let arguments = state.store.items(&value)?;
            let kont = Kont::Rator(id, arguments.len());
            state.push_values(arguments);
            descend(state, "kaply", rator, kont)
        }

        (_, Some(Expr::Logic(truth, _, second))) if truth != value.is_false() => {
            go_to(state, "klog1", second)
        }
        (_, Some(Expr::Logic(..))) => give(state, "klog0", value),
        (_, Some(Expr::Let { name, is_recursive, rest, .. })) => {
            if is_recursive {
                state.assign(&name)?
            } else {
                state.define(console, &name, value)?
            }
            go_to(state, "klet", rest)
        }
        (Kont::Loop(_), _) => give(state, "kloop", value),
        _ => unreachable!("a continuation fits its expression"),
    }
}
