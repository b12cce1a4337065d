//! What a Rust program that embeds Scheme does with its top level.

use tenter_heap::Value;
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{RunError, Vm};

use crate::ast::Expr;
use crate::expand::{Binding, Identifier};
use crate::world::with_expander;
use crate::{Dialect, Session, linklet, slipt};

impl<'a> Session<'a> {
    /// For a VM that an earlier session has been given.
    pub fn resume(vm: &'a mut Vm) -> Self {
        Session { vm, dumps_ast: false }
    }

    /// Compiles and runs the whole file, and gives its last form's value. Scheme's definitions go
    /// to the interaction environment.
    pub fn evaluate(&mut self, file: &SourceFile, dialect: Dialect) -> Result<Value, RunError> {
        let forms = with_expander(&mut self.vm.runtime, |it| it.read_file(file, false))?;
        self.execute(&forms, |expander| {
            let given = expander.world.host_variables.clone();
            match dialect {
                Dialect::Scheme => {
                    let scope = expander.world.interaction.clone();
                    expander.top_level(&forms, &scope).map(Expr::sequence)
                }
                Dialect::Slipt => slipt::translate(expander, &forms, &given),
                Dialect::Linklet => {
                    let scope = linklet::program_scope();
                    let results = forms.iter().map(|form| expander.expr(form, &scope));
                    results.collect::<Result<_, _>>().map(Expr::sequence)
                }
            }
        })
    }

    /// What the name means in the interaction environment.
    pub fn variable(&mut self, name: &str) -> Result<Value, RunError> {
        let binding = with_expander(&mut self.vm.runtime, |expander| {
            let scope = expander.world.interaction.clone();
            expander.lookup(&Identifier::plain(name.into()), &scope)
        });
        self.value_of(binding, name)
    }

    pub fn define(&mut self, name: &str, value: Value) -> Result<(), Diagnostic> {
        with_expander(&mut self.vm.runtime, |expander| {
            let (identifier, scope) =
                (Identifier::plain(name.into()), expander.world.interaction.clone());
            let variable = expander.top_level_variable(&identifier, &scope)?;
            let global = variable.global(expander.runtime)?;
            expander.runtime.set_global(global, value);
            scope.bind(identifier, Binding::Own(variable.clone()));
            expander.world.host_variables.push(variable);
            Ok(())
        })
    }
}
