//! A small bounded map for what a node keeps about each neighbour.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use crate::base::limits;

/// A value that holds its own key.
pub trait Keyed {
    type Key: Copy + Ord + std::fmt::Debug;

    fn key(&self) -> Self::Key;
}

/// At most [`limits::PEERS`] values, sorted by key. It derefs to a slice of them.
#[derive(Debug)]
pub struct Sorted<T: Keyed> {
    /// Apart from the values and in place, so that a search seldom waits for memory.
    keys: SmallVec<[T::Key; 16]>,
    values: Vec<T>,
}

impl<T: Keyed> Default for Sorted<T> {
    fn default() -> Self {
        Self {
            keys: SmallVec::new(),
            values: Vec::new(),
        }
    }
}

impl<T: Keyed> Sorted<T> {
    pub fn keys(&self) -> &[T::Key] {
        &self.keys
    }

    pub fn position(&self, key: T::Key) -> Option<usize> {
        self.keys.binary_search(&key).ok()
    }

    pub fn find(&self, key: T::Key) -> Option<&T> {
        self.position(key).map(|at| &self.values[at])
    }

    /// The position of `key`, whose value `new` makes if need be and if there is room.
    pub fn admit(&mut self, key: T::Key, new: impl FnOnce() -> T) -> Option<usize> {
        match self.keys.binary_search(&key) {
            Ok(at) => Some(at),
            Err(_) if self.keys.len() >= limits::PEERS => None,
            Err(at) => {
                self.keys.insert(at, key);
                self.values.insert(at, new());
                Some(at)
            }
        }
    }

    pub fn remove(&mut self, at: usize) -> T {
        self.keys.remove(at);
        self.values.remove(at)
    }

    pub fn retain(&mut self, keep: impl FnMut(&mut T) -> bool) {
        self.values.retain_mut(keep);
        if self.keys.len() != self.values.len() {
            self.keys = self.values.iter().map(Keyed::key).collect();
        }
    }
}

impl<T: Keyed> Deref for Sorted<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T: Keyed> DerefMut for Sorted<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Keyed for usize {
        type Key = usize;

        fn key(&self) -> usize {
            *self
        }
    }

    #[test]
    fn a_full_map_finds_what_it_has_and_takes_no_more() {
        let mut map = Sorted::<usize>::default();
        for key in (0..limits::PEERS).rev() {
            assert_eq!(map.admit(key, || key), Some(0));
        }
        assert_eq!(map.admit(7, || unreachable!()), Some(7));
        assert_eq!(map.admit(limits::PEERS, || unreachable!()), None);
        map.retain(|key| *key % 2 == 1);
        assert_eq!((map.position(7), map.find(8)), (Some(3), None));
    }
}
