//! Finds what each procedure captures, and which local procedures need no closure.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Expr, Kind, Lambda, Local, deeper};

pub type Group = [(Local, Rc<Lambda>)];

/// Stands for all the expressions that are in tail position of one outermost expression.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Context(usize);

/// How a procedure that a `Fix` binds is used.
#[derive(Default)]
struct Uses {
    parameters: Option<usize>,
    references: usize,
    /// Where the references are that are calls with the right number of arguments.
    calls: Vec<Context>,
}

#[derive(Default)]
pub struct Analysis {
    free: FxHashMap<*const Lambda, BTreeSet<Local>>,
    uses: FxHashMap<Local, Uses>,
    /// The procedures that are only called in tail position of the form that binds them.
    labels: FxHashSet<Local>,
    /// For each context, itself or one that it has joined, as a label's body joins its `Fix`'s.
    joined: Vec<Context>,
}

impl Analysis {
    pub fn of(lambda: &Rc<Lambda>) -> Analysis {
        let mut analysis = Analysis::default();
        analysis.lambda(lambda, &mut BTreeSet::new());
        analysis
    }

    pub fn free_in(&self, lambda: &Rc<Lambda>) -> &BTreeSet<Local> {
        &self.free[&Rc::as_ptr(lambda)]
    }

    /// Whether the group's procedures can be places in their parent's code.
    pub fn are_labels(&self, group: &Group) -> bool {
        group.iter().all(|(local, _)| self.labels.contains(local))
    }

    pub fn are_only_called(&self, group: &Group) -> bool {
        group.iter().all(|(local, _)| {
            let Uses { parameters, references, calls } = &self.uses[local];
            parameters.is_some() && *references == calls.len()
        })
    }

    fn new_context(&mut self) -> Context {
        let context = Context(self.joined.len());
        self.joined.push(context);
        context
    }

    fn outermost(&mut self, mut context: Context) -> Context {
        while self.joined[context.0] != context {
            self.joined[context.0] = self.joined[self.joined[context.0].0];
            context = self.joined[context.0];
        }
        context
    }

    /// Gives the context of its body.
    fn lambda(&mut self, lambda: &Rc<Lambda>, outer: &mut BTreeSet<Local>) -> Context {
        let (mut free, context) = (BTreeSet::new(), self.new_context());
        for clause in &lambda.clauses {
            self.visit(&clause.body, context, &mut free);
            for parameter in clause.formals.all() {
                free.remove(parameter);
            }
        }
        outer.extend(free.iter().cloned());
        self.free.insert(Rc::as_ptr(lambda), free);
        context
    }

    /// Visits expressions that are not in tail position.
    fn operands<'a>(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        free: &mut BTreeSet<Local>,
    ) {
        let context = self.new_context();
        exprs.into_iter().for_each(|expr| self.visit(expr, context, free));
    }

    fn visit(&mut self, expr: &Expr, context: Context, free: &mut BTreeSet<Local>) {
        deeper(|| match expr.kind() {
            Kind::Constant(_) | Kind::Global(_) => {}
            Kind::Local(local) => {
                free.insert(local.clone());
                self.uses.get_mut(local).into_iter().for_each(|uses| uses.references += 1);
            }
            Kind::SetLocal(local, value) => {
                free.insert(local.clone());
                self.operands([value], free);
            }
            Kind::DefineGlobal(_, value) | Kind::SetGlobal(_, value) => {
                self.operands([value], free)
            }
            Kind::If(test, then, otherwise) => {
                self.operands([test], free);
                self.visit(then, context, free);
                self.visit(otherwise, context, free);
            }
            Kind::Or(first, second) => {
                self.operands([first], free);
                self.visit(second, context, free);
            }
            Kind::Sequence(steps) => {
                if let Some((last, earlier)) = steps.split_last() {
                    self.operands(earlier, free);
                    self.visit(last, context, free);
                }
            }
            Kind::Operation(_, operands) => self.operands(operands, free),
            Kind::Let(bindings, body) => {
                self.operands(bindings.iter().map(|(_, value)| value), free);
                self.visit(body, context, free);
                for (local, _) in bindings {
                    free.remove(local);
                }
            }
            Kind::Fix(group, body) => self.fix(group, body, context, free),
            Kind::Lambda(lambda) => {
                self.lambda(lambda, free);
            }
            Kind::Call(callee, arguments) => {
                if let Kind::Local(local) = callee.kind()
                    && let Some(uses) = self.uses.get_mut(local)
                    && uses.parameters == Some(arguments.len())
                {
                    uses.calls.push(context);
                }
                self.operands(arguments.iter().chain([callee]), free);
            }
        });
    }

    fn fix(&mut self, group: &Group, body: &Expr, context: Context, free: &mut BTreeSet<Local>) {
        for (local, lambda) in group {
            let parameters = lambda.plain().map(|clause| clause.formals.required.len());
            self.uses.insert(local.clone(), Uses { parameters, ..Uses::default() });
        }
        // In ascending order.
        let bodies: Vec<usize> = group.iter().map(|(_, it)| self.lambda(it, free).0).collect();
        self.visit(body, context, free);
        for (local, _) in group {
            free.remove(local);
        }
        let calls: Vec<Context> =
            group.iter().flat_map(|(local, _)| &self.uses[local].calls).copied().collect();
        let are_tail_calls = calls.into_iter().all(|call| {
            let outermost = self.outermost(call);
            outermost == context || bodies.binary_search(&outermost.0).is_ok()
        });
        if are_tail_calls && self.are_only_called(group) {
            self.labels.extend(group.iter().map(|(local, _)| local.clone()));
            bodies.into_iter().for_each(|body| self.joined[body] = context);
        }
    }
}
