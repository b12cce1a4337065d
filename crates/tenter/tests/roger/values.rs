//! Operators, frames, input and output.

use std::io::{self, Read, Write};

use tenter_vm::{Input, Mode, Output, Vm};

use crate::harness::{Captured, End, Lowering, agreed, config, main_block, run, run_on};

/// Computes each expression in a hot loop too, with operands that are no constants to the JIT.
#[track_caller]
fn assert_values(cases: &[(&str, &[&str], &str)]) {
    for (operator, operands, expected) in cases {
        let slots: Vec<String> =
            (0..operands.len()).map(|slot| format!("get(r0, [{slot}])")).collect();
        let (constants, slots) = (operands.join(", "), slots.join(", "));
        let source = format!(
            "MAIN:\n  print({operator}({constants}))\n  r0 <- new(3)\n  r1 <- iload(3)\n  jump(FILL)\n\
             FILL:\n  r1 <- subi(r1, iload(1))\n  set(r0, r1, get(new{{{constants}, r1, r1}}, r1))\n  jumpz(r1, LOOP, FILL)\n\
             LOOP:\n  r2 <- {operator}({slots})\n  r1 <- addi(r1, iload(1))\n  jumpz(lti(r1, iload(200)), DONE, LOOP)\n\
             DONE:\n  print(r2)\n  return(iload(0))\n"
        );
        let run = agreed(&source);
        let twice = format!("{expected}\n{expected}\n");
        assert_eq!(run.behaviour(), (&*twice, &End::Status(0)), "{operator}({constants})");
        assert!(run.jit.exits > 0, "no native code ran");
    }
}

const LEAST: &str = "iload(-2147483648)";
const HUGE: &str = "zload(100000000000000000000)";

#[test]
fn ints_wrap() {
    assert_values(&[
        ("addi", &["iload(2147483647)", "iload(1)"], "IntV(-2147483648)"),
        ("muli", &["iload(65536)", "iload(65537)"], "IntV(65536)"),
        ("negi", &[LEAST], "IntV(-2147483648)"),
        ("divi", &[LEAST, "iload(-1)"], "IntV(-2147483648)"),
        ("modi", &[LEAST, "iload(-1)"], "IntV(0)"),
        ("divi", &["iload(-17)", "iload(5)"], "IntV(-3)"),
        ("modi", &["iload(-17)", "iload(5)"], "IntV(-2)"),
        ("xori", &["iload(-1)", "iload(100000)"], "IntV(-100001)"),
        ("shli", &["iload(3)", "iload(63)"], "IntV(-2147483648)"),
        ("shri", &["iload(-64)", "iload(35)"], "IntV(-8)"),
        ("geqi", &["iload(4)", "iload(4)"], "IntV(1)"),
        ("lti", &["iload(4)", LEAST], "IntV(0)"),
    ]);
}

#[test]
fn numbers_are_exact_until_they_meet_a_float() {
    assert_values(&[
        ("addn", &["zload(1152921504606846975)", "zload(1)"], "IntegerV(1152921504606846976)"),
        ("subn", &["zload(-1152921504606846976)", "zload(1)"], "IntegerV(-1152921504606846977)"),
        ("quon", &["zload(-1152921504606846976)", "zload(-1)"], "IntegerV(1152921504606846976)"),
        ("muln", &[HUGE, "zload(-2)"], "IntegerV(-200000000000000000000)"),
        ("addn", &[HUGE, "fload(0.5)"], "FloatV(1e20)"),
        ("remn", &["zload(-7)", "zload(3)"], "IntegerV(-1)"),
        ("modn", &["zload(-7)", "zload(3)"], "IntegerV(2)"),
        ("modn", &[HUGE, "zload(-7)"], "IntegerV(-5)"),
        ("divn", &["zload(1)", "zload(4)"], "FloatV(0.25)"),
        ("divn", &["fload(-1.0)", "zload(0)"], "FloatV(-inf)"),
        ("sqrtn", &["zload(9)"], "FloatV(3.0)"),
        ("sqrtn", &["fload(-1.0)"], "FloatV(NaN)"),
        ("eqn", &["zload(9007199254740993)", "fload(9007199254740992.0)"], "IntV(0)"),
        ("ltn", &["fload(-2.5)", "zload(-2)"], "IntV(1)"),
        ("leqn", &[HUGE, "fload(1e20)"], "IntV(1)"),
        ("toint", &["zload(4294967295)"], "IntV(-1)"),
        ("toint", &["fload(-2.9)"], "IntV(-2)"),
        ("toint", &["zload(-100000000000000000001)"], "IntV(-1661992961)"),
        ("tointeger", &["fload(-1e20)"], "IntegerV(-100000000000000000000)"),
        ("tointeger", &["fload(-0.5)"], "IntegerV(0)"),
        ("tofloat", &["iload(-3)"], "FloatV(-3.0)"),
        ("integer?", &[HUGE], "IntV(1)"),
        ("integer?", &["iload(1)"], "IntV(0)"),
    ]);
}

