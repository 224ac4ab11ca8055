//! Physical links coming and going: interfaces, silences, probes and link-layer failures.

use std::time::Duration;

use super::Node;
use crate::advert::{self, Kind};
use crate::id::{Level, NodeId};
use crate::io::Hop;
use crate::neighbours::{Adjacency, Alarm, Role};
use crate::outbox::Interface;
use crate::quality::POOR;
use crate::sink::Sink;
use crate::table::Route;
use crate::wire::frame;

impl Node {
    /// `own` are the host's other addresses.
    pub fn set_interfaces(
        &mut self,
        now: Duration,
        interfaces: Vec<Interface>,
        own: Vec<NodeId>,
        sink: &mut Sink,
    ) {
        let old = std::mem::replace(&mut self.outbox.interfaces, interfaces[..].into());
        let kept = |id| {
            old.iter().any(|o| {
                o.id == id
                    && interfaces
                        .iter()
                        .any(|n| (n.id, n.address) == (id, o.address))
            })
        };
        self.outbox.discard(|hop| !kept(hop.interface));
        self.forget(now, |hop| !kept(hop.interface), sink);
        self.hosts.own = own;
        self.want_hello(now);
    }

    /// Drops the neighbours behind some hops at once.
    pub fn forget(&mut self, now: Duration, gone: impl Fn(Hop) -> bool, sink: &mut Sink) {
        for at in (0..self.neighbours.len()).rev() {
            if gone(self.neighbours[at].hop) {
                self.remove_adjacency(now, at, sink);
            }
        }
    }

    fn remove_adjacency(&mut self, now: Duration, at: usize, sink: &mut Sink) {
        let adjacency = self.neighbours.remove(at);
        if adjacency.up {
            sink.link_changed(adjacency.hop, false);
        }
        self.relink(
            now,
            adjacency.node,
            adjacency.role,
            adjacency.is_heard(),
            sink,
        );
    }

    /// Brings the link to `node` in line with its adjacencies and its advertisement.
    pub(super) fn relink(
        &mut self,
        now: Duration,
        node: NodeId,
        role: Role,
        mut changed: bool,
        sink: &mut Sink,
    ) {
        let peers = self.hosts.peers(role, &mut self.levels[0]);
        let Some(peer) = peers.find_mut(node) else {
            return;
        };
        let range = self.neighbours.range(node, role);
        let mut switched = false;
        for adjacency in &mut self.neighbours[range.clone()] {
            let ours = self.outbox.interface(adjacency.hop.interface);
            let entries = peer.copy.entries();
            let mark = ours.and_then(|i| advert::find(entries, (Kind::Heard, node, i.address)));
            let theirs = advert::interface_bit(entries, adjacency.hop.address.into());
            adjacency.hears_us = mark.is_some_and(|mark| mark.cost.0 & theirs != 0);
            if adjacency.up != adjacency.works() {
                adjacency.up = adjacency.works();
                sink.link_changed(adjacency.hop, adjacency.up);
                switched = true;
            }
        }
        let link = self
            .neighbours
            .best(node, role)
            .filter(|_| self.role == Role::Relay)
            .map(|a| a.cost);
        self.suspects.retain(|&suspect| suspect != node);
        self.suspects.extend(
            self.neighbours
                .best(node, Role::Relay)
                .filter(|a| a.suspect)
                .map(|a| a.node),
        );
        let had = std::mem::replace(&mut peer.link, link);
        switched |= had != link;
        changed |= switched;
        if range.is_empty() {
            peers.retain(|peer| peer.id != node);
        }
        if changed {
            sink.stats.table_changes += 1;
            self.touch(now, Level::PHYSICAL);
            self.review_hosts();
        }
        if had.is_none() && link.is_some() && self.levels[0].links().nth(1).is_none() {
            self.new_until = now + self.params.newness();
        }
        self.links_changed |= switched;
    }

    /// The link layer gave up on a frame or a packet for `to`.
    pub(super) fn blame_link(&mut self, now: Duration, to: Hop, probe: bool, sink: &mut Sink) {
        let congested = self.is_congested(now);
        let Some(adjacency) = self.neighbours.iter_mut().find(|a| a.hop == to && a.up) else {
            return;
        };
        if congested && !probe && adjacency.excuse(now) {
            return;
        }
        adjacency.fail(now, probe);
        let (node, role) = (adjacency.node, adjacency.role);
        self.hellos_at = self.hellos_at.min(adjacency.deadline());
        self.relink(now, node, role, false, sink);
    }

    pub(super) fn is_congested(&self, now: Duration) -> bool {
        self.params.shedding && self.load.is_congested(now)
    }

    pub(super) fn send_direct(&mut self, to: Hop, bytes: Vec<u8>, sink: &mut Sink) {
        if let Some(interface) = self.outbox.interface(to.interface) {
            sink.stats.hello_bytes += bytes.len() as u64;
            self.outbox.send(interface, Some(to.address), bytes, sink);
        }
    }

    /// Declines the poor links that have a cheaper way round, and takes back those that have none.
    /// Connectivity is kept, and the levels are spared the links that come and go most.
    pub(super) fn review_poor_links(&mut self, now: Duration, sink: &mut Sink) {
        for at in 0..self.neighbours.len() {
            let Adjacency {
                node,
                role,
                declined,
                ..
            } = self.neighbours[at];
            if declined != self.is_needless(at) {
                self.neighbours[at].declined = !declined;
                self.relink(now, node, role, true, sink);
            }
        }
    }

    pub(super) fn is_needless(&self, at: usize) -> bool {
        let Adjacency {
            node, role, cost, ..
        } = self.neighbours[at];
        let cheaper = |route: &Route| !route.is_direct() && route.cost <= cost;
        role == Role::Relay && cost >= POOR && self.levels[0].table.get(node).is_some_and(cheaper)
    }

    pub(super) fn check_silences(&mut self, now: Duration, sink: &mut Sink) {
        for at in (0..self.neighbours.len()).rev() {
            let adjacency = &mut self.neighbours[at];
            let (hop, node, role) = (adjacency.hop, adjacency.node, adjacency.role);
            match adjacency.poll(now) {
                Some(Alarm::Probe) => self.send_direct(hop, frame::probe(), sink),
                Some(Alarm::Down) => self.relink(now, node, role, true, sink),
                Some(Alarm::Forget) => self.remove_adjacency(now, at, sink),
                None => {}
            }
        }
    }
}
