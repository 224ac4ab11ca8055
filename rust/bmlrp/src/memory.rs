//! Routes that were lost a moment ago.
//!
//! A node that leaves a table has usually just moved on, and whoever led to it last still knows
//! where. Memories serve only packets that the tables have failed.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::id::{Cost, Level, NodeId};
use crate::limits;
use crate::table::Table;

#[derive(Clone, Copy, Debug)]
pub struct Lost {
    /// The node before the lost one on its last route.
    pub via: NodeId,
    /// The cost from there.
    pub leg: Cost,
    pub level: Level,
    expires: Duration,
}

#[derive(Debug, Default)]
pub struct Memory(FxHashMap<NodeId, Lost>);

impl Memory {
    /// Notes what `old` had and `new` lacks.
    pub fn compare(&mut self, level: Level, old: &Table, new: &Table, expires: Duration) {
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
            if self.0.len() < limits::MEMORIES || self.0.contains_key(&route.to) {
                let (via, cost) = old.path(route)[1];
                self.0.insert(
                    route.to,
                    Lost {
                        via,
                        leg: route.cost - cost,
                        level,
                        expires,
                    },
                );
            }
        }
    }

    pub fn recall(&self, node: NodeId) -> Option<Lost> {
        self.0.get(&node).copied()
    }

    pub fn expire(&mut self, now: Duration) {
        self.0.retain(|_, lost| lost.expires > now);
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.0.keys().copied()
    }
}
