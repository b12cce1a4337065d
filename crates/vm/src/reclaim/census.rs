//! Finding the code that can still run, or be looked at.
//!
//! | This | keeps alive |
//! |---|---|
//! | a closure, a frame, a segment of a continuation | its procedures |
//! | a record | its type, and so its methods |
//! | a procedure | its other body, its source, and all that its instructions name or will name |
//! | a constant, a global | its value |
//! | a ticket | whatever its language says |

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Class, Extent, Object, Reach, Shape, Value};
use tenter_jit::{Jit, Pc, Position};
use tenter_source::{FileId, Span};

use super::cost;
use crate::code::STACK_LINK;
use crate::continuation::SEGMENT;
use crate::members::is_collectable;
use crate::{Condition, ConstantId, GlobalId, Instr, Owner, ProcId, Runtime};

/// Something that has been found, and not yet looked into.
enum Found {
    Procedure(ProcId),
    Constant(ConstantId),
    Global(GlobalId),
    RecordType(Shape),
}

/// What has been found to be in use.
pub struct Census {
    objects: Reach,
    pub(super) procedures: Vec<bool>,
    pub(super) constants: Vec<bool>,
    pub(super) globals: Vec<bool>,
    pub(super) records: Vec<bool>,
    pub(super) sources: FxHashSet<FileId>,
    methods: FxHashMap<Shape, Vec<ProcId>>,
    found: Vec<Found>,
    /// Outside the heap.
    bytes: usize,
}

/// Tells whether the mark is new.
fn mark(marks: &mut [bool], index: usize) -> bool {
    marks.get_mut(index).is_some_and(|mark| !std::mem::replace(mark, true))
}

impl Census {
    pub fn keep_value(&mut self, value: Value) {
        self.objects.add(value);
    }

    pub fn keep_procedure(&mut self, id: ProcId) {
        self.found.extend(mark(&mut self.procedures, id.index()).then_some(Found::Procedure(id)));
    }

    pub fn keep_constant(&mut self, id: ConstantId) {
        self.found.extend(mark(&mut self.constants, id.index()).then_some(Found::Constant(id)));
    }

    pub fn keep_global(&mut self, id: GlobalId) {
        self.found.extend(mark(&mut self.globals, id.index()).then_some(Found::Global(id)));
    }

    #[inline]
    pub fn keep_shape(&mut self, shape: Shape) {
        match shape.class() {
            Class::Closure => self.keep_procedure(ProcId(shape.number())),
            Class::Record if mark(&mut self.records, shape.number() as usize) => {
                self.found.push(Found::RecordType(shape))
            }
            _ => {}
        }
    }

    pub fn keep_span(&mut self, span: Option<Span>) {
        self.sources.extend(span.map(|span| span.file));
    }

