//! The nearest nodes of each level: the paper's "constant number of closest neighbours", as a
//! distance vector.
//!
//! Level 0's travels between neighbours. A higher level's travels between a few **peers**, each of
//! which the level below reaches. It names only the peer that a way begins with and never the path
//! there, so it stays true while those paths change. And each level sees further than its peers
//! are, so one that has drifted is still found.

mod holds;
mod peers;
mod table;
mod tier;

use std::time::Duration;

use crate::advert::sync::Quota;
use crate::advert::{Entry, Link};
use crate::base::id::{Level, NodeId};
use crate::base::report::{LevelReport, RouteReport};
use crate::context::Context;
use crate::link::LinkLayer;
use crate::wire::message::Update;
use holds::Holds;
use table::Table;
use tier::Tier;

pub use table::Way;
pub use tier::Outgoing;

#[derive(Debug)]
pub struct Nearest {
    /// One for each level in use, and always for level 0.
    tiers: Vec<Tier>,
    /// When level 0 was last built.
    built_at: Duration,
    /// Level 0's part of the last hello.
    told: Vec<Entry>,
    quota: Quota,
    holds: Holds,
}

/// Questions.
impl Nearest {
    /// The lowest level that knows `to`, and its way.
    pub fn find(&self, to: NodeId) -> Option<(Level, &Way)> {
        let mut tiers = self.tiers.iter().zip(0..);
        tiers.find_map(|(tier, level)| Some((Level(level), tier.table.get(to)?)))
    }

    /// Every known node once, on the lowest level that knows it.
    pub fn ways(&self) -> impl Iterator<Item = &Way> {
        let ways = self.tiers.iter().flat_map(|tier| tier.table.ways());
        ways.filter(|way| way.via.is_some())
    }

    /// Every way to `to` that a neighbour or a peer offers on `level`.
    pub fn offers<'a>(
        &'a self,
        link: &'a LinkLayer,
        level: Level,
        to: NodeId,
    ) -> impl Iterator<Item = (Link<'a>, Way)> {
        let tier = self
            .tiers
            .get(level.index())
            .filter(|tier| tier.table.get(to).is_some());
        tier.into_iter().flat_map(move |tier| {
            let below = level.index().checked_sub(1).map(|at| &self.tiers[at].table);
            let neighbours = below.is_none().then(|| link.links());
            let peers = below.map(|below| tier.peers.links(below));
            let links = neighbours
                .into_iter()
                .flatten()
                .chain(peers.into_iter().flatten());
            let offers = links.filter_map(move |link| Some((link, table::offer(link, to)?)));
            offers.filter(|(_, way)| tier.table.admits(way))
        })
    }

    /// The lowest level whose table is not cut off, and so holds all its nodes that can be reached.
    pub fn whole_level(&self) -> Level {
        Level(self.tiers.iter().take_while(|tier| tier.full).count() as u8)
    }

    pub fn is_settled(&self) -> bool {
        let is_settled = |tier: &Tier| !tier.stale && !tier.changed && tier.peers.is_settled();
        self.tiers[1..].iter().all(is_settled)
    }

    /// Adds its ways to the `report` of a level, in place of the views' routes to the same nodes.
    pub fn add_to(&self, report: &mut LevelReport) {
        let Some(tier) = self.tiers.get(report.level.index()) else {
            return;
        };
        report
            .routes
            .retain(|route| tier.table.get(route.to).is_none());
        report
            .routes
            .extend(tier.table.ways().iter().map(|way| RouteReport {
                to: way.to,
                cost: way.cost,
                via: Vec::from_iter(way.via.filter(|&via| via != way.to)),
            }));
        report.routes.sort_unstable_by_key(|route| route.to);
        report.peers = tier.peers.ids().collect();
    }
}

/// Level 0.
impl Nearest {
    pub fn new(cx: &mut Context<'_>) -> Self {
        Self {
            tiers: vec![Tier::new(cx)],
            built_at: cx.now,
            told: Vec::new(),
            quota: Quota::default(),
            holds: Holds::default(),
        }
    }

    /// A link or a neighbour's advertisement has changed.
    pub fn touch(&mut self) {
        self.tiers[0].stale = true;
    }

