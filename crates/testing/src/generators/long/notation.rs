//! How each language spells the few things that long programs are made of.
//!
//! A *cell* is a small object that holds an integer. Each program picks one kind of object for it.

use crate::Choices;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Scheme,
    Fml,
    Tiger,
}

use Language::{Fml, Scheme, Tiger};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Cell,
    /// In Scheme only.
    Float,
}

/// Patterns in which `@` stands for the operand.
#[derive(Clone, Copy)]
struct CellKind {
    make: &'static str,
    content: &'static str,
}

#[derive(Clone, Copy)]
pub struct Notation {
    pub language: Language,
    cell: CellKind,
}

impl Notation {
    pub fn new(language: Language, random: &mut Choices) -> Notation {
        let (make, content) = random.pick(match language {
            Scheme => &[
                ("(list @)", "(car @)"),
                ("(vector 0 @ 0)", "(vector-ref @ 1)"),
                ("(make-cell @)", "(cell-value @)"),
                ("(let ((held @)) (lambda () held))", "(@)"),
            ],
            Fml => &[("(object begin let value = @; end)", "@.value"), ("single(@)", "@[0]")],
            Tiger => &[("cell{value = @}", "contents(@)")],
        });
        Notation { language, cell: CellKind { make, content } }
    }

    /// Definitions come first, and statements after them.
    pub fn program(self, remark: &str, definitions: &[String], statements: &[String]) -> String {
        let all = [definitions, statements].concat();
        match self.language {
            Scheme => format!(
                "; {remark}\n(define-record-type cell (make-cell value) cell? (value cell-value set-cell-value!))\n{}",
                all.join("\n")
            ),
            Fml => format!(
                "// {remark}\nfunction single(value) -> array(1, value);\n{}",
                all.join(";\n")
            ),
            Tiger => format!(
                "// {remark}\nlet type cell = {{value : int}}\ntype cells = array of cell\n\
                 function contents(of_cell : cell) : int = of_cell.value\n{}\nin {}\nend",
                definitions.join("\n"),
                statements.join(";\n")
            ),
        }
    }

    pub fn global(self, name: &str, value: &str) -> String {
        match self.language {
            Scheme => format!("(define {name} {value})"),
            Fml => format!("let {name} = {value}"),
            Tiger => format!("var {name} := {value}"),
        }
    }

    pub fn function(
        self,
        name: &str,
        parameters: &[(String, Type)],
        result: Type,
        body: &str,
    ) -> String {
        let tiger_type = |of: Type| if of == Type::Cell { "cell" } else { "int" };
        let names: Vec<&str> = parameters.iter().map(|(name, _)| name.as_str()).collect();
        match self.language {
            Scheme => format!("(define ({name} {})\n  {body})", names.join(" ")),
            Fml => format!("function {name}({}) ->\n  {body}", names.join(", ")),
            Tiger => {
                let typed = |(name, of): &(String, Type)| format!("{name} : {}", tiger_type(*of));
                let typed: Vec<String> = parameters.iter().map(typed).collect();
                format!(
                    "function {name}({}) : {} =\n  {body}",
                    typed.join(", "),
                    tiger_type(result)
                )
            }
        }
    }

    pub fn call(self, callee: &str, arguments: &[String]) -> String {
        match self.language {
            Scheme => format!("({callee} {})", arguments.join(" ")),
            Fml | Tiger => format!("{callee}({})", arguments.join(", ")),
        }
    }

    /// One of `+`, `-`, `*`, `<` and `=`.
    pub fn binary(self, left: &str, operator: &str, right: &str) -> String {
        match self.language {
            Scheme => format!("({operator} {left} {right})"),
            Fml if operator == "=" => format!("({left} == {right})"),
            Fml | Tiger => format!("({left} {operator} {right})"),
        }
    }

