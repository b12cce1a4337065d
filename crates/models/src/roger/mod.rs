//! The Frame VM's rules for Roger, from section 4.4 of Bruin's thesis.
//!
//! Ints wrap, a link can be set only once, and `setC` changes its operand, as the manual says.

mod desugar;
mod graphs;
mod operators;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;
use desugar::{Expr, Instruction, Register};
use tenter_roger::ast::{BlockId, Link, Literal, Program};

use crate::console::{brief, stuck};
use crate::{Console, Outcome, Stop, with_large_stack};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct FrameId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ControlId(usize);

/// Figure 4.12, and the values that the manual adds.
#[derive(Clone, Debug, PartialEq)]
enum Value {
    Null,
    Int(i32),
    Block(BlockId),
    Frame(FrameId),
    Control(ControlId),
    Continuation(usize),
    Integer(IBig),
    Float(f64),
    Text(Rc<[char]>),
}

struct Frame {
    links: BTreeMap<Link, FrameId>,
    slots: Vec<Value>,
}

#[derive(Clone)]
struct Control {
    frame: FrameId,
    continuations: Vec<Option<usize>>,
    registers: BTreeMap<Register, Value>,
}

#[derive(Clone)]
enum Continuation {
    Exit,
    Except,
    At(ControlId, BlockId, Vec<Value>),
}

/// h, χ and γ.
struct Machine<'a, 'c> {
    frames: Vec<Frame>,
    controls: Vec<Control>,
    continuations: Vec<Continuation>,
    current: ControlId,
    stack: Vec<Value>,
    /// What `print` has numbered.
    shown: Vec<Value>,
    /// The first half of a UTF-16 pair.
    half: Option<u16>,
    console: &'a mut Console<'c>,
}

type Rule = &'static str;

enum Next {
    Instruction,
    Block(BlockId),
    /// With the top of the return stack.
    Stop(Option<Value>),
}

/// Runs the program. Gives the int that it ends with, or `None` for another value.
pub fn run(program: &Program, console: &mut Console) -> Outcome<Option<i32>> {
    let blocks: Vec<desugar::Block> =
        with_large_stack(|| program.blocks.iter().map(desugar::block).collect());
    console.allocate(3 * program.initial_slots as usize)?;
    let mut continuations = vec![Some(0), Some(1)];
    continuations.resize(program.continuation_slots(), None);
    let mut machine = Machine {
        frames: vec![Frame {
            links: BTreeMap::new(),
            slots: vec![Value::Null; program.initial_slots as usize],
        }],
        controls: vec![Control { frame: FrameId(0), continuations, registers: BTreeMap::new() }],
        continuations: vec![Continuation::Exit, Continuation::Except],
        current: ControlId(0),
        stack: Vec::new(),
        shown: Vec::new(),
        half: None,
        console,
    };
    let (mut rule, mut block) = ("M-Init", program.start.0 as usize);
    loop {
        machine.console.step(rule, || format!("{}:", program.blocks[block].label))?;
        for (instruction, span) in &blocks[block] {
            let (used, next) = machine.execute(instruction).map_err(|stop| stop.at(*span))?;
            let shown = machine.console.report.is_some().then(|| machine.show(instruction));
            machine.console.step(used, || shown.unwrap_or_default())?;
            match next {
                Next::Instruction => {}
                Next::Block(next) => (rule, block) = ("M-Loop", next.0 as usize),
                Next::Stop(Some(Value::Int(status))) => return Ok(Some(status)),
                Next::Stop(_) => return Ok(None),
            }
        }
    }
}

fn expected<T>(what: &str, value: &Value) -> Outcome<T> {
    stuck(format!("expected {what}, but got {}", brief(&format!("{value:?}"))))
}

macro_rules! projections {
    ($($name:ident: $variant:ident -> $type:ty, $what:literal;)*) => {
        $(fn $name(&self, register: Register) -> Outcome<$type> {
            match self.value(register)? {
                Value::$variant(content) => Ok(content),
                other => expected($what, &other),
            }
        })*
    };
}

impl Machine<'_, '_> {
    fn value(&self, register: Register) -> Outcome<Value> {
        let value = self.controls[self.current.0].registers.get(&register).cloned();
        value.map_or_else(|| stuck("this register is not set"), Ok)
    }

