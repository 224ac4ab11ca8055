//! Control frames, which travel one hop.

use std::time::Duration;

use super::bytes::{Reader, Writer};
use super::header::Header;
use super::message::{Message, Received, Topic, Update};
use super::offer::{self, Offers};
use super::shared::{self, Item, Items};
use super::{diff, WireError};
use crate::advert::sync::Diff;
use crate::base::config::{LONGEST_TIMER, SHORTEST_HELLO};
use crate::base::id::NodeId;
use crate::base::limits;

const HELLO: u8 = 0;
const PIECE: u8 = 3;
const SHARED: u8 = 4;
const AHEAD: u8 = 6;

/// The most that a [`Piece`] adds to the bytes it carries.
pub const PIECE_OVERHEAD: usize = 9;

#[derive(Debug, PartialEq, Eq)]
pub enum Frame<'a> {
    /// With the items that ride on it, if any do.
    Hello(Hello, Option<Items<'a>>),
    Shared(Items<'a>),
    Piece(Piece<'a>),
    Ahead(Ahead<'a>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hello {
    pub sender: NodeId,
    /// The sender runs `Tuned`.
    pub tuned: bool,
    /// The sender does not forward.
    pub leaf: bool,
    /// Counts the sender's hellos.
    pub sequence: u8,
    pub interval: Duration,
    /// The sender's level-0 advertisement.
    pub diff: Diff,
    pub requests: Vec<Request>,
    /// The sender's ways to announced networks, if they have changed since the base of `diff`.
    pub offers: Option<Offers>,
}

/// The packets that a routing header is sent ahead of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Packets {
    pub source: NodeId,
    pub destination: NodeId,
    /// The header tells this.
    pub protocol: u8,
    pub ttl: u8,
    /// Only the one with this IP identification.
    pub only: Option<u16>,
}

/// The routing header of packets that have no room for it.
#[derive(Debug, PartialEq, Eq)]
pub struct Ahead<'a> {
    pub packets: Packets,
    pub header: &'a [u8],
}

/// Asks `publisher` to repeat in its next hello what the sender missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub publisher: NodeId,
    /// The low seven bits of the version that the sender holds.
    pub have: Option<u8>,
}

/// Part of a frame that was longer than the MTU.
#[derive(Debug, PartialEq, Eq)]
pub struct Piece<'a> {
    pub frame: u16,
    pub index: usize,
    pub count: usize,
    pub bytes: &'a [u8],
}

impl<'a> Frame<'a> {
    /// `source` is the frame's IP source.
    pub fn decode(source: NodeId, bytes: &'a [u8]) -> Result<Self, WireError> {
        if bytes.len() > limits::FRAME_BYTES {
            return Err(WireError::Invalid("length of the frame"));
        }
        let mut reader = Reader(bytes);
        let rest = |reader: &mut Reader<'a>| {
            let bytes = std::mem::take(&mut reader.0);
            Items { source, bytes }
        };
        let frame = match reader.lead()? {
            HELLO => {
                let hello = Hello::decode(&mut reader, source)?;
                Self::Hello(hello, (!reader.0.is_empty()).then(|| rest(&mut reader)))
            }
            SHARED => Self::Shared(rest(&mut reader)),
            PIECE => Self::Piece(Piece::decode(&mut reader)?),
            AHEAD => Self::Ahead(Ahead::decode(&mut reader, source)?),
            _ => return Err(WireError::Invalid("frame type")),
        };
        Ok(frame)
    }
}

/// A frame from `source` with the first of `items`, and as many more as fit `room`. Takes them off.
pub fn shared(source: NodeId, items: &mut &[Item<'_>], room: usize) -> Vec<u8> {
    let mut out = Vec::new();
    out.lead(SHARED);
    *items = &items[shared::encode(&mut out, source, items, room, 1)..];
    out
}

/// Lets as many of `items` as fit `room` ride on an encoded `hello`, and takes them off.
pub fn append(hello: &mut Vec<u8>, source: NodeId, items: &mut &[Item<'_>], room: usize) {
    *items = &items[shared::encode(hello, source, items, room, 0)..];
}

/// Reads the messages of a section. `source` is the frame's IP source.
pub fn messages(source: NodeId, bytes: &[u8]) -> Result<Vec<Message<'_>>, WireError> {
    let mut reader = Reader(bytes);
    let mut messages = Vec::with_capacity(2);
    while !reader.0.is_empty() {
        messages.push(Message::decode(&mut reader, source)?);
    }
    Ok(messages)
}

/// Like [`messages`], and reads the updates that are for `me` too.
pub fn receive(me: NodeId, source: NodeId, bytes: &[u8]) -> Result<Vec<Received<'_>>, WireError> {
    let mut reader = Reader(bytes);
    let mut received = Vec::with_capacity(2);
    while !reader.0.is_empty() {
        let message = Message::decode(&mut reader, source)?;
        let update = (message.target == me && message.topic != Topic::Report)
            .then(|| Update::decode(message.origin, message.body))
            .transpose()?;
        received.push((message, update));
    }
    Ok(received)
}

