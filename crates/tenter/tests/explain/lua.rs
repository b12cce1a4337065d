//! `explain` on a language whose rules load its programs.

use crate::harness::{assert_nearly, explain};

#[test]
fn allocations_are_charged_to_lines_of_lua() {
    let source = "local kept\nlocal function keep(i)\n  kept = { x = i }\nend\nfor i = 1, 300000 do keep(i) end\nprint(kept.x)";
    let report = explain("a.lua", source);
    let row = report.row("Allocations that stayed", &["a.lua:3:10 in keep", "a table"]);
    assert_nearly(row.number_before(" times"), 300_000);
    assert!(!report.0.contains(".dnx:"), "{}", report.0);
}
