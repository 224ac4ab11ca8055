//! The levels: each one's table and advertisement, the virtual links, and when to publish.
//!
//! Level 0 takes its links from the link layer, and publishes through its hellos. A virtual level
//! takes the links that the level below has chosen, and publishes through routed updates.

mod alarm;
mod hearsay;
pub mod horizon;
mod level;
mod memory;
mod rounds;
mod schedule;
mod session;
#[cfg(test)]
mod tests;

use std::time::Duration;

use crate::advert::sync::{Quota, Version};
use crate::base::id::{Cost, Level, NodeId};
use crate::base::report::LevelReport;
use crate::base::timers::{PHYSICAL_LAG, VIRTUAL_LAG};
use crate::context::{explain, Context};
use crate::link::LinkLayer;
use alarm::Episode;
use hearsay::Hearsay;
use horizon::Horizon;
use level::NextLevel;

pub use level::LevelState;
pub use memory::Memory;

#[derive(Debug)]
pub struct Levels {
    /// Level 0 is always there.
    levels: Vec<LevelState>,
    memory: Memory,
    quota: Quota,
    hearsay: Hearsay,
    episode: Episode,
    /// See [`LinkLayer::crowding`].
    crowding: u32,
    /// See [`LinkLayer::is_strained`].
    strained: bool,
    /// A physical link has changed since level 0 was built.
    links_changed: bool,
    /// Until when the node counts as a newcomer, after getting its first physical link.
    joining_until: Duration,
    /// When to look at level 0, and at the virtual levels. Early does no harm.
    physical_at: Option<Duration>,
    virtual_at: Option<Duration>,
}

impl Levels {
    pub fn new(cx: &Context<'_>) -> Self {
        Self {
            levels: vec![LevelState::new(Level::PHYSICAL, Version(0), cx.params)],
            memory: Memory::default(),
            quota: Quota::default(),
            hearsay: Hearsay::default(),
            episode: Episode::default(),
            crowding: 1,
            strained: false,
            links_changed: false,
            joining_until: Duration::ZERO,
            physical_at: None,
            virtual_at: None,
        }
    }

    /// Takes in what has changed in the link layer.
    pub fn follow(&mut self, cx: &mut Context<'_>, link: &mut LinkLayer) {
        let changes = link.take_changes();
        (self.crowding, self.strained) = (link.crowding(), link.is_strained());
        if changes.any {
            self.touch(cx, Level::PHYSICAL);
        }
        if changes.wants_hello {
            self.owe_round(cx, Level::PHYSICAL);
        }
        if changes.joined {
            self.joining_until = cx.now + cx.params.timers.joining();
            let peers = self.levels.iter_mut().flat_map(|s| s.peers.iter_mut());
            peers.for_each(|peer| peer.has_answered = false);
        }
        self.links_changed |= changes.links;
    }

    /// The cost of level 0's route to `node`, if that is more than a link.
    pub fn way_round(&self, node: NodeId) -> Option<Cost> {
        let route = self.levels[0].table().get(node);
        route.filter(|r| !r.is_direct()).map(|r| r.cost)
    }

    /// Brings the first `count` levels as far up to date as a packet needs them.
    pub fn refresh_for_forwarding(&mut self, cx: &mut Context<'_>, link: &LinkLayer, count: usize) {
        // A stale level always owes a round, so without one there is nothing to look for.
        let count = if self.virtual_at.is_none() { 1 } else { count };
        for at in 0..count.min(self.levels.len()) {
            let state = &self.levels[at];
            let lag = match at {
                0 if self.links_changed => Duration::ZERO,
                0 => PHYSICAL_LAG,
                _ => VIRTUAL_LAG,
            };
            if state.stale && cx.now >= state.built_at + lag {
                self.refresh(cx, link, state.level());
            }
        }
    }

    /// The first `count` levels, as they were last built.
    pub fn first(&self, count: usize) -> &[LevelState] {
        &self.levels[..count.min(self.levels.len())]
    }

