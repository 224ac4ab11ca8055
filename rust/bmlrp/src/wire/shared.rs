//! Shared frames: bundles for several neighbours in one broadcast, and receipts for theirs.

use smallvec::SmallVec;

use super::bytes::{Reader, Writer};
use super::frame::{SHARED, SHARED_LAST};
use super::WireError;
use crate::id::NodeId;
use crate::limits;

/// The most that a frame adds to its receipts and sections, and that one of those adds to its bytes.
pub const OVERHEAD: usize = 10;

/// Names a section: the address of the neighbour concerned, and the number its sender gave it.
pub type Tag = (NodeId, u16);

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Shared<'a> {
    /// The last try, by unicast; it needs no receipt.
    pub last: bool,
    pub receipts: SmallVec<[Tag; 8]>,
    /// Each is the messages of a bundle, for one neighbour. The others leave it unread.
    pub sections: SmallVec<[(Tag, &'a [u8]); 8]>,
}

impl<'a> Shared<'a> {
    pub fn encode(&self, source: NodeId) -> Vec<u8> {
        let bytes: usize = self
            .sections
            .iter()
            .map(|section| section.1.len() + OVERHEAD)
            .sum();
        let mut out = Vec::with_capacity(OVERHEAD + 4 * self.receipts.len() + bytes);
        let put = |out: &mut Vec<u8>, (address, number): Tag| {
            out.name(source, address);
            out.extend(number.to_be_bytes());
        };
        out.lead(if self.last { SHARED_LAST } else { SHARED });
        out.count(self.receipts.len());
        self.receipts.iter().for_each(|&tag| put(&mut out, tag));
        for &(tag, messages) in &self.sections {
            put(&mut out, tag);
            out.count(messages.len());
            out.extend(messages);
        }
        out
    }

    pub(super) fn decode(
        reader: &mut Reader<'a>,
        source: NodeId,
        last: bool,
    ) -> Result<Self, WireError> {
        let tag = |reader: &mut Reader<'a>, field| -> Result<Tag, WireError> {
            Ok((reader.name(source, field)?, reader.word(field)?))
        };
        let mut shared = Self {
            last,
            ..Self::default()
        };
        for _ in 0..reader.count(limits::SECTIONS, "number of receipts")? {
            shared.receipts.push(tag(reader, "receipt")?);
        }
        while !reader.0.is_empty() {
            let tag = tag(reader, "section")?;
            let length = reader.count(limits::FRAME_BYTES, "length of a section")?;
            shared.sections.push((tag, reader.take(length, "section")?));
        }
        Ok(shared)
    }
}
