//! Counted loops. Nothing else assigns a counter, so every loop ends.

use super::scope::{Access, Type};
use super::{Generator, block};

const FEWEST_TURNS: usize = 20;

impl Generator<'_> {
    /// A third of hot loops are built round an inner loop and a third round a call, since a
    /// random statement that dear seldom fits the budget of one turn.
    pub(super) fn hot_loop(&mut self, budget: usize) -> String {
        let affordable = self.functions.iter().filter(|f| f.steps * FEWEST_TURNS < budget);
        let callee = self.random.choice(affordable.cloned().collect::<Vec<_>>());
        match (self.random.u32(0..3), callee) {
            (0, _) => {
                let turns = self.random.usize(FEWEST_TURNS..70);
                self.printing_loop(turns, budget, |this| {
                    Some(this.inner_loop(budget / turns * 3 / 4))
                })
            }
            (1, Some(callee)) => {
                let most = (budget / (callee.steps + 60)).max(FEWEST_TURNS);
                let turns = self.hot_turns(budget).min(most);
                self.printing_loop(turns, budget, |this| {
                    Some(format!(
                        "{} <- {}",
                        this.assignable(callee.result),
                        this.call_to(&callee, 1)
                    ))
                })
            }
            _ => {
                let turns = self.hot_turns(budget);
                self.printing_loop(turns, budget, |_| None)
            }
        }
    }

    pub(super) fn hot_turns(&mut self, budget: usize) -> usize {
        let most = (budget / 150).clamp(100, 400);
        self.random.usize(most / 3..=most)
    }

    fn printing_loop(
        &mut self,
        turns: usize,
        budget: usize,
        centrepiece: impl FnOnce(&mut Self) -> Option<String>,
    ) -> String {
        self.counted_loop(turns, budget, |this, counter| {
            let period = this.pick(&[16, 25, 50]);
            let print =
                format!("if {counter} % {period} == {} then print(\"~\\n\", sum)", period - 1);
            centrepiece(this).into_iter().chain([print]).collect::<Vec<_>>().join(";\n")
        })
    }

    pub(super) fn inner_loop(&mut self, budget: usize) -> String {
        let turns = self.random.usize(2..=(budget / 60).clamp(2, 100));
        self.scoped(|this| block(&[this.counted_loop(turns, budget, |_, _| String::new())]))
    }

    /// Declares a counter and loops over it. `required` gives statements that the body must hold.
    pub(super) fn counted_loop(
        &mut self,
        turns: usize,
        budget: usize,
        required: impl FnOnce(&mut Self, &str) -> String,
    ) -> String {
        let counter = self.scope.fresh_name("i");
        let driver = self.scope.fresh_name("n");
        let header = self.loop_header(&counter, &driver, turns);
        let body = self.measured(|this| {
            this.scoped(|this| {
                this.scope.declare(&counter, Type::Integer, Access::Counter { turns });
                let required = this.measured(|this| required(this, &counter));
                this.hidden_steps += required.hidden_steps;
                let left = (budget / turns).saturating_sub(required.steps + 12);
                let most = this.random.usize(2..10);
                let mut items = this.statements(most, left);
                if !required.text.is_empty() {
                    items.insert(this.random.usize(..=items.len()), required.text);
                }
                items.splice(0..0, header.derive_counter);
                items.push(header.advance);
                block(&items)
            })
        });
        self.hidden_steps += (body.steps + 6) * turns;
        format!("{};\nwhile {} do {}", header.start, header.condition, body.text)
    }

    /// Counts up, down, or across the point where integers wrap.
    fn loop_header(&mut self, counter: &str, driver: &str, turns: usize) -> LoopHeader {
        match self.random.u32(0..10) {
            0 => LoopHeader {
                start: format!("let {driver} = {turns}"),
                condition: format!("{driver} > 0"),
                derive_counter: Some(format!("let {counter} = {turns} - {driver}")),
                advance: format!("{driver} <- {driver} - 1"),
            },
            1 => {
                let first = i32::MAX - self.late_turn(turns) as i32;
                LoopHeader {
                    start: format!("let {driver} = {first}"),
                    condition: format!("{driver} != {}", first.wrapping_add(turns as i32)),
                    derive_counter: Some(format!("let {counter} = {driver} - {first}")),
                    advance: format!("{driver} <- {driver} + 1"),
                }
            }
            style => LoopHeader {
                start: format!("let {counter} = 0"),
                condition: match style {
                    2 => format!("{counter} <= {}", turns - 1),
                    3 => format!("({counter} < {turns}) & (sum % 499 != 498)"),
                    _ => format!("{counter} < {turns}"),
                },
                derive_counter: None,
                advance: format!("{counter} <- {counter} + 1"),
            },
        }
    }
}

struct LoopHeader {
    start: String,
    condition: String,
    /// Computes the counter, which rises from 0, when the loop runs on another variable.
    derive_counter: Option<String>,
    advance: String,
}
