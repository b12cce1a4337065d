//! Writes a production's options and choices out as separate productions. Helper sorts for them
//! would make the parser decide early, and cause conflicts that the author cannot see in the text.

use tenter_source::{Diagnostic, Span};

use super::{Atom, Element, Reader, Written};
use crate::Result;
use crate::grammar::{Attributes, Build, Child, Constructor, Part, Production, SortId, TerminalId};
use crate::term::{Symbol, Terms};

const MAX_VARIANTS: usize = 256;

enum Resolved {
    /// A literal or a token of the layout, which gives no child.
    Silent(TerminalId),
    Child(Part),
}

impl Reader<'_> {
    pub(super) fn write_out(&mut self, written: &Written, terms: &mut Terms) -> Result<()> {
        let Written { sort, attributes, span, .. } = *written;
        let mut variants = vec![(Vec::new(), Vec::new())];
        for element in &written.elements {
            let forms = self.forms(element, span)?;
            if variants.len() * forms.len() > MAX_VARIANTS {
                let message = format!("this production has over {MAX_VARIANTS} forms; split it");
                return Err(Diagnostic::at(span, message));
            }
            let extend = |(parts, children): &(Vec<Part>, Vec<Child>), form: &Form| {
                let child = form.child.map(|child| child(parts.len()));
                ([parts, form.part.as_slice()].concat(), [children, child.as_slice()].concat())
            };
            let each =
                variants.iter().flat_map(|it| forms.iter().map(move |form| extend(it, form)));
            variants = each.collect();
        }
        let arity = variants[0].1.len();
        let build = match written.constructor {
            Some(token) => {
                let name = terms.symbol(token.text);
                self.grammar.constructors.push(Constructor { name, arity, span, sort });
                Build::Constructor(name)
            }
            None if arity == 1 => Build::Pass,
            None => Build::Constructor(Symbol::TUPLE),
        };
        for (parts, children) in variants {
            let production = Production { sort, parts, children, build, attributes, span };
            self.grammar.productions.push(production);
        }
        Ok(())
    }

    fn forms(&mut self, element: &Element, span: Span) -> Result<Vec<Form>> {
        let literal = |id, child| Form { part: Some(Part::Terminal(id)), child };
        let of = |part, child| Form { part: Some(part), child: Some(child) };
        let nothing = |child| Form { part: None, child };
        Ok(match *element {
            Element::One(atom) => match self.resolve(atom)? {
                Resolved::Silent(id) => vec![literal(id, None)],
                Resolved::Child(part) => vec![of(part, Child::Plain)],
            },
            Element::Optional(atom) => match self.resolve(atom)? {
                Resolved::Silent(id) => vec![literal(id, None), nothing(None)],
                Resolved::Child(part) => {
                    vec![of(part, Child::Present), nothing(Some(|_| Child::Absent))]
                }
            },
            Element::Choice(ref ids) => {
                ids.iter().map(|&id| literal(id, Some(Child::Plain))).collect()
            }
            Element::List { item, separator, may_be_empty } => {
                let Resolved::Child(part) = self.resolve(Atom::Name(item))? else {
                    let message = format!("`{}` gives no term, so it makes no list", item.text);
                    return Err(Diagnostic::at(item.span, message));
                };
                let separator = match separator.map(|atom| self.resolve(atom)).transpose()? {
                    None => None,
                    Some(Resolved::Silent(id)) => Some(id),
                    Some(Resolved::Child(_)) => {
                        let message = "only a literal or a token of `layout` can separate items";
                        return Err(Diagnostic::at(span, message));
                    }
                };
                let list = self.list_sort(part, separator, span);
                let empty = may_be_empty.then(|| nothing(Some(|_| Child::EmptyList)));
                [of(Part::Sort(list), Child::List)].into_iter().chain(empty).collect()
            }
        })
    }

    fn resolve(&self, atom: Atom) -> Result<Resolved> {
        Ok(match atom {
            Atom::Literal(id) => Resolved::Silent(id),
            Atom::Name(name) => match self.part(name)? {
                Part::Terminal(id) if self.grammar.mark(id).is_some() => Resolved::Silent(id),
                part => Resolved::Child(part),
            },
        })
    }

    fn list_sort(&mut self, item: Part, separator: Option<TerminalId>, span: Span) -> SortId {
        *self.lists.entry((item, separator)).or_insert_with(|| {
            let sort = SortId(self.grammar.sorts.len());
            self.grammar.sorts.push(self.grammar.describe(item));
            let longer = [Some(Part::Sort(sort)), separator.map(Part::Terminal), Some(item)];
            let longer: Vec<_> = longer.into_iter().flatten().collect();
            let both = vec![Child::Plain(0), Child::Plain(longer.len() - 1)];
            for (parts, children) in [(vec![item], vec![Child::Plain(0)]), (longer, both)] {
                let (build, attributes) = (Build::Extend, Attributes::default());
                let production = Production { sort, parts, children, build, attributes, span };
                self.grammar.productions.push(production);
            }
            sort
        })
    }
}

/// One way for an element to appear.
struct Form {
    part: Option<Part>,
    /// Takes the part's index.
    child: Option<fn(usize) -> Child>,
}
