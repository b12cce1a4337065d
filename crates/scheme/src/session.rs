//! Running programs, and a top level that keeps its definitions.

use std::io::{self, Write};
use std::path::PathBuf;

use tenter_heap::Value;
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{Fault, RunError, Vm};

use crate::ast::{self, Expr, Kind};
use crate::compile::Result;
use crate::data::{self, State};
use crate::expand::{Backdrop, Binding, Expander, Form, Identifier, Scope, Syntax};
use crate::linklet::{self, Linklet};
use crate::reader::SourceReader;
use crate::slipt;
use crate::world::{World, with_expander};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Scheme,
    Slipt,
    /// The `program` form of the linklet model.
    Linklet,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The folders in which `(import (a b))` looks for `a/b.sld`.
    pub library_path: Vec<PathBuf>,
    /// The program's name, then its arguments.
    pub command_line: Vec<String>,
    /// Print each program on standard error once its macros are expanded.
    pub dump_ast: bool,
    /// Refuse calls that are falsely said to be elidable. The JIT must be off.
    pub check_hints: bool,
}

/// A VM with Scheme in it.
pub struct Session<'a> {
    pub vm: &'a mut Vm,
    pub dumps_ast: bool,
}

impl<'a> Session<'a> {
    /// A VM can be given to only one session.
    pub fn new(vm: &'a mut Vm, options: Options) -> std::result::Result<Self, Diagnostic> {
        World::install(&mut vm.runtime, options.library_path)?;
        data::install(&mut vm.runtime);
        let (state, ..) = vm.runtime.state_mut::<State>();
        (state.command_line, state.checks_hints) = (options.command_line, options.check_hints);
        Ok(Session { vm, dumps_ast: options.dump_ast })
    }

    /// Compiles the whole file, then runs it.
    pub fn run(
        &mut self,
        file: &SourceFile,
        dialect: Dialect,
    ) -> std::result::Result<(), RunError> {
        let start = self.compile(file, dialect)?;
        self.vm.call(start, &[]).map(drop)
    }

    /// Returns a closure that runs the file.
    pub fn compile(&mut self, file: &SourceFile, dialect: Dialect) -> Result<Value> {
        let forms = with_expander(&mut self.vm.runtime, |it| it.read_file(file, false))?;
        self.compile_forms(&forms, |expander| match dialect {
            Dialect::Scheme => {
                let scope = program_scope(expander, &forms);
                expander.top_level(&forms, &scope).map(Expr::sequence)
            }
            Dialect::Slipt => {
                let result = slipt::translate(expander, &forms, &[])?;
                call(expander, "%show-result", vec![result])
            }
            Dialect::Linklet => {
                let scope = linklet::program_scope();
                let show = |form: &Syntax| {
                    let result = expander.expr(form, &scope)?;
                    call(expander, "%show-program-result", vec![result])
                };
                forms.iter().map(show).collect::<Result<_>>().map(Expr::sequence)
            }
        })
    }

    /// Evaluates the forms one by one in the interaction environment, and writes their values to
    /// standard output. After a fault, the definitions made so far are kept.
    pub fn eval_source(&mut self, file: &SourceFile) -> std::result::Result<(), RunError> {
        with_expander(&mut self.vm.runtime, |it| -> Result<()> {
            it.world.pending_forms = it.read_file(file, false)?.into_iter().rev().collect();
            Ok(())
        })?;
        let outcome = self.eval_pending_forms();
        with_expander(&mut self.vm.runtime, |it| it.world.pending_forms.clear());
        if let Err(RunError::Fault(fault)) = &outcome {
            // Unwinding may free the code that has failed, but its places are still to be shown.
            let sources = &self.vm.runtime.sources;
            let _files: Vec<_> =
                fault.spans().map(|span| sources.file(span.file).clone()).collect();
            self.unwind()?;
        }
        outcome
    }

