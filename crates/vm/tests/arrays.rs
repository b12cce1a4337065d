//! Random loops of the instructions on arrays, against vectors.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;
use tenter_heap::{Class, CollectorKind, Heap, Shape, Value};
use tenter_objects::arrays::{Array, Element, GROWABLE, Growable};
use tenter_vm::*;

const FIXED: Shape = Shape::new(Class::Array, 1);
const TABLE: Shape = Shape::new(Class::Array, 2);
const TURNS: usize = 300;
/// The first half are of fixed length.
const VARIABLES: usize = 4;
const KIND: IndexKind = IndexKind::Fixnum;
/// What an instruction gives for operands that do not suit it.
const REFUSED: Item = Item::Immediate(Value::special(9));

/// A value, apart from where the heap has it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Item {
    Immediate(Value),
    Float(u64),
    Pair(Value),
}

impl Item {
    fn of(element: Element) -> Item {
        let Some(float) = element.as_float() else {
            let value = element.as_value().unwrap();
            return value.as_pair().map_or(Item::Immediate(value), |it| Item::Pair(it.first()));
        };
        Item::Float(float.to_bits())
    }

    fn number(number: usize) -> Item {
        Item::Immediate(Value::index(number))
    }

    fn as_index(self) -> usize {
        let Item::Immediate(value) = self else { unreachable!() };
        value.as_fixnum().unwrap() as usize
    }

    fn to_value(self, heap: &mut Heap) -> Value {
        match self {
            Item::Immediate(value) => value,
            Item::Float(bits) => heap.checked_float(f64::from_bits(bits)).unwrap(),
            Item::Pair(first) => heap.pair(first, Value::NIL).unwrap(),
        }
    }

    fn random(random: &mut Rng, family: u8) -> Item {
        const EDGES: [i64; 6] = [-1, 255, 256, i32::MIN as i64, i32::MAX as i64, 1 << 31];
        // The NaNs that stand for blanks are among these.
        const NANS: [u64; 3] = [0x7FF8 << 48, 0x7FFD_B1A4 << 32, 0x7FFD_B1A4 << 32 | 1];
        let is_rare = random.u8(..200) == 0;
        let edge = EDGES[random.usize(..if is_rare { 6 } else { 5 })];
        Item::Immediate(match family {
            0 => Value::boolean(random.bool()),
            1 => Value::index(random.usize(..256)),
            2 => Value::int32(random.i32(0..256)),
            3 => Value::fixnum(edge).unwrap(),
            4 => Value::int32(edge as i32),
            6 if random.bool() => [Value::FALSE, Value::index(0)][random.usize(..2)],
            5 | 6 if is_rare => return Item::Float(NANS[random.usize(..3)]),
            5 | 6 => {
                let floats = [1.5, -0.0, 1e300, 5e-324, f64::NAN];
                return Item::Float(floats[random.usize(..5)].to_bits());
            }
            _ => return Item::Pair(Value::index(random.usize(..99))),
        })
    }
}

#[derive(Clone, Debug)]
enum Source {
    Constant(Item),
    /// One for each turn.
    Table(Vec<Item>),
    /// What the last `Get` or `Pop` gave.
    Latest,
}

#[derive(Debug)]
enum Action {
    Get(Source),
    Set(Source, Source),
    Length,
    Push(Source),
    Pop,
    Test,
    /// In the turns for which the first is true.
    Replace(Source, Source, Source),
    Alias(Source, usize),
}

struct Program {
    first_arrays: Vec<(usize, Item)>,
    /// Each with the variable that it acts on.
    body: Vec<(usize, Action)>,
    /// Whether the variables are constants, which are then never replaced.
    is_constant: bool,
    has_hint: bool,
}

