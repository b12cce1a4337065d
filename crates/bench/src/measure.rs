//! Runs one process and takes its output, wall time and peak memory.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

/// A process that runs this long is taken to hang, and is killed.
const TIME_LIMIT: Duration = Duration::from_secs(300);
/// The unit of `ru_maxrss`.
const RSS_UNIT_BYTES: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

/// A process that ended with status 0.
pub struct Run {
    pub wall_time: Duration,
    /// Linux starts a child's peak at its parent's size, so this is never under a few megabytes.
    pub peak_bytes: u64,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Fails, naming the first line that differs, unless the process printed `expected`.
    pub fn expect_output(self, expected: &str) -> Result<Self> {
        let mut wanted_lines = expected.split_inclusive('\n');
        let mut printed_lines = self.stdout.split_inclusive('\n');
        let describe = |line: Option<&str>| line.map_or("nothing".into(), |l| format!("{l:?}"));
        for number in 1.. {
            match (wanted_lines.next(), printed_lines.next()) {
                (None, None) => break,
                (wanted, printed) if wanted == printed => {}
                (wanted, printed) => bail!(
                    "wrong answer on line {number}: expected {}, got {}",
                    describe(wanted),
                    describe(printed)
                ),
            }
        }
        Ok(self)
    }
}

/// Measures the whole process, from before it is spawned until it has ended.
pub fn measure(command: &mut Command) -> Result<Run> {
    measure_with_input(command, Stdio::null())
}

pub fn measure_with_input(command: &mut Command, input: Stdio) -> Result<Run> {
    // Unlike pipes, files need no reader that competes with the child for a core.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(input).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);

    let start = Instant::now();
    let child = command
        .spawn()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    let (status, usage) = wait_or_kill(child)?;
    let wall_time = start.elapsed();

    let stderr = read_from_start(stderr)?;
    ensure!(wall_time < TIME_LIMIT, "still running after {TIME_LIMIT:?}");
    ensure!(status.success(), "{}", format!("ended with {status}\n{stderr}").trim_end());
    let peak_bytes = u64::try_from(usage.ru_maxrss)? * RSS_UNIT_BYTES;
    Ok(Run { wall_time, peak_bytes, stdout: read_from_start(stdout)?, stderr })
}

/// Reaps the child with `wait4`, because `Child::wait` does not give its resource usage.
fn wait_or_kill(mut child: Child) -> Result<(ExitStatus, libc::rusage)> {
    let pid = libc::pid_t::try_from(child.id())?;
    let (running, ended) = mpsc::channel::<()>();
    thread::spawn(move || {
        if ended.recv_timeout(TIME_LIMIT) == Err(RecvTimeoutError::Timeout) {
            // This fails only if the child has just ended by itself.
            let _ = child.kill();
        }
    });

    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals of the types that `wait4` writes.
    while unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } != pid {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error).context("cannot wait for the process");
        }
    }
    drop(running);
    Ok((ExitStatus::from_raw(status), usage))
}

fn read_from_start(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shell(script: &str) -> Result<Run> {
        measure(Command::new("sh").args(["-c", script]))
    }

    fn complaint(script: &str, expected: &str) -> Option<String> {
        shell(script).and_then(|run| run.expect_output(expected)).err().map(|e| e.to_string())
    }

    #[test]
    fn a_failing_process_is_an_error_even_with_the_right_output() {
        let message = complaint("echo 1; echo broken >&2; exit 3", "1\n");
        assert_eq!(message.as_deref(), Some("ended with exit status: 3\nbroken"));
    }

    #[test]
    fn output_must_match_to_the_last_byte() {
        assert_eq!(complaint("echo 1; echo 2", "1\n2\n"), None);
        assert_eq!(
            complaint("echo 1", "1\n2\n").as_deref(),
            Some(r#"wrong answer on line 2: expected "2\n", got nothing"#)
        );
        assert!(complaint("printf 1", "1\n").is_some());
    }

    #[test]
    fn time_and_memory_are_the_childs() -> Result<()> {
        let run = shell("text=$(head -c 30000000 /dev/zero | tr '\\0' x); sleep 0.1")?;
        assert!(run.wall_time >= Duration::from_millis(100));
        assert!((30_000_000..1_000_000_000).contains(&run.peak_bytes));
        Ok(())
    }
}
