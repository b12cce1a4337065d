//! A program as Roger text.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashSet;

use crate::ast::{ControlKind, Expr, ExprKind, InstructionKind, Link, Literal, Program, Step};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let printer = Printer { program: self, labels: unique_labels(self) };
        writeln!(f, "#init {}", self.initial_slots)?;
        writeln!(f, "#start {}", printer.label(self.start.0))?;
        for index in 0..self.link_names.len() {
            writeln!(f, "#link {} -> {index}", self.link_name(Link(index as u8)))?;
        }
        for index in 0..self.continuation_names.len() {
            writeln!(f, "#cont {} -> {index}", self.continuation_name(index))?;
        }
        for (block, label) in self.blocks.iter().zip(&printer.labels) {
            match &block.procedure {
                Some(name) => writeln!(f, "\n{label}: // {}", name.escape_debug())?,
                None => writeln!(f, "\n{label}:")?,
            }
            for instruction in &block.body {
                writeln!(f, "  {}", printer.instruction(&instruction.kind))?;
            }
            writeln!(f, "  {}", printer.control(&block.control.kind))?;
        }
        Ok(())
    }
}

fn unique_labels(program: &Program) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let unique = |(index, block): (usize, &crate::ast::Block)| {
        let legal =
            |it: char| if it.is_ascii_alphanumeric() { it.to_ascii_uppercase() } else { '_' };
        let mut label: String = block.label.chars().map(legal).collect();
        if label.is_empty() || label.starts_with(|first: char| first.is_ascii_digit()) {
            label = format!("L{index}");
        }
        while !taken.insert(label.clone()) {
            label = format!("{label}_{index}");
        }
        label
    };
    program.blocks.iter().enumerate().map(unique).collect()
}

fn quoted(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        '\n' => "\\n".to_owned(),
        '\t' => "\\t".to_owned(),
        other if other.is_control() => other.escape_unicode().to_string(),
        other => other.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

struct Printer<'a> {
    program: &'a Program,
    labels: Vec<String>,
}

impl Printer<'_> {
    fn label(&self, index: u32) -> &str {
        self.labels.get(index as usize).map_or("?", String::as_str)
    }

    fn list<'e>(&self, operands: impl IntoIterator<Item = &'e Expr>) -> String {
        operands.into_iter().map(|operand| self.expr(operand)).collect::<Vec<_>>().join(", ")
    }

    fn slot(&self, slot: &Expr) -> String {
        match slot.kind {
            ExprKind::Literal(Literal::Int(index))
                if (index as usize) < self.program.continuation_slots() =>
            {
                self.program.continuation_name(index as usize)
            }
            _ => self.expr(slot),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        use ExprKind::*;
        let mut operands = Vec::new();
        expr.kind.operands(|operand| operands.push(operand));
        let name = match &expr.kind {
            Register(register) => return format!("r{}", register.0),
            Label(block) => return self.label(block.0).to_owned(),
            Literal(literal) => return literal.to_string(),
            Host(name, all) if all.is_empty() => return format!("host({})", quoted(name)),
            Host(name, all) => return format!("host({}, {})", quoted(name), self.list(all)),
            Undeclared(_) => return "getC($undeclared)".to_owned(),
            FrameOf(all) if !all.is_empty() => return format!("new{{{}}}", self.list(all)),
            FrameOfString(text) => return format!("sload({})", quoted(text)),
            Get { frame, path } => {
                let step = |step: &Step| match *step {
                    Step::Slot(index) => index.to_string(),
                    Step::Link(link) => self.program.link_name(link),
                };
                let path = path.iter().map(step).collect::<Vec<_>>().join(", ");
                return match frame.kind {
                    CurrentFrame => format!("get([{path}])"),
                    _ => format!("get({}, [{path}])", self.expr(frame)),
                };
            }
            GetContinuation { control, slot } => {
                return format!("getC({}, {})", self.expr(control), self.slot(slot));
            }
            Apply(operator, _) => operator.name(),
            CurrentFrame => "getcurrent",
            NewFrame { fill: None, .. } | FrameOf(_) => "new",
            NewFrame { .. } => "newfilled",
            Size(_) => "size",
            GetSlot { .. } => "get",
            CurrentControl => "curCF",
            NewControl(_) => "newCF",
            NewContinuation { .. } => "newC",
            UnpackContinuation(_) => "unpackC",
            UnpackControl(_) => "unpackCF",
            Pop => "rget",
        };
        format!("{name}({})", self.list(operands))
    }

    fn instruction(&self, instruction: &InstructionKind) -> String {
        use InstructionKind::*;
        match instruction {
            Assign(register, value) => format!("r{} <- {}", register.0, self.expr(value)),
            Set { frame, index, value } => format!("set({})", self.list([frame, index, value])),
            Link { frame, target, link } => {
                format!("link({}, {})", self.list([frame, target]), self.program.link_name(*link))
            }
            MakeCurrent(frame) => format!("mkcurrent({})", self.expr(frame)),
            SetContinuation { control, slot, value } => {
                format!("setC({}, {}, {})", self.expr(control), self.slot(slot), self.expr(value))
            }
            Perform(operator, operands) => format!("{}({})", operator.name(), self.list(operands)),
            Debug { stops } => if *stops { "debug!()" } else { "debug()" }.to_owned(),
        }
    }

    fn control(&self, control: &ControlKind) -> String {
        let name = match control {
            ControlKind::Jump(_) => "jump",
            ControlKind::JumpZero { .. } => "jumpz",
            ControlKind::CallContinuation { .. } => "callC",
            ControlKind::CallControl { .. } => "callCF",
            ControlKind::Exit(_) => "exit",
            ControlKind::Fail(_) => "fail",
        };
        let mut operands = Vec::new();
        control.operands(|operand| operands.push(operand));
        format!("{name}({})", self.list(operands))
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Literal::Null => write!(f, "nload()"),
            Literal::Int(number) => write!(f, "iload({number})"),
            Literal::Integer(number) => write!(f, "zload({number})"),
            Literal::Float(number) => write!(f, "fload({number:?})"),
            Literal::Text(text) => write!(f, "tload({})", quoted(text)),
        }
    }
}
