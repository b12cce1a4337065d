//! Programs in `languages/forms`, which has a form for each primitive of format 2.
//!
//! Most operands are of the right sort. The others fault, which is an exception like any other. Each
//! turn of the main loop has some fuel, without which no function, jump back or walk goes on.

mod control;
mod data;

use crate::Choices;

const TURNS: usize = 70;
const FUEL_OF_A_TURN: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Integer,
    Float,
    Text,
    Array,
    Table,
    Object,
    /// Of one integer.
    Function,
    Fiber,
    Any,
}

const SORTS: [Sort; 9] = [
    Sort::Integer,
    Sort::Float,
    Sort::Text,
    Sort::Array,
    Sort::Table,
    Sort::Object,
    Sort::Function,
    Sort::Fiber,
    Sort::Any,
];

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<(String, Sort)>,
    /// These three belong to the innermost function.
    escapes: Vec<String>,
    labels: Vec<String>,
    may_return: bool,
    may_yield: bool,
    may_shift: bool,
    /// How much deeper forms may be nested.
    room: usize,
}

struct Generator<'a> {
    random: &'a mut Choices,
    names: usize,
    scope: Scope,
    /// Programs without the heavier kinds of control are compiled differently.
    control_kinds: usize,
    /// One operand in so many is of any sort.
    rarity_of_faults: u64,
}

pub fn program(random: &mut Choices) -> String {
    let (control_kinds, rarity_of_faults) =
        (random.pick(&control::LEVELS), random.pick(&[400, 40]));
    let mut this =
        Generator { random, names: 0, scope: Scope::default(), control_kinds, rarity_of_faults };
    let mut text = String::new();
    for sort in SORTS {
        let (value, name) = (this.new_value(sort), this.name());
        text += &format!("(let {name} {value}\n");
        this.scope.variables.push((name, sort));
    }
    let (turn, in_function) = (this.name(), this.random.bool());
    this.scope.variables.push((turn.clone(), Sort::Integer));
    this.scope.room = this.random.usize(3..=5);
    let attempt = |this: &mut Generator| format!("(try {} e (note e))\n", this.statements());
    let body: String = (0..this.random.usize(1..=4)).map(|_| attempt(&mut this)).collect();
    // The count is a global, so that no continuation sets it back.
    text += &format!(
        r#"(set-global "turn" 0)
(while (less (global "turn") {TURNS})
(set-global "turn" (add (global "turn") 1)) (set-global "fuel" {FUEL_OF_A_TURN})
(let {turn} (global "turn")
{body})
(print (global "sum"))){}"#,
        ")".repeat(SORTS.len())
    );
    if in_function { format!("(call (fun exactly []\n{text}))\n") } else { text + "\n" }
}

impl Generator<'_> {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// One level deeper, in a changed scope.
    fn within(
        &mut self,
        change: impl FnOnce(&mut Scope),
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let outer = self.scope.clone();
        self.scope.room = self.scope.room.saturating_sub(1);
        change(&mut self.scope);
        let text = body(self);
        self.scope = outer;
        text
    }

    /// The new variable's name, and the text of the body.
    fn with(&mut self, sort: Sort, body: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let name = self.name();
        let body = self.within(|scope| scope.variables.push((name.clone(), sort)), body);
        (name, body)
    }

    /// Inner ones are preferred.
    fn variable(&mut self, sort: Sort) -> Option<String> {
        let all: Vec<_> = self.scope.variables.iter().rev().filter(|it| it.1 == sort).collect();
        let count = all.len().max(1);
        all.get(self.random.usize(..count).min(self.random.usize(..count))).map(|it| it.0.clone())
    }

    fn value(&mut self, sort: Sort) -> String {
        match self.random.usize(..if self.scope.room == 0 { 3 } else { 8 }) {
            0 if matches!(sort, Sort::Integer | Sort::Float | Sort::Text) => self.new_value(sort),
            0..3 => self.variable(sort).unwrap_or_else(|| self.new_value(sort)),
            3 if sort == Sort::Integer => self.within(|_| {}, Self::control),
            _ => self.within(|_| {}, |this| this.computed(sort)),
        }
    }

    fn integer(&mut self) -> String {
        self.value(Sort::Integer)
    }

    fn statements(&mut self) -> String {
        let count = self.random.usize(1..=self.scope.room + 1);
        let all: Vec<String> = (0..count).map(|_| self.statement()).collect();
        format!("(do {})", all.join("\n"))
    }

    /// Statements, and then an integer.
    fn block(&mut self) -> String {
        format!("(do {} {})", self.statements(), self.integer())
    }

    fn statement(&mut self) -> String {
        let sort = self.random.pick(&SORTS);
        match self.random.usize(..if self.scope.room == 0 { 5 } else { 11 }) {
            0 if self.random.bool() => self.within(|_| {}, Self::any_operator),
            0 => format!("(note {})", self.value(sort)),
            1 | 2 => {
                let sort = self.random.pick(&[Sort::Integer, sort]);
                let value = self.value(sort);
                self.variable(sort).map_or(value.clone(), |name| format!("(set {name} {value})"))
            }
            3 | 4 => self.within(|_| {}, Self::change),
            5 | 6 => {
                let sort = self.random.pick(&[Sort::Integer, Sort::Function, sort]);
                let (value, (name, body)) = (self.value(sort), self.with(sort, Self::statements));
                format!("(let {name} {value}\n{body})")
            }
            _ => format!("(note {})", self.within(|_| {}, Self::control)),
        }
    }
}
