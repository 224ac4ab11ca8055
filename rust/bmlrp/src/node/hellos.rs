//! Level 0: one broadcast hello serves all neighbours. It bears the version of the node's
//! advertisement, a diff when that has changed, and requests for what the node has missed.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Node;
use crate::advert::{self, Entry, Kind};
use crate::id::{Level, NodeId};
use crate::io::Hop;
use crate::limits;
use crate::neighbours::{Adjacency, Alarm};
use crate::outbox::{Interface, Sink, INTERNAL};
use crate::pace::jitter;
use crate::sync::{Diff, Outcome, Subscription, Version};
use crate::wire::frame::{self, Hello, Request};

#[derive(Debug)]
pub struct Beacon {
    periodic_at: Duration,
    sequence: u8,
    /// The base of the next hello's diff.
    base: Option<Version>,
    /// The next hello is needed even if the advertisement stays the same.
    needed: bool,
    /// The host's other addresses.
    own: Vec<NodeId>,
    /// For a leaf, the neighbour that stands in for it.
    stand_in: Option<NodeId>,
    /// Which neighbour has an address, if that is not simply a forwarding neighbour's name.
    owners: BTreeMap<NodeId, NodeId>,
    /// The addresses of the leaves that this node stands in for.
    wards: Vec<NodeId>,
}

impl Beacon {
    pub fn new(periodic_at: Duration) -> Self {
        Self {
            periodic_at,
            sequence: 0,
            base: None,
            needed: true,
            own: Vec::new(),
            stand_in: None,
            owners: BTreeMap::new(),
            wards: Vec::new(),
        }
    }
}

impl Node {
    pub fn set_interfaces(
        &mut self,
        now: Duration,
        interfaces: Vec<Interface>,
        own: Vec<NodeId>,
        sink: &mut Sink,
    ) {
        self.outbox.flush(sink);
        let old = std::mem::replace(&mut self.outbox.interfaces, interfaces.clone());
        let kept = |id| {
            old.iter().any(|o| {
                o.id == id
                    && interfaces
                        .iter()
                        .any(|n| (n.id, n.address) == (id, o.address))
            })
        };
        self.forget(now, |hop| !kept(hop.interface), sink);
        self.beacon.own = own;
        self.beacon.base = None;
        self.want_hello(now);
    }

    /// Drops the neighbours behind some hops at once.
    pub fn forget(&mut self, now: Duration, gone: impl Fn(Hop) -> bool, sink: &mut Sink) {
        while let Some(at) = self.neighbours.0.iter().position(|a| gone(a.hop)) {
            self.remove_adjacency(now, at, sink);
        }
    }

    fn remove_adjacency(&mut self, now: Duration, at: usize, sink: &mut Sink) {
        let adjacency = self.neighbours.0.remove(at);
        if adjacency.up {
            sink.link_changed(adjacency.hop, false);
        }
        self.relink(now, adjacency.node, adjacency.is_heard(), sink);
    }

    pub fn wards(&self) -> &[NodeId] {
        &self.beacon.wards
    }

    pub(super) fn stand_in(&self) -> Option<&Adjacency> {
        self.neighbours.best(self.beacon.stand_in?)
    }

    /// The neighbour whose host has `address`.
    pub(super) fn owner(&self, address: NodeId) -> Option<&Adjacency> {
        self.neighbours
            .best(self.beacon.owners.get(&address).copied().unwrap_or(address))
    }

    pub(super) fn copies_are_complete(&self) -> bool {
        self.levels[0]
            .peers
            .iter()
            .all(|peer| peer.link.is_none() || peer.copy.is_complete())
    }

    pub(super) fn want_hello(&mut self, now: Duration) {
        self.beacon.needed = true;
        self.owe_round(now, Level::PHYSICAL);
    }

