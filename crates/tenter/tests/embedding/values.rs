use std::cell::{Cell, RefCell};
use std::rc::Rc;

use tenter::{Engine, ErrorKind, Language, Options, Value};

use crate::{engine, under_each_setting};

#[test]
fn values_cross_in_both_directions() {
    let mut scheme = engine(Language::scheme());
    for value in [Value::Null, true.into(), (-1_i64 << 60).into(), 1e300.into(), "žluť".into()] {
        assert_eq!(scheme.call("values", std::slice::from_ref(&value)).unwrap(), value);
    }
    let reversed = scheme.call("reverse", &[vec![1, 2, 3].into()]).unwrap();
    assert_eq!(reversed.items().unwrap(), [3.into(), 2.into(), 1.into()]);
    assert_eq!(scheme.describe(&reversed).unwrap(), "(3 2 1)");
    assert!(scheme.call("+", &[i64::MAX.into()]).unwrap_err().message().contains("too large"));
    let circle = scheme.load("circle", "(let ((x (list 1))) (set-cdr! x x) x)").unwrap();
    assert_eq!(circle.items(), None);
    let floats = scheme.load("floats", "(make-vector 100 1e300)").unwrap();
    assert_eq!(floats.items().unwrap(), vec![1e300.into(); 100]);

    let mut fml = engine(Language::fml());
    assert_eq!(fml.load("a", "function second(a) -> a[1]; let n = 4; n + 1").unwrap(), 5.into());
    assert_eq!(fml.call("second", &[vec![false, true].into()]).unwrap(), true.into());
    assert_eq!(fml.get("n").unwrap(), 4.into());
    for (arguments, message) in [
        (vec!["a".into()], "has no text"),
        (vec![(1_i64 << 31).into()], "too large"),
        (vec![reversed], "another engine"),
        (vec![], "takes 1 argument, but got 0"),
    ] {
        assert!(fml.call("second", &arguments).unwrap_err().message().contains(message));
    }
    assert!(fml.call("third", &[]).is_err() && fml.get("m").is_err());
    assert!(scheme.get("nothing").is_err() && scheme.get("if").is_err());
}

#[test]
fn later_programs_see_and_change_what_earlier_ones_made() {
    under_each_setting(&Language::fml(), |fml| {
        let first = "let o = object begin let x = 1 end;
            function sum(n) -> begin let s = 0; while n > 0 do begin s <- s + o.x; n <- n - 1 end; s end";
        fml.load("first", first).unwrap();
        assert_eq!(fml.call("sum", &[500.into()]).unwrap(), 500.into());
        assert!(fml.load("broken", "function sum(n) -> 0; function sum() -> 1").is_err());
        assert_eq!(fml.load("second", "o.x <- 3; sum(500)").unwrap(), 1500.into());
        assert_eq!(
            fml.load("third", "let o = object begin let x = 2 end; sum(500)").unwrap(),
            1000.into()
        );
    });
    under_each_setting(&Language::scheme(), |scheme| {
        scheme.register("step", |_| Ok(1.into())).unwrap();
        let first = "(import (scheme base)) (define (sum n) (do ((i 0 (+ i 1)) (s 0 (+ s (step)))) ((= i n) s)))";
        scheme.load("first", first).unwrap();
        assert_eq!(scheme.call("sum", &[500.into()]).unwrap(), 500.into());
        scheme.register("step", |_| Ok(2.into())).unwrap();
        assert_eq!(scheme.call("sum", &[500.into()]).unwrap(), 1000.into());
    });
}

