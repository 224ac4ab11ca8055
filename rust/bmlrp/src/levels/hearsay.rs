//! The links of others that level 0's view passes on.
//!
//! In a crowd each change of a link is passed on by half the neighbours of both ends, which makes
//! most of a hello. Packets hardly need those entries, so while nodes move they go out in batches.

use std::time::Duration;

use crate::advert::{self, Entry, Kind};

#[derive(Debug, Default)]
pub struct Hearsay {
    entries: Vec<Entry>,
    since: Duration,
    behind: bool,
}

fn is_hearsay(entry: &Entry) -> bool {
    entry.kind == Kind::View && entry.hops > 0
}

impl Hearsay {
    /// What to advertise of `draft`. Its hearsay is taken only if the last was `hold` ago.
    pub fn ration(&mut self, now: Duration, hold: Duration, draft: &[Entry]) -> Vec<Entry> {
        if now >= self.since + hold {
            self.entries = draft.iter().copied().filter(is_hearsay).collect();
            (self.since, self.behind) = (now, false);
            return draft.to_vec();
        }
        let own = draft.iter().filter(|entry| !is_hearsay(entry));
        let mut entries = own.chain(&self.entries).copied().collect();
        advert::normalise(&mut entries);
        self.behind = entries != draft;
        entries
    }

    /// Whether something is being kept back.
    pub fn is_behind(&self) -> bool {
        self.behind
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::id::NodeId;

    #[test]
    fn own_links_go_out_at_once_and_those_of_others_in_batches() {
        let link = |from, to| Entry {
            hops: from as u16,
            ..Entry::mark(Kind::View, NodeId(from), NodeId(to))
        };
        let (old, new) = ([link(0, 1), link(1, 5)], [link(0, 2), link(1, 6)]);
        let mut hearsay = Hearsay::default();
        let mut at = |now, hold, draft: &[Entry]| {
            let [now, hold] = [now, hold].map(Duration::from_secs);
            (hearsay.ration(now, hold, draft), hearsay.is_behind())
        };
        assert_eq!(at(10, 6, &old), (old.to_vec(), false));
        assert_eq!(at(15, 6, &new), (vec![new[0], old[1]], true));
        assert_eq!(at(16, 6, &new), (new.to_vec(), false));
        assert_eq!(at(16, 0, &old), (old.to_vec(), false));
    }
}