    fn values(&self, registers: &[Register]) -> Outcome<Vec<Value>> {
        registers.iter().map(|&register| self.value(register)).collect()
    }

    projections! {
        int: Int -> i32, "an int";
        block: Block -> BlockId, "code";
        frame: Frame -> FrameId, "a frame";
        control: Control -> ControlId, "a control frame";
        continuation: Continuation -> usize, "a continuation";
    }

    fn slot(&mut self, frame: Register, index: Register) -> Outcome<&mut Value> {
        let (FrameId(frame), index) = (self.frame(frame)?, self.int(index)?);
        self.frames[frame]
            .slots
            .get_mut(index as usize)
            .map_or_else(|| stuck(format!("there is no slot {index}")), Ok)
    }

    fn continuation_slot(
        &mut self,
        control: Register,
        index: Register,
    ) -> Outcome<&mut Option<usize>> {
        let (ControlId(control), index) = (self.control(control)?, self.int(index)?);
        let slot = self.controls[control].continuations.get_mut(index as usize);
        slot.map_or_else(|| stuck(format!("there is no continuation {index}")), Ok)
    }

    /// `copy` of Figure 4.13. No temporary is live across a continuation.
    fn copy(&mut self, ControlId(control): ControlId) -> Outcome<ControlId> {
        let Control { frame, continuations, registers } = &self.controls[control];
        let own = registers
            .range(..Register::Temporary(0))
            .map(|(register, value)| (*register, value.clone()));
        let copy = Control {
            frame: *frame,
            continuations: continuations.clone(),
            registers: own.collect(),
        };
        self.console.allocate(24 + 4 * copy.registers.len())?;
        self.controls.push(copy);
        Ok(ControlId(self.controls.len() - 1))
    }

    /// Figures 4.17 and 4.18.
    fn execute(&mut self, instruction: &Instruction) -> Outcome<(Rule, Next)> {
        let rule = match *instruction {
            Instruction::Assign(register, ref expr) => {
                let (rule, value) = self.evaluate(expr)?;
                self.controls[self.current.0].registers.insert(register, value);
                rule
            }
            Instruction::Set(frame, index, value) => {
                *self.slot(frame, index)? = self.value(value)?;
                "I-Set"
            }
            Instruction::Link(frame, target, link) => {
                let (FrameId(frame), target) = (self.frame(frame)?, self.frame(target)?);
                if self.frames[frame].links.insert(link, target).is_some() {
                    return stuck("this link has been set before");
                }
                "I-Link"
            }
            Instruction::MkCurrent(frame) => {
                self.controls[self.current.0].frame = self.frame(frame)?;
                "I-MkCurrent"
            }
            Instruction::SetC(control, index, value) => {
                *self.continuation_slot(control, index)? = Some(self.continuation(value)?);
                "I-SetContinuation"
            }
            Instruction::Perform(operator, ref operands) => {
                self.perform(operator, &self.values(operands)?)?
            }
            Instruction::Jump(code) => return Ok(("C-Jump", Next::Block(self.block(code)?))),
            Instruction::JumpZ(test, if_zero, otherwise) => {
                let (rule, code) = if self.int(test)? == 0 {
                    ("C-JumpTrue", if_zero)
                } else {
                    ("C-JumpFalse", otherwise)
                };
                return Ok((rule, Next::Block(self.block(code)?)));
            }
            Instruction::CallC(continuation, ref values) => {
                let (continuation, mut values) =
                    (self.continuation(continuation)?, self.values(values)?);
                return match self.continuations[continuation].clone() {
                    Continuation::Exit => Ok(("M-Stop", Next::Stop(values.pop()))),
                    Continuation::Except => self
                        .console
                        .step("M-StopExcept", String::new)
                        .and(stuck("an exception is not caught")),
                    Continuation::At(control, code, stack) => {
                        (self.current, self.stack) =
                            (self.copy(control)?, [stack, values].concat());
                        Ok(("C-CallC", Next::Block(code)))
                    }
                };
            }
            Instruction::Exit(status) => {
                return u8::try_from(self.int(status)?)
                    .map_or_else(|_| stuck("expected a status"), |it| Err(Stop::Exit(it)));
            }
            Instruction::Fail(message) => match self.value(message)? {
                Value::Text(text) => return stuck(text.iter().collect::<String>()),
                other => return expected("a text", &other),
            },
        };
        Ok((rule, Next::Instruction))
    }

