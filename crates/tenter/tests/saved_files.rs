//! Files as people save them give the clean file's result, and its line numbers in faults.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Turns a clean text, with a `é` only in its comments, into a file's bytes.
type Save = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows(text: &str) -> String {
    format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
}

const WAYS: [(&str, Save); 13] = [
    ("clean", |text| text.into()),
    ("byte-order mark", |text| format!("\u{FEFF}{text}").into()),
    ("marks of joined files", |text| text.replace('\n', "\n\u{FEFF}").into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("CR and a final LF", |text| (text.trim_end().replace('\n', "\r") + "\n").into()),
    ("mixed line ends", |text| text.replacen('\n', "\r", 1).replacen('\n', "\r\n", 1).into()),
    ("no final newline", |text| text.trim_end().into()),
    ("UTF-16LE", |text| utf16(&windows(text), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&windows(text), u16::to_be_bytes)),
    ("unmarked UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
    ("unmarked UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
    ("Latin-1", |text| text.split('é').map(str::as_bytes).collect::<Vec<_>>().join(&0xE9)),
];

/// Prints 42 when `SEVEN` is replaced by 7, and has a fault there when it is replaced by `faulty`.
struct Sample {
    /// Each is followed by the first file's name.
    commands: &'static [&'static str],
    files: &'static [(&'static str, &'static str)],
    faulty: &'static str,
}

const RUN: &[&str] = &["run"];
const MODEL: &[&str] = &["run", "model"];

const SAMPLES: &[Sample] = &[
    Sample {
        commands: &["run", "model", "fml run"],
        files: &[("a.fml", "// café\nlet x = 6; /* é\n*/\nprint(\"~\", x * SEVEN)\n// é\n")],
        faulty: "?",
    },
    Sample {
        commands: RUN,
        files: &[("a.scm", "; café\n(define x 6) #| é\n|#\n(display (* x SEVEN))\n; é\n")],
        faulty: "(car x)",
    },
    Sample {
        commands: RUN,
        files: &[
            ("a.ss", "; café\n(import (scheme write) (six))\n(display answer)\n"),
            (
                "six.sld",
                "(define-library (six) ; é\n(import (scheme base)) (export answer)\n(include \"body\"))\n",
            ),
            ("body", "; café\n\n(define answer (* 6 SEVEN))\n"),
        ],
        faulty: "(car 0)",
    },
    Sample {
        commands: MODEL,
        files: &[("a.slipt", "; café\n(define x 6)\n(* x SEVEN)\n; é\n")],
        faulty: "unbound",
    },
    Sample {
        commands: MODEL,
        files: &[(
            "a.linklet",
            "; café\n(program (use-linklets [a (linklet () ()\n(* 6 SEVEN))])\n(instantiate a #:target (linklet-instance ())))\n",
        )],
        faulty: "]",
    },
    Sample {
        commands: &["model"],
        files: &[("a.lambda", "; café\n((lambda (x)\n(* x SEVEN)) 6)\n; é\n")],
        faulty: "unbound",
    },
    Sample {
        commands: MODEL,
        files: &[
            ("a.rgr", "// café\nfrom six import f\nMAIN:\n  tailcall(new(), f)\n// é\n"),
            (
                "six.rgr",
                "export F as f // é\nF:\n  printt(totext(muli(iload(6), iload(SEVEN))))\n  return(iload(0))\n",
            ),
        ],
        faulty: "?",
    },
    Sample {
        commands: RUN,
        files: &[("a.flow", "# café\na: /* é\n*/ x = 6 * SEVEN\nprint_and_stop(x)\n% é\n")],
        faulty: "unassigned",
    },
    Sample {
        commands: MODEL,
        files: &[("a.tig", "/* café\n*/ let var x := 6\nin printi(x * SEVEN) end\n")],
        faulty: "unbound",
    },
    Sample {
        commands: RUN,
        files: &[
            ("a.sprig", "# café\nimport b\nif true:\n  # é\n  print(b::x * SEVEN)\n"),
            ("b.sprig", "# é\nlet x = 6\n"),
        ],
        faulty: "unbound",
    },
    Sample {
        commands: RUN,
        files: &[("a.mscm", "; café\n(define x 6)\n(* x SEVEN)\n; é\n")],
        faulty: "unbound",
    },
    Sample {
        commands: RUN,
        files: &[("a.pl", "% café\nsix(6). /* é\n*/ :- six(X), Y is X * SEVEN, write(Y).\n% é\n")],
        faulty: "`",
    },
    Sample {
        commands: RUN,
        files: &[("a.rs", "// café\nfn main() { /* é\n*/ print!(\"{}\", 6 * SEVEN); }\n// é\n")],
        faulty: "unbound",
    },
    Sample {
        commands: &["run --lang sum", "model --lang sum"],
        files: &[
            ("a.sum", "# café\n5\n# é\n"),
            ("sum/language.kit", "// café\nformat 1\nextension \"sum\"\nprelude \"first\"\n"),
            ("sum/first", "# café\n30\n"),
            (
                "sum/a.grammar",
                "// café\nstart N\nskip /\\s+/\ncomment \"#\"\ntoken D = /[0-9]+/\nN.N = D\n",
            ),
            ("sum/a.scopes", "module static-semantics // é\nrules\n  check(_) = ()\n"),
            (
                "sum/a.dnx",
                "module dynamic-semantics // é\nimports kit/strings\nrules eval(Prelude(N(a), N(b))) =\n  write-number(iadd(iadd(int(a), int(b)), int(SEVEN)))\n",
            ),
        ],
        faulty: "unbound",
    },
    Sample {
        commands: &["fml compile --output-format string"],
        files: &[("a.json", "{\"Top\": [\n{\"Integer\": 42},\n{\"Integer\": SEVEN}]}\n")],
        faulty: "?",
    },
    Sample {
        commands: &["fml compile --output-format string"],
        files: &[("a.lisp", "(Top ; café\n(Integer . 42)\n(Integer . SEVEN))\n")],
        faulty: "x",
    },
    Sample {
        commands: &["fml compile --output-format string"],
        files: &[("a.yaml", "!Top # café\n- !Integer 42\n- !Integer SEVEN\n")],
        faulty: "x",
    },
];

#[derive(Debug, PartialEq)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

fn tenter(folder: &Path, words: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tenter"));
    let output = command.current_dir(folder).args(words.split(' ')).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome { status: output.status.code(), stdout, stderr }
}

fn with_capital_extension(name: &str) -> String {
    let parts = name.split_once('.');
    parts
        .map_or(name.to_owned(), |(stem, extension)| format!("{stem}.{}", extension.to_uppercase()))
}

impl Sample {
    fn run(&self, command: &str, seven: &str, save: Save, rename: fn(&str) -> String) -> Outcome {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in self.files {
            let path = folder.path().join(rename(name));
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, save(&text.replace("SEVEN", seven))).unwrap();
        }
        tenter(folder.path(), &format!("{command} {}", rename(self.files[0].0)))
    }

    /// The file and the line that hold `SEVEN`.
    fn place(&self) -> (&str, usize) {
        let line = |text: &str| text.lines().position(|line| line.contains("SEVEN"));
        self.files.iter().find_map(|&(name, text)| Some((name, line(text)? + 1))).unwrap()
    }

    fn each_command() -> impl Iterator<Item = (&'static Sample, &'static str)> {
        SAMPLES.iter().flat_map(|sample| sample.commands.iter().map(move |&it| (sample, it)))
    }
}

#[test]
fn every_way_of_saving_keeps_the_value_and_the_line_numbers() {
    for (sample, command) in Sample::each_command() {
        let clean = sample.run(command, "7", WAYS[0].1, str::to_owned);
        assert!(clean.status == Some(0) && clean.stdout.contains("42"), "{command}: {clean:?}");
        let ways = WAYS.map(|(way, save)| (way, save, str::to_owned as fn(&str) -> String));
        let capitals = ("capital extensions", WAYS[0].1, with_capital_extension as fn(&str) -> _);
        for (way, save, rename) in ways.into_iter().chain([capitals]) {
            let case = format!("{command} {}, {way}", sample.files[0].0);
            assert_eq!(sample.run(command, "7", save, rename), clean, "{case}");
            let fault = sample.run(command, sample.faulty, save, rename);
            let (file, line) = sample.place();
            let place = fault.stderr.lines().nth(1).unwrap_or_default();
            let is_placed = place.contains(&format!("{}:{line}:", rename(file)));
            assert!(fault.status == Some(1) && is_placed, "{case}: {fault:?}");
        }
    }
}

#[test]
fn what_cannot_be_decoded_is_refused_with_its_cause() {
    fn utf32(text: &str) -> Vec<u8> {
        text.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()
    }
    let refusals: [(&str, Save, &str); 4] = [
        ("é", WAYS[12].1, "this byte is not UTF-8"),
        ("7", |text| utf32(&windows(text)), "it is UTF-32"),
        ("7", utf32, "it is UTF-32"),
        ("7", |text| [utf16(&windows(text), u16::to_le_bytes), vec![b'\n']].concat(), "UTF-16"),
    ];
    for (sample, command) in Sample::each_command() {
        for (seven, save, cause) in refusals {
            let refusal = sample.run(command, seven, save, str::to_owned);
            let is_named = refusal.stderr.contains(cause);
            assert!(refusal.status == Some(1) && is_named, "{command} {cause}: {refusal:?}");
        }
    }
}
