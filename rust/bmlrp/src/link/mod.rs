//! The link layer: who the neighbours are, how well they are heard, and getting bytes over one hop.
//!
//! The layers above see [`LinkLayer`] and nothing else: links with a cost and the neighbour's
//! advertisement, [`Changes`] to them, and a way to hand a neighbour a message. Of an advertisement
//! this layer reads only its own entries, which say who hears whom.

mod addresses;
mod adjacency;
mod ahead;
mod backlog;
mod delivery;
mod estimate;
mod feedback;
mod hello;
mod neighbour;
mod reassembly;
mod reception;
mod sections;
mod sensing;
#[cfg(test)]
mod tests;
mod transmitter;

use std::time::Duration;

use crate::advert::{Entry, Link};
use crate::base::id::{Cost, NodeId};
use crate::base::io::{Hop, InterfaceId};
use crate::base::limits;
use crate::base::recent::Recent;
use crate::context::Context;
use crate::wire::offer::Offers;
use adjacency::Adjacency;
use ahead::Headers;
use hello::Hellos;
use neighbour::Neighbour;
use reassembly::Reassembly;
use sensing::Sensing;
use transmitter::Transmitter;

pub use delivery::Undelivered;
pub use transmitter::Interface;

/// Whether a node forwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Relay,
    /// It does not, and so takes no part in the levels.
    Leaf,
}

/// A working link, as forwarding needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NextHop {
    pub hop: Hop,
    pub node: NodeId,
    pub role: Role,
    pub cost: Cost,
}

/// What has happened since [`LinkLayer::take_changes`] was last called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    /// Something that [`LinkLayer::links`] gives, or that the next hello says, has changed.
    pub any: bool,
    /// A link has come or gone, or has a new cost.
    pub links: bool,
    /// So has something that a neighbour advertises, other than its view.
    pub surroundings: bool,
    /// A hello is needed soon, even if the advertisement stays the same.
    pub wants_hello: bool,
}

#[derive(Debug)]
pub struct LinkLayer {
    sensing: Sensing,
    hellos: Hellos,
    transmitter: Transmitter,
    reassembly: Reassembly,
    /// The sections that have come.
    received: Recent<(Hop, u16)>,
    /// The interfaces whose devices have been seen to report on unicasts.
    reporting: Vec<InterfaceId>,
    sent_ahead: Headers,
    came_ahead: Headers,
}

/// Neighbours.
impl LinkLayer {
    pub fn new(cx: &mut Context<'_>, role: Role) -> Self {
        Self {
            sensing: Sensing::new(role),
            hellos: Hellos::new(cx),
            transmitter: Transmitter::new(cx.rng.fork()),
            reassembly: Reassembly::default(),
            received: Recent::new(cx.params.timers.section_hold(), limits::SECTIONS),
            reporting: Vec::new(),
            sent_ahead: Headers::default(),
            came_ahead: Headers::default(),
        }
    }

    pub fn role(&self) -> Role {
        self.sensing.role
    }

    /// `own` are the host's other addresses.
    pub fn set_interfaces(&mut self, cx: &mut Context<'_>, new: &[Interface], own: Vec<NodeId>) {
        let old = std::mem::replace(&mut self.transmitter.interfaces, new.into());
        let address = |all: &[Interface], id| all.iter().find(|i| i.id == id).map(|i| i.address);
        let gone = |hop: Hop| {
            let before = address(&old, hop.interface);
            before.is_none() || before != address(new, hop.interface)
        };
        self.transmitter.sections.discard(gone);
        self.reporting.retain(|&id| address(new, id).is_some());
        self.forget(cx, gone);
        self.sensing.addresses.own = own;
        self.want_hello();
    }

    /// Drops the neighbours behind some hops at once.
    pub fn forget(&mut self, cx: &mut Context<'_>, gone: impl Fn(Hop) -> bool) {
        self.sensing.forget(cx, &self.transmitter.interfaces, gone);
    }

    pub fn take_changes(&mut self) -> Changes {
        self.hellos.wanted |= self.sensing.changes.wants_hello;
        std::mem::take(&mut self.sensing.changes)
    }

    /// The [risk](adjacency::Adjacency::risk) of a unicast to the neighbour `node`, which forwards.
    pub fn risk(&self, now: Duration, node: NodeId) -> f32 {
        let best = self.sensing.adjacencies.best(node, Role::Relay);
        best.map_or(1.0, |best| best.risk(now, &self.sensing.channel))
    }

    /// How many interfaces share the channel with this node.
    pub fn crowd(&self) -> usize {
        self.sensing
            .adjacencies
            .iter()
            .filter(|a| a.is_heard())
            .count()
    }

