//! `syntax-rules`.

use tenter_source::Span;
use tenter_vm::Census;

use super::Expander;
use super::keep::LiveScopes;
use super::scope::Scope;
use super::syntax::{Form, Identifier, List, Syntax};
use crate::ast::{Datum, deeper};
use crate::compile::Result;
use crate::data::is_equal;

const MAX_RULE_DEPTH: usize = 500;
/// About how much memory a usual rule takes.
pub const RULE_BYTES: usize = 1024;

pub struct Macro {
    rules: Vec<Rule>,
    scope: Scope,
}

struct Rule {
    pattern: Pattern,
    template: Template,
    variables: usize,
    /// The variable at each place where the template has one. Each is repeated on its own.
    places: Vec<usize>,
    /// The template's other identifiers.
    introduced: Vec<Identifier>,
}

enum Pattern {
    Any,
    Variable(usize),
    Literal(Identifier),
    Atom(Datum),
    List(Box<Patterns>),
    Vector(Box<Patterns>),
}

#[derive(Default)]
struct Patterns {
    before: Vec<Pattern>,
    /// With the numbers of its variables.
    repeated: Option<(Pattern, std::ops::Range<usize>)>,
    after: Vec<Pattern>,
    tail: Option<Pattern>,
}

enum Template {
    Place(usize),
    Introduced(usize),
    Atom(Datum),
    List(Vec<Template>, Option<Box<Template>>),
    Vector(Vec<Template>),
    /// Stands for one copy for each match at these places.
    Repeat(Box<Template>, Vec<usize>),
}

#[derive(Clone)]
enum Match {
    One(Syntax),
    Many(Vec<Match>),
}

const NO_MATCHES: Match = Match::Many(Vec::new());

struct RuleParser<'a> {
    scope: &'a Scope,
    ellipsis: Option<&'a Identifier>,
    literals: &'a [Identifier],
    /// Each with the number of ellipses that follow it.
    variables: Vec<(Identifier, usize)>,
    introduced: Vec<Identifier>,
    depth: usize,
}

impl Macro {
    /// From what follows `syntax-rules` in `form`.
    pub fn new(form: &Syntax, operands: &[Syntax], scope: &Scope) -> Result<Macro> {
        let ellipsis = operands.first().and_then(Syntax::as_identifier);
        let [literals, rules @ ..] = &operands[usize::from(ellipsis.is_some())..] else {
            return Err(form.expected("(syntax-rules (literal ...) (pattern template) ...)"));
        };
        let literals = literals.items()?.iter().map(|literal| literal.identifier().cloned());
        let literals = &literals.collect::<Result<Vec<Identifier>>>()?;
        let rule = |rule: &Syntax| {
            let (variables, introduced) = (Vec::new(), Vec::new());
            RuleParser { scope, ellipsis, literals, variables, introduced, depth: 0 }.rule(rule)
        };
        Ok(Macro { rules: rules.iter().map(rule).collect::<Result<_>>()?, scope: scope.clone() })
    }

    /// Shows a census all that a use of the macro may refer to.
    pub fn keep(&self, scopes: &mut LiveScopes, census: &mut Census) {
        scopes.add(&self.scope);
        census.count(RULE_BYTES * self.rules.len());
        self.rules.iter().flat_map(|it| &it.introduced).for_each(|it| scopes.add_identifier(it));
        let mut patterns: Vec<&Pattern> = self.rules.iter().map(|rule| &rule.pattern).collect();
        while let Some(pattern) = patterns.pop() {
            match pattern {
                Pattern::Any | Pattern::Variable(_) => {}
                Pattern::Literal(identifier) => scopes.add_identifier(identifier),
                Pattern::Atom(datum) => datum.keep(census),
                Pattern::List(parts) | Pattern::Vector(parts) => {
                    let Patterns { before, repeated, after, tail } = &**parts;
                    patterns.extend(before.iter().chain(after).chain(tail));
                    patterns.extend(repeated.as_ref().map(|(pattern, _)| pattern));
                }
            }
        }
        let mut templates: Vec<&Template> = self.rules.iter().map(|rule| &rule.template).collect();
        while let Some(template) = templates.pop() {
            match template {
                Template::Place(_) | Template::Introduced(_) => {}
                Template::Atom(datum) => datum.keep(census),
                Template::List(items, tail) => {
                    templates.extend(items.iter().chain(tail.as_deref()))
                }
                Template::Vector(items) => templates.extend(items),
                Template::Repeat(item, _) => templates.push(item),
            }
        }
    }
}

