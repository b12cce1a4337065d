//! Between data in the heap and syntax.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use tenter_heap::Value;
use tenter_objects::arrays::Element;
use tenter_source::{Diagnostic, SourceFile, Span};

use super::syntax::{Form, Identifier, Syntax};
use super::{Expander, MAX_DEPTH};
use crate::ast::{Datum, Expr, deeper};
use crate::compile::{Result, out_of_memory};
use crate::data::{self, SYMBOL, Symbol, VECTOR, as_vector};
use crate::reader::{SourceReader, Spans};

impl Expander<'_> {
    pub fn read_file(&mut self, file: &SourceFile, folds_case: bool) -> Result<Vec<Syntax>> {
        let (mut reader, mut forms) = (SourceReader::new(file), Vec::new());
        reader.folds_case = folds_case;
        loop {
            let mut spans = Spans::default();
            match reader.read(self.runtime, Some(&mut spans)) {
                Ok(Some((value, span))) => forms.push(self.convert(value, Some(span), &spans)?),
                Ok(None) => return Ok(forms),
                Err(error) => return Err(error.diagnostic(file)),
            }
        }
    }

    /// The forms of a file that `place` asks for.
    pub fn read_path(&mut self, path: &Path, place: &Syntax, folds: bool) -> Result<Vec<Syntax>> {
        let file = self.runtime.read_source(path);
        let file = file.map_err(|error| Diagnostic { span: place.span, ..error })?;
        let forms = self.read_file(&file, folds)?;
        self.spend(forms.len() + 1, place)?;
        Ok(forms)
    }

    /// The forms of the named files, which are looked for beside the file that names them.
    pub fn include(&mut self, names: &[Syntax], folds_case: bool) -> Result<Vec<Syntax>> {
        let mut forms = Vec::new();
        for name in names {
            let text =
                self.string_text(name).ok_or_else(|| name.error("expected a file's name"))?;
            let including =
                name.span.map_or("", |span| self.runtime.sources.file(span.file).name());
            let path = Path::new(including).parent().unwrap_or(Path::new("")).join(text);
            forms.extend(self.read_path(&path, name, folds_case)?);
        }
        Ok(forms)
    }

    pub fn string_text(&self, syntax: &Syntax) -> Option<String> {
        let Form::Atom(datum) = syntax.form else { return None };
        data::string_text(self.value_of(datum))
    }

    /// Data as code that has no place.
    pub fn syntax_of(&mut self, value: Value) -> Result<Syntax> {
        self.convert(value, None, &Spans::default())
    }

    fn convert(&mut self, value: Value, span: Option<Span>, spans: &Spans) -> Result<Syntax> {
        if let Some(symbol) = value.with_shape(SYMBOL) {
            let identifier = Identifier::plain(Symbol::name_in(&symbol, &self.runtime.heap).into());
            return Ok(Syntax { form: Form::Identifier(identifier), span });
        }
        let span = spans.list(value).or(span);
        let place = Syntax { form: Form::Atom(Datum::Immediate(Value::NIL)), span };
        if value == Value::NIL || value.as_pair().is_some() {
            self.nested(&place, |this| this.convert_list(value, &place, spans))
        } else if let Some(vector) = as_vector(value).filter(|_| is_shallow_tree(value)) {
            let item = |element: Element| {
                let item = element.to_value(&mut self.runtime.heap).map_err(out_of_memory)?;
                self.nested(&place, |this| this.convert(item, span, spans))
            };
            let items = vector.elements(0..vector.len()).map(item);
            Ok(Syntax::vector(items.collect::<Result<_>>()?, span))
        } else {
            Ok(Syntax { form: Form::Atom(self.keep(value)), span })
        }
    }

    fn convert_list(&mut self, list: Value, place: &Syntax, spans: &Spans) -> Result<Syntax> {
        let (mut items, mut rest, mut landmark) = (Vec::<Syntax>::new(), list, list);
        while let Some(pair) = rest.as_pair() {
            let span = spans.element(rest).or(place.span);
            let is_quoted = matches!(&items[..], [head] if head.as_name() == Some("quote"));
            // Syntax is a tree, so a literal that is not stays in the heap as it is.
            items.push(if is_quoted && !is_shallow_tree(pair.first()) {
                Syntax { form: Form::Atom(self.keep(pair.first())), span }
            } else {
                self.convert(pair.first(), span, spans)?
            });
            rest = pair.second();
            if rest == landmark {
                return Err(place.error("code cannot be circular, except in a quotation"));
            } else if items.len().is_power_of_two() {
                landmark = rest;
            }
        }
        self.spend(items.len(), place)?;
        let tail = (rest != Value::NIL).then(|| self.convert(rest, place.span, spans));
        Ok(Syntax::list(items, tail.transpose()?, place.span))
    }

    pub fn keep(&mut self, value: Value) -> Datum {
        if value.is_pointer() {
            Datum::Rooted(self.runtime.add_constant(value))
        } else {
            Datum::Immediate(value)
        }
    }

    pub fn value_of(&self, datum: Datum) -> Value {
        match datum {
            Datum::Immediate(value) => value,
            Datum::Symbol(constant) | Datum::Rooted(constant) => self.runtime.constant(constant),
        }
    }

    pub fn symbol(&mut self, name: &Rc<str>) -> Result<Expr> {
        self.world.compiler.symbol(self.runtime, name).map(Expr::constant)
    }

    pub fn quote(&mut self, syntax: &Syntax) -> Result<Expr> {
        match &syntax.form {
            Form::Identifier(identifier) => self.symbol(&identifier.name),
            Form::Atom(datum) => Ok(Expr::constant(*datum)),
            Form::List(_) | Form::Vector(_) => {
                let value = self.data_of(syntax)?;
                Ok(Expr::constant(self.keep(value)))
            }
        }
    }

    pub fn data_of(&mut self, syntax: &Syntax) -> Result<Value> {
        let list = match &syntax.form {
            Form::Identifier(identifier) => {
                return data::intern(self.runtime, &identifier.name).map_err(out_of_memory);
            }
            Form::Atom(datum) => return Ok(self.value_of(*datum)),
            Form::List(list) | Form::Vector(list) => list,
        };
        self.spend(list.items.len(), syntax)?;
        let items = list.items.iter().map(|item| deeper(|| self.data_of(item)));
        let items = items.collect::<Result<Vec<Value>>>()?;
        let tail = list.tail.as_ref().map_or(Ok(Value::NIL), |it| deeper(|| self.data_of(it)))?;
        let heap = &mut self.runtime.heap;
        let value = match syntax.form {
            Form::Vector(_) => heap.with_values(VECTOR, &items).map(|vector| vector.value()),
            _ => data::list_onto(heap, &items, tail),
        };
        value.map_err(out_of_memory)
    }

    /// The syntax as a message shows it.
    pub fn show(&mut self, syntax: &Syntax) -> Result<String> {
        let value = self.data_of(syntax)?;
        Ok(crate::printer::describe(self.runtime, value))
    }
}

/// Whether no pair or vector in it is reached twice, or lies very deep.
fn is_shallow_tree(value: Value) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(value, 0)]);
    while let Some((value, depth)) = pending.pop() {
        if let Some(pair) = value.as_pair() {
            pending.extend([(pair.second(), depth), (pair.first(), depth + 1)]);
        } else if let Some(vector) = as_vector(value) {
            let items = vector.elements(0..vector.len()).filter_map(Element::as_value);
            pending.extend(items.map(|item| (item, depth + 1)));
        } else {
            continue;
        }
        if depth > MAX_DEPTH / 10 || !seen.insert(value) {
            return false;
        }
    }
    true
}
