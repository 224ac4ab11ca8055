//! Level 0: one broadcast hello serves all neighbours. It bears the version of the node's
//! advertisement, a diff when that has changed, and requests for what the node has missed.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Node;
use crate::advert::{self, Entry, Kind};
use crate::id::{Cost, Level, NodeId};
use crate::io::Hop;
use crate::limits;
use crate::neighbours::{Adjacency, Role};
use crate::pace::jitter;
use crate::quality;
use crate::sink::{Sink, INTERNAL};
use crate::sync::{Diff, Outcome, Subscription, Version};
use crate::wire::frame::{Hello, Request};

#[derive(Debug)]
pub struct Beacon {
    periodic_at: Duration,
    sequence: u8,
    /// The base of the next hello's diff.
    base: Option<Version>,
    /// The next hello is needed even if the advertisement stays the same.
    needed: bool,
}

impl Beacon {
    pub fn new(periodic_at: Duration) -> Self {
        Self {
            periodic_at,
            sequence: 0,
            base: None,
            needed: true,
        }
    }
}

impl Node {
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
        if hello.weighted != self.params.weighted {
            return sink.stats.refused += 1;
        }
        let role = if hello.leaf { Role::Leaf } else { Role::Relay };

        if hello.sender == self.id {
            return;
        }
        let known = self.neighbours.position(hello.sender, role, from);
        if known.is_none() {
            // Whoever was at this hop before has gone.
            self.forget(now, |hop| hop == from, sink);
        }
        let room = self.room_for(&hello.diff);
        let peers = self.hosts.peers(role, &mut self.levels[0]);
        let at = known.or_else(|| self.neighbours.add(Adjacency::new(now, from, role, hello)));
        let Some((at, peer)) = at.and_then(|at| Some((at, peers.admit(hello.sender)?))) else {
            return sink.stats.refused += 1;
        };
        let grey = self.params.quality.then_some(self.neighbours.grey);
        let (adjacency, copy) = (&mut self.neighbours[at], &mut peer.copy);
        let was_behind = copy.has_gap();
        let (mut changed, restarted) = match copy.apply(&hello.diff, room) {
            Outcome::Taken { changed, restarted } => (changed, restarted),
            Outcome::Old => return,
            Outcome::Refused => return sink.stats.refused += 1,
        };
        let before = adjacency.standing();
        if adjacency.has_failed() {
            self.load.note_false_alarm(now);
        }
        adjacency.hear(now, hello, restarted, grey);
        // Asking a neighbour that cannot hear us is left to the periodic hellos.
        let ask = copy.has_gap() && !adjacency.declined && (!was_behind || adjacency.up);
        if !adjacency.copy_is_credible(now, copy.is_complete()) && copy.have().is_some() {
            *copy = Subscription::default();
            changed = true;
        }
        self.neighbours[at].declined = self.is_needless(at);
        let adjacency = &self.neighbours[at];
        changed = changed && !adjacency.declined || before.heard != adjacency.is_heard();
        if changed || before != adjacency.standing() {
            self.relink(now, hello.sender, role, changed, sink);
        }
        self.hellos_at = self.hellos_at.min(self.neighbours[at].deadline());
        if ask {
            self.want_hello(now);
        }
        if let Some(request) = hello.requests.iter().find(|r| r.publisher == self.id) {
            self.grant(now, request);
        }
    }

    /// Lets the next hello repeat what a neighbour has missed.
    fn grant(&mut self, now: Duration, request: &Request) {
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

    fn hello(&self, answer: bool, diff: Diff, requests: Vec<Request>) -> Hello {
        let (weighted, interval) = (self.params.weighted, self.params.hello_interval);
        Hello {
            sender: self.id,
            weighted,
            leaf: self.role == Role::Leaf,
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
        self.check_silences(now, sink);
        let periodic = self.beacon.periodic_at <= now;
        if periodic || self.round_due(Level::PHYSICAL).is_some_and(|at| at <= now) {
            let changed = self.levels[0].owed_since.is_some() && self.publish_physical(now, sink);
            if periodic || changed || self.beacon.needed {
                self.broadcast(now, sink);
                if !periodic {
                    self.levels[0].pace.spend(now, self.params.hello_period());
                }
            }
        }
        let alarms = self.neighbours.iter().map(Adjacency::deadline);
        self.hellos_at = alarms
            .chain(self.round_due(Level::PHYSICAL))
            .fold(self.beacon.periodic_at, Duration::min);
    }

    fn publish_physical(&mut self, now: Duration, sink: &mut Sink) -> bool {
        self.refresh(now, Level::PHYSICAL);
        self.review_poor_links(now, sink);
        self.refresh(now, Level::PHYSICAL);
        let marks = self.marks();
        let state = &mut self.levels[0];
        let room = state.draft.len().min(limits::ADVERT_ENTRIES - marks.len());
        state.owed_since = None;
        state
            .publication
            .publish(&[&state.draft[..room], &marks].concat())
    }

    /// What the advertisement says of whom the node hears, and of its host.
    fn marks(&self) -> Vec<Entry> {
        let mut host: Vec<_> = self.hosts.marks(self.id).collect();
        advert::normalise(&mut host);
        let mut heard = BTreeMap::<NodeId, u16>::new();
        for adjacency in self.neighbours.iter().filter(|a| a.is_heard()) {
            if let Some(ours) = self.outbox.interface(adjacency.hop.interface) {
                *heard.entry(adjacency.hop.address.into()).or_default() |=
                    advert::interface_bit(&host, ours.address);
            }
        }
        let mark = |(to, bits)| Entry {
            cost: Cost(bits),
            ..Entry::mark(Kind::Heard, self.id, to)
        };
        heard.into_iter().map(mark).chain(host).collect()
    }

    fn requests(&self) -> Vec<Request> {
        let relays = self.levels[0].peers.iter().map(|peer| (peer, Role::Relay));
        let peers = relays.chain(self.hosts.leaves.iter().map(|peer| (peer, Role::Leaf)));
        let heard = |node, role| {
            self.neighbours[self.neighbours.range(node, role)]
                .iter()
                .any(Adjacency::is_heard)
        };
        let behind = peers.filter(|(peer, role)| !peer.copy.is_complete() && heard(peer.id, *role));
        behind
            .map(|(peer, _)| Request {
                publisher: peer.id,
                have: peer.copy.have().map(|v| v.0 as u8 & 127),
            })
            .collect()
    }

    fn broadcast(&mut self, now: Duration, sink: &mut Sink) {
        let diff = self.levels[0].publication.since(self.beacon.base);
        self.beacon.base = Some(diff.version);
        self.beacon.sequence = self.beacon.sequence.wrapping_add(1);
        self.beacon.needed = false;
        self.beacon.periodic_at =
            now + jitter(&mut self.rng, self.params.hello_interval * 11 / 10, 82);
        let hello = self.hello(false, diff, self.requests());
        for at in 0..self.outbox.interfaces.len() {
            let interface = self.outbox.interfaces[at];
            let bytes = hello.encode(interface.address);
            if interface.id != INTERNAL {
                sink.stats.hello_bytes += bytes.len() as u64;
            }
            self.outbox.send(interface, None, bytes, sink);
        }
        self.neighbours.grey = quality::is_grey(self.neighbours.iter().map(|a| a.history));
        self.outbox.set_crowd(self.neighbours.len());
        self.reassembly.expire(now);
        self.memory
            .expire(now, self.params.memory_time(now >= self.calm_at()));
        self.flows.expire(now);
    }
}
