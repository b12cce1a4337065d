//! Random loops of operations, against the model. `TENTER_SEEDS=0..5000` runs more of them.

use std::ops::Range;

use fastrand::Rng;
use tenter::Value;
use tenter::code::Instruction::{self, *};
use tenter::code::{Comparison, Condition, Module, Operator64, Register};

use super::*;
use crate::core_code::constant;

const TURNS: usize = 300;
/// These registers hold only integers, so that floats do not spread everywhere.
const INTEGER_REGISTERS: Range<u16> = 0..4;
const NUMBER_REGISTERS: Range<u16> = 0..7;
const SPARE: Register = Register(7);
const INDEX: Register = Register(8);
/// An array with an element for each turn, which the loop reads and then overwrites.
const MEMORY: Register = Register(9);

/// An instruction, which is skipped unless the condition holds.
type Statement = (Option<Condition>, Instruction);

struct Generator(Rng);

impl Generator {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())].clone()
    }

    fn integer(&mut self) -> i64 {
        match self.0.u8(..6) {
            0 => self.pick(&INTEGERS),
            1 => self.0.i64(..),
            2 => self.0.i64(..) >> self.0.u32(..64),
            3 => 1 << self.0.u32(..64),
            _ => self.0.i64(-9..70),
        }
    }

    fn number(&mut self) -> Value {
        match self.0.u8(..4) {
            0 => self.pick(&FLOATS).into(),
            1 => (self.integer() as f64 / 4.0).into(),
            _ => self.integer().into(),
        }
    }

    fn register(&mut self, among: Range<u16>) -> Register {
        if self.0.u8(..8) == 0 { INDEX } else { Register(self.0.u16(among)) }
    }

    fn condition(&mut self) -> Condition {
        let [a, b] = [(); 2].map(|()| self.register(NUMBER_REGISTERS));
        match self.0.u8(..5) {
            0 => Condition::Is(a, self.pick(&KINDS)),
            1 => Condition::UnsignedLess(
                self.register(INTEGER_REGISTERS),
                self.register(INTEGER_REGISTERS),
            ),
            _ => Condition::Compare64(a, self.pick(&COMPARISONS), b),
        }
    }

    /// Each operation comes after what loads its constant.
    fn statements(&mut self) -> [Statement; 2] {
        let to = Register(self.0.u16(NUMBER_REGISTERS));
        let is_integer = INTEGER_REGISTERS.contains(&to.0);
        let (among, value, operators, unary_operators) = match is_integer {
            true => {
                (INTEGER_REGISTERS, self.integer().into(), &OPERATORS[2..], &UNARY_OPERATORS[1..])
            }
            false => (NUMBER_REGISTERS, self.number(), &OPERATORS[..9], &UNARY_OPERATORS[..]),
        };
        let left = self.register(among.clone());
        let right = if self.0.bool() { SPARE } else { self.register(among) };
        let instruction = match self.0.u8(..12) {
            0 => Copy { to, from: right },
            1 => Unary64 { to, operator: self.pick(unary_operators), from: left },
            2 if !is_integer => GetElement { to, array: MEMORY, index: INDEX },
            2 => wrapping(to, right, self.pick(operators), left),
            _ => wrapping(to, left, self.pick(operators), right),
        };
        let condition = (self.0.u8(..4) == 0).then(|| self.condition());
        [(None, constant(SPARE, value)), (condition, instruction)]
    }
}

/// Gives the memory and then the registers, or `None` after a fault.
fn evaluate(turn: &[Statement], start: &[Value], memory: &[Value]) -> Option<Vec<Value>> {
    let (mut registers, mut memory) = (start.to_vec(), memory.to_vec());
    registers.resize(MEMORY.0.into(), Value::Null);
    for (index, element) in (0..).zip(&mut memory) {
        registers[usize::from(INDEX.0)] = Value::Int(index);
        for (condition, instruction) in turn {
            if condition.is_some_and(|it| model::holds(it, &registers) == Some(false)) {
                continue;
            }
            let at = |register: &Register| &registers[usize::from(register.0)];
            let (to, value) = match instruction {
                Constant { to, value } => (to, value.clone()),
                Copy { to, from } => (to, at(from).clone()),
                GetElement { to, .. } => (to, element.clone()),
                Unary64 { to, operator, from } => (to, model::unary(*operator, at(from))?),
                Arithmetic64 { to, operator, left, right } => {
                    (to, model::arithmetic(*operator, at(left), at(right))?)
                }
                SetElement { from, .. } => {
                    *element = at(from).clone();
                    continue;
                }
                _ => unreachable!("no turn has {instruction:?}"),
            };
            registers[usize::from(to.0)] = value;
        }
    }
    Some([&memory, &registers[..start.len()]].concat())
}

/// `main` takes all registers. It returns the memory, with the final numbers after its last turn.
fn compile(turn: &[Statement]) -> Module {
    let mut module = Module::new("", "");
    let main = module.procedure("main", MEMORY.0 + 1);
    let body = module.body(main);
    let again = body.label();
    body.emit(constant(INDEX, 0));
    body.emit(Label(again));
    for (condition, instruction) in turn {
        let skip = condition.map(|condition| (condition, body.label()));
        skip.inspect(|&(condition, label)| body.emit(JumpUnless(condition, label)));
        body.emit(instruction.clone());
        skip.inspect(|&(_, label)| body.emit(Label(label)));
    }
    body.emit(constant(SPARE, 1));
    body.emit(wrapping(INDEX, INDEX, Operator64::Add, SPARE));
    body.emit(constant(SPARE, TURNS as i64));
    body.emit(JumpIf(Condition::Compare64(INDEX, Comparison::Less, SPARE), again));
    for register in NUMBER_REGISTERS {
        body.emit(constant(INDEX, TURNS as i64 + i64::from(register)));
        body.emit(SetElement { array: MEMORY, index: INDEX, from: Register(register) });
    }
    body.emit(Return(MEMORY));
    module
}

#[test]
fn random_loops_give_what_rust_does() {
    let seeds = std::env::var("TENTER_SEEDS").unwrap_or("0..200".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let mut cases = Vec::new();
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let mut random = Generator(Rng::with_seed(seed));
        let mut turn: Vec<Statement> =
            (0..random.0.u8(2..14)).flat_map(|_| random.statements()).collect();
        let from = random.register(NUMBER_REGISTERS);
        turn.push((None, SetElement { array: MEMORY, index: INDEX, from }));
        let first_value = |register: u16| match INTEGER_REGISTERS.contains(&register) {
            true => random.integer().into(),
            false => random.number(),
        };
        let start: Vec<Value> = NUMBER_REGISTERS.map(first_value).collect();
        let memory: Vec<Value> = (0..TURNS).map(|_| random.number()).collect();
        let expected = evaluate(&turn, &start, &memory);
        let memory = Value::List([memory, start.clone()].concat());
        let arguments = [start, vec![Value::Null, Value::Null, memory]].concat();
        cases.push((seed, compile(&turn), arguments, expected));
    }
    assert!(cases.iter().filter(|case| case.3.is_some()).count() > cases.len() / 2);
    under_each_setting(|engine| {
        for (seed, module, arguments, expected) in &cases {
            engine.load_code(module).unwrap();
            let result = engine.call("main", arguments).ok().map(|it| it.items().unwrap());
            assert_eq!(shown(result), shown(expected), "seed {seed}");
        }
    });
}
