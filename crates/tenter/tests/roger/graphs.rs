//! Delimited continuations, and copies of frames.

use crate::harness::{End, agreed, main_block};

const HEADER: &str = "#init 3\n#cont $p -> 3\n";

#[track_caller]
fn assert_prints(source: &str, numbers: &[i32]) {
    let run = agreed(&format!("{HEADER}{source}"));
    let lines: String = numbers.iter().map(|number| format!("IntV({number})\n")).collect();
    assert_eq!(run.behaviour(), (&*lines, &End::Status(0)));
}

/// The prompt's body calls `INNER`, which saves the rest of both in slot 0 and leaves with 0.
const CAPTURE: &str = "MAIN:
  prompt($p, getcurrent(), BODY, CAPTURED)
INNER:
  set([0], curD($p, RESUMED))
  callC(getC($p), iload(0))
";

#[test]
fn a_delimited_continuation_returns_to_each_caller_however_hot() {
    let source = "BODY:
  r0 <- iload(3)
  call(getcurrent(), INNER, SCALE)
SCALE:
  return(muli(r0, rget()))
RESUMED:
  return(addi(rget(), iload(1)))
CAPTURED:
  r1 <- rget()
  r2 <- iload(0)
  jump(LOOP)
LOOP:
  callD(get([0]), r2, NEXT)
NEXT:
  r1 <- addi(r1, rget())
  r2 <- addi(r2, iload(1))
  jumpz(lti(r2, iload(1000)), DONE, LOOP)
DONE:
  print(r1)
  return(iload(0))";
    assert_prints(&format!("{CAPTURE}{source}"), &[3 * 500_500]);
    let run = agreed(&format!("{HEADER}{CAPTURE}{source}"));
    assert!(run.jit.exits > 0);
    assert!(run.verdict.starts_with("general, since it calls a delimited"), "{}", run.verdict);
}

#[test]
fn an_exception_passes_the_handlers_inside_and_then_goes_to_the_callers() {
    let source = "BODY:
  r0 <- getC($x)
  setC($x, curC(INSIDE))
  call(getcurrent(), INNER, INSIDE)
RESUMED:
  throw(rget())
INSIDE:
  setC($x, r0)
  throw(addi(rget(), iload(10)))
CAPTURED:
  setC($x, curC(OUTSIDE))
  callD(get([0]), iload(5), WRONG)
OUTSIDE:
  print(rget())
  return(iload(0))
WRONG:
  return(iload(1))";
    assert_prints(&format!("{CAPTURE}{source}"), &[15]);
}

#[test]
fn two_runs_of_one_continuation_keep_their_own_callers() {
    let source = "BODY:
  call(getcurrent(), INNER, SAVE)
RESUMED:
  return(rget())
SAVE:
  r0 <- rget()
  set(r0, curC(LATER))
  return(iload(0))
LATER:
  return(iload(7))
CAPTURED:
  callD(get([0]), iload(1), FIRST)
FIRST:
  r0 <- rget()
  print(addi(r0, iload(100)))
  jumpz(r0, AGAIN, DONE)
AGAIN:
  callD(get([0]), iload(2), SECOND)
SECOND:
  print(addi(rget(), iload(200)))
  callC(get([1]))
DONE:
  return(iload(0))";
    assert_prints(&format!("{CAPTURE}{source}"), &[100, 200, 107]);
}

#[test]
fn a_prompt_that_is_never_composed_is_fast() {
    let source = "MAIN:\n  prompt($p, new(0), BODY, AFTER)\nBODY:\n  callC(getC($p), iload(4))\nAFTER:\n  return(rget())";
    let run = agreed(&format!("{HEADER}{source}"));
    assert_eq!((run.end, &*run.verdict), (End::Status(4), "fast"));
}

#[test]
fn a_copy_keeps_cycles_and_stops_at_what_is_shared() {
    let source = "r0 <- new{iload(1)}; r1 <- newfilled(iload(2000), iload(5)); r2 <- new{r0, r1, r1, nload()}; \
        set(r2, [3], r2); link(r2, getcurrent(), P); r3 <- copygraph(r2, new{r0, iload(9)}); \
        set(r3, [1, 7], iload(6)); print(get(r1, [7])); print(get(r3, [2, 7])); print(eqr(get(r3, [3]), r3)); \
        print(eqr(get(r3, [0]), r0)); print(eqr(get(r3, [P]), getcurrent())); print(size(get(r3, [P]))); \
        print(copygraph(iload(8), new(0))); return(iload(0))";
    assert_prints(&main_block(source), &[5, 6, 1, 1, 0, 3, 8]);
    let unlinked = "r0 <- copygraph(newfilled(iload(2000), iload(5)), new(0)); print(get(r0, [1999])); \
        print(size(r0)); return(iload(0))";
    assert_prints(&main_block(unlinked), &[5, 2000]);
}

#[test]
fn deep_graphs_need_no_deep_stack() {
    let source = "MAIN:
  prompt($p, new{iload(100000), nload()}, DOWN, CAPTURED)
DOWN:
  jumpz(get([0]), BOTTOM, DEEPER)
DEEPER:
  call(new{subi(get([0]), iload(1)), getcurrent()}, DOWN, UP)
BOTTOM:
  print(get(copygraph(getcurrent(), new(0)), [1, 1, 0]))
  callC(getC($p), curD($p, UP))
UP:
  return(addi(rget(), iload(1)))
CAPTURED:
  callD(rget(), iload(0), DONE)
DONE:
  print(rget())
  return(iload(0))";
    let run = crate::harness::interpret(&format!("{HEADER}{source}"));
    assert_eq!(run.behaviour(), ("IntV(2)\nIntV(100001)\n", &End::Status(0)));
}

#[test]
fn wrong_operands_are_faults() {
    for (instructions, message) in [
        ("r0 <- composeC(curC(MAIN), curC(MAIN), getC($c))", "does not return to the prompt"),
        (
            "r0 <- curC(MAIN); setC(unpackC(r0), $c, r0); r0 <- composeC(r0, getC($c), r0)",
            "does not return to the prompt",
        ),
        ("r0 <- composeC(getC($c), getC($c), iload(1))", "expected a continuation"),
        ("r0 <- copygraph(new(1), nload())", "this is null"),
        ("r0 <- curD($p, MAIN)", "$p"),
    ] {
        let run = agreed(
            &(HEADER.to_owned() + &main_block(&format!("{instructions}; return(iload(0))"))),
        );
        assert!(matches!(&run.end, End::Fault(it) if it.contains(message)), "{:?}", run.end);
    }
}
