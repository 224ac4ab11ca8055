//! An identity on the levels for each address of a host.
//!
//! The first identity has all the physical links. Every further address, and every address of a
//! non-forwarding neighbour that the host stands in for, is a guest: a whole node whose one link
//! leads to the first identity and never leaves the host. So every address is found by the same
//! rule, and no directory is needed.

use std::collections::BTreeSet;
use std::time::Duration;

use super::Router;
use crate::id::NodeId;
use crate::io::{DropReason, Hop};
use crate::limits;
use crate::neighbours::Role;
use crate::node::Node;
use crate::outbox::Interface;
use crate::sink::{Crossing, INTERNAL};

fn internal(address: NodeId) -> Interface {
    Interface {
        id: INTERNAL,
        address,
        mtu: usize::MAX,
    }
}

impl Router {
    /// Follows a change of interfaces or of forwarding.
    pub(super) fn reconfigure(&mut self, now: Duration) {
        let role = if self.forwarding {
            Role::Relay
        } else {
            Role::Leaf
        };
        if self
            .first
            .as_ref()
            .is_none_or(|first| first.role != role || !self.owns(first.id))
        {
            let id = self.addresses().next();
            let new = id.map(|id| Node::new(now, id, role, &self.params, self.rng.u64(..)));
            let old = std::mem::replace(&mut self.first, new);
            for node in old
                .into_iter()
                .chain(std::mem::take(&mut self.guests).into_values())
            {
                self.retire(now, node);
            }
        }
        let own: Vec<_> = self
            .addresses()
            .filter(|&address| Some(address) != self.id())
            .take(limits::GUESTS)
            .collect();
        if let Some(first) = &mut self.first {
            let real = self
                .interfaces
                .iter()
                .map(|(&id, (addresses, mtu))| Interface {
                    id,
                    address: addresses[0],
                    mtu: *mtu,
                });
            let interfaces = real.chain([internal(first.id)]).collect();
            first.set_interfaces(now, interfaces, own, &mut self.sink);
        }
        self.review_guests(now);
        self.dispatch(now);
    }

    /// Ends an identity. Its waiting packets go on waiting with the first.
    fn retire(&mut self, now: Duration, mut node: Node) {
        node.forget(now, |_| true, &mut self.sink);
        for packet in node.take_waiting() {
            match &mut self.first {
                Some(first) => first.hold(now, packet, &mut self.sink),
                None => self.drop_packet(packet.id, DropReason::NoRoute),
            }
        }
    }

    fn review_guests(&mut self, now: Duration) {
        let Some(first) = self
            .first
            .as_ref()
            .filter(|first| first.role == Role::Relay)
        else {
            return self.wards.clear();
        };
        self.wards = first.wards().to_vec();
        let addresses = self.addresses().chain(self.wards.iter().copied());
        let wanted: BTreeSet<_> = addresses
            .filter(|&address| address != first.id)
            .take(limits::GUESTS)
            .collect();
        while let Some(id) = self.guests.keys().copied().find(|id| !wanted.contains(id)) {
            if let (Some(guest), Some(first)) = (self.guests.remove(&id), &mut self.first) {
                first.forget(
                    now,
                    |hop| {
                        hop == Hop {
                            interface: INTERNAL,
                            address: id.address(),
                        }
                    },
                    &mut self.sink,
                );
                self.retire(now, guest);
            }
        }
        for id in wanted {
            self.guests.entry(id).or_insert_with(|| {
                let mut guest = Node::new(now, id, Role::Relay, &self.params, self.rng.u64(..));
                guest.set_interfaces(now, vec![internal(id)], Vec::new(), &mut self.sink);
                guest
            });
        }
    }

    /// Carries what the identities have sent each other.
    pub(super) fn dispatch(&mut self, now: Duration) {
        if self
            .first
            .as_ref()
            .is_some_and(|first| first.wards() != self.wards)
        {
            self.review_guests(now);
        }
        while let Some(crossing) = self.sink.crossings.pop_front() {
            match crossing {
                Crossing::Frame { from, to, bytes } => {
                    let sender = Hop {
                        interface: INTERNAL,
                        address: from.address(),
                    };
                    let receivers: Vec<&mut Node> = match (&mut self.first, to) {
                        (Some(first), _) if self.guests.contains_key(&from) => vec![first],
                        (Some(first), None) if first.id == from => {
                            self.guests.values_mut().collect()
                        }
                        (Some(first), Some(to)) if first.id == from => {
                            self.guests.get_mut(&to).into_iter().collect()
                        }
                        _ => Vec::new(),
                    };
                    for receiver in receivers {
                        // A relayed message's body is first read here.
                        let result = receiver.handle_frame(now, sender, &bytes, &mut self.sink);
                        self.sink.stats.malformed += u64::from(result.is_err());
                    }
                }
                Crossing::Packet {
                    to,
                    id,
                    destination,
                    header,
                } => {
                    let first = self.first.as_mut().filter(|first| first.id == to);
                    match first
                        .or(self.guests.get_mut(&to))
                        .filter(|_| to != destination)
                    {
                        Some(node) => node.route(now, id, destination, *header, &mut self.sink),
                        None => self.drop_packet(id, DropReason::NoRoute),
                    }
                }
            }
        }
    }
}
