//! Data packets: sending them on, holding those without a route, and resending those that failed.

use super::queue::{Turn, Waiting};
use super::{Below, Forwarder};
use crate::base::io::{DropReason, Hop, Output};
use crate::base::limits;
use crate::base::timers::SALVAGE_REST;
use crate::context::{explain, Context, Datagram, Internal, INTERNAL};
use crate::link::{Doubt, NextHop, Role};
use crate::paper::forwarding::Stuck;
use crate::wire::header::Header;
use crate::wire::route::{SourceRoute, Waypoint};
use crate::wire::DATA_PROTOCOL;

/// After so many salvages a packet waits for the tables to catch up before each further one.
const HASTY_SALVAGES: u8 = 3;
/// After so many it is dropped.
const MOST_SALVAGES: u8 = 12;

impl Forwarder {
    /// Routes a packet that has no routing header yet.
    pub fn originate(&mut self, cx: &mut Context<'_>, below: &mut Below<'_>, mut packet: Datagram) {
        below.levels.refresh_for_forwarding(cx, below.link, 1);
        let (physical, to) = (&below.levels.first(1)[0], packet.destination);
        let horizon = physical.horizon();
        let near =
            horizon.is_whole() || horizon.cost(to).is_some() || physical.table().get(to).is_some();
        if cx.params.flows && below.link.role() == Role::Relay && !near {
            let (waypoints, record) = self.flows.start(cx.now, packet.destination);
            let route = &mut packet.header.route;
            route.waypoints = waypoints;
            let source = Waypoint {
                node: cx.me,
                leg: 1,
            };
            route.recorded.extend(record.then_some(source));
        }
        self.route(cx, below, packet);
    }

    /// Sends a packet on, has it wait, or drops it.
    pub fn route(&mut self, cx: &mut Context<'_>, below: &mut Below<'_>, mut packet: Datagram) {
        let Err(stuck) = below.forward(cx, &mut packet) else {
            return;
        };
        let salvages = packet.header.route.salvages;
        if stuck == Stuck::Broken && !cx.params.repair || salvages >= MOST_SALVAGES {
            explain!(
                cx,
                Forward,
                "{packet} is dropped after {salvages} salvages: {stuck}"
            );
            return cx.out.drop_packet(packet.id, DropReason::BrokenRoute);
        }
        explain!(cx, Forward, "{packet} waits: {stuck}");
        let lacks_route = stuck != Stuck::Paused;
        let waiting = Waiting {
            id: packet.id,
            destination: packet.destination,
            protocol: packet.header.protocol,
            salvages: salvages + u8::from(lacks_route),
            has_failed: packet.has_failed,
            expires: packet.expires.unwrap_or(cx.now + cx.params.timers.queue),
            rests_until: cx.now + SALVAGE_REST * u32::from(salvages) * lacks_route.into(),
            batch: 1,
        };
        self.queue.push(cx, waiting);
    }

    /// The device gave up on sending `packet` to `to`.
    pub fn salvage(
        &mut self,
        cx: &mut Context<'_>,
        below: &mut Below<'_>,
        to: Hop,
        mut packet: Datagram,
    ) {
        let worthwhile = below.link.packet_failed(cx, to);
        below.levels.follow(cx, below.link);
        let salvages = &mut packet.header.route.salvages;
        (*salvages, packet.has_failed) = (*salvages + 1, true);
        if worthwhile && cx.params.repair && *salvages <= MOST_SALVAGES {
            explain!(
                cx,
                Forward,
                "{packet} did not reach {}, and is sent again",
                to.address
            );
            below.take_back(to, packet.destination, &mut packet.header.route);
            self.route(cx, below, packet);
        } else {
            explain!(
                cx,
                Forward,
                "{packet} did not reach {}, and is dropped",
                to.address
            );
            cx.out.drop_packet(packet.id, DropReason::LinkFailure);
        }
    }

    /// Takes over a packet that has waited with another identity.
    pub fn adopt(&mut self, cx: &mut Context<'_>, packet: Waiting) {
        self.queue.push(cx, packet);
    }

    pub fn take_waiting(&mut self) -> impl Iterator<Item = Waiting> {
        self.queue.take_all()
    }

