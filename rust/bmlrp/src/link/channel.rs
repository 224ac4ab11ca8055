//! What all neighbours together say of the channel: how much it loses, and what a silence means.

use super::quality::History;

/// How fast neighbours leave.
#[derive(Clone, Copy, Debug, Default)]
pub struct Turnover {
    departures: f32,
    /// The neighbours at each of this node's hellos, summed.
    presences: f32,
}

impl Turnover {
    /// How much of the past each hello keeps, so that it spans about as many as a [`History`].
    const KEEP: f32 = 0.97;
    /// From this rate on, nodes count as moving: a link lasts under 500 hellos.
    const MOVING: f32 = 0.002;

    /// A neighbour is forgotten. One that was seldom heard may have been out of range all along.
    pub fn forget(&mut self, history: History) {
        let (arrived, length) = history.counts();
        if arrived >= 4 && 2 * arrived >= length {
            self.departures += 1.0;
        }
    }

    /// The node sends a hello, and has so many `neighbours`.
    pub fn advance(&mut self, neighbours: usize) {
        self.departures *= Self::KEEP;
        self.presences = self.presences * Self::KEEP + neighbours as f32;
    }

    /// The chance that a neighbour leaves between two hellos.
    fn rate(self) -> f32 {
        self.departures / (self.presences + 30.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// Few hellos are lost: up to about 7%.
    pub clean: bool,
    /// More than a quarter of them is lost, by over three standard deviations.
    pub lossy: bool,
    /// It is not clean, and nodes move. Each frame then costs other frames, whose loss outdates
    /// more tables, so what can wait should.
    pub strained: bool,
    /// How many hellos in a row must be lost before chance is no longer a likely cause.
    pub patience: u32,
    /// No device has reported on a unicast, so a packet for a neighbour that has left is lost.
    pub blind: bool,
}

impl Channel {
    pub const LEAST_PATIENCE: u32 = 3;
    pub const MOST_PATIENCE: u32 = 9;
    /// The chance at which a working link is given up, for each hello, while no neighbour leaves.
    const MISTAKES: f32 = 3e-5;

    /// A `busy` node loses hellos in bursts, to its own traffic.
    ///
    /// Where neighbours do leave, a silence ends a link once that is the likelier cause. To wait
    /// longer sends packets after those that have left, whose retries cost yet more hellos.
    pub fn judge(
        histories: impl Iterator<Item = History>,
        turnover: Turnover,
        busy: bool,
        blind: bool,
    ) -> Self {
        let counts = histories.map(History::counts);
        let (arrived, length) = counts.fold((0, 0), |sum, h| (sum.0 + h.0, sum.1 + h.1));
        let loss = (length - arrived + 1) as f32 / (length + 33) as f32;
        let chance = |hellos: u32| (0..hellos).map(|_| loss).product::<f32>();
        let unlikely = (Self::LEAST_PATIENCE..Self::MOST_PATIENCE)
            .find(|&hellos| chance(hellos) <= Self::MISTAKES.max(turnover.rate()));
        let clean = !busy && chance(Self::LEAST_PATIENCE + 1) <= Self::MISTAKES;
        let moving = turnover.rate() > Turnover::MOVING;
        Self {
            clean,
            lossy: 4 * arrived + 6 * (length.isqrt() + 1) < 3 * length,
            strained: moving && !clean,
            patience: (unlikely.filter(|_| moving || !busy)).unwrap_or(Self::MOST_PATIENCE),
            blind,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of every 16 hellos, the first `lost` are lost.
    fn history(lost: u32) -> History {
        let mut history = History::default();
        (0..64).for_each(|n| history.push(0, n % 16 >= lost));
        history
    }

    /// Of eight neighbours, one with this history is replaced at every fifth hello.
    fn turnover(history: History) -> Turnover {
        let mut turnover = Turnover::default();
        for _ in 0..40 {
            turnover.forget(history);
            (0..5).for_each(|_| turnover.advance(8));
        }
        turnover
    }

    fn judge(lost: u32, turnover: Turnover, busy: bool) -> Channel {
        Channel::judge([history(lost); 8].into_iter(), turnover, busy, false)
    }

    #[test]
    fn among_still_nodes_patience_grows_with_loss_and_with_load() {
        let patience = |lost, busy| judge(lost, Turnover::default(), busy).patience;
        assert_eq!([0, 1, 2, 4].map(|lost| patience(lost, false)), [3, 4, 5, 7]);
        assert_eq!(patience(0, true), 9);
    }

    #[test]
    fn where_neighbours_leave_only_heavy_loss_excuses_a_silence() {
        let patience = |lost, busy| judge(lost, turnover(history(0)), busy).patience;
        assert_eq!([0, 4, 8].map(|lost| patience(lost, false)), [3, 3, 5]);
        assert_eq!(patience(0, true), 3);
    }

    #[test]
    fn strain_takes_both_movement_and_loss_or_load() {
        let (still, moving) = (Turnover::default(), turnover(history(0)));
        assert!(judge(2, moving, false).strained && judge(0, moving, true).strained);
        assert!(!judge(1, moving, false).strained && !judge(8, still, true).strained);
    }

    #[test]
    fn neighbours_that_were_seldom_heard_are_no_sign_of_movement() {
        let mut once = History::default();
        once.push(0, true);
        assert_eq!([once, history(10)].map(|h| turnover(h).rate()), [0.0; 2]);
    }

    #[test]
    fn movement_is_forgotten_once_it_stops() {
        let mut turnover = turnover(history(0));
        (0..300).for_each(|_| turnover.advance(8));
        assert_eq!(
            judge(4, turnover, false),
            judge(4, Turnover::default(), false)
        );
    }
}
