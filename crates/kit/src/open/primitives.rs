//! The table of primitives, and the work of those that write no code.

use std::io::Write;

use tenter_objects::numbers::{Numeral, parse_float};
use tenter_roger::open::{Action, Operator};
use tenter_source::Diagnostic;

use super::exits::Destination;
use super::expand::{Application, Expander};
use super::made::Kind;
use super::values::operator;
use super::{Purpose, Result};
use crate::dense::DenseMap;
use crate::rules::check::Arity;
use crate::rules::functions::{Function, decimal, list};
use crate::rules::matching::{Place, no_case};
use crate::rules::parse::RecordOperation;
use crate::rules::{Author, RuleId};
use crate::scopes::Sharing;
use crate::term::{Shape, Symbol, Term, Terms};

const DEBUG_BYTES: usize = 10_000;
const MANY: usize = usize::MAX;

type Run = fn(&mut Expander, &[Term], Place) -> Result<Term>;

#[derive(Clone, Copy)]
pub enum Primitive {
    /// With what does its work if the operands are known at compile time.
    Operator(&'static Operator, Option<Function>),
    Function(Function),
    Record(RecordOperation),
    /// With the least and the most arguments.
    Own(usize, usize, Run),
}

static OWN: &[(&str, usize, usize, Run)] = &[
    ("null", 0, 0, |this, _, _| Ok(this.null)),
    ("int", 1, 1, |this, all, at| {
        this.literal(all[0], at, |it| decimal(it).parse().ok().map(Shape::Int))
    }),
    ("float", 1, 1, |this, all, at| {
        this.literal(all[0], at, |it| Some(Shape::Float(parse_float(it)?.to_bits())))
    }),
    ("int32", 1, 1, |this, all, at| this.int32(all[0], at)),
    ("exact", 1, 1, |this, all, at| this.exact(all[0], at)),
    ("vector-of", 1, 1, |this, all, at| {
        let items = list(all[0], &mut this.state.terms).map_err(|it| this.refuse(it, at))?;
        this.operate(operator("vector"), &items, at)
    }),
    ("procedure", 4, 4, |this, all, at| this.make_procedure(all, Kind::Plain, at)),
    ("early-procedure", 4, 4, |this, all, at| this.make_procedure(all, Kind::Early, at)),
    ("nested-procedure", 4, 4, |this, all, at| this.nested_procedure(all, at)),
    ("record-type", 3, 3, |this, all, at| this.make_record_type(all, at)),
    ("new-record", 2, 2, |this, all, at| this.new_record(all, at)),
    ("is-record", 2, 2, |this, all, at| this.is_record(all, at)),
    ("record-field", 3, 3, |this, all, at| this.record_field(all, at)),
    ("set-record-field", 4, 4, |this, all, at| this.record_field(all, at)),
    ("keep-in-cell", 2, 2, |this, all, at| this.keep(Sharing::Captured, all, at)),
    ("keep-in-global", 2, 2, |this, all, at| this.keep(Sharing::Exported, all, at)),
    ("numeral", 1, 1, |this, all, at| {
        this.literal(all[0], at, |it| {
            Some(match Numeral::parse(it)? {
                Numeral::Integer(number) => Shape::Int(number),
                Numeral::Float(number) => Shape::Float(number.to_bits()),
            })
        })
    }),
    ("equal", 2, 2, |this, all, at| this.equal([all[0], all[1]], at)),
    ("unequal", 2, 2, |this, all, at| {
        this.equal([all[0], all[1]], at).and_then(|it| this.not(it, at))
    }),
    ("load", 2, 2, |this, all, at| this.load(all, at)),
    ("store", 3, 3, |this, all, at| this.store(Action::Store, all, at)),
    ("bind", 3, 3, |this, all, at| this.store(Action::Bind, all, at)),
    ("global", 1, 1, |this, all, at| this.global(all, at)),
    ("set-global", 2, 2, |this, all, at| this.global(all, at)),
    ("function", 4, 4, |this, all, at| this.function([all[0], all[1], all[2], all[3]], at)),
    ("call", 2, 3, |this, all, at| this.call(all, false, at)),
    ("tail-call", 2, 3, |this, all, at| this.call(all, true, at)),
    ("host", 2, 2, |this, all, at| this.call_host(all[0], all[1], at)),
    ("run-import", 1, 1, |this, all, at| this.run_import(all[0], at)),
    ("return", 1, 1, |this, all, at| this.leave(Destination::Caller, all[0], at)),
    ("escape", 2, 2, |this, all, at| this.escape(all[0], all[1], at)),
    ("leave", 1, 2, |this, all, at| {
        this.leave(this.escape_named(all[0], at)?, all.get(1).copied().unwrap_or(this.nothing), at)
    }),
    ("place", 2, 2, |this, all, at| this.place_label(this.declaration(all, at)?, at)),
    ("goto", 2, 2, |this, all, at| {
        this.leave(Destination::Label(this.declaration(all, at)?), this.null, at)
    }),
    ("throw", 1, 1, |this, all, at| this.throw(all[0], at)),
    ("try", 2, 2, |this, all, at| this.attempt(all[0], all[1], at)),
    ("finally", 2, 2, |this, all, at| this.finally(all[0], all[1], at)),
    ("expand", 1, MANY, |this, all, at| this.expand(all[0], &all[1..], at)),
    ("at", 2, 2, |this, all, at| this.expand_at(this.state.terms.span(all[0]), all[1], &[], at)),
    ("rarely", 1, 1, |this, all, at| this.rarely(all[0], at)),
    ("is-known", 1, 1, |this, all, _| {
        let is_known = !matches!(this.shape(all[0]), Shape::Value(_));
        Ok(this.state.terms.truth(is_known))
    }),
    ("is-declared", 2, 2, |this, all, at| {
        let is_declared = this.resolution(all, at)?.is_some();
        Ok(this.state.terms.truth(is_declared))
    }),
    ("is-outer", 2, 2, |this, all, at| {
        let is_outer = this.resolution(all, at)?.is_some_and(|it| !it.links.is_empty());
        Ok(this.state.terms.truth(is_outer))
    }),
    ("is-in-definition", 1, 1, |this, all, _| {
        let is_own =
            this.state.terms.span(all[0]).is_some_and(|it| this.pending.unit.is_of_definition(it));
        Ok(this.state.terms.truth(is_own))
    }),
    ("apply-rule", 2, 2, |this, all, at| {
        let name = this.state.terms.name(this.string(all[0], at)?).replace('_', "-");
        let rule = RuleId { name: this.state.terms.symbol(&name), caller: Author::Language };
        let arguments = list(all[1], &mut this.state.terms).map_err(|it| this.refuse(it, at))?;
        this.apply(Application::new(rule, &arguments, at))
    }),
    ("declared", 2, 2, |this, all, at| {
        Ok(this.state.graph.declaration(this.declaration(all, at)?).value)
    }),
    ("declaration", 2, 2, |this, all, at| {
        Ok(this.state.graph.declaration(this.declaration(all, at)?).occurrences[0])
    }),
    ("occurrences", 2, 2, |this, all, at| {
        let id = this.declaration(all, at)?;
        Ok(this.state.terms.list(&this.state.graph.declaration(id).occurrences, Terms::NIL))
    }),
    ("members", 2, 2, |this, all, at| this.members(all[0], all[1], at)),
    ("attached", 2, 2, |this, all, at| {
        let value = this.state.graph.attached(&this.state.terms, all[0], this.string(all[1], at)?);
        value.ok_or_else(|| this.misuse("a node with that attachment", all[0], at))
    }),
    ("source-file", 1, 1, |this, all, at| {
        let span = this.state.terms.span(all[0]).unwrap_or(at.program);
        Ok(this.state.terms.text(this.runtime.sources.file(span.file).name()))
    }),
    ("source-line", 1, 1, |this, all, at| {
        let span = this.state.terms.span(all[0]).unwrap_or(at.program);
        Ok(this.state.terms.count(this.runtime.sources.file(span.file).line_of(span.start)))
    }),
    ("option", 1, 1, |this, all, at| match this.state.terms.name(this.string(all[0], at)?) {
        "print-result" => Ok(this.state.terms.truth(this.guest.options.rules.print_result)),
        "purpose" => Ok(this.state.terms.text(match this.guest.options.purpose {
            Purpose::Embedded => "embedded",
            Purpose::Program => "program",
            Purpose::Command => "command",
        })),
        _ => Err(this.misuse("\"print-result\" or \"purpose\"", all[0], at)),
    }),
    ("occurs", 1, 1, |this, all, at| {
        let (name, unit) = (this.string(all[0], at)?, &this.pending.unit);
        let occurs = unit.constructors(&this.state.terms).contains(&name);
        Ok(this.state.terms.truth(occurs))
    }),
    ("error", 2, MANY, |this, all, at| {
        let span = this.state.terms.span(all[0]).unwrap_or(at.program);
        Err(Diagnostic::at(span, this.state.terms.message(&all[1..])).into())
    }),
    ("debug", 1, 1, |this, all, at| {
        let (rule, term) = (
            this.runtime.sources.locate(at.definition),
            this.state.terms.show(all[0], DEBUG_BYTES),
        );
        let _ = writeln!(std::io::stderr(), "{rule}: {term}");
        Ok(this.nothing)
    }),
];

impl Primitive {
    pub fn named(name: &str) -> Option<Primitive> {
        let own = OWN.iter().find(|it| it.0 == name).map(|it| Primitive::Own(it.1, it.2, it.3));
        own.or_else(|| {
            Some(Primitive::Operator(Operator::named(name)?, Function::of_operator(name)))
        })
        .or_else(|| Function::named(name).map(Primitive::Function))
        .or_else(|| {
            RecordOperation::ALL.into_iter().find(|it| it.name() == name).map(Primitive::Record)
        })
    }

