//! Syntax trees as text, in the formats of the reference implementation.
//!
//! Writers see a tree through [`view`]. Readers fill in [`data`], from which [`build`] makes a tree.

mod build;
mod data;
mod json;
mod lisp;
mod outline;
mod view;
mod yaml;

use tenter_source::{Diagnostic, SourceFile};

use crate::Ast;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeFormat {
    Json,
    Lisp,
    Yaml,
    /// In the style of Rust's `Debug`. It cannot be read.
    Internal,
}

impl Ast {
    pub fn read(file: &SourceFile, format: TreeFormat) -> Result<Ast, Diagnostic> {
        let data = match format {
            TreeFormat::Json => json::read(file),
            TreeFormat::Lisp => lisp::read(file),
            TreeFormat::Yaml => yaml::read(file),
            TreeFormat::Internal => {
                Err(Diagnostic::new("the internal format cannot be read; use JSON, lisp or YAML"))
            }
        };
        build::build(&data?)
    }

    pub fn write(&self, format: TreeFormat) -> Result<String, Diagnostic> {
        let text = match format {
            TreeFormat::Json => json::write(self),
            TreeFormat::Lisp => lisp::write(self),
            TreeFormat::Yaml => yaml::write(self)?,
            TreeFormat::Internal => outline::internal(self),
        };
        Ok(text + "\n")
    }
}

/// Writes each item, with the separator between them.
fn join<T>(
    text: &mut String,
    separator: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    for (index, item) in items.into_iter().enumerate() {
        text.push_str(if index > 0 { separator } else { "" });
        write(text, item);
    }
}
