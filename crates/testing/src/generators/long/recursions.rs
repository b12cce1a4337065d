//! Recursions that go a long way without a loop: trees, tail calls and deep descents, with up to 40
//! parameters, that box floats, make objects, or store young objects in old ones and make nothing.

use super::notation::{Language, Notation, Type};
use super::{SMALL_CAPS, cap_remark};
use crate::Choices;

const MAX_PARAMETERS: usize = 40;
/// Roughly the instructions of a whole program.
const WORK: usize = 2_000_000;
/// The old array into which cells are stored.
const SHELF_LENGTH: usize = 32;
const MAX_DEPTH: usize = 1500;
/// Roughly what a waiting call keeps alive for each parameter, in cells and boxed floats.
const BYTES_KEPT: usize = 16;
/// A log with an entry for each element of such an array would pass any allowance.
const HUGE_LENGTH: usize = 600_000;
const HUGE_CAP: usize = 12 << 20;

/// All but the last need a box, or do so after a few steps.
const FLOATS: [&str; 8] =
    ["1e100", "-3e200", "2e-100", "7e-310", "6.9e38", "6.7e38", "5.9e-39", "1.5"];

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Tree,
    Tail,
    /// One call that is not in tail position.
    Descent,
}

/// What a recursion gives the collector to do. Most have one thing only, because the safe points
/// that come with one would hide that another has none.
#[derive(Clone, Copy, PartialEq)]
enum Burden {
    Stores,
    Floats,
    Cells,
    All,
}

/// How a procedure reaches the next one of its ring.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    Direct,
    /// A closure or an object in an array.
    Table,
    Apply,
}

/// Procedures with the same parameters, of which the first, `n`, counts down.
struct Ring {
    name: String,
    size: usize,
    link: Link,
    parameters: Vec<(String, Type)>,
    result: Type,
    burden: Burden,
    /// The types of which it makes new values.
    makes: &'static [Type],
    /// One argument in so many is not simply passed on.
    change_odds: u64,
    /// Then a tree makes its new values last, and no later call can bring a safe point.
    is_first_call_plain: bool,
}

impl Ring {
    fn is_burden(&self, of: Type) -> bool {
        matches!((self.burden, of), (Burden::Floats, Type::Float) | (Burden::Cells, Type::Cell))
    }
}

struct Writer<'a> {
    random: &'a mut Choices,
    say: Notation,
    /// A fault that needs ten plain choices at once would never show if each were made on its own.
    is_plain: bool,
    definitions: Vec<String>,
}

pub fn recursive_program(language: Language, random: &mut Choices) -> String {
    let say = Notation::new(language, random);
    let has_huge_array = language == Language::Scheme && random.one_in(16);
    let is_plain = random.one_in(3);
    let mut writer = Writer { random, say, is_plain, definitions: old_objects(say) };
    let cap = if has_huge_array { HUGE_CAP } else { writer.vary(&SMALL_CAPS) };
    let (mut statements, rings) = (Vec::new(), writer.vary(&[1, 2]));
    for number in 0..rings {
        // A collection comes of this, and makes all that there is old.
        statements.push(say.litter(cap / 4, "first"));
        if has_huge_array && number == 0 {
            statements.extend(writer.huge_array_writes());
        }
        statements.push(writer.recursion(number, WORK / rings, cap));
        // And the next one shows whether each store was remembered.
        statements.push(say.litter(cap / 4, "first"));
        statements.extend(report(say));
    }
    say.program(&cap_remark(cap), &writer.definitions, &statements)
}

fn old_objects(say: Notation) -> Vec<String> {
    let mut definitions = vec![
        say.global("first", &say.new_cell("1")),
        say.global("latest", "first"),
        say.global("total", "0"),
        say.global("junk", &say.new_array(1, "first")),
        say.global("shelf", &say.new_array(SHELF_LENGTH, "first")),
    ];
    definitions.push(String::from(match say.language {
        Language::Scheme => {
            "(define couple (cons first first))
(define holder (make-cell first))
(define rack (make-vector 200 first))
(define gauges (make-vector 4 0.5))
(define table (make-hash-table eqv?))
(define keep! (let ((kept first)) (lambda (new) (let ((old kept)) (set! kept new) old))))"
        }
        Language::Fml => {
            "let holder = object begin let left = first; let right = first;
  function keep(new) -> this.right <- new; end"
        }
        Language::Tiger => {
            "type couple = {left : cell, right : cell}
var holder := couple{left = first, right = first}"
        }
    }));
    definitions
}

