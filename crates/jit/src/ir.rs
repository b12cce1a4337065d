//! The trace IR: a straight line of instructions in SSA form.

use std::fmt::Write;
use std::rc::Rc;

use tenter_heap::{Form, Value};

use crate::cache::VersionId;
use crate::machine::{HelperId, Pc, Program};
use crate::ops::{Binary, Cell, Checked, Place, Test, Unary};
use crate::state::{Departure, ExitRole, Node};

/// A word that a trace computes, receives or holds as a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ref(pub u32);

impl Ref {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    Value,
    Int,
    Float,
}

/// For a jump that is a native call: the offset of the callee's frame. The instruction's exit is
/// then where the callee returns to.
pub(crate) type CallOffset = Option<usize>;

#[derive(Clone, Debug)]
pub(crate) enum Op {
    LoadSlot(usize),
    StoreSlot(usize, Ref),
    Unary(Unary, Ref),
    Binary(Binary, Ref, Ref),
    Checked(Checked, Ref, Ref),
    Flag(Test<Ref>, bool),
    /// Exits unless the test has this outcome.
    Guard(Test<Ref>, bool),
    Load(Place<Ref>),
    Store {
        place: Place<Ref>,
        value: Ref,
        barrier: bool,
    },
    Allocate(Form),
    Call(HelperId, Vec<Ref>),
    /// A safe point: collects if that is due, and exits on an interrupt.
    Poll,
    CheckStack,
    /// Starts a version. After it, only its parameters and constants are used from before.
    Label {
        version: VersionId,
        arguments: Vec<Ref>,
        parameters: Vec<Ref>,
        call: CallOffset,
    },
    Jump {
        version: VersionId,
        arguments: Vec<Ref>,
        call: CallOffset,
    },
    Dispatch {
        target: Ref,
        call: CallOffset,
    },
    Return(Ref),
    /// Hands the current instruction, whose frame is at this offset, to the machine.
    Transfer(usize),
    Exit,
}

impl Op {
    /// Whether the instruction can go if its result is unused.
    pub fn is_pure(&self) -> bool {
        use Op::*;
        matches!(self, LoadSlot(_) | Unary(..) | Binary(..) | Flag(..) | Load(_) | Allocate(_))
    }

