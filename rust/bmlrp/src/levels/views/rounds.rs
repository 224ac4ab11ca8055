//! Rounds. In one, a virtual level takes the links that the level below has chosen, publishes its
//! view, and sends each peer the difference.

use std::time::Duration;

use super::level::{LevelState, Peer};
use super::Views;
use crate::advert::sync::Outcome;
use crate::base::id::{Level, NodeId};
use crate::base::timers::{jitter, sooner, HOP_LATENCY};
use crate::context::{explain, Context};
use crate::link::LinkLayer;
use crate::wire::message::{Message, Update};

impl Views {
    /// Runs the rounds that are due, and returns the updates that are.
    pub fn rounds(
        &mut self,
        cx: &mut Context<'_>,
        link: &LinkLayer,
    ) -> Vec<(Level, NodeId, Vec<u8>)> {
        let (mut updates, mut level) = (Vec::new(), Level(1));
        self.gather = cx.params.timers.gather(link.crowd());
        while level.index() < self.levels.len() {
            if self.round_due(level).is_some_and(|at| at <= cx.now) {
                self.round(cx, link, level);
            }
            let round_trip = self.round_trip(level);
            let state = &mut self.levels[level.index()];
            let is_due = |peer: &Peer| peer.session.deadline().is_some_and(|at| at <= cx.now);
            if state
                .peers
                .iter()
                .any(|peer| is_due(peer) && peer.session.needs_fresh_version())
            {
                state.publication.bump();
            }
            for peer in state.peers.iter_mut().filter(|peer| is_due(peer)) {
                let update =
                    (peer.session).send(cx.now, &state.publication, &peer.copy, round_trip);
                updates.push((level, peer.id, update.encode(cx.me)));
            }
            state.peers.retain(|peer| !peer.session.is_over(cx.now));
            level.0 += 1;
        }
        let deadlines = self.levels.iter().zip(0..).flat_map(|(state, level)| {
            let sessions = state.peers.iter().map(|peer| peer.session.deadline());
            sessions.chain([self.round_due(Level(level))])
        });
        self.deadline = deadlines.flatten().min();
        updates
    }

    fn round(&mut self, cx: &mut Context<'_>, link: &LinkLayer, level: Level) {
        (0..level.0).for_each(|below| self.refresh(cx, link, Level(below)));
        self.take_chosen_links(cx, level);
        self.refresh(cx, link, level);
        let state = &mut self.levels[level.index()];
        let changed = state.publication.publish(&state.draft);
        let owed = cx
            .now
            .saturating_sub(state.owed_since.take().unwrap_or(cx.now));
        let outcome = if changed {
            "a new view"
        } else {
            "the same view"
        };
        explain!(
            cx,
            Round,
            "round on level {level}, owed for {owed:.3?}: {outcome}"
        );
        if changed {
            (state.peers.iter_mut()).for_each(|peer| peer.session.published(cx.now));
            // Two views can each replace a part of the other, and in lockstep would swap it for ever.
            let rest = cx.params.timers.hello * cx.params.damping.into();
            state.not_before = cx.now + jitter(cx.rng, rest, 30);
        }
    }

    /// Gives `level` the links that Algorithm 2 chose below it.
    fn take_chosen_links(&mut self, cx: &mut Context<'_>, level: Level) {
        let (lower, rest) = self.levels.split_at_mut(level.index());
        let (chosen, state) = (&lower[level.index() - 1].above, &mut rest[0]);
        for &node in chosen {
            let admitted = state.peers.admit(node, || Peer::new(node));
            cx.out.stats.refused += u64::from(admitted.is_none());
        }
        for peer in state.peers.iter_mut() {
            let wanted = chosen.binary_search(&peer.id).is_ok();
            if wanted != peer.session.is_wanted() {
                let (id, verb) = (peer.id, if wanted { "chooses" } else { "ends" });
                explain!(
                    cx,
                    Round,
                    "Algorithm 2 {verb} the link to {id} on level {level}"
                );
                peer.session.set_wanted(cx.now, wanted);
                (state.stale, state.touched_at) = (true, cx.now);
                cx.out.stats.table_changes += 1;
            }
        }
    }

    /// `update` has come over a link of `level`, in `message`.
    pub fn receive(
        &mut self,
        cx: &mut Context<'_>,
        level: Level,
        message: &Message<'_>,
        update: &Update,
    ) {
        let from = message.origin;
        let state = self.levels.get(level.index());
        if !update.wants && state.is_none_or(|state| state.peers.find(from).is_none()) {
            return;
        }
        self.grow_to(cx, level);
        let room = self.quota.room_for(&update.diff, || {
            let peers = self.levels.iter().flat_map(|state| state.peers.iter());
            peers.map(|peer| peer.copy.entries().len()).sum()
        });
        let round_trip = self.round_trip(level);
        let state = &mut self.levels[level.index()];
        let Some(at) = state.peers.admit(from, || Peer::new(from)) else {
            return cx.out.stats.refused += 1;
        };
        let peer = &mut state.peers[at];
        peer.travelled = Message::HOP_LIMIT.saturating_sub(message.hops_left);
        match peer.copy.apply(&update.diff, room) {
            Outcome::Old => {}
            Outcome::Refused => cx.out.stats.refused += 1,
            Outcome::Taken { changed, restarted } => {
                let (ours, theirs) = (&state.publication, &peer.copy);
                (peer.session).receive(cx.now, update, restarted, ours, theirs, round_trip);
                self.deadline = sooner(self.deadline, peer.session.deadline());
                if changed && peer.session.is_wanted() {
                    explain!(
                        cx,
                        Round,
                        "level {level} owes a round: {from} has a new view"
                    );
                    cx.out.stats.table_changes += 1;
                    (state.stale, state.touched_at) = (true, cx.now);
                    self.owe_round(cx, level);
                }
            }
        }
    }

    pub(super) fn owe_round(&mut self, cx: &mut Context<'_>, level: Level) {
        let span = self.gather + self.latency(level);
        let state = &mut self.levels[level.index()];
        if state.owed_since.is_none() {
            state.owed_since = Some(cx.now);
            state.not_before = state.not_before.max(cx.now + jitter(cx.rng, span, 30));
            self.deadline = sooner(self.deadline, self.round_due(level));
        }
    }

    /// When the round that `level` owes may take place. It waits a while for the levels below to
    /// settle, or most of a cold start's updates would be undone by the next.
    fn round_due(&self, level: Level) -> Option<Duration> {
        let (state, lower) = (&self.levels[level.index()], &self.levels[..level.index()]);
        let since = state.owed_since?;
        let touched = lower.iter().map(|state| state.touched_at).max()?;
        let calm = (self.gather + self.latency(Level(level.0 - 1))) * 2;
        Some((touched + calm).min(since + calm * 3).max(state.not_before))
    }

    /// Roughly how long an update takes over the longest link of `level`, or else of the highest
    /// level below that has one.
    fn latency(&self, level: Level) -> Duration {
        let longest = |state: &LevelState| state.peers.iter().map(|peer| peer.travelled).max();
        let mut levels = self.levels[1..=level.index()].iter().rev();
        let hops = levels.find_map(|state| longest(state).filter(|&hops| hops > 0));
        HOP_LATENCY * hops.unwrap_or(0).min(500).into()
    }

    fn round_trip(&self, level: Level) -> Duration {
        self.gather.max(HOP_LATENCY * 8) + self.latency(level) * 4
    }
}
