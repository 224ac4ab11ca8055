//! What one radio makes of the signals that reach it, all of which are equally strong.

use super::rate::{Rate, PREAMBLE_US};

/// How long a radio takes to notice a preamble. Two that begin within this time hide each other.
pub(super) const DETECTION_US: u64 = 4;

/// The frame that a receiver has locked on to.
struct Lock {
    sender: u32,
    began: u64,
    /// The chance that its bits until `judged` are right.
    intact: f64,
    judged: u64,
}

#[derive(Default)]
pub(super) struct Receiver {
    signals: u32,
    lock: Option<Lock>,
}

impl Receiver {
    pub fn hears_signal(&self) -> bool {
        self.signals > 0
    }

    /// A signal begins. It can be decoded only if it finds the radio `listening` to silence.
    pub fn begin(&mut self, now: u64, sender: u32, listening: bool, rate: Rate) {
        self.judge(now, rate);
        self.lock.take_if(|lock| now < lock.began + DETECTION_US);
        if listening && self.signals == 0 {
            self.lock = Some(Lock {
                sender,
                began: now,
                intact: 1.0,
                judged: now + PREAMBLE_US,
            });
        }
        self.signals += 1;
    }

    /// A signal ends. If it was being decoded, gives the chance that the frame is intact.
    pub fn end(&mut self, now: u64, sender: u32, rate: Rate) -> Option<f64> {
        self.judge(now, rate);
        self.signals -= 1;
        let lock = self.lock.take_if(|lock| lock.sender == sender);
        lock.map(|lock| lock.intact)
    }

    /// The radio begins to send, and loses what it was receiving.
    pub fn deafen(&mut self) {
        self.lock = None;
    }

    fn judge(&mut self, now: u64, rate: Rate) {
        if let Some(lock) = self.lock.as_mut().filter(|lock| lock.judged < now) {
            lock.intact *= rate.survival(now - lock.judged, self.signals - 1);
            lock.judged = now;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chances of a frame from 0 to 1000 µs, and of another that overlaps it.
    fn overlap(rate: Rate, from: u64, to: u64) -> [Option<f64>; 2] {
        let mut receiver = Receiver::default();
        receiver.begin(0, 1, true, rate);
        receiver.begin(from, 2, true, rate);
        let second = receiver.end(to, 2, rate);
        [receiver.end(1000, 1, rate), second]
    }

    #[test]
    fn frames_that_begin_together_are_both_missed() {
        assert_eq!(overlap(Rate::Two, 3, 500), [None, None]);
    }

    #[test]
    fn a_later_frame_is_missed_and_harms_the_payload_of_the_first() {
        assert_eq!(overlap(Rate::Eleven, 10, 190), [Some(1.0), None]);
        assert_eq!(overlap(Rate::Eleven, 400, 900), [Some(0.0), None]);
        let [first, second] = overlap(Rate::Two, 400, 900);
        assert!((0.8..0.85).contains(&first.unwrap()) && second.is_none());
    }
}
