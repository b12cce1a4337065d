//! A direct interpreter for FML's bytecode. Each frame has its own operand stack.

mod bytecode;

use std::collections::{BTreeMap, HashMap};

use bytecode::{Constant, Instruction, Method, Opcode, Program};

use crate::console::{deeper, stuck};
use crate::{Console, Outcome, Stop, with_large_stack};

const MAX_FRAMES: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Value {
    Null,
    Boolean(bool),
    Integer(i32),
    Array(usize),
    Object(usize),
}

/// The slots with their values and the methods, of an object or of the program.
#[derive(Default)]
struct Members<'a> {
    slots: BTreeMap<&'a str, Value>,
    methods: BTreeMap<&'a str, &'a Method>,
}

struct Frame<'a> {
    method: &'a Method,
    next: usize,
    locals: Vec<Value>,
    operands: Vec<Value>,
}

struct Machine<'a, 'c> {
    program: &'a Program,
    globals: Members<'a>,
    /// By the method's address and the label's text.
    labels: HashMap<(*const Method, &'a str), usize>,
    arrays: Vec<Vec<Value>>,
    /// Each with its parent.
    objects: Vec<(Value, Members<'a>)>,
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    console: &'a mut Console<'c>,
}

pub fn run(bytes: &[u8], console: &mut Console) -> Outcome {
    let program = &Program::read(bytes)?;
    let Constant::Method(entry) = program.constant(program.entry)? else {
        return stuck("the entry is no method");
    };
    let mut labels = HashMap::new();
    for constant in &program.constants {
        let Constant::Method(method) = constant else { continue };
        for (at, label) in
            method.code.iter().enumerate().filter(|(_, it)| it.opcode == Opcode::Label)
        {
            labels.insert((std::ptr::from_ref(method), program.string(label.index)?), at);
        }
    }
    let globals = members(program, &program.globals, || Ok(Value::Null))?;
    let (frame, (arrays, objects, callers)) = (Frame::new(entry, Vec::new())?, Default::default());
    with_large_stack(|| {
        Machine { program, globals, labels, arrays, objects, frame, callers, console }.run()
    })
}

/// `value` gives the slots theirs, from the last to the first.
fn members<'a>(
    program: &'a Program,
    indices: &[usize],
    mut value: impl FnMut() -> Outcome<Value>,
) -> Outcome<Members<'a>> {
    let mut members = Members::default();
    for &index in indices.iter().rev() {
        let is_repeated = match program.constant(index)? {
            Constant::Slot(name) => {
                members.slots.insert(program.string(*name)?, value()?).is_some()
            }
            Constant::Method(method) => {
                members.methods.insert(program.string(method.name)?, method).is_some()
            }
            _ => return stuck(format!("#{index} is no slot and no method")),
        };
        if is_repeated {
            return stuck("two members have the same name");
        }
    }
    Ok(members)
}

fn found<T>(thing: Option<T>, what: &str, name: impl std::fmt::Display) -> Outcome<T> {
    thing.map_or_else(|| stuck(format!("there is no {what} `{name}`")), Ok)
}

impl<'a> Frame<'a> {
    fn new(method: &'a Method, mut locals: Vec<Value>) -> Outcome<Frame<'a>> {
        if locals.len() != method.arity {
            return stuck(format!("expected {} arguments, but got {}", method.arity, locals.len()));
        }
        locals.resize(method.arity + method.locals, Value::Null);
        Ok(Frame { method, next: 0, locals, operands: Vec::new() })
    }

    fn pop_all(&mut self, count: usize) -> Outcome<Vec<Value>> {
        let Some(start) = self.operands.len().checked_sub(count) else {
            return stuck("the operand stack is empty");
        };
        Ok(self.operands.split_off(start))
    }

    fn pop(&mut self) -> Outcome<Value> {
        self.operands.pop().map_or_else(|| stuck("the operand stack is empty"), Ok)
    }
}

impl<'a> Machine<'a, '_> {
    fn run(&mut self) -> Outcome {
        while let Some(&instruction) = self.frame.method.code.get(self.frame.next) {
            if instruction.opcode == Opcode::Return && self.callers.is_empty() {
                return Ok(());
            }
            self.frame.next += 1;
            let pushed = self.execute(instruction)?;
            self.frame.operands.extend(pushed);
            let Machine { frame: Frame { locals, operands, .. }, callers, .. } = &self;
            if operands.len().max(callers.len()) > MAX_FRAMES {
                return Err(Stop::Beyond(format!("a stack has more than {MAX_FRAMES} entries")));
            }
            let Instruction { opcode, index, .. } = instruction;
            let state = || {
                format!(
                    "{opcode:?} {index}  depth={}  locals={locals:?}  operands={operands:?}",
                    callers.len()
                )
            };
            let shown = self.console.report.is_some().then(|| crate::console::brief(&state()));
            self.console.step("execute", || shown.unwrap_or_default())?;
        }
        if self.callers.is_empty() { Ok(()) } else { stuck("a method ends without `return`") }
    }

