//! Declares a bytecode program's globals, functions and classes in the runtime.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Class, Kinds, Shape, Value};
use tenter_source::Diagnostic;
use tenter_vm::{
    Census, Field, GlobalId, Language, LanguageState, Owner, PrimitiveId, ProcId, RecordType,
    Runtime, Signature,
};

use crate::bytecode::{Constant, Index, Op, Program};
use crate::heap_log::{HeapLog, LOG_ALLOCATION};
use crate::translate::{Ending, translate};
use crate::{builtins, print};

const LANGUAGE: Language = Language {
    name_sort: |sort| (sort == Owner::Kinds(Kinds::NIL)).then_some("null"),
    ..Language::new("FML", print::describe)
};

/// One entry for each text, however many programs have it.
pub(crate) struct Numbered<T> {
    entries: Vec<T>,
    numbers: FxHashMap<String, usize>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered { entries: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T> Numbered<T> {
    pub fn number_of(&mut self, text: &str, make: impl FnOnce(&str) -> T) -> usize {
        *self.numbers.entry(text.to_owned()).or_insert_with(|| {
            self.entries.push(make(text));
            self.entries.len() - 1
        })
    }
}

impl<T> std::ops::Index<usize> for Numbered<T> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.entries[number]
    }
}

/// What FML's primitives need while the program runs. Code refers to the entries by number.
#[derive(Default)]
pub(crate) struct State {
    pub formats: Numbered<print::Format>,
    /// For faults that are certain, but count only if they are reached.
    pub messages: Numbered<String>,
    /// For each kind of object, its fields in the order of their names.
    pub fields: FxHashMap<Shape, Vec<(String, usize)>>,
    pub heap_log: Option<HeapLog>,
}

impl LanguageState for State {
    fn sweep_code(&mut self, census: &Census) {
        self.fields.retain(|&shape, _| census.has_record_type(shape));
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Guest(ProcId),
    /// It takes any number of arguments.
    Host(PrimitiveId),
}

/// Whether other programs may follow, and assign fields that this one does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Programs {
    One,
    Several,
}

/// FML in one runtime. Each program sees the globals and functions of those before it.
pub struct Fml {
    pub array: Shape,
    pub globals: FxHashMap<String, GlobalId>,
    pub functions: FxHashMap<String, Function>,
    pub(crate) print: PrimitiveId,
    pub(crate) fail: PrimitiveId,
    pub(crate) bad_length: PrimitiveId,
    pub(crate) log_allocation: Option<PrimitiveId>,
    /// The names whose built-in methods have been defined.
    sent: FxHashSet<String>,
    programs: Programs,
}

impl Fml {
    pub fn install(runtime: &mut Runtime, programs: Programs, heap_log: Option<HeapLog>) -> Fml {
        runtime.use_language(&LANGUAGE);
        let [print, fail, bad_length] = [print::PRINT, builtins::FAIL, builtins::BAD_LENGTH]
            .map(|primitive| runtime.add_primitive(primitive));
        let log_allocation = heap_log.is_some().then(|| runtime.add_primitive(LOG_ALLOCATION));
        runtime.add_state(State { heap_log, ..State::default() });
        let (array, (globals, functions, sent)) =
            (runtime.add_shape(Class::Array), Default::default());
        Fml { array, globals, functions, print, fail, bad_length, log_allocation, sent, programs }
    }

    /// Links a checked program. Returns the procedure that runs it.
    pub(crate) fn link(
        &mut self,
        runtime: &mut Runtime,
        program: &Program,
        ending: Ending,
    ) -> Result<ProcId, Diagnostic> {
        runtime.use_language(&LANGUAGE);
        let (earlier, (procedures, shapes, assigned_fields)) =
            (self.functions.clone(), Default::default());
        let mut linker =
            Linker { runtime, program, fml: self, procedures, shapes, assigned_fields };
        let main = linker.link(ending).inspect_err(|_| self.functions.clone_from(&earlier))?;
        guests(&earlier).for_each(|procedure| runtime.unpin_procedure(procedure));
        guests(&self.functions).for_each(|procedure| runtime.pin_procedure(procedure));
        Ok(main)
    }
}

fn guests(functions: &FxHashMap<String, Function>) -> impl Iterator<Item = ProcId> {
    functions.values().filter_map(|function| match *function {
        Function::Guest(procedure) => Some(procedure),
        Function::Host(_) => None,
    })
}

