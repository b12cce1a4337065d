//! The embedding interface.

mod error;
mod front;
#[doc(hidden)]
pub mod internal;
mod languages;
mod options;
mod stopping;
mod streams;
pub(crate) mod value;

use std::cell::{Cell, RefCell};
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

pub use error::{Error, ErrorKind};
use front::{Callee, Front, Setup};
pub use languages::Language;
pub use options::{Collector, Options};
use stopping::Alarm;
pub use stopping::Interrupter;
use streams::{Capture, Guarded, catching};
use tenter_heap::Value as Word;
use tenter_machine::Stats;
use tenter_machine::internal::public_stats;
use tenter_source::{Diagnostic, read_limited};
use tenter_vm::{Fault, Input, Limit, Output, Pace, RunError, Runtime, Vm};
use value::{Border, HandleRoots};
pub use value::{Handle, Value};

use crate::code::Module;

/// How long a guest that has been stopped may take to tidy up.
const TIME_TO_TIDY: Duration = Duration::from_millis(5);

/// What a host function returns. Its error is a fault in the guest, which Scheme can catch.
pub type HostResult = Result<Value, Box<dyn std::error::Error>>;

/// One language with its own heap, stack and compiled code. It stays on the thread that made it.
///
/// After an error of any kind, the engine goes on working with what had been defined until then.
pub struct Engine {
    vm: Vm,
    front: Box<dyn Front>,
    border: Rc<Border>,
    alarm: Alarm,
    time_limit: Option<Duration>,
    output: Capture,
    error_output: Capture,
    /// A host function's result for which there was no room. The call is repeated after a collection.
    undelivered: Rc<Cell<Option<Value>>>,
}

impl Engine {
    /// Fails if the language's folder is faulty, or the address space cannot be reserved.
    pub fn new(language: Language, options: Options) -> Result<Engine, Error> {
        let Options {
            mut config,
            is_unpaced,
            time_limit,
            may_use_system,
            library_path,
            input,
            output,
            error_output,
        } = options;
        config.jit.pace = if is_unpaced { Pace::Off } else { Pace::AfterFirstRoot };
        let [captured, captured_errors] = [(); 2].map(|()| Capture::new(config.heap.max_bytes));
        let mut streams = Output::new(Guarded(output.unwrap_or(Box::new(captured.clone()))));
        streams.errors =
            Box::new(Guarded(error_output.unwrap_or(Box::new(captured_errors.clone()))));
        let mut vm = Vm::new(config, streams).map_err(refused)?;
        vm.runtime.input = Input::new(Guarded(input.unwrap_or(Box::new(io::empty()))));
        vm.runtime.may_use_system = may_use_system;
        let mut engine = Engine::around(vm, language, Setup { library_path, ..Setup::default() })?;
        (engine.output, engine.error_output) = (captured, captured_errors);
        engine.time_limit = time_limit;
        Ok(engine)
    }

    /// Starts the language. The engine captures nothing, and has no time limit.
    fn around(mut vm: Vm, language: Language, setup: Setup) -> Result<Engine, Error> {
        let front = language.start(&mut vm, setup);
        let front =
            front.map_err(|it| Error::located(ErrorKind::Fault, it, &vm.runtime.sources))?;
        let border = Border::new(front.representation());
        vm.runtime.add_state(HandleRoots(border.clone()));
        Ok(Engine {
            alarm: Alarm::new(vm.runtime.interrupt.clone()),
            vm,
            front,
            border,
            time_limit: None,
            output: Capture::new(0),
            error_output: Capture::new(0),
            undelivered: Rc::default(),
        })
    }

    /// Compiles and runs a program, and gives its value. Errors refer to it by `name`.
    pub fn load(&mut self, name: &str, source: impl AsRef<[u8]>) -> Result<Value, Error> {
        self.run(|this| this.front.load(&mut this.vm, name, source.as_ref()))
    }

