//! Hot loops keep 64-bit integers out of the heap, and need few traces.

use tenter::code::Instruction::{self, *};
use tenter::code::Operator64::*;
use tenter::code::{
    Callee, Comparison, Condition, Kind, Module, Operator, Operator64, Procedure, Register,
};
use tenter::{Value, internal};
use tenter_vm::Mode;

use super::{start, wrapping};
use crate::core_code::{A, B, C, D, arithmetic, constant};

const TURNS: i64 = 200_000;
const INDEX: Register = Register(4);
const ARRAY: Register = Register(5);
const MULTIPLIER: i64 = 0x5851_F42D_4C95_7F2D;

/// `main(seed, array)` runs the turn with its state in `A`. `C` and `D` are spare.
fn check(turn: impl Fn(&mut Module, Procedure), model: impl Fn(i64, i64) -> i64) {
    let mut module = Module::new("", "");
    let main = module.procedure("main", 2);
    let again = module.body(main).label();
    emit(&mut module, main, [Copy { to: ARRAY, from: B }, constant(INDEX, 0), Label(again)]);
    turn(&mut module, main);
    emit(
        &mut module,
        main,
        [
            constant(C, 1),
            wrapping(INDEX, INDEX, Add, C),
            constant(C, TURNS),
            JumpIf(Condition::Compare64(INDEX, Comparison::Less, C), again),
            Return(A),
        ],
    );
    let mut engine = start(Mode::On, false);
    engine.load_code(&module).unwrap();
    let array: Vec<i64> = (0..64).map(element).collect();
    let result = engine.call("main", &[1.into(), array.into()]).unwrap();
    assert_eq!(result, Value::Int((0..TURNS).fold(1, model)));
    let vm = internal::vm(&engine);
    let (bytes, traces) = (vm.runtime.heap.stats().allocated_bytes, vm.jit_stats().side_traces);
    assert!(bytes < TURNS as u64, "{bytes} bytes");
    assert!(traces <= 6, "{traces} side traces");
}

/// Small and large fixnums, and boxes.
fn element(index: i64) -> i64 {
    index.wrapping_mul(MULTIPLIER) >> (index % 3 * 25)
}

fn emit(module: &mut Module, to: Procedure, code: impl IntoIterator<Item = Instruction>) {
    code.into_iter().for_each(|instruction| module.body(to).emit(instruction));
}

fn xorshift_code() -> impl Iterator<Item = Instruction> {
    [(ShiftLeft, 13), (LogicalShiftRight, 7), (ShiftLeft, 17)].into_iter().flat_map(
        |(shift, count)| [constant(C, count), wrapping(C, A, shift, C), wrapping(A, A, Xor, C)],
    )
}

fn xorshift(mut state: i64) -> i64 {
    state ^= state << 13;
    state ^= (state as u64 >> 7) as i64;
    state ^ state << 17
}

#[test]
fn xorshift_allocates_next_to_nothing() {
    check(|module, main| emit(module, main, xorshift_code()), |state, _| xorshift(state));
}

#[test]
fn a_hash_of_fixnums_and_boxes_allocates_next_to_nothing() {
    let turn = [
        constant(C, 64),
        wrapping(C, INDEX, Modulo, C),
        GetElement { to: C, array: ARRAY, index: C },
        wrapping(A, A, Xor, C),
        constant(C, 0x100_0000_01B3_i64),
        wrapping(A, A, Multiply, C),
    ];
    check(
        |module, main| emit(module, main, turn.clone()),
        |hash, index| (hash ^ element(index % 64)).wrapping_mul(0x100_0000_01B3),
    );
}

#[test]
fn branches_calls_and_tests_of_kind_make_no_box() {
    let turn = |module: &mut Module, main| {
        let (next, skip) = (module.procedure("next", 1), module.body(main).label());
        emit(module, next, xorshift_code().chain([Return(A)]));
        emit(
            module,
            main,
            [
                Call { to: A, callee: Callee::Procedure(next), arguments: vec![A] },
                JumpIf(Condition::Is(A, Kind::Text), skip),
                JumpUnless(Condition::Is(A, Kind::Number), skip),
                constant(D, 0),
                JumpIf(Condition::Compare64(A, Comparison::Less, D), skip),
                constant(D, MULTIPLIER),
                wrapping(A, A, Multiply, D),
                Label(skip),
                wrapping(A, A, Add, INDEX),
            ],
        );
    };
    check(turn, |state, index| {
        let state = xorshift(state);
        state.wrapping_mul(if state < 0 { 1 } else { MULTIPLIER }).wrapping_add(index)
    });
}

#[test]
fn a_sum_that_outgrows_a_fixnum_allocates_next_to_nothing() {
    let turn = [constant(C, 1_i64 << 45), wrapping(A, A, Add, C)];
    check(|module, main| emit(module, main, turn.clone()), |sum, _| sum.wrapping_add(1 << 45));
}

#[test]
fn a_loop_over_small_integers_has_no_more_code_than_with_fixnums() {
    let code_bytes = |is_wrapping: bool| {
        let either = |to: Register,
                      left: Register,
                      (narrow, wide): (Operator, Operator64),
                      right: Register| {
            if is_wrapping {
                wrapping(to, left, wide, right)
            } else {
                arithmetic(to, left, narrow, right)
            }
        };
        let less = if is_wrapping { Condition::Compare64 } else { Condition::Compare };
        let mut module = Module::new("", "");
        let main = module.procedure("main", 2);
        let again = module.body(main).label();
        emit(
            &mut module,
            main,
            [
                constant(INDEX, 0),
                Label(again),
                constant(C, 3),
                either(D, INDEX, (Operator::Multiply, Multiply), C),
                constant(C, 7),
                either(D, D, (Operator::Remainder, Remainder), C),
                GetElement { to: D, array: B, index: D },
                either(A, A, (Operator::Subtract, Subtract), D),
                constant(C, 1),
                either(INDEX, INDEX, (Operator::Add, Add), C),
                constant(C, 7000),
                JumpIf(less(INDEX, Comparison::Less, C), again),
                Return(A),
            ],
        );
        let mut engine = start(Mode::On, false);
        engine.load_code(&module).unwrap();
        assert_eq!(
            engine.call("main", &[0.into(), vec![2; 7].into()]).unwrap(),
            Value::Int(-14_000)
        );
        internal::vm(&engine).jit_stats().code_bytes
    };
    assert!((1..=code_bytes(false)).contains(&code_bytes(true)));
}
