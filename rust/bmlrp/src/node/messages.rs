//! Receiving, relaying and resending routed control messages.

use std::time::Duration;

use smallvec::SmallVec;

use super::Node;
use crate::course::{Course, Waypoint};
use crate::id::{Level, NodeId};
use crate::io::Hop;
use crate::limits;
use crate::neighbours::Role;
use crate::sink::Sink;
use crate::wire::frame::{self, Frame};
use crate::wire::message::{Message, Topic, Update};
use crate::wire::shared::Shared;
use crate::wire::WireError;

/// Some messages, and the updates in those of them that are for this node.
type Read<'a> = (Vec<Message<'a>>, Vec<Update>);

impl Node {
    /// Everything is read before anything is done, so that a malformed frame changes nothing.
    fn read<'a>(&self, from: Hop, bytes: &'a [u8]) -> Result<Read<'a>, WireError> {
        let messages = frame::messages(from.address.into(), bytes)?;
        let ours = messages
            .iter()
            .filter(|m| m.target == self.id && m.topic != Topic::Report);
        let updates = ours
            .map(|m| Update::decode(m.origin, m.body))
            .collect::<Result<_, _>>()?;
        Ok((messages, updates))
    }

    fn act(&mut self, now: Duration, (mut messages, updates): Read<'_>, sink: &mut Sink) {
        if self.role == Role::Leaf {
            return;
        }
        let mut updates = updates.iter();
        for message in &mut messages {
            if let (Topic::Update(level), true) = (message.topic, message.urgent) {
                let last = if message.target == self.id {
                    level
                } else {
                    Level(level.0 - 1)
                };
                self.urge(now, last.min(self.id.common_prefix(message.origin)));
            }
            if message.target != self.id {
                self.relay(now, message, sink);
            } else if message.topic == Topic::Report {
                self.flows.learn(now, &message.course.trail);
            } else if let (Topic::Update(level), Some(update)) = (message.topic, updates.next()) {
                self.handle_update(now, level, message, update, sink);
            }
        }
    }

    pub(super) fn handle_bundle(
        &mut self,
        now: Duration,
        from: Hop,
        bytes: &[u8],
        sink: &mut Sink,
    ) -> Result<(), WireError> {
        let messages = self.read(from, bytes)?;
        self.act(now, messages, sink);
        Ok(())
    }

    pub(super) fn handle_shared(
        &mut self,
        now: Duration,
        from: Hop,
        shared: &Shared<'_>,
        sink: &mut Sink,
    ) -> Result<(), WireError> {
        let here = self
            .outbox
            .interface(from.interface)
            .map(|interface| interface.address);
        let (mut receipts, mut sections) = (SmallVec::<[u16; 4]>::new(), Vec::new());
        shared.read(|((to, number), bytes)| {
            match bytes {
                _ if Some(to) != here => {}
                None => receipts.push(number),
                Some(bytes) => sections.push((number, self.read(from, bytes)?)),
            }
            Ok(())
        })?;
        for number in receipts {
            self.outbox.confirm(from, number);
        }
        for (number, messages) in sections {
            if self.outbox.receive_section(now, from, number, !shared.last) {
                self.act(now, messages, sink);
            }
        }
        Ok(())
    }

    /// Sends `message` one hop on. An update uses only the levels below its own, so that no
    /// level waits for itself to converge.
    pub(super) fn relay(&mut self, now: Duration, message: &mut Message<'_>, sink: &mut Sink) {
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
        self.outbox.post(now, next.hop, message, sink);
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
                &mut Message {
                    topic: Topic::Report,
                    urgent: false,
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
        self.blame_link(now, to, matches!(frame, Ok(Frame::Probe)), sink);
        let bundle = match frame {
            Ok(Frame::Bundle(bundle)) => Some(bundle),
            Ok(Frame::Shared(shared)) => {
                let mut section = None;
                let read = shared.read(|(_, messages)| {
                    section = messages;
                    Ok(())
                });
                read.ok().and(section)
            }
            _ => None,
        };
        let messages = bundle
            .filter(|_| self.params.repair)
            .and_then(|bytes| frame::messages(interface.address, bytes).ok());
        // Often only the link layer's acknowledgement was lost, so resending makes a copy. Once is
        // enough: the ends of a virtual link repeat what is missing.
        for mut message in messages
            .into_iter()
            .flatten()
            .filter(|message| message.course.restarts == 0)
        {
            message.course.restarts = 1;
            self.take_back(to, message.target, &mut message.course);
            self.relay(now, &mut message, sink);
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