    /// Gives the value to push.
    fn execute(
        &mut self,
        Instruction { opcode, index, count }: Instruction,
    ) -> Outcome<Option<Value>> {
        let (program, frame) = (self.program, &mut self.frame);
        let name = || program.string(index);
        Ok(Some(match opcode {
            Opcode::Lit => match *program.constant(index)? {
                Constant::Integer(number) => Value::Integer(number),
                Constant::Boolean(truth) => Value::Boolean(truth),
                Constant::Null => Value::Null,
                _ => return stuck(format!("#{index} is no literal")),
            },
            Opcode::GetLocal => *found(frame.locals.get(index), "local", index)?,
            Opcode::SetLocal => {
                store(frame.pop()?, found(frame.locals.get_mut(index), "local", index)?)
            }
            Opcode::GetGlobal => *found(self.globals.slots.get(name()?), "global", name()?)?,
            Opcode::SetGlobal => {
                store(frame.pop()?, found(self.globals.slots.get_mut(name()?), "global", name()?)?)
            }
            Opcode::GetSlot => {
                frame.pop().and_then(|object| self.field(object, name()?).copied())?
            }
            Opcode::SetSlot => {
                let (value, object) = (frame.pop()?, frame.pop()?);
                store(value, self.field(object, name()?)?)
            }
            Opcode::Array => {
                let (fill, Value::Integer(length @ 0..)) = (frame.pop()?, frame.pop()?) else {
                    return stuck("expected a length");
                };
                self.console.allocate(4 + 2 * length as usize)?;
                self.arrays.push(vec![fill; length as usize]);
                Value::Array(self.arrays.len() - 1)
            }
            Opcode::Object => {
                let Constant::Class(class) = program.constant(index)? else {
                    return stuck(format!("#{index} is no class"));
                };
                self.console.allocate(32 + 4 * class.len())?;
                let own = members(program, class, || frame.pop())?;
                self.objects.push((frame.pop()?, own));
                Value::Object(self.objects.len() - 1)
            }
            Opcode::Printf => {
                frame.pop_all(count).and_then(|arguments| self.print(name()?, &arguments))?
            }
            Opcode::Call => {
                let (arguments, function) = (
                    frame.pop_all(count)?,
                    found(self.globals.methods.get(name()?), "function", name()?)?,
                );
                return self.enter(function, arguments);
            }
            Opcode::CallSlot => {
                return frame.pop_all(count).and_then(|arguments| self.send(name()?, arguments));
            }
            Opcode::Return => {
                let result = frame.pop()?;
                *frame = self.callers.pop().expect("the entry's return ends the run");
                result
            }
            Opcode::Branch if matches!(frame.pop()?, Value::Null | Value::Boolean(false)) => {
                return Ok(None);
            }
            Opcode::Branch | Opcode::Goto => {
                frame.next = *found(
                    self.labels.get(&(std::ptr::from_ref(frame.method), name()?)),
                    "label",
                    name()?,
                )?;
                return Ok(None);
            }
            Opcode::Drop => return frame.pop().map(|_| None),
            Opcode::Label => return Ok(None),
        }))
    }

    fn field(&mut self, object: Value, name: &str) -> Outcome<&mut Value> {
        let Value::Object(object) = object else { return stuck("only an object has fields") };
        found(self.objects[object].1.slots.get_mut(name), "field", name)
    }

    fn enter(&mut self, method: &'a Method, arguments: Vec<Value>) -> Outcome<Option<Value>> {
        self.console.allocate(method.locals / 64)?;
        self.callers.push(std::mem::replace(&mut self.frame, Frame::new(method, arguments)?));
        Ok(None)
    }

    /// The parent that has the method becomes the receiver.
    fn send(&mut self, name: &str, mut arguments: Vec<Value>) -> Outcome<Option<Value>> {
        while let Some(&Value::Object(object)) = arguments.first() {
            match (self.objects[object].0, self.objects[object].1.methods.get(name)) {
                (_, Some(method)) => return self.enter(method, arguments),
                (Value::Null, None) => return found(None, "method", name),
                (parent, None) => arguments[0] = parent,
            }
        }
        self.built_in(name, &arguments).map(Some)
    }

