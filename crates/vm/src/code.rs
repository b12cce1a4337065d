//! All loaded procedures, in one sequence of instructions.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::ops::Range;
use std::rc::Rc;

use tenter_heap::{Class, Extent, Shape, Value};
use tenter_jit::{MAX_CODE, Pc, Point};

use tenter_source::Span;

use crate::builder::Line;
use crate::language::LanguageId;
use crate::liveness::LiveTable;
use crate::reclaim::{cost, put};
use crate::{
    Advice, Builder, CodeError, DeferredBody, Instr, Label, Primitive, PrimitiveId, Reg, Runtime,
    verify,
};

pub(crate) const MAX_PROCEDURES: usize = 1 << 20;
/// The statics that let a trace call a closure it does not know: for each procedure, the number
/// of arguments that it takes as they are (or false), and its entry.
pub(crate) const ARITY_TABLE: usize = 0;
pub(crate) const ENTRY_TABLE: usize = MAX_PROCEDURES;
/// Two statics: the start and length of the addresses whose contents traces have folded.
pub(crate) const WATCHED_RANGE: usize = 2 * MAX_PROCEDURES;
/// The static that holds the continuation of the stack's bottom frame, or nil.
pub(crate) const STACK_LINK: usize = WATCHED_RANGE + 2;
/// The statics for tables of methods. Globals come after them.
pub(crate) const METHOD_TABLES: Range<usize> = STACK_LINK + 1..3 * MAX_PROCEDURES;

/// The return point of the stack's bottom frame.
pub(crate) const UNDERFLOW: Pc = Pc(0);
/// The entry of a procedure that has been declared but not defined.
pub(crate) const UNDEFINED: Pc = Pc(1);

/// A join this close to the end of its path is cheaper to copy than to merge.
const SHORT_TAIL: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcId(pub(crate) u32);

