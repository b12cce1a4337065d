//! A machine for random programs: its memory, its helpers, and a digest of its state.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHasher;
use tenter_heap::{Class, Extent, Heap, HeapConfig, HeapFull, Roots, Shape, Value};

use super::program::{Instruction, RandomProgram, SETTINGS, STATICS};
use super::step::Step;
use crate::{
    Assumption, Context, Flow, Frame, HelperId, Machine, NATIVE_MARGIN_SLOTS, Pc, Point, Position,
    Procedure, Program, Slot, Tables,
};

pub const RECORD: Shape = Shape::new(Class::Record, 1);
/// A record whose fields never change.
pub const FROZEN: Shape = Shape::new(Class::Record, 2);
pub const ARRAY: Shape = Shape::new(Class::Array, 1);
pub const BYTES: Shape = Shape::new(Class::Bytes, 1);
pub const HALVES: Shape = Shape::new(Class::Bytes, 2);
pub const FLOATS: Shape = Shape::new(Class::Bytes, 3);
/// Four cells to probe, of which the last two are never written.
pub const INDEX: Shape = Shape::new(Class::Bytes, 4);
pub const STACK_SLOTS: usize = NATIVE_MARGIN_SLOTS + 1000;

const TICKS: usize = 200;
/// A digest follows pointers to this many objects.
const MAX_DIGESTED: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Helper {
    Add,
    Sub,
    Mul,
    Inspect,
    Scramble,
}

/// Equal for equal states, wherever their objects lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(u64);

pub struct RandomMachine {
    pub program: Rc<RandomProgram>,
    pub objects: Vec<Value>,
    pub settings: [(Value, Assumption); SETTINGS],
    heap: Heap,
    tables: Tables,
    /// Has no Rust references to it while the machine runs.
    stack: Vec<u64>,
    bottom: Frame,
    /// A frame's own slots, and then the one that receives a result.
    slots: Vec<Slot>,
}

impl RandomMachine {
    pub fn new(program: &Rc<RandomProgram>, mut tables: Tables, heap: HeapConfig) -> RandomMachine {
        // SAFETY: only digests of its values leave the machine.
        let mut heap = unsafe { Heap::new(HeapConfig { max_bytes: 64 << 20, ..heap }) }.unwrap();
        let (small, wide) = (Value::int32(-7), Value::fixnum(Value::MAX_FIXNUM - 50).unwrap());
        let mut objects = vec![heap.pair(small, wide).unwrap(), heap.float(1e100)];
        for (shape, length) in [(RECORD, 2), (RECORD, 2), (FROZEN, 2), (ARRAY, 4), (ARRAY, 1)] {
            let fields = [objects[objects.len() - 1], small, wide, Value::TRUE];
            objects.push(heap.with_values(shape, &fields[..length]).unwrap().value());
        }
        objects.push(heap.zeroed(BYTES, 5).unwrap().value());
        for (shape, words) in [(HALVES, [!6, 1]), (FLOATS, [1 << 62, 3])] {
            objects.push(heap.with_words(shape, &words).unwrap().value());
        }
        objects.push(heap.with_words(INDEX, &[4, 0, !6, 0]).unwrap().value());

        tables.statics_mut()[..3].copy_from_slice(&[Value::index(TICKS), small, wide]);
        let slots: Vec<Slot> = (1..=program.slots + 1).map(Slot).collect();
        for (pc, line) in (0..).zip(&program.lines) {
            if let Instruction::TakeResult(_) = line.instruction {
                tables.add_return_point(Pc(pc), Slot(program.slots + 1));
            }
        }
        let mut stack = vec![0; STACK_SLOTS];
        let first = [small, objects[5], wide, objects[2], objects[0], objects[1]];
        (1..slots.len()).for_each(|slot| stack[slot] = first[slot % first.len()].bits());
        let bottom = Frame(stack.as_mut_ptr().cast());
        let settings = [(); SETTINGS].map(|()| (Value::index(1), tables.new_assumption()));
        RandomMachine {
            program: program.clone(),
            objects,
            settings,
            heap,
            tables,
            stack,
            bottom,
            slots,
        }
    }

    pub fn start(&self) -> Position {
        Position { frame: self.bottom, pc: self.program.main }
    }

    /// If the machine has stopped to have a setting changed: where it goes on, and what has failed.
    pub fn retune(&mut self, at: Position) -> Option<(Position, Assumption)> {
        let Instruction::Retune(index) = self.program.lines[at.pc.index()].instruction else {
            return None;
        };
        let (value, failed) = self.settings[index];
        let next = value.as_fixnum().map_or(Value::index(index + 2), |it| Value::int32(it as i32));
        self.settings[index] = (next, self.tables.new_assumption());
        Some((Position { pc: at.pc.next(), ..at }, failed))
    }

    pub fn last_frame(&self) -> Frame {
        self.bottom.above(self.stack.len() - 100)
    }

