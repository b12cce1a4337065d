//! Random graphs give what a direct evaluation gives, in both notations and every mode.

use fastrand::Rng;
use tenter::machine::{Mode, Options};
use tenter_flow::{Program, Start};
use tenter_source::Sources;

const SEEDS: u64 = 500;
const VARIABLES: usize = 7;
const FUEL: i128 = 400;

type Meaning = fn(i128, i128) -> Option<i128>;

const OPERATORS: [(&str, &str, Meaning); 11] = [
    ("+", "add", i128::checked_add),
    ("-", "sub", i128::checked_sub),
    ("*", "mul", i128::checked_mul),
    ("/", "quot", i128::checked_div),
    ("rem", "rem", i128::checked_rem),
    ("==", "eq", |a, b| Some((a == b).into())),
    ("!=", "ne", |a, b| Some((a != b).into())),
    ("<", "lt", |a, b| Some((a < b).into())),
    ("<=", "le", |a, b| Some((a <= b).into())),
    (">", "gt", |a, b| Some((a > b).into())),
    (">=", "ge", |a, b| Some((a >= b).into())),
];
const ADD: usize = 0;
const SUB: usize = 1;
const MUL: usize = 2;
const QUOT: usize = 3;
const REM: usize = 4;

#[derive(Clone, Copy)]
enum Operand {
    Variable(usize),
    Constant(i128),
}
use Operand::{Constant, Variable};

/// The variable to assign, the operator and its operands.
struct Assignment(usize, usize, Operand, Operand);

enum Ending {
    Jump(usize),
    If(usize, usize, usize),
    Promote(usize, usize),
    Print(usize),
}

struct Block(Vec<Assignment>, Ending);

/// Block 0 counts `v0` down and the last one prints; other jumps go forwards or to block 0. The last
/// variable has no value at the start.
fn generate(random: &mut Rng) -> Vec<Block> {
    let last = random.usize(3..12);
    let mut blocks =
        vec![Block(vec![Assignment(0, SUB, Variable(0), Constant(1))], Ending::If(0, 1, last))];
    let constant = |random: &mut Rng| {
        let scale = [1, 1, 1, 1 << 29, 1 << 57, 1 << 60][random.usize(..6)];
        Constant(random.i128(1..9) * scale * if random.bool() { 1 } else { -1 })
    };
    let variable = |random: &mut Rng| random.usize(..VARIABLES * 8 - 7) / 8;
    for here in 1..last {
        let mut assignments = Vec::new();
        for _ in 0..random.usize(..5) {
            let (to, operator) = (random.usize(1..VARIABLES), random.usize(..16) % OPERATORS.len());
            let is_constant =
                random.bool() || matches!(operator, QUOT | REM) && random.u8(..16) > 0;
            let second = if is_constant { constant(random) } else { Variable(variable(random)) };
            assignments.push(Assignment(to, operator, Variable(variable(random)), second));
            if operator <= MUL {
                assignments.push(Assignment(to, REM, Variable(to), constant(random)));
            }
        }
        let [then, otherwise] =
            [(); 2].map(|()| random.usize(here + 1..=last.min(here + 3)) % last);
        let ending = match random.u8(..5) {
            0 => Ending::Jump(then),
            1 => Ending::Promote(variable(random), then),
            _ => Ending::If(variable(random), then, otherwise),
        };
        blocks.push(Block(assignments, ending));
    }
    let sum = (2..VARIABLES - 1).map(|term| Assignment(1, ADD, Variable(1), Variable(term)));
    blocks.push(Block(sum.collect(), Ending::Print(1)));
    blocks
}

#[derive(Debug)]
enum Failure {
    /// With these words in its message.
    Fault(String),
    TooLargeToEvaluate,
}

