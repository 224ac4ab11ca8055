//! Random cases.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{NodeId, Profile};
use bmlrp_sim::live::Channel;
use bmlrp_sim::network::{consecutive_ids, links_in_range, Link};
use fastrand::Rng;

use crate::case::{Case, End, Host, Trouble};

/// A kind of difficulty that a case may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    /// Frames are lost, duplicated and reordered.
    BadChannel,
    LinkChanges,
    OneWayLinks,
    Restarts,
    Partitions,
    SmallMtus,
    DifferingHellos,
    /// Several interfaces and addresses, which also change.
    Interfaces,
    NonForwarding,
    /// A few nodes have more neighbours than `Tuned` advertises.
    Hubs,
    /// The shape of community meshes: hubs of every size, and long chains between them.
    Mesh,
}

/// Geometric graphs, trees, lines, stars, rings and random graphs.
fn shape(nodes: u32, rng: &mut Rng) -> Vec<Link> {
    match rng.u8(..8) {
        0 => (1..nodes).map(|node| (rng.u32(..node), node)).collect(),
        1 => (1..nodes).map(|node| (node - 1, node)).collect(),
        2 => (1..nodes).map(|node| (0, node)).collect(),
        3 => (0..nodes).map(|node| (node, (node + 1) % nodes)).collect(),
        4 => (0..nodes * 3 / 2).map(|_| two(nodes, rng)).collect(),
        _ => {
            let positions: Vec<_> = (0..nodes).map(|_| [rng.f64(), rng.f64()]).collect();
            links_in_range(&positions, (1.2 + rng.f64()) / f64::from(nodes).sqrt())
        }
    }
}

/// A chain of hubs that nothing leads round, with some links among the nodes around each.
fn hubs(nodes: u32, rng: &mut Rng) -> Vec<Link> {
    let hubs = rng.u32(2..=3);
    let parent = |node| (if node < hubs { node - 1 } else { node % hubs }, node);
    let beside = (0..nodes).map(|_| two(nodes, rng));
    let beside = beside.filter(|(a, b)| a % hubs == b % hubs);
    (1..nodes).map(parent).chain(beside).collect()
}

/// Each node hangs off the one before, or off an end of a link, which favours the busy ones.
fn mesh(nodes: u32, rng: &mut Rng) -> Vec<Link> {
    let mut links = vec![(0, 1)];
    for node in 2..nodes {
        let busy = links[rng.usize(..links.len())].0;
        links.push((if rng.bool() { busy } else { node - 1 }, node));
    }
    links.extend((0..nodes / 8).map(|_| two(nodes, rng)));
    links
}

fn two(nodes: u32, rng: &mut Rng) -> Link {
    let a = rng.u32(..nodes);
    (a, (a + rng.u32(1..nodes)) % nodes)
}

/// Consecutive addresses, or identifiers whose colours are lopsided on the first levels.
fn addresses(count: usize, rng: &mut Rng) -> Vec<Ipv4Addr> {
    let mut ids: BTreeSet<NodeId> = BTreeSet::new();
    if rng.bool() {
        ids.extend(consecutive_ids(rng.u64(..)).take(count));
    }
    let black = [0.08, 0.2, 0.5, 0.85][rng.usize(..4)];
    while ids.len() < count {
        let leading = (0..8).fold(0, |bits, _| bits << 1 | u32::from(rng.f64() < black));
        ids.insert(NodeId::from_bits(leading << 24 | rng.u32(..) >> 8));
    }
    let mut addresses: Vec<_> = ids.into_iter().map(NodeId::address).collect();
    rng.shuffle(&mut addresses);
    addresses
}

fn pause(rng: &mut Rng) -> Duration {
    let longest = [1, 20, 1000, 4000, 15_000][rng.usize(..5)];
    Duration::from_millis(rng.u64(..longest))
}

struct Generator<'a> {
    rng: Rng,
    hazards: &'a [Hazard],
    unused: Vec<Ipv4Addr>,
    hosts: Vec<Host>,
    links: Vec<(End, End)>,
}

