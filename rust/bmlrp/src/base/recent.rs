//! A bounded memory of what was seen lately, to tell duplicates by.

use std::hash::Hash;
use std::time::Duration;

use rustc_hash::FxHashSet;

/// Remembers each key for at least `hold`, or until `capacity` others have come.
#[derive(Debug)]
pub struct Recent<K> {
    hold: Duration,
    capacity: usize,
    /// The keys of this period and of the one before.
    keys: [FxHashSet<K>; 2],
    period_ends: Duration,
}

impl<K: Eq + Hash> Recent<K> {
    pub fn new(hold: Duration, capacity: usize) -> Self {
        Self {
            hold,
            capacity,
            keys: Default::default(),
            period_ends: Duration::ZERO,
        }
    }

    /// Notes `key`, and says whether it is new.
    pub fn insert(&mut self, now: Duration, key: K) -> bool {
        if now >= self.period_ends || self.keys[0].len() >= self.capacity {
            self.keys.swap(0, 1);
            self.keys[0].clear();
            if now >= self.period_ends + self.hold {
                self.keys[1].clear();
            }
            self.period_ends = now + self.hold;
        }
        !self.keys[1].contains(&key) && self.keys[0].insert(key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_known_for_the_hold_time_and_forgotten_after_twice_that() {
        let mut recent = Recent::new(Duration::from_secs(10), 100);
        let new = [(0, 1), (9, 2), (9, 1), (18, 2), (40, 2)]
            .map(|(now, key)| recent.insert(Duration::from_secs(now), key));
        assert_eq!(new, [true, true, false, false, true]);
    }

    #[test]
    fn a_flood_of_keys_pushes_the_oldest_out() {
        let mut recent = Recent::new(Duration::from_secs(10), 4);
        assert!((0..9).all(|key| recent.insert(Duration::ZERO, key)));
        assert_eq!(
            [5, 0].map(|key| recent.insert(Duration::ZERO, key)),
            [false, true]
        );
    }
}
