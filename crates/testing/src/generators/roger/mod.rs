//! Random programs, as a compiler might write them: nested scopes, procedures and closures, loops,
//! records and arrays, exceptions, generators, and continuations that are called again.

use crate::Choices;

const HEADER: &str = "#cont $break -> 3\n#cont $yield -> 4\n";
/// Ends a program that might run for ever.
pub const FUEL: &str = "r0 <- host(\"fuel\")";
const ARRAY_SIZE: usize = 5;
const ALL_STATEMENT_KINDS: usize = 28;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Int,
    /// Null, or a frame of an int and a list.
    List,
    Array,
    /// A frame of a scope and a label that takes one int.
    Closure,
    /// Null, or a continuation that pops an int.
    Saved,
    /// Null, or what `curD` gives.
    Delimited,
}

#[derive(Clone)]
struct Procedure {
    label: String,
    /// How many scopes are around it.
    level: usize,
    parameters: usize,
}

#[derive(Clone, Default)]
struct Context {
    scopes: Vec<Vec<Sort>>,
    procedures: Vec<Procedure>,
    may_break: bool,
    may_return: bool,
    may_yield: bool,
    may_throw: bool,
    has_prompt: bool,
}

struct Generator<'a> {
    random: &'a mut Choices,
    text: String,
    names: usize,
    context: Context,
    /// Programs without the heavier kinds of control are optimised differently.
    statement_kinds: usize,
}

macro_rules! emit {
    ($generator:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        $generator.text += &format!("  {line}\n");
    }};
}

mod control;
mod graphs;

pub fn program(random: &mut Choices) -> String {
    let statement_kinds = random.pick(&[14, 16, 20]);
    generate(random, statement_kinds, HEADER)
}

/// With delimited continuations and copies of frames, which the fast lowering does not take.
pub fn program_with_graphs(random: &mut Choices) -> String {
    generate(random, ALL_STATEMENT_KINDS, &format!("{HEADER}#cont $prompt -> 5\n"))
}

fn generate(random: &mut Choices, statement_kinds: usize, header: &str) -> String {
    let text = format!("{header}MAIN:\n");
    let mut this =
        Generator { random, text, names: 0, context: Context::default(), statement_kinds };
    this.scope(|this| {
        this.statements(3);
        this.counted_loop(90, 2);
        this.statements(2);
        for slot in this.places(Sort::Int) {
            emit!(this, "print(get({slot}))");
        }
    });
    // An array this long stores its ints unboxed.
    let size = if this.random.one_in(4) { 1024 } else { ARRAY_SIZE };
    let [short, long] = [ARRAY_SIZE, size].map(|it| format!("newfilled(iload({it})"));
    this.text.replace(&short, &long) + "  return(iload(0))\n"
}

