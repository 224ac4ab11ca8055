//! Receiving, relaying and resending routed control messages.

use std::time::Duration;

use smallvec::SmallVec;

use super::Node;
use crate::course::{Course, Waypoint};
use crate::id::NodeId;
use crate::io::Hop;
use crate::limits;
use crate::neighbours::Role;
use crate::outbox::Sink;
use crate::wire::frame::Frame;
use crate::wire::message::{Message, Topic, Update};
use crate::wire::WireError;

impl Node {
    pub(super) fn handle_bundle(
        &mut self,
        now: Duration,
        messages: SmallVec<[Message<'_>; 2]>,
        sink: &mut Sink,
    ) -> Result<(), WireError> {
        // Read all before acting on any, so that a malformed frame changes nothing.
        let mut updates = Vec::new();
        for message in messages.iter().filter(|message| message.target == self.id) {
            if let Topic::Update(level) = message.topic {
                updates.push((
                    level,
                    message.origin,
                    Update::decode(message.origin, message.body)?,
                ));
            }
        }
        if self.role == Role::Leaf {
            return Ok(());
        }
        for (level, from, update) in &updates {
            self.handle_update(now, *level, *from, update, sink);
        }
        for message in messages {
            if message.target != self.id {
                self.relay(now, message, sink);
            } else if message.topic == Topic::Report {
                self.flows.learn(now, &message.course.trail);
            }
        }
        Ok(())
    }

    /// Sends `message` one hop on. An update uses only the levels below its own, so that no
    /// level waits for itself to converge.
    pub(super) fn relay(&mut self, now: Duration, mut message: Message<'_>, sink: &mut Sink) {
        let levels = match message.topic {
            Topic::Report => usize::MAX,
            Topic::Update(level) => level.index(),
        };
        let next = self.steer(now, message.target, false, levels, &mut message.course);
        let fits = message.hops_left > 0 && message.course.waypoints.len() <= limits::WAYPOINTS;
        let Some(next) = next
            .ok()
            .filter(|_| fits)
            .and_then(|node| self.neighbours.best(node, Role::Relay))
        else {
            return sink.stats.lost_messages += 1;
        };
        message.hops_left -= 1;
        if message.topic == Topic::Report {
            message.course.record(Waypoint::at_cost(self.id, next.cost));
        }
        self.outbox.post(now, next.hop, &message, sink);
    }

    /// Tells the source of a recording packet how to reach `end`, the packet's last stop.
    pub(super) fn report(
        &mut self,
        now: Duration,
        trail: &[Waypoint],
        end: Waypoint,
        sink: &mut Sink,
    ) {
        let back = trail
            .iter()
            .position(|relay| relay.node == self.id)
            .unwrap_or(trail.len());
        if let Some(source) = trail[..back].first() {
            let course = Course {
                trail: vec![end],
                ..Course::along(&trail[..back])
            };
            let hops_left = 2 * back as u16 + 8;
            self.relay(
                now,
                Message {
                    topic: Topic::Report,
                    origin: self.id,
                    target: source.node,
                    hops_left,
                    course,
                    body: &[],
                },
                sink,
            );
        }
    }

    /// The link layer gave up on the frame `bytes`.
    pub fn handle_failed_frame(&mut self, now: Duration, to: Hop, bytes: &[u8], sink: &mut Sink) {
        let Some(interface) = self
            .outbox
            .interface(to.interface)
            .filter(|_| self.params.feedback)
        else {
            return;
        };
        let frame = Frame::decode(interface.address, bytes);
        self.blame_link(
            now,
            to,
            matches!(frame, Ok(Frame::Probe | Frame::Hello(_))),
            sink,
        );
        if let (Ok(Frame::Bundle(messages)), true) = (frame, self.params.repair) {
            for mut message in messages {
                self.take_back(to, message.target, &mut message.course);
                self.relay(now, message, sink);
            }
        }
    }

    /// Makes `course`, which was written for the neighbour at `hop`, this node's again.
    pub(super) fn take_back(&self, hop: Hop, target: NodeId, course: &mut Course) {
        let neighbour = self
            .neighbours
            .iter()
            .find(|a| a.hop == hop)
            .map_or(target, |a| a.node);
        course.waypoints.push(Waypoint {
            node: neighbour,
            leg: 1,
        });
    }
}
