//! The report's theorems about the lambda calculus with pairs. They are tested here, not proved.

use std::rc::Rc;

use fastrand::Rng;
use tenter_models::lambda::big_step::{self, Value};
use tenter_models::lambda::denotation::{D, Domain, Element};
use tenter_models::lambda::{Operator, Side, Term, small_step, witness};
use tenter_models::{Console, Outcome, Stop};

fn term(random: &mut Rng, size: u32, bound: u32) -> Term {
    let name = |number: u32| format!("x{number}").into();
    let Some(size) = size.checked_sub(1).filter(|_| random.u8(..6) > 0) else {
        return if bound > 0 && random.u8(..3) > 0 {
            Term::Variable(name(random.u32(..bound)))
        } else {
            Term::Number(random.u8(..3).into())
        };
    };
    // Binding an old name again tests shadowing.
    let lambda = |random: &mut Rng| {
        let parameter = random.u32(..=bound);
        Term::Lambda(name(parameter), Rc::new(term(random, size, bound.max(parameter + 1))))
    };
    let (kind, first) = (random.u8(..9), term(random, size, bound));
    let two = |random: &mut Rng, first| Rc::new([first, term(random, size, bound)]);
    let side = if random.bool() { Side::Car } else { Side::Cdr };
    match kind {
        0 => lambda(random),
        1 | 2 => {
            Term::Apply(Rc::new([lambda(random), if kind == 1 { first } else { lambda(random) }]))
        }
        3 => Term::Apply(two(random, first)),
        4 => Term::Arithmetic(
            random.choice([Operator::Add, Operator::Subtract, Operator::Multiply]).unwrap(),
            two(random, first),
        ),
        5 => Term::If(Rc::new([first, term(random, size, bound), term(random, size, bound)])),
        6 => Term::Pair(two(random, first)),
        7 => Term::Part(side, Rc::new(Term::Pair(two(random, first)))),
        _ => Term::Part(side, Rc::new(first)),
    }
}

fn terms(count: u64, size: u32, bound: u32) -> impl Iterator<Item = Term> {
    (0..count).map(move |seed| term(&mut Rng::with_seed(seed), size, bound))
}

fn limited<T>(work: impl FnOnce(&mut Console) -> Outcome<T>) -> Outcome<T> {
    let (mut input, mut output) = (std::io::empty(), std::io::sink());
    let mut console = Console::new(&mut input, &mut output);
    console.steps_left = 500;
    stacker::grow(64 << 20, || work(&mut console))
}

/// It is closed downwards.
fn candidates(domain: &mut Domain) -> Vec<D> {
    let mut all: Vec<D> = (0..3).map(|number| domain.add(Element::Number(number.into()))).collect();
    let entries: Vec<(D, D)> = all.iter().flat_map(|&a| all.iter().map(move |&b| (a, b))).collect();
    all.push(domain.add(Element::Table([].into())));
    for (at, &entry) in entries.iter().enumerate() {
        all.extend(
            entries[at..]
                .iter()
                .take(4)
                .map(|&other| domain.add(Element::Table([entry, other].into()))),
        );
    }
    let small = [all[0], all[1], all[3], all[4]];
    for (a, b) in small.into_iter().flat_map(|a| small.map(|b| (a, b))) {
        all.extend(
            [Element::Pair([a, b]), Element::Table([(a, b)].into())].map(|it| domain.add(it)),
        );
    }
    all
}

/// As far as can be seen without calling a function.
fn describes(domain: &Domain, d: D, value: &Value) -> bool {
    match (domain.get(d), value) {
        (Element::Number(a), Value::Number(b)) => a == b,
        (Element::Pair(a), Value::Pair(b)) => {
            (0..2).all(|side| describes(domain, a[side], &b[side]))
        }
        other => matches!(other, (Element::Table(_), Value::Closure(..))),
    }
}

fn agree(small: &Term, big: &Value) -> bool {
    match (small, big) {
        (Term::Number(a), Value::Number(b)) => a == b,
        (Term::Pair(a), Value::Pair(b)) => (0..2).all(|side| agree(&a[side], &b[side])),
        other => matches!(other, (Term::Lambda(..), Value::Closure(..))),
    }
}

#[test]
fn small_steps_and_big_steps_agree() {
    let mut values = 0;
    for term in terms(4000, 4, 0) {
        match limited(|console| small_step::evaluate(term.clone(), console)) {
            Ok(small) => {
                assert!(
                    agree(&small, &limited(|it| big_step::evaluate(&term, it)).unwrap().value),
                    "{term}"
                );
                values += 1;
            }
            Err(Stop::Stuck(_)) => {
                assert!(matches!(limited(|it| big_step::evaluate(&term, it)), Err(Stop::Stuck(_))))
            }
            Err(_) => {}
        }
    }
    assert!(values > 1500, "{values}");
}

