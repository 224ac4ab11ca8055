//! Whom a node exchanges its nearest nodes with on a level above 0, and what each of them holds.

use std::time::Duration;

use super::table::{offer, Table, Way};
use crate::advert::sync::{Outcome, Publication, Subscription, Version};
use crate::advert::{Entry, Link};
use crate::base::id::NodeId;
use crate::base::sorted::{Keyed, Sorted};
use crate::context::Context;
use crate::wire::message::Update;

/// A node chooses so many of the closest nodes of its level, and up to half as many more.
const CHOSEN: usize = 4;
/// After so many questions without an answer, a peer that the level below does not reach has gone.
const UNANSWERED: u8 = 4;

#[derive(Debug)]
pub struct Peer {
    id: NodeId,
    /// This node has chosen it, and it has chosen this node. Either makes a peer.
    chosen: bool,
    chooses: bool,
    copy: Subscription,
    /// The version of our advertisement that it holds.
    acked: Option<Version>,
    /// It is to get an update, whatever it holds.
    owed: bool,
    unanswered: u8,
    /// When it was last asked, answered, or lacked nothing.
    asked_at: Duration,
}

impl Peer {
    fn new(id: NodeId) -> Self {
        Self {
            id,
            chosen: false,
            chooses: false,
            copy: Subscription::default(),
            acked: None,
            owed: false,
            unanswered: 0,
            asked_at: Duration::ZERO,
        }
    }

    fn is_wanted(&self) -> bool {
        self.chosen || self.chooses
    }

    /// Whether either end lacks something.
    fn is_behind(&self, ours: Version) -> bool {
        self.acked != Some(ours) || self.chosen && !self.copy.is_complete()
    }

    /// The way to it lies on the level `below`.
    fn link(&self, below: &Table) -> Option<Link<'_>> {
        let way = below.get(self.id).filter(|_| self.is_wanted())?;
        Some(Link {
            node: self.id,
            cost: way.cost,
            advert: self.copy.entries(),
        })
    }
}

impl Keyed for Peer {
    type Key = NodeId;

    fn key(&self) -> NodeId {
        self.id
    }
}

#[derive(Debug)]
pub struct Peers {
    peers: Sorted<Peer>,
    publication: Publication,
}

impl Peers {
    pub fn new(version: Version) -> Self {
        Self {
            peers: Sorted::default(),
            publication: Publication::new(version),
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + '_ {
        let wanted = self.peers.iter().filter(|peer| peer.is_wanted());
        wanted.map(|peer| peer.id)
    }

    /// The peers that the level `below` reaches.
    pub fn links<'a>(&'a self, below: &'a Table) -> impl Iterator<Item = Link<'a>> {
        self.peers.iter().filter_map(|peer| peer.link(below))
    }

    pub fn held_entries(&self) -> usize {
        self.peers.iter().map(|p| p.copy.entries().len()).sum()
    }

    pub fn is_settled(&self) -> bool {
        let ours = self.publication.version();
        !self.peers.iter().any(|p| p.owed || p.is_behind(ours))
    }

    /// What was last published.
    pub fn told(&self) -> &[Entry] {
        self.publication.entries()
    }

    /// Chooses among `candidates`, cheapest first: the closest few, and then those to which none of
    /// the chosen has as good a way. Those lie across a gap, and keep the level in one piece.
    /// Says whether the choice is new.
    pub fn choose<'a>(&mut self, now: Duration, candidates: impl Iterator<Item = &'a Way>) -> bool {
        let mut chosen = Vec::new();
        for way in candidates {
            let covers = |&node: &NodeId| {
                let advert = self.peers.find(node).map_or(&[][..], |p| p.copy.entries());
                let cost = Default::default();
                offer(Link { node, cost, advert }, way.to)
                    .is_some_and(|other| other.cost <= way.cost)
            };
            if chosen.len() < CHOSEN || chosen.len() < CHOSEN * 3 / 2 && !chosen.iter().any(covers)
            {
                chosen.push(way.to);
            }
        }
        let before = self.publication.version();
        for &node in &chosen {
            self.peers.admit(node, || Peer::new(node));
        }
        for peer in self.peers.iter_mut() {
            if std::mem::replace(&mut peer.chosen, chosen.contains(&peer.id)) != peer.chosen {
                // Its acknowledgement of a new version shows that it has learnt of this too.
                self.publication.bump();
                (peer.owed, peer.unanswered, peer.asked_at) = (true, 0, now);
            }
        }
        before != self.publication.version()
    }

    /// Has the next [`Peers::updates`] tell every peer of `entries`, if they are new.
    pub fn publish(&mut self, entries: &[Entry]) {
        if self.publication.publish(entries) {
            self.peers
                .iter_mut()
                .for_each(|peer| peer.owed |= peer.is_wanted());
        }
    }

