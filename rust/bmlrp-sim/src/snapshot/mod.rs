//! The converged levels, computed directly from the whole graph.
//!
//! This shares no code with the protocol, so that each can check the other. Where a router works
//! from its view, the snapshot uses every node's true distance to the other colour.

mod connect;
mod graph;
mod xor;

use rayon::prelude::*;

use crate::network::{ordered, Link, Network};
use graph::LevelGraph;

/// The mandatory links of each level, all prefixes together, sorted.
///
/// Level 0 is always there; the list ends with the last level that has a link.
pub fn levels(network: &Network) -> Vec<Vec<Link>> {
    let mut levels = Vec::new();
    for_each_level(network, |level| levels.push(level.links()));
    levels
}

/// One level, as [`for_each_level`] shows it.
pub struct LevelLinks<'a> {
    /// Links between ranks, a rank being a node's place in the order of identifiers.
    links: &'a [Link],
    node_at_rank: &'a [u32],
}

impl LevelLinks<'_> {
    /// The mean number of neighbours over all nodes, those without any included.
    pub fn mean_degree(&self) -> f64 {
        2.0 * self.links.len() as f64 / self.node_at_rank.len().max(1) as f64
    }

    /// The links, sorted.
    pub fn links(&self) -> Vec<Link> {
        renumber(self.links, self.node_at_rank)
    }
}

/// Shows `visit` each of [`levels`] in turn, and keeps only one in memory.
pub fn for_each_level(network: &Network, mut visit: impl FnMut(LevelLinks<'_>)) {
    // In the order of identifiers each level's networks are ranges of nodes, and a node's white
    // neighbours come before its black ones.
    let mut sorted: Vec<(u32, u32)> = network.ids.iter().map(|id| id.bits()).zip(0..).collect();
    sorted.par_sort_unstable();
    let (bits, node_at_rank): (Vec<u32>, Vec<u32>) = sorted.into_iter().unzip();
    let mut rank_of_node = vec![0; bits.len()];
    for (rank, &node) in (0..).zip(&node_at_rank) {
        rank_of_node[node as usize] = rank;
    }

    let mut links = renumber(&network.links, &rank_of_node);
    for level in 0..u32::BITS {
        visit(LevelLinks {
            links: &links,
            node_at_rank: &node_at_rank,
        });
        links = connect::next_level(&LevelGraph::new(&bits, links, level));
        if links.is_empty() {
            break;
        }
    }
}

fn renumber(links: &[Link], names: &[u32]) -> Vec<Link> {
    let rename = |&(a, b): &Link| ordered(names[a as usize], names[b as usize]);
    let mut links: Vec<Link> = links.par_iter().map(rename).collect();
    sort(&mut links);
    links
}

fn sort(links: &mut [Link]) {
    links.par_sort_unstable_by_key(|&(a, b)| u64::from(a) << 32 | u64::from(b));
}
