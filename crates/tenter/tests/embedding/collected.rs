//! An engine can load for ever, and what is still in use outlives all that.

use tenter::code::{Instruction, Module, Register};
use tenter::{Collector, Engine, Language, Mode, Options, Value};
use tenter_testing::outside_heap;

use crate::engine;

/// Makes each load count for a lot, so that dead code is freed often.
fn padded(source: &str) -> String {
    source.to_owned() + &" ".repeat(40_000)
}

/// Each of `count` loads keeps well over 1 kB unless it is freed.
#[track_caller]
fn assert_bounded(language: Language, count: i64, load: impl Fn(&mut Engine, i64)) {
    let mut engine = engine(language);
    (0..count).for_each(|turn| load(&mut engine, turn));
    outside_heap::restart();
    (count..2 * count).for_each(|turn| load(&mut engine, turn));
    assert!(outside_heap::peak_growth() < 3 << 20, "{} bytes", outside_heap::peak_growth());
}

#[test]
fn scheme_loads_in_constant_memory() {
    assert_bounded(Language::scheme(), 8000, |engine, turn| {
        let source =
            format!("(define (f x) (cons x '(s{turn}))) (let ((v{turn} 1)) (car (f {turn})))");
        assert_eq!(engine.load("turn.scm", source).unwrap(), Value::Int(turn));
    });
}

#[test]
fn loads_that_fail_are_freed_too() {
    for language in [Language::scheme(), Language::fml(), Language::tiger()] {
        assert_bounded(language, 200, |engine, _| {
            let error = engine.load("bad", padded(")")).unwrap_err();
            assert_eq!(error.place(), Some(("bad", 1, 1)));
        });
    }
}

#[test]
fn fml_loads_in_constant_memory() {
    assert_bounded(Language::fml(), 8000, |engine, turn| {
        let source = format!(
            "function make() -> object begin let x = {turn}; function get() -> this.x; end;
             print(\"\"); make().get()"
        );
        assert_eq!(engine.load("turn.fml", source).unwrap(), Value::Int(turn));
    });
}

#[test]
fn tiger_loads_in_constant_memory() {
    assert_bounded(Language::tiger(), 200, |engine, turn| {
        let source = format!("let type t = {{x: int}} var v := t {{x = {turn}}} in v.x end");
        assert_eq!(engine.load("turn.tig", padded(&source)).unwrap(), Value::Int(turn));
    });
}

#[test]
fn modules_load_in_constant_memory() {
    assert_bounded(Language::core(), 200, |engine, turn| {
        let mut module = Module::new("turn", &padded(""));
        let main = module.procedure("main", 0);
        module.body(main).at(0..1);
        module.body(main).emit(Instruction::Constant { to: Register(0), value: turn.into() });
        module.body(main).emit(Instruction::Return(Register(0)));
        engine.load_code(&module).unwrap();
        assert_eq!(engine.call("main", &[]).unwrap(), Value::Int(turn));
    });
}

fn each_engine(language: &Language, work: impl Fn(&mut Engine)) {
    for collector in [Collector::Generational, Collector::MarkCompact, Collector::Semispace] {
        for mode in [Mode::Off, Mode::On, Mode::Eager] {
            let options = Options::default().jit(mode).unpaced().collector(collector);
            work(&mut Engine::new(language.clone(), options).unwrap());
        }
    }
}

#[test]
fn a_handle_keeps_its_code_and_source() {
    each_engine(&Language::scheme(), |engine| {
        let held = engine.load("held.scm", "\n(lambda (x)\n  (+ (car '(40)) x))").unwrap();
        for turn in 0..150 {
            assert_eq!(engine.load("other.scm", padded("(car '(1))")).unwrap(), Value::Int(1));
            assert_eq!(engine.apply(&held, &[turn.into()]).unwrap(), Value::Int(40 + turn));
        }
        let error = engine.apply(&held, &["text".into()]).unwrap_err();
        assert_eq!(error.place(), Some(("held.scm", 3, 3)));
    });
}

#[test]
fn an_object_keeps_its_methods_and_a_new_class_gets_none_of_them() {
    each_engine(&Language::fml(), |engine| {
        let first = "let kept = object begin let x = 7; function get() -> this.x; end;
            function sum(o) -> begin let s = 0; let i = 0;
                while i < 70 do begin s <- s + o.get() + o.x; i <- i + 1 end; s end; 0";
        engine.load("first.fml", first).unwrap();
        for turn in 0..200 {
            let pad = if turn % 3 == 0 { "let pad = 0;" } else { "" };
            let source = format!(
                "sum(object begin {pad} let x = 1; function get() -> {turn}; end) + sum(kept)"
            );
            assert_eq!(
                engine.load("next.fml", padded(&source)).unwrap(),
                Value::Int(70 * (turn + 15))
            );
        }
        let error = engine.load("last.fml", "sum(object begin let x = 1; end)").unwrap_err();
        assert!(error.to_string().contains("no method `get`"), "{error}");
        assert_eq!(error.place().map(|(file, line, _)| (file, line)), Some(("first.fml", 3)));
    });
}
