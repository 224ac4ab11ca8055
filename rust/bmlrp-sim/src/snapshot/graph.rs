//! One level's graph, laid out for Algorithm 2.

use std::collections::VecDeque;

use crate::network::Link;

/// A node with its identifier at hand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node {
    pub rank: u32,
    pub bits: u32,
}

/// The depth of a node whose network has one colour only.
const ONE_COLOUR: u32 = u32::MAX;

/// Adjacency lists in one array, each sorted by identifier and split by colour.
pub(super) struct LevelGraph {
    /// The bit of an identifier that is its colour on this level.
    pub colour_bit: u32,
    neighbours: Vec<Node>,
    /// Where the lists begin: node `n` has its own colour at `2n` and the other at `2n + 1`.
    starts: Vec<usize>,
    /// Each node's distance to the nearest node of the other colour.
    depths: Vec<u32>,
}

impl LevelGraph {
    /// `bits` and `links` are both sorted.
    pub fn new(bits: &[u32], links: Vec<Link>, level: u32) -> Self {
        let colour_bit = 1 << (31 - level);
        let list = |from: u32, to: u32| {
            let differ = (bits[from as usize] ^ bits[to as usize]) & colour_bit != 0;
            2 * from as usize + usize::from(differ)
        };
        let mut starts = vec![0; 2 * bits.len() + 1];
        for &(a, b) in &links {
            starts[list(a, b)] += 1;
            starts[list(b, a)] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        // Filling each list from its end leaves it sorted, and `starts` at its beginning.
        let mut neighbours = vec![Node::default(); 2 * links.len()];
        for (a, b) in links.into_iter().rev() {
            for (from, rank) in [(a, b), (b, a)] {
                let start = &mut starts[list(from, rank)];
                *start -= 1;
                let bits = bits[rank as usize];
                neighbours[*start] = Node { rank, bits };
            }
        }
        let mut graph = Self {
            colour_bit,
            neighbours,
            starts,
            depths: vec![ONE_COLOUR; bits.len()],
        };
        graph.measure_depths();
        graph
    }

    fn measure_depths(&mut self) {
        let mut depths = std::mem::take(&mut self.depths);
        let mut queue: VecDeque<u32> = (0..depths.len() as u32)
            .filter(|&node| !self.other_colour(node).is_empty())
            .collect();
        for &node in &queue {
            depths[node as usize] = 1;
        }
        while let Some(node) = queue.pop_front() {
            for next in self.own_colour(node) {
                if depths[next.rank as usize] == ONE_COLOUR {
                    depths[next.rank as usize] = depths[node as usize] + 1;
                    queue.push_back(next.rank);
                }
            }
        }
        self.depths = depths;
    }

    pub fn node_count(&self) -> u32 {
        self.depths.len() as u32
    }

    /// The neighbours that have the colour of `node`.
    pub fn own_colour(&self, node: u32) -> &[Node] {
        self.list(2 * node as usize)
    }

    /// The neighbours that have the other colour.
    pub fn other_colour(&self, node: u32) -> &[Node] {
        self.list(2 * node as usize + 1)
    }

    /// The distance from `node` to the nearest node of the other colour.
    pub fn depth(&self, node: u32) -> u32 {
        self.depths[node as usize]
    }

    fn list(&self, index: usize) -> &[Node] {
        &self.neighbours[self.starts[index]..self.starts[index + 1]]
    }
}
