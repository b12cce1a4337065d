//! Random programs whose instructions are trees of the primitive operations.

use fastrand::Rng;
use tenter_heap::{Kinds, Value};

use crate::{Binary, Checked, Cmp, FloatCmp, Hint, Pc, Point, Procedure, Slot, Unary};

/// Static 0 is the clock, which counts down.
pub const STATICS: usize = 5;
/// How many objects and boxed floats exist from the start.
pub const OBJECTS: usize = 11;
pub const SETTINGS: usize = 3;

#[derive(Debug)]
pub enum Tagged {
    Slot(Slot),
    Immediate(Value),
    Object(usize),
    Clock,
    /// One of the machine's settings, which traces take for constant.
    Setting(usize),
    Fixnum(Int),
    Int32(Int),
    Int64(Int),
    Char(Int),
    Float(Float),
    Flag(Condition, bool),
    Checked(Checked, Box<[Tagged; 2]>),
    /// On two fixnums or two booleans.
    Direct(Binary, Box<[Tagged; 2]>),
    Load(Location),
    New(Layout, Box<[Tagged; 2]>),
    /// A helper that reads memory.
    Inspect(Box<Tagged>),
}

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Pair,
    Record,
    Frozen,
    Array,
}

#[derive(Debug)]
pub enum Int {
    Constant(i64),
    Of(Box<Tagged>),
    Wrap(Box<Int>),
    Binary(Binary, Box<[Int; 2]>),
}

#[derive(Debug)]
pub enum Float {
    Of(Box<Tagged>),
    Unary(Unary, Box<Float>),
    Binary(Binary, Box<[Float; 2]>),
}

#[derive(Debug)]
pub enum Condition {
    Is(Box<Tagged>, Kinds),
    IsInt64(Box<Tagged>),
    Tagged(Cmp, Box<[Tagged; 2]>),
    Int(Cmp, [Int; 2]),
    Float(FloatCmp, [Float; 2]),
}

#[derive(Debug)]
pub enum Location {
    Static(usize),
    Element(Box<Tagged>, Int),
}

#[derive(Debug)]
pub enum Instruction {
    Set(Slot, Tagged),
    Store(Location, Tagged),
    /// A helper that writes to the object.
    Scramble(Tagged),
    Branch(Condition, Pc),
    /// Counts the clock down, and stops the machine at zero.
    Tick,
    /// Goes back to a loop's header.
    Again(Condition, Pc),
    Hint(Hint, usize),
    /// A safe point in the middle of a trace.
    Poll,
    /// Now and then stops the machine, so that its owner changes this setting.
    Retune(usize),
    Call(Pc, Vec<Tagged>),
    TakeResult(Slot),
    Return(Tagged),
}

pub struct Line {
    pub instruction: Instruction,
    pub point: Point,
    pub procedure: Procedure,
}

pub struct RandomProgram {
    pub lines: Vec<Line>,
    pub main: Pc,
    /// Every frame has this many slots, all live, after its return position.
    pub slots: u16,
}

struct Generator {
    rng: Rng,
    slots: u16,
    code: Vec<Instruction>,
    points: Vec<(Pc, Point)>,
    entries: Vec<Pc>,
    has_hints: bool,
    /// The random states that gave recent expressions, so that those come up again.
    recent: Vec<u64>,
}

pub fn generate(seed: u64) -> RandomProgram {
    let mut rng = Rng::with_seed(seed);
    let (slots, has_hints) = ([3, 6, 16][rng.usize(..3)], rng.u8(..3) == 0);
    let (code, points, entries, recent) = Default::default();
    let mut this = Generator { rng, slots, code, points, entries, has_hints, recent };
    for _ in 0..this.rng.usize(..3) {
        let entry = this.label(Point::Entry);
        this.code.push(Instruction::Tick);
        this.block(1);
        let result = this.tagged(2);
        this.code.push(Instruction::Return(result));
        this.entries.push(entry);
    }
    let main = this.here();
    this.repeat(2, Condition::Is(Box::new(Tagged::Clock), Kinds::FIXNUM));

    let bounds = [&this.entries[..], &[main, this.here()]].concat();
    let line = |(pc, instruction)| {
        let after = bounds.partition_point(|&entry| entry <= Pc(pc));
        let (entry, size) = (bounds[after - 1], bounds[after].0 - bounds[after - 1].0);
        let point = this.points.iter().rfind(|point| point.0 == Pc(pc));
        let procedure = Procedure { entry, size, is_leaf: after == 1 };
        Line { instruction, point: point.map_or(Point::Plain, |point| point.1), procedure }
    };
    RandomProgram { lines: (0..).zip(this.code).map(line).collect(), main, slots }
}

