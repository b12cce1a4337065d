//! The findings as plain text.

use std::fmt::Write;

use super::findings::Findings;
use super::wording::printable;

pub fn render(findings: &Findings) -> String {
    // The program's own output may not have ended its line.
    let mut text = format!("\nExplanation of {}\n", printable(&findings.title));
    for line in &findings.summary {
        let _ = writeln!(text, "  {line}");
    }
    for section in &findings.sections {
        let _ = writeln!(text, "\n{}", section.title);
        if let (Some(otherwise), []) = (section.otherwise, &section.rows[..]) {
            let _ = writeln!(text, "  {otherwise}");
        }
        let width = section.rows.iter().map(|row| row.figure.len()).max().unwrap_or(0);
        for row in &section.rows {
            let _ = writeln!(text, "  {:>width$}  {}", row.figure, printable(&row.heading));
            for (margin, detail) in [("| ", &row.source), ("", &row.note)] {
                if !detail.is_empty() {
                    let _ = writeln!(text, "  {:width$}    {margin}{}", "", printable(detail));
                }
            }
        }
    }
    text
}
