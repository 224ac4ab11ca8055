//! What a link costs, judged by the neighbour's hellos and by the tries of unicasts.

use crate::base::id::Cost;

/// The cost of a link that delivers at least so many per cent, roughly its expected number of
/// transmissions. Any worse link costs [`WORST`].
const CLASSES: [(u32, Cost); 3] = [(65, Cost(1)), (50, Cost(2)), (35, Cost(4))];
pub const WORST: Cost = Cost(9);
/// From this cost on a link is a last resort.
pub const POOR: Cost = Cost(4);

/// The class of a link that delivers so many `percent`.
fn class(percent: u32) -> Cost {
    let class = CLASSES.iter().find(|class| percent >= class.0);
    class.map_or(WORST, |class| class.1)
}

/// The cost of a link that delivers so many `percent`, and costs `present` now or is new. It falls
/// freely, and rises only as far as it would if the link were `margin` per cent better.
fn revise(present: Option<Cost>, percent: u32, margin: u32) -> Cost {
    let at_least = class(percent + margin);
    match present {
        Some(present) if at_least <= present => present.min(class(percent)),
        _ => at_least,
    }
}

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

    /// How many of them arrived, and of how many.
    pub fn counts(self) -> (u32, u32) {
        (self.arrived.count_ones(), self.length)
    }

    /// The cost of a link on a channel where links either work or do not.
    ///
    /// A short history says little, so it is padded with arrivals. To rise, the cost needs evidence
    /// that chance will not supply, or steady loss would never let the tables rest: a `failed`
    /// transmission, or the loss of most hellos.
    pub fn revise(self, present: Option<Cost>, failed: bool) -> Cost {
        let padding = u32::min(3, u32::BITS - self.length);
        let percent = (self.arrived.count_ones() + padding) * 100 / (self.length + padding);
        let margin = if present.is_some() && !failed { 25 } else { 10 };
        revise(present, percent, margin)
    }

    /// The hellos that arrived and those that were sent, the older ones counting less, if the
    /// latest are `missing`. Those from before the history arrive at a third: on a lossy channel
    /// most new links are barely in range.
    fn weighed(self, missing: u32) -> (f32, f32) {
        const KEEP: f32 = 0.88;
        let (mut arrived, mut sent, mut weight) = (0.0, 0.0, 1.0);
        for age in 0..self.length.saturating_add(missing).min(24) {
            let at = age.checked_sub(missing);
            if at.is_some_and(|at| self.arrived >> at & 1 == 1) {
                arrived += weight;
            }
            sent += weight;
            weight *= KEEP;
        }
        (arrived + weight, sent + 3.0 * weight)
    }
}

/// How the latest tries of unicasts went. On a lossy channel a link's quality follows its length,
/// and changes faster than a hello a second can show.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trials {
    tries: f32,
    acknowledged: f32,
}

impl Trials {
    /// How many tries are remembered.
    const WINDOW: f32 = 20.0;
    /// 802.11's retry limit.
    const TRIES_OF_A_FAILURE: u8 = 7;

    pub fn succeed(&mut self, tries: u8) {
        self.add(tries, 1.0);
    }

    pub fn fail(&mut self) {
        self.add(Self::TRIES_OF_A_FAILURE, 0.0);
    }

    /// A hello interval has passed.
    pub fn age(&mut self) {
        self.keep(0.8);
    }

    fn add(&mut self, tries: u8, acknowledged: f32) {
        self.tries += f32::from(tries);
        self.acknowledged += acknowledged;
        self.keep((Self::WINDOW / self.tries).min(1.0));
    }

    fn keep(&mut self, share: f32) {
        (self.tries, self.acknowledged) = (self.tries * share, self.acknowledged * share);
    }

    /// The cost of a link on a lossy channel, by these and by `hellos`, whose latest are `missing`.
    pub fn revise(self, hellos: History, missing: u32, present: Option<Cost>) -> Cost {
        let (arrived, sent) = hellos.weighed(missing);
        // An acknowledged try has crossed the link twice, and a hello once.
        let crossed = (self.tries * self.acknowledged).sqrt();
        let percent = 100.0 * (arrived + crossed) / (sent + self.tries);
        revise(present, percent as u32, 5)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::channel::{Channel, Turnover};

    /// Of every `of` hellos, the first `lost` are lost.
    fn history(lost: u32, of: u32) -> History {
        let mut history = History::default();
        (0..64).for_each(|n| history.push(0, n % of >= lost));
        history
    }

    fn judge(histories: &[History]) -> Channel {
        Channel::judge(histories.iter().copied(), Turnover::default(), false, false)
    }

    #[test]
    fn cost_grows_with_loss() {
        let costs = [0, 7, 10, 12].map(|lost| history(lost, 16).revise(Some(WORST), false).0);
        assert_eq!(costs, [1, 2, 4, 9]);
    }

    #[test]
    fn the_tries_of_unicasts_outweigh_the_hellos_until_they_age() {
        let cost = |trials: Trials, hellos| trials.revise(hellos, 0, None).0;
        let (mut first_time, mut tenth_time) = (Trials::default(), Trials::default());
        for _ in 0..20 {
            first_time.succeed(1);
            tenth_time.succeed(10);
        }
        let (good, poor) = (history(0, 1), history(3, 4));
        assert_eq!([cost(first_time, poor), cost(tenth_time, good)], [1, 2]);
        for _ in 0..30 {
            first_time.age();
            tenth_time.age();
        }
        assert_eq!([cost(first_time, poor), cost(tenth_time, good)], [4, 1]);
    }

    #[test]
    fn on_a_lossy_channel_failures_and_missing_hellos_raise_a_cost() {
        let cost = |failures, missing| {
            let mut trials = Trials::default();
            (0..failures).for_each(|_| trials.fail());
            trials.revise(history(0, 1), missing, Some(Cost(1))).0
        };
        assert_eq!([cost(0, 0), cost(1, 0), cost(3, 0)], [1, 2, 9]);
        assert_eq!([cost(0, 2), cost(0, 5), cost(0, u32::MAX)], [1, 2, 9]);
    }

    #[test]
    fn steady_loss_of_a_fifth_never_raises_a_cost() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut history = history(0, 1);
        let raised = (0..100_000).filter(|_| {
            history.push(0, rng.u8(..5) > 0);
            judge(&[history]).lossy || history.revise(Some(Cost(1)), false) > Cost(1)
        });
        assert_eq!(raised.count(), 0);
    }

    #[test]
    fn a_failure_or_heavy_loss_raises_a_cost() {
        let revised = |lost, failed| history(lost, 8).revise(Some(Cost(1)), failed).0;
        assert_eq!(
            [revised(4, false), revised(4, true), revised(7, false)],
            [1, 2, 4]
        );
    }

    #[test]
    fn a_new_link_is_trusted_unless_the_channel_is_lossy() {
        let mut new = History::default();
        new.push(0, true);
        assert_eq!(new.revise(None, false), Cost(1));
        assert_eq!(Trials::default().revise(new, 0, None), Cost(2));
        assert!(judge(&[history(1, 2); 8]).lossy && !judge(&[history(1, 5); 8]).lossy);
    }
}
