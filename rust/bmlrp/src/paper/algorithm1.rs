//! Algorithm 1, "Include necessary routes": the view that a node sends its neighbours.
//!
//! All neighbours get the same view, and each ignores what it says about itself.
//!
//! In place of the paper's propagation paths, a link carries the number of hops its news has
//! crossed, and is passed on only from that deep in the search or deeper. Each copy of a link
//! therefore rests on a copy with a smaller number, and at 0 on the link itself. When the link
//! dies, the smallest number left grows with every round, and the hop budget bounds the depth of
//! a search: no stale link survives.

use crate::advert::{Entry, Kind};
use crate::base::id::Cost;
use crate::paper::graph::{self, Arc, Graph, FAR, ROOT};

/// The links on paths that run through the root's colour, within budget, to the other colour.
pub fn view(graph: &Graph) -> Vec<Entry> {
    let mut steps = search(graph);
    add_crossings(graph, &mut steps);
    let leads_on = leads_to_other_colour(graph, &steps);
    let entry = |arc: &Arc| Entry {
        kind: Kind::View,
        from: graph.nodes[arc.from as usize],
        to: graph.nodes[arc.to as usize],
        cost: Cost::ONE,
        hops: arc.hops,
    };
    let useful = steps.iter().filter(|arc| leads_on[arc.to as usize]);
    useful.map(entry).collect()
}

/// The links that a breadth-first search takes within budget, each with its depth as its hops.
fn search(graph: &Graph) -> Vec<Arc> {
    let mut steps = Vec::new();
    let mut seen = vec![false; graph.nodes.len()];
    let mut queue = vec![(ROOT, 0u16)];
    let mut at = 0;
    while let Some(&(node, hops)) = queue.get(at).filter(|state| state.1 < u16::MAX) {
        at += 1;
        for arc in graph.links(node).filter(|arc| arc.hops <= hops) {
            let next = arc.to as usize;
            // Paths start at the receiver, one link before the root.
            let allowed = node == ROOT || graph.may_step(node, u32::from(hops) + 1, next);
            if !allowed || next == ROOT {
                continue;
            }
            steps.push(Arc { hops, ..*arc });
            if graph.black[next] == graph.black[ROOT] && !std::mem::replace(&mut seen[next], true) {
                queue.push((next, hops + 1));
            }
        }
    }
    steps
}

/// Adds what [`search`] has not taken, at the same depth, of the paths that Algorithm 2 needs: those on which `r` rises at
/// each step, stays level for at most one, and falls.
///
/// A short cut can bring the search to a node of such a path sooner than the news of its links,
/// which has come the long way. So here a node is visited at every depth that such a path gives it.
fn add_crossings(graph: &Graph, steps: &mut Vec<Arc>) {
    let mut layer = vec![(ROOT, true)];
    let mut depths = vec![u16::MAX; graph.nodes.len()];
    steps
        .iter()
        .for_each(|arc| depths[arc.from as usize] = arc.hops);
    for hops in 0..u16::MAX {
        let mut next_layer = Vec::new();
        for (node, rising) in layer {
            for arc in graph.links(node).filter(|arc| arc.hops <= hops) {
                let next = arc.to as usize;
                let (here, there) = (graph.radius[node], graph.radius[next]);
                let ends = graph.black[next] != graph.black[ROOT];
                if !ends && (next == ROOT || there == FAR || !rising && there >= here) {
                    continue;
                }
                if depths[node] != hops {
                    steps.push(Arc { hops, ..*arc });
                }
                if !ends {
                    next_layer.push((next, rising && there > here));
                }
            }
        }
        if next_layer.is_empty() {
            break;
        }
        next_layer.sort_unstable();
        next_layer.dedup();
        layer = next_layer;
    }
}

