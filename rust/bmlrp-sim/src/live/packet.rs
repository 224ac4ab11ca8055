//! Data packets, and what became of them.

use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{DropReason, Packet, PacketId};

/// Bytes of an IPv4 header.
pub const IP_HEADER: usize = 20;
/// Bytes of a data packet without a routing header: IP, UDP and 64 of payload.
pub const DATA_PACKET: usize = IP_HEADER + 8 + 64;
/// The IP protocol number of every data packet's payload.
pub(super) const UDP: u8 = 17;

/// One hop of a traced packet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The node that sent it on.
    pub node: u32,
    /// The routing header it went with.
    pub header: Vec<u8>,
}

/// How a packet's journey ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// It reached its destination.
    Delivered,
    /// A router discarded it.
    Dropped(DropReason),
    /// It used up its TTL.
    TtlExpired,
    /// The node that held it, or was about to, stopped.
    NodeDown,
    /// A radio's queue was full, or held it too long.
    RadioQueue,
}

impl End {
    /// A stable name in kebab case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Delivered => "delivered",
            Self::Dropped(reason) => reason.name(),
            Self::TtlExpired => "ttl-expired",
            Self::NodeDown => "node-down",
            Self::RadioQueue => "radio-queue",
        }
    }
}

/// The end of one copy of a packet. A mistaken failure report makes a second copy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fate {
    /// The number that [`super::Engine::send`] gave the packet.
    pub serial: usize,
    /// How it ended.
    pub end: End,
    /// Where it ended.
    pub node: u32,
    /// How long it had travelled.
    pub delay: Duration,
    /// How many links it had crossed.
    pub hops: u32,
    /// Bytes of its routing headers, summed over those links.
    pub header_bytes: u64,
    /// Bytes of its longest routing header.
    pub longest_header: usize,
    /// Its hops, if it was traced.
    pub steps: Vec<Step>,
}

/// A data packet on its way.
#[derive(Clone, Debug)]
pub(super) struct Datagram {
    pub serial: usize,
    sent: Duration,
    pub destination: Ipv4Addr,
    pub protocol: u8,
    pub header: Vec<u8>,
    pub hops: u32,
    header_bytes: u64,
    longest_header: usize,
    steps: Option<Vec<Step>>,
}

impl Datagram {
    pub fn new(serial: usize, sent: Duration, destination: Ipv4Addr, traced: bool) -> Self {
        Self {
            serial,
            sent,
            destination,
            protocol: UDP,
            header: Vec::new(),
            hops: 0,
            header_bytes: 0,
            longest_header: 0,
            steps: traced.then(Vec::new),
        }
    }

    /// The part that a router sees.
    pub fn view(&self, id: PacketId) -> Packet<'_> {
        Packet {
            id,
            destination: self.destination,
            protocol: self.protocol,
            header: &self.header,
        }
    }

    /// Records that it has crossed a link out of `node`.
    pub fn cross(&mut self, node: u32) {
        self.hops += 1;
        self.header_bytes += self.header.len() as u64;
        self.longest_header = self.longest_header.max(self.header.len());
        if let Some(steps) = &mut self.steps {
            let header = self.header.clone();
            steps.push(Step { node, header });
        }
    }

    pub fn finish(self, end: End, node: u32, now: Duration) -> Fate {
        Fate {
            serial: self.serial,
            end,
            node,
            delay: now - self.sent,
            hops: self.hops,
            header_bytes: self.header_bytes,
            longest_header: self.longest_header,
            steps: self.steps.unwrap_or_default(),
        }
    }
}
