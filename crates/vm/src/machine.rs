//! The VM as a machine for the JIT.

use tenter_heap::{Extent, Heap, HeapFull, Roots, Value};
use tenter_jit::{
    Assumption, Context, Flow, Frame, HelperId, Machine, Pc, Point, Position, Procedure, Program,
    Purpose, Slot,
};
use tenter_objects::{Host, Library};

use crate::code::STACK_LINK;
use crate::primitive::Helper;
use crate::runtime::Stop;
use crate::{Advice, Fault, Instr, Runtime};

impl Program for Runtime {
    fn point(&self, pc: Pc) -> Point {
        self.code.sites[pc.index()].point
    }

    fn live_slots(&self, pc: Pc) -> &[Slot] {
        self.code.live_before(pc)
    }

    fn procedure(&self, pc: Pc) -> Procedure {
        let procedure = self.code.procedure_at(pc);
        Procedure { entry: procedure.entry, size: procedure.size, is_leaf: procedure.is_leaf }
    }

    fn is_branch(&self, pc: Pc) -> bool {
        matches!(self.code.instrs[pc.index()], crate::Instr::Branch { .. })
    }

    fn has_hints(&self) -> bool {
        self.unwritten.is_active
    }

    fn describe(&self, pc: Pc) -> String {
        format!("{} {}", self.code.procedure_at(pc).signature.name, self.show_line(pc))
    }

    fn source_line(&self, pc: Pc) -> Option<String> {
        Some(self.sources.quote_line(self.code.lines[pc.index()].span?))
    }

    fn locate(&self, pc: Pc) -> String {
        let signature = &self.code.procedure_at(pc).signature;
        match self.span_near(pc).filter(|_| !signature.hidden) {
            Some(span) => {
                let file = self.sources.file(span.file);
                format!("{} {}:{}", signature.name, file.name(), file.line_of(span.start))
            }
            None if signature.hidden => format!("{} (built in)", signature.name),
            None => signature.name.clone(),
        }
    }

    fn purpose(&self, pc: Pc) -> Purpose {
        use Instr::*;
        match self.code.instrs[pc.index()] {
            Branch { condition, .. } if condition.is_partial() => Purpose::Comparison,
            Branch { .. } => Purpose::Choice,
            Advise { advice: Advice::Promote, .. } => Purpose::Promotion,
            Advise { advice: Advice::LoopHeader, .. } => Purpose::GuestLabel,
            SetPart { .. }
            | SetField { .. }
            | SetMember { .. }
            | Put { .. }
            | PutNamed { .. }
            | SetElement { .. }
            | Push { .. }
            | Pop { .. }
            | SetCharacter { .. } => Purpose::Write,
            instr if instr.is_call() => Purpose::Call,
            _ => Purpose::Other,
        }
    }

    fn show(&self, value: Value) -> String {
        self.describe_value(value)
    }
}

impl Host for Runtime {
    const ROUTINES: HelperId = Helper::Routine.id();

    #[inline(always)]
    fn library(&mut self) -> (&mut Library, &mut Heap) {
        (&mut self.library, &mut self.heap)
    }

    fn new_assumption(&mut self) -> Assumption {
        self.tables.new_assumption()
    }
}

impl Machine for Runtime {
    #[inline(always)]
    fn step<C: Context<Machine = Self>>(cx: &mut C, pc: Pc) -> Flow {
        crate::step::step(cx, pc)
    }

    #[inline(always)]
    fn heap(&mut self) -> &mut Heap {
        &mut self.heap
    }

    #[inline]
    fn call(&mut self, helper: HelperId, arguments: &[Value]) -> Option<Value> {
        match self.run_primitive(helper.0 as usize, arguments) {
            Ok(result) => {
                self.has_retried = false;
                Some(result)
            }
            // A write to folded data has given its own reason.
            Err(fault) => {
                self.has_retried &= !matches!(fault, Fault::Error(_));
                self.stop.get_or_insert(Stop::Fault(fault));
                None
            }
        }
    }

    fn transfer(&mut self, from: Position) -> Option<Position> {
        let outcome = self.rearrange(from);
        self.has_retried &= outcome.is_err();
        outcome.map_err(|stop| self.stop = Some(stop)).ok()
    }

    fn forget_code(&mut self) {
        self.unwritten.clear(&mut self.tables);
    }

    fn collect(
        &mut self,
        extent: Extent,
        frame: Frame,
        others: &mut dyn Roots,
    ) -> Result<(), HeapFull> {
        let Runtime { heap, library, code, globals, tables, stack, states, unwritten, .. } = self;
        let root_bytes = 8 * stack.depth(frame);
        let mut roots = |extent: Extent, visitor: &mut dyn FnMut(&mut Value)| {
            others.visit(extent, visitor);
            stack.visit_callers(frame, code, tables, visitor);
            visitor(&mut tables.statics_mut()[STACK_LINK]);
            code.visit_constants(extent, visitor);
            tables.statics_mut()[globals.statics()].iter_mut().for_each(&mut *visitor);
            library.visit_roots(visitor);
            unwritten.visit(tables, visitor);
            states.iter_mut().for_each(|state| state.visit_roots(extent, visitor));
        };
        // SAFETY: these are all the places that hold values between two instructions.
        let outcome = unsafe { heap.collect(extent, &mut roots, root_bytes) };
        let has_let_go = states.iter_mut().fold(false, |any, state| state.finalise(heap) | any);
        if has_let_go && (extent == Extent::Everything || outcome.is_err()) {
            return self.collect(Extent::Everything, frame, others);
        }
        outcome
    }
}
