//! Shorthands for making expressions, which simplify what they can.

use std::rc::Rc;

use tenter_heap::{Kinds, Value};

use super::{Clause, Datum, Expr, Formals, Kind, Lambda, Local, Operation, PrimitiveName, Test};

impl Local {
    pub fn get(&self) -> Expr {
        Expr::new(Kind::Local(self.clone()))
    }

    pub fn set(&self, value: Expr) -> Expr {
        self.is_assigned.set(true);
        Expr::new(Kind::SetLocal(self.clone(), value))
    }
}

impl Operation {
    pub fn of(self, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::new(Kind::Operation(self, operands.into()))
    }
}

impl Test {
    pub fn of(self, operands: impl Into<Vec<Expr>>) -> Expr {
        Operation::Test(self).of(operands)
    }
}

impl Expr {
    pub fn constant(datum: Datum) -> Expr {
        Expr::new(Kind::Constant(datum))
    }

    pub fn immediate(value: Value) -> Expr {
        Expr::constant(Datum::Immediate(value))
    }

    pub fn index(number: usize) -> Expr {
        Expr::immediate(Value::index(number))
    }

    pub fn void() -> Expr {
        Expr::immediate(Value::VOID)
    }

    pub fn boolean(truth: bool) -> Expr {
        Expr::immediate(Value::boolean(truth))
    }

    pub fn primitive(name: PrimitiveName, operands: impl Into<Vec<Expr>>) -> Expr {
        Operation::Primitive(name).of(operands)
    }

    pub fn choose(self, then: Expr, otherwise: Expr) -> Expr {
        Expr::new(Kind::If(self, then, otherwise))
    }

    pub fn and(self, other: Expr) -> Expr {
        self.choose(other, Expr::boolean(false))
    }

    pub fn or(self, other: Expr) -> Expr {
        if self.is_boolean(4) {
            return self.choose(Expr::boolean(true), other);
        }
        Expr::new(Kind::Or(self, other))
    }

    pub fn negated(self) -> Expr {
        Test::Is(Kinds::FALSE).of([self])
    }

    /// Whether looking this many levels down shows that the value is `#t` or `#f`.
    fn is_boolean(&self, levels: u8) -> bool {
        match self.kind() {
            Kind::Constant(Datum::Immediate(value)) => value.is(Kinds::BOOLEAN),
            Kind::Operation(Operation::Test(_), _) => true,
            Kind::If(_, then, otherwise) if levels > 0 => {
                then.is_boolean(levels - 1) && otherwise.is_boolean(levels - 1)
            }
            Kind::Let(_, body) if levels > 0 => body.is_boolean(levels - 1),
            _ => false,
        }
    }

    pub fn all(tests: Vec<Expr>) -> Expr {
        tests.into_iter().rev().reduce(|rest, test| test.and(rest)).unwrap_or(Expr::boolean(true))
    }

    pub fn any(tests: Vec<Expr>) -> Expr {
        tests.into_iter().rev().reduce(|rest, test| test.or(rest)).unwrap_or(Expr::boolean(false))
    }

    pub fn sequence(mut steps: Vec<Expr>) -> Expr {
        if steps.len() > 1 {
            Expr::new(Kind::Sequence(steps))
        } else {
            steps.pop().unwrap_or_else(Expr::void)
        }
    }

    pub fn then(self, next: Expr) -> Expr {
        Expr::sequence(vec![self, next])
    }

    /// The locals' scope must have been translated, so that it is known which are assigned.
    pub fn bind(bindings: Vec<(Local, Expr)>, body: Expr) -> Expr {
        bindings.into_iter().rev().fold(body, |body, (local, value)| match value.as_lambda() {
            Some(lambda) if !local.is_assigned.get() => {
                Expr::new(Kind::Fix(vec![(local, lambda.clone())], body))
            }
            _ => Expr::new(Kind::Let(vec![(local, value)], body)),
        })
    }

    /// Evaluates the values once, in order, for a body that may use each any number of times.
    pub fn sharing(values: &[Expr], body: impl FnOnce(&[Expr]) -> Expr) -> Expr {
        let mut bindings = Vec::new();
        let share = |value: &Expr| {
            if let Kind::Constant(_) = value.kind() {
                return value.clone();
            }
            let local = Local::temporary();
            bindings.push((local.clone(), value.clone()));
            local.get()
        };
        let shared: Vec<Expr> = values.iter().map(share).collect();
        Expr::new(Kind::Let(bindings, body(&shared)))
    }

    pub fn list_onto(elements: &[Expr], tail: Expr) -> Expr {
        elements.iter().rfold(tail, |rest, first| Operation::Pair.of([first.clone(), rest]))
    }

    pub fn list(elements: &[Expr]) -> Expr {
        Expr::list_onto(elements, Expr::immediate(Value::NIL))
    }

    pub fn lambda(name: Rc<str>, clauses: Vec<Clause>, hidden: bool) -> Expr {
        Expr::new(Kind::Lambda(Rc::new(Lambda { name, clauses, hidden })))
    }

    /// A procedure that stack traces leave out.
    pub fn helper(name: Rc<str>, parameters: Vec<Local>, body: Expr) -> Expr {
        Expr::lambda(name, vec![Clause { formals: Formals::fixed(parameters), body }], true)
    }

    pub fn call(self, arguments: Vec<Expr>) -> Expr {
        match self.as_lambda().and_then(|lambda| lambda.plain()) {
            Some(Clause { formals, body }) if formals.required.len() == arguments.len() => {
                Expr::bind(formals.required.iter().cloned().zip(arguments).collect(), body.clone())
            }
            _ => Expr::new(Kind::Call(self, arguments)),
        }
    }

    /// The same value, but never from a tail call, so that a stack trace shows this place.
    pub fn keeping_frame(self) -> Expr {
        Expr::sharing(&[self], |result| result[0].clone())
    }
}
