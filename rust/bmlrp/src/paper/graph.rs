//! The paper's graph `G` of one level: a node's own links merged with its neighbours' views.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::advert::{self, Entry, Kind, Link};
use crate::base::id::{Level, NodeId};

/// The index of the node that builds the graph.
pub const ROOT: usize = 0;
/// A distance that is not known.
pub const FAR: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    /// How many links the news of it has crossed.
    pub hops: u16,
}

pub struct Graph {
    pub nodes: Vec<NodeId>,
    pub black: Vec<bool>,
    /// `r(c)`: the number of links from each node to the nearest of the other colour.
    pub radius: Vec<u32>,
    arcs: Vec<Arc>,
    first_arc: Vec<u32>,
}

impl Graph {
    pub fn new(me: NodeId, level: Level, links: &[Link<'_>]) -> Self {
        load(links);
        let entries: usize = links.iter().map(|link| link.advert.len()).sum();
        let expected = 8 + entries.min(500) / 5;
        let mut nodes = Vec::with_capacity(expected);
        let mut index = FxHashMap::with_capacity_and_hasher(expected, rustc_hash::FxBuildHasher);
        let mut number = |node: NodeId| {
            *index.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() as u32 - 1
            })
        };
        let from = number(me);
        let mut arcs = Vec::with_capacity(entries + links.len());
        for link in links {
            arcs.push(Arc {
                from,
                to: number(link.node),
                hops: 0,
            });
        }
        // Stretches of `arcs` that start at one node.
        let mut runs = Vec::with_capacity(1 + entries / 4);
        runs.push((from, 0..arcs.len()));
        let foreign = |node: NodeId| level > Level::PHYSICAL && node.common_prefix(me) < level;
        for link in links {
            let view = advert::of_kind(link.advert, Kind::View);
            for run in view.chunk_by(|a, b| a.from == b.from) {
                let start = run[0].from;
                if foreign(start) {
                    continue;
                }
                let from = number(start);
                // The root and its neighbours speak for themselves; hearsay of them is older.
                if start != link.node && from as usize <= links.len() {
                    continue;
                }
                let begin = arcs.len();
                let arc = |entry: &Entry| Arc {
                    from,
                    to: number(entry.to),
                    hops: entry.hops.saturating_add(1),
                };
                arcs.extend(run.iter().filter(|e| !foreign(e.to)).map(arc));
                runs.push((from, begin..arcs.len()));
            }
        }
        let black: Vec<_> = nodes.iter().map(|node| node.is_black(level)).collect();
        let radius = radii(&black, &arcs);
        let (arcs, first_arc) = group_runs(nodes.len(), &arcs, &runs);
        Self {
            nodes,
            black,
            radius,
            arcs,
            first_arc,
        }
    }

    pub fn links(&self, from: usize) -> impl Iterator<Item = &Arc> + Clone {
        self.arcs[self.first_arc[from] as usize..self.first_arc[from + 1] as usize].iter()
    }

    /// Condition 3 of Algorithm 1 and condition 4 of Algorithm 2, as a hop budget: a path that
    /// reaches `from` in more than `r(from)` links must head straight for the other colour.
    pub fn may_step(&self, from: usize, position: u32, to: usize) -> bool {
        let radius = self.radius[from];
        position <= radius || self.black[to] != self.black[from] || self.radius[to] < radius
    }
}

/// Sorts `items` by their number, below `size`. Number `n` has those from `first[n]` on.
pub fn group<T: Copy + Default>(
    size: usize,
    items: impl DoubleEndedIterator<Item = (u32, T)> + Clone,
) -> (Vec<T>, Vec<u32>) {
    let mut first = vec![0u32; size + 1];
    items
        .clone()
        .for_each(|(number, _)| first[number as usize] += 1);
    (0..size).for_each(|n| first[n + 1] += first[n]);
    let mut sorted = vec![T::default(); first[size] as usize];
    for (number, item) in items.rev() {
        first[number as usize] -= 1;
        sorted[first[number as usize] as usize] = item;
    }
    (sorted, first)
}

/// [`group`] for arcs by their start, a run at a time.
fn group_runs(size: usize, arcs: &[Arc], runs: &[(u32, Range<usize>)]) -> (Vec<Arc>, Vec<u32>) {
    let mut first = vec![0u32; size + 1];
    for (from, run) in runs {
        first[*from as usize] += run.len() as u32;
    }
    (0..size).for_each(|n| first[n + 1] += first[n]);
    let mut sorted = arcs.to_vec();
    for (from, run) in runs.iter().rev() {
        let first = &mut first[*from as usize];
        *first -= run.len() as u32;
        sorted[*first as usize..][..run.len()].copy_from_slice(&arcs[run.clone()]);
    }
    (sorted, first)
}

/// Reads from each cache line of the advertisements. Among many simulated nodes they are seldom
/// cached, and here the processor can wait for all of them at once.
fn load(links: &[Link<'_>]) {
    let lines = links
        .iter()
        .flat_map(|link| link.advert.iter().step_by(64 / size_of::<Entry>()));
    std::hint::black_box(lines.fold(0, |sum, entry| sum ^ entry.hops));
}

fn radii(black: &[bool], arcs: &[Arc]) -> Vec<u32> {
    let mut radius = vec![FAR; black.len()];
    let links = || arcs.iter().map(|arc| (arc.from as usize, arc.to as usize));
    for (a, b) in links() {
        // Colours are random, so a branch on them would be mispredicted half the time.
        let bound = if black[a] == black[b] { FAR } else { 1 };
        radius[a] = radius[a].min(bound);
        radius[b] = radius[b].min(bound);
    }
    let inner = links().filter(|&(a, b)| radius[a] == FAR || radius[b] == FAR);
    let inner: Vec<_> = inner
        .flat_map(|(a, b)| [(a as u32, b), (b as u32, a)])
        .collect();
    if !inner.is_empty() {
        let (ends, first) = group(black.len(), inner.into_iter());
        let mut queue: Vec<_> = (0..black.len()).filter(|&n| radius[n] == 1).collect();
        let mut at = 0;
        while let Some(&node) = queue.get(at) {
            at += 1;
            for &next in &ends[first[node] as usize..first[node + 1] as usize] {
                if radius[next] == FAR {
                    radius[next] = radius[node] + 1;
                    queue.push(next);
                }
            }
        }
    }
    radius
}
