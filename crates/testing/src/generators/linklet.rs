//! Linklet programs and terms of Racket Core, in what Racket itself accepts.
//!
//! A variable's name says what it holds: `a` to `d` numbers, `f0` to `f2` functions. A function
//! calls only those with lower numbers, whoever has defined them, so every program ends.

use std::collections::BTreeMap;

use crate::Choices;

const NAMES: [&str; 7] = ["a", "b", "c", "d", "f0", "f1", "f2"];
const FUNCTIONS: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Mutable,
    Constant,
}

/// The variables that have values.
type Instance = BTreeMap<&'static str, Mode>;

#[derive(Clone)]
struct Variable {
    name: String,
    /// For a function.
    rank: Option<u8>,
    is_assignable: bool,
}

fn rank(outside: &str) -> Option<u8> {
    outside.strip_prefix('f')?.parse().ok()
}

struct Generator<'a> {
    random: &'a mut Choices,
    visible: Vec<Variable>,
    assigned: Vec<String>,
    locals: usize,
    instances: Vec<Instance>,
}

impl<'a> Generator<'a> {
    fn new(random: &'a mut Choices) -> Self {
        Generator {
            random,
            visible: Vec::new(),
            assigned: Vec::new(),
            locals: 0,
            instances: Vec::new(),
        }
    }
}

pub fn core_term(random: &mut Choices) -> String {
    let mut generator = Generator::new(random);
    match generator.random.u8(..8) {
        0 => generator.number(4, FUNCTIONS),
        1 => generator.boolean(4, FUNCTIONS),
        2 => generator.wild(3),
        _ => generator.hot_loop(),
    }
}

pub fn program(random: &mut Choices) -> String {
    let mut generator = Generator::new(random);
    generator.instances = vec![Instance::new(), [("a", Mode::Mutable)].into()];
    let mut tops = vec![
        "(let-inst i0 (linklet-instance ()))".to_owned(),
        "(let-inst i1 (linklet-instance (a) (a 5)))".to_owned(),
    ];
    let (mut linklets, count) = (String::new(), generator.random.usize(1..6));
    for number in 0..count {
        let sources: Vec<usize> =
            (0..generator.random.usize(..3)).map(|_| generator.instance()).collect();
        let is_last = number + 1 == count;
        let target = (is_last || generator.random.bool()).then(|| generator.instance());
        let (linklet, after) = generator.linklet(&sources, target, is_last);
        linklets += &format!("\n  (l{number} {linklet})");
        let imports: String = sources.iter().map(|source| format!(" i{source}")).collect();
        tops.push(match target {
            Some(target) => {
                generator.instances[target] = after;
                format!("(instantiate l{number}{imports} #:target i{target})")
            }
            None => {
                generator.instances.push(after);
                format!(
                    "(let-inst i{} (instantiate l{number}{imports}))",
                    generator.instances.len() - 1
                )
            }
        });
        if generator.random.one_in(12) {
            tops.push(format!(
                "(instantiate l{number}{imports} #:target i{})",
                generator.instance()
            ));
        }
    }
    let instance = generator.instance();
    if let Some(name) = generator
        .random
        .choice(generator.instances[instance].keys())
        .filter(|_| generator.random.one_in(3))
    {
        tops.push(format!("(instance-variable-value i{instance} {name})"));
    }
    format!("(program (use-linklets{linklets})\n  {})", tops.join("\n  "))
}

