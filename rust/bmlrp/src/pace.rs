//! When a level may publish again.

use std::time::Duration;

/// A token bucket: `burst` rounds at once after a calm spell, then one a period.
#[derive(Debug)]
pub struct Pace {
    burst: u32,
    /// What the last round cost.
    period: Duration,
    /// When the bucket will be full again.
    full_at: Duration,
}

impl Pace {
    pub fn new(burst: u32) -> Self {
        Self {
            burst,
            period: Duration::ZERO,
            full_at: Duration::ZERO,
        }
    }

    /// The earliest time at which a token is there.
    pub fn ready_at(&self) -> Duration {
        self.full_at.saturating_sub(self.period * (self.burst - 1))
    }

    pub fn period(&self) -> Duration {
        self.period
    }

    /// Takes a token. It, and those still missing, come back at one a `period`.
    pub fn spend(&mut self, now: Duration, period: Duration) {
        let missing = self.full_at.saturating_sub(now).as_micros() * period.as_micros()
            / self.period.as_micros().max(1);
        self.full_at =
            now + (Duration::from_micros(missing as u64) + period).min(period * self.burst);
        self.period = period;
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
        let mut pace = Pace::new(3);
        let mut now = second * 100;
        let times = [(); 5].map(|()| {
            now = now.max(pace.ready_at());
            pace.spend(now, second * 10);
            now.as_secs()
        });
        assert_eq!(times, [100, 100, 100, 110, 120]);
    }
}
