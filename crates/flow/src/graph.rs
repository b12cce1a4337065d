//! A parsed program, the same for both notations. It prints in the readable one.

use std::fmt;

use tenter_machine::BigInt;
use tenter_source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variable(pub u16);

/// An index into [`Graph::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub usize);

#[derive(Clone, Debug)]
pub(crate) enum Operand {
    Variable(Variable, Span),
    Constant(BigInt),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Quot,
    Rem,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

pub(crate) struct Spelling {
    pub operator: Operator,
    pub term: &'static str,
    pub infix: &'static str,
}

pub(crate) const SPELLINGS: [Spelling; 11] = {
    const fn row(operator: Operator, term: &'static str, infix: &'static str) -> Spelling {
        Spelling { operator, term, infix }
    }
    [
        row(Operator::Add, "add", "+"),
        row(Operator::Sub, "sub", "-"),
        row(Operator::Mul, "mul", "*"),
        row(Operator::Quot, "quot", "/"),
        row(Operator::Rem, "rem", "rem"),
        row(Operator::Eq, "eq", "=="),
        row(Operator::Ne, "ne", "!="),
        row(Operator::Lt, "lt", "<"),
        row(Operator::Le, "le", "<="),
        row(Operator::Gt, "gt", ">"),
        row(Operator::Ge, "ge", ">="),
    ]
};

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub to: Variable,
    pub first: Operand,
    /// Without this, the first operand is copied.
    pub operation: Option<(Operator, Operand)>,
    pub span: Span,
}

impl Assignment {
    pub fn operands(&self) -> impl Iterator<Item = &Operand> {
        [&self.first].into_iter().chain(self.operation.iter().map(|(_, second)| second))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Ending {
    Jump(Label),
    /// To the first label unless the operand is zero.
    If(Operand, Label, Label),
    Promote(Variable, Label),
    PrintAndStop(Operand),
}

impl Ending {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Label> + use<> {
        let labels = match *self {
            Ending::Jump(label) | Ending::Promote(_, label) => [Some(label), None],
            Ending::If(_, then, otherwise) => [Some(then), Some(otherwise)],
            Ending::PrintAndStop(_) => [None, None],
        };
        labels.into_iter().flatten()
    }

    /// A promotion is only a hint, and reads nothing.
    pub fn operand(&self) -> Option<&Operand> {
        match self {
            Ending::If(operand, ..) | Ending::PrintAndStop(operand) => Some(operand),
            Ending::Jump(_) | Ending::Promote(..) => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Block {
    pub name: String,
    pub assignments: Vec<Assignment>,
    pub ending: Ending,
    pub ending_span: Span,
}

/// There is at least one block, and every label names one. Label 0 is the first in the file.
#[derive(Debug)]
pub struct Graph {
    pub(crate) blocks: Vec<Block>,
    pub(crate) variables: Vec<String>,
}

impl Graph {
    pub(crate) fn block(&self, label: Label) -> &Block {
        &self.blocks[label.0]
    }

    pub(crate) fn name(&self, variable: Variable) -> &str {
        &self.variables[usize::from(variable.0)]
    }

    fn show_operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Variable(variable, _) => self.name(*variable).to_owned(),
            Operand::Constant(number) => number.to_string(),
        }
    }

    pub(crate) fn show_assignment(&self, assignment: &Assignment) -> String {
        let text =
            format!("{} = {}", self.name(assignment.to), self.show_operand(&assignment.first));
        let Some((operator, second)) = &assignment.operation else { return text };
        let spelling = SPELLINGS.iter().find(|spelling| spelling.operator == *operator);
        format!("{text} {} {}", spelling.expect("each has a row").infix, self.show_operand(second))
    }

    pub(crate) fn show_ending(&self, ending: &Ending) -> String {
        let name = |label: &Label| &self.block(*label).name;
        match ending {
            Ending::Jump(label) => format!("goto {}", name(label)),
            Ending::If(test, then, otherwise) => {
                let test = self.show_operand(test);
                format!("if {test} goto {} else goto {}", name(then), name(otherwise))
            }
            Ending::Promote(variable, label) => {
                format!("promote({}, {})", self.name(*variable), name(label))
            }
            Ending::PrintAndStop(result) => {
                format!("print_and_stop({})", self.show_operand(result))
            }
        }
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for block in &self.blocks {
            writeln!(f, "{}:", block.name)?;
            for assignment in &block.assignments {
                writeln!(f, "    {}", self.show_assignment(assignment))?;
            }
            writeln!(f, "    {}", self.show_ending(&block.ending))?;
        }
        Ok(())
    }
}
