//! A host's whole protocol, behind calls that take bytes and time.

mod identity;
mod networks;
mod queries;
mod secondaries;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::base::config::{Config, ConfigError};
use crate::base::event::Event;
use crate::base::id::NodeId;
use crate::base::io::{DropReason, Hop, InterfaceId, Label, Output, Packet, Undelivered};
use crate::base::limits;
use crate::base::params::Params;
use crate::base::prefix::Prefix;
use crate::base::recent::Recent;
use crate::base::report::{LevelReport, Stats};
use crate::base::timers::DUPLICATE_HOLD;
use crate::context::{Datagram, Effects, INTERNAL};
use crate::link::Role;
use crate::wire::header::Header;
use crate::wire::{WireError, DATA_PROTOCOL};
use identity::{Identity, Shared};

/// The protocol for one host. It learns all from the bytes it is given and the time it is told.
///
/// Time is measured from any fixed origin and must not go back. After every call, take the
/// outputs with [`Router::poll_output`] and read [`Router::poll_timeout`] again.
#[derive(Debug)]
pub struct Router {
    shared: Shared,
    rng: fastrand::Rng,
    /// The addresses and the MTU of each interface.
    interfaces: BTreeMap<InterfaceId, (Vec<NodeId>, usize)>,
    forwarding: bool,
    primary: Option<Identity>,
    secondaries: BTreeMap<NodeId, Identity>,
    /// Whose proxy the primary was when `secondaries` was last brought in line.
    proxied: Vec<NodeId>,
    delivered: Recent<u64>,
    /// The networks that the host is a gateway to.
    associations: BTreeSet<Prefix>,
}

impl Router {
    /// A router without interfaces. `seed` decides all its jitter.
    pub fn new(config: &Config, seed: u64) -> Result<Self, ConfigError> {
        config.validate()?;
        Ok(Self {
            shared: Shared {
                params: Params::new(config),
                out: Effects::default(),
            },
            rng: fastrand::Rng::with_seed(seed),
            interfaces: BTreeMap::new(),
            forwarding: true,
            primary: None,
            secondaries: BTreeMap::new(),
            proxied: Vec::new(),
            delivered: Recent::new(DUPLICATE_HOLD, limits::DELIVERED),
            associations: BTreeSet::new(),
        })
    }

    /// An interface has come up or changed. `mtu` includes the IP header.
    pub fn set_interface(
        &mut self,
        now: Duration,
        id: InterfaceId,
        addresses: &[Ipv4Addr],
        mtu: usize,
    ) -> Result<(), ConfigError> {
        if mtu < 68 {
            return Err(ConfigError::Mtu(mtu));
        }
        if id == INTERNAL || !(1..=limits::ADDRESSES).contains(&addresses.len()) {
            return Err(ConfigError::Interface);
        }
        let settings = (
            addresses.iter().map(|&address| address.into()).collect(),
            mtu.min(65_535),
        );
        if self.interfaces.get(&id) != Some(&settings) {
            self.interfaces.insert(id, settings);
            self.reconfigure(now);
        }
        Ok(())
    }

    /// An interface has gone down.
    pub fn remove_interface(&mut self, now: Duration, id: InterfaceId) {
        if self.interfaces.remove(&id).is_some() {
            self.reconfigure(now);
        }
    }

    /// A host that does not forward can send and receive, and routes go around it. One neighbour
    /// is its proxy on the levels, so it belongs to that neighbour's part of the network.
    pub fn set_forwarding(&mut self, now: Duration, on: bool) {
        if std::mem::replace(&mut self.forwarding, on) != on {
            self.reconfigure(now);
        }
    }

