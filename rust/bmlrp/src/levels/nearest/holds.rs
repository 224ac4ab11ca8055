//! Distrust of a way that has suddenly grown longer.
//!
//! When a node is cut off, its neighbours offer each other ways to it that rest on nothing. Those
//! grow by two hops with each exchange, and movement is far slower. So for a while after a way has
//! got worse, only one that is at most a hop longer is believed: the bad news spreads as one wave.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::table::{Table, Way};
use crate::base::id::NodeId;

/// For each node whose way has lately got worse: the way before that, and until when it counts.
#[derive(Debug, Default)]
pub struct Holds(FxHashMap<NodeId, (Way, Duration)>);

impl Holds {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn expire(&mut self, now: Duration) {
        self.0.retain(|_, (_, until)| now < *until);
    }

    /// Whether `way` may follow on the `old` table.
    pub fn admit(&self, old: &Table, way: &Way) -> bool {
        let best = self.0.get(&way.to).map(|held| &held.0).or(old.get(way.to));
        best.is_none_or(|best| way.cost <= best.cost || way.hops <= best.hops + 1)
    }

    /// Holds the ways of the `old` table that are worse in the `new` one, or missing.
    pub fn note(&mut self, old: &Table, new: &Table, until: Duration) {
        for way in old.ways() {
            if new.get(way.to).is_none_or(|new| new.cost > way.cost) {
                self.0.entry(way.to).or_insert((*way, until));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::tests::table;
    use super::*;
    use crate::base::id::Cost;
    use crate::testing::{node, SECOND};

    #[test]
    fn a_lost_way_may_return_a_hop_longer_at_once_and_much_longer_later() {
        let (old, new) = (table(&[(1, 1, &[(2, 1)])]), table(&[(1, 1, &[])]));
        let longer = |more: u16| Way {
            cost: Cost(2 + more),
            hops: 2 + more,
            ..*old.get(node(2)).unwrap()
        };
        let mut holds = Holds::default();
        holds.note(&old, &new, SECOND * 2);
        for (now, expected) in [(SECOND, [true, false]), (SECOND * 2, [true; 2])] {
            holds.expire(now);
            assert_eq!(
                [1, 2].map(|more| holds.admit(&new, &longer(more))),
                expected
            );
        }
    }
}
