//! The hygienic expander: from Scheme's syntax to the core language.

mod body;
mod datum;
mod keep;
mod library;
mod prelude;
mod quasiquote;
mod record;
mod rules;
mod scope;
mod special;
mod syntax;

use std::rc::Rc;

use tenter_source::Diagnostic;
use tenter_vm::{Primitive, Runtime};

use crate::ast::{Clause, Expr, Kind, Operation, Variable, builtins, deeper};
use crate::compile::Result;
use crate::world::World;
pub use keep::{BINDING_BYTES, LiveScopes};
pub use library::Libraries;
pub use prelude::Prelude;
pub use scope::{Backdrop, Binding, MacroScopes, Scope};
use special::Special;
pub use special::{ANONYMOUS, Usage};
pub use syntax::{Form, Identifier, Syntax};

/// How deep forms, and macro uses that expand to macro uses, may be nested.
const MAX_DEPTH: usize = 10_000;
/// How many items of lists may be read or made by macros for one compilation.
const FUEL: usize = 10_000_000;

/// The prelude's procedures that call their argument as a tail call.
const TAIL_CALLERS: [&str; 9] = [
    "apply",
    "call/cc",
    "call-with-current-continuation",
    "call-with-values",
    "eval",
    "any",
    "every",
    "hash-table-ref",
    "%shift",
];

/// One compilation.
pub struct Expander<'a> {
    pub runtime: &'a mut Runtime,
    pub world: &'a mut World,
    depth: usize,
    fuel: usize,
    /// Whether it is the prelude's code that is being expanded.
    in_prelude: bool,
    /// The prelude's definition that is being expanded. Reports call its loops by this name.
    prelude_name: Option<Rc<str>>,
}

fn too_much_code(place: &Syntax) -> Diagnostic {
    place.error(format!("this expands to more than {FUEL} forms; does a macro go on for ever?"))
}

impl<'a> Expander<'a> {
    pub fn new(runtime: &'a mut Runtime, world: &'a mut World) -> Self {
        Expander { runtime, world, depth: 0, fuel: FUEL, in_prelude: false, prelude_name: None }
    }

