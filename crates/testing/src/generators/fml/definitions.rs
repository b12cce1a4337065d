//! The globals, record shapes and functions that come before a program's hot loops.

use super::scope::{ARRAY_LENGTH, Access, POOL_LENGTH, Type};
use super::{Code, Generator, block};

/// The steps of a record's constructor, with those of a parent or two.
pub const CONSTRUCTOR_STEPS: usize = 20;
/// The steps of an overloaded operator, `get` or `set` in [`LIBRARY`].
pub const OVERLOAD_STEPS: usize = 6;
const METHODS: usize = 3;
const METHOD_STEPS: usize = 70;

/// Representations of numbers and arrays that work by inheritance and overloading.
const LIBRARY: &str = "\
function skewed(n) -> object extends n begin
  function +(other) -> this * 3 - other
end;
function boxed(n) -> object begin
  let n = n;
  function +(other) -> this.n + other;
  function -(other) -> this.n <- this.n - other;
  function *(other) -> this.n * other + 1;
  function <(other) -> other < this.n
end;
function two_cells(n) -> object begin
  let even = n;
  let odd = 1;
  function get(i) -> if i % 2 == 0 then this.even else this.odd;
  function set(i, value) -> if i % 2 == 0 then this.even <- value else this.odd <- value
end;
function mirrored(cells) -> object extends cells begin
  let cells = cells;
  function get(i) -> this.cells[LAST_INDEX - i]
end;
function quotient(dividend, divisor) -> dividend / divisor;
function pool_checksum() -> begin
  let total = 0;
  let i = 0;
  while i < POOL_LENGTH do begin
    total <- total * 31 + pool[i].a + pool[i].b * 3 + pool[i].link.a * 5 + pool[i].link.link.b;
    i <- i + 1
  end;
  total
end";

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// If recursive, the greatest value of an extra first argument that falls with each call.
    pub recursion_depth: Option<usize>,
    pub steps: usize,
}

