//! An advertisement: all that a node tells its neighbours on one level, as a sorted set of entries.

pub mod sync;

use crate::base::id::{Cost, NodeId};

/// What an [`Entry`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// `from` has a link to `to`; chosen by Algorithm 1.
    View,
    /// `to` is among the publisher's closest nodes.
    Near,
    /// The publisher hears hellos from the interface address `to`. The cost has an
    /// [`interface_bit`] for each of its own interfaces that does.
    Heard,
    /// `to` is another address of the publisher's host.
    Own,
    /// The publisher does not forward, and asks `to` to be its proxy.
    Proxy,
}

pub type Key = (Kind, NodeId, NodeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub kind: Kind,
    /// The publisher, except in a [`Kind::View`] entry that it passes on.
    pub from: NodeId,
    pub to: NodeId,
    /// At least 1. In a list of changes, 0 withdraws the entry.
    pub cost: Cost,
    /// Links of the level between the publisher and `from` ([`Kind::View`]) or `to` ([`Kind::Near`]).
    pub hops: u16,
}

impl Entry {
    /// An entry that is only there or not.
    pub fn mark(kind: Kind, from: NodeId, to: NodeId) -> Self {
        Self {
            kind,
            from,
            to,
            cost: Cost::ONE,
            hops: 0,
        }
    }

    pub fn key(&self) -> Key {
        (self.kind, self.from, self.to)
    }

    pub fn withdrawal(self) -> Self {
        Self {
            cost: Cost::ZERO,
            hops: 0,
            ..self
        }
    }

    pub fn is_withdrawal(&self) -> bool {
        self.cost == Cost::ZERO
    }
}

/// A neighbour on a level, and what it advertises.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub node: NodeId,
    pub cost: Cost,
    pub advert: &'a [Entry],
}

/// A number that sorts as `key` does, and is compared without branches.
fn rank((kind, from, to): Key) -> u128 {
    (kind as u128) << 64 | u128::from(from.0) << 32 | u128::from(to.0)
}

pub fn find(advert: &[Entry], key: Key) -> Option<&Entry> {
    advert
        .binary_search_by_key(&rank(key), |e| rank(e.key()))
        .ok()
        .map(|at| &advert[at])
}

pub fn of_kind(advert: &[Entry], kind: Kind) -> &[Entry] {
    let rest = &advert[advert.partition_point(|e| e.kind < kind)..];
    &rest[..rest.partition_point(|e| e.kind == kind)]
}

/// The bit by which a [`Kind::Heard`] entry of `advert` names the publisher's interface `address`.
pub fn interface_bit(advert: &[Entry], address: NodeId) -> u16 {
    let own = of_kind(advert, Kind::Own).binary_search_by_key(&address, |e| e.to);
    1 << own.map_or(0, |at| (at + 1) % 16)
}

/// Puts entries in the order of an advertisement, keeping of each key the one with the fewest
/// hops, and then the cheapest.
pub fn normalise(entries: &mut Vec<Entry>) {
    entries.sort_unstable_by_key(|e| {
        rank(e.key()) << 32 | u128::from(e.hops) << 16 | u128::from(e.cost.0)
    });
    entries.dedup_by_key(|e| e.key());
}

/// `advert` after `changes`; both are sorted.
pub fn patched(advert: &[Entry], changes: &[Entry]) -> Vec<Entry> {
    let mut result = Vec::with_capacity(advert.len() + changes.len());
    let mut old = advert;
    for change in changes {
        let key = rank(change.key());
        let (kept, rest) = old.split_at(old.iter().take_while(|e| rank(e.key()) < key).count());
        result.extend_from_slice(kept);
        old = &rest[rest.iter().take_while(|e| rank(e.key()) == key).count()..];
        if !change.is_withdrawal() {
            result.push(*change);
        }
    }
    result.extend_from_slice(old);
    result
}
