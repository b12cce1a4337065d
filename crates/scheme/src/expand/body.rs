//! Sequences of definitions and expressions: bodies and top levels.
//!
//! A first pass finds the definitions, expanding macros only as far as that takes. The second
//! expands the values, which can then refer to all of them.

use std::cell::RefCell;
use std::rc::Rc;

use super::Expander;
use super::rules::Macro;
use super::scope::{Binding, Mention, Scope};
use super::special::{Special, Usage};
use super::syntax::{Form, Identifier, Syntax};
use crate::ast::letrec::{self, Definition};
use crate::ast::{Expr, Kind, Local, Operation, Variable, builtins};
use crate::compile::Result;
use crate::control::VALUES;

enum Source {
    Expression,
    /// The form is a `define` of a procedure with these parameters.
    Procedure(Syntax),
    /// All the values of the form, for these formals.
    Values(Syntax),
    /// One of those values.
    Element(Binding, usize),
    Ready(Expr),
}

struct Item {
    defines: Option<Binding>,
    form: Syntax,
    source: Source,
}

struct Scan<'a> {
    scope: &'a Scope,
    items: Vec<Item>,
    mentions: Rc<RefCell<Vec<usize>>>,
    /// At a top level, a name can change its meaning: before which item, from what and to what.
    changes: Vec<(usize, Identifier, Binding, Binding)>,
}

impl<'a> Scan<'a> {
    fn new(scope: &'a Scope) -> Self {
        Scan { scope, items: Vec::new(), mentions: Rc::default(), changes: Vec::new() }
    }
}

