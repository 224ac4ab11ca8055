//! The routes of one level: shortest paths through its graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::advert::{Entry, Kind};
use crate::base::id::{Cost, NodeId};
use crate::base::params::Neighbourhood;
use crate::paper::graph::{Arc, Graph, ROOT};

#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub to: NodeId,
    pub cost: Cost,
    /// Links of the level on the way.
    hops: u16,
    /// The route to the node before `to`.
    before: u32,
}

impl Route {
    /// Whether it is one step: a link, or a node that the lower levels reach.
    pub fn is_direct(&self) -> bool {
        self.before as usize == ROOT
    }
}

/// The nodes of a route, each with the cost from the start; the destination comes first.
pub type Path = SmallVec<[(NodeId, Cost); 4]>;

/// A route's cost, links and waypoints, packed so that one comparison ranks by them in that order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Length(u64);

impl Length {
    const ZERO: Self = Self(0);
    const WORST: Self = Self((Cost::MAX.0 as u64) << 48 | u64::MAX >> 16);

    fn cost(self) -> Cost {
        Cost((self.0 >> 48) as u16)
    }

    fn hops(self) -> u16 {
        (self.0 >> 32) as u16
    }

    /// The length after one more step.
    fn with(self, arc: &Arc) -> Self {
        let cost = self.cost() + arc.cost;
        let hops = self
            .hops()
            .saturating_add(if arc.is_link { 1 } else { arc.hops });
        let waypoints = self.0 as u32 + 1;
        Self(u64::from(cost.0) << 48 | u64::from(hops) << 32 | u64::from(waypoints))
    }
}

#[derive(Debug, Default)]
pub struct Table {
    /// The root, and then the routes by cost and address.
    routes: Vec<Route>,
    index: FxHashMap<NodeId, u32>,
}

impl Table {
    /// Dijkstra's algorithm. Of equal routes it takes the one with fewest links, then waypoints.
    pub fn new(graph: Graph) -> Self {
        const UNREACHED: u32 = u32::MAX;
        let size = graph.nodes.len();
        // The best offer for each node, and the route that it extends. Nothing beats a settled one.
        let mut best = vec![(Length::WORST, 0); size];
        let mut place = vec![UNREACHED; size];
        let mut routes = Vec::with_capacity(size);
        let mut heap = BinaryHeap::with_capacity(size);
        let rank = |cost: Cost, node: usize| {
            Reverse(u128::from(cost.0) << 64 | u128::from(graph.nodes[node].0) << 32 | node as u128)
        };
        best[ROOT].0 = Length::ZERO;
        heap.push(rank(Cost::ZERO, ROOT));
        while let Some(Reverse(key)) = heap.pop() {
            let node = key as u32 as usize;
            if place[node] != UNREACHED {
                continue;
            }
            let (length, before) = std::mem::replace(&mut best[node], (Length::ZERO, 0));
            let here = routes.len() as u32;
            place[node] = here;
            routes.push(Route {
                to: graph.nodes[node],
                cost: length.cost(),
                hops: length.hops(),
                before,
            });
            for arc in graph.arcs(node) {
                let next = arc.to as usize;
                let offer = length.with(arc);
                if offer < best[next].0 {
                    if offer.cost() < best[next].0.cost() {
                        heap.push(rank(offer.cost(), next));
                    }
                    best[next] = (offer, here);
                }
            }
        }
        let mut index = graph.index;
        index.retain(|_, at| {
            *at = place[*at as usize];
            *at != UNREACHED && *at as usize != ROOT
        });
        Self { routes, index }
    }

    pub fn get(&self, to: NodeId) -> Option<&Route> {
        self.index.get(&to).map(|&at| &self.routes[at as usize])
    }

    /// Cheapest first.
    pub fn routes(&self) -> &[Route] {
        self.routes.get(1..).unwrap_or_default()
    }

    pub fn path(&self, route: &Route) -> Path {
        let (mut path, mut step) = (Path::new(), route);
        path.push((step.to, step.cost));
        while !step.is_direct() {
            step = &self.routes[step.before as usize];
            path.push((step.to, step.cost));
        }
        path
    }

    /// The paper's "constant number of closest neighbours", as knowledge to pass on.
    ///
    /// An entry rests on one of fewer hops, so a dead node is gone after `neighbourhood.hops` rounds.
    pub fn nearest(
        &self,
        me: NodeId,
        neighbourhood: Neighbourhood,
    ) -> impl Iterator<Item = Entry> + '_ {
        let close = self
            .routes()
            .iter()
            .take(neighbourhood.nodes)
            .filter(move |r| r.hops <= neighbourhood.hops);
        close.map(move |r| Entry {
            kind: Kind::Near,
            from: me,
            to: r.to,
            cost: r.cost,
            hops: r.hops,
        })
    }
}
