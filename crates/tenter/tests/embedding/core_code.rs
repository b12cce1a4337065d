use tenter::code::Instruction::*;
use tenter::code::{Callee, Comparison, Condition, Instruction, Kind, Module, Operator, Register};
use tenter::{Language, Value};

use crate::{engine, under_each_setting};

pub const A: Register = Register(0);
pub const B: Register = Register(1);
pub const C: Register = Register(2);
pub const D: Register = Register(3);

pub fn constant(to: Register, value: impl Into<Value>) -> Instruction {
    Constant { to, value: value.into() }
}

pub fn arithmetic(
    to: Register,
    left: Register,
    operator: Operator,
    right: Register,
) -> Instruction {
    Arithmetic { to, operator, left, right }
}

fn alone(code: Vec<Instruction>) -> Module {
    let mut module = Module::new("", "");
    let main = module.procedure("main", 2);
    code.into_iter().for_each(|instruction| module.body(main).emit(instruction));
    module
}

/// `squares(n)` calls a counting closure to fill an array, and hands that to the host.
#[test]
fn closures_records_arrays_and_loops_compile() {
    let mut module = Module::new("", "");
    let (cell, next) = (module.record_type("cell", 1), module.closure("next", 0, 1));
    for instruction in [
        Captured { to: A, index: 0 },
        GetField { to: B, record: A, of: cell, index: 0 },
        GetGlobal { to: C, name: "step".into() },
        arithmetic(B, B, Operator::Add, C),
        SetField { record: A, of: cell, index: 0, from: B },
        arithmetic(B, B, Operator::Multiply, B),
        Return(B),
    ] {
        module.body(next).emit(instruction);
    }
    let squares = module.procedure("squares", 1);
    let body = module.body(squares);
    let (again, done, index) = (body.label(), body.label(), Register(9));
    for instruction in [
        constant(B, 1),
        SetGlobal { name: "step".into(), from: B },
        NewArray { to: A, length: A, fill: D },
        constant(index, 0),
        NewRecord { to: C, of: cell, fields: vec![index] },
        NewClosure { to: C, procedure: next, captured: vec![C] },
        Label(again),
        Length { to: D, array: A },
        JumpUnless(Condition::Compare(index, Comparison::Less, D), done),
        Call { to: D, callee: Callee::Closure(C), arguments: vec![] },
        SetElement { array: A, index, from: D },
        arithmetic(index, index, Operator::Add, B),
        Jump(again),
        Label(done),
        TailCall { callee: Callee::Host("sum".into()), arguments: vec![A] },
    ] {
        body.emit(instruction);
    }
    under_each_setting(&Language::core(), |engine| {
        assert!(engine.load_code(&module).unwrap_err().message().contains("`sum`"));
        assert!(engine.call("squares", &[1.into()]).is_err());
        let sum = |arguments: &[Value]| {
            Ok(Value::Int(arguments[0].items().unwrap().iter().filter_map(Value::as_int).sum()))
        };
        engine.register("sum", sum).unwrap();
        engine.load_code(&module).unwrap();
        assert_eq!(engine.call("squares", &[1000.into()]).unwrap(), 333_833_500.into());
        assert_eq!(engine.get("step").unwrap(), 1.into());
    });
}