    pub(super) fn handle_hello(
        &mut self,
        now: Duration,
        from: Hop,
        hello: &Hello,
        sink: &mut Sink,
    ) {
        if hello.sender == self.id {
            return;
        }
        let room = if hello.diff.changes.is_empty() {
            0
        } else {
            self.room()
        };
        let same_profile = hello.weighted == self.params.weighted;
        let at = same_profile
            .then(|| self.neighbours.admit(now, from, hello))
            .flatten();
        let Some((at, peer)) = at.and_then(|at| Some((at, self.levels[0].admit(hello.sender)?)))
        else {
            return sink.stats.refused += 1;
        };
        let copy = &mut self.levels[0].peers[peer].copy;
        let adjacency = &mut self.neighbours.0[at];
        let was_behind = copy.has_gap();
        let (mut changed, restarted) = match copy.apply(&hello.diff, room) {
            Outcome::Taken { changed, restarted } => (changed, restarted),
            Outcome::Old => return,
            Outcome::Refused => return sink.stats.refused += 1,
        };
        let before = (
            adjacency.is_heard(),
            adjacency.works(),
            adjacency.cost,
            adjacency.leaf,
        );
        adjacency.hear(now, hello, restarted, &self.params);
        // Asking a neighbour that cannot hear us is left to the periodic hellos.
        let ask = copy.has_gap() && (!was_behind || adjacency.up);
        if !adjacency.copy_is_credible(now, copy.is_complete()) && copy.have().is_some() {
            *copy = Subscription::default();
            changed = true;
        }
        if changed || before != (true, adjacency.works(), adjacency.cost, adjacency.leaf) {
            self.relink(now, hello.sender, changed || !before.0, sink);
        }
        self.hellos_at = self.hellos_at.min(self.neighbours.0[at].deadline());
        if ask {
            self.want_hello(now);
        }
        if let Some(request) = hello.requests.iter().find(|r| r.publisher == self.id) {
            let version = self.levels[0].publication.version().0;
            let held = request
                .have
                .map(|low| Version(version.wrapping_sub(version.wrapping_sub(low.into()) & 127)));
            self.beacon.base = self
                .beacon
                .base
                .zip(held)
                .map(|(a, b)| if a.reaches(b) { b } else { a });
            self.want_hello(now);
        }
    }

    /// Brings the link to `node` in line with its adjacencies and its advertisement.
    fn relink(&mut self, now: Duration, node: NodeId, mut changed: bool, sink: &mut Sink) {
        let state = &mut self.levels[0];
        let Some(at) = state.position(node) else {
            return;
        };
        let peer = &mut state.peers[at];
        let range = self.neighbours.range(node);
        for adjacency in &mut self.neighbours.0[range.clone()] {
            let ours = self.outbox.interface(adjacency.hop.interface);
            adjacency.hears_us = ours.is_some_and(|i| {
                advert::find(peer.copy.entries(), (Kind::Heard, node, i.address)).is_some()
            });
            if adjacency.up != adjacency.works() {
                adjacency.up = adjacency.works();
                sink.link_changed(adjacency.hop, adjacency.up);
                changed = true;
            }
        }
        let link = self
            .neighbours
            .best(node)
            .filter(|a| !a.leaf && !self.leaf)
            .map(|a| a.cost);
        changed |= std::mem::replace(&mut peer.link, link) != link;
        let special = peer
            .copy
            .entries()
            .last()
            .is_some_and(|e| e.kind > Kind::Heard);
        if range.is_empty() {
            state.peers.remove(at);
        }
        if changed {
            sink.stats.table_changes += 1;
            self.touch(now, Level::PHYSICAL);
            if special || self.leaf || !self.beacon.owners.is_empty() {
                self.review_hosts();
            }
        }
    }

    /// Works out who owns which address, and who stands in for whom.
    fn review_hosts(&mut self) {
        let beacon = &mut self.beacon;
        beacon.owners.clear();
        beacon.wards.clear();
        for peer in self.levels[0].peers.iter() {
            let Some(adjacency) = self.neighbours.best(peer.id) else {
                continue;
            };
            let own = advert::of_kind(peer.copy.entries(), Kind::Own)
                .iter()
                .take(limits::GUESTS)
                .map(|e| e.to);
            let addresses = own.chain(adjacency.leaf.then_some(peer.id));
            beacon
                .owners
                .extend(addresses.clone().map(|address| (address, peer.id)));
            if adjacency.leaf
                && !self.leaf
                && advert::find(peer.copy.entries(), (Kind::StandIn, peer.id, self.id)).is_some()
            {
                beacon.wards.extend(addresses);
            }
        }
        if self.leaf && self.stand_in().is_none_or(|a| a.leaf) {
            let able = self.neighbours.0.iter().filter(|a| a.up && !a.leaf);
            self.beacon.stand_in = able.min_by_key(|a| a.cost).map(|a| a.node);
        }
    }

    /// The link layer gave up on a frame or a packet for `to`.
    pub(super) fn blame_link(&mut self, now: Duration, to: Hop, probe: bool, sink: &mut Sink) {
        let Some(adjacency) = self.neighbours.0.iter_mut().find(|a| a.hop == to && a.up) else {
            return;
        };
        adjacency.fail(probe);
        let (node, works) = (adjacency.node, adjacency.works());
        if works {
            self.send_direct(to, frame::probe(), sink);
        }
        self.relink(now, node, false, sink);
    }

