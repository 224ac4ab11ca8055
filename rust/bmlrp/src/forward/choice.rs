//! Choosing a data packet's next hop: to a node, or to the gateway of its network.

use super::gateways::Route;
use super::{decide, Forwarder};
use crate::base::id::{Level, NodeId};
use crate::base::io::{Hop, Location};
use crate::context::{explain, Context, Datagram};
use crate::levels::Levels;
use crate::link::{LinkLayer, NextHop, Role};
use crate::paper::forwarding::Stuck;
use crate::wire::header::Aim;

/// The layers below, as they are.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub levels: &'a Levels,
    pub link: &'a LinkLayer,
}

impl View<'_> {
    fn knows(self, address: NodeId) -> bool {
        self.link.owner(address).is_some() || self.levels.knows(address)
    }
}

pub enum Step {
    To(NextHop),
    /// Out of the ad hoc network, which this host has announced the way to.
    Out,
}

impl Forwarder {
    pub fn locate(&self, cx: &Context<'_>, view: View<'_>, address: NodeId) -> Location {
        match self.gateways.longest(&cx.params.subnets, address) {
            _ if view.knows(address) => Location::Node,
            Some(Some(route)) if route.is_exit(cx.me) => Location::Here,
            Some(Some(route)) => Location::Gateway(route.way.gateway.address()),
            Some(None) => Location::Subnet,
            None => Location::Unknown,
        }
    }

    /// Where the last packet for `destination` went, if that was lately and the link still works.
    pub fn last_hop(&self, cx: &Context<'_>, view: View<'_>, destination: NodeId) -> Option<Hop> {
        let hop = self.trail.get(cx.now, destination)?;
        view.link.owner(view.link.node_at(hop)?).map(|_| hop)
    }

    /// The route to the gateway of `address`, unless that is taken for a node's.
    pub(super) fn way_out(
        &self,
        cx: &Context<'_>,
        view: View<'_>,
        address: NodeId,
    ) -> Option<&Route> {
        if self.gateways.is_empty() {
            return None;
        }
        let route = self.gateways.longest(&cx.params.subnets, address)?;
        route.filter(|_| !view.knows(address))
    }

    /// Updates the packet's header for the step, and changes nothing else.
    pub fn choose(
        &self,
        cx: &mut Context<'_>,
        view: View<'_>,
        packet: &mut Datagram,
    ) -> Result<Step, Stuck> {
        let leaf = view.link.role() == Role::Leaf;
        let owner = view.link.owner(packet.destination);
        if let Some(owner) = owner.filter(|owner| leaf || owner.role == Role::Leaf) {
            explain!(
                cx,
                Forward,
                "{packet} goes to {}, which has that address",
                owner.node
            );
            packet.header.aim = Aim::Node;
            return Ok(Step::To(owner));
        }
        if leaf {
            let proxy = view.link.proxy().ok_or(Stuck::NoRoute)?;
            explain!(
                cx,
                Forward,
                "{packet} goes to {}, this host's proxy",
                proxy.node
            );
            return Ok(Step::To(proxy));
        }
        if let Some(step) = self.aim(cx, view, packet) {
            return step;
        }
        let (end, route) = (packet.end(), &mut packet.header.route);
        let decision = decide(cx, view, end, None, route)?;
        let next = view
            .link
            .next_hop(decision.neighbour)
            .ok_or(Stuck::Broken)?;
        let planned = route
            .waypoints
            .iter()
            .filter(|w| w.cost.is_some() || w.level < Level::TOP);
        packet.level = planned.map(|w| w.level).fold(decision.level, Level::max);
        explain!(cx, Forward, "{packet} {decision}");
        Ok(Step::To(next))
    }

    /// Settles where the route of a packet ends, if that is open. One for a network goes hop by hop
    /// down the way to its gateway. Where that is lost, it is routed to the gateway as to any node.
    fn aim(
        &self,
        cx: &mut Context<'_>,
        view: View<'_>,
        packet: &mut Datagram,
    ) -> Option<Result<Step, Stuck>> {
        let header = &mut packet.header;
        if header.aim == Aim::Gateway(cx.me) {
            header.aim = Aim::Open;
            header.route.waypoints.clear();
        }
        if header.aim != Aim::Open {
            return None;
        }
        let Some(route) = self.way_out(cx, view, packet.destination) else {
            header.aim = Aim::Node;
            return None;
        };
        header.route.waypoints.clear();
        let gateway = route.way.gateway;
        if route.is_exit(cx.me) {
            explain!(cx, Forward, "{packet} leaves the ad hoc network here");
            return Some(Ok(Step::Out));
        }
        if gateway == cx.me {
            return Some(Err(Stuck::NoRoute)); // Just withdrawn: another gateway's way may follow.
        }
        let mut successors = route
            .successors
            .iter()
            .filter_map(|&n| view.link.next_hop(n));
        let next = successors.find(|next| view.link.risk(cx.now, next.node) < 0.5);
        match next {
            Some(next) => explain!(
                cx,
                Forward,
                "{packet} goes to {}, on the way to the gateway {gateway}",
                next.node
            ),
            None => header.aim = Aim::Gateway(gateway),
        }
        next.map(|next| Ok(Step::To(next)))
    }
}
