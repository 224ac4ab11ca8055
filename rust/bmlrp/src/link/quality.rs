//! What a link costs, judged by how many of the neighbour's hellos arrive.

use crate::base::id::Cost;

/// The cost of a link that delivers at least so many per cent, roughly its expected number of
/// transmissions. Any worse link costs [`WORST`].
const CLASSES: [(u32, Cost); 3] = [(65, Cost(1)), (50, Cost(2)), (35, Cost(4))];
pub const WORST: Cost = Cost(9);
/// From this cost on a link is a last resort.
pub const POOR: Cost = Cost(4);

/// On a lossy channel a link's quality follows its length, so only this many hellos count.
const LOSSY_WINDOW: u32 = 12;

/// The fate of a neighbour's last 32 hellos.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    /// A bit for each, newest lowest: whether it arrived.
    arrived: u32,
    length: u32,
}

impl History {
    /// Notes some lost hellos and then one that `arrived` or not.
    pub fn push(&mut self, lost: u32, arrived: bool) {
        self.arrived = self.arrived.checked_shl(lost + 1).unwrap_or(0) | u32::from(arrived);
        self.length = (self.length + lost + 1).min(u32::BITS);
    }

    /// The cost if the link is `margin` per cent better than it seems.
    ///
    /// A short history says little, so it is padded: with arrivals where links either work or do
    /// not, and with losses on a `lossy` channel, where most new links are barely in range.
    fn cost(self, lossy: bool, margin: u32) -> Cost {
        let (window, padded) = if lossy {
            (LOSSY_WINDOW, 1)
        } else {
            (u32::BITS, 3)
        };
        let length = self.length.min(window);
        let padding = u32::min(3, window - length);
        let recent = self.arrived & u32::MAX.checked_shr(u32::BITS - length).unwrap_or(0);
        let arrived = recent.count_ones() + padding * padded / 3;
        let percent = arrived * 100 / (length + padding) + margin;
        let class = CLASSES.iter().find(|class| percent >= class.0);
        class.map_or(WORST, |class| class.1)
    }

    /// The cost of a link that costs `present` now, or is new.
    ///
    /// It follows the hellos down freely. Upwards it needs evidence that chance will not supply,
    /// or steady loss would never let the tables rest: a lossy channel, a `failed` transmission,
    /// or the loss of most hellos.
    pub fn revise(self, present: Option<Cost>, lossy: bool, failed: bool) -> Cost {
        let margin = match present {
            _ if lossy => 5,
            Some(_) if !failed => 25,
            _ => 10,
        };
        let at_least = self.cost(lossy, margin);
        match present {
            Some(present) if at_least <= present => present.min(self.cost(lossy, 0)),
            _ => at_least,
        }
    }
}

/// What the hellos of all neighbours say of the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// More than a quarter of them is lost, by over three standard deviations.
    pub lossy: bool,
    /// How many in a row must be lost before chance is no longer a likely cause.
    pub patience: u32,
    /// No device has reported on a unicast, so a packet for a neighbour that has left is lost.
    pub blind: bool,
}

impl Channel {
    pub const LEAST_PATIENCE: u32 = 3;
    pub const MOST_PATIENCE: u32 = 9;
    /// The chance at which a working link is given up, for each hello.
    const MISTAKES: f32 = 3e-5;

    /// A `busy` node loses hellos in bursts, to its own traffic.
    pub fn judge(histories: impl Iterator<Item = History>, busy: bool, blind: bool) -> Self {
        let (arrived, length) = histories.fold((0, 0), |sum, h| {
            (sum.0 + h.arrived.count_ones(), sum.1 + h.length)
        });
        let loss = (length - arrived + 1) as f32 / (length + 33) as f32;
        let mut chance = loss * loss;
        let unlikely = (Self::LEAST_PATIENCE..Self::MOST_PATIENCE).find(|_| {
            chance *= loss;
            chance <= Self::MISTAKES
        });
        Self {
            blind,
            lossy: 4 * arrived + 6 * (length.isqrt() + 1) < 3 * length,
            patience: unlikely.filter(|_| !busy).unwrap_or(Self::MOST_PATIENCE),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of every `of` hellos, the first `lost` are lost.
    fn history(lost: u32, of: u32) -> History {
        let mut history = History::default();
        (0..64).for_each(|n| history.push(0, n % of >= lost));
        history
    }

    fn judge(histories: &[History]) -> Channel {
        Channel::judge(histories.iter().copied(), false, false)
    }

    #[test]
    fn patience_grows_with_loss_and_with_load() {
        let patience = [0, 1, 2, 4].map(|lost| judge(&[history(lost, 16); 8]).patience);
        assert_eq!(patience, [3, 4, 5, 7]);
        assert_eq!(
            Channel::judge([history(0, 1)].into_iter(), true, false).patience,
            9
        );
    }

    #[test]
    fn cost_grows_with_loss() {
        let costs = [0, 5, 7, 9].map(|lost| history(lost, 12).revise(Some(WORST), true, false).0);
        assert_eq!(costs, [1, 2, 4, 9]);
    }

    #[test]
    fn steady_loss_of_a_fifth_never_raises_a_cost() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut history = history(0, 1);
        let raised = (0..100_000).filter(|_| {
            history.push(0, rng.u8(..5) > 0);
            history.revise(Some(Cost(1)), judge(&[history]).lossy, false) > Cost(1)
        });
        assert_eq!(raised.count(), 0);
    }

    #[test]
    fn a_failure_or_heavy_loss_raises_a_cost() {
        let revised = |lost, failed| history(lost, 8).revise(Some(Cost(1)), false, failed).0;
        assert_eq!(
            [revised(4, false), revised(4, true), revised(7, false)],
            [1, 2, 4]
        );
    }

    #[test]
    fn a_new_link_is_trusted_unless_the_channel_is_lossy() {
        let mut new = History::default();
        new.push(0, true);
        assert_eq!(
            [false, true].map(|lossy| new.revise(None, lossy, false).0),
            [1, 2]
        );
        assert!(judge(&[history(1, 2); 8]).lossy && !judge(&[history(1, 5); 8]).lossy);
    }
}
