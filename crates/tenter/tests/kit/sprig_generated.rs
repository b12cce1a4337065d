//! Random Sprig programs that mix closures, loops, exceptions, `finally` and generators. An evaluator of
//! their trees, which shares nothing with the kit, says what they must print.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use fastrand::Rng;

use crate::harness::Folder;

type Name = usize;
type Block = Vec<Statement>;

enum Exp {
    Int(i64),
    Var(Name),
    Binary(Box<Exp>, &'static str, Box<Exp>),
    Call(Name, Box<Exp>),
}

enum Test {
    Compare(Exp, &'static str, Exp),
    Not(Box<Test>),
    Logic(Box<Test>, &'static str, Box<Test>),
}

enum Statement {
    Let(Name, Exp),
    Assign(Name, Exp),
    Note(Exp),
    If(Test, Block, Block),
    Count(Name, i64, Block),
    Jump(&'static str),
    Return(Exp),
    Throw(Exp),
    Yield(Exp),
    Try(Block, Option<Block>, Option<Block>),
    /// With its parameter, and whether it is also called when the program ends.
    Def(Name, Name, Block, bool),
    /// A generator, the loop's variable and its body.
    For(Block, Name, Block),
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Name>,
    functions: Vec<Name>,
    in_loop: bool,
    in_generator: bool,
    depth: usize,
}

struct Generator(Rng, Name);

impl Generator {
    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.0.usize(..all.len())]
    }

    fn name(&mut self) -> Name {
        self.1 += 1;
        self.1
    }

    fn exp(&mut self, scope: &Scope, size: usize) -> Exp {
        match self.0.usize(..if size == 0 { 4 } else { 9 }) {
            0 => Exp::Int(self.pick(&[0, 1, 2, 3, 7, 40_000, 1 << 40, i64::MAX])),
            1..4 => Exp::Var(self.pick(&scope.variables)),
            4 | 5 if !scope.functions.is_empty() => {
                Exp::Call(self.pick(&scope.functions), self.exp(scope, size - 1).into())
            }
            _ => {
                let operator = self.pick(&["+", "+", "-", "*", "&", "^", "%"]);
                Exp::Binary(
                    self.exp(scope, size - 1).into(),
                    operator,
                    self.exp(scope, size - 1).into(),
                )
            }
        }
    }

    fn test(&mut self, scope: &Scope) -> Test {
        match self.0.usize(..8) {
            0 => Test::Not(self.test(scope).into()),
            1 | 2 => Test::Logic(
                self.test(scope).into(),
                self.pick(&["and", "or"]),
                self.test(scope).into(),
            ),
            3 | 4 => Test::Compare(
                Exp::Binary(self.exp(scope, 1).into(), "%", Exp::Int(3).into()),
                "==",
                Exp::Int(0),
            ),
            _ => {
                Test::Compare(self.exp(scope, 1), self.pick(&["<", "!=", ">="]), self.exp(scope, 0))
            }
        }
    }

    fn block(&mut self, outer: &Scope, variable: Option<Name>) -> Block {
        let mut scope = Scope { depth: outer.depth + 1, ..outer.clone() };
        scope.variables.extend(variable);
        let length = self.0.usize(1..if scope.depth < 3 { 7 } else { 4 });
        (0..length).map(|_| self.statement(&mut scope)).collect()
    }

    fn statement(&mut self, scope: &mut Scope) -> Statement {
        let (name, looping) = (self.name(), Scope { in_loop: true, ..scope.clone() });
        let in_function = |in_generator| Scope { in_loop: false, in_generator, ..scope.clone() };
        match self.0.usize(..if scope.depth > 4 { 9 } else { 19 }) {
            0 | 1 => {
                let value = self.exp(scope, 2);
                scope.variables.push(name);
                Statement::Let(name, value)
            }
            2 | 3 => Statement::Assign(self.pick(&scope.variables), self.exp(scope, 2)),
            4 | 5 if scope.in_generator => Statement::Yield(self.exp(scope, 1)),
            6 | 7 | 9 => {
                let exit = match self.0.usize(..4) {
                    0 | 1 if scope.in_loop => Statement::Jump(self.pick(&["break", "continue"])),
                    2 => Statement::Return(self.exp(scope, 1)),
                    _ => Statement::Throw(self.exp(scope, 1)),
                };
                Statement::If(
                    self.test(scope),
                    vec![exit],
                    vec![Statement::Note(self.exp(scope, 0))],
                )
            }
            10 => Statement::If(self.test(scope), self.block(scope, None), self.block(scope, None)),
            11 | 12 => Statement::Count(name, self.0.i64(1..6), self.block(&looping, Some(name))),
            13..16 => {
                let parts = self.0.usize(1..4);
                let [handler, cleanup] =
                    [1, 2].map(|bit| (parts & bit != 0).then(|| self.block(scope, None)));
                Statement::Try(self.block(scope, None), handler, cleanup)
            }
            16 | 17 => {
                let parameter = self.name();
                let body = self.block(&in_function(false), Some(parameter));
                scope.functions.push(name);
                Statement::Def(name, parameter, body, self.0.bool())
            }
            18 => Statement::For(
                self.block(&in_function(true), None),
                name,
                self.block(&looping, Some(name)),
            ),
            _ => Statement::Note(self.exp(scope, 2)),
        }
    }
}

fn exp(it: &Exp) -> String {
    match it {
        Exp::Int(number) => number.to_string(),
        Exp::Var(name) => format!("v{name}"),
        Exp::Binary(left, operator, right) => format!("({} {operator} {})", exp(left), exp(right)),
        Exp::Call(name, argument) => format!("f{name}({})", exp(argument)),
    }
}

fn test(it: &Test) -> String {
    match it {
        Test::Compare(left, operator, right) => format!("{} {operator} {}", exp(left), exp(right)),
        Test::Not(inner) => format!("(not {})", test(inner)),
        Test::Logic(left, operator, right) => {
            format!("({} {operator} {})", test(left), test(right))
        }
    }
}

fn text(block: &Block) -> String {
    let indented = |text: &str| text.lines().map(|line| format!("  {line}\n")).collect::<String>();
    let inner = |block: &Block| indented(&text(block));
    let statement = |it: &Statement| match it {
        Statement::Let(name, value) => format!("let v{name} = {}\n", exp(value)),
        Statement::Assign(name, value) => format!("v{name} = {}\n", exp(value)),
        Statement::Note(value) => format!("note({})\n", exp(value)),
        Statement::If(it, yes, no) => {
            format!("if {}:\n{}else:\n{}", test(it), inner(yes), inner(no))
        }
        Statement::Count(name, end, body) => format!("for v{name} in 0..{end}:\n{}", inner(body)),
        Statement::Jump(word) => format!("{word}\n"),
        Statement::Return(value) => format!("return {}\n", exp(value)),
        Statement::Throw(value) => format!("throw {}\n", exp(value)),
        Statement::Yield(value) => format!("yield {}\n", exp(value)),
        Statement::Try(body, handler, cleanup) => {
            let handler = handler.iter().map(|it| format!("catch e:\n  caught(e)\n{}", inner(it)));
            let cleanup = cleanup.iter().map(|it| format!("finally:\n{}", inner(it)));
            format!("try:\n{}{}", inner(body), handler.chain(cleanup).collect::<String>())
        }
        Statement::Def(name, parameter, body, is_kept) => {
            let keeping = if *is_kept { format!("kept.push(f{name})\n") } else { String::new() };
            format!("def f{name}(v{parameter}):\n{}  return 0\n{keeping}", inner(body))
        }
        Statement::For(generator, name, body) => {
            format!(
                "gen g{name}():\n{}for v{name} in g{name}():\n{}",
                inner(generator),
                inner(body)
            )
        }
    };
    block.iter().map(statement).collect()
}

const PREAMBLE: &str = "let sum = 0
let kept = []
def note(x): sum = sum * 31 + x
def caught(e):
  if e == \"division by zero\": note(-1)
  else: note(e)
def attempt(f, x):
  try: note(f(x))
  catch e: caught(e)
def check(f):
  sum = 0
  kept = []
  for turn in 0..TURNS: attempt(f, turn)
  for i in 0..len(kept): attempt(kept[i], i)
  print(sum)
";
const TURNS: i64 = 40;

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

/// A function with the line that checks it, and what that prints. `None` if it runs for too long.
fn case(seed: u64) -> Option<(String, i64)> {
    let body = Generator(Rng::with_seed(seed), 0).block(&Scope::default(), Some(0));
    let (main, mut evaluator) = (Closure(0, &body, Environment::default()), Evaluator::default());
    (0..TURNS).for_each(|turn| evaluator.attempt(&main, turn));
    for (closure, index) in evaluator.kept.clone().iter().zip(0..) {
        evaluator.attempt(closure, index);
    }
    let lines: String = text(&body).lines().map(|line| format!("  {line}\n")).collect();
    let source = format!("def seed{seed}(v0):\n{lines}  return 0\ncheck(seed{seed})\n");
    (evaluator.steps <= MAX_STEPS).then_some((source, evaluator.sum))
}

#[test]
fn random_programs_print_what_their_trees_say() {
    let batches = std::env::var("TENTER_SPRIG_BATCHES").map_or(3, |count| count.parse().unwrap());
    for batch in 0..batches {
        let (mut program, mut expected) =
            (PREAMBLE.replace("TURNS", &TURNS.to_string()), String::new());
        for (source, sum) in (40 * batch..40 * (batch + 1)).filter_map(case) {
            program += &source;
            writeln!(expected, "{sum}").unwrap();
        }
        assert!(expected.lines().count() > 20);
        assert_eq!(
            Folder::new().compiled("sprig", &program).output(),
            expected,
            "in batch {batch}"
        );
    }
}
