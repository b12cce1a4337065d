//! The language folders and the rule library that are built into the binary.

use crate::Format;

/// Each file's path in its folder, and its text.
type Files = &'static [(&'static str, &'static str)];

macro_rules! files {
    ($folder:literal: $($path:literal)*) => {
        &[$(($path, include_str!(concat!("../", $folder, "/", $path)))),*]
    };
}

#[derive(Debug, PartialEq, Eq)]
pub struct Bundled {
    pub name: &'static str,
    /// As in its manifest, which need not be read to choose a language.
    pub extension: &'static str,
    pub files: Files,
}

impl Bundled {
    pub const ALL: &[Bundled] = &[
        Bundled {
            name: "tiger",
            extension: "tig",
            files: files!("languages/tiger":
                "language.kit" "base.grammar" "exceptions.grammar" "generators.grammar"
                "tiger.scopes" "expressions.scopes" "declarations.scopes" "types.scopes"
                "exceptions.scopes" "generators.scopes"
                "tiger.dnx" "base.dnx" "builtins.dnx" "exceptions.dnx" "generators.dnx"
                "examples/strings.tig" "examples/strings.in" "examples/strings.out"
                "examples/control.tig" "examples/control.out"
                "examples/mismatch.tig" "examples/mismatch.err"),
        },
        Bundled {
            name: "mini-scheme",
            extension: "mscm",
            files: files!("languages/mini-scheme":
                "language.kit" "scheme.grammar" "scheme.scopes" "scheme.dnx" "operators.dnx"
                "examples/closures.mscm" "examples/closures.out"
                "examples/continuations.mscm" "examples/continuations.out"),
        },
        Bundled {
            name: "prolog",
            extension: "pl",
            files: files!("languages/prolog":
                "language.kit" "tokens.grammar" "arithmetic.dnx" "builtins.dnx" "goals.dnx"
                "machine.dnx" "outside.dnx" "predicates.dnx" "prolog.dnx" "reader.dnx" "terms.dnx"
                "unification.dnx" "library.pl" "examples/family.pl" "examples/family.out"
                "examples/cut.pl" "examples/cut.out"),
        },
        Bundled {
            name: "rust",
            extension: "rs",
            files: files!("languages/rust":
                "language.kit" "outside.grammar" "rust.grammar" "expressions.scopes"
                "formats.scopes" "items.scopes" "lending.scopes" "library.scopes" "patterns.scopes"
                "types.scopes" "comparisons.dnx" "expressions.dnx" "formats.dnx" "integers.dnx"
                "layouts.dnx" "library.dnx" "loops.dnx" "patterns.dnx" "places.dnx" "rust.dnx"
                "examples/methods.rs" "examples/methods.out"
                "examples/patterns.rs" "examples/patterns.out"),
        },
        Bundled {
            name: "lua",
            extension: "lua",
            files: files!("languages/lua":
                "language.kit" "syntax.grammar" "names.scopes" "lua.dnx" "statements.dnx"
                "expressions.dnx" "metamethods.dnx" "errors.dnx" "arguments.dnx" "base.dnx"
                "collector.dnx" "coroutines.dnx" "maths.dnx" "strings.dnx" "tables.dnx" "others.dnx"
                "library/command.lua" "library/debug.lua" "library/format.lua" "library/io.lua"
                "library/messages.lua" "library/os.lua" "library/pack.lua" "library/package.lua"
                "library/patterns.lua" "library/random.lua" "library/table.lua" "library/utf8.lua"
                "examples/pipeline.lua" "examples/pipeline.out" "examples/vectors.lua"
                "examples/vectors.out" "examples/words.lua" "examples/words.out"),
        },
        Bundled {
            name: "sprig",
            extension: "sprig",
            files: files!("languages/sprig":
                "language.kit" "syntax.grammar" "names.scopes" "meaning.dnx" "builtins.dnx"
                "examples/shapes.sprig" "examples/shapes.out" "examples/tour.sprig" "examples/tour.out"),
        },
    ];

    /// What `tenter new` writes.
    pub const STARTER: &Bundled = &Bundled {
        name: "starter",
        extension: "toy",
        files: files!("languages/starter":
            "language.kit" "syntax.grammar" "names.scopes" "meaning.dnx"
            "examples/primes.toy" "examples/primes.out"
            "examples/unknown.toy" "examples/unknown.err"),
    };

    pub fn named(name: &str) -> Option<&'static Bundled> {
        Bundled::ALL.iter().find(|bundled| bundled.name == name)
    }

    pub fn of_extension(extension: &str) -> Option<&'static Bundled> {
        Bundled::ALL.iter().find(|bundled| bundled.extension == extension)
    }
}

const LIBRARY: Files = files!("library":
    "lists.scopes" "lists.dnx" "scopes.dnx" "conditions.dnx" "loops.dnx" "functions.dnx"
    "closures.dnx" "records.dnx" "arrays.dnx" "strings.dnx" "exceptions.dnx" "generators.dnx"
    "routines.dnx" "delimited.dnx" "copies.dnx");

const LIBRARY_2: Files = files!("library/2":
    "lists.dnx" "loops.dnx" "functions.dnx" "coroutines.dnx" "delimited.dnx" "texts.dnx" "hints.dnx"
    "integers.scopes");

pub fn library_file(path: &str, format: Format) -> Option<&'static str> {
    let find = |files: Files| files.iter().find(|file| file.0 == path).map(|file| file.1);
    match format {
        Format::One => find(LIBRARY),
        Format::Two => {
            find(LIBRARY_2).or_else(|| find(LIBRARY).filter(|_| path.ends_with(".scopes")))
        }
    }
}
