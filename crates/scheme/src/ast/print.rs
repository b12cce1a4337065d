//! The core language as text, for people to read.

use std::fmt::Write;

use tenter_vm::Runtime;

use super::{Clause, Datum, Expr, Kind, Lambda, Local, deeper};

/// Indentation stops growing here, so that the text stays in proportion to the program.
const MAX_INDENT: usize = 40;

pub fn print(runtime: &Runtime, expr: &Expr) -> String {
    let mut printer = Printer { runtime, text: String::new(), depth: 0 };
    printer.expr(expr);
    printer.text
}

struct Printer<'a> {
    runtime: &'a Runtime,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn node(&mut self, label: impl std::fmt::Display, children: impl FnOnce(&mut Self)) {
        let _ = writeln!(self.text, "{:1$}{label}", "", 2 * self.depth.min(MAX_INDENT));
        self.depth += 1;
        deeper(|| children(self));
        self.depth -= 1;
    }

    fn over<'e>(&mut self, label: &str, children: impl IntoIterator<Item = &'e Expr>) {
        self.node(label, |this| children.into_iter().for_each(|child| this.expr(child)));
    }

    fn lambda(&mut self, lambda: &Lambda) {
        for Clause { formals, body } in &lambda.clauses {
            let required = formals.required.iter().map(Local::to_string);
            let rest = formals.rest.iter().map(|rest| format!(". {rest}"));
            let parameters = required.chain(rest).collect::<Vec<String>>().join(" ");
            self.over(&format!("lambda ({parameters})"), [body]);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match expr.kind() {
            Kind::Constant(datum) => {
                let value = match *datum {
                    Datum::Immediate(value) => value,
                    Datum::Symbol(id) | Datum::Rooted(id) => self.runtime.constant(id),
                };
                self.over(&format!("'{}", crate::printer::describe(self.runtime, value)), []);
            }
            Kind::Local(local) => self.over(&local.to_string(), []),
            Kind::SetLocal(local, value) => self.over(&format!("set! {local}"), [value]),
            Kind::Global(variable) => self.over(&variable.name, []),
            Kind::DefineGlobal(it, value) => self.over(&format!("define {}", it.name), [value]),
            Kind::SetGlobal(it, value) => self.over(&format!("set! {}", it.name), [value]),
            Kind::If(test, then, otherwise) => self.over("if", [test, then, otherwise]),
            Kind::Or(first, second) => self.over("or", [first, second]),
            Kind::Sequence(steps) => self.over("begin", steps),
            Kind::Let(bindings, body) => {
                bindings.iter().for_each(|(it, value)| self.over(&format!("let {it}"), [value]));
                self.over("in", [body]);
            }
            Kind::Fix(group, body) => {
                for (local, lambda) in group {
                    self.node(format!("fix {local}"), |this| this.lambda(lambda));
                }
                self.over("in", [body]);
            }
            Kind::Lambda(lambda) => self.lambda(lambda),
            Kind::Call(callee, arguments) => {
                self.over("call", [callee].into_iter().chain(arguments))
            }
            Kind::Operation(operation, operands) => self.over(&format!("{operation:?}"), operands),
        }
    }
}
