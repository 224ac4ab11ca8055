//! What a node in a thin or small network knows of level 0 beyond its near nodes.
//!
//! Where few nodes are near, links are bridges, and the network splits and joins faster than the
//! virtual levels follow. There a node advertises its closest nodes however far they are. If those
//! are all that it can reach, it also knows which destinations it cannot.
//!
//! A far entry names an anchor: the node on the way whose neighbour has the destination near. It is
//! believed only from a neighbour on a cheapest way to the anchor. So news flows outwards from
//! the anchor, and the loss of a node is never counted to infinity.

use rustc_hash::FxHashMap;

use crate::advert::{self, Entry, Kind, Link};
use crate::base::id::{Cost, NodeId};
use crate::paper::table::Path;

/// How many nodes a horizon advertises, and how many links it may have.
pub const NODES: usize = 64;

/// A node, or `None` for those that some anchor does not tell of.
type Goal = Option<NodeId>;

#[derive(Clone, Copy, Debug)]
struct Way {
    cost: Cost,
    anchor: NodeId,
    /// The neighbour, and the cost of the link to it.
    first: (NodeId, Cost),
    /// A bit for each link on which a way of this cost begins.
    links: u64,
}

#[derive(Debug, Default)]
pub struct Horizon {
    ways: FxHashMap<Goal, Way>,
    is_whole: bool,
}

/// The entry by which `me` says that there are nodes which it does not tell of.
pub fn more(me: NodeId) -> Entry {
    Entry::mark(Kind::Far, me, me)
}

/// The least cost at which `link` says that its neighbour reaches `to`.
pub fn offer(link: Link<'_>, to: NodeId) -> Option<Cost> {
    let far = advert::of_kind(link.advert, Kind::Far).iter();
    let far = far.filter(|entry| goal(entry) == Some(to));
    let costs = far.map(|entry| entry.cost);
    costs.chain(near(link.advert, link.node, to)).min()
}

fn near(advert: &[Entry], from: NodeId, to: NodeId) -> Option<Cost> {
    let entries = [Kind::View, Kind::Near].map(|kind| advert::find(advert, (kind, from, to)));
    entries.into_iter().flatten().map(|entry| entry.cost).min()
}

fn goal(entry: &Entry) -> Goal {
    (entry.to != entry.from).then_some(entry.to)
}

impl Horizon {
    /// There are at most [`NODES`] `links`.
    pub fn new(me: NodeId, links: &[Link<'_>]) -> Self {
        let (mut horizon, mut relayed) = (Self::default(), Vec::new());
        horizon.ways.reserve(NODES);
        for (link, bit) in links.iter().zip(0..u64::BITS) {
            let way = |anchor, onward| Way {
                cost: link.cost + onward,
                anchor,
                first: (link.node, link.cost),
                links: 1 << bit,
            };
            horizon.take(Some(link.node), way(link.node, Cost::ZERO));
            let ways = link.advert.iter().take_while(|e| e.kind <= Kind::Far);
            for entry in ways.filter(|entry| entry.to != me) {
                if entry.from == link.node {
                    horizon.take(goal(entry), way(entry.from, entry.cost));
                } else if entry.kind == Kind::Far {
                    relayed.push((goal(entry), way(entry.from, entry.cost)));
                }
            }
        }
        relayed.retain(|(to, way)| (horizon.ways.get(to)).is_none_or(|best| way.cost <= best.cost));
        // An anchor is nearer than what it leads to, so it is settled first.
        relayed.sort_by_key(|(_, way)| way.cost);
        for (to, way) in relayed {
            let anchor = horizon.ways.get(&Some(way.anchor));
            if anchor.is_some_and(|anchor| anchor.links & way.links != 0) {
                horizon.take(to, way);
            }
        }
        horizon.is_whole = !horizon.ways.contains_key(&None) && horizon.ways.len() <= NODES;
        horizon
    }

    fn take(&mut self, to: Goal, way: Way) {
        let best = self.ways.entry(to).or_insert(way);
        if way.cost < best.cost {
            *best = way;
        } else if way.cost == best.cost {
            best.links |= way.links;
        }
    }

    /// Whether it holds every node that can be reached.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    pub fn cost(&self, to: NodeId) -> Option<Cost> {
        self.ways.get(&Some(to)).map(|way| way.cost)
    }

    pub fn path(&self, to: NodeId) -> Option<Path> {
        let way = self.ways.get(&Some(to))?;
        let mut path = Path::from_slice(&[(to, way.cost), way.first]);
        path.dedup();
        Some(path)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.ways.keys().flatten().copied()
    }

