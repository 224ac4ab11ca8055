//! What passes between a router and its host.

use std::fmt;
use std::net::Ipv4Addr;

/// The host's number for one of its interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InterfaceId(pub u32);

/// One end of a physical link, as seen from the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hop {
    /// The local interface.
    pub interface: InterfaceId,
    /// The neighbour's address on that link.
    pub address: Ipv4Addr,
}

/// The host's handle on a data packet. The host keeps the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PacketId(pub u64);

/// A data packet to route. Exactly one [`Output`] later names its `id`.
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    /// The host's handle.
    pub id: PacketId,
    /// The IP destination.
    pub destination: Ipv4Addr,
    /// The IP protocol number.
    pub protocol: u8,
    /// The routing header if `protocol` is [`crate::wire::DATA_PROTOCOL`]; otherwise ignored.
    pub header: &'a [u8],
}

/// The fields of a data packet's IP header, as on one link, by which the next hop finds a routing
/// header that was sent ahead of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// The IP source.
    pub source: Ipv4Addr,
    /// The IP destination.
    pub destination: Ipv4Addr,
    /// The IP protocol number of the payload.
    pub protocol: u8,
    /// The TTL, which tells apart two passages through one node.
    pub ttl: u8,
    /// The IP identification.
    pub identification: u16,
}

/// What a router knows of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// It is this host's, or that of a node in its tables.
    Node,
    /// It is in a subnet of the ad hoc network, so the levels should find it.
    Subnet,
    /// It is in a network that this host announces.
    Here,
    /// It is in a network that others announce, of whom this one is the nearest.
    Gateway(Ipv4Addr),
    /// None of these. It may still be that of a far node.
    Unknown,
}

/// What the link layer gave up on.
#[derive(Clone, Copy, Debug)]
pub enum Undelivered<'a> {
    /// The bytes of an [`Output::Frame`].
    Frame(&'a [u8]),
    /// A data packet as it was sent, under a new handle.
    Packet(Packet<'a>),
}

/// Something the host must do, or may want to know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    /// Send `bytes` one hop as the payload of an IP packet of [`crate::wire::CONTROL_PROTOCOL`],
    /// from the interface's first address. They fit the interface's MTU.
    Frame {
        /// Where to send it.
        interface: InterfaceId,
        /// The neighbour's address, or `None` to broadcast.
        to: Option<Ipv4Addr>,
        /// The payload.
        bytes: Vec<u8>,
    },
    /// Send a data packet on, with `header` in place of the routing header it had.
    Forward {
        /// Which packet.
        packet: PacketId,
        /// The neighbour to hand it to.
        next_hop: Hop,
        /// Its IP protocol number from here.
        protocol: u8,
        /// Goes between the IP header and the payload; empty when the packet needs none.
        header: Vec<u8>,
    },
    /// The packet is for this host, or for a network that it announces: remove any routing header,
    /// and deliver it or hand it to the host's other routes.
    Deliver {
        /// Which packet.
        packet: PacketId,
        /// The IP protocol number of its payload.
        protocol: u8,
    },
    /// Discard a data packet.
    Drop {
        /// Which packet.
        packet: PacketId,
        /// Why.
        reason: DropReason,
    },
    /// A link has begun to work both ways.
    LinkUp(Hop),
    /// A link no longer works both ways.
    LinkDown(Hop),
}

/// Why a router discarded a data packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DropReason {
    /// No route appeared within the queue time.
    NoRoute,
    /// Newer packets pushed it out of the queue.
    QueueFull,
    /// Its source route led over a link that is gone.
    BrokenRoute,
    /// The link layer failed to send it, and it was not sent again.
    LinkFailure,
    /// Its routing header could not be read.
    Malformed,
    /// Its route has more waypoints than a header holds.
    RouteTooLong,
}

impl DropReason {
    /// A stable name in kebab case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::NoRoute => "no-route",
            Self::QueueFull => "queue-full",
            Self::BrokenRoute => "broken-route",
            Self::LinkFailure => "link-failure",
            Self::Malformed => "malformed",
            Self::RouteTooLong => "route-too-long",
        }
    }
}

impl fmt::Display for DropReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
