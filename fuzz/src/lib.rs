//! What the targets share. They read and compile an input, and only Lua's runs it.

mod mutate;

use std::io;
use std::rc::Rc;

use tenter_kit::{Guest, GuestOptions, Language};
use tenter_models::{Console, Outcome, Stop};
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{Config, Fault, Mode, Output, Vm};

pub use mutate::mutate;

/// Does the work in a new VM that may not use files. A refusal must be fit to show.
pub fn in_vm(work: impl FnOnce(&mut Vm) -> Result<(), Diagnostic>) {
    let mut config = Config { max_stack_bytes: 4 << 20, ..Config::default() };
    (config.heap.max_bytes, config.jit.mode) = (256 << 20, Mode::Off);
    let mut vm = Vm::new(config, Output::new(io::sink())).expect("there is address space");
    vm.runtime.may_use_system = false;
    if let Err(refusal) = work(&mut vm) {
        refusal.render(&vm.runtime.sources);
    }
}

pub fn decode(vm: &mut Vm, bytes: &[u8]) -> Result<Rc<SourceFile>, Diagnostic> {
    vm.runtime.sources.add_bytes("input", bytes).map_err(|error| error.about("input"))
}

/// Compiles all functions of a program whose language is in format 2.
pub fn compile_open(
    vm: &mut Vm,
    language: Language,
    file: Rc<SourceFile>,
) -> Result<(), Diagnostic> {
    let options = GuestOptions { is_eager: true, ..GuestOptions::default() };
    let guest = Guest::new(language, options, &mut vm.runtime);
    let start = guest.prepare(&mut vm.runtime).transpose();
    let mut procedures = start.into_iter().chain([guest.load(&mut vm.runtime, file)]);
    match procedures.try_for_each(|procedure| vm.runtime.require_body(procedure?)) {
        Err(Fault::Fatal(refusal)) => Err(*refusal),
        _ => Ok(()),
    }
}

/// Where a target takes several formats, an input's first line is a file extension.
pub fn extension_and_content(input: &[u8]) -> Option<(&str, &[u8])> {
    let end = input.iter().position(|&byte| byte == b'\n')?;
    Some((str::from_utf8(&input[..end]).ok()?, &input[end + 1..]))
}

/// Lets a model read its program, and stops it at the first step.
pub fn read_by_model(model: impl FnOnce(&mut Console) -> Outcome) -> Result<(), Diagnostic> {
    let (mut input, mut output) = (io::empty(), io::sink());
    let mut console = Console::new(&mut input, &mut output);
    console.steps_left = 0;
    match model(&mut console) {
        Err(Stop::Stuck(refusal)) => Err(refusal),
        _ => Ok(()),
    }
}

/// Makes a target use [`mutate`].
#[macro_export]
macro_rules! mutate_as_text {
    () => {
        libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8],
                                      size: usize,
                                      max_size: usize,
                                      seed: u32| {
            $crate::mutate(buffer, size, max_size, seed)
        });
    };
}
