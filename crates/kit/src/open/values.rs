//! Run-time values, and the operators on them. A constant stays a term until a line needs it.

use tenter_roger::open::{
    Action, BlockId, End, Gives, Line, Literal, Operand, Operands, Operator, Register, Role,
};

use super::expand::Expander;
use super::{Result, Value};
use crate::rules::functions::{self, Function};
use crate::rules::matching::Place;
use crate::rules::parse::RecordOperation;
use crate::term::{Shape, Symbol, Term};

pub(super) fn operator(name: &str) -> &'static Operator {
    Operator::named(name).expect("open Roger has this operator")
}

impl Expander<'_> {
    pub(super) fn value_in(&mut self, register: Register) -> Term {
        self.state.terms.add(Shape::Value(Value { procedure: self.state.serial, register }))
    }

    pub(super) fn new_value(&mut self, role: Role) -> (Register, Term) {
        let register = self.out.procedure.add_register(role);
        (register, self.value_in(register))
    }

    /// Writes a line that gives a value.
    pub(super) fn compute(&mut self, action: Action, operands: &[Operand], place: Place) -> Term {
        let (to, value) = self.new_value(Role::Temporary);
        self.out.line(Line::new(Some(to), action, operands, place.program));
        value
    }

    pub(super) fn perform(&mut self, action: Action, operands: &[Operand], place: Place) -> Term {
        self.out.line(Line::new(None, action, operands, place.program));
        self.nothing
    }

    /// `None` for a term that exists only at compile time.
    pub(super) fn as_operand(&mut self, term: Term, place: Place) -> Result<Option<Operand>> {
        let literal = match self.shape(term) {
            Shape::Value(value) | Shape::Mutable(value) => {
                let own = (value.procedure == self.state.serial).then_some(value.register);
                let register = own.or_else(|| self.held.get(&term).copied());
                let foreign = || self.fault(place, "this value belongs to another function");
                return Ok(Some(Operand::Register(register.ok_or_else(foreign)?)));
            }
            Shape::Null => return Ok(Some(Operand::Null)),
            Shape::Apply(name @ (Symbol::TRUE | Symbol::FALSE), _) => {
                return Ok(Some(Operand::Boolean(name == Symbol::TRUE)));
            }
            Shape::Int(number) => match i32::try_from(number) {
                Ok(small) => return Ok(Some(Operand::Integer(small))),
                Err(_) => Literal::Integer(number.into()),
            },
            Shape::Int32(number) => Literal::Int32(number),
            Shape::Float(bits) => Literal::Float(f64::from_bits(bits)),
            Shape::Text(text) => Literal::Text(self.state.terms.shared_name(text)),
            _ => return Ok(None),
        };
        Ok(Some(self.out.procedure.add_literal(literal)))
    }

    pub(super) fn operand(&mut self, term: Term, place: Place) -> Result<Operand> {
        self.as_operand(term, place)?.ok_or_else(|| self.misuse("a run-time value", term, place))
    }

    pub(super) fn operands(&mut self, terms: &[Term], place: Place) -> Result<Operands> {
        terms.iter().map(|&term| self.operand(term, place)).collect()
    }

    pub(super) fn list_of_operands(&mut self, list: Term, place: Place) -> Result<Operands> {
        let items = functions::list(list, &mut self.state.terms);
        let items = items.map_err(|misuse| self.refuse(misuse, place))?;
        self.operands(&items, place)
    }

    /// Whether it counts as true, if that is known now.
    pub(super) fn known_truth(&self, term: Term) -> Option<bool> {
        match self.shape(term) {
            Shape::Null | Shape::Apply(Symbol::FALSE, _) => Some(false),
            Shape::Apply(Symbol::TRUE, _) | Shape::Int(_) | Shape::Float(_) | Shape::Text(_) => {
                Some(true)
            }
            Shape::Int32(_) => Some(true),
            _ => None,
        }
    }

    /// A variable of a rule. If `<-` sets it, this is the value that it has now.
    pub(super) fn read(&mut self, term: Term, place: Place) -> Result<Term> {
        if !matches!(self.shape(term), Shape::Mutable(_)) {
            return Ok(term);
        }
        let register = self.operand(term, place)?;
        Ok(self.compute(Action::Copy, &[register], place))
    }

    /// `x <- value`
    pub(super) fn assign(&mut self, variable: usize, value: Term, place: Place) -> Result<()> {
        let (from, procedure) = (self.operand(value, place)?, self.state.serial);
        let register = match self.variables[variable].map(|term| self.shape(term)) {
            Some(Shape::Mutable(own)) if own.procedure == procedure => own.register,
            Some(Shape::Mutable(_)) => {
                return Err(
                    self.fault(place, "`<-` cannot set a variable from outside the function")
                );
            }
            _ => {
                let register = self.out.procedure.add_register(Role::Mutable);
                let term = self.state.terms.add(Shape::Mutable(Value { procedure, register }));
                self.variables[variable] = Some(term);
                register
            }
        };
        self.out.copy(register, from, place.program);
        Ok(())
    }

    /// The result, if the operator works at compile time and these arguments are known.
    pub(super) fn fold(&mut self, function: Function, arguments: &[Term]) -> Option<Term> {
        match function {
            Function::Not => self.known_truth(arguments[0]).map(|it| self.state.terms.truth(!it)),
            _ if arguments.iter().all(|&it| matches!(self.shape(it), Shape::Int(_))) => {
                function.apply(arguments, &mut self.state.terms).ok()
            }
            _ => None,
        }
    }

    pub(super) fn operate(
        &mut self,
        operator: &'static Operator,
        all: &[Term],
        place: Place,
    ) -> Result<Term> {
        let (operands, action) = (self.operands(all, place)?, Action::Apply(operator));
        Ok(match operator.gives {
            Gives::Value => self.compute(action, &operands, place),
            Gives::Truth => {
                let (to, truth) = self.new_value(Role::Truth);
                self.out.line(Line::new(Some(to), action, &operands, place.program));
                truth
            }
            Gives::Nothing => self.perform(action, &operands, place),
            Gives::Never => {
                self.perform(action, &operands, place);
                self.close(End::Unreachable)
            }
        })
    }

    /// Gives a value for what follows, although that cannot be reached.
    pub(super) fn close(&mut self, end: End) -> Term {
        self.out.close(end);
        self.null
    }

    /// Writes the operator, and then what `slow` writes for the operands that it does not take.
    pub(super) fn operate_or(
        &mut self,
        operator: &'static Operator,
        all: &[Term],
        is_rare: bool,
        place: Place,
        slow: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        let (operands, [other, join]): (_, [BlockId; 2]) =
            (self.operands(all, place)?, self.out.blocks());
        let result = (operator.gives != Gives::Nothing).then(|| self.new_value(Role::Temporary));
        let (to, action) = (result.map(|(register, _)| register), Action::Apply(operator));
        self.out.line(Line { to, action, operands, otherwise: Some(other), span: place.program });
        let was_rare = self.out.is_rare;
        self.out.is_rare |= is_rare;
        self.out.end(End::Jump(join), other);
        let value = slow(self)?;
        if let Some(to) = to {
            let value = self.operand(value, place)?;
            self.out.copy(to, value, place.program);
        }
        self.out.is_rare = was_rare;
        self.out.enter(join);
        Ok(result.map_or(self.nothing, |(_, value)| value))
    }

    /// Numbers are equal by value, texts by content, and all else by identity.
    pub(super) fn equal(&mut self, mut all: [Term; 2], place: Place) -> Result<Term> {
        let is_run_time = |shape: Shape| matches!(shape, Shape::Value(_) | Shape::Float(_));
        if !all.iter().any(|&term| is_run_time(self.shape(term))) {
            let is_same = self.state.terms.equal(all[0], all[1]);
            return Ok(self.state.terms.truth(is_same));
        } else if !matches!(self.shape(all[0]), Shape::Value(_)) {
            all.reverse();
        }
        match self.shape(all[1]) {
            Shape::Null => self.operate(operator("is-null"), &all[..1], place),
            Shape::Apply(..) | Shape::Int32(_) => self.operate(operator("identical"), &all, place),
            Shape::Text(_) => self.operate(operator("alike"), &all, place),
            known => {
                self.operate_or(operator("equal-numbers"), &all, true, place, |this| match known {
                    Shape::Value(_) => this.operate(operator("alike"), &all, place),
                    _ => Ok(this.state.terms.truth(false)),
                })
            }
        }
    }

    pub(super) fn not(&mut self, value: Term, place: Place) -> Result<Term> {
        match self.fold(Function::Not, &[value]) {
            Some(known) => Ok(known),
            None => self.operate(operator("not"), &[value], place),
        }
    }

    pub(super) fn record(
        &mut self,
        operation: RecordOperation,
        all: &[Term],
        place: Place,
    ) -> Result<Term> {
        let [Shape::Text(key), Shape::Int(fields), Shape::Int(index)] =
            [0, 1, 2].map(|at| self.shape(all[at]))
        else {
            unreachable!("the parser has written this call")
        };
        let shape = self.guest.record(self.runtime, key, fields as usize)?;
        let operands = self.operands(&all[3..], place)?;
        Ok(match operation {
            RecordOperation::New => self.compute(Action::NewRecord(shape), &operands, place),
            RecordOperation::Is => self.compute(Action::IsRecord(shape), &operands, place),
            RecordOperation::Get => {
                self.compute(Action::GetField(shape, index as u16), &operands, place)
            }
            RecordOperation::Set => {
                self.perform(Action::SetField(shape, index as u16), &operands, place)
            }
        })
    }
}
