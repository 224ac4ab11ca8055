//! Algorithm 1, "Include necessary routes": the view that a node sends its neighbours.
//!
//! All neighbours get the same view, and each ignores what it says about itself.
//!
//! In place of the paper's propagation paths, a link carries the number of hops its news has
//! crossed, and is passed on only from that deep in the search or deeper. Each copy of a link
//! therefore rests on a copy with a smaller number, and at 0 on the link itself. When the link
//! dies, the smallest number left grows with every round, and no search is deeper than the graph
//! has nodes: no stale link survives.

use crate::advert::{Entry, Kind};
use crate::paper::graph::{self, Arc, Graph, FAR, ROOT};

/// The links on paths that run through the root's colour, within budget, to the other colour.
pub fn view(graph: &Graph) -> Vec<Entry> {
    let colour = graph.black[ROOT];
    let mut depth = vec![FAR; graph.nodes.len()];
    let mut steps: Vec<Arc> = Vec::new();
    let mut queue = vec![ROOT];
    depth[ROOT] = 0;
    let mut at = 0;
    while let Some(&node) = queue.get(at) {
        at += 1;
        for arc in graph.links(node) {
            let next = arc.to as usize;
            // Paths start at the receiver, one link before the root.
            let allowed = node == ROOT || graph.may_step(node, depth[node] + 1, next);
            if !allowed || next == ROOT || u32::from(arc.hops) > depth[node] {
                continue;
            }
            steps.push(*arc);
            if depth[next] == FAR && graph.black[next] == colour {
                depth[next] = depth[node] + 1;
                queue.push(next);
            }
        }
    }
    let leads_on = leads_to_other_colour(graph, &steps);
    let entry = |arc: &Arc| {
        let hops = u16::try_from(depth[arc.from as usize])
            .ok()
            .filter(|&hops| hops < u16::MAX)?;
        let (from, to) = (graph.nodes[arc.from as usize], graph.nodes[arc.to as usize]);
        Some(Entry {
            kind: Kind::View,
            from,
            to,
            cost: arc.cost,
            hops,
        })
    };
    steps
        .iter()
        .filter(|arc| leads_on[arc.to as usize])
        .filter_map(entry)
        .collect()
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
