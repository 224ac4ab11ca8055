//! Link sensing: turns hellos, silences and failed transmissions into links that work both ways.

use std::collections::BTreeMap;
use std::time::Duration;

use super::addresses::Addresses;
use super::adjacency::{Adjacencies, Adjacency};
use super::estimate::Channel;
use super::neighbour::Neighbour;
use super::{Changes, Interface, NextHop, Role};
use crate::advert::sync::{Outcome, Quota, Subscription};
use crate::advert::{self, Entry, Kind, Link};
use crate::base::id::{Cost, NodeId};
use crate::base::io::Hop;
use crate::base::sorted::Sorted;
use crate::context::{explain, Context};
use crate::wire::frame::{Hello, Request};

#[derive(Debug)]
pub struct Sensing {
    pub role: Role,
    pub adjacencies: Adjacencies,
    pub neighbours: Sorted<Neighbour>,
    pub addresses: Addresses,
    pub changes: Changes,
    /// A neighbour's offers have changed, or the link to one that has any.
    pub offers_changed: bool,
    /// When to look for silent neighbours. Early does no harm.
    pub alarm_at: Duration,
    pub channel: Channel,
    quota: Quota,
}

fn address_on(interfaces: &[Interface], hop: Hop) -> Option<NodeId> {
    let interface = interfaces.iter().find(|i| i.id == hop.interface);
    interface.map(|interface| interface.address)
}

impl Sensing {
    pub fn new(role: Role) -> Self {
        Self {
            role,
            adjacencies: Adjacencies::default(),
            neighbours: Sorted::default(),
            addresses: Addresses::default(),
            changes: Changes {
                wants_hello: true,
                ..Changes::default()
            },
            offers_changed: false,
            alarm_at: Duration::ZERO,
            channel: Channel::default(),
            quota: Quota::default(),
        }
    }

