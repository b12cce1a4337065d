//! Programs that work near `--max-heap`, and report their own peak memory.

#![cfg(target_os = "linux")]

use std::fs;
use std::process::Command;

/// Each collector, and how many times the size of the objects its cap must be.
const COLLECTORS: [(&str, usize); 3] = [("generational", 1), ("mark-compact", 1), ("semispace", 2)];

const PEAK: &str = r#"
(define (peak-kib)
  (call-with-input-file "/proc/self/status"
    (lambda (port) (let find () (if (eq? (read port) 'VmHWM:) (read port) (skip port find))))))
(define (skip port then) (read-line port) (then))
(define at-start (peak-kib))
"#;

/// Gives what the program prints, and by how many MiB the process has grown meanwhile.
fn run(options: &str, program: &str) -> (String, usize) {
    let folder = tempfile::tempdir().unwrap();
    let source = format!("{PEAK}{program}\n(newline) (write (- (peak-kib) at-start))");
    fs::write(folder.path().join("a.scm"), source).unwrap();
    let mut shell = Command::new("sh");
    let script = format!("ulimit -n 256; exec \"$0\" run {options} a.scm");
    shell.current_dir(&folder).args(["-c", &script, env!("CARGO_BIN_EXE_tenter")]);
    let output = shell.output().unwrap();
    assert!(output.status.success(), "{options}: {}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    let (printed, growth) = printed.rsplit_once('\n').unwrap();
    (printed.to_owned(), growth.parse::<usize>().unwrap() >> 10)
}

#[track_caller]
fn assert_fits(room_mib: usize, program: &str, expected: &str) {
    for (collector, factor) in COLLECTORS {
        let cap = room_mib * factor;
        let (printed, growth) = run(&format!("--gc {collector} --max-heap {cap}M"), program);
        assert_eq!(printed, expected, "{collector}");
        assert!(growth <= cap + cap * 3 / 100 + 8, "{collector}: {growth} MiB under {cap}");
    }
}

#[test]
fn filling_and_copying_an_old_vector() {
    let program = "(define v (make-vector 7000000 0))
        (vector-fill! v (list 'a))
        (vector-set! v 0 (list 'b))
        (vector-copy! v 1 v 0 6999999)
        (do ((i 0 (+ i 1))) ((= i 40)) (make-list 20000 i))
        (write (map (lambda (i) (vector-ref v i)) '(0 1 2 6999999)))";
    assert_fits(64, program, "((b) (b) (a) (a))");
}

#[test]
fn one_primitive_that_fills_the_heap_with_small_objects() {
    let program =
        "(define (sum n) (do ((l (make-list n 2) (cdr l)) (s 0 (+ s (car l)))) ((null? l) s)))
        (write (list (sum 3500000) (sum 3500001)))";
    assert_fits(64, program, "(7000000 7000002)");
}

#[test]
fn a_list_that_is_linked_through_its_first_field() {
    let program = "(define deep (do ((i 0 (+ i 1)) (l '() (cons l i))) ((= i 3300000) l)))
        (do ((i 0 (+ i 1))) ((= i 20)) (make-vector 200000 i))
        (write (do ((l deep (car l)) (s 0 (+ s (cdr l)))) ((null? l) s)))";
    assert_fits(64, program, "5444998350000");
}

#[test]
fn writing_and_converting_long_sequences() {
    let program = r#"(define port (open-output-file "/dev/null"))
        (write (make-bytevector 20000000 200) port)
        (define s (make-string 7000000 #\x1F600))
        (write s port)
        (write-string s port)
        (write (string-length (string-upcase s)))"#;
    assert_fits(64, program, "7000000");
}

#[test]
fn writing_a_long_list() {
    let program = r#"(define long (make-list 3000000 1))
        (write long (open-output-file "/dev/null"))
        (write (length long))"#;
    assert_fits(64, program, "3000000");
}

#[test]
fn looking_at_a_huge_integer_copies_nothing() {
    // With a copy for each question this would take hours.
    let program = "(define huge (expt 2 100000000))
        (define (answers n)
          (list (zero? n) (even? n) (negative? n) (exact? n) (rational? n) (finite? n)
                (< 0 n) (= n 1.5) (< n +inf.0) (inexact n) (= 1 (min n 1)) (remainder 7 n)))
        (do ((i 0 (+ i 1))) ((= i 200000)) (answers huge))
        (write (answers huge))";
    let expected = "(#f #t #f #t #t #t #t #f #t +inf.0 #t 7)";
    assert_eq!(run("", program).0, expected);
}

#[test]
fn symbols_that_nothing_holds_are_freed() {
    let program = r#"(define (name i) (string->symbol (string-append "s" (number->string i))))
        (define table (make-hash-table eq?))
        (define early-hash (hash (name 5)))
        (do ((i 0 (+ i 1))) ((= i 1000000))
          (let ((symbol (name i)))
            (when (zero? (modulo i 1000)) (hash-table-set! table symbol i))))
        (write (list (hash-table-ref table (name 7000)) (eq? (name 1) 's1)
                     (= early-hash (hash (name 5)))))"#;
    assert_fits(12, program, "(7000 #t #t)");
}

#[test]
fn ports_that_nothing_holds_are_written_out_and_closed() {
    // Each port is held for a while, so that many of them die old.
    let program = r#"(define (name i) (string-append "f" (number->string i)))
        (define held (make-vector 150 #f))
        (define kept (open-output-file "kept"))
        (do ((i 0 (+ i 1))) ((= i 1000))
          (let ((port (open-output-file (name i))))
            (write i port)
            (vector-set! held (modulo i 150) port)))
        (vector-fill! held #f)
        (do ((i 0 (+ i 1))) ((= i 2000)) (vector-set! held (modulo i 150) (open-input-file "kept")))
        (write 'still-open kept)
        (close-port kept)
        (write (do ((i 0 (+ i 1)) (sum 0 (+ sum (read (open-input-file (name i))))))
                   ((= i 1000) (list sum (read (open-input-file "kept"))))))"#;
    assert_fits(64, program, "(499500 still-open)");
}

#[test]
fn too_many_ports_that_are_held_are_a_file_error() {
    let program = r#"(define (open-all)
          (guard (error ((file-error? error) (error-object-message error)))
            (let more ((held '())) (more (cons (open-input-file "a.scm") held)) held)))
        (write (list (open-all) (open-all)))"#;
    let message = "open-input-file: too many open files:";
    assert_fits(64, program, &format!("({message:?} {message:?})"));
}

#[test]
fn unreachable_ports_make_room_for_an_allocation() {
    let program = r#"(define held (map (lambda (i) (open-input-file "a.scm")) (iota 200)))
        (set! held #f)
        (write (vector-length (make-vector 1000000 0)))"#;
    assert_fits(12, program, "1000000");
}
