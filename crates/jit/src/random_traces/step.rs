//! What a random program's instructions do. Every tree has a value, whatever its operands are.

use tenter_heap::{Class, Form, Kinds, Shape, Value};

use super::machine::{ARRAY, BYTES, FLOATS, FROZEN, HALVES, Helper, INDEX, RECORD, RandomMachine};
use super::program::{Condition, Float, Instruction, Int, Layout, Location, Tagged};
use crate::{
    Access, Binary, Cell, Checked, Cmp, Context, Effect, Flow, HelperId, Pc, Place, Region, Slot,
    Test, Unary,
};

pub struct Step<'a, C>(pub &'a mut C);

impl<C: Context<Machine = RandomMachine>> Step<'_, C> {
    pub fn run(&mut self, instruction: &Instruction, pc: Pc) -> Flow {
        let callee_frame = Slot(self.0.machine().program.slots + 1);
        match *instruction {
            Instruction::Set(slot, ref value) => {
                let value = self.tagged(value);
                self.0.set(slot, value);
            }
            Instruction::Store(ref location, ref value) => {
                let (place, value) = (self.place(location), self.tagged(value));
                let value = self.stored_form(place.access.cell, value);
                if place.access.mutable && place.access.cell != Cell::Probe {
                    self.0.store(place, value);
                }
            }
            Instruction::Scramble(ref object) => {
                let object = self.tagged(object);
                self.call(Helper::Scramble, &[object]);
            }
            Instruction::Branch(ref condition, target)
            | Instruction::Again(ref condition, target) => {
                let test = self.test(condition);
                if self.0.holds(test) {
                    return if target <= pc {
                        Flow::Anchor(target)
                    } else {
                        Flow::Allocated(target)
                    };
                }
            }
            Instruction::Tick => {
                let (time, step) = (self.tagged(&Tagged::Clock), self.0.value(Value::index(1)));
                if !self.is(time, Kinds::FIXNUM) || self.0.holds(Test::Int(Cmp::Less, time, step)) {
                    return Flow::Stop;
                }
                let time = self.0.checked(Checked::Sub, time, step).unwrap();
                let clock = self.static_place(0);
                self.0.store(clock, time);
            }
            Instruction::Retune(setting) => {
                let (time, mask) = (self.int(&Int::Of(Box::new(Tagged::Clock))), self.0.int(15));
                let phase = self.0.binary(Binary::And, time, mask);
                if self.compare(Cmp::Equal, phase, setting as i64) {
                    return Flow::Stop;
                }
            }
            Instruction::Poll => self.0.poll(),
            Instruction::Hint(hint, label) => {
                let label = self.0.value(Value::index(label));
                self.0.hint(hint, label);
            }
            Instruction::Call(entry, ref arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|it| self.tagged(it)).collect();
                self.0.enter(callee_frame, pc.next());
                (1..).zip(arguments).for_each(|(slot, value)| self.0.set(Slot(slot), value));
                return Flow::Anchor(entry);
            }
            Instruction::TakeResult(slot) => {
                let result = self.0.get(callee_frame);
                self.0.set(slot, result);
            }
            Instruction::Return(ref result) => {
                let result = self.tagged(result);
                return Flow::Anchor(self.0.leave(result));
            }
        }
        Flow::Allocated(pc.next())
    }

    fn is(&mut self, word: C::Word, kinds: Kinds) -> bool {
        self.0.holds(Test::Is(word, kinds))
    }

    /// Looks before it tests, so that a trace has one guard.
    fn kind(&mut self, word: C::Word) -> Kinds {
        let kinds = Kinds::of(self.0.actual(word).kind());
        self.is(word, kinds);
        kinds
    }

    fn compare(&mut self, cmp: Cmp, a: C::Word, number: i64) -> bool {
        let b = self.0.int(number);
        self.0.holds(Test::Int(cmp, a, b))
    }

    fn call(&mut self, helper: Helper, arguments: &[C::Word]) -> C::Word {
        let effect = if helper == Helper::Scramble { Effect::Writes } else { Effect::Reads };
        self.0.call(HelperId(helper as u32), effect, arguments).unwrap()
    }

    fn tagged(&mut self, tree: &Tagged) -> C::Word {
        let (tag, raw) = match *tree {
            Tagged::Slot(slot) => return self.0.get(slot),
            Tagged::Immediate(value) => return self.0.value(value),
            Tagged::Object(index) => {
                let object = self.0.machine().objects[index];
                return self.0.value(object);
            }
            Tagged::Setting(index) => {
                let (value, assumption) = self.0.machine().settings[index];
                self.0.assume(assumption);
                return self.0.value(value);
            }
            Tagged::Clock => {
                let clock = self.static_place(0);
                return self.0.load(clock);
            }
            Tagged::Fixnum(ref int) => {
                let raw = self.int(int);
                if self.compare(Cmp::Less, raw, Value::MIN_FIXNUM)
                    || !self.compare(Cmp::LessOrEqual, raw, Value::MAX_FIXNUM)
                {
                    return self.0.value(Value::NIL);
                }
                (Unary::TagFixnum, raw)
            }
            Tagged::Int32(ref int) => {
                let raw = self.int(int);
                (Unary::TagInt32, self.0.unary(Unary::Wrap32, raw))
            }
            Tagged::Int64(ref int) => (Unary::BoxInt64, self.int(int)),
            Tagged::Char(ref int) => {
                let (raw, mask) = (self.int(int), self.0.int(0x7F));
                (Unary::TagChar, self.0.binary(Binary::And, raw, mask))
            }
            Tagged::Float(ref float) => (Unary::BoxFloat, self.float(float)),
            Tagged::Flag(ref condition, expected) => {
                let test = self.test(condition);
                return self.0.flag(test, expected);
            }
            Tagged::Checked(op, ref operands) => return self.checked(op, operands),
            Tagged::Direct(op, ref operands) => return self.direct(op, operands),
            Tagged::Load(ref location) => {
                let place = self.place(location);
                let content = self.0.load(place);
                match place.access.cell {
                    Cell::Byte | Cell::Probe => (Unary::TagFixnum, content),
                    Cell::Int32 => (Unary::TagInt32, content),
                    Cell::Int64 => (Unary::TagInt32, self.0.unary(Unary::Wrap32, content)),
                    Cell::Float => (Unary::BoxFloat, content),
                    _ => return content,
                }
            }
            Tagged::New(layout, ref fields) => return self.new_object(layout, fields),
            Tagged::Inspect(ref value) => {
                let value = self.tagged(value);
                return self.call(Helper::Inspect, &[value]);
            }
        };
        self.0.unary(tag, raw)
    }

    fn stored_form(&mut self, cell: Cell, value: C::Word) -> C::Word {
        if matches!(cell, Cell::Static | Cell::Pair | Cell::Field) {
            return value;
        }
        let (raw, mask) = (self.untag(value), self.0.int(255));
        match cell {
            Cell::Byte => self.0.binary(Binary::And, raw, mask),
            Cell::Int32 => self.0.unary(Unary::Wrap32, raw),
            Cell::Float => self.0.unary(Unary::IntToFloat, raw),
            _ => raw,
        }
    }

    fn new_object(&mut self, layout: Layout, fields: &[Tagged; 2]) -> C::Word {
        let fields = fields.each_ref().map(|field| self.tagged(field));
        let form = match layout {
            Layout::Pair => Form::Pair,
            Layout::Record => Form::Object(RECORD, 2),
            Layout::Frozen => Form::Object(FROZEN, 2),
            Layout::Array => Form::Object(ARRAY, 3),
        };
        let object = self.0.allocate(form);
        (0..form.fields())
            .for_each(|index| self.0.initialise(object, form, index, fields[index % 2]));
        object
    }

    fn checked(&mut self, op: Checked, operands: &[Tagged; 2]) -> C::Word {
        let [a, b] = operands.each_ref().map(|operand| self.tagged(operand));
        if !self.is(a, Kinds::FIXNUM) || !self.is(b, Kinds::FIXNUM) {
            return b;
        }
        let (second, slow) = match op {
            Checked::Add => (b, Helper::Add),
            Checked::Sub => (b, Helper::Sub),
            Checked::Mul => (self.0.unary(Unary::Untag, b), Helper::Mul),
        };
        self.0.checked(op, a, second).unwrap_or_else(|| self.call(slow, &[a, b]))
    }

    fn direct(&mut self, op: Binary, operands: &[Tagged; 2]) -> C::Word {
        let [a, b] = operands.each_ref().map(|operand| self.tagged(operand));
        let zero = self.0.value(Value::index(0));
        let suits = match self.is(a, Kinds::FIXNUM) && self.is(b, Kinds::FIXNUM) {
            true => op != Binary::Rem || self.0.holds(Test::Int(Cmp::Less, zero, b)),
            false => op != Binary::Rem && self.is(a, Kinds::BOOLEAN) && self.is(b, Kinds::BOOLEAN),
        };
        if suits { self.0.binary(op, a, b) } else { a }
    }

    fn untag(&mut self, value: C::Word) -> C::Word {
        let is_wide = self.0.is_wide(value) || self.0.actual(value).is(Kinds::OBJECT);
        if is_wide && self.0.holds(Test::IsInt64(value)) {
            return self.0.unary(Unary::UnboxInt64, value);
        }
        match self.kind(value) {
            Kinds::FIXNUM | Kinds::INT32 => self.0.unary(Unary::Untag, value),
            Kinds::CHAR => self.0.unary(Unary::UntagChar, value),
            Kinds::OBJECT if self.0.holds(Test::HasClass(value, Class::Record)) => {
                self.0.unary(Unary::ShapeNumber, value)
            }
            Kinds::OBJECT => self.0.unary(Unary::Length, value),
            Kinds::FLOAT => {
                let float = self.0.unary(Unary::UnboxFloat, value);
                self.0.unary(Unary::FloatToInt, float)
            }
            _ => self.int(&Int::Of(Box::new(Tagged::Clock))),
        }
    }

    fn int(&mut self, tree: &Int) -> C::Word {
        match *tree {
            Int::Constant(number) => self.0.int(number),
            Int::Of(ref value) => {
                let value = self.tagged(value);
                self.untag(value)
            }
            Int::Wrap(ref wide) => {
                let wide = self.int(wide);
                self.0.unary(Unary::Wrap32, wide)
            }
            Int::Binary(op, ref operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.int(operand));
                let is_undefined = matches!(op, Binary::Div | Binary::Rem)
                    && self.compare(Cmp::LessOrEqual, b, 0)
                    && !self.compare(Cmp::Less, b, -1);
                if is_undefined { a } else { self.0.binary(op, a, b) }
            }
        }
    }

    fn float(&mut self, tree: &Float) -> C::Word {
        match *tree {
            Float::Of(ref value) => {
                let value = self.tagged(value);
                if self.is(value, Kinds::FLOAT) {
                    return self.0.unary(Unary::UnboxFloat, value);
                }
                let raw = self.untag(value);
                self.0.unary(Unary::IntToFloat, raw)
            }
            Float::Unary(op, ref operand) => {
                let operand = self.float(operand);
                self.0.unary(op, operand)
            }
            Float::Binary(op, ref operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.float(operand));
                self.0.binary(op, a, b)
            }
        }
    }

    fn test(&mut self, condition: &Condition) -> Test<C::Word> {
        match *condition {
            Condition::Is(ref value, kinds) => Test::Is(self.tagged(value), kinds),
            Condition::IsInt64(ref value) => Test::IsInt64(self.tagged(value)),
            Condition::Int(cmp, [ref a, ref b]) => Test::Int(cmp, self.int(a), self.int(b)),
            Condition::Float(cmp, [ref a, ref b]) => Test::Float(cmp, self.float(a), self.float(b)),
            Condition::Tagged(cmp, ref operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.tagged(operand));
                // A number's box has no identity, and addresses have no order.
                let are_comparable = match cmp {
                    Cmp::Equal => {
                        !self.is(a, Kinds::FLOAT)
                            && (self.is(a, Kinds::FIXNUM) || !self.0.holds(Test::IsInt64(a)))
                    }
                    _ => {
                        let kinds = self.kind(a);
                        kinds.within(Kinds::FIXNUM | Kinds::INT32 | Kinds::CHAR)
                            && self.is(b, kinds)
                    }
                };
                if are_comparable { Test::Int(cmp, a, b) } else { Test::Is(b, Kinds::FIXNUM) }
            }
        }
    }

    fn static_place(&mut self, index: usize) -> Place<C::Word> {
        let access = Access { cell: Cell::Static, region: Region(0), mutable: true };
        Place { object: self.0.value(Value::NIL), index: self.0.int(index as i64), access }
    }

    /// An element that does not exist stands for static 1.
    fn place(&mut self, location: &Location) -> Place<C::Word> {
        let (object, index) = match *location {
            Location::Static(index) => return self.static_place(index),
            Location::Element(ref object, ref index) => (self.tagged(object), self.int(index)),
        };
        let shape = self.0.actual(object).as_object().map(|it| it.shape());
        let (cell, length) = match (self.kind(object), shape) {
            (Kinds::PAIR, _) => (Cell::Pair, self.0.int(2)),
            (_, Some(shape)) if self.0.holds(Test::HasShape(object, shape)) => match shape {
                Shape::BOXED_NUMBER => return self.static_place(1),
                BYTES => (Cell::Byte, self.0.unary(Unary::Length, object)),
                HALVES => (Cell::Int32, self.0.int(4)),
                FLOATS => (Cell::Float, self.0.int(2)),
                INDEX if self.compare(Cmp::Below, index, 2) => (Cell::Int64, self.0.int(2)),
                INDEX => (Cell::Probe, self.0.int(-1)),
                ARRAY => (Cell::Field, self.0.unary(Unary::Length, object)),
                _ => (Cell::Field, self.0.int(2)),
            },
            _ => return self.static_place(1),
        };
        if !self.0.holds(Test::Int(Cmp::Below, index, length)) {
            return self.static_place(1);
        }
        let (region, mutable) = (Region(shape.map_or(0, Shape::bits)), shape != Some(FROZEN));
        Place { object, index, access: Access { cell, region, mutable } }
    }
}
