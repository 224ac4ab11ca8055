//! Rounds. In one, a level takes the links that the level below has chosen, publishes its
//! advertisement, and sends each peer the difference.

use std::time::Duration;

use super::level::Peer;
use super::Levels;
use crate::advert::sync::Outcome;
use crate::base::id::{Cost, Level};
use crate::base::timers::{jitter, sooner};
use crate::context::{explain, Context};
use crate::link::LinkLayer;
use crate::wire::message::{Message, Topic, Update};
use crate::wire::route::{SourceRoute, Waypoint};

/// The hop limit of updates under `Paper`, which does not know how long a link is.
const PAPER_HOP_LIMIT: u16 = 16_383;

/// Routes an update to its target. It may rebuild the levels below the update's own.
pub type Courier<'a> =
    &'a mut dyn FnMut(&mut Context<'_>, &mut Levels, &mut LinkLayer, &mut Message<'_>);

impl Levels {
    /// Runs the link layer's timers and level 0's round, if due. Returns whether a hello left.
    /// Only a node that is `idle` may rest: one with packets that wait should be found soon.
    pub fn run_physical(&mut self, cx: &mut Context<'_>, link: &mut LinkLayer, idle: bool) -> bool {
        link.check_neighbours(cx);
        self.follow(cx, link);
        let at_rest = idle && cx.params.damping && self.is_stable(cx);
        let periodic = link.hello_is_due(cx.now) && !link.skip_hello(cx, at_rest);
        let due = self.round_due(cx, Level::PHYSICAL);
        let mut send = periodic;
        if periodic || due.is_some_and(|at| at <= cx.now) {
            send |= (due.is_some() || self.hearsay.is_behind()) && self.physical_round(cx, link);
            send |= link.hello_is_wanted();
        }
        if send {
            link.send_hello(cx);
            let lifetime = cx.params.timers.memory(self.is_stable(cx));
            self.memory.expire(cx.now, lifetime);
        }
        if send && !periodic {
            let timers = &cx.params.timers;
            let period = match self.horizon().is_whole() && link.carries_packets(cx.now) {
                true => timers.hasty_hello_period(link.links().count()),
                false => timers.triggered_hello_period(),
            };
            self.levels[0].schedule.bucket.spend(cx.now, period);
        }
        self.physical_at = self.round_due(cx, Level::PHYSICAL);
        send
    }

    fn physical_round(&mut self, cx: &mut Context<'_>, link: &mut LinkLayer) -> bool {
        self.refresh(cx, link, Level::PHYSICAL);
        link.review_poor_links(cx, &|node| self.way_round(node));
        self.follow(cx, link);
        self.refresh(cx, link, Level::PHYSICAL);
        let hold = match link.is_crowded() && cx.params.damping && !self.is_stable(cx) {
            true => cx.params.timers.hearsay_period(link.crowding()),
            false => Duration::ZERO,
        };
        let state = &mut self.levels[0];
        let entries = self.hearsay.ration(cx.now, hold, &state.draft);
        let changed = link.advertise(cx, &entries);
        state.end_round(cx, link, changed);
        changed
    }

    /// Runs the virtual levels' rounds that are due, and sends the updates that are.
    pub fn run_virtual(&mut self, cx: &mut Context<'_>, link: &mut LinkLayer, send: Courier<'_>) {
        if self.is_stable(cx) {
            let peers = self.levels.iter_mut().flat_map(|s| s.peers.iter_mut());
            peers.for_each(|peer| peer.session.stop_deferring(cx.now));
        }
        let mut level = Level(1);
        while level.index() < self.levels.len() {
            if self.round_due(cx, level).is_some_and(|at| at <= cx.now) {
                self.virtual_round(cx, link, level);
            }
            self.send_updates(cx, link, level, send);
            level.0 += 1;
        }
        let stable_at = self.stable_at(cx);
        let deadline = |peer: &Peer| {
            let resumes = peer.session.is_deferred().then_some(stable_at);
            sooner(peer.session.deadline(), resumes)
        };
        let deadlines = self.levels[1..].iter().flat_map(|state| {
            let round = self.round_due(cx, state.level());
            state.peers.iter().map(deadline).chain([round])
        });
        self.virtual_at = deadlines.flatten().min();
    }

    fn virtual_round(&mut self, cx: &mut Context<'_>, link: &LinkLayer, level: Level) {
        (0..level.0).for_each(|below| self.refresh(cx, link, Level(below)));
        let relinked = self.take_chosen_links(cx, level);
        self.refresh(cx, link, level);
        self.echo_alarm(cx, level);
        let whole = self.horizon().is_whole();
        let state = &mut self.levels[level.index()];
        let changed = state.publication.publish(&state.draft);
        state.end_round(cx, link, changed);
        if changed {
            (state.peers.iter_mut()).for_each(|peer| peer.session.published(cx.now));
        }
        if changed || relinked {
            let length = state.links(link).fold(Cost::ZERO, |sum, l| sum + l.cost);
            let (schedule, timers) = (&mut state.schedule, &cx.params.timers);
            schedule
                .bucket
                .resize(cx.params.burst(level, link.is_crowded()));
            schedule
                .bucket
                .spend(cx.now, timers.round_period(length, whole, self.strained));
            schedule.rests_until = cx.now + jitter(cx.rng, timers.stable_period(), 50);
        }
    }

