//! The machine. Each variable has an integer register, and a word register that says whether it has
//! been assigned.

use tenter_machine::{
    BigInt, Context, Integer, IntegerRegister, Layout, Machine, Next, Options, Register, Runner,
    Stats, Step,
};
use tenter_source::{Diagnostic, Span};

use crate::graph::{Assignment, Ending, Label, Operand, Operator, Variable};
use crate::{Graph, Start};

#[derive(Clone, Copy)]
pub(crate) enum Instr<'g> {
    Assign(&'g Assignment),
    End(&'g Ending, Span),
    CheckAssigned(Variable, Span),
    NoteAssigned(Variable),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Destination {
    pub position: usize,
    pub predecessors: usize,
}

/// A graph that is ready to run from one start.
pub struct Program<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) start: Start,
    pub(crate) code: Vec<Instr<'g>>,
    pub(crate) layout: Layout,
    /// By label.
    pub(crate) destinations: Vec<Destination>,
}

pub enum Exit {
    PrintRegister(IntegerRegister),
    PrintConstant(BigInt),
    Unassigned(IntegerRegister),
    DivisionByZero,
}

impl Variable {
    fn value(self) -> IntegerRegister {
        IntegerRegister(self.0)
    }

    fn is_assigned(self) -> Register {
        Register(self.0)
    }
}

impl Machine for Program<'_> {
    type Host = ();
    type Exit = Exit;

    fn layout(&self) -> Layout {
        self.layout
    }

    #[inline(always)]
    fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, pc: usize) -> Next<C> {
        match self.code[pc] {
            Instr::Assign(Assignment { to, first, operation, .. }) => {
                let first = read(&cx, first);
                let result = match operation {
                    Some((operator, second)) => apply(&cx, *operator, first, read(&cx, second)),
                    None => Some(first),
                };
                match result {
                    Some(result) => cx.set_integer(to.value(), result).next(pc + 1),
                    None => cx.stop(Exit::DivisionByZero),
                }
            }
            Instr::End(&Ending::Jump(label), _) => self.go(cx, label),
            Instr::End(&Ending::If(ref test, then, otherwise), _) => {
                let is_zero = cx.integer_equal(read(&cx, test), cx.widen(0));
                self.go(cx, if is_zero { otherwise } else { then })
            }
            Instr::End(&Ending::Promote(variable, label), _) => {
                cx.promote_integer(cx.get_integer(variable.value()));
                self.go(cx, label)
            }
            Instr::End(Ending::PrintAndStop(result), _) => cx.stop(match result {
                Operand::Variable(variable, _) => Exit::PrintRegister(variable.value()),
                Operand::Constant(number) => Exit::PrintConstant(number.clone()),
            }),
            Instr::CheckAssigned(variable, _) if cx.equal(cx.get(variable.is_assigned()), 0) => {
                cx.stop(Exit::Unassigned(variable.value()))
            }
            Instr::CheckAssigned(..) => cx.next(pc + 1),
            Instr::NoteAssigned(variable) => cx.set(variable.is_assigned(), 1).next(pc + 1),
        }
    }

    fn describe(&self, pc: usize) -> String {
        let graph = self.graph;
        match self.code[pc] {
            Instr::Assign(assignment) => graph.show_assignment(assignment),
            Instr::End(ending, _) => graph.show_ending(ending),
            Instr::CheckAssigned(variable, _) => format!("has {} a value?", graph.name(variable)),
            Instr::NoteAssigned(variable) => format!("{} has a value", graph.name(variable)),
        }
    }
}

#[inline(always)]
fn read<C: Context>(cx: &Step<C>, operand: &Operand) -> Integer<C> {
    match operand {
        Operand::Variable(variable, _) => cx.get_integer(variable.value()),
        Operand::Constant(number) => cx.integer(number),
    }
}

/// `None` for a division by zero.
#[inline(always)]
fn apply<C: Context>(
    cx: &Step<C>,
    operator: Operator,
    a: Integer<C>,
    b: Integer<C>,
) -> Option<Integer<C>> {
    let holds = match operator {
        Operator::Add => return Some(cx.integer_add(a, b)),
        Operator::Sub => return Some(cx.integer_sub(a, b)),
        Operator::Mul => return Some(cx.integer_mul(a, b)),
        Operator::Quot => return cx.integer_div(a, b),
        Operator::Rem => return cx.integer_rem(a, b),
        Operator::Eq => cx.integer_equal(a, b),
        Operator::Ne => !cx.integer_equal(a, b),
        Operator::Lt => cx.integer_less(a, b),
        Operator::Le => !cx.integer_less(b, a),
        Operator::Gt => cx.integer_less(b, a),
        Operator::Ge => !cx.integer_less(a, b),
    };
    Some(cx.widen(i64::from(holds)))
}

impl Program<'_> {
    #[inline(always)]
    fn go<C: Context>(&self, cx: Step<C>, label: Label) -> Next<C> {
        let Destination { position, predecessors } = self.destinations[label.0];
        if predecessors > 1 { cx.jump(position) } else { cx.next(position) }
    }

    /// Runs to a `print_and_stop`, and returns what that is to print.
    pub fn run(&self, options: Options) -> (Result<BigInt, Diagnostic>, Stats) {
        match Runner::new(self, (), options) {
            Ok(mut runner) => (self.run_on(&mut runner), runner.stats()),
            Err(error) => (Err(Diagnostic::new(error.to_string())), Stats::default()),
        }
    }

    fn run_on(&self, runner: &mut Runner<Self>) -> Result<BigInt, Diagnostic> {
        for (variable, value) in &self.start.values {
            let outcome = runner.set_integer(variable.value(), value);
            outcome.map_err(|error| Diagnostic::new(error.to_string()))?;
        }
        let message = match runner.run(0) {
            Ok(Exit::PrintRegister(register)) => return Ok(runner.get_integer(register)),
            Ok(Exit::PrintConstant(number)) => return Ok(number),
            Ok(Exit::Unassigned(IntegerRegister(number))) => {
                let name = self.graph.name(Variable(number));
                format!("`{name}` has no value; assign it first, or pass {name}=VALUE")
            }
            Ok(Exit::DivisionByZero) => "division by zero".to_owned(),
            Err(error) => error.to_string(),
        };
        // The heap can be found full just before a note, which follows its assignment.
        let span = self.code[..=runner.position()].iter().rev().find_map(|instr| match *instr {
            Instr::Assign(&Assignment { span, .. })
            | Instr::End(_, span)
            | Instr::CheckAssigned(_, span) => Some(span),
            Instr::NoteAssigned(_) => None,
        });
        Err(Diagnostic { span, ..Diagnostic::new(message) })
    }
}
