//! The bounds on what neighbours can make a node hold. Input past one is refused and counted.

/// Physical neighbours, and peers on each level.
pub const PEERS: usize = 4096;
/// Entries in one advertisement.
pub const ADVERT_ENTRIES: usize = 1 << 15;
/// Entries in all the advertisements that a node holds on level 0, and again on the virtual levels.
pub const HELD_ENTRIES: usize = 1 << 20;
/// Bytes in a frame before it is split; the largest advertisement fits.
pub const FRAME_BYTES: usize = 1 << 20;
/// Bytes that the sections of one frame leave out, as tails.
pub const JOINED_BYTES: usize = 1 << 18;
/// Bytes in unfinished frames.
pub const REASSEMBLY_BYTES: usize = 4 << 20;
/// Sections that await an acknowledgement, are owed one, or are remembered.
pub const SECTIONS: usize = 1024;
/// Delivered packets that are known again, at least.
pub const DELIVERED: usize = 4096;
/// Waypoints in a header, and relays in a recorded route.
pub const WAYPOINTS: usize = 1024;
/// Nodes that may try to reach one waypoint without getting closer.
pub const TRIED: usize = 7;
/// Addresses on one interface.
pub const ADDRESSES: usize = 64;
/// Further identities that one host runs: its other addresses and those it is the proxy of.
pub const SECONDARIES: usize = 1024;
/// Steps of one packet between the identities of a host, where no TTL counts them.
pub const INNER_HOPS: usize = 4 * SECONDARIES;
/// Flows with a learnt route, and again destinations whose last hop is remembered.
pub const FLOWS: usize = 256;
/// Prefixes that are announced in one network, however many gateways announce each.
pub const NETWORKS: usize = 256;
/// Routing headers that were sent ahead of their packets, and again that have come so.
pub const HEADERS_AHEAD: usize = 1024;
/// Events that the host has not taken; the oldest make room.
pub const EVENTS: usize = 1 << 16;
