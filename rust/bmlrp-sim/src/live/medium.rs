//! Who hears whom, and what becomes of a transmission.

use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{Hop, InterfaceId};
use fastrand::Rng;
use smallvec::SmallVec;

/// The engine's step, and the time one transmission attempt takes.
pub const TICK: Duration = Duration::from_millis(1);

/// How all links treat a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    /// The chance that an attempt misses a receiver, on top of the link's own loss.
    pub loss: f32,
    /// How many attempts a unicast gets before its sender is told of the failure.
    pub tries: u8,
    /// Whether acknowledgements are lost like frames, so that a failure report can be mistaken.
    pub lossy_acks: bool,
    /// The chance that a control frame arrives twice.
    pub duplication: f32,
    /// Each arrival is late by up to this many ticks, which reorders frames.
    pub jitter: u16,
}

impl Default for Channel {
    /// No loss, and the seven attempts of 802.11.
    fn default() -> Self {
        Self {
            loss: 0.0,
            tries: 7,
            lossy_acks: false,
            duplication: 0.0,
            jitter: 0,
        }
    }
}

/// How a unicast went, in ticks from its first attempt.
pub(super) struct Unicast {
    pub arrives: Option<u32>,
    pub fails: Option<u32>,
    pub attempts: u32,
    /// How many of them the receiver acknowledged.
    pub acks: u32,
}

impl Channel {
    /// Whether one attempt gets over `link`.
    pub(super) fn passes(&self, link: &Link, rng: &mut Rng) -> bool {
        !happens(self.loss, rng) && !happens(link.loss, rng)
    }

    /// Tries until an acknowledgement comes back. The receiver keeps the first copy only.
    pub(super) fn unicast(&self, link: Option<&Link>, rng: &mut Rng) -> Unicast {
        let tries = u32::from(self.tries.max(1));
        let (mut arrives, mut acks) = (None, 0);
        for attempt in 1..=tries {
            let Some(link) = link.filter(|link| self.passes(link, rng)) else {
                continue;
            };
            arrives.get_or_insert(attempt);
            acks += 1;
            if link.two_way && (!self.lossy_acks || self.passes(link, rng)) {
                return Unicast {
                    arrives,
                    fails: None,
                    attempts: attempt,
                    acks,
                };
            }
        }
        Unicast {
            arrives,
            fails: Some(tries),
            attempts: tries,
            acks,
        }
    }

    pub(super) fn lateness(&self, rng: &mut Rng) -> u32 {
        match self.jitter {
            0 => 0,
            most => rng.u32(..=u32::from(most)),
        }
    }

    pub(super) fn duplicates(&self, rng: &mut Rng) -> bool {
        happens(self.duplication, rng)
    }
}

fn happens(chance: f32, rng: &mut Rng) -> bool {
    chance > 0.0 && rng.f32() < chance
}

/// One interface of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    /// The node's index.
    pub node: u32,
    /// The interface's index on that node.
    pub interface: u32,
}

impl From<u32> for Port {
    /// The first interface of `node`.
    fn from(node: u32) -> Self {
        Self { node, interface: 0 }
    }
}

/// An interface's settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    /// Frames go out from the first. An interface without any is down.
    pub addresses: Vec<Ipv4Addr>,
    /// The IP MTU.
    pub mtu: usize,
}

impl Interface {
    /// An interface with one address and Ethernet's MTU.
    pub fn new(address: Ipv4Addr) -> Self {
        Self {
            addresses: vec![address],
            mtu: 1500,
        }
    }
}

/// One direction of a link, kept by its sender.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub interface: u32,
    pub to: Port,
    /// The receiver's address, or `None` while it is down.
    pub address: Option<Ipv4Addr>,
    /// Whether the other direction exists, to carry acknowledgements.
    pub two_way: bool,
    pub loss: f32,
}

#[derive(Clone, Default)]
struct Station {
    running: bool,
    interfaces: Vec<Interface>,
    /// The address that each interface sends from, and its MTU, without a pointer to follow.
    senders: SmallVec<[Option<(Ipv4Addr, usize)>; 1]>,
    links: Vec<Link>,
}

