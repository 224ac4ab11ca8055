//! Which neighbour has which address, and who stands in for the hosts that do not forward.

use std::collections::BTreeMap;

use super::Node;
use crate::advert::{self, Entry, Kind};
use crate::id::NodeId;
use crate::level::LevelState;
use crate::limits;
use crate::neighbours::{Adjacency, Role};
use crate::peers::Peers;

#[derive(Debug, Default)]
pub struct Hosts {
    /// The neighbours that do not forward. They are kept apart from level 0, where a guest may
    /// bear the same name.
    pub leaves: Peers,
    /// This host's other addresses.
    pub own: Vec<NodeId>,
    /// For a leaf, the neighbour that stands in for it.
    stand_in: Option<NodeId>,
    /// Which neighbour has an address, where that is not simply the name of a relay.
    owners: BTreeMap<NodeId, (NodeId, Role)>,
    /// The addresses of the leaves that this node stands in for.
    wards: Vec<NodeId>,
}

impl Hosts {
    /// Where the neighbours of `role` are kept.
    pub fn peers<'a>(&'a mut self, role: Role, physical: &'a mut LevelState) -> &'a mut Peers {
        match role {
            Role::Relay => &mut physical.peers,
            Role::Leaf => &mut self.leaves,
        }
    }
    /// What the level-0 advertisement says of this host.
    pub fn marks(&self, me: NodeId) -> impl Iterator<Item = Entry> + '_ {
        let own = self
            .own
            .iter()
            .map(move |&to| Entry::mark(Kind::Own, me, to));
        own.chain(self.stand_in.map(|to| Entry::mark(Kind::StandIn, me, to)))
    }
}

impl Node {
    pub fn wards(&self) -> &[NodeId] {
        &self.hosts.wards
    }

    pub(super) fn stand_in(&self) -> Option<&Adjacency> {
        self.neighbours.best(self.hosts.stand_in?, Role::Relay)
    }

    /// The neighbour whose host has `address`.
    pub(super) fn owner(&self, address: NodeId) -> Option<&Adjacency> {
        let (node, role) = self
            .hosts
            .owners
            .get(&address)
            .copied()
            .unwrap_or((address, Role::Relay));
        self.neighbours.best(node, role)
    }

    /// Follows a change in the neighbours or their advertisements.
    pub(super) fn review_hosts(&mut self) {
        let Hosts {
            leaves,
            owners,
            wards,
            ..
        } = &mut self.hosts;
        owners.clear();
        wards.clear();
        let has_more_addresses =
            |entries: &[Entry]| entries.last().is_some_and(|e| e.kind >= Kind::Own);
        let relays = self.levels[0]
            .peers
            .iter()
            .filter(|peer| has_more_addresses(peer.copy.entries()));
        for (peer, role) in relays
            .map(|peer| (peer, Role::Relay))
            .chain(leaves.iter().map(|peer| (peer, Role::Leaf)))
        {
            if self.neighbours.best(peer.id, role).is_none() {
                continue;
            }
            let entries = peer.copy.entries();
            let own = advert::of_kind(entries, Kind::Own)
                .iter()
                .take(limits::GUESTS)
                .map(|e| e.to);
            let addresses = own.chain((role == Role::Leaf).then_some(peer.id));
            owners.extend(addresses.clone().map(|address| (address, (peer.id, role))));
            if role == Role::Leaf
                && advert::find(entries, (Kind::StandIn, peer.id, self.id)).is_some()
            {
                wards.extend(addresses);
            }
        }
        if self.role == Role::Leaf && self.stand_in().is_none() {
            let able = self
                .neighbours
                .iter()
                .filter(|a| a.up && a.role == Role::Relay);
            self.hosts.stand_in = able.min_by_key(|a| a.cost).map(|a| a.node);
        }
    }
}