    /// Rebuilds the table if it is stale, unless that was done after `since`.
    pub fn refresh_physical(&mut self, cx: &Context<'_>, link: &LinkLayer, since: Duration) {
        if !self.tiers[0].stale || self.built_at > since || !cx.params.tuned {
            return;
        }
        self.holds.expire(cx.now);
        let old = &self.tiers[0].table;
        let admit = |way: &Way| self.holds.admit(old, way);
        let table = Table::new(cx.me, Level::PHYSICAL, &[], link.links(), admit);
        self.holds
            .note(old, &table, cx.now + cx.params.timers.hold());
        // Even a hub names all its neighbours: flat routes rely on that.
        let count = match cx.params.nearest {
            0 => 0,
            count => count.max(link.links().count()),
        };
        if self.tiers[0].renew(cx.me, table, count) {
            self.tiers
                .iter_mut()
                .skip(1)
                .take(1)
                .for_each(|above| above.stale = true);
        }
        self.built_at = cx.now;
        self.tiers[0].stale = !self.holds.is_empty();
    }

    pub fn physical_news(&self, cx: &Context<'_>) -> f32 {
        table::news(&self.told, &self.tiers[0].draft, cx.params.nearest)
    }

    pub fn publish_physical(&mut self) -> &[Entry] {
        self.told.clone_from(&self.tiers[0].draft);
        &self.told
    }
}

/// The levels above 0.
impl Nearest {
    /// Rebuilds them, runs the rounds that are due, and returns the updates to send.
    pub fn rounds(&mut self, cx: &mut Context<'_>, quiet: bool) -> Vec<Outgoing> {
        let (mut outgoing, mut level) = (Vec::new(), Level(1));
        // A level whose nodes the one below already holds chooses no peers, and only answers others.
        let mut needed = cx.params.levels && self.tiers[0].full && cx.params.nearest > 0;
        while level <= Level::TOP && (needed || level.index() < self.tiers.len()) {
            self.grow_to(cx, level);
            let (lower, rest) = self.tiers.split_at_mut(level.index());
            let (below, (tier, above)) = (&lower[level.index() - 1].table, rest.split_at_mut(1));
            if tier[0].refresh(cx, level, below, needed) {
                above
                    .iter_mut()
                    .take(1)
                    .for_each(|above| above.stale = true);
            }
            outgoing.extend(tier[0].round(cx, level, below, needed, quiet));
            needed &= tier[0].full;
            level.0 += 1;
        }
        outgoing
    }

    /// A packet for `to` has gone astray here, so what the peers believe of it is worth mending.
    /// It weighs more for each of its `salvages`, since it then searches less often. Where level 0
    /// knows the node, the fault lies there, and the levels above have nothing to mend.
    pub fn note_miss(&mut self, to: NodeId, salvages: u8) {
        if self.tiers[0].table.get(to).is_some() {
            return;
        }
        let lists = |tier: &Tier| {
            tier.table.get(to).is_some() || tier.peers.told().iter().any(|entry| entry.to == to)
        };
        self.tiers[1..]
            .iter_mut()
            .filter(|tier| lists(tier))
            .for_each(|tier| tier.misled += 1.0 + f32::from(salvages));
    }

    /// `update` has come from a node of `level`.
    pub fn receive(&mut self, cx: &mut Context<'_>, level: Level, from: NodeId, update: &Update) {
        self.grow_to(cx, level);
        let held = || self.tiers.iter().map(|t| t.peers.held_entries()).sum();
        let room = self.quota.room_for(&update.diff, held);
        let tier = &mut self.tiers[level.index()];
        if tier.peers.receive(cx, from, update, room) {
            cx.out.stats.table_changes += 1;
            tier.stale = true;
        }
    }

    fn grow_to(&mut self, cx: &mut Context<'_>, level: Level) {
        while self.tiers.len() <= level.index() {
            self.tiers.push(Tier::new(cx));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::table::tests::table;
    use super::*;
    use crate::testing::{node, with_context};

    #[test]
    fn a_miss_counts_against_an_upper_level_only_if_level_0_does_not_know_the_node() {
        for (near, weight) in [(&[(2, 1)][..], 0.0), (&[], 1.0)] {
            let mut nearest = with_context(Duration::ZERO, Nearest::new);
            with_context(Duration::ZERO, |cx| nearest.grow_to(cx, Level(1)));
            nearest.tiers[0].table = table(&[(1, 1, near)]);
            nearest.tiers[1].table = table(&[(1, 1, &[(2, 1)])]);
            nearest.note_miss(node(2), 0);
            assert_eq!(nearest.tiers[1].misled, weight);
        }
    }
}
