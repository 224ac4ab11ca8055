//! Whether a node's surroundings are quiet: likely to stay as they are for long enough that exact
//! tables are worth their cost.

use std::time::Duration;

use crate::base::timers::Timers;

#[derive(Debug)]
pub struct Quiet {
    disturbed_at: Duration,
    /// How long a calm must last.
    wait: Duration,
}

impl Quiet {
    pub fn new(now: Duration, timers: Timers) -> Self {
        Self {
            disturbed_at: now,
            wait: timers.quiet(),
        }
    }

    pub fn holds(&self, now: Duration) -> bool {
        now >= self.disturbed_at + self.wait
    }

    /// A quiet that ends at once doubles the wait, and one that has lasted long shortens it. With a
    /// fixed wait, a network that barely moves would build its views anew after every change.
    pub fn disturb(&mut self, now: Duration, timers: Timers) {
        if let Some(lasted) = now.checked_sub(self.disturbed_at + self.wait) {
            let factor = (1.0 - lasted.div_duration_f32(timers.stale())).exp2();
            self.wait = self
                .wait
                .mul_f32(factor)
                .clamp(timers.quiet(), timers.stale());
        }
        self.disturbed_at = now;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{with_context, SECOND};

    /// How many seconds a calm must last after disturbances with these `gaps`.
    fn wait(gaps: &[u32]) -> u32 {
        let timers = with_context(Duration::ZERO, |cx| cx.params.timers);
        let (mut quiet, mut now) = (Quiet::new(Duration::ZERO, timers), Duration::ZERO);
        for &gap in gaps {
            now += SECOND * gap;
            quiet.disturb(now, timers);
        }
        (0..).find(|&s| quiet.holds(now + SECOND * s)).unwrap()
    }

    #[test]
    fn only_a_quiet_that_does_not_last_makes_the_node_wait_longer() {
        assert_eq!(wait(&[1; 100]), wait(&[]));
        assert_eq!(wait(&[600; 100]), wait(&[]));
        assert!(wait(&[10; 100]) > 10);
    }

    #[test]
    fn the_wait_is_bounded_and_a_long_quiet_ends_it() {
        let growing = Vec::from_iter(1..50);
        assert!((20..=30).contains(&wait(&growing)));
        assert_eq!(wait(&[&growing[..], &[600]].concat()), wait(&[]));
    }
}