/// The physical network.
#[derive(Clone)]
pub(super) struct Medium {
    stations: Vec<Station>,
}

impl Medium {
    /// Running nodes with neither interfaces nor links.
    pub fn new(nodes: usize) -> Self {
        let station = |_| Station {
            running: true,
            ..Station::default()
        };
        Self {
            stations: (0..nodes).map(station).collect(),
        }
    }

    /// How many nodes there are, running or not.
    pub fn size(&self) -> usize {
        self.stations.len()
    }

    pub fn interfaces(&self, node: u32) -> &[Interface] {
        &self.stations[node as usize].interfaces
    }

    /// The address that `port` sends from and its MTU, unless it is down.
    pub fn sender(&self, port: Port) -> Option<(Ipv4Addr, usize)> {
        let station = &self.stations[port.node as usize];
        let sender = station.senders.get(port.interface as usize)?;
        sender.filter(|_| station.running)
    }

    pub fn address(&self, port: Port) -> Option<Ipv4Addr> {
        self.sender(port).map(|(address, _)| address)
    }

    /// The links out of `node` whose far end is up.
    pub fn links(&self, node: u32) -> impl Iterator<Item = &Link> {
        let links = self.stations[node as usize].links.iter();
        links.filter(|link| link.address.is_some())
    }

    /// The link that a unicast from `node` to `hop` takes.
    pub fn link(&self, node: u32, hop: Hop) -> Option<&Link> {
        self.stations[node as usize].links.iter().find(|link| {
            link.address == Some(hop.address) && InterfaceId(link.interface) == hop.interface
        })
    }

    pub fn set_interface(&mut self, port: Port, interface: Interface) {
        let station = &mut self.stations[port.node as usize];
        let index = port.interface as usize;
        if station.interfaces.len() <= index {
            let down = Interface {
                addresses: Vec::new(),
                mtu: interface.mtu,
            };
            station.interfaces.resize(index + 1, down);
        }
        station.interfaces[index] = interface;
        let sender = |interface: &Interface| Some((*interface.addresses.first()?, interface.mtu));
        station.senders = station.interfaces.iter().map(sender).collect();
    }

    pub fn set_running(&mut self, node: u32, running: bool) {
        self.stations[node as usize].running = running;
    }

    /// Brings the links into `node` up to date with its interfaces.
    pub fn refresh(&mut self, node: u32) {
        let interfaces = 0..self.interfaces(node).len() as u32;
        let addresses: Vec<_> = interfaces
            .map(|interface| self.address(Port { node, interface }))
            .collect();
        let links = self.stations.iter_mut().flat_map(|s| &mut s.links);
        for link in links.filter(|link| link.to.node == node) {
            link.address = addresses.get(link.to.interface as usize).copied().flatten();
        }
    }

    /// Makes `to` hear `from`, or not.
    pub fn set_one_way(&mut self, from: Port, to: Port, heard: bool) {
        let links = &mut self.stations[to.node as usize].links;
        let back = links
            .iter_mut()
            .find(|link| link.interface == to.interface && link.to == from);
        let two_way = back.map(|link| link.two_way = heard).is_some();
        let links = &mut self.stations[from.node as usize].links;
        links.retain(|link| link.interface != from.interface || link.to != to);
        if heard {
            self.push(from, to, two_way, 0.0);
        }
    }

    /// Replaces all links with two-way ones between first interfaces, each with its loss.
    pub fn replace_links(&mut self, links: impl IntoIterator<Item = (u32, u32, f32)>) {
        self.stations.iter_mut().for_each(|s| s.links.clear());
        for (a, b, loss) in links {
            self.push(a.into(), b.into(), true, loss);
            self.push(b.into(), a.into(), true, loss);
        }
    }

    fn push(&mut self, from: Port, to: Port, two_way: bool, loss: f32) {
        let link = Link {
            interface: from.interface,
            to,
            address: self.address(to),
            two_way,
            loss,
        };
        self.stations[from.node as usize].links.push(link);
    }
}
