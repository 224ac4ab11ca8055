//! A host's whole protocol, behind calls that take bytes and time.

mod guests;

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::config::{Config, ConfigError};
use crate::course::Course;
use crate::id::NodeId;
use crate::io::{DropReason, Hop, InterfaceId, Output, Packet, PacketId, Undelivered};
use crate::limits;
use crate::neighbours::Role;
use crate::node::Node;
use crate::params::Params;
use crate::report::{LevelReport, Stats};
use crate::sink::{Sink, INTERNAL};
use crate::wire::header::Header;
use crate::wire::{WireError, DATA_PROTOCOL};

/// The protocol for one host. It learns all from the bytes it is given and the time it is told.
///
/// Time is measured from any fixed origin and must not go back. After every call, take the
/// outputs with [`Router::poll_output`] and read [`Router::poll_timeout`] again.
#[derive(Debug)]
pub struct Router {
    params: Params,
    rng: fastrand::Rng,
    /// The addresses and the MTU of each interface.
    interfaces: BTreeMap<InterfaceId, (Vec<NodeId>, usize)>,
    forwarding: bool,
    first: Option<Node>,
    guests: BTreeMap<NodeId, Node>,
    /// The first identity's wards when `guests` was last brought in line.
    wards: Vec<NodeId>,
    sink: Sink,
}

impl Router {
    /// A router without interfaces. `seed` decides all its jitter.
    pub fn new(config: &Config, seed: u64) -> Result<Self, ConfigError> {
        config.validate()?;
        Ok(Self {
            params: Params::new(config),
            rng: fastrand::Rng::with_seed(seed),
            interfaces: BTreeMap::new(),
            forwarding: true,
            first: None,
            guests: BTreeMap::new(),
            wards: Vec::new(),
            sink: Sink::default(),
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
    /// stands in for it on the levels, so it belongs to that neighbour's part of the network.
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
        let Some(first) = self.first.as_mut().filter(|_| from.interface != INTERNAL) else {
            return Ok(());
        };
        let result = first.handle_frame(now, from, bytes, &mut self.sink);
        self.sink.stats.malformed += u64::from(result.is_err());
        self.dispatch(now);
        result
    }

    /// Routes a data packet, the host's own or one in transit.
    pub fn handle_packet(&mut self, now: Duration, packet: Packet<'_>) {
        self.take_packet(now, packet, None);
    }

    /// The link layer has given up on something sent to `to`.
    pub fn handle_link_failure(&mut self, now: Duration, to: Hop, what: Undelivered<'_>) {
        match (what, &mut self.first) {
            (Undelivered::Packet(packet), _) => self.take_packet(now, packet, Some(to)),
            (Undelivered::Frame(bytes), Some(first)) => {
                first.handle_failed_frame(now, to, bytes, &mut self.sink);
                self.dispatch(now);
            }
            (Undelivered::Frame(_), None) => {}
        }
    }

    /// Does what has become due.
    pub fn handle_timeout(&mut self, now: Duration) {
        for node in self.first.iter_mut().chain(self.guests.values_mut()) {
            node.handle_timeout(now, &mut self.sink);
        }
        self.dispatch(now);
    }

    /// When to call [`Router::handle_timeout`]; this may be in the past.
    pub fn poll_timeout(&self) -> Option<Duration> {
        self.nodes().map(Node::deadline).min()
    }

    /// The next thing for the host to do.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.sink.outputs.pop_front()
    }

    /// The host's first identity; `None` without an interface.
    pub fn id(&self) -> Option<NodeId> {
        self.first.as_ref().map(|first| first.id)
    }

    /// The first identity's levels, from 0 to the last that has a link.
    pub fn tables(&self) -> Vec<LevelReport> {
        self.first.as_ref().map_or_else(Vec::new, Node::tables)
    }

    /// How many other nodes appear in the host's tables and caches.
    pub fn known_nodes(&self) -> usize {
        let known: BTreeSet<_> = self.nodes().flat_map(Node::known_nodes).collect();
        known.into_iter().filter(|&node| !self.owns(node)).count()
    }

    /// Whether nothing is pending but periodic hellos.
    pub fn is_settled(&self) -> bool {
        self.nodes().all(Node::is_settled)
    }

    /// The counters.
    pub fn stats(&self) -> &Stats {
        &self.sink.stats
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.first.iter().chain(self.guests.values())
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
            protocol => Ok(Header {
                protocol,
                course: Course::default(),
            }),
        };
        let Ok(header) = header else {
            self.sink.stats.malformed += 1;
            return self.drop_packet(id, DropReason::Malformed);
        };
        if self.owns(destination) {
            return self.sink.outputs.push_back(Output::Deliver {
                packet: id,
                protocol: header.protocol,
            });
        }
        let Some(first) = &mut self.first else {
            return self.drop_packet(id, DropReason::NoRoute);
        };
        match failed {
            Some(to) => {
                first.handle_failed_packet(now, to, id, destination, header, &mut self.sink)
            }
            None if packet.protocol != DATA_PROTOCOL => {
                first.originate(now, id, destination, header.protocol, &mut self.sink)
            }
            None if first.role == Role::Leaf => {
                return self.drop_packet(id, DropReason::BrokenRoute)
            }
            None => first.route(now, id, destination, header, &mut self.sink),
        }
        self.dispatch(now);
    }

    fn drop_packet(&mut self, packet: PacketId, reason: DropReason) {
        self.sink.outputs.push_back(Output::Drop { packet, reason });
    }
}