impl Expander<'_> {
    /// The body of `owner`.
    pub(super) fn body(&mut self, forms: &[Syntax], owner: &Syntax, at: &Scope) -> Result<Expr> {
        if forms.is_empty() {
            return Err(owner.error("this form needs a body"));
        }
        let scope = at.inner();
        let mut scan = Scan::new(&scope);
        forms.iter().try_for_each(|form| self.scan(form, &mut scan))?;
        let count = scan.items.iter().rposition(|it| it.defines.is_some()).map_or(0, |it| it + 1);
        let definitions = self.definitions(&scan.items[..count], &scan)?;
        let steps = scan.items[count..].iter().map(|item| self.item_value(item, &scope));
        Ok(letrec::bind(definitions, Expr::sequence(steps.collect::<Result<_>>()?)))
    }

    pub(super) fn letrec(&mut self, usage: Usage) -> Result<Expr> {
        let ((bindings, body), scope) = (usage.bindings_and_body()?, usage.scope.inner());
        let mut scan = Scan::new(&scope);
        for [name, value] in bindings {
            self.define(name, value, Source::Expression, &mut scan)?;
        }
        let definitions = self.definitions(&scan.items, &scan)?;
        Ok(letrec::bind(definitions, self.body(body, usage.form, &scope)?))
    }

    fn definitions(&mut self, items: &[Item], scan: &Scan) -> Result<Vec<Definition>> {
        let definition = |item: &Item| {
            let value = self.item_value(item, scan.scope)?;
            let local = match &item.defines {
                Some(Binding::Local(local, _)) => Some(local.clone()),
                _ => None,
            };
            Ok(Definition { local, value, mentions: scan.mentions.take() })
        };
        items.iter().map(definition).collect()
    }

    /// One expression for each definition and expression among the forms.
    pub fn top_level(&mut self, forms: &[Syntax], scope: &Scope) -> Result<Vec<Expr>> {
        let mut scan = Scan::new(scope);
        forms.iter().try_for_each(|form| self.scan(form, &mut scan))?;
        for (_, identifier, before, _) in scan.changes.iter().rev() {
            scope.bind(identifier.clone(), before.clone());
        }
        let (mut changes, mut steps) = (scan.changes.into_iter().peekable(), Vec::new());
        for index in 0..=scan.items.len() {
            while let Some((_, identifier, _, after)) = changes.next_if(|it| it.0 == index) {
                scope.bind(identifier, after);
            }
            let Some(item) = scan.items.get(index) else { break };
            let value = self.item_value(item, scope)?;
            steps.push(match &item.defines {
                Some(Binding::Own(variable)) => {
                    Expr::new(Kind::DefineGlobal(variable.clone(), value)).at(item.form.span)
                }
                _ => value,
            });
        }
        Ok(steps)
    }

    fn item_value(&mut self, item: &Item, scope: &Scope) -> Result<Expr> {
        let Item { defines, form, source } = item;
        let value = match source {
            Source::Expression => self.expr(form, scope)?,
            Source::Procedure(formals) => {
                let usage = Usage::of(form, scope)?;
                let clause =
                    self.nested(form, |it| it.clause(formals, &usage.operands[1..], usage))?;
                self.procedure(super::ANONYMOUS.into(), vec![clause])
            }
            Source::Values(formals) => {
                let formals = scope.inner().add_formals(formals)?;
                let all =
                    Operation::New(VALUES).of(formals.all().map(Local::get).collect::<Vec<_>>());
                builtins::receive(&formals, self.expr(form, scope)?, all)
            }
            Source::Element(all, index) => Operation::GetElement(VALUES, None)
                .of([self.reference(all.clone(), form)?, Expr::index(*index)]),
            Source::Ready(value) => value.clone(),
        };
        let value = value.at(form.span);
        Ok(match defines {
            Some(Binding::Local(local, _)) => value.named(&local.name),
            Some(Binding::Own(variable)) => value.named(&variable.name),
            _ => value,
        })
    }

    /// The forms that take the place of a `begin`, `include` or `cond-expand`.
    pub(super) fn spliced(
        &mut self,
        special: Special,
        usage: Usage,
    ) -> Result<Option<Vec<Syntax>>> {
        Ok(Some(match special {
            Special::Begin => usage.operands.to_vec(),
            Special::Include { folds_case } => self.include(usage.operands, folds_case)?,
            Special::CondExpand => self.chosen_clause(usage.operands)?.to_vec(),
            _ => return Ok(None),
        }))
    }

    fn scan(&mut self, form: &Syntax, scan: &mut Scan) -> Result<()> {
        self.spend(1, form)?;
        let special = match self.keyword_of(form, scan.scope)? {
            Some(Binding::Macro(rules)) => {
                let expansion = self.transform(&rules, form, scan.scope)?;
                return self.nested(form, |this| this.scan(&expansion, scan));
            }
            Some(Binding::Special(special)) => special,
            _ => Special::Auxiliary,
        };
        if let Special::Expression(_) | Special::SyntaxRules | Special::Auxiliary = special {
            scan.items.push(Item { defines: None, form: form.clone(), source: Source::Expression });
            return Ok(());
        }
        let usage = Usage::of(form, scan.scope)?;
        if let Some(forms) = self.spliced(special, usage)? {
            return self.nested(form, |this| forms.iter().try_for_each(|it| this.scan(it, scan)));
        }
        match (special, usage.operands) {
            (Special::Define, _) => self.scan_define(usage, scan),
            (Special::DefineValues, [formals, value]) => self.define_values(formals, value, scan),
            (Special::DefineValues, _) => Err(usage.expected("(name ...) value")),
            (Special::DefineSyntax, [name, transformer]) => {
                let binding = self.transformer(transformer, scan.scope)?;
                self.declare(name, binding, scan)
            }
            (Special::DefineSyntax, _) => Err(usage.expected("name transformer")),
            (Special::DefineRecordType, _) => {
                self.record_type(usage)?.into_iter().try_for_each(|(name, value)| {
                    self.define(name, name, Source::Ready(value), scan).map(drop)
                })
            }
            _ if !scan.scope.is_top() => {
                Err(form.error(format!("`{}` can only be used at the top level", usage.name())))
            }
            (Special::Import, sets) => self.import(sets, scan.scope),
            _ => self.define_library(form),
        }
    }

    fn scan_define(&mut self, usage: Usage, scan: &mut Scan) -> Result<()> {
        match (usage.operands, usage.operands.first().and_then(Syntax::as_list)) {
            ([header, ..], Some(list)) if !list.items.is_empty() => {
                let formals =
                    Syntax::list(list.items[1..].to_vec(), list.tail.clone(), header.span);
                self.define(&list.items[0], usage.form, Source::Procedure(formals), scan)?
            }
            ([name, value], _) => self.define(name, value, Source::Expression, scan)?,
            ([name], _) => self.define(name, name, Source::Ready(Expr::void()), scan)?,
            _ => return Err(usage.expected("name value")),
        };
        Ok(())
    }

    fn define_values(&mut self, formals: &Syntax, value: &Syntax, scan: &mut Scan) -> Result<()> {
        let names: Vec<&Syntax> = match formals.as_list() {
            Some(list) => list.items.iter().chain(&list.tail).collect(),
            None => vec![formals],
        };
        if let Some([only]) = formals.as_items() {
            return self.define(only, value, Source::Expression, scan).map(drop);
        }
        let hidden =
            Identifier::plain("values".into()).renamed(&Scope::top(super::Backdrop::Empty));
        let hidden = Syntax { form: Form::Identifier(hidden), span: formals.span };
        let all = self.define(&hidden, value, Source::Values(formals.clone()), scan)?;
        names.into_iter().enumerate().try_for_each(|(index, name)| {
            self.define(name, name, Source::Element(all.clone(), index), scan).map(drop)
        })
    }

    fn define(
        &mut self,
        name: &Syntax,
        form: &Syntax,
        source: Source,
        scan: &mut Scan,
    ) -> Result<Binding> {
        let identifier = name.identifier()?;
        let binding = if scan.scope.is_top() {
            Binding::Own(self.top_level_variable(identifier, scan.scope)?)
        } else {
            let mention = Mention { log: scan.mentions.clone(), position: scan.items.len() };
            Binding::Local(Local::new(identifier.name.clone()), Some(mention))
        };
        self.declare(name, binding.clone(), scan)?;
        scan.items.push(Item { defines: Some(binding.clone()), form: form.clone(), source });
        Ok(binding)
    }

    /// A variable that takes an import's name has the import's value until it is defined.
    pub fn top_level_variable(&mut self, identifier: &Identifier, top: &Scope) -> Result<Variable> {
        let variable = match self.meaning_at_top(identifier, top) {
            Some(Binding::Own(variable)) => variable,
            other => {
                let variable = Variable::new(identifier.name.clone());
                if let Some(original) = other.map(|it| self.variable_of(it)).transpose()?.flatten()
                {
                    self.world.shadows.push((variable.clone(), original));
                }
                variable
            }
        };
        variable.is_defined.set(true);
        Ok(variable)
    }

    fn meaning_at_top(&self, identifier: &Identifier, top: &Scope) -> Option<Binding> {
        let is_inherited = identifier.alias.is_none() && !self.in_prelude;
        top.get(identifier).or_else(|| self.behind(&identifier.name, top).filter(|_| is_inherited))
    }

    fn declare(&mut self, name: &Syntax, binding: Binding, scan: &mut Scan) -> Result<()> {
        let identifier = name.identifier()?;
        if scan.scope.is_top() {
            // A variable is in scope from the start, so that procedures can refer to later ones.
            if let Some(before) = self.meaning_at_top(identifier, scan.scope)
                && (matches!(before, Binding::Macro(_)) || !matches!(binding, Binding::Own(_)))
            {
                scan.changes.push((scan.items.len(), identifier.clone(), before, binding.clone()));
            }
            scan.scope.bind(identifier.clone(), binding);
        } else if scan.scope.bind(identifier.clone(), binding).is_some() {
            return Err(name.error(format!("`{}` is defined twice", identifier.name)));
        }
        Ok(())
    }

    /// What `define-syntax` and its relatives bind a name to.
    pub(super) fn transformer(&mut self, syntax: &Syntax, scope: &Scope) -> Result<Binding> {
        match self.keyword_of(syntax, scope)? {
            Some(Binding::Special(Special::SyntaxRules)) => {
                let operands = Usage::of(syntax, scope)?.operands;
                self.world.macro_scopes.add(scope);
                self.runtime.charge_for_code(super::rules::RULE_BYTES * operands.len());
                Ok(Binding::Macro(Rc::new(Macro::new(syntax, operands, scope)?)))
            }
            Some(Binding::Macro(rules)) => {
                let expansion = self.transform(&rules, syntax, scope)?;
                self.nested(syntax, |this| this.transformer(&expansion, scope))
            }
            _ => Err(syntax.expected("(syntax-rules ...)")),
        }
    }
}
