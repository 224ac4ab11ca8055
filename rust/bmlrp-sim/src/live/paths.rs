//! Shortest paths in the physical network, the yardstick for stretch.

use std::collections::VecDeque;

use rayon::prelude::*;

use crate::network::Link;

/// A graph laid out for many breadth-first searches.
pub struct Paths {
    /// The neighbours of node `i` are `neighbours[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Paths {
    /// The graph of `links` among `nodes` nodes.
    pub fn new(nodes: usize, links: &[Link]) -> Self {
        let directed = || links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let mut starts = vec![0; nodes + 1];
        directed().for_each(|(from, _)| starts[from as usize] += 1);
        for node in 1..=nodes {
            starts[node] += starts[node - 1];
        }
        let mut neighbours = vec![0; 2 * links.len()];
        for (from, to) in directed() {
            starts[from as usize] -= 1;
            neighbours[starts[from as usize]] = to;
        }
        Self { starts, neighbours }
    }

    /// The fewest hops from `from` to `to`, if they are connected.
    pub fn hops(&self, from: u32, to: u32) -> Option<u32> {
        let mut hops = vec![u32::MAX; self.starts.len() - 1];
        hops[from as usize] = 0;
        let mut queue = vec![from];
        let mut next = 0;
        while hops[to as usize] == u32::MAX {
            let node = *queue.get(next)? as usize;
            next += 1;
            for &other in &self.neighbours[self.starts[node]..self.starts[node + 1]] {
                if hops[other as usize] == u32::MAX {
                    hops[other as usize] = hops[node] + 1;
                    queue.push(other);
                }
            }
        }
        Some(hops[to as usize])
    }

    /// For each node, the fewest hops to any of `ends`.
    pub fn nearest(&self, ends: &[u32]) -> Vec<Option<u32>> {
        let mut hops = vec![None; self.starts.len() - 1];
        ends.iter().for_each(|&end| hops[end as usize] = Some(0));
        let mut queue = VecDeque::from_iter(ends.iter().map(|&end| (end as usize, 0)));
        while let Some((node, so_far)) = queue.pop_front() {
            for &other in &self.neighbours[self.starts[node]..self.starts[node + 1]] {
                if hops[other as usize].is_none() {
                    hops[other as usize] = Some(so_far + 1);
                    queue.push_back((other as usize, so_far + 1));
                }
            }
        }
        hops
    }

    /// [`Paths::hops`] of each pair.
    pub fn all_hops(&self, pairs: &[(u32, u32)]) -> Vec<Option<u32>> {
        let pairs = pairs.par_iter().with_min_len(16);
        pairs.map(|&(from, to)| self.hops(from, to)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_short_way_round_a_ring_and_no_way_off_it() {
        let paths = Paths::new(6, &[(0, 1), (0, 4), (1, 2), (2, 3), (3, 4)]);
        let found = paths.all_hops(&[(0, 0), (0, 2), (0, 3), (4, 0), (0, 5)]);
        assert_eq!(found, [Some(0), Some(2), Some(2), Some(1), None]);
        let nearest = [Some(0), Some(1), Some(1), Some(0), Some(1), None];
        assert_eq!(paths.nearest(&[0, 3]), nearest);
    }
}