    /// Counts live memory that a language holds, which puts off the next census.
    pub fn count(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    pub fn has_source(&self, file: FileId) -> bool {
        self.sources.contains(&file)
    }

    pub fn has_procedure(&self, id: ProcId) -> bool {
        self.procedures[id.index()]
    }

    pub fn has_constant(&self, id: ConstantId) -> bool {
        self.constants[id.index()]
    }

    pub fn has_record_type(&self, shape: Shape) -> bool {
        self.records[shape.number() as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes + self.objects.bytes()
    }

    /// It lists every instruction, so that a new one cannot be overlooked.
    fn keep_operands(&mut self, instr: Instr) {
        use Instr::*;
        match instr {
            Constant { constant, .. }
            | Fetch { hook: constant, .. }
            | Put { hook: constant, .. }
            | Border { hook: constant, .. } => self.keep_constant(constant),
            FetchNamed { name, hook, .. } | PutNamed { name, hook, .. } => {
                self.keep_constant(name);
                self.keep_constant(hook);
            }
            GetGlobal { global, .. } | SetGlobal { global, .. } => self.keep_global(global),
            Closure { procedure, .. }
            | PatchClosure { procedure, .. }
            | Call { procedure, .. }
            | TailCall { procedure, .. } => self.keep_procedure(procedure),
            New { shape, .. }
            | GetField { shape, .. }
            | SetCell { shape, .. }
            | CapturedCell { shape, .. }
            | SetField { shape, .. } => self.keep_shape(shape),
            Flag { condition, .. } | Branch { condition, .. } => match condition {
                Condition::HasShape(_, shape) => self.keep_shape(shape),
                Condition::IsText(_, _, text) => self.keep_constant(text),
                _ => {}
            },
            Move { .. } | Immediate { .. } | Int32 { .. } | Bitwise { .. } | Number { .. } => {}
            FixnumBitwise { .. } | Number64 { .. } | Bitwise64 { .. } | Unary64 { .. } => {}
            Logic { .. } | Convert { .. } | Jump { .. } | Loop | Pair { .. } => {}
            GetPart { .. } | SetPart { .. } | GetMember { .. } | SetMember { .. } => {}
            NewArray { .. } | Length { .. } | GetElement { .. } | SetElement { .. } => {}
            Push { .. }
            | Pop { .. }
            | NewHybrid { .. }
            | CallOpen { .. }
            | PartOfSeveral { .. } => {}
            TextLength { .. } | GetCharacter { .. } | SetCharacter { .. } => {}
            CompareTexts { .. } | Captured { .. } | CallValue { .. } | TailCallValue { .. } => {}
            TailApply { .. } | Send { .. } | Return { .. } | Primitive { .. } => {}
            ApplyPrimitive { .. } | Advise { .. } | Elide { .. } | Capture { .. } => {}
            NewGrowable { .. } | Throw { .. } | Caught { .. } => {}
            Operate { .. } | Resume { .. } | Reinstate { .. } | Unreachable | Underflow => {}
        }
    }
}

impl Runtime {
    /// All that the program can reach while it is halted at `at`. The heap has just been collected,
    /// so showing roots to a visitor that moves nothing does no harm.
    pub(super) fn take_census(&mut self, at: Position) -> Census {
        let ledger = &self.ledger;
        let mut census = Census {
            objects: Reach::new(&self.heap),
            procedures: vec![false; ledger.procedures.len()],
            constants: vec![false; ledger.constants.len()],
            globals: vec![false; ledger.globals.len()],
            records: vec![false; ledger.records.len()],
            sources: FxHashSet::default(),
            methods: FxHashMap::default(),
            found: Vec::new(),
            bytes: 8 * self.stack.depth(at.frame),
        };
        for (&(owner, _), &method) in &self.members.methods {
            match owner {
                Owner::Shape(shape) if is_collectable(shape) => {
                    census.methods.entry(shape).or_default().push(method)
                }
                _ => census.keep_procedure(method),
            }
        }
        ledger.procedures.permanent().for_each(|it| census.keep_procedure(ProcId(it)));
        ledger.constants.permanent().for_each(|it| census.keep_constant(ConstantId(it)));
        ledger.globals.permanent().for_each(|it| census.keep_global(GlobalId(it)));
        ledger.records.permanent().for_each(|it| census.keep_shape(Shape::new(Class::Record, it)));
        self.languages.globals().for_each(|global| census.keep_global(global));
        self.keep_stack(at, &mut census);
        for state in &mut self.states {
            state.visit_roots(Extent::Everything, &mut |root| census.keep_value(*root));
            state.keep_code(&mut census);
        }
        self.complete(&mut census);
        census
    }

    /// Adds all that compiled code, and what has been learnt in making it, refers to.
    pub(super) fn add_to_census(&mut self, jit: &Jit, census: &mut Census) {
        jit.footprint().procedures().for_each(|(entry, _)| self.keep_position(entry, census));
        jit.footprint().shapes().for_each(|shape| census.keep_shape(shape));
        jit.constants().chain(self.unwritten.objects()).for_each(|it| census.keep_value(it));
        self.complete(census);
    }

    fn keep_stack(&mut self, at: Position, census: &mut Census) {
        let Runtime { stack, code, tables, .. } = self;
        for reg in code.live_before(at.pc) {
            census.keep_value(stack.read(at.frame, reg.0.into()));
        }
        stack.visit_callers(at.frame, code, tables, &mut |slot| census.keep_value(*slot));
        census.keep_value(tables.statics()[STACK_LINK]);
        self.positions_on_stack(at).for_each(|pc| self.keep_position(pc, census));
    }

    fn keep_position(&self, pc: Pc, census: &mut Census) {
        census.keep_procedure(self.code.sites[pc.index()].procedure);
    }

    fn complete(&mut self, census: &mut Census) {
        loop {
            if let Some(object) = census.objects.next() {
                self.look_into_object(object, census);
            } else if let Some(found) = census.found.pop() {
                self.look_into(found, census);
            } else {
                return;
            }
        }
    }

    #[inline]
    fn look_into_object(&mut self, object: Object, census: &mut Census) {
        let shape = object.shape();
        if shape.class() != Class::Array {
            census.keep_shape(shape);
        } else if shape == SEGMENT {
            self.positions_in(object).for_each(|pc| self.keep_position(pc, census));
        } else if self.ledger.ticket_shapes.contains(&shape) {
            self.states.iter_mut().for_each(|state| state.keep_code_of(object, census));
        }
    }

    fn look_into(&self, found: Found, census: &mut Census) {
        let keep_methods = |shape: Shape, census: &mut Census| {
            let methods = census.methods.remove(&shape);
            methods.into_iter().flatten().for_each(|method| census.keep_procedure(method));
        };
        match found {
            Found::Procedure(id) => {
                let procedure = &self.code.procedures[id.index()];
                census.count(cost::PROCEDURE + cost::INSTRUCTION * procedure.length);
                procedure.signature.otherwise.into_iter().for_each(|it| census.keep_procedure(it));
                census.keep_span(procedure.signature.span);
                keep_methods(id.closure_shape(), census);
                procedure.deferred.iter().for_each(|body| body.keep_code(census));
                let mut last_file = None;
                for line in &self.code.lines[procedure.positions()] {
                    census.keep_operands(line.instr);
                    line.handler.into_iter().for_each(|it| self.keep_position(Pc(it.0), census));
                    if let Some(Span { file, .. }) = line.span
                        && last_file.replace(file) != Some(file)
                        && census.sources.insert(file)
                    {
                        census.count(cost::of_source(self.sources.file(file)));
                    }
                }
            }
            Found::Constant(id) => {
                census.count(cost::CONSTANT);
                census.keep_value(self.constant(id));
            }
            Found::Global(id) => {
                census.count(cost::GLOBAL);
                census.keep_value(self.global(id));
            }
            Found::RecordType(shape) => {
                census.count(cost::RECORD_TYPE);
                keep_methods(shape, census);
            }
        }
    }
}
