//! Algorithm 2, "Connect node a to necessary nodes": the links of the next level.
//!
//! Both ends of a link choose it on their own, so a link needs no keep-alive.

use std::ops::Range;

use smallvec::SmallVec;

use crate::base::id::NodeId;
use crate::base::limits;
use crate::paper::graph::{Graph, ROOT};

/// The identifier bits of some nodes.
type Set = SmallVec<[u32; 16]>;

/// The root's neighbours on the level above `graph`, sorted.
pub fn links(graph: &Graph) -> Vec<NodeId> {
    let me = graph.nodes[ROOT].bits();
    let mut chosen = Set::new();
    let mut visitor = vec![ROOT; graph.nodes.len()];
    let mut borders = Borders::new(graph);
    for neighbour in graph.links(ROOT).map(|arc| arc.to as usize) {
        if graph.black[neighbour] == graph.black[ROOT] {
            chosen.push(graph.nodes[neighbour].bits());
            continue;
        }
        let mut around = Set::from_slice(borders.of(neighbour));
        if !around.contains(&me) {
            around.push(me);
        }
        for end in far_ends(graph, neighbour, &mut visitor) {
            chosen.extend(partner(me, &around, borders.of(end)));
        }
        connect_inside(me, around, &mut chosen);
    }
    let mut chosen: Vec<_> = chosen.into_iter().map(NodeId::from_bits).collect();
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

/// Each node's neighbours of the other colour. Many paths end at one node, so they are kept.
struct Borders<'a> {
    graph: &'a Graph,
    bits: Vec<u32>,
    /// Where in `bits` a node has them, once it was asked for.
    spans: Vec<Option<Range<usize>>>,
}

impl<'a> Borders<'a> {
    fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            bits: Vec::with_capacity(graph.nodes.len()),
            spans: vec![None; graph.nodes.len()],
        }
    }

    fn of(&mut self, node: usize) -> &[u32] {
        let Self { graph, bits, spans } = self;
        let span = spans[node].get_or_insert_with(|| {
            let begin = bits.len();
            let neighbours = graph.links(node).map(|arc| arc.to as usize);
            let others = neighbours.filter(|&to| graph.black[to] != graph.black[node]);
            bits.extend(others.take(limits::PEERS).map(|to| graph.nodes[to].bits()));
            begin..bits.len()
        });
        &bits[span.clone()]
    }
}

/// The paper's ConnectInside, which here goes on past a bit that all nodes share.
fn connect_inside(me: u32, mut nodes: Set, chosen: &mut Set) {
    while let Some(bit) = nodes
        .iter()
        .fold(0, |differ, &node| differ | (node ^ me))
        .checked_ilog2()
    {
        let (mine, theirs): (Set, Set) = nodes
            .into_iter()
            .partition(|&node| (node ^ me) >> bit & 1 == 0);
        chosen.extend(partner(me, &mine, &theirs));
        nodes = mine;
    }
}

/// Every `c_k` that conditions 1 to 4 allow for the neighbour `b`.
///
/// `visitor` holds for each node the last `b` whose search reached it.
fn far_ends(graph: &Graph, b: usize, visitor: &mut [usize]) -> SmallVec<[usize; 16]> {
    let mut ends = SmallVec::new();
    let mut queue: SmallVec<[(usize, u32); 8]> = smallvec::smallvec![(b, 1)];
    visitor[b] = b;
    let mut at = 0;
    while let Some(&(node, position)) = queue.get(at) {
        at += 1;
        for next in graph.links(node).map(|arc| arc.to as usize) {
            if graph.black[next] == graph.black[b]
                && visitor[next] != b
                && graph.may_step(node, position, next)
            {
                visitor[next] = b;
                match graph.radius[next] {
                    1 => ends.push(next),
                    _ => queue.push((next, position + 1)),
                }
            }
        }
    }
    ends
}

/// The other half of the XOR-closest pair from `mine` and `theirs`, if `me` is its first half.
///
/// A tie goes to the pair with the smallest identifier, and sets that share a node need no link.
fn partner(me: u32, mine: &[u32], theirs: &[u32]) -> Option<u32> {
    let rank = |a: u32, b: u32| u64::from(a ^ b) << 32 | u64::from(a.min(b));
    let best = theirs.iter().copied().min_by_key(|&other| other ^ me)?;
    let ours = rank(me, best);
    let beats = |&b: &u32| mine.iter().fold(false, |any, &a| any | (rank(a, b) < ours));
    (best != me && !theirs.iter().any(beats)).then_some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn connect_inside_goes_past_shared_bits() {
        let mut chosen = Set::new();
        connect_inside(
            0b1100,
            Set::from_slice(&[0b1100, 0b1101, 0b1110]),
            &mut chosen,
        );
        assert_eq!(chosen[..], [0b1110, 0b1101]);
    }

    #[test]
    fn a_tie_goes_to_the_smallest_identifier_at_both_ends() {
        let (left, right) = ([0b000, 0b001], [0b100, 0b101]);
        assert_eq!(
            left.map(|me| partner(me, &left, &right)),
            [Some(0b100), None]
        );
        assert_eq!(
            right.map(|me| partner(me, &right, &left)),
            [Some(0b000), None]
        );
    }

    #[test]
    fn sets_that_share_a_node_are_not_linked() {
        assert_eq!([1, 2].map(|me| partner(me, &[1, 2], &[2, 3])), [None, None]);
    }
}
