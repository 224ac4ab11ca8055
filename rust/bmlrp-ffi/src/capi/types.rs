//! The plain types of the C API, and their conversions.

use std::net::Ipv4Addr;
use std::time::Duration;

use bmlrp::{Config, InterfaceId, Output, Packet, PacketId, Prefix, Profile};

/// The IP protocol number of control frames.
pub const BMLRP_CONTROL_PROTOCOL: u8 = 253;
/// The IP protocol number of data packets that carry a routing header.
pub const BMLRP_DATA_PROTOCOL: u8 = 254;
/// The address of a frame that is for every neighbour.
pub const BMLRP_BROADCAST: u32 = 0xffff_ffff;
/// What the paper says and no more.
pub const BMLRP_PROFILE_PAPER: u32 = 0;
/// The paper's levels with shorter routes, repair and rationed updates.
pub const BMLRP_PROFILE_TUNED: u32 = 1;

/// How a call went. Faults are negative.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BmlrpStatus {
    /// Done.
    Ok = 0,
    /// There is no output, or no deadline.
    Nothing = 1,
    /// A pointer is null. Nothing was done.
    NullPointer = -1,
    /// The buffer is too short. Nothing was lost.
    ShortBuffer = -2,
    /// A value is out of range, or the time went back. Nothing was done.
    InvalidArgument = -3,
    /// The bytes cannot be read. No table has changed.
    Malformed = -4,
    /// A fault in BMLRP itself. The router can only be freed.
    Internal = -5,
}

/// A router's settings. Start from `bmlrp_default_config()`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct BmlrpConfig {
    /// `BMLRP_PROFILE_PAPER` or `BMLRP_PROFILE_TUNED`, the same on all nodes.
    pub profile: u32,
    /// How many packets may wait for a route, at most 65,536.
    pub queue_packets: u32,
    /// How long a packet may wait for a route, 1 ms to 1 h.
    pub queue_time_ns: u64,
    /// The time between hellos, 10 ms to 1 h.
    pub hello_interval_ns: u64,
}

/// A neighbour.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BmlrpHop {
    /// The host's number for the local interface.
    pub interface_id: u32,
    /// The neighbour's IPv4 address on that link, in host byte order.
    pub address: u32,
}

/// A data packet. The host keeps its payload until the one output that names its `id`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct BmlrpPacket {
    /// The host's handle on the packet.
    pub id: u64,
    /// The IP destination, in host byte order.
    pub destination: u32,
    /// The IP protocol number.
    pub protocol: u8,
}

/// An IPv4 network.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct BmlrpPrefix {
    /// Any of its addresses, in host byte order.
    pub address: u32,
    /// How many leading bits they share: 0 for a default route, and at most 32.
    pub length: u8,
}

impl TryFrom<BmlrpPrefix> for Prefix {
    type Error = BmlrpStatus;

    fn try_from(given: BmlrpPrefix) -> Result<Self, BmlrpStatus> {
        Self::new(given.address.into(), given.length).or(Err(BmlrpStatus::InvalidArgument))
    }
}

/// What an output asks of the host.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BmlrpAction {
    /// Send the bytes to `hop` as the payload of an IP packet of `BMLRP_CONTROL_PROTOCOL`.
    Frame = 0,
    /// Send `packet` to `hop` under `protocol`, with the bytes in place of its routing header.
    Forward = 1,
    /// Remove any routing header from `packet`, and hand it to this host's `protocol`; or if it is
    /// for a network that this host announces, to the host's other routes.
    Deliver = 2,
    /// Discard `packet`. The bytes are the reason's name in ASCII, without a closing zero.
    Drop = 3,
    /// The link to `hop` has begun to work both ways.
    LinkUp = 4,
    /// The link to `hop` no longer works both ways.
    LinkDown = 5,
}

