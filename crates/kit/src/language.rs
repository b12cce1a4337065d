//! A definition that has been read and checked, and the stages that it takes a program through.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use tenter_roger::ast::Program;
use tenter_source::{Diagnostic, SourceFile, Sources, Span};
use tenter_vm::{ProcId, RuleTimes, Runtime};

use crate::dynamix::{self, Layout};
use crate::folder::{format_around, has_extension, read_file};
use crate::grammar::Parser;
use crate::rules::{self, Author, RuleId, Rules, Stage};
use crate::scopes::{self, Graph};
use crate::term::{Symbol, Term, Terms};
use crate::{Definition, Format, Manifest, Result, open};

const GRAMMAR_EXTENSION: &str = "grammar";

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// What the rules see as `option("print-result")`.
    pub print_result: bool,
}

/// Everything that is wrong with a definition.
#[derive(Debug)]
pub struct Faults {
    pub first: Diagnostic,
    pub others: Vec<Diagnostic>,
}

impl From<Diagnostic> for Faults {
    fn from(first: Diagnostic) -> Faults {
        Faults { first, others: Vec::new() }
    }
}

pub(crate) struct Semantics {
    pub rules: Rules,
    pub entry: RuleId,
}

/// It points into the [`Sources`] that it was opened with, and can compile any number of them.
pub struct Language {
    pub(crate) definition: Definition,
    pub(crate) manifest: Manifest,
    /// The definition's names. Each program starts from a copy.
    pub(crate) terms: Terms,
    pub(crate) parser: Parser,
    pub(crate) statics: Option<Semantics>,
    pub(crate) dynamics: Semantics,
    layout: Layout,
}

impl Language {
    pub fn open(definition: &Definition, sources: &mut Sources) -> Result<Language, Faults> {
        let (manifest, paths) = (definition.manifest(sources)?, definition.paths()?);
        let mut read = |extension| -> Result<Vec<_>> {
            let chosen = paths.iter().filter(|path| has_extension(path, extension));
            chosen.map(|path| definition.read(path, sources)).collect()
        };
        let grammar = read(GRAMMAR_EXTENSION)?;
        let (statics, dynamics) = (read(scopes::STAGE.extension)?, read(dynamix::STAGE.extension)?);
        if grammar.is_empty() {
            return Err(Diagnostic::new("the folder has no .grammar file").into());
        }

        let mut terms = Terms::default();
        let parser = Parser::load(&grammar, &mut terms, sources)?;
        let mut link = |stage: &Stage, files: &[Rc<SourceFile>]| -> Result<Semantics> {
            let entry = RuleId { name: terms.symbol(stage.entry), caller: Author::Language };
            let rules = rules::link(stage, manifest.format, files, &mut terms, sources)?;
            Ok(Semantics { rules, entry })
        };
        let statics = (!statics.is_empty()).then(|| link(&scopes::STAGE, &statics)).transpose()?;
        let dynamics = link(&dynamix::STAGE, &dynamics)?;
        let layout = Layout::new(&dynamics.rules, &mut terms)?;
        let definition = definition.clone();
        let language = Language { definition, manifest, terms, parser, statics, dynamics, layout };
        // The tests have checked a bundled folder, and each run would pay for doing it again.
        let is_checked =
            matches!(language.definition, Definition::Bundled(_)) && !cfg!(debug_assertions);
        let mut faults = if is_checked { Vec::new() } else { language.faults() }.into_iter();
        match faults.next() {
            Some(first) => Err(Faults { first, others: faults.collect() }),
            None => Ok(language),
        }
    }

    fn faults(&self) -> Vec<Diagnostic> {
        let Language { terms, parser, statics, dynamics, layout, .. } = self;
        let stages: Vec<_> = statics.iter().chain([dynamics]).map(|it| &it.rules).collect();
        let mut faults = rules::check::constructors(&stages, parser, terms);
        if let Some(Semantics { rules, entry }) = statics {
            faults.extend(scopes::check(rules, *entry, parser, terms));
            faults.extend(rules::namespaces::check(rules, &dynamics.rules, terms));
        }
        faults.extend(match self.manifest.format {
            Format::One => dynamix::check(&dynamics.rules, layout, dynamics.entry, parser, terms),
            Format::Two => open::check(&dynamics.rules, dynamics.entry, parser, terms),
        });
        faults
    }