impl Program {
    fn random(random: &mut Rng) -> Program {
        fn source(random: &mut Rng, item: impl Fn(&mut Rng) -> Item) -> Source {
            match random.u8(..3) {
                0 => Source::Constant(item(random)),
                _ => Source::Table((0..TURNS).map(|_| item(random)).collect()),
            }
        }
        let (family, is_constant) = (random.u8(..8), random.u8(..3) == 0);
        let element = |random: &mut Rng| {
            let family = if random.u16(..400) == 0 { random.u8(..8) } else { family };
            Item::random(random, family)
        };
        let value = |random: &mut Rng| match random.u8(..8) {
            0 => Source::Latest,
            _ => source(random, element),
        };
        let length =
            |random: &mut Rng| [0, 3, 70, 70, 1024, 1024, 1 << 16, 1 << 16][random.usize(..8)];
        let index = |random: &mut Rng| {
            let most = [3, 3, 72][random.usize(..3)];
            let offset = if most > 3 { [-1, 1000][random.usize(..2)] } else { 0 };
            source(random, |it| Item::number(it.usize(..=most).wrapping_add_signed(offset)))
        };
        let sometimes = |random: &mut Rng| {
            let truth = |_| Item::Immediate(Value::boolean(random.u8(..25) == 0));
            Source::Table((0..TURNS).map(truth).collect())
        };
        let action = |random: &mut Rng| {
            let variable = random.usize(..VARIABLES);
            let action = match random.u8(..if is_constant { 12 } else { 15 }) {
                0 => Action::Length,
                1 => Action::Test,
                2..=4 if variable >= VARIABLES / 2 => Action::Push(value(random)),
                5..=7 if variable >= VARIABLES / 2 => Action::Pop,
                2..=4 | 8 | 9 => Action::Set(index(random), value(random)),
                5..=7 | 10 | 11 => Action::Get(index(random)),
                12 => Action::Alias(sometimes(random), variable ^ 1),
                _ => {
                    let length = source(random, |it| Item::number(length(it)));
                    Action::Replace(sometimes(random), length, value(random))
                }
            };
            (variable, action)
        };
        Program {
            first_arrays: (0..VARIABLES).map(|_| (length(random), element(random))).collect(),
            body: (0..random.usize(2..14)).map(|_| action(random)).collect(),
            is_constant,
            has_hint: random.u8(..3) == 0,
        }
    }

    /// The latest result after each action.
    fn model(&self) -> Vec<Item> {
        let new = |length: usize, fill: Item| Rc::new(RefCell::new(vec![fill; length]));
        let mut arrays: Vec<_> = self.first_arrays.iter().map(|it| new(it.0, it.1)).collect();
        let (mut log, mut latest) = (Vec::new(), self.first_arrays[0].1);
        for (turn, (variable, action)) in
            (0..TURNS).flat_map(|turn| self.body.iter().map(move |it| (turn, it)))
        {
            let read = move |source: &Source| match source {
                Source::Constant(item) => *item,
                Source::Table(items) => items[turn],
                Source::Latest => latest,
            };
            let is_due = |when: &Source| read(when) == Item::Immediate(Value::TRUE);
            let (array, mut result) = (arrays[*variable].clone(), None);
            let mut array = array.borrow_mut();
            match action {
                Action::Get(index) => result = Some(array.get(read(index).as_index()).copied()),
                Action::Pop => result = Some(array.pop()),
                Action::Set(index, value) => array
                    .get_mut(read(index).as_index())
                    .into_iter()
                    .for_each(|it| *it = read(value)),
                Action::Push(value) => array.push(read(value)),
                Action::Length => log.push(Item::number(array.len())),
                Action::Test => {
                    log.push(Item::Immediate(Value::boolean(*variable < VARIABLES / 2)))
                }
                Action::Replace(when, length, fill) if is_due(when) => {
                    arrays[*variable] = new(read(length).as_index(), read(fill))
                }
                Action::Alias(when, other) if is_due(when) => {
                    arrays[*variable] = arrays[*other].clone()
                }
                Action::Replace(..) | Action::Alias(..) => {}
            }
            log.extend(result.map(|item| item.unwrap_or(REFUSED)));
            latest = result.flatten().unwrap_or(latest);
        }
        log
    }
}

