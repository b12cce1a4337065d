//! Procedures. A local one becomes the cheapest of: a label in its parent, a procedure that is
//! called directly with its free variables as further arguments, a constant, and a closure.

use std::collections::BTreeSet;
use std::rc::Rc;

use tenter_vm::{ConstantId, Fallback, Instr, ProcId, Reg, Signature};

use super::analysis::Group;
use super::{Frame, Generator, Known, Place, Result, Target, out_of_memory};
use crate::ast::{Clause, Datum, Expr, Lambda, Local};

/// Passing more free variables than this at each call costs more than a closure does.
const MAX_LIFTED_VARIABLES: usize = 4;

/// How a procedure's body finds the variables of its parent.
#[derive(Clone, Copy)]
enum Outside<'a> {
    Arguments(&'a [Local]),
    Closure { own_name: Option<&'a Local>, captures: &'a [Local] },
}

impl Generator<'_> {
    /// The variables that must be at hand, at run time, for these procedures to run.
    fn needs<'a>(&self, lambdas: impl IntoIterator<Item = &'a Rc<Lambda>>) -> BTreeSet<Local> {
        let mut needs = BTreeSet::new();
        for local in lambdas.into_iter().flat_map(|lambda| self.analysis.free_in(lambda)) {
            match self.known.get(local) {
                Some(Known::Lifted(_, extra)) => needs.extend(extra.iter().cloned()),
                Some(_) => {}
                None => needs.extend([local.clone()]),
            }
        }
        needs
    }

    /// One procedure for each clause. The first is the closure's.
    fn declare(&mut self, lambda: &Lambda, outside: Outside) -> Result<Vec<ProcId>> {
        let (extra, captures) = match outside {
            Outside::Arguments(extra) => (extra.len(), None),
            Outside::Closure { captures, .. } => (0, Some(self.limited(captures.len())?)),
        };
        let mut procedures = Vec::new();
        for Clause { formals, .. } in lambda.clauses.iter().rev() {
            let signature = Signature {
                name: lambda.name.to_string(),
                parameters: self.limited(formals.required.len() + extra)?,
                rest: formals.rest.is_some(),
                captures,
                otherwise: procedures.last().copied(),
                hidden: lambda.hidden,
                ..Signature::default()
            };
            procedures.push(self.runtime.declare(signature)?);
        }
        procedures.reverse();
        Ok(procedures)
    }

    fn define(&mut self, lambda: &Lambda, procedures: &[ProcId], outside: Outside) -> Result<()> {
        for (Clause { formals, body }, &procedure) in lambda.clauses.iter().zip(procedures) {
            let parent = std::mem::take(&mut self.frame);
            self.frame.code.span = parent.code.span;
            if let Outside::Closure { own_name, captures } = outside {
                let closure = Place::Register(self.reserve(1)?);
                let places = &mut self.frame.places;
                places.extend(own_name.map(|local| (local.clone(), closure)));
                places.extend(captures.iter().cloned().zip((0..).map(Place::Captured)));
            }
            for parameter in formals.all() {
                let register = self.reserve(1)?;
                self.bind_register(parameter, register);
            }
            if let Outside::Arguments(extra) = outside {
                for local in extra {
                    let register = self.reserve(1)?;
                    self.frame.places.insert(local.clone(), Place::Register(register));
                }
            }
            self.expr(body, Target::Return)?;
            let Frame { code, .. } = std::mem::replace(&mut self.frame, parent);
            self.runtime.define(procedure, code.finish())?;
        }
        Ok(())
    }

    fn empty_closure(&mut self, procedure: ProcId) -> Result<ConstantId> {
        let closure = self.runtime.heap.with_values(procedure.closure_shape(), &[]);
        Ok(self.runtime.add_constant(closure.map_err(out_of_memory)?.value()))
    }

    pub(super) fn closed_procedure(&mut self, lambda: &Lambda) -> Result<ConstantId> {
        let outside = Outside::Closure { own_name: None, captures: &[] };
        let procedures = self.declare(lambda, outside)?;
        self.define(lambda, &procedures, outside)?;
        self.empty_closure(procedures[0])
    }

    pub(super) fn lambda(&mut self, lambda: &Rc<Lambda>, target: Target) -> Result<()> {
        let captures: Vec<Local> = self.needs([lambda]).into_iter().collect();
        if captures.is_empty() {
            let constant = self.closed_procedure(lambda)?;
            return self.constant(Datum::Rooted(constant), target);
        }
        self.closure(lambda, None, &captures, target).map(drop)
    }

    /// A variable that has no place yet is captured as false, to be patched.
    fn closure(
        &mut self,
        lambda: &Lambda,
        own_name: Option<&Local>,
        captures: &[Local],
        target: Target,
    ) -> Result<ProcId> {
        let outside = Outside::Closure { own_name, captures };
        let procedures = self.declare(lambda, outside)?;
        self.define(lambda, &procedures, outside)?;
        let (top, first) = (self.frame.top, self.reserve(captures.len())?);
        for (register, local) in (first.0..).zip(captures) {
            let slot = Target::Register(Reg(register));
            if self.frame.places.contains_key(local) {
                self.load_storage(local, slot)?;
            } else {
                self.expr(&Expr::boolean(false), slot)?;
            }
        }
        let (procedure, count) = (procedures[0], captures.len() as u16);
        self.produce(target, Fallback::Fault, |to| Instr::Closure { to, procedure, first, count })?;
        self.frame.top = top;
        Ok(procedure)
    }

    pub(super) fn fix(&mut self, group: &Group, body: &Expr, target: Target) -> Result<()> {
        if self.analysis.are_labels(group) {
            return self.labels(group, body, target);
        }
        let mut needs = self.needs(group.iter().map(|(_, lambda)| lambda));
        for (local, _) in group {
            needs.remove(local);
        }
        let needs: Rc<[Local]> = needs.into_iter().collect();
        if self.analysis.are_only_called(group) && needs.len() <= MAX_LIFTED_VARIABLES {
            self.without_allocation(group, Outside::Arguments(&needs), |_, procedure| {
                Ok(Known::Lifted(procedure, needs.clone()))
            })?;
        } else if needs.is_empty() {
            let outside = Outside::Closure { own_name: None, captures: &[] };
            self.without_allocation(group, outside, |this, procedure| {
                Ok(Known::Constant(Datum::Rooted(this.empty_closure(procedure)?)))
            })?;
        } else {
            self.closures(group)?;
        }
        self.expr(body, target)
    }

    fn without_allocation(
        &mut self,
        group: &Group,
        outside: Outside,
        meaning: impl Fn(&mut Self, ProcId) -> Result<Known>,
    ) -> Result<()> {
        let mut declared = Vec::new();
        for (local, lambda) in group {
            let procedures = self.declare(lambda, outside)?;
            let known = meaning(self, procedures[0])?;
            self.known.insert(local.clone(), known);
            declared.push((lambda, procedures));
        }
        declared.iter().try_for_each(|(lambda, it)| self.define(lambda, it, outside))
    }

    fn closures(&mut self, group: &Group) -> Result<()> {
        let mut patches = Vec::new();
        for (local, lambda) in group {
            let captures: Vec<Local> =
                self.needs([lambda]).into_iter().filter(|other| other != local).collect();
            let closure = self.reserve(1)?;
            let procedure =
                self.closure(lambda, Some(local), &captures, Target::Register(closure))?;
            let late = (0..).zip(captures).filter(|(_, it)| !self.frame.places.contains_key(it));
            patches.extend(late.map(|(index, sibling)| (closure, procedure, index, sibling)));
            self.bind_register(local, closure);
        }
        for (closure, procedure, index, sibling) in patches {
            let from = self.register(&sibling.get())?;
            self.frame.code.emit(Instr::PatchClosure { closure, from, procedure, index });
        }
        Ok(())
    }

    fn labels(&mut self, group: &Group, body: &Expr, target: Target) -> Result<()> {
        let mut starts = Vec::new();
        for (local, lambda) in group {
            let label = self.frame.code.label();
            let first = self.reserve(lambda.clauses[0].formals.required.len())?;
            self.known.insert(local.clone(), Known::Label(label, first));
            starts.push((label, first));
        }
        let end = self.frame.code.label();
        self.arm(body, target, end)?;
        for (position, ((_, lambda), (label, first))) in group.iter().zip(starts).enumerate() {
            self.frame.code.bind(label);
            // Every cycle has a jump to a label from that one or a later one.
            let own_name = &group[position].0;
            if group[position..].iter().any(|(_, it)| self.analysis.free_in(it).contains(own_name))
            {
                self.frame.code.emit(Instr::Loop);
            }
            let Clause { formals, body } = &lambda.clauses[0];
            for (register, parameter) in (first.0..).zip(&formals.required) {
                self.bind_register(parameter, Reg(register));
            }
            self.arm(body, target, end)?;
        }
        self.frame.code.bind(end);
        Ok(())
    }
}
