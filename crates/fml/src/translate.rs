//! From one method's stack code to register code.
//!
//! Locals come first in the frame, then one temporary for each position of the operand stack.
//! Pushing a local or a literal emits nothing: the stack only notes where the value is.

use tenter_heap::{Kinds, Value};
use tenter_source::{Diagnostic, Span};
use tenter_vm::{Builder, Condition, Fallback, IndexKind, Instr, Label, Name, Operand, Reg};

use crate::builtins::Builtin;
use crate::bytecode::{Constant, Index, Local, Method, Op};
use crate::flow::{Flow, analyse};
use crate::link::{Function, Linker};
use crate::print::Format;

const FALSY: Kinds = Kinds::FALSE.or(Kinds::NIL);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    /// A local, or a temporary that is at most one above the entry's own.
    In(Reg),
    Literal(Value),
}

/// The message send behind an operator, for operands that its instruction does not handle.
struct SlowSend {
    start: Label,
    span: Option<Span>,
    name: Name,
    base: Reg,
    arguments: Vec<Entry>,
    outcome: Outcome,
    resume: Label,
}

#[derive(Clone, Copy)]
enum Outcome {
    Into(Reg),
    BranchTo(Label),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// `return` pops the result.
    Result,
    /// An entry that may leave nothing on the stack, and needs no `return`.
    Null,
}

struct Translator<'a, 'p> {
    linker: &'a mut Linker<'p>,
    method: &'a Method,
    flow: Flow,
    body: Builder,
    labels: Vec<Option<Label>>,
    stack: Vec<Entry>,
    slow_sends: Vec<SlowSend>,
    /// The position of the instruction being translated.
    at: usize,
}

pub(crate) fn translate(
    linker: &mut Linker,
    method: &Method,
    ending: Ending,
) -> Result<Builder, Diagnostic> {
    let (program, is_entry) = (linker.program, ending == Ending::Null);
    let flow = analyse(program, method, is_entry)
        .map_err(|(at, problem)| Diagnostic::new(program.complaint(method, at, &problem)))?;
    let (mut body, end) = (Builder::new(), method.code.len());
    body.start_registers_as_nil();
    let mut labels = vec![None; end];
    flow.targets
        .iter()
        .flatten()
        .for_each(|&target| _ = labels[target].get_or_insert_with(|| body.label()));
    let mut translator = Translator {
        linker,
        method,
        flow,
        body,
        labels,
        stack: Vec::new(),
        slow_sends: Vec::new(),
        at: 0,
    };
    while translator.at <= end {
        if translator.flow.is_reachable[translator.at] {
            translator.body.at(translator.span());
            match method.code.get(translator.at) {
                None | Some(Op::Return) if is_entry => {
                    translator.stack.push(Entry::Literal(Value::NIL))
                }
                _ => {}
            }
            translator
                .instruction(method.code.get(translator.at).copied().unwrap_or(Op::Return))?;
        }
        translator.at += 1;
    }
    translator.emit_slow_sends();
    Ok(translator.body)
}

/// The verifier refuses a frame that is large enough for this to saturate.
fn after(reg: Reg, count: usize) -> Reg {
    Reg((usize::from(reg.0) + count).min(u16::MAX.into()) as u16)
}

fn local(Local(index): Local) -> Reg {
    after(Reg(1), index.into())
}

impl Translator<'_, '_> {
    fn span(&self) -> Option<Span> {
        self.method.spans.get(self.at).copied()
    }

    fn temporary(&self, depth: usize) -> Reg {
        after(Reg(1 + u16::from(self.method.arity)), usize::from(self.method.locals) + depth)
    }

    /// The temporary of the first free position.
    fn top(&self) -> Reg {
        self.temporary(self.stack.len())
    }

    fn pop(&mut self, count: usize) -> Vec<Entry> {
        self.stack.split_off(self.stack.len() - count)
    }

    fn copy(&mut self, to: Reg, entry: Entry) {
        match entry {
            Entry::In(from) if from == to => {}
            Entry::In(from) => self.body.emit(Instr::Move { to, from }),
            Entry::Literal(value) => self.body.emit(Instr::Immediate { to, value }),
        }
    }

    /// The register of the entry that was `above` positions over the present top.
    fn register(&mut self, entry: Entry, above: usize) -> Reg {
        let to = if let Entry::In(reg) = entry { reg } else { after(self.top(), above) };
        self.copy(to, entry);
        to
    }