    pub fn horizon(&self) -> &Horizon {
        self.levels[0].horizon()
    }

    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// Whether nothing has changed nearby for a while, so that all levels are probably up to date.
    pub fn is_stable(&self, cx: &Context<'_>) -> bool {
        cx.now >= self.stable_at(cx)
    }

    pub fn is_settled(&self) -> bool {
        !self.hearsay.is_behind() && self.levels.iter().all(LevelState::is_settled)
    }

    /// Whether `node` is in a table, or lately was.
    pub fn knows(&self, node: NodeId) -> bool {
        self.levels
            .iter()
            .any(|state| state.table().get(node).is_some())
            || self.horizon().cost(node).is_some()
            || self.memory.recall(node).is_some()
    }

    pub fn known_nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        let routes = self.levels.iter().flat_map(|state| state.table().routes());
        let far = self.horizon().nodes();
        routes
            .map(|route| route.to)
            .chain(far)
            .chain(self.memory.nodes())
    }

    /// The levels from 0 to the last that has a link.
    pub fn reports(&self, me: NodeId, link: &LinkLayer) -> Vec<LevelReport> {
        let linked = |state: &LevelState| state.links(link).next().is_some();
        let used = &self.levels[..=self.levels.iter().rposition(linked).unwrap_or(0)];
        used.iter().map(|state| state.report(me, link)).collect()
    }

    /// Whether the node is a newcomer that nobody on `level` has answered. One that returns to a
    /// network which level 0 holds whole does not count: no packet waits for its virtual levels.
    fn is_joining(&self, cx: &Context<'_>, level: Level) -> bool {
        let peers = &self.levels[level.index()].peers;
        let is_new = || peers.iter().all(|peer| peer.copy.have().is_none());
        cx.now < self.joining_until
            && !peers.iter().any(|peer| peer.has_answered)
            && (!self.horizon().is_whole() || is_new())
    }

    /// From when on the surroundings count as stable, if nothing more happens.
    fn stable_at(&self, cx: &Context<'_>) -> Duration {
        self.levels[0].schedule.touched_at + cx.params.timers.stable_after()
    }

    fn grow_to(&mut self, cx: &mut Context<'_>, level: Level) {
        while self.levels.len() <= level.index() {
            let (next, version) = (Level(self.levels.len() as u8), Version(cx.rng.u32(..)));
            self.levels.reserve_exact(1);
            self.levels.push(LevelState::new(next, version, cx.params));
        }
    }

    /// Rebuilds `level` if it is stale.
    fn refresh(&mut self, cx: &mut Context<'_>, link: &LinkLayer, level: Level) {
        let (lower, rest) = self.levels.split_at_mut(level.index());
        let state = &mut rest[0];
        if !state.stale {
            return;
        }
        let nothing = NextLevel::default();
        let below = lower.last().map_or(&nothing, |below| &below.above);
        let (old, affected) = state.rebuild(cx, link, below);
        self.links_changed &= level != Level::PHYSICAL;
        let met = level == Level::PHYSICAL && self.has_met_a_group(cx, &old);
        let state = &self.levels[level.index()];
        if cx.params.memory && cx.params.repair {
            self.memory.compare(level, &old, state.table(), cx.now);
        }
        let above = Level(level.0 + 1);
        let needed = !state.above.links.is_empty() || above.index() < self.levels.len();
        if affected && needed && cx.params.levels && above <= Level::TOP {
            self.grow_to(cx, above);
            if self.levels[above.index()].schedule.owed_since.is_none() {
                explain!(
                    cx,
                    Round,
                    "level {above} owes a round: level {level} has changed"
                );
            }
            self.levels[above.index()].stale = true;
            self.owe_round(cx, above);
        }
        if met {
            explain!(cx, Round, "level 0 has met a group of strangers");
            self.warn(cx, above);
        }
    }
}
