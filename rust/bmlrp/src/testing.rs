//! What the unit tests share: names, and a small network of routers in virtual time.

use std::collections::{BTreeMap, VecDeque};
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::base::params::Params;
use crate::context::Context;
use crate::{
    Config, DropReason, Hop, InterfaceId, NodeId, Output, Packet, PacketId, Router, Undelivered,
};

pub const SECOND: Duration = Duration::from_secs(1);
pub const RADIO: InterfaceId = InterfaceId(1);
const UDP: u8 = 17;

pub fn node(host: u8) -> NodeId {
    Ipv4Addr::new(10, 1, 0, host).into()
}

pub fn hop(host: u8) -> Hop {
    at(node(host))
}

fn at(node: NodeId) -> Hop {
    Hop {
        interface: RADIO,
        address: node.address(),
    }
}

/// The node whose identifier starts with the binary digits of `bits`.
pub fn named(bits: &str) -> NodeId {
    NodeId::from_bits(u32::from_str_radix(bits, 2).unwrap() << (32 - bits.len()))
}

/// Has host 0 `act` at the time `now`, with the default settings.
pub fn with_context<T>(now: Duration, act: impl FnOnce(&mut Context<'_>) -> T) -> T {
    act(&mut Context {
        now,
        me: node(0),
        params: &Params::new(&Config::default()),
        rng: &mut fastrand::Rng::with_seed(1),
        out: &mut Default::default(),
    })
}

/// Routers on links that take no time, whose devices report on every unicast.
pub struct Net {
    pub now: Duration,
    pub ids: Vec<NodeId>,
    pub routers: Vec<Router>,
    pub links: Vec<(usize, usize)>,
    /// Links that carry broadcasts but no unicasts.
    pub weak: Vec<(usize, usize)>,
    /// Each control frame so far, and whether it was a unicast.
    pub frames: Vec<(bool, Vec<u8>)>,
    /// Each attempt at a hop of a data packet.
    pub hops: Vec<(usize, usize)>,
    /// Where each packet ended, and why if it was dropped.
    pub ends: Vec<(usize, Option<DropReason>)>,
    held: BTreeMap<PacketId, Ipv4Addr>,
    handles: u64,
    outputs: VecDeque<(usize, Output)>,
}

impl Net {
    /// A network that has had a minute to settle.
    pub fn new(config: &Config, names: &[&str], links: &[(usize, usize)]) -> Self {
        let ids: Vec<_> = names.iter().map(|bits| named(bits)).collect();
        let router = |(id, seed): (&NodeId, u64)| {
            let mut router = Router::new(config, seed).unwrap();
            router
                .set_interface(Duration::ZERO, RADIO, &[id.address()], 1500)
                .unwrap();
            router
        };
        let mut net = Self {
            now: Duration::ZERO,
            routers: ids.iter().zip(1..).map(router).collect(),
            ids,
            links: links.to_vec(),
            weak: Vec::new(),
            frames: Vec::new(),
            hops: Vec::new(),
            ends: Vec::new(),
            held: BTreeMap::new(),
            handles: 0,
            outputs: VecDeque::new(),
        };
        net.run(SECOND * 60);
        net.frames.clear();
        net
    }

    pub fn line(config: &Config, names: &[&str]) -> Self {
        let links: Vec<_> = (1..names.len()).map(|n| (n - 1, n)).collect();
        Self::new(config, names, &links)
    }

    pub fn cut(&mut self, link: (usize, usize)) {
        self.links.retain(|&other| other != link);
    }

    /// The nodes to which `node` has a link on `level`.
    pub fn peers(&self, node: usize, level: usize) -> Vec<usize> {
        let tables = self.routers[node].tables();
        let linked = |n: &usize| {
            tables
                .get(level)
                .is_some_and(|t| t.links.contains(&self.ids[*n]))
        };
        (0..self.ids.len()).filter(linked).collect()
    }

    /// Sends a packet, and carries it as far as it gets at once.
    pub fn send(&mut self, from: usize, to: Ipv4Addr) {
        self.submit(from, (to, UDP, &[]), None);
        self.run(Duration::ZERO);
    }

    pub fn run(&mut self, span: Duration) {
        let end = self.now + span;
        loop {
            for (node, router) in self.routers.iter_mut().enumerate() {
                let outputs = std::iter::from_fn(|| router.poll_output());
                self.outputs.extend(outputs.map(|output| (node, output)));
            }
            if let Some((node, output)) = self.outputs.pop_front() {
                self.obey(node, output);
                continue;
            }
            let deadlines = self
                .routers
                .iter()
                .zip(0..)
                .filter_map(|(r, n)| r.poll_timeout().zip(Some(n)));
            let Some((due, node)) = deadlines.min().filter(|first| first.0 <= end) else {
                return self.now = end;
            };
            self.now = self.now.max(due);
            self.routers[node].handle_timeout(self.now);
        }
    }

    fn submit(&mut self, node: usize, what: (Ipv4Addr, u8, &[u8]), failed: Option<Hop>) {
        self.handles += 1;
        let (id, (destination, protocol, header)) = (PacketId(self.handles), what);
        self.held.insert(id, destination);
        let packet = Packet {
            id,
            destination,
            protocol,
            header,
        };
        match failed {
            Some(to) => {
                self.routers[node].handle_link_failure(self.now, to, Undelivered::Packet(packet))
            }
            None => self.routers[node].handle_packet(self.now, packet),
        }
    }

    fn reaches(&self, from: usize, to: usize, unicast: bool) -> bool {
        let among = |links: &[_]| links.contains(&(from, to)) || links.contains(&(to, from));
        among(&self.links) && !(unicast && among(&self.weak))
    }

    fn obey(&mut self, node: usize, output: Output) {
        let me = at(self.ids[node]);
        match output {
            Output::Frame { to, bytes, .. } => {
                for other in 0..self.ids.len() {
                    let meant = to.is_none_or(|to| to == self.ids[other].address());
                    if meant && self.reaches(node, other, to.is_some()) {
                        self.routers[other]
                            .handle_frame(self.now, me, &bytes)
                            .unwrap();
                    }
                }
                self.frames.push((to.is_some(), bytes));
            }
            Output::Forward {
                packet,
                next_hop,
                protocol,
                header,
            } => {
                let what = (self.held[&packet], protocol, &header[..]);
                let next = self.ids.iter().position(|&id| at(id) == next_hop).unwrap();
                self.hops.push((node, next));
                if self.reaches(node, next, true) {
                    self.routers[node].handle_link_success(self.now, next_hop, 1);
                    self.routers[next].handle_link_activity(self.now, me);
                    self.submit(next, what, None);
                } else {
                    self.submit(node, what, Some(next_hop));
                }
            }
            Output::Deliver { .. } => self.ends.push((node, None)),
            Output::Drop { reason, .. } => self.ends.push((node, Some(reason))),
            Output::LinkUp(_) | Output::LinkDown(_) => {}
        }
    }
}
