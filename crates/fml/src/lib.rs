//! FML: source to syntax tree to FML's own bytecode, and from there to core code.

#![forbid(unsafe_code)]

mod ast;
mod builtins;
mod bytecode;
mod compile;
mod flow;
mod lexer;
mod link;
mod load;
mod parser;
mod print;
mod translate;

use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{ProcId, Runtime};

pub use ast::Ast;
pub use parser::parse;

/// Blocks, operators and calls may be nested this deep.
pub const MAX_DEPTH: usize = 200_000;

/// Compiles a program. Returns the procedure that runs it.
pub fn load_ast(runtime: &mut Runtime, ast: Ast) -> Result<ProcId, Diagnostic> {
    link::link(runtime, &compile::compile(ast)?)
}

pub fn load_source(runtime: &mut Runtime, file: &SourceFile) -> Result<ProcId, Diagnostic> {
    load_ast(runtime, parse(file)?)
}

/// Loads the content of a `.bc` file. Returns the procedure that runs it.
pub fn load_bytecode(
    runtime: &mut Runtime,
    name: &str,
    bytes: &[u8],
) -> Result<ProcId, Diagnostic> {
    let linked = load::load(bytes).and_then(|program| link::link(runtime, &program));
    linked.map_err(|error| {
        Diagnostic::new(format!("{name} is not valid FML bytecode: {}", error.message))
    })
}

/// Runs one level of a recursion over the program's nesting, on a stack that grows as needed.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, level)
}

fn too_deep(span: tenter_source::Span) -> Diagnostic {
    Diagnostic::at(span, format!("this expression is nested more than {MAX_DEPTH} deep"))
}
