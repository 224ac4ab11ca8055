//! Telling a congested channel from a broken link.
//!
//! The link layer reports both alike. Resending and detouring mend a broken link, but on a full
//! channel they take the room of packets that would have arrived.

use std::time::Duration;

use crate::base::timers::{BUSY_GAP, BUSY_MARGIN, FALSE_ALARM};

#[derive(Debug, Default)]
pub struct Congestion {
    /// When a leaky bucket of the packets sent will be empty.
    empty_at: Duration,
    doubt_until: Duration,
}

impl Congestion {
    pub fn count_packet(&mut self, now: Duration) {
        self.empty_at = (self.empty_at.max(now) + BUSY_GAP).min(now + BUSY_MARGIN * 2);
    }

    /// A neighbour is heard although a transmission to it has failed.
    pub fn note_false_alarm(&mut self, now: Duration) {
        self.doubt_until = now + FALSE_ALARM;
    }

    pub fn is_busy(&self, now: Duration) -> bool {
        self.empty_at > now + BUSY_MARGIN
    }

    /// Whether the node is busy, and failures have lately proved to be collisions.
    pub fn is_congested(&self, now: Duration) -> bool {
        self.is_busy(now) && now < self.doubt_until
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn congestion_takes_both_a_high_rate_and_a_recent_false_alarm() {
        let congested = |gap: u64, alarm: u64| {
            let mut congestion = Congestion::default();
            congestion.note_false_alarm(Duration::from_secs(alarm));
            (0..10_000 / gap).for_each(|n| congestion.count_packet(Duration::from_millis(n * gap)));
            [10, 11].map(|now| congestion.is_congested(Duration::from_secs(now)))
        };
        assert_eq!(congested(10, 9), [true, false]);
        assert_eq!(congested(50, 9), [false, false]);
        assert_eq!(congested(10, 1), [false, false]);
    }
}
