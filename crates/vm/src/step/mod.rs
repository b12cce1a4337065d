//! What each instruction does. This is the only definition: compiled against one context it is
//! the interpreter, against another the trace recorder.

mod arrays;
mod calls;
mod closures;
mod continuations;
mod data;
mod hints;
mod hybrids;
mod int64;
mod numbers;
mod objects;
mod open_calls;
mod text;

use tenter_heap::{Kinds, Value};
use tenter_jit::{Access, Cell, Cmp, Context, Flow, Pc, Place, Region, Test};

use crate::primitive::Helper;
use crate::runtime::Stop;
use crate::{
    Condition, Fallback, Fault, GlobalId, Instr, Label, Operand, PrimitiveEffect, ProcId, Reg,
    Runtime,
};

pub(crate) use open_calls::SEVERAL;

trait Cx: Context<Machine = Runtime> {
    #[inline(always)]
    fn is(&mut self, word: Self::Word, kinds: Kinds) -> bool {
        self.holds(Test::Is(word, kinds))
    }

    #[inline(always)]
    fn number(&mut self, number: usize) -> Self::Word {
        self.value(Value::index(number))
    }

    #[inline(always)]
    fn operand(&mut self, operand: Operand, small: fn(i16) -> Value) -> Self::Word {
        match operand {
            Operand::Reg(reg) => self.get(reg),
            Operand::Small(number) => self.value(small(number)),
        }
    }

    #[inline(always)]
    fn static_place(
        &mut self,
        index: Self::Word,
        region: Region,
        mutable: bool,
    ) -> Place<Self::Word> {
        Place {
            object: self.value(Value::NIL),
            index,
            access: Access { cell: Cell::Static, region, mutable },
        }
    }

    #[inline(always)]
    fn stop(&mut self, stop: Stop) -> Flow {
        self.machine().stop_with(stop);
        Flow::Stop
    }
}

impl<C: Context<Machine = Runtime>> Cx for C {}

impl Runtime {
    #[cold]
    fn stop_with(&mut self, stop: Stop) {
        self.stop = Some(stop);
    }

    #[cold]
    fn stop_if_deferred(&mut self, procedure: ProcId) -> bool {
        self.is_deferred(procedure).then(|| self.stop_with(Stop::Deferred(procedure))).is_some()
    }

    #[cold]
    fn stop_at_undefined(&mut self, global: GlobalId) {
        let message = format!("`{}` is not defined", self.global_name(global));
        self.stop_with(Stop::Fault(Fault::error(message)));
    }
}

#[inline(always)]
fn small_int32(number: i16) -> Value {
    Value::int32(number.into())
}

#[inline(always)]
fn small_fixnum(number: i16) -> Value {
    Value::index(number as usize)
}

#[inline(always)]
fn goto(label: Label) -> Flow {
    Flow::Next(Pc(label.0))
}