    fn pop_registers<const N: usize>(&mut self) -> [Reg; N] {
        let entries = self.pop(N);
        std::array::from_fn(|above| self.register(entries[above], above))
    }

    /// Lays popped entries out after `base`, which is the temporary of the first. The last goes
    /// first, because each may move up into its neighbour's place.
    fn lay_out(&mut self, base: Reg, entries: &[Entry]) {
        entries
            .iter()
            .enumerate()
            .rev()
            .for_each(|(index, &entry)| self.copy(after(base, index + 1), entry));
    }

    /// Pops arguments and lays them out after the register that is returned.
    fn pop_arguments(&mut self, count: usize) -> Reg {
        let (entries, base) = (self.pop(count), self.top());
        self.lay_out(base, &entries);
        base
    }

    /// Gives the stack's own copies of a local to the entries that still stand for it.
    fn before_writing(&mut self, variable: Reg) {
        for depth in 0..self.stack.len() {
            if self.stack[depth] == Entry::In(variable) {
                self.stack[depth] = Entry::In(self.temporary(depth));
                self.copy(self.temporary(depth), Entry::In(variable));
            }
        }
    }

    /// Pushes the result of the instruction about to be emitted, and returns the register for it:
    /// the one where the next instruction will want it.
    fn push_result(&mut self) -> Reg {
        let to = match self.method.code.get(self.at + 1) {
            // Copies of the local would have to be saved first, perhaps over an operand.
            Some(&Op::SetLocal(variable)) if !self.stack.contains(&Entry::In(local(variable))) => {
                local(variable)
            }
            Some(Op::CallFunction(_, 1..) | Op::CallMethod(..) | Op::Print(_, 1..)) => {
                after(self.top(), 1)
            }
            _ => self.top(),
        };
        self.stack.push(Entry::In(to));
        to
    }

    /// Keeps the top `count` entries, in the first temporaries, as a label expects them.
    fn settle(&mut self, count: usize) {
        for (depth, entry) in self.pop(count).into_iter().enumerate() {
            self.copy(self.temporary(depth), entry);
        }
        self.stack = self.settled(count);
    }

    fn settled(&self, count: usize) -> Vec<Entry> {
        (0..count).map(|depth| Entry::In(self.temporary(depth))).collect()
    }

    /// The label of the jump being translated, and the operands that it needs.
    fn target(&self) -> (Label, usize) {
        let target = self.flow.targets[self.at].expect("a reachable jump has a target");
        (self.labels[target].expect("a target has a label"), self.flow.needed[target])
    }

    /// Translates a `branch`, whose operands have been popped. `emit` jumps to the label it gets.
    fn branch(&mut self, emit: impl FnOnce(&mut Self, Label)) {
        let ((target, needed), needed_next) = (self.target(), self.flow.needed[self.at + 1]);
        if needed == 0 {
            return emit(self, target);
        }
        if needed >= needed_next {
            self.settle(needed);
            return emit(self, target);
        }
        let (taken, next, stack) = (self.body.label(), self.body.label(), self.stack.clone());
        emit(self, taken);
        self.body.emit(Instr::Jump { target: next });
        self.body.bind(taken);
        self.settle(needed);
        self.body.emit(Instr::Jump { target });
        self.body.bind(next);
        self.stack = stack;
    }

    /// Emits a fault in place of an instruction that pops this many operands and pushes one.
    fn fail(&mut self, pops: usize, message: String) {
        self.pop(pops);
        let (first, messages) = (self.top(), &mut self.linker.state().messages);
        let value = Value::index(messages.number_of(&message, str::to_owned));
        self.body.emit(Instr::Immediate { to: first, value });
        let to = self.push_result();
        self.body.emit(Instr::Primitive { to, primitive: self.linker.fml.fail, first, count: 1 });
    }

