//! Seeded, terminating FML programs that are meant to expose a miscompilation.
//!
//! Generation follows types, so a program faults only where `faults` plants a fault. Every loop
//! and recursion is counted, and a running estimate of bytecode steps keeps programs short.

mod definitions;
mod faults;
mod integers;
mod loops;
mod scope;
mod statements;
mod values;

use crate::Choices;
use definitions::Function;
use scope::{Access, Scope, Type};

/// Roughly the most bytecode steps in one program. Both arms of every `if` count.
const STEP_BUDGET: usize = 240_000;
const FAULTY_PERCENT: u32 = 15;

pub fn program(random: &mut Choices) -> String {
    let program = Generator::new(random).program();
    // An array this long starts as bytes if its fill is one, and widens.
    let length = if random.one_in(4) { 1 << 16 } else { scope::ARRAY_LENGTH };
    let [short, long] = [scope::ARRAY_LENGTH, length].map(|it| format!(" = array({it},"));
    let lengthen = |line: &str| match line.starts_with("let ") {
        true => line.replacen(&short, &long, 1),
        false => line.to_owned(),
    };
    program.split_inclusive('\n').map(lengthen).collect()
}

struct Generator<'a> {
    random: &'a mut Choices,
    scope: Scope,
    /// The constructors of records are `shape0` up to this count.
    shapes: usize,
    /// The cost of the dearest `m0`, `m1`, … so far. A method calls only earlier ones.
    method_steps: Vec<usize>,
    /// A function calls only earlier ones and, with a falling depth argument, itself.
    functions: Vec<Function>,
    /// Steps that the length of the text does not show: callees and repeated turns.
    hidden_steps: usize,
}

/// Source text with an estimate of the steps that one evaluation takes.
struct Code {
    text: String,
    steps: usize,
    /// The part of `steps` to add to the generator's hidden steps when the text is used.
    hidden_steps: usize,
}

impl<'a> Generator<'a> {
    fn new(random: &'a mut Choices) -> Self {
        let shapes = random.choice([1, 2, 2, 3, 4, 6, 14, 16]).expect("the list is not empty");
        Self {
            random,
            scope: Scope::default(),
            shapes,
            method_steps: Vec::new(),
            functions: Vec::new(),
            hidden_steps: 0,
        }
    }

    fn program(mut self) -> String {
        let mut items = self.prelude();
        items.extend(self.shape_definitions());
        for _ in 0..self.random.usize(2..7) {
            items.push(self.function_definition());
        }
        let phases = self.random.usize(2..6);
        let faulty = self.percent(FAULTY_PERCENT);
        let budget = STEP_BUDGET / (phases + usize::from(faulty));
        for _ in 0..phases {
            items.push(self.phase(budget, Self::hot_loop));
            items.push(self.report());
        }
        if faulty {
            items.push(self.phase(budget, Self::faulting_loop));
        }
        items.join(";\n") + "\n"
    }

    /// Runs a hot loop over globals, over a top-level block's locals or over a function's.
    fn phase(&mut self, budget: usize, hot_loop: fn(&mut Self, usize) -> String) -> String {
        if self.percent(30) {
            return self.scoped(|this| hot_loop(this, budget));
        }
        let runs = self.pick(&[1, 1, 2, 3]);
        let body = self.scoped(|this| {
            let first_local = this.scope.mark();
            let mut items = this.locals();
            items.push(hot_loop(this, budget / runs));
            items.push(this.checksum_since(first_local));
            block(&items)
        });
        if runs == 1 && self.percent(40) {
            return body;
        }
        let name = self.scope.fresh_name("phase");
        let calls = vec![format!("{name}()"); runs].join("; ");
        format!("function {name}() -> {body};\n{calls}")
    }

    /// Declares a few locals, or more integers than a processor has registers.
    fn locals(&mut self) -> Vec<String> {
        let integers = if self.percent(25) { self.random.usize(17..26) } else { 2 };
        let mut types = vec![Type::Integer; integers];
        types.extend((0..self.random.usize(1..6)).map(|_| self.any_type()));
        types.into_iter().map(|ty| self.declaration(ty, 1, Access::Free)).collect()
    }

    /// Prints everything that the globals and the pool hold.
    fn report(&mut self) -> String {
        let checksum = self.checksum_since(0);
        let [array, pair, number] =
            [Type::Array, Type::Pair, Type::Number].map(|ty| self.variable(ty));
        format!(
            "{checksum};\nprint(\"~ ~ ~ ~ ~\\n\", sum, pool_checksum(), {array}, {pair}, {number})"
        )
    }

    fn measured(&mut self, generate: impl FnOnce(&mut Self) -> String) -> Code {
        let outer_steps = std::mem::take(&mut self.hidden_steps);
        let text = generate(self);
        let hidden_steps = std::mem::replace(&mut self.hidden_steps, outer_steps);
        // A word, a field access and an index each compile to about one instruction.
        let visible_steps = text.split_whitespace().count() + text.matches(['.', '[']).count();
        Code { text, steps: visible_steps + hidden_steps, hidden_steps }
    }

    /// Forgets the variables that `generate` declares.
    fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let result = generate(self);
        self.scope.forget_since(mark);
        result
    }

    fn percent(&mut self, chance: u32) -> bool {
        self.random.u32(0..100) < chance
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn any_type(&mut self) -> Type {
        if self.percent(30) { Type::Integer } else { self.pick(&Type::ALL) }
    }
}

fn block(items: &[String]) -> String {
    format!("begin\n  {}\nend", items.join(";\n").replace('\n', "\n  "))
}