impl RuleParser<'_> {
    fn rule(mut self, rule: &Syntax) -> Result<Rule> {
        let Some([pattern, template]) = rule.as_items() else {
            return Err(rule.expected("(pattern template)"));
        };
        let Some(list) = pattern.as_list().filter(|list| !list.items.is_empty()) else {
            return Err(pattern.expected("(_ pattern ...)"));
        };
        let mut patterns = self.patterns(&list.items[1..], list.tail.as_ref(), 0)?;
        patterns.before.insert(0, Pattern::Any);
        let mut used = Vec::new();
        let template = self.template(template, Some(0), &mut used)?;
        let places = used.into_iter().map(|(variable, _)| variable).collect();
        let (variables, introduced) = (self.variables.len(), self.introduced);
        Ok(Rule { pattern: Pattern::List(patterns), template, variables, places, introduced })
    }

    fn is_ellipsis(&self, syntax: &Syntax) -> bool {
        syntax.as_identifier().is_some_and(|identifier| {
            !self.literals.contains(identifier)
                && match self.ellipsis {
                    Some(ellipsis) => identifier == ellipsis,
                    None => self.scope.is_keyword(identifier, "..."),
                }
        })
    }

    fn nested<T>(&mut self, at: &Syntax, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_RULE_DEPTH {
            return Err(at.error(format!("this rule is nested more than {MAX_RULE_DEPTH} deep")));
        }
        self.depth += 1;
        let parsed = deeper(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn pattern(&mut self, syntax: &Syntax, ellipses: usize) -> Result<Pattern> {
        let parts = |this: &mut Self, list: &List| {
            this.nested(syntax, |this| this.patterns(&list.items, list.tail.as_ref(), ellipses))
        };
        Ok(match &syntax.form {
            _ if self.is_ellipsis(syntax) => {
                return Err(syntax.error("an ellipsis cannot stand here"));
            }
            Form::Identifier(name) if self.literals.contains(name) => {
                Pattern::Literal(name.clone())
            }
            Form::Identifier(name) if self.scope.is_keyword(name, "_") => Pattern::Any,
            Form::Identifier(name) => {
                if self.variables.iter().any(|(other, _)| other == name) {
                    return Err(syntax.error(format!("`{}` is in this pattern twice", name.name)));
                }
                self.variables.push((name.clone(), ellipses));
                Pattern::Variable(self.variables.len() - 1)
            }
            Form::Atom(datum) => Pattern::Atom(*datum),
            Form::List(list) => Pattern::List(parts(self, list)?),
            Form::Vector(list) => Pattern::Vector(parts(self, list)?),
        })
    }

    fn patterns(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        ellipses: usize,
    ) -> Result<Box<Patterns>> {
        let (mut patterns, mut items) = (Box::<Patterns>::default(), items.iter().peekable());
        while let Some(item) = items.next() {
            if patterns.repeated.is_some() {
                patterns.after.push(self.pattern(item, ellipses)?);
            } else if items.next_if(|next| self.is_ellipsis(next)).is_some() {
                let first = self.variables.len();
                let pattern = self.pattern(item, ellipses + 1)?;
                patterns.repeated = Some((pattern, first..self.variables.len()));
            } else {
                patterns.before.push(self.pattern(item, ellipses)?);
            }
        }
        patterns.tail = tail.map(|tail| self.pattern(tail, ellipses)).transpose()?;
        Ok(patterns)
    }

    /// `ellipses` is how many follow it, or `None` where they are escaped. `used` gets each of its
    /// variables with the number of ellipses that it still needs.
    fn template(
        &mut self,
        syntax: &Syntax,
        ellipses: Option<usize>,
        used: &mut Vec<(usize, usize)>,
    ) -> Result<Template> {
        let first_use = used.len();
        Ok(match &syntax.form {
            _ if ellipses.is_some() && self.is_ellipsis(syntax) => {
                return Err(syntax.error("an ellipsis cannot stand here"));
            }
            Form::Identifier(name) => {
                if let Some(index) = self.variables.iter().position(|(other, _)| other == name) {
                    used.push((index, self.variables[index].1));
                    self.require_ellipses(syntax, ellipses, &used[first_use..])?;
                    return Ok(Template::Place(first_use));
                }
                let index = self.introduced.iter().position(|other| other == name);
                Template::Introduced(index.unwrap_or_else(|| {
                    self.introduced.push(name.clone());
                    self.introduced.len() - 1
                }))
            }
            Form::Atom(datum) => Template::Atom(*datum),
            Form::List(list) => self.nested(syntax, |this| match syntax.as_items() {
                Some([escape, inner]) if ellipses.is_some() && this.is_ellipsis(escape) => {
                    this.template(inner, None, used)
                }
                _ => {
                    let items = this.templates(&list.items, ellipses, used)?;
                    let tail = list.tail.as_ref().map(|tail| this.template(tail, ellipses, used));
                    Ok(Template::List(items, tail.transpose()?.map(Box::new)))
                }
            })?,
            Form::Vector(list) => Template::Vector(
                self.nested(syntax, |this| this.templates(&list.items, ellipses, used))?,
            ),
        })
    }

    fn require_ellipses(
        &self,
        syntax: &Syntax,
        ellipses: Option<usize>,
        used: &[(usize, usize)],
    ) -> Result<()> {
        match used.iter().find(|&&(_, needed)| ellipses.is_some_and(|given| needed > given)) {
            Some(&(index, _)) => {
                let name = &self.variables[index].0.name;
                Err(syntax.error(format!("`{name}` needs as many ellipses as in the pattern")))
            }
            None => Ok(()),
        }
    }

    fn templates(
        &mut self,
        items: &[Syntax],
        ellipses: Option<usize>,
        used: &mut Vec<(usize, usize)>,
    ) -> Result<Vec<Template>> {
        let (mut templates, mut rest) = (Vec::new(), items);
        while let Some((item, following)) = rest.split_first() {
            let is_ellipsis = |next: &&Syntax| ellipses.is_some() && self.is_ellipsis(next);
            let count = following.iter().take(MAX_RULE_DEPTH).take_while(is_ellipsis).count();
            let first_use = used.len();
            let mut template = self.template(item, ellipses.map(|outer| outer + count), used)?;
            for ellipsis in &following[..count] {
                // The deepest variables drive it; the others wait for an outer ellipsis.
                let deepest = used[first_use..].iter().map(|it| it.1).max().filter(|&it| it > 0);
                let drivers: Vec<usize> =
                    (first_use..used.len()).filter(|&it| Some(used[it].1) == deepest).collect();
                drivers.iter().for_each(|&place| used[place].1 -= 1);
                if drivers.is_empty() {
                    return Err(ellipsis.error("nothing before this ellipsis repeats"));
                }
                template = Template::Repeat(Box::new(template), drivers);
            }
            templates.push(template);
            rest = &following[count..];
        }
        Ok(templates)
    }
}

/// One use of a macro.
struct Use<'a> {
    defined_in: &'a Scope,
    used_in: &'a Scope,
    matches: Vec<Match>,
}