impl Generator {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn here(&self) -> Pc {
        Pc(self.code.len() as u32)
    }

    fn label(&mut self, point: Point) -> Pc {
        self.points.push((self.here(), point));
        self.here()
    }

    fn repeat(&mut self, depth: u32, condition: Condition) {
        let header = self.label(Point::Loop);
        self.code.push(Instruction::Tick);
        if self.has_hints && self.rng.u8(..4) > 0 {
            self.code.push(Instruction::Hint(Hint::LoopHeader, header.index()));
        }
        (0..=depth).for_each(|_| self.block(depth));
        self.code.push(Instruction::Again(condition, header));
    }

    fn block(&mut self, depth: u32) {
        (0..self.rng.usize(1..6)).for_each(|_| self.statement(depth));
    }

    fn statement(&mut self, depth: u32) {
        let instruction = match self.rng.u8(..24) {
            0..3 if depth > 0 => {
                let (at, condition) = (self.code.len(), self.condition(2));
                self.code.push(Instruction::Tick);
                self.block(depth - 1);
                self.code[at] = Instruction::Branch(condition, self.label(Point::Join));
                Instruction::Set(self.slot(), self.tagged(1))
            }
            3 if depth > 0 => {
                let period = [Int::Of(Box::new(Tagged::Clock)), Int::Constant(self.rng.i64(3..12))];
                let phase = Int::Binary(Binary::Rem, Box::new(period));
                return self
                    .repeat(depth - 1, Condition::Int(Cmp::Less, [Int::Constant(0), phase]));
            }
            4 | 5 if !self.entries.is_empty() => {
                let callee = self.pick(&self.entries.clone());
                let arguments = (0..self.slots).map(|at| self.tagged((at < 3).into())).collect();
                self.code.push(Instruction::Call(callee, arguments));
                Instruction::TakeResult(self.slot())
            }
            6 if self.rng.bool() => Instruction::Scramble(self.holder()),
            7 if self.has_hints => Instruction::Hint(self.pick(&[Hint::Split, Hint::Merge]), 0),
            8 => {
                // The object is written to when a collection may have made it old.
                let (slot, fields) = (self.slot(), Box::new(self.two(1, Self::tagged)));
                self.code.push(Instruction::Set(slot, Tagged::New(Layout::Record, fields)));
                self.code.push(Instruction::Store(Location::Static(3), Tagged::Slot(slot)));
                self.code.push(Instruction::Poll);
                let field = Location::Element(Box::new(Tagged::Slot(slot)), Int::Constant(0));
                Instruction::Store(field, self.tagged(2))
            }
            14 if self.rng.u8(..3) == 0 => Instruction::Retune(self.rng.usize(..SETTINGS)),
            9..14 => Instruction::Store(self.location(1), self.tagged(2)),
            _ => Instruction::Set(self.slot(), self.tagged(3)),
        };
        self.code.push(instruction);
    }

    fn slot(&mut self) -> Slot {
        Slot(self.rng.u16(1..=self.slots))
    }

    fn two<T>(&mut self, depth: u32, make: fn(&mut Self, u32) -> T) -> [T; 2] {
        [make(self, depth), make(self, depth)]
    }

