//! Functions, and the forms that change the flow of control. Each gives an integer, as a rule.

use super::{Generator, Scope, Sort};

/// How many of the kinds in [`Generator::control`] a program may use.
pub const LEVELS: [usize; 5] = [10, 15, 18, 21, 23];

impl Generator<'_> {
    pub fn control(&mut self) -> String {
        match self.random.usize(..self.control_kinds) {
            0 => format!("(if {} {} {})", self.test(), self.block(), self.block()),
            1..4 => self.exit(),
            4 => self.counted_loop(),
            5 => self.walk(),
            6 => {
                let name = format!("\"{}\"", self.name());
                let body = self.within(|scope| scope.escapes.push(name.clone()), Self::block);
                format!("(escape {name} {body})")
            }
            7 => self.labelled(),
            8 => self.varying_call(),
            9 => self.recursion(),
            10..13 => {
                let (body, (name, handler)) = (self.block(), self.with(Sort::Any, Self::block));
                format!("(try {body}\n{name} (do (note {name}) {handler}))")
            }
            13 | 14 => {
                let (body, (name, cleanup)) =
                    (self.block(), self.with(Sort::Any, Self::statements));
                format!("(finally {body}\n{name} (do (note {name}) {cleanup}))")
            }
            15 | 16 => {
                let (fiber, argument) = (self.value(Sort::Fiber), self.integer());
                format!("(let f {fiber} (if (is-finished f) 0 (resume f {argument})))")
            }
            17 => {
                let (fiber, (name, body)) = (self.fiber(), self.with(Sort::Integer, Self::block));
                let next = format!("(let {name} (resume f 1) {body})");
                format!("(let f {fiber} (while (and (has-fuel) (not (is-finished f))) {next}) 0)")
            }
            18..21 => {
                let body = self.body(&[], |scope| scope.may_shift = true);
                format!("(reset (fun exactly [] {body}))")
            }
            _ => format!("(call-cc {})", self.receiver()),
        }
    }

    /// Some way out of the code around it, or back into it.
    fn exit(&mut self) -> String {
        let (Scope { escapes, labels, may_return, may_yield, may_shift, .. }, value) =
            (self.scope.clone(), self.integer());
        let exit = match self.random.usize(..9) {
            0..3 if may_shift => return format!("(shift {})", self.receiver()),
            0..5 if may_yield => return format!("(yield {value})"),
            0 | 3 | 5 if !escapes.is_empty() => {
                format!("(leave {} {value})", self.random.pick(&escapes))
            }
            1 | 4 | 6 if !labels.is_empty() => {
                format!("(if (has-fuel) (goto {}) 0)", self.random.pick(&labels))
            }
            2 | 5 if may_return => format!("(return {value})"),
            6 | 7 if may_return => format!("(tail-call {} {value})", self.value(Sort::Function)),
            8 => format!("(rarely (throw {value}))"),
            _ => format!("(call {} {value})", self.value(Sort::Function)),
        };
        format!("(if {} {exit} {})", self.test(), self.integer())
    }

    fn loop_body(&mut self) -> String {
        self.scope.escapes.extend(["\"break\"", "\"continue\""].map(String::from));
        self.statements()
    }

    fn counted_loop(&mut self) -> String {
        let (end, (name, body)) =
            (self.random.usize(1..5), self.with(Sort::Integer, Self::loop_body));
        format!("(do (count {name} {end}\n{body}) 0)")
    }

    /// The table may change meanwhile.
    fn walk(&mut self) -> String {
        let (table, (name, body)) =
            (self.value(Sort::Table), self.with(Sort::Any, Self::loop_body));
        let step =
            format!("(if (has-fuel) (do (note k) (note {name}) {body}) (leave \"break\" 0))");
        format!("(let t {table} (and (is-table t) (entries k {name} t\n{step})) 0)")
    }

    fn labelled(&mut self) -> String {
        let name = self.name();
        let parts = self.within(
            |scope| scope.labels.push(name.clone()),
            |this| format!("{}\n{}", this.statements(), this.block()),
        );
        format!("(label {name} {parts})")
    }

    fn body(&mut self, parameters: &[(String, Sort)], change: impl FnOnce(&mut Scope)) -> String {
        let enter = |scope: &mut Scope| {
            scope.variables.extend_from_slice(parameters);
            (scope.escapes, scope.labels, scope.may_return) = (Vec::new(), Vec::new(), true);
            change(scope);
        };
        format!("(if (has-fuel) {} 0)", self.within(enter, Self::block))
    }

    fn function_of(&mut self, sort: Sort, change: impl FnOnce(&mut Scope)) -> String {
        let name = self.name();
        format!("(fun exactly [{name}]\n{})", self.body(&[(name.clone(), sort)], change))
    }

    pub fn function(&mut self) -> String {
        self.function_of(Sort::Integer, |_| {})
    }

    /// It is given a continuation, which it may call, keep or drop.
    fn receiver(&mut self) -> String {
        self.function_of(Sort::Function, |scope| scope.may_shift = false)
    }

    pub fn fiber(&mut self) -> String {
        let enter = |scope: &mut Scope| (scope.may_yield, scope.may_shift) = (true, false);
        format!("(fiber {})", self.function_of(Sort::Integer, enter))
    }

    fn recursion(&mut self) -> String {
        let (call, (name, body)) = (
            self.random
                .pick(&["(tail-call self (subtract n 1))", "(add 1 (call self (subtract n 1)))"]),
            self.with(Sort::Integer, |this| this.body(&[], |_| {})),
        );
        let function =
            format!("(fun exactly [n] (let {name} n (note {body})) (if (greater n 0) {call} 0))");
        format!("(letrec self {function} (call self (bit-and {} 3)))", self.integer())
    }

    fn varying_call(&mut self) -> String {
        let style = self.random.pick(&["up-to", "any", "at-least", "exactly"]);
        let parameters: Vec<_> =
            (0..self.random.usize(1..5)).map(|_| (self.name(), Sort::Any)).collect();
        let names: Vec<&str> = parameters.iter().map(|it| &*it.0).collect();
        let notes: String = names.iter().map(|name| format!("(note {name}) ")).collect();
        let rest = format!(
            "(let r {} (while (is-pair r) (note (head r)) (set r (tail r))))",
            names[names.len() - 1]
        );
        let results = self.random.pick(&["r", "(values)", "(values r 2)", "(values r 2.5 r)"]);
        let body = format!("{notes}{rest} (let r {} {results})", self.body(&parameters, |_| {}));
        let count = if self.random.bool() { self.random.usize(..7) } else { names.len() };
        let arguments: String = (0..count).map(|_| " ".to_owned() + &self.integer()).collect();
        let (call, more) = match self.random.pick(&["call", "apply", "spread"]) {
            "spread" => {
                ("spread", self.random.pick(&[" (values)", " 5", " (null)", " (values 6 7)"]))
            }
            other => (other, ""),
        };
        let all = format!("({call} (fun {style} [{}] {body}){more}{arguments})", names.join(" "));
        format!("(let r {all} (note (other-values r)) (or (first-value r) 0))")
    }
}
