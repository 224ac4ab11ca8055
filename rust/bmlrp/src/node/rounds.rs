//! The virtual levels. In a round, a level takes the links that the level below has chosen,
//! publishes its advertisement, and sends each peer the difference.

use std::time::Duration;

use super::Node;
use crate::course::{Course, Waypoint};
use crate::id::{Cost, Level};
use crate::level::{Foundation, LevelState};
use crate::pace::{jitter, sooner};
use crate::peers::Peer;
use crate::session::Timing;
use crate::sink::Sink;
use crate::sync::{Outcome, Version};
use crate::wire::message::{Message, Topic, Update};

/// How long changes gather before a round, beyond the time that updates take to arrive.
const GATHER: Duration = Duration::from_millis(150);
/// What a hop takes an update, on average, for setting timers.
const HOP_LATENCY: Duration = Duration::from_millis(16);
/// How far the tables may lag behind the neighbours' news when a packet is forwarded.
const PHYSICAL_LAG: Duration = Duration::from_millis(125);
const VIRTUAL_LAG: Duration = Duration::from_secs(1);
/// The hop limit of updates under `Paper`, which does not know how long a link is.
const UNWEIGHTED_HOP_LIMIT: u16 = 16_383;

impl Node {
    /// Roughly how long an update takes over the links of `level`.
    fn latency(&self, level: Level) -> Duration {
        let longest = |state: &LevelState| {
            let length = |peer: &Peer| {
                Some(if self.params.weighted {
                    peer.link?.0
                } else {
                    peer.travelled?
                })
            };
            state.peers.iter().filter_map(length).max()
        };
        let hops = self.levels[1..=level.index()]
            .iter()
            .rev()
            .find_map(longest);
        HOP_LATENCY * hops.unwrap_or(0).min(500).into()
    }

    fn timing(&self, now: Duration, level: Level) -> Timing {
        let pace = &self.levels[level.index()].pace;
        Timing {
            round_trip: GATHER + self.latency(level) * 4,
            lease: (pace.period() * 2).max(Duration::from_secs(10)),
            next_round: Some(pace.ready_at())
                .filter(|&at| at > now + pace.period() / 2 && now < self.calm_at()),
        }
    }

    /// An input of `level` has changed.
    pub(super) fn touch(&mut self, now: Duration, level: Level) {
        let state = &mut self.levels[level.index()];
        (state.stale, state.touched_at) = (true, now);
        self.owe_round(now, level);
    }

    pub(super) fn owe_round(&mut self, now: Duration, level: Level) {
        if self.levels[level.index()].owed_since.is_some() {
            return;
        }
        let span = GATHER.min(self.params.hello_interval / 2) + self.latency(level);
        let state = &mut self.levels[level.index()];
        state.owed_since = Some(now);
        state.gather_until = now + jitter(&mut self.rng, span, 30);
        let due = self.round_due(level);
        match level {
            Level::PHYSICAL => {
                self.hellos_at = due.map_or(self.hellos_at, |due| due.min(self.hellos_at))
            }
            _ => self.rounds_at = sooner(self.rounds_at, due),
        }
    }

    /// When the round that `level` owes may take place. It waits a while for the level below to
    /// fall quiet, or most of a cold start's updates would be undone by the next.
    pub(super) fn round_due(&self, level: Level) -> Option<Duration> {
        let state = &self.levels[level.index()];
        let since = state.owed_since?;
        let settled = level.index().checked_sub(1).map_or(since, |below| {
            let quiet = (GATHER + self.latency(self.levels[below].level)) * 2;
            let touched = self.levels[..=below]
                .iter()
                .map(|state| state.touched_at)
                .max()
                .unwrap_or(since);
            (touched + quiet).min(since + quiet * 3)
        });
        let excused_at = if since < state.urged_until {
            since
        } else {
            self.calm_at()
        };
        let relaxed = excused_at.max(state.rests_until);
        let ready = state.pace.ready_at().min(relaxed);
        Some(settled.max(state.gather_until).max(ready))
    }

