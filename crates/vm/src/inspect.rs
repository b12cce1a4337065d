//! What profilers and reports ask about loaded code.

use tenter_heap::{Class, Kind, Kinds, Shape, Value};
use tenter_jit::{HelperId, Pc, Position};
use tenter_objects::{arrays, describe_shape, text};
use tenter_source::Span;

use crate::{Owner, ProcId, RecordType, Runtime, Signature};

/// A record's description lists this many of its fields, or else of its methods.
const MEMBERS_SHOWN: usize = 4;

impl Runtime {
    /// The source of the instruction or, if it has none, of the nearest in its procedure.
    pub fn span_near(&self, pc: Pc) -> Option<Span> {
        let procedure = self.code.procedure_at(pc);
        let lines = &self.code.lines[procedure.entry.index()..][..procedure.length];
        let (before, after) = lines.split_at(pc.index() - procedure.entry.index());
        after.iter().chain(before.iter().rev()).find_map(|line| line.span)
    }

    pub fn signature_at(&self, pc: Pc) -> &Signature {
        &self.code.procedure_at(pc).signature
    }

    /// A return point follows its call, unless it is a stub that stands for a whole instruction.
    pub fn call_before(&self, return_pc: Pc) -> Pc {
        let is_stub = return_pc == self.code.procedure_at(return_pc).entry;
        if is_stub { return_pc } else { Pc(return_pc.0 - 1) }
    }

    /// The names and places of the calls in progress that are not hidden, innermost first.
    pub(crate) fn visible_calls(&self, at: Position) -> impl Iterator<Item = (&str, Option<Span>)> {
        self.positions(at).enumerate().filter_map(|(depth, pc)| {
            let pc = if depth > 0 { self.call_before(pc) } else { pc };
            let signature = &self.code.procedure_at(pc).signature;
            (!signature.hidden).then_some((&*signature.name, self.code.lines[pc.index()].span))
        })
    }

    /// As a stack trace has them. Only an exclusive primitive sees any.
    pub fn calls_in_progress(&self) -> impl Iterator<Item = (&str, Option<Span>)> {
        self.halted_at.into_iter().flat_map(|at| self.visible_calls(at))
    }

    /// As `calls_in_progress`, with the built-in functions too, or else the calls of a continuation.
    pub fn listed_calls(
        &self,
        continuation: Option<Value>,
    ) -> impl Iterator<Item = (&Signature, Option<Span>)> {
        let own = self.halted_at.filter(|_| continuation.is_none());
        let returns = own.into_iter().flat_map(|at| self.positions(at).skip(1));
        let returns = returns.chain(continuation.into_iter().flat_map(|it| self.positions_of(it)));
        let positions =
            own.map(|at| at.pc).into_iter().chain(returns.map(|pc| self.call_before(pc)));
        let calls = positions.map(|pc| (self.signature_at(pc), self.code.lines[pc.index()].span));
        calls.filter(|(signature, _)| signature.is_builtin || !signature.hidden)
    }

    pub fn helper_name(&self, helper: HelperId) -> &str {
        self.primitives[helper.0 as usize].name
    }

    /// Such as "a float".
    pub fn kind_name(&self, kind: Kind) -> &'static str {
        self.name_sort(Owner::Kinds(Kinds::of(kind))).unwrap_or(match kind {
            Kind::Fixnum | Kind::Int32 => "an integer",
            Kind::Float => "a float",
            Kind::Object => "an object",
            Kind::Pair => "a pair",
            Kind::False | Kind::True => "a boolean",
            Kind::Nil => "nil",
            Kind::Char => "a character",
            Kind::Special => "an unspecified value",
        })
    }

    /// Such as "a point" or "an object {x, y}".
    pub fn shape_name(&self, shape: Shape) -> String {
        if let Some(direct) = arrays::direct_twin(shape) {
            return format!("{} that adapts to its elements", self.shape_name(direct));
        }
        if let Some(kind) = arrays::ElementKind::of_storage(shape) {
            return format!("an array of {}", kind.name());
        }
        if let Some(name) = self.name_sort(Owner::Shape(shape)).or(describe_shape(shape)) {
            return name.to_owned();
        }
        if text::is_storage(shape) {
            return "a run of characters".to_owned();
        }
        match (self.record_type(shape), shape.class()) {
            (Some(record), _) => self.record_name(shape, record),
            (None, Class::Closure) => self.closure_name(ProcId(shape.number())),
            (None, Class::Array) => "an array".to_owned(),
            (None, _) => self.kind_name(Kind::Object).to_owned(),
        }
    }

    fn closure_name(&self, id: ProcId) -> String {
        let procedure = &self.code.procedures[id.index()];
        let name = &procedure.signature.name;
        match self.span_near(procedure.entry).filter(|_| !procedure.signature.hidden) {
            Some(span) => {
                let line = self.sources.file(span.file).line_of(span.start);
                format!("the procedure `{name}` (line {line})")
            }
            None => format!("the procedure `{name}`"),
        }
    }

    fn record_name(&self, shape: Shape, record: &RecordType) -> String {
        let fields = record.fields.iter().filter_map(|it| Some(self.name_text(it.name?).into()));
        let mut members: Vec<String> = fields.collect();
        if members.is_empty() {
            let owned = self.members.methods.keys().filter(|key| key.0 == Owner::Shape(shape));
            members.extend(owned.map(|key| format!("{}()", self.name_text(key.1))));
            members.sort();
        }
        if members.len() > MEMBERS_SHOWN {
            members.splice(MEMBERS_SHOWN.., ["...".to_owned()]);
        }
        let name = record.name.trim_matches(['<', '>']);
        let article = if name.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
        match members.is_empty() {
            true => format!("{article} {name}"),
            false => format!("{article} {name} {{{}}}", members.join(", ")),
        }
    }
}
