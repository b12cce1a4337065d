//! `quasiquote`. The parts without an `unquote` stay constants.

use super::Expander;
use super::scope::Scope;
use super::special::Usage;
use super::syntax::{Form, Syntax};
use crate::ast::{Expr, Operation};
use crate::compile::Result;

pub fn expand(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let [template] = usage.operands else { return Err(usage.expected("template")) };
    this.quasi(template, 0, usage.scope)?.map_or_else(|| this.quote(template), Ok)
}

/// The operand, if the items are `(keyword operand)`.
fn operand<'a>(items: &'a [Syntax], keyword: &str, scope: &Scope) -> Option<&'a Syntax> {
    let [head, operand] = items else { return None };
    scope.is_keyword(head.as_identifier()?, keyword).then_some(operand)
}

impl Expander<'_> {
    /// `None` for a constant. `level` counts the inner `quasiquote`s.
    fn quasi(&mut self, syntax: &Syntax, level: usize, scope: &Scope) -> Result<Option<Expr>> {
        self.spend(1, syntax)?;
        let expr = self.nested(syntax, |this| match &syntax.form {
            Form::Identifier(_) | Form::Atom(_) => Ok(None),
            Form::Vector(list) => {
                let items = this.quasi_items(&list.items, None, None, level, scope)?;
                Ok(items.map(|items| Expr::primitive("list->vector", [items])))
            }
            Form::List(list) if list.tail.is_some() => {
                let tail = list.tail.as_ref().map(|it| this.quasi(it, level, scope)).transpose()?;
                this.quasi_items(&list.items, list.tail.as_ref(), tail.flatten(), level, scope)
            }
            Form::List(list) => this.quasi_list(syntax, &list.items, level, scope),
        })?;
        Ok(expr.map(|expr| expr.at(syntax.span)))
    }

    fn quasi_list(
        &mut self,
        whole: &Syntax,
        items: &[Syntax],
        level: usize,
        scope: &Scope,
    ) -> Result<Option<Expr>> {
        // `(a . ,b)` is read as `(a unquote b)`.
        let (front, end) = items.split_at(items.len().saturating_sub(2));
        let is = |keyword: &str| operand(end, keyword, scope).is_some();
        let tail = match level {
            0 if is("unquote") => Some(self.expr(&end[1], scope)?),
            0 if is("unquote-splicing") => {
                return Err(whole.error("`unquote-splicing` must be an item of a list or vector"));
            }
            _ if is("quasiquote") => self.quasi_items(end, None, None, level + 1, scope)?,
            _ if is("unquote") || is("unquote-splicing") => {
                self.quasi_items(end, None, None, level - 1, scope)?
            }
            _ => return self.quasi_items(items, None, None, level, scope),
        };
        let end = Syntax::list(end.to_vec(), None, whole.span);
        self.quasi_items(front, Some(&end), tail, level, scope)
    }

    /// The items in front of a tail, which is `tail_value` unless it is constant.
    fn quasi_items(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        tail_value: Option<Expr>,
        level: usize,
        scope: &Scope,
    ) -> Result<Option<Expr>> {
        let mut rest = tail_value;
        for (index, item) in items.iter().enumerate().rev() {
            let splice = item.as_items().and_then(|it| operand(it, "unquote-splicing", scope));
            let splice = splice.filter(|_| level == 0);
            let value = match splice {
                Some(list) => Some(self.expr(list, scope)?),
                None => self.quasi(item, level, scope)?,
            };
            if value.is_none() && rest.is_none() {
                continue;
            }
            let first = value.map_or_else(|| self.quote(item), Ok)?;
            if splice.is_some() && index + 1 == items.len() && tail.is_none() {
                rest = Some(first);
                continue;
            }
            let constant = || Syntax::list(items[index + 1..].to_vec(), tail.cloned(), None);
            let second = rest.map_or_else(|| self.quote(&constant()), Ok)?;
            let join =
                if splice.is_some() { Operation::Primitive("append") } else { Operation::Pair };
            rest = Some(join.of([first, second]).at(item.span));
        }
        Ok(rest)
    }
}
