//! Random loops of operations, and what the model gives for them.

use fastrand::Rng;

use crate::model::{Cursor, Datum, Holder, inherited};

pub const TURNS: i64 = 300;
pub const TABLES: usize = 2;
pub const OBJECTS: usize = 12;
pub const PAIRS: i64 = 40;

/// `(turn * factor + offset) % modulus`
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    pub factor: i64,
    pub offset: i64,
    pub modulus: i64,
}

#[derive(Clone, Copy, Debug)]
pub enum Key {
    Constant(Datum),
    Number(Formula),
    /// Made by a primitive. The first number tells its sort.
    Made(Formula, Formula),
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Table(usize),
    Object(usize),
    AnyObject(Formula),
    /// Made anew in each turn.
    Local,
}

#[derive(Clone, Copy, Debug)]
pub enum When {
    Always,
    Zero(Formula),
    After(i64),
    Before(i64),
}

#[derive(Clone, Copy, Debug)]
pub enum Action {
    Get(Key),
    /// For a table, its length.
    GetOwn(Key),
    Set {
        key: Key,
        is_named: bool,
        is_boxed: bool,
    },
    Remove(Key),
    SetPrototype(usize),
    /// The local object takes the place of one in the array.
    Publish(Formula),
    /// Moves this line's own cursor, or starts it again on the target.
    Advance,
}

#[derive(Debug)]
pub struct Program {
    pub room: [u8; OBJECTS + 1],
    pub lines: Vec<(When, Target, Action)>,
}

impl Formula {
    fn at(self, turn: i64) -> i64 {
        (turn * self.factor + self.offset) % self.modulus
    }

    fn random(rng: &mut Rng, modulus: i64) -> Formula {
        Formula { factor: [1, 1, 1, 0, 7, 31][rng.usize(..6)], offset: rng.i64(0..20), modulus }
    }
}

pub fn made_key(sort: i64, number: i64) -> Datum {
    use Datum::*;
    [Text(number), Symbol(number), Pair(number % PAIRS), Float(number), Char(number), Nil]
        [sort as usize % 6]
}

impl Program {
    pub fn random(rng: &mut Rng) -> Program {
        // A few favourites make lines meet each other's keys and holders.
        let (names, has_tables) = (rng.i64(2..14), rng.u8(..3) == 0);
        let line = |rng: &mut Rng| {
            let modulus = [3, names, 50, 1000][rng.usize(..4)];
            let (name, number) = (rng.i64(0..names), Formula::random(rng, modulus));
            let sorts = Formula { modulus: 6, ..Formula::random(rng, 6) };
            let key = match rng.u8(..if has_tables { 6 } else { 14 }) {
                0..3 => Key::Number(number),
                3 => Key::Made(Formula { factor: 0, offset: rng.i64(0..2), ..sorts }, number),
                4 => Key::Made(sorts, number),
                5 => Key::Constant([Datum::Symbol(name), Datum::Int(name)][rng.usize(..2)]),
                _ => Key::Constant(Datum::Text(name)),
            };
            let any = Formula::random(rng, OBJECTS as i64);
            let target = match rng.u8(..5) {
                1.. if has_tables => Target::Table(rng.usize(..TABLES)),
                0 | 1 => Target::Object(rng.usize(..3)),
                2 => Target::AnyObject(any),
                _ => Target::Local,
            };
            let is_table = matches!(target, Target::Table(_));
            let action = match rng.u8(..16) {
                0..4 => Action::Get(key),
                4 => Action::GetOwn(key),
                5 | 6 => Action::Remove(key),
                7 | 8 => Action::Advance,
                9 if !is_table => Action::SetPrototype(rng.usize(..OBJECTS)),
                10 if !is_table => Action::Publish(any),
                _ => Action::Set { key, is_named: rng.u8(..5) > 0, is_boxed: rng.bool() },
            };
            let period = [2, 5, 90, 1000][rng.usize(..4)];
            let when = match rng.u8(..8) {
                0 | 1 => When::Zero(Formula { offset: 0, ..Formula::random(rng, period) }),
                2 => When::After(rng.i64(0..TURNS)),
                3 => When::Before([1, rng.i64(0..TURNS)][rng.usize(..2)]),
                _ => When::Always,
            };
            (when, target, action)
        };
        let lines = (0..rng.usize(3..24)).map(|_| line(rng)).collect();
        Program { room: [(); OBJECTS + 1].map(|()| rng.u8(..5)), lines }
    }

    /// Two results for each line of each turn. Each object's prototype is at first the one before it.
    pub fn expected(&self) -> Vec<Datum> {
        let mut holders = vec![Holder::default(); OBJECTS + TABLES];
        (1..OBJECTS).for_each(|it| holders[it].prototype = Some(it - 1));
        let (mut array, mut results) = (Vec::from_iter(0..OBJECTS), Vec::new());
        let mut cursors: Vec<Option<Cursor>> = vec![None; self.lines.len()];
        for turn in 0..TURNS {
            holders.push(Holder::default());
            let local = holders.len() - 1;
            holders[local].prototype = Some(1);
            for (&(when, target, action), cursor) in self.lines.iter().zip(&mut cursors) {
                let key = |key: Key| match key {
                    Key::Constant(datum) => datum,
                    Key::Number(number) => Datum::Int(number.at(turn)),
                    Key::Made(sort, number) => made_key(sort.at(turn), number.at(turn)),
                };
                let at = match target {
                    Target::Table(number) => OBJECTS + number,
                    Target::Object(number) => number,
                    Target::AnyObject(number) => array[number.at(turn) as usize],
                    Target::Local => local,
                };
                let applies = match when {
                    When::Always => true,
                    When::Zero(formula) => formula.at(turn) == 0,
                    When::After(first) => turn >= first,
                    When::Before(end) => turn < end,
                };
                let (mut result, mut second) = (None, None);
                match action {
                    _ if !applies => {}
                    Action::Get(it) => result = inherited(&mut holders, at, key(it)),
                    Action::GetOwn(_) if matches!(target, Target::Table(_)) => {
                        result = Some(Datum::Int(holders[at].len() as i64))
                    }
                    Action::GetOwn(it) => result = holders[at].get(key(it)),
                    Action::Set { key: it, is_named, .. } => {
                        let is_named = is_named && !matches!(target, Target::Table(_));
                        holders[at].set(key(it), Datum::Int(turn), is_named)
                    }
                    Action::Remove(it) => result = Some(Datum::Truth(holders[at].remove(key(it)))),
                    Action::SetPrototype(number) => holders[at].prototype = Some(number),
                    Action::Publish(number) => array[number.at(turn) as usize] = local,
                    Action::Advance => {
                        let entry = cursor.get_or_insert(Cursor::new(at)).advance(&holders);
                        (result, second) = entry.unzip();
                        cursor.take_if(|_| entry.is_none());
                    }
                }
                results.extend([result, second].map(|it| it.unwrap_or(Datum::Nil)));
            }
        }
        results
    }
}
