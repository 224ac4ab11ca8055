//! Routes that were lost a moment ago.
//!
//! A node that leaves a table has usually just moved on, and whoever led to it last still knows
//! where. Memories serve only packets that the tables have failed.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::base::id::{Cost, Level, NodeId};
use crate::base::limits;
use crate::paper::table::Table;

#[derive(Clone, Copy, Debug)]
pub struct Lost {
    /// The node before the lost one on its last route.
    pub via: NodeId,
    /// The cost from there.
    pub leg: Cost,
    pub level: Level,
    at: Duration,
}

#[derive(Debug, Default)]
pub struct Memory(FxHashMap<NodeId, Lost>);

impl Memory {
    /// Notes what `old` had and `new` lacks. The oldest memories make room.
    pub fn compare(&mut self, level: Level, old: &Table, new: &Table, now: Duration) {
        for route in new.routes() {
            if self
                .0
                .get(&route.to)
                .is_some_and(|lost| lost.level >= level)
            {
                self.0.remove(&route.to);
            }
        }
        for route in old
            .routes()
            .iter()
            .filter(|r| !r.is_direct() && new.get(r.to).is_none())
        {
            let (via, cost) = old.path(route)[1];
            self.0.insert(
                route.to,
                Lost {
                    via,
                    leg: route.cost - cost,
                    level,
                    at: now,
                },
            );
        }
        if self.0.len() > limits::MEMORIES {
            let mut ages: Vec<_> = self.0.iter().map(|(&node, lost)| (lost.at, node)).collect();
            ages.sort_unstable();
            for (_, node) in &ages[..ages.len() - limits::MEMORIES] {
                self.0.remove(node);
            }
        }
    }

    pub fn recall(&self, node: NodeId) -> Option<Lost> {
        self.0.get(&node).copied()
    }

    pub fn expire(&mut self, now: Duration, lifetime: Duration) {
        self.0.retain(|_, lost| now < lost.at + lifetime);
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.0.keys().copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advert::{Entry, Kind, Link};
    use crate::paper::graph::Graph;

    #[test]
    fn a_full_memory_forgets_the_oldest_route() {
        let (me, via) = (NodeId(0), NodeId(1));
        let mut memory = Memory::default();
        let last = limits::MEMORIES as u32 + 2;
        for node in 2..=last {
            let advert = &[Entry::mark(Kind::View, via, NodeId(node))];
            let link = Link {
                node: via,
                cost: Cost::ONE,
                advert,
            };
            let old = Table::new(Graph::new(me, Level::PHYSICAL, &[link], &[]));
            memory.compare(
                Level::PHYSICAL,
                &old,
                &Table::default(),
                Duration::from_secs(node.into()),
            );
        }
        let recalled = [2, 3, last].map(|node| memory.recall(NodeId(node)).map(|lost| lost.via));
        assert_eq!(recalled, [None, Some(via), Some(via)]);
    }
}