    fn instruction(&mut self, op: Op) -> Result<(), Diagnostic> {
        let program = self.linker.program;
        match op {
            Op::Label(_) => self.label(),
            Op::Literal(index) => self.stack.push(Entry::Literal(match *program.constant(index) {
                Constant::Integer(number) => Value::int32(number),
                Constant::Boolean(truth) => Value::boolean(truth),
                _ => Value::NIL,
            })),
            Op::GetLocal(variable) => self.stack.push(Entry::In(local(variable))),
            Op::SetLocal(variable) => {
                let (entry, variable) = (self.pop(1)[0], local(variable));
                self.before_writing(variable);
                self.copy(variable, entry);
                self.stack.push(Entry::In(variable));
            }
            Op::GetGlobal(name) | Op::SetGlobal(name) => {
                self.global(program.text(name), matches!(op, Op::SetGlobal(_)))
            }
            Op::Print(format, count) => {
                let first = self.pop_arguments(count.into());
                let number =
                    self.linker.state().formats.number_of(program.text(format), Format::parse);
                self.copy(first, Entry::Literal(Value::index(number)));
                let to = self.push_result();
                self.body.emit(Instr::Primitive {
                    to,
                    primitive: self.linker.fml.print,
                    first,
                    count: u16::from(count) + 1,
                });
            }
            Op::Array => {
                let ([length, fill], to) = (self.pop_registers(), self.push_result());
                let instr = Instr::NewArray {
                    to,
                    length,
                    fill,
                    shape: self.linker.fml.array,
                    kind: IndexKind::Int32,
                    may_adapt: true,
                };
                self.body.emit_or(instr, Fallback::Primitive(self.linker.fml.bad_length));
                self.log_allocation(to);
            }
            Op::Object(class) => self.object(class)?,
            Op::GetField(name) => {
                let ([record], to) = (self.pop_registers(), self.push_result());
                self.body.emit(Instr::GetMember {
                    to,
                    record,
                    name: self.linker.runtime.name(program.text(name)),
                });
            }
            Op::SetField(name) => {
                let [record, from] = self.pop_registers();
                self.body.emit(Instr::SetMember {
                    record,
                    from,
                    name: self.linker.runtime.name(program.text(name)),
                });
                self.push_stored(from);
            }
            Op::CallMethod(name, count) => self.send(program.text(name), count),
            Op::CallFunction(name, count) => self.call(program.text(name), count),
            Op::Branch(_) => {
                let [value] = self.pop_registers();
                self.branch(|this, target| this.branch_if_true(value, target));
            }
            Op::Goto(_) => {
                let (target, needed) = self.target();
                self.settle(needed);
                self.body.emit(Instr::Jump { target });
            }
            Op::Return => {
                let [from] = self.pop_registers();
                self.body.emit(Instr::Return { from });
            }
            Op::Drop => _ = self.stack.pop(),
        }
        Ok(())
    }

    fn label(&mut self) {
        let (Some(label), needed) = (self.labels[self.at], self.flow.needed[self.at]) else {
            return;
        };
        let before = self.at.checked_sub(1).filter(|&before| self.flow.is_reachable[before]);
        if before
            .is_some_and(|before| !matches!(self.method.code[before], Op::Goto(_) | Op::Return))
        {
            self.settle(needed);
        }
        self.stack = self.settled(needed);
        if self.flow.is_loop_header[self.at] {
            self.body.bind_loop(label)
        } else {
            self.body.bind(label)
        }
    }

    fn branch_if_true(&mut self, value: Reg, target: Label) {
        self.body.emit(Instr::Branch {
            expected: false,
            target,
            condition: Condition::Is(value, FALSY),
        });
    }

    /// Pushes the value that a store yields, unless it is dropped at once.
    fn push_stored(&mut self, from: Reg) {
        if self.method.code.get(self.at + 1) == Some(&Op::Drop) {
            self.at += 1;
        } else {
            let to = self.push_result();
            self.copy(to, Entry::In(from));
        }
    }

    fn global(&mut self, name: &str, is_write: bool) {
        match self.linker.fml.globals.get(name) {
            None => self.fail(is_write.into(), format!("there is no variable named `{name}`")),
            Some(&global) if is_write => {
                let [from] = self.pop_registers();
                self.body.emit(Instr::SetGlobal { global, from });
                self.push_stored(from);
            }
            Some(&global) => {
                let to = self.push_result();
                self.body.emit(Instr::GetGlobal { to, global });
            }
        }
    }

    fn object(&mut self, class: Index) -> Result<(), Diagnostic> {
        let fields = self.linker.program.members(class).0.len();
        let has_parent = self.stack[self.stack.len() - fields - 1] != Entry::Literal(Value::NIL);
        match self.linker.shape(class, has_parent)? {
            Err(message) => self.fail(fields + 1, message),
            Ok(shape) => {
                let (count, first) = (
                    fields + usize::from(has_parent),
                    self.temporary(self.stack.len() - fields - usize::from(has_parent)),
                );
                let entries = self.pop(fields + 1);
                entries[fields + 1 - count..]
                    .iter()
                    .enumerate()
                    .for_each(|(index, &entry)| self.copy(after(first, index), entry));
                let to = self.push_result();
                self.body.emit(Instr::New { to, shape, first, count: count as u16 });
                self.log_allocation(to);
            }
        }
        Ok(())
    }

