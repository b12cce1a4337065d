//! Turns line ends and indentation into tokens, as Python does.
//!
//! Indentation is compared as text, so a tab has no width: a deeper line must repeat the
//! indentation of its block, and add to it.

use crate::grammar::{Layout, Mark, TerminalId};

#[derive(Clone, Copy)]
struct Block<'a> {
    indentation: &'a str,
    /// Recovery dropped its `Indent`, so it gets no `Dedent`.
    dropped: bool,
}

#[derive(Clone, Default)]
pub(super) struct Lines<'a> {
    blocks: Vec<Block<'a>>,
    /// The closers of the brackets that are open.
    closers: Vec<TerminalId>,
    /// The line has had a token, and no `Newline` yet.
    is_open: bool,
    /// Faulty indentation that has been reported.
    tolerated: Option<&'a str>,
}

pub(super) fn indentation_of(line: &str) -> &str {
    &line[..line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count()]
}

impl<'a> Lines<'a> {
    /// What is still due before a line with this indentation.
    pub fn due(&mut self, indentation: &str) -> Result<Option<Mark>, &'static str> {
        if !self.closers.is_empty() {
            return Ok(None);
        } else if self.is_open {
            return Ok(Some(Mark::Newline));
        }
        loop {
            let level = |up| self.blocks.iter().rev().nth(up).map_or("", |it| it.indentation);
            let fault = if indentation == level(0) {
                return Ok(None);
            } else if indentation.starts_with(level(0)) {
                return Ok(Some(Mark::Indent));
            } else if !level(0).starts_with(indentation) {
                "this line's indentation mixes tabs and spaces differently from the lines before it"
            } else if indentation.len() > level(1).len() {
                "this line's indentation matches no enclosing block"
            } else if self.blocks.pop_if(|block| block.dropped).is_some() {
                continue;
            } else {
                return Ok(Some(Mark::Dedent));
            };
            return if self.tolerated == Some(indentation) { Ok(None) } else { Err(fault) };
        }
    }

    pub fn pass_mark(&mut self, mark: Mark, indentation: &'a str, dropped: bool) {
        match mark {
            Mark::Newline => self.is_open = false,
            Mark::Indent => self.blocks.push(Block { indentation, dropped }),
            Mark::Dedent => drop(self.blocks.pop()),
        }
    }

    pub fn open_line(&mut self) {
        self.is_open = true;
    }

    pub fn track_bracket(&mut self, layout: &Layout, terminal: TerminalId) {
        if self.closers.pop_if(|closer| *closer == terminal).is_none() {
            let pair = layout.brackets.iter().find(|(opener, _)| *opener == terminal);
            self.closers.extend(pair.map(|&(_, closer)| closer));
        }
    }

    /// Says whether there were any.
    pub fn forget_brackets(&mut self) -> bool {
        !std::mem::take(&mut self.closers).is_empty()
    }

    pub fn tolerate(&mut self, indentation: &'a str) {
        self.tolerated = Some(indentation);
    }

    pub fn open_blocks(&self) -> usize {
        self.blocks.iter().filter(|block| !block.dropped).count()
    }

    pub fn depth(&self) -> usize {
        self.blocks.len() + self.closers.len()
    }
}