#[inline(always)]
pub(crate) fn step<C: Context<Machine = Runtime>>(cx: &mut C, pc: Pc) -> Flow {
    // SAFETY: the verifier has checked that control stays within the code.
    let instr = unsafe { cx.machine().code.instrs.as_ptr().add(pc.index()) };
    let (next, allocated) = (Flow::Next(pc.next()), Flow::Allocated(pc.next()));
    // Sets the result of a partial instruction, or takes its fallback.
    macro_rules! or_fall_back {
        ($to:expr, [$($operand:ident),*], $attempt:expr, $flow:expr) => {
            match $attempt {
                Some(result) => put(cx, $to, result, $flow),
                None => match fall_back(cx, pc, &[$($operand),*]) {
                    Ok(result) => put(cx, $to, result, allocated),
                    Err(flow) => flow,
                },
            }
        };
    }
    // The same for a partial instruction that gives a place and what to store there.
    macro_rules! store_or_fall_back {
        ([$($operand:ident),*], $attempt:expr) => {
            match $attempt {
                Some((place, content)) => data::write(cx, place, content).map_or(Flow::Stop, |_| next),
                None => fall_back(cx, pc, &[$($operand),*]).map_or_else(|flow| flow, |_| allocated),
            }
        };
    }
    // SAFETY: as above, and no arm reads it after a call. Matching in place reads only the fields
    // that an arm needs, where a copy would go through the stack.
    match *unsafe { &*instr } {
        Instr::Move { to, from } => {
            let value = cx.get(from);
            put(cx, to, value, next)
        }
        Instr::Immediate { to, value } => {
            let value = cx.value(value);
            put(cx, to, value, next)
        }
        Instr::Constant { to, constant } => {
            let value = cx.machine().constant(constant);
            let value = cx.value(value);
            put(cx, to, value, next)
        }
        Instr::GetGlobal { to, global } => {
            get_global(cx, global).map_or(Flow::Stop, |value| put(cx, to, value, next))
        }
        Instr::SetGlobal { global, from } => {
            if !cx.machine().globals.is_variable(global) {
                return cx.stop(Stop::Exclusive);
            }
            let (place, value) = (global_place(cx, global), cx.get(from));
            cx.store(place, value);
            next
        }

        Instr::Int32 { op, to, a, b } => {
            let (a, b) = (cx.get(a), cx.operand(b, small_int32));
            or_fall_back!(to, [a, b], numbers::int32(cx, op, a, b), next)
        }
        Instr::Bitwise { op, to, a, b } => {
            let (a, b) = (cx.get(a), cx.operand(b, small_int32));
            or_fall_back!(to, [a, b], numbers::bitwise(cx, op, a, b), next)
        }
        Instr::FixnumBitwise { op, to, a, b } => {
            let (a, b) = (cx.get(a), cx.get(b));
            or_fall_back!(to, [a, b], numbers::fixnum_bitwise(cx, op, a, b), next)
        }
        Instr::Number { op, to, a, b } => {
            let (a, b) = (cx.get(a), cx.operand(b, small_fixnum));
            if let Some(result) = numbers::fixnums(cx, op, a, b) {
                return put(cx, to, result, next);
            }
            // A float may need a box.
            or_fall_back!(to, [a, b], numbers::reals(cx, op, a, b), allocated)
        }
        Instr::Number64 { op, to, a, b } => {
            let (a, b) = (cx.get(a), cx.operand(b, small_fixnum));
            int64::arithmetic(cx, pc, op, to, a, b)
        }
        Instr::Bitwise64 { op, to, a, b } => {
            let (a, b) = (cx.get(a), cx.operand(b, small_fixnum));
            int64::bitwise(cx, pc, op, to, a, b)
        }
        Instr::Unary64 { op, to, from } => {
            let from = cx.get(from);
            int64::unary(cx, pc, op, to, from)
        }
        Instr::Logic { op, to, a, b } => {
            let (a, b) = (cx.get(a), cx.get(b));
            or_fall_back!(to, [a, b], numbers::logic(cx, op, a, b), next)
        }
        Instr::Convert { op, to, from } => {
            let from = cx.get(from);
            or_fall_back!(to, [from], numbers::convert(cx, op, from), allocated)
        }
        Instr::Flag { to, expected, ref condition } => decide(
            cx,
            pc,
            condition,
            #[inline(always)]
            |cx, test, sense| {
                let flag = cx.flag(test, sense == expected);
                put(cx, to, flag, next)
            },
        ),

        Instr::Jump { target } => goto(target),
        Instr::Branch { expected, target, ref condition } => decide(
            cx,
            pc,
            condition,
            #[inline(always)]
            |cx, test, sense| {
                if cx.holds(test) != (sense == expected) {
                    return next;
                }
                // A conditional move would make the next instruction wait for the test.
                std::hint::black_box(());
                goto(target)
            },
        ),
        Instr::Loop => Flow::Anchor(pc.next()),

        Instr::Pair { to, first, second } => {
            let (first, second) = (cx.get(first), cx.get(second));
            let pair = data::pair(cx, first, second);
            put(cx, to, pair, allocated)
        }
        Instr::GetPart { side, to, pair } => {
            let pair = cx.get(pair);
            or_fall_back!(
                to,
                [pair],
                data::part(cx, pair, side).map(|place| hints::read(cx, pc, place)),
                next
            )
        }
        Instr::SetPart { side, pair, from } => {
            let (pair, from) = (cx.get(pair), cx.get(from));
            store_or_fall_back!([pair, from], data::part(cx, pair, side).map(|place| (place, from)))
        }
        Instr::New { to, shape, first, count } => {
            let object = data::object(cx, shape, first, count);
            put(cx, to, object, allocated)
        }
        Instr::GetField { to, record, shape, index } => {
            let record = cx.get(record);
            if let Some(value) = closures::folded_cell(cx, record, shape) {
                return put(cx, to, value, next);
            }
            or_fall_back!(
                to,
                [record],
                data::field(cx, record, shape, index).map(|place| hints::read(cx, pc, place)),
                next
            )
        }
        Instr::SetField { record, from, shape, index } => {
            let (record, from) = (cx.get(record), cx.get(from));
            store_or_fall_back!(
                [record, from],
                data::field(cx, record, shape, index).map(|place| (place, from))
            )
        }
        Instr::SetCell { cell, from, shape } => {
            cx.apart(move |cx| closures::set_cell(cx, pc, cell, from, shape))
        }
        Instr::GetMember { to, record, name } => {
            let record = cx.get(record);
            data::get_member(cx, pc, record, name)
                .map_or(Flow::Stop, |value| put(cx, to, value, next))
        }
        Instr::SetMember { record, from, name } => {
            let (record, from) = (cx.get(record), cx.get(from));
            data::set_member(cx, pc, record, name, from).map_or(Flow::Stop, |_| next)
        }
        Instr::Length { to, array, shape, kind } => {
            let array = cx.get(array);
            match arrays::direct_length(cx, array, shape, kind) {
                Some(length) => put(cx, to, length, next),
                None => arrays::run_length(cx, pc),
            }
        }
        Instr::GetElement { to, array, index, shape, kind } => {
            let (array, index) = (cx.get(array), cx.get(index));
            match arrays::get_direct(cx, pc, array, index, shape, kind) {
                Some(element) => put(cx, to, element, next),
                None => arrays::run_get(cx, pc),
            }
        }
        Instr::SetElement { array, index, from, shape, kind } => {
            let (array, index, from) = (cx.get(array), cx.get(index), cx.get(from));
            match arrays::direct_element_to_set(cx, array, index, from, shape, kind) {
                Some((place, content)) => {
                    data::write(cx, place, content).map_or(Flow::Stop, |_| next)
                }
                None => arrays::run_set(cx, pc),
            }
        }
        Instr::NewArray { .. } => arrays::run_new(cx, pc),
        Instr::NewGrowable { .. } => arrays::run_new_growable(cx, pc),
        Instr::Push { .. } => arrays::run_push(cx, pc),
        Instr::Pop { .. } => arrays::run_pop(cx, pc),

        Instr::TextLength { to, text, sort, kind } => {
            let text = cx.get(text);
            or_fall_back!(to, [text], text::length(cx, text, sort, kind), next)
        }
        Instr::GetCharacter { to, text, index, sort, kind } => {
            let (text, index) = (cx.get(text), cx.get(index));
            or_fall_back!(
                to,
                [text, index],
                text::get_character(cx, pc, text, index, sort, kind),
                next
            )
        }
        Instr::SetCharacter { text, index, from, kind } => {
            let (text, index, from) = (cx.get(text), cx.get(index), cx.get(from));
            match text::character_to_set(cx, text, index, from, kind) {
                Some(write) => text::write(cx, write).map_or(Flow::Stop, |()| next),
                None => fall_back(cx, pc, &[text, index, from]).err().unwrap_or(allocated),
            }
        }
        Instr::CompareTexts { to, a, b, sort } => {
            let (a, b) = (cx.get(a), cx.get(b));
            or_fall_back!(to, [a, b], text::compare(cx, a, b, sort), next)
        }

        Instr::Operate { operation, to, operands } => {
            cx.apart(|cx| objects::operate(cx, pc, operation, to, operands))
        }

        Instr::NewHybrid { to, first, count, room } => {
            hybrids::create(cx, pc, to, first, count, room)
        }
        Instr::Fetch { to, hybrid, key, hook } => {
            let operands = [cx.get(hybrid), cx.get(key)];
            hybrids::fetch(cx, pc, to, operands, hook)
        }
        Instr::FetchNamed { to, hybrid, name, hook } => {
            let hybrid = cx.get(hybrid);
            hybrids::fetch_named(cx, pc, to, hybrid, [name, hook])
        }
        Instr::Put { hybrid, key, from, hook } => {
            let operands = [cx.get(hybrid), cx.get(key), cx.get(from)];
            hybrids::put_keyed(cx, pc, operands, hook)
        }
        Instr::PutNamed { hybrid, from, name, hook } => {
            let operands = [cx.get(hybrid), cx.get(from)];
            hybrids::put_named(cx, pc, operands, [name, hook])
        }
        Instr::Border { to, hybrid, hook } => {
            let hybrid = cx.get(hybrid);
            hybrids::border(cx, pc, to, hybrid, hook)
        }

        Instr::Closure { to, procedure, first, count } => {
            let made = &mut cx.machine().code.procedures[procedure.index()].closures;
            *made = made.saturating_add(1);
            let closure = data::object(cx, procedure.closure_shape(), first, count);
            put(cx, to, closure, allocated)
        }
        Instr::Captured { to, index } => {
            let closure = closures::own(cx, pc);
            let place = data::captured(cx, closure, index);
            let value = cx.load(place);
            put(cx, to, value, next)
        }
        Instr::CapturedCell { to, index, shape } => {
            let closure = closures::own(cx, pc);
            let place = data::captured(cx, closure, index);
            let cell = cx.load(place);
            or_fall_back!(to, [cell], closures::content(cx, pc, cell, shape), next)
        }
        Instr::PatchClosure { closure, from, procedure, index } => {
            let (closure, from) = (cx.get(closure), cx.get(from));
            let place = data::has_shape(cx, closure, procedure.closure_shape())
                .then(|| data::captured(cx, closure, index));
            store_or_fall_back!([closure, from], place.map(|place| (place, from)))
        }

        Instr::Call { base, procedure, .. } => calls::call(cx, pc, base, procedure),
        Instr::TailCall { base, count, procedure } => calls::tail_call(cx, base, count, procedure),
        Instr::CallValue { base, count } => calls::call_value(cx, base, count, Some(pc.next())),
        Instr::TailCallValue { base, count } => calls::call_value(cx, base, count, None),
        Instr::CallOpen { base, count, style } => open_calls::call(cx, pc, base, count, style),
        Instr::PartOfSeveral { side, to, from } => {
            let all = cx.get(from);
            let part = open_calls::part_of_several(cx, all, side);
            put(cx, to, part, next)
        }
        Instr::TailApply { callee, list } => calls::tail_apply(cx, pc, callee, list),
        Instr::Send { base, count, name } => calls::send(cx, pc, base, count, name),
        Instr::Return { from } => {
            let result = cx.get(from);
            Flow::Anchor(cx.leave(result))
        }
        Instr::Primitive { primitive, .. } | Instr::ApplyPrimitive { primitive, .. }
            if cx.machine().primitives[primitive.index()].effect == PrimitiveEffect::Exclusive =>
        {
            cx.stop(Stop::Exclusive)
        }
        Instr::Primitive { to, primitive, first, count } => {
            let effect = cx.machine().primitives[primitive.index()].traced_effect();
            cx.call_on_slots(primitive.helper(), effect, first, count)
                .map_or(Flow::Stop, |result| put(cx, to, result, allocated))
        }
        Instr::ApplyPrimitive { to, primitive, list } => {
            let effect = cx.machine().primitives[primitive.index()].traced_effect();
            let arguments = [cx.number(primitive.index()), cx.get(list)];
            cx.call(Helper::Apply.id(), effect, &arguments)
                .map_or(Flow::Stop, |result| put(cx, to, result, allocated))
        }

        Instr::Advise { advice, value } if C::RECORDS => {
            hints::advise(cx, advice, value);
            next
        }
        Instr::Elide { callee, list } if C::RECORDS => hints::elide(cx, pc, callee, list),
        Instr::Advise { .. } | Instr::Elide { .. } => next,

        Instr::Capture { to } if C::RECORDS => {
            continuations::capture(cx, pc, to).unwrap_or_else(|| cx.transfer(pc))
        }
        Instr::Resume { continuation, from } if C::RECORDS => {
            continuations::resume(cx, continuation, from).unwrap_or_else(|| cx.transfer(pc))
        }
        Instr::Reinstate { continuation } => {
            continuations::reinstate(cx, pc, continuation).unwrap_or_else(|| cx.transfer(pc))
        }
        Instr::Capture { .. } | Instr::Resume { .. } | Instr::Throw { .. } | Instr::Underflow => {
            cx.transfer(pc)
        }
        // A throw goes on after it.
        Instr::Caught { to } => {
            let nothing = cx.value(Value::NIL);
            put(cx, to, nothing, next)
        }
        Instr::Unreachable => {
            cx.stop(Stop::Fault(Fault::error("the program cannot go on from here")))
        }
    }
}

