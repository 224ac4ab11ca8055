//! Algorithms 1 and 2 word for word: every node works from its neighbours' graphs and tries every
//! path. It is exponential, and is here to judge the snapshot and the corrections.

use std::collections::{BTreeMap, BTreeSet};

use bmlrp_sim::network::{ordered, Link, Network};
use petgraph::algo::dijkstra;
use petgraph::graphmap::UnGraphMap;

pub type Links = BTreeSet<Link>;
type Graph = UnGraphMap<u32, ()>;

/// Which correction to leave out.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Corrected,
    /// ConnectInside returns at an empty half.
    StopAtEmptyHalf,
    /// Condition 5 links `e1` to `d`, whichever node `d` is.
    LinkToEveryD,
    /// Of pairs with equal XOR, a node takes the one it happens to meet first.
    OwnOrderForTies,
}

/// One level of a network.
pub struct Level {
    bits: Vec<u32>,
    number: u32,
    graph: Graph,
}

impl Level {
    pub fn new(network: &Network, number: u32, links: impl IntoIterator<Item = Link>) -> Self {
        Self {
            bits: network.ids.iter().map(|id| id.bits()).collect(),
            number,
            graph: Graph::from_edges(links),
        }
    }

    pub fn physical(network: &Network) -> Self {
        Self::new(network, 0, network.links.iter().copied())
    }

    fn bit(&self, node: u32, offset: u32) -> u32 {
        self.bits[node as usize] >> (31 - self.number - offset) & 1
    }

    fn differ(&self, a: u32, b: u32) -> bool {
        self.bit(a, 0) != self.bit(b, 0)
    }

    fn opposite(&self, graph: &Graph, node: u32) -> Vec<u32> {
        graph
            .neighbors(node)
            .filter(|&n| self.differ(n, node))
            .collect()
    }

    /// Each node's routing table `G` once no advertisement changes.
    pub fn tables(&self) -> Vec<Links> {
        let mut sent: BTreeMap<(u32, u32), Links> = BTreeMap::new();
        let merged = |sent: &BTreeMap<_, Links>, a: u32, except: Option<u32>| {
            let direct = self.graph.neighbors(a).map(|n| ordered(a, n));
            let senders = self.graph.neighbors(a).filter(|&n| Some(n) != except);
            let heard = senders.filter_map(|n| sent.get(&(n, a))).flatten();
            direct.chain(heard.copied()).collect::<Links>()
        };
        for _ in 0..100 {
            let directed = self
                .graph
                .all_edges()
                .flat_map(|(a, b, _)| [(a, b), (b, a)]);
            let advertise = |(a, b)| {
                let known = Graph::from_edges(merged(&sent, a, Some(b)));
                ((a, b), self.algorithm_1(&known, a, b))
            };
            let next = directed.map(advertise).collect();
            if next == sent {
                return (0..self.bits.len() as u32)
                    .map(|a| merged(&sent, a, None))
                    .collect();
            }
            sent = next;
        }
        panic!("the advertisements never settle");
    }

    /// Every path that goes on from `start` through nodes of its last node's colour, and perhaps
    /// one more of the other.
    pub fn paths(&self, graph: &Graph, start: &[u32]) -> Vec<Vec<u32>> {
        let last = start[start.len() - 1];
        let mut paths = Vec::new();
        for next in graph.neighbors(last).filter(|n| !start.contains(n)) {
            let path = [start, &[next]].concat();
            if !self.differ(last, next) {
                paths.extend(self.paths(graph, &path));
            }
            paths.push(path);
        }
        paths
    }

    /// Whether `path` ends in the other colour, and no `c_j` is nearer to that than to both ends.
    fn is_necessary(&self, graph: &Graph, path: &[u32]) -> bool {
        let last = path.len() - 1;
        let has_no_nearer = |j: usize| {
            let distances = dijkstra(graph, path[j], None, |_| 1);
            let mut others = distances.iter().filter(|(&f, _)| self.differ(f, path[j]));
            others.all(|(_, &distance)| distance >= j.min(last - j))
        };
        self.differ(path[1], path[last]) && (2..last).all(has_no_nearer)
    }

