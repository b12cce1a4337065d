//! Random Tiger programs give what a direct evaluation gives, with the JIT off, on and eager.

use fastrand::Rng;

use crate::harness::Folder;

const VARIABLES: usize = 4;
const FUNCTIONS: usize = 3;
const ROUNDS: usize = 150;

/// Every node gives an int.
enum Node {
    Int(i32),
    Variable(usize),
    Assign(usize, Box<Node>),
    Binary(&'static str, Box<[Node; 2]>),
    If(Box<[Node; 3]>),
    /// Runs its body three times, in a `for` loop or from a generator.
    Loop {
        generated: bool,
        body: Box<Node>,
    },
    /// The condition, then the way out.
    Escape(Box<Node>, Escape),
    Try(Box<[Node; 2]>),
    Call(usize, Box<Node>),
}

#[derive(Clone, Copy)]
enum Escape {
    Break,
    Throw(i32),
}

#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    in_loop: bool,
    callable: usize,
}

fn generate(rng: &mut Rng, context: Context) -> Node {
    let Some(depth) = context.depth.checked_sub(1) else {
        return if rng.bool() {
            Node::Int(rng.i32(0..4))
        } else {
            Node::Variable(rng.usize(..VARIABLES))
        };
    };
    let inner = Context { depth, ..context };
    let operators = ["+", "-", "*", "/", "<", "=", "<>", "&", "|"];
    let (kind, index, flag, operator) =
        (rng.u8(..12), rng.usize(..VARIABLES), rng.bool(), rng.choice(operators).unwrap());
    let mut child = |context| generate(rng, context);
    match kind {
        0..=2 => Node::Assign(index, Box::new(child(inner))),
        3 => Node::If(Box::new([child(inner), child(inner), child(inner)])),
        4 => Node::Loop {
            generated: flag,
            body: Box::new(child(Context { in_loop: true, ..inner })),
        },
        5 if context.in_loop && flag => Node::Escape(Box::new(child(inner)), Escape::Break),
        5 => Node::Escape(Box::new(child(inner)), Escape::Throw(index as i32)),
        6 => Node::Try(Box::new([child(inner), child(inner)])),
        7 if context.callable > 0 => Node::Call(index % context.callable, Box::new(child(inner))),
        _ => Node::Binary(operator, Box::new([child(inner), child(inner)])),
    }
}

fn write(node: &Node) -> String {
    match node {
        Node::Int(value) => value.to_string(),
        Node::Variable(index) => format!("v{index}"),
        Node::Assign(index, value) => format!("(v{index} := {}; v{index})", write(value)),
        Node::Binary(operator, pair) => {
            format!("({} {operator} {})", write(&pair[0]), write(&pair[1]))
        }
        Node::If(parts) => {
            let [condition, yes, no] = parts.each_ref().map(write);
            format!("(if {condition} then {yes} else {no})")
        }
        Node::Loop { generated, body } => {
            let range = if *generated { "in three()" } else { ":= 1 to 3" };
            format!("let var s := 0 in for i {range} do s := s + i * {}; s end", write(body))
        }
        Node::Escape(condition, Escape::Break) => {
            format!("(if {} then break; 1)", write(condition))
        }
        Node::Escape(condition, Escape::Throw(value)) => {
            format!("(if {} then throw {value}; 1)", write(condition))
        }
        Node::Try(parts) => {
            let [body, handler] = parts.each_ref().map(write);
            format!("let var t := 0 in try t := {body} catch e in t := e + {handler}; t end")
        }
        Node::Call(index, argument) => format!("f{index}({})", write(argument)),
    }
}

struct Model<'a> {
    functions: &'a [Node],
    /// In a function, the first is its parameter.
    variables: [i32; VARIABLES],
}

impl Model<'_> {
    fn evaluate(&mut self, node: &Node) -> Result<i32, Escape> {
        Ok(match node {
            Node::Int(value) => *value,
            Node::Variable(index) => self.variables[*index],
            Node::Assign(index, value) => {
                self.variables[*index] = self.evaluate(value)?;
                self.variables[*index]
            }
            Node::Binary(operator, pair) => match (*operator, self.evaluate(&pair[0])?) {
                ("&", 0) => 0,
                ("&", _) | ("|", 0) => self.evaluate(&pair[1])?,
                ("|", _) => 1,
                (_, left) => operate(operator, left, self.evaluate(&pair[1])?)?,
            },
            Node::If(parts) => {
                let holds = self.evaluate(&parts[0])? != 0;
                self.evaluate(&parts[if holds { 1 } else { 2 }])?
            }
            Node::Loop { body, .. } => {
                let mut sum = 0i32;
                for round in 1..=3 {
                    match self.evaluate(body) {
                        Err(Escape::Break) => break,
                        value => sum = sum.wrapping_add(value?.wrapping_mul(round)),
                    }
                }
                sum
            }
            Node::Escape(condition, escape) if self.evaluate(condition)? != 0 => {
                return Err(*escape);
            }
            Node::Escape(..) => 1,
            Node::Try(parts) => match self.evaluate(&parts[0]) {
                Err(Escape::Throw(value)) => value.wrapping_add(self.evaluate(&parts[1])?),
                other => other?,
            },
            Node::Call(index, argument) => {
                let argument = self.evaluate(argument)?;
                let outer = std::mem::replace(&mut self.variables[0], argument);
                let result = self.evaluate(&self.functions[*index]);
                self.variables[0] = outer;
                result?
            }
        })
    }
}

fn operate(operator: &str, left: i32, right: i32) -> Result<i32, Escape> {
    Ok(match operator {
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" if right == 0 => return Err(Escape::Throw(left)),
        "/" => left.wrapping_div(right),
        "<" => (left < right).into(),
        "=" => (left == right).into(),
        _ => (left != right).into(),
    })
}

/// A program, and what it must print.
fn case(seed: u64) -> (String, String) {
    let mut rng = Rng::with_seed(seed);
    let mut body = |callable| generate(&mut rng, Context { depth: 4, in_loop: false, callable });
    let functions: Vec<Node> = (0..FUNCTIONS).map(&mut body).collect();
    let main = Node::Try(Box::new([body(FUNCTIONS), Node::Int(0)]));

    let declare = |(index, body)| format!("function f{index}(v0 : int) : int = {}\n", write(body));
    let declarations: String = functions.iter().enumerate().map(declare).collect();
    let rounds = format!(
        "for round := 1 to {ROUNDS} do (v1 := v1 + round; printi({}); print(\" \"))",
        write(&main)
    );
    // Variables of the program and of a function are kept in different ways.
    let variables: String = (0..VARIABLES).map(|index| format!("var v{index} := 0 ")).collect();
    let mut program = format!(
        "let {variables} generator three() : int = for i := 1 to 3 do yield i\n{declarations}in {rounds} end"
    );
    if seed % 2 == 1 {
        program = format!("let function main() = {program} in main() end");
    }

    let mut model = Model { functions: &functions, variables: [0; VARIABLES] };
    let round = |round| {
        model.variables[1] = model.variables[1].wrapping_add(round as i32);
        format!("{} ", model.evaluate(&main).ok().unwrap())
    };
    (program, (1..=ROUNDS).map(round).collect())
}

#[test]
fn random_programs_agree_with_their_model() {
    let count = std::env::var("TENTER_PROGRAMS").map_or(40, |count| count.parse().unwrap());
    let folder = Folder::new();
    for seed in 0..count {
        let (program, expected) = case(seed);
        assert_eq!(
            folder.compiled("tiger", &program).output(),
            expected,
            "seed {seed}:\n{program}"
        );
    }
}