#[test]
fn eqr_compares_numbers_by_value_and_frames_by_identity() {
    assert_values(&[
        ("eqr", &[HUGE, HUGE], "IntV(1)"),
        ("eqr", &["fload(1e300)", "fload(1e300)"], "IntV(1)"),
        ("eqr", &["iload(1)", "zload(1)"], "IntV(0)"),
        ("eqr", &["new()", "new()"], "IntV(0)"),
        ("eqr", &["getcurrent()", "getcurrent()"], "IntV(1)"),
        ("eqr", &["DONE", "DONE"], "IntV(0)"),
    ]);
}

#[test]
fn texts_are_code_points() {
    let text = "tload(\"aλ😀\")";
    assert_values(&[
        ("textsize", &[text], "IntV(3)"),
        ("textat", &[text, "iload(2)"], "IntV(128512)"),
        ("textslice", &[text, "iload(1)", "iload(2)"], "TextV(\"λ😀\")"),
        ("textslice", &[text, "iload(3)", "iload(0)"], "TextV(\"\")"),
        ("textjoin", &[text, "chartext(iload(10))"], "TextV(\"aλ😀\\n\")"),
        ("textcompare", &["tload(\"a\")", text], "IntV(-1)"),
        ("totext", &[LEAST], "TextV(\"-2147483648\")"),
        ("chartext", &["iload(127)"], "TextV(\"\\u{7f}\")"),
        ("chartext", &["iload(955)"], "TextV(\"λ\")"),
        ("totext", &["fload(2.0)"], "TextV(\"2.0\")"),
        ("parsenumber", &["tload(\"-12\")"], "IntegerV(-12)"),
        ("parsenumber", &["tload(\"1.5e3\")"], "FloatV(1500.0)"),
        ("parsenumber", &["tload(\"inf\")"], "NULL"),
        ("parsenumber", &["tload(\"1_0\")"], "NULL"),
        ("parsenumber", &["tload(\"-\")"], "NULL"),
    ]);
}

#[test]
fn texts_are_ordered_by_their_code_points() {
    let texts = ["", "a", "ab", "ac", "b", "😀"].map(|text| format!("tload({text:?})"));
    for (i, a) in texts.iter().enumerate() {
        for (j, b) in texts.iter().enumerate() {
            assert_values(&[("textcompare", &[a, b], &format!("IntV({})", i.cmp(&j) as i32))]);
        }
    }
}

#[test]
fn a_slice_of_one_character_is_like_any_other() {
    let run = agreed(&main_block(
        "r0 <- tload(\"aλ\"); print(eqr(textslice(r0, iload(0), iload(1)), chartext(iload(97)))); \
         print(textslice(r0, iload(1), iload(1))); print(textslice(r0, iload(2), iload(1))); return(iload(0))",
    ));
    let fault = End::Fault("5:9: a text of size 2 has no 1 characters from index 2".to_owned());
    assert_eq!(run.behaviour(), ("IntV(1)\nTextV(\"λ\")\n", &fault));
}

#[test]
fn output_is_flushed_only_before_a_read_that_may_wait() {
    /// Gives one piece at a time, and notes what has been shown by then.
    struct Typist(Vec<&'static str>, Captured, Captured);
    impl Read for Typist {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            write!(self.2, "[{}]", self.1.take())?;
            self.0.remove(0).as_bytes().read(buffer)
        }
    }
    let (shown, seen) = (Captured::default(), Captured::default());
    let mut vm = Vm::new(config(Mode::Off, false), Output::new(shown.clone())).unwrap();
    vm.runtime.input = Input::new(Typist(vec!["abc", "d\n"], shown, seen.clone()));
    let source = main_block(
        "printc(iload(63)); printc(readc()); printc(readc()); printt(readline()); return(iload(0))",
    );
    let file = vm.runtime.sources.add_text("test.rgr", source);
    let program = tenter_roger::parse(&mut vm.runtime, &file, &[]).unwrap();
    let main = tenter_roger::load(&mut vm.runtime, &program, &Default::default()).unwrap();
    let _ = vm.run(main);
    assert_eq!(seen.take(), "[?][ab]");
}

