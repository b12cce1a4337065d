//! Lua programs, which print the same under the reference implementation.
//!
//! In a form, `$` and a letter stand for what [`SORTS`] has under that letter, `$#` is a number that
//! is the form's own, and `$$` is a dollar sign.
//!
//! Nothing that is printed depends on what Lua leaves open. No expression assigns to a variable, `list`
//! never has a hole, a traversal only sums, and what may be a NaN or have an address goes through
//! `plain` before it becomes text.
//!
//! The forms also avoid where `lua5.4` departs from its manual. It takes `x - 0` for `x + 0`, runs a
//! loop once if a bound is a NaN, and miscompiles an upvalue that is indexed with a comparison.

mod expressions;
mod faults;
mod library;
mod statements;

use crate::Choices;

/// In a list of forms, each ends with its line or at a `¦`.
struct Sort {
    letter: char,
    /// For when the program is large enough. Each ends in a few steps.
    leaves: &'static str,
    forms: &'static [&'static str],
}

const SORTS: [&[Sort]; 4] = [expressions::SORTS, statements::SORTS, library::SORTS, faults::SORTS];

/// Paragraphs that each define one name, and use only earlier ones.
const HELPERS: &str = include_str!("helpers.lua");

/// Each name keeps to its type, so any declaration can hide any other.
const VARIABLES: &str = "i, j, x, y, s, r, a, b = 1, -7, 0.5, -3.25, 'lua', '10', nil, 2\n";

struct Generator<'a> {
    random: &'a mut Choices,
    forms_used: usize,
}

pub fn program(random: &mut Choices) -> String {
    let mut generator = Generator { random, forms_used: 0 };
    let (mut functions, mut calls) = (String::new(), String::new());
    for number in 0..generator.random.usize(1..4) {
        // Parameters, upvalues and globals are kept in different ways.
        let own = generator.random.pick(&["", "i, x, s, a", "i, j, x, y, s, r, a, b"]);
        let body = generator.fill("$E$E", 4);
        functions += &format!("local function case{number}({own})\n{body}return {own}\nend\n");
        calls +=
            &format!("emit(pcall(case{number}, {}))\n", if own.is_empty() { "0" } else { own });
    }
    let changes = generator.fill("$=$=", 3);
    let scope = generator.random.pick(&["local ", "local ", ""]);
    let main = format!(
        "{scope}{VARIABLES}{functions}for now = 1, 90 do\nturn, late = now, now > 70\n\
         emit(pcall(function()\n{changes}end))\n{calls}print()\nend\n"
    );
    format!("local turn, late = 0, false\n{}", with_helpers(main))
}

/// Only those that are used, since reading the others would take most of a run.
fn with_helpers(main: String) -> String {
    HELPERS.rsplit("\n\n").fold(main, |program, helper| {
        let name = words(helper).find(|word| !["local", "function"].contains(word));
        let is_used = words(&program).any(|word| Some(word) == name);
        if is_used { format!("{}\n{program}", helper.trim_end()) } else { program }
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

impl Generator<'_> {
    fn fill(&mut self, form: &str, size: u32) -> String {
        self.forms_used += 1;
        let (number, mut text, mut characters) = (self.forms_used, String::new(), form.chars());
        while let Some(character) = characters.next() {
            match (character == '$').then(|| characters.next()).flatten() {
                None | Some('$') => text.push(character),
                Some('#') => text += &number.to_string(),
                Some(letter) => text += &self.of_sort(letter, size.saturating_sub(1)),
            }
        }
        text
    }

    fn of_sort(&mut self, letter: char, size: u32) -> String {
        let sort = SORTS.into_iter().flatten().find(|sort| sort.letter == letter);
        let sort = sort.unwrap_or_else(|| panic!("no sort is called ${letter}"));
        let is_leaf = size == 0 || sort.forms.is_empty() || self.random.u8(..6) == 0;
        let list = if is_leaf { sort.leaves } else { self.random.pick(sort.forms) };
        let forms: Vec<&str> =
            list.split(['\n', '¦']).map(str::trim).filter(|it| !it.is_empty()).collect();
        let form = self.random.pick(&forms);
        let text = self.fill(form, size);
        // A statement ends its line, so that messages tell statements apart.
        if "E=".contains(letter) && !text.ends_with('\n') { text + ";\n" } else { text }
    }
}
