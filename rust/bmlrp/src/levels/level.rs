//! A node's state on one level: its peers, their advertisements, and what follows from them.

use std::time::Duration;

use super::horizon::{self, Horizon};
use super::schedule::Schedule;
use super::session::Session;
use crate::advert::sync::{Publication, Subscription, Version};
use crate::advert::{self, Entry, Kind, Link};
use crate::base::id::{Cost, Level, NodeId};
use crate::base::limits;
use crate::base::params::Params;

use crate::base::report::{LevelReport, RouteReport};
use crate::base::sorted::{Keyed, Sorted};
use crate::context::{explain, Context};
use crate::link::LinkLayer;
use crate::paper::graph::Graph;
use crate::paper::table::Table;
use crate::paper::{algorithm1, algorithm2};

/// What a level hands to the one above.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct NextLevel {
    /// Algorithm 2's choice, sorted.
    pub links: Vec<NodeId>,
    /// Under `Tuned`, every known node of the level above with its cost, sorted.
    known: Vec<(NodeId, Cost)>,
}

impl NextLevel {
    pub fn cost(&self, node: NodeId) -> Option<Cost> {
        self.known
            .binary_search_by_key(&node, |known| known.0)
            .ok()
            .map(|at| self.known[at].1)
    }
}

/// The other end of a virtual link.
#[derive(Debug)]
pub struct Peer {
    pub id: NodeId,
    /// The cost of the link to it, while there is one.
    pub link: Option<Cost>,
    /// Under `Paper`, the hops that its last update took; used only for timers.
    pub travelled: Option<u16>,
    /// It has sent an update since this node was last without a physical link.
    pub has_answered: bool,
    pub copy: Subscription,
    pub session: Session,
}

impl Peer {
    pub fn new(id: NodeId) -> Self {
        Self {
            id,
            link: None,
            travelled: None,
            has_answered: false,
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
    /// Empty but on level 0, where the table is small.
    horizon: Horizon,
    pub(super) above: NextLevel,
    /// What the node would advertise now.
    pub(super) draft: Vec<Entry>,
    /// `table`, `above` and `draft` are older than their inputs.
    pub(super) stale: bool,
    pub(super) built_at: Duration,
    pub(super) schedule: Schedule,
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
    pub(super) fn new(level: Level, version: Version, params: &Params) -> Self {
        Self {
            level,
            table: Table::default(),
            horizon: Horizon::default(),
            above: NextLevel::default(),
            draft: Vec::new(),
            stale: false,
            built_at: Duration::ZERO,
            schedule: Schedule::new(params.burst(level, false)),
            peers: Sorted::default(),
            publication: Publication::new(version),
        }
    }

    pub fn level(&self) -> Level {
        self.level
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn horizon(&self) -> &Horizon {
        &self.horizon
    }

    /// The node's links on this level, by address.
    pub fn links<'a>(&'a self, link: &'a LinkLayer) -> impl Iterator<Item = Link<'a>> {
        let physical = (self.level == Level::PHYSICAL).then(|| link.links());
        let peers = self.peers.iter().filter_map(|peer| {
            Some(Link {
                node: peer.id,
                cost: peer.link?,
                advert: peer.copy.entries(),
            })
        });
        physical.into_iter().flatten().chain(peers)
    }

    pub(super) fn is_settled(&self) -> bool {
        let idle = |peer: &Peer| peer.session.deadline().is_none();
        self.schedule.owed_since.is_none() && self.peers.iter().all(idle)
    }

    pub(super) fn end_round(&mut self, cx: &mut Context<'_>, link: &LinkLayer, changed: bool) {
        let since = self.schedule.owed_since.take().unwrap_or(cx.now);
        explain!(
            cx,
            Round,
            "round on level {}, owed for {:.3?}: {} links, {} nodes known, {} entries, {}",
            self.level,
            cx.now.saturating_sub(since),
            self.links(link).count(),
            self.table.routes().len(),
            self.draft.len(),
            if changed { "published" } else { "unchanged" }
        );
    }

    /// Works everything out anew. Returns the old table, and whether the level above is affected.
    pub(super) fn rebuild(
        &mut self,
        cx: &Context<'_>,
        link: &LinkLayer,
        below: &NextLevel,
    ) -> (Table, bool) {
        let (me, params) = (cx.me, cx.params);
        for peer in self.peers.iter_mut() {
            peer.link = peer.link.map(|last| below.cost(peer.id).unwrap_or(last));
        }
        let links: Vec<_> = self.links(link).collect();
        let graph = Graph::new(me, self.level, &links, &below.known);
        let mut draft = algorithm1::view(&graph);
        let mut above = NextLevel {
            links: algorithm2::links(&graph),
            known: Vec::new(),
        };
        let table = Table::new(graph);
        advert::normalise(&mut draft);
        if let Some(mut neighbourhood) = params.neighbourhood(self.level) {
            // Even a hub names all its physical neighbours: flat routes rely on that.
            if self.level == Level::PHYSICAL {
                neighbourhood.nodes = neighbourhood.nodes.max(links.len());
            }
            let in_view = |e: &Entry| {
                advert::find(&draft, (Kind::View, me, e.to)).is_some_and(|link| link.cost <= e.cost)
            };
            let mut near: Vec<_> = table
                .nearest(me, neighbourhood)
                .filter(|e| !in_view(e))
                .collect();
            advert::normalise(&mut near);
            draft.append(&mut near);
        }
        let mut horizon = Horizon::default();
        if params.tuned && self.level == Level::PHYSICAL {
            // In a crowd on a lossy channel, costs change faster than far entries follow them.
            let restless = link.is_crowded() && link.is_lossy();
            if params.nearest && !restless && table.routes().len() < horizon::NODES {
                horizon = Horizon::new(me, &links);
                draft.append(&mut horizon.entries(me, &draft));
            } else {
                draft.push(horizon::more(me));
            }
        }
        if params.tuned {
            let same_colour = table
                .routes()
                .iter()
                .filter(|r| r.to.common_prefix(me) > self.level);
            above.known.extend(same_colour.map(|r| (r.to, r.cost)));
            above.known.sort_unstable();
        }
        draft.truncate(limits::ADVERT_ENTRIES);
        draft.shrink_to_fit();
        (self.draft, self.horizon) = (draft, horizon);
        (self.stale, self.built_at) = (false, cx.now);
        let affected = above != self.above;
        self.above = above;
        (std::mem::replace(&mut self.table, table), affected)
    }

    pub(super) fn report(&self, me: NodeId, link: &LinkLayer) -> LevelReport {
        let links: Vec<_> = self.links(link).collect();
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
