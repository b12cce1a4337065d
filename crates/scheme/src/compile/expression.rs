//! Variables, control and calls.

use tenter_heap::{Kinds, Value};
use tenter_vm::{Condition, Fallback, Instr, Label, Reg};

use super::{Generator, Known, Place, Result, Target};
use crate::ast::{Datum, Expr, Kind, Local, Operation, PrimitiveName, Variable, deeper};

impl Generator<'_> {
    pub(super) fn expr(&mut self, expr: &Expr, target: Target) -> Result<()> {
        let (top, span) = (self.frame.top, self.frame.code.span);
        self.frame.code.span = expr.span.or(span);
        deeper(|| self.dispatch(expr, target))?;
        (self.frame.top, self.frame.code.span) = (top, span);
        Ok(())
    }

    fn dispatch(&mut self, expr: &Expr, target: Target) -> Result<()> {
        match expr.kind() {
            Kind::Constant(datum) => self.constant(*datum, target),
            Kind::Local(local) => self.local(local, target),
            Kind::SetLocal(local, value) => {
                let (from, record) = (self.register(value)?, self.storage(local)?);
                let shape = self.compiler.box_shape(local);
                self.frame.code.emit(Instr::SetField { record, from, shape, index: 0 });
                self.void(target)
            }
            Kind::Global(variable) => {
                let global = variable.global(self.runtime)?;
                self.produce(target, Fallback::Fault, |to| Instr::GetGlobal { to, global })
            }
            Kind::DefineGlobal(variable, value) => {
                self.write_global(variable, value, false, target)
            }
            Kind::SetGlobal(variable, value) => self.write_global(variable, value, true, target),
            Kind::If(test, then, otherwise) => self.conditional(test, then, otherwise, target),
            Kind::Or(first, second) => self.disjunction(first, second, target),
            Kind::Sequence(steps) => steps.iter().enumerate().try_for_each(|(index, step)| {
                self.expr(step, if index + 1 == steps.len() { target } else { Target::Discard })
            }),
            Kind::Let(bindings, body) => {
                bindings.iter().try_for_each(|(local, value)| self.bind(local, value))?;
                self.expr(body, target)
            }
            Kind::Fix(group, body) => self.fix(group, body, target),
            Kind::Lambda(lambda) => self.lambda(lambda, target),
            Kind::Call(callee, arguments) => self.call(callee, arguments, target),
            Kind::Operation(operation, operands) => self.operation(*operation, operands, target),
        }
    }

    /// Hands on a value that is in a register.
    pub(super) fn deliver(&mut self, from: Reg, target: Target) {
        let code = &mut self.frame.code;
        match target {
            Target::Return => code.emit(Instr::Return { from }),
            Target::Register(to) if to != from => code.emit(Instr::Move { to, from }),
            Target::Register(_) | Target::Discard => {}
            Target::Branch { yes, no } => {
                code.branch(Condition::Is(from, Kinds::FALSE), Fallback::Fault, no, yes);
            }
        }
    }

    /// Hands on the result of one instruction.
    pub(super) fn produce(
        &mut self,
        target: Target,
        fallback: Fallback,
        instr: impl FnOnce(Reg) -> Instr,
    ) -> Result<()> {
        let to = if let Target::Register(to) = target { to } else { self.reserve(1)? };
        self.frame.code.emit_or(instr(to), fallback);
        self.deliver(to, target);
        Ok(())
    }

    pub(super) fn constant(&mut self, datum: Datum, target: Target) -> Result<()> {
        match target {
            Target::Discard => {}
            Target::Branch { yes, no } => {
                let is_false = matches!(datum, Datum::Immediate(Value::FALSE));
                self.frame.code.jump(if is_false { no } else { yes });
            }
            _ => self.produce(target, Fallback::Fault, |to| match datum {
                Datum::Immediate(value) => Instr::Immediate { to, value },
                Datum::Symbol(constant) | Datum::Rooted(constant) => {
                    Instr::Constant { to, constant }
                }
            })?,
        }
        Ok(())
    }

    pub(super) fn void(&mut self, target: Target) -> Result<()> {
        self.constant(Datum::Immediate(Value::VOID), target)
    }

    pub(super) fn known_constant(&self, expr: &Expr) -> Option<Datum> {
        match expr.kind() {
            Kind::Constant(datum) => Some(*datum),
            Kind::Local(local) => match self.known.get(local) {
                Some(Known::Constant(datum)) => Some(*datum),
                _ => None,
            },
            _ => None,
        }
    }

    /// The register of a variable that stays in one.
    pub(super) fn home(&self, expr: &Expr) -> Option<Reg> {
        let Kind::Local(local) = expr.kind() else { return None };
        match self.frame.places.get(local) {
            Some(&Place::Register(register)) if !local.is_assigned.get() => Some(register),
            _ => None,
        }
    }

    /// A register that holds the value, and that must not be written.
    pub(super) fn register(&mut self, expr: &Expr) -> Result<Reg> {
        if let Some(register) = self.home(expr) {
            return Ok(register);
        }
        let register = self.reserve(1)?;
        self.expr(expr, Target::Register(register))?;
        Ok(register)
    }

    /// Whether the value is the same whenever it is loaded. Such an operand is loaded last, so that
    /// it need not be kept across the calls in other operands.
    pub(super) fn can_wait(&self, expr: &Expr) -> bool {
        match expr.kind() {
            Kind::Constant(_) | Kind::Lambda(_) => true,
            Kind::Local(local) => !local.is_assigned.get(),
            Kind::Global(variable) => !variable.is_assigned.get(),
            _ => false,
        }
    }

    /// Evaluates into new registers that follow each other, and gives the first.
    pub(super) fn consecutive(&mut self, exprs: &[&Expr]) -> Result<Reg> {
        let first = self.reserve(exprs.len())?;
        let top = self.frame.top;
        for waited in [false, true] {
            for (register, expr) in (first.0..).zip(exprs) {
                if self.can_wait(expr) == waited {
                    self.frame.top = if waited { top } else { register };
                    self.expr(expr, Target::Register(Reg(register)))?;
                }
            }
        }
        self.frame.top = top;
        Ok(first)
    }

    /// Hands on what stands for the local in a frame: its value, or its box.
    pub(super) fn load_storage(&mut self, local: &Local, target: Target) -> Result<()> {
        match self.frame.places[local] {
            Place::Register(register) => self.deliver(register, target),
            Place::Captured(index) => {
                self.produce(target, Fallback::Fault, |to| Instr::Captured { to, index })?;
            }
        }
        Ok(())
    }

    fn storage(&mut self, local: &Local) -> Result<Reg> {
        if let Place::Register(register) = self.frame.places[local] {
            return Ok(register);
        }
        let register = self.reserve(1)?;
        self.load_storage(local, Target::Register(register))?;
        Ok(register)
    }

    fn local(&mut self, local: &Local, target: Target) -> Result<()> {
        if let Some(&Known::Constant(datum)) = self.known.get(local) {
            return self.constant(datum, target);
        } else if !local.is_assigned.get() {
            return self.load_storage(local, target);
        }
        let (record, shape) = (self.storage(local)?, self.compiler.box_shape(local));
        let load = |to: Reg| Instr::GetField { to, record, shape, index: 0 };
        if !local.may_be_unset.get() {
            return self.produce(target, Fallback::Fault, load);
        }
        let (value, unset) = (self.reserve(1)?, self.reserve(1)?);
        let code = &mut self.frame.code;
        let (early, ready) = (code.label(), code.label());
        code.emit(load(value));
        code.emit(Instr::Immediate { to: unset, value: Value::UNSET });
        code.branch(Condition::Same(value, unset), Fallback::Fault, early, ready);
        code.bind(early);
        self.fail_about("%used-too-early", &local.name)?;
        self.frame.code.bind(ready);
        self.deliver(value, target);
        Ok(())
    }

    fn fail_about(&mut self, primitive: PrimitiveName, name: &std::rc::Rc<str>) -> Result<()> {
        let name = Expr::constant(self.compiler.symbol(self.runtime, name)?);
        self.expr(&Operation::Fail(primitive).of([name]), Target::Discard)
    }

    fn write_global(
        &mut self,
        variable: &Variable,
        value: &Expr,
        is_assignment: bool,
        target: Target,
    ) -> Result<()> {
        let (from, global) = (self.register(value)?, variable.global(self.runtime)?);
        // A later linklet can make the variable constant, so this is looked at each time.
        let lock = variable.lock.get().zip(Some(self.reserve(1)?));
        if let Some((global, to)) = lock {
            let code = &mut self.frame.code;
            let (open, locked) = (code.label(), code.label());
            code.emit(Instr::GetGlobal { to, global });
            code.branch(Condition::Is(to, Kinds::FALSE), Fallback::Fault, open, locked);
            code.bind(locked);
            self.fail_about("%constant-written", &variable.name)?;
            self.frame.code.bind(open);
        }
        if is_assignment && variable.value(self.runtime).is_none() {
            // Reading it is what fails if it has not been defined by then.
            self.expr(&Expr::new(Kind::Global(variable.clone())), Target::Discard)?;
        }
        self.frame.code.emit(Instr::SetGlobal { global, from });
        if let Some((global, to)) = lock.filter(|_| variable.is_constant.get()) {
            self.frame.code.emit(Instr::Immediate { to, value: Value::TRUE });
            self.frame.code.emit(Instr::SetGlobal { global, from: to });
        }
        self.void(target)
    }

    fn bind(&mut self, local: &Local, value: &Expr) -> Result<()> {
        if local.is_assigned.get() {
            let register = self.consecutive(&[value])?;
            self.bind_register(local, register);
        } else if let Some(datum) = self.known_constant(value) {
            self.known.insert(local.clone(), Known::Constant(datum));
        } else {
            let register = self.register(value)?;
            self.bind_register(local, register);
        }
        Ok(())
    }

    /// Makes the register, which holds the local's first value, its own.
    pub(super) fn bind_register(&mut self, local: &Local, register: Reg) {
        if local.is_assigned.get() {
            let shape = self.compiler.box_shape(local);
            self.frame.code.emit(Instr::New { to: register, shape, first: register, count: 1 });
        }
        self.frame.places.insert(local.clone(), Place::Register(register));
    }

    /// Compiles one of several paths that end in the same place.
    pub(super) fn arm(&mut self, expr: &Expr, target: Target, end: Label) -> Result<()> {
        self.expr(expr, target)?;
        if let Target::Register(_) | Target::Discard = target {
            self.frame.code.jump(end);
        }
        Ok(())
    }

    fn conditional(
        &mut self,
        test: &Expr,
        then: &Expr,
        otherwise: &Expr,
        target: Target,
    ) -> Result<()> {
        let [yes, no, end] = [(); 3].map(|()| self.frame.code.label());
        self.expr(test, Target::Branch { yes, no })?;
        for (label, arm) in [(yes, then), (no, otherwise)] {
            self.frame.code.bind(label);
            self.arm(arm, target, end)?;
        }
        self.frame.code.bind(end);
        Ok(())
    }

    fn disjunction(&mut self, first: &Expr, second: &Expr, target: Target) -> Result<()> {
        let [found, no, end] = [(); 3].map(|()| self.frame.code.label());
        match target {
            Target::Branch { yes, .. } => self.expr(first, Target::Branch { yes, no })?,
            Target::Discard => self.expr(first, Target::Branch { yes: end, no })?,
            Target::Return | Target::Register(_) => {
                let top = self.frame.top;
                let value = self.register(first)?;
                self.deliver(value, Target::Branch { yes: found, no });
                self.frame.code.bind(found);
                self.deliver(value, target);
                self.frame.code.jump(end);
                self.frame.top = top;
            }
        }
        self.frame.code.bind(no);
        self.expr(second, target)?;
        self.frame.code.bind(end);
        Ok(())
    }

    fn call(&mut self, callee: &Expr, arguments: &[Expr], target: Target) -> Result<()> {
        let known =
            if let Kind::Local(local) = callee.kind() { self.known.get(local) } else { None };
        let direct = match known.cloned() {
            Some(Known::Label(label, first)) => return self.jump_to(label, first, arguments),
            Some(Known::Lifted(procedure, extra)) => Some((procedure, extra)),
            _ => None,
        };
        let base = match target {
            Target::Register(to) if to.0 == self.frame.top => to,
            Target::Return if self.frame.top > 0 => Reg(self.frame.top),
            _ => self.reserve(1)?,
        };
        let closure = direct.is_none().then_some(callee);
        self.consecutive(&closure.into_iter().chain(arguments).collect::<Vec<&Expr>>())?;
        for local in direct.iter().flat_map(|(_, extra)| extra.iter()) {
            let register = self.reserve(1)?;
            self.load_storage(local, Target::Register(register))?;
        }
        let count = self.frame.top - base.0;
        let instr = match (direct, target) {
            (Some((procedure, _)), Target::Return) => Instr::TailCall { base, count, procedure },
            (Some((procedure, _)), _) => Instr::Call { base, count, procedure },
            (None, Target::Return) => Instr::TailCallValue { base, count },
            (None, _) => Instr::CallValue { base, count },
        };
        self.frame.code.emit(instr);
        if instr.continues() {
            self.deliver(base, target);
        }
        Ok(())
    }

    /// Sets a label's parameters, all at once, and goes there.
    fn jump_to(&mut self, label: Label, first: Reg, arguments: &[Expr]) -> Result<()> {
        let parameters = (first.0..).map(Reg);
        let mut changed: Vec<(Reg, &Expr)> =
            parameters.zip(arguments).filter(|&(to, value)| self.home(value) != Some(to)).collect();
        changed.sort_by_key(|(_, value)| self.can_wait(value));
        // One instruction writes its result after it has read its operands.
        let last = changed.pop_if(|(_, value)| {
            matches!(
                value.kind(),
                Kind::Constant(_)
                    | Kind::Local(_)
                    | Kind::Operation(Operation::Arith(..) | Operation::GetPart(..), _)
            )
        });
        let values = self.consecutive(&changed.iter().map(|it| it.1).collect::<Vec<&Expr>>())?;
        if let Some((to, value)) = last {
            self.expr(value, Target::Register(to))?;
        }
        for (from, (to, _)) in (values.0..).map(Reg).zip(changed) {
            self.frame.code.emit(Instr::Move { to, from });
        }
        self.frame.code.jump(label);
        Ok(())
    }
}
