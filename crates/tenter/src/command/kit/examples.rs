//! `tenter test`: runs each example in a process of its own.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tenter_kit::EXAMPLES;
use tenter_source::{Diagnostic, LoadError, Sources, find_file, read_limited};

const SPARE_OUTPUT_BYTES: usize = 1000;
const TIME_LIMIT: Duration = Duration::from_secs(60);

pub fn test(folder: &Path, extension: &str, jit: &str) -> Result<(), Diagnostic> {
    let examples = folder.join(EXAMPLES);
    let programs = programs(&examples, extension)
        .map_err(|error| LoadError::Io(error).about(examples.display()))?;
    if programs.is_empty() {
        return Err(Diagnostic::new(format!("{} has no .{extension} file", examples.display())));
    }
    let mut failed = 0;
    for program in &programs {
        let verdict = match judge(folder, program, jit) {
            Ok(()) => format!("ok      {}", program.display()),
            Err(reason) => {
                failed += 1;
                format!("FAILED  {}: {}", program.display(), reason.trim_end())
            }
        };
        let _ = writeln!(io::stdout(), "{verdict}");
    }
    let _ = writeln!(io::stdout(), "{} of {} passed", programs.len() - failed, programs.len());
    if failed == 0 { Ok(()) } else { Err(Diagnostic::new("some examples failed")) }
}

fn programs(examples: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(examples)? {
        let entry = entry?;
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let path = entry.path();
        if !is_hidden && path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
            programs.push(path);
        }
    }
    programs.sort();
    Ok(programs)
}

/// The file beside `program` that has this extension.
fn companion(program: &Path, extension: &str) -> Option<PathBuf> {
    find_file(program.with_extension(extension))
}

fn expectation(program: &Path, extension: &str) -> Result<Option<String>, String> {
    let read = |path: PathBuf| {
        let file = read_limited(&path).and_then(|bytes| Sources::default().add_bytes("", &bytes));
        file.map(|file| file.text().to_owned()).map_err(|error| error.about(path.display()).message)
    };
    companion(program, extension).map(read).transpose()
}

/// Output is cut off at `limit` bytes, which ends a program that would print for ever.
fn run(folder: &Path, program: &Path, jit: &str, limit: usize) -> io::Result<Output> {
    let input = companion(program, "in").map(File::open).transpose()?;
    // The dot keeps a folder from being taken for a bundled language or an option.
    let [folder, program] = [folder, program].map(|path| Path::new(".").join(path));
    let mut errors = tempfile::tempfile()?;
    let mut child = Command::new(std::env::current_exe()?)
        .args(["run", "--jit", jit, "--lang"])
        .args([folder, program])
        .stdin(input.map_or(Stdio::null(), Stdio::from))
        .stdout(Stdio::piped())
        .stderr(errors.try_clone()?)
        .spawn()?;
    let (mut stdout, mut stderr, pipe) = (Vec::new(), Vec::new(), child.stdout.take());
    let status = thread::scope(|scope| {
        scope.spawn(|| pipe.map(|pipe| pipe.take(limit as u64).read_to_end(&mut stdout)));
        wait_at_most(&mut child, TIME_LIMIT)
    })?;
    errors.rewind()?;
    errors.read_to_end(&mut stderr)?;
    Ok(Output { status, stdout, stderr })
}

fn wait_at_most(child: &mut Child, limit: Duration) -> io::Result<ExitStatus> {
    let start = Instant::now();
    while start.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        thread::sleep(Duration::from_millis(1).max(start.elapsed() / 20));
    }
    child.kill().and_then(|()| child.wait())?;
    Err(io::Error::new(io::ErrorKind::TimedOut, format!("it was stopped after {limit:?}")))
}

fn judge(folder: &Path, program: &Path, jit: &str) -> Result<(), String> {
    let (output, error) = (expectation(program, "out")?, expectation(program, "err")?);
    if output.is_none() && error.is_none() {
        return Err("it has neither a .out nor a .err file".to_owned());
    }
    let limit = 2 * output.as_ref().map_or(0, String::len) + SPARE_OUTPUT_BYTES;
    let run = run(folder, program, jit, limit)
        .map_err(|error| format!("cannot run it to its end: {error}"))?;
    let (stdout, stderr) =
        (String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr));
    match error {
        None if !run.status.success() => return Err(format!("{}\n{stderr}", run.status)),
        Some(_) if run.status.success() => return Err("it should have failed".to_owned()),
        _ => {}
    }
    if let Some(missing) = error.iter().flat_map(|it| it.lines()).find(|it| !stderr.contains(it)) {
        return Err(format!("its error lacks {missing:?}\n{stderr}"));
    }
    let (mut expected, mut found) = (output.as_deref().unwrap_or("").lines(), stdout.lines());
    let describe = |line: Option<&str>| line.map_or("nothing".to_owned(), |it| format!("{it:?}"));
    for number in 1.. {
        match (expected.next(), found.next()) {
            (None, None) => break,
            (expected, found) if expected == found => {}
            (expected, found) => {
                let (expected, found) = (describe(expected), describe(found));
                return Err(format!("line {number}: expected {expected}, found {found}"));
            }
        }
    }
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_process_that_goes_on_is_stopped() {
        let mut child = Command::new("sleep").arg("600").spawn().unwrap();
        let error = wait_at_most(&mut child, Duration::from_millis(20)).unwrap_err();
        assert_eq!(error.to_string(), "it was stopped after 20ms");
        assert!(!child.wait().unwrap().success());
    }
}
