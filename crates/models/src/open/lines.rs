//! One step: a line, or the end of a block.

use std::rc::Rc;

use tenter_roger::open::{Action, End, Function, Line, Literal, Operand, RecordName};

use super::calls::Closure;
use super::values::{Object, Value};
use super::{Abrupt, Attempt, Machine, not_in_the_model};
use crate::Outcome;
use crate::console::{brief, stuck};

fn rule_of(action: &Action) -> &'static str {
    match action {
        Action::Copy => "copy",
        Action::Apply(operator) => operator.name,
        Action::Call | Action::CallSpreading | Action::CallRoutine(_) => "call",
        Action::Host(_) | Action::HostOnList(_) => "host",
        Action::Closure(_) | Action::NewClosure(_) => "function",
        Action::Held(_) => "held",
        Action::Load(_) => "load",
        Action::Store(_) => "store",
        Action::Bind(_) => "bind",
        Action::GetGlobal(_) => "global",
        Action::SetGlobal(_) => "set-global",
        Action::NewRecord(_) => "new",
        Action::IsRecord(_) => "is",
        Action::GetField(..) => "field",
        Action::SetField(..) | Action::SetCell(_) => "set-field",
        Action::Caught => "caught",
    }
}

impl Machine<'_, '_, '_> {
    pub fn step(&mut self) -> Outcome {
        let activation = self.activation();
        let (code, closure) = (activation.code.clone(), activation.closure.clone());
        let block = &code.procedure[activation.block];
        let (rule, operands, result) = match block.lines.get(activation.line) {
            Some(line) => {
                let operands = line.operands.iter().map(|&operand| self.operand(operand));
                let operands = operands.collect::<Outcome<Vec<Value>>>()?;
                let (rule, result) = self.line(line, &operands)?;
                (rule, operands, result)
            }
            None => self.end(block.end).map(|(rule, value)| (rule, Vec::from_iter(value), None))?,
        };
        let state = self.console.report.is_some().then(|| {
            let operands: Vec<String> = operands.iter().map(|&it| self.describe(it)).collect();
            let result = result.map(|it| format!(" = {}", self.describe(it))).unwrap_or_default();
            let name = &closure.function.signature.name;
            brief(&format!("({}){result} in {name}", operands.join(", ")))
        });
        self.console.step(rule, || state.unwrap_or_default())
    }

    fn operand(&mut self, operand: Operand) -> Outcome<Value> {
        let activation = self.activation();
        Ok(match (operand, activation.code.procedure.literal(operand)) {
            (Operand::Register(register), _) => activation.get(register),
            (Operand::Boolean(truth), _) => Value::Boolean(truth),
            (Operand::Integer(number), _) => Value::Integer(number.into()),
            (_, Some(Literal::Integer(number))) => self.exact(number.clone())?,
            (_, Some(&Literal::Int32(number))) => Value::Int32(number),
            (_, Some(&Literal::Float(number))) => Value::Float(number),
            (_, Some(Literal::Text(text))) => self.intern(self.characters(text))?,
            (_, None) => Value::Null,
        })
    }

    /// Gives the rule, and the value that it has looked at.
    fn end(&mut self, end: End) -> Outcome<(&'static str, Option<Value>)> {
        match end {
            End::Jump(target) => {
                self.activation_mut().go_to(target);
                Ok(("jump", None))
            }
            End::Branch(condition, [yes, no]) => {
                let condition = self.operand(condition)?;
                self.activation_mut().go_to(if condition.is_true() { yes } else { no });
                Ok(("branch", Some(condition)))
            }
            End::Return(result) => {
                let result = self.operand(result)?;
                Ok((self.transfer(Abrupt::Return(result))?, Some(result)))
            }
            End::Test(_) | End::TailCall | End::Unreachable => stuck("this block has no end"),
        }
    }

    /// Gives the rule, and the result if there is one yet.
    fn line(&mut self, line: &Line, operands: &[Value]) -> Outcome<(&'static str, Option<Value>)> {
        if let Action::CallRoutine(routine) = line.action {
            let routine = Closure::plain(self.program.routine(routine));
            self.enter(routine, operands.to_vec(), self.activation().is_at_tail_call())?;
            return Ok(("routine", None));
        }
        match (self.act(&line.action, operands), line.otherwise) {
            (Ok(result), _) => {
                self.activation_mut().finish_line(result);
                Ok((rule_of(&line.action), line.to.map(|_| result)))
            }
            (Err(Abrupt::Fault { .. }), Some(otherwise)) => {
                self.activation_mut().go_to(otherwise);
                Ok(("otherwise", None))
            }
            (Err(abrupt), _) => Ok((self.transfer(abrupt)?, None)),
        }
    }

    fn act(&mut self, action: &Action, all: &[Value]) -> Attempt {
        match *action {
            Action::Copy => return Ok(all[0]),
            Action::Apply(operator) => {
                return match self.operators.get(operator.name) {
                    Some(meaning) => meaning(self, all),
                    None => not_in_the_model(operator.name),
                };
            }
            Action::Call | Action::CallSpreading => {
                let mut arguments = all[1..].to_vec();
                if let Some(more) = arguments.pop_if(|_| matches!(action, Action::CallSpreading)) {
                    arguments.extend(self.spread(more)?);
                }
                let is_tail = self.activation().is_at_tail_call();
                return Err(if is_tail { Abrupt::TailCall } else { Abrupt::Call }(
                    all[0], arguments,
                ));
            }
            Action::Closure(ref function) => return self.close(function, all),
            Action::Held(index) => return Ok(self.activation().closure.held[usize::from(index)]),
            Action::Caught => return Ok(self.activation().caught),
            Action::Load(ref variable) => return Ok(*self.content(variable)?),
            Action::Store(ref variable) => *self.content(variable)? = all[0],
            Action::Bind(ref variable) => {
                self.bind(variable)?;
                *self.content(variable)? = all[0];
            }
            Action::GetGlobal(name) => {
                return Ok(self.globals.get(&name).copied().unwrap_or(Value::Null));
            }
            Action::SetGlobal(name) => _ = self.globals.insert(name, all[0]),
            Action::NewRecord(name) => return Ok(self.add(Object::Record(name, all.to_vec()))?),
            Action::IsRecord(name) => return Ok(Value::Boolean(self.is_record(all[0], name))),
            Action::GetField(name, index) => return Ok(*self.field(all[0], name, index)?),
            Action::SetField(name, index) => *self.field(all[0], name, index)? = all[1],
            _ => return not_in_the_model(rule_of(action)),
        }
        Ok(Value::Null)
    }

    fn close(&mut self, function: &Function, held: &[Value]) -> Attempt {
        let cells =
            function.free.iter().map(|variable| Ok((variable.identity(), self.cell(variable)?)));
        let cells = cells.collect::<Outcome<_>>()?;
        self.console.allocate(32 + 2 * held.len() + 4 * function.free.len())?;
        let closure = Closure { function: Rc::new(function.clone()), held: held.to_vec(), cells };
        Ok(self.add(Object::Closure(Rc::new(closure)))?)
    }

    fn is_record(&self, value: Value, name: RecordName) -> bool {
        matches!(self.object(value), Some(Object::Record(own, _)) if *own == name)
    }

    fn field(&mut self, record: Value, name: RecordName, index: u16) -> Attempt<&mut Value> {
        if !self.is_record(record, name) {
            return self.without_parts("another kind of value", record);
        }
        let Some(Object::Record(_, fields)) = self.object_mut(record) else { unreachable!() };
        Ok(&mut fields[usize::from(index)])
    }
}