    /// Every slot of the frames below.
    fn slots_below(&self, frame: Frame) -> impl Iterator<Item = *mut Value> + use<> {
        let bottom = self.bottom;
        (0..).map(move |slot| bottom.slot(slot)).take_while(move |&slot| slot < frame.0)
    }

    pub fn digest(&self, at: Position) -> Digest {
        let end = at.frame.above(1 + self.live_slots(at.pc).len());
        // SAFETY: these slots are live.
        let slots = self.slots_below(end).map(|slot| unsafe { *slot });
        let roots =
            [&[at.pc.to_value()], &self.tables.statics()[..STATICS], &self.objects].concat();
        digest(roots.into_iter().chain(slots).collect())
    }
}

fn digest(mut values: Vec<Value>) -> Digest {
    let (mut hasher, mut seen, mut next) = (FxHasher::default(), Vec::new(), 0);
    while let Some(&value) = values.get(next) {
        next += 1;
        if let Some(float) = value.as_float() {
            ("float", float.to_bits()).hash(&mut hasher);
        } else if let Some(integer) = value.as_int64() {
            ("integer", integer, value.is_pointer()).hash(&mut hasher);
        } else if !value.is_pointer() {
            value.bits().hash(&mut hasher);
        } else if let Some(number) = seen.iter().position(|&other| other == value) {
            ("again", number).hash(&mut hasher);
        } else if seen.len() < MAX_DIGESTED {
            seen.push(value);
            value.as_object().map(|object| object.shape()).hash(&mut hasher);
            values.extend(value.as_pair().iter().flat_map(|pair| [pair.first(), pair.second()]));
            match value.as_object() {
                Some(object) if object.shape().class() == Class::Bytes => object
                    .cells::<u8>()
                    .iter()
                    .map(|it| it.get())
                    .collect::<Vec<_>>()
                    .hash(&mut hasher),
                object => values
                    .extend(object.iter().flat_map(|object| object.values()).map(|it| it.get())),
            }
        }
    }
    Digest(hasher.finish())
}

impl Program for RandomMachine {
    fn point(&self, pc: Pc) -> Point {
        self.program.lines[pc.index()].point
    }

    fn live_slots(&self, pc: Pc) -> &[Slot] {
        match self.program.lines[pc.index()].instruction {
            Instruction::TakeResult(_) => &self.slots,
            _ => &self.slots[..self.slots.len() - 1],
        }
    }

    fn procedure(&self, pc: Pc) -> Procedure {
        self.program.lines[pc.index()].procedure
    }

    fn describe(&self, pc: Pc) -> String {
        format!("{}: {:?}", pc.0, self.program.lines[pc.index()].instruction)
    }
}

impl Machine for RandomMachine {
    fn step<C: Context<Machine = Self>>(cx: &mut C, pc: Pc) -> Flow {
        let program = cx.machine().program.clone();
        Step(cx).run(&program.lines[pc.index()].instruction, pc)
    }

    fn heap(&mut self) -> &mut Heap {
        &mut self.heap
    }

    fn call(&mut self, helper: HelperId, arguments: &[Value]) -> Option<Value> {
        let number = |at: usize| i128::from(arguments[at].as_fixnum().unwrap());
        let summary = || Value::index((digest(vec![arguments[0]]).0 >> 56) as usize);
        let exact = match helper.0 {
            id if id == Helper::Add as u32 => number(0) + number(1),
            id if id == Helper::Sub as u32 => number(0) - number(1),
            id if id == Helper::Mul as u32 => number(0) * number(1),
            id if id == Helper::Inspect as u32 => return Some(summary()),
            _ => {
                let summary = summary();
                self.tables.statics_mut()[2] = summary;
                match (arguments[0].as_pair(), arguments[0].as_object()) {
                    (Some(pair), _) => self.heap.set_second(pair, summary),
                    (_, Some(object)) if [RECORD, ARRAY].contains(&object.shape()) => {
                        self.heap.set(object, 0, summary)
                    }
                    _ => {}
                }
                return Some(summary);
            }
        };
        Some(i64::try_from(exact).ok().and_then(Value::fixnum).unwrap_or(Value::FALSE))
    }

    fn transfer(&mut self, _: Position) -> Option<Position> {
        unreachable!("no instruction rearranges the stack")
    }

    fn collect(
        &mut self,
        extent: Extent,
        frame: Frame,
        top: &mut dyn Roots,
    ) -> Result<(), HeapFull> {
        let callers: Vec<_> = self.slots_below(frame).collect();
        let RandomMachine { heap, tables, objects, .. } = self;
        let mut roots = |extent: Extent, visitor: &mut dyn FnMut(&mut Value)| {
            top.visit(extent, visitor);
            objects.iter_mut().chain(&mut tables.statics_mut()[..STATICS]).for_each(&mut *visitor);
            // SAFETY: every slot of a caller is live.
            callers.iter().for_each(|&slot| visitor(unsafe { &mut *slot }));
        };
        // SAFETY: nothing else holds values.
        unsafe { heap.collect(extent, &mut roots, 0) }
    }
}
