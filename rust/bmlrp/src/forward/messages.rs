//! Routed control messages: taking those for this node, relaying the others, and resending.

use super::{decide, flows, Below, Forwarder};
use crate::base::id::{Cost, Level};
use crate::base::limits;
use crate::context::{explain, Context};
use crate::link::Role;
use crate::paper::forwarding::{Decision, Stuck};
use crate::wire::message::{Message, Received, Topic};
use crate::wire::route::{Relay, SourceRoute};

impl Forwarder {
    /// A neighbour has handed this node a message.
    pub fn receive(
        &mut self,
        cx: &mut Context<'_>,
        below: &mut Below<'_>,
        what: &mut Received<'_>,
    ) {
        let (message, update) = what;
        if below.link.role() == Role::Leaf {
            return;
        }
        match update {
            _ if message.target != cx.me => below.relay(cx, message),
            Some(update) => below.levels.receive(cx, message, update),
            None => self.flows.learn(cx.now, &message.route.recorded),
        }
    }
}

impl Below<'_> {
    /// Sends `message` one hop on.
    pub fn relay(&mut self, cx: &mut Context<'_>, message: &mut Message<'_>) {
        let (topic, origin, target) = (message.topic, message.origin, message.target);
        let view = self.refreshed(cx, Some(topic));
        if topic == Topic::Report && cx.params.shortcuts {
            flows::cut_short(&mut message.route, |to| match to == cx.me {
                true => Some(Cost::ZERO),
                false => view.levels.nearest.find(to).map(|(_, way)| way.cost),
            });
        }
        let decision = decide(cx, view, target, Some(topic), &mut message.route);
        if message.hops_left == 0 || message.route.waypoints.len() > limits::WAYPOINTS {
            explain!(
                cx,
                Forward,
                "{topic} {origin} > {target} is dropped: its route is too long"
            );
            return cx.out.stats.lost_messages += 1;
        }
        let over = |decision: Decision| {
            let next = self.link.next_hop(decision.neighbour);
            Ok((decision, next.ok_or(Stuck::Broken)?))
        };
        match decision.and_then(over) {
            Ok((decision, next)) => {
                explain!(cx, Forward, "{topic} {origin} > {target} {decision}");
                message.hops_left -= 1;
                if topic == Topic::Report {
                    message.route.record((cx.me, next.cost));
                }
                self.link.send(cx, next.hop, message);
            }
            Err(stuck) => {
                explain!(
                    cx,
                    Forward,
                    "{topic} {origin} > {target} is dropped: {stuck}"
                );
                cx.out.stats.lost_messages += 1;
            }
        }
    }

    /// `message` may not have reached the next hop.
    ///
    /// Often only an acknowledgement was lost, so resending makes a copy. Once is enough: the ends
    /// of a virtual link repeat what is missing.
    pub fn resend(&mut self, cx: &mut Context<'_>, message: &mut Message<'_>) {
        if cx.params.repair && message.route.salvages == 0 {
            message.route.salvages = 1;
            self.relay(cx, message);
        }
    }

    /// Tells the source of a recording packet how to reach `end`, the packet's last stop.
    pub(super) fn report(&mut self, cx: &mut Context<'_>, recorded: &[Relay], end: Relay) {
        let here = recorded.iter().position(|relay| relay.0 == cx.me);
        let back = &recorded[..here.unwrap_or(recorded.len())];
        let Some(source) = back.first() else {
            return;
        };
        let mut message = Message {
            topic: Topic::Report,
            patient: false,
            origin: cx.me,
            target: source.0,
            hops_left: 2 * back.len() as u16 + 8,
            route: SourceRoute {
                recorded: vec![end],
                ..SourceRoute::along(back.iter().map(|relay| relay.0), Level::PHYSICAL)
            },
            body: &[],
        };
        self.relay(cx, &mut message);
    }
}
