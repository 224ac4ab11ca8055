//! What happens when lagging levels fail a packet.
//!
//! Most broken links have a short way round, which level 0 finds. One across a gap in the network
//! has none, and the virtual routes over it would mislead packets until the rate limit lets the
//! news pass. Those packets visit the very nodes whose tables are wrong, so these catch up first.

use std::time::Duration;

use super::Levels;
use crate::base::bucket::TokenBucket;
use crate::base::id::{Level, NodeId};
use crate::base::limits;
use crate::base::timers::{Timers, LASTING_TROUBLE};
use crate::context::{explain, Context};

/// How many complaints are heeded in a row.
const BURST: u32 = 4;
/// The highest level that is hurried. Those above have long, dear links, which lead over these.
const HIGHEST: Level = Level(3);

/// Complaints about one destination, without a pause.
#[derive(Debug)]
struct Trouble {
    destination: NodeId,
    since: Duration,
    last: Duration,
}

#[derive(Debug)]
pub struct Complaints {
    troubles: Vec<Trouble>,
    /// A packet for a node that is gone fails for good, so only so many complaints are heeded.
    bucket: TokenBucket,
    /// Until when the last one is still being acted on.
    pending_until: Duration,
}

impl Default for Complaints {
    fn default() -> Self {
        Self {
            troubles: Vec::new(),
            bucket: TokenBucket::new(BURST),
            pending_until: Duration::ZERO,
        }
    }
}

impl Complaints {
    /// Notes a complaint, and says whether its trouble has lasted. Most end by themselves, as
    /// soon as one packet of the flow has found a way.
    fn has_lasted(&mut self, now: Duration, destination: NodeId) -> bool {
        self.troubles
            .retain(|trouble| now < trouble.last + LASTING_TROUBLE);
        if let Some(trouble) = self
            .troubles
            .iter_mut()
            .find(|t| t.destination == destination)
        {
            trouble.last = now;
            return now >= trouble.since + LASTING_TROUBLE;
        }
        if self.troubles.len() < limits::TROUBLES {
            self.troubles.push(Trouble {
                destination,
                since: now,
                last: now,
            });
        }
        false
    }

    fn heeds(&mut self, now: Duration, destination: NodeId, timers: &Timers) -> bool {
        let heeded = self.has_lasted(now, destination)
            && now >= self.pending_until.max(self.bucket.ready_at());
        if heeded {
            self.bucket.spend(now, timers.complaint_period());
            self.pending_until = now + timers.urgency();
        }
        heeded
    }
}

impl Levels {
    /// The tables have failed a packet for `destination`. Hurries the low levels that could hold it.
    pub fn complain(&mut self, cx: &mut Context<'_>, destination: NodeId) {
        let last = cx.me.common_prefix(destination).min(HIGHEST);
        let would_help = last > Level::PHYSICAL && !self.horizon().is_whole() && !self.strained;
        if cx.params.damping
            && would_help
            && self
                .complaints
                .heeds(cx.now, destination, &cx.params.timers)
        {
            explain!(
                cx,
                Round,
                "a misled packet lifts the rate limit up to level {last}"
            );
            self.lift_limit(cx, last);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;

    /// The seconds at which complaints are heeded, if they come at `times` in ms.
    fn heeded(times: impl Iterator<Item = u64>, destination: fn(u64) -> u32) -> Vec<u64> {
        let timers = Timers::new(&Config::default(), true);
        let mut complaints = Complaints::default();
        let heeded = times.filter(|&ms| {
            let heeds =
                complaints.heeds(Duration::from_millis(ms), NodeId(destination(ms)), &timers);
            assert!(complaints.troubles.len() <= limits::TROUBLES);
            heeds
        });
        heeded.map(|ms| ms / 1000).collect()
    }

    #[test]
    fn endless_complaints_are_heeded_four_times_and_then_twice_a_minute() {
        let times = (100_000..200_000).step_by(250);
        assert_eq!(heeded(times, |_| 1), [101, 103, 105, 107, 131, 161, 191]);
    }

    #[test]
    fn passing_troubles_are_not_heeded_however_many() {
        let bursts = (0..20_000).step_by(100).filter(|ms| ms % 2000 < 900);
        assert_eq!(heeded(bursts, |_| 1), []);
        assert_eq!(heeded(0..5000, |ms| ms as u32 / 2), []);
    }
}
