//! Activations, and the ways to enter and leave them.

use std::collections::HashMap;
use std::rc::Rc;

use tenter_roger::open::{Block, BlockId, End, Function, Line, Procedure, Register};
use tenter_source::Span;

use super::values::{Object, Value};
use super::variables::{CellMap, Cells};
use super::{Abrupt, Attempt, Machine, fault};
use crate::console::stuck;
use crate::{Outcome, Stop};

/// The calls in progress may hold this many words.
const MAX_STACK_WORDS: usize = 16_000_000;
const WORDS_OF_A_CALL: usize = 40;

pub struct Code {
    /// Keeps the address by which this is found from being used again.
    _function: Rc<Function>,
    pub procedure: Procedure,
}

/// A routine is one that holds nothing.
pub struct Closure {
    pub function: Rc<Function>,
    pub held: Vec<Value>,
    pub cells: CellMap,
}

#[derive(Clone)]
pub struct Activation {
    pub closure: Rc<Closure>,
    pub code: Rc<Code>,
    pub block: BlockId,
    /// The line that is running, or the call that it waits for.
    pub line: usize,
    /// Those beyond its end are null.
    registers: Vec<Value>,
    pub cells: Cells,
    /// What its handler has been given.
    pub caught: Value,
}

/// It never changes, so a continuation can be resumed any number of times.
#[derive(Clone)]
pub struct Caller {
    activation: Activation,
    callers: Continuation,
    words: usize,
}

pub type Continuation = Option<Rc<Caller>>;

impl Activation {
    pub fn block(&self) -> &Block {
        &self.code.procedure[self.block]
    }

    pub fn line(&self) -> Option<&Line> {
        self.block().lines.get(self.line)
    }

    pub fn get(&self, register: Register) -> Value {
        self.registers.get(register.number()).copied().unwrap_or(Value::Null)
    }

    /// Ends the line with this result.
    pub fn finish_line(&mut self, result: Value) {
        if let Some(to) = self.line().and_then(|line| line.to) {
            self.registers.resize(self.registers.len().max(to.number() + 1), Value::Null);
            self.registers[to.number()] = result;
        }
        self.line += 1;
    }

    pub fn go_to(&mut self, block: BlockId) {
        (self.block, self.line) = (block, 0);
    }

    pub fn is_at_tail_call(&self) -> bool {
        self.block().end == End::TailCall && self.line + 1 == self.block().lines.len()
    }

    fn words(&self) -> usize {
        WORDS_OF_A_CALL + 2 * self.registers.len()
    }
}

impl Closure {
    pub fn plain(function: &Function) -> Rc<Closure> {
        let function = Rc::new(function.clone());
        Rc::new(Closure { function, held: Vec::new(), cells: HashMap::new() })
    }
}

