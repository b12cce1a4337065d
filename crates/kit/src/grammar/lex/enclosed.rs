//! Finds the ends of comments and long brackets.

use std::ops::Range;

use tenter_source::{Diagnostic, SourceFile};

use crate::Result;
use crate::grammar::{Comment, Fence};

impl Comment {
    /// The end of the comment that opens at `start`.
    pub(super) fn end(&self, file: &SourceFile, start: usize) -> Result<usize> {
        let (text, mut position) = (file.text().as_bytes(), start + self.open.len());
        let Some(close) = &self.close else {
            return Ok(file.text()[position..].find('\n').map_or(text.len(), |it| position + it));
        };
        let mut depth = 1;
        while depth > 0 {
            let rest = &text[position..];
            position += if rest.starts_with(close.as_bytes()) {
                depth -= 1;
                close.len()
            } else if self.nested && rest.starts_with(self.open.as_bytes()) {
                depth += 1;
                self.open.len()
            } else if rest.is_empty() {
                return Err(unclosed("comment", close, file, start..start + self.open.len()));
            } else {
                1
            };
        }
        Ok(position)
    }
}

impl Fence {
    /// Where the closer for `opener` is. `what` they enclose is for the message.
    pub(super) fn closer(
        &self,
        what: &str,
        file: &SourceFile,
        opener: Range<usize>,
    ) -> Result<Range<usize>> {
        let text = file.text();
        let closer =
            self.pieces.join(&text[opener.start + self.margins.0..opener.end - self.margins.1]);
        let found = if self.whole_line {
            let lines = text[opener.end..].split('\n').scan(opener.end, |next, line| {
                Some((std::mem::replace(next, *next + line.len() + 1), line))
            });
            let mut whole = lines.filter(|&(start, _)| text[..start].ends_with('\n'));
            whole.find(|&(_, line)| line == closer).map(|(start, _)| start)
        } else {
            text[opener.end..].find(&closer).map(|offset| opener.end + offset)
        };
        found
            .map(|start| start..start + closer.len())
            .ok_or_else(|| unclosed(what, &closer, file, opener))
    }
}

fn unclosed(what: &str, closer: &str, file: &SourceFile, opener: Range<usize>) -> Diagnostic {
    let closer = closer.replace('\n', "\\n").replace(char::is_control, " ");
    Diagnostic::at(file.span(opener), format!("this {what} has no closing `{closer:.40}`"))
}
