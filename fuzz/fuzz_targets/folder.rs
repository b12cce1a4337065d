//! Language folders: the manifest, grammars, scope rules and Dynamix, and then a program in the
//! language. Form feeds separate the input's files.

#![no_main]

use std::fs;

use tenter_fuzz::{compile_open, decode, extension_and_content, in_vm};
use tenter_kit::{Definition, Format, Language};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_vm(|vm| {
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    let mut program: &[u8] = &[];
    let files = input.split(|&byte| byte == b'\x0C').filter_map(extension_and_content);
    for (number, (extension, content)) in files.enumerate() {
        let name = match extension {
            "kit" => "language.kit".to_owned(),
            "grammar" | "scopes" | "dnx" => format!("{number}.{extension}"),
            _ => {
                program = content;
                continue;
            }
        };
        fs::write(folder.path().join(name), content).expect("the scratch folder takes a file");
    }
    let definition = Definition::Folder(folder.path().to_owned());
    let language = Language::open(&definition, &mut vm.runtime.sources).map_err(|faults| {
        faults.others.iter().for_each(|fault| drop(fault.render(&vm.runtime.sources)));
        faults.first
    })?;
    let file = decode(vm, program)?;
    for error in language.syntax_errors(&file) {
        error.render(&vm.runtime.sources);
    }
    if language.manifest().format == Format::Two {
        return compile_open(vm, language, file);
    }
    language.load(&mut vm.runtime, &file, &Default::default(), &Default::default()).map(drop)
}));

tenter_fuzz::mutate_as_text!();
