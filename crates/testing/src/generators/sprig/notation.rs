//! A tree as Sprig.

use super::TURNS;
use super::tree::{Block, Exp, Statement, Test};

fn exp(it: &Exp) -> String {
    match it {
        Exp::Int(number) => number.to_string(),
        Exp::Var(name) => format!("v{name}"),
        Exp::Binary(left, operator, right) => format!("({} {operator} {})", exp(left), exp(right)),
        Exp::Call(name, argument) => format!("f{name}({})", exp(argument)),
    }
}

fn test(it: &Test) -> String {
    match it {
        Test::Compare(left, operator, right) => format!("{} {operator} {}", exp(left), exp(right)),
        Test::Not(inner) => format!("(not {})", test(inner)),
        Test::Logic(left, operator, right) => {
            format!("({} {operator} {})", test(left), test(right))
        }
    }
}

fn text(block: &Block) -> String {
    let indented = |text: &str| text.lines().map(|line| format!("  {line}\n")).collect::<String>();
    let inner = |block: &Block| indented(&text(block));
    let statement = |it: &Statement| match it {
        Statement::Let(name, value) => format!("let v{name} = {}\n", exp(value)),
        Statement::Assign(name, value) => format!("v{name} = {}\n", exp(value)),
        Statement::Note(value) => format!("note({})\n", exp(value)),
        Statement::If(it, yes, no) => {
            format!("if {}:\n{}else:\n{}", test(it), inner(yes), inner(no))
        }
        Statement::Count(name, end, body) => format!("for v{name} in 0..{end}:\n{}", inner(body)),
        Statement::Jump(word) => format!("{word}\n"),
        Statement::Return(value) => format!("return {}\n", exp(value)),
        Statement::Throw(value) => format!("throw {}\n", exp(value)),
        Statement::Yield(value) => format!("yield {}\n", exp(value)),
        Statement::Try(body, handler, cleanup) => {
            let handler = handler.iter().map(|it| format!("catch e:\n  caught(e)\n{}", inner(it)));
            let cleanup = cleanup.iter().map(|it| format!("finally:\n{}", inner(it)));
            format!("try:\n{}{}", inner(body), handler.chain(cleanup).collect::<String>())
        }
        Statement::Def(name, parameter, body, is_kept) => {
            let keeping = if *is_kept { format!("kept.push(f{name})\n") } else { String::new() };
            format!("def f{name}(v{parameter}):\n{}  return 0\n{keeping}", inner(body))
        }
        Statement::For(generator, name, body) => {
            format!(
                "gen g{name}():\n{}for v{name} in g{name}():\n{}",
                inner(generator),
                inner(body)
            )
        }
    };
    block.iter().map(statement).collect()
}

const PREAMBLE: &str = "let sum = 0
let kept = []
def note(x): sum = sum * 31 + x
def caught(e):
  if e == \"division by zero\": note(-1)
  else: note(e)
def attempt(f, x):
  try: note(f(x))
  catch e: caught(e)
def check(f):
  sum = 0
  kept = []
  for turn in 0..TURNS: attempt(f, turn)
  for i in 0..len(kept): attempt(kept[i], i)
  print(sum)
";

/// Its last line prints the sum of all that the body has noted.
pub fn program(body: &Block) -> String {
    let lines: String = text(body).lines().map(|line| format!("  {line}\n")).collect();
    let preamble = PREAMBLE.replace("TURNS", &TURNS.to_string());
    format!("{preamble}def main(v0):\n{lines}  return 0\ncheck(main)\n")
}