impl Hello {
    pub fn encode(&self, source: NodeId) -> Vec<u8> {
        let flags = [
            self.tuned,
            self.leaf,
            false,
            !self.requests.is_empty(),
            self.offers.is_some(),
        ];
        let mut out = Vec::with_capacity(16 + 2 * self.diff.changes.len());
        out.lead(HELLO);
        out.push(
            flags
                .iter()
                .rfold(0, |byte, &flag| byte << 1 | u8::from(flag)),
        );
        out.name(source, self.sender);
        out.push(self.sequence);
        out.varint(
            self.interval
                .as_micros()
                .div_ceil(SHORTEST_HELLO.as_micros()) as u32,
        );
        diff::encode(&mut out, self.sender, &self.diff);
        if !self.requests.is_empty() {
            out.count(self.requests.len());
            for request in &self.requests {
                out.name(self.sender, request.publisher);
                out.push(request.have.map_or(0, |low| low | 128));
            }
        }
        if let Some(offers) = &self.offers {
            offer::encode(&mut out, self.sender, offers);
        }
        out
    }

    fn decode(reader: &mut Reader<'_>, source: NodeId) -> Result<Self, WireError> {
        let flags = reader.byte("flags of a hello")?;
        if flags & !0b1_1011 != 0 {
            return Err(WireError::Invalid("flags of a hello"));
        }
        let sender = reader.name(source, "sender")?;
        let sequence = reader.byte("sequence number")?;
        let interval = SHORTEST_HELLO * reader.varint("hello interval")?;
        if !(SHORTEST_HELLO..=LONGEST_TIMER).contains(&interval) {
            return Err(WireError::Invalid("hello interval"));
        }
        let diff = diff::decode(reader, sender)?;
        let mut requests = Vec::new();
        if flags & 8 != 0 {
            for _ in 0..reader.count(limits::PEERS, "number of requests")? {
                let publisher = reader.name(sender, "request")?;
                let have = reader.byte("request")?.checked_sub(128);
                requests.push(Request { publisher, have });
            }
        }
        let offers = (flags & 16 != 0)
            .then(|| offer::decode(reader, sender))
            .transpose()?;
        let [tuned, leaf] = [1, 2].map(|bit| flags & bit != 0);
        Ok(Self {
            sender,
            tuned,
            leaf,
            sequence,
            interval,
            diff,
            requests,
            offers,
        })
    }
}

impl<'a> Ahead<'a> {
    pub fn encode(&self, source: NodeId) -> Vec<u8> {
        let mut out = Vec::with_capacity(16 + self.header.len());
        out.lead(AHEAD);
        out.name(source, self.packets.source);
        out.name(source, self.packets.destination);
        out.push(self.packets.ttl);
        out.varint(self.packets.only.map_or(0, |id| u32::from(id) + 1));
        out.extend(self.header);
        out
    }

    fn decode(reader: &mut Reader<'a>, source: NodeId) -> Result<Self, WireError> {
        let from = reader.name(source, "source of the packets")?;
        let destination = reader.name(source, "destination of the packets")?;
        let ttl = reader.byte("TTL")?;
        let only = reader.count(1 << 16, "identification")?.checked_sub(1);
        let header = std::mem::take(&mut reader.0);
        let packets = Packets {
            source: from,
            destination,
            protocol: Header::decode(destination, header)?.protocol,
            ttl,
            only: only.map(|id| id as u16),
        };
        Ok(Self { packets, header })
    }
}

impl<'a> Piece<'a> {
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(PIECE_OVERHEAD + self.bytes.len());
        out.lead(PIECE);
        out.extend(self.frame.to_be_bytes());
        out.count(self.index);
        out.count(self.count);
        out.extend(self.bytes);
        out
    }

    fn decode(reader: &mut Reader<'a>) -> Result<Self, WireError> {
        let frame = reader.word("frame number")?;
        let index = reader.varint("index of a piece")? as usize;
        let count = reader.count(limits::FRAME_BYTES, "number of pieces")?;
        if index >= count || count < 2 {
            return Err(WireError::Invalid("index of a piece"));
        }
        let bytes = reader.take(reader.0.len().max(1), "piece")?;
        Ok(Self {
            frame,
            index,
            count,
            bytes,
        })
    }
}
