//! FML: source to syntax tree to FML's own bytecode, and from there to core code.

#![forbid(unsafe_code)]

mod ast;
mod builtins;
mod bytecode;
mod compile;
mod flow;
mod heap_log;
mod lexer;
mod link;
mod listing;
mod load;
mod parser;
mod print;
mod save;
mod translate;
mod tree;

use tenter_source::Diagnostic;
use tenter_vm::{ProcId, Runtime};

pub use ast::Ast;
use ast::Item;
pub use bytecode::Program;
use bytecode::{Constant, Op};
pub use compile::compile;
pub use heap_log::{HeapLog, LogSink};
pub use link::{Fml, Function, Programs};
pub use parser::parse;
use translate::Ending;
pub use tree::TreeFormat;

/// Blocks, operators and calls may be nested this deep.
pub const MAX_DEPTH: usize = 200_000;

impl Fml {
    /// Compiles a program. Returns the procedure that runs it and gives its last item's value.
    pub fn load(&mut self, runtime: &mut Runtime, ast: Ast) -> Result<ProcId, Diagnostic> {
        let has_value = matches!(ast.items.last(), Some(Item::Expression(_)));
        let mut program = compile(ast)?;
        if has_value && let Some(Constant::Method(entry)) = program.constants.last_mut() {
            entry.code.push(Op::Return);
        }
        self.link(runtime, &program, if has_value { Ending::Result } else { Ending::Null })
    }

    /// Checks what was read from the file of this name. Returns the procedure that runs it.
    pub fn load_bytecode(
        &mut self,
        runtime: &mut Runtime,
        name: &str,
        program: &Program,
    ) -> Result<ProcId, Diagnostic> {
        load::check(program).map_err(|problem| load::invalid(name, &problem))?;
        let linked = self.link(runtime, program, Ending::Null);
        linked.map_err(|error| load::invalid(name, &error.message))
    }
}

/// Runs one level of a recursion over the program's nesting, on a stack that grows as needed.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, level)
}

fn too_deep(span: tenter_source::Span) -> Diagnostic {
    Diagnostic::at(span, format!("this expression is nested more than {MAX_DEPTH} deep"))
}
