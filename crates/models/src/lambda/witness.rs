//! From a terminating run to a denotation and its proof, as in the argument for completeness.
//!
//! It goes backwards through the run. A call adds one entry to what is needed of its function, and the
//! entry travels back, with the proof for the body, to the `lambda` that made the function.

use std::collections::HashMap;

use super::big_step::{Run, Value};
use super::denotation::{D, Domain, Element, Proof};
use super::{Name, Term};

/// What the rest of the run needs of a value, beyond its least denotation.
#[derive(Default)]
struct Need {
    calls: Vec<Call>,
    parts: Option<Box<[Need; 2]>>,
}

struct Call {
    entry: (D, D),
    body: Proof,
    captured: Needs,
}

type Needs = HashMap<Name, Need>;

impl Need {
    fn join(&mut self, other: Need) {
        self.calls.extend(other.calls);
        if let Some(parts) = other.parts {
            self.parts
                .get_or_insert_default()
                .iter_mut()
                .zip(*parts)
                .for_each(|(own, other)| own.join(other));
        }
    }

    fn denotation(&self, value: &Value, domain: &mut Domain) -> D {
        let element = match value {
            Value::Number(number) => Element::Number(number.clone()),
            Value::Closure(..) => {
                Element::Table(self.calls.iter().map(|call| call.entry).collect())
            }
            Value::Pair(two) => Element::Pair([0, 1].map(|side| {
                self.parts
                    .as_ref()
                    .map_or(&Need::default(), |parts| &parts[side])
                    .denotation(&two[side], domain)
            })),
        };
        domain.add(element)
    }
}

/// The least denotation of a closed run's value, and why it is in the term's meaning.
pub fn build(run: &Run, domain: &mut Domain) -> (D, Proof) {
    explain(run, Need::default(), &mut Needs::new(), domain)
}

/// Adds what the run needs of its free variables to `needs`.
fn explain(run: &Run, need: Need, needs: &mut Needs, domain: &mut Domain) -> (D, Proof) {
    let d = need.denotation(&run.value, domain);
    let needed_of_premises = match (&run.term, &run.premises[..]) {
        (Term::Number(_), _) => vec![],
        (Term::Variable(name), _) => {
            needs.entry(name.clone()).or_default().join(need);
            vec![]
        }
        (Term::Lambda(..), _) => {
            let entries = need.calls.into_iter().map(|Call { entry, body, captured }| {
                captured
                    .into_iter()
                    .for_each(|(name, need)| needs.entry(name).or_default().join(need));
                (entry, body)
            });
            return (d, Proof::Entries(entries.collect()));
        }
        (Term::Apply(_), [Run { value: Value::Closure(parameter, ..), .. }, argument, body]) => {
            let mut captured = Needs::new();
            let (_, body) = explain(body, need, &mut captured, domain);
            let input = captured.remove(parameter).unwrap_or_default();
            let entry = (input.denotation(&argument.value, domain), d);
            vec![Need { calls: vec![Call { entry, body, captured }], parts: None }, input]
        }
        (Term::Apply(_), _) => unreachable!("a run applies only closures"),
        (Term::Arithmetic(..), _) => vec![Need::default(), Need::default()],
        (Term::If(_), _) => vec![Need::default(), need],
        (Term::Pair(_), _) => Vec::from(*need.parts.unwrap_or_default()),
        (Term::Part(side, _), _) => {
            let mut parts = Box::<[Need; 2]>::default();
            parts[*side as usize] = need;
            vec![Need { calls: Vec::new(), parts: Some(parts) }]
        }
    };
    let parts = run
        .premises
        .iter()
        .zip(needed_of_premises)
        .map(|(premise, need)| explain(premise, need, needs, domain));
    (d, Proof::Parts(parts.collect()))
}