/// Prints what each place holds.
fn report(say: Notation) -> Vec<String> {
    let shelf = say.print(&say.content(&say.element("shelf", "j")));
    let mut statements = vec![say.print("total"), say.repeat("j", SHELF_LENGTH, &shelf)];
    let places: &[&str] = if say.language == Language::Scheme {
        statements.push(say.print("gauges"));
        &[
            "latest",
            "(car couple)",
            "(cdr couple)",
            "(cell-value holder)",
            "(keep! first)",
            "(vector-ref rack 7)",
            "(vector-ref rack 199)",
            "(hash-table-ref/default table 1 first)",
        ]
    } else {
        &["latest", "holder.left", "holder.right"]
    };
    statements.extend(places.iter().map(|place| say.print(&say.content(place))));
    statements
}

impl Writer<'_> {
    fn huge_array_writes(&mut self) -> Vec<String> {
        let say = self.say;
        let spread = match self.random.u8(..3) {
            0 => "(vector-fill! huge young)".to_owned(),
            1 => format!("(vector-fill! huge young {})", self.random.usize(..50_000)),
            _ => format!(
                "(vector-set! huge 0 young)
  (do ((done 1 (* 2 done))) ((>= done {HUGE_LENGTH}))
    (vector-copy! huge done huge 0 (min done (- {HUGE_LENGTH} done))))"
            ),
        };
        let last = say.element("huge", &(HUGE_LENGTH - 1).to_string());
        vec![
            say.global("huge", &say.new_array(HUGE_LENGTH, "first")),
            say.litter(HUGE_CAP / 4, "first"),
            say.local("young", &say.new_cell("(+ total 2)"), &spread),
            say.litter(HUGE_CAP / 4, "first"),
            say.print(&say.content(&last)),
        ]
    }

    /// The first option is the plainest.
    fn vary<T: Clone>(&mut self, options: &[T]) -> T {
        let is_varied = !self.is_plain || self.random.one_in(5);
        if is_varied { self.random.pick(options) } else { options[0].clone() }
    }

    fn ring(&mut self, number: usize) -> Ring {
        use Type::{Cell, Float, Integer};
        let (types, links): (&'static [Type], &[Link]) = match self.say.language {
            Language::Scheme => (
                &[Integer, Cell, Float],
                &[Link::Direct, Link::Direct, Link::Table, Link::Table, Link::Apply],
            ),
            Language::Fml => (&[Integer, Cell], &[Link::Direct, Link::Table]),
            Language::Tiger => (&[Integer, Cell], &[Link::Direct]),
        };
        let burdens = [Burden::Stores, Burden::Cells, Burden::All, Burden::Floats, Burden::Floats];
        let burden = self.random.pick(&burdens[..if types.contains(&Float) { 5 } else { 3 }]);
        let (makes, most): (&[Type], usize) = match burden {
            Burden::Stores => (&[Integer], self.vary(&[6, 16, MAX_PARAMETERS])),
            Burden::Floats => (&[Integer, Float], self.vary(&[MAX_PARAMETERS, 30, 10])),
            Burden::Cells => (&[Integer, Cell], self.vary(&[MAX_PARAMETERS, 16])),
            Burden::All => (types, self.random.pick(&[6, 16, MAX_PARAMETERS])),
        };
        // After `n` comes one of each type, so that any expression has an operand.
        let mut chosen = types.to_vec();
        let (usual, rare) = (self.vary(types), self.vary(types));
        for _ in 1 + types.len()..self.random.usize(most * 2 / 3..=most) {
            chosen.push(if self.random.one_in(4) { rare } else { usual });
        }
        if self.vary(&[true, false]) {
            // Then floats come after more arguments than a trace passes in registers.
            chosen.sort_by_key(|&of| of as u8);
        } else {
            self.random.shuffle(&mut chosen);
        }
        let others = chosen.into_iter().enumerate().map(|(index, of)| (format!("a{index}"), of));
        Ring {
            name: format!("walk{number}"),
            size: self.vary(&[1, 1, 2, 3]),
            link: self.vary(links),
            parameters: [("n".to_owned(), Integer)].into_iter().chain(others).collect(),
            result: if self.vary(&[true, false]) { Integer } else { self.random.pick(makes) },
            burden,
            makes,
            change_odds: self.vary(&[100, 10, 4, 2, 1]),
            is_first_call_plain: self.vary(&[true, false, false]),
        }
    }

    /// Defines a ring, and gives the statement that runs it.
    fn recursion(&mut self, number: usize, work: usize, cap: usize) -> String {
        let (say, ring) = (self.say, self.ring(number));
        let shape = self.vary(&[Shape::Tree, Shape::Tail, Shape::Descent]);
        let stores = match ring.burden {
            Burden::Stores => self.random.usize(12..=24),
            Burden::Floats | Burden::Cells => 0,
            Burden::All => self.random.pick(&[0, 2, 12, 24]),
        };
        let has_slow_stores = ring.burden == Burden::All && self.random.bool();
        let bodies: Vec<String> =
            (0..ring.size).map(|at| self.body(&ring, at, shape, stores, has_slow_stores)).collect();
        self.define(&ring, &bodies);

        let argument_cost = if ring.link == Link::Apply { 6 } else { 1 };
        let store_cost = if has_slow_stores { 40 } else { 2 };
        let calls = work / (16 + ring.parameters.len() * argument_cost + stores * store_cost);
        let has_tail_calls = shape == Shape::Tail && say.language == Language::Scheme;
        let stretch = calls / self.vary(&[1, 1, 3, 200]);
        let deepest = match ring.burden {
            Burden::Stores => MAX_DEPTH,
            _ => MAX_DEPTH.min(cap / 4 / (ring.parameters.len() * BYTES_KEPT)),
        };
        let (depth, calls_each) = match shape {
            Shape::Tree => (stretch.ilog2() as usize, 2 << stretch.ilog2()),
            _ if has_tail_calls => (stretch, stretch),
            _ => (stretch.min(deepest), stretch.min(deepest)),
        };
        let mut arguments = vec![depth.to_string()];
        for &(_, of) in &ring.parameters[1..] {
            let number = say.binary("turn", "+", &self.random.u8(..).to_string());
            arguments.push(match of {
                Type::Integer => number,
                Type::Cell => say.new_cell(&number),
                Type::Float => self.random.pick(&FLOATS).to_owned(),
            });
        }
        let result = self.call(&ring, 0, "turn", &arguments);
        let statement = match ring.result {
            Type::Integer => self.add_to_total(&result),
            Type::Cell => self.add_to_total(&say.content(&result)),
            Type::Float => say.set_element("gauges", "3", &result),
        };
        say.repeat("turn", (calls / calls_each).max(1), &statement)
    }

    fn add_to_total(&self, number: &str) -> String {
        self.say.assign("total", &self.say.bounded(&self.say.binary(number, "+", "total")))
    }

    fn define(&mut self, ring: &Ring, bodies: &[String]) {
        let say = self.say;
        let function =
            |name: &str, body: &str| say.function(name, &ring.parameters, ring.result, body);
        let table = &ring.name;
        if ring.link == Link::Table {
            self.definitions.push(say.global(table, &say.new_array(ring.size, "0")));
        }
        for (at, body) in bodies.iter().enumerate() {
            let member = match (ring.link, say.language) {
                (Link::Table, Language::Scheme) => {
                    let step =
                        function("step", &format!("(when (< n least) (error \"past\")) {body}"));
                    format!("((lambda (least) {step} step) (- total))")
                }
                (Link::Table, _) => format!("object begin {}; end", function("step", body)),
                _ => {
                    self.definitions.push(function(&format!("{table}_{at}"), body));
                    continue;
                }
            };
            self.definitions.push(say.set_element(table, &at.to_string(), &member));
        }
    }

    /// Calls the member at this place, or with a table, the one that `selector` chooses.
    fn call(&self, ring: &Ring, at: usize, selector: &str, arguments: &[String]) -> String {
        let (say, name) = (self.say, format!("{}_{}", ring.name, at % ring.size));
        let member = say.element(&ring.name, &say.remainder(selector, ring.size));
        match (ring.link, say.language) {
            (Link::Direct, _) => say.call(&name, arguments),
            (Link::Table, Language::Scheme) => say.call(&member, arguments),
            (Link::Table, _) => say.call(&format!("{member}.step"), arguments),
            (Link::Apply, _) => {
                let (spread, listed) = arguments.split_at(arguments.len() - 2);
                format!("(apply {name} {} (list {}))", spread.join(" "), listed.join(" "))
            }
        }
    }

    fn body(&mut self, ring: &Ring, at: usize, shape: Shape, stores: usize, slow: bool) -> String {
        let say = self.say;
        let stores: Vec<String> = (0..stores).map(|slot| self.store(ring, slot, slow)).collect();
        let (mut at_the_end, mut going_down, mut coming_back) = (&[][..], &[][..], &[][..]);
        match (shape, self.random.u8(..3)) {
            (Shape::Tree, 0) => at_the_end = &stores,
            (Shape::Tree | Shape::Descent, 1) => coming_back = &stores,
            _ => going_down = &stores,
        }
        let last = self.summary(ring);
        let is_plain = shape == Shape::Tree && ring.is_first_call_plain;
        let next = self.next_call(ring, at, is_plain);
        let step = if shape == Shape::Tail {
            next
        } else {
            let other = match shape {
                Shape::Tree => self.next_call(ring, at, false),
                _ => self.parameter(ring, ring.result),
            };
            let rest = say.sequence(coming_back, &self.combine(ring.result, "inner", &other));
            say.local("inner", &next, &rest)
        };
        say.conditional(
            &say.binary("n", "=", "0"),
            &say.sequence(at_the_end, &last),
            &say.sequence(going_down, &step),
        )
    }

    /// A plain call passes on all that it was given.
    fn next_call(&mut self, ring: &Ring, at: usize, is_plain: bool) -> String {
        let mut arguments = vec![self.say.binary("n", "-", "1")];
        for (name, of) in &ring.parameters[1..] {
            let is_changed = self.random.one_in(ring.change_odds)
                || ring.is_burden(*of) && self.vary(&[true, false]);
            arguments.push(if is_changed && !is_plain {
                self.value(ring, *of)
            } else {
                name.clone()
            });
        }
        self.call(ring, at + 1, "n", &arguments)
    }

    /// A result that depends on several parameters, or on all.
    fn summary(&mut self, ring: &Ring) -> String {
        let (say, odds) = (self.say, self.random.pick(&[1, 3, 8]));
        let mut sum = self.parameter(ring, Type::Integer);
        for (name, of) in &ring.parameters {
            let term = match of {
                _ if !self.random.one_in(odds) => continue,
                Type::Integer => name.clone(),
                Type::Cell => say.content(name),
                Type::Float => format!("(if (< {name} {}) 1 2)", self.parameter(ring, *of)),
            };
            sum = say.binary(&sum, "+", &term);
        }
        match ring.result {
            Type::Integer => sum,
            Type::Cell => say.new_cell(&sum),
            Type::Float => say.binary(&self.parameter(ring, Type::Float), "*", &sum),
        }
    }

    fn combine(&self, of: Type, left: &str, right: &str) -> String {
        let say = self.say;
        match of {
            Type::Integer => say.binary(left, "+", right),
            Type::Cell => say.new_cell(&say.binary(&say.content(left), "+", &say.content(right))),
            Type::Float => format!("(* 0.5 (+ {left} {right}))"),
        }
    }

    fn parameter(&mut self, ring: &Ring, wanted: Type) -> String {
        let fitting: Vec<_> = ring.parameters.iter().filter(|(_, of)| *of == wanted).collect();
        self.random.pick(&fitting).0.clone()
    }

    fn value(&mut self, ring: &Ring, of: Type) -> String {
        let (say, operand) = (self.say, self.parameter(ring, of));
        if !ring.makes.contains(&of) || self.random.one_in(4) {
            return operand;
        }
        match (of, self.random.u8(..4)) {
            (Type::Integer, 0) => say.content(&self.parameter(ring, Type::Cell)),
            (Type::Integer, 1) => say.bounded(&self.combine(of, &operand, "n")),
            (Type::Integer, _) => say.binary(&operand, "+", "1"),
            (Type::Cell, _) => say.new_cell(&self.parameter(ring, Type::Integer)),
            (Type::Float, 0) => format!("(- {operand})"),
            (Type::Float, 1) => format!("(* 0.5 (+ {operand} {}))", self.parameter(ring, of)),
            (Type::Float, _) => format!("(* {operand} {})", self.random.pick(&["0.9999", "1.001"])),
        }
    }

    /// Most go to a slot of their own, so that none is dead. A slow one may call a primitive.
    fn store(&mut self, ring: &Ring, slot: usize, may_be_slow: bool) -> String {
        let say = self.say;
        let is_new = self.random.one_in(4);
        let cell =
            if is_new { self.value(ring, Type::Cell) } else { self.parameter(ring, Type::Cell) };
        let is_scheme = say.language == Language::Scheme;
        match self.random.u8(..16) {
            8.. if is_scheme && may_be_slow => match self.random.u8(..4) {
                0 => format!("(vector-fill! rack {cell})"),
                1 => format!("(vector-fill! shelf {cell} {slot} {})", slot + 5),
                2 => format!("(vector-copy! rack {} shelf)", self.random.pick(&[0, 168])),
                _ => format!("(hash-table-set! table (remainder n 4) {cell})"),
            },
            1 => say.set_element("shelf", &say.remainder("n", SHELF_LENGTH), &cell),
            2 => say.assign("latest", &cell),
            3 if is_scheme => format!("(set-c{}r! couple {cell})", self.random.pick(&["a", "d"])),
            4 if is_scheme => format!("(set-cell-value! holder {cell})"),
            5 if is_scheme => format!("(keep! {cell})"),
            6 if is_scheme => {
                say.set_element("gauges", &(slot % 3).to_string(), &self.value(ring, Type::Float))
            }
            3 => say.assign("holder.left", &cell),
            4 if say.language == Language::Fml => format!("holder.keep({cell})"),
            4 => say.assign("holder.right", &cell),
            _ => say.set_element("shelf", &slot.to_string(), &cell),
        }
    }
}
