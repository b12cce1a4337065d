//! Reads the `.spt` files of Spoofax's test language.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

const HOLE: &str = "[[...]]";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// The whole output less one final newline, or `FAIL`.
    Output(String),
    Parses,
    DoesNotParse,
    /// Any other, by its first line, such as `1 error`.
    Other(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// Several cases may have the same.
    pub name: String,
    /// The fixture, with the case's fragment in its hole.
    pub program: String,
    pub expectation: Expectation,
}

pub fn read(path: &Path) -> Result<Vec<Case>> {
    let text = fs::read_to_string(path).map_err(anyhow::Error::from);
    text.and_then(|text| cases(&text)).with_context(|| format!("cannot read {}", path.display()))
}

fn cases(mut rest: &str) -> Result<Vec<Case>> {
    let (mut before, mut after, mut cases) = ("", "", Vec::new());
    while !rest.is_empty() {
        if let Some(fixture) = rest.strip_prefix("fixture") {
            rest = fixture.split_once("[[").context("a fixture has no `[[`")?.1;
            (before, rest) = rest.split_once(HOLE).context("a fixture has no hole")?;
            (after, rest) = rest.split_once("]]").context("a fixture has no end")?;
        } else if let Some(case) = rest.strip_prefix("test ") {
            let (name, case) = case.split_once("[[").context("a case has no `[[`")?;
            let (fragment, case) = case.split_once("]]").context("a case has no `]]`")?;
            let expectation;
            (expectation, rest) = split_expectation(case.trim_start())?;
            let program = format!("{before}{fragment}{after}");
            cases.push(Case { name: name.trim().to_owned(), program, expectation });
        }
        rest = rest.split_once('\n').map_or("", |(_, next_line)| next_line);
    }
    Ok(cases)
}

fn split_expectation(text: &str) -> Result<(Expectation, &str)> {
    if text.starts_with("transform") || text.starts_with("run") {
        let output = text.split_once(" to \"").and_then(|(_, output)| output.split_once('"'));
        let (output, rest) = output.context("a run has no expected output")?;
        return Ok((Expectation::Output(output.to_owned()), rest));
    }
    let line = text.lines().next().unwrap_or("");
    let expectation = match line.split("//").next().unwrap_or("").trim() {
        "parse succeeds" => Expectation::Parses,
        "parse fails" => Expectation::DoesNotParse,
        other => Expectation::Other(other.to_owned()),
    };
    Ok((expectation, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fills_the_fixture_and_skips_disabled_cases() {
        let text = "module m\nfixture [[<[[...]]>]]\n//test off [[x]] parse fails\n\
                    test a[[1]] parse fails // why\ntest b\n[[2]] run r to \"x\ntest y\"\n";
        let found: Vec<_> =
            cases(text).unwrap().into_iter().map(|it| (it.program, it.expectation)).collect();
        let output = Expectation::Output("x\ntest y".to_owned());
        assert_eq!(found, [("<1>".into(), Expectation::DoesNotParse), ("<2>".into(), output)]);
    }
}
