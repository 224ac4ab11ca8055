//! An identity on the levels for each address of a host.
//!
//! The primary identity has all the physical links. Every further address, and every address of a
//! leaf whose proxy the host is, gets a secondary identity: a whole node whose one link leads to
//! the primary and never leaves the host. So every address is found by the same rule, and no
//! directory is needed.

use std::collections::BTreeSet;
use std::time::Duration;

use super::identity::Identity;
use super::Router;
use crate::base::id::NodeId;
use crate::base::io::{DropReason, Hop};
use crate::base::limits;
use crate::context::{Internal, INTERNAL};
use crate::link::{Interface, Role};

fn internal(address: NodeId) -> Interface {
    Interface {
        id: INTERNAL,
        address,
        mtu: usize::MAX,
    }
}

fn internal_hop(node: NodeId) -> Hop {
    Hop {
        interface: INTERNAL,
        address: node.address(),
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
        let fits = |primary: &Identity| primary.role() == role && self.owns(primary.id());
        if !self.primary.as_ref().is_some_and(fits) {
            let id = self.addresses().next();
            let new = id.map(|id| Identity::new(now, &mut self.shared, id, role, self.rng.u64(..)));
            let old = std::mem::replace(&mut self.primary, new);
            let secondaries = std::mem::take(&mut self.secondaries).into_values();
            for identity in old.into_iter().chain(secondaries) {
                self.retire(now, identity);
            }
        }
        let others = self
            .addresses()
            .filter(|&address| Some(address) != self.id());
        let own: Vec<_> = others.take(limits::SECONDARIES).collect();
        if let Some(primary) = &mut self.primary {
            let real = self
                .interfaces
                .iter()
                .map(|(&id, (addresses, mtu))| Interface {
                    id,
                    address: addresses[0],
                    mtu: *mtu,
                });
            let interfaces: Vec<_> = real.chain([internal(primary.id())]).collect();
            primary
                .at(now, &mut self.shared)
                .set_interfaces(&interfaces, own);
        }
        self.review_secondaries(now);
        self.announce(now);
    }

    /// Ends an identity. Its waiting packets go on waiting with the primary.
    fn retire(&mut self, now: Duration, mut identity: Identity) {
        identity.at(now, &mut self.shared).forget(|_| true);
        for packet in identity.take_waiting() {
            match &mut self.primary {
                Some(primary) => primary.at(now, &mut self.shared).adopt(packet),
                None => self.shared.out.drop_packet(packet.id, DropReason::NoRoute),
            }
        }
    }

    fn review_secondaries(&mut self, now: Duration) {
        let Some(primary) = self.primary.as_ref().filter(|p| p.role() == Role::Relay) else {
            return self.proxied.clear();
        };
        self.proxied = primary.proxied().to_vec();
        let addresses = self.addresses().chain(self.proxied.iter().copied());
        let others = addresses.filter(|&address| address != primary.id());
        let wanted: BTreeSet<_> = others.take(limits::SECONDARIES).collect();
        while let Some(id) = self
            .secondaries
            .keys()
            .copied()
            .find(|id| !wanted.contains(id))
        {
            if let (Some(old), Some(primary)) = (self.secondaries.remove(&id), &mut self.primary) {
                primary
                    .at(now, &mut self.shared)
                    .forget(|hop| hop == internal_hop(id));
                self.retire(now, old);
            }
        }
        for id in wanted {
            self.secondaries.entry(id).or_insert_with(|| {
                let shared = &mut self.shared;
                let mut new = Identity::new(now, shared, id, Role::Relay, self.rng.u64(..));
                new.at(now, shared)
                    .set_interfaces(&[internal(id)], Vec::new());
                new
            });
        }
    }

    /// Carries what the identities have sent each other.
    pub(super) fn dispatch(&mut self, now: Duration) {
        if self
            .primary
            .as_ref()
            .is_some_and(|p| p.proxied() != self.proxied)
        {
            self.review_secondaries(now);
        }
        while let Some(sent) = self.shared.out.internal.pop_front() {
            match sent {
                Internal::Frame { from, to, bytes } => self.carry_frame(now, from, to, &bytes),
                Internal::Packet { to, mut packet } => {
                    packet.inner_hops += 1;
                    let circles = packet.inner_hops > limits::INNER_HOPS;
                    let primary = self.primary.as_mut().filter(|primary| primary.id() == to);
                    let receiver = primary.or(self.secondaries.get_mut(&to));
                    match receiver.filter(|_| to != packet.destination && !circles) {
                        Some(receiver) => receiver.at(now, &mut self.shared).route(*packet),
                        None => self.shared.out.drop_packet(packet.id, DropReason::NoRoute),
                    }
                }
            }
        }
    }

    fn carry_frame(&mut self, now: Duration, from: NodeId, to: Option<NodeId>, bytes: &[u8]) {
        let receivers: Vec<&mut Identity> = match (&mut self.primary, to) {
            (Some(primary), _) if self.secondaries.contains_key(&from) => vec![primary],
            (Some(primary), None) if primary.id() == from => {
                self.secondaries.values_mut().collect()
            }
            (Some(primary), Some(to)) if primary.id() == from => {
                self.secondaries.get_mut(&to).into_iter().collect()
            }
            _ => Vec::new(),
        };
        for receiver in receivers {
            // A relayed message's body is first read here.
            let result = receiver
                .at(now, &mut self.shared)
                .handle_frame(internal_hop(from), bytes);
            self.shared.out.stats.malformed += u64::from(result.is_err());
        }
    }
}