    fn built_in(&mut self, name: &str, arguments: &[Value]) -> Outcome<Value> {
        use Value::{Array, Boolean, Integer};
        let or_fault = |result: Option<i32>| {
            result.map_or_else(|| stuck("this division has no result"), |it| Ok(Integer(it)))
        };
        Ok(match (name, arguments) {
            ("get", &[Array(array), Integer(index)]) => {
                *found(self.arrays[array].get(index as usize), "index", index)?
            }
            ("set", &[Array(array), Integer(index), value]) => {
                store(value, found(self.arrays[array].get_mut(index as usize), "index", index)?)
            }
            (_, [Array(_), ..]) => return found(None, "such use of an array's method", name),
            ("==" | "eq", [a, b]) => Boolean(a == b),
            ("!=" | "neq", [a, b]) => Boolean(a != b),
            ("&" | "and", [Boolean(a), Boolean(b)]) => Boolean(a & b),
            ("|" | "or", [Boolean(a), Boolean(b)]) => Boolean(a | b),
            ("+" | "add", [Integer(a), Integer(b)]) => Integer(a.wrapping_add(*b)),
            ("-" | "sub", [Integer(a), Integer(b)]) => Integer(a.wrapping_sub(*b)),
            ("*" | "mul", [Integer(a), Integer(b)]) => Integer(a.wrapping_mul(*b)),
            ("/" | "div", [Integer(a), Integer(b)]) => or_fault(a.checked_div(*b))?,
            ("%" | "mod", [Integer(a), Integer(b)]) => or_fault(a.checked_rem(*b))?,
            ("<" | "lt", [Integer(a), Integer(b)]) => Boolean(a < b),
            ("<=" | "le", [Integer(a), Integer(b)]) => Boolean(a <= b),
            (">" | "gt", [Integer(a), Integer(b)]) => Boolean(a > b),
            (">=" | "ge", [Integer(a), Integer(b)]) => Boolean(a >= b),
            _ => return stuck(format!("there is no method `{name}` for {arguments:?}")),
        })
    }

    fn print(&mut self, format: &str, arguments: &[Value]) -> Outcome<Value> {
        let (mut characters, mut arguments) = (format.chars(), arguments.iter());
        while let Some(character) = characters.next() {
            let plain = match (character, if character == '\\' { characters.next() } else { None })
            {
                ('~', _) => {
                    self.show(*found(arguments.next(), "argument for", '~')?, &mut Vec::new())?;
                    continue;
                }
                ('\\', None) => break,
                (_, Some('n')) => '\n',
                (_, Some('t')) => '\t',
                (_, Some('r')) => '\r',
                (_, Some(same @ ('\\' | '"' | '~'))) | (same, None) => same,
                (_, Some(other)) => return found(None, "escape", other),
            };
            self.console.print(plain.encode_utf8(&mut [0; 4]))?;
        }
        arguments.next().map_or(Ok(Value::Null), |_| stuck("the format has too few places"))
    }

    fn show(&mut self, value: Value, outer: &mut Vec<Value>) -> Outcome {
        let (open, parts, close): (_, Vec<(String, Value)>, _) = match value {
            Value::Null => return self.console.print("null"),
            Value::Boolean(truth) => return self.console.print(&truth.to_string()),
            Value::Integer(number) => return self.console.print(&number.to_string()),
            _ if outer.contains(&value) => return stuck("a value contains itself"),
            Value::Array(array) => {
                ("[", self.arrays[array].iter().map(|&item| (String::new(), item)).collect(), "]")
            }
            Value::Object(object) => {
                let (parent, own) = &self.objects[object];
                let parts = Some((&"..", parent))
                    .filter(|_| *parent != Value::Null)
                    .into_iter()
                    .chain(&own.slots);
                ("object(", parts.map(|(name, &value)| (format!("{name}="), value)).collect(), ")")
            }
        };
        deeper(outer.len())?;
        outer.push(value);
        self.console.print(open)?;
        for (position, (name, part)) in parts.into_iter().enumerate() {
            self.console.print(&format!("{}{name}", if position > 0 { ", " } else { "" }))?;
            self.show(part, outer)?;
        }
        outer.pop();
        self.console.print(close)
    }
}

fn store(value: Value, place: &mut Value) -> Value {
    *place = value;
    value
}
