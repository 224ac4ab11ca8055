//! One end of a virtual link: what the other end holds of our advertisement, and when to tell it more.

use std::time::Duration;

use crate::advert::sync::{Publication, Subscription, Version};
use crate::base::timers::{sooner, ACK_DELAY, LEASE, LONGEST_RETRY};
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
    /// No gap is answered sooner: the last update may yet mend it. This backs off as retries do.
    repair_at: Duration,
    /// The next update answers a gap.
    repairing: bool,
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

    fn send_by(&mut self, time: Duration) {
        self.send_at = sooner(self.send_at, Some(time));
    }

    pub fn set_wanted(&mut self, now: Duration, wanted: bool) {
        self.wanted = wanted;
        self.expires = now + LEASE;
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
        round_trip: Duration,
    ) {
        if restarted {
            (self.floor, self.sent) = (None, None);
        }
        self.peer_wants = update.wants;
        self.expires = now + LEASE;
        if std::mem::replace(&mut self.acked, update.ack) != update.ack {
            self.retries = 0;
        }
        if update.missing {
            self.sent = update.ack;
        }
        if self.floor.is_none() {
            self.send_by(now);
        } else if update.missing || theirs.has_gap() {
            self.repairing = true;
            self.send_by(self.repair_at.max(now));
        } else if update.asks {
            self.send_by(now + ACK_DELAY);
        }
        if self.peer_is_current(ours) && theirs.is_complete() {
            self.retry_at = None;
        } else if self.wanted && self.retry_at.is_none() {
            self.retry_at = Some(now + ACK_DELAY + round_trip);
        }
    }

    /// The update to send now that the deadline has come.
    pub fn send(
        &mut self,
        now: Duration,
        ours: &Publication,
        theirs: &Subscription,
        round_trip: Duration,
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
        let again = std::mem::take(&mut self.repairing) || retrying;
        self.retries = self.retries.saturating_add(again.into());
        // Only an end that wants the link insists; in the end both do.
        let behind = self.wanted && !(self.peer_is_current(ours) && theirs.is_complete());
        let backoff = ((ACK_DELAY * 2 + round_trip) * (1 << self.retries.min(5)))
            .min(LONGEST_RETRY.max(round_trip));
        self.repair_at = now + (round_trip * (1 << self.retries.min(5))).min(backoff);
        self.retry_at = behind.then(|| now + backoff);
        Update {
            wants: self.wanted,
            asks: behind,
            missing: theirs.has_gap(),
            ack: theirs.have(),
            diff,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advert::sync::Diff;
    use crate::testing::SECOND;

    const ROUND_TRIP: Duration = Duration::from_millis(800);

    /// The seconds at which a session sends in its first 100, if `answer` is all that comes back.
    fn sendings(answer: Option<Update>) -> Vec<u64> {
        let (ours, mut theirs) = (Publication::new(Version(1)), Subscription::default());
        let (mut session, mut times) = (Session::default(), Vec::new());
        session.set_wanted(Duration::ZERO, true);
        while let Some(now) = session
            .deadline()
            .filter(|&at| at < SECOND * 100 && times.len() < 100)
        {
            times.push(now.as_secs());
            session.send(now, &ours, &theirs, ROUND_TRIP);
            if let Some(update) = &answer {
                theirs.apply(&update.diff, 0);
                session.receive(now, update, false, &ours, &theirs, ROUND_TRIP);
            }
        }
        times
    }

    fn answer(base: Option<Version>, ack: Option<Version>) -> Option<Update> {
        let (version, changes, missing) = (Version(7), Vec::new(), ack.is_none());
        let diff = Diff {
            version,
            base,
            changes,
        };
        Some(Update {
            wants: true,
            asks: false,
            missing,
            ack,
            diff,
        })
    }

    #[test]
    fn an_acknowledged_update_is_sent_once() {
        assert_eq!(sendings(answer(None, Some(Version(1)))), [0]);
    }

    #[test]
    fn an_unanswered_update_backs_off() {
        assert_eq!(sendings(None), [0, 2, 6, 14, 30, 60, 90]);
    }

    #[test]
    fn answers_that_bring_no_progress_back_off_too() {
        for base in [None, Some(Version(6))] {
            let times = sendings(answer(base, None));
            assert!((5..12).contains(&times.len()), "{times:?}");
        }
    }
}
