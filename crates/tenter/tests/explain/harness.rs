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

/// The report on a program that does the same when interpreted, and for which native code ran.
#[track_caller]
pub fn explain(name: &str, source: &str) -> Report {
    let report = Report(Program::new(name, source).checked(&["explain"]).stderr);
    assert!(report.0.contains("which went back to the interpreter"), "{}", report.0);
    report
}

pub struct Report(pub String);

#[derive(Debug)]
pub struct Row {
    /// The number that the row starts with, without its unit.
    pub figure: f64,
    /// All its lines, with single spaces between the words.
    pub text: String,
}

impl Report {
    #[track_caller]
    pub fn section(&self, title: &str) -> Vec<Row> {
        let section = self.0.split("\n\n").find(|section| section.starts_with(title));
        let mut rows: Vec<Row> = Vec::new();
        // The later lines of a row are indented past the figures.
        let mut figures_end = usize::MAX;
        for line in section.unwrap_or_else(|| panic!("no {title} in {}", self.0)).lines().skip(1) {
            let words: Vec<&str> = line.split_whitespace().collect();
            let indent = line.len() - line.trim_start().len();
            match words[0].replace([',', '%'], "").parse() {
                Ok(figure) if indent < figures_end => {
                    figures_end = indent + line.trim_start().find("  ").unwrap();
                    rows.push(Row { figure, text: words.join(" ") });
                }
                _ => rows
                    .last_mut()
                    .into_iter()
                    .for_each(|row| row.text += &format!(" {}", words.join(" "))),
            }
        }
        rows
    }

    /// The first row of the section that has all the phrases.
    #[track_caller]
    pub fn row(&self, title: &str, phrases: &[&str]) -> Row {
        let has_all = |row: &Row| phrases.iter().all(|phrase| row.text.contains(phrase));
        let row = self.section(title).into_iter().find(has_all);
        row.unwrap_or_else(|| panic!("no row with {phrases:?} in {}", self.0))
    }
}

/// Compiled code misses the events of the warm-up, and no others.
#[track_caller]
pub fn assert_nearly(counted: f64, events: u32) {
    const WARM_UP: f64 = 1000.0;
    let events = f64::from(events);
    assert!((events - WARM_UP..=events).contains(&counted), "{counted} of {events}");
}

impl Row {
    /// The number that ends just before `phrase`.
    #[track_caller]
    pub fn number_before(&self, phrase: &str) -> f64 {
        let before = self.text.split(phrase).next().unwrap();
        before.rsplit(' ').next().unwrap().replace(',', "").parse().unwrap()
    }
}