/// Something the host must do, or may want to know. Fields that the action does not name are 0.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BmlrpOutput {
    /// What to do.
    pub action: BmlrpAction,
    /// The neighbour. A frame's address may be `BMLRP_BROADCAST`.
    pub hop: BmlrpHop,
    /// A packet's `id`.
    pub packet: u64,
    /// An IP protocol number.
    pub protocol: u8,
    /// How many bytes go with the output.
    pub length: usize,
}

pub(super) fn nanos(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

impl Default for BmlrpConfig {
    fn default() -> Self {
        let config = Config::new(Profile::Tuned);
        Self {
            profile: BMLRP_PROFILE_TUNED,
            queue_packets: config.queue_packets as u32,
            queue_time_ns: nanos(config.queue_time),
            hello_interval_ns: nanos(config.hello_interval),
        }
    }
}

impl TryFrom<BmlrpConfig> for Config {
    type Error = BmlrpStatus;

    fn try_from(given: BmlrpConfig) -> Result<Self, BmlrpStatus> {
        let mut config = Self::new(match given.profile {
            BMLRP_PROFILE_PAPER => Profile::Paper,
            BMLRP_PROFILE_TUNED => Profile::Tuned,
            _ => return Err(BmlrpStatus::InvalidArgument),
        });
        config.queue_packets = given.queue_packets as usize;
        config.queue_time = Duration::from_nanos(given.queue_time_ns);
        config.hello_interval = Duration::from_nanos(given.hello_interval_ns);
        Ok(config)
    }
}

impl From<BmlrpHop> for bmlrp::Hop {
    fn from(hop: BmlrpHop) -> Self {
        Self {
            interface: InterfaceId(hop.interface_id),
            address: hop.address.into(),
        }
    }
}

impl BmlrpPacket {
    pub(super) fn with_header(self, header: &[u8]) -> Packet<'_> {
        Packet {
            id: PacketId(self.id),
            destination: self.destination.into(),
            protocol: self.protocol,
            header,
        }
    }
}

impl BmlrpOutput {
    fn new(action: BmlrpAction) -> Self {
        Self {
            action,
            hop: BmlrpHop::default(),
            packet: 0,
            protocol: 0,
            length: 0,
        }
    }

    fn toward(mut self, interface: InterfaceId, address: Ipv4Addr) -> Self {
        self.hop.interface_id = interface.0;
        self.hop.address = address.into();
        self
    }

    fn about(mut self, packet: PacketId, protocol: u8) -> Self {
        (self.packet, self.protocol) = (packet.0, protocol);
        self
    }

    /// An output of the core, and the bytes that go with it.
    pub(super) fn split(output: &Output) -> (Self, &[u8]) {
        use BmlrpAction::*;
        let link = |action, hop: bmlrp::Hop| Self::new(action).toward(hop.interface, hop.address);
        let (mut plain, bytes): (Self, &[u8]) = match *output {
            Output::Frame {
                interface,
                to,
                ref bytes,
            } => {
                let address = to.unwrap_or(BMLRP_BROADCAST.into());
                (Self::new(Frame).toward(interface, address), bytes)
            }
            Output::Forward {
                packet,
                next_hop,
                protocol,
                ref header,
            } => (link(Forward, next_hop).about(packet, protocol), header),
            Output::Deliver { packet, protocol } => {
                (Self::new(Deliver).about(packet, protocol), &[])
            }
            Output::Drop { packet, reason } => {
                let name = reason.name();
                (Self::new(Drop).about(packet, 0), name.as_bytes())
            }
            Output::LinkUp(hop) => (link(LinkUp, hop), &[]),
            Output::LinkDown(hop) => (link(LinkDown, hop), &[]),
        };
        plain.length = bytes.len();
        (plain, bytes)
    }
}

const _: () = assert!(BMLRP_CONTROL_PROTOCOL == bmlrp::wire::CONTROL_PROTOCOL);
const _: () = assert!(BMLRP_DATA_PROTOCOL == bmlrp::wire::DATA_PROTOCOL);
