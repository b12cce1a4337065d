//! Rust functions that core code can call.
//!
//! No collection happens while one runs, so it can hold values freely.

use std::rc::Rc;

use tenter_heap::Value;
use tenter_jit::{Effect, HelperId};

use tenter_objects::text::Text;

use crate::{Fault, Name, Runtime, arrays};

pub type PrimitiveFn = fn(&mut Runtime, &[Value]) -> Result<Value, Fault>;
pub type PrimitiveClosure = Rc<dyn Fn(&mut Runtime, &[Value]) -> Result<Value, Fault>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PrimitiveEffect {
    /// It may read, allocate, and do input and output, but changes no existing pair or object.
    Reads,
    /// It may also change tables, and no other object.
    WritesTables,
    /// It may also change the mutable parts of its arguments, and objects that no instruction reads.
    Writes,
    /// It may also set globals. It never runs from native code.
    Exclusive,
}

#[derive(Clone, Copy, Debug)]
pub struct Primitive {
    pub name: &'static str,
    pub least_arguments: u8,
    /// `None` for any number.
    pub most_arguments: Option<u8>,
    pub effect: PrimitiveEffect,
    pub run: PrimitiveFn,
}

impl Primitive {
    pub const fn fixed(
        name: &'static str,
        arguments: u8,
        effect: PrimitiveEffect,
        run: PrimitiveFn,
    ) -> Primitive {
        Primitive { name, least_arguments: arguments, most_arguments: Some(arguments), effect, run }
    }

    pub fn accepts(&self, count: usize) -> bool {
        count >= self.least_arguments.into()
            && self.most_arguments.is_none_or(|most| count <= most.into())
    }

    pub fn arity_fault(&self, given: usize) -> Fault {
        let callee = format!("`{}`", self.name);
        match (self.least_arguments, self.most_arguments) {
            (least, Some(most)) if least != most => {
                Fault::error(format!("{callee} takes {least} to {most} arguments, but got {given}"))
            }
            (least, most) => Fault::arity(&callee, least.into(), most.is_none(), given),
        }
    }

