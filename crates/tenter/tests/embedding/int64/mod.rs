//! Core code's wrapping 64-bit integers, and floats beside them.

mod loops;
mod model;
mod random_loops;

use tenter::code::Instruction::{self, *};
use tenter::code::{
    Callee, Comparison, Condition, Kind, Module, Operator64, Register, UnaryOperator64,
};
use tenter::internal::{self, Setup};
use tenter::{Engine, Language, Value};
use tenter_vm::{Config, Mode, Pace};

use crate::core_code::{A, B};

/// The first two give floats, and the last six need integers.
const OPERATORS: [Operator64; 15] = {
    use Operator64::*;
    [
        Divide,
        Power,
        Add,
        Subtract,
        Multiply,
        FloorDivide,
        Modulo,
        Quotient,
        Remainder,
        And,
        Or,
        Xor,
        ShiftLeft,
        LogicalShiftRight,
        ArithmeticShiftRight,
    ]
};
const UNARY_OPERATORS: [UnaryOperator64; 6] = {
    use UnaryOperator64::*;
    [ToFloat, Negate, Not, ToInteger, Floor, Ceiling]
};
const COMPARISONS: [Comparison; 3] = [Comparison::Equal, Comparison::Less, Comparison::LessOrEqual];
const KINDS: [Kind; 4] = [Kind::Integer, Kind::Integer64, Kind::Number, Kind::Text];

#[rustfmt::skip]
const INTEGERS: [i64; 23] = [
    0, 1, -1, 2, 3, -7, 8, 63, -63, 64, -64, 1 << 32, (1 << 53) + 1, -(1 << 53) - 1, (1 << 60) - 1,
    1 << 60, -1 << 60, (-1 << 60) - 1, 0x5851_F42D_4C95_7F2D, 1 << 62, i64::MAX, i64::MIN + 1, i64::MIN,
];
#[rustfmt::skip]
const FLOATS: [f64; 16] = [
    0.0, -0.0, 0.5, -0.5, 2.0, -3.0, -7.25, (1_i64 << 53) as f64, (1_i64 << 60) as f64, i64::MAX as f64,
    i64::MIN as f64, 1e300, -1e-300, f64::INFINITY, f64::NEG_INFINITY, f64::NAN,
];

fn start(mode: Mode, stress: bool) -> Engine {
    let mut config = Config::default();
    (config.jit.mode, config.jit.pace, config.heap.stress) = (mode, Pace::Off, stress);
    internal::start(Language::core(), config, Setup::default()).ok().unwrap()
}

fn under_each_setting(work: impl Fn(&mut Engine)) {
    for (mode, stress) in
        [(Mode::Off, false), (Mode::On, false), (Mode::Eager, false), (Mode::Eager, true)]
    {
        let mut engine = start(mode, stress);
        work(&mut engine);
        assert_eq!(engine.stats().native_runs() > 0, mode != Mode::Off);
    }
}

fn wrapping(to: Register, left: Register, operator: Operator64, right: Register) -> Instruction {
    Arithmetic64 { to, operator, left, right }
}

/// Tells the zeros apart, and no NaN from another.
fn shown(value: impl std::fmt::Debug) -> String {
    format!("{value:?}")
}

/// The instruction reads `A` and `B`, and writes `A`.
fn check_on_edges(instruction: Instruction, model: impl Fn(&[Value]) -> Option<Value>) {
    let mut module = Module::new("", "");
    let [main, inner] = ["main", "inner"].map(|name| module.procedure(name, 2));
    // Only calls from the guest make a procedure hot.
    module.body(main).emit(TailCall { callee: Callee::Procedure(inner), arguments: vec![A, B] });
    module.body(inner).emit(instruction.clone());
    module.body(inner).emit(Return(A));
    let numbers = INTEGERS.map(Value::Int).into_iter().chain(FLOATS.map(Value::Float));
    let edges: Vec<Value> = numbers.chain([Value::Null, "sixteen letters.".into()]).collect();
    under_each_setting(|engine| {
        engine.load_code(&module).unwrap();
        for (a, b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
            let operands = [a.clone(), b.clone()];
            // The second call may run what the first has compiled.
            for _ in 0..2 {
                let result = engine.call("main", &operands).ok();
                assert_eq!(
                    shown(result),
                    shown(model(&operands)),
                    "{instruction:?} of {operands:?}"
                );
            }
        }
    });
}

#[test]
fn operators_are_right_at_the_edges() {
    for operator in OPERATORS {
        check_on_edges(wrapping(A, A, operator, B), |it| {
            model::arithmetic(operator, &it[0], &it[1])
        });
    }
    for operator in UNARY_OPERATORS {
        check_on_edges(Unary64 { to: A, operator, from: B }, |it| model::unary(operator, &it[1]));
    }
}

#[test]
fn conditions_are_right_at_the_edges() {
    let comparisons = COMPARISONS.map(|it| Condition::Compare64(A, it, B));
    let kinds = KINDS.map(|kind| Condition::Is(B, kind));
    for condition in comparisons.into_iter().chain(kinds).chain([Condition::UnsignedLess(A, B)]) {
        check_on_edges(Test { to: A, condition }, |it| {
            model::holds(condition, it).map(Value::Bool)
        });
    }
}

#[test]
fn faults_name_the_operand() {
    let narrow = Arithmetic { to: A, operator: tenter::code::Operator::Add, left: A, right: B };
    let cases: [(Instruction, [Value; 2], &str); 4] = [
        (wrapping(A, A, Operator64::Modulo, B), [i64::MAX.into(), 0.into()], "division by zero"),
        (
            wrapping(A, A, Operator64::Add, B),
            [i64::MAX.into(), Value::Null],
            "expected a number, but got null",
        ),
        (
            wrapping(A, A, Operator64::Or, B),
            [2.0.into(), 0.5.into()],
            "no 64-bit integer stands for 0.5",
        ),
        (
            narrow,
            [1.into(), i64::MIN.into()],
            "expected an integer of 61 bits, but got -9223372036854775808",
        ),
    ];
    for (instruction, operands, message) in cases {
        let (mut module, mut engine) = (Module::new("", ""), crate::engine(Language::core()));
        let main = module.procedure("main", 2);
        [instruction, Return(A)].into_iter().for_each(|it| module.body(main).emit(it));
        engine.load_code(&module).unwrap();
        assert_eq!(engine.call("main", &operands).unwrap_err().message(), message);
    }
}