impl Generator<'_> {
    /// The library, the pool, and for each type a global that changes and one that seldom does.
    pub(super) fn prelude(&mut self) -> Vec<String> {
        let mut items = vec![
            LIBRARY
                .replace("LAST_INDEX", &(ARRAY_LENGTH - 1).to_string())
                .replace("POOL_LENGTH", &POOL_LENGTH.to_string()),
            format!("let sum = {}", self.random.i32(..)),
            "let root = shape0(1, 2, null); root.link <- root".to_owned(),
            format!("let pool = array({POOL_LENGTH}, root)"),
        ];
        self.scope.declare("sum", Type::Integer, Access::ReadOnly);
        for slot in 0..POOL_LENGTH {
            let (shape, a) = (slot % self.shapes, self.constant());
            items.push(format!("pool[{slot}] <- shape{shape}({a}, {slot}, pool[{}])", slot / 2));
        }
        for ty in Type::ALL.into_iter().chain([Type::Integer, Type::Record]) {
            for (prefix, access) in [("k", Access::Late), ("g", Access::Free)] {
                let name = self.scope.fresh_name(prefix);
                items.push(format!("let {name} = {}", self.initial_value(ty)));
                if access == Access::Late {
                    items.push(format!("function set_{name}(value) -> {name} <- value"));
                }
                self.scope.declare(&name, ty, access);
            }
        }
        items
    }

    fn initial_value(&mut self, ty: Type) -> String {
        match ty {
            Type::Integer | Type::Number | Type::Any => self.constant(),
            Type::Boolean => self.random.bool().to_string(),
            Type::Array => format!("array({ARRAY_LENGTH}, {})", self.constant()),
            Type::Pair => format!("object begin let x = {}; let y = 1 end", self.constant()),
            Type::Record => format!("pool[{}]", self.random.usize(..POOL_LENGTH)),
        }
    }

    /// Constructors whose records differ in field order, extra fields, parent and methods.
    pub(super) fn shape_definitions(&mut self) -> Vec<String> {
        let parents: Vec<Option<String>> =
            (0..self.shapes).map(|shape| self.record_parent(shape)).collect();
        let mut members: Vec<Vec<String>> = (0..self.shapes).map(|_| self.fields()).collect();
        for method in 0..METHODS {
            let mut dearest = 0;
            for (parent, members) in parents.iter().zip(&mut members) {
                if parent.is_none() || self.percent(40) {
                    let body = self.method_body();
                    dearest = dearest.max(body.steps);
                    members.push(format!("function m{method}(other, amount) -> {}", body.text));
                }
            }
            self.method_steps.push(dearest);
        }
        let mut definitions = Vec::new();
        for (shape, (parent, members)) in parents.into_iter().zip(members).enumerate() {
            let parent = parent.unwrap_or_else(|| self.pick(&["null", "null", "a"]).to_owned());
            let members = block(&members);
            definitions.push(format!(
                "function shape{shape}(a, b, link) -> object extends {parent} {members}"
            ));
        }
        definitions
    }

    /// A record to inherit methods from: one that is shared, or a new one of an earlier shape.
    fn record_parent(&mut self, shape: usize) -> Option<String> {
        let earlier = self.random.choice(0..shape)?;
        match self.random.u32(0..5) {
            0 => Some("root".to_owned()),
            1 => Some(format!("shape{earlier}(b, a, link)")),
            _ => None,
        }
    }

    fn fields(&mut self) -> Vec<String> {
        let mut fields: Vec<String> =
            ["let a = a", "let b = b", "let link = link", "let tag = null"]
                .map(String::from)
                .into();
        fields.extend((0..self.random.u32(0..3)).map(|extra| format!("let extra{extra} = b")));
        self.random.shuffle(&mut fields);
        fields
    }

    fn method_body(&mut self) -> Code {
        self.scoped(|this| {
            this.scope.declare("other", Type::Record, Access::Free);
            this.scope.declare("amount", Type::Integer, Access::Free);
            this.scope.declare("this", Type::Record, Access::ReadOnly);
            // The dearest body sets the price of every call, so a dear one is drawn again.
            loop {
                let body = this.measured(|this| this.body(1, METHOD_STEPS / 2, Type::Integer));
                if body.steps <= METHOD_STEPS {
                    break body;
                }
            }
        })
    }

    fn body(&mut self, statements: usize, budget: usize, result: Type) -> String {
        self.scoped(|this| {
            let mut items = this.statements(statements, budget);
            items.push(this.value(result, 2));
            block(&items)
        })
    }

    pub(super) fn function_definition(&mut self) -> String {
        let mut function = Function {
            name: self.scope.fresh_name("f"),
            parameters: self.parameter_types(),
            result: if self.percent(50) { Type::Integer } else { self.any_type() },
            recursion_depth: None,
            steps: 0,
        };
        let mark = self.scope.mark();
        let mut names = Vec::new();
        for &ty in &function.parameters {
            let name = self.scope.fresh_name("p");
            self.scope.declare(&name, ty, Access::Free);
            names.push(name);
        }
        let body = if self.percent(35) {
            names.insert(0, "depth".to_owned());
            self.recursive_body(&mut function)
        } else {
            let budget = self.pick(&[30, 60, 120, 600]);
            let body = self.measured(|this| this.body(4, budget, function.result));
            function.steps = body.steps;
            body.text
        };
        self.scope.forget_since(mark);
        let definition = format!("function {}({}) -> {body}", function.name, names.join(", "));
        self.functions.push(function);
        definition
    }

    /// Often two neighbours of one type, which a caller can make aliases.
    fn parameter_types(&mut self) -> Vec<Type> {
        let count = self.pick(&[0, 1, 1, 2, 2, 3, 9]);
        let mut types: Vec<Type> = (0..count).map(|_| self.any_type()).collect();
        if self.percent(40) {
            types.extend([self.pick(&[Type::Record, Type::Array, Type::Pair]); 2]);
        }
        types
    }

    /// Recursion in tail position, with work after the return, or double.
    fn recursive_body(&mut self, function: &mut Function) -> String {
        let results_kept = self.random.usize(0..3);
        let deepest = self.random.usize(2..if results_kept == 2 { 5 } else { 12 });
        self.scope.declare("depth", Type::Integer, Access::ReadOnly);
        let base = self.measured(|this| this.value(function.result, 1));
        let step = self.measured(|this| {
            let mut items = this.statements(1, 30);
            let first_result = this.scope.mark();
            for fall in 1..=results_kept {
                let (name, call) =
                    (this.scope.fresh_name("v"), this.recursive_call(function, fall));
                items.push(format!("let {name} = {call}"));
                this.scope.declare(&name, function.result, Access::Free);
            }
            if results_kept == 0 {
                items.push(this.recursive_call(function, 1));
            } else {
                items.extend([this.checksum_since(first_result), this.value(function.result, 1)]);
            }
            block(&items)
        });
        let inner_calls = if results_kept == 2 { 2 * deepest } else { deepest };
        let leaves = if results_kept == 2 { inner_calls } else { 1 };
        function.recursion_depth = Some(deepest);
        function.steps = step.steps * inner_calls + base.steps * leaves;
        format!("if depth <= 0 then {} else {}", base.text, step.text)
    }

    fn recursive_call(&mut self, function: &Function, fall: usize) -> String {
        let mut arguments = vec![format!("depth - {fall}")];
        let depth = self.random.u32(0..2);
        arguments.extend(self.arguments(&function.parameters, depth));
        format!("{}({})", function.name, arguments.join(", "))
    }
}
