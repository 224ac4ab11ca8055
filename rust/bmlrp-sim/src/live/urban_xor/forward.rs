//! URBAN_XOR's forwarding: over one virtual link after another, each to a longer common prefix.

use std::time::Duration;

use bmlrp::wire::DATA_PROTOCOL;
use bmlrp::{DropReason, Hop, NodeId, Output, Packet, PacketId};

use super::wire::{Header, Route};
use super::{UrbanXor, INTERFACE};

/// A packet that meets a broken link is routed afresh from there, this many times at most.
const MOST_MISHAPS: u8 = 8;

/// A packet between two virtual links.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    id: PacketId,
    destination: NodeId,
    protocol: u8,
    mishaps: u8,
    /// When it is dropped if there is still no way on.
    pub until: Duration,
}

impl UrbanXor {
    /// Routes a packet that has arrived, or that the link to `failed` did not carry.
    pub(super) fn route_packet(
        &mut self,
        now: Duration,
        packet: Packet<'_>,
        failed: Option<NodeId>,
    ) {
        let (id, destination) = (packet.id, NodeId::from(packet.destination));
        let decoded = match packet.protocol {
            DATA_PROTOCOL => Header::decode(destination, packet.header),
            protocol => Some((Header::default(), protocol)),
        };
        let Some((Header { mishaps, route }, protocol)) = decoded else {
            return self.discard(id, DropReason::Malformed);
        };
        let mut packet = Waiting {
            id,
            destination,
            protocol,
            mishaps,
            until: now + self.config.queue_time,
        };
        let back = route.behind.strip_prefix(&[self.id]);
        let back = back.unwrap_or(&route.behind);
        self.overhear(now, back);
        if destination == self.id {
            let packet = id;
            return self.outputs.push_back(Output::Deliver { packet, protocol });
        }

        let next = route.ahead.first().copied();
        if let Some(lost) = failed.or(next.filter(|next| !self.heard.contains_key(next))) {
            self.report_broken(lost, back);
            packet.mishaps += 1;
            if packet.mishaps > MOST_MISHAPS {
                return self.discard(id, DropReason::BrokenRoute);
            }
        } else if next.is_some() && !self.knows_better(destination, &route.ahead) {
            return self.forward(packet, back, &route.ahead);
        }
        if !self.begin_link(packet) {
            self.ask_for_bucket(now, self.buckets.index(destination));
            self.waiting.push_back(packet);
            if self.waiting.len() > self.config.queue_packets {
                if let Some(oldest) = self.waiting.pop_front() {
                    self.discard(oldest.id, DropReason::QueueFull);
                }
            }
        }
    }

    /// Sends on the waiting packets that now have a way, and drops those whose time is up.
    pub(super) fn release_waiting(&mut self, now: Duration) {
        for packet in std::mem::take(&mut self.waiting) {
            if self.begin_link(packet) {
                continue;
            }
            if packet.until <= now {
                self.discard(packet.id, DropReason::NoRoute);
            } else {
                self.waiting.push_back(packet);
            }
        }
    }

    /// Whether this relay has `destination` itself in a bucket, and `ahead` is no match for that.
    fn knows_better(&self, destination: NodeId, ahead: &[NodeId]) -> bool {
        self.buckets.towards(destination).is_some_and(|contact| {
            let shorter = ahead.last() != Some(&destination) || contact.path.len() < ahead.len();
            contact.id == destination && shorter
        })
    }

    fn begin_link(&mut self, packet: Waiting) -> bool {
        let contact = self.buckets.towards(packet.destination);
        let path = contact.map(|contact| contact.path.clone());
        path.map(|path| self.forward(packet, &[], &path)).is_some()
    }

    fn forward(&mut self, packet: Waiting, back: &[NodeId], path: &[NodeId]) {
        let header = Header {
            mishaps: packet.mishaps,
            route: Route {
                behind: [&[self.id], back].concat(),
                ahead: path[1..].to_vec(),
            },
        };
        self.outputs.push_back(Output::Forward {
            packet: packet.id,
            next_hop: Hop {
                interface: INTERFACE,
                address: path[0].address(),
            },
            protocol: DATA_PROTOCOL,
            header: header.encode(packet.destination, packet.protocol),
        });
    }

    fn discard(&mut self, packet: PacketId, reason: DropReason) {
        self.outputs.push_back(Output::Drop { packet, reason });
    }
}
