//! Loading programs from Rust.

use tenter_roger::ast::{BlockId, ControlKind, ExprKind, Program};
use tenter_roger::value::Plain;
use tenter_roger::{Ending, Options, load, parse};
use tenter_vm::{Config, Output, Primitive, PrimitiveEffect, Runtime, Vm};

use crate::harness::{Captured, main_block};

fn vm() -> Vm {
    Vm::new(Config::default(), Output::new(Captured::default())).unwrap()
}

fn program(vm: &mut Vm, source: &str) -> Program {
    let file = vm.runtime.sources.add_text("test.rgr", source.to_owned());
    parse(&mut vm.runtime, &file, &[]).unwrap()
}

const SHOW: Primitive = Primitive::fixed("show", 1, PrimitiveEffect::Reads, |runtime, all| {
    Ok(Plain::Text(format!("{:?}", Plain::of(all[0]))).to_value(&mut runtime.heap)?)
});

#[test]
fn programs_share_a_runtime_and_give_their_values() {
    let host =
        |runtime: &mut Runtime, name: &str| (name == "sin").then(|| runtime.add_primitive(SHOW));
    let cases = [
        ("host(\"sin\", iload(3))", Some(Plain::Text("Some(Int(3))".to_owned()))),
        ("host(\"cos\", iload(0))", Some(Plain::Float(1.0))),
        (
            "zload(-99999999999999999999)",
            Some(Plain::Integer("-99999999999999999999".parse().unwrap())),
        ),
        ("get([0])", Some(Plain::Null)),
        ("new()", None),
    ];
    let (mut vm, mut loaded) = (vm(), Vec::new());
    for (general, (value, expected)) in
        [false, true].into_iter().flat_map(|it| cases.iter().map(move |case| (it, case)))
    {
        let source = "#init 1\n".to_owned()
            + &main_block(&format!("r0 <- {value}; set([0], r0); return(r0)"));
        let options = Options { ending: Ending::Value, host: Some(&host), general, explain: false };
        let program = program(&mut vm, &source);
        loaded.push((load(&mut vm.runtime, &program, &options).unwrap(), expected));
    }
    for &(main, expected) in loaded.iter().chain(&loaded) {
        assert_eq!(&Plain::of(vm.run(main).unwrap()), expected);
    }
}

#[test]
fn a_printed_program_reads_back_and_a_malformed_tree_is_refused() {
    let mut vm = vm();
    let mut tree = program(&mut vm, include_str!("../../../../examples/triples.rgr"));
    let again = program(&mut vm, &tree.to_string());
    let instructions = |it: &Program| it.blocks.iter().map(|block| block.body.len()).sum::<usize>();
    assert_eq!(instructions(&again), instructions(&tree));
    tree.blocks[0].control.kind = ControlKind::Jump(ExprKind::Label(BlockId(99)).into());
    assert_eq!(
        load(&mut vm.runtime, &tree, &Options::default()).unwrap_err().message,
        "there is no block 99"
    );
}

#[test]
fn imports_need_the_hosts_leave() {
    let mut runtime = vm().runtime;
    runtime.may_use_system = false;
    let file = runtime
        .sources
        .add_text("test.rgr", "from stdlib.equals import equals\nfrom own import f".to_owned());
    let refusal = parse(&mut runtime, &file, &[".".into()]).unwrap_err();
    assert_eq!(refusal.message, "cannot read own.rgr: the host does not allow the use of files");
}