    fn send_direct(&mut self, to: Hop, bytes: Vec<u8>, sink: &mut Sink) {
        if let Some(interface) = self.outbox.interface(to.interface) {
            sink.stats.hello_bytes += bytes.len() as u64;
            self.outbox.send(interface, Some(to.address), bytes, sink);
        }
    }

    fn hello(&self, answer: bool, diff: Diff, requests: Vec<Request>) -> Hello {
        let (weighted, interval) = (self.params.weighted, self.params.hello_interval);
        Hello {
            sender: self.id,
            weighted,
            leaf: self.leaf,
            answer,
            sequence: self.beacon.sequence,
            interval,
            diff,
            requests,
        }
    }

    pub(super) fn answer_probe(&mut self, from: Hop, sink: &mut Sink) {
        let publication = &self.levels[0].publication;
        let hello = self.hello(
            true,
            publication.since(Some(publication.version())),
            Vec::new(),
        );
        if let Some(interface) = self.outbox.interface(from.interface) {
            self.send_direct(from, hello.encode(interface.address), sink);
        }
    }

    pub(super) fn run_hellos(&mut self, now: Duration, sink: &mut Sink) {
        for at in (0..self.neighbours.0.len()).rev() {
            let adjacency = &mut self.neighbours.0[at];
            let (hop, node) = (adjacency.hop, adjacency.node);
            match adjacency.poll(now) {
                Some(Alarm::Probe) => self.send_direct(hop, frame::probe(), sink),
                Some(Alarm::Down) => self.relink(now, node, true, sink),
                Some(Alarm::Forget) => self.remove_adjacency(now, at, sink),
                None => {}
            }
        }
        let periodic = self.beacon.periodic_at <= now;
        if periodic || self.round_due(Level::PHYSICAL).is_some_and(|at| at <= now) {
            let changed = self.levels[0].owed_since.is_some() && self.publish_physical(now);
            if periodic || changed || self.beacon.needed {
                self.broadcast(now, sink);
                if !periodic {
                    self.levels[0].pace.spend(now);
                }
            }
        }
        let alarms = self.neighbours.0.iter().map(Adjacency::deadline);
        self.hellos_at = alarms
            .chain(self.round_due(Level::PHYSICAL))
            .fold(self.beacon.periodic_at, Duration::min);
    }

    fn publish_physical(&mut self, now: Duration) -> bool {
        self.refresh(now, Level::PHYSICAL);
        let me = self.id;
        let mark = |kind| move |to| Entry::mark(kind, me, to);
        let heard = self
            .neighbours
            .0
            .iter()
            .filter(|a| a.is_heard())
            .map(|a| a.hop.address.into());
        let mut marks: Vec<_> = heard.map(mark(Kind::Heard)).collect();
        marks.extend(self.beacon.own.iter().copied().map(mark(Kind::Own)));
        marks.extend(self.beacon.stand_in.map(mark(Kind::StandIn)));
        advert::normalise(&mut marks);
        let state = &mut self.levels[0];
        let room = state.draft.len().min(limits::ADVERT_ENTRIES - marks.len());
        state.owed_since = None;
        state
            .publication
            .publish(&[&state.draft[..room], &marks].concat())
    }

    fn broadcast(&mut self, now: Duration, sink: &mut Sink) {
        let state = &self.levels[0];
        let heard = |node| {
            self.neighbours.0[self.neighbours.range(node)]
                .iter()
                .any(Adjacency::is_heard)
        };
        let behind = state
            .peers
            .iter()
            .filter(|peer| !peer.copy.is_complete() && heard(peer.id));
        let requests = behind
            .map(|peer| Request {
                publisher: peer.id,
                have: peer.copy.have().map(|v| v.0 as u8 & 127),
            })
            .collect();
        let diff = state.publication.since(self.beacon.base);
        self.beacon.base = Some(diff.version);
        self.beacon.sequence = self.beacon.sequence.wrapping_add(1);
        self.beacon.needed = false;
        self.beacon.periodic_at =
            now + jitter(&mut self.rng, self.params.hello_interval * 11 / 10, 82);
        let hello = self.hello(false, diff, requests);
        for at in 0..self.outbox.interfaces.len() {
            let interface = self.outbox.interfaces[at];
            let inside = interface.id == INTERNAL;
            if inside
                && !self
                    .neighbours
                    .0
                    .iter()
                    .any(|a| a.hop.interface == INTERNAL)
                && self.outbox.interfaces.len() > 1
            {
                continue;
            }
            let bytes = hello.encode(interface.address);
            sink.stats.hello_bytes += if inside { 0 } else { bytes.len() as u64 };
            self.outbox.send(interface, None, bytes, sink);
        }
        self.reassembly.expire(now);
        self.memory.expire(now);
        self.flows.expire(now);
    }
}
