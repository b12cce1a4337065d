//! What syntax errors call the parts of a grammar. They speak to someone who has never seen it.

use super::{Grammar, Mark, Part, Terminal};

const ABBREVIATIONS: [(&str, &str); 21] = [
    ("arg", "argument"),
    ("args", "arguments"),
    ("dec", "declaration"),
    ("decl", "declaration"),
    ("def", "definition"),
    ("exp", "expression"),
    ("expr", "expression"),
    ("id", "identifier"),
    ("ident", "identifier"),
    ("int", "integer"),
    ("num", "number"),
    ("op", "operator"),
    ("param", "parameter"),
    ("params", "parameters"),
    ("pat", "pattern"),
    ("stat", "statement"),
    ("stm", "statement"),
    ("stmt", "statement"),
    ("str", "string"),
    ("ty", "type"),
    ("var", "variable"),
];

impl Grammar {
    pub(super) fn in_words(&self, part: Part) -> String {
        if let Some(description) = self.descriptions.get(&part) {
            return description.clone();
        }
        match part {
            Part::Sort(sort) => phrase(&self.sorts[sort.0]),
            Part::Terminal(terminal) => match &self.terminals[terminal.0] {
                Terminal::Token(rule) => phrase(&rule.name),
                Terminal::Layout { mark: Mark::Newline, .. } => "the end of the line".to_owned(),
                Terminal::Layout { mark: Mark::Indent, .. } => "an indented block".to_owned(),
                Terminal::Layout { mark: Mark::Dedent, .. } => "the end of the block".to_owned(),
                Terminal::End | Terminal::Literal { .. } => self.describe(part),
            },
        }
    }
}

/// `FunctionDec` is "a function declaration", and `Digits` is "digits".
fn phrase(name: &str) -> String {
    let mut spaced = String::new();
    let mut after_lower = false;
    for character in name.chars() {
        if after_lower && character.is_ascii_uppercase() {
            spaced.push(' ');
        }
        after_lower = character.is_ascii_lowercase();
        spaced.push(if character == '_' { ' ' } else { character.to_ascii_lowercase() });
    }
    let in_full = |word| ABBREVIATIONS.iter().find(|it| it.0 == word).map_or(word, |it| it.1);
    let words = spaced.split_whitespace().map(in_full).collect::<Vec<_>>().join(" ");
    let is_plural =
        words.ends_with('s') && !["ss", "us", "is", "as"].iter().any(|it| words.ends_with(it));
    let sounds_like_vowel = words.starts_with(['a', 'e', 'i', 'o', 'u'])
        && !["unary", "uni", "use", "one"].iter().any(|it| words.starts_with(it));
    match (is_plural, sounds_like_vowel) {
        (true, _) => words,
        (false, true) => format!("an {words}"),
        (false, false) => format!("a {words}"),
    }
}

/// "a, b or c"
pub(super) fn one_of(choices: &[String]) -> String {
    match choices {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}
