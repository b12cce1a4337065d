//! The two forms that are only for people to read.

use std::fmt;

use super::join;
use super::view::{Place, View};
use crate::{Ast, deeper};

pub(super) fn internal(ast: &Ast) -> String {
    let mut text = String::new();
    put(ast, &mut text, View::Tree(Place::Top));
    text
}

fn put(ast: &Ast, text: &mut String, view: View) {
    match view {
        View::Integer(number) => *text += &format!("({number})"),
        View::Boolean(truth) => *text += &format!("({truth})"),
        View::Name(name) => *text += &format!("Identifier({name:?})"),
        View::Format(format) => *text += &format!("{format:?}"),
        View::List(items) => {
            *text += "[";
            join(text, ", ", items, |text, item| put(ast, text, item));
            *text += "]";
        }
        View::Record(fields) => {
            *text += " { ";
            join(text, ", ", fields, |text, (name, value)| {
                text.extend([name, ": "]);
                put(ast, text, value);
            });
            *text += " }";
        }
        View::Tree(place) => {
            let (tag, content) = ast.open(place);
            let (open, close) =
                if let Some(View::List(_)) = content { ("(", ")") } else { ("", "") };
            text.extend([tag, open]);
            content.into_iter().for_each(|content| deeper(|| put(ast, text, content)));
            *text += close;
        }
    }
}

/// Adds a view's names and numbers to its row, and its trees to the rows below.
fn flatten<'a>(view: View<'a>, row: &mut String, below: &mut Vec<Place<'a>>) {
    match view {
        View::Integer(number) => *row += &format!(" {number}"),
        View::Boolean(truth) => *row += &format!(" {truth}"),
        View::Name(name) => row.extend([" ", name]),
        View::Format(format) => *row += &format!(" {format:?}"),
        View::List(items) => items.into_iter().for_each(|item| flatten(item, row, below)),
        View::Record(fields) => fields.into_iter().for_each(|(_, it)| flatten(it, row, below)),
        View::Tree(place) => below.push(place),
    }
}

impl fmt::Display for Ast {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        /// Keeps the outline of a very deep tree linear in its size.
        const MAX_INDENT: usize = 200;
        let mut pending = vec![(0, Place::Top)];
        while let Some((indent, place)) = pending.pop() {
            let (tag, content) = self.open(place);
            let (mut row, mut below) = (tag.to_owned(), Vec::new());
            content.into_iter().for_each(|content| flatten(content, &mut row, &mut below));
            writeln!(f, "{:indent$}{row}", "")?;
            pending.extend(below.into_iter().rev().map(|it| (MAX_INDENT.min(indent + 2), it)));
        }
        Ok(())
    }
}
