use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn output(&self) -> &str {
        assert_eq!((self.status, &*self.stderr), (0, ""), "after printing {:?}", self.stdout);
        &self.stdout
    }

    #[track_caller]
    pub fn assert_fault(&self, parts: &[&str]) {
        assert_eq!(self.status, 1, "{self:#?}");
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
    }

    /// The first error's message, and the text that it underlines.
    #[track_caller]
    pub fn error(&self) -> (&str, &str) {
        self.assert_fault(&["error: ", "^"]);
        let lines: Vec<&str> = self.stderr.lines().collect();
        let marks =
            lines.iter().rposition(|line| line.ends_with('^') && line.contains("| ")).unwrap();
        let marked = lines[marks].find('^').unwrap()..lines[marks].len();
        (&lines[0]["error: ".len()..], lines[marks - 1].get(marked).unwrap_or(""))
    }
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A bundled language as it was in format 1.
pub fn frozen(name: &str) -> PathBuf {
    repository().join("crates/tenter/tests/kit/format_1").join(name)
}

/// A scratch folder to run the command in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// With a language in `lang`, and no scope rules if they are empty.
    pub fn with_language(grammar: &str, scopes: &str, dynamix: &str) -> Folder {
        let folder = Folder::new();
        folder.write("lang/language.kit", "format 1 extension \"x\"");
        folder.write("lang/a.grammar", grammar);
        if !scopes.is_empty() {
            folder.write("lang/a.scopes", format!("module static-semantics\n{scopes}"));
        }
        folder.write("lang/a.dnx", format!("module dynamic-semantics\n{dynamix}"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn tenter(&self, arguments: &[&str]) -> Run {
        self.launch(Command::new(env!("CARGO_BIN_EXE_tenter")).args(arguments).stdin(Stdio::null()))
    }

    pub fn launch(&self, command: &mut Command) -> Run {
        let run = command.current_dir(&self.0).output().unwrap();
        let [stdout, stderr] = [run.stdout, run.stderr].map(|it| String::from_utf8(it).unwrap());
        Run { status: run.status.code().expect("it ends without a signal"), stdout, stderr }
    }

    pub fn run_as(&self, language: &str, options: &[&str], program: &str) -> Run {
        self.write("test.x", program);
        self.tenter(&[&["run", "--lang", language], options, &["test.x"]].concat())
    }

    pub fn run(&self, program: &str) -> Run {
        self.run_as("lang", &[], program)
    }

    /// Checks that native code runs, and does what the interpreter does.
    #[track_caller]
    pub fn compiled(&self, language: &str, program: &str) -> Run {
        let expected = self.run_as(language, &["--jit=off"], program);
        for options in [&["--jit=on"][..], &["--jit=eager"], &["--jit=eager", "--max-heap=8M"]] {
            let mut run =
                self.run_as(language, &[options, &["--unpaced", "--stats=json"]].concat(), program);
            let stats = run.stderr.split_off(run.stderr.rfind('{').unwrap());
            assert_eq!(run, expected, "with {options:?}:\n{program}");
            assert!(!stats.contains("\"exits\":0,"), "no native code ran with {options:?}");
        }
        expected
    }
}

pub fn tiger(program: &str) -> Run {
    Folder::new().run_as("tiger", &["--print-result"], program)
}

/// Runs a bundled language's examples with the JIT off, on and eager, and in its frozen folder.
pub fn assert_examples_pass(language: &str, extension: &str) {
    let examples = repository().join("crates/kit/languages").join(language).join("examples");
    let mut programs: Vec<_> =
        fs::read_dir(examples).unwrap().map(|it| it.unwrap().path()).collect();
    programs.retain(|path| path.extension().is_some_and(|own| own == extension));
    assert!(programs.len() >= 30);
    let (folder, format_1, mut compiled_when_hot) = (Folder::new(), frozen(language), 0);
    for program in &programs {
        let read = |extension| fs::read_to_string(program.with_extension(extension)).ok();
        let path = program.to_str().unwrap();
        let old =
            folder.tenter(&["run", "--dump=roger", "--lang", format_1.to_str().unwrap(), path]);
        assert_eq!(Some(old.stdout), read("out"), "{path} in format 1");
        assert!(old.stderr.contains("// lowering: fast\n"), "{path}");
        for mode in ["--jit=off", "--jit=on", "--jit=eager"] {
            let run = folder.tenter(&["run", mode, "--stats=json", path]);
            let context = format!("{} {mode}", program.display());
            assert_eq!(Some(&run.stdout), read("out").as_ref(), "{context}");
            match read("err") {
                Some(parts) => run.assert_fault(&parts.lines().collect::<Vec<_>>()),
                None => assert_eq!(run.status, 0, "{context}"),
            }
            let ran_native_code = !run.stderr.contains("\"exits\":0,");
            match mode {
                "--jit=off" => {}
                "--jit=on" => compiled_when_hot += usize::from(ran_native_code),
                _ => assert!(ran_native_code, "{context}"),
            }
        }
    }
    assert!(compiled_when_hot >= 10, "only {compiled_when_hot} examples get hot");
}