impl Generator<'_> {
    fn instance(&mut self) -> usize {
        self.random.usize(..self.instances.len())
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.locals += 1;
        format!("{stem}-{}", self.locals)
    }

    /// Now and then a linklet counts on what is not so.
    fn slips(&mut self) -> bool {
        self.random.one_in(60)
    }

    fn imports(&mut self, source: usize) -> String {
        let mut entries = Vec::new();
        for outside in NAMES {
            if (self.instances[source].contains_key(outside)
                || self.slips() && self.random.one_in(4))
                && self.random.bool()
            {
                let name = self.fresh(outside);
                entries.push(format!("({outside} {name})"));
                self.visible.push(Variable { name, rank: rank(outside), is_assignable: false });
            }
        }
        format!("({})", entries.join(" "))
    }

    /// Also gives what the target will hold afterwards.
    fn linklet(
        &mut self,
        sources: &[usize],
        target: Option<usize>,
        has_loop: bool,
    ) -> (String, Instance) {
        (self.visible, self.assigned) = (Vec::new(), Vec::new());
        let imports: Vec<String> = sources.iter().map(|&source| self.imports(source)).collect();
        let mut after = target.map_or_else(Instance::new, |target| self.instances[target].clone());
        let (mut exports, mut to_define) = (Vec::new(), Vec::new());
        for outside in NAMES {
            let (is_exported, before) = (self.random.bool(), after.get(outside).copied());
            let is_writable = !is_exported || before != Some(Mode::Constant) || self.slips();
            let name = if self.random.one_in(4) { self.fresh(outside) } else { outside.to_owned() };
            let variable =
                Variable { name: name.clone(), rank: rank(outside), is_assignable: is_writable };
            if is_exported {
                exports.push(if name == outside { name } else { format!("({name} {outside})") });
                if before.is_some() || self.slips() {
                    self.visible.push(variable.clone());
                }
            }
            if is_writable && self.random.bool() {
                to_define.push((variable, is_exported.then_some(outside)));
            }
        }
        let mut body = Vec::new();
        for (variable, _) in &to_define {
            body.push(format!(
                "(define-values ({}) {})",
                variable.name,
                self.value(variable.rank, 2, FUNCTIONS)
            ));
            self.visible.push(variable.clone());
            if self.random.one_in(3) {
                body.push(self.effect(2, FUNCTIONS));
            }
        }
        if has_loop || self.random.bool() {
            body.push(if has_loop { self.hot_loop() } else { self.number(2, FUNCTIONS) });
        }
        for (Variable { name, .. }, outside) in to_define {
            after.extend(outside.zip(Some(if self.assigned.contains(&name) {
                Mode::Mutable
            } else {
                Mode::Constant
            })));
        }
        (
            format!(
                "(linklet ({}) ({})\n      {})",
                imports.join(" "),
                exports.join(" "),
                body.join("\n      ")
            ),
            after,
        )
    }

    /// Generates with a new number variable in scope.
    fn with_local(&mut self, generate: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let name = self.fresh("x");
        self.visible.push(Variable { name: name.clone(), rank: None, is_assignable: true });
        let text = generate(self);
        self.visible.pop();
        (name, text)
    }

    fn hot_loop(&mut self) -> String {
        let (again, left, first) =
            (self.fresh("again"), self.fresh("left"), self.number(1, FUNCTIONS));
        let (sum, next) = self.with_local(|this| {
            format!("(begin {} {})", this.effect(2, FUNCTIONS), this.number(3, FUNCTIONS))
        });
        format!(
            "(let-values ((({again}) 0)) (begin (set! {again} (lambda ({left} {sum}) (if (< {left} 1) {sum} ({again} (+ {left} -1) (+ {sum} {next}))))) ({again} 80 {first})))"
        )
    }

    fn variable(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let suitable: Vec<&Variable> =
            self.visible.iter().filter(|&variable| suits(variable)).collect();
        self.random.choice(suitable).cloned()
    }

    /// `below` bounds the ranks of the functions that it may call.
    fn value(&mut self, rank: Option<u8>, size: u32, below: u8) -> String {
        let Some(rank) = rank else { return self.number(size, below) };
        let (parameter, body) = self.with_local(|this| this.number(size, rank));
        format!("(lambda ({parameter}) {body})")
    }

    fn effect(&mut self, size: u32, below: u8) -> String {
        let Some(Variable { name, rank, .. }) = self.variable(|variable| variable.is_assignable)
        else {
            return "(void)".to_owned();
        };
        self.assigned.push(name.clone());
        format!("(set! {name} {})", self.value(rank, size.saturating_sub(1), below))
    }

    fn boolean(&mut self, size: u32, below: u8) -> String {
        match self.random.u8(..8) {
            0 => self.random.pick(&["false", "true", "0", "(void)"]).to_owned(),
            _ => format!(
                "(< {} {})",
                self.number(size.saturating_sub(1), below),
                self.number(size.saturating_sub(1), below)
            ),
        }
    }

    fn number(&mut self, size: u32, below: u8) -> String {
        let Some(size) = size.checked_sub(1).filter(|_| self.random.u8(..8) > 0) else {
            let variable = self
                .variable(|variable| variable.rank.is_none())
                .filter(|_| self.random.u8(..4) > 0);
            return variable.map_or_else(
                || self.random.pick(&["0", "1", "-7", "1152921504606846975"]).to_owned(),
                |it| it.name,
            );
        };
        let (kind, first) = (self.random.u8(..10), self.number(size, below));
        match kind {
            0 => format!("(add1 {first})"),
            1 => format!("(* {first} {})", self.random.i32(-2..4)),
            2 => format!("(if {} {first} {})", self.boolean(size, below), self.number(size, below)),
            3 => format!("(begin {} {first})", self.effect(size + 1, below)),
            4 | 5 => match self.with_local(|this| this.number(size, below)) {
                (name, body) if kind == 4 => format!("(let-values ((({name}) {first})) {body})"),
                (name, body) => format!("((lambda ({name}) {body}) {first})"),
            },
            6 | 7 => match self.variable(|variable| variable.rank.is_some_and(|rank| rank < below))
            {
                Some(function) => format!("({} {first})", function.name),
                None if self.slips() => self.wild(2),
                None => first,
            },
            _ => format!("(+ {first} {})", self.number(size, below)),
        }
    }

    /// A term that pays no heed to types, and is likely to get stuck.
    fn wild(&mut self, size: u32) -> String {
        let Some(size) = size.checked_sub(1) else {
            return self
                .random
                .pick(&["0", "false", "(void)", "unbound", "(lambda () 2)"])
                .to_owned();
        };
        let template = self.random.pick(&[
            "_",
            "(raises here)",
            "(_)",
            "(_ _)",
            "(add1 _)",
            "(+ _ _)",
            "(* _ _)",
            "(< _ _)",
            "(if _ _ _)",
            "(begin _ _)",
        ]);
        template
            .chars()
            .map(|character| if character == '_' { self.wild(size) } else { character.into() })
            .collect()
    }
}