    /// Figures 4.19 to 4.22.
    fn evaluate(&mut self, expr: &Expr) -> Outcome<(Rule, Value)> {
        Ok(match *expr {
            Expr::Copy(register) => ("I-Assign", self.value(register)?),
            Expr::Label(block) => ("E-Label", Value::Block(block)),
            Expr::Literal(Literal::Null) => ("E-LoadNull", Value::Null),
            Expr::Literal(Literal::Int(number)) => ("E-LoadInt", Value::Int(number)),
            Expr::Literal(Literal::Integer(ref number)) => {
                ("E-Load", Value::Integer(number.clone()))
            }
            Expr::Literal(Literal::Float(number)) => ("E-Load", Value::Float(number)),
            Expr::Literal(Literal::Text(ref text)) => {
                ("E-Load", Value::Text(text.chars().collect()))
            }
            Expr::Apply(operator, ref operands) => self.apply(operator, &self.values(operands)?)?,
            Expr::New { size, fill } => {
                let Ok(size) = usize::try_from(self.int(size)?) else {
                    return stuck("a size cannot be negative");
                };
                self.console.allocate(8 + 3 * size)?;
                self.frames
                    .push(Frame { links: BTreeMap::new(), slots: vec![self.value(fill)?; size] });
                ("E-New", Value::Frame(FrameId(self.frames.len() - 1)))
            }
            Expr::Size(frame) => {
                ("E-Size", Value::Int(self.frames[self.frame(frame)?.0].slots.len() as i32))
            }
            Expr::GetSlot(frame, index) => ("E-GetSlot", self.slot(frame, index)?.clone()),
            Expr::GetLink(frame, link) => {
                match self.frames[self.frame(frame)?.0].links.get(&link) {
                    Some(&target) => ("E-GetLink", Value::Frame(target)),
                    None => return stuck("this link is not set"),
                }
            }
            Expr::CurCF => ("E-CurCF", Value::Control(self.current)),
            Expr::NewCF(frame) => {
                let (frame, new) = (self.frame(frame)?, self.copy(self.current)?);
                (self.controls[new.0].frame, self.controls[new.0].registers) =
                    (frame, BTreeMap::new());
                ("E-NewCF", Value::Control(new))
            }
            Expr::NewC(control, code) => {
                let continuation = Continuation::At(
                    self.copy(self.control(control)?)?,
                    self.block(code)?,
                    self.stack.clone(),
                );
                self.console.allocate(4 * self.stack.len())?;
                self.continuations.push(continuation);
                ("E-NewContinuation", Value::Continuation(self.continuations.len() - 1))
            }
            Expr::GetC(control, index) => match *self.continuation_slot(control, index)? {
                Some(continuation) => ("E-GetC", Value::Continuation(continuation)),
                None => return stuck("this continuation is not set"),
            },
            Expr::UnpackC(continuation) => {
                match self.continuations[self.continuation(continuation)?] {
                    Continuation::At(control, ..) => ("E-UnpackC", Value::Control(control)),
                    _ => {
                        return Err(Stop::Beyond(
                            "it has no control frames for the two ends of a run".to_owned(),
                        ));
                    }
                }
            }
            Expr::UnpackCF(control) => {
                ("E-UnpackCF", Value::Frame(self.controls[self.control(control)?.0].frame))
            }
            Expr::Rget => (
                "E-ResultGet",
                self.stack.pop().map_or_else(|| stuck("the return stack is empty"), Ok)?,
            ),
            Expr::Undeclared(ref message) => return stuck(message),
            Expr::Unmodelled(name) => {
                return Err(Stop::Beyond(format!("it has no rule for `{name}`")));
            }
        })
    }

    fn show(&self, instruction: &Instruction) -> String {
        let result = if let Instruction::Assign(register, _) = *instruction {
            self.value(register).ok()
        } else {
            None
        };
        let (result, control) =
            (result.map(|it| format!(" = {it:?}")).unwrap_or_default(), self.current.0);
        let text = format!(
            "{instruction:?}{result}  χ={control} f={} γ={:?}",
            self.controls[control].frame.0, self.stack
        );
        brief(&text)
    }
}
