//! The denotational model of Figure 16, in which a function means its finite tables.
//!
//! E[[e]]ρ is an infinite set, and membership in it cannot be decided. So [`Domain::check`] takes a
//! proof, which supplies what the figure says exists, and [`Domain::meaning`] searches a finite part.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use dashu_int::IBig;

use super::{Name, Term};

/// An element of D. Equal elements have the same number, which keeps nested tables small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct D(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Number(IBig),
    Table(BTreeSet<(D, D)>),
    Pair([D; 2]),
}

/// Why d ∈ E[[e]]ρ.
#[derive(Debug)]
pub enum Proof {
    /// For a table of a `lambda`: why the body has each entry's output.
    Entries(BTreeMap<(D, D), Proof>),
    /// For each part of the term that the figure looks at, an element of its meaning.
    Parts(Vec<(D, Proof)>),
}

/// The newest binding is the last.
pub type Env = Vec<(Name, D)>;

fn lookup(env: &Env, name: &Name) -> Option<D> {
    env.iter().rfind(|binding| binding.0 == *name).map(|binding| binding.1)
}

fn within<T>(env: &mut Env, name: &Name, d: D, work: impl FnOnce(&mut Env) -> T) -> T {
    env.push((name.clone(), d));
    let result = work(env);
    env.pop();
    result
}

#[derive(Default)]
pub struct Domain {
    elements: Vec<Element>,
    numbers: HashMap<Element, D>,
}

impl Domain {
    pub fn add(&mut self, element: Element) -> D {
        *self.numbers.entry(element).or_insert_with_key(|element| {
            self.elements.push(element.clone());
            D(self.elements.len() - 1)
        })
    }

    pub fn get(&self, d: D) -> &Element {
        &self.elements[d.0]
    }

    /// a ⊑ b
    pub fn is_below(&self, a: D, b: D) -> bool {
        a == b
            || match (self.get(a), self.get(b)) {
                (Element::Table(a), Element::Table(b)) => a.is_subset(b),
                (Element::Pair(a), Element::Pair(b)) => {
                    self.is_below(a[0], b[0]) && self.is_below(a[1], b[1])
                }
                _ => false,
            }
    }

    /// a ⊔ b
    pub fn join(&mut self, a: D, b: D) -> Option<D> {
        let joined = match (self.get(a).clone(), self.get(b).clone()) {
            (Element::Table(a), Element::Table(b)) => Element::Table(&a | &b),
            (Element::Pair(a), Element::Pair(b)) => {
                Element::Pair([self.join(a[0], b[0])?, self.join(a[1], b[1])?])
            }
            _ => return (a == b).then_some(a),
        };
        Some(self.add(joined))
    }

    /// Whether the table takes something below `argument` to something above `d`.
    fn applies(&self, table: D, argument: D, d: D) -> bool {
        let Element::Table(entries) = self.get(table) else { return false };
        entries
            .iter()
            .any(|&(input, output)| self.is_below(input, argument) && self.is_below(d, output))
    }

    /// Whether the proof shows that d ∈ E[[term]]env.
    pub fn check(&self, term: &Term, env: &mut Env, d: D, proof: &Proof) -> bool {
        let parts = match (term, self.get(d), proof) {
            (Term::Lambda(name, body), Element::Table(table), Proof::Entries(proofs)) => {
                return table.iter().all(|entry| {
                    proofs.get(entry).is_some_and(|proof| {
                        within(env, name, entry.0, |env| self.check(body, env, entry.1, proof))
                    })
                });
            }
            (_, _, Proof::Parts(parts)) => parts,
            _ => return false,
        };
        let mut has = |term: &Term, (d, proof): &(D, Proof)| self.check(term, env, *d, proof);
        match (term, &parts[..]) {
            (Term::Number(number), []) => *self.get(d) == Element::Number(number.clone()),
            (Term::Variable(name), []) => {
                lookup(env, name).is_some_and(|bound| self.is_below(d, bound))
            }
            (Term::Apply(two), [table, argument]) => {
                self.applies(table.0, argument.0, d)
                    && has(&two[0], table)
                    && has(&two[1], argument)
            }
            (Term::Arithmetic(operator, two), [a, b]) => {
                let (Element::Number(x), Element::Number(y)) = (self.get(a.0), self.get(b.0))
                else {
                    return false;
                };
                *self.get(d) == Element::Number(operator.apply(x, y))
                    && has(&two[0], a)
                    && has(&two[1], b)
            }
            (Term::If(three), [test, branch]) => {
                let Element::Number(number) = self.get(test.0) else { return false };
                branch.0 == d
                    && has(&three[0], test)
                    && has(&three[1 + usize::from(number.is_zero())], branch)
            }
            (Term::Pair(two), [a, b]) => {
                *self.get(d) == Element::Pair([a.0, b.0]) && has(&two[0], a) && has(&two[1], b)
            }
            (Term::Part(side, term), [pair]) => {
                matches!(self.get(pair.0), Element::Pair(two) if two[*side as usize] == d)
                    && has(term, pair)
            }
            _ => false,
        }
    }