    /// Visits the operands, but not the arguments of a label or jump.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Ref)) {
        match *self {
            Op::StoreSlot(_, a)
            | Op::Unary(_, a)
            | Op::Return(a)
            | Op::Dispatch { target: a, .. } => visit(a),
            Op::Binary(_, a, b) | Op::Checked(_, a, b) => [a, b].into_iter().for_each(visit),
            Op::Flag(test, _) | Op::Guard(test, _) => _ = test.map(visit),
            Op::Load(place) => _ = place.map(visit),
            Op::Store { place, value, .. } => {
                [place.object, place.index, value].into_iter().for_each(visit)
            }
            Op::Call(_, ref arguments) => arguments.iter().copied().for_each(visit),
            _ => {}
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    pub value: Ref,
    /// False if memory has the value too. It is then passed on only if it is still at hand.
    pub needed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub departure: Rc<Departure>,
    pub leaves: Vec<Leaf>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instr {
    pub op: Op,
    pub result: Option<Ref>,
    pub exit: Option<Snapshot>,
    /// The machine's instruction that this came from.
    pub pc: Pc,
    /// In a profiled run, the step of the recording that this came from.
    pub step: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub ty: Ty,
    /// Valid until the next collection, which cannot come before the trace is compiled.
    pub constant: Option<u64>,
}

#[derive(Debug)]
pub(crate) struct Trace {
    pub words: Vec<Word>,
    /// For each leaf of the exit that the trace grows from, the word that it receives.
    pub inputs: Vec<Option<Ref>>,
    pub code: Vec<Instr>,
}

/// The text of an operation that both the recorded and the optimised trace have.
pub(crate) fn show_test(test: Test<String>) -> String {
    match test {
        Test::Is(a, kinds) => format!("{a} is {kinds:?}"),
        Test::HasShape(a, shape) => format!("{a} is {shape:?}"),
        Test::HasClass(a, class) => format!("{a} is {}", snake_case(class)),
        Test::Int(cmp, a, b) => format!("{} {a}, {b}", snake_case(cmp)),
        Test::Float(cmp, a, b) => format!("float_{} {a}, {b}", snake_case(cmp)),
    }
}

pub(crate) fn show_place(Place { object, index, access }: Place<String>) -> String {
    if access.cell == Cell::Static {
        format!("static[{index}]")
    } else {
        format!("{object}[{index}]")
    }
}

pub(crate) fn show_constant(ty: Ty, bits: u64) -> String {
    match ty {
        Ty::Value => format!("'{:?}", Value::from_bits(bits)),
        Ty::Int => (bits as i64).to_string(),
        Ty::Float => format!("{:?}", f64::from_bits(bits)),
    }
}

pub(crate) fn snake_case(name: impl std::fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_uppercase() && text.ends_with(char::is_alphanumeric) {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

impl Trace {
    fn name(&self, word: Ref) -> String {
        let Word { ty, constant } = self.words[word.index()];
        constant.map_or_else(|| format!("v{}", word.0), |bits| show_constant(ty, bits))
    }

    fn names(&self, words: &[Ref]) -> String {
        words.iter().map(|&word| self.name(word)).collect::<Vec<_>>().join(", ")
    }

    pub fn show(&self, instr: &Instr) -> String {
        let name = |word: Ref| self.name(word);
        let not = |expected: bool| if expected { "" } else { "not " };
        let verb = |call: CallOffset| {
            call.map_or("jump".to_owned(), |offset| format!("call at slot {offset}"))
        };
        let mut text = instr.result.map_or(String::new(), |result| format!("{} = ", name(result)));
        text += &match instr.op {
            Op::LoadSlot(slot) => format!("slot[{slot}]"),
            Op::StoreSlot(slot, a) => format!("slot[{slot}] <- {}", name(a)),
            Op::Unary(op, a) => format!("{} {}", snake_case(op), name(a)),
            Op::Binary(op, a, b) => format!("{} {}", snake_case(op), self.names(&[a, b])),
            Op::Checked(op, a, b) => format!("checked_{} {}", snake_case(op), self.names(&[a, b])),
            Op::Flag(test, expected) => {
                format!("flag {}{}", not(expected), show_test(test.map(name)))
            }
            Op::Guard(test, expected) => {
                format!("guard {}{}", not(expected), show_test(test.map(name)))
            }
            Op::Load(place) => show_place(place.map(name)),
            Op::Store { place, value, barrier } => {
                let note = if barrier { " with barrier" } else { "" };
                format!("{} <- {}{note}", show_place(place.map(name)), name(value))
            }
            Op::Allocate(form) => format!("allocate {}", snake_case(form)),
            Op::Call(helper, ref arguments) => {
                format!("helper{}({})", helper.0, self.names(arguments))
            }
            Op::Poll => "poll".to_owned(),
            Op::CheckStack => "check_stack".to_owned(),
            Op::Label { version, ref arguments, ref parameters, call } => {
                let (arguments, parameters) = (self.names(arguments), self.names(parameters));
                format!("{} {version}({arguments})\n{version}({parameters}):", verb(call))
            }
            Op::Jump { version, ref arguments, call } => {
                format!("{} {version}({})", verb(call), self.names(arguments))
            }
            Op::Dispatch { target, call } => format!("{} to {}", verb(call), name(target)),
            Op::Return(a) => format!("return {}", name(a)),
            Op::Transfer(_) => "transfer".to_owned(),
            Op::Exit => "exit".to_owned(),
        };
        if let Some(exit) =
            instr.exit.as_ref().filter(|exit| exit.departure.role == ExitRole::Guard)
        {
            let state = &exit.departure.state;
            let unsaved = state.slots.iter().filter(|entry| !entry.saved).map(|entry| {
                let content = match (state.node(entry.node), state.node(entry.node).leaf()) {
                    (_, Some((leaf, ..))) => name(exit.leaves[leaf.0 as usize].value),
                    (Node::Virtual(..), _) => "virtual".to_owned(),
                    _ => "constant".to_owned(),
                };
                format!("{}: {content}", entry.slot)
            });
            let _ = write!(text, "  {{{}}}", unsaved.collect::<Vec<_>>().join(", "));
        }
        text
    }

    pub fn listing(&self, program: &dyn Program) -> String {
        self.annotated(program, |_| String::new(), |_| String::new())
    }

    /// With each line of source, and what `below` has for the instruction at an index.
    pub fn listing_with_source(
        &self,
        program: &dyn Program,
        below: impl Fn(usize) -> String,
    ) -> String {
        let mut previous = None;
        let above = |pc: Pc| match program.source_line(pc) {
            Some(line) if previous.replace(line.clone()).as_ref() != Some(&line) => {
                format!("{line}\n")
            }
            _ => String::new(),
        };
        self.annotated(program, above, below)
    }

    fn annotated(
        &self,
        program: &dyn Program,
        mut above: impl FnMut(Pc) -> String,
        below: impl Fn(usize) -> String,
    ) -> String {
        let mut text = String::new();
        let mut previous = None;
        for (index, instr) in self.code.iter().enumerate() {
            if previous.replace(instr.pc) != Some(instr.pc) {
                let _ = writeln!(text, "{}  ; {}", above(instr.pc), program.describe(instr.pc));
            }
            let _ = write!(text, "    {}\n{}", self.show(instr), below(index));
        }
        text
    }
}