pub(crate) struct Linker<'a> {
    pub runtime: &'a mut Runtime,
    pub program: &'a Program,
    pub fml: &'a mut Fml,
    procedures: FxHashMap<Index, ProcId>,
    /// By class, and by whether its objects have a parent.
    shapes: FxHashMap<(Index, bool), Shape>,
    /// Fields of any other name never change, which lets traces fold them.
    assigned_fields: FxHashSet<&'a str>,
}

impl Linker<'_> {
    pub fn state(&mut self) -> &mut State {
        self.runtime.state_mut().0
    }

    fn link(&mut self, entry_ending: Ending) -> Result<ProcId, Diagnostic> {
        self.declare()?;
        self.survey()?;
        for (index, method) in self.program.methods() {
            let ending = if index == self.program.entry { entry_ending } else { Ending::Result };
            let body = translate(self, method, ending)?;
            self.runtime.define(self.procedures[&index], body)?;
        }
        Ok(self.procedures[&self.program.entry])
    }

    fn declare(&mut self) -> Result<(), Diagnostic> {
        let program = self.program;
        for (index, method) in program.methods() {
            let name = if index == program.entry { "the top level" } else { program.text(index) };
            if index == program.entry && method.arity > 0 {
                return Err(Diagnostic::new("the entry method takes arguments"));
            }
            let signature = Signature {
                name: name.to_owned(),
                parameters: method.arity.into(),
                ..Signature::default()
            };
            self.procedures.insert(index, self.runtime.declare(signature)?);
        }
        let mut seen = FxHashSet::default();
        for &global in &program.globals {
            let name = program.text(global);
            let method =
                if let Constant::Method(it) = program.constant(global) { Some(it) } else { None };
            if !seen.insert((name, method.is_some())) {
                let what = if method.is_some() { "function" } else { "global" };
                let span = method.and_then(|method| method.spans.last().copied());
                let message = format!("the {what} `{name}` is already defined");
                return Err(Diagnostic { span, ..Diagnostic::new(message) });
            } else if method.is_some() {
                self.fml
                    .functions
                    .insert(name.to_owned(), Function::Guest(self.procedures[&global]));
            } else if !self.fml.globals.contains_key(name) {
                let global = self.runtime.add_global(name, Value::NIL)?;
                self.runtime.pin_global(global);
                self.fml.globals.insert(name.to_owned(), global);
            }
        }
        Ok(())
    }

    /// Notes what the program assigns, and defines the built-in methods that it can call.
    fn survey(&mut self) -> Result<(), Diagnostic> {
        let program = self.program;
        for &op in program.methods().flat_map(|(_, method)| &method.code) {
            match op {
                Op::SetField(name) => _ = self.assigned_fields.insert(program.text(name)),
                Op::CallMethod(name, _) if self.fml.sent.insert(program.text(name).to_owned()) => {
                    builtins::define(self.runtime, program.text(name), self.fml.array)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The shape of a class's objects, or the fault that making one is.
    pub fn shape(
        &mut self,
        class: Index,
        has_parent: bool,
    ) -> Result<Result<Shape, String>, Diagnostic> {
        if let Some(&shape) = self.shapes.get(&(class, has_parent)) {
            return Ok(Ok(shape));
        }
        let program = self.program;
        let (slots, methods) = program.members(class);
        for (members, what) in [(&slots, "fields"), (&methods, "methods")] {
            let mut seen = FxHashSet::default();
            if let Some(name) =
                members.iter().map(|&member| program.text(member)).find(|name| !seen.insert(*name))
            {
                return Ok(Err(format!("this object has two {what} named `{name}`")));
            }
        }
        let names = || slots.iter().map(|&slot| program.text(slot));
        let parent = has_parent.then_some(Field { name: None, mutable: false });
        let own = names().map(|name| Field {
            name: Some(self.runtime.name(name)),
            mutable: self.fml.programs == Programs::Several || self.assigned_fields.contains(name),
        });
        let fields = parent.into_iter().chain(own).collect();
        let shape = self.runtime.add_record_type(RecordType {
            name: "object".to_owned(),
            fields,
            delegates: has_parent,
        })?;
        if let Some(log) = &mut self.state().heap_log {
            log.add_class(shape, names(), methods.iter().map(|&method| program.text(method)));
        }
        for method in methods {
            let name = self.runtime.name(program.text(method));
            self.runtime.add_method(Owner::Shape(shape), name, self.procedures[&method]);
        }
        let mut sorted: Vec<(String, usize)> =
            names().map(str::to_owned).zip(usize::from(has_parent)..).collect();
        sorted.sort();
        self.state().fields.insert(shape, sorted);
        self.shapes.insert((class, has_parent), shape);
        Ok(Ok(shape))
    }
}
