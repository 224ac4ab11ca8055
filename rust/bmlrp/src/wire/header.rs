//! The routing header of data packets, and the source route that it shares with routed messages.

use super::bytes::{Reader, Writer};
use super::{WireError, DATA_PROTOCOL};
use crate::base::id::NodeId;
use crate::base::limits;
use crate::wire::route::{SourceRoute, Waypoint};

const HAS_DETOUR: usize = 1;
const HAS_RECORD: usize = 2;

/// Where a packet's route ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// At the node that has its IP destination.
    Node,
    /// The next relay decides, as it does for a packet without a header.
    Open,
    Gateway(NodeId),
}

impl Aim {
    pub fn end(self, destination: NodeId) -> NodeId {
        match self {
            Self::Gateway(gateway) => gateway,
            _ => destination,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The IP protocol number of the payload.
    pub protocol: u8,
    pub aim: Aim,
    pub route: SourceRoute,
}

impl Header {
    /// What a packet without a header stands for.
    pub fn none(protocol: u8) -> Self {
        Self {
            protocol,
            aim: Aim::Open,
            route: SourceRoute::default(),
        }
    }

    pub fn encode(&self, destination: NodeId) -> Vec<u8> {
        let mut out = Vec::with_capacity(32);
        out.lead(match self.aim {
            Aim::Node => 0,
            Aim::Open => 1,
            Aim::Gateway(_) => 2,
        });
        out.push(self.protocol);
        if let Aim::Gateway(gateway) = self.aim {
            out.name(destination, gateway);
        }
        encode_route(&mut out, self.aim.end(destination), &self.route);
        out
    }

    pub fn decode(destination: NodeId, bytes: &[u8]) -> Result<Self, WireError> {
        let (header, length) = Self::decode_prefix(destination, bytes)?;
        Reader(&bytes[length..]).finish().map(|()| header)
    }

    /// The header that `bytes` begins with, and its length.
    pub fn decode_prefix(destination: NodeId, bytes: &[u8]) -> Result<(Self, usize), WireError> {
        let mut reader = Reader(bytes);
        let kind = reader.lead()?;
        let protocol = reader.byte("protocol number")?;
        if protocol == DATA_PROTOCOL {
            return Err(WireError::Invalid("protocol number"));
        }
        let aim = match kind {
            0 => Aim::Node,
            1 => Aim::Open,
            2 => Aim::Gateway(reader.name(destination, "gateway")?),
            _ => return Err(WireError::Invalid("header type")),
        };
        let route = decode_route(&mut reader, aim.end(destination))?;
        Ok((
            Self {
                protocol,
                aim,
                route,
            },
            bytes.len() - reader.0.len(),
        ))
    }
}

pub(super) fn encode_route(out: &mut Vec<u8>, base: NodeId, route: &SourceRoute) {
    let put = |out: &mut Vec<u8>, waypoints: &[Waypoint]| {
        for waypoint in waypoints {
            out.name(base, waypoint.node);
            out.varint(waypoint.leg.into());
        }
    };
    let detour = route.salvages > 0 || !route.avoid.is_empty();
    let recording = !route.recorded.is_empty();
    out.count(
        route.waypoints.len() << 2
            | (usize::from(detour) * HAS_DETOUR)
            | (usize::from(recording) * HAS_RECORD),
    );
    put(out, &route.waypoints);
    if detour {
        out.push(route.salvages.min(15) << 4 | route.avoid.len() as u8);
        route.avoid.iter().for_each(|&node| out.name(base, node));
    }
    if recording {
        out.count(route.recorded.len());
        put(out, &route.recorded);
    }
}

pub(super) fn decode_route(
    reader: &mut Reader<'_>,
    base: NodeId,
) -> Result<SourceRoute, WireError> {
    let waypoint = |reader: &mut Reader<'_>| -> Result<_, WireError> {
        Ok(Waypoint {
            node: reader.name(base, "waypoint")?,
            leg: reader.short("leg")?,
        })
    };
    let mut route = SourceRoute::default();
    let shape = reader.count(limits::WAYPOINTS << 2 | 3, "number of waypoints")?;
    for _ in 0..shape >> 2 {
        route.waypoints.push(waypoint(reader)?);
    }
    if shape & HAS_DETOUR != 0 {
        let detour = reader.byte("detour")?;
        route.salvages = detour >> 4;
        if usize::from(detour & 15) > limits::AVOIDED {
            return Err(WireError::Invalid("number of avoided nodes"));
        }
        for _ in 0..detour & 15 {
            route.avoid.push(reader.name(base, "avoided node")?);
        }
    }
    if shape & HAS_RECORD != 0 {
        for _ in 0..reader.count(limits::WAYPOINTS, "length of the trail")? {
            route.recorded.push(waypoint(reader)?);
        }
    }
    Ok(route)
}