impl Generator<'_> {
    fn label(&mut self) -> String {
        self.names += 1;
        format!("L{}", self.names)
    }

    fn start(&mut self, label: &str) {
        self.text += &format!("{label}:\n");
    }

    /// For a label that a cycle may pass.
    fn start_with_fuel(&mut self, label: &str) {
        self.start(label);
        emit!(self, "{FUEL}");
    }

    fn hold(&mut self, value: &str) -> String {
        self.names += 1;
        emit!(self, "r{} <- {value}", self.names);
        format!("r{}", self.names)
    }

    fn places(&self, sort: Sort) -> Vec<String> {
        let scopes = self.context.scopes.iter().rev().enumerate();
        let slots = scopes
            .flat_map(|(up, scope)| (0..scope.len()).map(move |slot| (up, slot, scope[slot])));
        slots
            .filter(|it| it.2 == sort)
            .map(|(up, slot, _)| format!("[{}{slot}]", "P, ".repeat(up)))
            .collect()
    }

    /// The outermost scope has one of each sort. Inner ones are preferred.
    fn place(&mut self, sort: Sort) -> String {
        let mut places = self.places(sort);
        places.swap_remove(self.random.usize(..places.len()).min(self.random.usize(..places.len())))
    }

    fn within(&mut self, change: impl FnOnce(&mut Context), body: impl FnOnce(&mut Self)) {
        let outer = self.context.clone();
        change(&mut self.context);
        body(self);
        self.context = outer;
    }

    fn scope(&mut self, body: impl FnOnce(&mut Self)) {
        let mut sorts =
            vec![Sort::Int, Sort::List, Sort::Array, Sort::Saved, Sort::Int, Sort::Closure];
        sorts.extend((self.statement_kinds == ALL_STATEMENT_KINDS).then_some(Sort::Delimited));
        let is_outermost = self.context.scopes.is_empty();
        sorts.retain(|_| is_outermost || self.random.bool());
        emit!(self, "newscope(new({}), P)", sorts.len());
        self.within(
            |context| context.scopes.push(Vec::new()),
            |this| {
                for (slot, &sort) in sorts.iter().enumerate() {
                    let value = match sort {
                        Sort::Int if is_outermost => format!("iload({})", this.random.i32(-9..99)),
                        Sort::Int => this.int(2),
                        Sort::List | Sort::Saved | Sort::Delimited => "nload()".to_owned(),
                        Sort::Array => format!("newfilled(iload({ARRAY_SIZE}), iload({slot}))"),
                        Sort::Closure => {
                            format!("new{{getcurrent(), {}}}", this.procedure(1, 0, false))
                        }
                    };
                    emit!(this, "set([{slot}], {value})");
                    this.context.scopes.last_mut().unwrap().push(sort);
                }
                body(this)
            },
        );
        emit!(self, "exitscope([P])");
    }

    /// Writes it out of the way, and returns its label.
    fn procedure(&mut self, parameters: usize, depth: usize, is_generator: bool) -> String {
        let (label, after, level) = (self.label(), self.label(), self.context.scopes.len());
        emit!(self, "jump({after})");
        self.start_with_fuel(&label);
        let enter = |context: &mut Context| {
            context.scopes.push(vec![Sort::Int; parameters]);
            (context.may_break, context.may_return, context.may_yield) =
                (false, true, is_generator);
        };
        self.within(enter, |this| {
            if is_generator {
                let body = this.label();
                emit!(this, "return(curC({body}))");
                this.start_with_fuel(&body);
                this.yield_value();
            }
            (0..depth.min(1)).for_each(|_| this.statements(depth - 1));
            if !is_generator && depth > 0 && this.random.bool() {
                this.recurse(Procedure { label: label.clone(), level, parameters });
            }
            let result = this.int(depth.min(2));
            emit!(this, "return({result})");
        });
        self.start(&after);
        label
    }

    fn recurse(&mut self, own: Procedure) {
        let smaller = self.hold("subi(andi(get([0]), iload(3)), iload(1))");
        self.when(&format!("geqi({smaller}, iload(0))"), |this| {
            let others = ", get([0])".repeat(own.parameters - 1);
            let frame = this.hold(&format!("new{{{smaller}{others}}}"));
            emit!(this, "link({frame}, [P], P)");
            if this.random.bool() {
                this.leave(&format!("tailcall({frame}, {})", own.label));
            } else {
                let result = this.call(&frame, &own.label);
                emit!(this, "set([0], addi(get([0]), {result}))");
            }
        });
    }

    fn call(&mut self, frame: &str, code: &str) -> String {
        let after = self.label();
        emit!(self, "call({frame}, {code}, {after})");
        self.start_with_fuel(&after);
        self.hold("rget()")
    }

    fn frame_for(&mut self, callee: &Procedure, depth: usize) -> String {
        let arguments: Vec<String> = (0..callee.parameters).map(|_| self.int(depth)).collect();
        let frame = self.hold(&format!("new{{{}}}", arguments.join(", ")));
        let path = vec!["P"; self.context.scopes.len() - callee.level].join(", ");
        emit!(self, "link({frame}, [{path}], P)");
        frame
    }

    /// Ends the block, and starts one that nothing leads to.
    fn leave(&mut self, control: &str) {
        let unreachable = self.label();
        emit!(self, "{control}");
        self.start(&unreachable);
    }

    fn either(&mut self, test: &str, mut branch: impl FnMut(&mut Self, bool)) {
        let [yes, no, join] = [(); 3].map(|()| self.label());
        emit!(self, "jumpz({test}, {no}, {yes})");
        for (label, holds) in [(yes, true), (no, false)] {
            self.start(&label);
            branch(self, holds);
            emit!(self, "jump({join})");
        }
        self.start(&join);
    }

    fn when(&mut self, test: &str, body: impl FnOnce(&mut Self)) {
        let mut body = Some(body);
        self.either(test, |this, _| body.take().into_iter().for_each(|body| body(this)));
    }

    fn test(&mut self, depth: usize) -> String {
        let (a, b, list) = (self.int(depth), self.int(0), self.place(Sort::List));
        match self.random.usize(..7) {
            0 => format!("frame?(get({list}))"),
            1 => format!("eqr(get({list}), get({}))", self.place(Sort::List)),
            2 => format!("eqi(lti({a}, {b}), iload(0))"),
            3 => {
                let truth = self.hold("iload(0)");
                self.when(&format!("gti({a}, {b})"), |this| {
                    let second = this.test(0);
                    emit!(this, "{truth} <- {second}");
                });
                truth
            }
            4 => format!("ltn(tofloat({a}), tointeger({b}))"),
            _ => format!("eqi(andi({a}, iload(3)), andi({b}, iload(3)))"),
        }
    }

    fn element(&mut self) -> String {
        let (array, index) = (self.place(Sort::Array), self.int(0));
        format!("get({array}), modi(andi({index}, iload(255)), size(get({array})))")
    }

    fn int(&mut self, depth: usize) -> String {
        let value = match self.random.usize(..if depth == 0 { 3 } else { 14 }) {
            0 => {
                return format!(
                    "iload({})",
                    [self.random.i32(-3..20), self.random.i32(..)][self.random.usize(..5) / 4]
                );
            }
            1 | 2 => format!("get({})", self.place(Sort::Int)),
            3..6 => {
                let operators =
                    ["addi", "subi", "muli", "xori", "ori", "shli", "shri", "lti", "eqr"];
                let operator = self.random.choice(operators).unwrap();
                format!("{operator}({}, {})", self.int(depth - 1), self.int(depth - 1))
            }
            6 => {
                let operator = self.random.choice(["divi", "modi"]).unwrap();
                format!("{operator}({}, ori({}, iload(1)))", self.int(depth - 1), self.int(0))
            }
            7 => format!("get({})", self.element()),
            8 => {
                let (list, head) = (self.place(Sort::List), self.hold("iload(0)"));
                let read = |this: &mut Self| emit!(this, "{head} <- get(get({list}), [0])");
                self.when(&format!("xori(NULL?(get({list})), iload(1))"), read);
                return head;
            }
            9 if !self.places(Sort::Closure).is_empty() => {
                let (closure, argument) = (self.place(Sort::Closure), self.int(depth - 1));
                let frame = self.hold(&format!("new{{{argument}}}"));
                emit!(self, "link({frame}, get(get({closure}), [0]), P)");
                return self.call(&frame, &format!("get(get({closure}), [1])"));
            }
            10 => {
                let (a, b) = (self.int(depth - 1), self.int(0));
                format!("toint(muln(muln(tointeger({a}), tointeger({b})), zload(1000000007)))")
            }
            11 => format!("textat(textjoin(totext({}), tload(\"xy\")), iload(2))", self.int(0)),
            _ => {
                let Some(callee) = self.random.choice(&self.context.procedures).cloned() else {
                    return self.int(0);
                };
                let frame = self.frame_for(&callee, depth - 1);
                return self.call(&frame, &callee.label);
            }
        };
        self.hold(&value)
    }

    fn statements(&mut self, depth: usize) {
        (0..self.random.usize(1..=depth + 2)).for_each(|_| self.statement(depth));
    }

    /// Procedures that are declared in it are forgotten after it.
    fn branch(&mut self, depth: usize) {
        self.within(|_| {}, |this| this.statements(depth));
    }

    fn statement(&mut self, depth: usize) {
        let (kind, inner) = (self.random.usize(..self.statement_kinds), depth.saturating_sub(1));
        let value = self.int(2);
        match kind {
            1 => emit!(self, "print({value})"),
            2 => emit!(self, "set({}, {value})", self.element()),
            3 => emit!(
                self,
                "set({}, new{{{value}, get({})}})",
                self.place(Sort::List),
                self.place(Sort::List)
            ),
            4 => {
                let list = self.place(Sort::List);
                self.when(&format!("frame?(get({list}))"), |this| {
                    emit!(this, "set(get({list}), [0], {value})");
                    emit!(this, "set({list}, get(get({list}), [1]))");
                });
            }
            5 | 6 => self.escape(&value),
            20 | 21 if self.context.has_prompt => self.capture(),
            22 => self.call_delimited(),
            23 | 24 => self.copy_frames(),
            _ if depth == 0 => emit!(self, "set({}, {value})", self.place(Sort::Int)),
            7 => {
                let test = self.test(1);
                self.either(&test, |this, _| this.branch(inner));
            }
            8 => self.counted_loop(4, inner),
            9 | 10 => self.scope(|this| this.statements(inner)),
            11 | 12 => {
                let (parameters, level) = (self.random.usize(1..4), self.context.scopes.len());
                let label = self.procedure(parameters, depth, false);
                self.context.procedures.push(Procedure { label, level, parameters });
            }
            13 => {
                let label = self.procedure(1, inner, false);
                emit!(self, "set({}, new{{getcurrent(), {label}}})", self.place(Sort::Closure));
            }
            14 | 15 => self.try_catch(inner),
            16 | 17 => self.for_in(depth),
            18 | 19 => self.save_continuation(&value),
            25.. => self.prompt(inner),
            _ => emit!(self, "set({}, {value})", self.place(Sort::Int)),
        }
    }
}
