//! FML's syntax trees in JSON, LISP and YAML. A tree that is read must survive being written.

#![no_main]

use tenter_fml::{Ast, TreeFormat};
use tenter_fuzz::{decode, extension_and_content, in_vm};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_vm(|vm| {
    let (format, content) = match extension_and_content(input) {
        Some(("json", content)) => (TreeFormat::Json, content),
        Some(("lisp", content)) => (TreeFormat::Lisp, content),
        Some(("yaml", content)) => (TreeFormat::Yaml, content),
        _ => return Ok(()),
    };
    let ast = Ast::read(&*decode(vm, content)?, format)?;
    let written = ast.write(format)?;
    let again =
        Ast::read(&*decode(vm, written.as_bytes())?, format).expect("we read what we write");
    assert_eq!(again.write(format)?, written);
    tenter_fml::compile(ast).map(|program| drop(program.to_bytes()))
}));

tenter_fuzz::mutate_as_text!();
