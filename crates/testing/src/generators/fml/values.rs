//! Expressions of any type. Each can be an operand or, unless a number, a receiver as it stands.

use super::Generator;
use super::definitions::{CONSTRUCTOR_STEPS, Function, OVERLOAD_STEPS};
use super::scope::{ARRAY_LENGTH, Access, POOL_LENGTH, Type, Variable};

impl Generator<'_> {
    pub(super) fn value(&mut self, ty: Type, depth: u32) -> String {
        if matches!(ty, Type::Number | Type::Array) {
            self.hidden_steps += OVERLOAD_STEPS;
        }
        match (ty, depth.checked_sub(1)) {
            (Type::Integer, _) => self.integer(depth),
            (Type::Boolean, _) => self.boolean(depth),
            (_, None) => self.variable(ty),
            _ if self.percent(25) => self.variable(ty),
            (_, Some(below)) if self.percent(25) => self.compound(ty, below),
            (Type::Number, Some(below)) => self.number(below),
            (Type::Array, Some(below)) => self.array(below),
            (Type::Pair, Some(below)) => self.pair(below),
            (Type::Record, Some(below)) => self.record(below),
            (Type::Any, Some(below)) => self.anything(below),
        }
    }

    pub(super) fn variable(&mut self, ty: Type) -> String {
        let variable = self.scope.choose(self.random, |v| v.ty == ty);
        variable.expect("the prelude declares a global of every type").name
    }

    pub(super) fn assignable(&mut self, ty: Type) -> String {
        let suits = |v: &Variable| v.ty == ty && v.access == Access::Free;
        let variable = self.scope.choose(self.random, suits);
        variable.expect("the prelude declares a free global of every type").name
    }

    /// Control flow and side effects in operand position, while other operands are pending.
    pub(super) fn compound(&mut self, ty: Type, depth: u32) -> String {
        match self.random.u32(0..8) {
            0..=2 => {
                let condition = self.condition(depth);
                let (yes, no) = (self.value(ty, depth), self.value(ty, depth));
                format!("(if {condition} then {yes} else {no})")
            }
            3 => format!("({} <- {})", self.assignable(ty), self.value(ty, depth)),
            4 => format!("begin {}; {} end", self.store(depth), self.value(ty, depth)),
            _ => self.call(ty, depth),
        }
    }

    /// Calls a function that returns `ty`, if there is one yet.
    pub(super) fn call(&mut self, ty: Type, depth: u32) -> String {
        let callable: Vec<_> = self.functions.iter().filter(|f| f.result == ty).cloned().collect();
        match self.random.choice(callable) {
            Some(function) => self.call_to(&function, depth),
            None => self.value(ty, depth + 1),
        }
    }

    pub(super) fn call_to(&mut self, function: &Function, depth: u32) -> String {
        self.hidden_steps += function.steps;
        let mut arguments = Vec::new();
        if let Some(deepest) = function.recursion_depth {
            let varies = self.percent(50);
            arguments.push(if varies { self.index(deepest + 1) } else { deepest.to_string() });
        }
        arguments.extend(self.arguments(&function.parameters, depth));
        format!("{}({})", function.name, arguments.join(", "))
    }

    /// Two parameters of one type often get the same variable, but only in later turns.
    pub(super) fn arguments(&mut self, types: &[Type], depth: u32) -> Vec<String> {
        let mut arguments: Vec<String> = Vec::new();
        for (position, &ty) in types.iter().enumerate() {
            let mut argument = self.value(ty, depth);
            if position > 0 && types[position - 1] == ty && self.percent(60) {
                let shared = self.variable(ty);
                argument = format!("if {} then {shared} else {argument}", self.late_condition());
                arguments[position - 1] = shared;
            }
            arguments.push(argument);
        }
        arguments
    }

    pub(super) fn method_call(&mut self, depth: u32) -> String {
        let Some(method) = self.random.choice(0..self.method_steps.len()) else {
            return self.integer_place(depth);
        };
        self.hidden_steps += self.method_steps[method];
        let receiver =
            if self.percent(40) { self.pooled() } else { self.value(Type::Record, depth) };
        let other = self.value(Type::Record, depth);
        format!("{receiver}.m{method}({other}, {})", self.integer(depth))
    }

    /// An element of the pool, which starts out holding every shape.
    pub(super) fn pooled(&mut self) -> String {
        format!("pool[{}]", self.index(POOL_LENGTH))
    }

    fn number(&mut self, depth: u32) -> String {
        let integer = self.integer(depth);
        match self.random.u32(0..6) {
            0 => format!("(object extends {integer} begin end)"),
            1 => format!("skewed({integer})"),
            2 => format!("boxed({integer})"),
            _ => format!("({integer})"),
        }
    }

    fn array(&mut self, depth: u32) -> String {
        let length = match self.random.u32(0..4) {
            0 => format!("{} % 3 + {}", self.integer(0), ARRAY_LENGTH + 2),
            _ => ARRAY_LENGTH.to_string(),
        };
        match self.random.u32(0..8) {
            0 => format!("(object extends array({length}, {}) begin end)", self.integer(0)),
            1 => format!("two_cells({})", self.integer(depth)),
            2 => format!("mirrored(array({length}, {}))", self.integer(0)),
            3 => {
                // An initialiser that is not a literal, variable or field runs for each element.
                let element = self.measured(|this| this.integer(depth));
                self.hidden_steps += (element.steps + 15) * (ARRAY_LENGTH + 4);
                format!("array({length}, {})", element.text)
            }
            _ => format!("array({length}, {})", self.integer(0)),
        }
    }

    fn pair(&mut self, depth: u32) -> String {
        let mut fields: Vec<String> =
            ["x", "y"].map(|name| format!("let {name} = {}", self.integer(depth))).into();
        if self.percent(30) {
            fields.push(format!("let z = {}", self.boolean(depth)));
            self.random.shuffle(&mut fields);
        }
        format!("(object begin {} end)", fields.join("; "))
    }

    fn record(&mut self, depth: u32) -> String {
        match self.random.u32(0..4) {
            0 => self.pooled(),
            1 => format!("{}.link", self.value(Type::Record, depth)),
            _ => self.new_record(depth),
        }
    }

    pub(super) fn new_record(&mut self, depth: u32) -> String {
        self.hidden_steps += CONSTRUCTOR_STEPS;
        let shape = self.random.usize(..self.shapes);
        let (a, b) = (self.integer(depth), self.integer(depth));
        format!("shape{shape}({a}, {b}, {})", self.value(Type::Record, depth))
    }

    fn anything(&mut self, depth: u32) -> String {
        match self.random.u32(0..6) {
            0 => "null".to_owned(),
            1 => format!("{}.tag", self.value(Type::Record, depth)),
            2 => format!("(if {} then {})", self.condition(depth), self.integer(depth)),
            _ => {
                let ty = self.any_type();
                self.value(ty, depth + 1)
            }
        }
    }

    /// Folds the variables declared since `mark` into `sum`, which keeps them live until here.
    pub(super) fn checksum_since(&mut self, mark: usize) -> String {
        let mut checksum = "sum <- sum * 31 + 1".to_owned();
        // Every factor is odd, so that no wrong bit is ever multiplied away.
        let variables = self.scope.since(mark).iter().filter(|v| v.name != "sum");
        for (variable, weight) in variables.zip((3..).step_by(2)) {
            let name = &variable.name;
            let digest = match variable.ty {
                Type::Integer => name.clone(),
                Type::Boolean => format!("(if {name} then 1 else 2)"),
                Type::Number => format!("({name} + 1)"),
                Type::Array => format!("({name}[0] * 3 + {name}[1])"),
                Type::Pair => format!("({name}.x * 3 + {name}.y)"),
                Type::Record => format!("({name}.a * 3 + {name}.b + {name}.link.a)"),
                Type::Any => format!("(if {name} then 1 else if null == {name} then 2 else 3)"),
            };
            checksum += &format!(" + {digest} * {weight}");
        }
        checksum
    }
}