/// For each node, whether `steps` lead from it to the colour that the root has not.
fn leads_to_other_colour(graph: &Graph, steps: &[Arc]) -> Vec<bool> {
    let size = graph.nodes.len();
    let mut leads: Vec<_> = graph
        .black
        .iter()
        .map(|&black| black != graph.black[ROOT])
        .collect();
    let (starts, first) = graph::group(size, steps.iter().map(|arc| (arc.to, arc.from as usize)));
    let mut stack: Vec<_> = (0..size).filter(|&node| leads[node]).collect();
    while let Some(node) = stack.pop() {
        for &start in &starts[first[node] as usize..first[node + 1] as usize] {
            if !std::mem::replace(&mut leads[start], true) {
                stack.push(start);
            }
        }
    }
    leads
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::advert::{self, Link};
    use crate::base::id::{Level, NodeId};
    use crate::paper::algorithm2;

    /// Nodes that swap views on level 0, in a random order.
    struct Mesh {
        ids: Vec<NodeId>,
        links: Vec<(usize, usize)>,
        views: Vec<Vec<Entry>>,
        rng: fastrand::Rng,
    }

    impl Mesh {
        fn new(nodes: usize, black: &[usize], links: &[(usize, usize)]) -> Self {
            let id = |n| NodeId::from_bits(u32::from(black.contains(&n)) << 31 | n as u32);
            let mut mesh = Self {
                ids: (0..nodes).map(id).collect(),
                links: links.to_vec(),
                views: vec![Vec::new(); nodes],
                rng: fastrand::Rng::with_seed(1),
            };
            mesh.settle();
            mesh
        }

        fn graph(&self, node: usize) -> Graph {
            let own = self.links.iter().filter(|l| l.0 == node || l.1 == node);
            let others: BTreeSet<_> = own.map(|l| l.0 + l.1 - node).collect();
            let link = |other: usize| Link {
                node: self.ids[other],
                cost: Cost::ONE,
                advert: &self.views[other],
            };
            let links: Vec<_> = others.into_iter().map(link).collect();
            Graph::new(self.ids[node], Level::PHYSICAL, &links)
        }

        fn settle(&mut self) {
            let mut order: Vec<_> = (0..self.ids.len()).collect();
            let rests = (0..200).any(|_| {
                self.rng.shuffle(&mut order);
                let before = self.views.clone();
                for &node in &order {
                    self.views[node] = view(&self.graph(node));
                    advert::normalise(&mut self.views[node]);
                }
                before == self.views
            });
            assert!(rests, "{:?}", self.links);
        }

        fn view(&self, node: usize) -> BTreeSet<(u32, u32, u16)> {
            let number = |id: NodeId| id.bits() & 0xffff;
            let link = |e: &Entry| (number(e.from), number(e.to), e.hops);
            self.views[node].iter().map(link).collect()
        }

        fn chooses(&self, node: usize, other: usize) -> bool {
            algorithm2::links(&self.graph(node)).contains(&self.ids[other])
        }
    }

    fn path(nodes: &[usize]) -> Vec<(usize, usize)> {
        nodes.windows(2).map(|pair| (pair[0], pair[1])).collect()
    }

    #[test]
    fn a_view_ends_at_the_other_colour_and_has_no_dead_ends() {
        let links = [path(&[0, 1, 2, 3]), path(&[0, 4])].concat();
        assert_eq!(
            Mesh::new(5, &[2], &links).view(0),
            [(0, 1, 0), (1, 2, 1)].into()
        );
    }

    #[test]
    fn a_dead_link_leaves_a_ring_of_one_colour() {
        let mut mesh = Mesh::new(6, &[5], &path(&[0, 1, 2, 3, 4, 0, 5]));
        assert!(mesh.view(2).contains(&(0, 5, 2)));
        mesh.links.pop();
        mesh.settle();
        assert!(mesh.views.iter().all(Vec::is_empty));
    }

    /// Only the long way from 0 to 10 is within budget. Node 11 is a short cut from 2 to 7, and so
    /// to 6, that passes too near the black node 13. The branch from 4 makes it worth telling of.
    #[test]
    fn a_short_cut_does_not_hide_a_path_that_is_within_budget() {
        let long: Vec<_> = (0..=10).collect();
        let links = [
            path(&long),
            path(&[2, 11, 7]),
            path(&[11, 12, 13]),
            path(&[4, 14, 15, 16, 17]),
        ]
        .concat();
        let mesh = Mesh::new(18, &[0, 10, 13, 17], &links);
        assert!(mesh.chooses(0, 10) && mesh.chooses(10, 0));
    }

    #[test]
    fn both_ends_choose_each_link_where_one_colour_is_rare() {
        let mut chosen = 0;
        for seed in 900..1200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let nodes = rng.usize(20..50);
            let black: Vec<_> = (0..rng.usize(2..7)).collect();
            let mut order: Vec<_> = (0..nodes).collect();
            rng.shuffle(&mut order);
            let mut links = path(&order);
            let chords = (0..rng.usize(3..12)).map(|_| (rng.usize(..nodes), rng.usize(..nodes)));
            links.extend(chords.filter(|(a, b)| a != b));
            let mesh = Mesh::new(nodes, &black, &links);
            for (a, b) in black.iter().flat_map(|&a| (0..a).map(move |b| (a, b))) {
                assert_eq!(mesh.chooses(a, b), mesh.chooses(b, a), "seed {seed}");
                chosen += usize::from(mesh.chooses(a, b));
            }
        }
        assert!(chosen > 600, "{chosen}");
    }
}