    fn log_allocation(&mut self, new: Reg) {
        if let Some(primitive) = self.linker.fml.log_allocation {
            self.body.emit(Instr::Primitive { to: new, primitive, first: new, count: 1 });
        }
    }

    fn call(&mut self, name: &str, count: u8) {
        let procedure = match self.linker.fml.functions.get(name) {
            Some(&Function::Guest(procedure)) => procedure,
            Some(&Function::Host(primitive)) => {
                let (first, to) = (after(self.pop_arguments(count.into()), 1), self.push_result());
                return self.body.emit(Instr::Primitive {
                    to,
                    primitive,
                    first,
                    count: count.into(),
                });
            }
            None => return self.fail(count.into(), format!("there is no function named `{name}`")),
        };
        let wanted = self.linker.runtime.signature(procedure).parameters;
        if wanted != u16::from(count) {
            let plural = if wanted == 1 { "" } else { "s" };
            return self.fail(
                count.into(),
                format!("function `{name}` takes {wanted} argument{plural}, but got {count}"),
            );
        }
        let base = self.pop_arguments(count.into());
        self.body.emit(Instr::Call { base, count: count.into(), procedure });
        self.stack.push(Entry::In(base));
    }

    fn send(&mut self, text: &str, count: u8) {
        let name = self.linker.runtime.name(text);
        let Some(builtin) = Builtin::named(text).filter(|builtin| builtin.arity() == count) else {
            let base = self.pop_arguments(count.into());
            self.body.emit(Instr::Send { base, count: count.into(), name });
            return self.stack.push(Entry::In(base));
        };
        let (arguments, base, span) = (self.pop(count.into()), self.top(), self.span());
        let a = self.register(arguments[0], 0);
        let small = if let Entry::Literal(value) = arguments[1] {
            value.as_int32().and_then(|number| number.try_into().ok())
        } else {
            None
        };
        let b = small
            .filter(|_| builtin.takes_small_operand())
            .map_or_else(|| Operand::Reg(self.register(arguments[1], 1)), Operand::Small);
        let (start, resume) = (self.body.label(), self.body.label());
        let emit = |this: &mut Self, instr: Instr, outcome: Outcome| {
            this.body.emit_or(instr, Fallback::Jump(start));
            this.slow_sends.push(SlowSend {
                start,
                span,
                name,
                base,
                arguments: arguments.clone(),
                outcome,
                resume,
            });
        };
        match (builtin.condition(a, b), self.method.code.get(self.at + 1)) {
            (Some((condition, expected)), Some(Op::Branch(_))) => {
                self.at += 1;
                self.branch(|this, target| {
                    emit(
                        this,
                        Instr::Branch { expected, target, condition },
                        Outcome::BranchTo(target),
                    );
                    this.body.bind(resume);
                });
            }
            _ if builtin == Builtin::Set => {
                // A method named `set` may return anything, so the result gets a register of its own.
                let from = self.register(arguments[2], 2);
                emit(self, builtin.instr(from, a, b, self.linker.fml.array), Outcome::Into(base));
                if self.method.code.get(self.at + 1) != Some(&Op::Drop) {
                    self.copy(base, Entry::In(from));
                }
                self.body.bind(resume);
                self.stack.push(Entry::In(base));
            }
            _ => {
                let to = self.push_result();
                emit(self, builtin.instr(to, a, b, self.linker.fml.array), Outcome::Into(to));
                self.body.bind(resume);
            }
        }
    }

    fn emit_slow_sends(&mut self) {
        self.body.begin_rare_code();
        for SlowSend { start, span, name, base, arguments, outcome, resume } in
            std::mem::take(&mut self.slow_sends)
        {
            self.body.at(span);
            self.body.bind(start);
            self.lay_out(base, &arguments);
            self.body.emit(Instr::Send { base, count: arguments.len() as u16, name });
            match outcome {
                Outcome::Into(to) => self.copy(to, Entry::In(base)),
                Outcome::BranchTo(target) => self.branch_if_true(base, target),
            }
            self.body.emit(Instr::Jump { target: resume });
        }
    }
}
