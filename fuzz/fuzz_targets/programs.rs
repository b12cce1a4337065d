//! Programs in the bundled language folders, such as Tiger: the kit's lexer and parser, the scope
//! rules, Dynamix and lowering. Each also goes through its language's frozen folder in format 1.

#![no_main]

use std::cell::RefCell;
use std::collections::HashMap;
use std::mem;
use std::path::Path;

use tenter_fuzz::{compile_open, decode, extension_and_content, in_vm};
use tenter_kit::{Bundled, Definition, Language};
use tenter_source::Sources;

/// Opening a language costs more than most programs do. Its sources keep every input, though.
const INPUTS_PER_OPENING: usize = 1000;

const FORMAT_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/tenter/tests/kit/format_1");

#[derive(Default)]
struct Opened {
    languages: HashMap<&'static str, Language>,
    sources: Sources,
    inputs: usize,
}

thread_local!(static OPENED: RefCell<Opened> = RefCell::default());

/// Such a language belongs to one runtime.
fn compile(bundled: &'static Bundled, content: &[u8]) {
    in_vm(|vm| {
        let language = Language::open(&Definition::Bundled(bundled), &mut vm.runtime.sources);
        let file = decode(vm, content)?;
        compile_open(vm, language.expect("it is bundled"), file)
    });
}

fn compile_in_format_1(opened: &mut Opened, name: &'static str, content: &[u8]) {
    let folder = Path::new(FORMAT_1).join(name);
    if !folder.is_dir() {
        return;
    }
    if opened.inputs == INPUTS_PER_OPENING {
        *opened = Opened::default();
    }
    let Opened { languages, sources, inputs } = opened;
    *inputs += 1;
    let language = languages.entry(name).or_insert_with(|| {
        Language::open(&Definition::Folder(folder), sources).expect("it has been released")
    });
    in_vm(|vm| {
        vm.runtime.sources = mem::take(sources);
        let loaded = decode(vm, content).and_then(|file| {
            for error in language.syntax_errors(&file) {
                error.render(&vm.runtime.sources);
            }
            language.load(&mut vm.runtime, &file, &Default::default(), &Default::default())
        });
        *sources = mem::take(&mut vm.runtime.sources);
        if let Err(refusal) = loaded {
            refusal.render(sources);
        }
        Ok(())
    });
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((extension, content)) = extension_and_content(input)
        && let Some(bundled) = Bundled::of_extension(extension)
    {
        compile(bundled, content);
        OPENED.with_borrow_mut(|opened| compile_in_format_1(opened, bundled.name, content));
    }
});

tenter_fuzz::mutate_as_text!();
