//! Link sensing: turns hellos, silences and failed transmissions into links that work both ways.

use std::collections::BTreeMap;
use std::time::Duration;

use super::addresses::Addresses;
use super::adjacency::{Adjacencies, Adjacency, Alarm};
use super::channel::{Channel, Turnover};
use super::neighbour::Neighbour;
use super::quality::POOR;
use super::{Changes, Doubt, Interface, NextHop, Role, WayRound};
use crate::advert::sync::{Outcome, Quota, Subscription};
use crate::advert::{self, Entry, Kind, Link};
use crate::base::id::{Cost, NodeId};
use crate::base::io::Hop;
use crate::base::sorted::Sorted;
use crate::context::{explain, Context, INTERNAL};
use crate::wire::frame::{Hello, Request};

#[derive(Debug)]
pub struct Sensing {
    pub role: Role,
    pub adjacencies: Adjacencies,
    pub neighbours: Sorted<Neighbour>,
    pub addresses: Addresses,
    pub changes: Changes,
    pub unpaused: bool,
    /// A neighbour's offers have changed, or the link to one that has any.
    pub offers_changed: bool,
    /// The neighbours that the node has, or that they have on average if that is fewer.
    pub density: usize,
    /// When to look for silent neighbours. Early does no harm.
    pub alarm_at: Duration,
    pub channel: Channel,
    turnover: Turnover,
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
            unpaused: false,
            offers_changed: false,
            density: 0,
            alarm_at: Duration::ZERO,
            channel: Channel::judge(std::iter::empty(), Turnover::default(), false, true),
            turnover: Turnover::default(),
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
            doubt: best.doubt(),
        })
    }

    /// Takes a hello in, unless it is old or refused. Says whether part of its sender's
    /// advertisement is missing, and should be asked for soon.
    pub fn hear_hello(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        from: Hop,
        hello: &Hello,
        way_round: WayRound<'_>,
    ) -> Option<bool> {
        let (at, whose) = self.admit(cx, interfaces, from, hello)?;
        let held = || self.neighbours.iter().map(|n| n.copy.entries().len()).sum();
        let room = self.quota.room_for(&hello.diff, held);
        let (adjacency, copy) = (&mut self.adjacencies[at], &mut self.neighbours[whose].copy);
        let was_behind = copy.has_gap();
        let outcome = copy.apply(&hello.diff, room);
        cx.out.stats.refused += u64::from(outcome == Outcome::Refused);
        let Outcome::Taken {
            mut changed,
            restarted,
        } = outcome
        else {
            return None;
        };

        let before = adjacency.state();
        let channel = cx.params.quality.then_some(self.channel);
        adjacency.hear_hello(cx.now, hello, restarted, channel);
        // Asking a neighbour that cannot hear us is left to the periodic hellos.
        let must_ask = copy.has_gap() && !adjacency.declined && (!was_behind || adjacency.up);
        if !adjacency.copy_is_credible(cx.now, copy.is_complete()) && copy.have().is_some() {
            *copy = Subscription::default();
            changed = true;
        }
        if changed {
            self.neighbours[whose].hears = advert::of_kind(copy.entries(), Kind::Heard).len();
        }
        let whole = hello.diff.base.is_none() || restarted;
        if let Some(offers) = hello.offers.as_deref().or(whole.then_some(&[])) {
            let held = &mut self.neighbours[whose].offers;
            self.offers_changed |= held != offers;
            offers.clone_into(held);
        }
        adjacency.declined = is_needless(cx, adjacency, way_round);
        changed = changed && !adjacency.declined || before.heard != adjacency.is_heard();
        if changed || before != adjacency.state() {
            let (node, role) = (adjacency.node, adjacency.role);
            self.relink(cx, interfaces, node, role, changed);
        }
        self.watch(at, before.doubt);
        Some(must_ask)
    }

    /// Applies `change` to the adjacency at `hop`, if there is one, and follows what comes of it.
    pub fn update<T>(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        hop: Hop,
        change: impl FnOnce(&mut Adjacency) -> T,
    ) -> Option<T> {
        let at = self.adjacencies.place(hop)?;
        let adjacency = &mut self.adjacencies[at];
        let (before, cost) = (adjacency.doubt(), adjacency.cost);
        let result = change(adjacency);
        let (node, role, doubt) = (adjacency.node, adjacency.role, adjacency.doubt());
        if doubt != before && adjacency.up {
            explain!(cx, Link, "link to {node} is {doubt}");
        }
        if (doubt != before || cost != adjacency.cost) && adjacency.up {
            self.relink(cx, interfaces, node, role, false);
        }
        if doubt != Doubt::None || before != Doubt::None {
            self.watch(at, before);
        }
        Some(result)
    }

    /// A hello interval has passed.
    pub fn age(&mut self, cx: &mut Context<'_>, interfaces: &[Interface]) {
        if !self.channel.lossy {
            return;
        }
        for at in 0..self.adjacencies.len() {
            let (hop, now) = (self.adjacencies[at].hop, cx.now);
            self.update(cx, interfaces, hop, |adjacency| adjacency.age(now));
        }
    }

    /// Follows an adjacency's deadline, and the end of its pause.
    fn watch(&mut self, at: usize, before: Doubt) {
        let adjacency = &self.adjacencies[at];
        self.alarm_at = self.alarm_at.min(adjacency.deadline(self.channel));
        self.unpaused |= before == Doubt::Paused && adjacency.doubt() != before;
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
            explain!(
                cx,
                Link,
                "link to {node} costs {new}, not {old}, by the frames that arrive"
            );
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
            }
        }
        self.changes.links |= switched;
        if had.is_none() && link.is_some() {
            // A link to another identity of this host leads nowhere.
            let leads_out =
                |a: &Adjacency| a.up && a.role == Role::Relay && a.hop.interface != INTERNAL;
            let mut others = self.adjacencies.iter().filter(|a| a.node != node);
            self.changes.joined |= !others.any(leads_out);
        }
    }

    pub fn review_poor_links(
        &mut self,
        cx: &mut Context<'_>,
        interfaces: &[Interface],
        way_round: WayRound<'_>,
    ) {
        for at in 0..self.adjacencies.len() {
            let adjacency = &mut self.adjacencies[at];
            if adjacency.declined != is_needless(cx, adjacency, way_round) {
                adjacency.declined = !adjacency.declined;
                let (node, role) = (adjacency.node, adjacency.role);
                self.relink(cx, interfaces, node, role, true);
            }
        }
    }

    /// Acts on the silences that have grown too long, and returns the hops to probe.
    pub fn check_silences(&mut self, cx: &mut Context<'_>, interfaces: &[Interface]) -> Vec<Hop> {
        let mut probes = Vec::new();
        for at in (0..self.adjacencies.len()).rev() {
            let adjacency = &mut self.adjacencies[at];
            let (hop, node, role) = (adjacency.hop, adjacency.node, adjacency.role);
            match adjacency.poll(cx.now, self.channel) {
                Some(Alarm::Overdue) if adjacency.up => {
                    explain!(
                        cx,
                        Link,
                        "link to {node} is suspect: its hellos are overdue"
                    );
                    probes.extend(adjacency.is_active(cx.now).then_some(hop));
                    self.relink(cx, interfaces, node, role, false);
                }
                Some(Alarm::Down) => {
                    self.unpaused |= adjacency.doubt() == Doubt::Paused;
                    self.relink(cx, interfaces, node, role, true);
                }
                Some(Alarm::Forget) => {
                    self.turnover.forget(adjacency.history);
                    self.remove(cx, interfaces, at);
                }
                _ => {}
            }
        }
        let alarms = self.adjacencies.iter().map(|a| a.deadline(self.channel));
        self.alarm_at = alarms.min().unwrap_or(Duration::MAX);
        probes
    }

    /// The node sends a hello.
    pub fn review_channel(&mut self, busy: bool, blind: bool) {
        self.turnover.advance(self.adjacencies.len());
        let histories = self.adjacencies.iter().map(|a| a.history);
        let channel = Channel::judge(histories, self.turnover, busy, blind);
        if std::mem::replace(&mut self.channel, channel).patience > channel.patience {
            self.alarm_at = Duration::ZERO;
        }
    }

    pub fn review_density(&mut self) {
        let theirs = self.neighbours.iter().filter(|n| n.link.is_some());
        let theirs = theirs.map(|n| n.hears);
        let (own, sum) = theirs.fold((0, 0), |(own, sum), theirs| (own + 1, sum + theirs));
        self.density = own.min(sum / own.max(1));
    }

    /// How many interfaces the neighbour behind `adjacency` says that it hears.
    pub fn neighbours_of(&self, adjacency: &Adjacency) -> usize {
        let neighbour = self.neighbours.find((adjacency.role, adjacency.node));
        neighbour.map_or(0, |n| n.hears)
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

fn is_needless(cx: &Context<'_>, adjacency: &Adjacency, way_round: WayRound<'_>) -> bool {
    adjacency.role == Role::Relay
        && adjacency.cost >= POOR
        && !adjacency.is_active(cx.now)
        && way_round(adjacency.node).is_some_and(|cost| cost <= adjacency.cost)
}