const TURN: Reg = Reg(1);
const LOGGED: Reg = Reg(2);
const LATEST: Reg = Reg(3);
const RESULT: Reg = Reg(4);
const OPERANDS: [Reg; 2] = [Reg(5), Reg(6)];
const FIRST_VARIABLE: u16 = 7;

struct Writer<'a> {
    runtime: &'a mut Runtime,
    body: Builder,
    log: Value,
}

impl Writer<'_> {
    fn constant(&mut self, to: Reg, value: Value) -> Reg {
        self.body.emit(Instr::Constant { to, constant: self.runtime.add_constant(value) });
        to
    }

    fn read(&mut self, to: Reg, source: &Source) -> Reg {
        let heap = &mut self.runtime.heap;
        match source {
            Source::Latest => LATEST,
            Source::Constant(item) => {
                let value = item.to_value(heap);
                self.constant(to, value)
            }
            Source::Table(items) => {
                let values: Vec<Value> = items.iter().map(|item| item.to_value(heap)).collect();
                let table = heap.with_values(TABLE, &values).unwrap().value();
                let array = self.constant(to, table);
                self.body.emit(Instr::GetElement {
                    to,
                    array,
                    index: TURN,
                    shape: TABLE,
                    kind: KIND,
                });
                to
            }
        }
    }

    fn increment(&mut self, a: Reg) {
        self.body.emit(Instr::Number { op: Arith::Add, to: a, a, b: Operand::Small(1) });
    }

    fn log_result(&mut self) {
        let (array, from) = (self.constant(OPERANDS[0], self.log), RESULT);
        self.body.emit(Instr::SetElement { array, index: LOGGED, from, shape: TABLE, kind: KIND });
        self.increment(LOGGED);
    }

    fn fetch(&mut self, instr: Instr) {
        let (refused, done) = (self.body.label(), self.body.label());
        self.body.emit_or(instr, Fallback::Jump(refused));
        self.body.emit(Instr::Move { to: LATEST, from: RESULT });
        self.body.emit(Instr::Jump { target: done });
        self.body.bind(refused);
        self.read(RESULT, &Source::Constant(REFUSED));
        self.body.bind(done);
        self.log_result();
    }

    fn action(&mut self, variable: usize, action: &Action) {
        let register = |variable: usize| Reg(FIRST_VARIABLE + variable as u16);
        let (array, to, kind, next) = (register(variable), RESULT, KIND, self.body.label());
        let (shape, [a, b]) = (if variable < VARIABLES / 2 { FIXED } else { GROWABLE }, OPERANDS);
        if let Action::Replace(when, ..) | Action::Alias(when, _) = action {
            let condition = Condition::Is(self.read(a, when), tenter_heap::Kinds::FALSE);
            self.body.emit(Instr::Branch { expected: true, target: next, condition });
        }
        match action {
            Action::Get(index) => {
                let index = self.read(a, index);
                self.fetch(Instr::GetElement { to, array, index, shape, kind })
            }
            Action::Pop => self.fetch(Instr::Pop { to, array }),
            Action::Set(index, value) => {
                let (index, from) = (self.read(a, index), self.read(b, value));
                let instr = Instr::SetElement { array, index, from, shape, kind };
                self.body.emit_or(instr, Fallback::Jump(next))
            }
            Action::Push(value) => {
                let from = self.read(a, value);
                self.body.emit(Instr::Push { array, from })
            }
            Action::Length => {
                self.body.emit(Instr::Length { to, array, shape, kind });
                self.log_result()
            }
            Action::Test => {
                let condition = Condition::IsArray(array, FIXED);
                self.body.emit(Instr::Flag { to, expected: true, condition });
                self.log_result()
            }
            Action::Replace(_, length, fill) => {
                let (length, fill) = (self.read(a, length), self.read(b, fill));
                self.body.emit(Instr::NewArray {
                    to: array,
                    length,
                    fill,
                    shape,
                    kind,
                    may_adapt: true,
                })
            }
            Action::Alias(_, other) => {
                self.body.emit(Instr::Move { to: array, from: register(*other) })
            }
        }
        self.body.bind(next);
    }

    fn program(&mut self, program: &Program) {
        let mut arrays = Vec::new();
        for (variable, &(length, fill)) in program.first_arrays.iter().enumerate() {
            let heap = &mut self.runtime.heap;
            let (fill, growable) = (fill.to_value(heap), Growable::new(heap).unwrap());
            growable.resize(heap, length, fill).unwrap();
            let fixed = Array::filled(heap, FIXED, length, fill, None, Value::index(0)).unwrap();
            arrays.push(if variable < VARIABLES / 2 { fixed } else { growable.array() }.value());
        }
        let load_arrays = |this: &mut Self| {
            (FIRST_VARIABLE..).zip(&arrays).for_each(|(to, &it)| _ = this.constant(Reg(to), it))
        };
        load_arrays(self);
        self.constant(TURN, Value::index(0));
        self.constant(LOGGED, Value::index(0));
        self.read(LATEST, &Source::Constant(program.first_arrays[0].1));
        let again = self.body.label();
        self.body.bind_loop(again);
        if program.has_hint {
            let value = self.constant(RESULT, Value::index(0));
            self.body.emit(Instr::Advise { advice: Advice::LoopHeader, value });
        }
        if program.is_constant {
            load_arrays(self);
        }
        program.body.iter().for_each(|(variable, action)| self.action(*variable, action));
        self.increment(TURN);
        let condition = Condition::Number(Comparison::Less, TURN, Operand::Small(TURNS as i16));
        self.body.emit(Instr::Branch { expected: true, target: again, condition });
        let from = self.constant(RESULT, self.log);
        self.body.emit(Instr::Return { from });
    }
}

