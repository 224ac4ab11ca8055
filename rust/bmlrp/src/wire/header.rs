//! The routing header of data packets, and the source route that it shares with routed messages.

use super::bytes::{Reader, Writer};
use super::{WireError, DATA_PROTOCOL, MAX_HEADER};
use crate::base::id::{Cost, Level, NodeId};
use crate::base::limits;
use crate::wire::route::{SourceRoute, Waypoint};

const HAS_SALVAGES: usize = 1;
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
        let bytes = &bytes[..bytes.len().min(MAX_HEADER)];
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
    let recording = !route.recorded.is_empty();
    out.count(
        route.waypoints.len() << 2
            | (usize::from(route.salvages > 0) * HAS_SALVAGES)
            | (usize::from(recording) * HAS_RECORD),
    );
    for waypoint in &route.waypoints {
        out.name(base, waypoint.node);
        out.push(waypoint.level.0 << 3 | waypoint.tried.len() as u8);
        if !waypoint.tried.is_empty() {
            out.varint(waypoint.cost.unwrap_or_default().0.into());
            waypoint.tried.iter().for_each(|&node| out.name(base, node));
        }
    }
    if route.salvages > 0 {
        out.push(route.salvages);
    }
    if recording {
        out.count(route.recorded.len());
        for &(relay, cost) in &route.recorded {
            out.name(base, relay);
            out.varint(cost.0.into());
        }
    }
}

pub(super) fn decode_route(
    reader: &mut Reader<'_>,
    base: NodeId,
) -> Result<SourceRoute, WireError> {
    let mut route = SourceRoute::default();
    let shape = reader.count(limits::WAYPOINTS << 2 | 3, "number of waypoints")?;
    for _ in 0..shape >> 2 {
        let (node, state) = (reader.name(base, "waypoint")?, reader.byte("waypoint")?);
        let mut waypoint = Waypoint::new(node, Level(state >> 3));
        if state & 7 > 0 {
            waypoint.cost = Some(Cost(reader.short("cost")?)).filter(|&cost| cost > Cost::ZERO);
        }
        for _ in 0..state & 7 {
            waypoint.tried.push(reader.name(base, "tried node")?);
        }
        route.waypoints.push(waypoint);
    }
    if shape & HAS_SALVAGES != 0 {
        route.salvages = reader.byte("number of salvages")?;
    }
    if shape & HAS_RECORD != 0 {
        for _ in 0..reader.count(limits::WAYPOINTS, "length of the trail")? {
            let relay = reader.name(base, "relay")?;
            route.recorded.push((relay, Cost(reader.short("cost")?)));
        }
    }
    Ok(route)
}