    /// Those whose names occur in a definition.
    pub fn all_known_to(terms: &Terms) -> DenseMap<Symbol, Primitive> {
        let mut all = DenseMap::default();
        for (symbol, name) in terms.symbols() {
            *all.entry(symbol) = Primitive::named(name);
        }
        all
    }

    pub fn arity(self) -> Arity {
        match self {
            Primitive::Operator(operator, _) => operator.arity(),
            Primitive::Function(function) => function.arity(),
            Primitive::Record(_) => 3..=MANY,
            Primitive::Own(least, most, _) => least..=most,
        }
    }
}

impl Expander<'_> {
    pub(super) fn primitive(&mut self, rule: RuleId, all: &[Term], place: Place) -> Result<Term> {
        // Only `apply-rule` brings a name that the definition does not spell out.
        let known = self.guest.primitives.get(rule.name).copied();
        let primitive = known.or_else(|| Primitive::named(self.state.terms.name(rule.name)));
        match primitive.as_ref().filter(|it| it.arity().contains(&all.len())) {
            Some(&Primitive::Operator(operator, folds)) => {
                match folds.and_then(|it| self.fold(it, all)) {
                    Some(known) => Ok(known),
                    None => self.operate(operator, all, place),
                }
            }
            Some(&Primitive::Function(function)) => self.function_of_terms(function, all, place),
            Some(&Primitive::Record(operation)) => self.record(operation, all, place),
            Some(&Primitive::Own(_, _, run)) => run(self, all, place),
            None => Err(self.fault(place, &no_case(rule, all, &self.state.terms))),
        }
    }