    fn tagged(&mut self, depth: u32) -> Tagged {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.rng.u8(..12) {
                0 => Tagged::Object(self.rng.usize(..OBJECTS)),
                1 => Tagged::Clock,
                2 if self.rng.bool() => Tagged::Setting(self.rng.usize(..SETTINGS)),
                2 | 3 => Tagged::Immediate(self.immediate()),
                _ => Tagged::Slot(self.slot()),
            };
        };
        match self.rng.u8(..30) {
            0..3 => Tagged::Fixnum(self.int(depth)),
            3..7 => Tagged::Int32(self.int(depth)),
            7 => Tagged::Char(self.int(depth)),
            8 | 9 => Tagged::Float(self.float(depth)),
            10 | 11 => Tagged::Flag(self.condition(depth), self.rng.bool()),
            12..15 => {
                let op = self.pick(&[Checked::Add, Checked::Sub, Checked::Mul]);
                Tagged::Checked(op, Box::new(self.two(depth, Self::fixnum)))
            }
            15 => {
                let op = self.pick(&[Binary::And, Binary::Or, Binary::Rem]);
                let operand = if self.rng.bool() { Self::fixnum } else { Self::flag };
                Tagged::Direct(op, Box::new(self.two(depth, operand)))
            }
            16..20 => Tagged::Load(self.location(depth)),
            20..23 => {
                let layout =
                    self.pick(&[Layout::Pair, Layout::Record, Layout::Frozen, Layout::Array]);
                Tagged::New(layout, Box::new(self.two(depth, Self::tagged)))
            }
            23 if self.rng.bool() => Tagged::Inspect(Box::new(self.tagged(depth))),
            24 | 25 => Tagged::Int64(self.int(depth)),
            26 | 27 => {
                let factor = Int::Constant(self.rng.i64(..) >> self.rng.u32(..8));
                Tagged::Int64(Int::Binary(Binary::Mul, Box::new([self.int(depth), factor])))
            }
            _ => self.tagged(0),
        }
    }

    fn flag(&mut self, depth: u32) -> Tagged {
        match self.rng.u8(..4) {
            0 => Tagged::Immediate(Value::boolean(self.rng.bool())),
            _ => Tagged::Flag(self.condition(depth), self.rng.bool()),
        }
    }

    fn fixnum(&mut self, depth: u32) -> Tagged {
        match self.rng.u8(..4) {
            0 => Tagged::Immediate(Value::fixnum(self.number()).unwrap_or(Value::index(1))),
            1 => Tagged::Fixnum(self.int(depth)),
            _ => self.tagged(depth),
        }
    }

    fn number(&mut self) -> i64 {
        let edge = self.pick(&[1 << 31, 1 << 32, 1 << 59, 1 << 60, i64::MIN]);
        match self.rng.u8(..8) {
            0 => edge.wrapping_mul(self.pick(&[1, -1])).wrapping_add(self.rng.i64(-2..2)),
            1 => self.rng.i64(..) >> self.rng.u32(..64),
            2 => (1 << self.rng.u32(..33)) - self.rng.i64(0..2),
            3 => self.rng.i64(-70..300),
            _ => self.rng.i64(-2..9),
        }
    }

    fn immediate(&mut self) -> Value {
        let float = self.pick(&[0.0, -0.0, 1.5, -3.0, 1e30, f64::INFINITY, f64::NAN]);
        match self.rng.u8(..8) {
            0 => self.pick(&[Value::NIL, Value::TRUE, Value::FALSE, Value::char('a')]),
            1 => Value::small_float(float).unwrap_or(Value::NIL),
            2..5 => Value::int32(self.number() as i32),
            _ => Value::fixnum(self.number()).unwrap_or(Value::index(0)),
        }
    }

    fn int(&mut self, depth: u32) -> Int {
        if self.recent.is_empty() || self.rng.u8(..4) > 0 {
            self.recent.push(self.rng.get_seed());
            return self.new_int(depth);
        }
        let earlier = self.recent[self.recent.len().saturating_sub(self.rng.usize(1..8))];
        let own = std::mem::replace(&mut self.rng, Rng::with_seed(earlier));
        let again = self.new_int(depth);
        self.rng = own;
        again
    }

    fn new_int(&mut self, depth: u32) -> Int {
        use Binary::*;
        let op = self.pick(&[
            Add,
            Add,
            Add,
            Sub,
            Sub,
            Mul,
            MulHigh,
            Div,
            Rem,
            And,
            And,
            Or,
            Xor,
            ShiftLeft,
            ShiftRight,
            LogicalShiftRight,
        ]);
        match (self.rng.u8(..10), depth.checked_sub(1)) {
            (0, _) => Int::Constant(self.number()),
            (1, Some(less)) => Int::Wrap(Box::new(self.int(less))),
            (2..6, Some(less)) => Int::Binary(op, Box::new(self.two(less, Self::int))),
            (6..9, less) => {
                let first = match less {
                    Some(less) => self.int(less),
                    None => Int::Of(Box::new(self.tagged(0))),
                };
                Int::Binary(op, Box::new([first, Int::Constant(self.number())]))
            }
            (_, less) => Int::Of(Box::new(self.tagged(less.unwrap_or(0)))),
        }
    }

    fn float(&mut self, depth: u32) -> Float {
        use Binary::*;
        let op = self.pick(&[FloatAdd, FloatSub, FloatMul, FloatDiv]);
        match (self.rng.u8(..8), depth.checked_sub(1)) {
            (0 | 1, Some(less)) => {
                let op = self.pick(&[Unary::Sqrt, Unary::Floor, Unary::FloatNegate]);
                Float::Unary(op, Box::new(self.float(less)))
            }
            (2..7, Some(less)) => Float::Binary(op, Box::new(self.two(less, Self::float))),
            (_, less) => Float::Of(Box::new(self.tagged(less.unwrap_or(0)))),
        }
    }

    fn condition(&mut self, depth: u32) -> Condition {
        let cmp = self.pick(&[Cmp::Equal, Cmp::Less, Cmp::LessOrEqual, Cmp::Below]);
        match self.rng.u8(..10) {
            0 | 1 => {
                let kinds = [Kinds::FIXNUM, Kinds::INT32, Kinds::FLOAT, Kinds::PAIR, Kinds::OBJECT];
                let kinds =
                    [&kinds[..], &[Kinds::NIL, Kinds::FALSE, Kinds::TRUE, Kinds::CHAR]].concat();
                let wanted = self.pick(&kinds) | self.pick(&kinds);
                Condition::Is(Box::new(self.tagged(depth / 2)), wanted)
            }
            2 => Condition::Is(
                Box::new(self.flag(depth / 2)),
                self.pick(&[Kinds::TRUE, Kinds::FALSE]),
            ),
            3 | 4 => Condition::Tagged(cmp, Box::new(self.two(depth / 2, Self::fixnum))),
            5 => {
                let cmp = self.pick(&[FloatCmp::Equal, FloatCmp::Less, FloatCmp::LessOrEqual]);
                Condition::Float(cmp, self.two(depth / 2, Self::float))
            }
            8 if self.rng.bool() => Condition::IsInt64(Box::new(self.tagged(depth / 2))),
            6 | 7 => {
                // Small numbers often meet the very bound that a range is narrowed to.
                let small = Int::Binary(Binary::Rem, Box::new([self.int(0), Int::Constant(4)]));
                let bound = if self.rng.bool() { 0 } else { self.rng.i64(-3..4) };
                Condition::Int(cmp, [small, Int::Constant(bound)])
            }
            _ => Condition::Int(cmp, self.two(depth / 2, Self::int)),
        }
    }

    fn holder(&mut self) -> Tagged {
        if self.rng.u8(..3) == 0 {
            Tagged::Object(self.rng.usize(..OBJECTS))
        } else {
            Tagged::Slot(self.slot())
        }
    }

    fn location(&mut self, depth: u32) -> Location {
        let index = match self.rng.u8(..8) {
            0 | 1 => return Location::Static(self.rng.usize(1..STATICS)),
            2 => self.int(depth),
            3 | 4 => {
                let base = Int::Binary(Binary::And, Box::new([self.int(0), Int::Constant(1)]));
                Int::Binary(Binary::Add, Box::new([base, Int::Constant(self.rng.i64(0..3))]))
            }
            _ => Int::Constant(self.rng.i64(0..2)),
        };
        Location::Element(Box::new(self.holder()), index)
    }
}
