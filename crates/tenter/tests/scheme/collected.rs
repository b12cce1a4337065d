//! Code that nothing reaches is freed, and no other. Under stress that is tried after every load.

use tenter_heap::CollectorKind;
use tenter_scheme::{Dialect, Options, Session};
use tenter_vm::{CodeCounts, Config, JitStats, Mode, Output, Vm};

use crate::harness::{assert_prints, in_session, run};

/// `churn` loads and drops code of every sort, which takes over any numbers that are free.
const TOOLS: &str = "(define (fresh) (environment '(scheme base) '(scheme case-lambda)))
(define (make form) (eval form (fresh)))
(define (churn)
  (do ((i 0 (+ i 1))) ((= i 3))
    (make `(begin (define-record-type junk (junk a b c) junk? (a a) (b b) (c c))
                  (define litter (list \"litter\" 'rubbish '(,i)))
                  (define (drop x) (if (junk? x) litter (drop (junk x x x))))
                  (drop ,i)))))\n";

#[track_caller]
fn survives(source: &str, output: &str) {
    assert_prints(&format!("{TOOLS}{source}"), output);
}

#[test]
fn a_closure_keeps_its_constants_globals_callees_and_other_bodies() {
    survives(
        r#"(define f (make '(begin (define n 40) (define (g) (list n "text" '(a #(b))))
                                   (case-lambda (() (g)) ((x) (lambda () (cons x 'tail)))))))
           (churn) (write (f)) (churn) (write ((f 1)))"#,
        r#"(40 "text" (a #(b)))(1 . tail)"#,
    );
}

#[test]
fn a_frame_keeps_its_procedure() {
    survives(
        "(write ((make '(lambda (then) (let ((x (then))) (list x '(kept))))) (lambda () (churn) 1)))",
        "(1 (kept))",
    );
}

#[test]
fn a_continuation_keeps_each_of_its_frames() {
    survives(
        "(define (nest n then)
           (if (= n 0) (then) ((make `(lambda (f) (cons '(,n) (f)))) (lambda () (nest (- n 1) then)))))
         (define k #f)
         (define result (nest 12 (lambda () (call/cc (lambda (here) (set! k here) '())))))
         (churn)
         (if (= 12 (length result)) (k '((0))))
         (write (map car result))",
        "(12 11 10 9 8 7 6 5 4 3 2 1 0)",
    );
}

#[test]
fn a_record_keeps_its_type_apart_from_later_ones() {
    survives(
        "(define (type name) (make `(let () (define-record-type ,name (new x) is? (x x)) (cons (new 1) is?))))
         (define old (car (type 'first)))
         (churn)
         (write (do ((i 0 (+ i 1)) (seen '() (cons ((cdr (type 'later)) old) seen))) ((= i 4) seen)))
         (write old)",
        "(#f #f #f #f)#<first 1>",
    );
}

#[test]
fn an_environment_keeps_its_variables_and_macros() {
    survives(
        r#"(define home (fresh))
           (eval '(begin (define n 1)
                         (define-syntax def (syntax-rules () ((_ name) (begin (define hidden "h")
                           (define-syntax name (syntax-rules () ((_ "key") (list hidden n "m"))))))))
                         (def get)) home)
           (eval '(define-syntax def (syntax-rules ())) home)
           (churn) (write (eval '(get "key") home))"#,
        r#"("h" 1 "m")"#,
    );
}

#[test]
fn a_library_a_linklet_and_an_instance_outlive_their_loads() {
    survives(
        r#"(import (tenter linklet))
           (make '(define-library (kept) (export f) (import (scheme base)) (begin (define (f) '("f")))))
           (define l (compile-linklet '(linklet () (v) (define-values (v) (list "v" 'w)))))
           (churn)
           (define i (instantiate-linklet l '()))
           (set! l #f)
           (churn)
           (write (list (eval '(f) (environment '(kept))) (instance-variable-value i 'v)))"#,
        r#"(("f") ("v" w))"#,
    );
}

#[test]
fn a_fault_at_a_reused_position_has_its_own_trace() {
    let source = format!(
        "{TOOLS}(define (named name) (make `(let () (define (,name x) (+ 1 (car x))) ,name)))
         (do ((i 0 (+ i 1))) ((= i 5)) (guard (e (#t 0)) ((named 'early) i)))
         (with-exception-handler (lambda (e) (churn) (error \"again\")) (lambda () ((named 'late) 1)))"
    );
    let outcome = run(&source);
    assert!(!outcome.fails("again").fails("late").fault.as_ref().unwrap().contains("early"));
}

#[test]
fn the_forms_of_an_entry_wait_for_their_turn() {
    let source = format!("{TOOLS}(churn) (churn) (list \"late\" '#(1 \"two\"))");
    let outcome = in_session(&[], |session| {
        let file = session.vm.runtime.sources.add_text("test", source.clone());
        session.eval_source(&file)
    });
    outcome.prints("(\"late\" #(1 \"two\"))\n");
}

/// Runs a program that checks its own results.
fn measure(source: &str, configure: impl Fn(&mut Config)) -> (CodeCounts, JitStats) {
    let mut config = Config::default();
    config.jit.pace = tenter_vm::Pace::Off;
    configure(&mut config);
    let mut vm = Vm::new(config, Output::new(std::io::sink())).unwrap();
    let file = vm.runtime.sources.add_text("test", format!("{TOOLS}{source}"));
    let outcome = Session::new(&mut vm, Options::default()).unwrap().run(&file, Dialect::Scheme);
    outcome.unwrap();
    (vm.runtime.code_counts(), vm.jit_stats())
}

#[test]
fn the_tables_hold_only_what_is_live() {
    // Each environment is in a cycle with its own variable and its own macro.
    let source = "(do ((i 0 (+ i 1))) ((= i 1000))
        (let ((home (fresh)))
          (eval `(begin (define self ',home) (define-syntax m (syntax-rules () ((_) ,i)))
                        (define-record-type t (new) t?) (define (f) (list 'unique (m)))) home)
          (unless (equal? (eval '(f) home) (list 'unique i)) (error \"wrong\" i))))";
    for (_, collector) in CollectorKind::NAMED {
        let (counts, _) = measure(source, |config| config.heap.collector = collector);
        let CodeCounts { procedures, instructions, constants, globals, record_types } = counts;
        assert!(procedures < 1000 && instructions < 5000 && constants < 1000, "{counts:?}");
        assert!(globals < 1000 && record_types < 200, "{counts:?}");
    }
}

#[test]
fn the_constants_of_dead_code_do_not_fill_the_heap() {
    // The code is tiny, so only the heap shows how much it holds. Eagerly, traces hold it too.
    let source = "(do ((i 0 (+ i 1))) ((= i 150))
        (let ((f (eval `(lambda () ,(make-bytevector 500000 7)) (interaction-environment))))
          (unless (= 7 (bytevector-u8-ref (f) i)) (error \"wrong\" i))))";
    for (_, collector) in CollectorKind::NAMED {
        for mode in [Mode::Off, Mode::Eager] {
            let (counts, _) = measure(source, |config| {
                (config.heap.collector, config.heap.max_bytes) = (collector, 16 << 20);
                config.jit.mode = mode;
            });
            assert!(counts.procedures < 200, "{counts:?}");
        }
    }
}

#[test]
fn a_full_heap_frees_code_that_has_died_since_the_last_load() {
    let source = "(define f (eval `(lambda () ,(make-bytevector 10000000 7)) (fresh)))
        (f) (set! f #f)
        (define kept (make-bytevector 10000000 8))
        (unless (= 8 (bytevector-u8-ref kept 9999999)) (error \"wrong\"))";
    measure(source, |config| config.heap.max_bytes = 16 << 20);
}

#[test]
fn traces_of_live_code_stay_while_dead_code_is_freed() {
    let source = |loads: u32| {
        format!(
            "(define spin (make '(lambda (n) (do ((i 0 (+ i 1)) (s 0 (+ s i))) ((= i n) s)))))
             (do ((i 0 (+ i 1))) ((= i {loads}))
               (unless (= (+ (spin 100) (make i)) (+ 4950 i)) (error \"wrong\" i)))"
        )
    };
    let [(_, few), (counts, many)] = [1500, 3000].map(|loads| measure(&source(loads), |_| {}));
    assert!(counts.procedures < 1000, "{counts:?}");
    assert!(few.root_traces > 0);
    assert_eq!((many.flushes, many.code_bytes), (0, few.code_bytes));
}

#[test]
fn traces_of_dead_code_go_and_never_run_for_new_code() {
    let source = "(define (sum f) (do ((i 0 (+ i 1)) (s 0 (+ s (f i)))) ((= i 100) s)))
        (do ((k 0 (+ k 1))) ((= k 4000))
          (let ((f (eval `(lambda (n) (do ((i 0 (+ i 1)) (s n (+ s ,k))) ((= i 3) s)))
                         (interaction-environment))))
            (unless (= (sum f) (+ 4950 (* 300 k))) (error \"wrong\" k))))";
    for mode in [Mode::On, Mode::Eager] {
        let (counts, stats) = measure(source, |config| config.jit.mode = mode);
        assert!(counts.procedures < 6000, "{counts:?}");
        assert!((1..20).contains(&stats.flushes), "{stats:?}");
    }
}
