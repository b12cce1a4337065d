//! Limits on file size and on address space.

use crate::Folder;

#[test]
fn a_file_that_grows_past_its_limit_is_a_fault() {
    let folder = Folder::with(&[
        ("a.fml", r#"while true do print("more")"#),
        ("a.scm", r#"(define p (open-output-file "out")) (do () (#f) (write-char #\x p))"#),
    ]);
    for (words, message) in [
        ("run a.fml >out", "error: cannot write the output: File too large"),
        ("model a.fml >out", "error: cannot write the output: File too large"),
        ("run a.scm", "error: cannot write to a file: file too large"),
    ] {
        let (status, _, errors) = folder.outcome(&format!("ulimit -f 8; exec \"$0\" {words}"));
        assert!(status == Some(1) && errors.starts_with(message), "{words}: {status:?} {errors}");
        assert_eq!(folder.read("out").len(), 8 * 512);
    }
}

#[test]
fn output_survives_when_the_system_refuses_memory() {
    let source = r#"(define p (open-output-file "log")) (write 'logged p) (write 'shown)
                    (load "deep")"#;
    let folder = Folder::with(&[("a.scm", source), ("deep", &"(".repeat(30 << 20))]);
    let (status, output, errors) = folder.outcome("ulimit -v 614400; exec \"$0\" run a.scm");
    assert_eq!(errors, "error: out of memory: the system allows this process no more\n");
    assert_eq!((status, &*output, &*folder.read("log")), (Some(1), "shown", "logged"));
}

/// What the process has reserved once it has compiled a loop, in MiB.
fn reserved_under(folder: &Folder, cap_mib: usize, options: &str) -> usize {
    let script = format!("ulimit -v {}; exec \"$0\" run --unpaced {options} a.scm", cap_mib << 10);
    let (status, pages, errors) = folder.outcome(&script);
    assert_eq!(status, Some(0), "under {cap_mib} MiB: {errors}");
    // SAFETY: it only reads a constant of the system.
    let page_bytes = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    (pages.parse::<usize>().unwrap() * page_bytes) >> 20
}

#[test]
fn defaults_leave_a_share_of_any_address_space_for_other_uses() {
    let source = r#"(do ((i 0 (+ i 1))) ((= i 9999))) (write (call-with-input-file "/proc/self/statm" read))"#;
    let folder = Folder::with(&[("a.scm", source)]);
    let caps = std::iter::successors(Some(576), |cap: &usize| Some(cap + cap / 40));
    for cap in caps.take_while(|&cap| cap < 8400) {
        let left = cap - reserved_under(&folder, cap, "");
        assert!(left > cap / 8, "{left} MiB of {cap} are left");
    }
    assert!(reserved_under(&folder, 512, "") < 512 - 16);
    // Where there is room nothing shrinks.
    assert!(reserved_under(&folder, 8192, "") > 2 * 2048 + 512);
}

#[test]
fn a_heap_that_is_asked_for_needs_no_margin() {
    let folder = Folder::with(&[("a.scm", "(let f () (+ 1 (f)))")]);
    let (_, _, errors) = folder.outcome("ulimit -v 4194304; \"$0\" run --max-heap 1600M a.scm");
    assert!(
        errors.starts_with("error: stack overflow: the stack is limited to 128 MiB"),
        "{errors}"
    );
}
