//! A node's state on one level: its peers, their advertisements, and what follows from them.

use std::time::Duration;

use crate::advert::{self, Entry, Kind};
use crate::graph::{Graph, Link};
use crate::id::{Cost, Level, NodeId};
use crate::pace::Pace;
use crate::params::Params;
use crate::peers::Peers;
use crate::report::{LevelReport, RouteReport};
use crate::sync::{Publication, Version};
use crate::table::Table;
use crate::{algorithm1, algorithm2, limits};

/// What a level hands to the one above.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Foundation {
    /// Algorithm 2's choice, sorted.
    pub links: Vec<NodeId>,
    /// Under `Tuned`, every known node of the level above with its cost, sorted.
    pub known: Vec<(NodeId, Cost)>,
}

impl Foundation {
    pub fn cost(&self, node: NodeId) -> Option<Cost> {
        self.known
            .binary_search_by_key(&node, |known| known.0)
            .ok()
            .map(|at| self.known[at].1)
    }
}

#[derive(Debug)]
pub struct LevelState {
    pub level: Level,
    pub peers: Peers,
    pub table: Table,
    pub above: Foundation,
    /// What the node would advertise now.
    pub draft: Vec<Entry>,
    pub publication: Publication,
    pub pace: Pace,
    /// The earliest time for a calm node's next round, if `pace` allows none. It is random, because
    /// two views can each replace a part of the other: in lockstep they would swap it for ever.
    pub rests_until: Duration,
    /// A round that is owed before this time need not wait for `pace`.
    pub urged_until: Duration,
    /// `table`, `above` and `draft` are older than their inputs.
    pub stale: bool,
    pub built_at: Duration,
    /// When an input last changed.
    pub touched_at: Duration,
    /// Since when a round has been owed.
    pub owed_since: Option<Duration>,
    /// The earliest time for that round, to let changes gather.
    pub gather_until: Duration,
}

impl LevelState {
    pub fn new(level: Level, version: Version, params: &Params) -> Self {
        Self {
            level,
            peers: Peers::default(),
            table: Table::default(),
            above: Foundation::default(),
            draft: Vec::new(),
            publication: Publication::new(version),
            pace: Pace::new(params.burst(level)),
            rests_until: Duration::ZERO,
            urged_until: Duration::ZERO,
            stale: false,
            built_at: Duration::ZERO,
            touched_at: Duration::ZERO,
            owed_since: None,
            gather_until: Duration::ZERO,
        }
    }

    pub fn links(&self) -> impl Iterator<Item = Link<'_>> {
        self.peers.iter().filter_map(|p| {
            Some(Link {
                node: p.id,
                cost: p.link?,
                advert: p.copy.entries(),
            })
        })
    }

    /// Works everything out anew. Returns the old table, and whether the level above is affected.
    pub fn rebuild(&mut self, me: NodeId, below: &Foundation, params: &Params) -> (Table, bool) {
        for peer in self.peers.iter_mut() {
            peer.link = peer.link.map(|last| below.cost(peer.id).unwrap_or(last));
        }
        let links: Vec<_> = self.links().collect();
        let graph = Graph::new(me, self.level, &links, &below.known);
        let mut draft = algorithm1::view(&graph);
        let mut above = Foundation {
            links: algorithm2::links(&graph),
            known: Vec::new(),
        };
        let table = Table::new(graph);
        advert::normalise(&mut draft);
        if let Some(mut vicinity) = params.vicinity(self.level) {
            // Even a hub names all its physical neighbours: flat routes rely on that.
            if self.level == Level::PHYSICAL {
                vicinity.nodes = vicinity.nodes.max(links.len());
            }
            let in_view = |e: &Entry| {
                advert::find(&draft, (Kind::View, me, e.to)).is_some_and(|link| link.cost <= e.cost)
            };
            let mut near: Vec<_> = table
                .nearest(me, vicinity)
                .filter(|e| !in_view(e))
                .collect();
            advert::normalise(&mut near);
            draft.append(&mut near);
        }
        if params.weighted {
            let same_colour = table
                .routes()
                .iter()
                .filter(|r| r.to.common_prefix(me) > self.level);
            above.known.extend(same_colour.map(|r| (r.to, r.cost)));
            above.known.sort_unstable();
        }
        draft.truncate(limits::ADVERT_ENTRIES);
        draft.shrink_to_fit();
        self.draft = draft;
        self.stale = false;
        let affected = above != self.above;
        self.above = above;
        (std::mem::replace(&mut self.table, table), affected)
    }

    pub fn report(&self, me: NodeId) -> LevelReport {
        let links: Vec<_> = self.links().collect();
        let graph = Graph::new(me, self.level, &links, &[]);
        let arcs = (0..graph.nodes.len()).flat_map(|from| graph.links(from));
        let ends = arcs.map(|arc| (graph.nodes[arc.from as usize], graph.nodes[arc.to as usize]));
        let mut edges: Vec<_> = ends.map(|(a, b)| (a.min(b), a.max(b))).collect();
        edges.sort_unstable();
        edges.dedup();
        let via = |route| {
            self.table.path(route)[1..]
                .iter()
                .rev()
                .map(|step| step.0)
                .collect()
        };
        let mut routes: Vec<_> = self
            .table
            .routes()
            .iter()
            .map(|r| RouteReport {
                to: r.to,
                cost: r.cost,
                via: via(r),
            })
            .collect();
        routes.sort_unstable_by_key(|route| route.to);
        LevelReport {
            level: self.level,
            links: links.iter().map(|link| link.node).collect(),
            edges,
            routes,
        }
    }
}
