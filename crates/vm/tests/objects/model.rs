//! Tables, objects and cursors as plain lists.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Datum {
    Int(i64),
    Float(i64),
    Char(i64),
    Text(i64),
    Symbol(i64),
    /// One of a few pairs, by identity.
    Pair(i64),
    Truth(bool),
    Nil,
}

/// A removed entry stays, with no value.
type Entries = Vec<(Datum, Option<Datum>)>;

#[derive(Clone, Default)]
pub struct Holder {
    slots: Entries,
    table: Entries,
    pub prototype: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub holder: usize,
    is_in_table: bool,
    position: usize,
}

impl Holder {
    fn place(&mut self, key: Datum) -> Option<&mut Option<Datum>> {
        let living = self.table.iter_mut().filter(|entry| entry.1.is_some());
        self.slots.iter_mut().chain(living).find(|entry| entry.0 == key).map(|entry| &mut entry.1)
    }

    pub fn get(&mut self, key: Datum) -> Option<Datum> {
        *self.place(key)?
    }

    pub fn set(&mut self, key: Datum, value: Datum, is_named: bool) {
        match self.place(key) {
            Some(place) => *place = Some(value),
            None if is_named && matches!(key, Datum::Text(_) | Datum::Symbol(_)) => {
                self.slots.push((key, Some(value)))
            }
            None => self.table.push((key, Some(value))),
        }
    }

    pub fn remove(&mut self, key: Datum) -> bool {
        self.place(key).and_then(Option::take).is_some()
    }

    pub fn len(&self) -> usize {
        self.table.iter().filter(|entry| entry.1.is_some()).count()
    }
}

pub fn inherited(holders: &mut [Holder], holder: usize, key: Datum) -> Option<Datum> {
    let chain = std::iter::successors(Some(holder), |&it| holders[it].prototype);
    let chain: Vec<_> = chain.take(holders.len().min(50)).collect();
    chain.into_iter().find_map(|it| holders[it].get(key))
}

impl Cursor {
    pub fn new(holder: usize) -> Cursor {
        Cursor { holder, ..Cursor::default() }
    }

    pub fn advance(&mut self, holders: &[Holder]) -> Option<(Datum, Datum)> {
        let Holder { slots, table, .. } = &holders[self.holder];
        let entries = if self.is_in_table { table } else { slots };
        while let Some(&(key, value)) = entries.get(self.position) {
            self.position += 1;
            if let Some(value) = value {
                return Some((key, value));
            }
        }
        if self.is_in_table {
            return None;
        }
        (self.is_in_table, self.position) = (true, 0);
        self.advance(holders)
    }
}
