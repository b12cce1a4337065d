//! What a front end is told when it starts.

use std::path::PathBuf;

/// Each language takes what applies to it.
#[derive(Default)]
pub struct Setup {
    /// What the loaded sources are.
    pub role: Role,
    /// The folders to import from.
    pub library_path: Vec<PathBuf>,
    /// The program's name and its arguments. If it is empty, the name is `tenter`.
    pub command_line: Vec<String>,
    /// The stages to print on standard error.
    pub dumps: Dumps,
    /// Refuse calls that are falsely said to be elidable. The JIT must be off.
    pub check_hints: bool,
    /// What a folder's rules see as `option("print-result")`.
    pub print_result: bool,
    /// Time a folder's rules, and locate code at the rule that writes it.
    pub profiles_rules: bool,
    /// Where FML notes its allocations.
    #[cfg(feature = "fml")]
    pub heap_log: Option<tenter_fml::HeapLog>,
}

/// What a loaded source is to its engine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Others may follow and use what it defines. Its value goes to the host.
    #[default]
    Part,
    /// The only one. Its value is printed or is the exit status, where its language says so.
    WholeProgram,
    /// There is none, and a language with a command of its own reads the command line.
    Command,
}

/// The stages before core code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dumps {
    /// The syntax tree.
    pub ast: bool,
    /// The scope graph of a program in a folder's language.
    pub scopes: bool,
    /// Roger code, and which lowering takes it.
    pub roger: bool,
    /// FML's bytecode.
    pub bytecode: bool,
}
