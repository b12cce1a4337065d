//! Traces as `--dump` and `perf` show them.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::cache::NativeCode;
use crate::codegen::{Compiled, Origin};
use crate::interface::Program;
use crate::ir::{Detail, Printer, Trace};
use crate::masm::Encodings;
use crate::os::PerfMap;

/// Prints the stages of one trace on standard error.
pub(super) struct Dumper<'a> {
    pub trace: &'a Trace,
    pub number: u64,
    pub origin: Origin,
    pub program: &'a dyn Program,
}

impl Dumper<'_> {
    pub fn print(&self, stage: &str, text: &str) {
        let from = match self.origin {
            Origin::Anchor => "a root".to_owned(),
            Origin::Exit(id) => format!("from exit {}", id.0),
        };
        let _ = writeln!(io::stderr(), "trace {}, {from}, {stage}:\n{text}", self.number);
    }

    pub fn optimised(&self) {
        self.print("optimised", &self.listing(None));
    }

    pub fn machine_code(&self, code: &NativeCode, compiled: &Compiled, encodings: Encodings) {
        let usual =
            self.listing(Some(&|index| code.disassemble(compiled.usual_path(index), encodings)));
        let rare = code.disassemble(compiled.rare_paths.clone(), encodings);
        self.print("machine code", &format!("{usual}  ; rare paths\n{rare}"));
    }

    /// Under each of the machine's instructions, what is left of it. With machine code, which is given
    /// for each index, the lines of source are shown too.
    fn listing(&self, machine_code: Option<&dyn Fn(usize) -> String>) -> String {
        let printer = Printer::new(self.trace, Detail::Brief);
        let (mut text, mut last_pc, mut last_line) = (String::new(), None, None);
        for (index, instr) in self.trace.code.iter().enumerate() {
            if last_pc.replace(instr.pc) != Some(instr.pc) {
                let line = machine_code.and_then(|_| self.program.source_line(instr.pc));
                if let Some(line) = line.filter(|line| last_line.as_ref() != Some(line)) {
                    let _ = writeln!(text, "{}", last_line.insert(line));
                }
                let _ = writeln!(text, "  ; {}", self.program.describe(instr.pc));
            }
            let _ = writeln!(text, "    {}", printer.instr(instr));
            text.extend(machine_code.map(|code| code(index)));
        }
        text
    }
}

pub(super) fn name_for_perf(map: &mut PerfMap, name: &str, code: &NativeCode, compiled: &Compiled) {
    map.add(code.addresses_of(&compiled.usual_paths), name);
    map.add(code.addresses_of(&compiled.rare_paths), &format!("{name} (rare paths)"));
    if compiled.start == code.stubs().end {
        map.add(code.addresses_of(&code.stubs()), "entering and leaving traces");
    }
}
