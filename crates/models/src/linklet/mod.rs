//! The linklet model of Derici's report: Figures 7 to 9, over Racket [`core`].
//!
//! Where the report and Racket 8.7 differ, this follows Racket. Only exports reach an instance, and
//! an export that its linklet defines and never assigns is constant.

mod core;

use std::collections::HashMap;
use std::rc::Rc;

use tenter_source::SourceFile;

use self::core::{Cell, Name, Store, Term, distinct};
use crate::console::stuck;
use crate::sexp::{self, Sexp};
use crate::{Console, Outcome, with_large_stack};

/// A variable's name in an instance, and in a linklet's body.
#[derive(Clone)]
struct Names {
    outside: Name,
    inside: Name,
}

struct Linklet {
    imports: Vec<Vec<Names>>,
    exports: Vec<Names>,
    /// Each with the variable that it defines.
    body: Vec<(Option<Name>, Term)>,
    assigned: Vec<Name>,
}

#[derive(Clone, Copy)]
struct InstanceId(usize);

/// What is in Ω, and what a form of a program gives.
#[derive(Clone)]
enum Thing {
    Linklet(Rc<Linklet>),
    Instance(InstanceId),
    Value(Term),
}

/// p-top, and the references in it.
enum Top {
    Name(Name),
    Linklet(Rc<Linklet>),
    NewInstance(Vec<(Name, Term)>),
    Instantiate { linklet: Box<Top>, imports: Vec<Top>, target: Option<Box<Top>> },
    VariableValue(Box<Top>, Name),
    Let(Name, Box<Top>),
    Core(Term),
}

fn names(form: &Sexp, is_export: bool) -> Outcome<Vec<Names>> {
    let entry = |entry: &Sexp| match (entry.items(), is_export) {
        (Ok([outside, inside]), false) | (Ok([inside, outside]), true) => {
            Ok(Names { outside: outside.name()?, inside: inside.name()? })
        }
        _ => Ok(Names { outside: entry.name()?, inside: entry.name()? }),
    };
    form.items()?.iter().map(entry).collect()
}

impl Linklet {
    /// With the checks of Figure 12.
    fn parse(form: &Sexp, imports: &Sexp, exports: &Sexp, body: &[Sexp]) -> Outcome<Linklet> {
        let imports =
            imports.items()?.iter().map(|set| names(set, false)).collect::<Outcome<Vec<_>>>()?;
        let exports = names(exports, true)?;
        let top = |top: &Sexp| match top.tagged() {
            ("define-values", [name, value]) if name.items()?.len() == 1 => {
                Ok((Some(name.items()?[0].name()?), Term::parse(value)?))
            }
            _ => Ok((None, Term::parse(top)?)),
        };
        let (mut body, mut assigned) =
            (body.iter().map(top).collect::<Outcome<Vec<_>>>()?, Vec::new());
        for (_, term) in &mut body {
            term.free_variables(&mut Vec::new(), &mut |name, _, is_set| {
                assigned.extend(is_set.then(|| name.clone()))
            });
        }
        let imported = || imports.iter().flatten().map(|names| &names.inside);
        let exported = || exports.iter().map(|names| &names.inside);
        let defined = || body.iter().filter_map(|(name, _)| name.as_ref());
        distinct(imported().chain(exported()), form)?;
        distinct(imported().chain(defined()), form)?;
        distinct(exports.iter().map(|names| &names.outside), form)?;
        if let Some(name) =
            assigned.iter().find(|&name| exported().chain(defined()).all(|own| own != name))
        {
            return Err(
                form.expected(&format!("`{name}` to be defined or exported, since it is assigned"))
            );
        }
        Ok(Linklet { imports, exports, body, assigned })
    }
}