#[inline(always)]
fn put<C: Cx>(cx: &mut C, to: Reg, value: C::Word, flow: Flow) -> Flow {
    cx.set(to, value);
    flow
}

/// The result of a partial instruction's fallback, or where that leads instead.
#[inline(always)]
fn fall_back<C: Cx>(cx: &mut C, pc: Pc, operands: &[C::Word]) -> Result<C::Word, Flow> {
    match cx.machine().code.lines[pc.index()].fallback {
        Fallback::Jump(target) => Err(goto(target)),
        Fallback::Primitive(id) => {
            let effect = cx.machine().primitives[id.index()].traced_effect();
            cx.call(id.helper(), effect, operands).ok_or(Flow::Stop)
        }
        Fallback::Fault => {
            let mut values = Vec::new();
            for &word in operands {
                values.push(cx.actual(word));
            }
            Err(cx.stop(Stop::Fault(Fault::about("this operation cannot be applied to", &values))))
        }
    }
}

/// Gives `then` a test, and the outcome of it for which the condition is true.
#[inline(always)]
fn decide<C: Cx>(
    cx: &mut C,
    pc: Pc,
    condition: &Condition,
    then: impl FnOnce(&mut C, Test<C::Word>, bool) -> Flow,
) -> Flow {
    let (a, b, test) = match *condition {
        Condition::Is(a, kinds) => {
            let a = cx.get(a);
            return then(cx, Test::Is(a, kinds), true);
        }
        Condition::HasShape(a, _) | Condition::HasClass(a, _) => {
            let a = cx.get(a);
            if cx.is_wide(a) && !int64::may_hold_of_box(*condition) {
                return then(cx, Test::Is(a, Kinds::NONE), true);
            }
            let test = match (cx.is(a, Kinds::OBJECT), *condition) {
                (true, Condition::HasShape(_, shape)) => Test::HasShape(a, shape),
                (true, Condition::HasClass(_, class)) => Test::HasClass(a, class),
                _ => Test::Is(a, Kinds::OBJECT),
            };
            return then(cx, test, true);
        }
        Condition::IsArray(a, shape) => {
            let a = cx.get(a);
            let test = arrays::test(cx, a, shape);
            return then(cx, test, true);
        }
        Condition::Same(a, b) => {
            let test = Test::Int(Cmp::Equal, cx.get(a), cx.get(b));
            return then(cx, test, true);
        }
        Condition::SameUnlessObject(a, b) => {
            let (a, b) = (cx.get(a), cx.operand(b, small_int32));
            // An integer is likely to be computed with next, so it pays to learn that now.
            cx.speculate(Test::Is(a, Kinds::INT32));
            if !cx.is(a, Kinds::OBJECT) {
                return then(cx, Test::Int(Cmp::Equal, a, b), true);
            }
            (a, b, None)
        }
        Condition::Int32(op, a, b) => {
            let (a, b) = (cx.get(a), cx.operand(b, small_int32));
            if let Some(test) = numbers::compare_int32(cx, op, a, b) {
                return then(cx, test, true);
            }
            (a, b, None)
        }
        Condition::Number(op, a, b) => {
            let (a, b) = (cx.get(a), cx.operand(b, small_fixnum));
            (a, b, numbers::compare_generic(cx, op, a, b))
        }
        Condition::Number64(op, a, b) => {
            let (a, b) = (cx.get(a), cx.operand(b, small_fixnum));
            (a, b, int64::compare(cx, op, a, b))
        }
        Condition::UnsignedLess(a, b) => {
            let (a, b) = (cx.get(a), cx.operand(b, small_fixnum));
            (a, b, int64::unsigned_less(cx, a, b))
        }
        Condition::IsInt64(a) | Condition::IsNumber64(a) => {
            let a = cx.get(a);
            (a, a, Some(int64::is_number(cx, a, matches!(condition, Condition::IsNumber64(_)))))
        }
        Condition::EqualTexts(sort, a, b) => {
            let (a, b) = (cx.get(a), cx.get(b));
            (a, b, text::equality(cx, a, b, sort))
        }
        Condition::SameOrEqualTexts(sort, a, b) => {
            let (a, b) = (cx.get(a), cx.get(b));
            (a, b, cx.apart(move |cx| text::likeness(cx, a, b, sort)))
        }
        Condition::IsText(sort, a, text) => {
            let text = cx.machine().constant(text);
            let (a, b) = (cx.get(a), cx.value(text));
            (a, b, text::likeness(cx, b, a, sort))
        }
        Condition::Equal(sort, a, b) => {
            let (a, b) = (cx.get(a), cx.get(b));
            (a, b, hybrids::equality(cx, a, b, sort))
        }
        Condition::Char(op, a, b) => {
            let (a, b) = (cx.get(a), cx.get(b));
            (
                a,
                b,
                (cx.is(a, Kinds::CHAR) && cx.is(b, Kinds::CHAR))
                    .then(|| numbers::int_test(op, a, b)),
            )
        }
    };
    match test {
        Some(test) => then(cx, test, true),
        None => match fall_back(cx, pc, &[a, b]) {
            Ok(truth) => match then(cx, Test::Is(truth, Kinds::FALSE), false) {
                Flow::Next(next) => Flow::Allocated(next),
                flow => flow,
            },
            Err(flow) => flow,
        },
    }
}

#[inline(always)]
fn global_place<C: Cx>(cx: &mut C, global: GlobalId) -> Place<C::Word> {
    let index = cx.int(global.static_index() as i64);
    cx.static_place(index, Region(0), true)
}

#[inline(always)]
fn get_global<C: Cx>(cx: &mut C, global: GlobalId) -> Option<C::Word> {
    let value = cx.machine().global(global);
    if value == Value::UNSET {
        cx.machine().stop_at_undefined(global);
        return None;
    }
    if C::RECORDS
        && let Some(assumption) = cx.machine().fold_global(global)
    {
        cx.assume(assumption);
        return Some(cx.value(value));
    }
    // A global that is set stays set, so a trace needs no guard for that.
    let place = global_place(cx, global);
    Some(cx.load(place))
}