    /// The entries for those of the closest nodes that `advert` does not offer as cheaply, and for
    /// the nearest anchor that knows more than it tells.
    pub fn entries(&self, me: NodeId, advert: &[Entry]) -> Vec<Entry> {
        let far = |to, way: &Way| Entry {
            cost: way.cost,
            ..Entry::mark(Kind::Far, way.anchor, to)
        };
        let known = self
            .ways
            .iter()
            .filter_map(|(&to, way)| Some(far(to?, way)));
        let mut entries: Vec<_> = known.collect();
        // Two nodes that each left this to the other's entry would withdraw it by turns for ever.
        let more = if entries.len() > NODES {
            entries.select_nth_unstable_by_key(NODES, |entry| (entry.cost, entry.to));
            entries.truncate(NODES);
            Some(more(me))
        } else {
            self.ways.get(&None).map(|way| far(way.anchor, way))
        };
        entries.retain(|far| near(advert, me, far.to).is_none_or(|cost| cost > far.cost));
        entries.extend(more);
        advert::normalise(&mut entries);
        entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nodes that advertise their horizons and nothing else, in a random order.
    struct Mesh {
        links: Vec<(u32, u32)>,
        adverts: Vec<Vec<Entry>>,
        rng: fastrand::Rng,
    }

    impl Mesh {
        fn new(nodes: u32, links: Vec<(u32, u32)>) -> Self {
            let mut mesh = Self {
                links,
                adverts: vec![Vec::new(); nodes as usize],
                rng: fastrand::Rng::with_seed(1),
            };
            mesh.settle();
            mesh
        }

        fn neighbours(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
            let ends = self
                .links
                .iter()
                .filter(move |l| l.0 == node || l.1 == node);
            ends.map(move |(a, b)| a + b - node)
        }

        fn horizon(&self, node: u32) -> Horizon {
            let link = |other| Link {
                node: NodeId(other),
                cost: Cost::ONE,
                advert: &self.adverts[other as usize],
            };
            Horizon::new(
                NodeId(node),
                &Vec::from_iter(self.neighbours(node).map(link)),
            )
        }

        /// Returns how many rounds changed something.
        fn settle(&mut self) -> usize {
            let mut order = Vec::from_iter(0..self.adverts.len() as u32);
            let quiet = (0..200).position(|_| {
                self.rng.shuffle(&mut order);
                let before = self.adverts.clone();
                for &node in &order {
                    let me = NodeId(node);
                    let link = |other| Entry::mark(Kind::View, me, NodeId(other));
                    let mut advert = Vec::from_iter(self.neighbours(node).map(link));
                    advert::normalise(&mut advert);
                    advert.extend(self.horizon(node).entries(me, &advert));
                    self.adverts[node as usize] = advert;
                }
                before == self.adverts
            });
            quiet.expect("it should come to rest")
        }

        fn distances(&self, from: u32) -> Vec<(NodeId, Option<Cost>)> {
            let (mut queue, mut at) = (vec![(from, 0)], 0);
            while let Some(&(node, hops)) = queue.get(at) {
                for next in self.neighbours(node) {
                    if queue.iter().all(|seen| seen.0 != next) {
                        queue.push((next, hops + 1));
                    }
                }
                at += 1;
            }
            let cost = |to| queue[1..].iter().find(|r| r.0 == to).map(|r| Cost(r.1));
            let all = 0..self.adverts.len() as u32;
            all.map(|to| (NodeId(to), cost(to))).collect()
        }
    }

    fn chain(nodes: u32) -> Vec<(u32, u32)> {
        (1..nodes).map(|n| (n - 1, n)).collect()
    }

    #[test]
    fn a_small_network_is_known_whole_and_exactly_as_it_falls_apart() {
        for seed in 0..10 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut links = chain(24);
            links.extend((0..8).map(|_| rng.u32(..20)).map(|n| (n, n + 2 + n % 3)));
            rng.shuffle(&mut links);
            let mut mesh = Mesh::new(24, links);
            while mesh.links.len() > 15 {
                mesh.links.truncate(mesh.links.len() - 3);
                assert!(mesh.settle() <= 24, "seed {seed}");
                for node in 0..24 {
                    let horizon = mesh.horizon(node);
                    assert!(horizon.is_whole());
                    for (to, cost) in mesh.distances(node) {
                        assert_eq!(horizon.cost(to), cost, "seed {seed}: {node} to {to}");
                    }
                }
            }
        }
    }

    #[test]
    fn no_node_of_a_large_network_takes_it_for_whole_until_it_splits() {
        let mut mesh = Mesh::new(100, chain(100));
        assert!((0..100).all(|node| !mesh.horizon(node).is_whole()));
        assert!(mesh.adverts.iter().all(|advert| advert.len() <= NODES + 1));
        mesh.links.remove(19);
        mesh.settle();
        assert!((0..100).all(|node| mesh.horizon(node).is_whole() == (node < 20)));
    }
}
