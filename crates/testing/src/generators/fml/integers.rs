//! Integer expressions, indices and conditions. `depth` limits how far each one nests.

use super::Generator;
use super::scope::{ARRAY_LENGTH, Type};

const EDGES: [i32; 14] = [
    i32::MAX,
    i32::MAX - 1,
    i32::MIN,
    i32::MIN + 1,
    1 << 30,
    -(1 << 30),
    (1 << 30) - 1,
    65_536,
    65_535,
    46_341,
    -32_768,
    255,
    128,
    -129,
];
/// Neither 0 nor -1, which can fault.
const DIVISORS: [i32; 20] = [
    1,
    2,
    3,
    4,
    5,
    7,
    8,
    10,
    641,
    1024,
    65_536,
    1_000_003,
    1 << 30,
    i32::MAX,
    -2,
    -3,
    -7,
    -16,
    -(1 << 30),
    i32::MIN,
];
const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

impl Generator<'_> {
    pub(super) fn integer(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else {
            return if self.percent(25) { self.constant() } else { self.variable(Type::Integer) };
        };
        match self.random.u32(0..24) {
            0..=5 => {
                let operator = self.pick(&["+", "+", "-", "*"]);
                format!("({} {operator} {})", self.integer(below), self.integer(below))
            }
            6..=8 => self.division(below),
            9..=12 => self.integer_place(below),
            13..=14 => {
                let operator = self.pick(&["+", "-", "*"]);
                format!("({} {operator} {})", self.value(Type::Number, below), self.integer(below))
            }
            15..=16 => self.method_call(below),
            17 => {
                let method = self.pick(&["add", "sub", "mul", "+"]);
                format!("({}).{method}({})", self.integer(below), self.integer(below))
            }
            18 => format!("({} <- {})", self.integer_place(0), self.integer(below)),
            19 => self.range_test(below),
            20..=22 => self.compound(Type::Integer, below),
            _ => self.integer(0),
        }
    }

    pub(super) fn constant(&mut self) -> String {
        match self.random.u32(0..10) {
            0..=1 => self.pick(&EDGES),
            2 => self.random.i32(..),
            3..=4 => self.random.i32(-1..=2),
            _ => self.random.i32(-20..100),
        }
        .to_string()
    }

    /// A field or an element, which can be read or assigned.
    pub(super) fn integer_place(&mut self, depth: u32) -> String {
        match self.random.u32(0..3) {
            0 => format!("{}.{}", self.value(Type::Record, depth), self.pick(&["a", "b"])),
            1 => format!("{}.{}", self.value(Type::Pair, depth), self.pick(&["x", "y"])),
            _ => format!("{}[{}]", self.value(Type::Array, depth), self.index(ARRAY_LENGTH)),
        }
    }

    fn division(&mut self, depth: u32) -> String {
        let operator = self.pick(&["/", "%"]);
        let dividend = self.integer(depth);
        match self.random.u32(0..10) {
            0 => format!("({dividend} {operator} ({} % 7 + 7))", self.integer(depth)),
            1 => format!("({dividend} {operator} ({} % 5 - 6))", self.integer(depth)),
            2 => format!("({dividend} / 2 {operator} -1)"),
            3 => {
                let name = self.scope.fresh_name("d");
                let divisor = self.integer(depth);
                format!(
                    "begin let {name} = {divisor}; \
                     if ({name} == 0) | ({name} == -1) then 1 else {dividend} {operator} {name} end"
                )
            }
            _ => format!("({dividend} {operator} {})", self.pick(&DIVISORS)),
        }
    }

    /// A second comparison that the first decides only if arithmetic never wraps.
    fn range_test(&mut self, depth: u32) -> String {
        let name = self.scope.fresh_name("r");
        let value = self.integer(depth);
        let bound = self.constant();
        let operator = self.pick(&["+", "-", "*"]);
        let operand = if self.percent(50) { self.pick(&EDGES) } else { self.random.i32(0..3) };
        let second_bound = self.pick(&[&name, &bound]);
        let [first, second] = [self.pick(&COMPARISONS), self.pick(&COMPARISONS)];
        format!(
            "begin let {name} = {value}; if {name} {first} {bound} then \
             (if {name} {operator} {operand} {second} {second_bound} then 1 else 2) else 3 end"
        )
    }

    /// An integer in `0..length`.
    pub(super) fn index(&mut self, length: usize) -> String {
        match (self.random.u32(0..10), self.scope.counter(self.random)) {
            (0..=3, Some((counter, turns))) if turns <= length => counter,
            (0..=3, Some((counter, _))) => format!("{counter} % {length}"),
            (4..=5, _) => format!("({} % {length} + {length}) % {length}", self.integer(0)),
            (6, _) => {
                let name = self.scope.fresh_name("x");
                let value = self.integer(0);
                format!(
                    "begin let {name} = {value} % {}; \
                     if ({name} >= 0) & ({name} < {length}) then {name} else 0 end",
                    length + 2
                )
            }
            // Mostly the same two elements, so that loads meet earlier stores.
            (7, _) => self.random.usize(..length).to_string(),
            _ => self.random.usize(..length.min(2)).to_string(),
        }
    }

    pub(super) fn boolean(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else {
            return self.variable(Type::Boolean);
        };
        match self.random.u32(0..12) {
            0..=4 => {
                let comparison = self.pick(&COMPARISONS);
                format!("({} {comparison} {})", self.integer(below), self.integer(below))
            }
            5..=6 => {
                let operator = self.pick(&["&", "|", "==", "!="]);
                format!("({} {operator} {})", self.boolean(below), self.boolean(below))
            }
            7 => format!("({} < {})", self.value(Type::Number, below), self.integer(below)),
            8..=9 => {
                let primitive = self.pick(&["null", "null", "true", "false", "0", "1"]);
                let operator = self.pick(&["==", "!="]);
                format!("({primitive} {operator} {})", self.value(Type::Any, below))
            }
            10 => {
                let (parent, argument) = (self.boolean(below), self.boolean(below));
                format!("((object extends {parent} begin end) & {argument})")
            }
            _ => self.compound(Type::Boolean, below),
        }
    }

    /// Something to branch on: stable, periodic, late, rare or dependent on data.
    pub(super) fn condition(&mut self, depth: u32) -> String {
        match self.random.u32(0..10) {
            0..=1 => self.late_condition(),
            2 => self.rare_condition(),
            3..=5 => format!("{} % {} == 0", self.integer(depth), self.random.u32(2..5)),
            6 => self.value(Type::Any, 0),
            _ => self.boolean(depth + 1),
        }
    }

    /// False until an enclosing loop has probably been compiled.
    pub(super) fn late_condition(&mut self) -> String {
        match self.scope.counter(self.random) {
            Some((counter, turns)) => {
                let comparison = self.pick(&[">=", ">=", "=="]);
                format!("{counter} {comparison} {}", self.late_turn(turns))
            }
            None => self.rare_condition(),
        }
    }

    pub(super) fn late_turn(&mut self, turns: usize) -> usize {
        self.random.usize(turns * 3 / 5..turns)
    }

    pub(super) fn rare_condition(&mut self) -> String {
        let period = self.pick(&[7, 13, 29, 61]);
        let subject = match self.scope.counter(self.random) {
            Some((counter, turns)) if turns > period => counter,
            _ => "sum".to_owned(),
        };
        format!("{subject} % {period} == {}", self.random.usize(period / 2..period))
    }
}
