//! The public items that release 15b2c1b added. It holds mostly by compiling, and never changes.

#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::wire::WireError;
use bmlrp::{
    ConfigError, Cost, Event, Hop, Label, Location, NetworkReport, NodeId, Output, Prefix, Router,
};

const fn shown<T: Clone + Debug + Display + Eq + Send + Sync>() {}
const fn copied<T: Copy + Debug + Eq + Send + Sync>() {}
const fn ordered<T: Copy + Hash + Ord>() {}
const _: [(); 3] = [
    shown::<Event>(),
    shown::<NetworkReport>(),
    shown::<Prefix>(),
];
const _: [(); 3] = [copied::<Label>(), copied::<Location>(), ordered::<Prefix>()];

const _: fn(&mut Router, Duration, Hop, u8) = Router::handle_link_success;
const _: fn(&mut Router, Duration, Hop) = Router::handle_link_activity;
const _: fn(&mut Router, Duration, Hop, Label, &[u8]) -> Result<Vec<Output>, WireError> =
    Router::send_header_ahead;
const _: fn(&Router, Label, bool) -> Option<&[u8]> = Router::header_ahead;
const _: fn(&mut Router, Duration, &[u8]) -> bool = Router::is_duplicate;
const _: fn(&mut Router, bool) = Router::set_tracing;
const _: fn(&mut Router) -> Option<Event> = Router::poll_event;
const _: fn(&mut Router, Duration, Prefix) -> Result<(), ConfigError> =
    Router::add_host_network_association;
const _: fn(&mut Router, Duration, Prefix) = Router::remove_host_network_association;
const _: fn(&mut Router, Duration, &[Prefix]) -> Result<(), ConfigError> =
    Router::set_host_network_associations;
const _: fn(&mut Router, Duration, &[Prefix]) = Router::set_subnets;
const _: fn(&Router) -> Vec<NetworkReport> = Router::networks;
const _: fn(&Router, Ipv4Addr) -> Location = Router::locate;
const _: fn(&Router, Duration, Ipv4Addr) -> Option<Hop> = Router::next_hop;

const _: fn(&Event) -> &'static str = Event::topic;
const _: fn(usize) -> ConfigError = ConfigError::Networks;
const _: fn(Ipv4Addr) -> Location = Location::Gateway;
const _: [Location; 4] = [
    Location::Node,
    Location::Subnet,
    Location::Here,
    Location::Unknown,
];
const _: fn(NetworkReport) -> (Prefix, NodeId, Option<Cost>) = |r| (r.prefix, r.gateway, r.cost);
// It is exhaustive: a further field would break this.
const _: fn(Ipv4Addr, Ipv4Addr, u8, u8, u16) -> Label =
    |source, destination, protocol, ttl, identification| Label {
        source,
        destination,
        protocol,
        ttl,
        identification,
    };

#[test]
fn a_prefix_keeps_its_calls() {
    const DEFAULT: (Ipv4Addr, u8) = (Prefix::DEFAULT.address(), Prefix::DEFAULT.length());
    assert_eq!(DEFAULT, (Ipv4Addr::UNSPECIFIED, 0));
    let host = Ipv4Addr::new(10, 1, 2, 3);
    let prefix = Prefix::new(host, 16).unwrap();
    assert!(prefix.contains(host));
    assert_eq!(prefix.to_string(), "10.1.0.0/16");
    assert_eq!(Prefix::new(host, 33), Err(ConfigError::PrefixLength(33)));
}
