//! From a file, and the files that it imports, to one [`Program`].

mod forms;
mod lexer;
mod parser;

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, SourceFile, Span, find_file};
use tenter_vm::{NO_FILES, Runtime};

use crate::ast::{Block, BlockId, ControlKind, ExprKind, Literal, Program, Register, Spanned};
use parser::Parser;

const MAX_IMPORT_DEPTH: usize = 64;
/// Sugar takes its registers from here on.
const FIRST_FRESH_REGISTER: u32 = 1_000_000;
const STANDARD_LIBRARY: [(&str, &str); 2] = [
    ("stdlib.strings", include_str!("../../stdlib/strings.rgr")),
    ("stdlib.equals", include_str!("../../stdlib/equals.rgr")),
];

type Exports = FxHashMap<String, BlockId>;

/// Reads a program. Imports are looked for in the standard library, and then in `folders`.
pub fn parse(
    runtime: &mut Runtime,
    file: &SourceFile,
    folders: &[PathBuf],
) -> Result<Program, Diagnostic> {
    let mut loader = Loader {
        runtime,
        folders,
        program: Program::default(),
        registers: FxHashMap::default(),
        next_register: FIRST_FRESH_REGISTER,
        modules: FxHashMap::default(),
        depth: 0,
    };
    Parser::new(file, &mut loader).module()?;
    Ok(loader.program)
}

struct Loader<'a> {
    runtime: &'a mut Runtime,
    folders: &'a [PathBuf],
    program: Program,
    /// Those that cannot keep their own number.
    registers: FxHashMap<String, Register>,
    next_register: u32,
    /// `None` while the module is being read.
    modules: FxHashMap<String, Option<Exports>>,
    /// How many imports lead to the file that is being read.
    depth: usize,
}

impl Loader<'_> {
    fn fresh_register(&mut self) -> Register {
        self.next_register += 1;
        Register(self.next_register - 1)
    }

    fn register(&mut self, name: &str) -> Register {
        if let Ok(number @ ..FIRST_FRESH_REGISTER) = name[1..].parse() {
            return Register(number);
        }
        self.registers.get(name).copied().unwrap_or_else(|| {
            let register = self.fresh_register();
            self.registers.insert(name.to_owned(), register);
            register
        })
    }

    fn add_block(&mut self, label: &str, control: ControlKind, span: Span) -> BlockId {
        let control = Spanned { kind: control, span: Some(span) };
        let block = Block { label: label.to_owned(), procedure: None, body: Vec::new(), control };
        self.program.blocks.push(block);
        BlockId(self.program.blocks.len() as u32 - 1)
    }

    fn import(&mut self, module: &str, span: Span) -> Result<&Exports, Diagnostic> {
        if !self.modules.contains_key(module) {
            if self.depth == MAX_IMPORT_DEPTH {
                let message = format!("imports are nested more than {MAX_IMPORT_DEPTH} deep");
                return Err(Diagnostic::at(span, message));
            }
            let file = self.read(module).map_err(|error| Diagnostic::at(span, error.message))?;
            self.modules.insert(module.to_owned(), None);
            self.depth += 1;
            let exports = Parser::new(&file, self).module()?;
            self.depth -= 1;
            self.modules.insert(module.to_owned(), Some(exports));
        }
        let cycle = || Diagnostic::at(span, format!("`{module}` imports itself"));
        self.modules[module].as_ref().ok_or_else(cycle)
    }

    fn read(&mut self, module: &str) -> Result<Rc<SourceFile>, Diagnostic> {
        let relative = module.replace('.', "/") + ".rgr";
        if let Some((_, text)) = STANDARD_LIBRARY.iter().find(|(name, _)| *name == module) {
            let file = self.runtime.sources.add_text(&relative, (*text).to_owned());
            self.runtime.adopt_source(&file);
            return Ok(file);
        }
        if !self.runtime.may_use_system {
            return Err(Diagnostic::new(format!("cannot read {relative}: {NO_FILES}")));
        }
        match self.folders.iter().find_map(|folder| find_file(folder.join(&relative))) {
            Some(path) => self.runtime.read_source(&path),
            None => Err(Diagnostic::new(format!("cannot find the module's file, {relative}"))),
        }
    }
}

fn failure(message: String) -> ControlKind {
    ControlKind::Fail(ExprKind::Literal(Literal::Text(message)).into())
}
