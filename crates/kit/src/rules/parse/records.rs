//! `record point(x, y)` stands for the rules `new-point`, `is-point`, `point-x`, `set-point-x` and so on.

use tenter_source::{Diagnostic, Span};

use super::Parser;
use crate::Result;
use crate::rules::{Action, Author, Case, Expr, Form, Slot, Statement, Variable};
use crate::term::Term;
use crate::tokens::Kind;

const MAX_FIELDS: usize = 200;

/// The primitive behind such a rule. It is given the record's name, the number of its fields and the
/// index of one, and then the rule's arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordOperation {
    New,
    Is,
    Get,
    Set,
}

impl RecordOperation {
    pub const ALL: [RecordOperation; 4] = [Self::New, Self::Is, Self::Get, Self::Set];

    /// No rule can spell it.
    pub fn name(self) -> &'static str {
        match self {
            RecordOperation::New => "new record",
            RecordOperation::Is => "is record",
            RecordOperation::Get => "get field",
            RecordOperation::Set => "set field",
        }
    }
}

impl Parser<'_> {
    pub(super) fn record(&mut self) -> Result<Vec<Case>> {
        use RecordOperation::*;
        let token = self.cursor.advance();
        self.cursor.expect("(")?;
        let fields = self.separated(")", |this| this.cursor.take(Kind::Lower, "a field's name"))?;
        let (name, span) = (token.text, self.cursor.since(token.span));
        if fields.len() > MAX_FIELDS {
            return Err(Diagnostic::at(span, format!("a record has at most {MAX_FIELDS} fields")));
        }
        let prefix = if self.author == Author::Library { "kit/" } else { "" };
        let (key, count) =
            (self.terms.text(&format!("{prefix}{name}")), self.terms.count(fields.len()));
        let mut rules =
            vec![(format!("new-{name}"), New, 0, fields.len()), (format!("is-{name}"), Is, 0, 1)];
        for (index, field) in fields.iter().map(|field| field.text).enumerate() {
            rules.push((format!("{name}-{field}"), Get, index, 1));
            rules.push((format!("set-{name}-{field}"), Set, index, 2));
        }
        let case = |(name, operation, index, arity): (String, _, _, _)| {
            let constants = [key, count, self.terms.count(index)];
            self.forwarding_case(&name, operation, constants, arity, span)
        };
        Ok(rules.into_iter().map(case).collect())
    }

    fn forwarding_case(
        &mut self,
        name: &str,
        operation: RecordOperation,
        constants: [Term; 3],
        arity: usize,
        span: Span,
    ) -> Case {
        let name = self.terms.symbol(name);
        let variables = || (0..arity).map(|slot| Expr { form: Form::Variable(Slot(slot)), span });
        let constants = constants.into_iter().map(|term| Expr { form: Form::Constant(term), span });
        let form = self.primitive_call(operation.name(), constants.chain(variables()).collect());
        let variable = |_| Variable { name, level: 0, assigned: false, reassigned: false };
        Case {
            name,
            author: self.author,
            is_routine: false,
            span,
            parameters: Vec::new(),
            patterns: variables().collect(),
            continuation: None,
            body: vec![Statement {
                action: Action::Evaluate(Expr { form, span }),
                otherwise: None,
                span,
            }],
            variables: (0..arity).map(variable).collect(),
        }
    }
}
