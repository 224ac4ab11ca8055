//! The networks that a host is a gateway to, and the subnets of the ad hoc network.

use std::collections::BTreeSet;
use std::time::Duration;

use super::Router;
use crate::base::config::ConfigError;
use crate::base::limits;
use crate::base::prefix::Prefix;
use crate::base::report::NetworkReport;
use crate::wire::offer::Network;

impl Router {
    /// Makes the host a gateway to `network`, while it forwards.
    ///
    /// A packet goes to the nearest gateway of the longest prefix that holds its destination, and
    /// comes out there as an [`crate::Output::Deliver`]. See also [`Router::set_subnets`].
    pub fn add_host_network_association(
        &mut self,
        now: Duration,
        network: Prefix,
    ) -> Result<(), ConfigError> {
        let all: Vec<_> = self.associations.iter().copied().chain([network]).collect();
        self.set_host_network_associations(now, &all)
    }

    /// Stops announcing `network`.
    pub fn remove_host_network_association(&mut self, now: Duration, network: Prefix) {
        if self.associations.remove(&network) {
            self.announce(now);
        }
    }

    /// Announces these `networks` and no others: at most 256, which is also all that a router holds.
    pub fn set_host_network_associations(
        &mut self,
        now: Duration,
        networks: &[Prefix],
    ) -> Result<(), ConfigError> {
        let networks: BTreeSet<_> = networks.iter().copied().collect();
        if networks.len() > limits::NETWORKS {
            return Err(ConfigError::Networks(networks.len()));
        }
        if networks != self.associations {
            self.associations = networks;
            self.announce(now);
        }
        Ok(())
    }

    /// Names the subnets that the host's radios are in.
    ///
    /// A router knows few of a large network's nodes, so it needs these to tell the others from
    /// the addresses behind a default route. A host that joins several subnets announces them.
    pub fn set_subnets(&mut self, now: Duration, subnets: &[Prefix]) {
        let subnets: BTreeSet<_> = subnets.iter().copied().collect();
        if !subnets.iter().eq(&self.shared.params.subnets) {
            self.shared.params.subnets = subnets.into_iter().collect();
            self.announce(now);
        }
    }

    /// The announced networks that the host knows of, its own too, the shortest prefix first.
    pub fn networks(&self) -> Vec<NetworkReport> {
        self.primary
            .as_ref()
            .map_or_else(Vec::new, |primary| primary.networks())
    }

