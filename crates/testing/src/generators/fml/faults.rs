//! Operations that work for most of a hot loop and then fault.

use super::Generator;
use super::scope::{ARRAY_LENGTH, Type};

impl Generator<'_> {
    pub(super) fn faulting_loop(&mut self, budget: usize) -> String {
        let turns = self.hot_turns(budget);
        let fatal_turn = self.late_turn(turns);
        self.counted_loop(turns, budget, |this, counter| {
            format!("sum <- sum * 31 + {}", this.fault(counter, fatal_turn))
        })
    }

    /// An integer expression that faults when `counter` reaches `turn`.
    fn fault(&mut self, counter: &str, turn: usize) -> String {
        let integer = self.integer(1);
        let record = self.variable(Type::Record);
        let divide = self.pick(&["/", "%"]);
        let wrong = self.pick(&["null", "true", "array(1, 0)", "object begin let c = 0 end"]);
        let spoiled =
            |good: &str, bad: &str| format!("(if {counter} < {turn} then {good} else {bad})");
        match self.random.u32(0..12) {
            0 => format!("{integer} {divide} ({turn} - {counter})"),
            1 => format!("quotient({integer}, {turn} - {counter})"),
            2 => format!("{} {divide} ({counter} - {})", i32::MIN, turn + 1),
            3 => format!("array({turn}, 1)[{counter}]"),
            4 => format!("pool[({} - {counter}) % {ARRAY_LENGTH}].a", turn - 1),
            5 => format!("(array({ARRAY_LENGTH}, 1)[{counter} / {turn} * {ARRAY_LENGTH}] <- 2)"),
            6 => format!("begin let sized = array({} - {counter}, 0); 1 end", turn - 1),
            7 => format!("{}.m0({record}, {integer})", spoiled(&record, wrong)),
            8 => format!("{}.a", spoiled(&record, wrong)),
            9 => format!("({}.b <- {integer})", spoiled(&record, wrong)),
            10 => format!("quotient({}, 3)", spoiled(&integer, wrong)),
            _ => format!("({integer} + {})", spoiled(counter, wrong)),
        }
    }
}
