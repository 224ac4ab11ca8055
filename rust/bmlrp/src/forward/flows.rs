//! Flat routes for the flows that start at this node.
//!
//! Now and then a packet records its relays. The last one sends that record back as a report,
//! which takes every shortcut its relays know and records its own way: the flow's next route.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::base::id::{Cost, NodeId};
use crate::base::limits;
use crate::base::timers::{FLOW_LIFETIME, RECORD_IMPROVING, RECORD_STEADY};
use crate::wire::route::Relay;

#[derive(Debug)]
struct Flow {
    used_at: Duration,
    recorded_at: Duration,
    record_at: Duration,
    /// Its waypoints, the destination first, and what they cost when they were recorded.
    route: Vec<NodeId>,
    cost: Cost,
    learnt_at: Duration,
}

#[derive(Debug, Default)]
pub struct Flows(BTreeMap<NodeId, Flow>);

impl Flows {
    /// The route for a new packet, empty if there is none, and whether it should record its way.
    /// A lone packet is no flow, so the first never does. In a full table the idlest makes room.
    pub fn start(&mut self, now: Duration, destination: NodeId) -> (Vec<NodeId>, bool) {
        let Some(flow) = self.0.get_mut(&destination) else {
            if self.0.len() >= limits::FLOWS {
                let idlest = self.0.iter().min_by_key(|(_, flow)| flow.used_at);
                idlest
                    .map(|(&node, _)| node)
                    .and_then(|node| self.0.remove(&node));
            }
            let flow = Flow {
                used_at: now,
                recorded_at: now,
                record_at: now,
                route: Vec::new(),
                cost: Cost::MAX,
                learnt_at: now,
            };
            self.0.insert(destination, flow);
            return (Vec::new(), false);
        };
        flow.used_at = now;
        if now > flow.learnt_at + FLOW_LIFETIME {
            flow.route.clear();
        }
        let record = now >= flow.record_at;
        if record {
            (flow.recorded_at, flow.record_at) = (now, now + RECORD_STEADY / 4);
        }
        (flow.route.clone(), record)
    }

    /// Takes the recorded route of a report, which starts at the flow's destination.
    pub fn learn(&mut self, now: Duration, recorded: &[Relay]) {
        let Some(flow) = recorded.first().and_then(|end| self.0.get_mut(&end.0)) else {
            return;
        };
        let cost = recorded.iter().fold(Cost::ZERO, |sum, relay| sum + relay.1);
        let improving = flow.route.is_empty() || cost < flow.cost;
        flow.record_at = flow.recorded_at
            + if improving {
                RECORD_IMPROVING
            } else {
                RECORD_STEADY
            };
        (flow.learnt_at, flow.cost) = (now, cost);
        // Relays know their two-hop neighbours, so every other one need not be named.
        flow.route = recorded.iter().step_by(2).map(|relay| relay.0).collect();
    }

    pub fn expire(&mut self, now: Duration) {
        self.0.retain(|_, flow| now < flow.used_at + FLOW_LIFETIME);
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.0.values().flat_map(|flow| &flow.route).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::SECOND;

    #[test]
    fn a_new_flow_takes_the_place_of_the_idlest_in_a_full_table() {
        let mut flows = Flows::default();
        let last = limits::FLOWS as u32;
        for node in 0..=last {
            flows.start(SECOND * node / 100, NodeId(node));
        }
        let records = [last, 1, 0].map(|node| flows.start(SECOND * 3, NodeId(node)).1);
        assert_eq!(records, [true, true, false]);
        assert_eq!(flows.0.len(), limits::FLOWS);
    }
}
