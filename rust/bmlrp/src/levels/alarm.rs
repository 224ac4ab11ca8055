//! What happens when two networks meet.
//!
//! Every level must then be built anew, which the rate limit would put off for minutes. So a node
//! that meets a group of strangers raises an alarm. Those who hear it go beyond their rate limits,
//! and pass it on for as long as that brings them strangers too.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::Levels;
use crate::advert::Entry;
use crate::base::id::{Level, NodeId};
use crate::base::timers::Timers;
use crate::context::{explain, Context};
use crate::paper::table::Table;

/// The fewest new nodes on level 0 that make a group.
const GROUP: usize = 11;

/// Whether over a tenth of the nodes that `new` leads to are not in `old`.
fn names_strangers(old: &[Entry], new: &[Entry]) -> bool {
    let nodes = |entries: &[Entry]| FxHashSet::from_iter(entries.iter().map(|entry| entry.to));
    let (old, new) = (nodes(old), nodes(new));
    new.difference(&old).count() * 10 > new.len()
}

/// When the node began to heed the last alarm.
///
/// Lagging levels always have strangers to learn, so in a large moving network an alarm could go
/// round for ever. It dies if those it has passed are deaf to it for a while.
#[derive(Debug, Default)]
pub struct Episode(Option<Duration>);

impl Episode {
    fn heeds(&mut self, now: Duration, timers: &Timers) -> bool {
        let last = self.0.filter(|&since| now < since + timers.alarm_period());
        now < *self.0.insert(last.unwrap_or(now)) + timers.alarm()
    }
}

impl Levels {
    /// Hurries the levels up to `last`, and has them look out for strangers.
    pub fn warn(&mut self, cx: &mut Context<'_>, last: Level) {
        if !self.episode.heeds(cx.now, &cx.params.timers) {
            return;
        }
        self.hurry(cx, last);
        for state in self.levels.iter_mut().take(last.index() + 1) {
            state.schedule.warned_until = cx.now + cx.params.timers.urgency();
        }
    }

    /// Whether level 0, whose table was `old`, has gained a group of which the node knew nothing.
    /// Movement also brings nodes in groups, but the virtual levels know many of those.
    pub(super) fn has_met_a_group(&self, cx: &Context<'_>, old: &Table) -> bool {
        if !cx.params.damping || cx.now < self.joining_until || self.horizon().is_whole() {
            return false;
        }
        let nodes = self.levels[0].table().routes().iter().map(|route| route.to);
        let mut gained = nodes.filter(|&node| old.get(node).is_none());
        let is_known = |node: NodeId| {
            let mut tables = self.levels[1..].iter().map(|state| state.table());
            self.memory.recall(node).is_some() || tables.any(|table| table.get(node).is_some())
        };
        gained.clone().count() >= GROUP && !gained.any(is_known)
    }

    /// Passes an alarm on, if it has called for the round that `level` is about to publish and
    /// that round names strangers.
    pub(super) fn echo_alarm(&mut self, cx: &mut Context<'_>, level: Level) {
        let is_whole = self.horizon().is_whole();
        let state = &mut self.levels[level.index()];
        let schedule = &mut state.schedule;
        let warned = (schedule.owed_since).is_some_and(|since| since < schedule.warned_until);
        if warned && !is_whole && names_strangers(state.publication.entries(), &state.draft) {
            explain!(cx, Round, "level {level} names strangers: alarm");
            schedule.alarmed_until = cx.now + cx.params.timers.urgency();
            self.warn(cx, Level(level.0 + 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advert::Kind;
    use crate::Config;

    #[test]
    fn an_alarm_that_never_ends_is_heeded_a_tenth_of_the_time() {
        let (timers, mut episode) = (Timers::new(&Config::default(), true), Episode::default());
        let heeded = (5..400).filter(|&now| episode.heeds(Duration::from_secs(now), &timers));
        assert!(heeded.eq((5..25).chain(205..225)));
    }

    #[test]
    fn a_few_new_nodes_or_new_ways_to_old_ones_are_no_strangers() {
        let view = |from, nodes: std::ops::Range<u32>| {
            Vec::from_iter(nodes.map(|to| Entry::mark(Kind::View, NodeId(from), NodeId(to))))
        };
        assert!(!names_strangers(&view(0, 1..21), &view(99, 3..23)));
        assert!(names_strangers(&view(0, 1..21), &view(0, 4..24)));
        assert!(!names_strangers(&view(0, 1..21), &[]));
    }
}
