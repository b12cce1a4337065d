//! The operations that end a block.

use tenter_heap::Kinds;
use tenter_vm::{Condition, Instr, Reg};

use super::procedure::Writer;
use super::registers::{after, move_all};
use super::{CODE, PARTS, Piece};
use crate::emit::Source;
use crate::fast::graph::{BlockId, Constant, FIRST_ARGUMENT, Kind, Op, Val};
use crate::primitives::faults;
use crate::value::CONTINUATION;

impl Writer<'_, '_, '_> {
    pub fn end(&mut self, block: BlockId) {
        let plan = self.plan;
        let (op, next) = (plan.graph.end(block), &plan.graph.blocks[block].next);
        match op.kind {
            Kind::Jump if self.is_own(next[0]) => self.jump(next[0], &op.args),
            Kind::Jump => {
                let values = self.sources(&[&op.args[..], &plan.live[next[0]]].concat());
                self.tail_call(Some(&plan.pieces[&next[0]]), values);
            }
            Kind::Branch(test) => {
                let [if_true, if_false] = [next[0], next[1]].map(|it| self.destination(it));
                let expected = self.following != Some(if_true);
                let (taken, other) =
                    if expected { (if_true, if_false) } else { (if_false, if_true) };
                let (operands, target) = (self.sources(&op.args), self.label(taken));
                self.out.branch(self.test(test, op), &operands, expected, target);
                self.go_to(other);
            }
            Kind::Capture(_) => self.capture(block),
            Kind::Call { .. } => {
                let base = Reg(self.base.0.max(self.taken_at(next[0]).top().0));
                self.call(op, base);
                self.receive(next[0], base);
            }
            Kind::TailCall if plan.graph.as_constant(op.args[1]) == Some(Constant::Caller) => {
                let (callee, arguments) = self.arguments(op);
                self.tail_call(callee, arguments);
            }
            Kind::TailCall => {
                // Nothing returns to the callers, so they must not pile up.
                let nobody = self.out.register(Source::NULL);
                self.out.emit(Instr::Reinstate { continuation: nobody });
                let base = self.out.scratch();
                self.call(op, base);
                self.out.first_free = after(base, 1);
                self.invoke(op.args[1], vec![Source::In(base)]);
            }
            Kind::Invoke => {
                let values = self.sources(&op.args[1..op.args.len().min(1 + plan.passed)]);
                self.invoke(op.args[0], values);
            }
            Kind::Exit | Kind::Fail => {
                let operands = self.sources(&op.args);
                self.out.end_with(
                    if op.kind == Kind::Exit { faults::EXIT } else { faults::FAIL },
                    &operands,
                );
            }
            other => unreachable!("{other:?} ends no block"),
        }
    }

    fn tail_call(&mut self, callee: Option<&Piece>, arguments: Vec<Source>) {
        let Some(&Piece { procedure, .. }) = callee else {
            return self.out.tail_call_value(&arguments);
        };
        let (first, count) = self.out.run(&arguments);
        self.out.emit(Instr::TailCall { base: Reg(first.0 - 1), count, procedure });
    }

    /// Makes a call that returns. No register from `base` up is needed after it.
    fn call(&mut self, op: &Op, base: Reg) {
        self.out.first_free = Reg(self.out.first_free.0.max(after(base, op.args.len()).0));
        let (callee, arguments) = self.arguments(op);
        let count = arguments.len().try_into().unwrap_or(u16::MAX);
        move_all(&mut self.out, (1..).map(|index| after(base, index)).zip(arguments).collect());
        self.out.emit(match callee {
            Some(&Piece { procedure, .. }) => Instr::Call { base, count, procedure },
            None => Instr::CallValue { base, count },
        });
    }

    fn invoke(&mut self, continuation: Val, mut values: Vec<Source>) {
        values.resize(self.plan.passed, Source::NULL);
        match self.plan.graph.as_constant(continuation) {
            Some(Constant::Caller) => {
                let from = self.out.register(values[0]);
                self.out.emit(Instr::Return { from });
            }
            Some(Constant::End(end)) => {
                self.out.end_with(faults::END, &[Source::Immediate(end.to_value()), values[0]])
            }
            _ => {
                let (continuation, code) = (self.source(continuation), self.out.scratch());
                self.out.get_element(
                    code,
                    (continuation, CONTINUATION),
                    CODE,
                    faults::NOT_A_CONTINUATION,
                );
                let end = self.out.ending(faults::END, &[Source::In(code), values[0]]);
                self.out.jump_if(Condition::Is(code, Kinds::OBJECT), false, end);
                self.out
                    .tail_call_value(&[&[Source::In(code), continuation], &values[..]].concat());
            }
        }
    }

    fn capture(&mut self, block: BlockId) {
        let (plan, block) = (self.plan, &self.plan.graph.blocks[block]);
        let (op, landing) = (&plan.graph.ops[block.end], block.next[1]);
        let Kind::Capture(id) = op.kind else { unreachable!("it has a landing") };
        let (to, exposed) = (self.define_last(block.end), plan.graph.captures[id].exposed);
        let code = plan.pieces[&landing].closure.expect("a landing is a closure");
        let mut elements = vec![code, self.stack()];
        elements.resize(PARTS + usize::from(exposed.extent()), Source::NULL);
        for (part, &val) in exposed.iter().zip(&op.args) {
            elements[PARTS + usize::from(part.0)] = self.source(val);
        }
        elements.extend(plan.captured(block.end, landing).map(|(_, val)| self.source(val)));
        self.out.new_object(to, CONTINUATION, &elements);
        self.go_to(block.next[0]);
    }
}

impl<'a> Writer<'a, '_, '_> {
    /// The callee, if it is called directly. If not, its closure is the first argument.
    fn arguments(&mut self, call: &Op) -> (Option<&'a Piece>, Vec<Source>) {
        let callee = self.plan.graph.callee(call).map(|entry| self.plan.entry(entry));
        let direct = callee.filter(|callee| callee.closure.is_none());
        let closure = &call.args[..direct.is_none().into()];
        (direct, self.sources(&[closure, &call.args[FIRST_ARGUMENT..]].concat()))
    }
}
