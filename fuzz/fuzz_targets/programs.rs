//! Programs in the bundled language folders, such as Tiger: the kit's lexer and parser, the scope
//! rules, Dynamix and lowering.

#![no_main]

use std::cell::RefCell;
use std::collections::HashMap;
use std::mem;

use tenter_fuzz::{compile_open, decode, extension_and_content, in_vm};
use tenter_kit::{Bundled, Definition, Format, Language};
use tenter_source::Sources;

/// Opening a language costs more than most programs do. Its sources keep every input, though.
const INPUTS_PER_OPENING: usize = 1000;

#[derive(Default)]
struct Opened {
    languages: HashMap<&'static str, Language>,
    sources: Sources,
    inputs: usize,
}

thread_local!(static OPENED: RefCell<Opened> = RefCell::default());

fn compile(opened: &mut Opened, bundled: &'static Bundled, content: &[u8]) {
    if opened.inputs == INPUTS_PER_OPENING {
        *opened = Opened::default();
    }
    let Opened { languages, sources, inputs } = opened;
    *inputs += 1;
    let language = languages.entry(bundled.name).or_insert_with(|| {
        Language::open(&Definition::Bundled(bundled), sources).expect("it is bundled")
    });
    if language.manifest().format == Format::Two {
        // Such a language belongs to one runtime.
        return in_vm(|vm| {
            let language = Language::open(&Definition::Bundled(bundled), &mut vm.runtime.sources);
            let file = decode(vm, content)?;
            compile_open(vm, language.expect("it is bundled"), file)
        });
    }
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
        OPENED.with_borrow_mut(|opened| compile(opened, bundled, content));
    }
});

tenter_fuzz::mutate_as_text!();