    pub fn retry_waiting(&mut self, cx: &mut Context<'_>, below: &mut Below<'_>) {
        let mut turn = Turn::default();
        for mut waiting in self.queue.take_all() {
            if !turn.admits(cx.now, &mut waiting) {
                self.queue.push(cx, waiting);
                continue;
            }
            let route = SourceRoute {
                salvages: if cx.params.repair {
                    waiting.salvages
                } else {
                    0
                },
                ..SourceRoute::default()
            };
            let protocol = waiting.protocol;
            let mut packet = Datagram {
                id: waiting.id,
                destination: waiting.destination,
                header: Header { protocol, route },
                has_failed: waiting.has_failed,
                expires: Some(waiting.expires),
            };
            match below.forward(cx, &mut packet) {
                Ok(()) => turn.count(waiting.destination),
                Err(_) if cx.now < waiting.expires => self.queue.push(cx, waiting),
                Err(stuck) => {
                    explain!(cx, Forward, "{packet} is dropped after waiting: {stuck}");
                    cx.out.drop_packet(packet.id, DropReason::NoRoute);
                }
            }
        }
    }
}

impl Below<'_> {
    fn choose_hop(
        &mut self,
        cx: &mut Context<'_>,
        packet: &mut Datagram,
    ) -> Result<NextHop, Stuck> {
        let leaf = self.link.role() == Role::Leaf;
        let owner = self.link.owner(packet.destination);
        if let Some(owner) = owner.filter(|owner| leaf || owner.role == Role::Leaf) {
            explain!(
                cx,
                Forward,
                "{packet} goes to {}, which has that address",
                owner.node
            );
            return Ok(owner);
        }
        if leaf {
            let proxy = self.link.proxy().ok_or(Stuck::NoRoute)?;
            explain!(
                cx,
                Forward,
                "{packet} goes to {}, this host's proxy",
                proxy.node
            );
            return Ok(proxy);
        }
        let route = &mut packet.header.route;
        let salvages = route.salvages;
        let decision = self.decide(cx, packet.destination, true, usize::MAX, route)?;
        if route.salvages > salvages.max(HASTY_SALVAGES) {
            return Err(Stuck::NoRoute);
        }
        let next = self
            .link
            .next_hop(decision.neighbour)
            .ok_or(Stuck::Broken)?;
        let avoid = &packet.header.route.avoid;
        match avoid.len() {
            0 => explain!(cx, Forward, "{packet} {decision}"),
            _ => explain!(cx, Forward, "{packet} {decision}, avoiding {avoid:?}"),
        }
        Ok(next)
    }

    fn forward(&mut self, cx: &mut Context<'_>, packet: &mut Datagram) -> Result<(), Stuck> {
        let next = self.choose_hop(cx, packet)?;
        if next.doubt == Doubt::Paused && cx.params.repair {
            return Err(Stuck::Paused);
        }
        self.link.packet_sent(cx, next.hop);
        let (destination, route) = (packet.destination, &mut packet.header.route);
        let owns = || {
            self.link
                .owner(destination)
                .is_some_and(|o| o.node == next.node)
        };
        let last = next.hop.interface != INTERNAL && (next.node == destination || owns());
        let (protocol, header) = if last || self.link.role() == Role::Leaf {
            self.report(
                cx,
                &route.recorded,
                Waypoint::at_cost(destination, next.cost),
            );
            // Without a header, a packet that failed again would come back as if it were new.
            let salvages = route.salvages;
            *route = SourceRoute {
                salvages,
                ..SourceRoute::default()
            };
            match packet.has_failed && next.hop.interface != INTERNAL {
                true => (DATA_PROTOCOL, packet.header.encode(destination)),
                false => (packet.header.protocol, Vec::new()),
            }
        } else if route.waypoints.len() > limits::WAYPOINTS {
            explain!(cx, Forward, "{packet} is dropped: its route is too long");
            cx.out.drop_packet(packet.id, DropReason::RouteTooLong);
            return Ok(());
        } else {
            if !route.recorded.is_empty() {
                route.record(Waypoint::at_cost(cx.me, next.cost));
            }
            if next.hop.interface == INTERNAL {
                let (to, packet) = (next.node, Box::new(packet.clone()));
                cx.out.internal.push_back(Internal::Packet { to, packet });
                return Ok(());
            }
            (DATA_PROTOCOL, packet.header.encode(destination))
        };
        cx.out.outputs.push_back(Output::Forward {
            packet: packet.id,
            next_hop: next.hop,
            protocol,
            header,
        });
        Ok(())
    }
}
