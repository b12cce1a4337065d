//! Expressions that run for their effect.
//!
//! None ends in an unused variable read or array, because the reference implementation leaves
//! those on its operand stack, and programs should run there too.

use super::scope::{ARRAY_LENGTH, Access, Type};
use super::{Generator, block};

/// How many statements in a row may be too dear before a sequence ends.
const ATTEMPTS: usize = 6;
/// The least budget that holds a loop of a few turns.
const NESTED_LOOP_STEPS: usize = 400;

impl Generator<'_> {
    /// Up to `most` statements that take about `budget` steps at most, and a closing checksum.
    pub(super) fn statements(&mut self, most: usize, mut budget: usize) -> Vec<String> {
        let first_local = self.scope.mark();
        let mut items = Vec::new();
        let mut refused = 0;
        while items.len() < most && refused < ATTEMPTS {
            let mark = self.scope.mark();
            let code = self.measured(|this| this.statement(budget));
            let checksum_steps = self.scope.since(mark).len() * 12;
            if let Some(left) = budget.checked_sub(code.steps + checksum_steps) {
                budget = left;
                refused = 0;
                self.hidden_steps += code.hidden_steps;
                items.push(code.text);
            } else {
                refused += 1;
                self.scope.forget_since(mark);
            }
        }
        if items.is_empty() || self.scope.mark() > first_local {
            items.push(self.checksum_since(first_local));
        }
        items
    }

    fn statement(&mut self, budget: usize) -> String {
        let depth = self.random.u32(1..4);
        match self.random.u32(0..32) {
            0..=4 => {
                let ty = self.any_type();
                self.declaration(ty, depth, Access::Free)
            }
            5..=9 => self.store(depth),
            10..=12 => format!("sum <- sum * 31 + {}", self.integer(depth)),
            13..=14 => format!("sum <- sum * 31 + {}", self.call(Type::Integer, depth - 1)),
            15 => format!("sum <- sum * 31 + {}", self.method_call(depth - 1)),
            16..=18 => self.branch(budget),
            19..=21 if budget >= NESTED_LOOP_STEPS => self.inner_loop(budget * 2 / 3),
            19..=22 => format!("if {} then {}", self.late_condition(), self.store(depth)),
            23 => self.late_global_assignment(),
            24 => self.rotation(),
            25..=26 => self.rare_escape(),
            27 => self.cyclic_temporaries(),
            28..=29 => self.store_between_loads(),
            30 => self.loop_carried_allocation(),
            _ => self.rare_print(),
        }
    }

    pub(super) fn declaration(&mut self, ty: Type, depth: u32, access: Access) -> String {
        let value = self.value(ty, depth);
        self.bind(ty, &value, access).1
    }

    /// A new variable's name and its `let`.
    fn bind(&mut self, ty: Type, value: &str, access: Access) -> (String, String) {
        let name = self.scope.fresh_name("v");
        self.scope.declare(&name, ty, access);
        let declaration = format!("let {name} = {value}");
        (name, declaration)
    }

    pub(super) fn store(&mut self, depth: u32) -> String {
        let (place, ty) = match self.random.u32(0..12) {
            0..=3 => (self.integer_place(depth.saturating_sub(1)), Type::Integer),
            4 => (format!("{}.link", self.variable(Type::Record)), Type::Record),
            5 => (format!("{}.tag", self.variable(Type::Record)), Type::Any),
            6 => (self.pooled(), Type::Record),
            _ => {
                let ty = self.any_type();
                (self.assignable(ty), ty)
            }
        };
        format!("{place} <- {}", self.value(ty, depth))
    }

    fn branch(&mut self, budget: usize) -> String {
        let condition = self.condition(1);
        let arm = |this: &mut Self| this.scoped(|this| block(&this.statements(2, budget / 3)));
        let consequent = arm(self);
        if self.percent(40) {
            return format!("if {condition} then {consequent}");
        }
        format!("if {condition} then {consequent} else {}", arm(self))
    }

    /// Uses a global that looks constant on both sides of its first assignment.
    fn late_global_assignment(&mut self) -> String {
        let global = self.scope.choose(self.random, |v| v.access == Access::Late);
        let (Some(global), Some(_)) = (global, self.scope.counter(self.random)) else {
            return self.store(1);
        };
        let (name, value) = (global.name, self.value(global.ty, 1));
        let assignment = if self.percent(50) {
            format!("{name} <- {value}")
        } else {
            format!("set_{name}({value})")
        };
        let condition = self.late_condition();
        let (_, before) = self.bind(global.ty, &name, Access::Free);
        let (_, after) = self.bind(global.ty, &name, Access::Free);
        format!("{before};\nif {condition} then {assignment};\n{after}")
    }

    /// Moves values round a ring of variables, which becomes a cycle of register moves.
    fn rotation(&mut self) -> String {
        let ty = self.any_type();
        let ring: Vec<String> = (0..self.random.usize(2..9)).map(|_| self.assignable(ty)).collect();
        let (saved, save) = self.bind(ty, &ring[0], Access::Free);
        let sources = ring[1..].iter().chain([&saved]);
        let moves: Vec<String> =
            ring.iter().zip(sources).map(|(to, from)| format!("{to} <- {from}")).collect();
        format!("{save}; {}", moves.join("; "))
    }

    /// An allocation that is written twice and leaves the trace only on a rare branch.
    fn rare_escape(&mut self) -> String {
        let (ty, value, part) = match self.random.u32(0..3) {
            0 => (Type::Record, self.new_record(0), ".a".to_owned()),
            1 => (Type::Pair, "object begin let x = 1; let y = sum end".into(), ".x".into()),
            _ => {
                let element = format!("[{}]", self.index(ARRAY_LENGTH));
                (Type::Array, format!("array({ARRAY_LENGTH}, sum)"), element)
            }
        };
        let home = match ty {
            Type::Record if self.percent(50) => self.pooled(),
            _ => self.assignable(ty),
        };
        let (name, declaration) = self.bind(ty, &value, Access::ReadOnly);
        let [first, second, third] = [0, 1, 0].map(|depth| self.integer(depth));
        let condition = self.rare_condition();
        let constant_part = if ty == Type::Array { "[1]" } else { &part };
        format!(
            "{declaration}; {name}{constant_part} <- {first}; {name}{part} <- {second};\n\
             if {condition} then {home} <- {name};\n{name}{constant_part} <- {name}{constant_part} + {third}"
        )
    }

    fn cyclic_temporaries(&mut self) -> String {
        let home = self.assignable(Type::Record);
        let value = self.new_record(0);
        let (first, declare_first) = self.bind(Type::Record, &value, Access::ReadOnly);
        let value = if self.percent(30) { first.clone() } else { self.new_record(0) };
        let (second, declare_second) = self.bind(Type::Record, &value, Access::ReadOnly);
        format!(
            "{declare_first}; {declare_second};\n\
             {first}.link <- {second}; {second}.link <- {first}; {first}.tag <- {first};\n\
             if {} then {home} <- {second};\n{first}.link.link.a <- {}",
            self.rare_condition(),
            self.integer(1)
        )
    }

    /// Reloads a place after a store through a variable that aliases it only in later turns.
    fn store_between_loads(&mut self) -> String {
        let (ty, loaded, stored) = match self.random.u32(0..3) {
            0 => (Type::Record, ".a".to_owned(), ".a".to_owned()),
            1 => (Type::Pair, ".x".to_owned(), ".x".to_owned()),
            _ => (Type::Array, "[0]".to_owned(), format!("[{}]", self.index(ARRAY_LENGTH))),
        };
        let (original, other) = (self.variable(ty), self.value(ty, 1));
        let value = format!("if {} then {original} else {other}", self.late_condition());
        let (alias, declaration) = self.bind(ty, &value, Access::ReadOnly);
        format!(
            "{declaration};\nsum <- sum * 31 + {original}{loaded}; \
             {alias}{stored} <- {}; sum <- sum * 31 + {original}{loaded}",
            self.integer(1)
        )
    }

    /// Replaces an object by one built from it, so that each turn's allocation meets the next.
    fn loop_carried_allocation(&mut self) -> String {
        let step = self.integer(1);
        if self.percent(50) {
            let pair = self.assignable(Type::Pair);
            format!("{pair} <- object begin let x = {pair}.y; let y = {pair}.x + {step} end")
        } else {
            let record = self.assignable(Type::Record);
            let link = if self.percent(50) { record.clone() } else { format!("{record}.link") };
            format!("{record} <- shape0({record}.b, {record}.a + {step}, {link})")
        }
    }

    fn rare_print(&mut self) -> String {
        let ty = self.pick(&[Type::Integer, Type::Boolean, Type::Number, Type::Array, Type::Pair]);
        format!("if {} then print(\"~ ~\\n\", sum, {})", self.rare_condition(), self.value(ty, 1))
    }
}
