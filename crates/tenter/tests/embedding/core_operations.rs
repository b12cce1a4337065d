//! Core code's operations on texts and bits, against what Rust's own give.

use tenter::code::Instruction::*;
use tenter::code::{Callee, Comparison, Condition, Instruction, Module, Operator, Register};
use tenter::{Language, Value};

use crate::core_code::{A, B, C, D, arithmetic, constant};
use crate::under_each_setting;

/// The operands, and the result or the fault's message.
type Case = (Vec<Value>, Result<Value, String>);

const LEAST: i64 = -1 << 60;
const MOST: i64 = (1 << 60) - 1;

/// Short and long, narrow and wide, and alike at their starts.
fn texts() -> Vec<String> {
    let short = ["", "a", "b", "ab", "abab", "abac", "é", "aλb", "λ", "a🙂"].map(String::from);
    short.into_iter().chain(["ab".repeat(60), "ab".repeat(59) + "λb"]).collect()
}

fn pairs<T: Clone>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().flat_map(|a| items.iter().map(|b| (a.clone(), b.clone())))
}

fn int(number: usize) -> Value {
    Value::Int(number as i64)
}

fn gives<const N: usize>(operands: [Value; N], result: impl Into<Value>) -> Case {
    (operands.into(), Ok(result.into()))
}

fn fails<const N: usize>(operands: [Value; N], message: &str) -> Case {
    (operands.into(), Err(message.to_owned()))
}

/// The instruction reads its operands from `A` on, and writes over the first.
fn check(instruction: Instruction, cases: impl IntoIterator<Item = Case>) {
    let cases: Vec<Case> = cases.into_iter().collect();
    let mut module = Module::new("source", "here");
    let arguments = [A, B, C][..cases[0].0.len()].to_vec();
    let [main, inner] = ["main", "inner"].map(|it| module.procedure(it, arguments.len() as u16));
    // Only calls from the guest make a procedure hot.
    module.body(main).emit(TailCall { callee: Callee::Procedure(inner), arguments });
    module.body(inner).at(1..2);
    module.body(inner).emit(instruction.clone());
    module.body(inner).emit(Return(A));
    under_each_setting(&Language::core(), |engine| {
        engine.load_code(&module).unwrap();
        for (operands, expected) in cases.iter().cycle().take(2000.max(3 * cases.len())) {
            let result = engine.call("main", operands).map_err(|error| {
                assert_eq!(error.place(), Some(("source", 1, 2)));
                error.message().to_owned()
            });
            assert_eq!(&result, expected, "{instruction:?} of {operands:?}");
        }
    });
}

#[test]
fn bits_are_those_of_61_bit_integers() {
    let integers = [0, 1, -1, 6, -6, 0xFFFF_FFFF, 0x0123_4567_89AB_CDEF, LEAST, MOST];
    let no_integer = || {
        [
            fails([1.into(), 0.5.into()], "expected an integer, but got 0.5"),
            fails([Value::Null, 1.into()], "expected an integer, but got null"),
        ]
    };
    type Model = fn(i64, i64) -> i64;
    let logic: [(Operator, Model); 3] = [
        (Operator::And, |a, b| a & b),
        (Operator::Or, |a, b| a | b),
        (Operator::Xor, |a, b| a ^ b),
    ];
    for (operator, model) in logic {
        let cases = pairs(&integers).map(|(a, b)| gives([a.into(), b.into()], model(a, b)));
        check(arithmetic(A, A, operator, B), cases.chain(no_integer()));
    }
    let shifts: [(Operator, Model); 2] =
        [(Operator::ShiftLeft, |a, b| a << b << 3 >> 3), (Operator::ShiftRight, |a, b| a >> b)];
    for (operator, model) in shifts {
        let cases = integers.into_iter().flat_map(|a| {
            [0, 1, 31, 32, 60].map(|count| gives([a.into(), count.into()], model(a, count)))
        });
        let bad_counts = [-1, 61, 64].map(|count| {
            fails(
                [1.into(), count.into()],
                &format!("expected a count from 0 to 60, but got {count}"),
            )
        });
        check(arithmetic(A, A, operator, B), cases.chain(bad_counts).chain(no_integer()));
    }
}

#[test]
fn texts_are_measured_and_indexed_by_characters() {
    let lengths =
        texts().into_iter().map(|it| gives([it.as_str().into()], int(it.chars().count())));
    let no_text = fails([1.into()], "expected a text, but got 1");
    check(TextLength { to: A, text: A }, lengths.chain([no_text]));

    let mut cases = vec![
        fails(["aλ".into(), 2.into()], "expected an index below 2, but got 2"),
        fails(["a".into(), (-1).into()], "expected an index below 1, but got -1"),
        fails(["a".into(), 0.0.into()], "expected an index below 1, but got 0.0"),
        fails([vec![1].into(), 0.into()], "expected a text, but got <array of 1>"),
    ];
    for text in texts() {
        let at = |(index, it)| gives([text.as_str().into(), int(index)], it as i64);
        cases.extend(text.chars().enumerate().map(at));
    }
    check(GetCharacter { to: A, text: A, index: B }, cases);
}

