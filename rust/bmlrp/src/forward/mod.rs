//! Forwarding: the next hop of data packets and of routed messages, their repair, the packets
//! that wait for a route, the flat routes of flows, and the ways to gateways.

mod choice;
mod descent;
mod flows;
mod gateways;
mod messages;
mod packets;
mod queue;
#[cfg(test)]
mod tests;
mod trail;

use std::collections::BTreeSet;
use std::time::Duration;

use crate::base::id::{Level, NodeId};
use crate::base::report::NetworkReport;
use crate::context::Context;
use crate::levels::Levels;
use crate::link::LinkLayer;
use crate::paper::forwarding::{Decision, Paper, Stuck};
use crate::wire::message::Topic;
use crate::wire::offer::Network;
use crate::wire::route::SourceRoute;
use descent::Descent;
use flows::Flows;
use gateways::Gateways;
use queue::Queue;
use trail::Trail;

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

/// Where `route` leads, for a message of this `topic` or else for a packet.
///
/// An update of the views uses only the views below its own, and the nearest nodes of level 0. So
/// the guarantee rests on nothing that rests on it.
fn decide(
    cx: &Context<'_>,
    View { levels, link }: View<'_>,
    end: NodeId,
    topic: Option<Topic>,
    route: &mut SourceRoute,
) -> Result<Decision, Stuck> {
    let all = levels.views.tables();
    let (tables, highest) = match topic {
        Some(Topic::View(level)) => (&all[..level.index().min(all.len())], Level::PHYSICAL),
        _ => (all, Level::TOP),
    };
    let paper = Paper {
        me: cx.me,
        destination: end,
        tables,
    };
    if !cx.params.tuned {
        return paper.next_hop(&mut route.waypoints);
    }
    let descent = Descent {
        now: cx.now,
        params: cx.params,
        link,
        nearest: &levels.nearest,
        highest,
        paper,
        search: matches!(topic, None | Some(Topic::Nearest(_))),
    };
    descent.next_hop(&mut route.waypoints)
}

impl Below<'_> {
    /// The layers, as fresh as a message of this `topic`, or else a packet, needs them.
    fn refreshed(&mut self, cx: &mut Context<'_>, topic: Option<Topic>) -> View<'_> {
        self.levels.refresh_for(cx, self.link, topic);
        View {
            levels: self.levels,
            link: self.link,
        }
    }
}
