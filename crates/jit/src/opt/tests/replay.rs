//! Gives a parsed trace to the optimiser, operation by operation.
//!
//! The input needs no exits and no arguments, since the optimiser works those out. `slot[1] <- v`
//! sets a slot, and the stores after `allocate` initialise. A label asks for a version with that state,
//! and a jump back to it makes it a loop. `$0` and `$1` are records, `$2` is an array and `$3` a pair.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::{Class, Form, Heap, Shape, Value};

use crate::config::Passes;
use crate::ir::*;
use crate::opt::{Advisor, KnownLoad, LoadSet, Optimiser, Words, Workspace};

const RETURN_PC: Pc = Pc(9);

#[derive(Clone, Copy)]
pub struct Settings {
    pub passes: Passes,
    pub defers: bool,
    pub pins: bool,
    pub detail: Detail,
}

impl Advisor for Settings {
    fn note(&mut self) -> Note {
        Note::default()
    }

    fn pinned_loads(&self, words: &Words, loads: &[KnownLoad], _: &dyn Objects) -> LoadSet {
        let mut pinned = LoadSet::default();
        let constants = (0..loads.len()).filter(|&at| words.bits(loads[at].value()).is_some());
        constants.filter(|_| self.pins).for_each(|at| pinned.insert(at));
        pinned
    }

    fn defers_stores(&self) -> bool {
        self.defers
    }
}

impl Objects for Vec<Value> {
    fn index_of(&mut self, object: Value) -> u32 {
        self.iter().position(|&it| it == object).unwrap() as u32
    }

    fn get(&self, index: u32) -> Value {
        self[index as usize]
    }
}

/// Gives the optimised listing, or what is wrong with the input or the result.
pub fn replay(text: &str, settings: Settings) -> Result<String, String> {
    // SAFETY: only text leaves this function.
    let (input, mut heap) = (parse(text)?, unsafe { Heap::new(Default::default()) }.unwrap());
    let numbers = [10, 11, 12, 13].map(Value::index);
    let mut objects = Vec::from([(Class::Record, 2), (Class::Record, 2), (Class::Array, 4)].map(
        |(class, length)| {
            heap.with_values(Shape::new(class, 1), &numbers[..length]).unwrap().value()
        },
    ));
    objects.push(heap.pair(numbers[0], numbers[1]).unwrap());
    let (mut workspace, mut statics) = (Workspace::default(), numbers);
    let (statics, raw_slots) = (statics.as_mut_ptr(), input.raw_slots.clone());
    let opt =
        Optimiser::new(settings.passes, &mut workspace, &mut objects, statics, raw_slots, Pc(0));
    let (words, versions, unfilled) = Default::default();
    let mut replay = Replay { input: &input, opt, settings, words, versions, unfilled };
    replay.start(text.starts_with("root"));
    for instr in &input.code {
        replay.opt.bound_debt(&mut replay.settings);
        let result = replay.operation(instr);
        replay.words.extend(instr.result.zip(result));
    }
    let trace = replay.opt.finish();
    verify(&trace).map_err(|violation| violation.to_string())?;
    Ok(Printer::new(&trace, settings.detail).listing().replace("side()  {}:\n", ""))
}

struct Replay<'a> {
    input: &'a Trace,
    opt: Optimiser<'a>,
    settings: Settings,
    words: FxHashMap<Ref, Ref>,
    versions: FxHashMap<VersionId, Rc<Version>>,
    /// The object that was allocated last, until its last field is set.
    unfilled: Option<(Ref, Form)>,
}

impl Replay<'_> {
    /// With no heading, the trace starts from an empty state, and so with no poll.
    fn start(&mut self, is_root: bool) {
        let state = match &self.input.start {
            Start::Root if is_root => return self.opt.start_root(false, &mut self.settings),
            Start::Root => Rc::new(State::new(Pc(0), Chain::default())),
            Start::Side { state, .. } => state.clone(),
        };
        let exit = Departure { role: ExitRole::Guard, state, learned: None, note: Note::default() };
        self.opt.start_side(&exit, &|leaf| self.input.inputs()[leaf].is_some());
    }

    fn operation(&mut self, instr: &Instr) -> Option<Ref> {
        let Replay { input, opt, settings: advisor, words, .. } = self;
        instr.op.for_each_operand(|word| {
            if let Word { ty, constant: Some(constant) } = input.words[word.index()] {
                words.insert(word, opt.constant(ty, opt.objects().read(constant)));
            }
        });
        let word = |old: Ref| words[&old];
        match instr.op {
            Op::LoadSlot(slot) => return Some(opt.get(slot)),
            Op::Unary(op, a) => return Some(opt.unary(op, word(a))),
            Op::Binary(op, a, b) => return Some(opt.binary(op, word(a), word(b))),
            Op::Checked(op, a, b) => return Some(opt.checked(op, word(a), word(b), advisor)),
            Op::Flag(test, expected) => return Some(opt.flag(test.map(word), expected)),
            Op::Load(place) => return Some(opt.load(place.map(word), advisor)),
            Op::Call(helper, effect, ref arguments) => {
                return Some(opt.call(
                    helper,
                    effect,
                    arguments.iter().copied().map(word),
                    advisor,
                ));
            }
            Op::Allocate(form) => return Some(self.unfilled.insert((opt.allocate(form), form)).0),
            Op::StoreSlot(slot, a) => opt.set(slot, word(a)),
            Op::Guard(test, expected) => opt.guard(test.map(word), expected, advisor),
            Op::Store { place, value, .. } => match self.unfilled {
                Some((object, form)) => {
                    let index = opt.words().bits(word(place.index)).unwrap() as usize;
                    opt.initialise(object, form, index, word(value));
                    self.unfilled.take_if(|_| index + 1 == form.fields());
                }
                None => opt.store(place.map(word), word(value), advisor),
            },
            Op::Poll => opt.poll(advisor),
            Op::CheckStack => opt.check_stack(advisor),
            Op::Assume(ref all) => all.iter().for_each(|&it| opt.assume(it)),
            Op::Return(a) => _ = opt.leave(word(a), advisor),
            Op::Transfer(_) => opt.transfer(),
            Op::Exit => opt.exit(ExitRole::Guard, advisor),
            Op::Dispatch { target, .. } => {
                opt.save_all();
                opt.dispatch(word(target));
            }
            Op::Label { ref version, call, .. } | Op::Jump { ref version, call, .. } => {
                self.go(version, call, matches!(instr.op, Op::Label { .. }))
            }
        }
        None
    }

    fn go(&mut self, version: &Rc<Version>, call: CallOffset, is_label: bool) {
        let Replay { input, opt, settings: advisor, versions, .. } = self;
        if let Some(offset) = call {
            let live: Vec<Slot> = (1..offset as u16).map(Slot).collect();
            opt.push_frame(Slot(offset as u16), RETURN_PC, &live);
            opt.prepare_call(false, advisor);
            opt.begin_call(LoadSet::default(), advisor);
        }
        if !is_label {
            let own = versions.get(&version.id);
            return opt.jump(own.unwrap_or(version), own.is_some(), advisor);
        }
        let made = opt.start_version(State::clone(&version.state), advisor);
        versions.insert(version.id, made.clone());
        if matches!(&input.code.last().unwrap().op, Op::Jump { version: to, .. } if to.id == version.id)
        {
            opt.note_loop(made, advisor);
        }
    }
}