impl Generator<'_> {
    fn has(&self, hazard: Hazard) -> bool {
        self.hazards.contains(&hazard)
    }

    fn one_or_more(&mut self) -> usize {
        let several = self.has(Hazard::Interfaces) && self.rng.u8(..3) == 0;
        1 + usize::from(several) * self.rng.usize(1..=2)
    }

    fn fresh_addresses(&mut self) -> Vec<Ipv4Addr> {
        let count = self.one_or_more();
        self.unused.split_off(self.unused.len() - count)
    }

    fn host(&mut self) -> Host {
        let interfaces = self.one_or_more();
        let mut host = Host {
            interfaces: (0..interfaces).map(|_| self.fresh_addresses()).collect(),
            mtu: 1500,
            hello: crate::SECOND,
        };
        if self.has(Hazard::SmallMtus) {
            host.mtu = [68, 80, 128, 300, 1500][self.rng.usize(..5)];
        }
        if self.has(Hazard::DifferingHellos) {
            host.hello = Duration::from_millis([100, 400, 1000, 3000][self.rng.usize(..4)]);
        }
        host
    }

    fn end(&mut self, node: u32) -> End {
        let interfaces = self.hosts[node as usize].interfaces.len();
        (node, self.rng.u32(..interfaces as u32))
    }

    /// Mostly a link of the first network, sometimes a new one.
    fn link(&mut self) -> (End, End) {
        if self.links.is_empty() || self.rng.u8(..3) == 0 {
            let (a, b) = two(self.hosts.len() as u32, &mut self.rng);
            return (self.end(a), self.end(b));
        }
        self.links[self.rng.usize(..self.links.len())]
    }

    fn troubles(&mut self, hazard: Hazard) -> Vec<Trouble> {
        let node = self.rng.u32(..self.hosts.len() as u32);
        let (a, b) = self.link();
        let (coin, undone) = (self.rng.bool(), self.rng.bool());
        let [first, second] = match hazard {
            Hazard::LinkChanges => [coin, !coin].map(|up| Trouble::Links(vec![(a, b)], up)),
            Hazard::OneWayLinks => [coin, !coin].map(|heard| Trouble::OneWay(a, b, heard)),
            Hazard::Restarts if coin => [Trouble::Stop(node), Trouble::Restart(node)],
            Hazard::Restarts => [Trouble::Restart(node), Trouble::Restart(node)],
            Hazard::Partitions => {
                let crossing = |&(a, b): &(End, End)| (a.0 < node) != (b.0 < node);
                let cut: Vec<_> = self.links.iter().copied().filter(crossing).collect();
                [false, true].map(|up| Trouble::Links(cut.clone(), up))
            }
            Hazard::Interfaces => {
                let old = self.hosts[a.0 as usize].interfaces[a.1 as usize].clone();
                let new = if coin { self.fresh_addresses() } else { vec![] };
                [new, old].map(|addresses| Trouble::Addresses(a, addresses))
            }
            Hazard::NonForwarding => [false, true].map(|on| Trouble::Forwarding(node, on)),
            _ => return Vec::new(),
        };
        [first]
            .into_iter()
            .chain(undone.then_some(second))
            .collect()
    }

    fn channel(&mut self) -> Channel {
        if !self.has(Hazard::BadChannel) {
            return Channel::default();
        }
        Channel {
            loss: [0.05, 0.2, 0.5][self.rng.usize(..3)],
            tries: [1, 1, 7][self.rng.usize(..3)],
            lossy_acks: self.rng.bool(),
            duplication: [0.0, 0.2][self.rng.usize(..2)],
            jitter: [0, 5, 100, 1500][self.rng.usize(..4)],
        }
    }
}

pub fn case(profile: Profile, hazards: &[Hazard], seed: u64) -> Case {
    // Each property gets other networks.
    let salt = hazards.iter().map(|&hazard| 1 << (40 + hazard as u64));
    let mut rng = Rng::with_seed(seed ^ salt.sum::<u64>());
    let most = [6, 16, 40][rng.usize(..3)];
    let is_mesh = hazards.contains(&Hazard::Mesh);
    let has_hubs = is_mesh || hazards.contains(&Hazard::Hubs);
    let hubs = if is_mesh { mesh } else { hubs };
    let nodes = rng.u32(if has_hubs { 80..=110 } else { 2..=most });
    let mut maker = Generator {
        unused: addresses(nodes as usize * 9 + 40, &mut rng),
        rng,
        hazards,
        hosts: Vec::new(),
        links: Vec::new(),
    };
    maker.hosts = (0..nodes).map(|_| maker.host()).collect();
    let links = if has_hubs { hubs } else { shape }(nodes, &mut maker.rng).into_iter();
    maker.links = links.map(|(a, b)| (maker.end(a), maker.end(b))).collect();

    let mut troubles = Vec::new();
    for _ in 0..maker.rng.usize(1..=10) {
        if let Some(&hazard) = maker.rng.choice(hazards) {
            troubles.extend(maker.troubles(hazard));
        }
    }
    let channel = maker.channel();
    let mut rng = maker.rng;
    Case {
        seed,
        profile,
        hosts: maker.hosts,
        links: maker.links,
        channel,
        warmup: pause(&mut rng) + crate::SECOND * rng.u32(..20),
        troubles: troubles.into_iter().map(|t| (t, pause(&mut rng))).collect(),
    }
}
