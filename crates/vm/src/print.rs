//! Core code as text.

use std::fmt::Write;

use tenter_jit::Pc;

use crate::{Condition, Fallback, Instr, Label, Operand, ProcId, Reg, Runtime};

fn r(reg: Reg) -> String {
    format!("r{}", reg.0)
}

fn operand(operand: Operand) -> String {
    match operand {
        Operand::Reg(reg) => r(reg),
        Operand::Small(number) => number.to_string(),
    }
}

fn run(first: u16, count: u16) -> String {
    (first..).take(count.into()).map(|reg| r(Reg(reg))).collect::<Vec<_>>().join(", ")
}

fn lower(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

fn condition(condition: Condition, expected: bool) -> String {
    let text = match condition {
        Condition::Is(a, kinds) => format!("{} is {kinds:?}", r(a)),
        Condition::HasShape(a, shape) | Condition::IsArray(a, shape) => {
            format!("{} is {shape:?}", r(a))
        }
        Condition::HasClass(a, class) => format!("{} is {}", r(a), lower(class)),
        Condition::Same(a, b) => format!("same {}, {}", r(a), r(b)),
        Condition::SameUnlessObject(a, b) => format!("same-unless-object {}, {}", r(a), operand(b)),
        Condition::Int32(op, a, b) => format!("int32.{} {}, {}", lower(op), r(a), operand(b)),
        Condition::Number(op, a, b) => format!("number.{} {}, {}", lower(op), r(a), operand(b)),
        Condition::Number64(op, a, b) => format!("number64.{} {}, {}", lower(op), r(a), operand(b)),
        Condition::UnsignedLess(a, b) => format!("unsigned-less {}, {}", r(a), operand(b)),
        Condition::IsInt64(a) => format!("{} is int64", r(a)),
        Condition::IsNumber64(a) => format!("{} is number64", r(a)),
        Condition::EqualTexts(_, a, b) => format!("equal-texts {}, {}", r(a), r(b)),
        Condition::SameOrEqualTexts(_, a, b) => format!("same-or-equal-texts {}, {}", r(a), r(b)),
        Condition::IsText(_, a, text) => format!("{} is constant {}", r(a), text.index()),
        Condition::Equal(_, a, b) => format!("equal {}, {}", r(a), r(b)),
        Condition::Char(op, a, b) => format!("char.{} {}, {}", lower(op), r(a), r(b)),
    };
    if expected { text } else { format!("not {text}") }
}

impl Runtime {
    pub fn listing(&self, id: ProcId) -> String {
        let procedure = &self.code.procedures[id.index()];
        let mut text = format!(
            "procedure {}({}):\n",
            procedure.signature.name,
            run(1, procedure.signature.registers_in() as u16)
        );
        for pc in (procedure.entry.0..).take(procedure.length) {
            let _ = writeln!(text, "  {}", self.show_line(Pc(pc)));
        }
        text
    }

    /// The instruction with its number in its procedure, its fallback and its source.
    pub(crate) fn show_line(&self, pc: Pc) -> String {
        let (line, entry) = (self.code.lines[pc.index()], self.code.procedure_at(pc).entry);
        let label = |label: Label| format!("@{}", label.0.wrapping_sub(entry.0));
        let result = line.instr.written().map_or(String::new(), |to| format!("{} = ", r(to)));
        let fallback = match line.fallback {
            Fallback::Fault => String::new(),
            Fallback::Jump(target) => format!(" else {}", label(target)),
            Fallback::Primitive(id) => format!(" else `{}`", self.primitives[id.index()].name),
        };
        let handler = line.handler.map_or(String::new(), |it| format!(" catch {}", label(it)));
        let place =
            line.span.map_or(String::new(), |span| format!("  [{}]", self.sources.locate(span)));
        format!(
            "{}: {result}{}{fallback}{handler}{place}",
            label(Label(pc.0)),
            self.show(line.instr, label)
        )
    }

    fn show(&self, instr: Instr, label: impl Fn(Label) -> String) -> String {
        let name = |id: ProcId| &self.signature(id).name;
        let constant = |id| self.describe_value(self.constant(id));
        match instr {
            Instr::NewHybrid { first, count, .. } => format!("hybrid({})", run(first.0, count)),
            Instr::Fetch { hybrid, key, .. } => format!("fetch {}, {}", r(hybrid), r(key)),
            Instr::FetchNamed { hybrid, name, .. } => {
                format!("fetch {}, {}", r(hybrid), constant(name))
            }
            Instr::Put { hybrid, key, from, .. } => {
                format!("put {}, {} <- {}", r(hybrid), r(key), r(from))
            }
            Instr::PutNamed { hybrid, from, name, .. } => {
                format!("put {}, {} <- {}", r(hybrid), constant(name), r(from))
            }
            Instr::Border { hybrid, .. } => format!("border {}", r(hybrid)),
            Instr::PartOfSeveral { side, from, .. } => {
                format!("{} of several {}", lower(side), r(from))
            }
            Instr::CallOpen { base, count, style } => {
                let (tail, more) = (
                    if style.is_tail { "tail " } else { "" },
                    if style.spreads { "..." } else { "" },
                );
                format!("{tail}call ({}{more})", run(base.0 + 1, count))
            }
            Instr::Move { from, .. } => r(from),
            Instr::Immediate { value, .. } => format!("{value:?}"),
            Instr::Constant { constant: id, .. } => format!("constant {}", constant(id)),
            Instr::GetGlobal { global, .. } => format!("global {}", self.global_name(global)),
            Instr::SetGlobal { global, from } => {
                format!("global {} <- {}", self.global_name(global), r(from))
            }
            Instr::Int32 { op, a, b, .. } => {
                format!("int32.{} {}, {}", lower(op), r(a), operand(b))
            }
            Instr::Bitwise { op, a, b, .. } => {
                format!("int32.{} {}, {}", lower(op), r(a), operand(b))
            }
            Instr::FixnumBitwise { op, a, b, .. } => {
                format!("fixnum.{} {}, {}", lower(op), r(a), r(b))
            }
            Instr::Number { op, a, b, .. } => {
                format!("number.{} {}, {}", lower(op), r(a), operand(b))
            }
            Instr::Number64 { op, a, b, .. } => {
                format!("number64.{} {}, {}", lower(op), r(a), operand(b))
            }
            Instr::Bitwise64 { op, a, b, .. } => {
                format!("int64.{} {}, {}", lower(op), r(a), operand(b))
            }
            Instr::Unary64 { op, from, .. } => format!("number64.{} {}", lower(op), r(from)),
            Instr::Logic { op, a, b, .. } => format!("{} {}, {}", lower(op), r(a), r(b)),
            Instr::Convert { op, from, .. } => format!("{} {}", lower(op), r(from)),
            Instr::Flag { expected, condition: test, .. } => condition(test, expected),
            Instr::Jump { target } => format!("jump {}", label(target)),
            Instr::Branch { expected, target, condition: test } => {
                format!("jump {} if {}", label(target), condition(test, expected))
            }
            Instr::Pair { first, second, .. } => format!("pair {}, {}", r(first), r(second)),
            Instr::GetPart { side, pair, .. } => format!("{}.{}", r(pair), lower(side)),
            Instr::SetPart { side, pair, from } => {
                format!("{}.{} <- {}", r(pair), lower(side), r(from))
            }
            Instr::New { shape, first, count, .. } => {
                format!("new {shape:?}({})", run(first.0, count))
            }
            Instr::GetField { record, shape, index, .. } => {
                format!("{}.{index} of {shape:?}", r(record))
            }
            Instr::SetField { record, from, shape, index } => {
                format!("{}.{index} of {shape:?} <- {}", r(record), r(from))
            }
            Instr::SetCell { cell, from, shape } => {
                format!("{} of {shape:?} <- {}", r(cell), r(from))
            }
            Instr::GetMember { record, name, .. } => {
                format!("{}.{}", r(record), self.name_text(name))
            }
            Instr::SetMember { record, from, name } => {
                format!("{}.{} <- {}", r(record), self.name_text(name), r(from))
            }
            Instr::NewArray { length, fill, shape, .. } => {
                format!("new {shape:?}, {} times {}", r(length), r(fill))
            }
            Instr::Length { array, .. } | Instr::TextLength { text: array, .. } => {
                format!("length {}", r(array))
            }
            Instr::NewGrowable { first, count, .. } => format!("growable({})", run(first.0, count)),
            Instr::Push { array, from } => format!("push {} onto {}", r(from), r(array)),
            Instr::Pop { array, .. } => format!("pop {}", r(array)),
            Instr::CompareTexts { a, b, .. } => format!("compare {}, {}", r(a), r(b)),
            Instr::GetElement { array, index, .. }
            | Instr::GetCharacter { text: array, index, .. } => {
                format!("{}[{}]", r(array), r(index))
            }
            Instr::SetElement { array, index, from, .. }
            | Instr::SetCharacter { text: array, index, from, .. } => {
                format!("{}[{}] <- {}", r(array), r(index), r(from))
            }
            Instr::Operate { operation, operands, .. } => {
                let operands = operands.map(r)[..operation.operands()].join(", ");
                format!("{} {operands}", lower(operation))
            }
            Instr::Closure { procedure, first, count, .. } => {
                format!("closure {}({})", name(procedure), run(first.0, count))
            }
            Instr::CapturedCell { index, shape, .. } => format!("captured {index}, of {shape:?}"),
            Instr::Captured { index, .. } => format!("captured {index}"),
            Instr::PatchClosure { closure, from, index, .. } => {
                format!("captured {index} of {} <- {}", r(closure), r(from))
            }
            Instr::Call { base, count, procedure } => {
                format!("call {}({})", name(procedure), run(base.0 + 1, count))
            }
            Instr::TailCall { base, count, procedure } => {
                format!("tail call {}({})", name(procedure), run(base.0 + 1, count))
            }
            Instr::CallValue { base, count } => format!("call ({})", run(base.0 + 1, count)),
            Instr::TailCallValue { base, count } => {
                format!("tail call ({})", run(base.0 + 1, count))
            }
            Instr::TailApply { callee, list } => format!("tail apply {}, {}", r(callee), r(list)),
            Instr::Send { base, count, name } => {
                format!("send {}({})", self.name_text(name), run(base.0 + 1, count))
            }
            Instr::Return { from } => format!("return {}", r(from)),
            Instr::Primitive { primitive, first, count, .. } => {
                format!("`{}`({})", self.primitives[primitive.index()].name, run(first.0, count))
            }
            Instr::ApplyPrimitive { primitive, list, .. } => {
                format!("apply `{}`, {}", self.primitives[primitive.index()].name, r(list))
            }
            Instr::Resume { continuation, from } => {
                format!("resume {} with {}", r(continuation), r(from))
            }
            Instr::Advise { advice, value } => format!("{} {}", lower(advice), r(value)),
            Instr::Elide { callee, list } => format!("elide {}, {}", r(callee), r(list)),
            Instr::Reinstate { continuation } => format!("reinstate {}", r(continuation)),
            Instr::Throw { from } => format!("throw {}", r(from)),
            Instr::Caught { .. } => "caught".to_owned(),
            Instr::Capture { .. } => "capture".to_owned(),
            Instr::Loop | Instr::Unreachable | Instr::Underflow => lower(instr),
        }
    }
}
