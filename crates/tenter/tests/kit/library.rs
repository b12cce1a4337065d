//! The kit as a Rust library, in format 1.

use tenter_kit::{Definition, Language, Options};
use tenter_roger::Ending;
use tenter_roger::value::Plain;
use tenter_vm::{Config, Output, Vm};

use crate::harness::frozen;

#[test]
fn one_language_loads_many_programs_into_a_runtime() {
    let mut vm = Vm::new(Config::default(), Output::new(std::io::sink())).unwrap();
    let tiger =
        Language::open(&Definition::Folder(frozen("tiger")), &mut vm.runtime.sources).unwrap();
    let lowering = tenter_roger::Options { ending: Ending::Value, ..Default::default() };
    let mut load = |text: &str| {
        let file = vm.runtime.sources.add_text("test.tig", text.to_owned());
        tiger.load(&mut vm.runtime, &file, &Options::default(), &lowering)
    };
    let number = load("let var x := 6 in x := x * 7; x end").unwrap();
    assert_eq!(load("x").unwrap_err().message, "`x` is not declared");
    let text = load(r#"let var x := "a" in concat(x, "b") end"#).unwrap();
    let values = [number, text, number].map(|main| Plain::of(vm.run(main).unwrap()).unwrap());
    assert_eq!(values, [Plain::Int(42), Plain::Text("ab".to_owned()), Plain::Int(42)]);
}
