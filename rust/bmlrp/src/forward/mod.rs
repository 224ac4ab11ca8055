//! Forwarding: the next hop of data packets and of routed messages, their repair, the packets
//! that wait for a route, and the flat routes of flows.

mod flows;
mod messages;
mod packets;
mod queue;
#[cfg(test)]
mod tests;
mod tuned;

use std::time::Duration;

use crate::base::id::NodeId;
use crate::base::io::Hop;
use crate::context::Context;
use crate::levels::Levels;
use crate::link::LinkLayer;
use crate::paper::forwarding::{self, Decision, Paper, Stuck};
use crate::wire::route::{SourceRoute, Waypoint};
use flows::Flows;
use queue::Queue;
use tuned::Tuned;

pub use queue::Waiting;

/// The layers that forwarding works with.
pub struct Below<'a> {
    pub levels: &'a mut Levels,
    pub link: &'a mut LinkLayer,
}

#[derive(Debug, Default)]
pub struct Forwarder {
    flows: Flows,
    queue: Queue,
}

impl Forwarder {
    /// When to call [`Forwarder::retry_waiting`].
    pub fn deadline(&self) -> Option<Duration> {
        self.queue.deadline()
    }

    /// Forgets the flows that have ended.
    pub fn expire(&mut self, now: Duration) {
        self.flows.expire(now);
    }

    pub fn is_settled(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn known_nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.flows.nodes()
    }
}

impl Below<'_> {
    /// Where `route` leads through the first `count` levels. With `replan`, it may give way to any
    /// other route to `end`.
    fn decide(
        &mut self,
        cx: &mut Context<'_>,
        end: NodeId,
        replan: bool,
        count: usize,
        route: &mut SourceRoute,
    ) -> Result<Decision, Stuck> {
        self.levels.refresh_for_forwarding(cx, self.link, count);
        if cx.params.tuned {
            let rule = Tuned::new(cx, self.levels, self.link, count, replan.then_some(end));
            return forwarding::next_hop(rule, route);
        }
        let rule = Paper {
            me: cx.me,
            destination: end,
            tables: self.levels.first(count),
        };
        forwarding::next_hop(rule, route)
    }

    /// Makes `route`, which was written for the neighbour at `hop`, this node's again.
    fn take_back(&self, hop: Hop, end: NodeId, route: &mut SourceRoute) {
        let node = self.link.node_at(hop).unwrap_or(end);
        route.waypoints.push(Waypoint { node, leg: 1 });
    }
}