impl ProcId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub fn closure_shape(self) -> Shape {
        Shape::new(Class::Closure, self.0)
    }

    /// The procedure of a closure.
    pub fn of_closure(value: Value) -> Option<ProcId> {
        let shape = value.as_object()?.shape();
        (shape.class() == Class::Closure).then_some(ProcId(shape.number()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConstantId(pub(crate) u32);

impl ConstantId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub name: String,
    /// Not counting a closure itself, nor the rest.
    pub parameters: u16,
    /// Whether one more parameter gets a list of all further arguments.
    pub rest: bool,
    /// For the body of a closure, how many values it holds.
    pub captures: Option<u16>,
    /// Another body for the same closure, tried if the arguments do not suit this one.
    pub otherwise: Option<ProcId>,
    /// Whether stack traces leave it out, so that a fault points to its caller.
    pub hidden: bool,
    /// Whether a closure can be called with any number of arguments. Missing ones are nil, and extra
    /// ones are dropped unless there is a rest parameter.
    pub is_lenient: bool,
    /// Whether traces take the closure for a constant, as long as only one has been made.
    pub promotes_closure: bool,
    /// Whether it is a function of the language's library. It can always see where it was called from:
    /// [an open call](Instr::CallOpen) of it is never a tail call.
    pub is_builtin: bool,
    /// Its source text.
    pub span: Option<Span>,
}

impl Signature {
    /// What a parameter gets that has no argument. A built-in function can tell that from nil.
    #[inline(always)]
    pub(crate) fn missing(&self) -> Value {
        if self.is_builtin { Value::VOID } else { Value::NIL }
    }

    /// The registers that hold values on entry.
    pub(crate) fn registers_in(&self) -> usize {
        usize::from(self.captures.is_some()) + usize::from(self.parameters) + usize::from(self.rest)
    }
}

#[derive(Debug)]
pub(crate) struct Procedure {
    pub signature: Signature,
    pub language: LanguageId,
    pub entry: Pc,
    pub length: usize,
    /// Without rare code.
    pub size: u32,
    pub is_leaf: bool,
    pub registers: usize,
    /// How many closures of it the interpreter has made, up to 255.
    pub closures: u8,
    pub deferred: Option<Rc<dyn DeferredBody>>,
    pub live: OnceCell<LiveTable>,
}

impl Procedure {
    pub fn undefined(signature: Signature, language: LanguageId) -> Procedure {
        let (entry, live) = (UNDEFINED, OnceCell::new());
        Procedure {
            signature,
            language,
            entry,
            length: 0,
            size: 0,
            is_leaf: true,
            registers: 0,
            closures: 0,
            deferred: None,
            live,
        }
    }

    pub fn positions(&self) -> Range<usize> {
        self.entry.index()..self.entry.index() + self.length
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub procedure: ProcId,
    pub point: Point,
}

/// What an instruction with a name found when it was last interpreted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub shape: Shape,
    /// The index of the field, or the entry of the method.
    pub member: u32,
}

impl Found {
    /// No object has this shape.
    pub const NOTHING: Found = Found { shape: Shape::FLOAT, member: 0 };
}

#[derive(Debug, Default)]
pub(crate) struct Code {
    /// The instructions of `lines` again, packed for the interpreter.
    pub instrs: Vec<Instr>,
    pub lines: Vec<Line>,
    pub sites: Vec<Site>,
    pub found: Vec<Found>,
    pub procedures: Vec<Procedure>,
    pub constants: Vec<Value>,
    /// The constants before this one have survived a collection, but for `reused_constants`.
    first_young_constant: usize,
    reused_constants: Vec<ConstantId>,
}

impl Code {
    pub fn visit_constants(&mut self, extent: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        let first = if extent == Extent::Young { self.first_young_constant } else { 0 };
        for id in self.reused_constants.drain(..).filter(|id| id.index() < first) {
            visitor(&mut self.constants[id.index()]);
        }
        self.constants[first..].iter_mut().for_each(visitor);
        self.first_young_constant = self.constants.len();
    }

    /// Whether the position belongs to a procedure that has not been freed.
    pub fn is_in_use(&self, pc: Pc) -> bool {
        self.procedure_at(pc).positions().contains(&pc.index())
    }

    #[inline(always)]
    pub fn procedure_at(&self, pc: Pc) -> &Procedure {
        &self.procedures[self.sites[pc.index()].procedure.index()]
    }

    #[inline]
    pub fn live_before(&self, pc: Pc) -> &[Reg] {
        let Procedure { entry, length, registers, live, .. } = self.procedure_at(pc);
        let table = live.get_or_init(|| {
            LiveTable::new(&self.lines[entry.index()..][..*length], entry.index(), *registers)
        });
        table.before(pc.index() - entry.index())
    }

    /// Gives a stub the handler of the line that it stands for, and keeps alive what that needs.
    pub fn protect_stub(&mut self, stub: Pc, handler: Label) {
        let live = LiveTable::of_one_line(self.live_before(Pc(handler.0)));
        self.procedures[self.sites[stub.index()].procedure.index()].live = live.into();
        self.lines[stub.index()].handler = Some(handler);
    }

    /// The first body of a closure that takes this many arguments.
    #[inline(always)]
    pub fn body_for(&self, mut id: ProcId, arguments: usize) -> Option<&Procedure> {
        loop {
            let procedure = &self.procedures[id.index()];
            let Signature { parameters, rest, otherwise, is_lenient, .. } = procedure.signature;
            if arguments == parameters.into() || rest && arguments > parameters.into() || is_lenient
            {
                return Some(procedure);
            }
            id = otherwise?;
        }
    }
}

impl Runtime {
    pub(crate) fn add_own_code(&mut self) {
        *self.stack_link_mut() = Value::NIL;
        for (instr, expected) in [(Instr::Underflow, UNDERFLOW), (Instr::Unreachable, UNDEFINED)] {
            let line = Line::plain(instr, None);
            let pc = self.add_stub(
                Signature { name: "vm".to_owned(), hidden: true, ..Signature::default() },
                LanguageId::NONE,
                line,
                Reg(1),
            );
            assert_eq!(pc, Ok(expected));
        }
    }

    /// Adds a procedure of one instruction that calls return to.
    pub(crate) fn add_stub(
        &mut self,
        signature: Signature,
        language: LanguageId,
        line: Line,
        offset: Reg,
    ) -> Result<Pc, CodeError> {
        let id = self.declare(Signature { captures: None, otherwise: None, ..signature })?;
        self.code.procedures[id.index()].language = language;
        let pc = self.link(id, vec![line], vec![Point::Plain], 1, usize::from(offset.0) + 1)?;
        self.tables.add_return_point(pc, offset);
        Ok(pc)
    }

    /// Makes a procedure that code can refer to. Its `otherwise` must have the same captures.
    pub fn declare(&mut self, signature: Signature) -> Result<ProcId, CodeError> {
        if self.ledger.procedures.in_use() == MAX_PROCEDURES {
            return Err(CodeError::TooLarge { what: "procedures", limit: MAX_PROCEDURES });
        }
        let suits = |other: ProcId| {
            self.code
                .procedures
                .get(other.index())
                .is_some_and(|it| it.signature.captures == signature.captures)
        };
        if !signature.otherwise.is_none_or(suits) {
            return Err(CodeError::Invalid {
                procedure: signature.name,
                index: 0,
                problem: "its other body does not suit it",
            });
        }
        let index = self.ledger.procedures.take(self.ledger.tenure);
        self.schedule.charge(cost::PROCEDURE);
        // Set only by `define`, so that no trace takes an undefined procedure's entry for constant.
        self.tables.statics_mut()[ARITY_TABLE + index] = Value::FALSE;
        put(
            &mut self.code.procedures,
            index,
            Procedure::undefined(signature, self.languages.current),
        );
        Ok(ProcId(index as u32))
    }

    /// Verifies the body of a declared procedure and makes it ready to run.
    pub fn define(&mut self, id: ProcId, mut body: Builder) -> Result<(), CodeError> {
        let Procedure { signature, length, .. } = &self.code.procedures[id.index()];
        body.resolve_labels();
        let verdict = if *length == 0 {
            verify::verify(self, signature, &body)
        } else {
            Err((0, "it has a body already"))
        };
        let (registers, unwritten) = verdict.map_err(|(index, problem)| match problem {
            verify::TOO_MANY_REGISTERS => CodeError::TooLargeAt {
                what: "variables and operands in one procedure",
                limit: verify::MAX_REGISTERS,
                span: body.lines[index..].iter().find_map(|line| line.span),
            },
            _ => CodeError::Invalid { procedure: signature.name.clone(), index, problem },
        })?;
        body.clear_first(&unwritten);
        let size = body.rare_from.unwrap_or(body.lines.len());
        let points = points(&body.lines, size);
        self.link(id, body.lines, points, size, registers)?;
        if self.dumps_core {
            let _ = io::stderr().write_all(self.listing(id).as_bytes());
        }
        Ok(())
    }

    fn link(
        &mut self,
        id: ProcId,
        lines: Vec<Line>,
        points: Vec<Point>,
        size: usize,
        registers: usize,
    ) -> Result<Pc, CodeError> {
        let entry = Pc(self.ledger.gaps.take(lines.len()).unwrap_or(self.code.lines.len()) as u32);
        if entry.index() + lines.len() >= MAX_CODE {
            let span = lines.iter().find_map(|line| line.span);
            return Err(CodeError::TooLargeAt { what: "instructions", limit: MAX_CODE, span });
        }
        self.schedule.charge(cost::INSTRUCTION * lines.len());
        let procedure = &mut self.code.procedures[id.index()];
        (procedure.entry, procedure.length, procedure.size, procedure.registers) =
            (entry, lines.len(), size as u32, registers);
        procedure.deferred = None;
        procedure.is_leaf = !lines[..size].iter().any(|line| line.instr.is_call());
        if !procedure.signature.rest && !procedure.signature.is_builtin {
            self.tables.statics_mut()[ARITY_TABLE + id.index()] =
                Value::index(procedure.signature.parameters.into());
            self.tables.statics_mut()[ENTRY_TABLE + id.index()] = entry.to_value();
        }
        for (at, (mut line, point)) in (entry.index()..).zip(lines.into_iter().zip(points)) {
            line.labels_mut().for_each(|label| label.0 += entry.0);
            if matches!(line.instr, Instr::Advise { advice: Advice::LoopHeader, .. }) {
                self.begin_watching();
            }
            put(&mut self.code.instrs, at, line.instr);
            put(&mut self.code.lines, at, line);
            put(&mut self.code.found, at, Found::NOTHING);
            put(&mut self.code.sites, at, Site { procedure: id, point });
            if let Some(base) = line.instr.call_base() {
                self.tables.add_return_point(Pc(at as u32).next(), base);
            }
        }
        Ok(entry)
    }

    /// Keeps a value alive where code can load it.
    pub fn add_constant(&mut self, value: Value) -> ConstantId {
        let id = ConstantId(self.ledger.constants.take(self.ledger.tenure) as u32);
        self.schedule.charge(cost::CONSTANT);
        if id.index() < self.code.first_young_constant {
            self.code.reused_constants.push(id);
        }
        put(&mut self.code.constants, id.index(), value);
        id
    }

    #[inline(always)]
    pub fn constant(&self, id: ConstantId) -> Value {
        self.code.constants[id.index()]
    }

    pub fn primitive(&self, id: PrimitiveId) -> &Primitive {
        &self.primitives[id.index()]
    }

    #[inline(always)]
    pub fn signature(&self, id: ProcId) -> &Signature {
        &self.code.procedures[id.index()].signature
    }
}

/// Finds where the paths through the first `size` lines meet.
fn points(lines: &[Line], size: usize) -> Vec<Point> {
    let mut arrivals = vec![0_u32; lines.len() + 1];
    for (index, line) in lines[..size].iter().enumerate() {
        line.instr.target().into_iter().for_each(|target| arrivals[target.0 as usize] += 1);
        // A callee may return along several paths.
        arrivals[index + 1] +=
            u32::from(line.instr.continues()) + u32::from(line.instr.call_base().is_some());
    }
    let mut points = vec![Point::Plain; lines.len()];
    for index in (1..lines.len()).rev() {
        if lines[index - 1].instr == Instr::Loop {
            points[index] = Point::Loop;
        } else if arrivals[index] > 1 && !has_short_tail(lines, &points, index) {
            points[index] = Point::Join;
        }
    }
    points[0] = Point::Entry;
    points
}

/// Whether the path from `index` soon ends or reaches another merge point, without forking.
fn has_short_tail(lines: &[Line], points: &[Point], mut index: usize) -> bool {
    for _ in 0..SHORT_TAIL {
        index = match lines[index].instr {
            Instr::Loop => return true,
            Instr::Branch { target, .. } => return lines[target.0 as usize].instr == Instr::Loop,
            Instr::Jump { target } => target.0 as usize,
            instr if instr.call_base().is_some() => return false,
            instr if !instr.continues() => return true,
            _ => index + 1,
        };
        if points[index] != Point::Plain {
            return true;
        }
    }
    false
}