    /// The updates that are due.
    ///
    /// While nodes move, the next round makes up for any loss: updates are whole, and ask for no
    /// answer unless a peer is long silent. Once it is `quiet` there may be no next round, so they
    /// are repeated until acknowledged.
    pub fn updates(
        &mut self,
        cx: &Context<'_>,
        below: &Table,
        quiet: bool,
    ) -> Vec<(NodeId, Update)> {
        let (ours, mut updates) = (self.publication.version(), Vec::new());
        let blind = self.links(below).all(|link| link.advert.is_empty());
        self.peers.retain(|peer| {
            let (behind, wanted) = (peer.is_behind(ours), peer.is_wanted());
            let overdue =
                behind && cx.now >= peer.asked_at + cx.params.timers.retry(peer.unanswered, quiet);
            let has_gone = peer.unanswered == UNANSWERED && below.get(peer.id).is_none();
            if overdue && (has_gone || !wanted && !quiet) {
                return false;
            }
            if overdue || !behind {
                peer.asked_at = cx.now;
                peer.unanswered = (peer.unanswered + u8::from(overdue)).min(UNANSWERED);
            }
            if std::mem::take(&mut peer.owed) || overdue {
                let base = if wanted {
                    peer.acked.filter(|&acked| quiet || acked == ours)
                } else {
                    Some(ours)
                };
                let update = Update {
                    wants: peer.chosen,
                    asks: behind && (quiet || overdue || blind && wanted),
                    missing: false,
                    ack: peer.copy.have(),
                    diff: self.publication.since(base),
                };
                updates.push((peer.id, update));
            }
            wanted || behind
        });
        updates
    }

    /// Takes in an `update`, which may add `room` entries. Says whether the level's table is affected.
    pub fn receive(
        &mut self,
        cx: &mut Context<'_>,
        from: NodeId,
        update: &Update,
        room: usize,
    ) -> bool {
        let ours = self.publication.version();
        let known = self.peers.position(from).is_some();
        if !known && !update.wants && update.diff.base == Some(update.diff.version) && !update.asks
        {
            return false;
        }
        let Some(at) = self.peers.admit(from, || Peer::new(from)) else {
            cx.out.stats.refused += 1;
            return false;
        };
        let peer = &mut self.peers[at];
        let outcome = peer.copy.apply(&update.diff, room);
        cx.out.stats.refused += u64::from(outcome == Outcome::Refused);
        let Outcome::Taken { changed, .. } = outcome else {
            return false;
        };
        let was_wanted = peer.is_wanted();
        (peer.chooses, peer.unanswered) = (update.wants, 0);
        peer.asked_at = cx.now;
        // A stranger that does not choose this node needs only to hear that it is not chosen either.
        peer.acked = if peer.is_wanted() {
            update.ack
        } else {
            Some(ours)
        };
        peer.owed |= update.asks || !known && !update.wants;
        changed || was_wanted != peer.is_wanted()
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::tests::{advert, table};
    use super::*;
    use crate::advert::sync::Diff;
    use crate::testing::{node, with_context, SECOND};

    /// Hosts 1 to 9, each as far away as its number.
    fn below() -> Table {
        table(&[(
            1,
            1,
            &Vec::from_iter((2..10).map(|to| (to, u16::from(to) - 1))),
        )])
    }

    #[test]
    fn beside_the_closest_it_chooses_a_node_that_none_of_them_reaches() {
        let (mut peers, below) = (Peers::new(Version(1)), below());
        let update = Update {
            wants: true,
            asks: false,
            missing: false,
            ack: None,
            diff: Diff {
                version: Version(1),
                base: None,
                changes: advert(1, &[(5, 4), (6, 5), (7, 6), (9, 8)]),
            },
        };
        with_context(SECOND, |cx| peers.receive(cx, node(1), &update, usize::MAX));
        assert!(peers.choose(SECOND, below.ways().iter()));
        assert_eq!(Vec::from_iter(peers.ids()), [1, 2, 3, 4, 8].map(node));
        assert!(!peers.choose(SECOND, below.ways().iter()));
    }

    #[test]
    fn a_silent_peer_is_asked_ever_later_and_given_up_only_if_the_level_below_has_lost_it() {
        for (later, given_up) in [(below(), false), (Table::default(), true)] {
            let mut peers = Peers::new(Version(1));
            peers.choose(Duration::ZERO, below().ways().iter().take(1));
            let sends = |&second: &u32| {
                !with_context(SECOND * second, |cx| peers.updates(cx, &later, true)).is_empty()
            };
            let times = Vec::from_iter((0..300).filter(sends));
            assert!((3..15).contains(&times.len()), "{times:?}");
            assert!(times.windows(2).map(|t| t[1] - t[0]).is_sorted());
            assert_eq!(
                [peers.is_settled(), times.last() < Some(&200)],
                [given_up; 2]
            );
        }
    }
}