    /// From when on the physical surroundings count as calm, if nothing more happens.
    pub(super) fn calm_at(&self) -> Duration {
        self.levels[0].touched_at + self.params.calm()
    }

    /// Lets the virtual levels up to `last` go beyond their rations for a moment.
    pub(super) fn urge(&mut self, now: Duration, last: Level) {
        for at in 1..self.levels.len().min(last.index() + 1) {
            self.levels[at].urged_until = now + self.params.urgency();
            self.rounds_at = sooner(self.rounds_at, self.round_due(Level(at as u8)));
        }
    }

    fn grow_to(&mut self, level: Level) {
        while self.levels.len() <= level.index() {
            let next = Level(self.levels.len() as u8);
            self.levels.reserve_exact(1);
            self.levels.push(LevelState::new(
                next,
                Version(self.rng.u32(..)),
                &self.params,
            ));
        }
    }

    /// Rebuilds `level` if it is stale.
    pub(super) fn refresh(&mut self, now: Duration, level: Level) {
        let (lower, rest) = self.levels.split_at_mut(level.index());
        let state = &mut rest[0];
        if !state.stale {
            return;
        }
        let ground = Foundation::default();
        let (old, affected) = state.rebuild(
            self.id,
            lower.last().map_or(&ground, |below| &below.above),
            &self.params,
        );
        state.built_at = now;
        self.links_changed &= level != Level::PHYSICAL;
        if self.params.memory && self.params.repair {
            self.memory.compare(level, &old, &state.table, now);
        }
        let above = Level(level.0 + 1);
        if affected
            && above <= Level::TOP
            && (!state.above.links.is_empty() || above.index() < self.levels.len())
        {
            self.grow_to(above);
            self.levels[above.index()].stale = true;
            self.owe_round(now, above);
        }
    }

    pub(super) fn refresh_for_forwarding(&mut self, now: Duration, levels: usize) {
        // A stale level always owes a round, so without one there is nothing to look for.
        let levels = if self.rounds_at.is_none() { 1 } else { levels };
        for at in 0..levels.min(self.levels.len()) {
            let state = &self.levels[at];
            let lag = match at {
                0 if self.links_changed => Duration::ZERO,
                0 => PHYSICAL_LAG,
                _ => VIRTUAL_LAG,
            };
            if state.stale && now >= state.built_at + lag {
                self.refresh(now, state.level);
            }
        }
    }

    pub(super) fn run_rounds(&mut self, now: Duration, sink: &mut Sink) {
        if now >= self.calm_at() {
            let peers = self.levels[1..]
                .iter_mut()
                .flat_map(|state| state.peers.iter_mut());
            peers.for_each(|peer| peer.session.stop_deferring(now));
        }
        let mut level = Level(1);
        while level.index() < self.levels.len() {
            if self.round_due(level).is_some_and(|at| at <= now) {
                self.round(now, level, sink);
            }
            self.send_updates(now, level, sink);
            level.0 += 1;
        }
        let calm_at = self.calm_at();
        let deadline = |peer: &Peer| {
            sooner(
                peer.session.deadline(),
                peer.session.is_deferred().then_some(calm_at),
            )
        };
        let deadlines = self.levels[1..].iter().flat_map(|state| {
            state
                .peers
                .iter()
                .map(deadline)
                .chain([self.round_due(state.level)])
        });
        self.rounds_at = deadlines.flatten().min();
    }