    fn eval_pending_forms(&mut self) -> std::result::Result<(), RunError> {
        while let Some(form) =
            with_expander(&mut self.vm.runtime, |it| it.world.pending_forms.pop())
        {
            let forms = &[form];
            self.execute(forms, |expander| {
                let scope = expander.world.interaction.clone();
                let result = Expr::sequence(expander.top_level(forms, &scope)?);
                call(expander, "%show-result", vec![result])
            })?;
        }
        Ok(())
    }

    /// Writes out the files that are still open, whatever the outcome of the run has been.
    pub fn finish(
        self,
        outcome: std::result::Result<(), RunError>,
    ) -> std::result::Result<(), RunError> {
        match (crate::ports::flush_files(&mut self.vm.runtime), outcome) {
            (Err(Fault::Error(error)), Ok(()) | Err(RunError::Exit(_))) => {
                Err(Diagnostic::new(error.message).into())
            }
            (_, outcome) => outcome,
        }
    }

    /// Whether the text ends inside a datum.
    pub fn is_incomplete(&mut self, text: &str) -> bool {
        let file = tenter_source::Sources::default().add_text("", text.to_owned());
        let mut reader = SourceReader::new(&file);
        loop {
            match reader.read(&mut self.vm.runtime, None) {
                Ok(Some(_)) => {}
                Ok(None) => return false,
                Err(error) => return error.is_incomplete(),
            }
        }
    }

    /// Leaves the `dynamic-wind`s that a fault has cut short, which also restores parameters.
    pub fn unwind(&mut self) -> std::result::Result<(), RunError> {
        const ATTEMPTS: usize = 100;
        // An `after` thunk that fails has been left all the same, so the next attempt gets further.
        for _ in 0..ATTEMPTS {
            let unwind_all = self.value_of(Binding::BuiltIn("%unwind-all".into()), "%unwind-all");
            match unwind_all.and_then(|closure| self.vm.call(closure, &[])) {
                Err(RunError::Fault(_)) => {}
                other => return other.map(drop),
            }
        }
        Ok(())
    }

    /// Compiles nothing if the variable has its value already.
    pub(crate) fn value_of(
        &mut self,
        binding: Binding,
        name: &str,
    ) -> std::result::Result<Value, RunError> {
        let place = Syntax { form: Form::Identifier(Identifier::plain(name.into())), span: None };
        let reference = with_expander(&mut self.vm.runtime, |it| it.reference(binding, &place))?;
        match reference.kind() {
            Kind::Global(variable) => variable.value(&self.vm.runtime),
            _ => None,
        }
        .map_or_else(|| self.execute(&[], |_| Ok(reference)), Ok)
    }

    pub(crate) fn execute(
        &mut self,
        forms: &[Syntax],
        translate: impl FnOnce(&mut Expander) -> Result<Expr>,
    ) -> std::result::Result<Value, RunError> {
        let start = self.compile_forms(forms, translate)?;
        self.vm.call(start, &[])
    }

    fn compile_forms(
        &mut self,
        forms: &[Syntax],
        translate: impl FnOnce(&mut Expander) -> Result<Expr>,
    ) -> Result<Value> {
        with_expander(&mut self.vm.runtime, |expander| {
            let body =
                translate(expander)?.keeping_frame().at(forms.first().and_then(|it| it.span));
            if self.dumps_ast {
                let _ = io::stderr().write_all(ast::print(expander.runtime, &body).as_bytes());
            }
            expander.compile(&Linklet::linked("top level".into(), body))
        })
    }
}

fn call(expander: &mut Expander, name: &str, arguments: Vec<Expr>) -> Result<Expr> {
    Ok(expander.reference(Binding::BuiltIn(name.into()), &Syntax::nowhere())?.call(arguments))
}

/// A program that starts with an import gets only what it imports.
fn program_scope(expander: &Expander, forms: &[Syntax]) -> Scope {
    let mut heads = forms.iter().map(|form| form.as_tagged().map(|(head, _)| head));
    if heads.find(|head| *head != Some("define-library")) == Some(Some("import")) {
        Scope::top(Backdrop::Empty)
    } else {
        expander.world.interaction.clone()
    }
}
