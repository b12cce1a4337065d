//! What a language tells the VM. It belongs to the language's procedures, so one VM can hold several.

use tenter_heap::Value;
use tenter_jit::Pc;

use crate::{Fault, GlobalId, GuestError, Owner, Runtime};

#[derive(Clone, Copy, Debug)]
pub struct Language {
    /// Tells it from the others in a VM.
    pub name: &'static str,
    /// Shows a value in an error message, briefly.
    pub describe: fn(&Runtime, Value) -> String,
    /// What reports call a sort of value, with its article, where the language has a word of its own.
    pub name_sort: fn(Owner) -> Option<&'static str>,
}

impl Language {
    /// One that has no words of its own for sorts of values.
    pub const fn new(name: &'static str, describe: fn(&Runtime, Value) -> String) -> Language {
        Language { name, describe, name_sort: |_| None }
    }
}

/// How a program gets to see the errors in its own language's procedures.
#[derive(Clone, Copy)]
pub struct FaultHandler {
    /// Holds a closure of one argument, which is called where the error happened and must not return.
    pub closure: GlobalId,
    /// Makes that argument.
    pub reify: fn(&mut Runtime, GuestError) -> Result<Value, Fault>,
    /// Whether a stack overflow is such an error too.
    pub sees_overflow: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LanguageId(usize);

impl LanguageId {
    /// That of the VM's own procedures.
    pub const NONE: LanguageId = LanguageId(0);
}

pub(crate) struct Languages {
    all: Vec<(Language, Option<FaultHandler>)>,
    call_handlers: Vec<(LanguageId, GlobalId)>,
    /// That of the procedures which are declared now.
    pub current: LanguageId,
}

impl Languages {
    pub fn new() -> Languages {
        let none = Language::new("", |_, value| format!("{value:?}"));
        Languages { all: vec![(none, None)], call_handlers: Vec::new(), current: LanguageId::NONE }
    }

    pub fn get(&self, id: LanguageId) -> &Language {
        &self.all[id.0].0
    }

    pub fn fault_handler(&self, id: LanguageId) -> Option<FaultHandler> {
        self.all[id.0].1
    }

    pub fn call_handler(&self, id: LanguageId) -> Option<GlobalId> {
        self.call_handlers.iter().rfind(|it| it.0 == id).map(|it| it.1)
    }

    /// Those that hold the handlers of either sort.
    pub fn globals(&self) -> impl Iterator<Item = GlobalId> {
        let of_faults = self.all.iter().filter_map(|&(_, handler)| Some(handler?.closure));
        of_faults.chain(self.call_handlers.iter().map(|it| it.1))
    }

    fn find_or_add(&mut self, language: &Language) -> LanguageId {
        let known = self.all.iter().position(|(it, _)| it.name == language.name);
        LanguageId(known.unwrap_or_else(|| {
            self.all.push((*language, None));
            self.all.len() - 1
        }))
    }
}

impl Runtime {
    /// The procedures that are declared from now on belong to this language. It also speaks wherever
    /// no procedure is concerned.
    pub fn use_language(&mut self, language: &Language) {
        self.languages.current = self.languages.find_or_add(language);
    }

    pub fn set_fault_handler(&mut self, language: &Language, handler: FaultHandler) {
        let id = self.languages.find_or_add(language);
        self.languages.all[id.0].1 = Some(handler);
    }

    /// An [open call](crate::Instr::CallOpen) of what is no closure calls the one in this global, with
    /// that value before the arguments. The global must not change afterwards.
    pub fn set_call_handler(&mut self, language: &Language, closure: GlobalId) {
        let id = self.languages.find_or_add(language);
        self.languages.call_handlers.push((id, closure));
    }

    /// The value as the language in use shows it.
    pub fn describe_value(&self, value: Value) -> String {
        self.describe_in(self.languages.current, value)
    }

    pub(crate) fn describe_in(&self, language: LanguageId, value: Value) -> String {
        (self.languages.get(language).describe)(self, value)
    }

    pub(crate) fn name_sort(&self, sort: Owner) -> Option<&'static str> {
        (self.languages.get(self.languages.current).name_sort)(sort)
    }

    pub(crate) fn language_at(&self, pc: Pc) -> LanguageId {
        match self.code.procedure_at(pc).language {
            LanguageId::NONE => self.languages.current,
            own => own,
        }
    }
}
