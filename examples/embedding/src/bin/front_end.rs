//! A language of our own: formulas in postfix, summed for x from 1 to n in compiled code.

use tenter::code::{Body, Comparison, Condition, Instruction, Module, Operator, Register};
use tenter::{Engine, Language, Options, Value};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const N: Register = Register(0);
const X: Register = Register(1);
const SUM: Register = Register(2);
const ONE: Register = Register(3);
/// The operand stack lies in the registers from here up.
const BOTTOM: Register = Register(4);

fn update(to: Register, operator: Operator, right: Register) -> Instruction {
    Instruction::Arithmetic { to, operator, left: to, right }
}

fn formula(body: &mut Body, source: &str) -> Result<()> {
    let (mut top, mut offset) = (BOTTOM.0, 0);
    for word in source.split(' ') {
        body.at(offset..offset + word.len());
        offset += word.len() + 1;
        let operator = match word {
            "+" => Operator::Add,
            "*" => Operator::Multiply,
            "/" => Operator::Quotient,
            _ => {
                let to = Register(top);
                body.emit(match word {
                    "x" => Instruction::Copy { to, from: X },
                    _ => Instruction::Constant { to, value: Value::Int(word.parse()?) },
                });
                top += 1;
                continue;
            }
        };
        top = Some(top - 1).filter(|&top| top > BOTTOM.0).ok_or("an operand is missing")?;
        body.emit(update(Register(top - 1), operator, Register(top)));
    }
    Ok(())
}

fn compile(source: &str) -> Result<Module> {
    let mut module = Module::new("formula", source);
    let sum = module.procedure("sum", 1);
    let body = module.body(sum);
    for (to, number) in [(X, 0), (SUM, 0), (ONE, 1)] {
        body.emit(Instruction::Constant { to, value: Value::Int(number) });
    }
    let again = body.label();
    body.emit(Instruction::Label(again));
    body.emit(update(X, Operator::Add, ONE));
    formula(body, source)?;
    body.emit(update(SUM, Operator::Add, BOTTOM));
    body.emit(Instruction::JumpIf(Condition::Compare(X, Comparison::Less, N), again));
    body.emit(Instruction::Return(SUM));
    Ok(module)
}

fn main() -> Result<()> {
    let mut engine = Engine::new(Language::core(), Options::default())?;
    for source in ["x x * 1 +", "1 x -500 + /"] {
        engine.load_code(&compile(source)?)?;
        match engine.call("sum", &[1_000_000.into()]) {
            Ok(sum) => println!("{sum:?}"),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}