    /// A control frame has arrived. A malformed one is counted and changes nothing else.
    pub fn handle_frame(
        &mut self,
        now: Duration,
        from: Hop,
        bytes: &[u8],
    ) -> Result<(), WireError> {
        let Some(primary) = self.primary.as_mut().filter(|_| from.interface != INTERNAL) else {
            return Ok(());
        };
        let result = primary.at(now, &mut self.shared).handle_frame(from, bytes);
        self.shared.out.stats.malformed += u64::from(result.is_err());
        self.dispatch(now);
        result
    }

    /// Routes a data packet, the host's own or one in transit.
    pub fn handle_packet(&mut self, now: Duration, packet: Packet<'_>) {
        self.take_packet(now, packet, None);
    }

    /// The link layer has given up on something sent to `to`.
    pub fn handle_link_failure(&mut self, now: Duration, to: Hop, what: Undelivered<'_>) {
        match (what, &mut self.primary) {
            (Undelivered::Packet(packet), _) => self.take_packet(now, packet, Some(to)),
            (Undelivered::Frame(bytes), Some(primary)) => {
                primary
                    .at(now, &mut self.shared)
                    .handle_failed_frame(to, bytes);
                self.dispatch(now);
            }
            (Undelivered::Frame(_), None) => {}
        }
    }

    /// The link layer has had a unicast to `to` acknowledged, after so many `tries`; 0 if it does
    /// not say.
    ///
    /// Reports of success and of failure are optional. Until a device has made one, the links on it
    /// that carry packets are probed.
    pub fn handle_link_success(&mut self, now: Duration, to: Hop, tries: u8) {
        if let Some(primary) = self.primary.as_mut().filter(|_| to.interface != INTERNAL) {
            primary
                .at(now, &mut self.shared)
                .handle_link_success(to, tries);
            self.dispatch(now);
        }
    }

    /// A data packet, for this host or another, has come from the neighbour `from`.
    ///
    /// This is optional, and keeps a link up whose traffic drowns its hellos.
    pub fn handle_link_activity(&mut self, now: Duration, from: Hop) {
        if let Some(primary) = self.primary.as_mut().filter(|_| from.interface != INTERNAL) {
            primary.at(now, &mut self.shared).handle_link_activity(from);
            self.dispatch(now);
        }
    }

    /// A frame from the neighbour `from` has arrived with a strength of `dbm`.
    ///
    /// This is optional. It is one of the things that a link's cost may be made of.
    pub fn handle_signal(&mut self, now: Duration, from: Hop, dbm: f32) {
        if let Some(primary) = self.primary.as_mut().filter(|_| dbm.is_finite()) {
            primary.at(now, &mut self.shared).handle_signal(from, dbm);
        }
    }

    /// For a packet that has no room for the `header` of its [`Output::Forward`]: the frames that
    /// take it ahead to the neighbour `to`, which are none if it is there already. Send them, and
    /// then the packet as it is, under its own protocol number.
    ///
    /// This is optional, and spares fragments. The hosts that relay must then use
    /// [`Router::header_ahead`], or they plan such a packet's route anew.
    pub fn send_header_ahead(
        &mut self,
        now: Duration,
        to: Hop,
        label: Label,
        header: &[u8],
    ) -> Result<Vec<Output>, WireError> {
        let route = Header::decode(label.destination.into(), header)?.route;
        let only = route.salvages > 0 || !route.recorded.is_empty();
        let earlier = self.shared.out.outputs.len();
        if let Some(primary) = self.primary.as_mut().filter(|_| to.interface != INTERNAL) {
            primary
                .at(now, &mut self.shared)
                .send_ahead(to, label, only, header);
        }
        Ok(self.shared.out.outputs.drain(earlier..).collect())
    }

    /// The routing header that came ahead of a packet without one; or if this host has `sent` the
    /// packet and it has failed, the one that went ahead. Treat the packet as if it bore it.
    pub fn header_ahead(&self, label: Label, sent: bool) -> Option<&[u8]> {
        self.primary.as_ref()?.header_ahead(label, sent)
    }

