//! Tables: lists of pairs of a string and a value. Long ones are indexed, since a rule may search one
//! for each of its entries.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::functions::{Misuse, list, string};
use crate::dense::Key;
use crate::term::{Shape, Symbol, Term, Terms};

/// So many entries at the front are searched without the index.
const SHORT: usize = 32;
const ENTRIES_PER_STEP: usize = 16;

#[derive(Clone, Copy)]
struct Position {
    run: usize,
    /// How many of the run's entries come after this one.
    height: u32,
}

/// Cells of a list, each of which has the one before it in the run as its tail.
#[derive(Clone, Default)]
struct Run {
    length: u32,
    /// By rising height.
    values: FxHashMap<Symbol, SmallVec<[(u32, Term); 1]>>,
    /// The tail of the lowest cell, unless that is empty.
    below: Option<Position>,
}

#[derive(Clone, Default)]
pub struct Index {
    positions: FxHashMap<Term, Position>,
    runs: Vec<Run>,
    /// More than the number of any cell.
    end: usize,
}

impl Index {
    pub fn forget_from(&mut self, first_term: usize) {
        if self.end > first_term {
            *self = Index::default();
        }
    }

    /// Each cell comes with its key and value, and before its tail.
    fn add(&mut self, cells: Vec<(Term, Symbol, Term)>, below: Option<Position>) {
        let is_top = |it: &Position| it.height + 1 == self.runs[it.run].length;
        let run = below.filter(is_top).map_or(self.runs.len(), |below| below.run);
        if run == self.runs.len() {
            self.runs.push(Run { below, ..Run::default() });
        }
        let Run { length, values, .. } = &mut self.runs[run];
        for (cell, key, value) in cells.into_iter().rev() {
            values.entry(key).or_default().push((*length, value));
            self.positions.insert(cell, Position { run, height: *length });
            (*length, self.end) = (*length + 1, self.end.max(cell.index() + 1));
        }
    }

    /// Also counts the runs that it has looked in.
    fn find(&self, wanted: Symbol, start: Position, runs: &mut usize) -> Option<Term> {
        std::iter::successors(Some(start), |it| self.runs[it.run].below).find_map(|position| {
            *runs += 1;
            let all = self.runs[position.run].values.get(&wanted)?;
            all[..all.partition_point(|it| it.0 <= position.height)].last().map(|it| it.1)
        })
    }
}

/// Its key, as a string and as a term, and its value.
fn entry(pair: Term, terms: &Terms) -> Result<(Symbol, Term, Term), Misuse> {
    if let Shape::Apply(Symbol::TUPLE, parts) = terms.shape(pair)
        && let &[key, value] = terms.children(parts)
    {
        return Ok((string(key, terms)?, key, value));
    }
    Err(Misuse { wanted: "a pair of a string and a value", found: pair })
}

/// `None` if it is empty, or not a table all the way.
fn indexed(table: Term, terms: &mut Terms) -> Option<Position> {
    let (mut rest, mut cells) = (terms.follow(table), Vec::new());
    let below = loop {
        match (terms.tables.positions.get(&rest), terms.shape(rest)) {
            (Some(&known), _) => break Some(known),
            (None, Shape::Nil) => break None,
            (None, Shape::Cons(pair, tail)) => {
                let (key, _, value) = entry(pair, terms).ok()?;
                cells.push((std::mem::replace(&mut rest, terms.follow(tail)), key, value));
                terms.charge(usize::from(cells.len() % ENTRIES_PER_STEP == 0));
            }
            _ => return None,
        }
    };
    if !cells.is_empty() {
        terms.tables.add(cells, below);
    }
    terms.tables.positions.get(&terms.follow(table)).copied()
}

pub fn find(wanted: Symbol, table: Term, terms: &mut Terms) -> Result<Term, Misuse> {
    let (mut rest, mut passed) = (table, 0);
    let found = loop {
        if passed == SHORT
            && let Some(position) = indexed(rest, terms)
        {
            break terms.tables.find(wanted, position, &mut passed);
        }
        match terms.shape(rest) {
            Shape::Nil => break None,
            Shape::Cons(pair, tail) => match entry(pair, terms)? {
                (key, _, value) if key == wanted => break Some(value),
                _ => (rest, passed) = (tail, passed + 1),
            },
            _ => return Err(Misuse { wanted: "a list", found: table }),
        }
    };
    terms.charge(passed / ENTRIES_PER_STEP);
    Ok(terms.apply(if found.is_some() { Symbol::SOME } else { Symbol::NONE }, found.as_slice()))
}

pub fn group(table: Term, terms: &mut Terms) -> Result<Term, Misuse> {
    let (mut groups, mut positions) = (Vec::<(Term, Vec<Term>)>::new(), FxHashMap::default());
    for pair in list(table, terms)? {
        let (name, key, value) = entry(pair, terms)?;
        let position = *positions.entry(name).or_insert_with(|| {
            groups.push((key, Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(value);
    }
    let pair = |(key, values): (Term, Vec<Term>)| {
        let values = terms.list(&values, Terms::NIL);
        terms.apply(Symbol::TUPLE, &[key, values])
    };
    let pairs: Vec<_> = groups.into_iter().map(pair).collect();
    Ok(terms.list(&pairs, Terms::NIL))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_entry_counts_in_tables_that_share_their_tails() {
        let (mut random, mut terms) = (fastrand::Rng::with_seed(1), Terms::default());
        let mut tables: Vec<(Term, Vec<(Symbol, Term)>)> = vec![(Terms::NIL, Vec::new())];
        let (mut hits, mut saved) = (0, (terms.mark(), 1));
        for round in 0..3000 {
            let newest = tables.len() - 1;
            let base = if random.u8(..20) == 0 { random.usize(..=newest) } else { newest };
            let ((tail, mut entries), value) = (tables[base].clone(), terms.count(round));
            let key = terms.text(&random.u8(..200).to_string());
            let pair = terms.apply(Symbol::TUPLE, &[key, value]);
            entries.insert(0, (string(key, &terms).ok().unwrap(), value));
            tables.push((terms.add(Shape::Cons(pair, tail)), entries));

            let (table, entries) = &tables[random.usize(newest.saturating_sub(50)..tables.len())];
            let wanted = terms.symbol(&random.u8(..200).to_string());
            let expected = entries.iter().position(|it| it.0 == wanted);
            hits += usize::from(expected.is_some_and(|at| at > SHORT));
            let found = find(wanted, *table, &mut terms).ok().unwrap();
            let Shape::Apply(_, found) = terms.shape(found) else { panic!("it gives an option") };
            assert_eq!(terms.children(found), expected.map(|at| entries[at].1).as_slice());
            match round % 500 {
                300 => saved = (terms.mark(), tables.len()),
                499 => {
                    terms.release(saved.0);
                    tables.truncate(saved.1);
                }
                _ => {}
            }
        }
        assert!(hits > 300, "{hits}");
    }
}