    /// Tiger has no such operator, so there the number is evaluated twice.
    pub fn remainder(self, number: &str, divisor: usize) -> String {
        match self.language {
            Scheme => format!("(remainder {number} {divisor})"),
            Fml => format!("({number} % {divisor})"),
            Tiger => format!("({number} - {number} / {divisor} * {divisor})"),
        }
    }

    /// Keeps a number from growing without end. Tiger's wrap.
    pub fn bounded(self, number: &str) -> String {
        if self.language == Tiger { number.to_owned() } else { self.remainder(number, 10_007) }
    }

    pub fn conditional(self, test: &str, then: &str, otherwise: &str) -> String {
        match self.language {
            Scheme => format!("(if {test} {then} {otherwise})"),
            Fml | Tiger => format!("(if {test} then {then} else {otherwise})"),
        }
    }

    pub fn when(self, test: &str, statement: &str) -> String {
        match self.language {
            Scheme => format!("(when {test} {statement})"),
            Fml | Tiger => format!("(if {test} then {statement})"),
        }
    }

    pub fn sequence(self, statements: &[String], last: &str) -> String {
        match self.language {
            _ if statements.is_empty() => last.to_owned(),
            Scheme => format!("(begin {} {last})", statements.join(" ")),
            Fml => format!("begin {}; {last} end", statements.join("; ")),
            Tiger => format!("({}; {last})", statements.join("; ")),
        }
    }

    pub fn local(self, name: &str, value: &str, body: &str) -> String {
        match self.language {
            Scheme => format!("(let (({name} {value})) {body})"),
            Fml => format!("begin let {name} = {value}; {body} end"),
            Tiger => format!("let var {name} := {value} in {body} end"),
        }
    }

    pub fn assign(self, place: &str, value: &str) -> String {
        match self.language {
            Scheme => format!("(set! {place} {value})"),
            Fml => format!("({place} <- {value})"),
            Tiger => format!("{place} := {value}"),
        }
    }

    /// The counter starts at 0.
    pub fn repeat(self, counter: &str, count: usize, statement: &str) -> String {
        match self.language {
            Scheme => {
                format!("(do (({counter} 0 (+ {counter} 1))) ((= {counter} {count})) {statement})")
            }
            Fml => format!(
                "begin let {counter} = 0; while {counter} < {count} do begin {statement}; {counter} <- {counter} + 1 end end"
            ),
            Tiger => format!("(for {counter} := 0 to {count} - 1 do {statement})"),
        }
    }

    pub fn print(self, number: &str) -> String {
        match self.language {
            Scheme => format!("(begin (write {number}) (newline))"),
            Fml => format!(r#"print("~\n", {number})"#),
            Tiger => format!(r#"(printi({number}); print("\n"))"#),
        }
    }

    pub fn new_cell(self, number: &str) -> String {
        self.cell.make.replace('@', number)
    }

    pub fn content(self, cell: &str) -> String {
        self.cell.content.replace('@', cell)
    }

    pub fn new_array(self, length: usize, fill: &str) -> String {
        match self.language {
            Scheme => format!("(make-vector {length} {fill})"),
            Fml => format!("array({length}, {fill})"),
            Tiger => format!("cells[{length}] of {fill}"),
        }
    }

    pub fn element(self, array: &str, index: &str) -> String {
        match self.language {
            Scheme => format!("(vector-ref {array} {index})"),
            Fml | Tiger => format!("{array}[{index}]"),
        }
    }

    pub fn set_element(self, array: &str, index: &str, value: &str) -> String {
        match self.language {
            Scheme => format!("(vector-set! {array} {index} {value})"),
            Fml | Tiger => self.assign(&self.element(array, index), value),
        }
    }

    /// Allocates about so many bytes, and leaves the last array in the global `junk`.
    pub fn litter(self, bytes: usize, fill: &str) -> String {
        const LENGTH: usize = 1000;
        self.repeat("j", bytes / (8 * LENGTH), &self.assign("junk", &self.new_array(LENGTH, fill)))
    }
}