    /// The links of level 0, by address.
    pub fn links(&self) -> impl Iterator<Item = Link<'_>> {
        self.sensing.links()
    }

    /// The best link to the neighbour `node`, which forwards.
    pub fn next_hop(&self, node: NodeId) -> Option<NextHop> {
        self.sensing.next_hop(node, Role::Relay)
    }

    /// The neighbour whose host has `address`.
    pub fn owner(&self, address: NodeId) -> Option<NextHop> {
        let (node, role) = self.sensing.addresses.owner(address);
        self.sensing.next_hop(node, role)
    }

    /// Who is, or lately was, at `hop`.
    pub fn node_at(&self, hop: Hop) -> Option<NodeId> {
        self.sensing.adjacencies.at(hop).map(|a| a.node)
    }

    /// For a leaf, the neighbour that takes its place on the levels.
    pub fn proxy(&self) -> Option<NextHop> {
        self.next_hop(self.sensing.addresses.proxy()?)
    }

    /// The addresses of the leaves whose proxy this node is.
    pub fn proxied(&self) -> &[NodeId] {
        self.sensing.addresses.proxied()
    }

    /// Whether nothing is pending but periodic hellos.
    pub fn is_settled(&self) -> bool {
        let known =
            |n: &Neighbour| n.role == Role::Leaf || n.link.is_none() || n.copy.is_complete();
        self.transmitter.sections.is_empty() && self.sensing.neighbours.iter().all(known)
    }
}

/// The ways to announced networks, which the hellos carry unread.
impl LinkLayer {
    /// Each neighbour that forwards and offers any, with the cost of the link to it.
    pub fn offers(&self) -> impl Iterator<Item = (NodeId, Cost, &Offers)> {
        let neighbours = self.sensing.neighbours.iter();
        let offering = neighbours.filter(|n| n.role == Role::Relay && !n.offers.is_empty());
        offering.filter_map(|n| Some((n.node, self.next_hop(n.node)?.cost, &n.offers)))
    }

    /// Whether [`LinkLayer::offers`] has changed since the last [`LinkLayer::offer`].
    pub fn has_new_offers(&self) -> bool {
        self.sensing.offers_changed
    }

    /// Makes `offers` what the hellos say. Returns whether they change.
    pub fn offer(&mut self, offers: Offers) -> bool {
        self.sensing.offers_changed = false;
        let changed = self.role() == Role::Relay && self.hellos.offer(offers);
        if changed {
            self.want_hello();
        }
        changed
    }
}

/// Hellos. The layer above says when an extra one may leave.
impl LinkLayer {
    /// When to call [`LinkLayer::check_neighbours`] and look at [`LinkLayer::hello_is_due`].
    pub fn hello_deadline(&self) -> Duration {
        self.sensing.alarm_at.min(self.hellos.periodic_at())
    }

    /// Gives up on the neighbours that have fallen silent.
    pub fn check_neighbours(&mut self, cx: &mut Context<'_>) {
        if cx.now >= self.sensing.alarm_at {
            (self.sensing).check_silences(cx, &self.transmitter.interfaces);
        }
    }

    /// Makes `entries` what the hellos say for level 0. Returns whether the hellos change.
    pub fn advertise(&mut self, cx: &Context<'_>, entries: &[Entry]) -> bool {
        let own = self.sensing.entries(cx.me, &self.transmitter.interfaces);
        self.hellos.publish(entries, &own)
    }

    pub fn hello_is_due(&self, now: Duration) -> bool {
        self.hellos.periodic_at() <= now
    }

    /// Leaves out the hello that is due, if the node may. It leaves out most while the layers above
    /// are `at_rest`, and no message or packet gives it a reason to speak.
    pub fn skip_hello(&mut self, cx: &mut Context<'_>, at_rest: bool) -> bool {
        let is_idle = |a: &Adjacency| !a.is_active(cx.now);
        let at_rest = at_rest && self.is_settled() && self.sensing.adjacencies.iter().all(is_idle);
        let patience = self.sensing.adjacencies.iter().map(|a| a.patience).max();
        self.hellos
            .skip(cx, at_rest, patience.unwrap_or(0).max(3) - 1)
    }

    pub fn hello_is_wanted(&self) -> bool {
        self.hellos.wanted
    }

    /// When the last hello left.
    pub fn hello_sent_at(&self) -> Duration {
        self.hellos.sent_at
    }

    pub fn send_hello(&mut self, cx: &mut Context<'_>) {
        let (interval, crowd) = (cx.params.timers.hello, self.crowd());
        let intervals = cx
            .now
            .saturating_sub(self.hellos.sent_at)
            .div_duration_f32(interval);
        self.sensing.channel.advance(intervals, interval, crowd);
        let hello = self.hellos.next(cx, self.role(), self.sensing.requests());
        self.broadcast(cx, Some(&hello));
        self.transmitter.set_neighbours(crowd);
        self.reassembly.expire(cx.now);
        self.sent_ahead.expire(cx.now);
        self.came_ahead.expire(cx.now);
    }

    fn want_hello(&mut self) {
        (self.hellos.wanted, self.sensing.changes.wants_hello) = (true, true);
    }
}