#[test]
fn unusual_operands_give_a_result_or_a_message() {
    let test = |condition| Test { to: A, condition };
    let [add, divide, quotient, remainder] =
        [Operator::Add, Operator::Divide, Operator::Quotient, Operator::Remainder]
            .map(|it| arithmetic(A, A, it, B));
    let least = || Value::Int(-1 << 60);
    let cases: Vec<(Instruction, [Value; 2], &str)> = vec![
        (add.clone(), [1.into(), 0.5.into()], "1.5"),
        (add.clone(), [least(), (-1).into()], "the result does not fit in 61 bits"),
        (add, [1.into(), "a".into()], "expected a number, but got \"a\""),
        (divide.clone(), [1.into(), 0.into()], "inf"),
        (divide, [1.into(), Value::Null], "expected a number, but got null"),
        (quotient.clone(), [7.into(), (-1).into()], "-7"),
        (quotient.clone(), [least(), (-1).into()], "the result does not fit in 61 bits"),
        (quotient, [7.into(), 0.into()], "division by zero"),
        (remainder, [(-7).into(), 2.into()], "-1"),
        (test(Condition::Compare(A, Comparison::Less, B)), [least(), 0.5.into()], "true"),
        (test(Condition::True(A)), [0.into(), Value::Null], "true"),
        (test(Condition::True(B)), [0.into(), Value::Null], "false"),
        (test(Condition::Is(B, Kind::Text)), [0.into(), "".into()], "true"),
        (
            GetElement { to: A, array: A, index: B },
            [vec![5].into(), 1.into()],
            "expected an index below 1, but got 1",
        ),
        (Length { to: A, array: B }, [0.into(), true.into()], "expected an array, but got true"),
        (Fail(vec![A, B]), ["no ".into(), vec![1].into()], "no <array of 1>"),
    ];
    under_each_setting(&Language::core(), |engine| {
        for (instruction, operands, expected) in &cases {
            let mut module = Module::new("", "");
            let [outer, inner] = ["outer", "inner"].map(|name| module.procedure(name, 2));
            module.body(inner).emit(instruction.clone());
            module.body(inner).emit(Return(A));
            module
                .body(outer)
                .emit(TailCall { callee: Callee::Procedure(inner), arguments: vec![A, B] });
            engine.load_code(&module).unwrap();
            for _ in 0..100 {
                let shown = engine.call("outer", operands).and_then(|it| engine.describe(&it));
                assert_eq!(shown.unwrap_or_else(|error| error.message().into()), *expected);
            }
        }
    });
}

#[test]
fn malformed_modules_are_refused() {
    let mut other = Module::new("", "");
    let (own, record) = (other.procedure("", 0), other.record_type("", 0));
    let (foreign, label) = (other.procedure("", 0), other.body(own).label());
    let call = |procedure| Call { to: A, callee: Callee::Procedure(procedure), arguments: vec![] };
    let mut core = engine(Language::core());
    for (instruction, message) in [
        (Jump(label), "another body's"),
        (call(foreign), "another module's"),
        (NewRecord { to: A, of: record, fields: vec![] }, "another module's"),
        (Captured { to: A, index: 0 }, "no such value"),
        (Return(Register(u16::MAX)), "registers"),
        (Fail(vec![A; 9000]), "too many operands"),
    ] {
        let error = core.load_code(&alone(vec![instruction, Return(A)])).unwrap_err();
        assert!(error.message().contains(message), "{error}");
    }
    let mut mismatched = Module::new("", "");
    let main = mismatched.procedure("main", 2);
    [call(main), Return(A)].into_iter().for_each(|it| mismatched.body(main).emit(it));
    assert!(core.load_code(&mismatched).unwrap_err().message().contains("callee's signature"));
    let mut misplaced = Module::new("", "");
    let own = misplaced.procedure("main", 2);
    assert!(core.load_code(&misplaced).unwrap_err().message().contains("runs off the end"));
    misplaced.body(own).at(0..1);
    misplaced.body(own).emit(Return(A));
    assert!(core.load_code(&misplaced).unwrap_err().message().contains("not in the source"));
    assert!(core.call("main", &[1.into(), 2.into()]).is_err());
}

/// Each has a number that the module which uses it has too.
#[test]
fn what_belongs_to_another_module_or_body_is_refused() {
    let mut other = Module::new("", "");
    let (procedure, of) = (other.procedure("other", 0), other.record_type("other", 0));
    let label = other.body(procedure).label();
    let call = Call { to: A, callee: Callee::Procedure(procedure), arguments: vec![] };
    for (instruction, problem) in [
        (call, "its procedure is another module's"),
        (NewRecord { to: A, of, fields: vec![] }, "its record type is another module's"),
        (Label(label), "its label is another body's"),
    ] {
        let mut module = Module::new("", "");
        let (main, _) = (module.procedure("main", 0), module.record_type("own", 0));
        module.body(main).label();
        module.body(main).emit(instruction.clone());
        module.body(main).emit(Return(A));
        let error = engine(Language::core()).load_code(&module).unwrap_err();
        assert!(error.to_string().contains(problem), "{error}");

        // A copy knows all that its original had by then.
        let mut copy = other.clone();
        copy.body(procedure).emit(instruction);
        copy.body(procedure).emit(Return(A));
        engine(Language::core()).load_code(&copy).unwrap();
    }
}
