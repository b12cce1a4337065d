//! Core code's tables, objects and cursors. The VM's own tests have them against a model.

use tenter::code::Instruction::*;
use tenter::code::{
    Comparison, Condition, Instruction, Kind, Module, Operator, Property, Register,
};
use tenter::{Language, Value};

use crate::core_code::{A, B, C, D, arithmetic, constant};
use crate::under_each_setting;

const TURN: Register = Register(4);
const ONE: Register = Register(5);
const NULL: Register = Register(6);
const KEY: Register = Register(7);

fn named(name: &str) -> Property {
    Property::Named(name.to_owned())
}

/// `main(n)` runs `turn` n times between `first` and `last`.
fn module(first: Vec<Instruction>, turn: Vec<Instruction>, last: Vec<Instruction>) -> Module {
    let mut module = Module::new("", "");
    let main = module.procedure("main", 1);
    let (body, start) = (module.body(main), [constant(TURN, 0), constant(ONE, 1)]);
    let again = body.label();
    let step = [
        arithmetic(TURN, TURN, Operator::Add, ONE),
        JumpIf(Condition::Compare(TURN, Comparison::Less, A), again),
    ];
    let code = [start.into(), first, vec![Label(again)], turn, step.into(), last];
    code.into_iter().flatten().for_each(|instruction| body.emit(instruction));
    module
}

#[test]
fn a_table_counts_texts_and_keeps_their_order() {
    let count = vec![
        constant(KEY, 7),
        arithmetic(KEY, TURN, Operator::Remainder, KEY),
        NumberToText { to: KEY, number: KEY },
        GetEntry { to: C, table: B, key: KEY, default: ONE },
        arithmetic(C, C, Operator::Add, ONE),
        SetEntry { table: B, key: KEY, from: C },
    ];
    let report = vec![
        NewCursor { to: C, over: B },
        constant(KEY, "0"),
        RemoveEntry { to: D, table: B, key: KEY },
        Advance { to: TURN, cursor: C },
        CursorKey { to: KEY, cursor: C },
        CursorValue { to: ONE, cursor: C },
        TableLength { to: A, table: B },
        Test { to: NULL, condition: Condition::Is(B, Kind::Table) },
        Fail(vec![D, TURN, KEY, B, ONE, C, A, NULL]),
    ];
    let module = module(vec![NewTable { to: B }], count, report);
    under_each_setting(&Language::core(), |engine| {
        engine.load_code(&module).unwrap();
        let report = engine.call("main", &[70_000.into()]).unwrap_err();
        assert_eq!(report.message(), "truetrue1<table>10001<cursor>6true");
    });
}

/// Each turn makes an object with more properties than it has room for, and reads an inherited one.
fn points() -> Module {
    let first = vec![
        NewObject { to: B, prototype: NULL, room: 1 },
        SetProperty { object: B, property: named("step"), from: ONE },
        constant(D, 0),
    ];
    let mut turn = vec![NewObject { to: C, prototype: B, room: 1 }];
    turn.extend(["x", "y"].map(|it| SetProperty { object: C, property: named(it), from: TURN }));
    for name in ["y", "step"] {
        turn.push(GetProperty { to: KEY, object: C, property: named(name), default: NULL });
        turn.push(arithmetic(D, D, Operator::Add, KEY));
    }
    module(first, turn, vec![Return(D)])
}

#[test]
fn objects_inherit() {
    under_each_setting(&Language::core(), |engine| {
        engine.load_code(&points()).unwrap();
        assert_eq!(engine.call("main", &[10_000.into()]).unwrap(), Value::Int((1..=10_000).sum()));
    });
}

#[test]
fn a_computed_key_finds_a_named_property() {
    let first = vec![NewObject { to: B, prototype: NULL, room: 0 }, constant(KEY, "x")];
    let turn = vec![
        NewObject { to: C, prototype: NULL, room: 0 },
        SetPrototype { object: C, from: B },
        SetProperty { object: B, property: named("x"), from: TURN },
        GetProperty { to: D, object: C, property: Property::Computed(KEY), default: NULL },
        GetPrototype { to: C, object: C },
        RemoveProperty { to: C, object: C, property: Property::Computed(KEY) },
    ];
    let last = vec![
        GetProperty { to: KEY, object: B, property: named("x"), default: NULL },
        Test { to: ONE, condition: Condition::Is(B, Kind::Object) },
        Fail(vec![D, C, KEY, B, ONE]),
    ];
    let module = module(first, turn, last);
    under_each_setting(&Language::core(), |engine| {
        engine.load_code(&module).unwrap();
        let report = engine.call("main", &[10_000.into()]).unwrap_err();
        assert_eq!(report.message(), "9999truenull<object>true");
    });
}

#[test]
fn the_wrong_kind_of_value_is_a_fault() {
    for (instruction, wanted) in [
        (SetEntry { table: A, key: A, from: A }, "a table"),
        (GetPrototype { to: B, object: A }, "an object"),
        (NewCursor { to: B, over: A }, "a table or an object"),
        (Advance { to: B, cursor: A }, "a cursor"),
    ] {
        let mut engine = crate::engine(Language::core());
        engine.load_code(&module(vec![], vec![instruction], vec![Return(A)])).unwrap();
        let fault = engine.call("main", &[5.into()]).unwrap_err();
        assert_eq!(fault.message(), format!("expected {wanted}, but got 5"));
    }
}