    /// Notes a packet that is about to be delivered, and says whether it has been before.
    ///
    /// A packet whose acknowledgements were lost is sent again, and may arrive twice. `identity` is
    /// whatever its copies share and other packets do not, such as its IP addresses, protocol,
    /// identification and fragment offset. The router knows the last 4,096, for 30 s.
    pub fn is_duplicate(&mut self, now: Duration, identity: &[u8]) -> bool {
        let digest = BuildHasherDefault::<DefaultHasher>::new().hash_one(identity);
        !self.delivered.insert(now, digest)
    }

    /// Does what has become due.
    pub fn handle_timeout(&mut self, now: Duration) {
        for node in self.primary.iter_mut().chain(self.secondaries.values_mut()) {
            node.at(now, &mut self.shared).handle_timeout();
        }
        self.dispatch(now);
    }

    /// When to call [`Router::handle_timeout`]; this may be in the past.
    pub fn poll_timeout(&self) -> Option<Duration> {
        self.nodes().map(Identity::deadline).min()
    }

    /// The next thing for the host to do.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.shared.out.outputs.pop_front()
    }

    /// Has the router explain its decisions through [`Router::poll_event`], or not, as at first.
    /// This changes none of them.
    pub fn set_tracing(&mut self, on: bool) {
        self.shared.out.tracing = on;
    }

    /// The oldest event not yet taken. The router keeps the last 65,536.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.shared.out.events.pop_front()
    }

    /// The host's first identity; `None` without an interface.
    pub fn id(&self) -> Option<NodeId> {
        self.primary.as_ref().map(|primary| primary.id())
    }

    /// The first identity's levels, from 0 to the last that has a link.
    pub fn tables(&self) -> Vec<LevelReport> {
        self.primary
            .as_ref()
            .map_or_else(Vec::new, Identity::tables)
    }

    /// How many other nodes appear in the host's tables and caches.
    pub fn known_nodes(&self) -> usize {
        let known: BTreeSet<_> = self.nodes().flat_map(Identity::known_nodes).collect();
        known.into_iter().filter(|&node| !self.owns(node)).count()
    }

    /// Whether nothing is pending but periodic hellos.
    pub fn is_settled(&self) -> bool {
        self.nodes().all(Identity::is_settled)
    }

    /// The counters.
    pub fn stats(&self) -> &Stats {
        &self.shared.out.stats
    }

    fn nodes(&self) -> impl Iterator<Item = &Identity> {
        self.primary.iter().chain(self.secondaries.values())
    }

    fn addresses(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.interfaces
            .values()
            .flat_map(|(addresses, _)| addresses)
            .copied()
    }

    fn owns(&self, address: NodeId) -> bool {
        self.addresses().any(|own| own == address)
    }

    fn take_packet(&mut self, now: Duration, packet: Packet<'_>, failed: Option<Hop>) {
        let (id, destination) = (packet.id, packet.destination.into());
        let header = match packet.protocol {
            DATA_PROTOCOL => Header::decode(destination, packet.header),
            protocol => Ok(Header::none(protocol)),
        };
        let Ok(header) = header else {
            self.shared.out.stats.malformed += 1;
            return self.shared.out.drop_packet(id, DropReason::Malformed);
        };
        if self.owns(destination) {
            return self.shared.out.deliver(id, header.protocol);
        }
        let Some(primary) = &mut self.primary else {
            return self.shared.out.drop_packet(id, DropReason::NoRoute);
        };
        let (routed, role) = (packet.protocol == DATA_PROTOCOL, primary.role());
        let packet = Datagram::new(id, destination, header);
        let primary = primary.at(now, &mut self.shared);
        match failed {
            Some(to) => primary.handle_failed_packet(to, packet),
            None if !routed => primary.originate(packet),
            None if role == Role::Relay => primary.route(packet),
            None => self.shared.out.drop_packet(id, DropReason::BrokenRoute),
        }
        self.dispatch(now);
    }
}