fn run(program: &Program, results: usize, config: Config) -> Vec<Item> {
    let mut vm = Vm::new(config, Output::new(std::io::sink())).unwrap();
    let log = vm.runtime.heap.filled(TABLE, results, Value::NIL).unwrap().value();
    let mut writer = Writer { runtime: &mut vm.runtime, body: Builder::new(), log };
    writer.program(program);
    let (body, main) = (writer.body, vm.runtime.declare(Signature::default()).unwrap());
    vm.runtime.define(main, body).unwrap();
    let log = Array::of(vm.run(main).unwrap(), TABLE).unwrap();
    assert_eq!(vm.jit_stats().exits > 0, config.jit.mode != Mode::Off);
    log.elements(0..results).map(Item::of).collect()
}

#[test]
fn loops_over_arrays_agree_with_vectors() {
    let seeds = std::env::var("TENTER_SEEDS").unwrap_or_else(|_| "0..150".to_owned());
    let (start, end) = seeds.split_once("..").unwrap();
    for seed in start.parse().unwrap()..end.parse().unwrap() {
        let program = Program::random(&mut Rng::with_seed(seed));
        let expected = program.model();
        for (mode, stress) in [(Mode::Off, false), (Mode::Eager, false), (Mode::Eager, true)] {
            let mut config = Config { max_stack_bytes: 0, ..Config::default() };
            (config.jit.mode, config.heap.stress, config.heap.max_bytes) = (mode, stress, 16 << 20);
            config.heap.collector = CollectorKind::NAMED[seed as usize % 3].1;
            let results = run(&program, expected.len(), config);
            let wrong = results.iter().zip(&expected).enumerate().find(|(_, (a, b))| a != b);
            assert_eq!(wrong, None, "seed {seed}, {mode:?}, stress {stress}");
        }
    }
}
