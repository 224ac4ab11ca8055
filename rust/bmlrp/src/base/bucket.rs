//! Rate limits.

use std::time::Duration;

/// Gives `burst` tokens at once after a quiet spell, then one a period.
#[derive(Debug)]
pub struct TokenBucket {
    burst: u32,
    /// What the last token cost.
    period: Duration,
    /// When the bucket will be full again.
    full_at: Duration,
}

impl TokenBucket {
    pub fn new(burst: u32) -> Self {
        Self {
            burst,
            period: Duration::ZERO,
            full_at: Duration::ZERO,
        }
    }

    pub fn resize(&mut self, burst: u32) {
        self.burst = burst;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_free_and_then_rounds_are_a_period_apart() {
        let second = Duration::from_secs(1);
        let mut bucket = TokenBucket::new(3);
        let mut now = second * 100;
        let times = [(); 5].map(|()| {
            now = now.max(bucket.ready_at());
            bucket.spend(now, second * 10);
            now.as_secs()
        });
        assert_eq!(times, [100, 100, 100, 110, 120]);
    }
}
