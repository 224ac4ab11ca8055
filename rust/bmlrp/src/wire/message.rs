//! Messages that are routed over several hops: updates of virtual levels, and flow reports.

use std::fmt;

use super::bytes::{Reader, Writer};
use super::header::{decode_route, encode_route};
use super::{diff, WireError};
use crate::advert::sync::{Diff, Version};
use crate::base::id::{Level, NodeId};
use crate::base::limits;
use crate::wire::route::SourceRoute;

const PATIENT: u8 = 64;
const NEAREST: u8 = 32;

/// What a routed message is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Its recorded route serves a flow; it has no body.
    Report,
    /// Its body is an [`Update`] of the origin's view on this level, which is not 0.
    View(Level),
    /// The same for its closest nodes.
    Nearest(Level),
}

impl Topic {
    pub fn level(self) -> Level {
        match self {
            Self::Report => Level::PHYSICAL,
            Self::View(level) | Self::Nearest(level) => level,
        }
    }
}

impl fmt::Display for Topic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Report => f.write_str("report"),
            Self::View(level) => write!(f, "update level {level}"),
            Self::Nearest(level) => write!(f, "nearest level {level}"),
        }
    }
}

/// A routed message. Relays leave the body unread.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    pub topic: Topic,
    /// It may wait for a hello at each hop.
    pub patient: bool,
    pub origin: NodeId,
    pub target: NodeId,
    pub hops_left: u16,
    pub route: SourceRoute,
    pub body: &'a [u8],
}

impl<'a> Message<'a> {
    /// The hop limit of a message whose origin does not know how far it has to go.
    pub const HOP_LIMIT: u16 = 16_383;

    /// A prompt update over a link of `topic`'s level.
    pub fn update(topic: Topic, origin: NodeId, target: NodeId, body: &'a [u8]) -> Self {
        Self {
            topic,
            patient: false,
            origin,
            target,
            hops_left: Self::HOP_LIMIT,
            route: SourceRoute::along([target], topic.level()),
            body,
        }
    }

    /// `source` is the IP source of the frame that will carry it.
    pub fn encode(&self, out: &mut Vec<u8>, source: NodeId) {
        let topic = match self.topic {
            Topic::Report => 0,
            Topic::View(level) => level.0,
            Topic::Nearest(level) => level.0 | NEAREST,
        };
        out.push(topic | (u8::from(self.patient) * PATIENT));
        out.name(source, self.origin);
        out.name(self.origin, self.target);
        out.varint(self.hops_left.into());
        encode_route(out, self.target, &self.route);
        out.count(self.body.len());
        out.extend(self.body);
    }

    pub(super) fn decode(reader: &mut Reader<'a>, source: NodeId) -> Result<Self, WireError> {
        let lead = reader.byte("level")?;
        let level = Level(lead & !(PATIENT | NEAREST));
        let origin = reader.name(source, "origin")?;
        let target = reader.name(origin, "target")?;
        if origin == target || level > origin.common_prefix(target) {
            return Err(WireError::Invalid(
                "level, which must hold origin and target,",
            ));
        }
        let topic = match (level, lead & NEAREST) {
            (Level::PHYSICAL, 0) => Topic::Report,
            (Level::PHYSICAL, _) => return Err(WireError::Invalid("level")),
            (_, 0) => Topic::View(level),
            _ => Topic::Nearest(level),
        };
        let hops_left = reader.short("hop limit")?;
        let route = decode_route(reader, target)?;
        let length = reader.count(limits::FRAME_BYTES, "length of a message")?;
        let body = reader.take(length, "message")?;
        Ok(Self {
            topic,
            patient: lead & PATIENT != 0,
            origin,
            target,
            hops_left,
            route,
            body,
        })
    }
}

/// A message as it arrived, with its body read if it is an update for the reader.
pub type Received<'a> = (Message<'a>, Option<Update>);

/// One end of a virtual link speaking to the other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Update {
    /// The origin has chosen the target, as its link or as its peer.
    pub wants: bool,
    /// The origin asks for an answer.
    pub asks: bool,
    /// The origin has heard of a version that it cannot rebuild.
    pub missing: bool,
    /// The version of the target's advertisement that the origin holds.
    pub ack: Option<Version>,
    pub diff: Diff,
}

impl Update {
    pub fn encode(&self, origin: NodeId) -> Vec<u8> {
        let flags = [self.wants, self.asks, self.missing, self.ack.is_some()];
        let mut out = Vec::with_capacity(16 + 3 * self.diff.changes.len());
        out.push(
            flags
                .iter()
                .rfold(0, |byte, &flag| byte << 1 | u8::from(flag)),
        );
        self.ack.into_iter().for_each(|ack| out.version(ack));
        diff::encode(&mut out, origin, &self.diff);
        out
    }

    pub fn decode(origin: NodeId, body: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader(body);
        let flags = reader.byte("flags of an update")?;
        if flags > 15 {
            return Err(WireError::Invalid("flags of an update"));
        }
        let ack = (flags & 8 != 0)
            .then(|| reader.version("acknowledgement"))
            .transpose()?;
        let diff = diff::decode(&mut reader, origin)?;
        reader.finish()?;
        Ok(Self {
            wants: flags & 1 != 0,
            asks: flags & 2 != 0,
            missing: flags & 4 != 0,
            ack,
            diff,
        })
    }
}
