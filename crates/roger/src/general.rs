//! The lowering that takes any program. Each block is a closure that gets the running control frame
//! and the return stack, which is a list, and ends in a tail call.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Class, Kinds};
use tenter_source::Diagnostic;
use tenter_vm::{CodeError, Condition, Instr, ProcId, Reg, Side, Signature};

use crate::ast::{
    Block, ControlKind, Expr, ExprKind, InstructionKind, Link, Operator, Program, Register, Role,
    Step,
};
use crate::emit::{ArrayLayout, Emitter, Library, Source, Test};
use crate::primitives::{End, control, faults, picture};
use crate::survey::Survey;
use crate::value::{CONTINUATION, CONTROL_FRAME};

const RUNNING: Reg = Reg(2);
const STACK: Reg = Reg(3);
/// A longer block keeps all its registers in the control frame.
const MAX_LOCAL_BODY: usize = 2000;

struct Shared<'p> {
    program: &'p Program,
    layout: ArrayLayout,
    labels: Vec<Source>,
    /// The registers that some block reads before it sets them; `None` for all.
    kept: Option<FxHashSet<Register>>,
    slot_names: Source,
    /// What `debug` takes besides the machine.
    legend: Vec<Source>,
}

/// The lowest number of the blocks' procedures, and a label for each number from there on. There are
/// gaps if the numbers of freed code have been used.
fn labels_by_number(program: &Program, procedures: &[ProcId]) -> (usize, Vec<String>) {
    let numbers = || procedures.iter().map(|&procedure| picture::label_number(procedure));
    let (first, last) = (numbers().min().unwrap_or(0), numbers().max().unwrap_or(0));
    let mut labels = vec!["code".to_owned(); last - first + 1];
    for (number, block) in numbers().zip(&program.blocks) {
        labels[number - first].clone_from(&block.label);
    }
    (first, labels)
}

pub fn lower(
    library: &mut Library,
    program: &Program,
    survey: &Survey,
) -> Result<ProcId, Diagnostic> {
    let declare = |name: &&str| {
        let name = (*name).to_owned();
        let signature = Signature { name, parameters: 2, captures: Some(0), ..Default::default() };
        library.runtime.declare(signature)
    };
    let procedures = survey.names.iter().map(declare).collect::<Result<Vec<_>, _>>()?;
    let slots = (0..program.continuation_slots()).map(|slot| program.continuation_name(slot));
    let slot_names = lines(library, slots);
    let mut legend = Vec::new();
    if survey.has_debug {
        let links = lines(library, (0..survey.links).map(|link| program.link_name(Link(link))));
        let (first, labels) = labels_by_number(program, &procedures);
        legend = vec![links, slot_names, lines(library, labels.into_iter()), Source::count(first)];
    }
    let shared = Shared {
        program,
        layout: ArrayLayout { shape: library.runtime.add_shape(Class::Array), links: survey.links },
        labels: procedures.iter().map(|&procedure| library.closure(procedure)).collect(),
        kept: (!survey.has_debug).then(|| read_before_set(program)),
        slot_names,
        legend,
    };
    for (block, procedure) in program.blocks.iter().zip(procedures) {
        let out = Emitter::new(library, Reg(STACK.0 + 1));
        let locals = (block.body.len() <= MAX_LOCAL_BODY).then(FxHashMap::default);
        Translator { out, shared: &shared, locals }.block(block, procedure)?;
    }
    Ok(start(library, &shared, survey.names[program.start.0 as usize])?)
}

fn lines(library: &mut Library, names: impl Iterator<Item = String>) -> Source {
    library.text(&names.map(|name| name.replace('\n', " ") + "\n").collect::<String>())
}

fn read_before_set(program: &Program) -> FxHashSet<Register> {
    fn visit(expr: &Expr, set: &FxHashSet<Register>, found: &mut FxHashSet<Register>) {
        match expr.kind {
            ExprKind::Register(register) if !set.contains(&register) => _ = found.insert(register),
            _ => expr.kind.operands(|operand| visit(operand, set, found)),
        }
    }
    let mut found = FxHashSet::default();
    for block in &program.blocks {
        let mut set = FxHashSet::default();
        for instruction in &block.body {
            instruction.kind.operands(|operand| visit(operand, &set, &mut found));
            if let InstructionKind::Assign(register, _) = instruction.kind {
                set.insert(register);
            }
        }
        block.control.kind.operands(|operand| visit(operand, &set, &mut found));
    }
    found
}

