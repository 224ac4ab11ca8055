//! One estimate of each link: how many frames cross it, how long they take, and whether the
//! neighbour is still there.
//!
//! A silence or a failure has two explanations: bad luck, or a departure. Their odds follow from how
//! much the link loses and from how fast this node's neighbours have been leaving. So a fast network
//! gives up on a link at once, and a still or a crowded one waits, by the same rule.

use std::time::Duration;

use super::backlog::Backlog;
use crate::base::cost::Measured;

/// The odds of a departure at which a link is given up.
const CERTAIN: f32 = 20.0;
/// The chance in each hello interval that a neighbour leaves, where none has been seen to.
const RARE: f32 = 3e-5;
/// No link is trusted to lose less than this.
const LEAST_LOSS: f32 = 0.015;
/// No silence is sat out for more hellos than this.
const MOST_PATIENCE: u32 = 9;
/// So many of the last tries of unicasts count.
const RECENT_TRIES: f32 = 30.0;
/// 802.11's retry limit.
const TRIES_OF_A_FAILURE: f32 = 7.0;

/// A share of events, in which the older ones count less.
#[derive(Clone, Copy, Debug, Default)]
struct Share {
    hits: f32,
    of: f32,
}

impl Share {
    fn add(&mut self, hits: f32, of: f32) {
        (self.hits, self.of) = ((self.hits + hits).max(0.0), self.of + of);
    }

    fn keep(&mut self, part: f32) {
        (self.hits, self.of) = (self.hits * part, self.of * part);
    }

    /// The share, had there been `weight` more events at the share `prior`.
    fn given(self, prior: f32, weight: f32) -> f32 {
        (self.hits + prior * weight) / (self.of + weight)
    }
}

/// What all of a node's links together say of the channel and of movement.
#[derive(Clone, Copy, Debug, Default)]
pub struct Channel {
    /// Neighbours that left, of the seconds that they were there.
    departures: Share,
    hellos: Share,
    /// Failures after which the neighbour was heard, of all unicasts.
    mishaps: Share,
    pub backlog: Backlog,
}

impl Channel {
    /// So many hello `intervals` of `hello` each have passed, with so many `neighbours`.
    pub fn advance(&mut self, intervals: f32, hello: Duration, neighbours: usize) {
        for share in [&mut self.departures, &mut self.hellos, &mut self.mishaps] {
            share.keep(0.97f32.powf(intervals));
        }
        let seconds = intervals * hello.as_secs_f32();
        self.departures.add(0.0, seconds * neighbours as f32);
    }

    /// A neighbour has been given up, or is `back`. One that was seldom heard may have been out of
    /// range all along, and counts for little.
    pub fn note_departure(&mut self, link: &Estimate, back: bool) {
        let weight = link.hellos.given(0.0, 1.0).powi(2);
        self.departures
            .add(if back { -weight } else { weight }, 0.0);
    }

    /// The chance in each second that a neighbour leaves.
    fn turnover(&self) -> f32 {
        self.departures.given(0.0, 30.0)
    }

    fn delivery(&self) -> f32 {
        self.hellos.given(1.0, 30.0)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// Hellos that arrived, of those sent.
    hellos: Share,
    /// Acknowledgements of unicasts, of their tries.
    unicasts: Share,
    signal_dbm: Option<f32>,
    /// Its smoothed value and variation, as in RFC 6298.
    round_trip: Option<(Duration, Duration)>,
    /// Since the neighbour was last heard: unicasts that failed, and probes that went unanswered.
    pub failures: u8,
    pub unanswered: u8,
}

impl Estimate {
    /// A hello has come, `interval` after the one before, or after so many that were `lost`.
    pub fn hear_hello(&mut self, channel: &mut Channel, interval: Duration, lost: u32) {
        // The past counts for a third of the time that a link stays as it is. One that fades is slow to
        // count as gone, so failures are the sign that old hellos no longer hold.
        let keep = |change: f32| (1.0 - 3.0 * change).clamp(0.8, 0.98);
        let leaving = channel.turnover() * interval.as_secs_f32();
        let changing = leaving + channel.mishaps.given(0.0, 5.0);
        self.hellos.keep(keep(changing).powi(lost as i32 + 1));
        self.unicasts.keep(keep(leaving).min(0.9));
        self.hellos.add(1.0, lost as f32 + 1.0);
        channel.hellos.add(1.0, lost as f32 + 1.0);
    }

    /// The neighbour is there, so what has gone wrong since it was last heard was no departure.
    pub fn hear(&mut self, now: Duration, channel: &mut Channel) {
        let failures = f32::from(std::mem::take(&mut self.failures));
        channel.mishaps.add(failures, failures);
        self.lose(now, channel, failures * TRIES_OF_A_FAILURE);
        self.unanswered = 0;
    }

    /// A unicast was acknowledged after so many `tries`.
    pub fn succeed(&mut self, now: Duration, channel: &mut Channel, tries: u8) {
        channel.mishaps.add(0.0, 1.0);
        self.unicasts.add(1.0, 1.0);
        self.lose(now, channel, tries.saturating_sub(1).into());
        self.unicasts
            .keep((RECENT_TRIES / self.unicasts.of).min(1.0));
    }

    /// Lost `tries` count against the link as far as a full channel does not explain them.
    fn lose(&mut self, now: Duration, channel: &Channel, tries: f32) {
        self.unicasts
            .add(0.0, tries * (1.0 - channel.backlog.blame(now)));
    }

