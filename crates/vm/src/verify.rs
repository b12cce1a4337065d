//! Checks a procedure before it can run. The interpreter and the collector rely on these rules:
//!
//! 1. Every label is bound, control cannot run off the end, and every cycle passes a `Loop`.
//! 2. Register 0 is never named, and no register is read before it is written on every path.
//! 3. No register above a call's base is live after the call.
//! 4. Every id exists, and counts and indices agree with signatures and shapes.
//! 5. A closure's body never overwrites register 1, and only closures are called as values.
//! 6. A handler starts with `Caught`, and a call has the same one as its return point.

use tenter_heap::{Class, Shape, Value};
use tenter_jit::MAX_HELPER_ARGUMENTS;
use tenter_objects::arrays::GROWABLE;
use tenter_objects::text::{Sort, Text};
use tenter_source::Span;

use crate::builder::Line;
use crate::liveness::for_each_line;
use crate::{
    Builder, Condition, ConstantId, Fallback, Instr, PrimitiveEffect, ProcId, Reg, Runtime,
    Signature,
};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CodeError {
    #[error("bad core code in `{procedure}`, at instruction {index}: {problem}")]
    Invalid { procedure: String, index: usize, problem: &'static str },
    #[error("the program is too large: it has more than {limit} {what}")]
    TooLarge { what: &'static str, limit: usize },
    #[error("the program is too large: here it has more than {limit} {what}")]
    TooLargeAt { what: &'static str, limit: usize, span: Option<Span> },
}

type Problem = &'static str;

/// Besides register 0.
pub(crate) const MAX_REGISTERS: usize = u16::MAX as usize - 2;
/// Unlike the other problems, this one is the program's and not its front end's.
pub(crate) const TOO_MANY_REGISTERS: Problem = "there are too many registers";

/// Returns the number of registers and those that must be cleared on entry, or else the offending
/// line and what is wrong with it.
pub(crate) fn verify(
    runtime: &Runtime,
    signature: &Signature,
    body: &Builder,
) -> Result<(usize, Vec<Reg>), (usize, Problem)> {
    let lines = &body.lines;
    let mut registers = signature.registers_in() + 1;
    for (index, line) in lines.iter().enumerate() {
        let (mut lowest, mut highest) = (usize::MAX, 0);
        let mut note = |reg: usize| (lowest, highest) = (lowest.min(reg), highest.max(reg));
        line.instr.reads(&mut note);
        line.instr.written().into_iter().for_each(|reg| note(reg.0.into()));
        registers = registers.max(highest + 1);
        require(lowest > 0, "it names register 0")
            .and(require(registers <= MAX_REGISTERS + 1, TOO_MANY_REGISTERS))
            .and(require(
                line.targets().all(|target| target < lines.len()),
                "its label is not bound to an instruction",
            ))
            .and_then(|()| check_operands(runtime, signature, line))
            .and_then(|()| check_handler(lines, index))
            .map_err(|problem| (index, problem))?;
    }
    if lines.last().is_none_or(|last| last.instr.continues()) {
        return Err((lines.len(), "control runs off the end"));
    }
    check_cycles(lines)?;
    let (mut unwritten, mut overwritten_at) = (Vec::new(), None);
    for_each_line(lines, 0, registers, |index, live| match index.checked_sub(1) {
        None => unwritten
            .extend(live.iter().filter(|reg| usize::from(reg.0) > signature.registers_in())),
        Some(call)
            if lines[call].instr.call_base().is_some_and(|base| live.highest() > Some(base)) =>
        {
            overwritten_at = Some(call)
        }
        Some(_) => {}
    });
    match overwritten_at {
        Some(call) => Err((call, "a register above its base is needed after it")),
        None if unwritten.is_empty() || body.starts_as_nil => Ok((registers, unwritten)),
        None => Err((0, "a register may be read before it is written")),
    }
}

fn require(condition: bool, problem: Problem) -> Result<(), Problem> {
    condition.then_some(()).ok_or(problem)
}

fn check_handler(lines: &[Line], index: usize) -> Result<(), Problem> {
    let Line { instr, handler, .. } = lines[index];
    require(
        handler.is_none_or(|it| matches!(lines[it.0 as usize].instr, Instr::Caught { .. })),
        "its handler does not start with `Caught`",
    )?;
    let return_point = lines.get(index + 1).filter(|_| instr.call_base().is_some());
    require(return_point.is_none_or(|it| it.handler == handler), "it returns to another handler")
}

fn check_operands(runtime: &Runtime, own: &Signature, line: &Line) -> Result<(), Problem> {
    let signature = |id: ProcId| {
        runtime
            .code
            .procedures
            .get(id.index())
            .map(|found| &found.signature)
            .ok_or("its procedure does not exist")
    };
    let fields = |shape: Shape| {
        runtime.record_type(shape).map(|record| &record.fields).ok_or("its shape is no record's")
    };
    let primitive = |id: crate::PrimitiveId| {
        runtime.primitives.get(id.index()).ok_or("its primitive does not exist")
    };
    require(
        own.captures.is_none() || line.instr.written() != Some(Reg(1)),
        "it overwrites the closure",
    )?;
    match line.fallback {
        Fallback::Primitive(id) => require(
            primitive(id)?.effect != PrimitiveEffect::Exclusive,
            "its fallback is exclusive",
        )?,
        Fallback::Jump(_) => require(line.instr.call_base().is_none(), "a call has no fallback")?,
        Fallback::Fault => {}
    }
    let constant = |id: ConstantId| runtime.code.constants.get(id.index()).copied();
    let is_text = |id: ConstantId| {
        constant(id).and_then(Text::of_any_sort).is_some_and(|it| it.sort() != Sort::Mutable)
    };
    let is_hook = |id: ConstantId| is_text(id) || constant(id) == Some(Value::NIL);
    match line.instr {
        Instr::Fetch { hook, .. } | Instr::Put { hook, .. } | Instr::Border { hook, .. } => {
            require(is_hook(hook), "its hook is neither a text nor nil")
        }
        Instr::FetchNamed { name, hook, .. } | Instr::PutNamed { name, hook, .. } => {
            require(is_text(name) && is_hook(hook), "its name or its hook is no text")
        }
        Instr::NewHybrid { count, .. } => require(count < u16::MAX, "it has too many elements"),
        Instr::CallOpen { count, style, .. } => {
            require(count > style.spreads.into(), "it has no callee")
        }
        Instr::Immediate { value, .. } => {
            require(!value.is_pointer(), "its immediate is a pointer")
        }
        Instr::Constant { constant, .. } => {
            require(constant.index() < runtime.code.constants.len(), "its constant does not exist")
        }
        Instr::GetGlobal { global, .. } | Instr::SetGlobal { global, .. } => {
            require(runtime.globals.has(global), "its global does not exist")
        }
        Instr::New { shape, .. } | Instr::NewArray { shape, .. }
            if shape.class() == Class::Array =>
        {
            Ok(())
        }
        Instr::New { shape, count, .. } => {
            require(fields(shape)?.len() == count.into(), "it has the wrong number of fields")
        }
        Instr::NewArray { shape, .. } => require(shape == GROWABLE, "its shape is no array's"),
        Instr::GetField { shape, index, .. } => {
            require(usize::from(index) < fields(shape)?.len(), "its field does not exist")
        }
        Instr::SetField { shape, index, .. } => require(
            fields(shape)?.get(usize::from(index)).is_some_and(|field| field.mutable)
                && !runtime.cells.has(shape),
            "its field is not a mutable one",
        ),
        Instr::SetCell { shape, .. } => {
            fields(shape).and(require(runtime.cells.has(shape), "its shape is no cell's"))
        }
        Instr::Length { shape, .. }
        | Instr::GetElement { shape, .. }
        | Instr::SetElement { shape, .. } => require(
            matches!(shape.class(), Class::Array | Class::Bytes) || shape == GROWABLE,
            "its shape has no elements",
        ),
        Instr::Closure { procedure, count, .. } => require(
            signature(procedure)?.captures == Some(count),
            "it captures the wrong number of values",
        ),
        Instr::CapturedCell { index, shape, .. } => require(
            own.captures > Some(index) && runtime.cells.has(shape),
            "the closure has no such cell",
        ),
        Instr::Flag { condition: Condition::IsText(_, _, text), .. }
        | Instr::Branch { condition: Condition::IsText(_, _, text), .. } => {
            require(is_text(text), "its constant is no text")
        }
        Instr::Captured { index, .. } => {
            require(own.captures > Some(index), "the closure has no such value")
        }
        Instr::PatchClosure { procedure, index, .. } => {
            require(signature(procedure)?.captures > Some(index), "the closure has no such value")
        }
        Instr::Call { procedure, count, .. } | Instr::TailCall { procedure, count, .. } => {
            let callee = signature(procedure)?;
            require(
                callee.captures.is_none() && !callee.rest && callee.parameters == count,
                "it does not match its callee's signature",
            )
        }
        Instr::CallValue { count, .. }
        | Instr::TailCallValue { count, .. }
        | Instr::Send { count, .. } => require(count > 0, "it has no callee"),
        Instr::Primitive { primitive: id, count, .. } => require(
            primitive(id)?.accepts(count.into()) && usize::from(count) <= MAX_HELPER_ARGUMENTS,
            "it has the wrong number of arguments",
        ),
        Instr::ApplyPrimitive { primitive: id, .. } => primitive(id).map(drop),
        Instr::Underflow => Err("it is reserved for the VM"),
        _ => Ok(()),
    }
}

/// Sorts the lines topologically, ignoring the edges that leave a `Loop`.
fn check_cycles(lines: &[Line]) -> Result<(), (usize, Problem)> {
    let successors = |index: usize| {
        let instr = lines[index].instr;
        lines[index]
            .targets()
            .chain((instr.continues() && instr != Instr::Loop).then_some(index + 1))
    };
    let mut waiting = vec![0_u32; lines.len()];
    (0..lines.len()).flat_map(successors).for_each(|next| waiting[next] += 1);
    let mut ready: Vec<usize> = (0..lines.len()).filter(|&index| waiting[index] == 0).collect();
    while let Some(index) = ready.pop() {
        for next in successors(index) {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    waiting
        .iter()
        .position(|&count| count > 0)
        .map_or(Ok(()), |index| Err((index, "it is in or after a cycle that has no loop mark")))
}
