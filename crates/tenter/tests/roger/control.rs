//! Control frames and continuations, and which lowering each use of them gets.

use crate::harness::{End, agreed};

#[track_caller]
fn assert_prints(source: &str, verdict: &str, numbers: &[i32]) {
    let (run, lines) = (agreed(source), numbers.iter().map(|number| format!("IntV({number})\n")));
    assert_eq!(run.behaviour(), (&*lines.collect::<String>(), &End::Status(0)));
    assert!(
        run.verdict == verdict || verdict.len() > 4 && run.verdict.contains(verdict),
        "{}",
        run.verdict
    );
}

#[test]
fn a_continuation_sees_registers_as_they_were_and_slots_as_they_are() {
    let source = "#init 2
MAIN:
  r0 <- iload(10)
  set([0], iload(0))
  set([1], curC(AGAIN))
  callC(get([1]))
AGAIN:
  r0 <- addi(r0, iload(1))
  set([0], addi(get([0]), iload(1)))
  print(addi(r0, get([0])))
  jumpz(lti(get([0]), iload(3)), DONE, REPEAT)
REPEAT:
  callC(get([1]))
DONE:
  return(iload(0))";
    assert_prints(source, "fast", &[12, 13, 14]);
}

#[test]
fn a_call_that_returns_twice_does_not_roll_back_its_callers_slots() {
    let source = "#init 1
MAIN:
  call(new{getcurrent()}, WORK, WORKED)
WORKED:
  r0 <- rget()
  print(r0)
  jumpz(lti(r0, iload(3)), DONE, REPEAT)
REPEAT:
  callC(get([0]), nload())
DONE:
  call(new{getcurrent()}, WORK, END)
END:
  print(rget())
  return(iload(0))
WORK:
  r0 <- get([0])
  newscope(new{iload(0)}, P)
  call(new{r0}, SAVE, SAVED)
SAVED:
  set([0], addi(get([0]), iload(1)))
  return(get([0]))
SAVE:
  set([0, 0], getC($c))
  return(nload())";
    assert_prints(source, "fast", &[1, 2, 3, 1]);
}

#[test]
fn a_frame_that_is_made_again_by_a_continuation_is_a_new_one() {
    let source = "#init 2
MAIN:
  set([0], curC(MAKE))
  callC(get([0]), iload(1))
MAKE:
  r0 <- new{rget()}
  jumpz(NULL?(get([1])), SECOND, FIRST)
FIRST:
  set([1], curC(SHOW))
  callC(get([0]), iload(2))
SECOND:
  call(new{r0}, DOUBLE, DOUBLED)
DOUBLED:
  print(get(r0, [0]))
  callC(get([1]))
SHOW:
  call(new{r0}, DOUBLE, SHOWN)
SHOWN:
  print(get(r0, [0]))
  return(iload(0))
DOUBLE:
  set([0, 0], muli(get([0, 0]), iload(2)))
  return(nload())";
    assert_prints(source, "fast", &[4, 2]);
}

#[test]
fn a_coroutine_yields_to_whoever_resumed_it() {
    let source = "MAIN:
  r0 <- newC(newCF(new{iload(5)}), COUNT)
  r1 <- iload(3)
  jump(PULL)
PULL:
  call(r0, PULLED)
PULLED:
  r0 <- rget()
  print(rget())
  r1 <- subi(r1, iload(1))
  jumpz(r1, DONE, PULL)
DONE:
  return(iload(0))
COUNT:
  set([0], addi(get([0]), iload(1)))
  yield(get([0]), COUNT)";
    assert_prints(source, "fast", &[6, 7, 8]);
}

#[test]
fn a_return_that_is_no_simple_stack_goes_on_the_heap() {
    let two_results = "MAIN:
  call(new(), PAIR, AFTER)
AFTER:
  print(subi(rget(), rget()))
  return(iload(0))
PAIR:
  return(iload(1), iload(8))";
    assert_prints(two_results, "returns on the heap", &[7]);
    let looks_at_its_caller = "#init 1
MAIN:
  set([0], iload(4))
  call(new(), PEEK, AFTER)
AFTER:
  return(iload(0))
PEEK:
  print(get(unpackCF(unpackC(getC($c))), [0]))
  print(eqr(getC($c), getC($c)))
  return()";
    assert_prints(looks_at_its_caller, "returns on the heap", &[4, 1]);
}

#[test]
fn programs_outside_the_rules_get_the_general_lowering() {
    let end = "END:\n  return(iload(0))";
    let cases: [(&str, &str, &[i32]); 6] = [
        (
            "r1 <- iload(3)\n  call(new{curCF()}, CHILD, END)\nCHILD:\n  callCF(get([0]), BACK)\n\
             BACK:\n  print(r1)\n  jump(END)",
            "a control frame is used as a value",
            &[3],
        ),
        (
            "r0 <- newCF(new{iload(2)})\n  jumpz(iload(0), GO, GO)\nGO:\n  callCF(r0, SHOW)\n\
             SHOW:\n  print(get([0]))\n  jump(END)",
            "comes from outside its block",
            &[2],
        ),
        ("print(cont?(getC(subi(iload(2), iload(1)))))\n  jump(END)", "slot is computed", &[1]),
        (
            "callC(curC(ONE), iload(1), iload(2))\nONE:\n  print(rget())\n  callC(curC(TWO))\n\
             TWO:\n  print(rget())\n  jump(END)",
            "may pop more values",
            &[2, 1],
        ),
        (
            "callC(curC(ONE), iload(9))\nONE:\n  callCF(newCF(new()), TWO)\nTWO:\n  print(rget())\n  jump(END)",
            "`rget()` stands where no continuation starts",
            &[9],
        ),
        (
            "r1 <- iload(6)\n  jump(get(new{SHOW}, [0]))\nSHOW:\n  print(r1)\n  jump(END)",
            "a jump to computed code",
            &[6],
        ),
    ];
    for (body, reason, numbers) in cases {
        assert_prints(&format!("MAIN:\n  {body}\n{end}"), reason, numbers);
    }
}

#[test]
fn tail_calls_and_exceptions_leave_nothing_on_the_stack() {
    let source = "MAIN:
  r0 <- iload(300000)
  jump(TRY)
TRY:
  setC($x, curC(CAUGHT))
  call(new{r0}, THROWER, TRY)
CAUGHT:
  r0 <- rget()
  jumpz(r0, PING_PONG, TRY)
PING_PONG:
  tailcall(new{iload(300000)}, PING)
THROWER:
  throw(subi(get([0]), iload(1)))
PING:
  jumpz(get([0]), DONE, TO_PONG)
TO_PONG:
  tailcall(new{subi(get([0]), iload(1)), PING}, PONG)
PONG:
  tailcall(new{get([0])}, get([1]))
DONE:
  print(iload(1))
  return(iload(0))";
    for mode in [tenter_vm::Mode::Off, tenter_vm::Mode::On] {
        let mut config = crate::harness::config(mode, false);
        config.heap.max_bytes = 1 << 20;
        let run = crate::harness::run(source, crate::harness::Lowering::Best, config);
        assert_eq!(run.behaviour(), ("IntV(1)\n", &End::Status(0)));
    }
}
