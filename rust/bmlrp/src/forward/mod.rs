//! Forwarding: the next hop of data packets and of routed messages, their repair, the packets
//! that wait for a route, the flat routes of flows, and the ways to gateways.

mod choice;
mod flows;
mod gateways;
mod messages;
mod packets;
mod queue;
#[cfg(test)]
mod tests;
mod trail;
mod tuned;

use std::collections::BTreeSet;
use std::time::Duration;

use crate::base::id::NodeId;
use crate::base::io::Hop;
use crate::base::report::NetworkReport;
use crate::context::Context;
use crate::levels::Levels;
use crate::link::LinkLayer;
use crate::paper::forwarding::{self, Decision, Paper, Stuck};
use crate::wire::offer::Network;
use crate::wire::route::{SourceRoute, Waypoint};
use flows::Flows;
use gateways::Gateways;
use queue::Queue;
use trail::Trail;
use tuned::Tuned;

pub use choice::{Step, View};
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
    gateways: Gateways,
    trail: Trail,
}

impl Forwarder {
    /// When to call [`Forwarder::retry_waiting`].
    pub fn deadline(&self) -> Option<Duration> {
        self.queue.deadline()
    }

    /// Forgets the flows that have ended.
    pub fn expire(&mut self, now: Duration) {
        self.flows.expire(now);
        self.trail.expire(now);
    }

    pub fn is_settled(&self) -> bool {
        self.queue.is_empty() && self.gateways.is_settled()
    }

    /// A gateway never rests, so that its neighbours soon see it fail.
    pub fn may_rest(&self) -> bool {
        self.is_settled() && !self.gateways.is_gateway()
    }

    pub fn announce(
        &mut self,
        cx: &mut Context<'_>,
        below: &mut Below<'_>,
        own: BTreeSet<Network>,
    ) {
        self.gateways.announce(own);
        self.review_gateways(cx, below);
    }

    /// When to call [`Forwarder::review_gateways`].
    pub fn gateways_deadline(&self, link: &LinkLayer) -> Option<Duration> {
        let at_once = link.has_new_offers().then_some(Duration::ZERO);
        at_once.or(self.gateways.deadline())
    }

    pub fn review_gateways(&mut self, cx: &mut Context<'_>, below: &mut Below<'_>) {
        let offers = self.gateways.review(cx, below.link.offers());
        if below.link.offer(offers) {
            cx.out.stats.table_changes += 1;
            below.levels.follow(cx, below.link);
        }
    }

    pub fn networks(&self) -> Vec<NetworkReport> {
        self.gateways.reports()
    }

    pub fn known_nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.flows.nodes()
    }
}

/// Where `route` leads through the first `count` levels. With `replan`, it may give way to any
/// other route to `end`.
fn decide(
    cx: &Context<'_>,
    view: View<'_>,
    end: NodeId,
    replan: bool,
    count: usize,
    route: &mut SourceRoute,
) -> Result<Decision, Stuck> {
    if cx.params.tuned {
        let rule = Tuned::new(cx, view.levels, view.link, count, replan.then_some(end));
        return forwarding::next_hop(rule, route);
    }
    let rule = Paper {
        me: cx.me,
        destination: end,
        tables: view.levels.first(count),
    };
    forwarding::next_hop(rule, route)
}

impl Below<'_> {
    /// The layers, with the first `count` levels as fresh as forwarding needs them.
    fn refreshed(&mut self, cx: &mut Context<'_>, count: usize) -> View<'_> {
        self.levels.refresh_for_forwarding(cx, self.link, count);
        View {
            levels: self.levels,
            link: self.link,
        }
    }

    /// Makes `route`, which was written for the neighbour at `hop`, this node's again.
    fn take_back(&self, hop: Hop, end: NodeId, route: &mut SourceRoute) {
        let node = self.link.node_at(hop).unwrap_or(end);
        route.waypoints.push(Waypoint { node, leg: 1 });
    }
}
