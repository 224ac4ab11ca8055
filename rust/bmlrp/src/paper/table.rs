//! The routes of one level: shortest paths through its graph.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::id::NodeId;
use crate::paper::graph::{Graph, ROOT};

#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub to: NodeId,
    /// The route to the node before `to`.
    before: u32,
}

/// The nodes of a route but for its start; the destination comes first.
pub type Path = SmallVec<[NodeId; 4]>;

#[derive(Debug, Default)]
pub struct Table {
    /// The root, and then the routes by length and address.
    routes: Vec<Route>,
    index: FxHashMap<NodeId, u32>,
}

impl Table {
    /// A breadth-first search.
    pub fn new(graph: Graph) -> Self {
        let mut seen = vec![false; graph.nodes.len()];
        let (mut routes, mut ring) = (Vec::new(), vec![(graph.nodes[ROOT], ROOT, 0)]);
        seen[ROOT] = true;
        while !ring.is_empty() {
            ring.sort_unstable();
            for (to, node, before) in std::mem::take(&mut ring) {
                for next in graph.links(node).map(|arc| arc.to as usize) {
                    if !std::mem::replace(&mut seen[next], true) {
                        ring.push((graph.nodes[next], next, routes.len() as u32));
                    }
                }
                routes.push(Route { to, before });
            }
        }
        let places = routes.iter().zip(0..).skip(1);
        let index = places.map(|(route, at)| (route.to, at)).collect();
        Self { routes, index }
    }

    pub fn get(&self, to: NodeId) -> Option<&Route> {
        self.index.get(&to).map(|&at| &self.routes[at as usize])
    }

    /// Shortest first.
    pub fn routes(&self) -> &[Route] {
        self.routes.get(1..).unwrap_or_default()
    }

    pub fn path(&self, route: &Route) -> Path {
        let before = |step: &&Route| {
            (step.before as usize != ROOT).then(|| &self.routes[step.before as usize])
        };
        let steps = std::iter::successors(Some(route), before);
        steps.map(|step| step.to).collect()
    }
}
