//! A map for keys that are small numbers. Unlike a hash map, it keeps neighbours in a program
//! close in memory, so a long program costs no more for each line than a short one.

use std::marker::PhantomData;

/// Keys tend to rise one by one, so room is made for this many at a time.
const GRAIN: usize = 64;

pub trait Key: Copy {
    fn index(self) -> usize;
}

#[derive(Clone)]
pub struct DenseMap<K, V> {
    values: Vec<Option<V>>,
    key: PhantomData<K>,
}

impl<K, V> Default for DenseMap<K, V> {
    fn default() -> Self {
        DenseMap { values: Vec::new(), key: PhantomData }
    }
}

impl<K: Key, V> DenseMap<K, V> {
    pub fn get(&self, key: K) -> Option<&V> {
        self.values.get(key.index())?.as_ref()
    }

    #[inline]
    pub fn entry(&mut self, key: K) -> &mut Option<V> {
        if self.values.len() <= key.index() {
            self.grow_for(key);
        }
        &mut self.values[key.index()]
    }

    #[cold]
    fn grow_for(&mut self, key: K) {
        self.values.resize_with((key.index() + 1).next_multiple_of(GRAIN), || None);
    }

    pub fn clear(&mut self) {
        self.values.clear();
    }

    /// With the indices of their keys.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &V)> {
        self.values.iter().enumerate().filter_map(|(index, value)| Some((index, value.as_ref()?)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.values.iter_mut().flatten()
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        self.values.get_mut(key.index())?.take()
    }
}
