//! Which neighbour has which address, and who is the proxy of the hosts that do not forward.

use std::collections::BTreeMap;

use super::adjacency::Adjacencies;
use super::neighbour::Neighbour;
use super::Role;
use crate::advert::{self, Entry, Kind};
use crate::base::id::NodeId;
use crate::base::limits;
use crate::base::sorted::Sorted;

#[derive(Debug, Default)]
pub struct Addresses {
    /// This host's other addresses.
    pub own: Vec<NodeId>,
    proxy: Option<NodeId>,
    /// Which neighbour has an address, where that is not simply the name of a relay.
    owners: BTreeMap<NodeId, (NodeId, Role)>,
    proxied: Vec<NodeId>,
}

/// Whether it is more than a relay with one address.
fn is_special(neighbour: &Neighbour) -> bool {
    let last = neighbour.copy.entries().last();
    neighbour.role == Role::Leaf || last.is_some_and(|entry| entry.kind >= Kind::Own)
}

impl Addresses {
    pub fn owner(&self, address: NodeId) -> (NodeId, Role) {
        let owner = self.owners.get(&address).copied();
        owner.unwrap_or((address, Role::Relay))
    }

    pub fn proxy(&self) -> Option<NodeId> {
        self.proxy
    }

    pub fn proxied(&self) -> &[NodeId] {
        &self.proxied
    }

    /// What the level-0 advertisement says of this host, sorted.
    pub fn entries(&self, me: NodeId) -> Vec<Entry> {
        let own = self.own.iter().map(|&to| Entry::mark(Kind::Own, me, to));
        let proxy = self.proxy.map(|to| Entry::mark(Kind::Proxy, me, to));
        let mut entries: Vec<_> = own.chain(proxy).collect();
        advert::normalise(&mut entries);
        entries
    }

    /// Follows a change in one neighbour's links or advertisement.
    pub fn review(
        &mut self,
        me: NodeId,
        (node, role): (NodeId, Role),
        neighbours: &Sorted<Neighbour>,
        adjacencies: &Adjacencies,
    ) {
        let was_special = role == Role::Leaf || self.owners.values().any(|&o| o == (node, role));
        if !was_special && !neighbours.find((role, node)).is_some_and(is_special) {
            return;
        }
        self.owners.clear();
        self.proxied.clear();
        let works = |n: &Neighbour| adjacencies.best(n.node, n.role).is_some();
        for neighbour in neighbours.iter().filter(|n| is_special(n) && works(n)) {
            let (node, role, entries) = (neighbour.node, neighbour.role, neighbour.copy.entries());
            let own = advert::of_kind(entries, Kind::Own).iter();
            let own = own.take(limits::SECONDARIES).map(|entry| entry.to);
            let addresses = own.chain((role == Role::Leaf).then_some(node));
            (self.owners).extend(addresses.clone().map(|address| (address, (node, role))));
            if role == Role::Leaf && advert::find(entries, (Kind::Proxy, node, me)).is_some() {
                self.proxied.extend(addresses);
            }
        }
    }

    /// For a leaf: keeps its proxy while that works, and else takes the cheapest relay.
    pub fn choose_proxy(&mut self, adjacencies: &Adjacencies) {
        let works = |&node: &NodeId| adjacencies.best(node, Role::Relay).is_some();
        self.proxy = self.proxy.filter(works).or_else(|| {
            let able = adjacencies.iter().filter(|a| a.up && a.role == Role::Relay);
            able.min_by_key(|a| a.cost).map(|a| a.node)
        });
    }
}
