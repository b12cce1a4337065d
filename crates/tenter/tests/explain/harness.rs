use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A program in a folder of its own.
pub struct Program {
    pub folder: TempDir,
    name: String,
}

#[derive(Debug)]
pub struct Outcome {
    pub process: u32,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Program {
    pub fn new(name: &str, source: &str) -> Program {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), source).unwrap();
        Program { folder, name: name.to_owned() }
    }

    /// `words` go before the file's name.
    pub fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tenter"));
        command.current_dir(&self.folder).args(words).arg(&self.name);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn tenter(&self, words: &[&str]) -> Outcome {
        let child = self.command(words).spawn().unwrap();
        let (process, output) = (child.id(), child.wait_with_output().unwrap());
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { process, status: output.status.code(), stdout, stderr }
    }

    /// As `tenter`, and checks that the program does what it does when interpreted.
    #[track_caller]
    pub fn checked(&self, words: &[&str]) -> Outcome {
        let (expected, actual) = (self.tenter(&["run", "--jit", "off"]), self.tenter(words));
        assert_eq!((actual.status, &actual.stdout), (expected.status, &expected.stdout));
        assert!(actual.stderr.starts_with(&expected.stderr), "{}", actual.stderr);
        actual
    }
}
