//! The public items of release 4805140, used as a dependent crate may use them.
//!
//! Most of this file holds by compiling. It never changes: a later item gets a test of its own.

#![allow(clippy::type_complexity)]

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::net::Ipv4Addr;
use std::ops::{Add, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::time::Duration;

use bmlrp::wire::{self, WireError};
use bmlrp::{
    Config, ConfigError, Cost, DropReason, Hop, InterfaceId, Level, LevelReport, Mechanism, NodeId,
    Output, Packet, PacketId, Profile, RouteReport, Router, Stats, Undelivered,
};

/// Holds that each type has the traits, and those that all released types share.
macro_rules! implement {
    ([$($type:ty),+]: $($traits:tt)+) => {
        const _: () = {
            const fn holds<T>()
            where
                T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + $($traits)+,
            {
            }
            $(holds::<$type>();)+
        };
    };
}

implement!([Router]: Sized);
implement!([Packet<'_>, Undelivered<'_>]: Copy);
implement!([Config, ConfigError, Output, LevelReport, RouteReport, Stats]: Clone + Eq);
implement!([Profile, Mechanism, WireError]: Copy + Eq);
implement!([NodeId, Level, Cost, InterfaceId, Hop, PacketId, DropReason]: Copy + Ord + Hash);
implement!([Config, Profile, Level, Cost, Stats]: Default);
implement!([Mechanism, NodeId, Level, Cost, DropReason, LevelReport]: Display);
implement!([ConfigError, WireError]: Error);
implement!([Mechanism]: FromStr<Err = ConfigError>);
implement!([NodeId]: From<Ipv4Addr>);
implement!([Cost]: Add<Output = Cost> + Sub<Output = Cost>);

const _: fn(&Config, u64) -> Result<Router, ConfigError> = Router::new;
const _: fn(&mut Router, Duration, InterfaceId, &[Ipv4Addr], usize) -> Result<(), ConfigError> =
    Router::set_interface;
const _: fn(&mut Router, Duration, InterfaceId) = Router::remove_interface;
const _: fn(&mut Router, Duration, bool) = Router::set_forwarding;
const _: fn(&mut Router, Duration, Hop, &[u8]) -> Result<(), WireError> = Router::handle_frame;
const _: fn(&mut Router, Duration, Packet<'_>) = Router::handle_packet;
const _: fn(&mut Router, Duration, Hop, Undelivered<'_>) = Router::handle_link_failure;
const _: fn(&mut Router, Duration) = Router::handle_timeout;
const _: fn(&Router) -> Option<Duration> = Router::poll_timeout;
const _: fn(&mut Router) -> Option<Output> = Router::poll_output;
const _: fn(&Router) -> Option<NodeId> = Router::id;
const _: fn(&Router) -> Vec<LevelReport> = Router::tables;
const _: fn(&Router) -> usize = Router::known_nodes;
const _: fn(&Router) -> bool = Router::is_settled;
const _: fn(&Router) -> &Stats = Router::stats;

const _: fn(Profile) -> Config = Config::new;
const _: fn(&Config) -> Result<(), ConfigError> = Config::validate;
const _: &[Mechanism] = Mechanism::ALL;
const _: fn(&str) -> Result<Vec<Mechanism>, ConfigError> = Mechanism::parse_list;

const _: fn(u32) -> InterfaceId = InterfaceId;
const _: fn(u64) -> PacketId = PacketId;
const _: fn(u8) -> Level = Level;
const _: fn(u16) -> Cost = Cost;

const _: fn(Duration) -> ConfigError = ConfigError::HelloInterval;
const _: fn(Duration) -> ConfigError = ConfigError::QueueTime;
const _: fn(usize) -> ConfigError = ConfigError::QueuePackets;
const _: fn(String) -> ConfigError = ConfigError::Mechanism;
const _: fn(usize) -> ConfigError = ConfigError::Mtu;
const _: ConfigError = ConfigError::Interface;

const _: usize = wire::MAX_HEADER;
const _: fn(&[u8]) -> Result<usize, WireError> = wire::header_length;
const _: fn(&[u8]) -> Result<u8, WireError> = wire::header_protocol;
const _: fn(Ipv4Addr, &[u8]) -> Result<Vec<NodeId>, WireError> = wire::header_waypoints;
const _: fn(Ipv4Addr, &[u8]) -> Result<String, WireError> = wire::describe_header;
const _: fn(Ipv4Addr, &[u8]) -> Result<String, WireError> = wire::describe_frame;
const _: fn(&'static str) -> WireError = WireError::Truncated;
const _: fn(u8) -> WireError = WireError::Version;
const _: fn(&'static str) -> WireError = WireError::Invalid;
const _: fn(usize) -> WireError = WireError::Trailing;

// The calls that were `const`.
const _: fn(Ipv4Addr, u32) -> (Ipv4Addr, u32, Level) = {
    const fn calls(address: Ipv4Addr, bits: u32) -> (Ipv4Addr, u32, Level) {
        let (a, b): (NodeId, NodeId) = (NodeId::from_address(address), NodeId::from_bits(bits));
        (a.address(), a.bits(), a.common_prefix(b))
    }
    calls
};
const _: [&str; 2] = [Mechanism::Flows.name(), DropReason::NoRoute.name()];

// The exhaustive types: a further variant or field would break these.
const _: fn(Profile) = |(Profile::Paper | Profile::Tuned)| ();
const _: fn(Hop) -> (InterfaceId, Ipv4Addr) = |Hop { interface, address }| (interface, address);
const _: fn(PacketId, Ipv4Addr, u8, &[u8]) -> Packet<'_> =
    |id, destination, protocol, header| Packet {
        id,
        destination,
        protocol,
        header,
    };
const _: fn(Undelivered<'_>) -> Result<&[u8], Packet<'_>> = |what| match what {
    Undelivered::Frame(bytes) => Ok(bytes),
    Undelivered::Packet(packet) => Err(packet),
};
const _: fn(Output) = |output| match output {
    Output::Frame {
        interface,
        to,
        bytes,
    } => is::<(InterfaceId, Option<Ipv4Addr>, Vec<u8>)>((interface, to, bytes)),
    Output::Forward {
        packet,
        next_hop,
        protocol,
        header,
    } => is::<(PacketId, Hop, u8, Vec<u8>)>((packet, next_hop, protocol, header)),
    Output::Deliver { packet, protocol } => is::<(PacketId, u8)>((packet, protocol)),
    Output::Drop { packet, reason } => is::<(PacketId, DropReason)>((packet, reason)),
    Output::LinkUp(hop) | Output::LinkDown(hop) => is::<Hop>(hop),
};

// The fields of the types that may grow.
const _: fn(Config) -> (Profile, Vec<Mechanism>) = |c| (c.profile, c.without);
const _: fn(Config) -> (Duration, usize, Duration) =
    |c| (c.hello_interval, c.queue_packets, c.queue_time);
const _: fn(LevelReport) -> (Level, Vec<NodeId>, Vec<(NodeId, NodeId)>, Vec<RouteReport>) =
    |r| (r.level, r.links, r.edges, r.routes);
const _: fn(RouteReport) -> (NodeId, Cost, Vec<NodeId>) = |r| (r.to, r.cost, r.via);
const _: fn(Stats) -> ([u64; 32], [u64; 7]) = |s| {
    let counts = [
        s.hello_bytes,
        s.flow_bytes,
        s.routed_messages,
        s.lost_messages,
        s.malformed,
        s.refused,
        s.table_changes,
    ];
    (s.update_bytes, counts)
};

fn is<T>(_: T) {}

#[test]
fn mechanisms_keep_their_names_and_numbers() {
    let released = [
        (Mechanism::Nearest, "nearest"),
        (Mechanism::Shortcuts, "shortcuts"),
        (Mechanism::Feedback, "feedback"),
        (Mechanism::Repair, "repair"),
        (Mechanism::Flows, "flows"),
        (Mechanism::Damping, "damping"),
        (Mechanism::Memory, "memory"),
        (Mechanism::Quality, "quality"),
        (Mechanism::Shedding, "shedding"),
    ];
    for (number, (mechanism, name)) in released.into_iter().enumerate() {
        assert_eq!((mechanism as usize, mechanism.name()), (number, name));
        assert_eq!(mechanism.to_string(), name);
        assert_eq!(name.parse(), Ok(mechanism));
    }
    assert_eq!(
        Mechanism::parse_list("repair+flows, memory"),
        Ok(vec![Mechanism::Repair, Mechanism::Flows, Mechanism::Memory])
    );
}

#[test]
fn drop_reasons_keep_their_names_and_numbers() {
    let released = [
        (DropReason::NoRoute, "no-route"),
        (DropReason::QueueFull, "queue-full"),
        (DropReason::BrokenRoute, "broken-route"),
        (DropReason::LinkFailure, "link-failure"),
        (DropReason::Malformed, "malformed"),
        (DropReason::RouteTooLong, "route-too-long"),
    ];
    for (number, (reason, name)) in released.into_iter().enumerate() {
        assert_eq!((reason as usize, reason.name()), (number, name));
        assert_eq!(reason.to_string(), name);
    }
}

#[test]
fn constants_keep_their_values() {
    assert_eq!([wire::CONTROL_PROTOCOL, wire::DATA_PROTOCOL], [253u8, 254]);
    assert_eq!([Level::PHYSICAL, Level::TOP], [Level(0), Level(31)]);
    assert_eq!([Profile::Paper as u8, Profile::Tuned as u8], [0, 1]);
    assert_eq!(NodeId::from(Ipv4Addr::new(0, 0, 0, 1)).bits(), 0x514e_28b7);
}

#[test]
fn the_defaults_and_the_ranges_of_the_settings_hold() {
    let mut config = Config::default();
    assert_eq!((config.profile, config.without.len()), (Profile::Tuned, 0));
    assert_eq!(config.hello_interval, Duration::from_secs(1));
    assert_eq!(config.queue_time, Duration::from_secs(5));
    assert_eq!(config.queue_packets, 64);
    for (hello_ms, queue_ms, packets) in [(10, 1, 0), (3_600_000, 3_600_000, 65_536)] {
        config.hello_interval = Duration::from_millis(hello_ms);
        config.queue_time = Duration::from_millis(queue_ms);
        config.queue_packets = packets;
        assert_eq!(config.validate(), Ok(()));
    }
}
