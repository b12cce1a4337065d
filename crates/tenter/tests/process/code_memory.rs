//! Systems that refuse one way or another of getting executable memory.

#![cfg(target_arch = "x86_64")]

use std::io;
use std::os::unix::process::CommandExt;

use crate::Folder;

const PR_SET_MDWE: libc::c_int = 65;
/// Its step changes, so code is patched as well as added.
const PROGRAM: &str = "(define step 1)
    (define (count) (do ((i 0 (+ i step)) (n 0 (if (odd? i) (+ n 1) n))) ((>= i 30000) n)))
    (display (count)) (set! step 3) (display (count))";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Refusal {
    Memfd,
    /// Memory that has not been executable may not become so.
    GainingExecution,
    Remapping,
}

/// Makes a system call fail in this process and its children.
fn refuse_call(number: libc::c_long) -> io::Result<()> {
    let step = |code: u32, k: u32, jf: u8| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut filter = [
        step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, number as u32, 1),
        step(libc::BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EPERM as u32, 0),
        step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the program outlives the call, which copies it.
    let failed = unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64) != 0
            || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER as u64, &program) != 0
    };
    if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
}

fn refuse(refusal: Refusal) -> io::Result<()> {
    match refusal {
        Refusal::Memfd => refuse_call(libc::SYS_memfd_create),
        Refusal::Remapping => refuse_call(libc::SYS_mremap),
        Refusal::GainingExecution => {
            // SAFETY: the call takes only numbers.
            match unsafe { libc::prctl(PR_SET_MDWE, 1_u64, 0_u64, 0_u64, 0_u64) } {
                0 => Ok(()),
                _ => Err(io::Error::last_os_error()),
            }
        }
    }
}

/// Checks the output, and gives the report. `None` if this kernel cannot be made to refuse that.
#[allow(clippy::print_stdout, reason = "only tests call it")]
fn report(script: &str, refusals: &'static [Refusal]) -> Option<String> {
    let folder = Folder::with(&[("a.scm", PROGRAM)]);
    let mut shell = folder.shell(script);
    // SAFETY: only system calls are made between the fork and the exec.
    unsafe { shell.pre_exec(|| refusals.iter().copied().try_for_each(refuse)) };
    let child =
        shell.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped()).spawn();
    let child = child.inspect_err(|error| println!("cannot try {refusals:?}: {error}")).ok()?;
    let (map, output) =
        (format!("/tmp/perf-{}.map", child.id()), child.wait_with_output().unwrap());
    let _ = std::fs::remove_file(map);
    let report = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && output.stdout == b"150005000", "{refusals:?}: {report}");
    Some(report)
}

#[track_caller]
fn assert_native(limit: &str, options: &str, refusals: &'static [Refusal]) {
    let script =
        format!("ulimit -f {limit}; exec \"$0\" run --unpaced --stats=json {options} a.scm");
    let Some(report) = report(&script, refusals) else { return assert!(!refusals.is_empty()) };
    let is_native =
        ["exits", "retired_sections"].iter().all(|it| !report.contains(&format!("\"{it}\":0")));
    assert!(
        is_native && report.contains("retired_sections") && !report.contains("jit_unavailable"),
        "{report}"
    );
}

#[test]
fn code_runs_under_a_limit_on_the_size_of_files() {
    assert_native("100", "", &[]);
    assert_native("100", "--perf-map", &[]);
    assert_native("100", "", &[Refusal::GainingExecution]);
}

#[test]
fn code_runs_with_only_mprotect() {
    assert_native("unlimited", "", &[Refusal::Memfd, Refusal::Remapping]);
    assert_native("unlimited", "--perf-map", &[Refusal::Memfd, Refusal::Remapping]);
}

#[test]
fn code_runs_where_memory_may_not_become_executable() {
    assert_native("unlimited", "", &[Refusal::GainingExecution]);
    assert_native("unlimited", "--perf-map", &[Refusal::GainingExecution]);
}

#[test]
fn where_every_way_is_refused_the_program_is_interpreted_and_reports_say_why() {
    const ALL: &[Refusal] = &[Refusal::Memfd, Refusal::GainingExecution, Refusal::Remapping];
    for (command, sentence) in [
        ("run --stats", "The JIT cannot run: the system refuses executable memory: "),
        ("run --stats=json", "\"jit_unavailable\":\"the system refuses executable memory: "),
        ("explain", "Nothing was compiled, because the system refuses executable memory: "),
    ] {
        let report = report(&format!("exec \"$0\" {command} a.scm"), ALL);
        assert!(report.as_ref().is_none_or(|it| it.contains(sentence)), "{report:?}");
    }
}