    /// As [`Engine::load`]. The guest needs no permission for this.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<Value, Error> {
        let name = path.as_ref().display().to_string();
        let bytes = read_limited(path.as_ref()).map_err(|error| self.fault(error.about(&name)))?;
        self.load(&name, bytes)
    }

    /// Verifies a module, and makes its procedures ready to be called. The language must be
    /// [`Language::core`].
    pub fn load_code(&mut self, module: &Module) -> Result<(), Error> {
        self.run(|this| this.front.load_code(&mut this.vm, &this.border, module)).map(drop)
    }

    /// The value of a global variable.
    pub fn get(&mut self, name: &str) -> Result<Value, Error> {
        self.run(|this| this.front.variable(&mut this.vm, name))
    }

    /// Calls the guest's function of this name.
    pub fn call(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Error> {
        self.run(|this| match this.front.function(&mut this.vm, name)? {
            Callee::Procedure(procedure) => {
                let words = this.convert(|border, heap| border.all_to_guest(heap, arguments))?;
                this.vm.run_with(procedure, &words)
            }
            Callee::Closure(word) => this.call_closure(&this.border.to_host(word), arguments),
        })
    }

    /// Calls a function that the guest has given as a value.
    pub fn apply(&mut self, function: &Value, arguments: &[Value]) -> Result<Value, Error> {
        self.run(|this| this.call_closure(function, arguments))
    }

    /// Gives the programs that are loaded from now on a function to call. It cannot call back into
    /// this engine, and its panic is a fault that no guest can catch.
    pub fn register(
        &mut self,
        name: &str,
        function: impl FnMut(&[Value]) -> HostResult + 'static,
    ) -> Result<(), Error> {
        let (border, undelivered) = (self.border.clone(), self.undelivered.clone());
        let (function, label) = (RefCell::new(function), name.to_owned());
        let primitive = move |runtime: &mut Runtime, words: &[Word]| {
            let result = undelivered.take().map(Ok).unwrap_or_else(|| {
                let arguments: Vec<Value> = words.iter().map(|&it| border.to_host(it)).collect();
                catching(|| function.borrow_mut()(&arguments).map_err(|it| it.to_string()))
                    .map_err(|panic| Diagnostic::new(format!("`{label}` panicked: {panic}")))?
                    .map_err(|error| Fault::error(format!("{label}: {error}")))
            })?;
            let word = border.to_guest(&mut runtime.heap, &result);
            undelivered.set(matches!(word, Err(Fault::HeapFull)).then_some(result));
            word
        };
        let primitive = self.vm.runtime.add_primitive_closure(Rc::new(primitive));
        self.front.register(&mut self.vm, name, primitive).map_err(|it| self.fault(it))
    }

    /// The value as the language shows it in messages, cut short if it is long.
    pub fn describe(&mut self, value: &Value) -> Result<String, Error> {
        let word = self.convert(|border, heap| border.to_guest(heap, value));
        let word = word.map_err(|error| self.error(error, false))?;
        Ok(self.vm.runtime.describe_value(word))
    }

    /// What the guest has written to standard output since this was last called.
    pub fn take_output(&mut self) -> String {
        self.output.take()
    }

    /// What the guest has written to standard error since this was last called.
    pub fn take_error_output(&mut self) -> String {
        self.error_output.take()
    }

    /// A way to stop the guest from another thread.
    pub fn interrupter(&self) -> Interrupter {
        self.alarm.interrupter()
    }

    /// What the JIT has done so far.
    pub fn stats(&self) -> Stats {
        public_stats(self.vm.jit_stats(), self.vm.runtime.heap.stats())
    }

    fn call_closure(&mut self, function: &Value, arguments: &[Value]) -> Result<Word, RunError> {
        let (closure, words) = self.convert(|border, heap| {
            Ok((border.to_guest(heap, function)?, border.all_to_guest(heap, arguments)?))
        })?;
        self.vm.call(closure, &words)
    }

    /// Makes guest values, after a collection if there is no room.
    fn convert<T>(
        &mut self,
        make: impl Fn(&Border, &mut tenter_heap::Heap) -> Result<T, Fault>,
    ) -> Result<T, RunError> {
        let mut made = make(&self.border, &mut self.vm.runtime.heap);
        if matches!(made, Err(Fault::HeapFull)) && self.vm.collect().is_ok() {
            made = make(&self.border, &mut self.vm.runtime.heap);
        }
        made.map_err(|fault| self.vm.refuse(fault))
    }

    fn run(
        &mut self,
        request: impl FnOnce(&mut Engine) -> Result<Word, RunError>,
    ) -> Result<Value, Error> {
        self.time_limit.map_or(Ok(()), |limit| self.alarm.set(limit)).map_err(refused)?;
        let outcome =
            request(self).and_then(|word| self.front.settle(&mut self.vm, Ok(())).map(|()| word));
        let is_late = self.time_limit.is_some() && self.alarm.clear();
        match outcome {
            Ok(word) => Ok(self.border.to_host(word)),
            Err(error) => {
                let error = self.error(error, is_late);
                self.tidy_up(error.kind());
                Err(error)
            }
        }
    }

    fn tidy_up(&mut self, after: ErrorKind) {
        self.undelivered.set(None);
        if after == ErrorKind::OutOfMemory {
            // If the guest holds on to it all, the next request says so.
            let _ = self.vm.collect();
        }
        let was_stopped = matches!(after, ErrorKind::Interrupted | ErrorKind::TimeLimit);
        let limit = if was_stopped { Some(TIME_TO_TIDY) } else { self.time_limit };
        if limit.is_none_or(|limit| self.alarm.set(limit).is_ok()) {
            self.front.unwind(&mut self.vm);
            self.alarm.clear();
        }
        self.vm.limit_reached = None;
        self.vm.tidy_code();
    }

    fn error(&mut self, error: RunError, is_late: bool) -> Error {
        let (kind, diagnostic) = match (error, self.vm.limit_reached.take()) {
            (RunError::Exit(status), _) => (
                ErrorKind::Exit(status),
                Diagnostic::new(format!("the program exited with status {status}")),
            ),
            (RunError::OutputClosed, _) => {
                (ErrorKind::Fault, Diagnostic::new("the output has been closed"))
            }
            (RunError::Fault(place), Some(Limit::Interrupt)) if is_late => (
                ErrorKind::TimeLimit,
                Diagnostic { message: "the time limit has passed".to_owned(), ..place },
            ),
            (RunError::Fault(fault), Some(Limit::Interrupt)) => (ErrorKind::Interrupted, fault),
            (RunError::Fault(fault), Some(Limit::Heap)) => (ErrorKind::OutOfMemory, fault),
            (RunError::Fault(fault), Some(Limit::Stack)) => (ErrorKind::StackOverflow, fault),
            (RunError::Fault(fault), None) => (ErrorKind::Fault, fault),
        };
        Error::located(kind, diagnostic, &self.vm.runtime.sources)
    }

    fn fault(&self, diagnostic: Diagnostic) -> Error {
        Error::located(ErrorKind::Fault, diagnostic, &self.vm.runtime.sources)
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // A host function may own handles, and look at them when it is dropped.
        self.border.is_open.set(false);
    }
}

fn refused(error: io::Error) -> Error {
    Error::new(
        ErrorKind::OutOfMemory,
        format!("the system has refused the engine's needs: {error}"),
    )
}