impl Top {
    fn parse(form: &Sexp) -> Outcome<Top> {
        let boxed = |form: &Sexp| Top::parse(form).map(Box::new);
        Ok(match form.tagged() {
            ("linklet", [imports, exports, body @ ..]) => {
                Top::Linklet(Rc::new(Linklet::parse(form, imports, exports, body)?))
            }
            ("linklet-instance", [_, variables @ ..]) => {
                let variable = |variable: &Sexp| match variable.items()? {
                    [name, value] => Ok((name.name()?, Term::parse(value)?)),
                    _ => Err(variable.expected("(name value)")),
                };
                Top::NewInstance(variables.iter().map(variable).collect::<Outcome<_>>()?)
            }
            ("instantiate", [linklet, rest @ ..]) => {
                let (imports, target) = match rest {
                    [imports @ .., keyword, target]
                        if keyword.symbol().is_some_and(|it| &**it == "#:target") =>
                    {
                        (imports, Some(boxed(target)?))
                    }
                    _ => (rest, None),
                };
                Top::Instantiate {
                    linklet: boxed(linklet)?,
                    imports: imports.iter().map(Top::parse).collect::<Outcome<_>>()?,
                    target,
                }
            }
            ("instance-variable-value", [instance, name]) => {
                Top::VariableValue(boxed(instance)?, name.name()?)
            }
            ("let-inst", [name, instance]) => Top::Let(name.name()?, boxed(instance)?),
            _ => match Term::parse(form)? {
                Term::Variable(name, _) => Top::Name(name),
                term => Top::Core(term),
            },
        })
    }
}

struct Machine<'a, 'c> {
    /// Ω
    named: HashMap<Name, Thing>,
    instances: Vec<HashMap<Name, Cell>>,
    store: Store,
    console: &'a mut Console<'c>,
}

/// Runs each `program` or term of Racket Core in the file, and prints its value.
pub fn run(file: &SourceFile, console: &mut Console) -> Outcome {
    with_large_stack(|| {
        let forms = sexp::read_all(file)?;
        for (program, form) in
            forms.iter().map(parse_program).collect::<Outcome<Vec<_>>>()?.iter().zip(&forms)
        {
            let mut machine = Machine {
                named: HashMap::new(),
                instances: Vec::new(),
                store: Store::default(),
                console,
            };
            let last =
                program.iter().try_fold(Thing::Value(Term::Void), |_, top| machine.reduce(top));
            let Thing::Value(value) = last.map_err(|stop| stop.at(Some(form.span)))? else {
                return Err(form.expected("a value at the end"));
            };
            console.print(&format!("{value}\n"))?;
        }
        Ok(())
    })
}

fn parse_program(form: &Sexp) -> Outcome<Vec<Top>> {
    let ("program", [linklets, body @ ..]) = form.tagged() else {
        return Ok(vec![Top::parse(form)?]);
    };
    let (("use-linklets", linklets), [_, ..]) = (linklets.tagged(), body) else {
        return Err(form.expected("(program (use-linklets (name linklet) ...) form ... last)"));
    };
    let linklet = |binding: &Sexp| match binding.items()? {
        [name, linklet] => Ok(Top::Let(name.name()?, Box::new(Top::parse(linklet)?))),
        _ => Err(binding.expected("(name linklet)")),
    };
    linklets.iter().map(linklet).chain(body.iter().map(Top::parse)).collect()
}

impl Machine<'_, '_> {
    fn new_instance(&mut self, variables: HashMap<Name, Cell>) -> InstanceId {
        self.instances.push(variables);
        InstanceId(self.instances.len() - 1)
    }

    fn instance(&mut self, top: &Top) -> Outcome<InstanceId> {
        if let Thing::Instance(id) = self.reduce(top)? {
            Ok(id)
        } else {
            stuck("expected an instance")
        }
    }

    fn show(&self, thing: &Thing) -> String {
        let Thing::Instance(id) = thing else {
            return if let Thing::Value(value) = thing {
                value.to_string()
            } else {
                "(linklet ...)".to_owned()
            };
        };
        let show = |(name, &cell): (&Name, &Cell)| match self.store.read(name, Some(cell)) {
            Ok(value) => format!(" ({name} {value})"),
            Err(_) => format!(" ({name})"),
        };
        let mut variables: Vec<String> = self.instances[id.0].iter().map(show).collect();
        variables.sort();
        format!("(linklet-instance{})", variables.concat())
    }

