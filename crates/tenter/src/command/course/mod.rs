//! `tenter fml`: the command line of FML's reference implementation.

mod destination;
mod execute;

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};
use destination::Destination;
use tenter::Language;
use tenter_fml::{Ast, Program, TreeFormat};
use tenter_source::{Diagnostic, SourceFile, Sources};

use crate::FAULT;
use crate::streams::{self, print, read_program, report};

/// The reference's own, for scripts that check it.
const VERSION: &str = "2.0.0";

/// FML's course tool: run, parse, compile, execute and disassemble
#[derive(Parser)]
#[command(name = "fml", display_name = "fml", version = VERSION, after_help = "\
Examples:
  fml run program.fml
  fml parse program.fml -o program.json
  fml compile program.json -o program.bc
  fml execute program.bc --heap-size 1M --heap-log heap.csv")]
pub struct Tool {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Run source
    Run(execute::Arguments),
    /// Run bytecode
    Execute(execute::Arguments),
    /// Turn source into a syntax tree
    Parse {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        output: Destination,
        /// json, lisp, yaml or internal [default: by the output's extension, or internal]
        #[arg(long, visible_alias = "ast", value_name = "FORMAT", value_parser = tree_format)]
        format: Option<TreeFormat>,
    },
    /// Turn a syntax tree into bytecode
    Compile {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        output: Destination,
        /// json, lisp or yaml [default: by the input's extension]
        #[arg(long, visible_alias = "ast", value_name = "FORMAT", value_parser = tree_format)]
        input_format: Option<TreeFormat>,
        /// bytes, or string for a listing
        #[arg(long, visible_alias = "bc", value_name = "FORMAT", value_parser = code_format, default_value = "bytes")]
        output_format: CodeFormat,
    },
    /// List bytecode
    Disassemble(Input),
}

#[derive(Args)]
struct Input {
    /// The file to read [default: standard input]
    #[arg(value_name = "FILE")]
    path: Option<PathBuf>,
}

impl Input {
    fn read(&self) -> Result<streams::Program, Diagnostic> {
        read_program(self.path.as_deref())
    }

    fn source(&self, sources: &mut Sources) -> Result<std::rc::Rc<SourceFile>, Diagnostic> {
        let (name, bytes) = self.read()?;
        sources.add_bytes(&name, &bytes).map_err(|error| error.about(&name))
    }
}

#[derive(Clone, Copy)]
enum CodeFormat {
    Bytes,
    Listing,
}

/// Each with its extension, and its other names.
const TREE_FORMATS: [(TreeFormat, &str, &[&str]); 4] = [
    (TreeFormat::Json, "json", &[]),
    (TreeFormat::Lisp, "lisp", &["sexp", "sexpr"]),
    (TreeFormat::Yaml, "yaml", &[]),
    (TreeFormat::Internal, "internal", &["rust", "debug"]),
];

fn tree_format(text: &str) -> Result<TreeFormat, &'static str> {
    let name = text.to_ascii_lowercase();
    let found =
        TREE_FORMATS.iter().find(|(_, own, others)| *own == name || others.contains(&&*name));
    found.map(|found| found.0).ok_or("expected json, lisp, yaml or internal")
}

fn format_of(path: Option<&Path>) -> Option<TreeFormat> {
    let extension = path?.extension()?;
    TREE_FORMATS.iter().find(|(_, own, _)| extension.eq_ignore_ascii_case(own)).map(|found| found.0)
}

fn code_format(text: &str) -> Result<CodeFormat, &'static str> {
    match &*text.to_ascii_lowercase() {
        "bytes" | "bc" | "bytecode" => Ok(CodeFormat::Bytes),
        "string" | "str" | "pp" | "pretty" | "print" => Ok(CodeFormat::Listing),
        _ => Err("expected bytes or string"),
    }
}

impl Tool {
    /// Returns the exit status.
    pub fn run(self) -> u8 {
        let mut sources = Sources::default();
        let outcome = match self.action {
            Action::Run(arguments) => return arguments.run(Language::fml()),
            Action::Execute(arguments) => return arguments.run(Language::fml_bytecode()),
            Action::Parse { input, output, format } => parse(&mut sources, &input, &output, format),
            Action::Compile { input, output, input_format, output_format } => {
                compile(&mut sources, &input, &output, input_format, output_format)
            }
            Action::Disassemble(input) => disassemble(&input),
        };
        outcome.inspect_err(|fault| report(&fault.render(&sources))).map_or(FAULT, |()| 0)
    }
}

fn parse(
    sources: &mut Sources,
    input: &Input,
    output: &Destination,
    format: Option<TreeFormat>,
) -> Result<(), Diagnostic> {
    let format = format.or(format_of(output.path.as_deref())).unwrap_or(TreeFormat::Internal);
    let extension = TREE_FORMATS.iter().find(|named| named.0 == format).map_or("", |named| named.1);
    let text = tenter_fml::parse(&*input.source(sources)?)?.write(format)?;
    output.write(input.path.as_deref(), extension, text.as_bytes())
}

fn compile(
    sources: &mut Sources,
    input: &Input,
    output: &Destination,
    input_format: Option<TreeFormat>,
    output_format: CodeFormat,
) -> Result<(), Diagnostic> {
    let format = input_format.or(format_of(input.path.as_deref())).ok_or_else(|| {
        Diagnostic::new("`compile` takes a syntax tree, as `parse` writes it; name its format with --input-format")
    })?;
    let program = tenter_fml::compile(Ast::read(&*input.source(sources)?, format)?)?;
    let (extension, bytes) = match output_format {
        CodeFormat::Bytes => ("bc", program.to_bytes()),
        CodeFormat::Listing => ("bc.txt", program.to_string().into_bytes()),
    };
    output.write(input.path.as_deref(), extension, &bytes)
}

fn disassemble(input: &Input) -> Result<(), Diagnostic> {
    let (name, bytes) = input.read()?;
    print(Program::from_bytes(&name, &bytes)?.to_string().as_bytes())
}
