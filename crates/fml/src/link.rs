//! Declares a bytecode program's globals, functions and classes in the runtime.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Class, Kinds, Shape, Value};
use tenter_source::Diagnostic;
use tenter_vm::{
    Field, GlobalId, LanguageState, Owner, PrimitiveId, ProcId, RecordType, Runtime, Signature,
};

use crate::bytecode::{Constant, Index, Op, Program};
use crate::{builtins, print, translate};

/// What FML's primitives need while the program runs. Code refers to the entries by number.
#[derive(Default)]
pub(crate) struct State {
    pub formats: Vec<print::Format>,
    /// For faults that are certain, but count only if they are reached.
    pub messages: Vec<String>,
    /// For each kind of object, its fields in the order of their names.
    pub fields: FxHashMap<Shape, Vec<(String, usize)>>,
}

impl LanguageState for State {}

pub(crate) struct Linker<'a> {
    pub runtime: &'a mut Runtime,
    pub program: &'a Program,
    pub state: State,
    pub array: Shape,
    pub print: PrimitiveId,
    pub fail: PrimitiveId,
    pub bad_length: PrimitiveId,
    pub globals: FxHashMap<&'a str, GlobalId>,
    pub functions: FxHashMap<&'a str, ProcId>,
    procedures: FxHashMap<Index, ProcId>,
    /// By class, and by whether its objects have a parent.
    shapes: FxHashMap<(Index, bool), Shape>,
    /// Fields of any other name never change, which lets traces fold them.
    assigned_fields: FxHashSet<&'a str>,
}

pub(crate) fn link(runtime: &mut Runtime, program: &Program) -> Result<ProcId, Diagnostic> {
    runtime.describe = print::describe;
    runtime.name_sort = |sort| (sort == Owner::Kinds(Kinds::NIL)).then_some("null");
    let array = runtime.add_shape(Class::Array);
    let [print, fail, bad_length] = [print::PRINT, builtins::FAIL, builtins::BAD_LENGTH]
        .map(|primitive| runtime.add_primitive(primitive));
    let (state, globals, functions, procedures, shapes, assigned_fields) = Default::default();
    let mut linker = Linker {
        runtime,
        program,
        state,
        array,
        print,
        fail,
        bad_length,
        globals,
        functions,
        procedures,
        shapes,
        assigned_fields,
    };
    linker.declare()?;
    linker.survey()?;
    for (index, method) in program.methods() {
        let body = translate::translate(&mut linker, method, index == program.entry)?;
        linker.runtime.define(linker.procedures[&index], body)?;
    }
    linker.runtime.add_state(linker.state);
    Ok(linker.procedures[&program.entry])
}

impl<'a> Linker<'a> {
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
        for &global in &program.globals {
            let name = program.text(global);
            let is_repeated = match program.constant(global) {
                Constant::Method(_) => {
                    self.functions.insert(name, self.procedures[&global]).is_some()
                }
                _ => {
                    self.globals.insert(name, self.runtime.add_global(name, Value::NIL)?).is_some()
                }
            };
            if is_repeated {
                return Err(Diagnostic::new(format!("the global `{name}` is defined twice")));
            }
        }
        Ok(())
    }

    /// Notes what the program assigns, and defines the built-in methods that it can call.
    fn survey(&mut self) -> Result<(), Diagnostic> {
        let program = self.program;
        let (mut written, mut sent) = (FxHashSet::default(), FxHashSet::default());
        for &op in program.methods().flat_map(|(_, method)| &method.code) {
            match op {
                Op::SetField(name) => _ = self.assigned_fields.insert(program.text(name)),
                Op::SetGlobal(name) if !written.insert(program.text(name)) => {
                    self.globals
                        .get(program.text(name))
                        .inspect(|&&global| self.runtime.note_assigned(global));
                }
                Op::CallMethod(name, _) if sent.insert(program.text(name)) => {
                    builtins::define(self.runtime, program.text(name), self.array)?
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
            mutable: self.assigned_fields.contains(name),
        });
        let fields = parent.into_iter().chain(own).collect();
        let shape = self.runtime.add_record_type(RecordType {
            name: "object".to_owned(),
            fields,
            delegates: has_parent,
        })?;
        for method in methods {
            let name = self.runtime.name(program.text(method));
            self.runtime.add_method(Owner::Shape(shape), name, self.procedures[&method]);
        }
        let mut sorted: Vec<(String, usize)> =
            names().map(str::to_owned).zip(usize::from(has_parent)..).collect();
        sorted.sort();
        self.state.fields.insert(shape, sorted);
        self.shapes.insert((class, has_parent), shape);
        Ok(Ok(shape))
    }
}
