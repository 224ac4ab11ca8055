//! The physical network that both engines start from.

use std::net::Ipv4Addr;

use bmlrp::NodeId;
pub use bmlrp_files::topology::{Label, MAX_NODES};
use fastrand::Rng;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

/// Two nodes by their place in [`Network::ids`], the smaller first.
pub type Link = (u32, u32);

/// Nodes and the two-way links between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// Each node's identifier. No two are equal.
    pub ids: Vec<NodeId>,
    /// Each node's name for the user.
    pub labels: Vec<Label>,
    /// The links, sorted and unique.
    pub links: Vec<Link>,
    /// Each node's place in the unit square, if the network was generated.
    pub positions: Option<Vec<[f64; 2]>>,
}

impl Network {
    /// A network whose labels count from 0. Repeated links and self-loops are dropped.
    ///
    /// # Panics
    /// If a link names a node past the end of `ids`.
    pub fn new(ids: Vec<NodeId>, links: impl IntoIterator<Item = Link>) -> Self {
        let links = links.into_iter().filter(|(a, b)| a != b);
        let mut links: Vec<Link> = links.map(|(a, b)| ordered(a, b)).collect();
        links.sort_unstable();
        links.dedup();
        let known = |&(_, b): &Link| (b as usize) < ids.len();
        assert!(links.iter().all(known), "a link names an unknown node");
        Self {
            labels: (0..ids.len() as i64).map(Label::Number).collect(),
            ids,
            links,
            positions: None,
        }
    }

    /// The paper's network: nodes uniform in the unit square, linked within [`uniform_range`],
    /// and `nodes * long_links / 2` more links between random pairs.
    pub fn uniform(nodes: usize, long_links: f64, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let ids = consecutive_ids(rng.u64(..)).take(nodes).collect();
        let mut unit = || (rng.u64(..) >> 11) as f64 / (1u64 << 53) as f64;
        let positions: Vec<[f64; 2]> = (0..nodes).map(|_| [unit(), unit()]).collect();
        let mut links = links_in_range(&positions, uniform_range(nodes));

        let unlinked = nodes * nodes.saturating_sub(1) / 2 - links.len();
        let wanted = ((nodes as f64 * long_links / 2.0).round() as usize).min(unlinked);
        let mut long = FxHashSet::default();
        while long.len() < wanted {
            let link = ordered(rng.u32(..nodes as u32), rng.u32(..nodes as u32));
            if link.0 != link.1 && links.binary_search(&link).is_err() {
                long.insert(link);
            }
        }
        links.extend(long);
        Self {
            positions: Some(positions),
            ..Self::new(ids, links)
        }
    }

    /// The node that the user calls `name`.
    pub fn find(&self, name: &str) -> Option<u32> {
        let label = Label::parse(name);
        let index = self.labels.iter().position(|l| *l == label)?;
        Some(index as u32)
    }

    /// A number for each node, equal for two nodes exactly if a path joins them.
    pub fn components(&self) -> Vec<u32> {
        components(self.ids.len(), &self.links)
    }
}

/// The link between `a` and `b`.
pub fn ordered(a: u32, b: u32) -> Link {
    (a.min(b), a.max(b))
}

/// A number for each of `nodes` nodes, equal for two exactly if `links` join them.
pub fn components(nodes: usize, links: &[Link]) -> Vec<u32> {
    let mut sets = UnionFind::new(nodes);
    for &(a, b) in links {
        sets.union(a, b);
    }
    sets.into_labeling()
}

/// The identifiers of consecutive addresses, from a place in 10.0.0.0/8 that `seed` chooses.
pub fn consecutive_ids(seed: u64) -> impl Iterator<Item = NodeId> {
    let first = Ipv4Addr::new(10, 0, 0, 1).to_bits() + (Rng::with_seed(seed).u32(..1 << 15) << 8);
    (first..).map(|address| NodeId::from_address(Ipv4Addr::from_bits(address)))
}

/// The radio range of [`Network::uniform`], which gives a node about 12.5 neighbours.
pub fn uniform_range(nodes: usize) -> f64 {
    2.0 / (nodes.max(1) as f64).sqrt()
}

/// Every pair of `positions` in the unit square that is at most `range` apart, sorted.
pub fn links_in_range(positions: &[[f64; 2]], range: f64) -> Vec<Link> {
    let side = ((1.0 / range) as usize).clamp(1, positions.len().isqrt().max(1));
    let cell = |x: f64| ((x * side as f64) as usize).min(side - 1);
    let mut cells = vec![Vec::new(); side * side];
    for (node, &[x, y]) in (0..).zip(positions) {
        cells[cell(y) * side + cell(x)].push((node, x, y));
    }
    let around = |at: usize| at.saturating_sub(1)..(at + 2).min(side);
    let mut links = Vec::new();
    for (index, here) in cells.iter().enumerate() {
        for row in around(index / side) {
            for &(b, bx, by) in cells[row * side..][around(index % side)].iter().flatten() {
                for &(a, ax, ay) in here {
                    if a < b && (ax - bx) * (ax - bx) + (ay - by) * (ay - by) <= range * range {
                        links.push((a, b));
                    }
                }
            }
        }
    }
    links.sort_unstable();
    links
}
