//! Evaluates a tree directly, so that the rules of Sprig and of the library are tested too.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use super::TURNS;
use super::tree::{Block, Exp, Name, Statement, Test};

enum Signal {
    Jump(&'static str),
    Return(i64),
    Throw(i64),
    /// A loop leaves its generator for good, so nothing in that runs again.
    Abandon(Box<Signal>),
}

#[derive(Clone, Default)]
struct Environment<'a> {
    variables: HashMap<Name, Rc<Cell<i64>>>,
    functions: HashMap<Name, Rc<Closure<'a>>>,
}

struct Closure<'a>(Name, &'a Block, Environment<'a>);

type Consumer<'c, 'a> = &'c dyn Fn(&mut Evaluator<'a>, i64) -> Result<(), Signal>;

#[derive(Default)]
struct Evaluator<'a> {
    sum: i64,
    kept: Vec<Rc<Closure<'a>>>,
    steps: usize,
}

const MAX_STEPS: usize = 30_000;

impl<'a> Environment<'a> {
    fn with(&self, name: Name, value: i64) -> Environment<'a> {
        let mut inner = self.clone();
        inner.variables.insert(name, Rc::new(Cell::new(value)));
        inner
    }
}

impl<'a> Evaluator<'a> {
    fn note(&mut self, value: i64) {
        self.sum = self.sum.wrapping_mul(31).wrapping_add(value);
    }

    fn call(
        &mut self,
        Closure(parameter, body, outer): &Closure<'a>,
        value: i64,
    ) -> Result<i64, Signal> {
        match self.block(body, outer.with(*parameter, value), &|_, _| unreachable!()) {
            Err(Signal::Return(result)) => Ok(result),
            other => other.map(|()| 0),
        }
    }

    fn exp(&mut self, it: &Exp, environment: &Environment<'a>) -> Result<i64, Signal> {
        Ok(match it {
            Exp::Int(number) => *number,
            Exp::Var(name) => environment.variables[name].get(),
            Exp::Call(name, argument) => {
                let argument = self.exp(argument, environment)?;
                self.call(&environment.functions[name], argument)?
            }
            Exp::Binary(a, operator, b) => {
                match (self.exp(a, environment)?, *operator, self.exp(b, environment)?) {
                    (a, "+", b) => a.wrapping_add(b),
                    (a, "-", b) => a.wrapping_sub(b),
                    (a, "*", b) => a.wrapping_mul(b),
                    (a, "&", b) => a & b,
                    (a, "^", b) => a ^ b,
                    (_, _, 0) => return Err(Signal::Throw(-1)),
                    (a, _, b) => {
                        ((i128::from(a) % i128::from(b) + i128::from(b)) % i128::from(b)) as i64
                    }
                }
            }
        })
    }

    fn test(&mut self, it: &Test, environment: &Environment<'a>) -> Result<bool, Signal> {
        Ok(match it {
            Test::Not(inner) => !self.test(inner, environment)?,
            Test::Logic(a, "and", b) => self.test(a, environment)? && self.test(b, environment)?,
            Test::Logic(a, _, b) => self.test(a, environment)? || self.test(b, environment)?,
            Test::Compare(a, operator, b) => {
                match (self.exp(a, environment)?, *operator, self.exp(b, environment)?) {
                    (a, "<", b) => a < b,
                    (a, ">=", b) => a >= b,
                    (a, operator, b) => (a == b) == (operator == "=="),
                }
            }
        })
    }

    fn block(
        &mut self,
        block: &'a Block,
        mut environment: Environment<'a>,
        out: Consumer<'_, 'a>,
    ) -> Result<(), Signal> {
        self.steps += block.len();
        let all = block.iter().take(if self.steps > MAX_STEPS { 0 } else { usize::MAX });
        all.into_iter().try_for_each(|statement| self.statement(statement, &mut environment, out))
    }

    fn turn(
        &mut self,
        body: &'a Block,
        environment: Environment<'a>,
        out: Consumer<'_, 'a>,
    ) -> Result<(), Signal> {
        match self.block(body, environment, out) {
            Err(Signal::Jump("continue")) => Ok(()),
            other => other,
        }
    }

    fn statement(
        &mut self,
        it: &'a Statement,
        scope: &mut Environment<'a>,
        out: Consumer<'_, 'a>,
    ) -> Result<(), Signal> {
        let after_loop =
            |outcome| if let Err(Signal::Jump(_)) = outcome { Ok(()) } else { outcome };
        match it {
            Statement::Let(name, value) => *scope = scope.with(*name, self.exp(value, scope)?),
            Statement::Assign(name, value) => scope.variables[name].set(self.exp(value, scope)?),
            Statement::Note(value) => self.exp(value, scope).map(|value| self.note(value))?,
            Statement::If(test, yes, no) => {
                let branch = if self.test(test, scope)? { yes } else { no };
                self.block(branch, scope.clone(), out)?;
            }
            Statement::Count(name, end, body) => {
                after_loop(
                    (0..*end).try_for_each(|turn| self.turn(body, scope.with(*name, turn), out)),
                )?;
            }
            Statement::Jump(word) => return Err(Signal::Jump(word)),
            Statement::Return(value) => return Err(Signal::Return(self.exp(value, scope)?)),
            Statement::Throw(value) => return Err(Signal::Throw(self.exp(value, scope)?)),
            Statement::Yield(value) => {
                let value = self.exp(value, scope)?;
                out(self, value).map_err(|signal| Signal::Abandon(signal.into()))?;
            }
            Statement::Try(body, handler, cleanup) => {
                let mut outcome = self.block(body, scope.clone(), out);
                if let (&Err(Signal::Throw(error)), Some(handler)) = (&outcome, handler) {
                    self.note(error);
                    outcome = self.block(handler, scope.clone(), out);
                }
                if let Some(cleanup) =
                    cleanup.as_ref().filter(|_| !matches!(outcome, Err(Signal::Abandon(_))))
                {
                    self.block(cleanup, scope.clone(), out)?;
                }
                outcome?;
            }
            Statement::Def(name, parameter, body, is_kept) => {
                let closure = Rc::new(Closure(*parameter, body, scope.clone()));
                self.kept.extend(is_kept.then(|| closure.clone()));
                scope.functions.insert(*name, closure);
            }
            Statement::For(generator, name, body) => {
                let consume =
                    |this: &mut Self, value| this.turn(body, scope.with(*name, value), out);
                match self.block(generator, scope.clone(), &consume) {
                    Err(Signal::Abandon(signal)) => after_loop(Err(*signal))?,
                    Err(Signal::Return(_)) => {}
                    other => other?,
                }
            }
        }
        Ok(())
    }

    fn attempt(&mut self, closure: &Closure<'a>, value: i64) {
        let (Ok(result) | Err(Signal::Throw(result))) = self.call(closure, value) else {
            unreachable!()
        };
        self.note(result);
    }
}

/// What the program prints. `None` if it runs for too long.
pub fn sum(body: &Block) -> Option<i64> {
    let (main, mut evaluator) = (Closure(0, body, Environment::default()), Evaluator::default());
    (0..TURNS).for_each(|turn| evaluator.attempt(&main, turn));
    for (closure, index) in evaluator.kept.clone().iter().zip(0..) {
        evaluator.attempt(closure, index);
    }
    (evaluator.steps <= MAX_STEPS).then_some(evaluator.sum)
}
