//! A random program as core code.

use tenter_heap::{Class, Extent, Heap, Kinds, Shape, Value};
use tenter_objects::shaped::{Origin, Shaped};
use tenter_objects::tables::{Sameness, Table};
use tenter_objects::text::{Sort, Text};
use tenter_objects::{Operation, Symbol, Symbols};
use tenter_vm::*;

use crate::model::Datum;
use crate::program::*;

pub struct State {
    symbols: Symbols,
    pairs: Vec<Value>,
    pub results: Vec<Datum>,
}

impl LanguageState for State {
    fn visit_roots(&mut self, _: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        self.pairs.iter_mut().for_each(visitor);
    }
}

fn value(runtime: &mut Runtime, datum: Datum) -> Value {
    let (state, heap, _) = runtime.state_mut::<State>();
    match datum {
        Datum::Int(number) => Value::fixnum(number).unwrap(),
        Datum::Float(number) => heap.checked_float(number as f64 * 1e200).unwrap(),
        Datum::Char(code) => Value::char(char::from_u32(code as u32).unwrap()),
        Datum::Text(name) => {
            Text::from_utf8(heap, Sort::Unicode, name.to_string().as_bytes()).unwrap().value()
        }
        Datum::Symbol(name) => state.symbols.intern(heap, &name.to_string()).unwrap(),
        Datum::Pair(number) => state.pairs[number as usize],
        Datum::Truth(truth) => Value::boolean(truth),
        Datum::Nil => Value::NIL,
    }
}

fn datum(heap: &Heap, value: Value) -> Datum {
    if let Some(pair) = value.as_pair() {
        let number = pair.first().as_fixnum().unwrap();
        return if pair.second() == Value::NIL { Datum::Pair(number) } else { Datum::Int(number) };
    }
    (value.as_fixnum().map(Datum::Int))
        .or(value.as_float().map(|it| Datum::Float((it / 1e200).round() as i64)))
        .or(value.as_char().map(|it| Datum::Char(it as i64)))
        .or(Text::of_any_sort(value)
            .map(|it| Datum::Text(it.chars(heap).to_str().parse().unwrap())))
        .or((value.with_shape(Symbol::SHAPE))
            .map(|it| Datum::Symbol(Symbol::name_in(&it, heap).parse().unwrap())))
        .unwrap_or(if value == Value::NIL {
            Datum::Nil
        } else {
            Datum::Truth(value == Value::TRUE)
        })
}

const MAKE_KEY: Primitive =
    Primitive::fixed("key", 2, PrimitiveEffect::Reads, |runtime, numbers| {
        let [sort, number] = [0, 1].map(|it| numbers[it].as_fixnum().unwrap());
        Ok(value(runtime, made_key(sort, number)))
    });

const OBSERVE: Primitive = Primitive {
    most_arguments: None,
    ..Primitive::fixed("observe", 0, PrimitiveEffect::Reads, |runtime, values| {
        let (state, heap, _) = runtime.state_mut::<State>();
        state.results.extend(values.iter().map(|&value| datum(heap, value)));
        Ok(Value::NIL)
    })
};

const TURN: Reg = Reg(1);
const NIL: Reg = Reg(2);
const LOCAL: Reg = Reg(3);
const HOLDER: Reg = Reg(4);
const KEY: Reg = Reg(5);
const SPARE: Reg = Reg(6);
const ARRAY: Reg = Reg(7);
const FIRST_CURSOR: u16 = 8;

struct Compiler<'a> {
    runtime: &'a mut Runtime,
    body: Builder,
    /// Equal names are one object, as a front end would have it.
    constants: Vec<(Datum, Value)>,
    holders: Vec<Value>,
    array_shape: Shape,
}