    pub fn nested<T>(
        &mut self,
        place: &Syntax,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(place.error(format!(
                "forms or macro uses are nested more than {MAX_DEPTH} deep here; \
                 does a macro go on for ever?"
            )));
        }
        self.depth += 1;
        let result = deeper(|| work(self));
        self.depth -= 1;
        result
    }

    /// About how much memory the forms of this compilation have taken so far.
    pub fn bytes_of_forms(&self) -> usize {
        (FUEL - self.fuel) * size_of::<Syntax>()
    }

    fn spend(&mut self, items: usize, place: &Syntax) -> Result<()> {
        self.fuel = self.fuel.checked_sub(items).ok_or_else(|| too_much_code(place))?;
        Ok(())
    }

    /// What the identifier means, without loading it. An unbound one becomes a variable of its top
    /// level, which a later definition may fill.
    pub fn lookup(&mut self, identifier: &Identifier, scope: &Scope) -> Binding {
        scope.search(identifier).unwrap_or_else(|top| {
            self.behind(&identifier.name, &top).unwrap_or_else(|| {
                let binding = Binding::Own(Variable::new(identifier.name.clone()));
                top.bind(Identifier::plain(identifier.name.clone()), binding.clone());
                binding
            })
        })
    }

    /// What a top level's backdrop has under this name.
    fn behind(&self, name: &Rc<str>, top: &Scope) -> Option<Binding> {
        let is_there = match top.backdrop() {
            _ if matches!(&**name, "import" | "define-library") => true,
            Backdrop::Empty => false,
            Backdrop::StandardLibraries => self.world.libraries.is_standard(name),
            Backdrop::Prelude => true,
        };
        is_there.then(|| Binding::BuiltIn(name.clone()))
    }

    /// The macro or special form that the syntax is a use of.
    fn keyword_of(&mut self, syntax: &Syntax, scope: &Scope) -> Result<Option<Binding>> {
        let head = syntax.as_list().and_then(|list| list.items.first()?.as_identifier());
        let Some(head) = head else { return Ok(None) };
        Ok(match scope.search(head).map_or_else(|top| self.behind(&head.name, &top), Some) {
            Some(Binding::BuiltIn(name)) => self.built_in_keyword(&name)?,
            keyword @ Some(Binding::Macro(_)) => keyword,
            _ => None,
        })
    }

    pub fn expr(&mut self, syntax: &Syntax, scope: &Scope) -> Result<Expr> {
        self.spend(1, syntax)?;
        let expr = self.nested(syntax, |this| match &syntax.form {
            Form::Identifier(identifier) => {
                let binding = this.lookup(identifier, scope);
                this.reference(binding, syntax)
            }
            Form::Atom(_) | Form::Vector(_) => this.quote(syntax),
            Form::List(_) => match this.keyword_of(syntax, scope)? {
                Some(Binding::Macro(rules)) => {
                    let expansion = this.transform(&rules, syntax, scope)?;
                    this.expr(&expansion, scope)
                }
                Some(Binding::Special(special)) => this.special(special, syntax, scope),
                _ => this.application(syntax, scope),
            },
        })?;
        Ok(expr.at(syntax.span))
    }

    fn exprs(&mut self, forms: &[Syntax], scope: &Scope) -> Result<Vec<Expr>> {
        forms.iter().map(|form| self.expr(form, scope)).collect()
    }

    fn sequence(&mut self, forms: &[Syntax], scope: &Scope) -> Result<Expr> {
        self.exprs(forms, scope).map(Expr::sequence)
    }

    fn special(&mut self, special: Special, form: &Syntax, scope: &Scope) -> Result<Expr> {
        let usage = Usage::of(form, scope)?;
        if let Special::Expression(expand) = special {
            return expand(self, usage);
        }
        match self.spliced(special, usage)? {
            Some(forms) => self.sequence(&forms, scope),
            None => Err(form.error(format!("`{}` cannot be used as an expression", usage.name()))),
        }
    }

    pub fn reference(&mut self, binding: Binding, place: &Syntax) -> Result<Expr> {
        match binding {
            Binding::Local(local, mention) => {
                if let Some(mention) = mention {
                    mention.log.borrow_mut().push(mention.position);
                }
                Ok(local.get())
            }
            Binding::Own(variable) | Binding::Imported(variable) => {
                Ok(Expr::new(Kind::Global(variable)))
            }
            Binding::BuiltIn(name) => {
                let binding = self.built_in(&name)?;
                self.reference(binding, place)
            }
            Binding::Primitive(primitive) => {
                Ok(Expr::new(Kind::Global(self.primitive_variable(primitive))))
            }
            Binding::Macro(_) | Binding::Special(_) => {
                let name = place.as_name().unwrap_or_default();
                Err(place.error(format!("`{name}` is syntax, not a value")))
            }
        }
    }

    fn application(&mut self, form: &Syntax, scope: &Scope) -> Result<Expr> {
        let Some([operator, operands @ ..]) = form.as_items() else {
            return Err(form.expected("(procedure argument ...)"));
        };
        let binding = operator.as_identifier().map(|name| self.lookup(name, scope));
        if let Some(Binding::BuiltIn(name)) = binding {
            if let ("apply", [callee, list]) = (&*name, operands)
                && let Some(primitive) = self.variadic_primitive(callee, scope)?
            {
                return Ok(Operation::ApplyPrimitive(primitive.name).of([self.expr(list, scope)?]));
            }
            let operands = self.exprs(operands, scope)?;
            return self.call_built_in(&name, operands, operator);
        }
        Ok(self.expr(operator, scope)?.call(self.exprs(operands, scope)?))
    }

    fn variadic_primitive(
        &mut self,
        form: &Syntax,
        scope: &Scope,
    ) -> Result<Option<&'static Primitive>> {
        let binding = form.as_identifier().map(|name| self.lookup(name, scope));
        let Some(Binding::BuiltIn(name)) = binding else { return Ok(None) };
        let Binding::Primitive(primitive) = self.built_in(&name)? else { return Ok(None) };
        Ok(primitive.most_arguments.is_none().then_some(primitive))
    }

    pub fn call_built_in(
        &mut self,
        name: &Rc<str>,
        operands: Vec<Expr>,
        place: &Syntax,
    ) -> Result<Expr> {
        if let Some(instruction) = builtins::instruction(name, &operands) {
            return Ok(instruction);
        }
        if let ("call-with-values", [producer, consumer]) = (&**name, &operands[..])
            && let Some([Clause { formals, body }]) = consumer.as_lambda().map(|it| &it.clauses[..])
        {
            return Ok(builtins::receive(formals, producer.clone().call(Vec::new()), body.clone()));
        }
        let binding = self.built_in(name)?;
        if let Binding::Primitive(primitive) = binding
            && let Some(call) = builtins::call(primitive, &operands)
        {
            return Ok(call);
        }
        let call = self.reference(binding, place)?.call(operands);
        // The prelude is hidden from stack traces, so its errors are reported at this call.
        let is_tail = self.in_prelude || TAIL_CALLERS.contains(&&**name);
        Ok(if is_tail { call } else { call.keeping_frame() })
    }

    fn assignment(&mut self, target: &Syntax, value: Expr, scope: &Scope) -> Result<Expr> {
        let identifier = target.identifier()?;
        let binding = match self.lookup(identifier, scope) {
            Binding::BuiltIn(name) if self.in_prelude => self.built_in(&name)?,
            other => other,
        };
        match &binding {
            Binding::Local(local, _) => {
                self.reference(binding.clone(), target)?;
                Ok(local.set(value))
            }
            Binding::Own(variable) => {
                variable.is_assigned.set(true);
                Ok(Expr::new(Kind::SetGlobal(variable.clone(), value)))
            }
            Binding::Macro(_) => Err(target.error(format!("`{}` is syntax", identifier.name))),
            _ => Err(target
                .error(format!("`{}` is imported, so it cannot be assigned", identifier.name))),
        }
    }
}
