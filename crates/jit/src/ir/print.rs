//! Traces as text. `parse` reads it back.
//!
//! | In a state | Means |
//! |---|---|
//! | `@7` | the position |
//! | `inlined @9 at 4` | an inlined call, whose frame starts at slot 4 and returns to position 9 |
//! | `2: v5 is fixnum` | slot 2 is to hold `v5`, of which that much is known |
//! | `2: v5 saved`, `2: home is pair` | the frame holds it too; only the frame holds it |
//! | `2: int32 v5`, `2: float v5`, `2: raw v5` | a raw word, with the tag or box that it is to get |
//! | `2: #0`, `#0 = pair(v5, 'nil)` | an object that has not been allocated |
//! | `v3[1] <- v5`, `v3[1] = v5` | a store that is still to be made; what a place is known to hold |
//! | `v5?` | a word that may have been dropped, since memory has it |
//! | `debt 16`, `stack_checked` | see [`State`] |
//! | `learned not v5 is fixnum` | what the failed guard has shown |

use std::cell::RefCell;
use std::fmt::Debug;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Form, Kinds, Value};

use super::facts::Known;
use super::names::{Constant, Effect};
use super::ops::{Access, Cell, Place, Region, Test, Ty};
use super::state::{Debt, LeafId, Node, NodeId, State};
use super::trace::{
    CallOffset, ExitRole, Instr, Note, Op, Operand, Reach, Ref, Snapshot, Start, Trace, Version,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// For people: of the states, only what a failing guard has to write.
    Brief,
    /// Loses nothing but the numbering of words, and where instructions came from.
    Full,
}