    pub fn sense(&mut self, dbm: f32) {
        self.signal_dbm = Some(self.signal_dbm.map_or(dbm, |old| old + (dbm - old) / 4.0));
    }

    pub fn time(&mut self, sample: Duration) {
        self.round_trip = Some(match self.round_trip {
            Some((mean, spread)) => (
                (mean * 7 + sample) / 8,
                (spread * 3 + mean.abs_diff(sample)) / 4,
            ),
            None => (sample, sample / 2),
        });
    }

    /// How long an answer may take, once one has been timed.
    pub fn timeout(&self) -> Option<Duration> {
        self.round_trip.map(|(mean, spread)| mean + spread * 4)
    }

    pub fn measured(&self, channel: &Channel) -> Measured {
        let hellos = self.hellos.given(channel.delivery(), 4.0);
        // An acknowledged try has crossed the link twice, and a hello once.
        Measured {
            delivery: self.unicasts.given(hellos * hellos, 5.0).sqrt(),
            signal_dbm: self.signal_dbm,
            round_trip: self.round_trip.map(|(mean, _)| mean),
        }
    }

    /// The odds that the neighbour has left, after a `silence` in which so many hellos were `missed`.
    pub fn odds(
        &self,
        channel: &Channel,
        interval: Duration,
        silence: Duration,
        missed: u32,
    ) -> f32 {
        let delivery = self
            .hellos
            .given(channel.delivery(), 4.0)
            .min(channel.delivery());
        let loss = (1.0 - delivery).max(LEAST_LOSS);
        let hazard = channel.turnover() + RARE / interval.as_secs_f32();
        let luck = loss.powi(missed as i32)
            * channel
                .mishaps
                .given(0.005, 20.0)
                .powi(self.failures.into())
            * (loss * (2.0 - loss)).powi(self.unanswered.into());
        hazard * (silence + interval / 10).as_secs_f32() / luck
    }

    /// Whether failures and probes have shown that the neighbour has left.
    pub fn is_certain(odds: f32) -> bool {
        odds >= CERTAIN
    }

    /// How many hellos in a row must be missing for the neighbour to be given up.
    pub fn patience(&self, channel: &Channel, interval: Duration) -> u32 {
        let enough = |&n: &u32| Self::is_certain(self.odds(channel, interval, interval * n, n));
        (2..MOST_PATIENCE).find(enough).unwrap_or(MOST_PATIENCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::SECOND;

    /// A link on which every hello has come after so many that were `lost`.
    fn heard(lost: u32) -> (Estimate, Channel) {
        let (mut link, mut channel) = <(Estimate, Channel)>::default();
        for _ in 0..200 {
            channel.advance(lost as f32 + 1.0, SECOND, 1);
            link.hear_hello(&mut channel, SECOND, lost);
        }
        (link, channel)
    }

    #[test]
    fn delivery_follows_the_hellos_until_unicasts_say_otherwise() {
        let (link, channel) = heard(1);
        assert!((0.45..0.6).contains(&link.measured(&channel).delivery));
        let (mut link, mut channel) = heard(0);
        assert!(link.measured(&channel).delivery > 0.99);
        (0..50).for_each(|_| link.succeed(SECOND, &mut channel, 4));
        assert!((0.45..0.65).contains(&link.measured(&channel).delivery));
    }

    #[test]
    fn the_longer_the_backlog_the_less_do_retries_and_failures_count_against_a_link() {
        for (tries, failures) in [(4, 0), (1, 1)] {
            let deliveries = [0.0, 4.0, 100.0].map(|packets| {
                let (mut link, mut channel) = heard(0);
                channel.backlog.add(SECOND, packets);
                for _ in 0..50 {
                    link.failures = failures;
                    link.hear(SECOND, &mut channel);
                    link.succeed(SECOND, &mut channel, tries);
                }
                link.measured(&channel).delivery
            });
            assert!(deliveries.is_sorted_by(|a, b| a < b), "{deliveries:?}");
            assert!(deliveries[2] > 0.85, "{deliveries:?}");
        }
    }

    #[test]
    fn a_failure_proves_less_where_failures_have_been_mishaps() {
        let (mut link, mut channel) = heard(0);
        let mut odds = Vec::new();
        for _ in 0..5 {
            link.failures = 1;
            odds.push(link.odds(&channel, SECOND, SECOND, 0));
            link.hear(SECOND, &mut channel);
        }
        assert!(odds.is_sorted_by(|a, b| a > b), "{odds:?}");
    }

    #[test]
    fn a_link_that_fades_is_noticed_sooner_where_unicasts_on_others_have_failed() {
        let [calm, failing] = [0, 5].map(|failures| {
            let (mut link, mut channel) = heard(0);
            let mut other = Estimate {
                failures,
                ..Estimate::default()
            };
            other.hear(SECOND, &mut channel);
            (0..3).for_each(|_| link.hear_hello(&mut channel, SECOND, 3));
            link.measured(&channel).delivery
        });
        assert!(failing < calm - 0.1, "{failing} {calm}");
    }

    #[test]
    fn the_timeout_closes_in_on_a_steady_round_trip_from_above() {
        let mut link = Estimate::default();
        assert_eq!(link.timeout(), None);
        for _ in 0..40 {
            link.time(SECOND * 3);
            assert!(link.timeout() >= Some(SECOND * 3));
        }
        assert!(link.timeout() < Some(SECOND * 31 / 10));
    }
}