    #[inline(always)]
    pub(crate) fn traced_effect(&self) -> Effect {
        if self.effect == PrimitiveEffect::Reads { Effect::Reads } else { Effect::Writes }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PrimitiveId(pub(crate) u32);

impl PrimitiveId {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(crate) fn helper(self) -> HelperId {
        HelperId(self.0)
    }
}

/// The general cases of the VM's own instructions. They are the first primitives, in this order.
#[derive(Clone, Copy)]
pub(crate) enum Helper {
    NewArray,
    NewGrowable,
    WidenArray,
    Push,
    Pop,
    GetMember,
    SetMember,
    MethodHolder,
    MethodEntry,
    FloatPower,
    FloatModulo,
    FloatRemainder,
    Apply,
    CheckWrite,
    EqualTexts,
    Routine,
}

impl Helper {
    #[inline(always)]
    pub const fn id(self) -> HelperId {
        HelperId(self as u32)
    }
}

pub(crate) const HELPERS: [Primitive; 16] = {
    use PrimitiveEffect::{Reads, Writes};
    [
        Primitive::fixed("new array", 4, Reads, arrays::new),
        Primitive::fixed("new growable array", 2, Reads, arrays::new_growable),
        Primitive::fixed("widen array", 3, Writes, arrays::widen),
        Primitive::fixed("push", 2, Writes, arrays::push),
        Primitive::fixed("pop", 1, Writes, arrays::pop),
        Primitive::fixed("get member", 2, Reads, get_member),
        Primitive::fixed("set member", 3, Writes, set_member),
        Primitive::fixed("method holder", 3, Reads, |rt, args| {
            Ok(rt.find_method(args[0], name(args[1]), number(args[2]))?.0)
        }),
        Primitive::fixed("method entry", 3, Reads, method_entry),
        Primitive::fixed("float power", 2, Reads, |rt, args| on_floats(rt, args, f64::powf)),
        Primitive::fixed("float modulo", 2, Reads, |rt, args| on_floats(rt, args, float_modulo)),
        Primitive::fixed("float remainder", 2, Reads, |rt, args| on_floats(rt, args, |x, y| x % y)),
        Primitive::fixed("apply", 2, Reads, apply),
        Primitive::fixed("check write", 2, Reads, |runtime, arguments| {
            runtime
                .may_write(arguments[0], Some(number(arguments[1]) as u64))
                .then(|| Value::boolean(runtime.unwritten.watches(arguments[0])))
                .ok_or(Fault::Interrupted)
        }),
        Primitive::fixed("equal texts", 2, Reads, |_, all| {
            Ok(Value::boolean(Text::of_any_sort(all[0]) == Text::of_any_sort(all[1])))
        }),
        // Each call tells the trace its own effect.
        Primitive { most_arguments: None, ..Primitive::fixed("routine", 3, Reads, routine) },
    ]
};

/// Reads a fixnum or 32-bit integer that is not negative.
pub(crate) fn number(value: Value) -> usize {
    (value.bits() >> tenter_heap::tag::BITS) as usize
}

fn name(value: Value) -> Name {
    Name(number(value) as u32)
}

fn routine(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let outcome = runtime.library.run_routine(&mut runtime.heap, arguments);
    outcome.map_err(|setback| runtime.set_back(setback))
}

fn on_floats(
    runtime: &mut Runtime,
    arguments: &[Value],
    op: fn(f64, f64) -> f64,
) -> Result<Value, Fault> {
    let [x, y] = [0, 1].map(|at| arguments[at].as_float().unwrap_or_default());
    Ok(runtime.heap.checked_float(op(x, y))?)
}

/// Has the divisor's sign, unless it is zero.
fn float_modulo(x: f64, y: f64) -> f64 {
    let remainder = x % y;
    if remainder > 0.0 && y < 0.0 || remainder < 0.0 && y > 0.0 { remainder + y } else { remainder }
}

fn get_member(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let (record, index) = runtime.find_field(arguments[0], name(arguments[1]))?;
    Ok(record.get(index))
}

fn set_member(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let (record, index) = runtime.find_field(arguments[0], name(arguments[1]))?;
    if !runtime.record_type(record.shape()).is_some_and(|found| found.fields[index].mutable) {
        return Err(Fault::error(format!(
            "the field `{}` cannot be changed",
            runtime.name_text(name(arguments[1]))
        )));
    }
    runtime.heap.set(record, index, arguments[2]);
    Ok(Value::VOID)
}

fn method_entry(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let (_, method) =
        runtime.find_method(arguments[0], name(arguments[1]), number(arguments[2]))?;
    Ok(runtime.code.procedures[method.index()].entry.to_value())
}

fn apply(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let primitive = runtime.primitives[number(arguments[0])];
    let elements = runtime.list_elements(arguments[1])?;
    if !primitive.accepts(elements.len()) {
        return Err(primitive.arity_fault(elements.len()));
    }
    runtime.run_primitive(number(arguments[0]), &elements)
}

impl Runtime {
    /// Adding the same one again takes no room.
    pub fn add_primitive(&mut self, primitive: Primitive) -> PrimitiveId {
        let key = (primitive.name, primitive.run as usize);
        let contract = |it: &Primitive| (it.least_arguments, it.most_arguments, it.effect);
        let known = self.primitive_ids.get(&key).copied();
        known.filter(|&id| contract(self.primitive(id)) == contract(&primitive)).unwrap_or_else(
            || {
                let id = self.push_primitive(primitive);
                self.primitive_ids.insert(key, id);
                id
            },
        )
    }

    fn push_primitive(&mut self, primitive: Primitive) -> PrimitiveId {
        self.primitives.push(primitive);
        PrimitiveId(self.primitives.len() as u32 - 1)
    }

    /// A primitive with state of its own. It takes any number of arguments, and changes no object.
    pub fn add_primitive_closure(&mut self, closure: PrimitiveClosure) -> PrimitiveId {
        self.closures.insert(self.primitives.len(), closure);
        self.push_primitive(Primitive {
            name: "host function",
            least_arguments: 0,
            most_arguments: None,
            effect: PrimitiveEffect::Reads,
            run: |runtime, arguments| {
                runtime.closures[&runtime.running_primitive].clone()(runtime, arguments)
            },
        })
    }

    #[inline(always)]
    pub(crate) fn run_primitive(
        &mut self,
        index: usize,
        arguments: &[Value],
    ) -> Result<Value, Fault> {
        let Primitive { effect, run, .. } = self.primitives[index];
        if self.unwritten.is_active && effect >= PrimitiveEffect::Writes {
            self.may_write_all(arguments)?;
        }
        self.running_primitive = index;
        run(self, arguments)
    }

    pub fn list_elements(&self, list: Value) -> Result<Vec<Value>, Fault> {
        list_elements(list).ok_or_else(|| Fault::about("expected a list, but got", &[list]))
    }
}

/// The elements of a list of pairs that ends in nil.
pub fn list_elements(list: Value) -> Option<Vec<Value>> {
    let (mut elements, mut rest, mut landmark) = (Vec::with_capacity(16), list, list);
    while let Some(pair) = rest.as_pair() {
        elements.push(pair.first());
        rest = pair.second();
        // Brent's cycle test.
        if rest == landmark {
            break;
        } else if elements.len().is_power_of_two() {
            landmark = rest;
        }
    }
    (rest == Value::NIL).then_some(elements)
}
