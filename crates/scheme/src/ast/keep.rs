//! Showing a census the code that an expression refers to before it has been compiled.

use tenter_vm::Census;

use super::{Datum, Expr, Kind, Lambda, Operation, Test, Variable};

/// About how much memory one expression takes.
const EXPR_BYTES: usize = 96;

impl Datum {
    pub fn keep(self, census: &mut Census) {
        if let Datum::Symbol(constant) | Datum::Rooted(constant) = self {
            census.keep_constant(constant);
        }
    }
}

impl Variable {
    pub fn keep(&self, census: &mut Census) {
        self.link.get().into_iter().chain(self.lock.get()).for_each(|it| census.keep_global(it));
    }
}

fn bodies(lambda: &Lambda) -> impl Iterator<Item = &Expr> {
    lambda.clauses.iter().map(|clause| &clause.body)
}

impl Expr {
    pub fn keep(&self, census: &mut Census) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            census.count(EXPR_BYTES);
            census.keep_span(expr.span);
            match expr.kind() {
                Kind::Constant(datum) => datum.keep(census),
                Kind::Local(_) => {}
                Kind::SetLocal(_, value) => pending.push(value),
                Kind::Global(variable) => variable.keep(census),
                Kind::DefineGlobal(variable, value) | Kind::SetGlobal(variable, value) => {
                    variable.keep(census);
                    pending.push(value);
                }
                Kind::If(test, then, otherwise) => pending.extend([test, then, otherwise]),
                Kind::Or(first, second) => pending.extend([first, second]),
                Kind::Sequence(steps) => pending.extend(steps),
                Kind::Let(bindings, body) => {
                    pending.extend(bindings.iter().map(|(_, value)| value).chain([body]))
                }
                Kind::Fix(group, body) => {
                    pending.extend(group.iter().flat_map(|(_, it)| bodies(it)).chain([body]))
                }
                Kind::Lambda(lambda) => pending.extend(bodies(lambda)),
                Kind::Call(callee, operands) => pending.extend(operands.iter().chain([callee])),
                Kind::Operation(operation, operands) => {
                    if let Operation::New(shape)
                    | Operation::GetField(shape, _)
                    | Operation::SetField(shape, _)
                    | Operation::Test(Test::HasShape(shape)) = *operation
                    {
                        census.keep_shape(shape);
                    }
                    pending.extend(operands);
                }
            }
        }
    }
}
