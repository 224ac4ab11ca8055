//! Shared frames: bundles for several neighbours in one broadcast, and acknowledgements of theirs.

use super::bytes::{Reader, Writer};
use super::frame::{SHARED, SHARED_LAST};
use super::WireError;
use crate::base::id::NodeId;
use crate::base::limits;

/// The most that a frame adds to its acknowledgements and sections, and that one of those adds to its bytes.
pub const OVERHEAD: usize = 10;

/// Names a section: the address of the neighbour concerned, and the number its sender gave it.
pub type Tag = (NodeId, u16);

/// A section with the messages of a bundle, or without any, the acknowledgement of one.
pub type Item<'a> = (Tag, Option<&'a [u8]>);

/// A received frame, still to be read.
#[derive(Debug, PartialEq, Eq)]
pub struct Shared<'a> {
    /// The last try, by unicast; it needs no acknowledgement.
    pub last: bool,
    pub(super) source: NodeId,
    pub(super) bytes: &'a [u8],
}

/// The acknowledgements among `items` must come first.
pub fn encode(source: NodeId, last: bool, items: &[Item<'_>]) -> Vec<u8> {
    let mut out = Vec::with_capacity(OVERHEAD + items.iter().map(weight).sum::<usize>());
    out.lead(if last { SHARED_LAST } else { SHARED });
    out.count(items.partition_point(|item| item.1.is_none()));
    for &((address, number), messages) in items {
        out.name(source, address);
        out.extend(number.to_be_bytes());
        if let Some(messages) = messages {
            out.count(messages.len());
            out.extend(messages);
        }
    }
    out
}

/// The most bytes that `item` takes.
pub fn weight(item: &Item<'_>) -> usize {
    OVERHEAD + item.1.map_or(0, <[u8]>::len)
}

impl<'a> Shared<'a> {
    /// Shows `visit` each item, up to the first error. The messages of sections stay unread.
    pub fn read(
        &self,
        mut visit: impl FnMut(Item<'a>) -> Result<(), WireError>,
    ) -> Result<(), WireError> {
        let mut reader = Reader(self.bytes);
        let tag = |reader: &mut Reader<'a>, field| -> Result<Tag, WireError> {
            Ok((reader.name(self.source, field)?, reader.word(field)?))
        };
        for _ in 0..reader.count(limits::SECTIONS, "number of receipts")? {
            visit((tag(&mut reader, "receipt")?, None))?;
        }
        while !reader.0.is_empty() {
            let tag = tag(&mut reader, "section")?;
            let length = reader.count(limits::FRAME_BYTES, "length of a section")?;
            visit((tag, Some(reader.take(length, "section")?)))?;
        }
        Ok(())
    }
}
