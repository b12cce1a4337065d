//! The crate keeps to the layers of `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

/// Each part with all that it may import. A part imports only from those above it here, so there is
/// no circle.
const LAYERS: [(&str, &[&str]); 11] = [
    ("config", &[]),
    ("os", &[]),
    ("ir", &[]),
    ("interface", &["ir"]),
    ("opt", &["config", "ir"]),
    ("policy", &["config", "os", "ir", "interface", "opt"]),
    ("masm", &["ir", "interface"]),
    ("x64", &["ir", "interface", "masm"]),
    ("codegen", &["os", "ir", "interface", "masm"]),
    ("profile", &["config", "os", "ir", "interface", "masm", "codegen"]),
    (
        "driver",
        &["config", "os", "ir", "interface", "opt", "policy", "masm", "x64", "codegen", "profile"],
    ),
];

/// Each line of the part's files that is no comment.
fn lines(part: &str) -> Vec<(PathBuf, String)> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut paths, mut lines) =
        (vec![source.join(part), source.join(format!("{part}.rs"))], Vec::new());
    while let Some(path) = paths.pop() {
        if path.is_dir() && !path.ends_with("tests") {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if let Ok(text) = fs::read_to_string(&path) {
            let code = text.lines().map(str::trim).filter(|line| !line.starts_with("//"));
            lines.extend(code.map(|line| (path.clone(), line.to_owned())));
        }
    }
    assert!(!lines.is_empty(), "{part}");
    lines
}

#[test]
fn imports_point_one_way() {
    for (at, (part, allowed)) in LAYERS.into_iter().enumerate() {
        assert!(allowed.iter().all(|name| LAYERS[..at].iter().any(|layer| layer.0 == *name)));
        for (path, line) in lines(part) {
            for rest in line.split("crate::").skip(1) {
                let name = rest.split(|it: char| !it.is_alphanumeric()).next().unwrap();
                assert!(name == part || allowed.contains(&name), "{path:?}: {line}");
            }
            assert!(!line.contains("libc::") || part == "os", "{path:?}: {line}");
            assert!(!line.contains("iced_x86") || part == "x64", "{path:?}: {line}");
        }
    }
}

#[test]
fn no_field_of_a_pass_is_public() {
    let mut holder = String::new();
    for (path, line) in lines("opt") {
        if line.contains("struct ") {
            assert!(!line.contains("(pub"), "{path:?}: {line}");
            holder = line;
        } else if line.starts_with("pub")
            && line.split(' ').nth(1).is_some_and(|it| it.ends_with(':'))
        {
            // This one is only a report.
            assert!(holder.contains("struct Size"), "{path:?}: {line}");
        }
    }
}
