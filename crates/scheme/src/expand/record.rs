//! `define-record-type`. A field without a modifier is immutable, which lets traces fold it.

use tenter_vm::{Field, RecordType};

use super::Expander;
use super::special::Usage;
use super::syntax::Syntax;
use crate::ast::{Expr, Local, Operation, Test};
use crate::compile::Result;

/// The name of a field, then those of its accessor and modifier if it has them.
fn field_parts(field: &Syntax) -> Result<&[Syntax]> {
    let parts = field.as_items().unwrap_or(std::slice::from_ref(field));
    if !(1..=3).contains(&parts.len()) {
        return Err(field.expected("(field accessor [modifier])"));
    }
    parts.iter().try_for_each(|part| part.identifier().map(drop))?;
    Ok(parts)
}

impl Expander<'_> {
    /// The names that the form defines, with their values.
    pub(super) fn record_type<'a>(&mut self, usage: Usage<'a>) -> Result<Vec<(&'a Syntax, Expr)>> {
        let [name, constructor, predicate, fields @ ..] = usage.operands else {
            return Err(usage.expected("name (constructor field ...) predicate field ..."));
        };
        let fields = fields.iter().map(field_parts).collect::<Result<Vec<&[Syntax]>>>()?;
        let position = |name: &Syntax| {
            let found = fields.iter().position(|it| it[0].as_identifier() == name.as_identifier());
            found.ok_or_else(|| name.error("the record type has no such field"))
        };
        let type_name =
            name.identifier()?.name.trim_start_matches(['<', '%']).trim_end_matches('>');
        let field = |parts: &&[Syntax]| Field { name: None, mutable: parts.len() == 3 };
        let shape = self.runtime.add_record_type(RecordType {
            name: type_name.to_owned(),
            fields: fields.iter().map(field).collect(),
            delegates: false,
        })?;
        let type_name = self.symbol(&type_name.into())?;
        let mut definitions = vec![(name, type_name.clone())];
        let mut define = |name: &'a Syntax, parameters: Vec<Local>, body: Expr| -> Result<()> {
            definitions
                .push((name, Expr::helper(name.identifier()?.name.clone(), parameters, body)));
            Ok(())
        };

        let signature = match constructor.as_items() {
            Some([name, given @ ..]) => Some((name, given.iter().collect::<Vec<&Syntax>>())),
            _ if is_false(constructor) => None,
            _ => Some((constructor, fields.iter().map(|parts| &parts[0]).collect())),
        };
        if let Some((name, given)) = signature {
            let parameters = Local::temporaries(given.len());
            let mut values = vec![Expr::boolean(false); fields.len()];
            for (field, parameter) in given.into_iter().zip(&parameters) {
                values[position(field)?] = parameter.get();
            }
            define(name, parameters, Operation::New(shape).of(values))?;
        }
        if !is_false(predicate) {
            let value = Local::temporary();
            define(predicate, vec![value.clone()], Test::HasShape(shape).of([value.get()]))?;
        }
        for (index, parts) in (0..).zip(&fields) {
            if position(&parts[0])? != usize::from(index) {
                return Err(parts[0].error("the record type has this field already"));
            }
            let operations = [Operation::GetField(shape, index), Operation::SetField(shape, index)];
            for (arity, (name, operation)) in (1..).zip(parts[1..].iter().zip(operations)) {
                let parameters = Local::temporaries(arity);
                let operands: Vec<Expr> = parameters.iter().map(Local::get).collect();
                let culprit = self.symbol(&name.identifier()?.name)?;
                let failure = Operation::Fail("%wrong-record").of([
                    culprit,
                    type_name.clone(),
                    operands[0].clone(),
                ]);
                let is_right = Test::HasShape(shape).of(&operands[..1]);
                define(name, parameters, is_right.choose(operation.of(operands), failure))?;
            }
        }
        Ok(definitions)
    }
}

fn is_false(syntax: &Syntax) -> bool {
    use crate::ast::Datum::Immediate;
    matches!(syntax.form, super::Form::Atom(Immediate(tenter_heap::Value::FALSE)))
}
