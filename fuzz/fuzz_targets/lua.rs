//! Lua source, as any bytes. The language's own rules load it and word its errors, and its library
//! reads patterns and formats, so an input is run for a moment. It has no files and no commands.

#![no_main]

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use tenter_fuzz::in_vm;
use tenter_kit::{Bundled, Definition, Guest, Language};
use tenter_objects::text::Text;
use tenter_vm::{RunError, Vm};

/// A program need not end, but it must stop when it is interrupted.
const PATIENCE: Duration = Duration::from_millis(500);

fn run(vm: &mut Vm, source: &[u8]) -> Result<(), RunError> {
    let definition = Definition::Bundled(Bundled::named("lua").expect("it is bundled"));
    let language = Language::open(&definition, &mut vm.runtime.sources).expect("it is sound");
    let guest = Guest::new(language, Default::default(), &mut vm.runtime);
    let [start, runner] = [Guest::prepare, Guest::program_runner].map(|hook| {
        let procedure = vm.runtime.load_collectable(|runtime| hook(&guest, runtime));
        procedure.ok().flatten().expect("Lua has both hooks")
    });
    vm.run(start)?;
    let arguments = [source, b"input"].map(|bytes| {
        let text = Text::from_utf8(&mut vm.runtime.heap, guest.text(), bytes);
        text.expect("the heap is nearly empty").value()
    });
    let (interrupt, (_running, end)) = (vm.runtime.interrupt.clone(), mpsc::channel::<()>());
    thread::spawn(move || {
        (end.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)).then(|| interrupt.raise())
    });
    vm.run_with(runner, &arguments).map(drop)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    in_vm(|vm| match run(vm, input) {
        Err(RunError::Fault(refusal)) => Err(refusal),
        _ => Ok(()),
    });
});

tenter_fuzz::mutate_as_text!();
