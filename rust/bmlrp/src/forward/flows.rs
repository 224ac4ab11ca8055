//! Flat routes for the flows that start at this node.
//!
//! Now and then a packet records its relays. The last one sends that record back as a report,
//! which takes every shortcut its relays know and records its own way: the flow's next route.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::base::id::{Cost, NodeId};
use crate::base::limits;
use crate::base::timers::{FLOW_LIFETIME, RECORD_IMPROVING, RECORD_STEADY};
use crate::wire::route::{Relay, SourceRoute};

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

/// Has a report skip relays where a way of any level is cheaper than passing them. The shortcuts of
/// level 0 alone would smooth a route, and leave its wide detours.
///
/// Each link still to come is taken to cost the mean of those so far. `cost_to` gives this node's ways.
pub fn cut_short(report: &mut SourceRoute, cost_to: impl Fn(NodeId) -> Option<Cost>) {
    let (stack, recorded) = (&mut report.waypoints, &report.recorded);
    let spent: f32 = recorded.iter().map(|relay| f32::from(relay.1 .0)).sum();
    let link = spent / recorded.len().max(1) as f32;
    let total = |at: usize| Some(f32::from(cost_to(stack.get(at)?.node)?.0) + link * at as f32);
    // Whatever follows the relay that it heads for is only the way there.
    let aim = stack.iter().position(|relay| relay.cost.is_some());
    let aim = aim.unwrap_or(stack.len().saturating_sub(1));
    let Some(present) = total(aim) else {
        return;
    };
    let cheaper = (0..aim).filter_map(|at| Some((total(at).filter(|&t| t < present)?, at)));
    if let Some((_, at)) = cheaper.min_by(|a, b| a.0.total_cmp(&b.0)) {
        stack.truncate(at + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::id::Level;
    use crate::testing::SECOND;
    use crate::wire::route::Waypoint;

    /// What is left of a report that heads for relay 5 by way of node 6, and then for 4 down to 0.
    /// Its links have cost `link` each, and this node has `ways` of the given costs.
    fn left(link: u16, ways: &[(u32, u16)]) -> usize {
        let waypoint = |node| Waypoint {
            cost: (node >= 5).then_some(Cost::ONE),
            ..Waypoint::new(NodeId(node), Level::PHYSICAL)
        };
        let mut report = SourceRoute {
            waypoints: (0..=6).map(waypoint).collect(),
            recorded: vec![(NodeId(9), Cost(link)), (NodeId(8), Cost(link))],
            ..SourceRoute::default()
        };
        cut_short(&mut report, |to| {
            let way = ways.iter().find(|way| NodeId(way.0) == to);
            way.map(|way| Cost(way.1))
        });
        report.waypoints.len()
    }

    #[test]
    fn a_report_heads_for_the_relay_that_saves_most_in_any_unit_of_cost() {
        for unit in [1, 100] {
            let ways = [(5, 1), (3, 2), (1, 2), (0, 5)].map(|(to, cost)| (to, cost * unit));
            assert_eq!(left(unit, &ways), 2);
        }
    }

    #[test]
    fn a_report_keeps_its_plan_where_no_way_is_known_to_be_cheaper() {
        assert_eq!(left(1, &[(5, 1), (1, 5), (0, 9)]), 7);
        assert_eq!(left(1, &[(1, 1)]), 7);
    }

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