    pub fn links(&self) -> impl Iterator<Item = Link<'_>> {
        let relays = self.neighbours.iter().filter(|n| n.role == Role::Relay);
        relays.filter_map(|neighbour| {
            Some(Link {
                node: neighbour.node,
                cost: neighbour.link?,
                advert: neighbour.copy.entries(),
            })
        })
    }

    pub fn next_hop(&self, node: NodeId, role: Role) -> Option<NextHop> {
        self.adjacencies.best(node, role).map(|best| NextHop {
            hop: best.hop,
            node,
            role,
            cost: best.cost,
        })
    }

    /// Takes a hello in, unless it is old or refused. Says whether it calls for an answer: its sender
    /// is new, or part of its advertisement is missing.
    pub fn hear_hello(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        from: Hop,
        hello: &Hello,
    ) -> Option<bool> {
        let (at, whose) = self.admit(cx, interfaces, from, hello)?;
        let held = || self.neighbours.iter().map(|n| n.copy.entries().len()).sum();
        let room = self.quota.room_for(&hello.diff, held);
        let (adjacency, copy) = (&mut self.adjacencies[at], &mut self.neighbours[whose].copy);
        let was_behind = copy.has_gap();
        let is_new = |entry: &Entry| {
            let held = advert::find(copy.entries(), entry.key());
            entry.kind != Kind::View && held != Some(entry).filter(|e| !e.is_withdrawal())
        };
        self.changes.surroundings |= hello.diff.changes.iter().any(is_new) && copy.have().is_some();
        let outcome = copy.apply(&hello.diff, room);
        cx.out.stats.refused += u64::from(outcome == Outcome::Refused);
        let Outcome::Taken {
            mut changed,
            restarted,
        } = outcome
        else {
            return None;
        };

        let (was_heard, cost) = (adjacency.is_heard(), adjacency.cost);
        adjacency.hear_hello(cx.now, &mut self.channel, hello, restarted);
        adjacency.review_cost(&self.channel, cx.params);
        self.alarm_at = self.alarm_at.min(adjacency.deadline());
        // Asking a neighbour that cannot hear us is left to the periodic hellos.
        let must_ask = !was_heard || copy.has_gap() && (!was_behind || adjacency.up);
        if !adjacency.copy_is_credible(cx.now, copy.is_complete()) && copy.have().is_some() {
            *copy = Subscription::default();
            changed = true;
        }
        let whole = hello.diff.base.is_none() || restarted;
        if let Some(offers) = hello.offers.as_deref().or(whole.then_some(&[])) {
            let held = &mut self.neighbours[whose].offers;
            self.offers_changed |= held != offers;
            offers.clone_into(held);
        }
        changed |= !was_heard;
        if changed || cost != adjacency.cost || adjacency.up != adjacency.works() {
            let (node, role) = (adjacency.node, adjacency.role);
            self.relink(cx, interfaces, node, role, changed);
        }
        Some(must_ask)
    }

    /// Applies `change` to the adjacency at `hop`, if there is one, and follows what comes of it.
    pub fn update<T>(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        hop: Hop,
        change: impl FnOnce(&mut Adjacency, &mut Channel) -> T,
    ) -> Option<T> {
        let at = self.adjacencies.place(hop)?;
        let adjacency = &mut self.adjacencies[at];
        let result = change(adjacency, &mut self.channel);
        if adjacency.up != adjacency.works() {
            let (node, role) = (adjacency.node, adjacency.role);
            self.relink(cx, interfaces, node, role, false);
        }
        Some(result)
    }

    /// The places of the adjacency and of the neighbour that `hello` is from, added if need be.
    fn admit(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        from: Hop,
        hello: &Hello,
    ) -> Option<(usize, usize)> {
        let node = hello.sender;
        let role = if hello.leaf { Role::Leaf } else { Role::Relay };
        if hello.tuned != cx.params.tuned {
            explain!(cx, Link, "ignores {node}, which runs another profile");
            cx.out.stats.refused += 1;
            return None;
        }
        if node == cx.me {
            return None;
        }
        let at = self.adjacencies.position((node, role, from)).or_else(|| {
            // Whoever was at this hop before has gone.
            self.forget(cx, interfaces, |hop| hop == from);
            let new = || Adjacency::new(cx.now, from, role, hello);
            self.adjacencies.admit((node, role, from), new)
        });
        let new = || Neighbour::new(node, role);
        let places = at.and_then(|at| Some((at, self.neighbours.admit((role, node), new)?)));
        cx.out.stats.refused += u64::from(places.is_none());
        places
    }

    pub fn forget(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        gone: impl Fn(Hop) -> bool,
    ) {
        for at in (0..self.adjacencies.len()).rev() {
            if gone(self.adjacencies[at].hop) {
                self.remove(cx, interfaces, at);
            }
        }
    }

    fn remove(&mut self, cx: &mut Context<'_>, interfaces: &[Interface], at: usize) {
        let old = self.adjacencies.remove(at);
        if old.up {
            explain!(
                cx,
                Link,
                "link to {} is down: an address or interface has gone",
                old.node
            );
            cx.out.link_changed(old.hop, false);
        }
        self.relink(cx, interfaces, old.node, old.role, old.is_heard());
    }

    /// Brings the link to `node` in line with its adjacencies and its advertisement.
    fn relink(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        node: NodeId,
        role: Role,
        changed: bool,
    ) {
        let Some(whose) = self.neighbours.position((role, node)) else {
            return;
        };
        let neighbour = &mut self.neighbours[whose];
        let (range, entries) = (self.adjacencies.range(node, role), neighbour.copy.entries());
        let mut switched = false;
        for adjacency in &mut self.adjacencies[range.clone()] {
            let ours = address_on(interfaces, adjacency.hop);
            let mark = ours.and_then(|ours| advert::find(entries, (Kind::Heard, node, ours)));
            let theirs = advert::interface_bit(entries, adjacency.hop.address.into());
            adjacency.hears_us = mark.is_some_and(|mark| mark.cost.0 & theirs != 0);
            if adjacency.up != adjacency.works() {
                adjacency.up = adjacency.works();
                let state = if adjacency.up { "up" } else { "down" };
                explain!(
                    cx,
                    Link,
                    "link to {node} is {state}: {}",
                    adjacency.diagnosis()
                );
                cx.out.link_changed(adjacency.hop, adjacency.up);
                switched = true;
            }
        }
        let best = self.adjacencies.best(node, role);
        let link = best.filter(|_| self.role == Role::Relay).map(|a| a.cost);
        let had = std::mem::replace(&mut neighbour.link, link);
        if let Some((old, new)) = had.zip(link).filter(|(old, new)| old != new) {
            explain!(cx, Link, "link to {node} costs {new}, not {old}");
        }
        switched |= had != link;
        self.offers_changed |= switched && !neighbour.offers.is_empty();
        if range.is_empty() {
            self.neighbours.remove(whose);
        }
        if changed || switched {
            cx.out.stats.table_changes += 1;
            self.changes.any = true;
            let (neighbours, adjacencies) = (&self.neighbours, &self.adjacencies);
            (self.addresses).review(cx.me, (node, role), neighbours, adjacencies);
            if self.role == Role::Leaf {
                self.addresses.choose_proxy(adjacencies);
                self.changes.wants_hello |= switched;
            }
        }
        self.changes.links |= switched;
    }

    /// Gives up on the neighbours whose silence has grown too long, and in the end forgets them.
    pub fn check_silences(&mut self, cx: &mut Context<'_>, interfaces: &[Interface]) {
        for at in (0..self.adjacencies.len()).rev() {
            let adjacency = &mut self.adjacencies[at];
            let (node, role) = (adjacency.node, adjacency.role);
            if cx.now < adjacency.deadline() {
            } else if adjacency.is_heard() {
                adjacency.give_up(&mut self.channel);
                self.changes.wants_hello = true;
                self.relink(cx, interfaces, node, role, true);
            } else {
                self.remove(cx, interfaces, at);
            }
        }
        let alarms = self.adjacencies.iter().map(Adjacency::deadline);
        self.alarm_at = alarms.min().unwrap_or(Duration::MAX);
    }

    /// What the advertisement says of whom the node hears, and of its host.
    pub fn entries(&self, me: NodeId, interfaces: &[Interface]) -> Vec<Entry> {
        let host = self.addresses.entries(me);
        let mut heard = BTreeMap::<NodeId, u16>::new();
        for adjacency in self.adjacencies.iter().filter(|a| a.is_heard()) {
            if let Some(ours) = address_on(interfaces, adjacency.hop) {
                *heard.entry(adjacency.hop.address.into()).or_default() |=
                    advert::interface_bit(&host, ours);
            }
        }
        let mark = |(to, bits)| Entry {
            cost: Cost(bits),
            ..Entry::mark(Kind::Heard, me, to)
        };
        heard.into_iter().map(mark).chain(host).collect()
    }

    /// Asks the neighbours that are heard for what is missing of their advertisements.
    pub fn requests(&self) -> Vec<Request> {
        let heard = |n: &Neighbour| {
            let adjacencies = &self.adjacencies[self.adjacencies.range(n.node, n.role)];
            adjacencies.iter().any(Adjacency::is_heard)
        };
        let behind = self
            .neighbours
            .iter()
            .filter(|n| !n.copy.is_complete() && heard(n));
        let request = |neighbour: &Neighbour| Request {
            publisher: neighbour.node,
            have: neighbour.copy.have().map(|v| v.0 as u8 & 127),
        };
        behind.map(request).collect()
    }
}