    /// Figure 8.
    fn reduce(&mut self, top: &Top) -> Outcome<Thing> {
        let (rule, thing) = match top {
            Top::Linklet(linklet) => return Ok(Thing::Linklet(linklet.clone())),
            Top::Core(term) => {
                return term.clone().evaluate(&mut self.store, self.console).map(Thing::Value);
            }
            Top::NewInstance(variables) => {
                let mut cells = HashMap::new();
                for (name, term) in variables {
                    let value = term.clone().evaluate(&mut self.store, self.console)?;
                    cells.insert(name.clone(), self.store.allocate(self.console, Some(value))?);
                }
                return Ok(Thing::Instance(self.new_instance(cells)));
            }
            Top::Name(name) => match self.named.get(name) {
                Some(thing) => ("linklet-lookup", thing.clone()),
                None => return stuck(format!("`{name}` is not defined")),
            },
            Top::VariableValue(instance, name) => {
                let InstanceId(id) = self.instance(instance)?;
                (
                    "instance variable value",
                    Thing::Value(self.store.read(name, self.instances[id].get(name).copied())?),
                )
            }
            Top::Let(name, top) => {
                let thing = self.reduce(top)?;
                self.named.insert(name.clone(), thing);
                ("let-inst", Thing::Value(Term::Void))
            }
            Top::Instantiate { linklet, imports, target } => {
                let Thing::Linklet(linklet) = self.reduce(linklet)? else {
                    return stuck("expected a linklet");
                };
                let imports =
                    imports.iter().map(|top| self.instance(top)).collect::<Outcome<Vec<_>>>()?;
                match target.as_ref().map(|top| self.instance(top)).transpose()? {
                    Some(target) => (
                        "eval linklet",
                        Thing::Value(self.instantiate(&linklet, &imports, target)?),
                    ),
                    None => {
                        let fresh = self.new_instance(HashMap::new());
                        self.instantiate(&linklet, &imports, fresh)?;
                        ("instantiate linklet", Thing::Instance(fresh))
                    }
                }
            }
        };
        let shown = self.console.report.is_some().then(|| self.show(&thing));
        self.console.step(rule, || shown.unwrap_or_default()).map(|()| thing)
    }

    /// `instantiate-entry`: gives each variable of the body its cell.
    fn link(
        &mut self,
        linklet: &Linklet,
        imports: &[InstanceId],
        target: InstanceId,
    ) -> Outcome<Vec<(Name, Cell)>> {
        if imports.len() != linklet.imports.len() {
            return stuck(format!("the linklet imports {} instances", linklet.imports.len()));
        }
        let mut cells = Vec::new();
        for (set, InstanceId(source)) in linklet.imports.iter().zip(imports) {
            for Names { outside, inside } in set {
                let cell = self.instances[*source].get(outside).copied();
                self.store.read(outside, cell)?;
                cells.extend(cell.map(|cell| (inside.clone(), cell)));
            }
        }
        for Names { outside, inside } in &linklet.exports {
            let fresh = self.store.allocate(self.console, None)?;
            cells.push((
                inside.clone(),
                *self.instances[target.0].entry(outside.clone()).or_insert(fresh),
            ));
        }
        // An export comes first, so it hides the private cell of the same name.
        for name in linklet.body.iter().filter_map(|(name, _)| name.clone()) {
            cells.push((name, self.store.allocate(self.console, None)?));
        }
        Ok(cells)
    }

    /// `instantiate-loop` of Figure 9.
    fn instantiate(
        &mut self,
        linklet: &Linklet,
        imports: &[InstanceId],
        target: InstanceId,
    ) -> Outcome<Term> {
        let (cells, mut last) = (self.link(linklet, imports, target)?, Term::Void);
        for (defined, term) in &linklet.body {
            last = term.clone().substitute(&cells).evaluate(&mut self.store, self.console)?;
            if let Some((name, cell)) =
                cells.iter().find(|(name, _)| Some(name) == defined.as_ref())
            {
                self.console.step("define", || format!("{name} = {last}"))?;
                self.store.write(name, *cell, std::mem::replace(&mut last, Term::Void))?;
                self.store.at(*cell).is_constant = !linklet.assigned.contains(name);
            }
        }
        Ok(last)
    }
}