    /// From now on, each rule is timed, and the code that it writes is located at it.
    pub fn profile_rules(&mut self, profile: Rc<RefCell<RuleTimes>>) {
        self.terms.profile = Some(profile);
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Opening leaves this out, because each program's parse does it anyway.
    pub fn check_prelude(&self) -> Result<()> {
        let parse = |prelude: &Rc<SourceFile>| self.parser.parse(prelude, &mut self.terms.clone());
        self.manifest.prelude.as_ref().map(parse).transpose().map(drop)
    }

    pub fn parse(&self, file: &SourceFile) -> Result<Tree<'_>> {
        let mut terms = self.terms.clone();
        let own = self.parser.parse(file, &mut terms)?;
        let span = terms.span(own).unwrap_or(file.span(0..0));
        let mut root = own;
        if let Some(prelude) = &self.manifest.prelude {
            let prelude = self.parser.parse(prelude, &mut terms)?;
            root = terms.apply(Symbol::PRELUDE, &[prelude, own]);
            terms.locate(root, span);
        }
        Ok(Tree { language: self, terms, own, root, span })
    }

    /// The error of [`Language::parse`] in this file, if any, and the syntax errors after it.
    pub fn syntax_errors(&self, file: &SourceFile) -> Vec<Diagnostic> {
        self.parser.parse_recovering(file, &mut self.terms.clone()).err().unwrap_or_default()
    }

    pub fn compile(
        &self,
        file: &SourceFile,
        options: &Options,
        sources: &Sources,
    ) -> Result<Program> {
        if self.manifest.format == Format::Two {
            return Err(Diagnostic::new("a language in format 2 gives no whole program of Roger"));
        }
        self.parse(file)?.check(sources)?.expand(options, sources)
    }

    /// Returns a procedure without parameters that runs the program. With [`Ending::Value`], it
    /// returns what the rule `eval` gives, or null.
    ///
    /// [`Ending::Value`]: tenter_roger::Ending::Value
    pub fn load(
        &self,
        runtime: &mut Runtime,
        file: &SourceFile,
        options: &Options,
        lowering: &tenter_roger::Options,
    ) -> Result<ProcId> {
        let program = self.compile(file, options, &runtime.sources)?;
        tenter_roger::load(runtime, &program, lowering)
    }
}

/// A program that has been parsed.
pub struct Tree<'a> {
    language: &'a Language,
    terms: Terms,
    /// Without the prelude.
    own: Term,
    root: Term,
    span: Span,
}

impl<'a> Tree<'a> {
    pub fn dump(&self) -> String {
        self.terms.show(self.own, usize::MAX) + "\n"
    }

    pub fn check(mut self, mut sources: &Sources) -> Result<Checked<'a>> {
        let mut graph = match &self.language.statics {
            Some(Semantics { rules, entry }) => {
                scopes::solve(rules, *entry, (self.root, self.span), &mut self.terms, &mut sources)?
            }
            None => Graph::default(),
        };
        graph.assign_slots(&self.language.layout.namespaces);
        Ok(Checked { tree: self, graph })
    }
}

/// A program that the scope rules accept.
pub struct Checked<'a> {
    tree: Tree<'a>,
    graph: Graph,
}

impl Checked<'_> {
    pub fn dump(&self, sources: &Sources) -> String {
        self.graph.dump(&self.tree.terms, sources)
    }

    pub fn expand(self, options: &Options, sources: &Sources) -> Result<Program> {
        let Tree { language, mut terms, root: tree, span, .. } = self.tree;
        let Language { dynamics: Semantics { rules, entry }, layout, .. } = language;
        let input = dynamix::Input { rules, layout, entry: *entry, tree, span, options, sources };
        dynamix::expand(input, self.graph, &mut terms)
    }
}

/// Parses one module of scope rules or Dynamix by itself.
pub fn check_syntax(path: &Path, sources: &mut Sources) -> Result<()> {
    if ![scopes::STAGE, dynamix::STAGE].iter().any(|stage| has_extension(path, stage.extension)) {
        let message = format!("{} is neither a folder nor a .scopes or .dnx file", path.display());
        return Err(Diagnostic::new(message));
    }
    let file = read_file(path, sources)?;
    let parse =
        |format| rules::parse::module(&file, Author::Language, format, &mut Terms::default());
    match format_around(path, sources) {
        Some(format) => parse(format).map(drop),
        None => parse(Format::One).or_else(|fault| parse(Format::Two).or(Err(fault))).map(drop),
    }
}
