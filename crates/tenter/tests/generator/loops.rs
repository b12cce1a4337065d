//! Counted loops. Nothing else assigns a counter, so every loop ends.

use super::scope::{Access, Type};
use super::{Generator, block};

impl Generator {
    pub(super) fn hot_loop(&mut self, budget: usize) -> String {
        let turns = self.hot_turns(budget);
        self.counted_loop(turns, budget, |this, counter| {
            let period = this.pick(&[16, 25, 50]);
            Some(format!("if {counter} % {period} == {} then print(\"~\\n\", sum)", period - 1))
        })
    }

    /// Leaves each turn enough steps to do something, and now and then enough for an inner loop.
    pub(super) fn hot_turns(&mut self, budget: usize) -> usize {
        let most = if self.percent(30) { 70 } else { (budget / 150).clamp(100, 400) };
        self.random.usize(most / 2..=most)
    }

    pub(super) fn inner_loop(&mut self, budget: usize) -> String {
        let turns = self.random.usize(2..=(budget / 60).clamp(2, 100));
        self.scoped(|this| block(&[this.counted_loop(turns, budget, |_, _| None)]))
    }

    /// Declares a counter and loops over it. `extra` may add a statement to the body.
    pub(super) fn counted_loop(
        &mut self,
        turns: usize,
        budget: usize,
        extra: impl FnOnce(&mut Self, &str) -> Option<String>,
    ) -> String {
        let counter = self.scope.fresh_name("i");
        let driver = self.scope.fresh_name("n");
        let header = self.loop_header(&counter, &driver, turns);
        let body = self.measured(|this| {
            this.scoped(|this| {
                this.scope.declare(&counter, Type::Integer, Access::Counter { turns });
                let extra = extra(this, &counter);
                let most = this.random.usize(2..10);
                let mut items = this.statements(most, (budget / turns).saturating_sub(30));
                if let Some(extra) = extra {
                    items.insert(this.random.usize(..=items.len()), extra);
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
