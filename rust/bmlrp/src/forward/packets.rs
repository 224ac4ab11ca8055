//! Data packets: sending them on, holding those without a route, and resending those that failed.

use super::queue::Waiting;
use super::{Below, Forwarder, Step};
use crate::base::id::{Cost, Level};
use crate::base::io::{DropReason, Hop, Output};
use crate::base::limits;
use crate::base::timers::RESTS;
use crate::context::{explain, Context, Datagram, Internal, INTERNAL};
use crate::link::{NextHop, Role};
use crate::paper::forwarding::Stuck;
use crate::wire::header::{Aim, Header};
use crate::wire::route::SourceRoute;
use crate::wire::{DATA_PROTOCOL, MAX_HEADER};

/// A packet is dropped once it has failed or gone astray so often.
const MOST_SALVAGES: u8 = 12;

impl Forwarder {
    /// Routes a packet that has no routing header yet.
    pub fn originate(&mut self, cx: &mut Context<'_>, below: &mut Below<'_>, mut packet: Datagram) {
        let (view, to) = (below.refreshed(cx, None), packet.destination);
        let nearest = &view.levels.nearest;
        let is_near = nearest
            .find(to)
            .is_some_and(|(level, _)| level == Level::PHYSICAL);
        let far = !is_near && self.way_out(cx, view, to).is_none();
        if cx.params.flows && view.link.role() == Role::Relay && far {
            let (waypoints, record) = self.flows.start(cx.now, to);
            packet.header.aim = Aim::Node;
            packet.header.route = SourceRoute {
                recorded: Vec::from_iter(record.then_some((cx.me, Cost::ONE))),
                ..SourceRoute::along(waypoints, Level::PHYSICAL)
            };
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
            let reason = match packet.has_failed {
                true => DropReason::LinkFailure,
                false => DropReason::BrokenRoute,
            };
            return cx.out.drop_packet(packet.id, reason);
        }
        explain!(cx, Forward, "{packet} waits: {stuck}");
        let waiting = Waiting {
            id: packet.id,
            destination: packet.destination,
            protocol: packet.header.protocol,
            salvages: salvages + 1,
            has_failed: packet.has_failed,
            expires: packet.expires.unwrap_or(cx.now + cx.params.timers.queue),
            rests_until: cx.now + RESTS[usize::from(salvages).min(RESTS.len() - 1)],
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
        let worthwhile = below
            .link
            .packet_failed(cx, to, packet.header.route.salvages);
        below.levels.follow(cx, below.link);
        let salvages = &mut packet.header.route.salvages;
        (*salvages, packet.has_failed) = (salvages.saturating_add(1), true);
        if worthwhile && cx.params.repair && *salvages <= MOST_SALVAGES {
            explain!(
                cx,
                Forward,
                "{packet} did not reach {}, and is sent again",
                to.address
            );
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
        for waiting in self.queue.take_all() {
            if cx.now < waiting.rests_until.min(waiting.expires) {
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
                Ok(()) => {}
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
        let view = below.refreshed(cx, None);
        let step = self.choose(cx, view, packet);
        let strays = packet
            .header
            .route
            .waypoints
            .first()
            .map_or(&[][..], |end| &end.tried);
        if strays.len() > 1 && strays.contains(&cx.me) {
            let salvages = packet.header.route.salvages;
            below.levels.nearest.note_miss(packet.end(), salvages);
        }
        match step? {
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
                self.report(cx, &route.recorded, (destination, next.cost));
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
            } else {
                if !route.recorded.is_empty() {
                    route.record((cx.me, next.cost));
                }
                if next.hop.interface == INTERNAL {
                    let (to, packet) = (next.node, Box::new(packet.clone()));
                    return cx.out.internal.push_back(Internal::Packet { to, packet });
                }
                (DATA_PROTOCOL, packet.header.encode(destination))
            };
        if header.len() > MAX_HEADER || packet.header.route.waypoints.len() > limits::WAYPOINTS {
            explain!(cx, Forward, "{packet} is dropped: its route is too long");
            return cx.out.drop_packet(packet.id, DropReason::RouteTooLong);
        }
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
