use tenter_scheme::Dialect;

use crate::harness::{Run, run, run_with};

fn run_beside(files: &[(&str, &str)], source: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    run_with(&[folder.path().to_owned()], Dialect::Scheme, source)
}

#[test]
fn a_library_runs_once_and_its_variables_are_live() {
    let counter = "(define-library (tools counter)
        (export count (rename bump! next!) twice) (import (scheme base) (scheme write))
        (include \"body.scm\"))";
    let body = "(display \"loaded \") (define count 0) (define (bump!) (set! count (+ count 1)))
        (define (secret x) (* x 2)) (define-syntax twice (syntax-rules () ((_ x) (secret x))))";
    let user = "(define-library (user 1) (export go) (import (scheme base) (tools counter))
        (begin (define (go) (next!))))";
    run_beside(
        &[("tools/counter.sld", counter), ("tools/body.scm", body), ("user/1.sld", user)],
        "(import (scheme base) (scheme write) (user 1) (prefix (tools counter) c:))
         (define (secret x) 'mine) (go) (c:next!) (write (list c:count (c:twice 4)))",
    )
    .prints("loaded (2 8)");
}

#[test]
fn a_program_with_imports_has_only_those() {
    run("(import (rename (only (scheme write) display) (display show))) (show 1)").prints("1");
    run("(import (except (scheme base) car))\n(car 1)").fails_at("2:2", "`car` is not defined");
    run("(import (only (scheme base) kar))").fails_at("1:29", "`kar` is not among");
    run("(%capture)").fails("`%capture` is not defined");
}

#[test]
fn a_keyword_is_recognised_under_another_name() {
    run("(import (rename (scheme base) (else otherwise)) (scheme write))
         (display (guard (e (otherwise e)) (raise (cond (#f 1) (otherwise 2)))))")
    .prints("2");
}

#[test]
fn broken_libraries_are_reported() {
    run("(import (no such))").fails_at("1:9", "no/such.sld is not on the search path");
    run("(define-library (a) (export b))").fails_at("1:29", "the library has no `b`");
    run_beside(&[("a.sld", "(define-library (a) (import (a)))")], "(import (a))")
        .fails("(a) imports itself");
    run_beside(&[("a.sld", "(define-library (b))")], "(import (a))").fails("does not define (a)");
}

#[test]
fn every_standard_export_exists() {
    let lists = include_str!("../../../scheme/lib/libraries.scm");
    let exports = lists.split("\n(library (").skip(1).flat_map(|form| {
        form.split_once(')').unwrap().1.split([' ', '\n', ')']).filter(|name| !name.is_empty())
    });
    let names = exports.collect::<Vec<&str>>().join(" ");
    run(&format!(
        "(define (is-syntax? e) (member #\\, (string->list (error-object-message e))))
         (for-each (lambda (name) (guard (e ((is-syntax? e))) (eval name))) '({names}))"
    ))
    .prints("");
}