impl Expander<'_> {
    pub(super) fn transform(&mut self, rules: &Macro, form: &Syntax, at: &Scope) -> Result<Syntax> {
        for rule in &rules.rules {
            let matches = vec![NO_MATCHES; rule.variables];
            let mut usage = Use { defined_in: &rules.scope, used_in: at, matches };
            if self.matches(&rule.pattern, form, &mut usage) {
                let renamed = rule.introduced.iter().map(|it| it.renamed(&rules.scope)).collect();
                let mut output = Output { renamed, span: form.span, room: self.fuel, form };
                let mut matches = rule.places.iter().map(|&it| &usage.matches[it]).collect();
                let syntax = output.one(&rule.template, &mut matches);
                self.spend(self.fuel - output.room + 1, form)?;
                return syntax;
            }
        }
        let name = form.as_list().and_then(|list| list.items[0].as_name()).unwrap_or_default();
        Err(form.error(format!("no rule of the macro `{name}` matches this")))
    }

    fn matches(&mut self, pattern: &Pattern, syntax: &Syntax, usage: &mut Use) -> bool {
        match (pattern, &syntax.form) {
            (Pattern::Any, _) => true,
            (Pattern::Variable(index), _) => {
                usage.matches[*index] = Match::One(syntax.clone());
                true
            }
            (Pattern::Literal(literal), Form::Identifier(identifier)) => {
                usage.defined_in.denotation(literal) == usage.used_in.denotation(identifier)
            }
            (Pattern::Atom(a), Form::Atom(b)) => is_equal(self.value_of(*a), self.value_of(*b)),
            (Pattern::List(patterns), Form::List(list))
            | (Pattern::Vector(patterns), Form::Vector(list)) => {
                deeper(|| self.match_all(patterns, &list.items, list.tail.as_ref(), syntax, usage))
            }
            (Pattern::List(patterns), _) => {
                self.match_all(patterns, &[], Some(syntax), syntax, usage)
            }
            _ => false,
        }
    }

    fn match_all(
        &mut self,
        patterns: &Patterns,
        items: &[Syntax],
        tail: Option<&Syntax>,
        whole: &Syntax,
        usage: &mut Use,
    ) -> bool {
        let Patterns { before, repeated, after, tail: tail_pattern } = patterns;
        let Some(spare) = items.len().checked_sub(before.len() + after.len()) else { return false };
        let (front, rest) = items.split_at(before.len());
        let (middle, rest) = rest.split_at(if repeated.is_some() { spare } else { 0 });
        let (back, rest) = rest.split_at(after.len());
        let mut fixed = before.iter().zip(front).chain(after.iter().zip(back));
        if tail_pattern.is_none() && (tail.is_some() || !rest.is_empty())
            || !fixed.all(|(pattern, item)| self.matches(pattern, item, usage))
        {
            return false;
        }
        if let Some((pattern, variables)) = repeated {
            let mut columns = vec![Vec::new(); variables.len()];
            for item in middle {
                if !self.matches(pattern, item, usage) {
                    return false;
                }
                for (column, found) in columns.iter_mut().zip(&mut usage.matches[variables.clone()])
                {
                    column.push(std::mem::replace(found, NO_MATCHES));
                }
            }
            for (index, column) in variables.clone().zip(columns) {
                usage.matches[index] = Match::Many(column);
            }
        }
        tail_pattern.as_ref().is_none_or(|pattern| {
            self.matches(pattern, &Syntax::list(rest.to_vec(), tail.cloned(), whole.span), usage)
        })
    }
}

