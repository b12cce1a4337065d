//! Bytecode as text, as the reference lists it. This works on programs that fail their checks too.

use std::fmt;

use crate::bytecode::{Constant, Index, Method, Op, Program};

/// By opcode.
const MNEMONICS: [&str; 17] = [
    "label",
    "lit",
    "printf",
    "array",
    "object",
    "get slot",
    "set slot",
    "call slot",
    "call",
    "set local",
    "get local",
    "set global",
    "get global",
    "branch",
    "goto",
    "return",
    "drop",
];

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (opcode, wide, narrow) = self.encoding();
        let sigil = if matches!(self, Op::SetLocal(_) | Op::GetLocal(_)) { "::" } else { "#" };
        f.write_str(MNEMONICS[usize::from(opcode)])?;
        wide.into_iter().try_for_each(|operand| write!(f, " {sigil}{operand}"))?;
        narrow.into_iter().try_for_each(|count| write!(f, " {count}"))
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "Constant Pool:")?;
        let mut address = 0;
        for (index, constant) in self.constants.iter().enumerate() {
            let text = match constant {
                Constant::Integer(number) => number.to_string(),
                Constant::Boolean(truth) => truth.to_string(),
                Constant::Null => "null".to_owned(),
                Constant::String(text) => format!("\"{text}\""),
                Constant::Slot(name) => format!("slot {name}"),
                Constant::Class(members) => {
                    let members: Vec<String> = members.iter().map(Index::to_string).collect();
                    format!("class {}", members.join(","))
                }
                Constant::Method(Method { name, arity, locals, code, .. }) => {
                    let first = address;
                    address += code.len();
                    let last = if code.is_empty() {
                        "∅".to_owned()
                    } else {
                        format!("{:04}", address - 1)
                    };
                    format!("method {name} args:{arity} locals:{locals} {first:04}-{last}")
                }
            };
            writeln!(f, "{index}: {text}")?;
        }
        writeln!(f, "Globals:")?;
        self.globals.iter().enumerate().try_for_each(|(index, it)| writeln!(f, "{index}: {it}"))?;
        writeln!(f, "Entry: {}\nCode:", self.entry)?;
        let code = self.methods().flat_map(|(_, method)| &method.code);
        code.enumerate().try_for_each(|(address, op)| writeln!(f, "{address}: {op}"))?;
        writeln!(f)
    }
}

impl Program {
    /// Names the instruction as the listing does.
    pub(crate) fn complaint(&self, method: &Method, at: usize, problem: &str) -> String {
        let earlier = self.methods().map(|(_, it)| it).take_while(|&it| !std::ptr::eq(it, method));
        let address = earlier.map(|it| it.code.len()).sum::<usize>() + at;
        let name = self.text(method.name);
        match method.code.get(at) {
            Some(op) => format!("at `{address}: {op}`, instruction {at} of `{name}`, {problem}"),
            None => format!("after the last instruction of `{name}`, {problem}"),
        }
    }
}
