//! The command when its surroundings turn against it: signals, broken streams and `ulimit`.

#![cfg(target_os = "linux")]

mod code_memory;
mod signals;
mod streams;
mod ulimits;

use std::fs;
use std::process::Command;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, content) in files {
            fs::write(folder.0.path().join(name), content).unwrap();
        }
        folder
    }

    /// A file that is not there reads as empty.
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    /// The script has the command as `$0`.
    fn shell(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.current_dir(&self.0).args(["-c", script, env!("CARGO_BIN_EXE_tenter")]);
        shell
    }

    /// Gives the exit status, standard output and standard error.
    fn outcome(&self, script: &str) -> (Option<i32>, String, String) {
        let output = self.shell(script).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        (output.status.code(), text(output.stdout), text(output.stderr))
    }
}
