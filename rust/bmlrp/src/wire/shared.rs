//! What one broadcast carries for single neighbours: sections of messages, and acknowledgements.
//!
//! The updates of one round differ only in their first bytes. So a section may leave out its tail,
//! if that is also the tail of the last section that was written in full.

use super::bytes::{Reader, Writer};
use super::WireError;
use crate::base::id::NodeId;
use crate::base::limits;

/// The most that a frame adds to its items, and that an item adds to its messages.
pub const OVERHEAD: usize = 10;
/// A shorter tail is not worth leaving out.
const SHORTEST_TAIL: usize = 6;
const PROMPT: usize = 1;
const HAS_TAIL: usize = 2;

/// A section, or the acknowledgement of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item<'a> {
    /// The address of the neighbour that it is for.
    pub to: NodeId,
    /// What the section's sender has called it.
    pub number: u16,
    pub content: Content<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content<'a> {
    Ack,
    Section {
        /// To be joined. A probe has none.
        messages: [&'a [u8]; 2],
        /// The acknowledgement should not wait for the next hello.
        prompt: bool,
    },
}

/// Adds to a frame from `source` as many of `items` as keep it within `room`, but at least `least`.
/// Returns how many. The acknowledgements must come first, and each section be in one piece.
pub(super) fn encode(
    out: &mut Vec<u8>,
    source: NodeId,
    items: &[Item<'_>],
    room: usize,
    least: usize,
) -> usize {
    let (mut body, mut full, mut count) = (Vec::new(), &[][..], 0);
    let mut spare = limits::JOINED_BYTES;
    for item in items {
        let before = body.len();
        body.name(source, item.to);
        body.extend(item.number.to_be_bytes());
        if let Content::Section {
            messages: [messages, _],
            prompt,
        } = item.content
        {
            let pairs = messages.iter().rev().zip(full.iter().rev());
            let tail = Some(pairs.take_while(|(a, b)| a == b).count());
            let tail = tail.filter(|n| (SHORTEST_TAIL.max(messages.len() / 2)..=spare).contains(n));
            spare -= tail.unwrap_or(0);
            let head = &messages[..messages.len() - tail.unwrap_or(0)];
            body.count(
                head.len() << 2 | tail.map_or(0, |_| HAS_TAIL) | (usize::from(prompt) * PROMPT),
            );
            match tail {
                Some(tail) => body.count(tail),
                None => full = messages,
            }
            body.extend(head);
        }
        // The number of acknowledgements takes two bytes at most.
        if count >= least && out.len() + 2 + body.len() > room {
            body.truncate(before);
            break;
        }
        count += 1;
    }
    if count > 0 {
        out.count(items[..count].partition_point(|item| item.content == Content::Ack));
        out.extend(body);
    }
    count
}

/// The items of a received frame, still to be read.
#[derive(Debug, PartialEq, Eq)]
pub struct Items<'a> {
    pub(super) source: NodeId,
    pub(super) bytes: &'a [u8],
}

impl<'a> Items<'a> {
    /// Shows `visit` each item, up to the first error. The messages of sections stay unread.
    pub fn read(
        &self,
        mut visit: impl FnMut(Item<'a>) -> Result<(), WireError>,
    ) -> Result<(), WireError> {
        let (mut reader, mut full) = (Reader(self.bytes), &[][..]);
        let mut room = limits::JOINED_BYTES;
        let mut acks = reader.count(limits::SECTIONS, "number of receipts")?;
        while acks > 0 || !reader.0.is_empty() {
            let field = if acks > 0 { "receipt" } else { "section" };
            let (to, number) = (reader.name(self.source, field)?, reader.word(field)?);
            let mut content = Content::Ack;
            if acks == 0 {
                let shape = reader.count(limits::FRAME_BYTES << 2, "length of a section")?;
                let tail = match shape & HAS_TAIL {
                    0 => 0,
                    _ => reader.count(full.len().min(room), "tail of a section")?,
                };
                let messages = [reader.take(shape >> 2, field)?, &full[full.len() - tail..]];
                room -= tail;
                if shape & HAS_TAIL == 0 {
                    full = messages[0];
                }
                let prompt = shape & PROMPT != 0;
                content = Content::Section { messages, prompt };
            }
            acks = acks.saturating_sub(1);
            visit(Item {
                to,
                number,
                content,
            })?;
        }
        Ok(())
    }
}
