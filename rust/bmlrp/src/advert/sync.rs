//! Keeping copies of an advertisement equal through loss, duplication, reordering and restarts.
//!
//! A diff states the present value of every entry touched since its base, so it applies to any
//! copy at least as new as that base, and applying it twice does no harm.

use std::collections::VecDeque;

use crate::advert::{self, Entry};
use crate::base::limits;

/// Versions further apart than this belong to different lives of a node.
const WINDOW: u32 = 1 << 14;
/// How many changed versions back a diff can start.
const HISTORY: usize = 8;

/// Counts up from a random start, so that a restart shows as a jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version(pub u32);

impl Version {
    /// Whether this is `other`, or follows it in the same life.
    pub fn reaches(self, other: Self) -> bool {
        self.0.wrapping_sub(other.0) < WINDOW
    }
}

/// A version of an advertisement, whole or as a diff.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diff {
    pub version: Version,
    /// What `changes` are relative to; `None` for the whole advertisement.
    pub base: Option<Version>,
    /// Sorted by key.
    pub changes: Vec<Entry>,
}

/// A node's own advertisement on one level.
#[derive(Debug)]
pub struct Publication {
    version: Version,
    entries: Vec<Entry>,
    /// The last changes, oldest first, each with the version that made it.
    log: VecDeque<(Version, Vec<Entry>)>,
    /// The oldest base that `log` covers.
    horizon: Version,
}

impl Publication {
    pub fn new(version: Version) -> Self {
        Self {
            version,
            entries: Vec::new(),
            log: VecDeque::new(),
            horizon: version,
        }
    }

    pub fn version(&self) -> Version {
        self.version
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Starts a new version with the same content.
    pub fn bump(&mut self) {
        self.version.0 = self.version.0.wrapping_add(1);
    }

    /// Whether a copy of `version` has the present content.
    pub fn is_current(&self, version: Version) -> bool {
        let unchanged =
            |(changed, _): &(Version, _)| !changed.reaches(version) || *changed == version;
        self.version.reaches(version) && self.log.back().is_none_or(unchanged)
    }

    /// Replaces the content, and says whether that changed it.
    pub fn publish(&mut self, entries: &[Entry]) -> bool {
        if self.entries == entries {
            return false;
        }
        let gone = self
            .entries
            .iter()
            .filter(|e| advert::find(entries, e.key()).is_none());
        let new = entries
            .iter()
            .filter(|e| advert::find(&self.entries, e.key()) != Some(e));
        let mut changes: Vec<_> = gone.map(|e| e.withdrawal()).chain(new.copied()).collect();
        changes.sort_unstable_by_key(Entry::key);
        self.bump();
        self.entries = entries.to_vec();
        self.log.push_back((self.version, changes));
        if self.log.len() > HISTORY {
            self.horizon = self
                .log
                .pop_front()
                .map_or(self.horizon, |(version, _)| version);
        }
        true
    }

    /// What a holder of `base` lacks: a diff if that is possible and shorter, else everything.
    pub fn since(&self, base: Option<Version>) -> Diff {
        let version = self.version;
        if let Some(base) =
            base.filter(|&b| version.reaches(b) && (b.reaches(self.horizon) || self.is_current(b)))
        {
            let newer = self
                .log
                .iter()
                .rev()
                .take_while(|(v, _)| *v != base && v.reaches(base));
            let mut changes: Vec<_> = newer.flat_map(|(_, changes)| changes).copied().collect();
            changes.sort_by_key(Entry::key);
            changes.dedup_by_key(|e| e.key());
            if changes.len() <= self.entries.len() {
                return Diff {
                    version,
                    base: Some(base),
                    changes,
                };
            }
        }
        Diff {
            version,
            base: None,
            changes: self.entries.clone(),
        }
    }
}

/// What a [`Diff`] did to a [`Subscription`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It was overtaken by a newer one.
    Old,
    /// It would have passed a limit.
    Refused,
    Taken {
        changed: bool,
        restarted: bool,
    },
}

/// A copy of a neighbour's advertisement.
#[derive(Debug, Default)]
pub struct Subscription {
    entries: Vec<Entry>,
    /// The newest version heard of.
    seen: Option<Version>,
    /// The newest version of which no change was missed.
    have: Option<Version>,
}

impl Subscription {
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn have(&self) -> Option<Version> {
        self.have
    }

    pub fn is_complete(&self) -> bool {
        self.have.is_some() && self.have == self.seen
    }

