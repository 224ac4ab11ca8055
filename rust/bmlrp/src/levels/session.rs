//! One end of a virtual link: what the other end holds of our advertisement, and when to tell it more.

use std::time::Duration;

use crate::advert::sync::{Publication, Subscription, Version};
use crate::base::timers::{sooner, ACK_DELAY, LONGEST_RETRY};
use crate::wire::message::Update;

#[derive(Debug, Default)]
pub struct Session {
    /// Our Algorithm 2 chose the link.
    wanted: bool,
    /// Theirs did. The two differ only while tables are changing.
    peer_wants: bool,
    /// When to forget a link that we do not want.
    expires: Duration,
    /// The first version sent to this life of the peer. An acknowledgement of an older one may
    /// be a late message from before the peer last lost its copy.
    floor: Option<Version>,
    sent: Option<Version>,
    acked: Option<Version>,
    send_at: Option<Duration>,
    /// When to ask again if either copy is still behind.
    retry_at: Option<Duration>,
    retries: u32,
    /// `retry_at` was put off until after the next round that the rate limit allows.
    deferred: bool,
}

impl Session {
    pub fn is_wanted(&self) -> bool {
        self.wanted
    }

    /// Whether the next update must bear a version that no earlier one bore.
    pub fn needs_fresh_version(&self) -> bool {
        self.floor.is_none()
    }

    pub fn deadline(&self) -> Option<Duration> {
        sooner(self.send_at, self.retry_at)
    }

    pub fn is_over(&self, now: Duration) -> bool {
        !self.wanted && self.send_at.is_none() && (!self.peer_wants || now >= self.expires)
    }

    pub fn is_deferred(&self) -> bool {
        self.deferred && self.retry_at.is_some()
    }

    /// The change is over, so there may be no next round to wait for.
    pub fn stop_deferring(&mut self, now: Duration) {
        if self.is_deferred() {
            self.retry_at = sooner(self.retry_at, Some(now + ACK_DELAY));
        }
        self.deferred = false;
    }

    fn send_by(&mut self, time: Duration) {
        self.send_at = sooner(self.send_at, Some(time));
    }

    /// `lease` is how long to go on serving a peer that alone wants the link.
    pub fn set_wanted(&mut self, now: Duration, wanted: bool, lease: Duration) {
        self.wanted = wanted;
        self.expires = now + lease;
        self.retry_at = None;
        self.retries = 0;
        self.send_by(now);
    }

    /// Our advertisement has changed.
    pub fn published(&mut self, now: Duration) {
        if !self.is_over(now) {
            self.send_by(now);
        }
    }

    fn peer_is_current(&self, ours: &Publication) -> bool {
        matches!((self.acked, self.floor), (Some(acked), Some(floor)) if acked.reaches(floor) && ours.is_current(acked))
    }

    /// `update` has just been applied to `theirs`.
    pub fn receive(
        &mut self,
        now: Duration,
        update: &Update,
        restarted: bool,
        ours: &Publication,
        theirs: &Subscription,
        timing: Timing,
    ) {
        if restarted {
            (self.floor, self.sent) = (None, None);
        }
        self.peer_wants = update.wants;
        self.expires = now + timing.lease;
        self.acked = update.ack;
        self.retries = 0;
        if update.missing {
            self.sent = update.ack;
        }
        if update.missing || self.floor.is_none() || theirs.has_gap() {
            self.send_by(now);
        } else if update.asks {
            self.send_by(now + ACK_DELAY);
        }
        if self.peer_is_current(ours) && theirs.is_complete() {
            self.retry_at = None;
        } else if self.wanted && self.retry_at.is_none() {
            self.retry_at = Some(now + ACK_DELAY + timing.round_trip);
        }
    }

    /// The update to send now that the deadline has come.
    pub fn send(
        &mut self,
        now: Duration,
        ours: &Publication,
        theirs: &Subscription,
        timing: Timing,
    ) -> Update {
        let retrying = self.retry_at.is_some_and(|at| at <= now);
        let parting = !self.wanted && !self.peer_wants;
        let diff = ours.since(if parting {
            Some(ours.version())
        } else {
            self.sent
        });
        self.floor.get_or_insert(ours.version());
        if !parting {
            self.sent = Some(ours.version());
        }
        self.send_at = None;
        self.retries += u32::from(retrying);
        // Only an end that wants the link insists; in the end both do.
        let behind = self.wanted && !(self.peer_is_current(ours) && theirs.is_complete());
        // While the rate of rounds is limited another update follows anyway, and shows any gap.
        let patient = timing
            .next_round
            .filter(|_| theirs.is_complete() && !retrying);
        let backoff = ((ACK_DELAY * 2 + timing.round_trip) * (1 << self.retries.min(5)))
            .min(LONGEST_RETRY.max(timing.round_trip));
        self.deferred = patient.is_some();
        self.retry_at = behind.then(|| patient.unwrap_or(now) + backoff);
        Update {
            wants: self.wanted,
            asks: behind && patient.is_none(),
            missing: theirs.has_gap(),
            ack: theirs.have(),
            diff,
        }
    }
}

/// What a session must know of its level's tempo.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub round_trip: Duration,
    pub lease: Duration,
    /// When the level may publish again, if it has reached its rate limit.
    pub next_round: Option<Duration>,
}
