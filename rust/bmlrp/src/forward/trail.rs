//! Where the last packets for each destination went from here.
//!
//! A route is its source's choice, so a relay's own tables may name another next hop. This lets a
//! tool that asks each node in turn see the way that packets really take. No packet depends on it.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::base::id::NodeId;
use crate::base::io::Hop;
use crate::base::limits;
use crate::base::timers::FLOW_LIFETIME;

#[derive(Debug, Default)]
pub struct Trail(FxHashMap<NodeId, (Hop, Duration)>);

impl Trail {
    /// A full table takes no new destination.
    pub fn note(&mut self, now: Duration, destination: NodeId, hop: Hop) {
        if self.0.len() < limits::FLOWS || self.0.contains_key(&destination) {
            self.0.insert(destination, (hop, now));
        }
    }

    pub fn get(&self, now: Duration, destination: NodeId) -> Option<Hop> {
        let (hop, at) = *self.0.get(&destination)?;
        (now < at + FLOW_LIFETIME).then_some(hop)
    }

    pub fn expire(&mut self, now: Duration) {
        self.0.retain(|_, (_, at)| now < *at + FLOW_LIFETIME);
    }
}
