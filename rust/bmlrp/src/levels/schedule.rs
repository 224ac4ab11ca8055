//! When a level's next round takes place.

use std::time::Duration;

use super::level::{LevelState, Peer};
use super::session::Timing;
use super::Levels;
use crate::base::bucket::TokenBucket;
use crate::base::id::Level;
use crate::base::timers::{jitter, sooner, GATHER, HOP_LATENCY, SHORTEST_LEASE};
use crate::context::{explain, Context};

#[derive(Debug)]
pub struct Schedule {
    /// The rate limit.
    pub bucket: TokenBucket,
    /// The earliest time for a stable node's next round, if `bucket` allows none. It is random,
    /// because two views can each replace a part of the other: in lockstep they would swap it for ever.
    pub rests_until: Duration,
    /// A round that is owed before this time need not wait for `bucket`.
    urgent_until: Duration,
    /// A round that is owed before this time may pass an alarm on.
    pub warned_until: Duration,
    /// Until when the level's own updates carry an alarm.
    pub alarmed_until: Duration,
    /// When an input last changed.
    pub touched_at: Duration,
    /// Since when a round has been owed.
    pub owed_since: Option<Duration>,
    /// The earliest time for that round, to let changes gather.
    gather_until: Duration,
}

impl Schedule {
    pub fn new(burst: u32) -> Self {
        Self {
            bucket: TokenBucket::new(burst),
            rests_until: Duration::ZERO,
            urgent_until: Duration::ZERO,
            warned_until: Duration::ZERO,
            alarmed_until: Duration::ZERO,
            touched_at: Duration::ZERO,
            owed_since: None,
            gather_until: Duration::ZERO,
        }
    }
}

impl Levels {
    /// When to call [`Levels::run_physical`], if the link layer does not ask for it sooner.
    pub fn physical_deadline(&self) -> Option<Duration> {
        self.physical_at
    }

    /// When to call [`Levels::run_virtual`].
    pub fn virtual_deadline(&self) -> Option<Duration> {
        self.virtual_at
    }

    /// Lets the virtual levels up to `last` go beyond their rate limits for a moment.
    pub fn hurry(&mut self, cx: &mut Context<'_>, last: Level) {
        explain!(
            cx,
            Round,
            "an urgent update lifts the rate limit up to level {last}"
        );
        for at in 1..self.levels.len().min(last.index() + 1) {
            self.levels[at].schedule.urgent_until = cx.now + cx.params.timers.urgency();
            self.virtual_at = sooner(self.virtual_at, self.round_due(cx, Level(at as u8)));
        }
    }

    /// An input of `level` has changed.
    pub(super) fn touch(&mut self, cx: &mut Context<'_>, level: Level) {
        let state = &mut self.levels[level.index()];
        (state.stale, state.schedule.touched_at) = (true, cx.now);
        self.owe_round(cx, level);
    }

    pub(super) fn owe_round(&mut self, cx: &mut Context<'_>, level: Level) {
        if self.levels[level.index()].schedule.owed_since.is_some() {
            return;
        }
        let span = (cx.params.timers.gather() + self.latency(cx, level)) * self.crowding;
        let schedule = &mut self.levels[level.index()].schedule;
        schedule.owed_since = Some(cx.now);
        schedule.gather_until = cx.now + jitter(cx.rng, span, 30);
        let due = self.round_due(cx, level);
        match level {
            Level::PHYSICAL => self.physical_at = sooner(self.physical_at, due),
            _ => self.virtual_at = sooner(self.virtual_at, due),
        }
    }

    /// When the round that `level` owes may take place. It waits a while for the level below to
    /// fall quiet, or most of a cold start's updates would be undone by the next.
    pub(super) fn round_due(&self, cx: &Context<'_>, level: Level) -> Option<Duration> {
        let schedule = &self.levels[level.index()].schedule;
        let since = schedule.owed_since?;
        let lower = self.levels[..level.index()].iter();
        let touched = lower.map(|state| state.schedule.touched_at).max();
        let settled = touched.map_or(since, |touched| {
            let quiet = (GATHER + self.latency(cx, Level(level.0 - 1))) * 2;
            let quiet = quiet * self.crowding;
            (touched + quiet).min(since + quiet * 3)
        });
        let returns =
            level > Level::PHYSICAL && !self.horizon().is_whole() && self.is_joining(cx, level);
        let exempt_at = if since < schedule.urgent_until || returns {
            since
        } else {
            self.stable_at(cx)
        };
        let allowed = (schedule.bucket.ready_at()).min(exempt_at.max(schedule.rests_until));
        Some(settled.max(schedule.gather_until).max(allowed))
    }

    /// Roughly how long an update takes over the links of `level`.
    fn latency(&self, cx: &Context<'_>, level: Level) -> Duration {
        HOP_LATENCY * self.longest_link(cx, level)
    }

    /// The hops of the longest link of `level`, or else of the highest level below that has one.
    fn longest_link(&self, cx: &Context<'_>, level: Level) -> u32 {
        let length = |peer: &Peer| match cx.params.tuned {
            true => peer.link.map(|cost| cost.0),
            false => peer.travelled,
        };
        let longest = |state: &LevelState| state.peers.iter().filter_map(length).max();
        let hops = self.levels[1..=level.index()]
            .iter()
            .rev()
            .find_map(longest);
        hops.unwrap_or(0).min(500).into()
    }

    pub(super) fn timing(&self, cx: &Context<'_>, level: Level) -> Timing {
        let Schedule {
            bucket,
            urgent_until,
            ..
        } = &self.levels[level.index()].schedule;
        let limited = bucket.ready_at() + bucket.period() > cx.now;
        let lags = limited && cx.now >= *urgent_until && !self.is_stable(cx);
        // No packet waits for the virtual levels of a network that level 0 holds whole.
        let may_wait = self.crowding > 1 || self.strained || self.horizon().is_whole();
        let patient = lags || may_wait && cx.params.damping;
        let there_and_back = if patient {
            cx.params.timers.hello * 2
        } else {
            HOP_LATENCY * 4
        };
        let is_far = |&at: &Duration| at > cx.now + bucket.period() / 2 && !self.is_stable(cx);
        Timing {
            patient,
            round_trip: GATHER + there_and_back * self.longest_link(cx, level),
            lease: (bucket.period() * 2).max(SHORTEST_LEASE),
            next_round: Some(bucket.ready_at()).filter(is_far),
        }
    }
}