#[test]
fn links_do_not_count_as_slots() {
    let run = agreed(&main_block(
        "r0 <- newfilled(addi(iload(1), iload(1)), iload(7)); link(r0, [], I); set(r0, size(get(r0, [I])), r0); \
         print(size(r0)); print(get(r0, [0, 0, 1])); print(r0); print(get(r0, [I])); print(get(r0, [0])); \
         print(get(r0, negi(iload(1)))); return(iload(0))",
    ));
    let output = "IntV(2)\nIntV(7)\nFrame(frame_1)\nFrame(frame_2)\nFrame(frame_1)\n";
    let fault = End::Fault("10:9: index -1 is out of range: the size is 2".to_owned());
    assert_eq!(run.behaviour(), (output, &fault));
}

#[test]
fn input_is_read_as_characters_and_lines() {
    let reads = ["readc", "readc", "readc", "readline", "readline", "readline", "readc"];
    let source =
        main_block(&(reads.map(|it| format!("print({it}()); ")).concat() + "exit(iload(0))"));
    let run = run_on(b"\xCE\xBB\xE2xone\r\ntwo", &source, Lowering::Best, config(Mode::Off, false));
    let lines = "TextV(\"one\")\nTextV(\"two\")\nNULL\n";
    assert_eq!(run.output, format!("IntV(955)\nIntV(65533)\nIntV(120)\n{lines}IntV(-1)\n"));
}

#[test]
fn the_standard_library_works_on_strings() {
    let run = agreed(
        "from stdlib.strings import print_string as show, concat, to_string, from_bool
from stdlib.equals import equals
MAIN:
  call(new{iload(-120)}, to_string, DIGITS)
DIGITS:
  call(new{sload(\"😀 \"), rget()}, concat, JOINED)
JOINED:
  r0 <- rget()
  call(new{r0}, show, SHOWN)
SHOWN:
  call(new{new{r0}, new{sload(\"😀 -120\")}}, equals, COMPARED)
COMPARED:
  call(new{rget()}, from_bool, WORD)
WORD:
  call(new{rget()}, show, END)
END:
  return(iload(0))",
    );
    assert_eq!((run.behaviour(), &*run.verdict), (("😀 -120true", &End::Status(0)), "fast"));
}

#[test]
fn the_timer_reports_to_standard_error_and_a_collection_can_be_forced() {
    let run = agreed(&main_block(
        "tick(); forceGC(); tock(); print(host(\"pow\", iload(2), fload(0.0))); exit(iload(7))",
    ));
    assert_eq!(run.behaviour(), ("FloatV(1.0)\n", &End::Status(7)));
    assert!(run.errors.starts_with("Duration: ") && run.errors.ends_with("ms\n"), "{}", run.errors);
    assert_eq!(run.heap.major_collections, 1);
}

#[test]
fn integers_have_bits_in_twos_complement() {
    assert_values(&[
        ("andn", &["zload(-2)", "zload(7)"], "IntegerV(6)"),
        ("orn", &[HUGE, "zload(1)"], "IntegerV(100000000000000000001)"),
        ("xorn", &[HUGE, HUGE], "IntegerV(0)"),
        ("shiftn", &["zload(3)", "zload(64)"], "IntegerV(55340232221128654848)"),
        ("shiftn", &["zload(-9)", "zload(-1)"], "IntegerV(-5)"),
        ("shiftn", &["zload(-9)", "zload(-100000000000000000000)"], "IntegerV(-1)"),
    ]);
}

#[test]
fn an_interned_text_that_nothing_holds_is_freed() {
    // 300 texts of 64 KiB each, which would not all fit.
    let doublings = "  r1 <- textjoin(r1, r1)\n".repeat(16);
    let source = format!(
        "MAIN:\n  r0 <- iload(300)\n  r1 <- tload(\"a\")\n{doublings}  jump(LOOP)\n\
         LOOP:\n  r2 <- intern(textjoin(r1, totext(r0)))\n  r0 <- subi(r0, iload(1))\n  \
         jumpz(r0, END, LOOP)\nEND:\n  print(textsize(r2))\n  return(iload(0))\n"
    );
    let mut small = config(Mode::Off, false);
    small.heap.max_bytes = 4 << 20;
    assert_eq!(run(&source, Lowering::Best, small).output, "IntV(65537)\n");
}

#[test]
fn interned_texts_are_the_same_as_literals_and_each_other() {
    let joined = |last| format!(r#"intern(textjoin(tload("a"), tload("{last}")))"#);
    let (literal, new) = (joined("b"), joined("c"));
    let source = format!(
        "MAIN:\n  r0 <- {new}\n  forceGC()\n  print(eqr(r0, {new}))\n  print(eqr(r0, {literal}))\n  \
         print(eqr(tload(\"ab\"), {literal}))\n  return(iload(0))\n"
    );
    assert_eq!(agreed(&source).output, "IntV(1)\nIntV(0)\nIntV(1)\n");
}