    fn round(&mut self, now: Duration, level: Level, sink: &mut Sink) {
        (0..level.0).for_each(|below| self.refresh(now, Level(below)));
        let lease = self.timing(now, level).lease;
        let (lower, rest) = self.levels.split_at_mut(level.index());
        let (chosen, state) = (&lower[level.index() - 1].above.links, &mut rest[0]);
        for &node in chosen {
            sink.stats.refused += u64::from(state.peers.admit(node).is_none());
        }
        let mut relinked = false;
        for peer in state.peers.iter_mut() {
            let wanted = chosen.binary_search(&peer.id).is_ok();
            if wanted != peer.session.is_wanted() {
                peer.session.set_wanted(now, wanted, lease);
                peer.link = wanted.then_some(Cost::ONE);
                relinked = true;
            }
        }
        if relinked {
            (state.stale, state.touched_at) = (true, now);
            sink.stats.table_changes += 1;
        }
        self.refresh(now, level);
        let state = &mut self.levels[level.index()];
        state.owed_since = None;
        let changed = state.publication.publish(&state.draft);
        if changed {
            state
                .peers
                .iter_mut()
                .for_each(|peer| peer.session.published(now));
        }
        if changed || relinked {
            let length = state.links().fold(Cost::ZERO, |sum, link| sum + link.cost);
            state.pace.spend(now, self.params.round_period(length));
            state.rests_until = now + jitter(&mut self.rng, self.params.calm_period(), 50);
        }
    }

    fn send_updates(&mut self, now: Duration, level: Level, sink: &mut Sink) {
        let peers = &self.levels[level.index()].peers;
        let due: Vec<_> = (0..peers.len())
            .filter(|&at| peers[at].session.deadline().is_some_and(|d| d <= now))
            .collect();
        if due
            .iter()
            .any(|&at| peers[at].session.needs_fresh_version())
        {
            self.levels[level.index()].publication.bump();
        }
        for at in due {
            let timing = self.timing(now, level);
            let state = &mut self.levels[level.index()];
            let alone =
                now < self.new_until && state.peers.iter().all(|peer| peer.copy.have().is_none());
            let peer = &mut state.peers[at];
            let update = peer
                .session
                .send(now, &state.publication, &peer.copy, timing);
            let target = peer.id;
            // A newcomer's peers cannot answer until their lower levels have heard of it, which the
            // rations may put off for minutes. Were every unanswered update urgent, a lossy channel
            // would lift the rations for good.
            let urgent = self.params.damping && update.wants && alone;
            let (waypoint, hops_left) = if self.params.weighted {
                let cost = peer
                    .link
                    .or(self.levels[level.index() - 1].above.cost(target))
                    .unwrap_or(Cost(16));
                (
                    Waypoint::at_cost(target, cost + cost),
                    (cost + cost + Cost(8)).0,
                )
            } else {
                (Waypoint::on_level(target, level), UNWEIGHTED_HOP_LIMIT)
            };
            let (course, body) = (Course::along(&[waypoint]), &update.encode(self.id));
            self.relay(
                now,
                &mut Message {
                    topic: Topic::Update(level),
                    urgent,
                    origin: self.id,
                    target,
                    hops_left,
                    course,
                    body,
                },
                sink,
            );
        }
        self.levels[level.index()]
            .peers
            .retain(|peer| !peer.session.is_over(now));
    }

    pub(super) fn handle_update(
        &mut self,
        now: Duration,
        level: Level,
        message: &Message<'_>,
        update: &Update,
        sink: &mut Sink,
    ) {
        let from = message.origin;
        if !update.wants
            && self
                .levels
                .get(level.index())
                .is_none_or(|state| state.peers.find(from).is_none())
        {
            return;
        }
        self.grow_to(level);
        let room = self.room_for(&update.diff);
        let timing = self.timing(now, level);
        let state = &mut self.levels[level.index()];
        let Some(peer) = state.peers.admit(from) else {
            return sink.stats.refused += 1;
        };
        peer.travelled = UNWEIGHTED_HOP_LIMIT.checked_sub(message.hops_left);
        match peer.copy.apply(&update.diff, room) {
            Outcome::Old => {}
            Outcome::Refused => sink.stats.refused += 1,
            Outcome::Taken { changed, restarted } => {
                peer.session.receive(
                    now,
                    update,
                    restarted,
                    &state.publication,
                    &peer.copy,
                    timing,
                );
                self.rounds_at = sooner(self.rounds_at, peer.session.deadline());
                if changed && peer.link.is_some() {
                    sink.stats.table_changes += 1;
                    self.touch(now, level);
                }
            }
        }
    }
}
