//! Messages that are routed over several hops: updates of virtual levels, and flow reports.

use std::fmt;

use super::bytes::{Reader, Writer};
use super::header::{decode_route, encode_route};
use super::{diff, WireError};
use crate::advert::sync::{Diff, Version};
use crate::base::id::{Level, NodeId};
use crate::base::limits;
use crate::wire::route::SourceRoute;

const URGENT: u8 = 128;
const PATIENT: u8 = 64;
const ALARM: u8 = 32;

/// What a routed message is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Its recorded route serves a flow; it has no body.
    Report,
    /// Its body is an [`Update`] for a link of this level, which is not 0.
    Update(Level),
}

impl fmt::Display for Topic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Report => f.write_str("report"),
            Self::Update(level) => write!(f, "update level {level}"),
        }
    }
}

/// A routed message. Relays leave the body unread.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    pub topic: Topic,
    /// The origin is cut off on this level, so those it passes should bring their levels up to date.
    pub urgent: bool,
    /// Two networks have met. It is urgent, and those that it brings strangers pass the alarm on.
    pub alarm: bool,
    /// It may wait for a hello at each hop.
    pub patient: bool,
    pub origin: NodeId,
    pub target: NodeId,
    pub hops_left: u16,
    pub route: SourceRoute,
    pub body: &'a [u8],
}

impl<'a> Message<'a> {
    /// `source` is the IP source of the frame that will carry it.
    pub fn encode(&self, out: &mut Vec<u8>, source: NodeId) {
        let level = match self.topic {
            Topic::Report => 0,
            Topic::Update(level) => level.0,
        };
        let flags = [
            (self.urgent, URGENT),
            (self.patient, PATIENT),
            (self.alarm, ALARM),
        ];
        out.push(
            flags
                .iter()
                .fold(level, |lead, &(set, bit)| lead | (u8::from(set) * bit)),
        );
        out.name(source, self.origin);
        out.name(self.origin, self.target);
        out.varint(self.hops_left.into());
        encode_route(out, self.target, &self.route);
        out.count(self.body.len());
        out.extend(self.body);
    }

    pub(super) fn decode(reader: &mut Reader<'a>, source: NodeId) -> Result<Self, WireError> {
        let lead = reader.byte("level")?;
        let level = Level(lead & !(URGENT | PATIENT | ALARM));
        let origin = reader.name(source, "origin")?;
        let target = reader.name(origin, "target")?;
        if origin == target || level > origin.common_prefix(target) {
            return Err(WireError::Invalid(
                "level, which must hold origin and target,",
            ));
        }
        let topic = if level == Level::PHYSICAL {
            Topic::Report
        } else {
            Topic::Update(level)
        };
        let hops_left = reader.short("hop limit")?;
        let route = decode_route(reader, target)?;
        let length = reader.count(limits::FRAME_BYTES, "length of a message")?;
        let body = reader.take(length, "message")?;
        Ok(Self {
            topic,
            urgent: lead & URGENT != 0,
            alarm: lead & ALARM != 0,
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
    /// The origin's Algorithm 2 chose this link.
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
