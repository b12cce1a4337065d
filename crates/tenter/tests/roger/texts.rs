//! Texts, as far as the way they are stored could show.

use tenter_vm::Mode;

use crate::harness::{Lowering, agreed, config, run};

/// Appends `piece` to `r1` so often, and does `each` after every time.
fn appending(count: u32, piece: &str, each: &str, end: &str) -> String {
    format!(
        "MAIN:\n r0 <- iload({count})\n r1 <- tload(\"\")\n r2 <- iload(0)\n jump(LOOP)\n\
         LOOP:\n r1 <- textjoin(r1, {piece})\n {each}\n r0 <- subi(r0, iload(1))\n \
         jumpz(r0, END, LOOP)\nEND:\n print({end})\n return(iload(0))\n"
    )
}

#[test]
fn repeated_appending_allocates_linearly() {
    let source = appending(100_000, "tload(\"x\")", "", "textsize(r1)");
    for mode in [Mode::Off, Mode::On, Mode::Eager] {
        let run = run(&source, Lowering::Best, config(mode, false));
        assert_eq!(run.output, "IntV(100000)\n");
        assert!(run.heap.allocated_bytes < 5_000_000, "{:?}", run.heap);
    }
}

#[test]
fn texts_are_ordered_by_their_codes_however_they_were_made() {
    let long = "b".repeat(300);
    let contents = ["", "a", "b", "é", "λ", "aa", "ab", "aλ", "ba", "λa", &long];
    let (mut source, mut expected) = ("MAIN:\n".to_owned(), String::new());
    for (a, b) in contents.iter().flat_map(|a| contents.map(|b| (*a, b))) {
        let joined = format!("textjoin(tload(\"\"), tload(\"{a}\"))");
        let sliced = format!("textslice(tload(\"z{b}\"), iload(1), iload({}))", b.chars().count());
        source += &format!(" print(textcompare({joined}, {sliced}))\n");
        source += &format!(" print(textcompare({sliced}, tload(\"{a}\")))\n");
        expected += &format!("IntV({})\nIntV({})\n", a.cmp(b) as i32, b.cmp(a) as i32);
    }
    assert_eq!(agreed(&(source + " return(iload(0))\n")).output, expected);
}

#[test]
fn a_text_reads_the_same_while_it_grows_and_widens() {
    // Appends the codes from 1 to 600. Each turn reads through a slice of the latter half.
    let each = "r3 <- divi(textsize(r1), iload(2))
 r4 <- textslice(r1, r3, subi(textsize(r1), r3))
 r2 <- addi(r2, addi(textat(r4, iload(0)), textat(r1, subi(textsize(r1), iload(1)))))
 r2 <- addi(r2, addi(textcompare(r4, r1), textcompare(r1, textjoin(r1, r4))))";
    let source = appending(600, "chartext(subi(iload(601), r0))", each, "r2");
    let sum: i32 = (1..=600).map(|size| size / 2 + 1 + size + i32::from(size > 1) - 1).sum();
    assert_eq!(agreed(&source).output, format!("IntV({sum})\n"));
}
