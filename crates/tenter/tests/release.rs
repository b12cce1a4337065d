//! A dropped engine gives everything back. This has a process to itself, to count for.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use tenter::{Engine, Language, Options};

struct Counting;

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const SCHEME: &str = "
(define-library (twice) (export twice) (import (scheme base))
  (begin (define-syntax twice (syntax-rules () ((_ e) (let ((x e)) (+ x x)))))))
(import (twice) (tenter linklet))
(define-syntax define-getter (syntax-rules () ((_ name) (begin (define hidden 1) (define (name) hidden)))))
(define-getter one)
(define-record-type point (point x) point? (x x))
(define (f n) (let-syntax ((id (syntax-rules () ((_ e) e)))) (guard (e (#t 0)) (id (twice (x (point n)))))))
(instantiate-linklet (compile-linklet '(linklet () (a) (define-values (a) 1))) '())
(keep (list (eval '(let loop ((i 0)) (if (< i 9) (loop (+ i 1)) i)) (environment '(scheme base)))))
(do ((i 0 (+ i (one)))) ((= i 300)) (display (f i)))";

const FML: &str =
    r#"let i = 0; while i < 300 do begin print("~", keep(array(1, i))); i <- i + 1 end"#;

const TIGER: &str = "let function f(n : int) = printi(n) in for i := 1 to 300 do f(i) end";

fn use_engines() {
    for (language, source) in
        [(Language::scheme(), SCHEME), (Language::fml(), FML), (Language::tiger(), TIGER)]
    {
        let options = Options::default().time_limit(Duration::from_secs(600));
        let (mut engine, mut kept) = (Engine::new(language, options).unwrap(), Vec::new());
        let keep = move |arguments: &[_]| {
            kept.extend_from_slice(arguments);
            Ok(0.into())
        };
        engine.register("keep", keep).unwrap();
        engine.load("a", source).unwrap();
        assert!(engine.load("b", "(").is_err() && engine.stats().native_runs() > 0);
    }
}

/// Bytes from the allocator, then mappings, open files and threads.
fn holdings() -> [usize; 4] {
    let mappings = std::fs::read_to_string("/proc/self/maps").map_or(0, |it| it.lines().count());
    let entries = |folder| std::fs::read_dir(folder).map_or(0, Iterator::count);
    [LIVE_BYTES.load(Relaxed), mappings, entries("/proc/self/fd"), entries("/proc/self/task")]
}

#[test]
fn dropped_engines_leave_nothing_behind() {
    use_engines();
    let before = holdings();
    (0..30).for_each(|_| use_engines());
    let after = holdings();
    // The test runner allocates a little meanwhile, and a joined thread may still be listed.
    let slack = [500, 8, 0, 1];
    assert!((0..4).all(|at| after[at] <= before[at] + slack[at]), "{before:?} to {after:?}");
}
