//! Data packets: sending them on, holding those without a route, and resending those that failed.

use std::time::Duration;

use super::Node;
use crate::course::{Course, Waypoint};
use crate::forwarding::Stuck;
use crate::id::NodeId;
use crate::io::{DropReason, Hop, Output, PacketId};
use crate::limits;
use crate::neighbours::Role;
use crate::sink::{Crossing, Sink, INTERNAL};
use crate::wire::header::Header;
use crate::wire::DATA_PROTOCOL;

/// How often waiting packets are tried.
const RETRY: Duration = Duration::from_millis(200);
/// After so many new plans a packet waits for the tables to catch up before each further one.
const HASTY_RESTARTS: u8 = 3;
/// After so many it is dropped.
const MOST_RESTARTS: u8 = 12;

/// A packet in the queue.
#[derive(Debug)]
pub struct Waiting {
    pub id: PacketId,
    destination: NodeId,
    protocol: u8,
    restarts: u8,
    expires: Duration,
}

impl Node {
    /// Routes a packet that has no routing header yet.
    pub fn originate(
        &mut self,
        now: Duration,
        id: PacketId,
        destination: NodeId,
        protocol: u8,
        sink: &mut Sink,
    ) {
        let mut course = Course::default();
        self.refresh_for_forwarding(now, 1);
        if self.params.flows
            && self.role == Role::Relay
            && self.levels[0].table.get(destination).is_none()
        {
            let (route, record) = self.flows.start(now, destination);
            course.waypoints = route;
            course.trail.extend(record.then_some(Waypoint {
                node: self.id,
                leg: 1,
            }));
        }
        self.route(now, id, destination, Header { protocol, course }, sink);
    }

    pub fn route(
        &mut self,
        now: Duration,
        id: PacketId,
        destination: NodeId,
        mut header: Header,
        sink: &mut Sink,
    ) {
        let reason = match self.forward(now, id, destination, &mut header, sink) {
            Ok(()) => return,
            Err(Stuck::Broken) if !self.params.repair => DropReason::BrokenRoute,
            Err(_) if header.course.restarts >= MOST_RESTARTS => DropReason::BrokenRoute,
            Err(_) => {
                let (protocol, restarts) = (header.protocol, header.course.restarts + 1);
                return self.hold(
                    now,
                    Waiting {
                        id,
                        destination,
                        protocol,
                        restarts,
                        expires: header
                            .course
                            .expires
                            .unwrap_or(now + self.params.queue_time),
                    },
                    sink,
                );
            }
        };
        sink.outputs.push_back(Output::Drop { packet: id, reason });
    }

    /// The link layer gave up on a packet, which had `header` if any.
    pub fn handle_failed_packet(
        &mut self,
        now: Duration,
        to: Hop,
        id: PacketId,
        destination: NodeId,
        mut header: Header,
        sink: &mut Sink,
    ) {
        if self.params.feedback {
            self.blame_link(now, to, false, sink);
        }
        if self.params.feedback && self.params.repair && !self.is_congested(now) {
            self.take_back(to, destination, &mut header.course);
            self.route(now, id, destination, header, sink);
        } else {
            sink.outputs.push_back(Output::Drop {
                packet: id,
                reason: DropReason::LinkFailure,
            });
        }
    }

    fn forward(
        &mut self,
        now: Duration,
        packet: PacketId,
        destination: NodeId,
        header: &mut Header,
        sink: &mut Sink,
    ) -> Result<(), Stuck> {
        let (owner, leaf) = (self.owner(destination), self.role == Role::Leaf);
        let next = match owner.filter(|owner| leaf || owner.role == Role::Leaf) {
            Some(owner) => owner,
            None if leaf => self.stand_in().ok_or(Stuck::NoRoute)?,
            None => {
                let restarts = header.course.restarts;
                let node = self.steer(now, destination, true, usize::MAX, &mut header.course)?;
                if header.course.restarts > restarts.max(HASTY_RESTARTS) {
                    return Err(Stuck::NoRoute);
                }
                self.neighbours
                    .best(node, Role::Relay)
                    .ok_or(Stuck::Broken)?
            }
        };

        let (next_hop, node, cost) = (next.hop, next.node, next.cost);
        self.load.count_packet(now);
        let last = next_hop.interface != INTERNAL
            && (node == destination
                || self
                    .owner(destination)
                    .is_some_and(|owner| owner.node == node));
        let output = if last || leaf {
            self.report(
                now,
                &header.course.trail,
                Waypoint::at_cost(destination, cost),
                sink,
            );
            Output::Forward {
                packet,
                next_hop,
                protocol: header.protocol,
                header: Vec::new(),
            }
        } else if header.course.waypoints.len() > limits::WAYPOINTS {
            Output::Drop {
                packet,
                reason: DropReason::RouteTooLong,
            }
        } else {
            if !header.course.trail.is_empty() {
                header.course.record(Waypoint::at_cost(self.id, cost));
            }
            if next_hop.interface == INTERNAL {
                let header = Box::new(header.clone());
                sink.crossings.push_back(Crossing::Packet {
                    to: node,
                    id: packet,
                    destination,
                    header,
                });
                return Ok(());
            }
            Output::Forward {
                packet,
                next_hop,
                protocol: DATA_PROTOCOL,
                header: header.encode(destination),
            }
        };
        sink.outputs.push_back(output);
        Ok(())
    }

    pub fn hold(&mut self, now: Duration, packet: Waiting, sink: &mut Sink) {
        let first_try = packet.expires.min(now + RETRY);
        self.packets_at = Some(self.packets_at.map_or(first_try, |at| at.min(first_try)));
        self.waiting.push_back(packet);
        if self.waiting.len() > self.params.queue_packets {
            let oldest = self.waiting.pop_front();
            sink.outputs.extend(oldest.map(|oldest| Output::Drop {
                packet: oldest.id,
                reason: DropReason::QueueFull,
            }));
        }
    }

    pub fn take_waiting(&mut self) -> impl Iterator<Item = Waiting> {
        self.packets_at = None;
        std::mem::take(&mut self.waiting).into_iter()
    }

    pub(super) fn retry_waiting(&mut self, now: Duration, sink: &mut Sink) {
        for packet in self.take_waiting() {
            let restarts = if self.params.repair {
                packet.restarts
            } else {
                0
            };
            let mut header = Header {
                protocol: packet.protocol,
                course: Course {
                    restarts,
                    expires: Some(packet.expires),
                    ..Course::default()
                },
            };
            if self
                .forward(now, packet.id, packet.destination, &mut header, sink)
                .is_ok()
            {
                continue;
            } else if now < packet.expires {
                self.hold(now, packet, sink);
            } else {
                sink.outputs.push_back(Output::Drop {
                    packet: packet.id,
                    reason: DropReason::NoRoute,
                });
            }
        }
    }
}