    fn function_of_terms(
        &mut self,
        function: Function,
        all: &[Term],
        place: Place,
    ) -> Result<Term> {
        match all.iter().find(|&&term| matches!(self.shape(term), Shape::Value(_))) {
            Some(&value) => {
                Err(self.misuse("something that is known at compile time", value, place))
            }
            None => function.apply(all, &mut self.state.terms).map_err(|it| self.refuse(it, place)),
        }
    }

    /// Digits that are no such number are the program's fault.
    fn literal(
        &mut self,
        digits: Term,
        place: Place,
        read: fn(&str) -> Option<Shape>,
    ) -> Result<Term> {
        let text = self.state.terms.name(self.string(digits, place)?);
        let Some(number) = read(text) else {
            let span = self.state.terms.span(digits).unwrap_or(place.program);
            return Err(Diagnostic::at(span, format!("`{text:.40}` is not a 64-bit number")).into());
        };
        Ok(self.state.terms.add(number))
    }

    fn members(&mut self, node: Term, namespace: Term, place: Place) -> Result<Term> {
        let frame = self.state.terms.origin(node).and_then(|it| self.state.graph.frame_of(it));
        let frame = frame.ok_or_else(|| {
            self.misuse("a node that the scope rules gave a `frame`", node, place)
        })?;
        let namespace = self.string(namespace, place)?;
        let names = self.state.graph.members(frame, namespace, &mut self.state.terms);
        Ok(self.state.terms.list(&names, Terms::NIL))
    }

    fn rarely(&mut self, block: Term, place: Place) -> Result<Term> {
        let was_rare = std::mem::replace(&mut self.out.is_rare, true);
        self.out.restart();
        let value = self.expand(block, &[], place)?;
        self.out.is_rare = was_rare;
        self.out.restart();
        Ok(value)
    }
}
