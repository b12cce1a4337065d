//! Bytecode files, assembled here.

use tenter_fml::{Fml, Program, Programs};
use tenter_source::Diagnostic;
use tenter_vm::{Mode, ProcId, Runtime};

use crate::harness::{Run, config, run_with};

/// Assembles words such as `lit:7` and `goto:end` into a file whose entry has one local.
fn assemble(code: &str) -> Vec<u8> {
    let string =
        |text: &str| [&[2][..], &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let (mut constants, mut body) = (vec![string("main")], Vec::new());
    for word in code.split_whitespace() {
        let (op, operand) = word.split_once(':').unwrap_or((word, ""));
        let index = constants.len() as u8;
        constants.push(
            operand
                .parse::<i32>()
                .map_or(string(operand), |number| [&[0][..], &number.to_le_bytes()].concat()),
        );
        body.extend(match op {
            "label" => vec![0x00, index, 0],
            "lit" => vec![0x01, index, 0],
            "print" => vec![0x02, index, 0, operand.matches('~').count() as u8],
            "send" => vec![0x07, index, 0, 2],
            "set" => vec![0x09, 0, 0],
            "get" => vec![0x0A, 0, 0],
            "branch" => vec![0x0D, index, 0],
            "goto" => vec![0x0E, index, 0],
            "drop" => vec![0x10],
            other => panic!("{other}"),
        });
    }
    let (entry, count) = (constants.len() as u8, code.split_whitespace().count() as u32);
    [
        &[entry + 1, 0][..],
        &constants.concat(),
        &[3, 0, 0, 0, 1, 0],
        &count.to_le_bytes(),
        &body,
        &[0, 0, entry, 0],
    ]
    .concat()
}

fn execute(bytes: &[u8], mode: Mode) -> Run {
    run_with(config(mode, false), |runtime| load(runtime, "test.bc", bytes))
}

fn load(runtime: &mut Runtime, name: &str, bytes: &[u8]) -> Result<ProcId, Diagnostic> {
    let program = Program::from_bytes(name, bytes)?;
    Fml::install(runtime, Programs::One, None).load_bytecode(runtime, name, &program)
}

#[test]
fn a_loop_may_leak_an_operand_on_every_turn() {
    let bytes = assemble(
        "lit:0 set drop goto:test label:body get get lit:1 send:+ set drop label:test get lit:1000 send:< branch:body get print:~",
    );
    for mode in [Mode::Off, Mode::On, Mode::Eager] {
        let run = execute(&bytes, mode);
        assert_eq!((run.behaviour(), run.jit.exits > 0), (("1000", None), mode != Mode::Off));
    }
}

#[test]
fn paths_may_reach_a_label_with_different_depths() {
    for (bound, output) in [(1, "8,9"), (0, "8,2")] {
        let bytes = assemble(&format!(
            "lit:7 lit:8 lit:9 lit:0 lit:{bound} send:< branch:end drop lit:2 label:end print:~,~"
        ));
        assert_eq!(execute(&bytes, Mode::Off).behaviour(), (output, None));
    }
}

#[test]
fn a_refusal_names_the_instruction() {
    for (code, problem) in [
        (
            "lit:1 drop drop",
            "at `2: drop`, instruction 2 of `main`, the operand stack can run empty",
        ),
        (
            "lit:1 lit:1 label:top drop goto:top",
            "at `3: drop`, instruction 3 of `main`, the operand stack can run empty",
        ),
        (
            "goto:nowhere",
            "at `0: goto #1`, instruction 0 of `main`, this method has no label `nowhere`",
        ),
        (
            "lit:1 lit:text",
            "at `1: lit #2`, instruction 1 of `main`, #2 is not an integer, a boolean or null",
        ),
    ] {
        let expected = format!("error: test.bc is not valid FML bytecode: {problem}\n");
        assert_eq!(execute(&assemble(code), Mode::Off).fault, Some(expected));
    }
}

#[test]
fn damaged_files_never_crash() {
    let bytes = assemble(
        "lit:1 set lit:2 send:+ get lit:3 send:< branch:end lit:4 send:* label:end print:~",
    );
    assert_eq!(execute(&bytes, Mode::Off).behaviour(), ("3", None));
    for length in 0..bytes.len() {
        assert!(execute(&bytes[..length], Mode::Off).fault.unwrap().contains("ends too early"));
    }
    let mut random = fastrand::Rng::with_seed(1);
    let damaged = (0..1500).map(|_| {
        let mut bytes = bytes.clone();
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..18);
        // Only loaded, because a damaged program need not end.
        run_with(config(Mode::Off, false), |runtime| {
            load(runtime, "test.bc", &bytes)?;
            load(runtime, "empty.bc", &assemble(""))
        })
    });
    let faults: Vec<_> = damaged.filter_map(|run| run.fault).collect();
    assert!(
        faults.len() > 300
            && faults
                .iter()
                .all(|fault| fault.contains("not valid FML bytecode")
                    && !fault.contains("core code"))
    );
}
