//! Markdown tables that also line up in a terminal.

use std::fmt;

/// The first column is aligned left and the others, which hold figures, right.
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: Vec<String>) -> Self {
        Self { header, rows: Vec::new() }
    }

    /// A short row is filled with empty cells.
    pub fn push(&mut self, mut row: Vec<String>) {
        row.resize(self.header.len(), String::new());
        self.rows.push(row);
    }

    fn width(&self, column: usize) -> usize {
        let rows = self.rows.iter().chain([&self.header]);
        rows.map(|row| row[column].chars().count()).fold(0, usize::max)
    }

    fn write_row(&self, out: &mut fmt::Formatter<'_>, row: &[String]) -> fmt::Result {
        for (column, cell) in row.iter().enumerate() {
            let width = self.width(column);
            match column {
                0 => write!(out, "| {cell:<width$} ")?,
                _ => write!(out, "| {cell:>width$} ")?,
            }
        }
        writeln!(out, "|")
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_row(out, &self.header)?;
        for column in 0..self.header.len() {
            let alignment = if column == 0 { '-' } else { ':' };
            write!(out, "|{}{alignment}", "-".repeat(self.width(column) + 1))?;
        }
        writeln!(out, "|")?;
        self.rows.iter().try_for_each(|row| self.write_row(out, row))
    }
}
