//! Seeded networks of many shapes, for checking claims that must hold on all of them.

use std::collections::BTreeSet;

use bmlrp::NodeId;
use fastrand::Rng;

use crate::network::{Link, Network};

/// A family of graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The paper's network with long links; it may have several components.
    Geometric,
    /// Links between random pairs, three at a node on average; mostly several components.
    Sparse,
    /// A random tree.
    Tree,
    /// A path.
    Line,
    /// A cycle.
    Ring,
    /// One hub with paths of two nodes around it.
    Star,
    /// A square lattice.
    Grid,
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 7] = [
        Self::Geometric,
        Self::Sparse,
        Self::Tree,
        Self::Line,
        Self::Ring,
        Self::Star,
        Self::Grid,
    ];

    /// A graph of this shape. Two in three have lopsided colours, with 1 bit in 4 or in 8 set.
    pub fn sample(self, nodes: usize, seed: u64) -> Network {
        let mut rng = Rng::with_seed(seed);
        let count = nodes as u32;
        let side = count.isqrt();
        let later = 1..count;
        let links: Vec<Link> = match self {
            Self::Geometric => Network::uniform(nodes, 0.1, rng.u64(..)).links,
            Self::Sparse => (0..count * 3 / 2)
                .map(|_| (rng.u32(..count), rng.u32(..count)))
                .collect(),
            Self::Tree => later.map(|n| (rng.u32(..n), n)).collect(),
            Self::Line => later.map(|n| (n - 1, n)).collect(),
            Self::Ring => (0..count).map(|n| (n, (n + 1) % count)).collect(),
            Self::Star => later
                .map(|n| (if n % 2 == 0 { n - 1 } else { 0 }, n))
                .collect(),
            Self::Grid => {
                let across = later.filter(|n| n % side != 0).map(|n| (n - 1, n));
                across.chain((side..count).map(|n| (n - side, n))).collect()
            }
        };
        Network::new(identifiers(nodes, &mut rng), links)
    }
}

fn identifiers(nodes: usize, rng: &mut Rng) -> Vec<NodeId> {
    let draws = rng.u32(1..=3);
    let rare_colour = if rng.bool() { 0 } else { u32::MAX };
    // Short identifiers make ties in XOR, which 32 random bits never do.
    let length = if rng.bool() {
        32
    } else {
        (2 * nodes.max(2).ilog2() + 4).min(32)
    };
    let mut distinct = BTreeSet::new();
    while distinct.len() < nodes {
        let bits = (0..draws).fold(u32::MAX, |bits, _| bits & rng.u32(..));
        distinct.insert((bits ^ rare_colour) & u32::MAX << (32 - length));
    }
    let mut ids: Vec<NodeId> = distinct.into_iter().map(NodeId::from_bits).collect();
    rng.shuffle(&mut ids);
    ids
}
