//! Whether threads pay. On a busy machine each tick waits for a worker's turn on a core, and one
//! thread is many times faster. The choice changes no result.

use std::time::{Duration, Instant};

/// How much time threads may lose, or have to their credit.
const MARGIN: Duration = Duration::from_millis(30);
/// How long one thread works alone after that.
const PAUSE: Duration = Duration::from_secs(1);

pub(super) struct ThreadBudget {
    credit: Duration,
    paused_until: Instant,
}

impl ThreadBudget {
    pub fn new(now: Instant) -> Self {
        Self {
            credit: MARGIN,
            paused_until: now,
        }
    }

    pub fn allows_threads(&self, now: Instant) -> bool {
        now >= self.paused_until
    }

    /// A tick on several threads `saved` the caller some work, and then made it wait.
    pub fn note(&mut self, now: Instant, saved: Duration, waited: Duration) {
        match (self.credit + saved).checked_sub(waited) {
            Some(left) => self.credit = left.min(MARGIN * 2),
            None => (self.credit, self.paused_until) = (MARGIN, now + PAUSE),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_pause_once_they_lose_more_than_they_save() {
        let now = Instant::now();
        let after = |saved, waited| {
            let mut budget = ThreadBudget::new(now);
            let [saved, waited] = [saved, waited].map(Duration::from_millis);
            (0..100).for_each(|_| budget.note(now, saved, waited));
            [now, now + PAUSE].map(|time| budget.allows_threads(time))
        };
        assert_eq!([after(2, 1), after(1, 2)], [[true, true], [false, true]]);
    }
}