#[test]
fn pairs_of_texts_are_joined_and_compared() {
    let cases = |model: fn(&str, &str) -> Value| -> Vec<Case> {
        let no_text = [
            fails(["a".into(), 1.into()], "expected a text, but got 1"),
            fails([Value::Null, Value::Null], "expected a text, but got null"),
        ];
        let case =
            |(a, b): (String, String)| gives([a.as_str().into(), b.as_str().into()], model(&a, &b));
        pairs(&texts()).map(case).chain(no_text).collect()
    };
    check(Concatenate { to: A, left: A, right: B }, cases(|a, b| format!("{a}{b}").into()));
    check(CompareTexts { to: A, left: A, right: B }, cases(|a, b| (a.cmp(b) as i64).into()));
    check(Test { to: A, condition: Condition::EqualTexts(A, B) }, cases(|a, b| (a == b).into()));
}

#[test]
fn texts_are_sliced() {
    let mut cases = vec![
        fails(["ab".into(), 3.into(), 3.into()], "expected an index from 0 to 2, but got 3"),
        fails(["ab".into(), (-1).into(), 1.into()], "expected an index from 0 to 2, but got -1"),
        fails(["ab".into(), 1.into(), 0.into()], "expected an index from 1 to 2, but got 0"),
        fails(["ab".into(), 1.into(), 3.into()], "expected an index from 1 to 2, but got 3"),
        fails([true.into(), 0.into(), 0.into()], "expected a text, but got true"),
    ];
    for text in texts() {
        let length = text.chars().count();
        for (start, end) in pairs(&[0, length.min(1), length / 2, length]).filter(|it| it.0 <= it.1)
        {
            let slice: String = text.chars().take(end).skip(start).collect();
            cases.push(gives([text.as_str().into(), int(start), int(end)], slice));
        }
    }
    check(SliceText { to: A, text: A, start: B, end: C }, cases);
}

#[test]
fn texts_are_searched() {
    let mut cases = vec![
        fails(["ab".into(), "".into(), 3.into()], "expected an index from 0 to 2, but got 3"),
        fails(["ab".into(), 97.into(), 0.into()], "expected a text, but got 97"),
    ];
    for (text, pattern) in pairs(&texts()) {
        let [whole, part] = [&text, &pattern].map(|it| it.chars().collect::<Vec<char>>());
        for start in [0, whole.len().min(1), whole.len()] {
            let found = (start..=whole.len()).find(|&index| whole[index..].starts_with(&part));
            let operands = [text.as_str().into(), pattern.as_str().into(), int(start)];
            cases.push(gives(operands, found.map_or(Value::Null, int)));
        }
    }
    check(FindText { to: A, text: A, pattern: B, start: C }, cases);
}

#[test]
fn numbers_and_characters_become_texts() {
    let integers = [0, -7, LEAST, MOST].map(|it| gives([it.into()], it.to_string()));
    let floats =
        [1.0, -0.1, 1e16, 1e300, f64::INFINITY].map(|it| gives([it.into()], format!("{it:?}")));
    let no_number = fails(["1".into()], "expected a number, but got \"1\"");
    check(NumberToText { to: A, number: A }, integers.into_iter().chain(floats).chain([no_number]));

    let characters =
        ['\0', 'a', 'é', 'λ', '🙂'].map(|it| gives([(it as i64).into()], it.to_string()));
    let no_codes = [-1, 0xD800, 0x11_0000, 1_i64 << 32]
        .map(|code| fails([code.into()], &format!("expected a character's code, but got {code}")));
    check(CharacterToText { to: A, code: A }, characters.into_iter().chain(no_codes));
}

/// `digest(n)` writes out the numbers below `n`, and then hashes that text's characters.
#[test]
fn hot_loops_build_and_hash_a_text_across_collections() {
    let mut module = Module::new("", "");
    let digest = module.procedure("digest", 1);
    let body = module.body(digest);
    let (build, walk) = (body.label(), body.label());
    let [one, index, hash] = [4, 5, 6].map(Register);
    let again = |label| JumpIf(Condition::Compare(index, Comparison::Less, A), label);
    for instruction in [
        constant(one, 1),
        constant(index, 0),
        constant(B, ""),
        Label(build),
        NumberToText { to: C, number: index },
        Concatenate { to: B, left: B, right: C },
        constant(C, ", "),
        Concatenate { to: B, left: B, right: C },
        arithmetic(index, index, Operator::Add, one),
        again(build),
        TextLength { to: A, text: B },
        constant(index, 0),
        constant(hash, 0),
        Label(walk),
        constant(D, 5),
        arithmetic(C, hash, Operator::ShiftLeft, D),
        arithmetic(hash, hash, Operator::ShiftRight, one),
        arithmetic(hash, hash, Operator::Xor, C),
        GetCharacter { to: C, text: B, index },
        arithmetic(hash, hash, Operator::Xor, C),
        arithmetic(index, index, Operator::Add, one),
        again(walk),
        Return(hash),
    ] {
        body.emit(instruction);
    }
    let text: String = (0..30_000).map(|number| format!("{number}, ")).collect();
    let expected = text.chars().fold(0_i64, |hash, it| (hash << 8 >> 3) ^ (hash >> 1) ^ it as i64);
    under_each_setting(&Language::core(), |engine| {
        engine.load_code(&module).unwrap();
        assert_eq!(engine.call("digest", &[30_000.into()]).unwrap(), expected.into());
    });
}