/// Fills in a template. What it introduces gets the place of the macro's use.
struct Output<'a> {
    renamed: Vec<Identifier>,
    span: Option<Span>,
    form: &'a Syntax,
    /// How many more items it may make.
    room: usize,
}

impl Output<'_> {
    fn one(&mut self, template: &Template, matches: &mut Vec<&Match>) -> Result<Syntax> {
        let span = self.span;
        Ok(match template {
            Template::Place(index) => match matches[*index] {
                Match::One(syntax) => syntax.clone(),
                Match::Many(_) => return Err(self.uneven()),
            },
            Template::Introduced(index) => {
                Syntax { form: Form::Identifier(self.renamed[*index].clone()), span }
            }
            Template::Atom(datum) => Syntax { form: Form::Atom(*datum), span },
            Template::List(items, tail) => {
                let items = self.all(items, matches)?;
                let tail = tail.as_ref().map(|tail| self.one(tail, matches)).transpose()?;
                let spliced =
                    tail.as_ref().and_then(Syntax::as_list).map_or(0, |it| it.items.len());
                self.room = self.room.saturating_sub(spliced);
                Syntax::list(items, tail, span)
            }
            Template::Vector(items) => Syntax::vector(self.all(items, matches)?, span),
            Template::Repeat(..) => unreachable!("only an item of a list or vector repeats"),
        })
    }

    fn all(&mut self, templates: &[Template], matches: &mut Vec<&Match>) -> Result<Vec<Syntax>> {
        let mut items = Vec::new();
        for template in templates {
            self.append(template, matches, &mut items)?;
        }
        Ok(items)
    }

    fn append(
        &mut self,
        template: &Template,
        matches: &mut Vec<&Match>,
        items: &mut Vec<Syntax>,
    ) -> Result<()> {
        self.room = self.room.checked_sub(1).ok_or_else(|| super::too_much_code(self.form))?;
        let Template::Repeat(inner, drivers) = template else {
            items.push(deeper(|| self.one(template, matches))?);
            return Ok(());
        };
        let outer: Vec<&Match> = drivers.iter().map(|&index| matches[index]).collect();
        let columns = outer.iter().map(|found| match found {
            Match::Many(column) => Ok(&column[..]),
            Match::One(_) => Err(self.uneven()),
        });
        let columns = columns.collect::<Result<Vec<&[Match]>>>()?;
        if columns.iter().any(|column| column.len() != columns[0].len()) {
            return Err(self.uneven());
        }
        for row in 0..columns[0].len() {
            drivers.iter().zip(&columns).for_each(|(&index, it)| matches[index] = &it[row]);
            deeper(|| self.append(inner, matches, items))?;
        }
        drivers.iter().zip(outer).for_each(|(&index, found)| matches[index] = found);
        Ok(())
    }

    fn uneven(&self) -> tenter_source::Diagnostic {
        self.form.error("the parts of this that the macro repeats together differ in number")
    }
}
