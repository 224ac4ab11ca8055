//! The wire format, version 3. `docs/reference/wire-format.md` describes it byte by byte.

mod bytes;
mod describe;
mod diff;
pub(crate) mod frame;
pub(crate) mod header;
pub(crate) mod message;
pub(crate) mod offer;
pub(crate) mod route;
pub(crate) mod shared;
#[cfg(test)]
mod tests;

use std::net::Ipv4Addr;

use crate::base::id::NodeId;
use crate::base::limits;

pub use describe::{describe_frame, describe_header};

/// The IP protocol number of control frames, one of RFC 3692's two for experiments.
pub const CONTROL_PROTOCOL: u8 = 253;
/// The IP protocol number of data packets that carry a routing header.
pub const DATA_PROTOCOL: u8 = 254;
/// No routing header is longer.
pub const MAX_HEADER: usize = 80 + 2 * 8 * limits::WAYPOINTS;

/// The high four bits of every frame and routing header.
const FORMAT: u8 = 3;

/// Why bytes could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WireError {
    /// The bytes end too early.
    #[error("the bytes end inside the {0}")]
    Truncated(&'static str),
    /// They are in another version of the format.
    #[error("wire format version {0} is not supported; this is version {FORMAT}")]
    Version(u8),
    /// A field has a value that the format does not allow.
    #[error("the {0} has an impossible value")]
    Invalid(&'static str),
    /// Bytes follow the last field.
    #[error("{0} bytes follow the last field")]
    Trailing(usize),
}

/// The length of the routing header that `bytes` begins with.
pub fn header_length(bytes: &[u8]) -> Result<usize, WireError> {
    // Names are relative to the destination, but their length is not.
    header::Header::decode_prefix(NodeId(0), bytes).map(|(_, length)| length)
}

/// The waypoints in a routing header, nearest first.
pub fn header_waypoints(destination: Ipv4Addr, header: &[u8]) -> Result<Vec<NodeId>, WireError> {
    let header = header::Header::decode(destination.into(), header)?;
    Ok(header
        .route
        .waypoints
        .iter()
        .rev()
        .map(|w| w.node)
        .collect())
}

/// The IP protocol number of the payload behind a routing header.
pub fn header_protocol(header: &[u8]) -> Result<u8, WireError> {
    header::Header::decode_prefix(NodeId(0), header).map(|(header, _)| header.protocol)
}
