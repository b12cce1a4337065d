//! Sprig programs that mix closures, loops, exceptions, `finally` and generators. The first line of each
//! says what it must print.

mod evaluation;
mod notation;
mod tree;

use tree::{Block, Exp, Name, Statement, Test};

use crate::Choices;

const TURNS: i64 = 90;
const PREDICTION: &str = "# prints ";

pub fn program(random: &mut Choices) -> String {
    loop {
        let body = Generator { random, names: 0 }.block(&Scope::default(), Some(0));
        if let Some(sum) = evaluation::sum(&body) {
            return format!("{PREDICTION}{sum}\n{}", notation::program(&body));
        }
    }
}

pub fn predicted_output(program: &str) -> Option<&str> {
    program.strip_prefix(PREDICTION)?.split_inclusive('\n').next()
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Name>,
    functions: Vec<Name>,
    in_loop: bool,
    in_generator: bool,
    depth: usize,
}

struct Generator<'a> {
    random: &'a mut Choices,
    names: Name,
}

impl Generator<'_> {
    fn name(&mut self) -> Name {
        self.names += 1;
        self.names
    }

    fn exp(&mut self, scope: &Scope, size: usize) -> Exp {
        match self.random.usize(..if size == 0 { 4 } else { 9 }) {
            0 => Exp::Int(self.random.pick(&[0, 1, 2, 3, 7, 40_000, 1 << 40, i64::MAX])),
            1..4 => Exp::Var(self.random.pick(&scope.variables)),
            4 | 5 if !scope.functions.is_empty() => {
                Exp::Call(self.random.pick(&scope.functions), self.exp(scope, size - 1).into())
            }
            _ => {
                let operator = self.random.pick(&["+", "+", "-", "*", "&", "^", "%"]);
                Exp::Binary(
                    self.exp(scope, size - 1).into(),
                    operator,
                    self.exp(scope, size - 1).into(),
                )
            }
        }
    }

    fn test(&mut self, scope: &Scope) -> Test {
        match self.random.usize(..8) {
            7 => Test::Not(self.test(scope).into()),
            5 | 6 => Test::Logic(
                self.test(scope).into(),
                self.random.pick(&["and", "or"]),
                self.test(scope).into(),
            ),
            3 | 4 => Test::Compare(
                Exp::Binary(self.exp(scope, 1).into(), "%", Exp::Int(3).into()),
                "==",
                Exp::Int(0),
            ),
            _ => Test::Compare(
                self.exp(scope, 1),
                self.random.pick(&["<", "!=", ">="]),
                self.exp(scope, 0),
            ),
        }
    }

    fn block(&mut self, outer: &Scope, variable: Option<Name>) -> Block {
        let mut scope = Scope { depth: outer.depth + 1, ..outer.clone() };
        scope.variables.extend(variable);
        let length = self.random.usize(1..if scope.depth < 3 { 7 } else { 4 });
        (0..length).map(|_| self.statement(&mut scope)).collect()
    }

    fn statement(&mut self, scope: &mut Scope) -> Statement {
        let (name, looping) = (self.name(), Scope { in_loop: true, ..scope.clone() });
        let in_function = |in_generator| Scope { in_loop: false, in_generator, ..scope.clone() };
        match self.random.usize(..if scope.depth > 4 { 9 } else { 19 }) {
            0 | 1 => {
                let value = self.exp(scope, 2);
                scope.variables.push(name);
                Statement::Let(name, value)
            }
            2 | 3 => Statement::Assign(self.random.pick(&scope.variables), self.exp(scope, 2)),
            4 | 5 if scope.in_generator => Statement::Yield(self.exp(scope, 1)),
            6 | 7 | 9 => {
                let exit = match self.random.usize(..4) {
                    0 | 1 if scope.in_loop => {
                        Statement::Jump(self.random.pick(&["break", "continue"]))
                    }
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
            11 | 12 => Statement::Count(
                name,
                self.random.i32(1..6).into(),
                self.block(&looping, Some(name)),
            ),
            13..16 => {
                let parts = self.random.usize(1..4);
                let [handler, cleanup] =
                    [1, 2].map(|bit| (parts & bit != 0).then(|| self.block(scope, None)));
                Statement::Try(self.block(scope, None), handler, cleanup)
            }
            16 | 17 => {
                let parameter = self.name();
                let body = self.block(&in_function(false), Some(parameter));
                scope.functions.push(name);
                Statement::Def(name, parameter, body, self.random.bool())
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