    /// The part of E[[term]]env that is found when tables, variables and calls give only `candidates`.
    pub fn meaning(&mut self, term: &Term, env: &mut Env, candidates: &[D]) -> BTreeSet<D> {
        let mut both = |two: &[Term; 2]| {
            let [left, right] = two.each_ref().map(|part| self.meaning(part, env, candidates));
            left.into_iter().flat_map(|a| right.iter().map(move |&b| [a, b])).collect::<Vec<_>>()
        };
        let all = candidates.iter().copied();
        match term {
            Term::Number(number) => [self.add(Element::Number(number.clone()))].into(),
            Term::Variable(name) => all
                .filter(|&d| lookup(env, name).is_some_and(|bound| self.is_below(d, bound)))
                .collect(),
            Term::Lambda(name, body) => {
                let mut outputs = HashMap::new();
                let is_table = |&d: &D| {
                    let Element::Table(table) = self.get(d).clone() else { return false };
                    table.into_iter().all(|(input, output)| {
                        let search =
                            || within(env, name, input, |env| self.meaning(body, env, candidates));
                        outputs.entry(input).or_insert_with(search).contains(&output)
                    })
                };
                all.filter(is_table).collect()
            }
            Term::Apply(two) => {
                let calls = both(two);
                all.filter(|&d| {
                    calls.iter().any(|&[table, argument]| self.applies(table, argument, d))
                })
                .collect()
            }
            Term::Arithmetic(operator, two) => {
                let operands = both(two).into_iter();
                let result = |two: [D; 2]| match two.map(|d| self.get(d)) {
                    [Element::Number(a), Element::Number(b)] => {
                        Some(self.add(Element::Number(operator.apply(a, b))))
                    }
                    _ => None,
                };
                operands.filter_map(result).collect()
            }
            Term::Pair(two) => {
                both(two).into_iter().map(|two| self.add(Element::Pair(two))).collect()
            }
            Term::If(three) => {
                let tests = self.meaning(&three[0], env, candidates).into_iter();
                let branch = |d: D| {
                    if let Element::Number(it) = self.get(d) {
                        Some(1 + usize::from(it.is_zero()))
                    } else {
                        None
                    }
                };
                let branches: BTreeSet<usize> = tests.filter_map(branch).collect();
                branches
                    .into_iter()
                    .flat_map(|branch| self.meaning(&three[branch], env, candidates))
                    .collect()
            }
            Term::Part(side, pair) => {
                let pairs = self.meaning(pair, env, candidates).into_iter();
                pairs
                    .filter_map(|d| {
                        if let Element::Pair(two) = self.get(d) {
                            Some(two[*side as usize])
                        } else {
                            None
                        }
                    })
                    .collect()
            }
        }
    }

    /// A table that has entries is shown by its name.
    pub fn show(&self, d: D) -> String {
        match self.get(d) {
            Element::Number(number) => number.to_string(),
            Element::Table(table) if table.is_empty() => "∅".to_owned(),
            Element::Table(_) => format!("t{}", d.0),
            Element::Pair([a, b]) => format!("⟨{}, {}⟩", self.show(*a), self.show(*b)),
        }
    }

    /// The definition of each name that `show` gives.
    pub fn tables(&self) -> impl Iterator<Item = String> {
        self.elements.iter().enumerate().filter_map(|(number, element)| {
            let Element::Table(table) = element else { return None };
            let entries: Vec<String> = table
                .iter()
                .map(|&(a, b)| format!("{} ↦ {}", self.show(a), self.show(b)))
                .collect();
            (!table.is_empty()).then(|| format!("t{number} = {{{}}}", entries.join(", ")))
        })
    }
}