impl Machine<'_, '_, '_> {
    pub fn activation(&self) -> &Activation {
        self.running.as_ref().expect("a procedure is running")
    }

    pub fn activation_mut(&mut self) -> &mut Activation {
        self.running.as_mut().expect("a procedure is running")
    }

    /// Innermost first.
    fn activations(&self) -> impl Iterator<Item = &Activation> {
        let callers = std::iter::successors(self.callers.as_deref(), |it| it.callers.as_deref());
        self.running.iter().chain(callers.map(|caller| &caller.activation))
    }

    /// The names and places that a stack trace shows.
    pub fn visible_calls(&self) -> impl Iterator<Item = (&str, Span)> {
        self.activations().filter_map(|activation| {
            let signature = &activation.closure.function.signature;
            (!signature.hidden).then_some((&*signature.name, activation.line()?.span))
        })
    }

    fn code(&mut self, function: &Rc<Function>) -> Outcome<Rc<Code>> {
        let address = Rc::as_ptr(&function.body).cast::<()>();
        if let Some(known) = self.codes.get(&address) {
            return Ok(known.clone());
        }
        let procedure = self.program.expand(function)?;
        let lines = procedure.order.iter().map(|&block| 1 + procedure[block].lines.len());
        self.console.allocate(lines.sum::<usize>() * size_of::<Line>() / 8)?;
        let code = Rc::new(Code { _function: function.clone(), procedure });
        self.codes.insert(address, code.clone());
        Ok(code)
    }

    fn activate(&mut self, closure: Rc<Closure>, registers: Vec<Value>) -> Outcome<Activation> {
        let code = self.code(&closure.function)?;
        let (block, cells) = (code.procedure.order[0], Cells::default());
        Ok(Activation { closure, code, block, line: 0, registers, cells, caught: Value::Null })
    }

    pub fn start(&mut self, entry: &Function) -> Outcome {
        self.running = Some(self.activate(Closure::plain(entry), Vec::new())?);
        Ok(())
    }

    /// `parameters` has one value for each.
    pub fn enter(
        &mut self,
        closure: Rc<Closure>,
        parameters: Vec<Value>,
        is_tail: bool,
    ) -> Outcome {
        let callee = self.activate(closure, parameters)?;
        if let Some(activation) = self.running.replace(callee).filter(|_| !is_tail) {
            let words = activation.words() + self.callers.as_ref().map_or(0, |it| it.words);
            if words > MAX_STACK_WORDS {
                return Err(Stop::Beyond("the calls are nested too deeply".to_owned()));
            }
            self.callers =
                Some(Rc::new(Caller { activation, callers: self.callers.take(), words }));
        }
        Ok(())
    }

    pub fn call(&mut self, callee: Value, mut arguments: Vec<Value>, is_tail: bool) -> Attempt<()> {
        let Some(Object::Closure(closure)) = self.object(callee) else {
            return fault("operand", format!("cannot call {}", self.describe(callee)));
        };
        let closure = closure.clone();
        let signature = &closure.function.signature;
        let (wanted, given) = (usize::from(signature.parameters), arguments.len());
        if !signature.is_lenient && (given < wanted || given > wanted && !signature.rest) {
            let least = if signature.rest { "at least " } else { "" };
            let (name, plural) = (&signature.name, if wanted == 1 { "" } else { "s" });
            let message =
                format!("`{name}` takes {least}{wanted} argument{plural}, but got {given}");
            return fault("arguments", message);
        }
        let further = arguments.split_off(wanted.min(given));
        arguments.resize(wanted, Value::Null);
        if signature.rest {
            arguments.push(self.list(&further)?);
        }
        Ok(self.enter(closure, arguments, is_tail)?)
    }

    /// Makes the caller the running activation, if there is one.
    fn leave(&mut self) -> Outcome {
        self.running = None;
        if let Some(caller) = self.callers.take() {
            if Rc::strong_count(&caller) > 1 {
                self.console.allocate(caller.activation.words())?;
            }
            let Caller { activation, callers, .. } = Rc::unwrap_or_clone(caller);
            (self.running, self.callers) = (Some(activation), callers);
        }
        Ok(())
    }

    fn give_back(&mut self, result: Value) -> Outcome {
        self.leave()?;
        self.running.iter_mut().for_each(|caller| caller.finish_line(result));
        Ok(())
    }

    fn throw(&mut self, thrown: Value) -> Outcome {
        if self.activations().all(|activation| activation.block().handler.is_none()) {
            self.activation_mut().finish_line(Value::Null);
            return Ok(());
        }
        loop {
            let activation = self.activation_mut();
            if let Some(handler) = activation.block().handler {
                activation.caught = thrown;
                activation.go_to(handler);
                return Ok(());
            }
            self.leave()?;
        }
    }

    /// Calls the language's handler where the fault is. That never returns.
    fn report(&mut self, kind: &str, message: &str) -> Attempt<()> {
        let Some(handler) = self.program.fault_handler().map(Closure::plain) else {
            return Ok(stuck(message)?);
        };
        let (kind, message) = (self.intern(self.characters(kind))?, self.new_text(message)?);
        let both = self.add(Object::Pair(kind, message))?;
        Ok(self.enter(handler, vec![both], false)?)
    }

    /// Goes where a line has asked to, and gives the name of the rule.
    pub fn transfer(&mut self, abrupt: Abrupt) -> Outcome<&'static str> {
        let (rule, outcome) = match abrupt {
            Abrupt::Stop(stop) => return Err(stop),
            Abrupt::Fault { kind, message } => ("fault", self.report(kind, &message)),
            Abrupt::Call(callee, all) => ("call", self.call(callee, all, false)),
            Abrupt::TailCall(callee, all) => ("tail-call", self.call(callee, all, true)),
            Abrupt::Return(result) => return self.give_back(result).map(|()| "return"),
            Abrupt::Throw(thrown) => return self.throw(thrown).map(|()| "throw"),
        };
        outcome.map(|()| rule).or_else(|further| self.transfer(further))
    }
}
