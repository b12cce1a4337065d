//! Finds what each procedure captures, and which local procedures need no closure.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Expr, Kind, Lambda, Local, deeper};

pub type Group = [(Local, Rc<Lambda>)];

/// How a procedure that a `Fix` binds is used.
#[derive(Default)]
struct Uses {
    parameters: Option<usize>,
    references: usize,
    /// The references that are calls with the right number of arguments.
    calls: usize,
}

#[derive(Default)]
pub struct Analysis {
    free: FxHashMap<*const Lambda, BTreeSet<Local>>,
    uses: FxHashMap<Local, Uses>,
    /// The procedures that are only called in tail position of the form that binds them.
    labels: FxHashSet<Local>,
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
            parameters.is_some() && references == calls
        })
    }

    fn lambda(&mut self, lambda: &Rc<Lambda>, outer: &mut BTreeSet<Local>) {
        let mut free = BTreeSet::new();
        for clause in &lambda.clauses {
            self.visit(&clause.body, &mut free);
            for parameter in clause.formals.all() {
                free.remove(parameter);
            }
        }
        outer.extend(free.iter().cloned());
        self.free.insert(Rc::as_ptr(lambda), free);
    }

    fn visit_all<'a>(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        free: &mut BTreeSet<Local>,
    ) {
        exprs.into_iter().for_each(|expr| self.visit(expr, free));
    }

    fn visit(&mut self, expr: &Expr, free: &mut BTreeSet<Local>) {
        deeper(|| match expr.kind() {
            Kind::Constant(_) | Kind::Global(_) => {}
            Kind::Local(local) => {
                free.insert(local.clone());
                self.uses.get_mut(local).into_iter().for_each(|uses| uses.references += 1);
            }
            Kind::SetLocal(local, value) => {
                free.insert(local.clone());
                self.visit(value, free);
            }
            Kind::DefineGlobal(_, value) | Kind::SetGlobal(_, value) => self.visit(value, free),
            Kind::If(test, then, otherwise) => self.visit_all([test, then, otherwise], free),
            Kind::Or(first, second) => self.visit_all([first, second], free),
            Kind::Sequence(exprs) | Kind::Operation(_, exprs) => self.visit_all(exprs, free),
            Kind::Let(bindings, body) => {
                self.visit_all(bindings.iter().map(|(_, value)| value).chain([body]), free);
                for (local, _) in bindings {
                    free.remove(local);
                }
            }
            Kind::Fix(group, body) => self.fix(group, body, free),
            Kind::Lambda(lambda) => self.lambda(lambda, free),
            Kind::Call(callee, arguments) => {
                if let Kind::Local(local) = callee.kind()
                    && let Some(uses) = self.uses.get_mut(local)
                {
                    uses.calls += usize::from(uses.parameters == Some(arguments.len()));
                }
                self.visit_all(arguments.iter().chain([callee]), free);
            }
        });
    }

    fn fix(&mut self, group: &Group, body: &Expr, free: &mut BTreeSet<Local>) {
        for (local, lambda) in group {
            let parameters = lambda.plain().map(|clause| clause.formals.required.len());
            self.uses.insert(local.clone(), Uses { parameters, ..Uses::default() });
        }
        group.iter().for_each(|(_, lambda)| self.lambda(lambda, free));
        self.visit(body, free);
        for (local, _) in group {
            free.remove(local);
        }
        let calls: usize = group.iter().map(|(local, _)| self.uses[local].calls).sum();
        if self.are_only_called(group) && (calls == 0 || self.tail_calls(group, body) == calls) {
            self.labels.extend(group.iter().map(|(local, _)| local.clone()));
        }
    }

    /// How many calls of the group's procedures are in tail position of its `Fix`.
    fn tail_calls(&self, group: &Group, body: &Expr) -> usize {
        fn bodies(group: &Group) -> impl Iterator<Item = &Expr> {
            group.iter().map(|(_, lambda)| &lambda.clauses[0].body)
        }
        let (mut pending, mut count): (Vec<&Expr>, usize) = (bodies(group).collect(), 0);
        pending.push(body);
        while let Some(expr) = pending.pop() {
            match expr.kind() {
                Kind::If(_, then, otherwise) => pending.extend([then, otherwise]),
                Kind::Sequence(steps) => pending.extend(steps.last()),
                Kind::Let(_, last) | Kind::Or(_, last) => pending.push(last),
                Kind::Fix(inner, body) => {
                    pending.push(body);
                    if self.are_labels(inner) {
                        pending.extend(bodies(inner));
                    }
                }
                Kind::Call(callee, _) => {
                    if let Kind::Local(local) = callee.kind() {
                        count += usize::from(group.iter().any(|(member, _)| member == local));
                    }
                }
                _ => {}
            }
        }
        count
    }
}