pub(crate) fn snake_case(name: impl Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_uppercase() && text.ends_with(char::is_alphanumeric) {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

fn show_kinds(kinds: Kinds) -> String {
    match kinds {
        Kinds::ANY => "any".to_owned(),
        Kinds::NONE => "nothing".to_owned(),
        _ => format!("{kinds:?}"),
    }
}

/// With "not" in front, unless it is `expected` to hold.
pub(crate) fn show_test(test: Test<String>, expected: bool) -> String {
    let text = match test {
        Test::Is(a, kinds) => format!("{a} is {}", show_kinds(kinds)),
        Test::IsInt64(a) => format!("{a} is int64"),
        Test::HasShape(a, shape) => format!("{a} is {shape:?}"),
        Test::HasClass(a, class) => format!("{a} is a {}", snake_case(class)),
        Test::Int(cmp, a, b) => format!("{} {a}, {b}", snake_case(cmp)),
        Test::Float(cmp, a, b) => format!("float_{} {a}, {b}", snake_case(cmp)),
    };
    if expected { text } else { format!("not {text}") }
}

pub(crate) fn show_place(Place { object, index, access }: Place<String>) -> String {
    if access.cell == Cell::Static {
        format!("static[{index}]")
    } else {
        format!("{object}[{index}]")
    }
}

pub(crate) fn show_bits(ty: Ty, bits: u64) -> String {
    let float = |number: f64| match number.is_nan() {
        true => format!("nan{:x}", number.to_bits()),
        false => format!("{number:?}"),
    };
    let value = match ty {
        Ty::Int => return (bits as i64).to_string(),
        Ty::Float => return float(f64::from_bits(bits)),
        // SAFETY: the word is a value: an immediate constant, or one that the running step holds.
        Ty::Value => unsafe { Value::from_bits(bits) },
    };
    match (value.as_float(), value.as_char()) {
        (Some(number), _) => format!("'{}", float(number)),
        (_, Some(letter)) => format!("'char{}", u32::from(letter)),
        _ => format!("'{value:?}"),
    }
}

fn show_constant(ty: Ty, constant: Constant) -> String {
    match constant {
        Constant::Bits(bits) => show_bits(ty, bits),
        Constant::Object(index) => format!("${index}"),
    }
}

fn show_form(form: Form) -> String {
    match form {
        Form::Pair => "pair".to_owned(),
        Form::Object(shape, _) => format!("{shape:?}"),
    }
}

fn show_known(known: Known) -> String {
    let mut text = match known.shape {
        Some(shape) => format!(" is {shape:?}"),
        None if known.kinds == Kinds::ANY => String::new(),
        None => format!(" is {}", show_kinds(known.kinds)),
    };
    if known.min_length > 0 {
        text += &format!(" length {}", known.min_length);
    }
    if known.is_int64 {
        text += " as_int64";
    }
    text + if known.is_marked { " marked" } else { "" }
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// Numbers the words in the order in which it is first asked to show them.
pub(crate) struct Printer<'t> {
    trace: &'t Trace,
    detail: Detail,
    numbers: RefCell<FxHashMap<Ref, usize>>,
}

impl<'t> Printer<'t> {
    pub fn new(trace: &'t Trace, detail: Detail) -> Printer<'t> {
        let printer = Printer { trace, detail, numbers: RefCell::default() };
        trace.inputs().iter().flatten().for_each(|&input| _ = printer.name(input));
        printer
    }

    /// The whole trace.
    #[cfg(test)]
    pub fn listing(&self) -> String {
        let lines = self.trace.code.iter().map(|instr| format!("    {}\n", self.instr(instr)));
        self.heading() + &lines.collect::<String>()
    }

    /// In full, this declares the versions in other traces, and says how the trace starts.
    pub fn heading(&self) -> String {
        let Trace { start, raw_slots, code, .. } = self.trace;
        let mut text = String::new();
        if self.detail == Detail::Brief {
            return text;
        }
        if !raw_slots.is_empty() {
            text += &format!("raw_slots {} to {}\n", raw_slots.start, raw_slots.end);
        }
        let mut declared = FxHashSet::default();
        for instr in code {
            match &instr.op {
                Op::Label { version, .. } => _ = declared.insert(version.id),
                Op::Jump { version, .. } if declared.insert(version.id) => {
                    let leaf =
                        |at: usize| format!("p{at}{}", if version.may_take(at) { "" } else { "?" });
                    text += &format!("extern {}\n", self.signature(version, &leaf));
                }
                _ => {}
            }
        }
        text + &match start {
            Start::Root => "root:\n".to_owned(),
            Start::Side { state, inputs } => {
                let leaf = |at: usize| inputs[at].map_or(format!("p{at}?"), |it| self.name(it));
                format!("side{}:\n", self.parameters(state, &leaf))
            }
        }
    }

    fn name(&self, word: Ref) -> String {
        if let Some(constant) = self.trace.words[word.index()].constant {
            return show_constant(self.trace.ty(word), constant);
        }
        let mut numbers = self.numbers.borrow_mut();
        let next = numbers.len();
        format!("v{}", numbers.entry(word).or_insert(next))
    }

    fn arguments(&self, words: &[Option<Ref>]) -> String {
        joined(words.iter().map(|word| word.map_or("_".to_owned(), |word| self.name(word))))
    }

    fn signature(&self, version: &Version, leaf: &dyn Fn(usize) -> String) -> String {
        let reach = if version.reach == Reach::Private { "private " } else { "" };
        let reach = if self.detail == Detail::Full { reach } else { "" };
        format!("{reach}{}{}", version.id, self.parameters(&version.state, leaf))
    }

    fn parameters(&self, state: &State, leaf: &dyn Fn(usize) -> String) -> String {
        let mut leaves: Vec<(LeafId, Ty)> = state.leaves().collect();
        leaves.sort_by_key(|(id, _)| id.0);
        let names = joined(leaves.iter().map(|&(id, ty)| match (self.detail, ty) {
            (Detail::Brief, _) | (_, Ty::Value) => leaf(id.index()),
            _ => format!("{}: {}", leaf(id.index()), snake_case(ty)),
        }));
        match self.detail {
            Detail::Brief => format!("({names})"),
            Detail::Full => {
                format!("({names})  {{{}}}", joined(StateText::new(self, state, leaf).items()))
            }
        }
    }

    fn place(&self, place: Place<String>) -> String {
        let Access { cell, region, mutable } = place.access;
        let mut text = show_place(place);
        if self.detail == Detail::Full {
            if !matches!(cell, Cell::Field | Cell::Static) {
                text += &format!(" as {}", snake_case(cell));
            }
            text += &match region {
                Region(0) => String::new(),
                Region::VOLATILE => " volatile".to_owned(),
                Region(number) => format!(" in {number}"),
            };
            text += if mutable { "" } else { " immutable" };
        }
        text
    }

    /// One line, or two for a label.
    pub fn instr(&self, instr: &Instr) -> String {
        let name = |word: Ref| self.name(word);
        let verb = |call: CallOffset| {
            call.map_or("jump".to_owned(), |offset| format!("call at slot {offset}"))
        };
        let mut text = instr.result.map_or(String::new(), |result| format!("{} = ", name(result)));
        let role = instr.exit.as_ref().map(|exit| exit.departure.role);
        text += &match instr.op {
            Op::LoadSlot(slot) => format!("slot[{slot}]"),
            Op::StoreSlot(slot, a) => format!("slot[{slot}] <- {}", name(a)),
            Op::Unary(op, a) => format!("{} {}", snake_case(op), name(a)),
            Op::Binary(op, a, b) => format!("{} {}, {}", snake_case(op), name(a), name(b)),
            Op::Checked(op, a, b) => format!("checked_{} {}, {}", snake_case(op), name(a), name(b)),
            Op::Flag(test, expected) => format!("flag {}", show_test(test.map(name), expected)),
            Op::Guard(test, expected) => format!("guard {}", show_test(test.map(name), expected)),
            Op::Load(place) => self.place(place.map(name)),
            Op::Store { place, value, barrier } => {
                let note = if barrier { " with barrier" } else { "" };
                format!("{} <- {}{note}", self.place(place.map(name)), name(value))
            }
            Op::Allocate(Form::Pair) => "allocate pair".to_owned(),
            Op::Allocate(form) => format!("allocate {} length {}", show_form(form), form.fields()),
            Op::Call(helper, effect, ref arguments) => {
                let effect = if effect == Effect::Writes { " writes" } else { "" };
                format!(
                    "helper{}({}){effect}",
                    helper.0,
                    joined(arguments.iter().copied().map(name))
                )
            }
            Op::Poll => "poll".to_owned(),
            Op::CheckStack => "check_stack".to_owned(),
            Op::Assume(ref all) => {
                format!("assume {}", joined(all.iter().map(|it| it.0.to_string())))
            }
            Op::Label { ref version, ref arguments, call, .. }
            | Op::Jump { ref version, ref arguments, call } => {
                format!("{} {}({})", verb(call), version.id, self.arguments(arguments))
            }
            Op::Dispatch { target, call } => format!("{} to {}", verb(call), name(target)),
            Op::Return(a) => format!("return {}", name(a)),
            Op::Transfer(offset) => format!("transfer @{} at slot {offset}", instr.pc.0),
            Op::Exit if role == Some(ExitRole::Continuation) => "continue".to_owned(),
            Op::Exit => "exit".to_owned(),
        };
        if let Some(exit) = &instr.exit
            && (self.detail == Detail::Full || role == Some(ExitRole::Guard))
        {
            text += &format!("  {{{}}}", self.exit(exit));
        }
        if let Op::Label { version, parameters, .. } = &instr.op {
            text += &format!("\n{}:", self.signature(version, &|at| name(parameters[at])));
        }
        text
    }

    fn exit(&self, Snapshot { departure, leaves }: &Snapshot) -> String {
        let leaf = |at: usize| {
            format!("{}{}", self.name(leaves[at].value), if leaves[at].needed { "" } else { "?" })
        };
        let state = StateText::new(self, &departure.state, &leaf);
        let mut items = state.items();
        if self.detail == Detail::Full {
            let operand = |operand: Operand| match operand {
                Operand::Node(id) => state.bare_node(id),
                Operand::Raw(id) => format!("unboxed {}", state.bare_node(id)),
            };
            items.extend(departure.learned.map(|(test, outcome)| {
                format!("learned {}", show_test(test.map(operand), outcome))
            }));
            let Note(note) = departure.note;
            items.extend((note != 0).then(|| format!("note {note}")));
        }
        joined(items)
    }
}

struct StateText<'a> {
    printer: &'a Printer<'a>,
    state: &'a State,
    leaf: &'a dyn Fn(usize) -> String,
    /// In the order of their numbers.
    virtuals: RefCell<Vec<NodeId>>,
}

impl<'a> StateText<'a> {
    fn new(printer: &'a Printer, state: &'a State, leaf: &'a dyn Fn(usize) -> String) -> Self {
        StateText { printer, state, leaf, virtuals: RefCell::default() }
    }

    fn items(&self) -> Vec<String> {
        let (state, is_full) = (self.state, self.printer.detail == Detail::Full);
        let mut items = Vec::new();
        if is_full {
            let calls = state.chain.links();
            items.extend(calls.map(|it| format!("inlined @{} at {}", it.return_pc.0, it.base)));
            items.extend((state.pc.0 != 0).then(|| format!("@{}", state.pc.0)));
            items.reverse();
        }
        for entry in state.slots.iter().filter(|entry| is_full || !entry.saved) {
            let is_both = entry.saved && !matches!(state.node(entry.node), Node::Home(_));
            let saved = if is_both { " saved" } else { "" };
            items.push(format!("{}: {}{saved}", entry.slot, self.node(entry.node)));
        }
        for entry in state.loads.iter().filter(|entry| is_full || entry.is_pending) {
            let object = match entry.access.cell {
                Cell::Static => String::new(),
                _ => self.bare_node(entry.object),
            };
            let place = Place { object, index: entry.index.to_string(), access: entry.access };
            let sign = if entry.is_pending { "<-" } else { "=" };
            items.push(format!("{} {sign} {}", self.printer.place(place), self.node(entry.value)));
        }
        for number in 0.. {
            let id = self.virtuals.borrow().get(number).copied();
            let Some(Node::Virtual(form, first)) = id.map(|id| state.node(id)) else { break };
            let fields = joined(state.fields_of(form, first).iter().map(|&it| self.node(it)));
            items.push(format!("#{number} = {}({fields})", show_form(form)));
        }
        if is_full {
            items.extend((state.debt != Debt::NONE).then(|| format!("debt {}", state.debt.0)));
            items.extend(state.is_stack_checked.then(|| "stack_checked".to_owned()));
        }
        items
    }

    fn node(&self, id: NodeId) -> String {
        match (self.printer.detail, self.state.node(id)) {
            (Detail::Full, Node::Home(known) | Node::Leaf(_, known)) => {
                self.bare_node(id) + &show_known(known)
            }
            _ => self.bare_node(id),
        }
    }

    fn bare_node(&self, id: NodeId) -> String {
        match self.state.node(id) {
            Node::Constant(ty, constant) => show_constant(ty, constant),
            Node::Home(_) => "home".to_owned(),
            Node::Leaf(leaf, _) => (self.leaf)(leaf.index()),
            Node::Raw(leaf) => format!("raw {}", (self.leaf)(leaf.index())),
            Node::Int32(leaf) => format!("int32 {}", (self.leaf)(leaf.index())),
            Node::Int64(leaf) => format!("int64 {}", (self.leaf)(leaf.index())),
            Node::Float(leaf) => format!("float {}", (self.leaf)(leaf.index())),
            Node::Virtual(..) => {
                let mut virtuals = self.virtuals.borrow_mut();
                if !virtuals.contains(&id) {
                    virtuals.push(id);
                }
                format!("#{}", virtuals.iter().take_while(|&&other| other != id).count())
            }
        }
    }
}