    /// Whether a version was heard of that could not be rebuilt.
    pub fn has_gap(&self) -> bool {
        self.have != self.seen
    }

    /// Takes `diff` in, unless the copy would grow by more than `room` entries.
    ///
    /// A diff after a gap is applied too, since it is fresher than what it replaces.
    pub fn apply(&mut self, diff: &Diff, room: usize) -> Outcome {
        let restarted = match self.seen {
            Some(seen) if diff.version.reaches(seen) => false,
            Some(seen) if seen.reaches(diff.version) => return Outcome::Old,
            seen => seen.is_some(),
        };
        let have = self.have.filter(|_| !restarted);
        let (entries, have) = match (diff.base, have) {
            (None, _) => (
                Some(advert::patched(&[], &diff.changes)),
                Some(diff.version),
            ),
            (Some(_), None) => (Some(Vec::new()), None),
            (Some(base), Some(have)) => (
                (!diff.changes.is_empty()).then(|| advert::patched(&self.entries, &diff.changes)),
                Some(if have.reaches(base) {
                    diff.version
                } else {
                    have
                }),
            ),
        };
        let entries = entries.filter(|entries| *entries != self.entries);
        let changed = entries.is_some();
        if let Some(mut entries) = entries {
            if entries.len() > limits::ADVERT_ENTRIES.min(self.entries.len() + room) {
                return Outcome::Refused;
            }
            entries.shrink_to_fit();
            self.entries = entries;
        }
        self.seen = Some(diff.version);
        self.have = have;
        Outcome::Taken { changed, restarted }
    }
}

/// Keeps the entries in a layer's [`Subscription`]s within [`limits::HELD_ENTRIES`].
#[derive(Debug, Default)]
pub struct Quota {
    /// An upper bound, which saves counting at every diff.
    held_at_most: usize,
}

impl Quota {
    /// How many entries `diff` may add. `count` tells how many are held.
    pub fn room_for(&mut self, diff: &Diff, count: impl FnOnce() -> usize) -> usize {
        if self.held_at_most + diff.changes.len() > limits::HELD_ENTRIES {
            self.held_at_most = count();
        }
        let free = limits::HELD_ENTRIES.saturating_sub(self.held_at_most);
        let room = free.min(diff.changes.len());
        self.held_at_most += room;
        room
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advert::Kind;
    use crate::base::id::{Cost, NodeId};

    fn random_advert(rng: &mut fastrand::Rng, from: &[Entry]) -> Vec<Entry> {
        let change = Entry {
            cost: Cost(rng.u16(0..3)),
            ..Entry::mark(Kind::View, NodeId(0), NodeId(rng.u32(1..20)))
        };
        advert::patched(from, &[change])
    }

    #[test]
    fn a_complete_copy_is_exact_whatever_the_channel_does() {
        let (mut checked, mut gaps) = (0, 0);
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut publication = Publication::new(Version(u32::MAX - 20));
            let mut copy = Subscription::default();
            let mut truth = vec![(publication.version(), Vec::new())];
            let mut sent = Vec::new();
            for _ in 0..100 {
                let (base, content) = truth.last().unwrap().clone();
                let content = random_advert(&mut rng, &content);
                match rng.u8(0..30) {
                    0 => publication = Publication::new(Version(rng.u32(..))),
                    1..=4 => publication.bump(),
                    _ => {}
                }
                publication.publish(&content);
                truth.push((publication.version(), content));
                sent.push(publication.since(if rng.bool() { Some(base) } else { copy.have() }));
                let late = rng.usize(0..sent.len().min(4));
                copy.apply(&sent[sent.len() - 1 - late], usize::MAX / 2);
                gaps += usize::from(copy.has_gap());
                if copy.is_complete() {
                    let (_, content) = truth
                        .iter()
                        .rfind(|(v, _)| Some(*v) == copy.have())
                        .unwrap();
                    assert_eq!(copy.entries(), content, "seed {seed}");
                    checked += 1;
                }
            }
        }
        assert!(checked > 5000 && gaps > 500, "{checked} {gaps}");
    }

    #[test]
    fn an_oversized_advertisement_changes_nothing() {
        let changes = (1..10)
            .map(|n| Entry::mark(Kind::View, NodeId(0), NodeId(n)))
            .collect();
        let mut copy = Subscription::default();
        let diff = Diff {
            version: Version(1),
            base: None,
            changes,
        };
        assert_eq!(copy.apply(&diff, 8), Outcome::Refused);
        assert!(copy.entries().is_empty() && copy.have().is_none());
    }
}
