use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tenter::{Engine, ErrorKind, Language, Options, Value};

use crate::{engine, under_each_setting};

#[test]
fn the_engine_goes_on_after_each_limit() {
    under_each_setting(&Language::scheme(), |scheme| {
        let hoard = scheme.load("a", "(let hoard ((all '())) (hoard (cons 1 all)))").unwrap_err();
        assert_eq!(hoard.kind(), ErrorKind::OutOfMemory);
        assert_eq!(scheme.load("b", "(exit 3)").unwrap_err().kind(), ErrorKind::Exit(3));
        assert_eq!(scheme.load("c", "(emergency-exit 4)").unwrap_err().kind(), ErrorKind::Exit(4));
        assert_eq!(scheme.load("d", "(length (iota 1000))").unwrap(), 1000.into());
    });
    let options = Options::default().max_stack(4 << 20).max_heap(1 << 20);
    let mut fml = Engine::new(Language::fml(), options).unwrap();
    let deep = fml.load("a", "function f() -> 1 + f(); f()").unwrap_err();
    assert_eq!(deep.kind(), ErrorKind::StackOverflow);
    assert!(
        fml.load("b", "while true do print(\"spam\")").unwrap_err().message().contains("captured")
    );
    assert!(fml.take_output().len() <= 1 << 20);
    assert_eq!(fml.load("c", "1 / 0").unwrap_err().kind(), ErrorKind::Fault);
}

#[test]
fn a_time_limit_stops_every_kind_of_endless_work() {
    let start = |language| {
        Engine::new(language, Options::default().time_limit(Duration::from_millis(30))).unwrap()
    };
    let mut scheme = start(Language::scheme());
    for endless in [
        "(let loop () (loop))",
        "(guard (e (#t 0)) (let loop () (loop)))",
        "(define (f n) (if (= n 0) 0 (+ (f (- n 1)) (f (- n 1))))) (f 99)",
        "(let ((k (call/cc values))) (k k))",
        "(let loop () (dynamic-wind values (lambda () (let spin () (spin))) loop))",
        "(display (do ((i 0 (+ i 1)) (x '() (cons x x))) ((= i 99) x)))",
    ] {
        assert_eq!(
            scheme.load("a", endless).unwrap_err().kind(),
            ErrorKind::TimeLimit,
            "{endless}"
        );
    }
    let wide = "let a = 0; let i = 0; while i < 99 do begin a <- array(2, a); i <- i + 1 end; print(\"~\", a)";
    assert_eq!(start(Language::fml()).load("a", wide).unwrap_err().kind(), ErrorKind::TimeLimit);
}

#[test]
fn another_thread_interrupts_a_compiled_loop() {
    under_each_setting(&Language::scheme(), |scheme| {
        let (interrupter, (sender, receiver)) = (scheme.interrupter(), mpsc::channel());
        scheme.register("ready", move |_| Ok(sender.send(()).map(|()| Value::Null)?)).unwrap();
        let stopper = thread::spawn(move || receiver.recv().map(|()| interrupter.interrupt()));
        let endless = "(define p (make-parameter 1))
            (parameterize ((p 2)) (do ((i 0 (+ i 1))) (#f) (when (= i 5000) (ready))))";
        assert_eq!(scheme.load("a", endless).unwrap_err().kind(), ErrorKind::Interrupted);
        stopper.join().unwrap().unwrap();
        assert_eq!(scheme.call("+", &[]).unwrap(), 0.into());
    });
    let interrupter = engine(Language::fml()).interrupter();
    interrupter.interrupt();
    let mut fml = engine(Language::fml());
    fml.interrupter().interrupt();
    assert_eq!(fml.load("a", "while true do 0").unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn files_and_the_environment_need_permission() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = ["old.sld", "new"].map(|name| folder.path().join(name));
    std::fs::write(
        &old,
        "(define-library (old) (export x) (import (scheme base)) (begin (define x 1)))",
    )
    .unwrap();
    let uses = [
        format!("(file-exists? {old:?})"),
        format!("(read (open-input-file {old:?}))"),
        format!("(open-binary-input-file {old:?})"),
        format!("(include {old:?})"),
        format!("(load {old:?})"),
        format!("(eval '(include {old:?}) (interaction-environment))"),
        format!("(with-output-to-file {new:?} newline)"),
        format!("(open-binary-output-file {new:?})"),
        format!("(delete-file {old:?})"),
    ];
    let options = || Options::default().library_folder(folder.path());
    let mut closed = Engine::new(Language::scheme(), options()).unwrap();
    let mut open = Engine::new(Language::scheme(), options().allow_system()).unwrap();
    for source in uses.iter().map(String::as_str).chain(["(import (old))"]) {
        let error = closed.load("a", source).unwrap_err();
        assert!(error.message().contains("does not allow"), "{source}: {error}");
    }
    assert!(old.exists() && !new.exists());
    assert_eq!(open.load("a", "(import (old)) x").unwrap(), 1.into());
    uses.iter().for_each(|source| _ = open.load("a", source).unwrap());
    assert!(!old.exists() && new.exists());

    let path = "(list (get-environment-variable \"PATH\") (pair? (get-environment-variables)))";
    assert_eq!(closed.load("a", path).unwrap().items().unwrap(), [false.into(), false.into()]);
    assert!(open.load("a", path).unwrap().items().unwrap()[0].as_text().is_some());
}

#[test]
fn engines_on_threads_share_nothing() {
    let work = |number: i64| {
        let mut scheme = engine(Language::scheme());
        scheme.load("a", format!("(define n {number})")).unwrap();
        let sum = scheme.load("b", "(apply + (map (lambda (i) n) (iota 100000)))").unwrap();
        assert!(sum == Value::Int(100_000 * number) && scheme.stats().native_runs() > 0);
    };
    thread::scope(|scope| (0..4).for_each(|number| _ = scope.spawn(move || work(number))));
}