    /// Gives `level` the links that Algorithm 2 chose below it. Returns whether they are new.
    fn take_chosen_links(&mut self, cx: &mut Context<'_>, level: Level) -> bool {
        let lease = self.timing(cx, level).lease;
        let (lower, rest) = self.levels.split_at_mut(level.index());
        let (chosen, state) = (&lower[level.index() - 1].above.links, &mut rest[0]);
        for &node in chosen {
            let admitted = state.peers.admit(node, || Peer::new(node));
            cx.out.stats.refused += u64::from(admitted.is_none());
        }
        let mut relinked = false;
        for peer in state.peers.iter_mut() {
            let wanted = chosen.binary_search(&peer.id).is_ok();
            if wanted != peer.session.is_wanted() {
                let (id, verb) = (peer.id, if wanted { "chooses" } else { "ends" });
                explain!(
                    cx,
                    Round,
                    "Algorithm 2 {verb} the link to {id} on level {level}"
                );
                peer.session.set_wanted(cx.now, wanted, lease);
                peer.link = wanted.then_some(Cost::ONE);
                relinked = true;
            }
        }
        if relinked {
            (state.stale, state.schedule.touched_at) = (true, cx.now);
            cx.out.stats.table_changes += 1;
        }
        relinked
    }

    fn send_updates(
        &mut self,
        cx: &mut Context<'_>,
        link: &mut LinkLayer,
        level: Level,
        send: Courier<'_>,
    ) {
        let state = &mut self.levels[level.index()];
        let is_due = |&at: &usize| {
            state.peers[at]
                .session
                .deadline()
                .is_some_and(|d| d <= cx.now)
        };
        let due: Vec<_> = (0..state.peers.len()).filter(is_due).collect();
        if due
            .iter()
            .any(|&at| state.peers[at].session.needs_fresh_version())
        {
            state.publication.bump();
        }
        for at in due {
            let timing = self.timing(cx, level);
            let alone = self.is_joining(cx, level);
            let state = &mut self.levels[level.index()];
            let alarm = cx.now < state.schedule.alarmed_until;
            let peer = &mut state.peers[at];
            let update = (peer.session).send(cx.now, &state.publication, &peer.copy, timing);
            let (target, cost) = (peer.id, peer.link);
            let (leg, hops_left) = if cx.params.tuned {
                let known = || self.levels[level.index() - 1].above.cost(target);
                let cost = cost.or_else(known).unwrap_or(Cost(16));
                ((cost + cost).0, (cost + cost + Cost(8)).0)
            } else {
                (level.0.into(), PAPER_HOP_LIMIT)
            };
            let mut message = Message {
                topic: Topic::Update(level),
                // A newcomer's peers cannot answer until their lower levels have heard of it, which
                // the rate limit may put off for minutes. Were every unanswered update urgent, a
                // lossy channel would lift the limit for good.
                urgent: cx.params.damping && update.wants && alone,
                alarm: alarm && update.wants,
                patient: timing.patient,
                origin: cx.me,
                target,
                hops_left,
                route: SourceRoute::along(&[Waypoint { node: target, leg }]),
                body: &update.encode(cx.me),
            };
            send(cx, self, link, &mut message);
        }
        let peers = &mut self.levels[level.index()].peers;
        peers.retain(|peer| !peer.session.is_over(cx.now));
    }

    /// `update` has come over a link of `level`, in `message`.
    pub fn receive_update(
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
        let timing = self.timing(cx, level);
        let state = &mut self.levels[level.index()];
        let Some(at) = state.peers.admit(from, || Peer::new(from)) else {
            return cx.out.stats.refused += 1;
        };
        let peer = &mut state.peers[at];
        peer.travelled = PAPER_HOP_LIMIT.checked_sub(message.hops_left);
        match peer.copy.apply(&update.diff, room) {
            Outcome::Old => {}
            Outcome::Refused => cx.out.stats.refused += 1,
            Outcome::Taken { changed, restarted } => {
                peer.has_answered = true;
                let (ours, theirs) = (&state.publication, &peer.copy);
                (peer.session).receive(cx.now, update, restarted, ours, theirs, timing);
                self.virtual_at = sooner(self.virtual_at, peer.session.deadline());
                if changed && peer.link.is_some() {
                    explain!(
                        cx,
                        Round,
                        "level {level} owes a round: {from} has a new view"
                    );
                    cx.out.stats.table_changes += 1;
                    self.touch(cx, level);
                }
            }
        }
    }
}
