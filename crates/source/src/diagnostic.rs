//! Error messages with a source excerpt and a guest stack trace.

use std::fmt::Write;

use annotate_snippets::{Level, Renderer, Snippet};

use crate::decode::UNDECODABLE;
use crate::{Sources, Span};

/// Characters of a long line shown on each side of the place, and of the place itself.
const EXCERPT_REACH: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub message: String,
    pub span: Option<Span>,
    /// Innermost call first.
    pub trace: Vec<TraceLine>,
    /// Further errors that the same run has found.
    pub others: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TraceLine {
    Call { procedure: String, span: Option<Span> },
    Omitted { calls: usize },
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic { message: message.into(), span: None, trace: Vec::new(), others: Vec::new() }
    }

    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { span: Some(span), ..Diagnostic::new(message) }
    }

    /// The first, with the rest as its others.
    pub fn of_all(all: impl IntoIterator<Item = Diagnostic>) -> Option<Diagnostic> {
        let mut all = all.into_iter();
        all.next().map(|first| Diagnostic { others: all.collect(), ..first })
    }

    /// Its own, those of its stack trace, and those of the others.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        let calls = self.trace.iter().filter_map(|line| match line {
            TraceLine::Call { span, .. } => *span,
            TraceLine::Omitted { .. } => None,
        });
        self.span.into_iter().chain(calls).chain(self.others.iter().filter_map(|it| it.span))
    }

    pub fn render(&self, sources: &Sources) -> String {
        let mut text = format!("error: {}\n", self.message);
        if let Some(span) = self.span {
            text += &excerpt(sources, span);
        }
        if !self.trace.is_empty() {
            text += "stack trace, innermost first:\n";
        }
        for line in &self.trace {
            let _ = match line {
                TraceLine::Call { procedure, span: Some(span) } => {
                    writeln!(text, "  {procedure} at {}", sources.locate(*span))
                }
                TraceLine::Call { procedure, span: None } => writeln!(text, "  {procedure}"),
                TraceLine::Omitted { calls } => writeln!(text, "  ... {calls} more calls ..."),
            };
        }
        self.others.iter().fold(text, |text, other| text + &other.render(sources))
    }
}

impl Sources {
    /// The number of the span's first line, and the text around its start.
    pub fn quote_line(&self, span: Span) -> String {
        let file = self.file(span.file);
        let (before, rest) = file.text().split_at(span.start as usize);
        let is_in_line = |&character: &char| character != '\n';
        let before: Vec<char> =
            before.chars().rev().take_while(is_in_line).take(EXCERPT_REACH).collect();
        let rest = rest.chars().take_while(is_in_line).take(2 * EXCERPT_REACH - before.len());
        let line: String = before.into_iter().rev().chain(rest).map(printable).collect();
        format!("{} | {}", file.line_of(span.start), line.trim())
    }
}

/// The span's place and its first line, with the span underlined.
fn excerpt(sources: &Sources, span: Span) -> String {
    let file = sources.file(span.file);
    let (before, rest) = file.text().split_at(span.start as usize);
    let before = before.rsplit('\n').next().unwrap_or("");
    let rest = rest.split('\n').next().unwrap_or("");
    let (marked, after) = rest.split_at(span.range().len().min(rest.len()));

    let skipped = before.chars().count().saturating_sub(EXCERPT_REACH);
    let mut line = String::from(if skipped > 0 { "..." } else { "" });
    line.extend(before.chars().skip(skipped).map(printable));
    let start = line.len();
    line.extend(marked.chars().take(EXCERPT_REACH).map(printable));
    let end = line.len();
    let mut tail = marked.chars().skip(EXCERPT_REACH).chain(after.chars()).map(printable);
    line.extend(tail.by_ref().take(EXCERPT_REACH));
    // The space gives a span at the end of the text something to point at.
    line += if tail.next().is_some() { "..." } else { " " };

    let snippet = Snippet::source(&line)
        .line_start(file.line_and_column(span.start).0)
        .annotation(Level::Error.span(start..end));
    let drawn = Renderer::plain()
        .term_width(1000)
        .render(Level::Error.title("").snippet(snippet))
        .to_string();
    let mut text = format!(" --> {}\n", sources.locate(span));
    for row in drawn.lines().skip(1) {
        let _ = writeln!(text, "{}", row.trim_end());
    }
    text
}

/// Keeps a file's control characters away from the terminal.
fn printable(character: char) -> char {
    match character {
        '\t' | '\r' => ' ',
        other if other.is_control() || other == UNDECODABLE => char::REPLACEMENT_CHARACTER,
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_the_place_and_the_line() {
        let mut sources = Sources::default();
        let file = sources.add_text("a.txt", "one\nλ two three\n".into());
        let text = Diagnostic::at(file.span(7..10), "bad").render(&sources);
        assert_eq!(text, "error: bad\n --> a.txt:2:3\n  |\n2 | λ two three\n  |   ^^^\n  |\n");
    }

    #[test]
    fn shortens_a_long_line_and_points_past_the_end() {
        let mut sources = Sources::default();
        let file = sources.add_text("a.txt", "x".repeat(100_000));
        let text = Diagnostic::at(file.span(100_000..100_000), "bad").render(&sources);
        assert!(
            text.contains("a.txt:1:100001") && text.contains('^') && text.len() < 300,
            "{text}"
        );
    }
}
