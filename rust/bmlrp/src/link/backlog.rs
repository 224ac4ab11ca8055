//! Whether the device keeps up with the packets that it is given.
//!
//! It reports a broken link and a full channel alike. Resending mends the first, but on the second
//! it takes the room of packets that would have arrived. So does a change of relay, which brings
//! one more sender to the channel. And retries that any link would need say nothing of this one.

use std::time::Duration;

use crate::base::timers::BACKLOG_MEMORY;

/// The backlog, in packets, at which resending does as much harm as good.
const CONGESTED: f32 = 4.0;

/// The packets that the device has lately been given, less those that it has reported on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Backlog {
    packets: f32,
    at: Duration,
}

impl Backlog {
    pub fn add(&mut self, now: Duration, packets: f32) {
        (self.packets, self.at) = ((self.packets(now) + packets).max(0.0), now);
    }

    /// The odds that a failure is the channel's doing.
    pub fn odds(&self, now: Duration) -> f32 {
        self.packets(now) / CONGESTED
    }

    /// The same as a chance.
    pub fn blame(&self, now: Duration) -> f32 {
        1.0 - 1.0 / (1.0 + self.odds(now))
    }

    fn packets(&self, now: Duration) -> f32 {
        self.packets * (-now.saturating_sub(self.at).div_duration_f32(BACKLOG_MEMORY)).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::SECOND;

    #[test]
    fn it_grows_with_what_is_not_reported_on_and_not_with_the_rate() {
        let after = |reported: f32| {
            let mut backlog = Backlog::default();
            for now in (0..5000).map(Duration::from_millis) {
                backlog.add(now, 1.0);
                backlog.add(now, -reported);
            }
            [5, 15].map(|seconds| backlog.packets(SECOND * seconds).round())
        };
        assert_eq!((after(1.0), after(0.9)), ([0.0; 2], [99.0, 0.0]));
    }
}
