//! The routing header of data packets, and the course that it shares with routed messages.

use super::bytes::{Reader, Writer};
use super::{WireError, DATA_PROTOCOL};
use crate::course::{Course, Waypoint};
use crate::id::NodeId;
use crate::limits;

const HAS_DETOUR: usize = 1;
const HAS_TRAIL: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The IP protocol number of the payload.
    pub protocol: u8,
    pub course: Course,
}

impl Header {
    pub fn encode(&self, destination: NodeId) -> Vec<u8> {
        let mut out = Vec::with_capacity(32);
        out.lead(0);
        out.push(self.protocol);
        encode_course(&mut out, destination, &self.course);
        out
    }

    pub fn decode(destination: NodeId, bytes: &[u8]) -> Result<Self, WireError> {
        let (header, length) = Self::decode_prefix(destination, bytes)?;
        Reader(&bytes[length..]).finish().map(|()| header)
    }

    /// The header that `bytes` begins with, and its length.
    pub fn decode_prefix(destination: NodeId, bytes: &[u8]) -> Result<(Self, usize), WireError> {
        let mut reader = Reader(bytes);
        if reader.lead()? != 0 {
            return Err(WireError::Invalid("header type"));
        }
        let protocol = reader.byte("protocol number")?;
        if protocol == DATA_PROTOCOL {
            return Err(WireError::Invalid("protocol number"));
        }
        let course = decode_course(&mut reader, destination)?;
        Ok((Self { protocol, course }, bytes.len() - reader.0.len()))
    }
}

pub(super) fn encode_course(out: &mut Vec<u8>, base: NodeId, course: &Course) {
    let put = |out: &mut Vec<u8>, waypoints: &[Waypoint]| {
        for waypoint in waypoints {
            out.name(base, waypoint.node);
            out.varint(waypoint.leg.into());
        }
    };
    let detour = course.restarts > 0 || !course.avoid.is_empty();
    let trail = !course.trail.is_empty();
    out.count(
        course.waypoints.len() << 2
            | (usize::from(detour) * HAS_DETOUR)
            | (usize::from(trail) * HAS_TRAIL),
    );
    put(out, &course.waypoints);
    if detour {
        out.push(course.restarts.min(15) << 4 | course.avoid.len() as u8);
        course.avoid.iter().for_each(|&node| out.name(base, node));
    }
    if trail {
        out.count(course.trail.len());
        put(out, &course.trail);
    }
}

pub(super) fn decode_course(reader: &mut Reader<'_>, base: NodeId) -> Result<Course, WireError> {
    let waypoint = |reader: &mut Reader<'_>| -> Result<_, WireError> {
        Ok(Waypoint {
            node: reader.name(base, "waypoint")?,
            leg: reader.short("leg")?,
        })
    };
    let mut course = Course::default();
    let shape = reader.count(limits::WAYPOINTS << 2 | 3, "number of waypoints")?;
    for _ in 0..shape >> 2 {
        course.waypoints.push(waypoint(reader)?);
    }
    if shape & HAS_DETOUR != 0 {
        let detour = reader.byte("detour")?;
        course.restarts = detour >> 4;
        if usize::from(detour & 15) > limits::AVOIDED {
            return Err(WireError::Invalid("number of avoided nodes"));
        }
        for _ in 0..detour & 15 {
            course.avoid.push(reader.name(base, "avoided node")?);
        }
    }
    if shape & HAS_TRAIL != 0 {
        for _ in 0..reader.count(limits::WAYPOINTS, "length of the trail")? {
            course.trail.push(waypoint(reader)?);
        }
    }
    Ok(course)
}