fn start(library: &mut Library, shared: &Shared, name: &str) -> Result<ProcId, CodeError> {
    let program = shared.program;
    let signature = Signature { name: name.to_owned(), ..Signature::default() };
    let (procedure, ends) = (library.runtime.declare(signature)?, [library.end, End::Uncaught]);
    let mut out = Emitter::new(library, Reg(1));
    let new = |out: &mut Emitter, shape, elements: &[Source]| {
        let to = out.scratch();
        out.new_object(to, shape, elements);
        Source::In(to)
    };
    let (frame, size) = (out.scratch(), Source::int(program.initial_slots as i32));
    out.new_array_frame(frame, shared.layout, size, Source::NULL);
    let mut elements = vec![Source::NULL; control::SLOTS + program.continuation_slots()];
    elements[control::FRAME] = Source::In(frame);
    let without_slots = new(&mut out, CONTROL_FRAME, &elements);
    for (slot, end) in elements[control::SLOTS..].iter_mut().zip(ends) {
        let parts = [Source::Immediate(end.to_value()), without_slots, Source::NULL];
        *slot = new(&mut out, CONTINUATION, &parts);
    }
    let running = new(&mut out, CONTROL_FRAME, &elements);
    out.tail_call_value(&[shared.labels[program.start.0 as usize], running, Source::NULL]);
    out.define(procedure).map(|()| procedure)
}

struct Translator<'a, 'e, 'r> {
    out: Emitter<'e, 'r>,
    shared: &'a Shared<'a>,
    /// The registers that this block has set.
    locals: Option<FxHashMap<Register, Reg>>,
}