    fn algorithm_1(&self, known: &Graph, a: u32, b: u32) -> Links {
        let paths = self.paths(known, &[b, a]);
        let necessary = paths.iter().filter(|path| self.is_necessary(known, path));
        let edges = necessary.flat_map(|path| path[1..].windows(2));
        edges.map(|edge| ordered(edge[0], edge[1])).collect()
    }

    /// Every `(a, x)` for which `a` calls `connect(x)`.
    pub fn choices(&self, reading: Reading) -> BTreeSet<(u32, u32)> {
        let mut choices = BTreeSet::new();
        for (a, table) in (0..).zip(self.tables()) {
            let chosen = self.algorithm_2(&Graph::from_edges(table), a, reading);
            choices.extend(chosen.into_iter().map(|x| (a, x)));
        }
        choices
    }

    fn algorithm_2(&self, table: &Graph, a: u32, reading: Reading) -> Vec<u32> {
        let mut chosen: Vec<u32> = table.neighbors(a).filter(|&b| !self.differ(a, b)).collect();
        for b in self.opposite(table, a) {
            let around_b = self.opposite(table, b);
            chosen.extend(self.connect_inside(a, &around_b, 0, reading));
            for path in self.paths(table, &[a, b]) {
                let [_, _, ref before @ .., c_k, d] = path[..] else {
                    continue;
                };
                let is_clear = before.iter().all(|&c| self.opposite(table, c).is_empty());
                if !(is_clear && self.is_necessary(table, &path)) {
                    continue;
                }
                match self.closest(a, &around_b, &self.opposite(table, c_k), reading) {
                    (e1, _) if e1 == a && reading == Reading::LinkToEveryD => chosen.push(d),
                    (e1, e2) if e1 == a && e2 != a => chosen.push(e2),
                    _ => {}
                }
            }
        }
        chosen
    }

    fn connect_inside(&self, a: u32, nodes: &[u32], l: u32, reading: Reading) -> Vec<u32> {
        if nodes.len() < 2 {
            return Vec::new();
        }
        let (own, other): (Vec<u32>, Vec<u32>) = nodes
            .iter()
            .partition(|&&x| self.bit(x, l) == self.bit(a, l));
        if other.is_empty() && reading == Reading::StopAtEmptyHalf {
            return Vec::new();
        }
        let mut chosen = self.connect_inside(a, &own, l + 1, reading);
        if !other.is_empty() {
            let (near, far) = self.closest(a, &own, &other, reading);
            chosen.extend((near == a).then_some(far));
        }
        chosen
    }

    /// The pair with the least XOR, as `a` sees it.
    fn closest(&self, a: u32, left: &[u32], right: &[u32], reading: Reading) -> (u32, u32) {
        let pairs = left
            .iter()
            .flat_map(|&x| right.iter().map(move |&y| (x, y)));
        let best = pairs.min_by_key(|&(x, y)| {
            let (x_bits, y_bits) = (self.bits[x as usize], self.bits[y as usize]);
            let tie = match reading {
                // Listing nodes from oneself onward is as natural an order as any.
                Reading::OwnOrderForTies => y.wrapping_sub(a),
                _ => x_bits.min(y_bits),
            };
            (x_bits ^ y_bits, tie)
        });
        best.expect("neither list is empty")
    }
}

/// The choices that the other end did not make too.
pub fn one_sided(choices: &BTreeSet<(u32, u32)>) -> Vec<(u32, u32)> {
    let unanswered = choices.iter().filter(|&&(a, b)| !choices.contains(&(b, a)));
    unanswered.copied().collect()
}

/// The links of every level under the corrected reading.
pub fn levels(network: &Network) -> Vec<Vec<Link>> {
    let mut levels = vec![network.links.clone()];
    loop {
        let top = levels.len() - 1;
        let level = Level::new(network, top as u32, levels[top].clone());
        let choices = level.choices(Reading::Corrected);
        assert_eq!(one_sided(&choices), [], "level {top} of {network:?}");
        if choices.is_empty() {
            return levels;
        }
        levels.push(choices.into_iter().filter(|(a, b)| a < b).collect());
    }
}
