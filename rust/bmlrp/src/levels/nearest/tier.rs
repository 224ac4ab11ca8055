//! One level of the nearest nodes, and above level 0 when it speaks.

use std::time::Duration;

use super::peers::Peers;
use super::table::{self, Table};
use crate::advert::sync::Version;
use crate::advert::Entry;
use crate::base::id::{Level, NodeId};
use crate::context::{explain, Context};

/// News of weight 1 waits so many hello intervals on a level above 0.
const PATIENCE: f32 = 12.0;
/// A level is fully needed once this share of an advertisement lies beyond the level below's.
const FULLY_NEEDED: f32 = 1.0 / 3.0;

/// An update to be routed.
pub struct Outgoing {
    pub level: Level,
    pub to: NodeId,
    pub body: Vec<u8>,
    /// It may wait for a hello at each hop.
    pub patient: bool,
}

#[derive(Debug)]
pub struct Tier {
    pub table: Table,
    /// What the node would advertise now.
    pub draft: Vec<Entry>,
    /// The table holds more nodes than are advertised, or may.
    pub full: bool,
    /// The table is older than its inputs.
    pub stale: bool,
    /// They have changed since the last round.
    pub changed: bool,
    /// The weight of the packets that have gone astray here since then.
    pub misled: f32,
    round_at: Duration,
    /// None on level 0, whose advertisements the link layer exchanges.
    pub peers: Peers,
}

impl Tier {
    pub fn new(cx: &mut Context<'_>) -> Self {
        Self {
            table: Table::default(),
            draft: Vec::new(),
            full: false,
            stale: true,
            changed: false,
            misled: 0.0,
            round_at: Duration::ZERO,
            peers: Peers::new(Version(cx.rng.u32(..))),
        }
    }

    /// Takes a new `table`, of which `count` nodes are to be advertised. Says whether it differs.
    pub fn renew(&mut self, me: NodeId, table: Table, count: usize) -> bool {
        let differs = table.ways() != self.table.ways();
        if differs {
            (self.draft, self.full) = (table.entries(me, count), table.ways().len() >= count);
            self.table = table;
        }
        (self.stale, self.changed) = (false, true);
        differs
    }

    /// Rebuilds the table if it is stale, and says whether it differs.
    pub fn refresh(&mut self, cx: &Context<'_>, level: Level, below: &Table, needed: bool) -> bool {
        self.stale && {
            let links = self.peers.links(below).filter(|_| needed);
            let table = Table::new(cx.me, level, below.ways(), links, |_| true);
            self.renew(cx.me, table, cx.params.nearest)
        }
    }

    /// The weight of what the peers do not know yet. It is less as far as the level `below` has no
    /// more nodes than it advertises, and neither they nor this node know any beyond it. So a level's
    /// cost grows smoothly with the network.
    fn news(&self, below: &Table, count: usize) -> f32 {
        let adverts = self.peers.links(below).map(|link| link.advert);
        let added = |advert: &[Entry]| {
            advert.iter().filter(|e| e.hops > 1).count() as f32 / advert.len().max(1) as f32
        };
        let overflow = (below.ways().len() + 1).saturating_sub(count) as f32 / count.max(1) as f32;
        let need = adverts
            .chain([&self.draft[..]])
            .map(added)
            .fold(overflow, f32::max);
        table::news(self.peers.told(), &self.draft, count) * (need / FULLY_NEEDED).min(1.0)
    }

    /// Chooses peers and publishes the draft, if it is time. Returns the updates that are due.
    pub fn round(
        &mut self,
        cx: &mut Context<'_>,
        level: Level,
        below: &Table,
        needed: bool,
        quiet: bool,
    ) -> Vec<Outgoing> {
        let (timers, waited) = (cx.params.timers, cx.now.saturating_sub(self.round_at));
        let news = if self.changed {
            self.news(below, cx.params.nearest) + self.misled
        } else {
            0.0
        };
        // How many hello intervals the news may wait.
        let patience = PATIENCE / news;
        let worthwhile =
            waited.div_duration_f32(timers.hello) >= patience || waited >= timers.stale();
        if self.changed && (worthwhile || quiet || !cx.params.damping) {
            explain!(
                cx,
                Round,
                "round on level {level}, with news of weight {news:.2}"
            );
            let candidates = self
                .table
                .ways()
                .iter()
                .filter(|way| needed && way.via.is_none());
            self.stale = self.peers.choose(cx.now, candidates);
            self.peers.publish(&self.draft);
            (self.changed, self.misled, self.round_at) = (false, 0.0, cx.now);
        }
        let count = self.peers.ids().count();
        let updates = self.peers.updates(cx, below, quiet);
        self.stale |= count != self.peers.ids().count();
        let outgoing = updates.into_iter().map(|(to, update)| Outgoing {
            level,
            to,
            body: update.encode(cx.me),
            patient: cx.params.damping && patience >= 1.0,
        });
        outgoing.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::tests::table;
    use super::*;
    use crate::testing::{with_context, SECOND};

    /// For how many seconds level 1 keeps its first draft to itself, above so many other `nodes`.
    fn silence(nodes: u8, misled: f32) -> u32 {
        let ways = Vec::from_iter((2..=nodes).map(|to| (to, u16::from(to) / 20 + 1)));
        let below = table(&[(1, 1, &ways)]);
        let mut tier = with_context(Duration::ZERO, Tier::new);
        with_context(Duration::ZERO, |cx| {
            tier.refresh(cx, Level(1), &below, true)
        });
        tier.misled = misled;
        let mut round = |cx: &mut Context<'_>| tier.round(cx, Level(1), &below, true, false);
        let speaks = |&second: &u32| !with_context(SECOND * second, &mut round).is_empty();
        (0..100).find(speaks).unwrap()
    }

    #[test]
    fn a_level_always_speaks_and_the_sooner_the_more_the_one_below_overflows() {
        let silences = [40, 48, 100].map(|nodes| silence(nodes, 0.0));
        assert!(silences.is_sorted_by(|a, b| a > b), "{silences:?}");
    }

    #[test]
    fn misled_packets_hasten_a_level_that_has_no_other_reason() {
        assert!(silence(40, 3.0) < silence(40, 0.0));
    }
}
