//! Grammars and programs as text, with the terms and messages that they must give.

mod generated;
mod layout;
mod levels;
mod long_brackets;
mod messages;
mod recovery;
mod tokens;

use tenter_source::{Diagnostic, SourceFile, Sources};

use super::Parser;
use crate::term::Terms;

const SNAKE: &str = include_str!("snake.grammar");
const MOON: &str = include_str!("moon.grammar");

struct Syntax {
    parser: Parser,
    terms: Terms,
}

impl Syntax {
    fn load(grammar: &str) -> Result<Syntax, Diagnostic> {
        let (mut sources, mut terms) = (Sources::default(), Terms::default());
        let file = sources.add_text("test.grammar", grammar.to_owned());
        Ok(Syntax { parser: Parser::load(&[file], &mut terms, &sources)?, terms })
    }

    #[track_caller]
    fn new(grammar: &str) -> Syntax {
        Syntax::load(grammar).unwrap()
    }

    /// The term, or a line for each error.
    fn read(&self, program: &str) -> String {
        let (file, mut terms) = (file(program), self.terms.clone());
        match self.parser.parse_recovering(&file, &mut terms) {
            Ok(term) => terms.show(term, usize::MAX),
            Err(errors) => errors.iter().map(|it| placed(it, &file)).collect::<Vec<_>>().join("\n"),
        }
    }

    #[track_caller]
    fn check(&self, cases: &[(&str, &str)]) {
        let results = cases.iter().map(|&(program, wanted)| (program, wanted, self.read(program)));
        let wrong: Vec<_> = results.filter(|(_, wanted, found)| wanted != found).collect();
        assert!(wrong.is_empty(), "program, wanted and found: {wrong:#?}");
    }
}

fn file(text: &str) -> std::rc::Rc<SourceFile> {
    Sources::default().add_text("test", text.to_owned())
}

fn placed(error: &Diagnostic, file: &SourceFile) -> String {
    let span = error.span.expect("a syntax error has a place");
    assert!(file.text().get(span.range()).is_some(), "{error:?} lies outside the text");
    let (line, column) = file.line_and_column(span.start);
    format!("{line}:{column}: {}", error.message)
}

#[track_caller]
fn assert_refused(grammar: &str, message: &str) {
    let fault = Syntax::load(grammar).err().expect("the grammar is faulty");
    assert!(fault.message.contains(message) && fault.span.is_some(), "{fault:?}");
}
