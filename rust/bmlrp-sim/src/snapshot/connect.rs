//! Algorithm 2 for all nodes at once, seen from the white node in the middle.

use rayon::prelude::*;

use super::graph::{LevelGraph, Node};
use super::xor;
use crate::network::{ordered, Link};

/// The links of the level above `graph`, sorted.
pub(super) fn next_level(graph: &LevelGraph) -> Vec<Link> {
    let nodes = (0..graph.node_count()).into_par_iter().with_min_len(256);
    let parts = nodes.fold(Vec::new, |mut links, node| {
        connect_around(graph, node, &mut links);
        links
    });
    let mut links = parts.collect::<Vec<_>>().concat();
    super::sort(&mut links);
    links.dedup();
    links
}

/// Adds the links in which `b`, taken to be white, has the part of the paper's `b`.
fn connect_around(graph: &LevelGraph, b: u32, links: &mut Vec<Link>) {
    let white = graph.own_colour(b).iter().filter(|node| node.rank > b);
    links.extend(white.map(|node| (b, node.rank)));

    let black = graph.other_colour(b);
    if black.is_empty() {
        return;
    }
    let next_bit = graph.colour_bit >> 1;
    connect_inside(black, next_bit, links);

    for c in path_ends(graph, b).into_iter().filter(|&c| c > b) {
        let (e1, e2) = xor::closest_pair(black, graph.other_colour(c), next_bit);
        if e1 != e2 {
            links.push(ordered(e1.rank, e2.rank));
        }
    }
}

/// The paper's ConnectInside: a tree over `nodes`, which agree in all bits above `bit`.
fn connect_inside(nodes: &[Node], bit: u32, links: &mut Vec<Link>) {
    if nodes.len() < 2 {
        return;
    }
    let [zeros, ones] = xor::split(nodes, bit);
    if !zeros.is_empty() && !ones.is_empty() {
        let (zero, one) = xor::closest_pair(zeros, ones, bit >> 1);
        links.push((zero.rank, one.rank));
    }
    connect_inside(zeros, bit >> 1, links);
    connect_inside(ones, bit >> 1, links);
}

/// Every `c_k` of a path `a, b, c_1 .. c_k, d` that meets conditions 1 to 4, and `b` itself.
///
/// Condition 4 says that no node of the path is nearer to the other colour than to the path's
/// nearer end. So its depths rise by one at each step, stay level for at most one step, and fall
/// by one at each step. Two such slopes that cross can be cut short where they meet, so there is
/// no need to check that a path's nodes differ.
fn path_ends(graph: &LevelGraph, b: u32) -> Vec<u32> {
    let mut rings = vec![vec![b]];
    loop {
        let depth = rings.len();
        let deeper = neighbours_at(graph, &rings[depth - 1], depth + 1).collect();
        match unique(deeper) {
            ring if ring.is_empty() => break,
            ring => rings.push(ring),
        }
    }
    let mut ends = Vec::new();
    for (index, ring) in rings.iter().enumerate().rev() {
        let level = neighbours_at(graph, ring, index + 1);
        let falling = neighbours_at(graph, &ends, index + 1);
        ends = unique(ring.iter().copied().chain(level).chain(falling).collect());
    }
    ends
}

/// The neighbours of `nodes` that have their colour and this depth, with repeats.
fn neighbours_at<'a>(
    graph: &'a LevelGraph,
    nodes: &'a [u32],
    depth: usize,
) -> impl Iterator<Item = u32> + 'a {
    let neighbours = nodes.iter().flat_map(|&node| graph.own_colour(node));
    let ranks = neighbours.map(|node| node.rank);
    ranks.filter(move |&node| graph.depth(node) as usize == depth)
}

fn unique(mut nodes: Vec<u32>) -> Vec<u32> {
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
