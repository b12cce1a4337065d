//! The primitives and constants of one program, each added to the runtime when first needed.

use rustc_hash::FxHashMap;
use tenter_heap::{HeapFull, Shape, Value};
use tenter_source::Diagnostic;
use tenter_vm::{Primitive, PrimitiveId, ProcId, Runtime};

use super::Source;
use crate::ast::Literal;
use crate::primitives::{End, State, host, text};
use crate::survey::{HostCall, Survey};
use crate::{Ending, Options, value};

pub struct Library<'r> {
    pub runtime: &'r mut Runtime,
    /// What the first control frame's slot 0 does.
    pub end: End,
    primitives: FxHashMap<&'static str, PrimitiveId>,
    host_functions: FxHashMap<String, PrimitiveId>,
    texts: FxHashMap<String, Source>,
    single_characters: Option<Source>,
    /// Whether some constant is null because the heap had no room for it.
    is_short: bool,
}

impl<'r> Library<'r> {
    pub fn new(
        runtime: &'r mut Runtime,
        survey: &Survey,
        options: &Options,
    ) -> Result<Self, Diagnostic> {
        let state = State::new(&mut runtime.heap);
        runtime.add_state(state);
        runtime.use_language(&crate::LANGUAGE);
        let end = if options.ending == Ending::Status { End::Status } else { End::Value };
        let (primitives, host_functions, texts, single_characters) = Default::default();
        let mut library = Library {
            runtime,
            end,
            primitives,
            host_functions,
            texts,
            single_characters,
            is_short: false,
        };
        for call in &survey.host_calls {
            library
                .resolve(call, options)
                .map_err(|message| Diagnostic { span: call.span, ..Diagnostic::new(message) })?;
        }
        Ok(library)
    }

    fn resolve(&mut self, call: &HostCall, options: &Options) -> Result<(), String> {
        let name = call.name;
        if !self.host_functions.contains_key(name) {
            let built_in = host::BUILT_IN.into_iter().find(|it| it.name == name);
            let found = (options.host.and_then(|find| find(self.runtime, name)))
                .or_else(|| built_in.map(|primitive| self.runtime.add_primitive(primitive)))
                .ok_or_else(|| format!("the host has no function `{}`", name.escape_debug()))?;
            self.host_functions.insert(name.to_owned(), found);
        }
        let (count, plural) = (call.operands, if call.operands == 1 { "" } else { "s" });
        let suits = self.runtime.primitive(self.host_functions[name]).accepts(count);
        let misuse = || format!("the host function `{name}` does not take {count} value{plural}");
        suits.then_some(()).ok_or_else(misuse)
    }

    /// To be asked when all code has been written.
    pub fn check_constants(&self) -> Result<(), Diagnostic> {
        let message = "out of memory: the program's constants do not fit in the heap";
        if self.is_short { Err(Diagnostic::new(message)) } else { Ok(()) }
    }

    /// Makes each literal the text that `intern` gives for its content.
    pub fn intern_texts(&mut self) {
        for source in std::mem::take(&mut self.texts).into_values() {
            if let Source::Constant(constant) = source {
                let text = self.runtime.constant(constant);
                text::intern(self.runtime, &[text]).expect("interning a text allocates nothing");
            }
        }
    }

    pub fn primitive(&mut self, primitive: Primitive) -> PrimitiveId {
        let known = self.primitives.entry(primitive.name);
        *known.or_insert_with(|| self.runtime.add_primitive(primitive))
    }

    pub fn host_function(&self, name: &str) -> PrimitiveId {
        self.host_functions[name]
    }

    fn constant(&mut self, value: Result<Value, HeapFull>) -> Source {
        self.is_short |= value.is_err();
        match value.unwrap_or(Value::NIL) {
            value if value.is_pointer() => Source::Constant(self.runtime.add_constant(value)),
            value => Source::Immediate(value),
        }
    }

    pub fn object(&mut self, shape: Shape, values: &[Source]) -> Source {
        let value = |source: &Source| match *source {
            Source::Immediate(value) => value,
            Source::Constant(constant) => self.runtime.constant(constant),
            Source::In(_) => unreachable!("a constant is made of constants"),
        };
        let values: Vec<Value> = values.iter().map(value).collect();
        let object = self.runtime.heap.with_values(shape, &values);
        self.constant(object.map(|object| object.value()))
    }

    /// Of a procedure that captures nothing.
    pub fn closure(&mut self, procedure: ProcId) -> Source {
        self.object(procedure.closure_shape(), &[])
    }

    pub fn text(&mut self, content: &str) -> Source {
        self.texts.get(content).copied().unwrap_or_else(|| {
            let text = value::text(&mut self.runtime.heap, content);
            let source = self.constant(text);
            self.texts.insert(content.to_owned(), source);
            source
        })
    }

    pub fn single_characters(&mut self) -> Source {
        self.single_characters.unwrap_or_else(|| {
            let texts = text::single_characters(self.runtime);
            let source = self.constant(texts);
            *self.single_characters.insert(source)
        })
    }

    pub fn literal(&mut self, literal: &Literal) -> Source {
        let value = match literal {
            Literal::Null => Ok(Value::NIL),
            Literal::Int(number) => Ok(Value::int32(*number)),
            Literal::Integer(number) => value::integer(&mut self.runtime.heap, number),
            Literal::Float(number) => self.runtime.heap.checked_float(*number),
            Literal::Text(content) => return self.text(content),
        };
        self.constant(value)
    }
}