impl Compiler<'_> {
    fn constant(&mut self, to: Reg, value: Value) {
        let constant = self.runtime.add_constant(value);
        self.body.emit(Instr::Constant { to, constant });
    }

    fn formula(&mut self, to: Reg, Formula { factor, offset, modulus }: Formula) {
        let steps = [(Arith::Multiply, factor), (Arith::Add, offset), (Arith::Remainder, modulus)];
        for (a, (op, b)) in [TURN, to, to].into_iter().zip(steps) {
            self.body.emit(Instr::Number { op, to, a, b: Operand::Small(b as i16) });
        }
    }

    fn key(&mut self, key: Key) {
        match key {
            Key::Constant(datum) => {
                self.constants.push((datum, value(self.runtime, datum)));
                self.constant(KEY, self.constants.iter().find(|it| it.0 == datum).unwrap().1);
            }
            Key::Number(number) => self.formula(KEY, number),
            Key::Made(sort, number) => {
                self.formula(KEY, sort);
                self.formula(SPARE, number);
                let primitive = self.runtime.add_primitive(MAKE_KEY);
                self.body.emit(Instr::Primitive { to: KEY, primitive, first: KEY, count: 2 });
            }
        }
    }

    fn operate(&mut self, operation: Operation, to: Reg, operands: &[Reg]) {
        self.body.emit(Instr::operate(operation, to, operands));
    }

    fn jump_if(&mut self, expected: bool, condition: Condition, target: Label) {
        self.body.emit(Instr::Branch { expected, target, condition });
    }

    fn line(&mut self, (when, target, action): (When, Target, Action), cursor: Reg, to: Reg) {
        use Operation::*;
        let (end, second) = (self.body.label(), Reg(to.0 + 1));
        let (shape, kind) = (self.array_shape, IndexKind::Fixnum);
        let is_below = |a, b| Condition::Number(Comparison::Less, a, Operand::Small(b as i16));
        [to, second].into_iter().for_each(|to| self.body.emit(Instr::Move { to, from: NIL }));
        match when {
            When::Always => {}
            When::Zero(formula) => {
                self.formula(SPARE, formula);
                self.jump_if(false, is_below(SPARE, 1), end);
            }
            When::After(first) => self.jump_if(true, is_below(TURN, first), end),
            When::Before(last) => self.jump_if(false, is_below(TURN, last), end),
        }
        match target {
            Target::Table(number) => self.constant(HOLDER, self.holders[OBJECTS + number]),
            Target::Object(number) => self.constant(HOLDER, self.holders[number]),
            Target::AnyObject(number) => {
                self.formula(SPARE, number);
                let (to, array, index) = (HOLDER, ARRAY, SPARE);
                self.body.emit(Instr::GetElement { to, array, index, shape, kind });
            }
            Target::Local => self.body.emit(Instr::Move { to: HOLDER, from: LOCAL }),
        }
        let is_table = matches!(target, Target::Table(_));
        let either = |on_table, on_object| if is_table { on_table } else { on_object };
        if let Action::Get(key) | Action::GetOwn(key) | Action::Remove(key) = action {
            self.key(key);
        }
        match action {
            Action::Get(_) => self.operate(either(TableGet, GetProperty), to, &[HOLDER, KEY, NIL]),
            Action::GetOwn(_) if is_table => self.operate(TableLength, to, &[HOLDER]),
            Action::GetOwn(_) => self.operate(GetOwnProperty, to, &[HOLDER, KEY, NIL]),
            Action::Remove(_) => {
                self.operate(either(TableRemove, RemoveProperty), to, &[HOLDER, KEY])
            }
            Action::Set { key, is_named, is_boxed } => {
                self.key(key);
                self.body.emit(match is_boxed {
                    true => Instr::Pair { to: SPARE, first: TURN, second: TURN },
                    false => Instr::Move { to: SPARE, from: TURN },
                });
                let origin = if is_named { Origin::Program } else { Origin::Data };
                self.operate(either(TableSet, SetProperty(origin)), SPARE, &[HOLDER, KEY, SPARE]);
            }
            Action::SetPrototype(number) => {
                self.constant(SPARE, self.holders[number]);
                self.operate(SetPrototype, SPARE, &[HOLDER, SPARE]);
            }
            Action::Publish(number) => {
                self.formula(SPARE, number);
                let (array, index, from) = (ARRAY, SPARE, LOCAL);
                self.body.emit(Instr::SetElement { array, index, from, shape, kind });
            }
            Action::Advance => {
                let (started, found) = (self.body.label(), self.body.label());
                self.jump_if(false, Condition::Is(cursor, Kinds::NIL), started);
                self.operate(NewCursor, cursor, &[HOLDER]);
                self.body.bind(started);
                self.operate(Advance, SPARE, &[cursor]);
                self.jump_if(true, Condition::Is(SPARE, Kinds::TRUE), found);
                self.body.emit(Instr::Move { to: cursor, from: NIL });
                self.body.emit(Instr::Jump { target: end });
                self.body.bind(found);
                self.operate(CursorKey, to, &[cursor]);
                self.operate(CursorValue, second, &[cursor]);
            }
        }
        self.body.bind(end);
    }
}

pub fn compile(runtime: &mut Runtime, program: &Program) -> ProcId {
    let Runtime { heap, library, .. } = runtime;
    let mut holders = Vec::new();
    for room in &program.room[..OBJECTS] {
        let prototype = holders.last().copied().unwrap_or(Value::NIL);
        holders.push(Shaped::new(library, heap, (*room).into(), prototype).unwrap().value());
    }
    holders.extend((0..TABLES).map(|_| Table::new(heap, Sameness::Content).unwrap().value()));
    let pairs = (0..PAIRS as usize).map(|it| heap.pair(Value::index(it), Value::NIL).unwrap());
    let state = State { pairs: pairs.collect(), symbols: Symbols::new(heap), results: Vec::new() };
    runtime.add_state(state);
    let array_shape = runtime.add_shape(Class::Array);
    let array = runtime.heap.with_values(array_shape, &holders[..OBJECTS]).unwrap().value();

    let mut it =
        Compiler { runtime, body: Builder::new(), constants: vec![], holders, array_shape };
    let (again, lines) = (it.body.label(), program.lines.len() as u16);
    it.body.start_registers_as_nil();
    it.constant(TURN, Value::index(0));
    it.constant(ARRAY, array);
    it.body.bind_loop(again);
    it.constant(SPARE, it.holders[1]);
    it.operate(Operation::NewObject(program.room[OBJECTS]), LOCAL, &[SPARE]);
    let first = Reg(FIRST_CURSOR + lines);
    for (number, &line) in (0..).zip(&program.lines) {
        it.line(line, Reg(FIRST_CURSOR + number), Reg(first.0 + 2 * number));
    }
    let primitive = it.runtime.add_primitive(OBSERVE);
    it.body.emit(Instr::Primitive { to: SPARE, primitive, first, count: 2 * lines });
    it.body.emit(Instr::Number { op: Arith::Add, to: TURN, a: TURN, b: Operand::Small(1) });
    it.jump_if(
        true,
        Condition::Number(Comparison::Less, TURN, Operand::Small(TURNS as i16)),
        again,
    );
    it.body.emit(Instr::Return { from: NIL });
    let main = it.runtime.declare(Signature::default()).unwrap();
    it.runtime.define(main, it.body).unwrap();
    main
}