fn evaluate(blocks: &[Block], mut values: [Option<i128>; VARIABLES]) -> Result<i128, Failure> {
    let read = |values: &[Option<i128>], operand| match operand {
        Variable(number) => {
            values[number].ok_or(Failure::Fault(format!("`v{number}` has no value")))
        }
        Constant(number) => Ok(number),
    };
    let mut here = 0;
    loop {
        let Block(assignments, ending) = &blocks[here];
        for &Assignment(to, operator, a, b) in assignments {
            let (a, b) = (read(&values, a)?, read(&values, b)?);
            values[to] = Some(OPERATORS[operator].2(a, b).ok_or(match b {
                0 => Failure::Fault("division by zero".to_owned()),
                _ => Failure::TooLargeToEvaluate,
            })?);
        }
        here = match *ending {
            Ending::Jump(to) | Ending::Promote(_, to) => to,
            Ending::If(test, then, _) if read(&values, Variable(test))? != 0 => then,
            Ending::If(_, _, otherwise) => otherwise,
            Ending::Print(result) => return read(&values, Variable(result)),
        };
    }
}

fn readable(label: usize, Block(assignments, ending): &Block) -> String {
    let show = |operand| match operand {
        Variable(number) => format!("v{number}"),
        Constant(number) => number.to_string(),
    };
    let mut text = format!("b{label}:\n");
    for &Assignment(to, operator, a, b) in assignments {
        text += &format!("  v{to} = {} {} {}\n", show(a), OPERATORS[operator].0, show(b));
    }
    text + &match ending {
        Ending::Jump(to) => format!("  goto b{to}\n"),
        Ending::If(test, then, other) => format!("  if v{test} goto b{then} else goto b{other}\n"),
        Ending::Promote(variable, to) => format!("  promote(v{variable}, b{to})\n"),
        Ending::Print(result) => format!("  print_and_stop(v{result})\n"),
    }
}

fn terms(label: usize, Block(assignments, ending): &Block) -> String {
    let show = |operand| match operand {
        Variable(number) => format!("var(v{number})"),
        Constant(number) => format!("const({number})"),
    };
    let ending = match ending {
        Ending::Jump(to) => format!("jump(b{to})"),
        Ending::If(test, then, otherwise) => format!("if(v{test}, b{then}, b{otherwise})"),
        Ending::Promote(variable, to) => format!("promote(v{variable}, b{to})"),
        Ending::Print(result) => format!("print_and_stop(var(v{result}))"),
    };
    let body = assignments.iter().rfold(ending, |rest, &Assignment(to, operator, a, b)| {
        format!("op2(v{to}, {}, {}, {}, {rest})", OPERATORS[operator].1, show(a), show(b))
    });
    format!("block(b{label}, {body}).\n")
}

#[test]
fn random_graphs_agree_with_a_direct_evaluation() {
    let mut compiled = 0;
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let blocks = generate(random);
        let mut values = [(); VARIABLES].map(|()| Some(random.i128(-50..50) << random.u8(..64)));
        (values[0], values[VARIABLES - 1]) = (Some(FUEL), None);
        let expected = match evaluate(&blocks, values) {
            Ok(result) => Ok(result.to_string()),
            Err(Failure::Fault(words)) => Err(words),
            Err(Failure::TooLargeToEvaluate) => continue,
        };
        let given = values.iter().flatten().enumerate();
        let arguments: Vec<String> = given.map(|(at, value)| format!("v{at}={value}")).collect();
        for notation in [readable, terms] {
            let text: String = blocks.iter().enumerate().map(|(at, it)| notation(at, it)).collect();
            let graph =
                tenter_flow::parse(&Sources::default().add_text("test", text.clone())).unwrap();
            let program = Program::new(&graph, Start::from_arguments(&graph, &arguments).unwrap());
            for mode in [Mode::Off, Mode::On, Mode::Eager] {
                let (result, stats) = program.run(Options::default().jit(mode));
                let agrees = match (&result, &expected) {
                    (Ok(result), Ok(expected)) => result.to_string() == *expected,
                    (Err(fault), Err(words)) => fault.message.contains(words),
                    _ => false,
                };
                assert!(
                    agrees,
                    "{mode:?} gave {result:?}, not {expected:?}\n{arguments:?}\n{text}"
                );
                compiled += u64::from(mode == Mode::On && stats.native_runs() > 0);
            }
        }
    }
    assert!(compiled > SEEDS, "only {compiled} of {} graphs ran natively", 2 * SEEDS);
}