    pub(super) fn announce(&mut self, now: Duration) {
        let subnets = &self.shared.params.subnets;
        let joined = subnets
            .iter()
            .filter(|s| subnets.len() > 1 && s.length() < 32);
        let own = (self.associations.iter().map(|&prefix| (false, prefix)))
            .chain(joined.map(|&prefix| (true, prefix)))
            .filter(|_| self.forwarding);
        let own = own
            .map(|(inside, prefix)| Network { inside, prefix })
            .collect();
        if let Some(primary) = &mut self.primary {
            primary.at(now, &mut self.shared).announce(own);
        }
        self.dispatch(now);
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use crate::testing::{Net, SECOND};
    use crate::{Config, ConfigError, DropReason, Location, Prefix, Profile, Router};

    const SERVER: Ipv4Addr = Ipv4Addr::new(192, 168, 1, 1);
    const NAMES: [&str; 7] = ["000", "100", "110", "010", "011", "101", "001"];

    fn prefix(address: Ipv4Addr, length: u8) -> Prefix {
        Prefix::new(address, length).unwrap()
    }

    fn announce(net: &mut Net, node: usize, network: Prefix) {
        net.routers[node]
            .add_host_network_association(net.now, network)
            .unwrap();
        net.run(SECOND * 5);
    }

    /// Where a packet from each node comes out at once.
    fn exits(net: &mut Net, to: Ipv4Addr) -> Vec<usize> {
        (0..net.ids.len()).for_each(|from| net.send(from, to));
        net.ends
            .drain(..)
            .filter(|end| end.1.is_none())
            .map(|end| end.0)
            .collect()
    }

    #[test]
    fn the_longest_prefix_wins_and_then_the_nearest_gateway() {
        for profile in [Profile::Tuned, Profile::Paper] {
            let mut net = Net::line(&Config::new(profile), &NAMES);
            announce(&mut net, 0, Prefix::DEFAULT);
            announce(&mut net, 5, Prefix::DEFAULT);
            assert_eq!(exits(&mut net, SERVER), [0, 0, 0, 5, 5, 5, 5]);
            assert_eq!(net.hops.len(), 7);

            announce(&mut net, 2, prefix(SERVER, 24));
            assert_eq!(exits(&mut net, SERVER), [2; 7]);
            assert_eq!(
                exits(&mut net, [192, 168, 2, 1].into()),
                [0, 0, 0, 5, 5, 5, 5]
            );

            net.routers[2].remove_host_network_association(net.now, prefix(SERVER, 24));
            net.run(SECOND * 5);
            assert_eq!(exits(&mut net, SERVER), [0, 0, 0, 5, 5, 5, 5]);
            assert_eq!(net.routers[3].networks().len(), 1);
        }
    }

    #[test]
    fn packets_move_to_another_gateway_and_end_with_the_last() {
        let mut net = Net::line(&Config::default(), &NAMES);
        announce(&mut net, 0, Prefix::DEFAULT);
        announce(&mut net, 6, Prefix::DEFAULT);
        net.run(SECOND * 60);
        net.cut((0, 1));
        net.send(2, SERVER);
        net.run(SECOND * 3);
        assert_eq!(net.ends, [(6, None)]);

        net.cut((5, 6));
        net.run(SECOND * 15);
        assert!((1..6).all(|node| net.routers[node].networks().is_empty()));
        net.send(2, SERVER);
        net.run(SECOND * 6);
        assert_eq!(net.ends[1].1, Some(DropReason::NoRoute));
    }

    #[test]
    fn a_default_route_takes_no_node_and_no_address_of_a_subnet() {
        let mut net = Net::line(&Config::default(), &NAMES);
        let (near, far) = (Ipv4Addr::new(10, 1, 0, 7), Ipv4Addr::new(10, 2, 0, 7));
        net.routers[0].set_subnets(net.now, &[prefix(near, 16)]);
        net.routers[3].set_subnets(net.now, &[prefix(near, 16), prefix(far, 16)]);
        announce(&mut net, 6, Prefix::DEFAULT);
        let gateway = net.ids[6].address();
        let found = [net.ids[4].address(), near, far, SERVER].map(|to| net.routers[0].locate(to));
        assert_eq!(
            found,
            [
                Location::Node,
                Location::Subnet,
                Location::Subnet,
                Location::Gateway(gateway)
            ]
        );
        assert_eq!(net.routers[6].locate(SERVER), Location::Here);
        assert_eq!(exits(&mut net, far), []);
        let node = net.ids[1].address();
        assert_eq!(exits(&mut net, node), [1; 7]);
    }

    #[test]
    fn a_host_that_does_not_forward_uses_gateways_and_is_none() {
        let mut net = Net::line(&Config::default(), &NAMES[..4]);
        net.routers[0].set_forwarding(net.now, false);
        announce(&mut net, 0, Prefix::DEFAULT);
        announce(&mut net, 3, Prefix::DEFAULT);
        assert_eq!(exits(&mut net, SERVER), [3; 4]);
        assert_eq!(
            net.routers[0].locate(SERVER),
            Location::Gateway(net.ids[3].address())
        );
    }

    #[test]
    fn a_neighbour_that_missed_the_news_asks_for_it_and_then_hellos_are_as_small_as_ever() {
        let mut net = Net::line(&Config::default(), &NAMES[..2]);
        net.cut((0, 1));
        net.routers[0]
            .add_host_network_association(net.now, Prefix::DEFAULT)
            .unwrap();
        net.run(SECOND);
        net.links.push((0, 1));
        net.run(SECOND * 10);
        assert_eq!(exits(&mut net, SERVER), [0, 0]);
        net.frames.clear();
        net.run(SECOND * 30);
        assert_eq!(net.frames.iter().map(|frame| frame.1.len()).max(), Some(11));
    }

    #[test]
    fn past_the_limit_a_host_is_refused_and_a_network_keeps_the_shortest_prefixes() {
        let many = |length| Vec::from_iter((0..=255).map(|n| prefix([20, n, 0, 0].into(), length)));
        let mut router = Router::new(&Config::default(), 1).unwrap();
        router
            .set_host_network_associations(SECOND, &many(16))
            .unwrap();
        assert_eq!(
            router.add_host_network_association(SECOND, many(16)[0]),
            Ok(())
        );
        assert_eq!(
            router.add_host_network_association(SECOND, Prefix::DEFAULT),
            Err(ConfigError::Networks(257))
        );

        let mut net = Net::line(&Config::default(), &NAMES[..3]);
        net.routers[0]
            .set_host_network_associations(net.now, &many(32))
            .unwrap();
        announce(&mut net, 2, Prefix::DEFAULT);
        let held = net.routers[1].networks();
        assert_eq!((held.len(), held[0].prefix), (256, Prefix::DEFAULT));
        assert!(net.routers[0].stats().refused > 0 && net.routers.iter().all(Router::is_settled));
    }
}
