//! Core code written by hand: the verifier, the printer, tail calls and interrupts.

use tenter_heap::Value;
use tenter_vm::*;

fn vm(mode: Mode) -> Vm {
    let mut config = Config { max_stack_bytes: 0, ..Config::default() };
    config.jit.mode = mode;
    Vm::new(config, Output::new(std::io::sink())).unwrap()
}

fn declare(vm: &mut Vm, name: &str, parameters: u16) -> ProcId {
    vm.runtime
        .declare(Signature { name: name.to_owned(), parameters, ..Signature::default() })
        .unwrap()
}

fn body(instrs: &[Instr]) -> Builder {
    let mut body = Builder::new();
    instrs.iter().for_each(|&instr| body.emit(instr));
    body
}

fn number(to: u16, number: usize) -> Instr {
    Instr::Immediate { to: Reg(to), value: Value::index(number) }
}

/// Returns `answer` if its argument is 0, and otherwise tail-calls `other` on one less.
fn parity(answer: bool, other: ProcId) -> Builder {
    let mut body = Builder::new();
    let zero = body.label();
    body.emit(Instr::Branch {
        expected: true,
        target: zero,
        condition: Condition::Number(Comparison::Equal, Reg(1), Operand::Small(0)),
    });
    body.emit(Instr::Number { op: Arith::Subtract, to: Reg(3), a: Reg(1), b: Operand::Small(1) });
    body.emit(Instr::TailCall { base: Reg(2), count: 1, procedure: other });
    body.bind(zero);
    body.emit(Instr::Immediate { to: Reg(1), value: Value::boolean(answer) });
    body.emit(Instr::Return { from: Reg(1) });
    body
}

/// Defines `even`, `odd`, and a `main` that asks whether the number is even.
fn is_even(vm: &mut Vm, argument: usize) -> (ProcId, ProcId) {
    let [even, odd, main] = [("even", 1), ("odd", 1), ("main", 0)]
        .map(|(name, parameters)| declare(vm, name, parameters));
    vm.runtime.define(even, parity(true, odd)).unwrap();
    vm.runtime.define(odd, parity(false, even)).unwrap();
    let call = Instr::Call { base: Reg(1), count: 1, procedure: even };
    vm.runtime
        .define(main, body(&[number(2, argument), call, Instr::Return { from: Reg(1) }]))
        .unwrap();
    (main, even)
}

#[test]
fn tail_calls_take_no_stack() {
    for mode in [Mode::Off, Mode::On, Mode::Eager] {
        let mut vm = vm(mode);
        let (main, _) = is_even(&mut vm, 2_000_001);
        assert_eq!(vm.run(main).unwrap(), Value::FALSE);
        assert_eq!((1..20).contains(&vm.jit_stats().exits), mode != Mode::Off);
    }
}

#[test]
fn another_thread_can_interrupt_an_endless_run() {
    for mode in [Mode::Off, Mode::On] {
        let mut vm = vm(mode);
        let (main, _) = is_even(&mut vm, 1 << 59);
        let interrupt = vm.runtime.interrupt.clone();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(50));
            interrupt.raise();
        });
        assert!(
            matches!(vm.run(main), Err(RunError::Fault(fault)) if fault.message == "interrupted")
        );
        let (short, _) = is_even(&mut vm, 1000);
        assert_eq!(vm.run(short).unwrap(), Value::TRUE);
    }
}

#[test]
fn the_printer_lists_a_procedure() {
    let mut vm = vm(Mode::Off);
    let (_, even) = is_even(&mut vm, 0);
    let expected = "procedure even(r1):\n  @0: jump @3 if number.equal r1, 0\n  @1: r3 = number.subtract r1, 1\n  \
                    @2: tail call odd(r3)\n  @3: r1 = true\n  @4: return r1\n";
    assert_eq!(vm.runtime.listing(even), expected);
}

#[test]
fn the_verifier_names_the_instruction_and_the_rule() {
    let mut vm = vm(Mode::Off);
    let callee = declare(&mut vm, "callee", 1);
    let fixed =
        RecordType { fields: vec![Field { name: None, mutable: false }], ..RecordType::default() };
    let shape = vm.runtime.add_record_type(fixed).unwrap();
    let (done, call) =
        (Instr::Return { from: Reg(1) }, Instr::Call { base: Reg(1), count: 1, procedure: callee });
    let jump = |is_bound: bool| {
        let mut body = Builder::new();
        let target = body.label();
        is_bound.then(|| body.bind(target));
        body.emit(Instr::Jump { target });
        body
    };
    for (body, at, rule) in [
        (body(&[number(1, 0)]), 1, "runs off the end"),
        (jump(false), 0, "not bound"),
        (jump(true), 0, "no loop mark"),
        (body(&[number(1, 0), number(0, 0), done]), 1, "register 0"),
        (body(&[Instr::Return { from: Reg(2) }]), 0, "read before it is written"),
        (body(&[number(2, 0), call, Instr::Return { from: Reg(2) }]), 1, "above its base"),
        (body(&[Instr::TailCall { base: Reg(1), count: 0, procedure: callee }]), 0, "signature"),
        (body(&[Instr::Captured { to: Reg(1), index: 0 }, done]), 0, "no such value"),
        (
            body(&[Instr::GetField { to: Reg(1), record: Reg(1), shape, index: 1 }, done]),
            0,
            "field does not exist",
        ),
        (
            body(&[Instr::SetField { record: Reg(1), from: Reg(1), shape, index: 0 }, done]),
            0,
            "not a mutable one",
        ),
        (
            body(&[Instr::New { to: Reg(1), shape, first: Reg(1), count: 0 }, done]),
            0,
            "number of fields",
        ),
    ] {
        let id = declare(&mut vm, "bad", 1);
        let error = vm.runtime.define(id, body).unwrap_err();
        assert!(
            matches!(error, CodeError::Invalid { index, problem, .. } if index == at && problem.contains(rule)),
            "{error}"
        );
    }
}
