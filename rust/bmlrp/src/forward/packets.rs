//! Data packets: sending them on, holding those without a route, and resending those that failed.

use super::queue::{Turn, Waiting};
use super::{Below, Forwarder, Step};
use crate::base::id::Level;
use crate::base::io::{DropReason, Hop, Output};
use crate::base::limits;
use crate::base::timers::SALVAGE_REST;
use crate::context::{explain, Context, Datagram, Internal, INTERNAL};
use crate::link::{Doubt, NextHop, Role};
use crate::paper::forwarding::Stuck;
use crate::wire::header::{Aim, Header};
use crate::wire::route::{SourceRoute, Waypoint};
use crate::wire::DATA_PROTOCOL;

/// After so many salvages a packet waits for the tables to catch up before each further one.
pub const HASTY_SALVAGES: u8 = 3;
/// After so many it is dropped.
const MOST_SALVAGES: u8 = 12;

impl Forwarder {
    /// Routes a packet that has no routing header yet.
    pub fn originate(&mut self, cx: &mut Context<'_>, below: &mut Below<'_>, mut packet: Datagram) {
        let view = below.refreshed(cx, 1);
        let (physical, to) = (&view.levels.first(1)[0], packet.destination);
        let horizon = physical.horizon();
        let near =
            horizon.is_whole() || horizon.cost(to).is_some() || physical.table().get(to).is_some();
        let far = !near && self.way_out(cx, view, to).is_none();
        if cx.params.flows && view.link.role() == Role::Relay && far {
            packet.header.aim = Aim::Node;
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
        let Err(stuck) = self.forward(cx, below, &mut packet) else {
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
            below.take_back(to, packet.end(), &mut packet.header.route);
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
            let header = Header {
                route,
                ..Header::none(waiting.protocol)
            };
            let mut packet = Datagram {
                has_failed: waiting.has_failed,
                expires: Some(waiting.expires),
                ..Datagram::new(waiting.id, waiting.destination, header)
            };
            match self.forward(cx, below, &mut packet) {
                Ok(()) => turn.count(waiting.destination),
                Err(_) if cx.now < waiting.expires => self.queue.push(cx, waiting),
                Err(stuck) => {
                    explain!(cx, Forward, "{packet} is dropped after waiting: {stuck}");
                    cx.out.drop_packet(packet.id, DropReason::NoRoute);
                }
            }
        }
    }

    fn forward(
        &mut self,
        cx: &mut Context<'_>,
        below: &mut Below<'_>,
        packet: &mut Datagram,
    ) -> Result<(), Stuck> {
        let view = below.refreshed(cx, usize::MAX);
        match self.choose(cx, view, packet)? {
            Step::To(next) if next.doubt == Doubt::Paused && cx.params.repair => {
                return Err(Stuck::Paused)
            }
            Step::To(next) => {
                if next.hop.interface != INTERNAL {
                    self.trail.note(cx.now, packet.destination, next.hop);
                }
                below.send(cx, packet, next);
            }
            Step::Out => cx.out.deliver(packet.id, packet.header.protocol),
        }
        Ok(())
    }
}

impl Below<'_> {
    fn send(&mut self, cx: &mut Context<'_>, packet: &mut Datagram, next: NextHop) {
        self.link.packet_sent(cx, next.hop);
        let (destination, end) = (packet.destination, packet.end());
        let (aim, route) = (packet.header.aim, &mut packet.header.route);
        let owns = || {
            self.link
                .owner(destination)
                .is_some_and(|o| o.node == next.node)
        };
        let needs_no_route = next.node == end || aim == Aim::Open || owns();
        let (protocol, header) =
            if needs_no_route && next.hop.interface != INTERNAL || self.link.role() == Role::Leaf {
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
                return cx.out.drop_packet(packet.id, DropReason::RouteTooLong);
            } else {
                if !route.recorded.is_empty() {
                    route.record(Waypoint::at_cost(cx.me, next.cost));
                }
                if next.hop.interface == INTERNAL {
                    let (to, packet) = (next.node, Box::new(packet.clone()));
                    return cx.out.internal.push_back(Internal::Packet { to, packet });
                }
                (DATA_PROTOCOL, packet.header.encode(destination))
            };
        cx.out.stats.data_hops += 1;
        cx.out.stats.upper_level_hops += u64::from(packet.level > Level::PHYSICAL);
        cx.out.outputs.push_back(Output::Forward {
            packet: packet.id,
            next_hop: next.hop,
            protocol,
            header,
        });
    }
}