impl Translator<'_, '_, '_> {
    fn block(mut self, block: &Block, procedure: ProcId) -> Result<(), CodeError> {
        for instruction in &block.body {
            self.out.at(instruction.span);
            self.instruction(&instruction.kind);
        }
        self.out.at(block.control.span);
        self.control(&block.control.kind);
        self.out.define(procedure)
    }

    fn instruction(&mut self, instruction: &InstructionKind) {
        let (first_free, layout) = (self.out.first_free, self.shared.layout);
        let mut all = Vec::new();
        instruction.operands(|operand| all.push(self.expr(operand)));
        match *instruction {
            InstructionKind::Assign(register, _) => {
                return self.assign(register, all[0], first_free);
            }
            InstructionKind::Set { .. } => self.out.set_slot(layout, all[0], all[1], all[2]),
            InstructionKind::Link { link, .. } => {
                let old = self.out.scratch();
                self.link(old, all[0], link, false);
                self.out.expect_frame(all[1], layout.shape);
                let frame = (all[0], layout.shape);
                self.out.set_element(frame, link.0.into(), all[1], faults::NOT_A_FRAME);
            }
            InstructionKind::MakeCurrent(_) => {
                self.out.expect_frame(all[0], layout.shape);
                let running = (Source::In(RUNNING), CONTROL_FRAME);
                self.out.set_element(running, control::FRAME, all[0], faults::NOT_A_CONTROL_FRAME);
            }
            InstructionKind::SetContinuation { .. } => {
                self.out.call(control::SET_CONTINUATION, &all);
            }
            InstructionKind::Perform(operator, _) => {
                let unused = self.out.scratch();
                self.out.apply(unused, operator, &all);
            }
            InstructionKind::Debug { stops } => {
                let machine = [RUNNING, STACK].map(Source::In);
                self.out.call(picture::DEBUG, &[&machine, &self.shared.legend[..]].concat());
                if stops {
                    self.out.call(faults::EXIT, &[Source::int(0)]);
                }
            }
        }
        self.out.first_free = first_free;
    }

    fn assign(&mut self, register: Register, value: Source, first_free: Reg) {
        let is_kept = self.shared.kept.as_ref().is_none_or(|kept| kept.contains(&register));
        if is_kept || self.locals.is_none() {
            let number = Source::count(register.0 as usize);
            self.out.call(control::SET_REGISTER, &[Source::In(RUNNING), number, value]);
        }
        self.out.first_free = first_free;
        if let Some(locals) = &mut self.locals {
            let to = *locals.entry(register).or_insert_with(|| self.out.scratch());
            self.out.copy(to, value);
        }
    }

    fn link(&mut self, to: Reg, frame: Source, link: Link, should_be_set: bool) {
        let frame = (frame, self.shared.layout.shape);
        self.out.get_element(to, frame, link.0.into(), faults::NOT_A_FRAME);
        self.out.expect_link(Source::In(to), should_be_set, &self.shared.program.link_name(link));
    }

    fn enter(&mut self, code: Source, control: Reg) {
        if !self.is_label(code) {
            self.out.expect_code(code);
        }
        self.out.tail_call_value(&[code, Source::In(control), Source::In(STACK)]);
    }

    fn is_label(&self, code: Source) -> bool {
        let Source::Constant(constant) = code else { return false };
        crate::value::is_code(self.out.library.runtime.constant(constant))
    }

    fn control(&mut self, instruction: &ControlKind) {
        if let ControlKind::CallContinuation { continuation, values } = instruction {
            return self.call_continuation(continuation, values);
        }
        let mut all = Vec::new();
        instruction.operands(|operand| all.push(self.expr(operand)));
        match instruction {
            ControlKind::JumpZero { .. } => {
                let (is_zero, otherwise) =
                    (Test::Operator(Operator::EqualInt), self.out.body.label());
                self.out.branch(is_zero, &[all[0], Source::int(0)], false, otherwise);
                self.enter(all[1], RUNNING);
                self.out.body.bind(otherwise);
                self.enter(all[2], RUNNING);
            }
            ControlKind::CallControl { .. } => {
                let copy = self.out.call(control::COPY, &all[..1]);
                self.enter(all[1], copy);
            }
            ControlKind::Exit(_) => self.out.end_with(faults::EXIT, &all),
            ControlKind::Fail(_) => self.out.end_with(faults::FAIL, &all),
            _ => self.enter(all[0], RUNNING),
        }
    }

    fn call_continuation(&mut self, continuation: &Expr, values: &[Expr]) {
        let continuation = (self.expr(continuation), CONTINUATION);
        let values: Vec<Source> = values.iter().map(|value| self.expr(value)).collect();
        let [code, saved] = [(); 2].map(|()| self.out.scratch());
        for (to, index) in
            [(code, control::CODE), (saved, control::CONTROL), (STACK, control::RETURN_STACK)]
        {
            self.out.get_element(to, continuation, index, faults::NOT_A_CONTINUATION);
        }
        for value in values {
            let first = self.out.register(value);
            self.out.emit(Instr::Pair { to: STACK, first, second: STACK });
        }
        let end = self.out.ending(control::END, &[code, STACK].map(Source::In));
        self.out.jump_if(Condition::Is(code, Kinds::OBJECT), false, end);
        let copy = self.out.call(control::COPY, &[Source::In(saved)]);
        self.out.tail_call_value(&[code, copy, STACK].map(Source::In));
    }

    fn expr(&mut self, expr: &Expr) -> Source {
        match &expr.kind {
            ExprKind::Label(block) => return self.shared.labels[block.0 as usize],
            ExprKind::Literal(literal) => return self.out.library.literal(literal),
            ExprKind::CurrentControl => return Source::In(RUNNING),
            ExprKind::Register(register) => {
                if let Some(&local) = self.locals.as_ref().and_then(|it| it.get(register)) {
                    return Source::In(local);
                }
            }
            _ => {}
        }
        let outer = self.out.at(expr.span.or(self.out.span()));
        let (to, first_free) = (self.out.scratch(), self.out.first_free);
        match &expr.kind {
            ExprKind::FrameOf(values) => {
                self.frame_of(to, values.len(), |this, slot| this.expr(&values[slot]))
            }
            ExprKind::FrameOfString(text) => {
                let slots = crate::ast::string_slots(text);
                self.frame_of(to, slots.len(), |_, slot| Source::int(slots[slot]))
            }
            other => {
                let mut all = Vec::new();
                other.operands(|operand| all.push(self.expr(operand)));
                self.operation(to, other, &all);
            }
        }
        self.out.first_free = first_free;
        self.out.at(outer);
        Source::In(to)
    }

    fn frame_of(&mut self, to: Reg, size: usize, value: impl Fn(&mut Self, usize) -> Source) {
        let (layout, first_free) = (self.shared.layout, self.out.first_free);
        self.out.new_array_frame(to, layout, Source::int(size as i32), Source::NULL);
        for slot in 0..size {
            self.out.first_free = first_free;
            let (value, index) = (value(self, slot), slot + usize::from(layout.links));
            self.out.set_element((Source::In(to), layout.shape), index, value, faults::NOT_A_FRAME);
        }
    }

    fn operation(&mut self, to: Reg, operation: &ExprKind, all: &[Source]) {
        use ExprKind::*;
        let (layout, running, out) = (self.shared.layout, Source::In(RUNNING), &mut self.out);
        match operation {
            Register(register) => {
                let number = Source::count(register.0 as usize);
                out.call_into(to, control::GET_REGISTER, &[running, number])
            }
            Apply(Operator::IsFrame, _) => out.flag(to, Test::IsFrame(layout.shape), all),
            Apply(Operator::CopyGraph, _) => {
                let links = Source::count(layout.links.into());
                out.apply(to, Operator::CopyGraph, &[all[0], all[1], links])
            }
            Apply(operator, _) if operator.role() == Role::Test => {
                out.flag(to, Test::Operator(*operator), all)
            }
            Apply(operator, _) => out.apply(to, *operator, all),
            Host(name, _) => out.call_by_id(to, out.library.host_function(name), all),
            Undeclared(message) => {
                let message = out.library.text(message);
                out.call_into(to, faults::FAIL, &[message])
            }
            CurrentFrame | UnpackControl(_) => {
                let from = (all.first().copied().unwrap_or(running), CONTROL_FRAME);
                out.get_element(to, from, control::FRAME, faults::NOT_A_CONTROL_FRAME)
            }
            NewFrame { .. } => {
                out.new_array_frame(to, layout, all[0], all.get(1).copied().unwrap_or(Source::NULL))
            }
            Size(_) => out.array_frame_size(to, layout, all[0]),
            Get { path, .. } => self.follow(to, all[0], path),
            GetSlot { .. } => out.get_slot(to, layout, all[0], all[1]),
            NewControl(_) => out.call_into(to, control::NEW_CONTROL, &[running, all[0]]),
            NewContinuation { .. } => {
                out.call_into(to, control::NEW_CONTINUATION, &[all[0], all[1], Source::In(STACK)])
            }
            GetContinuation { .. } => {
                let operands = [all[0], all[1], self.shared.slot_names];
                out.call_into(to, control::GET_CONTINUATION, &operands)
            }
            UnpackContinuation(_) => {
                let from = (all[0], CONTINUATION);
                out.get_element(to, from, control::CONTROL, faults::NOT_A_CONTINUATION)
            }
            Pop => {
                for (to, side) in [(to, Side::First), (STACK, Side::Second)] {
                    out.emit_or(Instr::GetPart { side, to, pair: STACK }, faults::NOTHING_TO_POP);
                }
            }
            Label(_) | Literal(_) | CurrentControl | FrameOf(_) | FrameOfString(_) => {
                unreachable!("`expr` has dealt with it")
            }
        }
    }

    fn follow(&mut self, to: Reg, frame: Source, path: &[Step]) {
        self.out.copy(to, frame);
        let (frame, first_free) = (Source::In(to), self.out.first_free);
        for step in path {
            self.out.first_free = first_free;
            match *step {
                Step::Slot(slot) => {
                    self.out.get_slot(to, self.shared.layout, frame, Source::int(slot as i32))
                }
                Step::Link(link) => self.link(to, frame, link, true),
            }
        }
    }
}
