//! A node's state on one level: its peers, their advertisements, and what follows from them.

use std::time::Duration;

use super::session::Session;
use crate::advert::sync::{Publication, Subscription, Version};
use crate::advert::{self, Entry, Link};
use crate::base::id::{Cost, Level, NodeId};
use crate::base::limits;
use crate::base::report::{LevelReport, RouteReport};
use crate::base::sorted::{Keyed, Sorted};
use crate::context::Context;
use crate::link::LinkLayer;
use crate::paper::graph::Graph;
use crate::paper::table::Table;
use crate::paper::{algorithm1, algorithm2};

/// The other end of a virtual link.
#[derive(Debug)]
pub struct Peer {
    pub id: NodeId,
    /// The hops that its last update took; used only for timers.
    pub travelled: u16,
    pub copy: Subscription,
    pub session: Session,
}

impl Peer {
    pub fn new(id: NodeId) -> Self {
        Self {
            id,
            travelled: 0,
            copy: Subscription::default(),
            session: Session::default(),
        }
    }
}

impl Keyed for Peer {
    type Key = NodeId;

    fn key(&self) -> NodeId {
        self.id
    }
}

#[derive(Debug)]
pub struct LevelState {
    level: Level,
    table: Table,
    /// Algorithm 2's choice for the level above, sorted.
    pub(super) above: Vec<NodeId>,
    /// What the node would advertise now.
    pub(super) draft: Vec<Entry>,
    /// `table`, `above` and `draft` are older than their inputs.
    pub(super) stale: bool,
    pub(super) built_at: Duration,
    /// When an input last changed.
    pub(super) touched_at: Duration,
    /// Since when a round has been owed, and the earliest time for it.
    pub(super) owed_since: Option<Duration>,
    pub(super) not_before: Duration,
    /// These two stay empty on level 0, whose advertisements the link layer exchanges.
    pub(super) peers: Sorted<Peer>,
    pub(super) publication: Publication,
}

impl AsRef<Table> for LevelState {
    fn as_ref(&self) -> &Table {
        &self.table
    }
}

impl LevelState {
    pub(super) fn new(level: Level, version: Version) -> Self {
        Self {
            level,
            table: Table::default(),
            above: Vec::new(),
            draft: Vec::new(),
            stale: level == Level::PHYSICAL,
            built_at: Duration::ZERO,
            touched_at: Duration::ZERO,
            owed_since: None,
            not_before: Duration::ZERO,
            peers: Sorted::default(),
            publication: Publication::new(version),
        }
    }

    /// The node's links on this level, by address.
    pub(super) fn links<'a>(&'a self, link: &'a LinkLayer) -> impl Iterator<Item = Link<'a>> {
        let physical = (self.level == Level::PHYSICAL).then(|| link.links());
        let wanted = self.peers.iter().filter(|peer| peer.session.is_wanted());
        let peers = wanted.map(|peer| Link {
            node: peer.id,
            cost: Cost::ONE,
            advert: peer.copy.entries(),
        });
        physical.into_iter().flatten().chain(peers)
    }

    pub(super) fn is_settled(&self) -> bool {
        let idle = |peer: &Peer| peer.session.deadline().is_none();
        !self.stale && self.owed_since.is_none() && self.peers.iter().all(idle)
    }

    /// Works everything out anew, and says whether the level above gets other links.
    pub(super) fn rebuild(&mut self, cx: &Context<'_>, link: &LinkLayer) -> bool {
        let links: Vec<_> = self.links(link).collect();
        let graph = Graph::new(cx.me, self.level, &links);
        let (mut draft, above) = (algorithm1::view(&graph), algorithm2::links(&graph));
        advert::normalise(&mut draft);
        draft.truncate(limits::ADVERT_ENTRIES);
        draft.shrink_to_fit();
        (self.draft, self.table) = (draft, Table::new(graph));
        (self.stale, self.built_at) = (false, cx.now);
        std::mem::replace(&mut self.above, above) != self.above
    }

    pub(super) fn report(&self, me: NodeId, link: &LinkLayer) -> LevelReport {
        let links: Vec<_> = self.links(link).collect();
        let graph = Graph::new(me, self.level, &links);
        let arcs = (0..graph.nodes.len()).flat_map(|from| graph.links(from));
        let ends = arcs.map(|arc| (graph.nodes[arc.from as usize], graph.nodes[arc.to as usize]));
        let mut edges: Vec<_> = ends.map(|(a, b)| (a.min(b), a.max(b))).collect();
        edges.sort_unstable();
        edges.dedup();
        let report = |route| {
            let path = self.table.path(route);
            RouteReport {
                to: path[0],
                cost: Cost(path.len() as u16),
                via: path[1..].iter().rev().copied().collect(),
            }
        };
        let mut routes: Vec<_> = self.table.routes().iter().map(report).collect();
        routes.sort_unstable_by_key(|route| route.to);
        LevelReport {
            level: self.level,
            links: links.iter().map(|link| link.node).collect(),
            edges,
            routes,
            peers: Vec::new(),
        }
    }
}
