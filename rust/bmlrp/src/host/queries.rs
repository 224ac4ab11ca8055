//! Questions about routes, which change nothing.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Router;
use crate::base::io::{Hop, Location, PacketId};
use crate::context::{Datagram, INTERNAL};
use crate::forward::Step;
use crate::wire::header::Header;

/// How many steps between a host's identities are followed.
const INTERNAL_STEPS: usize = 16;

impl Router {
    /// What the router knows of `address`. A host that has other routes chooses by this.
    pub fn locate(&self, address: Ipv4Addr) -> Location {
        let ask = |identity: &super::Identity| {
            identity.ask(
                Duration::ZERO,
                &self.shared.params,
                |forwarder, cx, view| forwarder.locate(cx, view, address.into()),
            )
        };
        if self.owns(address.into()) || self.secondaries.values().any(|s| ask(s) == Location::Node)
        {
            return Location::Node;
        }
        self.primary.as_ref().map_or(Location::Unknown, ask)
    }

    /// Where packets for `destination` go from here: where one went in the last 10 s, or else where
    /// one of the host's own would. `None` if it would wait, or go to no neighbour.
    ///
    /// A source chooses the whole route. So without traffic, the answers of the nodes on the way to
    /// a far destination need not add up to a packet's path, and may even circle.
    pub fn next_hop(&self, now: Duration, destination: Ipv4Addr) -> Option<Hop> {
        let (params, destination) = (&self.shared.params, destination.into());
        let mut identity = self.primary.as_ref().filter(|_| !self.owns(destination))?;
        let last = identity.ask(now, params, |forwarder, cx, view| {
            forwarder.last_hop(cx, view, destination)
        });
        if last.is_some() {
            return last;
        }
        let mut packet = Datagram::new(PacketId(0), destination, Header::none(0));
        for _ in 0..INTERNAL_STEPS {
            match identity.ask(now, params, |forwarder, cx, view| {
                forwarder.choose(cx, view, &mut packet)
            }) {
                Ok(Step::To(next)) if next.hop.interface != INTERNAL => return Some(next.hop),
                Ok(Step::To(next)) => {
                    identity = self.nodes().find(|other| other.id() == next.node)?
                }
                _ => break,
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{named, Net, SECOND};
    use crate::{Config, Profile};

    fn path(net: &Net, mut from: usize, to: usize) -> Vec<(usize, usize)> {
        let mut hops = Vec::new();
        while let Some(hop) = net.routers[from].next_hop(net.now, net.ids[to].address()) {
            let next = net
                .ids
                .iter()
                .position(|id| id.address() == hop.address)
                .unwrap();
            hops.push((std::mem::replace(&mut from, next), next));
            assert!(hops.len() < 100, "the answers circle");
        }
        hops
    }

    #[test]
    fn the_answers_after_a_packet_add_up_to_a_path_over_its_hops() {
        let names: Vec<_> = (0..24).map(|n| format!("{:05b}", n * 13 % 32)).collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let ring: Vec<_> = (0..24).map(|n| (n, (n + 1) % 24)).collect();
        let mut net = Net::new(&Config::new(Profile::Paper), &names, &ring);
        for to in 1..24 {
            let asked = net.routers[0].next_hop(net.now, net.ids[to].address());
            net.hops.clear();
            net.send(0, net.ids[to].address());
            assert_eq!(
                asked.map(|hop| hop.address),
                Some(net.ids[net.hops[0].1].address())
            );
            let path = path(&net, 0, to);
            assert!(path.iter().all(|hop| net.hops.contains(hop)) && path.last().unwrap().1 == to);
        }
    }

    #[test]
    fn there_is_no_next_hop_to_nobody_or_over_a_link_that_has_gone() {
        let mut net = Net::line(&Config::default(), &["00", "10"]);
        net.send(0, net.ids[1].address());
        assert_eq!(path(&net, 0, 1), [(0, 1)]);
        assert_eq!(
            net.routers[0].next_hop(net.now, named("11").address()),
            None
        );
        net.cut((0, 1));
        net.send(0, net.ids[1].address());
        net.run(SECOND * 6);
        assert_eq!(path(&net, 0, 1), []);
    }
}