#[test]
fn handles_survive_collections_also_inside_host_functions() {
    under_each_setting(&Language::scheme(), |scheme| {
        let kept = Rc::new(RefCell::new(Vec::new()));
        let shelf = kept.clone();
        let keep = move |arguments: &[Value]| {
            shelf.borrow_mut().push(arguments[0].clone());
            Ok(shelf.borrow()[0].clone())
        };
        scheme.register("keep", keep).unwrap();
        let counter = scheme.load("a", "(let ((n 0)) (lambda () (set! n (+ n 1)) n))").unwrap();
        let churn = "(define first (keep (vector 0 0)))
            (do ((i 1 (+ i 1))) ((= i 2000) first)
              (unless (eq? first (keep (vector i (vector-length (make-vector 999 i))))) (error \"moved\")))";
        assert_eq!(scheme.load("b", churn).unwrap(), kept.borrow()[0]);
        for (index, value) in kept.borrow().iter().enumerate().skip(1) {
            assert_eq!(value.items().unwrap(), [Value::Int(index as i64), 999.into()]);
        }
        assert_eq!(scheme.apply(&counter, &[]).unwrap(), 1.into());
    });
}

#[test]
fn a_host_function_runs_once_even_if_its_result_needs_a_collection() {
    under_each_setting(&Language::scheme(), |scheme| {
        let calls = Rc::new(Cell::new(0));
        let counted = calls.clone();
        let text = move |_: &[Value]| {
            counted.set(counted.get() + 1);
            Ok("x".repeat(200_000).into())
        };
        scheme.register("text", text).unwrap();
        scheme.load("a", "(do ((i 0 (+ i 1))) ((= i 100)) (text))").unwrap();
        assert_eq!(calls.get(), 100);
        for _ in 0..10 {
            assert_eq!(
                scheme.call("string-length", &["x".repeat(200_000).into()]).unwrap(),
                200_000.into()
            );
        }
    });
}

#[test]
fn host_errors_and_panics_are_values() {
    under_each_setting(&Language::scheme(), |scheme| {
        let check = |arguments: &[Value]| match arguments[0].as_int() {
            Some(300) => Err("too many".into()),
            Some(600) => panic!("far too many"),
            _ => Ok(Value::Null),
        };
        scheme.register("check", check).unwrap();
        let error = scheme.load("a", "(do ((i 0 (+ i 1))) (#f)\n  (check i))").unwrap_err();
        assert_eq!((error.message(), error.place()), ("check: too many", Some(("a", 2, 3))));
        let error =
            scheme.load("b", "(do ((i 0 (+ i 1))) (#f) (guard (e (#t 0)) (check i)))").unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Fault, "`check` panicked: far too many")
        );
        assert_eq!(scheme.load("c", "(check 1)").unwrap(), Value::Null);
    });
}

#[test]
fn a_host_function_can_run_another_engine() {
    under_each_setting(&Language::fml(), |fml| {
        let mut inner = engine(Language::scheme());
        inner.load("inner", "(define (depth n) (if (= n 0) 0 (+ 1 (depth (- n 1)))))").unwrap();
        fml.register("depth", move |arguments| Ok(inner.call("depth", arguments)?)).unwrap();
        let sum =
            "let s = 0; let i = 0; while i < 200 do begin s <- s + depth(i); i <- i + 1 end; s";
        assert_eq!(fml.load("outer", sum).unwrap(), 19900.into());
    });
}

#[test]
fn a_handle_outlives_its_engine_harmlessly() {
    let list = engine(Language::scheme()).load("a", "(list 1 2)").unwrap();
    assert!(matches!(list, Value::Handle(_)) && list.items().is_none());
}

#[test]
fn streams_belong_to_the_host() {
    let mut scheme =
        Engine::new(Language::scheme(), Options::default().input(&b"7 rest"[..])).unwrap();
    let error =
        scheme.load("a", "(write (read)) (write 8 (current-error-port)) (car 0)").unwrap_err();
    assert!(error.to_string().contains("--> a:1:47"), "{error}");
    assert_eq!(
        [scheme.take_output(), scheme.take_error_output(), scheme.take_output()],
        ["7", "8", ""]
    );
}

#[test]
fn the_dialects_load() {
    let mut slipt = engine(Language::slipt());
    slipt.register("base", |_| Ok(40.into())).unwrap();
    let add = slipt.load("a", "(begin (define (add n) (+ (base) n)) add)").unwrap();
    assert_eq!(slipt.apply(&add, &[2.into()]).unwrap(), 42.into());
    let program = "(program (use-linklets (l (linklet () () (+ 1 2)))) (instantiate l #:target (linklet-instance ())))";
    assert_eq!(engine(Language::linklet()).load("a", program).unwrap(), 3.into());
}

#[test]
fn programs_that_compile_to_roger_give_their_values() {
    under_each_setting(&Language::tiger(), |tiger| {
        let sum = "let var s := 0 in for i := 1 to 1000 do s := s + i; printi(s); concat(\"a\", \"b\") end";
        for _ in 0..2 {
            assert_eq!(
                (tiger.load("a", sum).unwrap(), tiger.take_output()),
                ("ab".into(), "500500".into())
            );
        }
        assert_eq!(tiger.load("b", "1 + \"a\"").unwrap_err().place(), Some(("b", 1, 5)));
        assert_eq!(tiger.load("c", "exit(3)").unwrap_err().kind(), ErrorKind::Exit(3));
        assert!(tiger.call("printi", &[]).is_err());
    });
    let mut roger = engine(Language::roger());
    roger
        .register("positive", |arguments| {
            Ok(arguments[0].as_float().is_some_and(|it| it > 0.0).into())
        })
        .unwrap();
    assert_eq!(
        roger
            .load("a", "MAIN:\n  return(addi(iload(41), host(\"positive\", fload(0.5))))")
            .unwrap(),
        42.into()
    );
    let missing = Engine::new(Language::folder("no such folder"), Options::default());
    assert!(missing.is_err_and(|error| error.message().contains("no such folder")));
}
