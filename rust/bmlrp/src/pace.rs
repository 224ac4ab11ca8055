//! When a level may publish again.

use std::time::Duration;

/// A token bucket: `burst` rounds at once after a calm spell, then one a `period`.
#[derive(Clone, Copy, Debug)]
pub struct Ration {
    pub burst: u32,
    pub period: Duration,
}

#[derive(Debug)]
pub struct Pace {
    ration: Option<Ration>,
    /// When the bucket will be full again.
    full_at: Duration,
}

impl Pace {
    pub fn new(ration: Option<Ration>) -> Self {
        Self {
            ration,
            full_at: Duration::ZERO,
        }
    }

    /// The earliest time at which a token is there.
    pub fn ready_at(&self) -> Duration {
        let spare = |r: Ration| self.full_at.saturating_sub(r.period * (r.burst - 1));
        self.ration.map_or(Duration::ZERO, spare)
    }

    pub fn period(&self) -> Duration {
        self.ration.map_or(Duration::ZERO, |r| r.period)
    }

    pub fn spend(&mut self, now: Duration) {
        self.full_at = self.full_at.max(now) + self.period();
    }
}

/// A random time between `percent` of `span` and all of it.
pub fn jitter(rng: &mut fastrand::Rng, span: Duration, percent: u64) -> Duration {
    let micros = span.as_micros() as u64;
    Duration::from_micros(rng.u64(micros * percent / 100..=micros))
}

/// The earlier of two optional deadlines.
pub fn sooner(a: Option<Duration>, b: Option<Duration>) -> Option<Duration> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        _ => a.or(b),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_free_and_then_rounds_are_a_period_apart() {
        let second = Duration::from_secs(1);
        let mut pace = Pace::new(Some(Ration {
            burst: 3,
            period: second * 10,
        }));
        let mut now = second * 100;
        let times = [(); 5].map(|()| {
            now = now.max(pace.ready_at());
            pace.spend(now);
            now.as_secs()
        });
        assert_eq!(times, [100, 100, 100, 110, 120]);
    }
}
