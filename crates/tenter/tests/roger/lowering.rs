//! What the fast lowering achieves, and programs of extreme shapes.

use tenter_vm::Mode;

use crate::harness::{End, Lowering, config, interpret, main_block, run};

#[test]
fn scopes_calls_and_breaks_allocate_nothing_even_when_interpreted() {
    let source = |count: u32| {
        format!(
            "#init 2\n#cont $break -> 3
MAIN:
  set([0], SQUARE)
  set([1], iload(0))
  newscope(new{{iload(0)}}, P, LOOP)
LOOP:
  newscope(new(1), P)
  setC($break, curC(NEXT))
  r0 <- new{{get([P, 0])}}
  link(r0, [P, P], P)
  call(r0, get([P, P, 0]), SQUARED)
SQUARED:
  set([0], rget())
  set([P, 0], addi(get([P, 0]), iload(1)))
  callC(getC($break))
NEXT:
  exitscope([P])
  jumpz(lti(get([0]), iload({count})), DONE, LOOP)
DONE:
  print(get([P, 1]))
  return(iload(0))
SQUARE:
  set([P, 1], addi(get([P, 1]), muli(get([0]), get([0]))))
  return(get([0]))"
        )
    };
    let (short, long) = (interpret(&source(1)), interpret(&source(1000)));
    assert_eq!(long.behaviour(), ("IntV(332833500)\n", &End::Status(0)));
    assert_eq!(long.heap.allocated_bytes, short.heap.allocated_bytes);
}

#[test]
fn a_continuation_keeps_only_live_registers() {
    let source = "#init 1
MAIN:
  r1 <- iload(200)
  jump(MORE)
MORE:
  r0 <- newfilled(iload(100000), r1)
  set([0], new{curC(NEVER), get([0])})
  r1 <- subi(get(r0, r1), iload(1))
  jumpz(r1, DONE, MORE)
DONE:
  callC(get([0, 1, 0]))
NEVER:
  print(r1)
  return(iload(0))";
    assert_eq!(interpret(source).behaviour(), ("IntV(2)\n", &End::Status(0)));
}

#[track_caller]
fn assert_both_print(source: &str, number: usize) {
    for lowering in [Lowering::General, Lowering::Best] {
        let run = run(source, lowering, config(Mode::On, false));
        assert_eq!(
            run.behaviour(),
            (&*format!("IntV({number})\n"), &End::Status(0)),
            "{lowering:?}"
        );
    }
}

#[test]
fn a_frame_may_have_more_values_than_a_procedure_has_registers() {
    let values = "size(r0), ".repeat(70_000);
    let body = format!(
        "r0 <- newfilled(iload(3), r1); r1 <- new{{{values}r0}}; print(size(r1)); print(get(r1, size(r0)))"
    );
    let source = main_block(&format!("r1 <- iload(0); {body}; exit(iload(0))"));
    assert_eq!(interpret(&source).output, "IntV(70001)\nIntV(3)\n");
}

#[test]
fn thousands_of_variables_live_across_thousands_of_calls() {
    let count = 3000;
    let mut source = format!("#init {count}\nMAIN:\n");
    for slot in 0..count {
        source += &format!(
            "  call(new{{iload({slot})}}, SAME, A{slot})\nA{slot}:\n  set([{slot}], rget())\n"
        );
    }
    source += "  r0 <- iload(0)\n";
    source.extend((0..count).map(|slot| format!("  r0 <- addi(r0, get([{slot}]))\n")));
    source += "  print(r0)\n  return(iload(0))\nSAME:\n  return(get([0]))\n";
    assert_both_print(&source, count * (count - 1) / 2);
}

#[test]
fn loops_and_scopes_may_be_nested_thousands_deep() {
    let depth = 2000;
    let mut source = "MAIN:\n  r0 <- iload(0)\n  jump(H0)\n".to_owned();
    for level in 0..depth {
        let next = level + 1;
        source += &format!("H{level}:\n  newscope(new(), P, H{next})\n");
        source += &format!(
            "T{next}:\n  exitscope([P])\n  jumpz(lti(r0, iload(3)), T{level}, H{level})\n"
        );
    }
    source += &format!(
        "H{depth}:\n  r0 <- addi(r0, iload(1))\n  jump(T{depth})\nT0:\n  print(r0)\n  return(iload(0))"
    );
    assert_both_print(&source, 3);
}

#[test]
fn a_loop_may_have_two_ways_in_and_rotate_its_registers() {
    let source = "MAIN:
  r0 <- iload(1)
  r1 <- iload(2)
  r2 <- iload(3)
  r9 <- readc()
  jumpz(r9, ROTATE, COUNT)
ROTATE:
  r3 <- r0
  r0 <- r1
  r1 <- r2
  r2 <- r3
  jump(COUNT)
COUNT:
  r9 <- addi(r9, iload(1))
  jumpz(lti(r9, iload(1000)), DONE, ROTATE)
DONE:
  print(addi(muli(r0, iload(100)), addi(muli(r1, iload(10)), r2)))
  return(iload(0))";
    assert_both_print(source, 231);
}

#[test]
fn a_handler_that_callees_only_call_or_pass_on_is_never_made() {
    let source = |count: u32| {
        format!(
            "#init 1
MAIN:
  set([0], iload(0))
  r1 <- iload({count})
  jump(LOOP)
LOOP:
  r1 <- subi(r1, iload(1))
  setC($x, curC(CAUGHT))
  call(new{{r1}}, MIDDLE, ADD)
CAUGHT:
  set([0], subi(get([0]), rget()))
  jumpz(r1, DONE, LOOP)
ADD:
  set([0], addi(get([0]), rget()))
  jumpz(r1, DONE, LOOP)
DONE:
  print(get([0]))
  return(iload(0))
MIDDLE:
  call(new{{get([0])}}, THROW_IF_ODD, BACK)
BACK:
  return(muli(rget(), iload(3)))
THROW_IF_ODD:
  jumpz(andi(get([0]), iload(1)), EVEN, ODD)
EVEN:
  return(get([0]))
ODD:
  throw(get([0]))"
        )
    };
    let (short, long) = (interpret(&source(1)), interpret(&source(100)));
    assert_eq!(long.behaviour(), ("IntV(4850)\n", &End::Status(0)));
    assert_eq!(long.heap.allocated_bytes, short.heap.allocated_bytes);
}