#[test]
fn completeness_a_run_has_a_denotation_and_its_proof_shows_no_other() {
    let mut checked = 0;
    for term in terms(4000, 4, 0)
        .filter(|term| limited(|it| small_step::evaluate(term.clone(), it)).is_ok())
    {
        let (run, mut domain) =
            (limited(|it| big_step::evaluate(&term, it)).unwrap(), Domain::default());
        let (d, proof) = witness::build(&run, &mut domain);
        assert!(
            describes(&domain, d, &run.value) && domain.check(&term, &mut vec![], d, &proof),
            "{term}"
        );
        let wrong = domain.add(Element::Number(77_777.into()));
        assert!(!domain.check(&term, &mut vec![], wrong, &proof), "{term}");
        checked += 1;
    }
    assert!(checked > 1500, "{checked}");
}

#[test]
fn soundness_a_term_with_a_denotation_runs_to_such_a_value() {
    let (mut domain, mut found) = (Domain::default(), 0);
    let candidates = candidates(&mut domain);
    for term in terms(1500, 3, 0) {
        let (meaning, mut next) = (domain.meaning(&term, &mut vec![], &candidates), term.clone());
        let Some(&d) = meaning.first() else { continue };
        let value =
            limited(|it| big_step::evaluate(&term, it)).unwrap_or_else(|_| panic!("{term}")).value;
        assert!(meaning.iter().all(|&d| describes(&domain, d, &value)), "{term}");
        // Reduction preserves it.
        limited(|it| small_step::reduce(&mut next, it, 0)).unwrap();
        assert!(domain.meaning(&next, &mut vec![], &candidates).contains(&d), "{term}");
        found += 1;
    }
    assert!(found > 500, "{found}");
}

#[test]
fn subsumption_meanings_are_closed_downwards_and_grow_with_the_environment() {
    let (mut domain, mut random, mut strict) = (Domain::default(), Rng::with_seed(0), 0);
    let candidates = candidates(&mut domain);
    for term in terms(1500, 2, 1) {
        let large = *random.choice(&candidates).unwrap();
        let below: Vec<D> =
            candidates.iter().copied().filter(|&d| domain.is_below(d, large)).collect();
        let [less, more] = [*random.choice(&below).unwrap(), large]
            .map(|x| domain.meaning(&term, &mut vec![("x0".into(), x)], &candidates));
        assert!(less.is_subset(&more), "{term}");
        for (&d, &lower) in more.iter().flat_map(|d| candidates.iter().map(move |lower| (d, lower)))
        {
            assert!(!domain.is_below(lower, d) || more.contains(&lower), "{term}");
            strict += usize::from(lower != d && domain.is_below(lower, d));
        }
    }
    assert!(strict > 500, "{strict}");
}

#[test]
fn join_commutes_and_is_the_least_upper_bound() {
    let mut domain = Domain::default();
    let candidates = candidates(&mut domain);
    for (&a, &b) in candidates.iter().flat_map(|a| candidates.iter().map(move |b| (a, b))) {
        let join = domain.join(a, b);
        assert_eq!(join, domain.join(b, a));
        assert!(join.is_none_or(|join| domain.is_below(a, join) && domain.is_below(b, join)));
        let mut bounds =
            candidates.iter().filter(|&&c| domain.is_below(a, c) && domain.is_below(b, c));
        assert!(bounds.all(|&bound| join.is_some_and(|join| domain.is_below(join, bound))));
    }
}

#[test]
fn the_meaning_of_a_value_is_closed_under_join() {
    let (mut domain, mut proper) = (Domain::default(), 0);
    let candidates = candidates(&mut domain);
    for value in
        terms(600, 2, 0).filter_map(|term| limited(|it| small_step::evaluate(term, it)).ok())
    {
        let meaning = domain.meaning(&value, &mut vec![], &candidates);
        for (&a, &b) in
            meaning.iter().take(12).flat_map(|a| meaning.iter().rev().take(12).map(move |b| (a, b)))
        {
            let join = domain.join(a, b).unwrap();
            assert!(!candidates.contains(&join) || meaning.contains(&join), "{value}");
            proper += usize::from(candidates.contains(&join) && join != a && join != b);
        }
    }
    assert!(proper > 50, "{proper}");
}
