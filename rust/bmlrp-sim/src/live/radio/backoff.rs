//! When one station may send: the backoff of 802.11's distributed coordination function.

use fastrand::Rng;

use super::receiver::DETECTION_US;

pub(super) const SIFS_US: u64 = 10;
const SLOT_US: u64 = 20;
pub(super) const DIFS_US: u64 = SIFS_US + 2 * SLOT_US;
/// The wait after a damaged frame, which leaves room for an acknowledgement at 1 Mb/s.
pub(super) const EIFS_US: u64 = SIFS_US + 304 + DIFS_US;
const LEAST_WINDOW: u64 = 31;
const MOST_WINDOW: u64 = 1023;

#[derive(Default)]
pub(super) struct Backoff {
    slots: u64,
    /// When the slots begin to count down, if the channel is not busy.
    counts_from: u64,
    busy: bool,
}

impl Backoff {
    /// Draws the wait before a frame that has failed so many times.
    pub fn draw(&mut self, failures: u8, rng: &mut Rng) {
        let window = ((LEAST_WINDOW + 1) << failures.min(16)) - 1;
        self.slots = rng.u64(..=window.min(MOST_WINDOW));
    }

    /// A frame has come to an empty queue. It needs no backoff on an idle channel.
    pub fn request(&mut self, now: u64, rng: &mut Rng) {
        let reserved = self.counts_from > now + DIFS_US;
        if self.busy || reserved {
            if self.slots == 0 {
                self.draw(0, rng);
            }
        } else if self.counts_from + self.slots * SLOT_US <= now {
            (self.slots, self.counts_from) = (0, now + DIFS_US);
        }
    }

    /// The channel is busy from `now`, which takes a moment to notice.
    pub fn freeze(&mut self, now: u64) {
        if !std::mem::replace(&mut self.busy, true) {
            let passed = (now + DETECTION_US).saturating_sub(self.counts_from) / SLOT_US;
            self.slots = self.slots.saturating_sub(passed);
        }
    }

    /// Counts no slot before `time`.
    pub fn defer(&mut self, time: u64) {
        self.counts_from = self.counts_from.max(time);
    }

    /// The channel is idle from `now`.
    pub fn resume(&mut self, now: u64) {
        self.busy = false;
        self.defer(now + DIFS_US);
    }

    /// When the station may send, if the channel stays idle.
    pub fn end(&self) -> Option<u64> {
        (!self.busy).then_some(self.counts_from + self.slots * SLOT_US)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slots_count_only_while_the_channel_is_idle() {
        let mut backoff = Backoff {
            slots: 10,
            ..Backoff::default()
        };
        backoff.freeze(3 * SLOT_US + 5);
        assert_eq!(backoff.end(), None);
        backoff.resume(1000);
        assert_eq!(backoff.end(), Some(1000 + DIFS_US + 7 * SLOT_US));
    }

    #[test]
    fn the_window_doubles_up_to_its_limit() {
        let (mut backoff, mut rng) = (Backoff::default(), Rng::with_seed(1));
        let widest = [0, 1, 5, 255].map(|failures| {
            let draws = (0..20_000).map(|_| {
                backoff.draw(failures, &mut rng);
                backoff.slots
            });
            draws.max().unwrap()
        });
        assert_eq!(widest, [31, 63, 1023, 1023]);
    }
}
