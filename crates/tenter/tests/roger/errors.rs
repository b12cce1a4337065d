//! What is said about programs that are wrong.

use tenter_roger::ast::MAX_DEPTH;

use crate::harness::{End, agreed, interpret, main_block};

#[test]
fn faults_name_their_place_and_cause() {
    let cases = [
        ("print(addi(iload(1), nload()))", "2:9: expected an int, but got null"),
        ("print(modi(iload(1), iload(0)))", "2:9: division by zero"),
        ("print(quon(zload(1), zload(0)))", "2:9: division by zero"),
        (
            "print(addn(zload(1), iload(1)))",
            "2:9: expected an integer or a float, but got the int 1",
        ),
        ("print(toint(fload(1e999)))", "2:9: the float inf has no whole part"),
        ("print(get(new(2), [2]))", "2:9: index 2 is out of range: the size is 2"),
        ("set(new(2), negi(iload(1)), nload())", "2:3: index -1 is out of range: the size is 2"),
        ("print(get(new(2), new()))", "2:9: expected an int, but got a frame"),
        ("print(size(iload(1)))", "2:9: expected a frame, but got the int 1"),
        ("set(nload(), [0], nload())", "2:3: this is null, so it has no fields or elements"),
        ("newscope(new(iload(-1)), P)", "2:12: expected a size of 0 or more, but got the int -1"),
        ("print(get([P]))", "2:9: the frame has no link `P`"),
        ("set([I], new()); set([I], new())", "3:3: the frame has a link `I` already"),
        ("print(get([Q]))", "2:9: no `#link` declares `Q`"),
        ("print(r4)", "2:9: this register has not been set"),
        ("print(getC($n))", "2:9: the continuation `$n` has not been set"),
        ("print(getC(iload(3)))", "2:9: a control frame has no continuation 3"),
        ("setC($x, MAIN)", "2:3: expected a continuation, but got code"),
        ("print(newC(curCF(), nload()))", "2:9: expected code, but got null"),
        ("print(rget())", "2:9: the return stack is empty"),
        ("printc(iload(-1))", "2:3: expected a character's code, but got the int -1"),
        ("print(textat(tload(\"ab\"), iload(2)))", "2:9: index 2 is out of range: the size is 2"),
        ("jump(NOWHERE)\nX:", "2:8: no block is called `NOWHERE`"),
        ("callC(new())\nX:", "2:3: expected a continuation, but got a frame"),
        ("throw(iload(42))\nX:", "2:3: uncaught exception: 42"),
        (
            "return(iload(256))\nX:",
            "2:3: expected an exit status from 0 to 255, but got the int 256",
        ),
        ("return()\nX:", "2:3: no exit status: the return stack is empty"),
        ("fail(tload(\"my own\"))\nX:", "2:3: my own"),
    ];
    for (body, expected) in cases {
        let run = agreed(&main_block(&format!("{body}; return(iload(0))")));
        assert_eq!(run.end, End::Fault(expected.to_owned()));
    }
}

const DESCENT: &str = "MAIN:
  print(iload(1))
  call(new{readc()}, DOWN, END)
END:
  return(iload(0))
DOWN:
  jumpz(eqi(get([0]), iload(1)), DEEPER, BOTTOM)
DEEPER:
  call(new{addi(get([0]), iload(1))}, DOWN, BACK)
BACK:
  return(rget())
BOTTOM:
  throw(iload(5))";

#[test]
fn a_fault_lists_the_calls_in_progress_and_keeps_the_output() {
    let run = interpret(DESCENT);
    let places: Vec<&str> =
        run.report.lines().map(str::trim).filter(|line| line.contains(" at ")).collect();
    let expected = [
        "DOWN at test.rgr:13:3",
        "DOWN at test.rgr:9:3",
        "DOWN at test.rgr:9:3",
        "MAIN at test.rgr:3:3",
    ];
    assert_eq!((&*run.output, &places[..]), ("IntV(1)\n", &expected[..]), "{}", run.report);
}

#[test]
fn runaway_recursion_and_allocation_end_in_a_fault() {
    let overflow = interpret(&DESCENT.replace("readc()", "iload(2)")).end;
    assert_eq!(
        overflow,
        End::Fault("9:3: stack overflow: the stack is limited to 4 MiB".to_owned())
    );
    let full = agreed(&main_block("print(new(2147483647)); exit(iload(0))")).end;
    assert_eq!(full, End::Fault("2:9: out of memory: the heap is limited to 64 MiB".to_owned()));
}

#[test]
fn what_cannot_be_loaded_is_refused_with_its_place() {
    let cases = [
        ("", "1:1: no block is called `MAIN`"),
        ("MAIN:\n  print(1)", "2:9: expected an expression, such as `iload(1)`, but found `1`"),
        ("MAIN:\n  jump(MAIN, MAIN)", "2:3: `jump` is written jump(code)"),
        ("MAIN:\n  r0 <- addi(r0)", "2:9: `addi` takes 2 expressions"),
        ("MAIN:\n  tick()\n   jump(MAIN)", "3:4: indent this like the lines before it"),
        ("MAIN:\n  jump(MAIN)\nMAIN:\n  jump(MAIN)", "3:1: there are two blocks called `MAIN`"),
        ("#link Q -> 64", "1:12: expected an index below 64, but found `64`"),
        ("from stdlib.equals import same", "1:27: `stdlib.equals` does not export `same`"),
        ("from no.such import f", "1:6: cannot find the module's file, no/such.rgr"),
        ("MAIN:\n  exit(host(\"cosh\"))", "2:8: the host has no function `cosh`"),
        ("MAIN:\n  exit(host(\"pow\", r0))", "2:8: the host function `pow` does not take 1 value"),
    ];
    for (source, expected) in cases {
        assert_eq!(interpret(source).end, End::Fault(expected.to_owned()));
    }
}

#[test]
fn expressions_nest_up_to_the_limit() {
    let nested = |depth: usize| {
        main_block(&format!(
            "print({}iload(1){}); exit(iload(0))",
            "negi(".repeat(depth - 1),
            ")".repeat(depth - 1)
        ))
    };
    assert_eq!(agreed(&nested(MAX_DEPTH)).output, "IntV(-1)\n");
    let refusal = End::Fault("2:2009: this expression is nested more than 400 deep".to_owned());
    assert_eq!(interpret(&nested(100_000)).end, refusal);
}

#[test]
fn no_cut_or_spliced_source_panics() {
    let source = include_str!("../../../../examples/triples.rgr").replace("iload(20)", "iload(0)");
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    let pieces = [
        "(",
        ")",
        "[",
        "]",
        "{",
        ",",
        "\"",
        "'",
        "/*",
        "é",
        "$c",
        "-",
        "#link",
        "_c99",
        "9999999999",
        "\n",
    ];
    for _ in 0..500 {
        let mut runtime =
            tenter_vm::Vm::new(Default::default(), tenter_vm::Output::new(Vec::new()))
                .unwrap()
                .runtime;
        let (start, piece) = (rng.usize(..source.len()), rng.choice(pieces).unwrap());
        let text = [&source[..start], piece, &source[(start + rng.usize(..9)).min(source.len())..]]
            .concat();
        let file = runtime.sources.add_text("cut.rgr", text);
        match tenter_roger::parse(&mut runtime, &file, &[]) {
            Ok(program) => {
                _ = tenter_roger::load(&mut runtime, &program, &Default::default()).unwrap()
            }
            Err(refusal) => {
                refused += usize::from(refusal.render(&runtime.sources).contains("cut.rgr:"))
            }
        }
    }
    assert!(refused > 350, "{refused}");
}
