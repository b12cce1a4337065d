//! Random programs, laid out at random, give the trees that they were made from. Damaged programs
//! and grammars give errors in order, and never a panic.

use fastrand::Rng;

use super::{MOON, SNAKE, Syntax, file, placed};

const SEEDS: u64 = 400;
const DAMAGE: [&str; 24] = [
    "(", ")", "[", "]", "{", "}", "\"", "\\", "\n", "\r\n", "\t", "  ", ":", ",", "#", "--", "[=[",
    "]]", "=", "if", "end", "é", "\u{FDD0}", "\\u{",
];

/// Writes a program of [`SNAKE`]. Each method returns the term for what it wrote.
struct Writer {
    rng: Rng,
    text: String,
    line_end: &'static str,
}

fn list(items: Vec<String>) -> String {
    format!("[{}]", items.join(", "))
}

fn pick(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[rng.usize(..choices.len())]
}

impl Writer {
    fn program(seed: u64) -> (String, String) {
        let mut rng = Rng::with_seed(seed);
        let line_end = pick(&mut rng, &["\n", "\r\n"]);
        let mut writer = Writer { rng, text: String::new(), line_end };
        let term = writer.statements("", 3);
        if writer.rng.bool() {
            writer.text.truncate(writer.text.trim_end().len());
        }
        (writer.text, term)
    }

    /// With any comments and blank lines after it.
    fn end_line(&mut self) {
        for _ in 0..self.rng.usize(1..3) {
            self.text += pick(&mut self.rng, &["", "", "   ", "\t", " # (\"{", "#}\""]);
            self.text += self.line_end;
        }
    }

    fn statements(&mut self, indentation: &str, depth: usize) -> String {
        list((0..self.rng.usize(1..4)).map(|_| self.statement(indentation, depth)).collect())
    }

    fn statement(&mut self, indentation: &str, depth: usize) -> String {
        self.text += indentation;
        if depth == 0 || self.rng.bool() {
            self.text += "x = ";
            let value = self.expression(3, false);
            self.end_line();
            return format!("Set(\"x\", {value})");
        }
        self.text += "if ";
        let (test, block) = (self.expression(1, false), self.block(indentation, depth));
        if self.rng.bool() {
            return format!("If({test}, {block}, None())");
        }
        self.text += &format!("{indentation}else");
        format!("If({test}, {block}, Some({}))", self.block(indentation, depth))
    }

    fn block(&mut self, indentation: &str, depth: usize) -> String {
        self.text += ":";
        self.end_line();
        let deeper = indentation.to_owned() + pick(&mut self.rng, &[" ", "    ", "\t"]);
        self.statements(&deeper, depth - 1)
    }

    fn gap(&mut self, in_brackets: bool) {
        if in_brackets && self.rng.u8(..4) == 0 {
            self.end_line();
        }
        self.text += pick(&mut self.rng, &["", " ", "\t "]);
    }

    /// The text of a string up to `end`.
    fn characters(&mut self, end: &str) -> String {
        let text = pick(&mut self.rng, &["", "a", " # ", "}", "(", ") ] }", "if é:"]);
        self.text += text;
        self.text += end;
        format!("{text:?}")
    }

    fn items(&mut self, open: &str, close: &str, item: impl Fn(&mut Self) -> String) -> String {
        self.text += open;
        let mut items = Vec::new();
        for index in 0..self.rng.usize(..3) {
            self.text += if index > 0 { "," } else { "" };
            items.push(item(self));
        }
        self.gap(true);
        self.text += close;
        list(items)
    }

    fn expression(&mut self, depth: usize, in_brackets: bool) -> String {
        self.gap(in_brackets);
        let inner = |writer: &mut Writer| writer.expression(depth - 1, true);
        let term = match self.rng.u8(..if depth == 0 { 2 } else { 6 }) {
            0 => {
                let word = pick(&mut self.rng, &["a", "iffy", "12"]);
                self.text += word;
                format!("{word:?}")
            }
            1 => {
                self.text += "\"";
                format!("Text({})", self.characters("\""))
            }
            2 => format!("List({})", self.items("[", "]", inner)),
            3 => {
                self.text += "f";
                format!("Call(\"f\", {})", self.items("(", ")", inner))
            }
            4 => {
                let entry = |writer: &mut Writer| {
                    let key = inner(writer);
                    writer.text += ":";
                    format!("({key}, {})", inner(writer))
                };
                format!("Dict({})", self.items("{", "}", entry))
            }
            _ => self.interpolation(depth, in_brackets),
        };
        self.gap(in_brackets);
        term
    }

    fn interpolation(&mut self, depth: usize, in_brackets: bool) -> String {
        let hole = |writer: &mut Writer| {
            let (text, value) = (writer.characters("{"), writer.expression(depth - 1, in_brackets));
            writer.text += "}";
            format!("{text}, {value}")
        };
        self.text += "\"";
        let first = hole(self);
        let others = (0..self.rng.usize(..3)).map(|_| format!("({})", hole(self))).collect();
        format!("Fill({first}, {}, {})", list(others), self.characters("\""))
    }
}

fn damaged(text: &str, rng: &mut Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..5) {
        let start = rng.usize(..=characters.len());
        let end = characters.len().min(start + rng.usize(..4));
        let piece = if rng.bool() { pick(rng, &DAMAGE) } else { "" };
        characters.splice(start..end, piece.chars());
    }
    characters.into_iter().collect()
}

/// Says whether the program was refused.
fn check_errors(syntax: &Syntax, program: &str) -> bool {
    let file = file(program);
    let Err(first) = syntax.parser.parse(&file, &mut syntax.terms.clone()) else { return false };
    let errors = syntax.parser.parse_recovering(&file, &mut syntax.terms.clone()).unwrap_err();
    let shown: Vec<_> = errors.iter().map(|error| placed(error, &file)).collect();
    let in_order = errors.is_sorted_by_key(|error| error.span.map(|span| span.start));
    assert!(errors[0] == first && errors.len() <= 20 && in_order, "{program}\n{shown:#?}");
    true
}

#[test]
fn well_formed_programs_give_their_trees() {
    let snake = Syntax::new(SNAKE);
    for seed in 0..SEEDS {
        let (program, term) = Writer::program(seed);
        assert_eq!(snake.read(&program), term, "seed {seed}:\n{program}");
    }
}

#[test]
fn damaged_programs_give_errors_in_order() {
    let (snake, moon) = (Syntax::new(SNAKE), Syntax::new(MOON));
    let mut refused = 0;
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        refused += u64::from(check_errors(&snake, &damaged(&Writer::program(seed).0, rng)));
        refused += u64::from(check_errors(&moon, &damaged(include_str!("moon.txt"), rng)));
    }
    assert!(refused > SEEDS, "only {refused} were refused");
}

#[test]
fn damaged_grammars_are_refused_or_work() {
    let mut loaded = 0;
    for (grammar, program) in [(SNAKE, include_str!("snake.txt")), (MOON, include_str!("moon.txt"))]
    {
        assert!(!check_errors(&Syntax::new(grammar), program));
        for seed in 0..SEEDS {
            let rng = &mut Rng::with_seed(seed);
            if let Ok(syntax) = Syntax::load(&damaged(grammar, rng)) {
                check_errors(&syntax, program);
                check_errors(&syntax, &damaged(program, rng));
                loaded += 1;
            }
        }
    }
    assert!(loaded > SEEDS / 20, "only {loaded} were loaded");
}
